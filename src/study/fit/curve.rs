//! The curve of one stage, and how it is compared with measured points.

use crate::analysis::loads::Action;
use crate::analysis::model::Model;
use crate::analysis::step::Record;
use crate::mesh::geometry::{Point, bounds};
use crate::output::report::quantity::Unit;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Gauge(usize),
    Load(usize),
    Reaction(usize),
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    /// In SI.
    pub unit: &'static str,
    source: Source,
}

#[derive(Clone, Debug)]
pub struct Curve {
    pub stage: usize,
    pub axes: [Axis; 2],
    /// The axis that the stage drives, 0 or 1. The misfit is measured along the other.
    pub driven: usize,
}

impl Curve {
    /// `x` is a gauge or a `displacement` load. `y` is a load; of a `displacement` load, it is the reaction.
    pub fn new(model: &Model, stage: &str, x: &str, y: &str) -> Result<Self, String> {
        let axis = |name: &String, unit, source| (name.clone(), Axis { name: name.clone(), unit, source });
        let gauges = model.gauges.iter().enumerate();
        let mut across: Vec<_> =
            gauges.map(|(index, gauge)| axis(&gauge.name, gauge.unit(), Source::Gauge(index))).collect();
        let mut up = Vec::new();
        for (index, load) in model.loads.iter().enumerate() {
            let value = axis(&load.name, load.unit(), Source::Load(index));
            if load.action == Action::Displacement {
                across.push(value);
                up.push(axis(&load.name, "N", Source::Reaction(index)));
            } else {
                up.push(value);
            }
        }
        let stages = model.stages.iter().enumerate().map(|(index, stage)| (stage.name.clone(), index));
        let stage = named("--stage", stage, stages.collect())?;
        let axes = [named("--x", x, across)?, named("--y", y, up)?];
        let (control, targets) = (model.stages[stage].control, &model.stages[stage].targets);
        let is_driven = |axis: &Axis| match axis.source {
            Source::Gauge(gauge) => control.is_some_and(|control| control.gauge == gauge),
            Source::Load(load) => targets.iter().any(|&(target, _)| target == load),
            Source::Reaction(_) => false,
        };
        Ok(Self { stage, driven: axes.iter().position(is_driven).unwrap_or(0), axes })
    }

    pub fn point(&self, record: &Record) -> Point {
        self.axes.each_ref().map(|axis| match axis.source {
            Source::Gauge(index) => record.gauges[index],
            Source::Load(index) => record.loads[index],
            Source::Reaction(index) => record.load_reactions[index],
        })
    }

    /// The axis along which the misfit is measured.
    pub fn response(&self) -> usize {
        1 - self.driven
    }

    /// The computed response where each point was measured, linear between steps and constant beyond the ends.
    pub fn at(&self, computed: &[Point], measured: &[Point]) -> Vec<f64> {
        let (along, response) = (self.driven, self.response());
        let forward = (computed[computed.len() - 1][along] - computed[0][along]).signum();
        // A gauge that the stage does not drive may turn back. It is read where it first passes a value.
        let mut path: Vec<Point> =
            computed.iter().map(|point| [forward * point[along], point[response]]).collect();
        path.dedup_by(|next, kept| next[0] <= kept[0]);
        let interpolate = |point: &Point| {
            let here = forward * point[along];
            match path.partition_point(|step| step[0] < here) {
                0 => path[0][1],
                after if after == path.len() => path[after - 1][1],
                after => {
                    let ([from, low], [to, high]) = (path[after - 1], path[after]);
                    low + (high - low) * (here - from) / (to - from)
                }
            }
        };
        measured.iter().map(interpolate).collect()
    }

    /// The measured points that the stage reaches. There must be more of them than keys to fit.
    pub fn select(
        &self,
        computed: &[Point],
        measured: &[Point],
        keys: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Point>, String> {
        let (along, Axis { name, unit, .. }) = (self.driven, &self.axes[self.driven]);
        let range = |points: &[Point]| bounds(points.iter().copied()).map(|corner| corner[along]);
        let shown = |ends: [f64; 2]| ends.map(|end| Unit::suiting(unit, ends).show(end)).join(" to ");
        let [low, high] = range(computed);
        let reach = low - 1e-4 * (high - low)..=high + 1e-4 * (high - low);
        let kept: Vec<Point> =
            measured.iter().copied().filter(|point| reach.contains(&point[along])).collect();
        let ranges = format!(
            "in the stage `{name}` goes from {}, in the data from {}",
            shown([low, high]),
            shown(range(measured))
        );
        if kept.len() <= keys || low == high {
            return Err(format!(
                "{} measured points lie within the stage, too few to fit: {ranges}; \
                 check --stage, and the column's unit and sign",
                kept.len()
            ));
        }
        let products =
            self.at(computed, &kept).into_iter().zip(&kept).map(|(at, point)| at * point[self.response()]);
        if products.sum::<f64>() < 0.0 {
            let name = &self.axes[self.response()].name;
            return Err(format!(
                "the measured `{name}` has the opposite sign to the job's; change the column's sign"
            ));
        }
        if kept.len() < measured.len() {
            warnings.push(format!(
                "{} of {} points are left out: {ranges}",
                measured.len() - kept.len(),
                measured.len()
            ));
        }
        let retreat = |sign: f64| {
            let step = |(furthest, back): (f64, f64), point: &Point| {
                (furthest.max(sign * point[along]), back.max(furthest - sign * point[along]))
            };
            kept.iter().fold((f64::NEG_INFINITY, 0.0), step).1
        };
        if retreat(1.0).min(retreat(-1.0)) > 0.1 * (high - low) {
            warnings.push(format!(
                "the measured `{name}` goes back and forth; if the file holds an unloading or another test, \
                 remove those rows"
            ));
        }
        Ok(kept)
    }
}

fn named<T>(flag: &str, name: &str, mut choices: Vec<(String, T)>) -> Result<T, String> {
    let names = choices.iter().map(|(choice, _)| format!("`{choice}`")).collect::<Vec<_>>().join(", ");
    match choices.iter().position(|(choice, _)| choice == name) {
        Some(index) => Ok(choices.swap_remove(index).1),
        None if choices.is_empty() => {
            Err(format!("{flag} {name}: the job has nothing that {flag} could name"))
        }
        None => Err(format!("{flag} {name}: the job has no such name; choose from {names}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(driven: usize) -> Curve {
        let axis = |name: &str, unit, source| Axis { name: name.into(), unit, source };
        Curve {
            stage: 0,
            axes: [axis("cmod", "m", Source::Gauge(0)), axis("F", "N", Source::Load(0))],
            driven,
        }
    }

    #[test]
    fn the_response_is_read_where_the_driven_axis_first_passes() {
        let computed = [[0.0, 0.0], [2.0, 10.0], [1.0, 7.0], [4.0, 6.0]];
        assert_eq!(curve(0).at(&computed, &[[1.0, 0.0], [3.0, 0.0], [9.0, 0.0]]), [5.0, 8.0, 6.0]);
        let unloading = [[3.0, 10.0], [1.0, 0.0]];
        assert_eq!(curve(1).at(&unloading, &[[0.0, 2.5]]), [1.5]);
    }

    #[test]
    fn doubtful_data_are_named() {
        let (computed, mut warnings) = ([[0.0, 0.0], [1e-3, 10.0]], Vec::new());
        let mut select = |measured: &[Point]| curve(0).select(&computed, measured, 1, &mut warnings);
        assert!(
            select(&[[0.1, 1.0], [0.2, 2.0]]).unwrap_err().contains("0 mm to 1 mm, in the data from 100 mm")
        );
        assert!(select(&[[1e-4, -1.0], [2e-4, -2.0]]).unwrap_err().contains("opposite sign"));
        assert_eq!(select(&[[0.0, 0.0], [1e-3, 9.0], [2e-3, 9.0], [5e-4, 4.0]]).unwrap().len(), 3);
        assert!(warnings[0].contains("1 of 4 points") && warnings[1].contains("back and forth"));
    }
}
