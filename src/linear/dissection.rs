//! Geometric nested dissection: halves the cells again and again, along the shortest straight cut.

use super::both;
use crate::mesh::Mesh;
use crate::mesh::geometry::{bounds, sub};
use rayon::prelude::*;

/// Cells in a leaf, at most. Smaller leaves fill less, but their matrices are too small to work on quickly.
const LEAF: usize = 8;
/// For bricks and wedges. The matrices of more would not fit the smallest batch of a GPU.
const LARGE_CELL_LEAF: usize = 4;

/// Parts up to this size are simply cut across their longer side.
const SMALL: usize = 48;

/// A part of the mesh, as a run of cells in the dissection's order.
pub struct Part {
    pub cells: usize,
    pub halves: Option<Box<[Part; 2]>>,
}

#[derive(Clone, Copy)]
struct Extent {
    cell: u32,
    centre: [f32; 3],
    reach: [f32; 3],
}

/// The tree of parts, and the cells in its order.
pub fn dissect(mesh: &Mesh) -> (Part, Vec<u32>) {
    let extent = |cell: u32| {
        let [low, high] = bounds(
            mesh.places(cell).take(mesh.cells.shape(cell).corners()).map(|corner| sub(corner, mesh.nodes[0])),
        );
        Extent {
            cell,
            centre: [0, 1, 2].map(|axis| (0.5 * (low[axis] + high[axis])) as f32),
            reach: [0, 1, 2].map(|axis| (0.5 * (high[axis] - low[axis])) as f32),
        }
    };
    let mut extents: Vec<_> =
        (0..mesh.cells.len() as u32).into_par_iter().with_min_len(4096).map(extent).collect();
    let leaf = if mesh.cells.iter().any(|nodes| nodes.len() > 10) { LARGE_CELL_LEAF } else { LEAF };
    let root = halve(&mut extents, leaf, mesh.dimension());
    (root, extents.iter().map(|extent| extent.cell).collect())
}

fn halve(extents: &mut [Extent], leaf: usize, dimension: usize) -> Part {
    let cells = extents.len();
    if cells <= leaf {
        return Part { cells, halves: None };
    }
    let axis = if cells <= SMALL { longer_side(extents, dimension) } else { shorter_cut(extents, dimension) };
    let cut = cut_at_gap(extents, axis);
    let (first, second) = extents.split_at_mut(cut);
    let (first, second) =
        both(cells > 2048, || halve(first, leaf, dimension), || halve(second, leaf, dimension));
    Part { cells, halves: Some(Box::new([first, second])) }
}

/// The axis along which the part is longer, counted in cells.
fn longer_side(extents: &[Extent], dimension: usize) -> usize {
    let length = |axis: usize| {
        let centres = extents.iter().map(|extent| extent.centre[axis]);
        let span = centres.clone().fold(f32::MIN, f32::max) - centres.fold(f32::MAX, f32::min);
        span / extents.iter().map(|extent| extent.reach[axis]).sum::<f32>()
    };
    (0..dimension).min_by(|&a, &b| length(b).total_cmp(&length(a))).unwrap_or(0)
}

/// The axis whose median line meets fewer cells.
fn shorter_cut(extents: &[Extent], dimension: usize) -> usize {
    let crossed = |axis: usize| {
        let mut sample: Vec<f32> =
            extents.iter().step_by(extents.len() / 256 + 1).map(|extent| extent.centre[axis]).collect();
        let middle = sample.len() / 2;
        let line = *sample.select_nth_unstable_by(middle, f32::total_cmp).1;
        extents.iter().filter(|extent| (extent.centre[axis] - line).abs() < extent.reach[axis]).count()
    };
    (0..dimension).min_by_key(|&axis| crossed(axis)).unwrap_or(0)
}

/// Splits near the median where the centres leave the widest gap, so that the cut runs between two rows of a grid.
fn cut_at_gap(extents: &mut [Extent], axis: usize) -> usize {
    let order = |a: &Extent, b: &Extent| a.centre[axis].total_cmp(&b.centre[axis]);
    let (middle, margin) = (extents.len() / 2, extents.len().isqrt().min(extents.len() / 4));
    let (low, high) = (middle - margin, middle + margin);
    extents.select_nth_unstable_by(low, order);
    extents[low..].select_nth_unstable_by(high - low, order);
    extents[low..=high].sort_unstable_by(order);
    let worth = |at: usize| {
        let gap = extents[at].centre[axis] - extents[at - 1].centre[axis];
        gap * (1.0 - 0.2 * at.abs_diff(middle) as f32 / margin as f32)
    };
    (low + 1..=high).max_by(|&a, &b| worth(a).total_cmp(&worth(b))).unwrap_or(middle)
}
