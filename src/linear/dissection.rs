//! Nested dissection: halves the cells again and again, along straight cuts, layers of bricks or the cuts of METIS.

use super::both;
use super::boxes::{self, Planner, Side};
use super::graph::Graph;
use super::lattice::unroll;
use crate::mesh::geometry::{bounds, sub};
use crate::mesh::{Mesh, Topology, Vector};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// Cells in a leaf, at most. Smaller leaves fill less, but their matrices are too small to work on quickly.
const LEAF: usize = 8;
/// For bricks and wedges. The matrices of more would not fit the smallest batch of a GPU.
const LARGE_CELL_LEAF: usize = 4;

/// Parts up to this size are simply cut across their longer side.
const SMALL: usize = 48;

/// The cuts below these hardly add to the fill, and METIS is slow at making many parts.
const MOST_GRAPH_LEVELS: u32 = 12;

fn leaf(mesh: &Mesh) -> usize {
    if mesh.cells.iter().any(|nodes| nodes.len() > 10) { LARGE_CELL_LEAF } else { LEAF }
}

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
pub type Dissection = (Part, Vec<u32>);

/// Those worth comparing. Given the nodes on the `interface` to other ranks, also one whose parts need not be halves.
pub fn dissections(mesh: &Mesh, interface: Option<&[u32]>) -> Vec<Dissection> {
    if !mesh.is_solid() {
        return vec![dissect(mesh, extents(mesh))];
    }
    let topology = Topology::new(mesh);
    let of_lattice = || {
        let cube = |(cell, centre): (u32, Vector)| Extent {
            cell,
            centre: centre.map(|it| it as f32),
            reach: [1.0; 3],
        };
        let Some(centres) = unroll(mesh, &topology) else { return Vec::new() };
        let cubes = Vec::from_iter((0..).zip(centres).map(cube));
        let planned = interface.map(|interface| dissect_boxes(mesh, cubes.clone(), interface));
        [dissect(mesh, cubes)].into_iter().chain(planned).collect()
    };
    let ((straight, of_lattice), by_graph) =
        rayon::join(|| (dissect(mesh, extents(mesh)), of_lattice()), || dissect_graph(mesh, &topology));
    [straight].into_iter().chain(of_lattice).chain(by_graph).collect()
}

fn lattice_bounds(cubes: &[Extent]) -> [Vector; 2] {
    bounds(cubes.iter().map(|cube| cube.centre.map(f64::from)))
}

fn dissect_boxes(mesh: &Mesh, mut cubes: Vec<Extent>, interface: &[u32]) -> Dissection {
    let (interface, ends) = (FxHashSet::from_iter(interface), lattice_bounds(&cubes));
    let is_open = |axis: usize, end: Vector| {
        let layer = cubes.iter().filter(|cube| f64::from(cube.centre[axis]) == end[axis]);
        let borders =
            |cube: &&Extent| mesh.cells[cube.cell as usize].iter().any(|node| interface.contains(node));
        2 * layer.clone().filter(borders).count() > layer.count()
    };
    let is_open = [0, 1, 2].map(|axis| ends.map(|end| is_open(axis, end)));
    (cut_boxes(&mut cubes, is_open, &mut Planner::default()), cubes.iter().map(|cube| cube.cell).collect())
}

/// Cuts the cubes as would be best for the box around them.
fn cut_boxes(cubes: &mut [Extent], is_open: [[bool; 2]; 3], planner: &mut Planner) -> Part {
    let ([low, high], cells) = (lattice_bounds(cubes), cubes.len());
    let shape = [0, 1, 2].map(|k| Side { cells: (0.5 * (high[k] - low[k])) as u32 + 1, is_open: is_open[k] });
    // A box that is mostly empty, or many times filled, says little of its cubes.
    let filled = cells as f64 / shape.iter().map(|side| f64::from(side.cells)).product::<f64>();
    let is_boxlike = cells > LARGE_CELL_LEAF && (0.25..2.0).contains(&filled);
    let Some((axis, at, _)) = is_boxlike.then(|| planner.best_cut(shape)).flatten() else {
        return halve(cubes, LARGE_CELL_LEAF, 3);
    };
    let is_beyond = |cube: &Extent| f64::from(cube.centre[axis]) > low[axis] + 2.0 * f64::from(at) - 1.0;
    cubes.sort_by_key(is_beyond);
    let (first, second) = cubes.split_at_mut(cubes.partition_point(|cube| !is_beyond(cube)));
    let [below, beyond] = boxes::cut(shape, axis, at).map(|half| half.map(|side| side.is_open));
    Part {
        cells,
        halves: Some(Box::new([cut_boxes(first, below, planner), cut_boxes(second, beyond, planner)])),
    }
}

fn dissect(mesh: &Mesh, mut extents: Vec<Extent>) -> Dissection {
    (halve(&mut extents, leaf(mesh), mesh.dimension()), extents.iter().map(|extent| extent.cell).collect())
}

/// METIS follows curved and irregular solids. None for a mesh that is too small to gain.
fn dissect_graph(mesh: &Mesh, topology: &Topology) -> Option<Dissection> {
    let levels = (mesh.cells.len() / (3 * leaf(mesh)))
        .checked_ilog2()
        .filter(|&levels| levels > 2)?
        .min(MOST_GRAPH_LEVELS);
    let mut graph = Graph::default();
    for cell in 0..mesh.cells.len() as u32 {
        let mut neighbours = Vec::from_iter(topology.neighbours(cell).map(|other| (other as i32, 1)));
        neighbours.sort_unstable();
        neighbours.dedup();
        graph.add_vertex(1, neighbours);
    }
    let (parts, mut extents) = (graph.cut(1 << levels, 2, 100).ok()?, extents(mesh));
    extents.sort_by_key(|extent| parts[extent.cell as usize]);
    Some((
        halve_by_bits(&mut extents, &parts, levels, leaf(mesh)),
        extents.iter().map(|extent| extent.cell).collect(),
    ))
}

/// The `levels` lowest bits of the cells' parts are still to be told apart.
fn halve_by_bits(extents: &mut [Extent], parts: &[i32], levels: u32, leaf: usize) -> Part {
    let Some(bit) = levels.checked_sub(1) else { return halve(extents, leaf, 3) };
    let (cells, cut) =
        (extents.len(), extents.partition_point(|extent| parts[extent.cell as usize] >> bit & 1 == 0));
    if cut == 0 || cut == cells {
        return halve_by_bits(extents, parts, bit, leaf);
    }
    let (first, second) = extents.split_at_mut(cut);
    Part { cells, halves: Some(Box::new([first, second].map(|half| halve_by_bits(half, parts, bit, leaf)))) }
}

fn extents(mesh: &Mesh) -> Vec<Extent> {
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
    (0..mesh.cells.len() as u32).into_par_iter().with_min_len(4096).map(extent).collect()
}

fn halve(extents: &mut [Extent], leaf: usize, dimension: usize) -> Part {
    let cells = extents.len();
    if cells <= leaf {
        return Part { cells, halves: None };
    }
    let axis = if cells <= SMALL { longer_side(extents, dimension) } else { shorter_cut(extents, dimension) };
    let cut = cut_at_gap(extents, axis, dimension);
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
fn cut_at_gap(extents: &mut [Extent], axis: usize, dimension: usize) -> usize {
    let order = |a: &Extent, b: &Extent| a.centre[axis].total_cmp(&b.centre[axis]);
    let layer =
        if dimension == 2 { extents.len().isqrt() } else { (extents.len() as f64).cbrt().powi(2) as usize };
    let (middle, margin) = (extents.len() / 2, layer.min(extents.len() / 4));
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
