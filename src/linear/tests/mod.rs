//! The sparse solver against a dense one, and the two Newton strategies against each other.

mod inverse;
mod strategies;

use super::{Clock, Frame, System, Unknowns};
use crate::element::{Elasticity, Plane};
use crate::kernels::{Bulk, Device};
use crate::mesh::Mesh;
use crate::mesh::geometry::AXES;
use std::sync::Arc;

/// A wavy strip of two materials, with cells of about 10 mm. Its bottom lies at y = 0.
fn strip(columns: usize, rows: usize) -> Arc<Bulk> {
    let mesh = Mesh::grid(columns, rows, |[x, y]| {
        let (x, y) = (0.01 * columns as f64 * x, 0.01 * rows as f64 * y);
        [x + 0.002 * (90.0 * y).sin(), y * (1.0 + 0.05 * (40.0 * x).sin())]
    });
    body(mesh)
}

fn body(mesh: Mesh) -> Arc<Bulk> {
    Arc::new(Bulk {
        cell_materials: (0..mesh.cells.len()).map(|cell| u32::from(cell % 7 == 0)).collect(),
        mesh: Arc::new(mesh),
        materials: vec![Elasticity::new(30e9, 0.2, Plane::Strain), Elasticity::new(45e9, 0.3, Plane::Strain)],
        thickness: 0.1,
    })
}

fn fixed_bottom(mesh: &Mesh) -> Vec<Frame> {
    let bottom = (0..).zip(&mesh.nodes).filter(|(_, [_, y, _])| *y == 0.0);
    bottom.map(|(node, _)| Frame { node, axes: AXES, unknowns: [None; 3] }).collect()
}

fn system(bulk: &Arc<Bulk>, unknowns: &Unknowns) -> System {
    System::new(bulk.clone(), unknowns.clone(), &Device::Cpu, Arc::new(Clock::default())).unwrap()
}

/// A number from −1 to 1 that shows no pattern in its seed.
fn noise(seed: usize) -> f64 {
    ((seed * seed) as f64 + 0.5).sin()
}
