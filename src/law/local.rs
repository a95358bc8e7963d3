//! The local problem: the opening ζ of a crack point under its trial traction τ.

use super::balance::{Grip, Response, Spring, balance, balance_about};
use super::history::Memory;
use super::modes::resized;
use super::{CohesiveLaw, Cures};

/// What the local problem needs of one crack point. It knows no mesh.
#[derive(Clone, Copy, Debug)]
pub struct LocalProblem {
    pub law: CohesiveLaw,
    /// g, for each family of modes.
    pub stiffness: [f64; 3],
    /// Age that the agent gains in a second, at the present temperature.
    pub ageing_speed: f64,
}

impl LocalProblem {
    pub fn new(law: CohesiveLaw, stiffness: [f64; 3], temperature: Option<f64>) -> Self {
        Self { law, stiffness, ageing_speed: law.agent.map_or(1.0, |agent| agent.ageing_speed(temperature)) }
    }

    /// The opening under the trial traction, `seconds` after the state in `memory`.
    ///
    /// `anchor` is the opening at which the newest dose of an agent that cures in place has set. Friction makes the
    /// tangent unsymmetric, in its first column: more pressure takes sliding back, but sliding opens nothing.
    pub fn solve<const N: usize>(
        &self,
        memory: &Memory,
        anchor: &[f64; N],
        trial: &[f64; N],
        seconds: f64,
    ) -> Response<N> {
        if self.law.keyed {
            let mut response = self.balance(memory, anchor, &resized(&trial[..1]), None, seconds);
            response.tangent[1..].fill([0.0; N]);
            return response;
        }
        let limit = self.law.friction_limit(trial[0]);
        let grip = (limit > 0.0).then(|| Grip { limit, from: resized(&memory.rubbing.from) });
        let mut response = self.balance(memory, anchor, trial, grip, seconds);
        if grip.is_some() {
            let by_normal = response.tangent_times(&response.slip);
            (1..N)
                .for_each(|mode| response.tangent[mode][0] = self.law.friction_limit(-1.0) * by_normal[mode]);
        }
        response
    }

    fn balance<const N: usize>(
        &self,
        memory: &Memory,
        anchor: &[f64; N],
        trial: &[f64; N],
        grip: Option<Grip<N>>,
        seconds: f64,
    ) -> Response<N> {
        let concrete =
            Spring { softening: self.law.concrete, largest: memory.largest, factor: 1.0, anchor: [0.0; N] };
        let factor = self.newest_factor(memory, seconds);
        let Some(agent) = self.law.agent.filter(|_| factor > 0.0 || !memory.earlier.is_empty()) else {
            return balance(&[concrete], self.stiffness, trial, grip);
        };
        let newest =
            Spring { softening: agent.softening, largest: memory.agent_largest, factor, anchor: *anchor };
        let solve = |springs: &[Spring<N>]| match agent.cures {
            Cures::Closed => balance(springs, self.stiffness, trial, grip),
            Cures::InPlace => {
                balance_about(&springs[..springs.len() - 1], newest, self.stiffness, trial, grip)
            }
        };
        if memory.earlier.is_empty() {
            return solve(&[concrete, newest]);
        }
        let earlier = memory.earlier.iter().enumerate().map(|(number, dose)| Spring {
            softening: agent.softening,
            largest: dose.largest,
            factor: agent.factor(number, dose.contact, dose.age + self.ageing_speed * seconds),
            anchor: resized(&dose.anchor),
        });
        solve(&Vec::from_iter([concrete].into_iter().chain(earlier).chain([newest])))
    }

    /// [`super::Agent::factor`] of the newest dose, after `seconds` more. One that cures in place carries nothing until
    /// it has set.
    pub(super) fn newest_factor(&self, memory: &Memory, seconds: f64) -> f64 {
        match (&self.law.agent, memory.contact) {
            (Some(agent), Some(contact)) if memory.set || agent.cures == Cures::Closed => {
                agent.factor(memory.earlier.len(), contact, memory.age + self.ageing_speed * seconds)
            }
            _ => 0.0,
        }
    }
}
