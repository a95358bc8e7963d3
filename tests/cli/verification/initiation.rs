//! Cracks that start by themselves.

use super::bar::*;
use super::{Case, crossing, example, span};
use crate::tolerance::{assert_close, assert_within};

/// Winkler's panel cracks from its inner corner, named or not. Measured by Winkler: a peak of 7219 N.
///
/// ```text
/// ┌─────────┐
/// │╌╌╌╌┌────┘
/// │    │   ↑
/// └────┘
/// ```
#[test]
fn a_crack_starts_at_the_inner_corner_of_a_panel() {
    let panel = Case::new(example("l-panel"));
    let (named, found) = (panel.solve(), panel.set("crack=none").solve());
    assert_close(named.peak("F_N"), 7219.0, 0.045);
    assert_close(found.peak("F_N"), named.peak("F_N"), 5e-4);
    let cracks = found.cracks();
    // At the peak, beam theory gives the clamped foot 2.8 MPa, just above the strength. Nothing else may crack.
    cracks[1..].iter().for_each(|crack| assert_within(span(crack, 1)[1], 0.0, 25.0));
    assert_within(crossing(&cracks[0], 0, 245.0), 251.0, 256.0);
    assert_close(crossing(&cracks[0], 0, 100.0), crossing(&named.cracks()[0], 0, 100.0), 1e-3);
    named.assert_energy_balances(0.003);
    found.assert_energy_balances(0.003);
}

/// From a weak spot or a named point inside the bar, one crack grows both ways and parts it: Gf A = 0.1 J.
///
/// ```text
/// ▷┌──────────╎───────────┐
/// ▷│          ▒           │→
/// ▷└──────────╎───────────┘
/// ```
#[test]
fn a_crack_that_starts_inside_grows_at_both_tips() {
    let weak = "material.weak={ region = [[44, 8], [48, 8], [48, 12], [44, 12]], young = '30 GPa', poisson = 0.2, \
                fracture = { strength = '2.5 MPa', energy = '100 N/m' } }";
    let long_pull = bar().set("mesh.size=4").set("stage.soften.to.pull=0.3 mm").set("stage.soften.steps=100");
    let named = long_pull.clone().set("crack.main={ start = [46, 10] }");
    for case in [long_pull.set("crack=none").set(weak), named] {
        let run = case.solve();
        let cracks = run.cracks();
        assert_eq!(cracks.len(), 1, "{cracks:?}");
        let [bottom, top] = span(&cracks[0], 1);
        assert_close(top - bottom, 20.0, 1e-9);
        assert_within(crossing(&cracks[0], 1, 10.0), 44.0, 48.0);
        assert_close(run.last("dissipated_J"), ENERGY * SECTION, 0.002);
    }
}

/// Every cell of the bar reaches its strength at once. The one crack keeps out of the cells at the held ends.
#[test]
fn no_crack_starts_in_a_supported_column_of_cells() {
    for size in [10.0, 5.0, 2.0] {
        let run = bar().set("crack=none").set(format!("mesh.size={size}")).solve();
        let cracks = run.cracks();
        assert_eq!(cracks.len(), 1, "{cracks:?}");
        span(&cracks[0], 0).into_iter().for_each(|x| assert_within(x, size, 100.0 - size));
        assert_follows(&openings_and_stresses(&run, "soften"), exponential, 2e-4);
    }
}

/// Concrete on a stretched steel strip cracks again and again, but never nearer to another crack than `spacing`.
///
/// ```text
/// ▷┌───╎────╎────╎───╎───┐→
/// ▷╞═════════════════════╡→      300 mm; the cells are 5 mm
/// ```
#[test]
fn cracks_keep_their_spacing() {
    let steel =
        "material.steel={ region = [[0, 0], [300, 0], [300, 5], [0, 5]], young = '200 GPa', poisson = 0.2 }";
    let strip = bar().set("mesh.outline=[[0, 0], [300, 0], [300, 20], [0, 20]]").set(steel).set("crack=none");
    let strip = strip.set("support.far.at=[[0, 0], [300, 0]]").set("load.pull.at=[[300, 0], [300, 20]]");
    let strip = strip.set("stage.soften.to.pull=0.06 mm").set("stage.soften.steps=10");
    for spacing in [30.0, 70.0] {
        let run = strip.clone().set(format!("cracking.spacing={spacing}")).solve();
        let mut places: Vec<f64> =
            run.cracks().iter().map(|crack| span(crack, 0).iter().sum::<f64>() / 2.0).collect();
        places.sort_by(f64::total_cmp);
        println!("cracks at {places:?}");
        assert!(places.len() as f64 >= 300.0 / (2.0 * spacing + 5.0));
        places
            .windows(2)
            .for_each(|pair| assert_within(pair[1] - pair[0], spacing - 5.0, 2.0 * spacing + 10.0));
        run.assert_energy_balances(1e-4);
    }
}

/// The bar is pulled between two points to half its strength. The stress has no bound at those points, but that is
/// an artefact of the model, and nothing may crack.
#[test]
fn point_loads_and_point_supports_seed_no_cracks() {
    let case = bar().set("crack=none").set("mesh.size=2").set("support.left.at=[0, 10]");
    let case = case.set("load.pull={ at = [100, 10], direction = [1, 0] }").set("output.every=1");
    let run = case.stages("[[stage]]\nto = { pull = '1.5 kN' }").solve();
    let stresses = run.dataset("steps/step_000001.h5", "body/largest_principal_stress");
    assert!(stresses.iter().any(|&stress| stress > 2.0 * STRENGTH));
    assert_eq!(run.last("crack_length_m"), 0.0);
}

/// The beam on point supports, under a point load, gets the one crack from its notch. Peak: 2956 N by the reference.
#[test]
fn a_notched_beam_gets_one_crack() {
    let beam = Case::new(example("beam")).set("crack=none").set("load.F.at=[0, 100]");
    let run = beam.stages("[[stage]]\nto = { cmod = '0.2 mm' }\nby = 'F'\nsteps = 40").solve();
    let cracks = run.cracks();
    assert_eq!(cracks.len(), 1, "{cracks:?}");
    assert_within(crossing(&cracks[0], 1, 70.0), -2.5, 2.5);
    assert_close(run.peak("F_N"), 2956.0, 0.002);
}
