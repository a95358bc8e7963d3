//! A crack takes its fracture energy times its area, on any mesh. The sketch is in `bar`.

use super::bar::*;
use super::grid::{Grid, Shape};
use super::{Case, area_under};
use crate::support::gap;
use crate::tolerance::{assert_close, assert_within};

/// Each envelope, written from its definition.
fn traction(curve: &str, opening: f64) -> f64 {
    let x = opening * STRENGTH / ENERGY;
    let height = match curve {
        "exponential" => (-x).exp(),
        "linear" => 1.0 - x / 2.0,
        "bilinear" => (1.0 - x / 1.2).max((3.6 - x) / 8.4),
        _ => (1.0 + x).powi(-2),
    };
    STRENGTH * height.max(0.0)
}

/// The bar, pulled so far that even the hyperbolic curve has given all but 0.25% of its energy.
fn parted(curve: &str) -> Case {
    let stages = r#"
[[stage]]
name = "soften"
to = { pull = "0.15 mm" }
steps = 50

[[stage]]
name = "part"
to = { pull = "20 mm" }
steps = 4
"#;
    bar().stages(stages).set(format!("material.concrete.fracture.curve={curve}"))
}

/// On rectangles of any size the bar follows its curve, and dissipates 100 N/m × 20 mm × 50 mm = 0.1 J.
#[test]
fn a_bar_of_rectangles_follows_each_curve_and_dissipates_its_fracture_energy() {
    for curve in CURVES {
        for counts in [[5, 1], [20, 4], [7, 9], [30, 2]] {
            println!("{counts:?}");
            let grid = Grid::rectangle([100.0, 20.0], counts, Shape::Quadrilaterals, 0.0);
            let run = parted(curve).on(&grid).solve();
            assert_follows(&openings_and_stresses(&run, "soften"), |opening| traction(curve, opening), 1e-6);
            assert_close(run.last("dissipated_J"), ENERGY * SECTION, 0.003);
            assert_close(run.last("crack_length_m"), 0.02, 1e-9);
        }
    }
}

/// On distorted cells and on triangles, the default follows the curve as exactly as on rectangles. `consistent` gives
/// 0.1 J to 0.3% on distorted cells, and to 6% on triangles. On the finer distorted mesh it is allowed 15%: a cell
/// that the crack clips at the boundary can be bypassed.
#[test]
fn a_bar_of_distorted_cells_or_triangles_dissipates_its_fracture_energy() {
    let meshes = [
        ([20, 4], Shape::Quadrilaterals, 0.2, 0.003),
        ([40, 8], Shape::Quadrilaterals, 0.2, 0.15),
        ([10, 2], Shape::Triangles, 0.0, 0.06),
        ([20, 4], Shape::Triangles, 0.15, 0.06),
    ];
    for curve in CURVES {
        for (counts, shape, disorder, share) in meshes {
            println!("{counts:?} {shape:?}");
            let case = parted(curve).on(&Grid::rectangle([100.0, 20.0], counts, shape, disorder));
            let (run, cellwise) = (case.solve(), case.formulation("consistent").solve());
            assert_follows(&openings_and_stresses(&run, "soften"), |opening| traction(curve, opening), 1e-6);
            for (run, share) in [(run, 0.003), (cellwise, share)] {
                assert_close(run.last("dissipated_J"), ENERGY * SECTION, share);
                assert_within(run.last("pull_reaction_N").abs() / (STRENGTH * SECTION), 0.0, 1e-5);
            }
        }
    }
}

#[test]
fn the_cellwise_formulations_follow_the_curve_too() {
    for formulation in ["consistent", "classic"] {
        let run = bar().formulation(formulation).solve();
        assert_follows(&openings_and_stresses(&run, "soften"), exponential, 1e-6);
    }
}

/// The default's tracked crack leans by a fraction of a degree, and so is a little longer than the bar is high.
#[test]
fn a_tracked_crack_follows_the_curve_too() {
    for (formulation, share) in [("continuous", 2e-4), ("consistent", 1e-6)] {
        let run = bar().set("crack.main={ start = [47.3, 0] }").formulation(formulation).solve();
        assert_follows(&openings_and_stresses(&run, "soften"), exponential, share);
    }
}

/// Once the halves are rigid, the jump is the pull at every point of the crack. The slanted one runs through nodes of
/// the squares, and takes the pull as opening and sliding in equal parts.
#[test]
fn a_crack_is_as_wide_as_its_sides_have_moved_apart() {
    let slant = std::f64::consts::FRAC_1_SQRT_2;
    for (path, opens, slides) in
        [("[[47.3, 0], [47.3, 20]]", 1.0, 0.0), ("[[40, 0], [60, 20]]", slant, slant)]
    {
        for (shape, disorder) in
            [(Shape::Quadrilaterals, 0.0), (Shape::Quadrilaterals, 0.2), (Shape::Triangles, 0.15)]
        {
            let case =
                parted("linear").set("stage.part.to.pull=0.3 mm").set(format!("crack.main.path={path}"));
            let run = case.on(&Grid::rectangle([100.0, 20.0], [20, 4], shape, disorder)).solve();
            for (column, share) in [("opening_m", opens), ("sliding_m", slides)] {
                let errors =
                    run.along_cracks(column).into_iter().map(|jump| (jump.abs() / 0.3e-3 - share).abs());
                assert_within(errors.max_by(f64::total_cmp).unwrap(), 0.0, 5e-7);
            }
            assert_close(run.last("dissipated_J"), ENERGY * SECTION / opens, 1e-12);
        }
    }
}

/// An open crack unloads along its secant, carries compression in full once shut, and reopens along the secant.
#[test]
fn a_crack_unloads_along_its_secant_and_shuts() {
    let stages = r#"
[[stage]]
name = "soften"
to = { pull = "0.04 mm" }
steps = 5

[[stage]]
name = "press"
to = { pull = "-0.01 mm" }
steps = 5

[[stage]]
name = "reopen"
to = { pull = "0.08 mm" }
steps = 12
"#;
    let run = bar().stages(stages).solve();
    let (widest, _) = openings_and_stresses(&run, "soften")[4];
    let law = |opening: f64| exponential(opening.max(widest)) * (opening / widest).min(1.0);
    let pressed = openings_and_stresses(&run, "press");
    assert_follows(&pressed, law, 1e-7);
    assert_close(pressed[4].1, -YOUNG * 1e-5 / LENGTH, 1e-12);
    assert_follows(&openings_and_stresses(&run, "reopen"), law, 1e-7);
}

/// A bar longer than E Gf/ft² = 333 mm snaps back. At 1 m, just past u = 0.1 mm, the force must drop from 3 kN to
/// the far root of u = T(w) L/E + w: about 180 N.
///
/// ```text
/// F │   ╱)
///   │  ╱ ╱╎
///   │ ╱ (_╎___
///   └──────────  u
/// ```
#[test]
fn a_long_bar_snaps_back_onto_the_far_branch() {
    let end = "at = [[1000, 0], [1000, 20]], direction = [1, 0]";
    let long = bar().set("mesh.outline=[[0, 0], [1000, 0], [1000, 20], [0, 20]]").set("mesh.size=10");
    let long = long.set("support.far.at=[1000, 0]").set(format!("gauge.u={{ {end} }}"));
    let drives = [
        ("kind = 'displacement'", "to = { pull = '0.21 mm' }", "pull_reaction_N"),
        ("rigid = true", "to = { u = '0.21 mm' }\nby = 'pull'", "pull_N"),
    ];
    for (kind, target, force) in drives {
        let case = long.clone().set(format!("load.pull={{ {kind}, {end} }}"));
        let run = case.stages(&format!("[[stage]]\n{target}\nsteps = 14")).solve();
        let far_root = |pull: f64| (0..200).fold(pull, |opening, _| pull - exponential(opening) / YOUNG);
        let stress =
            |pull: f64| if pull < STRENGTH / YOUNG { YOUNG * pull } else { exponential(far_root(pull)) };
        let expected: Vec<f64> = (0..=14).map(|step| SECTION * stress(15e-6 * f64::from(step))).collect();
        assert_within(gap(&run.column(force), &expected), 0.0, 1e-7);

        let opening = far_root(0.21e-3);
        let left = exponential(opening) * (ENERGY / STRENGTH + 0.5 * opening);
        assert_close(run.last("dissipated_J"), SECTION * (ENERGY - left), 1e-9);
    }
}

/// A crack that slides as much as it opens, and cuts its cells askew, does not lock: the work is Gf times its area.
///
/// ```text
/// ┌──────────┐ ↗
/// ├╌╌╌╌╌╌╌╌╌╌┤       40 × 20 mm, 1 mm thick: 100 N/m × 40.04 mm² = 4.004 mJ
/// └──────────┘
///  ////////////
/// ```
#[test]
fn a_block_slides_apart_without_locking() {
    let job = r#"
mesh.unit = "mm"
section.thickness = "1 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.base = { at = [[0, 0], [40, 0]], fix = ["x", "y"] }
load.slide = { kind = "displacement", at = [[0, 20], [40, 20]], direction = [1, 0] }
load.lift = { kind = "displacement", at = [[0, 20], [40, 20]], direction = [0, 1] }
crack.main.path = [[0, 9.13], [40, 10.9]]

[[stage]]
to = { slide = "0.007 mm", lift = "0.007 mm" }
steps = 20

[[stage]]
to = { slide = "0.14 mm", lift = "0.14 mm" }
steps = 38
"#;
    let run =
        Case::new(job).on(&Grid::rectangle([40.0, 20.0], [20, 10], Shape::Quadrilaterals, 0.15)).solve();
    let work =
        |load| area_under(&run.column(&format!("{load}_m")), &run.column(&format!("{load}_reaction_N")));
    assert_close(work("slide") + work("lift"), 4.004e-3, 0.0025);
    assert_within(run.last("slide_reaction_N").abs(), 0.0, 0.3);
    run.assert_energy_balances(0.002);
}
