// The opening of a crack point under its trial traction. Mirrors src/law/local.rs.

// An opening this near its largest counts as on the envelope, so that rounding cannot pick the tangent.
const ON_ENVELOPE = 1.0 - 1e-9;

// A softening law with its memory and a factor on its strength.
struct Spring {
    softening: Softening,
    largest: f64,
    // T/ζ at the largest opening.
    secant: f64,
    factor: f64,
}

// The matrix `factor` v vᵀ.
struct Outer {
    vector: Modes,
    factor: f64,
}

// The opening, and dζ/dτ as the sum of a diagonal and an outer product for each secant that changes.
struct Balance {
    opening: Modes,
    diagonal: Modes,
    first: Outer,
    second: Outer,
}

// A search by Newton's method, for a function that is negative at `low` and not at `high`.
struct Bracket {
    low: f64,
    high: f64,
    z: f64,
    turns_left: u32,
}

fn bracket(low: f64, high: f64) -> Bracket {
    return Bracket(low, high, high, 100u);
}

// One turn of the search, given the function at z.
fn narrow(search: Bracket, at_z: Sloped) -> Bracket {
    let low = select(search.low, search.z, at_z.value < 0.0);
    let high = select(search.z, search.high, at_z.value < 0.0);
    let next = search.z - at_z.value / at_z.slope;
    if abs(next - search.z) <= 1e-14 * search.z {
        return Bracket(low, high, next, 0u);
    }
    let z = select(0.5 * (low + high), next, next > low && next < high);
    return Bracket(low, high, z, select(search.turns_left - 1u, 0u, high - low <= 1e-14 * high));
}

fn spring(softening: Softening, largest: f64, factor: f64) -> Spring {
    let secant = select(0.0lf, envelope(softening, largest).value / largest, largest > 0.0);
    return Spring(softening, largest, secant, factor);
}

// Traction and slope of one spring.
fn pull(it: Spring, opening: f64, envelope_from: f64) -> Sloped {
    var traction = Sloped(it.secant * opening, it.secant);
    if it.factor > 0.0 && opening >= envelope_from * it.largest {
        let limit = envelope(it.softening, opening);
        traction = Sloped(select(limit.value, traction.value, opening < it.largest), limit.slope);
    }
    return Sloped(it.factor * traction.value, it.factor * traction.slope);
}

fn pull_both(springs: array<Spring, 2>, opening: f64, envelope_from: f64) -> Sloped {
    let first = pull(springs[0], opening, envelope_from);
    let second = pull(springs[1], opening, envelope_from);
    return Sloped(first.value + second.value, first.slope + second.slope);
}

// (Σi ai / (gi z + Teq(z))²)^−½ − 1, which is nearly linear in z.
fn excess(springs: array<Spring, 2>, stiffness: Families, squares: Families, z: f64) -> Sloped {
    let traction = pull_both(springs, z, 1.0lf);
    let inverse = 1.0lf / (stiffness * z + traction.value);
    let terms = squares * inverse * inverse;
    let root = 1.0 / sqrt(total(terms));
    return Sloped(root - 1.0, total(terms * inverse * (stiffness + traction.slope)) * root * root * root);
}

// Solves Σi ai / (gi z + Teq(z))² = 1 for z; then ζ = c τ with ci = 1/(gi + Teq/z).
fn balance(springs: array<Spring, 2>, stiffness: Families, trial: Modes) -> Balance {
    // A closed crack carries compression in full.
    let free = free_modes(trial);
    let squares = family_dots(times(free, trial), trial);
    var found = Balance();
    if sqrt(total(squares)) <= pull_both(springs, 0.0lf, 1.0lf).value {
        return found;
    }

    var search = bracket(0.0lf, sqrt(total(squares / (stiffness * stiffness))));
    for (var i = 0u; i < 2u; i++) {
        let kink = springs[i].largest;
        if springs[i].factor > 0.0 && kink > search.low && kink < search.high {
            let below = excess(springs, stiffness, squares, kink).value < 0.0;
            search = bracket(select(search.low, kink, below), select(kink, search.high, below));
        }
    }
    while search.turns_left > 0u {
        search = narrow(search, excess(springs, stiffness, squares, search.z));
    }
    let z = search.z;

    let traction = pull_both(springs, z, ON_ENVELOPE);
    let secant = traction.value / z;
    found.diagonal = weighted(free, 1.0lf / (stiffness + secant));
    found.opening = times(found.diagonal, trial);
    let heading = found.opening * (1.0 / z);
    let yielding = times(found.diagonal, heading);
    let denominator = total((stiffness + traction.slope) * family_dots(yielding, heading));
    found.first = Outer(yielding, (secant - traction.slope) / denominator);
    return found;
}

// (dζ/dτ) v.
fn tangent_times(found: Balance, v: Modes) -> Modes {
    return times(found.diagonal, v)
        + found.first.vector * (found.first.factor * inner(found.first.vector, v))
        + found.second.vector * (found.second.factor * inner(found.second.vector, v));
}

// The balance about `anchor` for a given secant of the concrete, which `stiffer` includes.
fn with_secant(agent: Spring, stiffer: Families, trial: Modes, anchor: Modes) -> Balance {
    let beyond = trial - weighted(anchor, stiffer);
    var found = balance(array(agent, Spring()), stiffer, beyond);
    let held = free_modes(beyond);
    found.opening += times(held, anchor);
    // The set agent does not prop the crack open.
    let closing = (free_modes(trial) - times(held, free_modes(trial))) * (1.0 / stiffer.x);
    found.opening += times(closing, trial);
    found.diagonal += closing;
    return found;
}

// The balance where the agent resists only the opening gained since `anchor`: one root inside another.
fn balance_about(concrete: Spring, agent: Spring, stiffness: Families, trial: Modes, anchor: Modes) -> Balance {
    var found = with_secant(agent, stiffness + concrete.secant, trial, anchor);
    var z = norm(found.opening);
    if z > concrete.largest {
        let softest = min(min(stiffness.x, stiffness.y), stiffness.z);
        var search = bracket(concrete.largest, norm(trial) / softest + norm(anchor));
        loop {
            z = search.z;
            let traction = pull(concrete, z, 1.0lf);
            found = with_secant(agent, stiffness + traction.value / z, trial, anchor);
            if search.turns_left == 0u {
                break;
            }
            let size = norm(found.opening);
            let shrinking = inner(found.opening, tangent_times(found, found.opening)) / size;
            search = narrow(search, Sloped(z - size, 1.0 + shrinking * (traction.slope - traction.value / z) / z));
        }
    }
    if z >= ON_ENVELOPE * concrete.largest {
        let traction = pull(concrete, z, ON_ENVELOPE);
        let heading = found.opening * (1.0 / z);
        let yielding = tangent_times(found, heading);
        let softening = traction.value / z - traction.slope;
        found.second = Outer(yielding, softening / (1.0 - softening * inner(heading, yielding)));
    }
    return found;
}
