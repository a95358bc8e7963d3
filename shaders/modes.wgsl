// What follows from the modes of a point, however many it has. Mirrors src/law/modes.rs.

// One number a mode, as the buffers hold them.
alias List = array<f64, MODES>;
// One number for each of opening, sliding and stretching.
alias Families = vec3<f64>;

fn to_list(modes: Modes) -> List {
    var list = List();
    for (var mode = 0u; mode < MODES; mode++) {
        list[mode] = mode_of(modes, mode);
    }
    return list;
}

fn total(families: Families) -> f64 {
    return families.x + families.y + families.z;
}

fn inner(a: Modes, b: Modes) -> f64 {
    return total(family_dots(a, b));
}

fn norm(modes: Modes) -> f64 {
    return sqrt(inner(modes, modes));
}

fn unit_mode(mode: u32) -> Modes {
    var list = List();
    list[mode] = 1.0lf;
    return from_list(list);
}

// The first three modes, as doses and friction remember them. Only points have either.
alias Short = array<f64, 3>;

fn from_short(short: Short) -> Modes {
    var list = List();
    if HAS_CONTACT {
        list[0] = short[0];
        list[1] = short[1];
        list[min(2u, MODES - 1u)] = short[min(2u, MODES - 1u)];
    }
    return from_list(list);
}

fn to_short(modes: Modes) -> Short {
    return Short(mode_of(modes, 0u), mode_of(modes, 1u), mode_of(modes, 2u));
}

// The opening gained since `anchor`. Closing is no gain.
fn gain(opening: Modes, anchor: Modes) -> Modes {
    let change = opening - anchor;
    return times(free_modes(change), change);
}
