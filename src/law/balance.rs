//! Cohesive springs and friction in balance with the bulk: the root of t(ζ) + g ζ = τ.

use super::Softening;
use super::modes::{add_outer, add_scaled, family, gain, inner, norm};
use std::array::from_fn;

/// An opening this near its largest counts as on the envelope, so that rounding cannot pick the tangent.
const ON_ENVELOPE: f64 = 1.0 - 1e-9;
/// Likewise, a shear within this share of the trial traction from the limit of friction counts as sliding.
const AT_THE_LIMIT: f64 = 1e-11;

/// [`balance_about`] needs up to about this many turns, and trusts Newton's method for as long.
const USUAL_TURNS: usize = 8;
const MOST_TURNS: usize = 200;

/// A softening law with its memory and a factor on its strength.
#[derive(Clone, Copy)]
pub struct Spring<const N: usize> {
    pub softening: Softening,
    pub largest: f64,
    pub factor: f64,
    /// The opening at which it is free of stress.
    pub anchor: [f64; N],
}

/// Coulomb friction on faces that are pressed together.
#[derive(Clone, Copy)]
pub struct Grip<const N: usize> {
    /// b = μ p/β.
    pub limit: f64,
    /// ζ₀, the sliding at the last equilibrium.
    pub from: [f64; N],
}

#[derive(Clone, Copy, Debug)]
pub struct Response<const N: usize> {
    pub opening: [f64; N],
    /// dζ/dτ, row by row.
    pub tangent: [[f64; N]; N],
    /// The direction in which the faces slide against friction. Zero if they do not.
    pub slip: [f64; N],
}

impl<const N: usize> Response<N> {
    const SHUT: Self = Self { opening: [0.0; N], tangent: [[0.0; N]; N], slip: [0.0; N] };

    pub fn tangent_times(&self, vector: &[f64; N]) -> [f64; N] {
        self.tangent.each_ref().map(|row| inner(row, vector))
    }

    /// Takes the stiffness `loss` along a unit vector out of a symmetric tangent. Gives what the opening then gains
    /// for a unit of movement along that vector.
    fn soften(&mut self, loss: f64, along: &[f64; N]) -> [f64; N] {
        let yielding = self.tangent_times(along);
        let factor = loss / (1.0 - loss * inner(along, &yielding));
        add_outer(self.tangent.as_flattened_mut(), factor, &yielding);
        yielding.map(|part| factor * part)
    }
}

/// Traction and slope of springs side by side.
fn pull<const N: usize>(springs: &[Spring<N>], opening: f64, envelope_from: f64) -> (f64, f64) {
    springs.iter().fold((0.0, 0.0), |(sum, slope_sum), spring| {
        let (traction, mut slope) = spring.softening.traction(opening, spring.largest);
        if opening < spring.largest && opening >= envelope_from * spring.largest {
            slope = spring.softening.envelope(opening).1;
        }
        (sum + spring.factor * traction, slope_sum + spring.factor * slope)
    })
}

/// The balance of springs that have their anchor at zero.
pub fn balance<const N: usize>(
    springs: &[Spring<N>],
    stiffness: [f64; 3],
    trial: &[f64; N],
    grip: Option<Grip<N>>,
) -> Response<N> {
    match grip {
        Some(grip) => with_friction(springs, stiffness[1], trial, grip),
        None => without_friction(springs, stiffness, trial),
    }
}

/// Solves Σi ai / (gi z + Teq(z))² = 1 for z; then ζ = c τ with ci = 1/(gi + Teq/z).
fn without_friction<const N: usize>(
    springs: &[Spring<N>],
    stiffness: [f64; 3],
    trial: &[f64; N],
) -> Response<N> {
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
    let z = root(springs, excess, (0..3).map(|i| squares[i] / stiffness[i].powi(2)).sum::<f64>().sqrt());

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

/// With k = g + Teq(z)/z, friction takes up what it can of v = τt − k ζ₀, and the rest slides: k ζ = τt − b v/|v|.
/// Solves |ζ| = z. The tangent is for a fixed b.
fn with_friction<const N: usize>(
    springs: &[Spring<N>],
    stiffness: f64,
    trial: &[f64; N],
    Grip { limit, from }: Grip<N>,
) -> Response<N> {
    let shear: [f64; N] = from_fn(|mode| if mode == 0 { 0.0 } else { trial[mode] });
    let less =
        |factor: f64, vector: &[f64; N]| -> [f64; N] { from_fn(|mode| shear[mode] - factor * vector[mode]) };
    let (slid, strength) = (norm(&from), pull(springs, 0.0, 1.0).0);
    let stuck = Response { opening: from, ..Response::SHUT };
    let (asked, held) = match slid > 0.0 {
        true => (norm(&less(stiffness + pull(springs, slid, 1.0).0 / slid, &from)), limit),
        false => (norm(&shear), limit + strength),
    };
    if asked <= held - AT_THE_LIMIT * slid * stiffness {
        return stuck;
    }
    // A spring that has not yet given way can stop the faces where it has its anchor.
    if slid > 0.0 && norm(&less(-limit / slid, &from)) <= strength {
        return Response::SHUT;
    }

    // The share b/|v| that friction takes, v, and k ζ.
    let sliding = |secant: f64| {
        let asked = less(stiffness + secant, &from);
        let share = limit / norm(&asked).max(limit);
        (share, asked, less(share, &asked))
    };
    let excess = |z: f64| {
        let (traction, slope) = pull(springs, z, 1.0);
        let (share, asked, rest) = sliding(traction / z);
        let along = if share < 1.0 { inner(&asked, &from) / inner(&asked, &asked) } else { 0.0 };
        let by_secant = share * (inner(&rest, &from) - along * inner(&rest, &asked)) / norm(&rest);
        (stiffness * z + traction - norm(&rest), stiffness + slope - by_secant * (slope - traction / z) / z)
    };
    let z = if asked > held { root(springs, excess, (norm(&shear) + limit) / stiffness) } else { slid };

    let (traction, slope) = pull(springs, z, ON_ENVELOPE);
    let (compliance, (share, asked, rest)) = (1.0 / (stiffness + traction / z), sliding(traction / z));
    let size = norm(&asked);
    if size == 0.0 {
        return stuck;
    }
    let (opening, slip) = (rest.map(|part| compliance * part), asked.map(|part| part / size));
    let mut response = Response { opening, slip, ..Response::SHUT };
    (1..N).for_each(|mode| response.tangent[mode][mode] = (1.0 - share) * compliance);
    add_outer(response.tangent.as_flattened_mut(), share * compliance, &slip);
    response.soften(traction / z - slope, &opening.map(|part| part / z));
    response
}

/// The balance of springs with anchors of their own, of which all but the `newest` have opened, and so have a secant.
///
/// With those secants held, the newest is in a balance of the plain kind about its anchor. Newton's method corrects
/// for their change. Where it makes no headway the plain balance is taken as it is, which always lowers the energy.
pub fn balance_about<const N: usize>(
    others: &[Spring<N>],
    newest: Spring<N>,
    stiffness: [f64; 3],
    trial: &[f64; N],
    grip: Option<Grip<N>>,
) -> Response<N> {
    let in_contact = |mode: usize, opening: f64| match family(N, mode) {
        0 if trial[mode] <= 0.0 => 0.0,
        0 => opening.max(0.0),
        _ => opening,
    };
    let mut guess: [f64; N] = from_fn(|mode| in_contact(mode, newest.anchor[mode]));
    let (mut shortest, mut turn) = (f64::INFINITY, 0);
    loop {
        let secant = |spring: &Spring<N>, z: f64| {
            spring.factor * spring.softening.envelope(z.max(spring.largest)).0 / z.max(spring.largest)
        };
        let (mut stiffer, mut shifted) = (stiffness, *trial);
        for spring in others {
            let gained = gain(&guess, &spring.anchor);
            let secant = secant(spring, norm(&gained));
            stiffer = stiffer.map(|stiffness| stiffness + secant);
            (0..N).for_each(|mode| shifted[mode] += secant * (guess[mode] - gained[mode]));
        }
        let mut response = about_anchor(newest, stiffer, &shifted, grip);
        let plain = response.opening;
        let from_guess = |opening: &[f64; N]| -> [f64; N] { from_fn(|mode| opening[mode] - guess[mode]) };
        let mut correct = |loss: f64, along: [f64; N]| {
            let (moved, gained) =
                (inner(&along, &from_guess(&response.opening)), response.soften(loss, &along));
            add_scaled(&mut response.opening, moved, &gained);
        };
        for spring in others {
            let gained = gain(&guess, &spring.anchor);
            let z = norm(&gained);
            if z >= ON_ENVELOPE * spring.largest {
                let slope = spring.factor * spring.softening.envelope(z).1;
                correct(secant(spring, z) - slope, gained.map(|part| part / z));
            }
            if guess[0] < spring.anchor[0] {
                correct(secant(spring, z), from_fn(|mode| f64::from(mode == 0)));
            }
        }
        turn += 1;
        if norm(&from_guess(&plain)) <= 1e-13 * (norm(&plain) + norm(&newest.anchor)) || turn == MOST_TURNS {
            return response;
        }
        let length = norm(&from_guess(&response.opening));
        let next = if turn < USUAL_TURNS || length < 0.9 * shortest { response.opening } else { plain };
        (guess, shortest) = (from_fn(|mode| in_contact(mode, next[mode])), shortest.min(length));
    }
}

/// The balance of one spring that resists only the opening gained since its anchor.
fn about_anchor<const N: usize>(
    spring: Spring<N>,
    stiffness: [f64; 3],
    trial: &[f64; N],
    grip: Option<Grip<N>>,
) -> Response<N> {
    let anchor = spring.anchor;
    let beyond: [f64; N] = from_fn(|mode| trial[mode] - stiffness[family(N, mode)] * anchor[mode]);
    let grip = grip.map(|grip| Grip { from: gain(&grip.from, &anchor), ..grip });
    let mut response = balance(&[spring], stiffness, &beyond, grip);
    for mode in 0..N {
        if family(N, mode) > 0 || beyond[mode] > 0.0 {
            response.opening[mode] += anchor[mode];
        } else if trial[mode] > 0.0 {
            // The set agent does not prop the crack open.
            response.opening[mode] = trial[mode] / stiffness[0];
            response.tangent[mode][mode] = 1.0 / stiffness[0];
        }
    }
    response
}

/// Newton's method inside a bracket, for a function that is negative above zero and not at `high`, and has a kink at
/// each spring's largest opening.
fn root<const N: usize>(
    springs: &[Spring<N>],
    value_and_slope: impl Fn(f64) -> (f64, f64),
    mut high: f64,
) -> f64 {
    let mut low = 0.0;
    for kink in springs.iter().map(|spring| spring.largest) {
        if kink > low && kink < high {
            *(if value_and_slope(kink).0 < 0.0 { &mut low } else { &mut high }) = kink;
        }
    }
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
