//! The unbroken stretches of the laid cracks, measured in cells.

use crate::crack::{HAIR, Medium, Network, Piece, Route};
use crate::element::quad8::size_along;
use crate::mesh::Point;
use crate::mesh::geometry::{distance, lerp, sub};

/// Points stand so many cells apart. Much closer, the cells cannot tell them apart, and further
/// than 1 they lose accuracy. A tracked crack takes the upper end: its path, not its points, limits its accuracy.
const PRESCRIBED_SPACING: f64 = 0.75;
const TRACKED_SPACING: f64 = 1.0;
/// The fewest facets across a thin body. Fewer put so much of the area at the mouths that the crack hinges too soon.
const FEWEST_ACROSS: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub place: Point,
    /// Along the crack, in metres and in cells. Growth changes neither.
    pub station: f64,
    pub count: f64,
    /// That of the line from here on.
    pub cell: u32,
}

impl Vertex {
    pub fn toward(&self, next: &Self, share: f64) -> Self {
        let [station, count] = lerp([self.station, self.count], [next.station, next.count], share);
        Self { place: lerp(self.place, next.place, share), station, count, cell: self.cell }
    }
}

/// The place on a line at which `measure`, which rises along it, has this value.
pub fn vertex_at(line: &[Vertex], value: f64, measure: fn(&Vertex) -> f64) -> Vertex {
    let next = line.partition_point(|vertex| measure(vertex) <= value).clamp(1, line.len() - 1);
    let (low, high) = (measure(&line[next - 1]), measure(&line[next]));
    line[next - 1].toward(&line[next], (value - low) / (high - low))
}

pub struct Stretch {
    pub crack: usize,
    pub is_prescribed: bool,
    pub vertices: Vec<Vertex>,
    /// Whether each end lies on the boundary.
    pub mouths: [bool; 2],
    /// Whether each end is where the job drew it.
    pub as_drawn: [bool; 2],
    /// Points stand at the whole multiples of this count of cells.
    pub spacing: f64,
}

impl Stretch {
    pub fn end(&self, end: usize) -> Vertex {
        self.vertices[end * (self.vertices.len() - 1)]
    }

    fn new(medium: &Medium, pieces: &[&Piece], mouths: &[Point]) -> Option<Self> {
        let crack = pieces[0].crack;
        let is_prescribed = medium.is_prescribed(crack);
        let pieces: Vec<_> =
            pieces.iter().filter(|piece| distance(piece.ends[0], piece.ends[1]) > 0.0).collect();
        let mut vertices = Vec::from_iter(pieces.iter().map(|piece| (piece.ends[0], piece.cell)));
        vertices.push(pieces.last().map(|piece| (piece.ends[1], piece.cell))?);
        let mut vertices = Vec::from_iter(vertices.into_iter().map(|(place, cell)| Vertex {
            place,
            station: 0.0,
            count: 0.0,
            cell,
        }));

        // Counted outward from the piece that was laid first.
        let origin =
            (0..pieces.len()).min_by(|&a, &b| pieces[a].station.abs().total_cmp(&pieces[b].station.abs()))?;
        let lengths = |index: usize| {
            let Piece { cell, ends: [start, end], .. } = **pieces[index];
            let length = distance(start, end);
            (length, length / size_along(&medium.mesh().cell_points(cell), sub(end, start)))
        };
        vertices[origin].station = pieces[origin].station - 0.5 * lengths(origin).0;
        let forward = (origin..pieces.len()).map(|index| (index, index, index + 1, 1.0));
        for (index, from, to, sense) in
            forward.chain((0..origin).rev().map(|index| (index, index + 1, index, -1.0)))
        {
            let (length, count) = lengths(index);
            vertices[to].station = vertices[from].station + sense * length;
            vertices[to].count = vertices[from].count + sense * count;
        }
        vertices.dedup_by(|later, earlier| later.station <= earlier.station || later.count <= earlier.count);

        let ends = [vertices[0], vertices[vertices.len() - 1]];
        let mouths =
            ends.map(|end| mouths.iter().any(|&mouth| distance(mouth, end.place) < medium.resolution()));
        let (cells, fewest) =
            (ends[1].count - ends[0].count, if mouths == [true; 2] { FEWEST_ACROSS } else { 1.0 });
        let spacing = if is_prescribed {
            cells / (cells / PRESCRIBED_SPACING).round().max(fewest)
        } else {
            TRACKED_SPACING
        };
        let as_drawn = [0, 1].map(|end| match medium.specs.get(crack).map(|spec| &spec.route) {
            Some(Route::Path(path)) => {
                let gap = distance(path[end * (path.len() - 1)], ends[end].place);
                !mouths[end] && gap < 10.0 * HAIR * medium.mesh().cell_size(ends[end].cell)
            }
            _ => false,
        });
        (vertices.len() > 1).then_some(Self { crack, is_prescribed, vertices, mouths, as_drawn, spacing })
    }
}

pub fn stretches(medium: &Medium, network: &Network) -> Vec<Stretch> {
    let mut pieces: Vec<&Piece> = network.pieces.iter().collect();
    pieces.sort_by(|a, b| a.crack.cmp(&b.crack).then(a.station.total_cmp(&b.station)));
    let goes_on =
        |a: &&Piece, b: &&Piece| a.crack == b.crack && distance(a.ends[1], b.ends[0]) < medium.resolution();
    let stretch = |pieces: &[&Piece]| Stretch::new(medium, pieces, &network.cracks[pieces[0].crack].mouths);
    pieces.chunk_by(goes_on).filter_map(stretch).collect()
}
