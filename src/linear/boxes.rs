//! The cheapest nested dissection of a box of bricks, by dynamic programming.
//!
//! Halving is not the best: a part that already borders on earlier cuts has larger fronts, and should be the smaller.

use rustc_hash::FxHashMap;

/// Where a cut may lie, in thirtieths of a side.
const CUTS: [u32; 5] = [15, 12, 18, 10, 20];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side {
    pub cells: u32,
    /// Whether its low and its high end border on other cells.
    pub is_open: [bool; 2],
}

pub type Shape = [Side; 3];

/// The shapes on the low and the high side of a cut after so many cells.
pub fn cut(shape: Shape, axis: usize, at: u32) -> [Shape; 2] {
    let (Side { cells, is_open: [low, high] }, mut halves) = (shape[axis], [shape; 2]);
    halves[0][axis] = Side { cells: at, is_open: [low, true] };
    halves[1][axis] = Side { cells: cells - at, is_open: [true, high] };
    halves
}

/// The unknowns of a box, or only those on none of its open ends.
fn unknowns(shape: Shape, is_inner: bool) -> f64 {
    let open = |side: &Side| side.is_open.iter().filter(|&&open| open && is_inner).count() as f64;
    let ([a, b, c], [i, j, k]) =
        (shape.map(|side| f64::from(side.cells)), shape.map(|side| f64::from(side.cells + 1) - open(&side)));
    3.0 * (i * j * k + a * j * k + i * b * k + i * j * c)
}

fn front_flops(shape: Shape, eliminated_before: f64) -> f64 {
    let (all, inner) = (unknowns(shape, false), unknowns(shape, true));
    ((all - eliminated_before).powi(3) - (all - inner).powi(3)) / 3.0
}

/// The least operations of each shape so far.
#[derive(Default)]
pub struct Planner(FxHashMap<Shape, f64>);

impl Planner {
    /// The axis and the place of the best cut, with the operations of the whole. None for a single cube.
    pub fn best_cut(&mut self, shape: Shape) -> Option<(usize, u32, f64)> {
        let longest = shape.iter().map(|side| side.cells).max()?;
        let axes = (0..3).filter(|&axis| shape[axis].cells > (longest / 2).max(1));
        let cuts = axes.flat_map(|axis| CUTS.map(|share| (axis, (shape[axis].cells * share + 15) / 30)));
        let priced = |(axis, at): (usize, u32)| {
            let halves = cut(shape, axis, at);
            let before = halves.map(|half| unknowns(half, true)).iter().sum();
            (axis, at, self.flops(halves[0]) + self.flops(halves[1]) + front_flops(shape, before))
        };
        cuts.map(priced).min_by(|a, b| a.2.total_cmp(&b.2))
    }

    fn flops(&mut self, mut shape: Shape) -> f64 {
        // Mirrored and turned boxes cost the same.
        shape.iter_mut().for_each(|side| side.is_open.sort_unstable());
        shape.sort_unstable();
        if let Some(&known) = self.0.get(&shape) {
            return known;
        }
        let flops = self.best_cut(shape).map_or_else(|| front_flops(shape, 0.0), |(.., flops)| flops);
        *self.0.entry(shape).or_insert(flops)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::Unknowns;
    use crate::linear::fronts::Tree;
    use crate::mesh::Mesh;

    /// The tree counts the nodes of the real cells. Its leaves hold up to four bricks, and the plan's only one.
    #[test]
    fn a_curved_wall_is_factored_at_the_planned_cost() {
        let (counts, bent) = ([28, 3, 12], |[x, y, z]: [f64; 3]| {
            [(8.0 + y) * (3.0 * x).sin(), (8.0 + y) * (3.0 * x).cos(), z * (9.0 - 6.0 * x)]
        });
        let mesh = Mesh::block(counts, |_| crate::mesh::Shape::Brick, bent);
        let tree = Tree::new(&mesh, &Unknowns::new(3, mesh.nodes.len(), 0, Vec::new()), &[]);
        let planned =
            Planner::default().flops(counts.map(|cells| Side { cells: cells as u32, is_open: [false; 2] }));
        assert!((1.0..1.02).contains(&(tree.root.flops / planned)), "{} for {planned}", tree.root.flops);
    }
}
