//! Estimates of the memory that an analysis takes.

use super::cracked::dense_budget;
use super::model::Model;
use crate::crack::Route;
use crate::element::{Formulation, LANES, pair};
use crate::linear::Footprint;
use crate::linear::newton::Condensed;
use crate::mesh::geometry::{add, bounds, distance, distance_to_segment, scale};
use crate::mesh::{Mesh, Point};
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
/// The share of the cells' blocks that is left once those of a leaf are summed.
const SHARED_BLOCKS: f64 = 0.8;
const UNKNOWNS_A_CUT_CELL: f64 = 20.0;
/// For the columns of one solve on the nodes of the cracks.
const SOLVE_BYTES_A_CUT_CELL: f64 = 25e3;

/// Peak bytes of a serial run of a section without cracks, from the number of unknowns alone. The factor grows as N log N.
pub fn estimated_memory(unknowns: usize) -> u64 {
    let decades = (unknowns as f64 / 1e6).log10().max(0.0);
    (60e6 + (1700.0 + 250.0 * decades) * unknowns as f64) as u64
}

/// Peak bytes of a serial run of a solid: without its cracks, and what they add.
///
/// The size of a factor depends much on the body's shape, so this orders the mesh and lays the cracks.
pub fn solid_memory(model: &Model) -> [u64; 2] {
    let (mesh, factor) = (&*model.mesh, Footprint::of(&model.mesh, &super::unknowns(model)));
    let entries = |nodes: usize| 72.0 * pair(nodes, 0) as f64;
    let matrix: f64 = mesh.cells.iter().map(|nodes| SHARED_BLOCKS * entries(nodes.len())).sum();
    let always = PROGRAM_BYTES
        + (BYTES_A_NODE + BYTES_A_NODE_AND_LOAD * model.loads.len() as f64) * mesh.nodes.len() as f64;
    let solving = factor.kept + LANES as f64 * factor.swept;
    let elastic = always + solving.max(factor.peak + matrix);

    let laid = crate::jumps::CrackMesh::uncoupled(&model.medium(std::sync::Arc::new(model.bulk())));
    let dense = Condensed::bytes(3 * laid.points.len()).min(dense_budget(mesh));
    let of_cell = |&cell: &u32| {
        UNKNOWNS_A_CUT_CELL
            * (48 * mesh.cells.shape(cell).rule().points.len() + 60 * mesh.cells[cell as usize].len()) as f64
    };
    let cracked = always
        + solving
        + dense
        + laid.severances.iter().map(|cut| of_cell(&cut.cell)).sum::<f64>()
        + SOLVE_BYTES_A_CUT_CELL * laid.severances.len() as f64;
    [elastic as u64, (cracked - elastic).max(0.0) as u64]
}

/// The cells that lie along a path.
fn cells_along(mesh: &Mesh, path: &[Point]) -> usize {
    let is_on = |&cell: &u32| {
        let (centre, size) = (mesh.centre(cell), mesh.cell_size(cell));
        path.windows(2).any(|leg| distance_to_segment(centre, leg[0], leg[1]) <= 0.5 * size)
    };
    (0..mesh.cells.len() as u32).into_par_iter().with_min_len(4096).filter(is_on).count()
}

/// Peak bytes of the dense matrices of a section's cracks, which lie on one rank.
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
    Condensed::bytes((POINTS_A_CELL * (each * cells) as f64) as usize).min(dense_budget(mesh)) as u64
}
