//! What is left of a point's agent: the strength that it still has, and how well it stops water.

use super::history::{Dose, Memory};
use super::modes::{add_scaled, gain, norm, resized};
use super::{CohesiveLaw, Cures, LocalProblem};

impl CohesiveLaw {
    /// How far the best dose has healed the point: its maturity R, or the share of its strength that is left if that
    /// is less.
    pub fn healed(&self, memory: &Memory) -> f64 {
        let Some(agent) = &self.agent else { return 0.0 };
        let healed = |dose: Dose| agent.maturity(dose.age).min(agent.softening.share_left(dose.largest));
        memory.doses(&[]).map(healed).fold(0.0, f64::max)
    }

    /// Gf, or for a joint with no strength that of its agent, once that is released.
    pub fn energy_at_stake(&self, memory: &Memory) -> f64 {
        let agent = self.agent.filter(|_| self.concrete.strength == 0.0 && memory.contact.is_some());
        agent.map_or(self.concrete.energy, |agent| agent.softening.energy)
    }

    /// The largest traction that the point can still carry, without friction.
    pub fn strength_left(&self, memory: &Memory) -> f64 {
        let concrete = self.concrete.envelope(memory.largest).0;
        let Some(agent) = &self.agent else { return concrete };
        let bearing = memory.earlier.len() + usize::from(memory.set || agent.cures == Cures::Closed);
        memory.doses(&[]).take(bearing).enumerate().fold(concrete, |sum, (number, dose)| {
            sum + agent.factor(number, dose.contact, dose.age) * agent.softening.envelope(dose.largest).0
        })
    }
}

impl LocalProblem {
    /// The share of an open crack's conductivity that the agent takes away, `seconds` after the state in `memory`, and
    /// its derivative by the opening: the sum over the doses of α R times the share of the agent's full strength that is left, and at most 1.
    pub fn seal(&self, memory: &Memory, anchor: &[f64], opening: &[f64], seconds: f64) -> (f64, [f64; 3]) {
        let (mut seal, mut slopes) = (0.0, [0.0; 3]);
        let Some(agent) = &self.law.agent else { return (seal, slopes) };
        for (number, dose) in memory.doses(anchor).enumerate() {
            let flows = agent.cures == Cures::InPlace && !memory.set && number == memory.earlier.len();
            let gained = if flows { [0.0; 3] } else { gain(&resized(opening), &dose.anchor) };
            let (felt, whole) =
                (norm(&gained), agent.factor(number, dose.contact, dose.age + self.ageing_speed * seconds));
            let (traction, slope) = agent.softening.envelope(felt.max(dose.largest));
            seal += whole * traction / agent.softening.strength;
            if felt > dose.largest {
                add_scaled(&mut slopes, whole * slope / (agent.softening.strength * felt), &gained);
            }
        }
        if seal < 1.0 { (seal, slopes) } else { (1.0, [0.0; 3]) }
    }
}
