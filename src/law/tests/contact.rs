//! Manufactured solutions with friction, keys and several doses.
//!
//! Each case chooses the opening and the history, and sums the tractions of the concrete, the doses and friction.

use super::branches::{Branch, Case, Faces, Healing, Path, SECONDS, gained};
use super::{CONCRETE, CURVES, HOUR, UNIT_OPENING};
use crate::law::modes::{add_scaled, norm, resized};
use crate::law::{Agent, CohesiveLaw, Cures, Dose, LocalProblem, Memory, Rubbing, Softening};

const STIFFNESS: f64 = 0.9e12;
const PRESSURE: f64 = 4e6;
const FRICTION: f64 = 0.7;
const BETA: f64 = 1.3;
const FADE: f64 = 0.8;
const CONTACT: f64 = 0.9;
const AGE: f64 = 9.0 * HOUR;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    Stick,
    Slip,
    /// Slides back toward where it started.
    Reversal,
    /// In a solid, slides on at an angle.
    Turn,
    Open,
    /// Open, but less than where the doses have set.
    Closing,
    Keyed,
}

/// Of the newest dose.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Newest {
    Giving,
    /// It has never given way, and stops the faces at its anchor.
    Holding,
    /// Just released.
    Fresh,
}

/// The traction of a law, for an opening that puts it on this path. Also gives its largest opening.
fn traction<const N: usize>(law: Softening, gain: [f64; N], path: Path) -> ([f64; N], f64) {
    let (z, largest) = (norm(&gain), norm(&gain) * if path == Path::Envelope { 0.9 } else { 1.2 });
    if z == 0.0 {
        return ([0.0; N], UNIT_OPENING);
    }
    (gain.map(|part| law.envelope(z.max(largest)).0 / z.max(largest) * part), largest)
}

fn case<const N: usize>(law: CohesiveLaw, motion: Motion, path: Path, newest: Newest, size: f64) -> Case<N> {
    let law = CohesiveLaw { keyed: motion == Motion::Keyed, ..law };
    let heading = match motion {
        Motion::Open | Motion::Closing => [0.6, 0.7, -0.4],
        Motion::Keyed => [1.0, 0.0, 0.0],
        _ => [0.0, 0.9, -0.45],
    };
    let opening: [f64; N] = resized(&heading.map(|part| size * UNIT_OPENING * part));
    let scaled =
        |factors: [f64; 3]| -> [f64; N] { std::array::from_fn(|mode| factors[mode] * opening[mode]) };
    let from = match motion {
        Motion::Stick => opening,
        Motion::Reversal => scaled([0.0, 1.1, 1.1]),
        Motion::Turn => scaled([0.0, 0.5, -0.4]),
        _ => scaled([0.0, 0.6, 0.6]),
    };
    let (mut trial, largest) = traction(law.concrete, opening, path);
    let mut memory = Memory {
        largest,
        rubbing: Rubbing { from: resized(&from), limit: 1e6, work: 3.0 },
        ..Memory::default()
    };
    let mut anchor = [0.0; N];
    for (agent, number) in
        law.agent.iter().flat_map(|agent| (0..agent.doses - 1).map(move |number| (agent, number)))
    {
        let is_newest = number + 2 == agent.doses;
        let factor = FADE.powi(number as i32) * CONTACT * (1.0 - (-agent.rate * (AGE + SECONDS)).exp());
        if agent.cures == Cures::InPlace {
            let (normal, share) = (if motion == Motion::Closing { 1.3 } else { 0.2 }, 0.25 * number as f64);
            anchor = scaled([normal + share, 0.1 + share, -0.3 + share]);
        }
        let (mut pull, mut largest) = traction(agent.softening, gained(&opening, &anchor), path);
        let (age, contact) = (AGE, CONTACT);
        if !is_newest {
            memory.earlier.push(Dose {
                contact,
                age,
                largest,
                opening: 0.7 * largest,
                anchor: resized(&anchor),
            });
        } else if newest == Newest::Fresh {
            (memory.contact, pull) = (Some(contact), [0.0; N]);
        } else {
            if newest == Newest::Holding {
                (anchor, largest) = (opening, 0.0);
                pull = opening.map(|part| 0.1 * agent.softening.strength * part / norm(&opening));
            }
            memory = Memory { contact: Some(contact), age, set: true, agent_largest: largest, ..memory };
        }
        add_scaled(&mut trial, factor, &pull);
    }
    add_scaled(&mut trial, STIFFNESS, &opening);
    let slip: [f64; N] = std::array::from_fn(|mode| opening[mode] - from[mode]);
    match motion {
        Motion::Open | Motion::Closing => {}
        Motion::Keyed => trial[1] = 9e6,
        Motion::Stick => (trial[0], trial[1]) = (-PRESSURE, trial[1] - 0.8 * FRICTION * PRESSURE / BETA),
        _ => {
            trial[0] = -PRESSURE;
            add_scaled(&mut trial, FRICTION * PRESSURE / BETA / norm(&slip), &slip);
        }
    }
    let branch = Branch { faces: Faces::Sliding, concrete: path, healing: Healing::Absent, size };
    Case { branch, problem: LocalProblem::new(law, [STIFFNESS; 3], None), memory, anchor, trial, opening }
}

/// A joint that has never moved: it holds up to its cohesion plus friction, and slides beyond.
fn virgin<const N: usize>(law: CohesiveLaw, sliding: f64) -> Case<N> {
    let mut case =
        case(CohesiveLaw { agent: None, ..law }, Motion::Slip, Path::Envelope, Newest::Giving, 1.0);
    let limit = law.concrete.envelope(sliding).0 + FRICTION * PRESSURE / BETA;
    (case.memory, case.opening) = (Memory::default(), resized(&[0.0, sliding]));
    case.trial =
        resized(&[-PRESSURE, if sliding > 0.0 { limit + STIFFNESS * sliding } else { 0.99 * limit }]);
    case
}

/// For a point of a section or a solid; a cell of `consistent` has none. One dose is left to release.
pub fn cases<const N: usize>() -> Vec<Case<N>> {
    use Motion::*;
    let mut cases = Vec::new();
    let concretes = CURVES.map(|curve| Softening { curve, ..CONCRETE });
    for concrete in
        concretes.into_iter().chain([Softening { strength: 0.0, energy: 0.0, ..CONCRETE }]).filter(|_| N <= 3)
    {
        let plain =
            CohesiveLaw { friction: Some(FRICTION), shear_weight: BETA, ..CohesiveLaw::plain(concrete) };
        cases.extend([0.0, 0.4 * UNIT_OPENING].map(|sliding| virgin(plain, sliding)));
        let mut laws = vec![(plain, Newest::Giving)];
        for doses in [2, 4] {
            let with = |cures| CohesiveLaw {
                agent: Some(Agent { cures, doses, fade: FADE, ..Agent::of_the_paper() }),
                ..plain
            };
            laws.push((with(Cures::Closed), Newest::Giving));
            laws.extend(
                [Newest::Giving, Newest::Holding, Newest::Fresh].map(|newest| (with(Cures::InPlace), newest)),
            );
        }
        for (law, newest) in laws {
            for motion in [Stick, Slip, Reversal, Turn, Open, Closing, Keyed] {
                for (path, size) in
                    [(Path::Envelope, 0.5), (Path::Secant, 0.5), (Path::Envelope, 2.7), (Path::Secant, 1.3)]
                {
                    cases.push(case(law, motion, path, newest, size));
                }
            }
        }
    }
    cases
}
