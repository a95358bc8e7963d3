//! The traction update: what a cracked cell remembers, and the energy that it has taken.

use super::embedded::{MODES, Modal, family, modal_dot};
use super::local::{Group, LocalProblem};
use crate::law::{Agent, Cures, Release};
use serde::{Deserialize, Serialize};

/// The memory of the Gauss points that share one opening.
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct History {
    /// `consistent` uses the first; `classic` has one a Gauss point.
    pub memories: [Memory; 4],
    /// The opening at which an agent that cures in place has set.
    pub anchor: Modal,
}

impl History {
    pub fn has_opened(&self) -> bool {
        self.memories.iter().any(|memory| memory.largest > 0.0)
    }
}

/// A moment at which the history changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A requested step of this length begins. `release` marks the start of a release stage.
    Begin { seconds: f64, release: bool },
    /// An equilibrium is reached, this long after the last.
    Advance { seconds: f64 },
    /// A requested step ends.
    End,
}

/// A cracked cell after an event. Energies are for a unit of crack area.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Updated {
    pub history: History,
    pub opening: Modal,
    pub stored: f64,
    /// Net of the energy that the agent brings as it cures.
    pub dissipated: f64,
    /// R, averaged over the cell.
    pub maturity: f64,
}

impl LocalProblem {
    /// Solves the local problem for `trial`, and carries the history past `event`.
    pub fn update(&self, history: &History, trial: &Modal, event: Event) -> Updated {
        let elapsed = if let Event::Advance { seconds } = event { seconds } else { 0.0 };
        let opening = self.solve(history, trial, elapsed).opening;
        let mut next = Updated { history: *history, opening, ..Updated::default() };
        let History { memories, anchor } = &mut next.history;
        for (group, memory) in self.groups().zip(memories) {
            let (own, share) = (group.pick(&opening), group.root_share * group.root_share);
            let z = modal_dot(&own, &own).sqrt();
            if matches!(event, Event::Advance { .. }) {
                memory.largest = memory.largest.max(z);
            }
            next.stored += share * self.law.concrete.stored(z, memory.largest);
            next.dissipated += share * self.law.concrete.dissipated(memory.largest);

            let Some(agent) = &self.law.agent else { continue };
            let felt = if agent.cures == Cures::InPlace { gain(&own, &group.pick(anchor)) } else { z };
            let was_set = memory.set;
            self.heal(agent, memory, felt, event);
            if agent.cures == Cures::InPlace && memory.set && !was_set {
                (0..MODES).filter(|&mode| group.holds(mode)).for_each(|mode| anchor[mode] = opening[mode]);
                memory.agent_opening = 0.0;
            }
            let stored = self.agent_factor(agent, memory, 0.0)
                * agent.softening.stored(memory.agent_opening, memory.agent_largest);
            next.stored += share * stored;
            next.dissipated += share * (memory.agent_work - stored);
            next.maturity += share * agent.maturity(memory.age);
        }
        next
    }

    /// The largest traction that the cell can still carry, as a share of the concrete's strength.
    pub fn strength_left(&self, history: &History) -> f64 {
        let strength = |memory: &Memory| {
            let healed = |agent: Agent| {
                self.agent_factor(&agent, memory, 0.0) * agent.softening.envelope(memory.agent_largest).0
            };
            self.law.concrete.envelope(memory.largest).0 + self.law.agent.map_or(0.0, healed)
        };
        self.groups().zip(&history.memories).map(|(_, memory)| strength(memory)).fold(0.0, f64::max)
            / self.law.concrete.strength
    }

    /// How near the cell is to further damage under this tensile traction: 1 on an envelope, and 0 when unloaded.
    pub fn nearness(&self, cell: &Updated, traction: &Modal) -> f64 {
        let length = |modal: Modal| modal_dot(&modal, &modal).sqrt();
        let of_group = |(group, memory): (Group, &Memory)| {
            if memory.largest == 0.0 {
                return length(group.pick(traction)) / self.law.concrete.strength;
            }
            let agent =
                if memory.agent_largest > 0.0 { memory.agent_opening / memory.agent_largest } else { 0.0 };
            agent.max(length(group.pick(&cell.opening)) / memory.largest)
        };
        self.groups().zip(&cell.history.memories).map(of_group).fold(0.0, f64::max)
    }

    /// Releases, ages and sets the agent. `felt` is the opening that it resists.
    fn heal(&self, agent: &Agent, memory: &mut Memory, felt: f64, event: Event) {
        let due = match event {
            Event::Begin { release, .. } => release && agent.release == Release::Staged,
            Event::Advance { .. } => false,
            Event::End => agent.release == Release::Automatic,
        };
        if due && memory.contact.is_none() && memory.largest > 0.0 {
            let traction_left = self.law.concrete.envelope(memory.largest).0 / self.law.concrete.strength;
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
            Event::Advance { seconds } if memory.contact.is_some() => {
                let potential = |opening: f64| agent.softening.potential(opening, memory.agent_largest);
                let factor =
                    0.5 * (self.agent_factor(agent, memory, 0.0) + self.agent_factor(agent, memory, seconds));
                memory.agent_work += factor * (potential(felt) - potential(memory.agent_opening));
                memory.age += self.ageing_speed * seconds;
            }
            _ => {}
        }
        memory.agent_opening = felt;
        // Fluid agent has no memory: unloading a freshly filled crack would otherwise use it up.
        if memory.set && !matches!(event, Event::Begin { .. }) {
            memory.agent_largest = memory.agent_largest.max(felt);
        }
    }
}

/// Length of the opening gained since `anchor`. Closing is no gain.
fn gain(opening: &Modal, anchor: &Modal) -> f64 {
    let gained: Modal = std::array::from_fn(|mode| {
        let change = opening[mode] - anchor[mode];
        if family(mode) == 0 { change.max(0.0) } else { change }
    });
    modal_dot(&gained, &gained).sqrt()
}
