//! When the agent is released, and with what contact α. The sketch is in `bar`.

use super::Case;
use super::bar::*;
use crate::support::largest;
use crate::tolerance::assert_close;

const RATE_AN_HOUR: f64 = 0.096;

fn healing_bar(release: &str, stages: &str) -> Case {
    bar().stages(stages).set(format!(
        "material.concrete.healing={{ strength = '0.7 MPa', energy = '42 N/m', rate = '{RATE_AN_HOUR} /h', \
         threshold = 0.5, contact = 2, release = '{release}' }}"
    ))
}

/// The bar is pulled to 0.3 mm in these steps, shut, left for a day, and pulled until the agent gives way.
fn contact_after(release: &str, steps: usize) -> f64 {
    let stages = format!(
        r#"
[[stage]]
to = {{ pull = "0.3 mm" }}
steps = {steps}

[[stage]]
to = {{ pull = "0 mm" }}

[[stage]]
duration = "24 h"

[[stage]]
name = "again"
to = {{ pull = "0.003 mm" }}
steps = 3
"#
    );
    let states = openings_and_stresses(&healing_bar(release, &stages).solve(), "again");
    let (opening, stress) = states[2];
    assert!(opening > 1e-7, "the agent still holds");
    let concrete = exponential(0.3e-3) * opening / 0.3e-3;
    let agent = 0.7e6 * (-opening * 0.7e6 / 42.0).exp();
    (stress - concrete) / agent / (1.0 - (-RATE_AN_HOUR * 24.0).exp())
}

/// α = 1 − 0.5².
#[test]
fn at_the_threshold_the_contact_does_not_depend_on_the_steps() {
    for steps in [1, 3, 30, 300] {
        assert_close(contact_after("at-threshold", steps), 0.75, 1e-8);
    }
}

/// α = 1 − (T/ft)², with the traction T at the end of the first step that leaves less than half of the strength.
#[test]
fn by_the_papers_rule_the_contact_is_that_of_the_steps_end() {
    for steps in [3, 300] {
        let left = |step: usize| {
            let pull = 0.3e-3 * step as f64 / steps as f64;
            let opening = (0..200).fold(pull, |opening, _| pull - exponential(opening) * LENGTH / YOUNG);
            exponential(opening) / STRENGTH
        };
        let share = (1..=steps).map(left).find(|&share| share < 0.5).unwrap();
        assert_close(contact_after("automatic", steps), 1.0 - share * share, 1e-8);
    }
}

/// The pull grows evenly to 0.06 mm in a day. Half the strength is left at u = ½ ft L/E + ln 2 Gf/ft = 0.0281 mm,
/// after 11.24 h, and the agent matures from then on. The program interpolates that time within a step.
#[test]
fn at_the_threshold_the_agents_age_hardly_depends_on_the_steps() {
    let released = 24.0 * (0.5 * STRENGTH * LENGTH / YOUNG + 2f64.ln() * ENERGY / STRENGTH) / 0.06e-3;
    let maturity = 1.0 - (-RATE_AN_HOUR * (24.0 - released)).exp();
    for (steps, share) in [(1, 2e-3), (3, 2e-3), (300, 1e-5)] {
        let stages = format!("[[stage]]\nto = {{ pull = '0.06 mm' }}\nduration = '24 h'\nsteps = {steps}");
        let run = healing_bar("at-threshold", &stages).solve();
        assert_close(largest(&run.along_cracks("healing_degree")), maturity, share);
    }
}
