// Cohesive springs and friction in balance with the bulk. Mirrors src/law/balance.rs.

// An opening this near its largest counts as on the envelope, so that rounding cannot pick the tangent.
const ON_ENVELOPE = 1.0 - 1e-9;
// Likewise for a shear at the limit of friction.
const AT_THE_LIMIT = 1e-11;

const USUAL_TURNS = 8u;
const MOST_TURNS = 200u;

// A softening law with its memory and a factor on its strength.
struct Spring {
    softening: Softening,
    largest: f64,
    // T/ζ at the largest opening.
    secant: f64,
    factor: f64,
    // Only that of the newest dose can have more modes, and it is passed apart.
    anchor: Short,
}

// The concrete, and then the doses, oldest first.
var<private> springs: array<Spring, DOSES + 1u>;

// The springs from `first` to before `end`.
struct Some {
    first: u32,
    end: u32,
}

// Coulomb friction: b, which is zero without it, and ζ₀.
struct Grip {
    limit: f64,
    origin: Modes,
}

struct Balance {
    opening: Modes,
    tangent: Tangent,
    slip: Modes,
}

// The balance of the point in hand.
var<private> found: Balance;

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

fn spring(softening: Softening, largest: f64, factor: f64, anchor: Short) -> Spring {
    let secant = select(0.0lf, envelope(softening, largest).value / largest, largest > 0.0);
    return Spring(softening, largest, secant, factor, anchor);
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

fn pull_all(some: Some, opening: f64, envelope_from: f64) -> Sloped {
    var sum = Sloped();
    for (var i = some.first; i < some.end; i++) {
        let own = pull(springs[i], opening, envelope_from);
        sum = Sloped(sum.value + own.value, sum.slope + own.slope);
    }
    return sum;
}

fn tangent_times(v: Modes) -> Modes {
    return applied(found.tangent, v);
}

fn add_diagonal(diagonal: Modes) {
    found.tangent = plus_diagonal(found.tangent, diagonal);
}

fn add_outer(factor: f64, v: Modes) {
    found.tangent = plus_outer(found.tangent, factor, v);
}

// Takes the stiffness `loss` along a unit vector out of the tangent. Gives what the opening then gains for a unit of
// movement along that vector.
fn soften(loss: f64, along: Modes) -> Modes {
    let yielding = tangent_times(along);
    let factor = loss / (1.0 - loss * inner(along, yielding));
    add_outer(factor, yielding);
    return yielding * factor;
}

// Faces that slide against friction: the share b/|v| that it takes, v = τt − k ζ₀, and k ζ.
struct Sliding {
    share: f64,
    asked: Modes,
    rest: Modes,
}

fn sliding(stiffness: f64, shear: Modes, grip: Grip) -> Sliding {
    let asked = shear - grip.origin * stiffness;
    let share = grip.limit / max(norm(asked), grip.limit);
    return Sliding(share, asked, shear - asked * share);
}

// What must vanish at z, for the trial traction on the modes that are free to move.
fn excess(some: Some, stiffness: Families, trial: Modes, grip: Grip, z: f64) -> Sloped {
    let traction = pull_all(some, z, 1.0lf);
    if HAS_CONTACT && grip.limit > 0.0 {
        // g z + Teq(z) − |k ζ|.
        let secant = traction.value / z;
        let it = sliding(stiffness.y + secant, trial, grip);
        let along = select(0.0lf, inner(it.asked, grip.origin) / inner(it.asked, it.asked), it.share < 1.0);
        let size = norm(it.rest);
        let by_secant = it.share * (inner(it.rest, grip.origin) - along * inner(it.rest, it.asked)) / size;
        let slope = stiffness.y + traction.slope - by_secant * (traction.slope - secant) / z;
        return Sloped(stiffness.y * z + traction.value - size, slope);
    }
    // (Σi ai / (gi z + Teq(z))²)^−½ − 1, which is nearly linear in z.
    let inverse = 1.0lf / (stiffness * z + traction.value);
    let terms = family_dots(trial, trial) * inverse * inverse;
    let root = 1.0 / sqrt(total(terms));
    return Sloped(root - 1.0, total(terms * inverse * (stiffness + traction.slope)) * root * root * root);
}

fn root(some: Some, stiffness: Families, trial: Modes, grip: Grip) -> f64 {
    var search = bracket(0.0lf, norm(weighted(trial, 1.0lf / stiffness)) + grip.limit / stiffness.y);
    for (var i = some.first; i < some.end; i++) {
        let kink = springs[i].largest;
        if kink > search.low && kink < search.high {
            let below = excess(some, stiffness, trial, grip, kink).value < 0.0;
            search = bracket(select(search.low, kink, below), select(kink, search.high, below));
        }
    }
    while search.turns_left > 0u {
        search = narrow(search, excess(some, stiffness, trial, grip, search.z));
    }
    return search.z;
}

// The balance of springs that have their anchor at zero. With friction, the tangent is for a fixed b.
fn balance(some: Some, stiffness: Families, whole_trial: Modes, grip: Grip) {
    // A closed crack carries compression in full.
    let free = free_modes(whole_trial);
    let trial = times(free, whole_trial);
    let strength = pull_all(some, 0.0lf, 1.0lf).value;
    let slid = select(0.0lf, norm(grip.origin), HAS_CONTACT);
    var asked = norm(trial);
    var held = grip.limit + strength;
    if HAS_CONTACT && slid > 0.0 {
        asked = norm(trial - grip.origin * (stiffness.y + pull_all(some, slid, 1.0lf).value / slid));
        held = grip.limit;
    }
    found = Balance();
    found.opening = grip.origin;
    if asked <= held - AT_THE_LIMIT * slid * stiffness.y {
        return;
    }
    // A spring that has not yet given way can stop the faces where it has its anchor.
    if HAS_CONTACT && slid > 0.0 && norm(trial + grip.origin * (grip.limit / slid)) <= strength {
        found.opening = Modes();
        return;
    }

    var z = slid;
    if asked > held {
        z = root(some, stiffness, trial, grip);
    }
    let traction = pull_all(some, z, ON_ENVELOPE);
    let secant = traction.value / z;
    let diagonal = weighted(free, 1.0lf / (stiffness + secant));
    if HAS_CONTACT && grip.limit > 0.0 {
        let it = sliding(stiffness.y + secant, trial, grip);
        let size = norm(it.asked);
        if size > 0.0 {
            found.opening = times(diagonal, it.rest);
            found.slip = it.asked * (1.0 / size);
            add_diagonal(diagonal * (1.0 - it.share));
            add_outer(it.share / (stiffness.y + secant), found.slip);
            soften(secant - traction.slope, found.opening * (1.0 / z));
        }
        return;
    }
    found.opening = times(diagonal, trial);
    let heading = found.opening * (1.0 / z);
    let yielding = times(diagonal, heading);
    add_diagonal(diagonal);
    add_outer((secant - traction.slope) / total((stiffness + traction.slope) * family_dots(yielding, heading)), yielding);
}

// The balance of springs with one anchor, which resist only the opening gained since.
fn about_anchor(some: Some, anchor: Modes, stiffness: Families, trial: Modes, grip: Grip) {
    let beyond = trial - weighted(anchor, stiffness);
    balance(some, stiffness, beyond, Grip(grip.limit, gain(grip.origin, anchor) * f64(HAS_CONTACT && grip.limit > 0.0)));
    let held = free_modes(beyond);
    // The set agent does not prop the crack open.
    let closing = (free_modes(trial) - times(held, free_modes(trial))) * (1.0 / stiffness.x);
    found.opening += times(held, anchor) + times(closing, trial);
    add_diagonal(closing);
}

fn secant_at(it: Spring, z: f64) -> f64 {
    return select(it.factor * it.secant, pull(it, z, 1.0lf).value / z, z > it.largest);
}

// Corrects the opening for a loss of stiffness that its move from `guess` has met.
fn correct(loss: f64, along: Modes, guess: Modes) {
    let moved = inner(along, found.opening - guess);
    let gained = soften(loss, along);
    found.opening += gained * moved;
}

// The balance of the `central` springs, which share an anchor, and of all before them, which have opened.
fn balance_about(central: Some, anchor: Modes, stiffness: Families, trial: Modes, grip: Grip) {
    var guess = times(free_modes(trial), anchor);
    var shortest = 1e300lf;
    for (var turn = 1u; turn <= MOST_TURNS; turn++) {
        var stiffer = stiffness;
        var shifted = trial;
        for (var i = 0u; i < central.first; i++) {
            let gained = gain(guess, from_short(springs[i].anchor));
            let secant = secant_at(springs[i], norm(gained));
            stiffer += secant;
            shifted += (guess - gained) * secant;
        }
        about_anchor(central, anchor, stiffer, shifted, grip);
        let plain = found.opening;
        for (var i = 0u; i < central.first; i++) {
            let it = springs[i];
            let gained = gain(guess, from_short(it.anchor));
            let z = norm(gained);
            let secant = secant_at(it, z);
            if z >= ON_ENVELOPE * it.largest {
                correct(secant - pull(it, z, ON_ENVELOPE).slope, gained * (1.0 / z), guess);
            }
            if HAS_CONTACT && mode_of(guess, 0u) < it.anchor[0] {
                correct(secant, unit_mode(0u), guess);
            }
        }
        if central.first == 0u || norm(plain - guess) <= 1e-13 * (norm(plain) + norm(anchor)) {
            return;
        }
        let length = norm(found.opening - guess);
        guess = plain;
        if turn < USUAL_TURNS || length < 0.9 * shortest {
            guess = found.opening;
        }
        guess = times(free_modes(trial), gain(guess, Modes()));
        shortest = min(shortest, length);
    }
}
