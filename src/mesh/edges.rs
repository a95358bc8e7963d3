//! Finds the cells at an edge from its two ends, without hashing.

use super::raw::RawCell;

/// An edge as one of its cells sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Side {
    higher_end: u32,
    /// 4 × cell + side.
    packed: u32,
}

impl Side {
    pub fn cell(self) -> usize {
        self.packed as usize / 4
    }

    pub fn ends(self, cells: &[RawCell]) -> [u32; 2] {
        cells[self.cell()].ends(self.packed as usize % 4)
    }

    pub fn middle(self, cells: &[RawCell]) -> u32 {
        cells[self.cell()].middles[self.packed as usize % 4]
    }
}

/// The sides of all cells, sorted by their lower end and then by their higher one.
pub(super) struct EdgeTable {
    starts: Vec<u32>,
    sides: Vec<Side>,
}

impl EdgeTable {
    pub fn new(nodes: usize, cells: &[RawCell]) -> Self {
        let all_sides = || {
            cells.iter().enumerate().flat_map(|(index, cell)| {
                (0..cell.sides()).map(move |side| {
                    let [a, b] = cell.ends(side);
                    (a.min(b) as usize, Side { higher_end: a.max(b), packed: (4 * index + side) as u32 })
                })
            })
        };
        let mut starts = vec![0u32; nodes + 1];
        all_sides().for_each(|(lower_end, _)| starts[lower_end] += 1);
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut sides = vec![Side::default(); starts[nodes] as usize];
        all_sides().for_each(|(lower_end, side)| {
            starts[lower_end] -= 1;
            sides[starts[lower_end] as usize] = side;
        });
        for range in starts.windows(2) {
            sides[range[0] as usize..range[1] as usize].sort_unstable();
        }
        Self { starts, sides }
    }

    fn sides_from(&self, node: u32) -> &[Side] {
        &self.sides[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// One side on the boundary, two inside, none if the nodes are not the ends of an edge.
    pub fn between(&self, [a, b]: [u32; 2]) -> &[Side] {
        let sides = self.sides_from(a.min(b));
        let sides = &sides[sides.partition_point(|side| side.higher_end < a.max(b))..];
        &sides[..sides.iter().take_while(|side| side.higher_end == a.max(b)).count()]
    }

    /// The sides of each edge whose lower end is `node`.
    pub fn from(&self, node: u32) -> impl Iterator<Item = &[Side]> {
        self.sides_from(node).chunk_by(|a, b| a.higher_end == b.higher_end)
    }

    pub fn all(&self) -> impl Iterator<Item = &[Side]> {
        (0..self.starts.len() as u32 - 1).flat_map(|node| self.from(node))
    }
}
