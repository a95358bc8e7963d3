//! The beam as a solid follows the plane reference: for 100 mm, a peak of 2956 N, and 895 N after healing.
//!
//! ```text
//! ┌─────────↓─────────┐
//! │         ╎         │      840 × 100 mm, with a notch of 10 mm; 5 mm thick, so that the stress is plane
//! └─────────╨─────────┘
//!  △                 △
//! ```

use super::super::paper::reference;
use super::super::{area_under, example};
use super::Case;
use super::lattice::{Lattice, Shape, even};
use crate::support::{gap, largest};
use crate::tolerance::{assert_close, assert_within};

const THICKNESS: f64 = 5.0;

/// The errors allowed: of the peak, the largest gap, the work, the peak after healing, and any one force.
fn assert_follows_the_reference(case: Case, allowed: [f64; 5]) {
    let history = case.set("section=none").solve().history();
    let [first, again] = ["load", "reload"].map(|stage| {
        Vec::from_iter(history.in_stage(stage, "F_N").iter().map(|force| force * 100.0 / THICKNESS))
    });
    let (opening, expected) = (reference("cmod_m"), reference("load_N"));
    assert_close(largest(&first), largest(&expected), allowed[0]);
    assert_within(gap(&first, &expected), 0.0, allowed[1]);
    assert_close(area_under(&opening, &first), area_under(&opening, &expected), allowed[2]);
    assert_close(largest(&again), largest(&reference("reload_N")), allowed[3]);
    let shares =
        Vec::from_iter(first.iter().zip(&expected).map(|(found, exact)| (found / exact - 1.0).abs()));
    assert_within(largest(&shares), 0.0, allowed[4]);
}

#[test]
fn the_extruded_beam_follows_the_reference() {
    let case = Case::new(example("beam"))
        .set(format!("mesh.extrude={{ length = {THICKNESS}, layers = 1 }}"))
        .set("mesh.size=40")
        .set("mesh.refine.ligament.size=5")
        .set("mesh.refine.ligament.within=5");
    assert_follows_the_reference(case, [0.002, 0.02, 0.013, 0.003, 0.16]);
}

/// The crack cuts through a winding column of cells.
#[test]
fn a_beam_of_tetrahedra_follows_the_reference() {
    let half = [2.0, 5.0, 12.0, 28.0, 70.0, 190.0, 400.0, 420.0];
    let along = Vec::from_iter(half.iter().rev().map(|x| -x).chain(half));
    let up = Vec::from_iter([0.0].into_iter().chain(even(90.0, 15).into_iter().map(|y| 10.0 + y)));
    let winding = |[x, y, z]: [f64; 3]| {
        let sway = 3.0 * (std::f64::consts::TAU * (y - 10.0).max(0.0) / 90.0).sin();
        [x + sway * (1.0 - x.abs() / 70.0).max(0.0) * (1.0 - 0.1 * z), y, z]
    };
    let lattice =
        Lattice::without([&along, &up, &[0.0, THICKNESS]], Shape::Tetrahedra, |at| at == [-2.0, 0.0, 0.0])
            .with_set("plate", |[x, y, _]| x.abs() <= 5.0 && y == 100.0)
            .mapped(winding)
            .straightened();
    let line = |x: f64| format!("[[{x}, 0, 0], [{x}, 0, {THICKNESS}]]");
    let case = Case::new(example("beam"))
        .on_solid(&lattice)
        .set(format!("support.left.at={}", line(-400.0)))
        .set(format!("support.right.at={}", line(400.0)))
        .set("support.symmetry={ at = 'z0', fix = ['z'] }")
        .set("load.F={ at = 'plate', direction = [0, -1, 0] }")
        .set(format!("gauge.cmod={{ at = {}, from = {}, direction = [1, 0, 0] }}", line(2.0), line(-2.0)))
        .set("crack.main={ polygon = [[0, 0, -10], [0, 110, -10], [0, 110, 20], [0, 0, 20]] }");
    assert_follows_the_reference(case, [0.003, 0.027, 0.015, 0.002, 0.19]);
}
