// The eleven modes of a cell of the `consistent` formulation. `point_modes.wgsl` offers the same for a point.

// The columns are the families: opening, sliding and stretching. The last entry, a twelfth mode, stays zero.
alias Modes = mat3x4<f64>;

fn from_list(list: List) -> Modes {
    return Modes(list[0], list[1], list[2], list[3], list[4], list[5], list[6], list[7], list[8], list[9], list[10], 0.0lf);
}

fn mode_of(modes: Modes, mode: u32) -> f64 {
    return modes[mode / 4u][mode % 4u];
}

// Entry by entry.
fn times(a: Modes, b: Modes) -> Modes {
    return Modes(a[0] * b[0], a[1] * b[1], a[2] * b[2]);
}

// Each family by its own factor.
fn weighted(modes: Modes, factors: Families) -> Modes {
    return Modes(modes[0] * factors.x, modes[1] * factors.y, modes[2] * factors.z);
}

fn family_dots(a: Modes, b: Modes) -> Families {
    return Families(dot(a[0], b[0]), dot(a[1], b[1]), dot(a[2], b[2]));
}

// 1 for the modes that are free to move: all but those that push the crack shut.
fn free_modes(modes: Modes) -> Modes {
    return Modes(select(vec4<f64>(), vec4(1.0lf), modes[0] > vec4<f64>()), vec4(1.0lf), vec4(1.0lf));
}

const HAS_CONTACT = false;

// dζ/dτ, as a diagonal and an outer product for each of the two secants that can change. A full matrix would take
// minutes to compile.
struct Tangent {
    diagonal: Modes,
    first: Modes,
    second: Modes,
    factors: vec2<f64>,
}

fn applied(tangent: Tangent, v: Modes) -> Modes {
    return times(tangent.diagonal, v)
        + tangent.first * (tangent.factors.x * inner(tangent.first, v))
        + tangent.second * (tangent.factors.y * inner(tangent.second, v));
}

fn plus_diagonal(tangent: Tangent, diagonal: Modes) -> Tangent {
    return Tangent(tangent.diagonal + diagonal, tangent.first, tangent.second, tangent.factors);
}

fn plus_outer(tangent: Tangent, factor: f64, v: Modes) -> Tangent {
    return Tangent(tangent.diagonal, v, tangent.first, vec2(factor, tangent.factors.x));
}
