//! The linear system of one Newton iteration, and the two strategies that solve it.
//!
//! Cracks act on the uncracked body through the forces A Mᵀζ, so the openings ζ fix the displacements, and with them
//! the trial tractions τ = τ₀ + Γζ, where Γ = M K⁻¹ Mᵀ A. With D = dζ/dτ from the local problems, Newton's method
//! on the displacements reads
//!
//! ```text
//! (I − DΓ) δζ − D b δλ = −r
//!         c·δζ + e δλ = −gap
//! ```
//!
//! The second row is the control, such as a gauge. Without one, δλ = 0.

mod bordered;
mod condensed;
mod flexibility;
mod gmres;
mod refactor;

pub use condensed::Condensed;
pub use refactor::Refactor;

use super::{LinearError, Solution};
use crate::element::{Embedded, Modal, ModalMatrix};
use crate::mesh::NodalVector;

/// A cracked cell, as the linear systems see it.
#[derive(Clone, Debug)]
pub struct Coupling {
    pub cell: u32,
    pub nodes: [u32; 8],
    pub crack: Embedded,
}

/// The nodal forces through which these openings act on the uncracked body.
pub fn crack_forces(couplings: &[Coupling], openings: &[Modal]) -> NodalVector {
    let open = couplings.iter().zip(openings).filter(|(_, opening)| !is_zero(opening));
    open.flat_map(|(coupling, opening)| coupling.nodes.into_iter().zip(coupling.crack.forces(opening)))
        .collect()
}

/// The nodes of each cracked cell in turn.
pub fn crack_nodes(couplings: &[Coupling]) -> Vec<u32> {
    couplings.iter().flat_map(|coupling| coupling.nodes).collect()
}

/// M u of each cracked cell, from one column of a solution on their [`crack_nodes`].
pub fn trials(couplings: &[Coupling], solution: &Solution, column: usize) -> Vec<Modal> {
    couplings
        .iter()
        .enumerate()
        .map(|(index, coupling)| coupling.crack.trial(&solution.on_cell(index, column)))
        .collect()
}

fn is_zero(modal: &Modal) -> bool {
    modal.iter().all(|&value| value == 0.0)
}

/// Σ a·b over all cracked cells.
pub fn inner(a: &[Modal], b: &[Modal]) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum()
}

/// sum ← sum + factor × values.
pub fn add_scaled(sum: &mut [Modal], factor: f64, values: &[Modal]) {
    sum.as_flattened_mut()
        .iter_mut()
        .zip(values.as_flattened())
        .for_each(|(sum, value)| *sum += factor * value);
}

pub struct NewtonSystem<'a> {
    /// D.
    pub tangents: &'a [ModalMatrix],
    /// r.
    pub residual: &'a [Modal],
    pub control: Option<Control<'a>>,
    /// The share of its right-hand side that an iterative solve may leave.
    pub accuracy: f64,
}

#[derive(Clone, Copy)]
pub struct Control<'a> {
    /// b = dτ/dλ.
    pub drive: &'a [Modal],
    /// c.
    pub row: &'a [Modal],
    /// e.
    pub slope: f64,
    pub gap: f64,
}

impl Control<'_> {
    /// The δλ that closes `gap`, given δζ at a fixed load and δζ for a unit of load.
    fn load_change(&self, gap: f64, at_fixed_load: &[Modal], per_load: &[Modal]) -> f64 {
        -(gap + inner(self.row, at_fixed_load)) / (self.slope + inner(self.row, per_load))
    }
}

#[derive(Clone, Debug)]
pub struct Direction {
    /// δζ.
    pub openings: Vec<Modal>,
    /// δλ.
    pub load: f64,
}

/// Every method gets the cracked cells in the order in which they were laid.
pub trait Strategy: Send {
    /// Takes in the cells that are new at the end of `couplings`.
    fn extend(&mut self, couplings: &[Coupling]) -> Result<(), LinearError>;
    /// Forgets all but the first `count` cells.
    fn truncate(&mut self, count: usize);
    /// Γζ.
    fn trials(&self, couplings: &[Coupling], openings: &[Modal]) -> Result<Vec<Modal>, LinearError>;
    /// None if the system is singular.
    fn solve(
        &mut self,
        couplings: &[Coupling],
        system: &NewtonSystem,
    ) -> Result<Option<Direction>, LinearError>;
}
