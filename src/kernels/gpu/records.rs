//! A crack point as the shaders see it. Each record has the layout of the WGSL struct of the same name.

use crate::law::{self, Cures, Curve, Release};
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Softening {
    strength: f64,
    energy: f64,
    curve: u32,
    padding: u32,
}

impl From<law::Softening> for Softening {
    fn from(law::Softening { curve, strength, energy }: law::Softening) -> Self {
        let curve = match curve {
            Curve::Exponential => 0,
            Curve::Linear => 1,
            Curve::Bilinear => 2,
            Curve::Hyperbolic => 3,
        };
        Self { strength, energy, curve, padding: 0 }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Agent {
    softening: Softening,
    rate: f64,
    threshold: f64,
    contact: f64,
    fade: f64,
    release: u32,
    in_place: u32,
    doses: u32,
    padding: u32,
}

impl From<law::Agent> for Agent {
    fn from(agent: law::Agent) -> Self {
        Self {
            softening: agent.softening.into(),
            rate: agent.rate,
            threshold: agent.threshold,
            contact: agent.contact,
            release: match agent.release {
                Release::Automatic => 0,
                Release::Staged => 1,
                Release::AtThreshold => 2,
            },
            in_place: (agent.cures == Cures::InPlace).into(),
            fade: agent.fade,
            doses: agent.doses as u32,
            padding: 0,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LocalProblem {
    stiffness: [f64; 3],
    ageing_speed: f64,
    concrete: Softening,
    agent: Agent,
    friction: f64,
    keyed: u32,
    padding: u32,
}

impl From<&law::LocalProblem> for LocalProblem {
    fn from(problem: &law::LocalProblem) -> Self {
        let law::LocalProblem { law, stiffness, ageing_speed } = *problem;
        let concrete = law.concrete.into();
        Self {
            stiffness,
            ageing_speed,
            concrete,
            // A missing agent still gets a valid curve, so that nothing divides by zero.
            agent: law.agent.map_or(Agent { softening: concrete, ..Agent::zeroed() }, Agent::from),
            friction: if law.rubs() { law.friction_limit(-1.0) } else { 0.0 },
            keyed: law.keyed.into(),
            padding: 0,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Memory {
    largest: f64,
    contact: f64,
    age: f64,
    agent_largest: f64,
    agent_opening: f64,
    agent_work: f64,
    rubbing: law::Rubbing,
    released: u32,
    solid: u32,
}

impl From<&law::Memory> for Memory {
    fn from(memory: &law::Memory) -> Self {
        let law::Memory { largest, age, agent_largest, agent_opening, agent_work, rubbing, .. } = *memory;
        let (released, contact, solid) =
            (memory.released() as u32, memory.contact.unwrap_or(0.0), memory.set.into());
        Self { largest, contact, age, agent_largest, agent_opening, agent_work, rubbing, released, solid }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Event {
    seconds: f64,
    kind: u32,
    release: u32,
}

impl From<law::Event> for Event {
    fn from(event: law::Event) -> Self {
        match event {
            law::Event::Begin { seconds, release } => Self { seconds, kind: 0, release: release.into() },
            law::Event::Advance { seconds } => Self { seconds, kind: 1, release: 1 },
            law::Event::Jump { seconds } => Self { seconds, kind: 1, release: 0 },
            law::Event::End => Self { seconds: 0.0, kind: 2, release: 0 },
        }
    }
}

/// The start of a `History`, before its lists.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct History {
    memory: Memory,
    stored: f64,
    dissipated: f64,
    maturity: f64,
}

impl From<&law::History> for History {
    fn from(history: &law::History) -> Self {
        let law::History { ref memory, stored, dissipated, maturity } = *history;
        Self { memory: memory.into(), stored, dissipated, maturity }
    }
}

/// A record's size in 64-bit numbers.
pub const fn numbers_in<Record>() -> usize {
    size_of::<Record>() / size_of::<f64>()
}

impl History {
    /// `doses` are the records that follow it, used or not.
    pub fn with(self, doses: &[law::Dose]) -> law::History {
        let Self { memory, stored, dissipated, maturity } = self;
        let Memory {
            largest,
            contact,
            age,
            agent_largest,
            agent_opening,
            agent_work,
            rubbing,
            released,
            solid,
        } = memory;
        let (contact, set) = ((released != 0).then_some(contact), solid != 0);
        let earlier = doses[..released.saturating_sub(1) as usize].to_vec();
        let memory = law::Memory {
            largest,
            contact,
            age,
            set,
            agent_largest,
            agent_opening,
            agent_work,
            earlier,
            rubbing,
        };
        law::History { memory, stored, dissipated, maturity }
    }
}
