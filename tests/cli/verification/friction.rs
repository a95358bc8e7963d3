//! Friction, cohesion and keys, on a block that is pressed and then sheared.
//!
//! ```text
//!      N ↓   → u
//!   ┌─────────┐
//!   ├╌╌╌╌╌╌╌╌╌┤  a joint of 0.01 m²: it holds c A + μ N, and slides at μ N
//!   └─────────┘
//! ```

use super::grid::{Grid, Shape};
use super::{Case, area_under};
use crate::support::largest;
use crate::tolerance::{assert_close, assert_within};

const BLOCK: &str = r#"
mesh = { unit = "mm", outline = [[0, 0], [100, 0], [100, 20], [0, 20]], size = 4 }
section.thickness = "100 mm"
material.concrete = { young = "30 GPa", poisson = 0.2 }
support.base = { at = [[0, 0], [100, 0]], fix = ["x", "y"] }
load.N = { at = [[0, 20], [100, 20]], direction = [0, -1], rigid = true }
load.u = { kind = "displacement", at = [[0, 20], [100, 20]], direction = [1, 0] }
crack.joint = { path = [[0, 9], [100, 9]], fracture = { strength = "0 MPa", friction = 0.7 } }

[[stage]]
to = { N = "50 kN" }
[[stage]]
name = "on"
to = { u = "0.5 mm" }
steps = 250
[[stage]]
name = "back"
to = { u = "0 mm" }
steps = 250
"#;

#[test]
fn a_joint_slides_at_its_friction_both_ways_on_any_mesh() {
    let block = Case::new(BLOCK);
    let on = |shape| block.clone().on(&Grid::rectangle([100.0, 20.0], [17, 4], shape, 0.25));
    let as_an_angle =
        block.clone().set(format!("crack.joint.fracture.friction={} deg", 0.7f64.atan().to_degrees()));
    for case in [
        on(Shape::Quadrilaterals),
        on(Shape::Triangles),
        as_an_angle,
        block.clone().flag("--strategy=refactor"),
    ] {
        let run = case.solve();
        for (stage, force) in [("on", 35e3), ("back", -35e3)] {
            assert_close(run.history().in_stage(stage, "u_reaction_N")[249], force, 1e-5);
        }
        let held = run.last("stored_energy_J") + run.last("dissipated_J") - run.column("stored_energy_J")[1];
        assert_close(held, area_under(&run.column("u_m"), &run.column("u_reaction_N")), 5e-4);
        // A count, which a wrong tangent would raise several times over.
        assert_within(run.column("iterations").iter().sum::<f64>() / 501.0, 1.0, 2.5);
    }
}

/// Two steps must dissipate what many do: μ N times the way, less three times the elastic part.
#[test]
fn long_steps_dissipate_what_short_ones_do() {
    let [long, short] = [1, 250].map(|steps| {
        Case::new(BLOCK)
            .set(format!("stage.on.steps={steps}"))
            .set(format!("stage.back.steps={steps}"))
            .solve()
    });
    assert_close(long.last("dissipated_J"), short.last("dissipated_J"), 1e-3);
    assert_close(long.last("external_work_J"), short.last("external_work_J"), 5e-3);
}

/// With so much energy the joint softens evenly, so all its cohesion acts at once. 1.5 MPa × 0.01 m² + 35 kN.
#[test]
fn cohesion_adds_to_friction_until_it_is_spent() {
    let fracture =
        "{ strength = '1 MPa', cohesion = '1.5 MPa', energy = '300 N/m', curve = 'linear', friction = 0.7 }";
    let run = Case::new(BLOCK).set(format!("crack.joint.fracture={fracture}")).solve();
    let forces = run.history().in_stage("on", "u_reaction_N");
    assert_close(largest(&forces), 50e3, 0.01);
    assert_close(forces[249], 35e3, 1e-5);
}

#[test]
fn a_keyed_joint_never_slides() {
    let short = Case::new(BLOCK)
        .stages("[[stage]]\nto = { N = '50 kN', u = '0.005 mm' }")
        .set("crack.joint.fracture.friction=0");
    let whole = short.clone().set("crack=none").solve().last("u_reaction_N");
    assert_close(
        short.clone().set("crack.joint.fracture.keyed=true").solve().last("u_reaction_N"),
        whole,
        5e-6,
    );
    assert_within(short.solve().last("u_reaction_N").abs() / whole, 0.0, 1e-5);
}

#[test]
fn sliding_under_pressure_is_warned_of_unless_a_friction_is_given() {
    let short = Case::new(BLOCK).set("stage.on.steps=2").set("stage.back.steps=2");
    for (friction, warns) in [("none", true), ("0", false)] {
        let run = short.clone().set(format!("crack.joint.fracture.friction={friction}")).solve();
        assert_eq!(
            run.summary()["warnings"].to_string().contains("`joint` slides while it is pressed shut"),
            warns
        );
    }
}
