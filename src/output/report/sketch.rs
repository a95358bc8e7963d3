//! `sketch.jsonl`: the outline and the cracks, step by step, small enough to put into a page.
//!
//! The first line is the [`Layout`], and each further line a [`Frame`]. Lengths are whole numbers of a unit
//! that the line gives, which keeps them short.

use super::outline::rings;
use super::pairs::curves;
use super::tiles::Tiles;
use crate::analysis::model::Model;
use crate::analysis::step::{Segment, Step};
use crate::mesh::geometry::{Point, bounds, distance, sub};
use crate::output::crack_paths::joined;
use crate::output::files::{AtPath, GrowingFile, OutputError};
use crate::output::layout::SKETCH;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const FORMAT_VERSION: u32 = 1;
/// A longer run keeps evenly spaced steps, the ends of its stages and its last step.
const MOST_FRAMES: usize = 200;
/// Stresses are kept at the ends of stages, in a collapse, and at about this many steps between.
const FIELDS_BETWEEN: usize = 4;
/// Longer cracks are drawn with several elements in one piece.
const MOST_PIECES: usize = 200;
/// Grid units along the body's diagonal, and units in a frame's largest displacement or opening.
const GRID: f64 = 50_000.0;
const LEVELS: f64 = 999.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Layout {
    format_version: u32,
    /// The history's columns for the x and y axes of each chart.
    pub curves: Vec<[String; 2]>,
    materials: Vec<String>,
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
    /// One for each of the layout's points.
    moves: Vec<[i32; 2]>,
    cracks: Vec<Piece>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    field: Option<Field>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Field {
    /// One for each of the layout's corners.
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

impl Layout {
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

pub struct Sketch {
    pub layout: Layout,
    /// Each frame's step, and its JSON. A page takes that as it is, which saves parsing it.
    pub frames: Vec<(usize, String)>,
}

impl Sketch {
    /// The frames up to `last_step`. A line that a kill tore, and all after it, is left out.
    pub fn read(folder: &Path, last_step: usize) -> Result<Self, OutputError> {
        let path = folder.join(SKETCH);
        let bytes = std::fs::read(&path).reading(&path)?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.split_inclusive('\n');
        let layout: Layout = serde_json::from_str(lines.next().unwrap_or_default()).reading(&path)?;
        if layout.format_version != FORMAT_VERSION {
            return Err("another version of cicatrix wrote it").reading(&path);
        }
        let frame = |line: &str| {
            let step = line.strip_prefix("{\"step\":")?.split_once(',')?.0.parse().ok()?;
            let is_whole = line.ends_with("}\n") && !line.contains('\0');
            (is_whole && step <= last_step).then(|| (step, line.to_owned()))
        };
        Ok(Self { layout, frames: lines.map_while(frame).collect() })
    }

    pub fn last_frame(&self) -> Option<Frame> {
        serde_json::from_str(&self.frames.last()?.1).ok()
    }
}

pub struct SketchFile {
    path: PathBuf,
    file: GrowingFile,
    layout: Layout,
    nodes: Vec<u32>,
    tiles: Tiles,
    stride: usize,
    field_stride: usize,
    stage_ends: Vec<usize>,
    /// Where the last frame starts, if it stays only until there is a later one.
    provisional: Option<u64>,
}

impl SketchFile {
    /// A resumed run keeps the frames up to its checkpoint's step.
    pub fn start(folder: &Path, model: &Model, resumed: Option<usize>) -> Result<Self, OutputError> {
        let rings = if model.mesh.is_solid() { Vec::new() } else { rings(model) };
        let nodes: Vec<u32> = rings.iter().flat_map(|ring| ring.nodes.iter().copied()).collect();
        let points = nodes.iter().map(|&node| model.mesh.point(node));
        let [origin, far] = bounds(points.clone().chain([model.mesh.point(0)]));
        let grid = distance(origin, far).max(f64::MIN_POSITIVE) / GRID;
        let tiles = if model.mesh.is_solid() { Tiles::default() } else { Tiles::new(&model.mesh) };
        let layout = Layout {
            corners: tiles
                .nodes
                .iter()
                .map(|&node| whole(sub(model.mesh.point(node), origin), grid))
                .collect(),
            tiles: tiles.corners.clone(),
            format_version: FORMAT_VERSION,
            curves: curves(model),
            materials: model.materials.iter().map(|material| material.name.clone()).collect(),
            origin,
            grid,
            rings: rings.iter().map(|ring| (ring.material, ring.nodes.len())).collect(),
            points: points.map(|point| whole(sub(point, origin), grid)).collect(),
        };
        let stride = model.step_count().div_ceil(MOST_FRAMES).max(1);
        // Without snapshots, which other steps have stresses depends on where a run was resumed.
        let between = stride * model.step_count().div_ceil(stride * FIELDS_BETWEEN).max(1);
        let field_stride = if model.snapshot_every > 0 { between } else { usize::MAX };
        let stage_ends = model.stage_ends().take(MOST_FRAMES).collect();
        let earlier = resumed.and_then(|step| Sketch::read(folder, step).ok());
        let mut frames = earlier.map(|sketch| sketch.frames).unwrap_or_default();
        let last = frames.pop();
        let path = folder.join(SKETCH);
        let mut text = serde_json::to_string(&layout).writing(&path)? + "\n";
        text.extend(frames.into_iter().map(|(_, line)| line));
        let file = GrowingFile::create(path.clone(), text.as_bytes(), "")?;
        let mut sketch =
            Self { path, file, layout, nodes, tiles, stride, field_stride, stage_ends, provisional: None };
        last.map_or(Ok(()), |(step, line)| sketch.append(step, &line))?;
        Ok(sketch)
    }

    pub fn add(&mut self, step: &Step) -> Result<(), OutputError> {
        let number = step.record.step;
        let with_field =
            number > 0 && (number.is_multiple_of(self.field_stride) || self.stage_ends.contains(&number));
        self.append(number, &self.line(step, with_field)?)
    }

    pub fn add_collapse(&mut self, step: &Step) -> Result<(), OutputError> {
        let line = self.line(step, true)?;
        self.provisional = None;
        self.file.append(line.as_bytes())
    }

    fn line(&self, step: &Step, with_field: bool) -> Result<String, OutputError> {
        let mut frame = self.frame(step);
        if with_field && !step.stress.is_empty() {
            let moves = self.tiles.nodes.iter().map(|&node| {
                whole(crate::mesh::geometry::in_plane(step.displacement[node as usize]), frame.unit)
            });
            let stresses = self.tiles.stresses(step);
            let unit = unit_of(stresses.clone());
            frame.field = Some(Field {
                moves: moves.collect(),
                unit,
                stresses: stresses.map(|it| whole(it, unit)).collect(),
            });
        }
        Ok(serde_json::to_string(&frame).writing(&self.path)? + "\n")
    }

    fn append(&mut self, step: usize, line: &str) -> Result<(), OutputError> {
        if let Some(length) = self.provisional.take() {
            self.file = GrowingFile::cut(self.path.clone(), length, "")?;
        }
        let stays = step.is_multiple_of(self.stride) || self.stage_ends.contains(&step);
        self.provisional = (!stays).then(|| self.file.length());
        self.file.append(line.as_bytes())
    }

    fn frame(&self, step: &Step) -> Frame {
        let moves =
            self.nodes.iter().map(|&node| crate::mesh::geometry::in_plane(step.displacement[node as usize]));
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
                    .map(|end| whole(sub(end, self.layout.origin), self.layout.grid)),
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
            field: None,
        }
    }
}
