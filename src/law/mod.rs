//! The softening-healing law: numbers in, numbers out.

mod agent;
mod balance;
mod history;
mod local;
pub mod modes;
mod seal;
mod softening;
#[cfg(test)]
pub mod tests;

pub use agent::{Agent, Cures, Release};
pub use history::{Dose, Event, Histories, History, Memory, Rubbing};
pub use local::LocalProblem;
pub use modes::CELL_MODES;
pub use softening::{Curve, Softening};

/// What holds the two faces of a crack together: Teq = T + α R H.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CohesiveLaw {
    pub concrete: Softening,
    /// β in ζ = √(ζn² + β²ζt²).
    pub shear_weight: f64,
    pub agent: Option<Agent>,
    /// μ, if the job gives one.
    pub friction: Option<f64>,
    /// Whether the faces can only open, and never slide.
    pub keyed: bool,
}

/// In Pa: that of an ordinary joint.
const USUAL_STRENGTH: f64 = 1e6;

impl CohesiveLaw {
    /// With β = 1, and neither agent nor friction.
    pub const fn plain(concrete: Softening) -> Self {
        Self { concrete, shear_weight: 1.0, agent: None, friction: None, keyed: false }
    }

    /// Whether friction acts, which makes the tangent unsymmetric.
    pub fn rubs(&self) -> bool {
        !self.keyed && self.friction.is_some_and(|friction| friction > 0.0)
    }

    /// μ p/β: the most that friction carries under this normal traction, as a traction on the sliding modes.
    pub fn friction_limit(&self, normal: f64) -> f64 {
        self.friction.unwrap_or(0.0) / self.shear_weight * (-normal).max(0.0)
    }

    /// How many times the agent can be released at a point.
    pub fn doses(&self) -> usize {
        self.agent.map_or(1, |agent| agent.doses)
    }

    /// The traction beside which others are small: the strength, if there is one.
    pub fn stress_scale(&self) -> f64 {
        if self.concrete.strength > 0.0 { self.concrete.strength } else { USUAL_STRENGTH }
    }

    /// k: that of the concrete, or of the agent if it is steeper.
    pub fn steepest_slope(&self) -> f64 {
        self.concrete.steepest_slope().max(self.agent.map_or(0.0, |agent| agent.softening.steepest_slope()))
    }

    /// Largest length lc with which an element cannot snap back inside itself: G/k.
    ///
    /// k is the steepest softening slope. Sliding sees that slope times β².
    pub fn largest_element(&self, shear_modulus: f64) -> f64 {
        shear_modulus / (self.steepest_slope() * self.shear_weight.powi(2).max(1.0))
    }
}
