//! A manufactured solution of the local problem on every branch.
//!
//! Each case chooses the opening ζ and the history, and takes the trial traction from τ = g ζ + Teq(z) ζ/z.

use super::{CONCRETE, CURVES, HOUR, STIFFNESS, UNIT_OPENING};
use crate::law::modes::{family, modes_a_family, norm};
use crate::law::{Agent, CELL_MODES, CohesiveLaw, Cures, LocalProblem, Memory, Release, Softening};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Faces {
    Shut,
    Apart,
    /// Of a `consistent` cell: two Gauss points are open, and two are pressed together.
    PartlyClosed,
    /// Pressed together everywhere, and sliding.
    Sliding,
    /// Apart, with no sliding.
    Square,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Path {
    Envelope,
    Secant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Healing {
    Absent,
    Unreleased(Release),
    Fluid(Cures),
    Set(Path),
    /// Set in place, and opened further.
    Gaining(Path),
    /// Set in place, and since then closed somewhat while it slides on.
    Closing(Path),
    /// Set in place, and strong enough to allow no gain.
    Holding,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub faces: Faces,
    pub concrete: Path,
    pub healing: Healing,
    /// z ft/Gf.
    pub size: f64,
}

#[derive(Clone, Debug)]
pub struct Case<const N: usize> {
    pub branch: Branch,
    pub problem: LocalProblem,
    pub memory: Memory,
    pub anchor: [f64; N],
    pub trial: [f64; N],
    /// The exact answer, [`SECONDS`] after the history.
    pub opening: [f64; N],
}

pub const SECONDS: f64 = 0.1 * HOUR;
const CONTACT: f64 = 0.8;
const AGEING_SPEED: f64 = 0.7;

/// Between them, these lie on every straight piece of the concrete's curves and of the agent's.
const SIZES: [f64; 4] = [0.5, 1.3, 2.7, 7.0];

fn branches(modes: usize) -> Vec<Branch> {
    use {Faces::*, Healing::*, Path::*};
    let mut healings = vec![Absent, Holding];
    healings.extend([Release::Automatic, Release::Staged, Release::AtThreshold].map(Unreleased));
    healings.extend([Cures::Closed, Cures::InPlace].map(Fluid));
    healings
        .extend([Envelope, Secant].into_iter().flat_map(|path| [Set(path), Gaining(path), Closing(path)]));
    let mut branches = vec![
        Branch { faces: Shut, concrete: Envelope, healing: Absent, size: 1.0 },
        // Fresh agent holds an old crack shut.
        Branch { faces: Shut, concrete: Secant, healing: Fluid(Cures::Closed), size: 1.0 },
    ];
    for faces in [Apart, Sliding, Square].into_iter().chain((modes == CELL_MODES).then_some(PartlyClosed)) {
        // With no sliding, closing leaves the agent nothing to resist.
        for &healing in healings.iter().filter(|healing| !(faces == Square && matches!(healing, Closing(_))))
        {
            for concrete in [Envelope, Secant] {
                branches.extend(SIZES.map(|size| Branch { faces, concrete, healing, size }));
            }
        }
    }
    branches
}

/// Every branch, with every curve, for a point of `N` modes.
pub fn cases<const N: usize>() -> Vec<Case<N>> {
    let mut cases = Vec::new();
    for (index, curve) in CURVES.into_iter().enumerate() {
        for branch in branches(N) {
            let mut agent = branch.agent();
            agent.iter_mut().for_each(|agent| agent.softening.curve = CURVES[(index + 1) % 4]);
            let law = CohesiveLaw { agent, ..CohesiveLaw::plain(Softening { curve, ..CONCRETE }) };
            for stiffness in [STIFFNESS, [0.4e12; 3]] {
                cases.push(branch.case(LocalProblem { law, stiffness, ageing_speed: AGEING_SPEED }));
            }
        }
    }
    cases
}

/// The part of the opening that the agent resists.
pub fn gained<const N: usize>(opening: &[f64; N], anchor: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|mode| {
        let change = opening[mode] - anchor[mode];
        if family(N, mode) == 0 { change.max(0.0) } else { change }
    })
}

impl Path {
    /// A largest opening that puts `opening` on this path.
    fn largest(self, opening: f64) -> f64 {
        opening * if self == Self::Envelope { 0.9 } else { 1.2 }
    }
}

/// T/ζ.
fn secant(law: Softening, opening: f64, largest: f64) -> f64 {
    law.envelope(opening.max(largest)).0 / opening.max(largest)
}

impl Branch {
    fn agent(self) -> Option<Agent> {
        let agent = Agent::of_the_paper();
        match self.healing {
            Healing::Absent => None,
            Healing::Unreleased(release) => Some(Agent { release, contact: 1.7, ..agent }),
            Healing::Fluid(cures) => Some(Agent { cures, ..agent }),
            Healing::Set(_) => Some(agent),
            _ => Some(Agent { cures: Cures::InPlace, ..agent }),
        }
    }

    /// The direction of the opening.
    fn heading<const N: usize>(self) -> [f64; N] {
        let mut heading = [0.9, 0.6, 0.8, 0.5, 0.4, -0.7, 0.3, 0.5, 0.2, -0.1, 0.15];
        match self.faces {
            Faces::Shut | Faces::Apart => {}
            Faces::PartlyClosed => heading[1..3].fill(0.0),
            Faces::Sliding => heading[..modes_a_family(N)].fill(0.0),
            Faces::Square => heading[modes_a_family(N)..].fill(0.0),
        }
        std::array::from_fn(|mode| heading[mode] / norm(&heading[..N]))
    }

    fn memory(self, z: f64) -> Memory {
        let concrete = Memory { largest: self.concrete.largest(z), ..Memory::default() };
        let released = Memory { contact: Some(CONTACT), ..concrete.clone() };
        match self.healing {
            Healing::Absent if self.faces == Faces::Shut => Memory::default(),
            Healing::Absent | Healing::Unreleased(_) => concrete,
            Healing::Fluid(_) => Memory { age: 0.3 * HOUR, ..released },
            _ => Memory { age: 10.0 * HOUR, set: true, agent_work: 2.0, ..released },
        }
    }

    fn anchor<const N: usize>(self, opening: &[f64; N]) -> [f64; N] {
        std::array::from_fn(|mode| match self.healing {
            Healing::Holding => opening[mode],
            Healing::Closing(_) if family(N, mode) == 0 => 1.1 * opening[mode] + 0.01 * UNIT_OPENING,
            Healing::Gaining(_) | Healing::Closing(_) => (0.3 + 0.03 * mode as f64) * opening[mode],
            _ => 0.0,
        })
    }

    /// The traction of the concrete and agent. Gives the agent the memory that puts it on its path.
    fn traction<const N: usize>(
        self,
        law: CohesiveLaw,
        memory: &mut Memory,
        heading: &[f64; N],
        z: f64,
        anchor: &[f64; N],
    ) -> [f64; N] {
        let opening = heading.map(|component| z * component);
        let gain = gained(&opening, anchor);
        let strong =
            |agent: Agent| CONTACT * (1.0 - (-agent.rate * (memory.age + AGEING_SPEED * SECONDS)).exp());
        let (agent, factor) = law.agent.map_or((law.concrete, 0.0), |agent| (agent.softening, strong(agent)));
        let healed = match self.healing {
            Healing::Absent if self.faces == Faces::Shut => {
                heading.map(|part| 0.95 * law.concrete.strength * part)
            }
            Healing::Absent | Healing::Unreleased(_) | Healing::Fluid(Cures::InPlace) => [0.0; N],
            _ if z == 0.0 || self.healing == Healing::Holding => {
                heading.map(|part| 0.9 * factor * agent.strength * part)
            }
            Healing::Set(path) | Healing::Gaining(path) | Healing::Closing(path) => {
                memory.agent_largest = path.largest(norm(&gain));
                memory.agent_opening = 0.7 * memory.agent_largest;
                gain.map(|part| factor * secant(agent, norm(&gain), memory.agent_largest) * part)
            }
            _ => gain.map(|part| factor * secant(agent, z, 0.0) * part),
        };
        let concrete = if z > 0.0 { secant(law.concrete, z, memory.largest) } else { 0.0 };
        std::array::from_fn(|mode| concrete * opening[mode] + healed[mode])
    }

    fn case<const N: usize>(self, problem: LocalProblem) -> Case<N> {
        let (size, heading) = (self.size * UNIT_OPENING, self.heading::<N>());
        let z = if self.faces == Faces::Shut { 0.0 } else { size };
        let (opening, mut memory) = (heading.map(|component| z * component), self.memory(size));
        let anchor = self.anchor(&opening);
        let traction = self.traction(problem.law, &mut memory, &heading, z, &anchor);
        let trial = std::array::from_fn(|mode| {
            let contact = if family(N, mode) == 0 && heading[mode] == 0.0 { -5e6 } else { 0.0 };
            problem.stiffness[family(N, mode)] * opening[mode] + traction[mode] + contact
        });
        Case { branch: self, problem, memory, anchor, trial, opening }
    }
}
