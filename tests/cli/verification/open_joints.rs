//! Joints of zero strength.

use super::bar::*;
use super::{Case, Point, crossing};
use crate::tolerance::{assert_close, assert_within};

const HALF_LENGTH: f64 = 0.05;
/// Both the normal and the shear stress on the crack's plane, far away.
const STRESS: f64 = 5e6;

/// A crack of 100 mm at 45°, in a plate of 8 m under 10 MPa. The plate's edges add about 10⁻⁴ to its jump.
///
/// ```text
///  ↑ ↑ ↑
/// ┌─────┐
/// │  ╱  │
/// └─────┘
///  △ △ △
/// ```
fn inner_crack(size: f64) -> Case {
    let end = 1e3 * HALF_LENGTH * std::f64::consts::FRAC_1_SQRT_2;
    let path = format!("[[-{end}, -{end}], [{end}, {end}]]");
    Case::new(format!(
        r#"
section.thickness = "1 mm"
material.concrete = {{ young = "30 GPa", poisson = 0.2 }}
support.base = {{ at = [[-4000, -4000], [4000, -4000]], fix = ["y"] }}
support.pin = {{ at = [0, -4000], fix = ["x"] }}
load.F = {{ at = [[-4000, 4000], [4000, 4000]], direction = [0, 1] }}
crack.flaw = {{ path = {path}, fracture.strength = "0 MPa" }}
stage = [{{ to = {{ F = "80 kN" }} }}]

[mesh]
unit = "mm"
outline = [[-4000, -4000], [4000, -4000], [4000, 4000], [-4000, 4000]]
size = 1000
refine.crack = {{ along = {path}, within = 15, size = {size} }}
"#
    ))
}

/// The error of the opening and of the sliding, against the ellipse 4 σ √(a² − s²) / E: its mean over the crack,
/// without sign, as a share of the ellipse's mean. Then the same two errors at the crack's middle.
fn errors(size: f64) -> [[f64; 2]; 2] {
    let run = inner_crack(size).solve();
    assert_eq!(run.last("dissipated_J"), 0.0);
    let exact = |along: f64| 4.0 * STRESS / YOUNG * (HALF_LENGTH.powi(2) - along * along).sqrt();
    let stations: Vec<f64> = run.along_cracks("x_m").iter().map(|x| x * std::f64::consts::SQRT_2).collect();
    let samples: Vec<f64> =
        (-199..200).step_by(2).map(|index| HALF_LENGTH * f64::from(index) / 200.0).collect();
    let lines = ["opening_m", "sliding_m"].map(|column| {
        stations.iter().zip(run.along_cracks(column)).map(|(&at, jump)| [at, jump.abs()]).collect::<Vec<_>>()
    });
    let miss = |line: &[Point], at: f64| (crossing(line, 0, at) - exact(at)).abs();
    let total: f64 = samples.iter().map(|&at| exact(at)).sum();
    [
        lines.each_ref().map(|line| samples.iter().map(|&at| miss(line, at)).sum::<f64>() / total),
        lines.each_ref().map(|line| miss(line, 0.0) / exact(0.0)),
    ]
}

/// The jump goes as a square root at the tips, so the error falls with the first power of the cells' size.
#[test]
fn an_inner_crack_converges_to_the_closed_form() {
    let [coarse, medium, fine] = [10.0, 5.0, 2.5].map(errors);
    println!("{coarse:?}\n{medium:?}\n{fine:?}");
    for (part, [mean, middle]) in [[0.009, 0.004], [0.04, 0.02]].into_iter().enumerate() {
        assert!(coarse[0][part] > medium[0][part] && medium[0][part] > fine[0][part]);
        assert_within((coarse[0][part] / fine[0][part]).log(4.0), 0.85, 1.15);
        assert_within(fine[0][part], 0.0, mean);
        assert_within(fine[1][part], 0.0, middle);
    }
}

fn dry_joint() -> Case {
    bar().set("crack.main.fracture={ strength = '0 MPa' }")
}

#[test]
fn a_joint_of_zero_strength_carries_compression_and_no_tension() {
    let run = dry_joint()
        .stages("[[stage]]\nto = { pull = '-0.01 mm' }\n[[stage]]\nto = { pull = '0.1 mm' }")
        .solve();
    let (forces, pressed) = (run.column("pull_reaction_N"), YOUNG * 1e-5 / LENGTH * SECTION);
    assert_close(forces[1], -pressed, 1e-9);
    assert_within(forces[2].abs() / pressed, 0.0, 1e-7);
    assert_close(run.widest(), 1e-4, 1e-7);
}

#[test]
fn zero_strength_is_refused_by_name_where_it_cannot_work() {
    let joint = "`crack.main.fracture.strength` is zero";
    let refusals = [
        ("cracking.formulation=consistent", joint, "remove `cracking.formulation`"),
        ("cracking.formulation=classic", joint, "remove `cracking.formulation`"),
        ("crack.main={ start = [47.3, 0], fracture.strength = '0 MPa' }", joint, "give it a `path`"),
        (
            "material.concrete.fracture.strength=0 MPa",
            "`material.concrete.fracture.strength` must be above zero",
            "only a joint",
        ),
    ];
    for (change, mistake, cure) in refusals {
        dry_joint().set(change).attempt().0.refuses(mistake).says(cure);
    }
}
