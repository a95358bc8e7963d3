//! `report.html`, as real Chromium shows it.

use crate::solid_output::width;
use crate::strip::{edit, long_strip, solid_strip, start, strip, wait_for_step};
use crate::support::{Outcome, Sandbox, assert_near, find_program, skip};
use serde_json::Value;
use std::process::Command;

const HOSTILE: &str = "</script></title><b>{content}</b><img src=x onerror=alert(1)> <!-- &amp;";

/// What `report_probe.js` sees in the page; none where Chromium is not installed.
fn browse(sandbox: &Sandbox, page: &str) -> Option<Value> {
    let Some(browser) = ["chromium", "chromium-browser", "google-chrome"].into_iter().find_map(find_program)
    else {
        skip("Chromium is not installed");
        return None;
    };
    let probe = format!("<script>{{{}}}</script></head>", include_str!("report_probe.js"));
    let copy = sandbox.write("probed.html", sandbox.read(page).replacen("</head>", &probe, 1));
    let mut command = Command::new(browser);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    command.arg(format!("--user-data-dir={}", sandbox.path("browser").display()));
    // SAFETY: `geteuid` only reads a number. Chromium refuses to start its sandbox as root.
    if unsafe { libc::geteuid() } == 0 {
        command.arg("--no-sandbox");
    }
    let dom = Outcome::of(command.arg(format!("file://{}", copy.display()))).succeeds().stdout;
    let bytes: Vec<u8> =
        serde_json::from_str(&dom[dom.find('[').unwrap()..=dom.rfind(']').unwrap()]).unwrap();
    let seen: Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!((&seen["errors"], &seen["foreign"]), (&Value::Array(vec![]), &0.into()));
    Some(seen)
}

fn shows(seen: &Value, words: &str) -> bool {
    seen["text"].as_array().unwrap().iter().any(|text| text.as_str().unwrap().contains(words))
}

fn frames(sandbox: &Sandbox, folder: &str) -> Vec<u64> {
    let step = |line: &str| serde_json::from_str::<Value>(line).unwrap()["step"].as_u64().unwrap();
    sandbox.read(&format!("{folder}/sketch.jsonl")).lines().skip(1).map(step).collect()
}

#[test]
fn the_controls_work_and_names_stay_text() {
    let sandbox = strip();
    edit(&sandbox, "\"Strip in tension\"", &format!("'{HOSTILE}'"));
    edit(&sandbox, "name = \"rest\"", &format!("name = 'rest {HOSTILE}'"));
    edit(&sandbox, "[material.concrete]", &format!("[material.'{HOSTILE}']"));
    edit(&sandbox, "[crack.middle]", &format!("[crack.'crack {HOSTILE}']"));
    edit(&sandbox, "[gauge.stretch]", "[gauge.'<b>stretch']");
    sandbox.cicatrix(&["run", "strip.toml", "--set", "output.every=0"]).succeeds();
    let Some(seen) = browse(&sandbox, "strip.out/report.html") else { return };
    assert_eq!(seen["title"], HOSTILE);
    for words in
        ["Largest pull reaction = ", "One crack, 20 mm long", "pull (mm)", "<b>stretch (mm)", "24 h", "100%"]
    {
        assert!(shows(&seen, words), "{words} in {seen:#}");
    }
    assert!(shows(&seen, &format!("crack {HOSTILE}")));

    let [last, healing, unmagnified, first] =
        ["last", "healing", "unmagnified", "first"].map(|view| &seen[view]);
    assert!(
        last["caption"].as_str().unwrap().starts_with(&format!("Step 3, rest {HOSTILE}: pull = 0.02 mm"))
    );
    assert!(first["caption"].as_str().unwrap().starts_with("Step 0, unloaded: pull = 0 mm"));
    assert!(last["colours"][0].is_string() && first["colours"][0].is_null());
    assert_ne!(last["ring"], first["ring"]);
    assert_eq!([&last["scale"], &healing["scale"]], ["Crack opening (mm)", "Healed"]);
    let width = |view: &str| seen[view]["outline"].as_f64().unwrap();
    assert!((width("zoomed") / width("last") - 2.0).abs() < 1e-3 && width("fitted") == width("last"));
    assert!(seen["stressed"]["stresses"][0].is_string() && last["stresses"][0].is_null());
    assert_eq!(seen["stressed"]["scale"], "Largest principal stress (MPa), tension red");
    assert_ne!(last["colours"], healing["colours"]);
    assert!(unmagnified["outline"].is_number() && unmagnified["outline"] == first["outline"]);
}

#[test]
fn a_joint_has_its_table_and_its_plots() {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["new", "dam-on-rock"]).succeeds();
    let outcome = sandbox.cicatrix(&["run", "dam-on-rock.toml", "--set=output.every=0"]).succeeds();
    assert!((outcome.stdout + &outcome.stderr).contains("Joint contact: safety against sliding"));
    let Some(seen) = browse(&sandbox, "dam-on-rock.out/report.html") else { return };
    for words in [
        "Joint contact",
        "Joint lift",
        "By friction alone",
        "normal stress",
        "shear stress",
        "water pressure",
        "contact: leak",
        "time (d)",
    ] {
        assert!(shows(&seen, words), "{words}");
    }
    assert!(seen["stressed"]["stresses"].as_array().unwrap().len() > 10);
}

/// The colour lies this share of the way from one stop of a colour bar to the next.
#[track_caller]
fn assert_between(colour: &Value, [from, to]: [[f64; 3]; 2], share: f64) {
    let is_near = |k: usize| (colour[k].as_f64().unwrap() - from[k] - share * (to[k] - from[k])).abs() < 2.0;
    assert!((0..3).all(is_near), "{colour} is not {share} of the way from {from:?} to {to:?}");
}

#[test]
fn a_solid_turns_and_shows_its_joint_in_colour() {
    let sandbox = solid_strip();
    sandbox.cicatrix(&["run", "strip.toml", "--set", "output.every=0"]).succeeds();
    let Some(seen) = browse(&sandbox, "strip.out/report.html") else { return };
    for words in
        ["One crack, 200 mm²", "Healed share of its area", "Joint middle", "Water pressure", "Opening (mm)"]
    {
        assert!(shows(&seen, words), "{words} in {seen:#}");
    }
    // The bar of openings has four stops from 0 to 0.04 mm. That of healing has four too.
    let (second_third, last_third) =
        ([[240.0, 110.0, 30.0], [190.0, 30.0, 60.0]], [[70.0, 170.0, 140.0], [10.0, 80.0, 160.0]]);
    let healed = sandbox.table("strip.out/joints.csv").in_stage("rest", "healed")[0];
    let opening = 3.0 * width(&sandbox, 3) / 0.04e-3 - 1.0;
    assert_between(&seen["last"]["solid"]["colour"], second_third, opening);
    assert_between(&seen["maps"][2], second_third, opening);
    assert_between(&seen["healing"]["solid"]["colour"], last_third, 3.0 * healed - 2.0);
    assert!(seen["first"]["solid"]["colour"].is_null() && seen["maps"][3].is_null());
    assert_eq!(seen["stressed"]["scale"], "Largest principal stress (MPa), tension red");
    assert!(
        seen["stressed"]["solid"]["colour"][0].as_u64() > seen["stressed"]["solid"]["colour"][2].as_u64()
    );

    let span = |view: &str, axis: usize| seen[view]["solid"]["spans"][axis].as_f64().unwrap();
    assert!(span("zoomed", 1) > 1.3 * span("last", 1) && span("fitted", 1) == span("last", 1));
    // Turned to face the eye, it is 60 mm by 20 mm.
    assert_near(span("turned", 0) / span("turned", 1), 3.0, 0.02);
}

#[test]
fn solids_are_compared_by_the_openings_of_their_cracks() {
    let sandbox = solid_strip();
    let changes = [
        ("wide", "stage.rest.to.pull=0.04mm"),
        ("finer", "mesh.extrude.layers=2"),
        ("thick", "mesh.extrude.length=12"),
    ];
    for (folder, change) in changes {
        sandbox.cicatrix(&["run", "strip.toml", "--out", folder, "--set", change]).succeeds();
    }
    sandbox
        .cicatrix(&["report", "wide", "finer", "thick"])
        .succeeds()
        .says("regions of “thick” (60 mm by 20 mm by 12 mm, ");
    let Some(seen) = browse(&sandbox, "report.html") else { return };
    assert!(shows(&seen, "finer: opening (mm)") && shows(&seen, "middle: widest opening (mm)"));
    assert!(seen["maps"][0] != seen["maps"][1] && seen["maps"][1] == seen["maps"][2], "{}", seen["maps"]);
}

#[test]
fn several_runs_are_laid_over_each_other() {
    let sandbox = strip();
    sandbox.cicatrix(&["run", "strip.toml", "--out", "runs/<b>thin"]).succeeds();
    sandbox
        .cicatrix(&["run", "strip.toml", "--out", "runs/thick", "--set", "section.thickness=2cm"])
        .succeeds();
    let words = ["report", "runs/<b>thin", "runs/thick"];
    sandbox.write("report.html", "my own page");
    sandbox.cicatrix(&words).refuses("not a report");
    sandbox.cicatrix(&[&words[..], &["--overwrite"]].concat()).succeeds();
    assert!(!sandbox.cicatrix(&words).succeeds().stderr.contains("warning"));
    sandbox.cicatrix(&["report", "runs"]).refuses("holds no summary.json");
    let Some(seen) = browse(&sandbox, "report.html") else { return };
    // Two charts of loads and one of crack paths, each with two runs, drawn once more in its legend.
    assert_eq!(seen["curves"], serde_json::json!([4, 4, 4]));
    assert!(
        shows(&seen, "<b>thin") && shows(&seen, "crack: largest pull reaction") && !shows(&seen, "runs/")
    );
}

#[test]
fn runs_of_different_bodies_are_pointed_out() {
    let sandbox = strip();
    for (folder, height) in [("read", None), ("meshed", Some(20)), ("taller", Some(25))] {
        let mesh = height.map_or("title=Strip".into(), |height| {
            format!(
                "mesh={{ unit = 'mm', size = 5, outline = [[0, 0], [60, 0], [60, {height}], [0, {height}]] }}"
            )
        });
        let through = "crack.middle.path=[[31, 0], [31, 25]]";
        sandbox
            .cicatrix(&["run", "strip.toml", "--out", folder, "--set", &mesh, "--set", through])
            .succeeds();
    }
    let words = "regions of “taller” (60 mm by 25 mm) are not those of “read” (60 mm by 20 mm)";
    sandbox.cicatrix(&["report", "read", "meshed", "taller"]).succeeds().says(words);
    assert!(sandbox.read("report.html").contains(words));
}

#[test]
fn a_collapse_leads_with_the_last_load_carried() {
    let sandbox = strip();
    edit(&sandbox, "kind = \"displacement\"", "kind = \"force\"");
    edit(&sandbox, "\"0.04 mm\"", "\"1 kN\"");
    edit(&sandbox, "\"0.02 mm\"", "\"0 kN\"");
    sandbox.cicatrix(&["run", "strip.toml"]).exits(1);
    let page = sandbox.read("strip.out/report.html");
    assert!(
        page.contains("<p>Collapsed after 1 of 3 steps") && page.contains("<p>Last load carried: pull = ")
    );
}

#[test]
fn a_long_run_is_thinned_alike_with_and_without_a_kill() {
    let sandbox = long_strip();
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    let expected: Vec<u64> = (0..=600).step_by(4).chain([603]).collect();
    assert_eq!(frames(&sandbox, "unbroken"), expected);

    let mut run = start(&sandbox, &["run", "strip.toml"]);
    wait_for_step(&sandbox, "strip.out", 10);
    run.kill().unwrap();
    run.wait().unwrap();
    sandbox.write("strip.out/sketch.jsonl", sandbox.read("strip.out/sketch.jsonl") + "{\"step\":12,\"un");
    sandbox.cicatrix(&["run", "strip.toml", "--resume"]).succeeds();
    assert_eq!(frames(&sandbox, "strip.out"), expected);
}
