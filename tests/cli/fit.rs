//! `fit`: known values are found again, and what the data cannot say is said.

use crate::strip::{RELOAD, edit, strip};
use crate::support::{Outcome, Sandbox, assert_near, gap, repository};

const STRENGTH: &str = "material.concrete.healing.strength";
const ENERGY: &str = "material.concrete.healing.energy";
const RATE: &str = "material.concrete.healing.rate";

fn value(sandbox: &Sandbox, folder: &str, key: &str, field: &str) -> f64 {
    sandbox.json(&format!("{folder}/fit.json"))["parameters"][key][field].as_f64().unwrap()
}

/// The healed strip, pulled again in 40 steps, with that run's history as `truth/history.csv`.
fn healed_strip() -> Sandbox {
    let sandbox = strip();
    sandbox.write("strip.toml", sandbox.read("strip.toml") + RELOAD);
    edit(&sandbox, "steps = 3", "steps = 40");
    sandbox.cicatrix(&["run", "strip.toml", "--out", "truth"]).succeeds();
    sandbox
}

fn fit_strip(sandbox: &Sandbox, data: &str, words: &str) -> Outcome {
    let all = format!("fit strip.toml --overwrite --data {data} --stage reload --x pull --y pull {words}");
    sandbox.cicatrix(&all.split_whitespace().collect::<Vec<_>>())
}

/// The curve comes from another method, for an agent of 0.7 MPa and 42 N/m.
#[test]
fn finds_the_papers_agent_on_the_reference_curve() {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["new", "beam"]).succeeds();
    sandbox.write("data.csv", std::fs::read(repository("tests/data/beam_reloading.csv")).unwrap());
    let words = format!(
        "fit beam.toml --data data.csv --stage reload --x cmod --y F \
         --set {STRENGTH}=1.5MPa --set {ENERGY}=20N/m --vary {STRENGTH} --vary {ENERGY}"
    );
    let words: Vec<&str> = words.split_whitespace().collect();
    let said = sandbox.cicatrix(&words).succeeds().stderr;
    assert!(said.contains(" MPa ± ") && !said.contains("apart"), "{said}");
    assert_near(value(&sandbox, "beam.fit", STRENGTH, "value"), 0.7e6, 0.03);
    assert_near(value(&sandbox, "beam.fit", ENERGY, "value"), 42.0, 0.05);
    let record = sandbox.json("beam.fit/fit.json");
    assert!(2 * record["runs_sharing_stages"].as_u64().unwrap() > record["runs"].as_u64().unwrap());
    roxmltree::Document::parse(&sandbox.read("beam.fit/fit.svg")).unwrap();
    sandbox.cicatrix(&words).refuses("--overwrite");

    // The fitted job shares nothing when it runs by itself, and must give the misfit that was reported.
    sandbox.cicatrix(&["run", "beam.fit/fitted.toml", "--set", "output.every=0"]).succeeds();
    let computed = sandbox.table("fitted.out/history.csv").in_stage("reload", "F_N");
    let data = sandbox.read("data.csv");
    let measured: Vec<f64> =
        data.lines().skip(2).map(|row| row.split_once(',').unwrap().1.parse().unwrap()).collect();
    assert_near(gap(&computed, &measured) * 895.317, record["misfit"]["largest"].as_f64().unwrap(), 1e-4);
}

#[test]
fn noise_on_thousands_of_rows_gives_the_textbook_error() {
    // Before it cracks the strip carries F = E A u / L, so E has the error σ L / (A √Σu²).
    let sandbox = strip();
    edit(&sandbox, "pull = \"0.04 mm\"", "pull = \"0.004 mm\"");
    let (mut text, mut squares, mut seed) =
        (String::from("Zugversuch\nZeit\tWeg\tKraft\ns\tµm\tkN\n"), 0.0, 1u32);
    for row in 0..5000 {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let (stretch, noise) =
            (4e-6 * f64::from(row) / 5000.0, 40.0 * (f64::from(seed) / 2f64.powi(32) - 0.5));
        let force = 25e9 * 200e-6 * stretch / 0.06 + noise;
        text += &format!("{row}\t{:.4}\t{:.5}\r\n", stretch * 1e6, force / 1e3).replace('.', ",");
        squares += stretch * stretch;
    }
    sandbox.write("lab.txt", encoding_rs::WINDOWS_1252.encode(&text).0);
    let young = "material.concrete.young";
    let words = format!("fit strip.toml --data lab.txt --stage crack --x stretch --y pull --vary {young}");
    let said = sandbox.cicatrix(&words.split(' ').collect::<Vec<_>>()).succeeds().stderr;
    let error = 40.0 / 12f64.sqrt() * 0.06 / (200e-6 * squares.sqrt());
    assert_near(value(&sandbox, "strip.fit", young, "standard_error"), error, 0.03);
    assert_near(value(&sandbox, "strip.fit", young, "value"), 25e9, 4.0 * error / 25e9);
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn says_what_the_data_cannot_determine() {
    let sandbox = healed_strip();
    let fit = |words: String| fit_strip(&sandbox, "truth/history.csv", &words);
    // Only the product of the rate and the time of rest counts.
    fit(format!("--set {RATE}=0.05/h --vary {RATE} --vary stage.rest.duration"))
        .succeeds()
        .says("cannot tell");
    let product = value(&sandbox, "strip.fit", RATE, "value")
        * value(&sandbox, "strip.fit", "stage.rest.duration", "value");
    assert_near(product, 0.096 * 24.0, 1e-3);

    let idle = "material.concrete.healing.reference_temperature";
    fit(format!("--set {ENERGY}=30N/m --vary {ENERGY} --vary {idle}")).succeeds().says("does not affect");
    assert_near(value(&sandbox, "strip.fit", ENERGY, "value"), 42.0, 1e-3);
    fit(format!("--vary {idle}")).refuses("no key of --vary affects");

    fit(format!("--set {ENERGY}=20N/m --vary {ENERGY}=..30N/m")).succeeds().says("ended at its bound");
    assert_near(value(&sandbox, "strip.fit", ENERGY, "value"), 30.0, 1e-12);
}

#[test]
fn mistakes_are_named() {
    let sandbox = healed_strip();
    for (words, message) in [
        ("--vary material.concrete.healing.strenght".into(), STRENGTH),
        ("--vary stage.reload.steps".into(), "stage.reload.steps"),
        (format!("--vary {ENERGY}=30N/m"), "KEY=LOW..HIGH"),
        (format!("--vary {ENERGY}=10..30"), "needs a unit"),
        (format!("--vary {ENERGY}=10N/m..30N/m"), "outside the bounds"),
        (format!("--vary {ENERGY} --vary {ENERGY}"), "twice"),
        (format!("--vary {ENERGY} --y-column F"), "does not name one column"),
    ] {
        fit_strip(&sandbox, "truth/history.csv", &words).refuses(message);
    }
    let vary = format!("--vary {ENERGY}");
    fit_strip(&sandbox, "absent.csv", &vary).refuses("cannot read absent.csv");
    sandbox.write("bare.csv", "u (mm),F\n0.03,100\n0.04,120\n0.05,90\n");
    fit_strip(&sandbox, "bare.csv", &vary).refuses("--y-unit kN");
    sandbox.write("far.csv", "u (m),F (N)\n0.03,100\n0.04,120\n0.05,90\n");
    fit_strip(&sandbox, "far.csv", &vary).refuses("too few to fit");
    let words = format!("fit strip.toml --data far.csv --stage relaod --x pull --y pull {vary}");
    sandbox.cicatrix(&words.split(' ').collect::<Vec<_>>()).refuses("`crack`, `rest`, `reload`");
    assert!(!sandbox.path("strip.fit").exists());
}

/// The strip's force is E × 200 mm² × pull / 60 mm, so 1 N at 0.001 mm gives 0.3 GPa.
#[test]
fn a_fitted_value_outside_the_usual_range_is_pointed_out() {
    let sandbox = strip();
    sandbox.write("soft.csv", "pull (mm),force (N)\n0.0005,0.5\n0.001,1\n0.0015,1.5\n0.002,2\n");
    let young = "material.concrete.young";
    let words = format!(
        "fit strip.toml --data soft.csv --stage crack --x pull --y pull --vary {young} --set {young}=0.4GPa \
         --set stage.crack.to.pull=0.002mm --set crack=none --set cracking.initiate=false"
    );
    let fitted = sandbox.cicatrix(&words.split_whitespace().collect::<Vec<_>>()).succeeds();
    let said = fitted.says(&format!("the fitted `{young}` is 0.3 GPa, but the usual range")).stderr;
    assert!(!said.contains("is 0.4 GPa"), "{said}");
}
