//! A bar in even tension, whose crack follows the law exactly: u = σ L/E + w, with σ = T(w).
//!
//! ```text
//! ▷┌──────────╎───────────┐
//! ▷│          ╎           │→ pull       100 × 20 mm, 50 mm thick
//! ▷└──────────╎───────────┘
//!  △                      △
//! ```

use super::{Case, Run};
use crate::tolerance::assert_within;

pub const YOUNG: f64 = 30e9;
pub const STRENGTH: f64 = 3e6;
pub const ENERGY: f64 = 100.0;
pub const LENGTH: f64 = 0.1;
pub const SECTION: f64 = 0.02 * 0.05;
pub const CURVES: [&str; 4] = ["exponential", "linear", "bilinear", "hyperbolic"];

pub fn bar() -> Case {
    Case::new(
        r#"
mesh = { unit = "mm", outline = [[0, 0], [100, 0], [100, 20], [0, 20]], size = 5 }
section.thickness = "50 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.left = { at = [[0, 0], [0, 20]], fix = ["x"] }
support.near = { at = [0, 0], fix = ["y"] }
support.far = { at = [100, 0], fix = ["y"] }
load.pull = { kind = "displacement", at = [[100, 0], [100, 20]], direction = [1, 0] }
crack.main.path = [[47.3, 0], [47.3, 20]]

[[stage]]
name = "soften"
to = { pull = "0.15 mm" }
steps = 50
"#,
    )
}

/// The default curve.
pub fn exponential(opening: f64) -> f64 {
    STRENGTH * (-opening * STRENGTH / ENERGY).exp()
}

/// The opening w = u − σ L/E and the stress σ, in each step of a stage.
pub fn openings_and_stresses(run: &Run, stage: &str) -> Vec<(f64, f64)> {
    let history = run.history();
    let rows = history.in_stage(stage, "pull_m").into_iter().zip(history.in_stage(stage, "pull_reaction_N"));
    rows.map(|(pull, force)| (pull - force / SECTION * LENGTH / YOUNG, force / SECTION)).collect()
}

/// Wherever the crack is open, its stress is that of `law`, to this share of the strength.
#[track_caller]
pub fn assert_follows(states: &[(f64, f64)], law: impl Fn(f64) -> f64, share: f64) {
    let open: Vec<_> = states.iter().filter(|(opening, _)| *opening > 1e-7).collect();
    assert!(2 * open.len() > states.len(), "the crack hardly opens: {states:?}");
    let errors = open.iter().map(|&&(opening, stress)| (stress - law(opening)).abs() / STRENGTH);
    assert_within(errors.max_by(f64::total_cmp).unwrap(), 0.0, share);
}
