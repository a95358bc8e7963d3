//! The page of one run: the answer, the curves, the body, and then what it cost.

use super::chart::{Chart, Pen, Series};
use super::html::{self, columns, element, figure, long_section, note, section, table};
use super::quantity::{Unit, digits, show};
use super::{Run, joints, maps};
use crate::mesh::{Point, Vector};
use crate::output::answer;
use crate::output::files::OutputError;
use crate::output::history::Kind;
use crate::output::summary::{CrackAnswer, Reading, StageAnswer, Status};

/// Bytes of the page that go to the body's frames with stresses, and as many to those without.
const FRAME_BUDGET: usize = 1_500_000;
/// More stages than this share one colour; more channels are left out of tables and captions.
const MOST_COLOURS: usize = 12;
const MOST_CHANNELS: usize = 8;

pub fn page(run: &Run) -> Result<String, OutputError> {
    let (coloured, plain): (Vec<_>, Vec<_>) =
        run.sketch.frames.iter().partition(|(_, json)| json.contains("\"field\":"));
    let mut frames = [frames_within(&coloured, FRAME_BUDGET), frames_within(&plain, FRAME_BUDGET)].concat();
    frames.sort_by_key(|&&(step, _)| step);
    let steps: Vec<usize> = frames.iter().map(|&&(step, _)| step).collect();
    let curves = run.sketch.layout.curves.iter().map(|pair| by_stage(run, pair, &steps));
    let content = [
        verdict(run),
        stages(run),
        cracks(run),
        section("Warnings", &html::list(&run.summary.warnings)),
        section("Load against gauge", &columns(&curves.collect::<Result<Vec<_>, _>>()?)),
        body(run, &frames),
        long_section("Joints", &joints::of_one(run)?),
        section("Energies", &energies(run)?),
        section("The computation", &computation(run)),
        run.sketch.layout.solid().map(|_| maps::script()).unwrap_or_default(),
    ];
    let title = if run.summary.title.is_empty() { &run.label } else { &run.summary.title };
    Ok(html::page(title, &content.concat()))
}

/// Evenly spaced, with the first and the last.
fn frames_within<'a>(frames: &[&'a (usize, String)], budget: usize) -> Vec<&'a (usize, String)> {
    let largest = frames.iter().map(|(_, json)| json.len()).max().unwrap_or(1);
    let count = frames.len().min(budget / largest);
    (0..count)
        .map(|index| frames[frames.len() - 1 - (count - 1 - index) * (frames.len() - 1) / (count - 1).max(1)])
        .collect()
}

fn verdict(run: &Run) -> String {
    let summary = &run.summary;
    let (status, done, requested) = (run.status(), summary.steps, summary.steps_requested);
    let mut lines = vec![match (summary.status, &summary.reason) {
        (Status::Finished, _) => "The analysis ran to its end".into(),
        (_, Some(reason)) => format!("{status} after {done} of {requested} steps: {reason}"),
        (_, None) => format!("{status}: {done} of {requested} steps are done"),
    }];
    lines.extend(answer::last_load_carried(summary));
    if let Some((reading, stage)) = run.sketch.layout.curves.first().and_then(|[_, load]| peak(run, load)) {
        let line = format!(
            "Largest {}, in stage “{}”",
            answer::reading(&reading.channel, reading.value),
            stage.name
        );
        lines.insert(if summary.status == Status::Finished { 0 } else { lines.len() }, line);
    }
    let widest = summary.cracks.iter().map(|crack| crack.widest_opening_ever_m).fold(0.0, f64::max);
    let size = show(summary.cracks.iter().map(CrackAnswer::size).sum(), summary.crack_measure().1);
    let size = if summary.is_solid() { size } else { size + " long" };
    lines.push(match summary.cracks.len() {
        0 => "No crack has opened".into(),
        1 => format!("One crack, {size}, opened by up to {}", show(widest, "m")),
        count => format!("{count} cracks, {size} in all, opened by up to {}", show(widest, "m")),
    });
    if let (Some(line), Some(state), false) =
        (lines.last_mut(), summary.collapse.last(), summary.cracks.is_empty())
    {
        *line += &format!(", at the {}", state.state);
    }
    lines.extend(summary.joints.iter().take(MOST_CHANNELS).map(|joint| joint.line()));
    let lines: String =
        lines.iter().map(|line| element("p", &format!("{}.", line.trim_end_matches('.')))).collect();
    let class = if summary.status == Status::Finished { "answer" } else { "answer unfinished" };
    format!("<div class=\"{class}\">{lines}</div>\n")
}

/// A column's largest reading, and the first stage that reaches it.
fn peak<'a>(run: &'a Run, column: &str) -> Option<(&'a Reading, &'a StageAnswer)> {
    let size = |reading: &Reading| {
        if reading.channel.kind == Kind::Water { reading.value } else { reading.value.abs() }
    };
    let of_stage = |stage: &'a StageAnswer| {
        Some((stage.largest.iter().find(|each| each.channel.column == column)?, stage))
    };
    run.summary.stages.iter().rev().filter_map(of_stage).max_by(|a, b| size(a.0).total_cmp(&size(b.0)))
}

/// Each channel's label and values, with the unit that suits them all.
fn channels(run: &Run) -> Vec<(String, &[f64], Unit<'_>)> {
    let shown = run.summary.channels.iter().take(MOST_CHANNELS).filter_map(|channel| {
        let values = run.history.column(&channel.column)?;
        Some((answer::label(channel), values, Unit::suiting(&channel.unit, values.iter().copied())))
    });
    shown.collect()
}

fn stages(run: &Run) -> String {
    let (channels, times) = (channels(run), run.history.column("time_s").unwrap_or_default());
    let mut headings = ["Stage", "Steps", "Duration"].map(String::from).to_vec();
    headings.extend(channels.iter().map(|(label, _, unit)| unit.label(&format!("Largest {label}"))));
    let row = |(stage, (_, rows)): (&StageAnswer, (&str, std::ops::Range<usize>))| {
        let duration = times.get(rows.end - 1).map_or(0.0, |end| end - times[rows.start - 1]);
        let duration = if duration > 0.0 { show(duration, "s") } else { "–".into() };
        let largest =
            stage.largest.iter().zip(&channels).map(|(reading, (.., unit))| unit.number(reading.value));
        [stage.name.clone(), stage.steps.to_string(), duration].into_iter().chain(largest).collect()
    };
    table(&headings, &run.summary.stages.iter().zip(run.history.stage_rows()).map(row).collect::<Vec<_>>())
}

fn cracks(run: &Run) -> String {
    let (measure, unit) = run.summary.crack_measure();
    let (size, healed) =
        (measure[..1].to_uppercase() + &measure[1..], format!("Healed share of its {measure}"));
    let headings = ["Crack", &size, "Widest opening", "Widest at the end", &healed];
    let row = |crack: &CrackAnswer| {
        let opening = |width: f64, place: Option<Vector>| match place {
            _ if width < 1e-12 => show(0.0, "m"),
            Some(place) => format!("{} at {}", show(width, "m"), answer::place(place)),
            None => show(width, "m"),
        };
        vec![
            crack.name.clone(),
            show(crack.size(), unit),
            opening(crack.widest_opening_ever_m, crack.widest_opening_ever_at_m),
            opening(crack.widest_opening_m, crack.widest_opening_at_m),
            format!("{:.0}%", 100.0 * crack.healed_share),
        ]
    };
    table(&headings.map(String::from), &run.summary.cracks.iter().map(row).collect::<Vec<_>>())
}

fn by_stage(run: &Run, pair: &[String; 2], marked_steps: &[usize]) -> Result<String, OutputError> {
    let points = run.curve(pair);
    let mut series = Vec::new();
    for (colour, (name, rows)) in run.history.stage_rows().enumerate() {
        let stroke = points.get(rows.start - 1..rows.end).unwrap_or_default();
        series.push(Series { label: name.into(), pen: Pen::Line(colour), strokes: vec![stroke.to_vec()] });
    }
    if series.len() > MOST_COLOURS {
        series =
            vec![Series { label: "all stages".into(), pen: Pen::Line(0), strokes: vec![points.clone()] }];
    }
    let marks: Vec<Point> = marked_steps.iter().filter_map(|&step| points.get(step).copied()).collect();
    figure(&Chart { axes: pair.each_ref().map(|column| run.axis(column)), series, to_scale: false }, &marks)
}

fn body(run: &Run, frames: &[&(usize, String)]) -> String {
    if frames.is_empty() {
        return String::new();
    }
    let channels = channels(run);
    let caption = |&&(step, _): &&(usize, String)| {
        if let Some(state) = run.summary.collapse.iter().find(|state| state.step == step) {
            return answer::collapse_state(state);
        }
        let stage = &run.history.stages[step];
        let stage = if step == 0 { "unloaded" } else { &stage[..stage.floor_char_boundary(80)] };
        let readings =
            channels.iter().map(|(label, values, unit)| format!("{label} = {}", unit.show(values[step])));
        format!("Step {step}, {stage}: {}", readings.collect::<Vec<_>>().join(", "))
    };
    let captions = serde_json::json!(frames.iter().map(caption).collect::<Vec<_>>());
    let layout = serde_json::to_string(&run.sketch.layout).unwrap_or_default();
    let frames = frames.iter().map(|(_, json)| json.as_str()).collect::<Vec<_>>().join(",");
    let json = format!("{{\"layout\":{layout},\"captions\":{captions},\"frames\":[{frames}]}}");
    let (picture, script) = match run.sketch.layout.solid() {
        Some(_) => (
            r#"<canvas role="img" aria-labelledby="caption"></canvas><div class="key"></div>"#,
            include_str!("solid.js"),
        ),
        None => (
            r#"<svg role="img" aria-labelledby="caption"></svg>"#,
            concat!(include_str!("common.js"), include_str!("section.js")),
        ),
    };
    html::fill(
        include_str!("body.html"),
        &[("picture", picture), ("sketch", &html::inert(&json)), ("script", script)],
    )
}

fn energies(run: &Run) -> Result<String, OutputError> {
    let kinds = [
        ("work of the loads", "external_work_J"),
        ("stored", "stored_energy_J"),
        ("dissipated", "dissipated_J"),
    ];
    let curves = kinds.map(|(_, column)| run.curve(&["step".into(), column.into()]));
    let ends = curves.each_ref().map(|curve| curve.last().map_or(0.0, |point| point[1]));
    let unit = Unit::suiting("J", ends);
    let mut rows: Vec<_> =
        kinds.iter().zip(ends).map(|((name, _), end)| vec![name.to_string(), unit.show(end)]).collect();
    rows.push(vec!["work less stored and dissipated".into(), unit.show(ends[0] - ends[1] - ends[2])]);
    let series = kinds.iter().zip(curves).enumerate().map(|(colour, (&(label, _), curve))| Series {
        label: label.into(),
        pen: Pen::Line(colour),
        strokes: vec![curve],
    });
    let axes = [("step".into(), String::new()), ("energy".into(), "J".into())];
    let chart = figure(&Chart { axes, series: series.collect(), to_scale: false }, &[])?;
    Ok(columns(&[chart, table(&["At the last step", "Energy"].map(String::from), &rows)]))
}

fn computation(run: &Run) -> String {
    let (summary, execution) = (&run.summary, &run.summary.execution);
    let (seconds, solver) = (execution.seconds, execution.seconds.solver);
    let sizes = [
        ("Unknowns", summary.unknowns.to_string()),
        ("Elements", summary.elements.to_string()),
        ("Cracked elements", summary.cracked_elements.to_string()),
        ("Steps", summary.steps.to_string()),
        ("Newton iterations", summary.newton_iterations.to_string()),
        ("Strategy", execution.strategy.clone()),
        ("Back end", execution.device.clone().unwrap_or_else(|| execution.backend.clone())),
        ("Ranks × threads", format!("{} × {}", execution.ranks, execution.threads)),
        ("Peak memory", show(execution.peak_memory_bytes as f64, "B")),
    ];
    let times = [
        ("Meshing", seconds.mesh),
        ("Assembly", solver.assemble),
        ("Ordering", solver.order),
        ("Factorization", solver.factorize),
        ("Sparse solves", solver.solve),
        ("Crack system", solver.condensed),
        ("Elements", solver.elements),
        ("Writing", seconds.write),
        ("Wall time", seconds.total),
    ];
    let times = times.map(|(name, seconds)| (name, digits((1e3 * seconds).round() / 1e3)));
    let tables =
        [(["Model and machine", ""], sizes), (["Work", "Seconds"], times)].map(|(headings, rows)| {
            table(&headings.map(String::from), &rows.map(|(name, value)| vec![name.into(), value]))
        });
    columns(&tables) + &note("Writing overlaps the solve, so the parts need not add up to the wall time.")
}

#[cfg(test)]
mod tests {
    use super::frames_within;

    #[test]
    fn frames_beyond_the_budget_are_thinned_evenly() {
        let frames: Vec<_> = (0..=100).map(|step| (step, "x".repeat(10))).collect();
        let frames = Vec::from_iter(&frames);
        let steps = |budget| frames_within(&frames, budget).iter().map(|frame| frame.0).collect::<Vec<_>>();
        assert_eq!(steps(55), [0, 25, 50, 75, 100]);
        assert_eq!(steps(10), [100]);
        assert_eq!(steps(5000), Vec::from_iter(0..=100));
    }
}
