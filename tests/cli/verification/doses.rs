//! A bar that breaks and heals again and again, and the leak through its crack.
//!
//! The crack has 0.005 m², so a mature dose of 0.7 MPa carries 3500 N, and each further one `fade` times as much.

use super::Case;
use crate::support::largest;
use crate::tolerance::{assert_close, assert_within};

const BAR: &str = r#"
mesh = { unit = "mm", outline = [[0, 0], [100, 0], [100, 50], [0, 50]], size = 25 }
section.thickness = "100 mm"
support.end = { at = [[0, 0], [0, 50]], fix = ["x"] }
support.base = { at = [[0, 0], [100, 0]], fix = ["y"] }
load.u = { kind = "displacement", at = [[100, 0], [100, 50]], direction = [1, 0] }
crack.joint.path = [[52, 0], [52, 50]]

[material.concrete]
young = "30 GPa"
poisson = 0
fracture = { strength = "3 MPa", energy = "100 N/m" }
healing = { strength = "0.7 MPa", energy = "42 N/m", rate = "0.096 /h", threshold = 0.5, contact = 2, release = "staged" }
"#;

fn pull(name: &str, to: f64, steps: usize) -> String {
    format!("[[stage]]\nname = '{name}'\nto = {{ u = '{to} mm' }}\nsteps = {steps}\n")
}

const REST: &str = "[[stage]]\nrelease = true\nduration = '14 d'\n";

#[test]
fn each_dose_carries_its_faded_strength_until_none_is_left() {
    for (cures, gain) in [("closed", 0.0), ("in-place", 0.8)] {
        let round = |number: usize| {
            let from = gain * number as f64;
            let back = pull(&format!("back{number}"), from + gain, 1);
            pull(&format!("peak{number}"), from + 0.004, 100)
                + &pull(&format!("break{number}"), from + 0.8, 4)
                + &back
                + REST
        };
        let case = Case::new(BAR)
            .stages(&String::from_iter((0..5).map(round)))
            .set(format!("material.concrete.healing.cures={cures}"));
        let run =
            case.set("material.concrete.healing.doses=3").set("material.concrete.healing.fade=0.8").solve();
        let peak = |number: usize| largest(&run.history().in_stage(&format!("peak{number}"), "u_reaction_N"));
        (0..3).for_each(|dose| assert_close(peak(dose + 1), 3500.0 * 0.8f64.powi(dose as i32), 1e-3));
        assert_within(peak(4), 0.0, 0.1);
        assert_close(run.last("dissipated_J"), 0.005 * (100.0 + 42.0 * (1.0 + 0.8 + 0.64)), 1e-4);
        assert_eq!(run.summary()["cracks"][0]["healed_share"], 0.0);
    }
}

/// The flow is a³/(12 η) times the gradient of the pressure and the water's own weight. A day leaves exp(−2.304) of it,
/// and opening the agent by Gh/fh = 0.06 mm leaves it 1/e of its seal.
#[test]
fn healing_seals_a_leak_until_the_agent_breaks() {
    let stages = pull("open", 0.4, 20)
        + "[[stage]]\nto = { p = '1 kPa' }\n[[stage]]\nrelease = true\nduration = '24 h'\n";
    let wet = Case::new(BAR)
        .set("crack.joint.seepage.aperture=0.001 mm")
        .set("load.p={ kind = 'pressure', at = [[0, 50], [100, 50]] }")
        .set("material.concrete.healing.cures=in-place");
    let healed = wet.clone().stages(&stages).solve();
    assert_eq!(healed.summary()["cracks"][0]["healed_share"], 1.0);
    let run = wet.stages(&(stages + &pull("again", 0.46, 1))).solve();
    let (flows, openings) =
        (run.of_crack("joint", "flow_m3_per_s"), run.of_crack("joint", "widest_opening_m"));
    let unsealed = |step: usize| (openings[step] + 1e-6).powi(3) / 12e-3 * (1e3 / 0.05 + 9806.65) * 0.1;
    let maturity = 1.0 - (-2.304f64).exp();
    assert_close(flows[21], unsealed(21), 1e-4);
    assert_close(flows[22], unsealed(22) * (1.0 - maturity), 1e-4);
    assert_close(
        flows[23],
        unsealed(23) * (1.0 - maturity * ((openings[22] - openings[23]) / 6e-5).exp()),
        1e-4,
    );
}
