//! The healing agent: when it is released, how well it takes hold and how fast it matures.

use super::Softening;

/// In J/(mol K).
const GAS_CONSTANT: f64 = 8.314;

/// When cracks are tested for release.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Release {
    /// At the end of every requested step.
    #[default]
    Automatic,
    /// At the start of a stage marked `release`.
    Staged,
    /// At the moment when the traction falls to the threshold: the limit of `Automatic` for short steps.
    AtThreshold,
}

/// The opening at which the set agent is free of stress.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cures {
    /// Zero, as in the paper: a crack that heals while open contracts.
    #[default]
    Closed,
    /// The opening at which it set.
    InPlace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Agent {
    /// H, the law of the mature agent.
    pub softening: Softening,
    /// Ah, in 1/s.
    pub rate: f64,
    /// T0/ft.
    pub threshold: f64,
    /// b.
    pub contact: f64,
    pub release: Release,
    pub cures: Cures,
    /// Ea, in J/mol. Zero makes healing blind to temperature.
    pub activation_energy: f64,
    /// θref, in K.
    pub reference_temperature: f64,
    /// How many times it can be released at one point.
    pub doses: usize,
    /// The strength and the energy of each dose, as shares of those of the one before.
    pub fade: f64,
}

impl Agent {
    /// The maturity from which the agent is a solid, with a memory.
    pub const SETS_AT: f64 = 0.05;

    /// Share of the agent's strength that reaches the crack faces: α = 1 − (T/ft)^b.
    ///
    /// `traction_left` is T/ft at release. A crack that has barely opened lets little agent in.
    pub fn contact_factor(&self, traction_left: f64) -> f64 {
        1.0 - traction_left.powf(self.contact)
    }

    /// R = 1 − exp(−Ah τ), for an age τ counted at the reference temperature.
    pub fn maturity(&self, age: f64) -> f64 {
        -(-self.rate * age).exp_m1()
    }

    /// α R fadeⁿ: the factor on the mature agent's traction, for the dose with this number, counted from 0.
    pub fn factor(&self, number: usize, contact: f64, age: f64) -> f64 {
        contact * self.maturity(age) * self.fade.powi(number as i32)
    }

    /// Age gained a second: exp(Ea/8.314 (1/θref − 1/θ)), and 1 where no temperature is given.
    pub fn ageing_speed(&self, temperature: Option<f64>) -> f64 {
        temperature.map_or(1.0, |kelvin| {
            (self.activation_energy / GAS_CONSTANT * (1.0 / self.reference_temperature - 1.0 / kelvin)).exp()
        })
    }
}

#[cfg(test)]
impl Agent {
    /// The agent that the paper fits on its beam.
    pub fn of_the_paper() -> Self {
        Self {
            softening: Softening { curve: super::Curve::Exponential, strength: 0.7e6, energy: 42.0 },
            rate: 0.096 / 3600.0,
            threshold: 0.5,
            contact: 2.0,
            release: Release::Automatic,
            cures: Cures::Closed,
            activation_energy: 0.0,
            reference_temperature: 293.15,
            doses: 1,
            fade: 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_agent_is_nine_tenths_mature_after_a_day() {
        assert!((Agent::of_the_paper().maturity(86400.0) - 0.9).abs() < 2e-4);
    }

    #[test]
    fn contact_grows_as_the_traction_falls() {
        let agent = Agent::of_the_paper();
        assert_eq!([1.0, 0.5, 0.0].map(|left| agent.contact_factor(left)), [0.0, 0.75, 1.0]);
    }

    #[test]
    fn cold_slows_ageing_by_arrhenius() {
        let agent = Agent { activation_energy: 40e3, ..Agent::of_the_paper() };
        // exp(4811.16 K × (1/293.15 − 1/278.15) /K) = exp(−0.88506)
        assert!((agent.ageing_speed(Some(278.15)) - 0.41269).abs() < 1e-5);
        assert_eq!(agent.ageing_speed(None), 1.0);
    }
}
