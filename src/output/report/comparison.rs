//! The page that lays several runs over each other.

use super::Run;
use super::chart::{Chart, Pen, Series};
use super::html::{self, columns, figure, note, section, table};
use super::pairs::distinct;
use super::quantity::Unit;
use crate::mesh::Point;
use crate::output::answer;
use crate::output::files::OutputError;
use crate::output::summary::{CrackAnswer, Summary};
use std::collections::BTreeSet;

pub const MOST_RUNS: usize = 40;
const MOST_PEAKS: usize = 8;

pub fn page(runs: &[Run], warning: Option<String>) -> Result<String, OutputError> {
    if runs.len() > MOST_RUNS {
        return Err(OutputError(format!(
            "one page compares up to {MOST_RUNS} runs, not {}: name fewer",
            runs.len()
        )));
    }
    let pairs = distinct(runs.iter().flat_map(|run| run.sketch.layout.curves.iter().cloned()));
    let curves = pairs.iter().map(|pair| overlay(runs, pair)).collect::<Result<Vec<_>, _>>()?;
    let remarks = runs.iter().flat_map(|run| {
        let summary = &run.summary;
        let remarks = summary.reason.clone().into_iter().chain(answer::last_load_carried(summary));
        remarks.chain(summary.warnings.iter().cloned()).map(|remark| format!("{}: {remark}", run.label))
    });
    let mut titles = runs.iter().map(|run| run.summary.title.as_str());
    let common = titles.next().filter(|&first| !first.is_empty() && titles.all(|title| title == first));
    let named = runs.iter().filter(|run| common.is_none() && !run.summary.title.is_empty());
    let content = [
        answers(runs, &pairs),
        section("Warnings", &html::list(&warning.into_iter().chain(remarks).collect::<Vec<_>>())),
        section("Load against gauge", &columns(&curves)),
        html::long_section("Joints", &super::joints::compared(runs)?),
        section("Crack paths", &crack_paths(runs)?),
        html::long_section("Crack openings", &super::maps::compared(runs)),
        section(
            "The runs",
            &html::list(
                &named.map(|run| format!("{}: {}", run.label, run.summary.title)).collect::<Vec<_>>(),
            ),
        ),
    ];
    let title = format!("{} runs compared", runs.len());
    Ok(html::page(&common.map_or(title.clone(), |common| format!("{common} ({title})")), &content.concat()))
}

/// A row a run: its largest loads, stage by stage, and its cracks.
fn answers(runs: &[Run], pairs: &[[String; 2]]) -> String {
    let mut headings = ["Run", "Status"].map(String::from).to_vec();
    let mut rows: Vec<_> = runs.iter().map(|run| vec![run.label.clone(), run.status().into()]).collect();
    let mut add = |name: &str, si: &str, value: &dyn Fn(&Summary) -> Option<f64>| {
        let unit = Unit::suiting(si, runs.iter().filter_map(|run| value(&run.summary)));
        headings.push(unit.label(name));
        for (row, run) in rows.iter_mut().zip(runs) {
            row.push(value(&run.summary).map_or("–".into(), |value| unit.number(value)));
        }
    };
    let mut peaks = Vec::new();
    for stage in runs.iter().flat_map(|run| &run.summary.stages) {
        for channel in stage.largest.iter().map(|reading| &reading.channel) {
            let is_plotted = pairs.iter().any(|[_, load]| *load == channel.column);
            if is_plotted && peaks.len() < MOST_PEAKS && !peaks.contains(&(&stage.name, channel)) {
                peaks.push((&stage.name, channel));
            }
        }
    }
    for (name, channel) in peaks {
        add(&format!("{name}: largest {}", answer::label(channel)), &channel.unit, &|summary| {
            let stage = summary.stages.iter().find(|stage| stage.name == *name)?;
            Some(stage.largest.iter().find(|reading| reading.channel == *channel)?.value)
        });
    }
    for measure @ (name, unit) in runs.iter().map(|run| run.summary.crack_measure()).collect::<BTreeSet<_>>()
    {
        add(&format!("Crack {name}"), unit, &|summary| {
            (summary.crack_measure() == measure).then(|| summary.cracks.iter().map(CrackAnswer::size).sum())
        });
    }
    add("Widest opening", "m", &|summary| {
        summary.cracks.iter().map(|crack| crack.widest_opening_ever_m).reduce(f64::max)
    });
    table(&headings, &rows)
}

/// A series for each run that has something to show, always in that run's colour.
fn series(runs: &[Run], strokes: impl Fn(&Run) -> Vec<Vec<Point>>) -> Vec<Series> {
    let of_run = |(colour, run): (usize, &Run)| Series {
        label: run.label.clone(),
        pen: Pen::Line(colour),
        strokes: strokes(run),
    };
    runs.iter()
        .enumerate()
        .map(of_run)
        .filter(|series| series.strokes.iter().any(|stroke| !stroke.is_empty()))
        .collect()
}

fn overlay(runs: &[Run], pair: &[String; 2]) -> Result<String, OutputError> {
    let Some(owner) = runs.iter().find(|run| run.sketch.layout.curves.contains(pair)) else {
        return Ok(String::new());
    };
    let axes = pair.each_ref().map(|column| owner.axis(column));
    figure(&Chart { axes, series: series(runs, |run| vec![run.curve(pair)]), to_scale: false }, &[])
}

fn crack_paths(runs: &[Run]) -> Result<String, OutputError> {
    let paths = |run: &Run| Some(run.sketch.layout.section()?.crack_paths(&run.sketch.last_frame()?));
    let cracks = series(runs, |run| paths(run).unwrap_or_default());
    let first = runs.iter().find_map(|run| Some((&run.label, run.sketch.layout.section()?)));
    let Some((label, section)) = first.filter(|_| !cracks.is_empty()) else { return Ok(String::new()) };
    let outline = Series { label: String::new(), pen: Pen::Backdrop, strokes: section.borders() };
    let axes = ["x", "y"].map(|name| (name.into(), "m".into()));
    let chart = Chart { axes, series: [outline].into_iter().chain(cracks).collect(), to_scale: true };
    let remark = format!("At the last step of each run, at rest. The outline is that of “{label}”.");
    Ok(columns(&[figure(&chart, &[])?]) + &note(&remark))
}
