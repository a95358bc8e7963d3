//! Estimates of the memory that an analysis takes.

use super::cracked::dense_budget;
use super::model::Model;
use crate::crack::Route;
use crate::element::Formulation;
use crate::linear::newton::Condensed;
use crate::mesh::geometry::{add, bounds, distance, distance_to_segment, scale};
use crate::mesh::{Mesh, Point};
use rayon::prelude::*;
use std::f64::consts::PI;

/// The straight lines that stand in for a crack whose way is not known.
const HEADINGS: usize = 8;
/// Crack points for each cell on such a line: a crack wanders, and cuts the corners of further cells.
const POINTS_A_CELL: f64 = 1.5;

/// Peak bytes of a serial run without cracks, from the number of unknowns alone. The factor grows as N log N.
pub fn estimated_memory(unknowns: usize) -> u64 {
    let decades = (unknowns as f64 / 1e6).log10().max(0.0);
    (60e6 + (1700.0 + 250.0 * decades) * unknowns as f64) as u64
}

/// The cells that lie along a path.
fn cells_along(mesh: &Mesh, path: &[Point]) -> usize {
    let is_on = |&cell: &u32| {
        let (centre, size) = (mesh.centre(cell), mesh.cell_size(cell));
        path.windows(2).any(|leg| distance_to_segment(centre, leg[0], leg[1]) <= 0.5 * size)
    };
    (0..mesh.cells.len() as u32).into_par_iter().with_min_len(4096).filter(is_on).count()
}

/// Peak bytes of the dense matrices of the cracks, which lie on one rank.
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
    Condensed::bytes((POINTS_A_CELL * (each * cells) as f64) as usize).min(dense_budget(mesh.nodes.len()))
        as u64
}
