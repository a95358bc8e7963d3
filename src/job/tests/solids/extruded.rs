//! A section's places, through the thickness of its extrusion.

use super::*;
use crate::analysis::loads::{Action, GRAVITY};

#[track_caller]
fn model(overrides: &[&str]) -> Model {
    built(&extruded_beam(overrides).unwrap_or_else(|error| panic!("{error}"))).model
}

#[test]
fn a_force_with_two_coordinates_acts_halfway_through() {
    for (at, centroid) in [
        ("[133, 61]", [0.133, 0.061, 0.025]),
        ("[[100, 100], [170, 100]]", [0.135, 0.1, 0.025]),
        ("{ box = [[100, 100], [170, 100]] }", [0.135, 0.1, 0.025]),
        ("[133, 61, 10]", [0.133, 0.061, 0.01]),
        ("{ box = [[100, 100, 0], [170, 100, 25]] }", [0.135, 0.1, 0.0125]),
    ] {
        let model = model(&[&format!("load.F.at={at}"), "load.F.direction=[0, -3, 4]"]);
        assert_resultant(&model, (0, 5.0), [0.0, -3.0, 4.0], centroid);
    }
}

#[test]
fn a_stretch_carries_an_even_traction_or_water() {
    let model = model(&["load.lake={ kind = 'water', at = [[0, 0], [0, 100]] }", "load.weight.kind=gravity"]);
    let Action::Force { tractions, .. } = &model.loads[0].action else { panic!("not a force") };
    tractions.iter().for_each(|&(_, traction)| assert_near(traction, [0.0, -1.0 / (0.02 * 0.05), 0.0]));
    let thrust = 0.5 * 1000.0 * GRAVITY * 0.073f64.powi(2) * 0.05;
    assert_resultant(&model, (1, 0.073), [thrust, 0.0, 0.0], [0.0, 0.073 / 3.0, 0.025]);
    let weight = 2400.0 * GRAVITY * (0.04 - 0.0006) * 0.05;
    assert_resultant(&model, (2, 1.0), [0.0, -weight, 0.0], [0.2, 0.0, 0.025]);
}

/// The mean of z² over the thickness is a third of its square, and a brick holds x z² exactly.
#[test]
fn a_gauge_gives_the_mean_through_the_thickness() {
    let model = model(&["gauge.g={ at = [133, 61], direction = [1, 0] }"]);
    let read = reading(&model, |[x, y, z]| [1e3 * x * z * z + y * z, 0.0, 0.0]);
    assert_close(read, 1e3 * 0.133 * 0.05 * 0.05 / 3.0 + 0.061 * 0.025);
}

#[test]
fn the_near_face_is_a_plane_of_symmetry_until_a_support_fixes_z() {
    let held_along = |model: &Model, axis: usize| {
        let held = model.restraints.iter().filter(|it| it.direction[axis] == 1.0);
        Vec::from_iter(held.map(|it| model.mesh.nodes[it.node as usize]))
    };
    let half = model(&[]);
    assert!(half.is_extruded && half.up == 1 && half.thickness == 1.0 && !half.cracking.initiate);
    assert_eq!(
        held_along(&half, 2),
        Vec::from_iter(half.mesh.nodes.iter().copied().filter(|it| it[2] == 0.0))
    );
    assert_eq!(held_along(&half, 0), [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| [0.02, 0.0, 0.05 * share]));

    let whole = model(&["support.pin={ at = [20, 0, 25], fix = 'z' }"]);
    assert_eq!(held_along(&whole, 2), [[0.02, 0.0, 0.025]]);
    let pushed = extruded_beam(&["load.w={ kind = 'displacement', at = [0, 100], direction = [0, 0, 1] }"]);
    assert_refused(pushed, &["`mesh.extrude` holds already", "plane of symmetry"]);
}

#[test]
fn a_split_doubles_the_layers() {
    let (coarse, fine) = (model(&[]), model(&["mesh.split=1"]));
    assert_eq!(fine.mesh.cells.len(), 8 * coarse.mesh.cells.len());
    assert_close(fine.mesh.measure(), (0.04 - 0.0006) * 0.05);
}

#[test]
fn a_rigid_point_is_a_line_that_moves_as_one() {
    let tied = model(&["load.F.at=[200, 100]", "load.F.rigid=true"]);
    assert_eq!(tied.unknowns(), model(&["load.F.at=[200, 100]"]).unknowns() - 4);
}

#[test]
fn a_length_in_the_wrong_unit_is_warned_of() {
    let warnings =
        |length: &str| built(&extruded_beam(&[&format!("mesh.extrude.length={length}")]).unwrap()).warnings;
    assert_eq!(warnings("50"), [""; 0]);
    assert!(warnings("0.05")[0].contains("layers of 0.000025 m"));
    assert!(warnings("50 m")[0].contains("layers of 25 m"));
}
