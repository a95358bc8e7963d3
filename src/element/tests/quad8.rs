//! The uncracked cell.

use super::*;
use crate::element::quad8::pair;

const UNCRACKED: [[f64; 3]; 4] = [[0.0; 3]; 4];

/// K u.
fn stiffness_times(cell: &Cell, displacement: &Nodal) -> Nodal {
    let stiffness = cell.stiffness();
    let mut force = [[0.0; 2]; 8];
    for row in 0..8 {
        for (column, [u, v]) in displacement.iter().enumerate() {
            let [xx, upper, lower, yy] = stiffness[pair(row.max(column), row.min(column))];
            let (xy, yx) = if row >= column { (upper, lower) } else { (lower, upper) };
            force[row] = [force[row][0] + xx * u + xy * v, force[row][1] + yx * u + yy * v];
        }
    }
    force
}

#[test]
fn stiffness_internal_force_and_energy_agree() {
    for cell in [Plane::Stress, Plane::Strain].map(skewed_cell) {
        let displacement = irregular(1e-5);
        let force = cell.internal_force(&displacement, &UNCRACKED);
        let force = force.as_flattened();
        assert!(
            largest_gap(stiffness_times(&cell, &displacement).as_flattened(), force) < 1e-13 * peak(force)
        );
        let work: f64 = force.iter().zip(displacement.as_flattened()).map(|(f, u)| 0.5 * f * u).sum();
        assert_near(cell.stress(&displacement, &UNCRACKED).energy, work, 1e-13);
    }
}

#[test]
fn rigid_motion_needs_no_force() {
    let cell = skewed_cell(Plane::Stress);
    let typical = peak(cell.stiffness().as_flattened());
    for motion in [[[1.0, 0.0]; 8], [[0.0, 1.0]; 8], cell.points.map(|[x, y]| [-50.0 * y, 50.0 * x])] {
        for force in [stiffness_times(&cell, &motion), cell.internal_force(&motion, &UNCRACKED)] {
            assert!(largest_gap(force.as_flattened(), &[0.0; 16]) < 1e-14 * typical);
        }
    }
}

/// εxx = 1e-4 with free sides gives σxx = E′ εxx, and γ = 2e-4 gives σxy = G γ, on any shape of cell.
#[test]
fn an_even_strain_gives_hookes_stress() {
    for (plane, modulus, contraction) in [(Plane::Stress, 30e9, 0.2), (Plane::Strain, 30e9 / 0.96, 0.25)] {
        let cell = skewed_cell(plane);
        let displacement = cell.points.map(|[x, y]| [1e-4 * x + 2e-4 * y, -1e-4 * contraction * y]);
        let stress = cell.stress(&displacement, &UNCRACKED);
        let (xx, xy) = (modulus * 1e-4, 12.5e9 * 2e-4);
        assert!(largest_gap(&stress.mean, &[xx, 0.0, xy]) < 1e-13 * xx);
        assert_near(stress.principal, 0.5 * xx + (0.5 * xx).hypot(xy), 1e-13);
    }
}
