//! Estimates of the memory that an analysis takes.

use super::model::Model;
use crate::crack::Route;
use crate::element::{Formulation, LANES};
use crate::jumps::CrackMesh;
use crate::linear::Footprint;
use crate::linear::newton::{Condensed, dense_budget};
use crate::mesh::geometry::{add, bounds, distance, distance_to_segment, scale};
use crate::mesh::{Mesh, Point, Shape};
use rayon::prelude::*;
use std::f64::consts::PI;

/// The straight lines that stand in for a crack whose way is not known.
const HEADINGS: usize = 8;
/// Crack points for each cell on such a line: a crack wanders, and cuts the corners of further cells.
const POINTS_A_CELL: f64 = 1.5;

// Measured on solids. The program itself; the mesh, the model and the fields that wait to be written; each load's field.
const PROGRAM_BYTES: f64 = 42e6;
const BYTES_A_NODE: f64 = 400.0;
const BYTES_A_NODE_AND_LOAD: f64 = 150.0;
const UNKNOWNS_A_CUT_CELL: f64 = 20.0;

/// Peak bytes of a serial run of a section without cracks, from the number of unknowns alone. The factor grows as N log N.
pub fn estimated_memory(unknowns: usize) -> u64 {
    let decades = (unknowns as f64 / 1e6).log10().max(0.0);
    (60e6 + (1700.0 + 250.0 * decades) * unknowns as f64) as u64
}

/// Peak bytes of a serial run of a solid: those that ranks share, and those of the cut cells, which stay on rank 0.
///
/// The size of a factor depends much on the body's shape, so this orders the mesh and lays the cracks.
pub fn solid_memory(model: &Model) -> [u64; 2] {
    let (mesh, laid) = (&*model.mesh, CrackMesh::uncoupled(&model.medium(std::sync::Arc::new(model.bulk()))));
    let cut = || laid.severances.iter().map(|cut| &mesh.cells[cut.cell as usize]);
    let mut nodes = Vec::from_iter(cut().flatten().copied());
    nodes.sort_unstable();
    nodes.dedup();
    let (unknowns, movable) =
        (3 * laid.points.len(), laid.points.iter().map(|point| if point.law.keyed { 1 } else { 3 }).sum());
    let factor = Footprint::of(mesh, &super::unknowns(model), &nodes, unknowns);
    // The factor of the cracks' own system comes only once their flexibility is formed.
    let forming = Condensed::bytes(unknowns, 0) + factor.reduced;
    let dense =
        forming.max(Condensed::bytes(unknowns, movable)).min(dense_budget(factor.kept) + factor.reduced);
    let always = PROGRAM_BYTES
        + (BYTES_A_NODE + BYTES_A_NODE_AND_LOAD * model.loads.len() as f64) * mesh.nodes.len() as f64;
    let shared = always + factor.peak.max(factor.kept + LANES as f64 * factor.swept + dense);
    let of_cell = |nodes: &[u32]| 48 * Shape::with_nodes(nodes.len()).rule().points.len() + 60 * nodes.len();
    [shared as u64, (UNKNOWNS_A_CUT_CELL * cut().map(of_cell).sum::<usize>() as f64) as u64]
}

/// The cells that lie along a path.
fn cells_along(mesh: &Mesh, path: &[Point]) -> usize {
    let is_on = |&cell: &u32| {
        let (centre, size) = (mesh.centre(cell), mesh.cell_size(cell));
        path.windows(2).any(|leg| distance_to_segment(centre, leg[0], leg[1]) <= 0.5 * size)
    };
    (0..mesh.cells.len() as u32).into_par_iter().with_min_len(4096).filter(is_on).count()
}

/// Peak bytes of the dense matrices of a section's cracks, over all ranks.
///
/// A crack that finds its own way is taken to cross the body along the straight line with the most cells: from its
/// start, or if it starts by itself from the smallest cell.
pub fn crack_memory(model: &Model) -> u64 {
    let mesh = &*model.mesh;
    let [low, high] = bounds(mesh.points());
    let across = |start: Point| {
        let line = |turn: usize| {
            let (sin, cos) = (PI * turn as f64 / HEADINGS as f64).sin_cos();
            cells_along(
                mesh,
                &[-1.0, 1.0].map(|sense| add(start, scale([cos, sin], sense * distance(low, high)))),
            )
        };
        (0..HEADINGS).map(line).max().unwrap_or(0)
    };
    let named = model.cracks.iter().map(|crack| match &crack.route {
        Route::Path(path) => cells_along(mesh, path),
        Route::Surface(_) => 0,
        Route::Start(start) => across(*start),
    });
    let can_start = model.cracking.initiate && model.materials.iter().any(|material| material.law.is_some());
    let cells = (0..mesh.cells.len() as u32).filter(|_| can_start);
    let smallest = cells.min_by_key(|&cell| mesh.cell_area(cell).to_bits());
    let cells: usize = named.chain(smallest.map(|cell| across(mesh.centre(cell)))).sum();
    let each = match model.cracking.formulation {
        Formulation::Classic => 4 * Formulation::Classic.modes(2),
        formulation => formulation.modes(2),
    };
    let unknowns = (POINTS_A_CELL * (each * cells) as f64) as usize;
    Condensed::bytes(unknowns, unknowns).min(dense_budget(estimated_memory(model.unknowns()) as f64)) as u64
}
