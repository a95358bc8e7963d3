//! The linear system of one Newton iteration, and the strategies that solve it.
//!
//! Cracks act on the uncracked body through the forces Qζ, so the openings ζ fix the displacements, and with them
//! the trial tractions τ = τ₀ + Γζ, where AΓ = S = QᵀK⁻¹Q + gA − Kz. With D = dζ/dτ from the local problems,
//! Newton's method on the displacements reads
//!
//! ```text
//! (I − DΓ) δζ − D b δλ = −r
//!         c·δζ + e δλ = −gap
//! ```
//!
//! The second row is a constraint, such as a gauge. Without one, δλ = 0. Seepage adds its P to Γ.

mod automatic;
mod bordered;
mod condensed;
mod coupling;
mod flexibility;
mod gmres;
mod listing;
mod panels;
mod refactor;
mod rows;

pub use automatic::{Automatic, dense_budget};
pub use condensed::Condensed;
pub use coupling::{Coupling, PointCoupling};
pub use refactor::Refactor;

use super::LinearError;
use crate::law::modes::{add_scaled, inner};
use std::sync::Arc;

fn is_zero(values: &[f64]) -> bool {
    values.iter().all(|&value| value == 0.0)
}

type LinearMap<'a> = dyn Fn(&[f64]) -> Vec<f64> + Sync + 'a;

pub struct NewtonSystem<'a> {
    /// D: a square for each point, row by row.
    pub tangents: &'a [f64],
    /// False with friction or seepage.
    pub is_symmetric: bool,
    /// Pδζ: what a change in the openings adds to Γδζ, through the water that flows in them.
    pub seepage: Option<&'a LinearMap<'a>>,
    /// r.
    pub residual: &'a [f64],
    pub constraint: Option<Constraint<'a>>,
    /// The share of its right-hand side that an iterative solve may leave.
    pub accuracy: f64,
}

impl NewtonSystem<'_> {
    /// (Γ + P) δζ, given Γδζ.
    fn with_seepage(&self, mut trials: Vec<f64>, openings: &[f64]) -> Vec<f64> {
        self.seepage.iter().for_each(|pressures| add_scaled(&mut trials, 1.0, &pressures(openings)));
        trials
    }
}

#[derive(Clone, Copy)]
pub struct Constraint<'a> {
    /// b = dτ/dλ.
    pub drive: &'a [f64],
    /// c.
    pub row: &'a [f64],
    /// e.
    pub slope: f64,
    pub gap: f64,
}

impl Constraint<'_> {
    /// The δλ that closes `gap`, given δζ at a fixed load and δζ for a unit of load.
    fn load_change(&self, gap: f64, at_fixed_load: &[f64], per_load: &[f64]) -> f64 {
        -(gap + inner(self.row, at_fixed_load)) / (self.slope + inner(self.row, per_load))
    }
}

#[derive(Clone, Debug)]
pub struct Direction {
    /// δζ.
    pub openings: Vec<f64>,
    /// δλ.
    pub load: f64,
}

pub trait CrackSolver: Send {
    /// Of the strategy in use now.
    fn name(&self) -> &'static str;
    /// Goes over to these cracks. What is known of the points that act as before is kept.
    fn follow(&mut self, coupling: &Arc<Coupling>) -> Result<(), LinearError>;
    /// Γζ.
    fn trials(&self, openings: &[f64]) -> Result<Vec<f64>, LinearError>;
    /// How many eigenvalues of the last system's A D⁻¹ − S were negative, where that comes at no cost.
    fn negative_pivots(&self) -> Option<usize> {
        None
    }
    /// None if the system is singular.
    fn solve(&mut self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError>;
}
