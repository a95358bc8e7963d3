//! A cracked cell as the shaders see it. Each record has the layout of the WGSL struct of the same name.

use crate::element::{self, Formulation, MODES};
use crate::law::{self, Cures, Curve, Release};
use bytemuck::{Pod, Zeroable};

/// Four numbers for each family of modes.
pub type Modal = [f64; 12];

pub fn pad(modal: &element::Modal) -> Modal {
    std::array::from_fn(|mode| if mode < MODES { modal[mode] } else { 0.0 })
}

fn unpad(modal: &Modal) -> element::Modal {
    std::array::from_fn(|mode| modal[mode])
}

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
    staged: u32,
    in_place: u32,
}

impl From<law::Agent> for Agent {
    fn from(agent: law::Agent) -> Self {
        Self {
            softening: agent.softening.into(),
            rate: agent.rate,
            threshold: agent.threshold,
            contact: agent.contact,
            staged: (agent.release == Release::Staged).into(),
            in_place: (agent.cures == Cures::InPlace).into(),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LocalProblem {
    root_weights: [f64; 4],
    stiffness: [f64; 3],
    ageing_speed: f64,
    concrete: Softening,
    agent: Agent,
    heals: u32,
    classic: u32,
    padding: [u32; 2],
}

impl From<&element::LocalProblem> for LocalProblem {
    fn from(problem: &element::LocalProblem) -> Self {
        let element::LocalProblem { law, formulation, stiffness, root_weights, ageing_speed } = *problem;
        let concrete = law.concrete.into();
        Self {
            root_weights,
            stiffness,
            ageing_speed,
            concrete,
            // A missing agent still gets a valid curve, so that nothing divides by zero.
            agent: law.agent.map_or(Agent { softening: concrete, ..Agent::zeroed() }, Agent::from),
            heals: law.agent.is_some().into(),
            classic: (formulation == Formulation::Classic).into(),
            padding: [0; 2],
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
    released: u32,
    solid: u32,
}

impl From<element::Memory> for Memory {
    fn from(memory: element::Memory) -> Self {
        let element::Memory { largest, contact, age, set, agent_largest, agent_opening, agent_work } = memory;
        let (released, contact, solid) = (contact.is_some().into(), contact.unwrap_or(0.0), set.into());
        Self { largest, contact, age, agent_largest, agent_opening, agent_work, released, solid }
    }
}

impl From<Memory> for element::Memory {
    fn from(memory: Memory) -> Self {
        let Memory { largest, contact, age, agent_largest, agent_opening, agent_work, released, solid } =
            memory;
        let (contact, set) = ((released != 0).then_some(contact), solid != 0);
        Self { largest, contact, age, set, agent_largest, agent_opening, agent_work }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct History {
    anchor: Modal,
    memories: [Memory; 4],
}

impl From<&element::History> for History {
    fn from(history: &element::History) -> Self {
        Self { anchor: pad(&history.anchor), memories: history.memories.map(Memory::from) }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Crack {
    pub problem: LocalProblem,
    pub history: History,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Event {
    seconds: f64,
    kind: u32,
    release: u32,
}

impl From<element::Event> for Event {
    fn from(event: element::Event) -> Self {
        match event {
            element::Event::Begin { seconds, release } => Self { seconds, kind: 0, release: release.into() },
            element::Event::Advance { seconds } => Self { seconds, kind: 1, release: 0 },
            element::Event::End => Self { seconds: 0.0, kind: 2, release: 0 },
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Response {
    opening: Modal,
    tangent: [Modal; MODES],
}

impl From<&Response> for element::Response {
    fn from(response: &Response) -> Self {
        Self { opening: unpad(&response.opening), tangent: response.tangent.each_ref().map(unpad) }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Updated {
    history: History,
    opening: Modal,
    stored: f64,
    dissipated: f64,
    maturity: f64,
    padding: f64,
}

impl From<&Updated> for element::Updated {
    fn from(&Updated { history, opening, stored, dissipated, maturity, .. }: &Updated) -> Self {
        let history =
            element::History { memories: history.memories.map(Into::into), anchor: unpad(&history.anchor) };
        Self { history, opening: unpad(&opening), stored, dissipated, maturity }
    }
}
