//! The local problem: the opening ζ of a crack point under its trial traction τ, the root of t(ζ) + g ζ = τ.

use super::history::Memory;
use super::modes::{add_outer, family, inner, norm};
use super::{Agent, CohesiveLaw, Cures, Softening};

/// An opening this near its largest counts as on the envelope, so that rounding cannot pick the tangent.
const ON_ENVELOPE: f64 = 1.0 - 1e-9;

/// What the local problem needs of one crack point. It knows no mesh.
#[derive(Clone, Copy, Debug)]
pub struct LocalProblem {
    pub law: CohesiveLaw,
    /// g, for each family of modes.
    pub stiffness: [f64; 3],
    /// Age that the agent gains in a second, at the present temperature.
    pub ageing_speed: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Response<const N: usize> {
    pub opening: [f64; N],
    /// dζ/dτ. It is symmetric.
    pub tangent: [[f64; N]; N],
}

impl<const N: usize> Response<N> {
    const SHUT: Self = Self { opening: [0.0; N], tangent: [[0.0; N]; N] };

    fn tangent_times(&self, vector: &[f64; N]) -> [f64; N] {
        self.tangent.each_ref().map(|row| inner(row, vector))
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
    pub fn new(law: CohesiveLaw, stiffness: [f64; 3], temperature: Option<f64>) -> Self {
        Self { law, stiffness, ageing_speed: law.agent.map_or(1.0, |agent| agent.ageing_speed(temperature)) }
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

    /// The opening under the trial traction, `seconds` after the state in `memory`.
    ///
    /// `anchor` is the opening at which an agent that cures in place has set.
    pub fn solve<const N: usize>(
        &self,
        memory: &Memory,
        anchor: &[f64; N],
        trial: &[f64; N],
        seconds: f64,
    ) -> Response<N> {
        let concrete = Spring { softening: self.law.concrete, largest: memory.largest, factor: 1.0 };
        let healed = self.law.agent.map(|agent| {
            let factor = self.agent_factor(&agent, memory, seconds);
            (Spring { softening: agent.softening, largest: memory.agent_largest, factor }, agent.cures)
        });
        match healed.filter(|(spring, _)| spring.factor > 0.0) {
            None => balance(&[concrete], self.stiffness, trial),
            Some((agent, Cures::Closed)) => balance(&[concrete, agent], self.stiffness, trial),
            Some((agent, Cures::InPlace)) => balance_about(concrete, agent, self.stiffness, trial, anchor),
        }
    }
}

/// Solves Σi ai / (gi z + Teq(z))² = 1 for z; then ζ = c τ with ci = 1/(gi + Teq/z).
fn balance<const N: usize>(springs: &[Spring], stiffness: [f64; 3], trial: &[f64; N]) -> Response<N> {
    // A closed crack carries compression in full.
    let free = |mode: usize| family(N, mode) > 0 || trial[mode] > 0.0;
    let mut squares = [0.0; 3];
    (0..N).filter(|&mode| free(mode)).for_each(|mode| squares[family(N, mode)] += trial[mode] * trial[mode]);
    let mut response = Response::SHUT;
    if squares.iter().sum::<f64>().sqrt() <= pull(springs, 0.0, 1.0).0 {
        return response;
    }

    // Taken to the power −½ the balance is nearly linear in z.
    let excess = |z: f64| {
        let (traction, slope) = pull(springs, z, 1.0);
        let (mut sum, mut rate) = (0.0, 0.0);
        for i in 0..=family(N, N - 1) {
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
    let (mut yielding, mut denominator) = ([0.0; N], 0.0);
    for mode in (0..N).filter(|&mode| free(mode)) {
        let compliance = 1.0 / (stiffness[family(N, mode)] + secant);
        response.opening[mode] = compliance * trial[mode];
        response.tangent[mode][mode] = compliance;
        let heading = response.opening[mode] / z;
        yielding[mode] = compliance * heading;
        denominator += (stiffness[family(N, mode)] + slope) * yielding[mode] * heading;
    }
    add_outer(response.tangent.as_flattened_mut(), (secant - slope) / denominator, &yielding);
    response
}

/// The balance where the agent resists only the opening gained since `anchor`.
///
/// For a given secant of the concrete the gain is a problem of the plain kind, so one root lies inside another.
fn balance_about<const N: usize>(
    concrete: Spring,
    agent: Spring,
    stiffness: [f64; 3],
    trial: &[f64; N],
    anchor: &[f64; N],
) -> Response<N> {
    let with_secant = |secant: f64| {
        let stiffer = stiffness.map(|stiffness| stiffness + secant);
        let beyond: [f64; N] =
            std::array::from_fn(|mode| trial[mode] - stiffer[family(N, mode)] * anchor[mode]);
        let mut response = balance(&[agent], stiffer, &beyond);
        for mode in 0..N {
            if family(N, mode) > 0 || beyond[mode] > 0.0 {
                response.opening[mode] += anchor[mode];
            } else if trial[mode] > 0.0 {
                // The set agent does not prop the crack open.
                response.opening[mode] = trial[mode] / stiffer[0];
                response.tangent[mode][mode] = 1.0 / stiffer[0];
            }
        }
        response
    };
    let mut response = with_secant(pull(&[concrete], concrete.largest, 1.0).0 / concrete.largest);
    let mut z = norm(&response.opening);
    if z > concrete.largest {
        let excess = |z: f64| {
            let (traction, slope) = pull(&[concrete], z, 1.0);
            let response = with_secant(traction / z);
            let size = norm(&response.opening);
            let shrinking = inner(&response.opening, &response.tangent_times(&response.opening)) / size;
            (z - size, 1.0 + shrinking * (slope - traction / z) / z)
        };
        let softest = stiffness[0].min(stiffness[1]).min(stiffness[2]);
        z = root(excess, concrete.largest, norm(trial) / softest + norm(anchor));
        response = with_secant(pull(&[concrete], z, 1.0).0 / z);
    }
    if z >= ON_ENVELOPE * concrete.largest {
        let (traction, slope) = pull(&[concrete], z, ON_ENVELOPE);
        let heading = response.opening.map(|opening| opening / z);
        let (yielding, softening) = (response.tangent_times(&heading), traction / z - slope);
        add_outer(
            response.tangent.as_flattened_mut(),
            softening / (1.0 - softening * inner(&heading, &yielding)),
            &yielding,
        );
    }
    response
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
