//! Weight, pressure and water against hand statics.
//!
//! The wall is 10 m high and 1 m thick, and stands on a pin and a prop, so that statics alone gives its reactions.
//!
//! ```text
//!         (s, 10) ┌──┐ (4, 10)
//!     ~~~~~~~~~~~╱   │
//!      water →  ╱    │
//!       (0, 0) └─────┘ (4, 0)
//!              ↑     △
//!             prop  pin
//! ```

use super::bar::{self, LENGTH, YOUNG, assert_follows, exponential, openings_and_stresses};
use super::grid::{Grid, Shape};
use super::{Case, Run};
use crate::tolerance::{assert_close, assert_within};

const GRAVITY: f64 = 9.80665;
const WATER: f64 = 1000.0 * GRAVITY;

/// The wall with its crest set back by `setback`, in every way of drawing its face and its cells.
fn walls(setback: f64, kind: &str, target: &str) -> Vec<Case> {
    let job = format!(
        r#"
mesh = {{ unit = "m", outline = [[0, 0], [4, 0], [4, 10], [{setback}, 10]], size = 1 }}
section = {{ kind = "plane-strain", thickness = "1 m" }}
material.concrete = {{ young = "25 GPa", poisson = 0.2, density = "2400 kg/m3" }}
support.pin = {{ at = [4, 0], fix = ["x", "y"] }}
load.prop = {{ kind = "displacement", at = [0, 0], direction = [0, 1] }}
load.q = {{ kind = "{kind}" }}
gauge.crest = {{ at = [4, 10], direction = [1, 0] }}

[[stage]]
to = {{ q = {target} }}
"#
    );
    let grid = |flip: f64| {
        Grid::mapped([3, 7], Shape::Quadrilaterals, |[across, up]| {
            let (face, across) = (setback * up, (flip - across).abs());
            [face + (4.0 - face) * across, 10.0 * up]
        })
    };
    let from_file = |flip| Case::new(&job).on(&grid(flip)).set("mesh.unit=m");
    let bodies = [Case::new(&job), from_file(0.0), from_file(1.0)];
    if kind == "gravity" {
        return bodies.into();
    }
    let faces = [format!("[[0, 0], [{setback}, 10]]"), format!("[[{setback}, 10], [0, 0]]")];
    faces.iter().flat_map(|face| bodies.clone().map(|body| body.set(format!("load.q.at={face}")))).collect()
}

/// The reactions balance this force, which acts at this point.
#[track_caller]
fn assert_balances(run: &Run, [along, up]: [f64; 2], [x, y]: [f64; 2]) {
    let prop = ((x - 4.0) * up - y * along) / 4.0;
    for (column, expected) in
        [("prop_reaction_N", prop), ("reaction_x_N", -along), ("reaction_y_N", -up - prop)]
    {
        assert_within((run.last(column) - expected).abs() / along.hypot(up), 0.0, 1e-11);
    }
}

/// The thrust is ½ γ h² at h/3: 261.3 kN for 7.3 m, which ends inside an edge. On a sloping face, the weight of the
/// water above the face is added.
#[test]
fn water_below_the_crest_gives_a_triangle_of_pressure() {
    for setback in [0.0, 3.0] {
        let (thrust, slope, height) = (0.5 * WATER * 7.3 * 7.3, setback / 10.0, 7.3 / 3.0);
        for wall in walls(setback, "water", "'7.3 m'") {
            assert_balances(&wall.solve(), [thrust, -slope * thrust], [slope * height, height]);
        }
    }
}

/// At 13 m the face carries a trapezoid, from 13 γ to 3 γ: 784.5 kN, at 3.958 m.
#[test]
fn water_above_the_crest_gives_a_trapezoid_of_pressure() {
    let (thrust, height) = (WATER * 8.0 * 10.0, 10.0 / 3.0 * (13.0 + 2.0 * 3.0) / (13.0 + 3.0));
    for wall in walls(3.0, "water", "'13 m'") {
        assert_balances(&wall.solve(), [thrust, -0.3 * thrust], [0.3 * height, height]);
    }
}

/// 0.1 MPa pushes with 1 MN across and 0.3 MN down, at the middle of the face.
#[test]
fn pressure_pushes_on_the_body_however_the_face_is_drawn() {
    for wall in walls(3.0, "pressure", "'0.1 MPa'") {
        assert_balances(&wall.solve(), [1e6, -0.3e6], [1.5, 5.0]);
    }
}

/// The wall is a rectangle of 40 m² about x = 2, less a triangle of 15 m² about x = 1: 588.4 kN at x = 2.6 m.
#[test]
fn gravity_acts_at_the_centroid() {
    for wall in walls(3.0, "gravity", "1") {
        assert_balances(&wall.solve(), [0.0, -2400.0 * GRAVITY * 25.0], [2.6, 0.0]);
    }
}

/// The load is not linear in the level. Steered to the deflection that 7.3 m gave, the level must be 7.3 m again.
#[test]
fn a_water_level_can_follow_a_gauge() {
    let wall = walls(0.0, "water", "'7.3 m'").remove(0);
    let deflection = wall.solve().last("crest_m");
    let run = wall
        .stages(&format!("[[stage]]\nto = {{ crest = '{deflection:e} m' }}\nby = 'q'\nsteps = 3"))
        .solve();
    assert_close(run.last("q_m"), 7.3, 1e-11);
    run.assert_energy_balances_under_fluid(1e-11);
}

/// Fluid on top of the bar enters its crack, so the bar carries σ = T(w) − p min(1, w/w₀), and ends in compression.
/// Under 50 m of water, p is the mean over the crack's height.
#[test]
fn pressure_in_a_crack_pushes_it_open() {
    let fluids = [("pressure", "0.5 MPa", 0.5e6, 0.5e6), ("water", "50.02 m", WATER * 50.0, WATER * 50.01)];
    for (kind, value, on_top, in_crack) in fluids {
        let stages = format!(
            "[[stage]]\nto = {{ p = '{value}' }}\n[[stage]]\nname = 'soften'\nto = {{ pull = '0.15 mm' }}\nsteps = 50"
        );
        let wet = bar::bar().stages(&stages).set("support.far.at=[[0, 0], [100, 0]]").set(format!(
            "load.p={{ kind = '{kind}', at = [[0, 20], [100, 20]], enters_cracks.full_opening = '0.05 mm' }}"
        ));
        for strategy in ["condensed", "refactor"] {
            let run = wet.clone().flag(format!("--strategy={strategy}")).solve();
            let squeezed_out = 0.2 * on_top * LENGTH / YOUNG;
            let mut states = openings_and_stresses(&run, "soften");
            states.iter_mut().for_each(|(opening, _)| *opening -= squeezed_out);
            assert_follows(
                &states,
                |opening| exponential(opening) - in_crack * (opening / 50e-6).min(1.0),
                1e-7,
            );
            run.assert_energy_balances_under_fluid(0.0012);
            // With the pressure missing from the tangent, convergence would be linear.
            assert_within(run.column("iterations").iter().sum::<f64>() / 50.0, 0.0, 3.0);
        }
    }
}
