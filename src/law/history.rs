//! The traction update: what a crack point remembers, and the energy that it has taken.

use super::local::LocalProblem;
use super::modes::{gain, norm, resized};
use super::{Agent, Cures, Release};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// What one point remembers. The fields of the agent are those of its newest dose.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    /// ∫ α R H dζ, of all doses.
    pub agent_work: f64,
    /// The doses before the newest, oldest first. They have all set, and softened.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier: Vec<Dose>,
    #[serde(default, skip_serializing_if = "Rubbing::is_unused")]
    pub rubbing: Rubbing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub struct Dose {
    /// α.
    pub contact: f64,
    pub age: f64,
    /// The largest opening that it has felt, and the present one.
    pub largest: f64,
    pub opening: f64,
    /// The opening at which it is free of stress.
    pub anchor: [f64; 3],
}

/// What friction remembers of the last equilibrium.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub struct Rubbing {
    /// ζ₀: the modes, with zero for the opening.
    pub from: [f64; 3],
    /// b = μ p/β.
    pub limit: f64,
    /// ∫ b |dζt|.
    pub work: f64,
}

impl Rubbing {
    fn is_unused(&self) -> bool {
        *self == Self::default()
    }

    fn slide_to(&mut self, opening: &[f64], limit: f64) {
        let to = [0.0, opening[1], opening.get(2).copied().unwrap_or(0.0)];
        let work = self.work + 0.5 * (self.limit + limit) * norm(&gain(&to, &self.from));
        *self = Self { from: to, limit, work };
    }
}

impl Memory {
    pub fn has_opened(&self) -> bool {
        self.largest > 0.0
    }

    /// How many doses have been released.
    pub fn released(&self) -> usize {
        self.earlier.len() + usize::from(self.contact.is_some())
    }

    /// Those doses, oldest first, given the anchor of the newest.
    pub(super) fn doses(&self, anchor: &[f64]) -> impl Iterator<Item = Dose> {
        self.earlier.iter().copied().chain(self.newest(anchor))
    }

    fn newest(&self, anchor: &[f64]) -> Option<Dose> {
        let (age, largest, opening) = (self.age, self.agent_largest, self.agent_opening);
        self.contact.map(|contact| Dose { contact, age, largest, opening, anchor: resized(anchor) })
    }

    fn release(&mut self, contact: f64, age: f64, anchor: &[f64]) {
        self.earlier.extend(self.newest(anchor));
        (self.contact, self.age, self.set, self.agent_largest) = (Some(contact), age, false, 0.0);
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
    pub fn elapsed(self) -> Option<f64> {
        match self {
            Self::Advance { seconds } | Self::Jump { seconds } => Some(seconds),
            Self::Begin { .. } | Self::End => None,
        }
    }
}

/// A point after an event. Energies are for a unit of crack area.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    pub memory: Memory,
    pub stored: f64,
    /// Net of the energy that the agent brings as it cures.
    pub dissipated: f64,
    /// R of the newest dose.
    pub maturity: f64,
}

/// All points after an event. The openings and anchors have one value a mode.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histories {
    pub points: Vec<History>,
    pub openings: Vec<f64>,
    /// The openings at which the newest dose of an agent that cures in place has set.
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
        let (z, before) = (norm(&opening), self.softened(&memory));
        if event.elapsed().is_some() {
            memory.largest = memory.largest.max(z);
            if self.law.rubs() {
                memory.rubbing.slide_to(&opening, self.law.friction_limit(trial[0]));
            }
        }
        let concrete = self.law.concrete;
        let mut stored = concrete.stored(z, memory.largest);
        let (mut dissipated, mut maturity) = (concrete.dissipated(memory.largest) + memory.rubbing.work, 0.0);
        if let Some(agent) = &self.law.agent {
            self.heal(agent, &mut memory, (&opening, anchor), before, event);
            let earlier = memory.earlier.iter().enumerate().map(|(number, dose)| {
                agent.factor(number, dose.contact, dose.age)
                    * agent.softening.stored(dose.opening, dose.largest)
            });
            let newest = agent.softening.stored(memory.agent_opening, memory.agent_largest);
            let held = self.newest_factor(&memory, 0.0) * newest + earlier.sum::<f64>();
            stored += held;
            dissipated += memory.agent_work - held;
            maturity = agent.maturity(memory.age);
        }
        (History { memory, stored, dissipated, maturity }, opening)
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

    /// The share of its strength that is left to what keeps the next dose back: the concrete, or else the newest dose.
    /// None if that has not yet opened, or no dose is left.
    fn softened(&self, memory: &Memory) -> Option<f64> {
        let agent = self.law.agent.as_ref().filter(|agent| memory.released() < agent.doses)?;
        let (softening, largest) = match memory.contact {
            None => (self.law.concrete, memory.largest),
            Some(_) => (agent.softening, memory.agent_largest),
        };
        (largest > 0.0).then(|| softening.share_left(largest))
    }

    /// Releases, ages and sets the agent. `before` is [`Self::softened`] before the event.
    fn heal<const N: usize>(
        &self,
        agent: &Agent,
        memory: &mut Memory,
        (opening, anchor): (&[f64; N], &mut [f64; N]),
        before: Option<f64>,
        event: Event,
    ) {
        let is_tested = match event {
            Event::Begin { release, .. } => release && agent.release == Release::Staged,
            Event::Advance { .. } | Event::Jump { .. } => false,
            Event::End => agent.release == Release::Automatic,
        };
        if let Some(left) = before.filter(|&left| is_tested && left <= agent.threshold) {
            memory.release(agent.contact_factor(left), 0.0, anchor);
        }
        let felt = norm(&gain(opening, anchor));
        if let Some(seconds) = event.elapsed() {
            self.strain_and_age(agent, memory, (opening, felt), seconds);
        }
        memory.agent_opening = felt;
        // Fluid agent has no memory: unloading a freshly filled crack would otherwise use it up.
        if memory.set && !matches!(event, Event::Begin { .. }) {
            memory.agent_largest = memory.agent_largest.max(felt);
        }

        // α is that of the threshold, unless a jump has gone past it. The age counts from when the traction passed it.
        let is_watched =
            agent.release == Release::AtThreshold && matches!(event, Event::Advance { .. } | Event::End);
        if is_watched && let Some(now) = self.softened(memory).filter(|&now| now <= agent.threshold) {
            let is_whole = memory.contact.is_some() || self.law.concrete.strength > 0.0;
            let then = before.unwrap_or(f64::from(is_whole));
            let since = if then > agent.threshold { (agent.threshold - now) / (then - now) } else { 1.0 };
            let age = since * self.ageing_speed * event.elapsed().unwrap_or(0.0);
            memory.release(agent.contact_factor(then.min(agent.threshold)), age, anchor);
        }

        let sets_within = match (event, agent.cures) {
            (Event::Begin { seconds, .. }, Cures::InPlace) => Some(seconds),
            (Event::End, Cures::Closed) => Some(0.0),
            _ => is_watched.then_some(0.0),
        };
        let sets = |seconds: f64| agent.maturity(memory.age + self.ageing_speed * seconds) >= Agent::SETS_AT;
        if memory.contact.is_some() && !memory.set && sets_within.is_some_and(sets) {
            memory.set = true;
            match agent.cures {
                Cures::Closed => memory.agent_largest = felt,
                Cures::InPlace => (*anchor, memory.agent_opening) = (*opening, 0.0),
            }
        }
    }

    /// Does the work of a move on each dose. The newest has then `felt` this opening.
    fn strain_and_age(
        &self,
        agent: &Agent,
        memory: &mut Memory,
        (opening, felt): (&[f64], f64),
        seconds: f64,
    ) {
        let older = self.ageing_speed * seconds;
        let work = |from: f64, to: f64, largest: f64| {
            agent.softening.potential(to, largest) - agent.softening.potential(from, largest)
        };
        if memory.contact.is_some() {
            let factor = 0.5 * (self.newest_factor(memory, 0.0) + self.newest_factor(memory, seconds));
            memory.agent_work += factor * work(memory.agent_opening, felt, memory.agent_largest);
            memory.age += older;
        }
        for (number, dose) in memory.earlier.iter_mut().enumerate() {
            let felt = norm(&gain(&resized(opening), &dose.anchor));
            let factors = [dose.age, dose.age + older].map(|age| agent.factor(number, dose.contact, age));
            memory.agent_work += 0.5 * (factors[0] + factors[1]) * work(dose.opening, felt, dose.largest);
            *dose = Dose { age: dose.age + older, largest: dose.largest.max(felt), opening: felt, ..*dose };
        }
    }
}
