//! `[[stage]]`.

use super::laws::TEMPERATURES;
use super::{GaugeKind, GaugeSpec, LoadSpec};
use crate::analysis::model::{GaugeControl, Stage};
use crate::job::error::{Checked, Mistake, suggest};
use crate::job::field::Field;
use crate::job::range::Range;
use crate::job::table::{Table, check_name};
use crate::job::units::Dimension;
use rustc_hash::FxHashSet;

/// In all stages together.
const MOST_STEPS: usize = 1_000_000;

pub fn read(field: &Field, loads: &[LoadSpec], gauges: &[GaugeSpec]) -> Checked<Vec<Stage>> {
    let entries =
        field.optional(|field| field.list("a list of stages, each under [[stage]] in double brackets"))?;
    let (mut stages, mut names) = (Vec::<Stage>::new(), FxHashSet::default());
    let mut step_count = 0;
    for entry in entries.unwrap_or_default() {
        let table = entry.table(&["name", "to", "by", "steps", "duration", "release", "temperature"])?;
        let name = table.get("name").optional(Field::word)?.unwrap_or((stages.len() + 1).to_string());
        check_name(&name, &table.get("name").key)?;
        if !names.insert(name.clone()) {
            let mistake = Mistake::new(&table.get("name").key, format!("two stages are named `{name}`"));
            return Err(mistake.note("rename one, so that the history and `--set` can tell them apart"));
        }
        let (targets, control) = read_targets(&table, loads, gauges)?;
        let steps = table.get("steps").count_or(1, 1..=MOST_STEPS)?;
        step_count += steps;
        if step_count > MOST_STEPS {
            let mistake =
                table.get("steps").mistake(format!("takes the job past the limit of {MOST_STEPS} steps"));
            return Err(mistake.note("take fewer: the solver divides a step by itself where it must"));
        }
        let temperature = table
            .get("temperature")
            .optional(|field| field.quantity(Dimension::Temperature, TEMPERATURES))?;
        stages.push(Stage {
            name,
            targets,
            control,
            steps,
            duration: table.get("duration").quantity_or(0.0, Dimension::Time, Range::NOT_NEGATIVE)?,
            release: table.get("release").flag_or(false)?,
            temperature: temperature.or(stages.last().and_then(|stage| stage.temperature)),
        });
    }
    if stages.is_empty() {
        let cure = "add one, such as [[stage]] with name = \"load\" and to = { F = \"10 kN\" }";
        return Err(Mistake::new(&field.key, "the job has no stage").note(cure));
    }
    Ok(stages)
}

type Targets = (Vec<(usize, f64)>, Option<GaugeControl>);

fn read_targets(stage: &Table, loads: &[LoadSpec], gauges: &[GaugeSpec]) -> Checked<Targets> {
    let load_names = || loads.iter().map(|load| load.name.as_str());
    let gauge_names = || gauges.iter().map(|gauge| gauge.name.as_str());
    let (mut targets, mut steered) = (Vec::new(), None);
    for (name, field) in stage.get("to").children()? {
        if let Some(load) = load_names().position(|load| load == name) {
            targets.push((load, field.quantity(loads[load].dimension(), Range::ANY)?));
            continue;
        }
        let gauge = gauge_names().position(|gauge| gauge == name).ok_or_else(|| {
            let mistake = Mistake::in_key(&field.key, format!("there is no load or gauge named `{name}`"));
            mistake.note(suggest(name, load_names().chain(gauge_names())))
        })?;
        if gauges[gauge].kind == GaugeKind::LargestStress {
            let mistake = Mistake::in_key(
                &field.key,
                format!("no load can follow `{name}`, the largest principal stress"),
            );
            return Err(mistake.note("steer by one component, such as stress = \"yy\", or by a movement"));
        }
        if let Some((first, _)) =
            steered.replace((gauge, field.quantity(gauges[gauge].dimension(), Range::ANY)?))
        {
            let message = format!(
                "`{}` has targets for two gauges, `{}` and `{name}`",
                stage.key(),
                gauges[first].name
            );
            return Err(Mistake::in_key(&field.key, message).note("a stage can follow one gauge only"));
        }
    }
    targets.sort_by_key(|&(load, _)| load);

    let by = stage.get("by");
    let follower = by.optional(|by| {
        let name = by.text()?;
        load_names().position(|load| load == name).ok_or_else(|| {
            by.mistake(format!("names `{name}`, which is not a load")).note(suggest(&name, load_names()))
        })
    })?;
    match (steered, follower) {
        (None, None) => Ok((targets, None)),
        (Some((gauge, _)), None) => {
            let message =
                format!("`{}` has a target for the gauge `{}`, but no `by`", stage.key(), gauges[gauge].name);
            let example = load_names().next().unwrap_or("F");
            let cure = format!("name the load that follows the gauge, as in by = \"{example}\"");
            Err(Mistake::new(&stage.get("to").key, message).note(cure))
        }
        (None, Some(_)) => Err(by
            .mistake("names a load to follow a gauge, but `to` has no target for a gauge")
            .note("give a gauge a target in `to`, or remove `by`")),
        (Some(_), Some(load)) if targets.iter().any(|&(target, _)| target == load) => {
            let name = &loads[load].name;
            let message =
                format!("`{name}` follows the gauge in `{}`, so it cannot have a target too", stage.key());
            let cure = "remove it from `to`: the load named in `by` takes whatever value the gauge needs";
            Err(Mistake::in_key(&stage.get("to").key.child(name), message).note(cure))
        }
        (Some((gauge, target)), Some(load)) => Ok((targets, Some(GaugeControl { gauge, target, load }))),
    }
}
