// The modes of a crack point: its opening, and its sliding. In a section the last entry stays zero.

alias Modes = vec3<f64>;

fn from_list(list: List) -> Modes {
    return Modes(list[0], list[1], select(0.0lf, list[MODES - 1u], MODES == 3u));
}

fn mode_of(modes: Modes, mode: u32) -> f64 {
    return modes[mode];
}

// Entry by entry.
fn times(a: Modes, b: Modes) -> Modes {
    return a * b;
}

// Each family by its own factor.
fn weighted(modes: Modes, factors: Families) -> Modes {
    return modes * factors.xyy;
}

fn family_dots(a: Modes, b: Modes) -> Families {
    return Families(a.x * b.x, dot(a.yz, b.yz), 0.0lf);
}

// 1 for the modes that are free to move: all but one that pushes the crack shut.
fn free_modes(modes: Modes) -> Modes {
    return Modes(select(0.0lf, 1.0lf, modes.x > 0.0), 1.0lf, 1.0lf);
}

// Friction, keys and further doses.
const HAS_CONTACT = true;

// dζ/dτ, with friction held fixed.
alias Tangent = mat3x3<f64>;

fn applied(tangent: Tangent, v: Modes) -> Modes {
    return tangent * v;
}

fn plus_diagonal(tangent: Tangent, diagonal: Modes) -> Tangent {
    return tangent + Tangent(diagonal.x, 0.0lf, 0.0lf, 0.0lf, diagonal.y, 0.0lf, 0.0lf, 0.0lf, diagonal.z);
}

// Adds `factor` v vᵀ.
fn plus_outer(tangent: Tangent, factor: f64, v: Modes) -> Tangent {
    return tangent + Tangent(v * (factor * v.x), v * (factor * v.y), v * (factor * v.z));
}
