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
