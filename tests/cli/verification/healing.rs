//! The healed bar against Teq = T + α R H. The sketch is in `bar`.

use super::bar::*;
use super::{Case, Run};
use crate::tolerance::assert_close;

const AGENT: &str = "material.concrete.healing";

/// The bar is cracked, moved to `rest_at`, left for a day in two halves at these temperatures, and pulled again.
fn healed(rest_at: &str, [first, second]: [f64; 2]) -> Case {
    let stages = format!(
        r#"
[[stage]]
name = "soften"
to = {{ pull = "0.06 mm" }}
steps = 6

[[stage]]
name = "move"
release = true
to = {{ pull = "{rest_at}" }}

[[stage]]
duration = "12 h"
temperature = "{first} °C"

[[stage]]
name = "rest"
duration = "12 h"
temperature = "{second} °C"

[[stage]]
name = "reload"
to = {{ pull = "0.12 mm" }}
steps = 15
"#
    );
    bar().stages(&stages).set(format!(
        "{AGENT}={{ strength = '0.7 MPa', energy = '42 N/m', rate = '0.096 /h', threshold = 0.5, contact = 2, \
         release = 'staged', activation_energy = '40 kJ/mol' }}"
    ))
}

fn widest_before_rest(run: &Run) -> f64 {
    openings_and_stresses(run, "soften")[5].0
}

fn maturity(temperatures: [f64; 2]) -> f64 {
    let speed = |celsius: f64| (40e3 / 8.314 * (1.0 / 293.15 - 1.0 / (273.15 + celsius))).exp();
    1.0 - (-0.096 * 12.0 * (speed(temperatures[0]) + speed(temperatures[1]))).exp()
}

/// α H(w), for an agent released at the opening `widest`.
fn mature_agent(widest: f64, opening: f64) -> f64 {
    (1.0 - (exponential(widest) / STRENGTH).powi(2)) * 0.7e6 * (-opening * 0.7e6 / 42.0).exp()
}

/// On reloading, the agent adds α R H to the concrete's secant. R is 0.90 at 20 °C, and 0.61 at 5 °C.
#[test]
fn the_agent_matures_by_the_temperature_of_each_stage() {
    for temperatures in [[20.0, 20.0], [5.0, 5.0], [35.0, -5.0]] {
        let run = healed("0 mm", temperatures).solve();
        let widest = widest_before_rest(&run);
        let law = |opening: f64| {
            let concrete = exponential(opening.max(widest)) * (opening / widest).min(1.0);
            concrete + maturity(temperatures) * mature_agent(widest, opening)
        };
        assert_follows(&openings_and_stresses(&run, "reload"), law, 1e-7);
        let degree = run.summary()["cracks"][0]["mean_healing_degree"].as_f64().unwrap();
        assert_close(degree, maturity(temperatures), 1e-12);
    }
}

/// The crack keeps 18% of its strength, so a threshold of 10% leaves the bar as plain concrete.
#[test]
fn no_agent_is_released_above_the_threshold() {
    let run = healed("0.06 mm", [20.0; 2]).set(format!("{AGENT}.threshold=0.1")).solve();
    assert_follows(&openings_and_stresses(&run, "reload"), exponential, 1e-7);
    assert_eq!(run.summary()["cracks"][0]["healed_share"], 0.0);
}

/// Held open while it rests, the paper's agent pulls the crack shut with α R H(w), about 0.2 MPa.
#[test]
fn the_papers_agent_pulls_an_open_crack_shut() {
    let run = healed("0.06 mm", [20.0; 2]).solve();
    let (before, after) = (openings_and_stresses(&run, "move")[0], openings_and_stresses(&run, "rest")[0]);
    let concrete = before.1 * after.0 / before.0;
    assert_close(after.1 - concrete, maturity([20.0; 2]) * mature_agent(before.0, after.0), 0.01);
}

/// An agent that cures in place changes nothing while it rests, and then resists only the opening gained since.
#[test]
fn an_agent_that_cures_in_place_counts_from_where_it_set() {
    let run = healed("0.06 mm", [20.0; 2]).set(format!("{AGENT}.cures=in-place")).solve();
    let widest = widest_before_rest(&run);
    assert_close(openings_and_stresses(&run, "rest")[0].1, exponential(widest), 1e-9);
    let law = |opening| exponential(opening) + maturity([20.0; 2]) * mature_agent(widest, opening - widest);
    assert_follows(&openings_and_stresses(&run, "reload"), law, 1e-7);
    run.assert_energy_balances(0.012);
}
