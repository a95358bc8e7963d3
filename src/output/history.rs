//! `history.csv`: a row for each step.

use super::csv_text::{self, number, protect, restore};
use super::files::{AtPath, OutputError};
use super::layout::HISTORY;
use super::marked::{Mark, MarkedFile, whole_rows};
use crate::analysis::loads::Action;
use crate::analysis::model::Model;
use crate::analysis::step::Record;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const ITERATIONS: &str = "iterations";

/// A column that follows a load or a gauge of the job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Channel {
    /// The name of the load or gauge.
    pub name: String,
    pub kind: Kind,
    /// Its header in the history.
    pub column: String,
    /// SI; empty for a factor.
    pub unit: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Force,
    Displacement,
    /// The force that a `displacement` load takes.
    Reaction,
    Pressure,
    Water,
    Gravity,
    Temperature,
    Gauge,
}

/// Each load, with its reaction if it is a displacement; then each gauge.
pub fn channels(model: &Model) -> Vec<Channel> {
    let channel = |name: &str, kind, unit: &str| {
        let words = [name, if kind == Kind::Reaction { "reaction" } else { "" }, unit];
        let column = words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        Channel { name: name.into(), kind, column, unit: unit.into() }
    };
    let mut channels = Vec::new();
    for load in &model.loads {
        let kind = match load.action {
            Action::Force { .. } => Kind::Force,
            Action::Displacement => Kind::Displacement,
            Action::Gravity { .. } => Kind::Gravity,
            Action::Temperature(_) => Kind::Temperature,
            Action::Pressure(_) => Kind::Pressure,
            Action::Water { .. } => Kind::Water,
        };
        channels.push(channel(&load.name, kind, load.unit()));
        if kind == Kind::Displacement {
            channels.push(channel(&load.name, Kind::Reaction, "N"));
        }
    }
    channels.extend(model.gauges.iter().map(|gauge| channel(&gauge.name, Kind::Gauge, gauge.unit())));
    channels
}

/// A step's value for each of `channels`.
pub fn channel_values(model: &Model, record: &Record) -> Vec<f64> {
    let mut values = Vec::new();
    for (index, load) in model.loads.iter().enumerate() {
        values.push(record.loads[index]);
        if matches!(load.action, Action::Displacement) {
            values.push(record.load_reactions[index]);
        }
    }
    values.extend(&record.gauges);
    values
}

/// The columns that every history has between the channels and the iterations.
fn totals(model: &Model, record: &Record) -> Vec<(&'static str, f64)> {
    let reactions = ["reaction_x_N", "reaction_y_N", "reaction_z_N"].into_iter().zip(record.reaction);
    let others = [
        ("external_work_J", record.external_work),
        ("stored_energy_J", record.stored_energy),
        ("dissipated_J", record.dissipated),
        match model.mesh.is_solid() {
            true => ("crack_area_m2", record.crack_area),
            false => ("crack_length_m", record.crack_length),
        },
    ];
    reactions.take(model.mesh.dimension()).chain(others).collect()
}

pub fn headers(model: &Model) -> Vec<String> {
    let first = ["step", "stage", "time_s"].map(String::from);
    let last = totals(model, &Record::default()).into_iter().map(|(header, _)| header.to_owned());
    let channels = channels(model).into_iter().map(|channel| channel.column);
    first.into_iter().chain(channels).chain(last).chain([ITERATIONS.into()]).collect()
}

/// Refuses a load or gauge whose column would bear the name of another.
pub fn check_headers(model: &Model) -> Result<(), OutputError> {
    let headers = headers(model);
    let repeated = |channel: &Channel| headers.iter().filter(|header| **header == channel.column).count() > 1;
    match channels(model).into_iter().find(repeated) {
        Some(Channel { name, column, .. }) => Err(OutputError(format!(
            "{HISTORY} would have two columns `{column}`: give `{name}` another name"
        ))),
        None => Ok(()),
    }
}

/// The history in memory. Row i is step i.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    /// The stage of each row; empty for the unloaded state.
    pub stages: Vec<String>,
    /// The header and values of every other column, in the file's order.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl History {
    /// Reads the history of an output folder, also while a run is writing it.
    pub fn read(folder: &Path) -> Result<Self, OutputError> {
        let path = folder.join(HISTORY);
        Self::parse(&whole_rows(&path)?).reading(&path)
    }

    pub fn column(&self, header: &str) -> Option<&[f64]> {
        self.columns.iter().find(|(name, _)| name == header).map(|(_, values)| values.as_slice())
    }

    /// Each stage that has begun, with its rows.
    pub fn stage_rows(&self) -> impl Iterator<Item = (&str, std::ops::Range<usize>)> {
        let stages = self.stages.get(1..).unwrap_or_default().chunk_by(|a, b| a == b);
        stages.scan(1, |end, rows| {
            *end += rows.len();
            Some((rows[0].as_str(), *end - rows.len()..*end))
        })
    }

    fn with_headers(headers: impl IntoIterator<Item = String>) -> Self {
        let numeric = headers.into_iter().filter(|header| header != "stage");
        Self { stages: Vec::new(), columns: numeric.map(|header| (header, Vec::new())).collect() }
    }

    fn parse(text: &[u8]) -> Result<Self, Box<dyn std::error::Error>> {
        let mut reader = csv::Reader::from_reader(text);
        let headers = reader.headers()?;
        if !headers.iter().take(2).eq(["step", "stage"]) {
            return Err("it does not start with the columns `step` and `stage`".into());
        }
        let mut history = Self::with_headers(headers.iter().map(restore));
        for row in reader.records() {
            history.push(&row?.iter().collect::<Vec<_>>())?;
        }
        Ok(history)
    }

    fn push(&mut self, cells: &[impl AsRef<str>]) -> Result<(), String> {
        self.stages.push(restore(cells[1].as_ref()));
        let numbers = cells[..1].iter().chain(&cells[2..]).map(AsRef::as_ref);
        for ((header, values), cell) in self.columns.iter_mut().zip(numbers) {
            values.push(cell.parse().map_err(|_| format!("`{cell}` in column `{header}` is not a number"))?);
        }
        Ok(())
    }
}

pub(super) struct HistoryFile {
    file: MarkedFile,
    pub rows: History,
}

impl HistoryFile {
    pub fn create(folder: &Path, model: &Model) -> Result<Self, OutputError> {
        let headers = headers(model);
        let text = csv_text::lines([headers.iter().map(|header| protect(header))]);
        Ok(Self { file: MarkedFile::create(folder, HISTORY, &text)?, rows: History::with_headers(headers) })
    }

    pub fn resume(folder: &Path, mark: Mark) -> Result<Self, OutputError> {
        let rows = History::parse(&mark.content(folder, HISTORY)?).reading(&folder.join(HISTORY))?;
        Ok(Self { file: MarkedFile::resume(folder, HISTORY, mark)?, rows })
    }

    pub fn append(&mut self, model: &Model, record: &Record) -> Result<Mark, OutputError> {
        let stage = record.stage.map(|stage| protect(&model.stages[stage].name)).unwrap_or_default();
        let mut cells = vec![record.step.to_string(), stage, number(record.time)];
        cells.extend(channel_values(model, record).into_iter().map(number));
        cells.extend(totals(model, record).into_iter().map(|(_, value)| number(value)));
        cells.push(record.iterations.to_string());
        let mark = self.file.append(&csv_text::lines([&cells]))?;
        self.rows.push(&cells).map_err(OutputError)?;
        Ok(mark)
    }
}
