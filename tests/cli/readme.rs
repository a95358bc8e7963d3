//! The README's figures, read from its text: accuracy against runs, and speed against `performance.md`.

use crate::support::{Sandbox, gap, largest, repository};
use crate::tolerance::assert_within;
use crate::tutorials::{page, study};
use crate::verification::{Point, crossing};
use std::fs;

// The README's sentences, with # for each figure.
const BEAM: &str = "peaks within #% of another method's on good and bad meshes. Its curve strays by up to #% of that \
                    peak, or by #% if the crack finds its own way";
const PANEL: &str = "panel peaks #% above the test, but its tail is far too low: at # mm it carries #% of";
const PLATE: &str = "plate lie # mm apart, and the test's roughly # mm";
const DAM: &str =
    "a million unknowns cracks and heals in # s and # GB on two cores: the price of about # elastic";
const ARCH: &str =
    "with six joints, takes # s and # GB on two cores. On a smaller one, an elastic run is # times";
const PEER: &str = "a beam of # unknowns # times as fast as OpenSees";
const RUST: &str = "(https://rustup.rs) # or later";

/// Measured by Winkler: the peak in N, and a point of the tail in mm and N.
const PANEL_PEAK: f64 = 7219.0;
const PANEL_TAIL: Point = [0.8, 1280.0];
/// Measured by Nooru-Mohamed, and read off a figure: the distance between the cracks at mid-width, in mm.
const PLATE_CRACKS_APART: f64 = 61.0;

/// A number as it is printed.
#[derive(Clone, Copy)]
struct Figure {
    value: f64,
    /// The worth of its last digit. Whole thousands count as rounded to their last digit that is not zero.
    unit: f64,
}

impl Figure {
    fn new(text: &str) -> Self {
        let digits = text.replace(',', "");
        let exponent = match digits.split_once('.') {
            Some((_, decimals)) => -(decimals.len() as i32),
            None if text.ends_with(",000") => (digits.len() - digits.trim_end_matches('0').len()) as i32,
            None => 0,
        };
        // A version such as 3.7.1 is no number, and passes no test.
        Self { value: digits.parse().unwrap_or(f64::NAN), unit: 10f64.powi(exponent) }
    }

    #[track_caller]
    fn assert_rounds(self, measured: f64) {
        assert_within(measured, self.value - 0.5 * self.unit, self.value + 0.5 * self.unit);
    }

    /// A bound must hold, and must not hold with a smaller last digit.
    #[track_caller]
    fn assert_bounds(self, measured: f64) {
        assert_within(measured, self.value - self.unit, self.value);
    }
}

/// The README on one line.
fn readme() -> String {
    fs::read_to_string(repository("README.md")).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The text with # for each number, and the numbers.
fn blanked(text: &str) -> (String, Vec<Figure>) {
    let (mut blanked, mut figures, mut rest) = (String::new(), Vec::new(), text.replace('#', ""));
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
        let mut runs = rest[start..].split(|letter: char| !letter.is_ascii_digit() && !".,".contains(letter));
        let number = runs.next().unwrap().trim_end_matches(['.', ',']);
        figures.push(Figure::new(number));
        blanked += &format!("{}#", &rest[..start]);
        rest = rest[start + number.len()..].into();
    }
    (blanked + &rest, figures)
}

#[track_caller]
fn figures<const COUNT: usize>(text: &str, sentence: &str) -> [Figure; COUNT] {
    let (text, figures) = blanked(text);
    let Some((before, _)) = text.split_once(sentence) else { panic!("the page no longer says {sentence:?}") };
    let first = before.matches('#').count();
    std::array::from_fn(|index| figures[first + index])
}

/// The numbers in the last row of `performance.md` that has this first cell.
#[track_caller]
fn last_row(start: &str) -> Vec<f64> {
    let text = page("performance.md");
    let row = text.lines().rfind(|line| line.starts_with(&format!("| {start} |"))).expect(start);
    blanked(row).1.iter().map(|figure| figure.value).collect()
}

#[test]
fn no_figure_stands_outside_the_sentences_tested_here() {
    let text = readme();
    let (_, claims) = text.split_once("## How well it does").unwrap();
    let (claims, _) = blanked(claims.split_once("## Documentation").unwrap().0);
    let rest =
        [BEAM, PANEL, PLATE, DAM, ARCH, PEER].iter().fold(claims, |rest, known| rest.replacen(known, "", 1));
    assert!(!rest.contains('#'), "a figure, shown as #, has no test: {rest}");
}

#[test]
fn the_beam_stays_as_near_the_reference_as_it_says() {
    let [peak, on_path, tracked] = figures(&readme(), BEAM);
    let sandbox = study("Three meshes");
    sandbox.write("reference.csv", include_str!("../data/beam_reference.csv"));
    let reference = sandbox.table("reference.csv").column("load_N");
    let curve = |folder: &str| sandbox.table(&format!("{folder}/history.csv")).in_stage("load", "F_N");
    let on_files = |route: &str| {
        ["aligned", "unstructured", "triangles", "sheared"].map(|name| {
            let file = repository(&format!("tests/data/beam/{name}.msh"));
            let mesh = format!("--set=mesh={{ unit = 'mm', file = {file:?} }}");
            let loading = "--set=stage=[{ name = 'load', to = { cmod = '0.3 mm' }, by = 'F', steps = 60 }]";
            let words = ["run", "beam.toml", "--overwrite", "--set=output.every=0", loading, &mesh, route];
            sandbox.cicatrix(&words).succeeds();
            curve("beam.out")
        })
    };
    let mut curves = Vec::from(on_files("--set=crack.main={ path = [[0, 10], [0, 100]] }"));
    curves.extend((1..=3).map(|run| curve(&format!("beam.sweep/run-00{run}"))));
    let percent = |curves: &[Vec<f64>], error: &dyn Fn(&[f64]) -> f64| {
        100.0 * curves.iter().map(|curve| error(curve)).fold(0.0, f64::max)
    };
    peak.assert_bounds(percent(&curves, &|curve| (largest(curve) / largest(&reference) - 1.0).abs()));
    on_path.assert_bounds(percent(&curves, &|curve| gap(curve, &reference)));
    let curves = on_files("--set=crack.main={ start = [0, 10] }");
    tracked.assert_bounds(percent(&curves, &|curve| gap(curve, &reference)));
}

#[test]
fn the_panel_has_the_peak_and_the_tail_that_it_says() {
    let [excess, lift, tail] = figures(&readme(), PANEL);
    let history = study("Against measurements").table("l-panel.out/history.csv");
    let (lifts, forces) = (history.column("u_m"), history.column("F_N"));
    excess.assert_rounds(100.0 * (largest(&forces) / PANEL_PEAK - 1.0));
    assert_eq!(lift.value, PANEL_TAIL[0]);
    let step = lifts.iter().position(|metres| (1e3 * metres - lift.value).abs() < 1e-4).unwrap();
    tail.assert_rounds(100.0 * forces[step] / PANEL_TAIL[1]);
}

#[test]
fn the_plates_cracks_lie_as_far_apart_as_it_says() {
    let ([computed, measured], sandbox) = (figures(&readme(), PLATE), Sandbox::new());
    assert_eq!(measured.value, PLATE_CRACKS_APART);
    sandbox.cicatrix(&["new", "tension-shear"]).succeeds();
    let plain = "--set=material.concrete.healing.rate=0/h";
    sandbox.cicatrix(&["run", "tension-shear.toml", plain, "--set=output.every=0"]).succeeds();
    let table = sandbox.table("tension-shear.out/cracks.csv");
    let height = |crack: &str| {
        let points = table.column("x_m").into_iter().zip(table.column("y_m")).zip(table.texts("crack"));
        let line: Vec<Point> =
            points.filter(|(_, name)| *name == crack).map(|(point, _)| point.into()).collect();
        crossing(&line, 0, 0.1)
    };
    computed.assert_rounds(1e3 * (height("upper") - height("lower")));
}

#[test]
fn the_large_dam_costs_what_the_performance_page_says() {
    let ([seconds, gigabytes, elastic_runs], sandbox) = (figures(&readme(), DAM), Sandbox::new());
    sandbox.cicatrix(&["new", "dam-large"]).succeeds();
    let checked = sandbox.cicatrix(&["check", "dam-large.toml"]).succeeds().stdout;
    let count = checked.lines().find_map(|line| line.trim().strip_prefix("unknowns")).expect(&checked);
    let unknowns: f64 = count.trim().parse().unwrap();
    assert_within(unknowns, 1e6, 1.05e6);
    seconds.assert_rounds(last_row("`total`")[1]);
    gigabytes.assert_rounds(1e-9 * unknowns * last_row("Peak memory an unknown")[0]);
    elastic_runs.assert_rounds(last_row("The whole analysis over one elastic run, `dam-large-elastic`")[0]);
    let [cores] = figures(&page("performance.md"), "machine with # cores");
    assert_eq!(cores.value, 2.0);
}

#[test]
fn the_arch_dam_costs_what_the_performance_page_says() {
    let ([seconds, gigabytes, lead], row) = (figures(&readme(), ARCH), last_row("231 × 56 × 6"));
    assert_within(row[3], 1e6, 1.05e6);
    seconds.assert_rounds(row[4]);
    gigabytes.assert_rounds(row[5]);
    lead.assert_rounds(last_row("CalculiX")[2]);
}

#[test]
fn the_lead_over_opensees_is_that_of_the_performance_page() {
    let [unknowns, lead] = figures(&readme(), PEER);
    let (theirs, ours) = (last_row("OpenSees"), last_row("cicatrix"));
    unknowns.assert_rounds(theirs[0]);
    unknowns.assert_rounds(ours[0]);
    lead.assert_rounds(*ours.last().unwrap());
}

#[test]
fn the_least_rust_is_the_manifests() {
    let [version] = figures(&readme(), RUST);
    assert_eq!(version.value, env!("CARGO_PKG_RUST_VERSION").parse::<f64>().unwrap());
}
