//! `sweep.csv`: a row a run, read from what each run left in its folder.

use super::grid::Grid;
use crate::job::units::{self, Dimension};
use crate::output::csv_text::{self, number, protect};
use crate::output::history::History;
use crate::output::joint_answer::Extreme;
use crate::output::summary::{Status, Summary};
use std::collections::HashMap;
use std::path::Path;

pub struct Row {
    /// None for a run that has not started.
    pub status: Option<Status>,
    /// Why it did not finish.
    pub message: String,
    /// Header and value.
    results: Vec<(String, f64)>,
}

impl Row {
    pub fn read(folder: &Path, log: &Path) -> Self {
        let summary = Summary::read(folder).ok();
        let log = std::fs::read_to_string(log).unwrap_or_default();
        let error = log.lines().skip_while(|line| !line.starts_with("error: ")).collect::<Vec<_>>().join(" ");
        let error = error.split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
        let (status, message) = match summary.as_ref().map(|summary| (summary.status, summary.reason.clone()))
        {
            Some((status @ (Status::Finished | Status::Collapsed), reason)) => (Some(status), reason),
            _ if !error.is_empty() => (Some(Status::Failed), Some(error)),
            other => other.map_or((None, None), |(status, reason)| (Some(status), reason)),
        };
        let mut results = History::read(folder).map(|history| by_stage(&history)).unwrap_or_default();
        let mut of_joints = Vec::new();
        for joint in summary.iter().flat_map(|summary| &summary.joints) {
            let extremes = [
                ("least_sliding_safety", &joint.least_sliding_safety),
                ("largest_flow_m3_per_s", &joint.largest_flow_m3_per_s),
            ];
            let named = |(what, it): (&str, &Option<Extreme>)| {
                Some((format!("{}_{what}", joint.name), it.as_ref()?.value))
            };
            of_joints.extend(extremes.into_iter().filter_map(named));
        }
        let carried = summary.into_iter().flat_map(|summary| summary.last_load_carried).flatten();
        results.extend(carried.map(|load| (format!("last_carried_{}", load.channel.column), load.value)));
        results.extend(of_joints);
        Self { status, message: message.unwrap_or_default(), results }
    }

    /// A collapse is a result too.
    pub fn is_done(&self) -> bool {
        matches!(self.status, Some(Status::Finished | Status::Collapsed))
    }

    pub fn status_word(&self) -> String {
        self.status.map_or("pending".into(), |status| format!("{status:?}").to_lowercase())
    }

    pub fn has_results(&self) -> bool {
        !self.results.is_empty()
    }
}

/// The largest, least and last value of each column of the history, within each stage.
fn by_stage(history: &History) -> Vec<(String, f64)> {
    let mut results = Vec::new();
    for (stage, rows) in history.stage_rows() {
        for (column, values) in history.columns.iter().filter(|(column, _)| column != "step") {
            let values = &values[rows.clone()];
            let [max, min] = [f64::max, f64::min].map(|pick| values.iter().copied().fold(values[0], pick));
            let measures = [("max", max), ("min", min), ("end", values[values.len() - 1])];
            results.extend(measures.map(|(measure, value)| (format!("{stage}_{measure}_{column}"), value)));
        }
    }
    results
}

/// The values of a key in SI, and their unit, if they all are quantities of one kind.
fn in_si(key: &str, values: &[String]) -> Option<(&'static str, Vec<f64>)> {
    // The target of a load is a change of temperature, so its scale has no zero of its own.
    let skipped =
        [Dimension::Ratio, if key.contains(".to.") { Dimension::Temperature } else { Dimension::Ratio }];
    Dimension::ALL.into_iter().filter(|dimension| !skipped.contains(dimension)).find_map(|dimension| {
        let parse = |value: &String| units::parse(value.trim_matches(['"', '\'']), dimension).ok();
        Some((dimension.si_unit(), values.iter().map(parse).collect::<Option<_>>()?))
    })
}

pub fn table(grid: &Grid, names: &[String], rows: &[Row]) -> Vec<u8> {
    let mut columns: Vec<(String, Vec<String>)> = vec![("run".into(), names.to_vec())];
    for (index, varied) in grid.0.iter().enumerate() {
        let typed = (0..rows.len()).filter_map(|run| Some(grid.values(run).nth(index)?.1.to_owned()));
        let typed: Vec<String> = typed.collect();
        let as_cell =
            |value: &String| if value.parse::<f64>().is_ok() { value.clone() } else { protect(value) };
        columns.push((varied.key.clone(), typed.iter().map(as_cell).collect()));
        if let Some((unit, values)) = in_si(&varied.key, &typed) {
            let unit = unit.replace('/', "_per_");
            let header = format!("{}_{}", varied.key, unit.trim_start_matches('_'));
            columns.push((header, values.into_iter().map(number).collect()));
        }
    }
    columns.push(("status".into(), rows.iter().map(Row::status_word).collect()));
    columns.push(("message".into(), rows.iter().map(|row| protect(&row.message)).collect()));
    let mut places = HashMap::new();
    for (run, row) in rows.iter().enumerate() {
        for (header, value) in &row.results {
            let place = *places.entry(header).or_insert_with(|| {
                columns.push((header.clone(), vec![String::new(); rows.len()]));
                columns.len() - 1
            });
            columns[place].1[run] = number(*value);
        }
    }
    let headers = columns.iter().map(|(header, _)| protect(header)).collect::<Vec<_>>();
    let lines = (0..rows.len()).map(|run| columns.iter().map(|(_, cells)| cells[run].clone()).collect());
    csv_text::lines(std::iter::once(headers).chain(lines))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_change_of_temperature_is_not_moved_to_absolute_zero() {
        let in_si = |key| super::in_si(key, &["-10 °C".into()]).unwrap().1[0];
        assert_eq!([in_si("stage.winter.to.cold"), in_si("stage.winter.temperature")], [-10.0, 263.15]);
    }
}
