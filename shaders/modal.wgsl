// One number for each mode of an embedded crack.

// The columns are the families: opening, sliding and stretching. The last entry, a twelfth mode, stays zero.
alias Modal = mat3x4<f64>;
alias Family = vec4<f64>;
// One number a family.
alias Families = vec3<f64>;

const MODES = 11u;

// Entry by entry.
fn times(a: Modal, b: Modal) -> Modal {
    return Modal(a[0] * b[0], a[1] * b[1], a[2] * b[2]);
}

// Each family by its own factor.
fn weighted(modal: Modal, factors: Families) -> Modal {
    return Modal(modal[0] * factors.x, modal[1] * factors.y, modal[2] * factors.z);
}

fn family_dots(a: Modal, b: Modal) -> Families {
    return Families(dot(a[0], b[0]), dot(a[1], b[1]), dot(a[2], b[2]));
}

fn total(families: Families) -> f64 {
    return families.x + families.y + families.z;
}

fn modal_dot(a: Modal, b: Modal) -> f64 {
    return total(family_dots(a, b));
}

fn modal_length(modal: Modal) -> f64 {
    return sqrt(modal_dot(modal, modal));
}

// 1 where the condition holds, else 0.
fn indicator(condition: vec4<bool>) -> Family {
    return select(Family(), Family(1.0lf), condition);
}

// 1 for the modes that are free to move: all but those that push the crack shut.
fn free_modes(modal: Modal) -> Modal {
    return Modal(indicator(modal[0] > Family()), Family(1.0lf), Family(1.0lf));
}
