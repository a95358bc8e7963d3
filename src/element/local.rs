//! The local problem: the opening at which a cell's stress balances its crack's traction.

use super::embedded::{MODES, Modal, ModalMatrix, family, modal_dot, modal_product};
use super::history::{History, Memory};
use super::{Embedded, Formulation};
use crate::law::{Agent, CohesiveLaw, Cures, Softening};

/// An opening this near its largest counts as on the envelope, so that rounding cannot pick the tangent.
const ON_ENVELOPE: f64 = 1.0 - 1e-9;

/// What the local problem needs of one cracked cell. It knows no mesh.
#[derive(Clone, Copy, Debug)]
pub struct LocalProblem {
    pub law: CohesiveLaw,
    pub formulation: Formulation,
    pub stiffness: [f64; 3],
    pub root_weights: [f64; 4],
    /// Age that the agent gains in a second, at the present temperature.
    pub ageing_speed: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    pub opening: Modal,
    /// dζ/dτ. It is symmetric.
    pub tangent: ModalMatrix,
}

/// Gauss points that share one opening z, and so one history.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// Root of the group's share of the cell's volume.
    pub root_share: f64,
    members: [bool; MODES],
}

impl Group {
    /// The group's own modes, scaled so that their length is its z.
    pub fn pick(&self, modal: &Modal) -> Modal {
        std::array::from_fn(|mode| if self.members[mode] { modal[mode] / self.root_share } else { 0.0 })
    }

    pub fn holds(&self, mode: usize) -> bool {
        self.members[mode]
    }
}

/// A softening law with its memory and a factor on its strength.
#[derive(Clone, Copy)]
struct Spring {
    softening: Softening,
    largest: f64,
    factor: f64,
}

/// Traction and slope of springs side by side.
fn pull(springs: &[Spring], opening: f64, envelope_from: f64) -> (f64, f64) {
    springs.iter().fold((0.0, 0.0), |(sum, slope_sum), spring| {
        let (traction, mut slope) = spring.softening.traction(opening, spring.largest);
        if opening < spring.largest && opening >= envelope_from * spring.largest {
            slope = spring.softening.envelope(opening).1;
        }
        (sum + spring.factor * traction, slope_sum + spring.factor * slope)
    })
}

impl LocalProblem {
    pub fn new(
        crack: &Embedded,
        law: CohesiveLaw,
        formulation: Formulation,
        temperature: Option<f64>,
    ) -> Self {
        let ageing_speed = law.agent.map_or(1.0, |agent| agent.ageing_speed(temperature));
        Self { law, formulation, stiffness: crack.stiffness, root_weights: crack.root_weights, ageing_speed }
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = Group> {
        let shared = self.formulation == Formulation::Consistent;
        (0..if shared { 1 } else { 4 }).map(move |q| Group {
            root_share: if shared { 1.0 } else { self.root_weights[q] },
            members: std::array::from_fn(|mode| shared || mode == q || mode == q + 4),
        })
    }

    /// α R after `seconds` more. An agent that cures in place carries nothing until it has set.
    pub(super) fn agent_factor(&self, agent: &Agent, memory: &Memory, seconds: f64) -> f64 {
        match memory.contact {
            Some(contact) if memory.set || agent.cures == Cures::Closed => {
                contact * agent.maturity(memory.age + self.ageing_speed * seconds)
            }
            _ => 0.0,
        }
    }

    /// The opening under the trial traction τ = M u, `seconds` after the state in `history`.
    pub fn solve(&self, history: &History, trial: &Modal, seconds: f64) -> Response {
        let mut response = Response::default();
        for (group, memory) in self.groups().zip(&history.memories) {
            let concrete = Spring { softening: self.law.concrete, largest: memory.largest, factor: 1.0 };
            let healed = self.law.agent.map(|agent| {
                let factor = self.agent_factor(&agent, memory, seconds);
                (Spring { softening: agent.softening, largest: memory.agent_largest, factor }, agent.cures)
            });
            let trial = group.pick(trial);
            let part = match healed.filter(|(spring, _)| spring.factor > 0.0) {
                None => balance(&[concrete], self.stiffness, &trial),
                Some((agent, Cures::Closed)) => balance(&[concrete, agent], self.stiffness, &trial),
                Some((agent, Cures::InPlace)) => {
                    balance_about(concrete, agent, self.stiffness, &trial, &group.pick(&history.anchor))
                }
            };
            for row in (0..MODES).filter(|&row| group.holds(row)) {
                response.opening[row] = group.root_share * part.opening[row];
                for column in (0..MODES).filter(|&column| group.holds(column)) {
                    response.tangent[row][column] = part.tangent[row][column];
                }
            }
        }
        response
    }
}

/// Solves Σi ai / (gi z + Teq(z))² = 1 for z; then ζ = c τ with ci = 1/(gi + Teq/z).
fn balance(springs: &[Spring], stiffness: [f64; 3], trial: &Modal) -> Response {
    // A closed crack carries compression in full.
    let free = |mode: usize| family(mode) > 0 || trial[mode] > 0.0;
    let mut squares = [0.0; 3];
    (0..MODES).filter(|&mode| free(mode)).for_each(|mode| squares[family(mode)] += trial[mode] * trial[mode]);
    let mut response = Response::default();
    if squares.iter().sum::<f64>().sqrt() <= pull(springs, 0.0, 1.0).0 {
        return response;
    }

    // Taken to the power −½ the balance is nearly linear in z.
    let excess = |z: f64| {
        let (traction, slope) = pull(springs, z, 1.0);
        let (mut sum, mut rate) = (0.0, 0.0);
        for i in 0..3 {
            let inverse = 1.0 / (stiffness[i] * z + traction);
            sum += squares[i] * inverse * inverse;
            rate += squares[i] * inverse * inverse * inverse * (stiffness[i] + slope);
        }
        let root = 1.0 / sum.sqrt();
        (root - 1.0, rate * root * root * root)
    };
    let (mut low, mut high) = (0.0, (0..3).map(|i| squares[i] / stiffness[i].powi(2)).sum::<f64>().sqrt());
    for kink in springs.iter().map(|spring| spring.largest) {
        if kink > low && kink < high {
            *(if excess(kink).0 < 0.0 { &mut low } else { &mut high }) = kink;
        }
    }
    let z = root(excess, low, high);

    let (traction, slope) = pull(springs, z, ON_ENVELOPE);
    let secant = traction / z;
    let (mut lean, mut firmness) = ([0.0; MODES], 0.0);
    for mode in (0..MODES).filter(|&mode| free(mode)) {
        let compliance = 1.0 / (stiffness[family(mode)] + secant);
        response.opening[mode] = compliance * trial[mode];
        response.tangent[mode][mode] = compliance;
        let heading = response.opening[mode] / z;
        lean[mode] = compliance * heading;
        firmness += (stiffness[family(mode)] + slope) * lean[mode] * heading;
    }
    add_outer(&mut response.tangent, (secant - slope) / firmness, &lean);
    response
}

/// The balance where the agent resists only the opening gained since `anchor`.
///
/// For a given secant of the concrete the gain is a problem of the plain kind, so one root lies inside another.
fn balance_about(
    concrete: Spring,
    agent: Spring,
    stiffness: [f64; 3],
    trial: &Modal,
    anchor: &Modal,
) -> Response {
    let with_secant = |secant: f64| {
        let stiffer = stiffness.map(|stiffness| stiffness + secant);
        let beyond: Modal = std::array::from_fn(|mode| trial[mode] - stiffer[family(mode)] * anchor[mode]);
        let mut response = balance(&[agent], stiffer, &beyond);
        for mode in 0..MODES {
            if family(mode) > 0 || beyond[mode] > 0.0 {
                response.opening[mode] += anchor[mode];
            } else if trial[mode] > 0.0 {
                // The set agent does not prop the crack open.
                response.opening[mode] = trial[mode] / stiffer[0];
                response.tangent[mode][mode] = 1.0 / stiffer[0];
            }
        }
        response
    };
    let length = |modal: &Modal| modal_dot(modal, modal).sqrt();
    let mut response = with_secant(pull(&[concrete], concrete.largest, 1.0).0 / concrete.largest);
    let mut z = length(&response.opening);
    if z > concrete.largest {
        let excess = |z: f64| {
            let (traction, slope) = pull(&[concrete], z, 1.0);
            let Response { opening, tangent } = with_secant(traction / z);
            let give = modal_dot(&opening, &modal_product(&tangent, &opening)) / length(&opening);
            (z - length(&opening), 1.0 + give * (slope - traction / z) / z)
        };
        let softest = stiffness[0].min(stiffness[1]).min(stiffness[2]);
        z = root(excess, concrete.largest, length(trial) / softest + length(anchor));
        response = with_secant(pull(&[concrete], z, 1.0).0 / z);
    }
    if z >= ON_ENVELOPE * concrete.largest {
        let (traction, slope) = pull(&[concrete], z, ON_ENVELOPE);
        let heading = response.opening.map(|opening| opening / z);
        let (lean, softening) = (modal_product(&response.tangent, &heading), traction / z - slope);
        add_outer(&mut response.tangent, softening / (1.0 - softening * modal_dot(&heading, &lean)), &lean);
    }
    response
}

/// Adds `factor` v vᵀ.
pub fn add_outer(matrix: &mut ModalMatrix, factor: f64, vector: &Modal) {
    for row in 0..MODES {
        (0..MODES).for_each(|column| matrix[row][column] += factor * vector[row] * vector[column]);
    }
}

/// Newton's method inside a bracket, for a function that is negative at `low` and not at `high`.
fn root(value_and_slope: impl Fn(f64) -> (f64, f64), mut low: f64, mut high: f64) -> f64 {
    let mut z = high;
    for _ in 0..100 {
        let (value, slope) = value_and_slope(z);
        *(if value < 0.0 { &mut low } else { &mut high }) = z;
        let next = z - value / slope;
        if (next - z).abs() <= 1e-14 * z {
            return next;
        }
        z = if next > low && next < high { next } else { 0.5 * (low + high) };
        if high - low <= 1e-14 * high {
            break;
        }
    }
    z
}
