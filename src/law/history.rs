//! The traction update: what a crack point remembers, and the energy that it has taken.

use super::local::LocalProblem;
use super::modes::{family, norm};
use super::{Agent, Cures, Release};
use serde::{Deserialize, Serialize};

/// What one point remembers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    /// ζmx.
    pub largest: f64,
    /// α, once the agent is released.
    pub contact: Option<f64>,
    /// τ, in seconds at the reference temperature.
    pub age: f64,
    /// Whether the agent has become a solid.
    pub set: bool,
    /// ζhx.
    pub agent_largest: f64,
    /// The opening that the agent feels now.
    pub agent_opening: f64,
    /// ∫ α R H dζ.
    pub agent_work: f64,
}

impl Memory {
    pub fn has_opened(&self) -> bool {
        self.largest > 0.0
    }
}

/// A moment at which the history changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A requested step of this length begins. `release` marks the start of a release stage.
    Begin { seconds: f64, release: bool },
    /// An equilibrium is reached, this long after the last.
    Advance { seconds: f64 },
    /// The same on the way through a jump, whose states a real body passes in no time.
    Jump { seconds: f64 },
    /// A requested step ends.
    End,
}

impl Event {
    /// The time since the last equilibrium, if this is a new one.
    fn elapsed(self) -> Option<f64> {
        match self {
            Self::Advance { seconds } | Self::Jump { seconds } => Some(seconds),
            Self::Begin { .. } | Self::End => None,
        }
    }
}

/// A point after an event. Energies are for a unit of crack area.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct History {
    pub memory: Memory,
    pub stored: f64,
    /// Net of the energy that the agent brings as it cures.
    pub dissipated: f64,
    /// R.
    pub maturity: f64,
}

/// All points after an event. The openings and anchors have one value a mode.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histories {
    pub points: Vec<History>,
    pub openings: Vec<f64>,
    /// The openings at which an agent that cures in place has set.
    pub anchors: Vec<f64>,
}

impl LocalProblem {
    /// Solves the local problem for `trial`, and carries the memory and the anchor past `event`. Also gives ζ.
    pub fn update<const N: usize>(
        &self,
        mut memory: Memory,
        anchor: &mut [f64; N],
        trial: &[f64; N],
        event: Event,
    ) -> (History, [f64; N]) {
        let opening = self.solve(&memory, anchor, trial, event.elapsed().unwrap_or(0.0)).opening;
        let (z, before) = (norm(&opening), memory.largest);
        if event.elapsed().is_some() {
            memory.largest = memory.largest.max(z);
        }
        let concrete = self.law.concrete;
        let (mut stored, mut dissipated) =
            (concrete.stored(z, memory.largest), concrete.dissipated(memory.largest));
        let mut maturity = 0.0;
        if let Some(agent) = &self.law.agent {
            let felt = if agent.cures == Cures::InPlace { gain(&opening, anchor) } else { z };
            let was_set = memory.set;
            self.heal(agent, &mut memory, felt, event);
            if agent.release == Release::AtThreshold {
                self.release_at_threshold(agent, &mut memory, before, event);
            }
            // Fluid agent has no memory: unloading a freshly filled crack would otherwise use it up.
            if memory.set
                && (was_set || agent.cures == Cures::Closed)
                && !matches!(event, Event::Begin { .. })
            {
                memory.agent_largest = memory.agent_largest.max(felt);
            }
            if agent.cures == Cures::InPlace && memory.set && !was_set {
                (*anchor, memory.agent_opening) = (opening, 0.0);
            }
            let held = self.agent_factor(agent, &memory, 0.0)
                * agent.softening.stored(memory.agent_opening, memory.agent_largest);
            stored += held;
            dissipated += memory.agent_work - held;
            maturity = agent.maturity(memory.age);
        }
        (History { memory, stored, dissipated, maturity }, opening)
    }

    /// The largest traction that the point can still carry.
    pub fn strength_left(&self, memory: &Memory) -> f64 {
        let healed = |agent: Agent| {
            self.agent_factor(&agent, memory, 0.0) * agent.softening.envelope(memory.agent_largest).0
        };
        self.law.concrete.envelope(memory.largest).0 + self.law.agent.map_or(0.0, healed)
    }

    /// How near the point is to further damage under this tensile traction: 1 on an envelope, and 0 when unloaded.
    pub fn nearness(&self, memory: &Memory, opening: &[f64], traction: &[f64]) -> f64 {
        if !memory.has_opened() {
            return norm(traction) / self.law.stress_scale();
        }
        let agent =
            if memory.agent_largest > 0.0 { memory.agent_opening / memory.agent_largest } else { 0.0 };
        agent.max(norm(opening) / memory.largest)
    }

    /// Releases, ages and sets the agent. `felt` is the opening that it resists.
    fn heal(&self, agent: &Agent, memory: &mut Memory, felt: f64, event: Event) {
        let due = match event {
            Event::Begin { release, .. } => release && agent.release == Release::Staged,
            Event::Advance { .. } | Event::Jump { .. } => false,
            Event::End => agent.release == Release::Automatic,
        };
        if due && memory.contact.is_none() && memory.largest > 0.0 {
            let traction_left = self.law.concrete.share_left(memory.largest);
            memory.contact = (traction_left <= agent.threshold).then(|| agent.contact_factor(traction_left));
        }
        let sets_within = |memory: &Memory, seconds: f64| {
            memory.contact.is_some()
                && agent.maturity(memory.age + self.ageing_speed * seconds) >= Agent::SETS_AT
        };
        match event {
            Event::Begin { seconds, .. } if agent.cures == Cures::InPlace => {
                memory.set |= sets_within(memory, seconds)
            }
            Event::End if agent.cures == Cures::Closed => memory.set |= sets_within(memory, 0.0),
            Event::Advance { seconds } | Event::Jump { seconds } if memory.contact.is_some() => {
                let potential = |opening: f64| agent.softening.potential(opening, memory.agent_largest);
                let factor =
                    0.5 * (self.agent_factor(agent, memory, 0.0) + self.agent_factor(agent, memory, seconds));
                memory.agent_work += factor * (potential(felt) - potential(memory.agent_opening));
                memory.age += self.ageing_speed * seconds;
            }
            _ => {}
        }
        memory.agent_opening = felt;
    }

    /// Releases and sets the agent within a move from the largest opening `before`, and not at the end of its step.
    ///
    /// α is that of the threshold, unless a jump has gone past it. The age counts from when the traction passed it.
    fn release_at_threshold(&self, agent: &Agent, memory: &mut Memory, before: f64, event: Event) {
        if matches!(event, Event::Begin { .. } | Event::Jump { .. }) {
            return;
        }
        let [then, now] = [before, memory.largest].map(|opening| self.law.concrete.share_left(opening));
        if memory.contact.is_none() && memory.has_opened() && now <= agent.threshold {
            let since = if then > agent.threshold { (agent.threshold - now) / (then - now) } else { 1.0 };
            memory.contact = Some(agent.contact_factor(then.min(agent.threshold)));
            memory.age = since * self.ageing_speed * event.elapsed().unwrap_or(0.0);
        }
        memory.set |= memory.contact.is_some() && agent.maturity(memory.age) >= Agent::SETS_AT;
    }
}

/// Length of the opening gained since `anchor`. Closing is no gain.
fn gain<const N: usize>(opening: &[f64; N], anchor: &[f64; N]) -> f64 {
    let gained: [f64; N] = std::array::from_fn(|mode| {
        let change = opening[mode] - anchor[mode];
        if family(N, mode) == 0 { change.max(0.0) } else { change }
    });
    norm(&gained)
}
