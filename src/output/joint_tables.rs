//! `crack_history.csv`, with the sums over each named crack at each step, and `joints.csv`, with the state along each
//! joint at the end of each stage.

use super::csv_text::{self, number, protect, restore};
use super::files::{AtPath, OutputError};
use super::layout::{CRACK_HISTORY, JOINT_PROFILES};
use super::marked::{Mark, MarkedFile, whole_rows};
use super::samples;
use crate::analysis::model::Model;
use crate::analysis::resultants::Resultants;
use crate::analysis::step::{CrackLine, Step};
use std::collections::BTreeMap;
use std::path::Path;

const SUMS: [&str; 9] = [
    "area_m2",
    "open_area_m2",
    "widest_opening_m",
    "compression_N",
    "shear_N",
    "uplift_N",
    "flow_m3_per_s",
    "sliding_safety",
    "friction_safety",
];
/// The place of a row: in a section, and in a solid.
const ON_LINE: [&str; 3] = ["distance_m", "x_m", "y_m"];
const ON_SURFACE: [&str; 4] = ["x_m", "y_m", "z_m", "area_m2"];
const STATE: [&str; 6] =
    ["normal_stress_Pa", "shear_stress_Pa", "opening_m", "sliding_m", "water_pressure_Pa", "healed"];

/// How far each file went, by its name.
pub type Marks = BTreeMap<String, Mark>;

/// A job without named cracks, or without joints, lacks that file.
pub(super) struct JointTables {
    sums: Option<MarkedFile>,
    along: Option<MarkedFile>,
}

impl JointTables {
    /// A file that has a mark goes on from it. A folder of an earlier release has none, and gets its rows from here on.
    pub fn start(folder: &Path, model: &Model, marks: &Marks) -> Result<Self, OutputError> {
        let open = |name: &str, columns: &[&str]| match marks.get(name) {
            Some(&mark) => MarkedFile::resume(folder, name, mark),
            None => MarkedFile::create(
                folder,
                name,
                &csv_text::lines([["step", "stage", "crack"].iter().chain(columns)]),
            ),
        };
        let has_joints = (0..model.cracks.len()).any(|crack| model.is_joint(crack));
        let place = if model.mesh.is_solid() { &ON_SURFACE[..] } else { &ON_LINE };
        Ok(Self {
            sums: (!model.cracks.is_empty()).then(|| open(CRACK_HISTORY, &SUMS)).transpose()?,
            along: has_joints.then(|| open(JOINT_PROFILES, &[place, &STATE].concat())).transpose()?,
        })
    }

    pub fn add(&mut self, model: &Model, step: &Step) -> Result<Marks, OutputError> {
        let mut marks = Marks::new();
        if let Some(file) = &mut self.sums {
            let row =
                |crack: &CrackLine| Some(start_of_row(model, step, crack).chain(sums(crack.resultants?)));
            marks.insert(
                CRACK_HISTORY.into(),
                file.append(&csv_text::lines(step.cracks.iter().filter_map(row)))?,
            );
        }
        if let Some(file) = &mut self.along {
            let ends_stage = model.stage_ends().any(|end| end == step.record.step);
            marks.insert(
                JOINT_PROFILES.into(),
                file.append(&if ends_stage { profiles(model, step) } else { Vec::new() })?,
            );
        }
        Ok(marks)
    }

    /// The states of a collapse, which no checkpoint follows.
    pub fn add_collapse(&mut self, model: &Model, steps: &[Step]) -> Result<(), OutputError> {
        let Some(file) = &mut self.along else { return Ok(()) };
        steps.iter().try_for_each(|step| file.append(&profiles(model, step)).map(drop))
    }
}

fn start_of_row(model: &Model, step: &Step, crack: &CrackLine) -> impl Iterator<Item = String> + use<> {
    let stage = step.record.stage.map(|stage| protect(&model.stages[stage].name)).unwrap_or_default();
    [step.record.step.to_string(), stage, protect(&crack.name)].into_iter()
}

fn sums(it: Resultants) -> impl Iterator<Item = String> {
    let values = [
        it.area_m2,
        it.open_area_m2,
        it.widest_opening_m,
        it.compression,
        it.shear,
        it.uplift,
        it.flow_m3_per_s,
    ];
    values
        .map(number)
        .into_iter()
        .chain([it.sliding_safety, it.friction_safety].map(|safety| safety.map(number).unwrap_or_default()))
}

/// A row for the middle of each cell's piece, or for each point of a surface.
fn profiles(model: &Model, step: &Step) -> Vec<u8> {
    let mut rows = Vec::new();
    for (_, crack) in step.cracks.iter().enumerate().filter(|&(index, _)| model.is_joint(index)) {
        let mut walked = 0.0;
        for point in samples::all(crack) {
            let ([x, y, z], [normal, shear]) = (point.place, point.traction);
            let place = match crack.surface {
                Some(_) => vec![x, y, z, point.area],
                None => vec![walked + 0.5 * point.area, x, y],
            };
            let state = [normal, shear, point.opening, point.sliding, point.water_pressure, point.healed];
            rows.push(start_of_row(model, step, crack).chain(place.into_iter().chain(state).map(number)));
            walked += point.area;
        }
    }
    csv_text::lines(rows)
}

/// One of the two files, read back. A folder that lacks it has no rows.
#[derive(Default)]
pub struct JointTable {
    columns: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub step: usize,
    pub stage: String,
    pub crack: String,
    values: Vec<Option<f64>>,
}

impl JointTable {
    pub fn read(folder: &Path, name: &str) -> Result<Self, OutputError> {
        let path = folder.join(name);
        if !path.exists() {
            return Ok(Self::default());
        }
        Self::parse(&whole_rows(&path)?).reading(&path)
    }

    fn parse(text: &[u8]) -> Result<Self, Box<dyn std::error::Error>> {
        let mut reader = csv::Reader::from_reader(text);
        if !reader.headers()?.iter().take(3).eq(["step", "stage", "crack"]) {
            return Err("it does not start with the columns `step`, `stage` and `crack`".into());
        }
        let mut table =
            Self { columns: reader.headers()?.iter().skip(3).map(String::from).collect(), rows: Vec::new() };
        for cells in reader.records() {
            let cells = cells?;
            let value = |cell: &str| match cell.parse::<f64>() {
                _ if cell.is_empty() => Ok(None),
                parsed => parsed.map(Some).map_err(|_| format!("`{cell}` is not a number")),
            };
            let values = cells.iter().skip(3).map(value).collect::<Result<_, _>>()?;
            table.rows.push(Row {
                step: cells[0].parse()?,
                stage: restore(&cells[1]),
                crack: restore(&cells[2]),
                values,
            });
        }
        Ok(table)
    }

    pub fn value(&self, row: &Row, column: &str) -> Option<f64> {
        row.values[self.columns.iter().position(|name| name == column)?]
    }
}
