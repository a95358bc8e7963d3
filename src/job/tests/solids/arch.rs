//! The keys of the built-in arch dam.

use super::*;
use crate::analysis::loads::GRAVITY;
use std::f64::consts::PI;

/// A ring of 10 m by 2 m on level rock.
const RING: &str = r#"
    mesh.unit = "m"
    mesh.arch = { height = 10, end_height = 10, radius = 20, angle = "60 deg", thickness = { base = 2, crest = 2 }, joints = 3 }
    material.concrete = { young = "30 GPa", poisson = 0.2, density = "2000 kg/m3" }
    support.rock = { at = "rock", fix = ["x", "y", "z"] }
    load = { weight.kind = "gravity", lake = { kind = "water", at = "upstream" } }
    stage = [{ to = { weight = 1, lake = "9 m" } }]
"#;

#[test]
fn the_water_pushes_downstream_on_the_chord() {
    for (angle, chord) in [("60 deg", 20.0), ("['30 deg', '90 deg']", 30.0)] {
        let model = built(&parse(RING, &[&format!("mesh.arch.angle={angle}")]).unwrap()).model;
        let sum = |load: usize, value: f64, axis: usize| {
            model.loads[load]
                .forces(&model.mesh, 1.0, value)
                .iter()
                .map(|(_, force)| force[axis])
                .sum::<f64>()
        };
        assert_close(sum(1, 9.0, 1), -0.5 * 1000.0 * GRAVITY * 81.0 * chord);
        let weight = 2000.0 * GRAVITY * 10.0 * 2.0 * 19.0 * PI / 3.0 * (chord / 10.0 - 1.0);
        assert!((sum(0, 1.0, 2) / weight + 1.0).abs() < 1e-5, "{}", sum(0, 1.0, 2) / weight);
    }
}

#[test]
fn mistakes_in_an_arch_point_at_their_override() {
    for (set, words) in [
        ("mesh.arch.angle=100", "\"100 deg\""),
        ("mesh.arch.angle=200 deg", "from 2° to 180°"),
        ("mesh.arch.angle=['50 deg']", "the two from the crown"),
        ("mesh.arch.end_height=11", "more than the `height`"),
        ("mesh.arch.radius=2", "more than the `thickness`"),
        ("mesh.arch.thickness={ base = 2 }", "`mesh.arch.thickness.crest` is missing"),
        ("mesh.arch.cells.up=0", "from 1 to"),
        ("mesh.arch.cells={ across = 9999, up = 9999 }", "elements, and the limit is"),
        ("mesh.up=y", "z is up"),
        ("mesh.size=1", "is for an `outline`"),
        ("mesh.file=dam.msh", "has both"),
        ("mesh.extrude={ length = 1, layers = 1 }", "a solid already"),
        ("crack.j.surface=joint4", "`joint3`"),
    ] {
        let words = [words, if set.contains("mesh.file") { "`arch`" } else { set }];
        assert_refused(parse(RING, &[set]), &words);
    }
    let monolith = parse(RING, &["mesh.arch.joints=0", "mesh.arch.cells.across=1"]);
    assert_refused(monolith, &["too few", "at least 2"]);
}
