//! The joints: their sums at the end of each stage, their state along or over them, and their leak and safety over time.

use super::Run;
use super::chart::{Chart, Pen, Series};
use super::html::{columns, element, figure, note, table};
use super::maps::Maps;
use super::quantity::show;
use crate::analysis::resultants::HIGHEST_SAFETY;
use crate::mesh::Point;
use crate::output::files::OutputError;
use crate::output::joint_answer::{JointAnswer, safety, share};
use crate::output::joint_tables::Row;

/// The page must stay small: further joints get no plots, and earlier states are left out of them.
const MOST_JOINTS: usize = 12;
const MOST_STATES: usize = 8;
/// A safety above this says only that there is little shear, and would flatten the rest of the curve.
const PLOTTED_SAFETY: f64 = 20.0;

const LEAK: &str = "flow_m3_per_s";
const ALONG: [(&str, &str, &str); 4] = [
    ("normal_stress_Pa", "normal stress, tension positive", "Pa"),
    ("shear_stress_Pa", "shear stress", "Pa"),
    ("opening_m", "opening", "m"),
    ("water_pressure_Pa", "water pressure", "Pa"),
];

pub fn of_one(run: &Run) -> Result<String, OutputError> {
    let (mut page, maps) = (String::new(), Maps::of(run));
    for joint in run.summary.joints.iter().take(MOST_JOINTS) {
        let mut charts = ALONG
            .iter()
            .filter(|_| maps.is_none())
            .map(|quantity| along(run, joint, quantity))
            .collect::<Result<Vec<_>, _>>()?;
        charts.extend(over_time(&[run], joint)?);
        page += &(element("h3", &format!("Joint {}", joint.name)) + &stages(run, joint));
        page.extend(maps.as_ref().and_then(|maps| maps.of_joint(&joint.name)));
        page += &columns(&charts);
    }
    if run.summary.joints.len() > MOST_JOINTS {
        page += &note("The further joints are in crack_history.csv and joints.csv.");
    }
    Ok(page)
}

/// The joints of the first run, with a curve for each run that has them.
pub fn compared(runs: &[Run]) -> Result<String, OutputError> {
    let joints = runs.iter().take(1).flat_map(|run| &run.summary.joints).take(MOST_JOINTS);
    let charts = joints.map(|joint| over_time(&Vec::from_iter(runs), joint));
    Ok(columns(&charts.collect::<Result<Vec<_>, _>>()?.concat()))
}

fn steps<'a>(run: &'a Run, joint: &'a JointAnswer) -> impl Iterator<Item = &'a Row> {
    run.joint_sums.rows.iter().filter(|row| row.crack == joint.name && row.step < run.history.stages.len())
}

fn stages(run: &Run, joint: &JointAnswer) -> String {
    let headings = [
        "At the end of",
        "Safety against sliding",
        "By friction alone",
        "Least in the stage",
        "Open",
        "Compression",
        "Shear",
        "Uplift",
        "Leak",
    ];
    let rows = Vec::from_iter(steps(run, joint).filter(|row| row.step > 0));
    let of_stage = |rows: &[&Row]| {
        let (last, safety_of) =
            (rows[rows.len() - 1], |row: &Row| run.joint_sums.value(row, "sliding_safety"));
        let value = |column: &str| run.joint_sums.value(last, column).unwrap_or(0.0);
        let least = rows.iter().filter_map(|row| safety_of(row)).fold(HIGHEST_SAFETY, f64::min);
        let safeties = [safety_of(last), run.joint_sums.value(last, "friction_safety"), Some(least)]
            .map(|it| if joint.keyed { "keyed".into() } else { safety(it) });
        let forces = ["compression_N", "shear_N", "uplift_N"].map(value);
        let noise = 1e-6 * forces.iter().map(|force| force.abs()).sum::<f64>();
        let forces = forces.map(|force| show(if force.abs() > noise { force } else { 0.0 }, "N"));
        let leak = if joint.seepage { show(value(LEAK), "m³/s") } else { "–".into() };
        let open = share(value("open_area_m2"), value("area_m2"));
        [last.stage.clone()].into_iter().chain(safeties).chain([open]).chain(forces).chain([leak]).collect()
    };
    table(
        &headings.map(String::from),
        &Vec::from_iter(rows.chunk_by(|a, b| a.stage == b.stage).map(of_stage)),
    )
}

fn along(
    run: &Run,
    joint: &JointAnswer,
    &(column, name, unit): &(&str, &str, &str),
) -> Result<String, OutputError> {
    let profiles = &run.joint_profiles;
    let rows = Vec::from_iter(profiles.rows.iter().filter(|row| row.crack == joint.name));
    let states = Vec::from_iter(rows.chunk_by(|a, b| a.step == b.step));
    let series =
        states[states.len().saturating_sub(MOST_STATES)..].iter().enumerate().map(|(colour, rows)| {
            let collapse = run.summary.collapse.iter().find(|state| state.step == rows[0].step);
            let points = rows
                .iter()
                .filter_map(|row| Some([profiles.value(row, "distance_m")?, profiles.value(row, column)?]));
            let label = collapse.map_or(&rows[0].stage, |it| &it.state).clone();
            Series { label, pen: Pen::Line(colour), strokes: vec![points.collect()] }
        });
    let axes = [(format!("distance along {}", joint.name), "m".into()), (name.into(), unit.into())];
    figure(&Chart { axes, series: series.collect(), to_scale: false }, &[])
}

/// The safety by step, the leak by step and against time, and between solids the opening.
/// One run has a colour a stage, and several one each.
fn over_time(runs: &[&Run], joint: &JointAnswer) -> Result<Vec<String>, OutputError> {
    let (by_step, by_time) = (("step", "step", ""), ("time_s", "time", "s"));
    let (of_safety, of_leak) = (("sliding_safety", "safety against sliding", ""), (LEAK, "leak", "m³/s"));
    let takes_time = runs.iter().any(|run| run.history.column("time_s").and_then(<[f64]>::last) > Some(&0.0));
    let compares_solids = runs.len() > 1 && runs[0].summary.is_solid();
    let wanted = [
        (compares_solids, by_step, ("widest_opening_m", "widest opening", "m")),
        (!joint.keyed, by_step, of_safety),
        (joint.seepage, by_step, of_leak),
        (joint.seepage && takes_time, by_time, of_leak),
    ];
    let mut charts = Vec::new();
    for (_, x, y) in wanted.into_iter().filter(|chart| chart.0) {
        let mut series = Vec::new();
        for run in runs {
            let point = |row: &Row| {
                let value =
                    run.joint_sums.value(row, y.0).filter(|&value| y != of_safety || value < PLOTTED_SAFETY);
                Some([*run.history.column(x.0)?.get(row.step)?, value?])
            };
            let (rows, mut before) = (Vec::from_iter(steps(run, joint)), None::<Point>);
            for rows in rows.chunk_by(|a, b| runs.len() > 1 || a.stage == b.stage || a.step == 0) {
                let points = Vec::from_iter([before].into_iter().chain(rows.iter().map(|row| point(row))));
                before = points[rows.len()];
                let strokes =
                    points.split(Option::is_none).map(|it| Vec::from_iter(it.iter().flatten().copied()));
                let strokes = Vec::from_iter(strokes.filter(|stroke| !stroke.is_empty()));
                let label = if runs.len() > 1 { &run.label } else { &rows[rows.len() - 1].stage };
                series.push(Series { label: label.clone(), pen: Pen::Line(series.len()), strokes });
            }
        }
        series.retain(|series| !series.strokes.is_empty());
        if runs.len() == 1 && series.len() > MOST_STATES {
            series.iter_mut().for_each(|series| (series.label, series.pen) = (String::new(), Pen::Line(0)));
        }
        if !series.is_empty() {
            let axes = [(x.1.into(), x.2.into()), (format!("{}: {}", joint.name, y.1), y.2.into())];
            charts.push(figure(&Chart { axes, series, to_scale: false }, &[])?);
        }
    }
    Ok(charts)
}
