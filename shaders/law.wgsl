// The softening-healing law. Mirrors src/law.

const EXPONENTIAL = 0u;
const LINEAR = 1u;
const BILINEAR = 2u;
const HYPERBOLIC = 3u;

const KINK = 0.8;
const BILINEAR_END = 3.6;
const FIRST_SLOPE = 2.0 / 3.0 / KINK;
const SECOND_SLOPE = 1.0 / 3.0 / (BILINEAR_END - KINK);

const AUTOMATIC = 0u;
const STAGED = 1u;
const AT_THRESHOLD = 2u;

// The maturity from which the agent is a solid, with a memory.
const SETS_AT = 0.05lf;

struct Softening {
    strength: f64,
    energy: f64,
    curve: u32,
}

struct Agent {
    softening: Softening,
    rate: f64,
    threshold: f64,
    contact: f64,
    fade: f64,
    release: u32,
    in_place: u32,
    // Zero without an agent.
    doses: u32,
}

// A function's value and its derivative.
struct Sloped {
    value: f64,
    slope: f64,
}

// Height and slope of the unit curve at x.
fn curve_at(curve: u32, x: f64) -> Sloped {
    if curve == EXPONENTIAL {
        let height = exp64(-x);
        return Sloped(height, -height);
    } else if curve == HYPERBOLIC {
        let inverse = 1.0 / (1.0 + x);
        return Sloped(inverse * inverse, -2.0 * inverse * inverse * inverse);
    } else if curve == LINEAR && x < 2.0 {
        return Sloped(1.0 - 0.5 * x, -0.5lf);
    } else if curve == BILINEAR && x < KINK {
        return Sloped(1.0 - FIRST_SLOPE * x, -FIRST_SLOPE);
    } else if curve == BILINEAR && x < BILINEAR_END {
        return Sloped(SECOND_SLOPE * (BILINEAR_END - x), -SECOND_SLOPE);
    }
    return Sloped();
}

// Area under the unit curve from 0 to x.
fn curve_area(curve: u32, x: f64) -> f64 {
    if curve == EXPONENTIAL {
        return -expm1_64(-x);
    } else if curve == HYPERBOLIC {
        return x / (1.0 + x);
    } else if curve == LINEAR && x < 2.0 {
        return x - 0.25 * x * x;
    } else if curve == BILINEAR && x < KINK {
        return x - 0.5 * FIRST_SLOPE * x * x;
    } else if curve == BILINEAR && x < BILINEAR_END {
        return 1.0 - 0.5 * SECOND_SLOPE * (BILINEAR_END - x) * (BILINEAR_END - x);
    }
    return 1.0lf;
}

// f/G. A joint with no strength needs no energy.
fn opening_scale(law: Softening) -> f64 {
    return select(0.0lf, law.strength / law.energy, law.strength > 0.0);
}

// T/f on the envelope.
fn share_left(law: Softening, opening: f64) -> f64 {
    return select(0.0lf, envelope(law, opening).value / law.strength, law.strength > 0.0);
}

// Traction and its slope on the envelope.
fn envelope(law: Softening, opening: f64) -> Sloped {
    let scale = opening_scale(law);
    let unit = curve_at(law.curve, opening * scale);
    return Sloped(law.strength * unit.value, law.strength * scale * unit.slope);
}

// Energy that a unit area gives back when it closes: ½ T ζ, with T on the secant below `largest`.
fn stored(law: Softening, opening: f64, largest: f64) -> f64 {
    let peak = envelope(law, max(opening, largest)).value;
    return 0.5 * select(peak, peak / largest * opening, opening < largest) * opening;
}

// Energy spent for good on a unit area that has opened to `largest`: ∫T dζ − ½ T ζ.
fn dissipated(law: Softening, largest: f64) -> f64 {
    let area = law.energy * curve_area(law.curve, largest * opening_scale(law));
    return area - stored(law, largest, largest);
}

// Stored and dissipated energy together.
fn potential(law: Softening, opening: f64, largest: f64) -> f64 {
    return stored(law, opening, largest) + dissipated(law, max(opening, largest));
}

// α = 1 − (T/ft)^b.
fn contact_factor(agent: Agent, traction_left: f64) -> f64 {
    return 1.0 - pow64(traction_left, agent.contact);
}

// R = 1 − exp(−Ah τ).
fn maturity(agent: Agent, age: f64) -> f64 {
    return -expm1_64(-agent.rate * age);
}

// α R fadeⁿ, for the dose with this number.
fn dose_factor(agent: Agent, number: u32, contact: f64, age: f64) -> f64 {
    var factor = contact * maturity(agent, age);
    for (var before = 0u; before < number; before++) {
        factor *= agent.fade;
    }
    return factor;
}
