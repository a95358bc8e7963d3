//! The sketch of a section: its outline and its cracks, thinned, step by step.

use super::outline::rings;
use super::sketch::{GRID, LEVELS};
use super::tiles::Tiles;
use crate::analysis::fields::Stresses;
use crate::analysis::model::Model;
use crate::analysis::step::{Segment, Step};
use crate::mesh::geometry::{Point, bounds, distance, in_plane, sub};
use crate::output::crack_paths::joined;
use serde::{Deserialize, Serialize};

/// Longer cracks are drawn with several elements in one piece.
const MOST_PIECES: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Section {
    /// A position in metres is `origin` + `grid` × its whole numbers.
    origin: Point,
    grid: f64,
    /// The material and the number of vertices of each closed border.
    rings: Vec<(u32, usize)>,
    points: Vec<[i32; 2]>,
    /// The corners of the cells that show the stresses, and each cell's indices into them.
    #[serde(default)]
    corners: Vec<[i32; 2]>,
    #[serde(default)]
    tiles: Vec<[u32; 4]>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Frame {
    step: usize,
    /// Of the displacements, in metres.
    unit: f64,
    opening_unit: f64,
    /// One for each of the section's points.
    moves: Vec<[i32; 2]>,
    cracks: Vec<Piece>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    field: Option<Field>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Field {
    /// One for each of the section's corners.
    moves: Vec<[i32; 2]>,
    /// In Pa.
    unit: f64,
    /// The largest principal and the vertical stress of each tile.
    stresses: Vec<[i32; 2]>,
}

/// A straight piece of an opened crack: its ends, their displacements, its mean opening, and how far it
/// is healed, in thousandths.
#[derive(Debug, Serialize, Deserialize)]
struct Piece([[i32; 2]; 2], [[i32; 2]; 2], i32, i32);

fn whole(point: Point, unit: f64) -> [i32; 2] {
    point.map(|value| (value / unit).round() as i32)
}

fn unit_of(values: impl Iterator<Item = Point>) -> f64 {
    values.flatten().fold(f64::MIN_POSITIVE, |most, at| most.max(at.abs())) / LEVELS
}

impl Section {
    fn position(&self, point: [i32; 2]) -> Point {
        [0, 1].map(|axis| self.origin[axis] + self.grid * f64::from(point[axis]))
    }

    /// Each border at rest, in metres, ending where it starts.
    pub fn borders(&self) -> Vec<Vec<Point>> {
        let mut points = self.points.iter().map(|&point| self.position(point));
        let ring = |&(_, count): &(u32, usize)| {
            let ring: Vec<Point> = points.by_ref().take(count).collect();
            ring.iter().chain(ring.first()).copied().collect()
        };
        self.rings.iter().map(ring).collect()
    }

    /// The cracks of a frame at rest, in metres.
    pub fn crack_paths(&self, frame: &Frame) -> Vec<Vec<Point>> {
        let path = |pieces: &[Piece]| {
            let vertices = [pieces[0].0[0]].into_iter().chain(pieces.iter().map(|piece| piece.0[1]));
            vertices.map(|vertex| self.position(vertex)).collect()
        };
        frame.cracks.chunk_by(|before, after| before.0[1] == after.0[0]).map(path).collect()
    }
}

/// Knows where in a step the values of the sketch are found.
pub struct Sketcher {
    pub section: Section,
    nodes: Vec<u32>,
    tiles: Tiles,
}

impl Sketcher {
    pub fn new(model: &Model) -> Self {
        let (rings, tiles) = (rings(model), Tiles::new(&model.mesh));
        let nodes: Vec<u32> = rings.iter().flat_map(|ring| ring.nodes.iter().copied()).collect();
        let [origin, far] = bounds(nodes.iter().map(|&node| model.mesh.point(node)));
        let grid = distance(origin, far) / GRID;
        let on_grid = |&node: &u32| whole(sub(model.mesh.point(node), origin), grid);
        let section = Section {
            origin,
            grid,
            rings: rings.iter().map(|ring| (ring.material, ring.nodes.len())).collect(),
            points: nodes.iter().map(on_grid).collect(),
            corners: tiles.nodes.iter().map(on_grid).collect(),
            tiles: tiles.corners.clone(),
        };
        Self { section, nodes, tiles }
    }

    pub fn frame(&self, step: &Step, stresses: Option<&Stresses>) -> Frame {
        let moves = step.displacement.at(&self.nodes).into_iter().map(in_plane);
        let opened = || step.cracks.iter().flat_map(|crack| &crack.segments).filter(|segment| segment.opened);
        let unit = unit_of(moves.clone());
        let opening_unit = opened().map(|segment| segment.opening).fold(0.0, f64::max) / LEVELS;
        let piece = |segments: &[Segment]| {
            let (first, last) = (&segments[0], &segments[segments.len() - 1]);
            let length = |segment: &Segment| distance(segment.ends[0], segment.ends[1]);
            let mean = |value: fn(&Segment) -> f64| {
                let weighted = segments.iter().map(|segment| length(segment) * value(segment));
                weighted.sum::<f64>() / segments.iter().map(length).sum::<f64>()
            };
            Piece(
                [first.ends[0], last.ends[1]]
                    .map(|end| whole(sub(end, self.section.origin), self.section.grid)),
                [first.moved[0], last.moved[1]].map(|moved| whole(moved, unit)),
                (mean(|segment| segment.opening) / opening_unit).round() as i32,
                (1000.0 * mean(Segment::healed)).round() as i32,
            )
        };
        let together = opened().count().div_ceil(MOST_PIECES).max(1);
        let stretches = step.cracks.iter().flat_map(|crack| {
            crack.segments.chunk_by(|before, after| before.opened == after.opened && joined(before, after))
        });
        let cracks =
            stretches.filter(|stretch| stretch[0].opened).flat_map(|stretch| stretch.chunks(together));
        let moves = moves.map(|moved| whole(moved, unit)).collect();
        Frame {
            step: step.record.step,
            unit,
            opening_unit,
            moves,
            cracks: cracks.map(piece).collect(),
            field: stresses.map(|stresses| self.field(step, stresses, unit)),
        }
    }

    fn field(&self, step: &Step, stresses: &Stresses, unit_of_moves: f64) -> Field {
        let moved = step.displacement.at(&self.tiles.nodes).into_iter();
        let stresses = self.tiles.stresses(stresses);
        let unit = unit_of(stresses.clone());
        Field {
            moves: moved.map(|it| whole(in_plane(it), unit_of_moves)).collect(),
            unit,
            stresses: stresses.map(|it| whole(it, unit)).collect(),
        }
    }
}
