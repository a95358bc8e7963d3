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
    release: u32,
    in_place: u32,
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
    heals: u32,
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
            heals: law.agent.is_some().into(),
            padding: 0,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Memory {
    largest: f64,
    contact: f64,
    age: f64,
    agent_largest: f64,
    agent_opening: f64,
    agent_work: f64,
    released: u32,
    solid: u32,
}

impl From<law::Memory> for Memory {
    fn from(memory: law::Memory) -> Self {
        let law::Memory { largest, contact, age, set, agent_largest, agent_opening, agent_work } = memory;
        let (released, contact, solid) = (contact.is_some().into(), contact.unwrap_or(0.0), set.into());
        Self { largest, contact, age, agent_largest, agent_opening, agent_work, released, solid }
    }
}

impl From<Memory> for law::Memory {
    fn from(memory: Memory) -> Self {
        let Memory { largest, contact, age, agent_largest, agent_opening, agent_work, released, solid } =
            memory;
        let (contact, set) = ((released != 0).then_some(contact), solid != 0);
        Self { largest, contact, age, set, agent_largest, agent_opening, agent_work }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CrackPoint {
    pub problem: LocalProblem,
    pub memory: Memory,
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

/// The start of an `Updated`, before its two lists.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct History {
    memory: Memory,
    stored: f64,
    dissipated: f64,
    maturity: f64,
}

/// In 64-bit numbers.
pub const HISTORY_SIZE: usize = size_of::<History>() / size_of::<f64>();

impl From<History> for law::History {
    fn from(History { memory, stored, dissipated, maturity }: History) -> Self {
        Self { memory: memory.into(), stored, dissipated, maturity }
    }
}
