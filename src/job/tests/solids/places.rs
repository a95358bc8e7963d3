//! Places in a block of each shape of cell, against hand statics.

use super::*;
use crate::analysis::loads::{Action, GRAVITY};
use crate::mesh::geometry::scale;

#[test]
fn a_force_acts_at_the_centroid_of_its_place() {
    for block in Block::of_each_shape() {
        for (at, centroid) in [
            ("top", [2.0, 1.0, 3.0]),
            ("ridge", [2.0, 2.0, 3.0]),
            ("pins", [2.5, 0.0, 3.0]),
            ("end", [0.5, 1.0, 1.5]),
            ("[1.3, 0.6, 2.2]", [1.3, 0.6, 2.2]),
            ("[[0.3, 0.2, 0.1], [3.7, 1.9, 2.6]]", [2.0, 1.05, 1.35]),
            ("[[0, 0, 3], [3, 0, 3], [3, 1, 3]]", [0.75 * 1.5 + 0.25 * 3.0, 0.25 * 0.5, 3.0]),
            ("{ box = [[1, -1, 3], [4.3, 1, 2.9]] }", [2.5, 0.5, 3.0]),
            ("{ box = [[4, 0, 1], [4, 0, 3]] }", [4.0, 0.0, 2.0]),
            ("{ box = [[4, 0, 3], [5, -1, 4]] }", [4.0, 0.0, 3.0]),
        ] {
            let Built { model, warnings, .. } =
                block.built(&["load.F.direction=[2, -1, 2]", &format!("load.F.at={at}")]);
            assert_resultant(&model, (0, 3.0), [2.0, -1.0, 2.0], centroid);
            assert_eq!(warnings, [""; 0], "{at}");
        }
    }
}

#[test]
fn a_place_just_outside_is_brought_onto_the_boundary() {
    let block = Block::new(BRICKS);
    for (at, centroid) in [
        ("[1.3, 0.6, 3.05]", [1.3, 0.6, 3.0]),
        ("[[0.5, 0.6, 3.05], [3.1, 0.6, 3.05]]", [1.8, 0.6, 3.0]),
        ("[[1.3, -1e3, 2.2], [1.3, 1.5, 2.2]]", [1.3, 0.75, 2.2]),
    ] {
        let model = block.model(&["load.F.direction=[1, 0, 1]", &format!("load.F.at={at}")]);
        assert_resultant(&model, (0, 2f64.sqrt()), [1.0, 0.0, 1.0], centroid);
    }
}

#[test]
fn a_force_on_faces_is_an_even_traction() {
    for block in Block::of_each_shape() {
        let model = block.model(&[]);
        let Action::Force { tractions, .. } = &model.loads[0].action else { panic!("not a force") };
        tractions.iter().for_each(|&(_, traction)| assert_near(traction, [0.0, 0.0, 1.0 / 8.0]));
        let areas = tractions.iter().flat_map(|(span, _)| span.weights(&model.mesh));
        assert_close(areas.map(|(_, area)| area).sum(), 8.0);
    }
}

#[test]
fn a_gauge_gives_the_mean_of_a_quadratic_field() {
    for block in Block::of_each_shape() {
        for (at, mean) in [
            ("[1.3, 0.6, 2.2]", 1.69 + 1.32),
            ("'top'", 16.0 / 3.0 + 3.0),
            ("'ridge'", 16.0 / 3.0 + 6.0),
            ("'end'", 1.0 / 3.0 + 1.5),
            // x = 3s, y = 2s and z = 1 + s.
            ("[[0, 0, 1], [3, 2, 2]]", 3.0 + 1.0 + 2.0 / 3.0),
        ] {
            let model = block.model(&[&format!("gauge.g={{ at = {at}, direction = [0, 3, 4] }}")]);
            let read = reading(&model, |[x, y, z]| [7.0, 0.0, x * x + y * z]);
            assert!((read - 0.8 * mean).abs() < 1e-8, "{at}: {read}");
        }
    }
}

#[test]
fn a_gauge_reads_each_component_of_the_stress() {
    let (lame, shear) = (30e9 * 0.2 / (1.2 * 0.6), 30e9 / 2.4);
    let [xx, yy, zz] = [1.0, 2.0, 4.0].map(|strain| 7.0 * lame + 2.0 * shear * strain);
    for block in Block::of_each_shape() {
        let model = |name| block.model(&[&format!("gauge.g={{ at = [1.3, 0.6, 3], stress = '{name}' }}")]);
        let shears = [("xy", 3.0 * shear), ("yz", 5.0 * shear), ("xz", 8.0 * shear)];
        for (name, stress) in [("xx", xx), ("yy", yy), ("zz", zz)].into_iter().chain(shears) {
            let movement = |[x, y, z]: Vector| [x + 3.0 * y, 2.0 * y + 5.0 * z, 4.0 * z + 8.0 * x];
            assert_close(reading(&model(name), movement), stress);
        }
        assert_close(reading(&model("largest"), |[_, _, z]| [0.0, z, 0.0]), shear);
    }
}

#[test]
fn a_support_takes_the_nodes_within_it_once() {
    let block = Block::new(BRICKS);
    // Corners, and the middles of the edges along x and along y.
    let base = 3 * (5 * 3 + 4 * 3 + 5 * 2);
    assert_eq!(block.model(&[]).restraints.len(), base);
    for (at, nodes) in [
        ("'ridge'", 9),
        ("'pins'", 2),
        ("[4, 2, 2.95]", 1),
        ("[[0, 0, 3], [2.7, 0, 3]]", 6),
        ("[[1, -5, 2], [1, 5, 2]]", 5),
        ("[[4, 0, 0], [4, 0, 1], [4, 1, 1]]", 4),
        ("{ box = [[-1, -1, 2.9], [1.7, 1, 9]] }", 8 + 2),
    ] {
        let model = block.model(&[&format!("support.more={{ at = {at}, fix = 'z' }}")]);
        assert_eq!(model.restraints.len() - base, nodes, "{at}");
    }
}

#[test]
fn a_node_moves_along_three_independent_directions() {
    let moved = |name: &str, direction: &str| {
        format!("load.{name}={{ kind = 'displacement', at = [4, 2, 3], direction = {direction} }}")
    };
    let (block, [u, v]) = (Block::new(BRICKS), [moved("u", "[1, 1, 0]"), moved("v", "[0, 1, 1]")]);
    let count = |overrides: &[&str]| block.model(overrides).restraints.len();
    assert_eq!(count(&[&u, &v, &moved("w", "[1, 0, 1]")]), count(&[]) + 3);
    assert_refused(
        block.job(&[&u, &v, &moved("w", "[1, 0, -1]")]),
        &["`load.w.at` moves the node at [4, 2, 3]"],
    );
    assert_eq!(block.model(&["load.F.rigid=true"]).unknowns(), block.model(&[]).unknowns() - 37 + 1);
}

#[test]
fn water_and_weight_follow_the_axis_that_is_up() {
    let loads = ["load.lake={ kind = 'water', at = 'left' }", "load.weight.kind=gravity"];
    let (thrust, weight) = (0.5 * 1000.0 * GRAVITY * 1.7 * 1.7, 24.0 * 2000.0 * GRAVITY);
    for block in Block::of_each_shape() {
        let model = block.model(&loads);
        assert_resultant(&model, (1, 1.7), [2.0 * thrust, 0.0, 0.0], [0.0, 1.0, 1.7 / 3.0]);
        assert_resultant(&model, (2, 1.0), [0.0, 0.0, -weight], [2.0, 1.0, 1.5]);
        let model = block.model(&[loads[0], loads[1], "mesh.up=y"]);
        assert_resultant(&model, (1, 1.7), [3.0 * thrust, 0.0, 0.0], [0.0, 1.7 / 3.0, 1.5]);
        assert_resultant(&model, (2, 1.0), [0.0, -weight, 0.0], [2.0, 1.0, 1.5]);
    }
}

#[test]
fn a_pressure_takes_the_faces_in_its_box_after_a_split() {
    for block in Block::of_each_shape() {
        let model = block.model(&[
            "mesh.split=1",
            "load.F={ kind = 'pressure', at.box = [[0.5, 2, 0], [4, 2, 1.5]] }",
            "stage.load.to.F=1 Pa",
        ]);
        assert_resultant(&model, (0, 1.0), [0.0, -3.5 * 1.5, 0.0], [2.25, 2.0, 0.75]);
    }
}

#[test]
fn a_region_is_a_group_or_a_box() {
    for region in ["'end'", "{ box = [[1, 9, 9], [-9, -9, -9]] }"] {
        let rock = format!(
            "material.rock={{ young = '9 GPa', poisson = 0, density = '3 t/m3', region = {region} }}"
        );
        let model =
            Block::new(TETRAHEDRA).model(&[&rock, "load.weight={ kind = 'gravity', direction = [0, 1, 0] }"]);
        let (mass, moment) = (6.0 * 3000.0 + 18.0 * 2000.0, 6.0 * 3000.0 * 0.5 + 18.0 * 2000.0 * 2.5);
        assert_resultant(&model, (1, 1.0), scale([0.0, GRAVITY, 0.0], mass), [moment / mass, 1.0, 1.5]);
    }
}

/// The forces of a strain α T do the work 3 K α ∫ T dV on a unit stretch along x.
#[test]
fn heat_is_even_or_conducted_between_faces() {
    let conducted = "load.heat.faces=[{ at = 'base', share = 0.2 }, { at = 'top', share = 1 }]";
    for block in Block::of_each_shape() {
        for (faces, mean) in [(&[][..], 1.0), (&[conducted], 0.6)] {
            let model = block.model(&[&["load.heat.kind=temperature"], faces].concat());
            let forces = model.loads[1].forces(&model.mesh, 1.0, 1.0);
            let work = forces.iter().map(|&(node, force)| force[0] * model.mesh.nodes[node as usize][0]);
            assert_close(work.sum(), 30e9 / 0.6 * 1e-5 * 24.0 * mean);
        }
    }
}
