//! `summary.json`: the engineer's answer, how the run ended, and what it cost.

use super::files::{AtPath, OutputError, write_whole};
use super::history::{self, Channel, History, Kind};
use super::joint_answer::JointAnswer;
use super::layout::SUMMARY;
use crate::analysis::model::Model;
use crate::analysis::step::{CrackLine, Segment, Step, Timings};
use crate::mesh::geometry::distance;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const FORMAT_VERSION: u32 = 1;
/// A piece of a crack counts as healed once a dose has this maturity, and this share of its strength left.
const HEALED: f64 = 0.5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub format_version: u32,
    pub status: Status,
    /// Why the run ended before its last step.
    pub reason: Option<String>,
    pub title: String,
    /// Of the program.
    pub version: String,
    /// Finished steps, without the unloaded step 0.
    pub steps: usize,
    pub steps_requested: usize,
    /// The stages that have a finished step.
    pub stages: Vec<StageAnswer>,
    /// The cracks that have opened.
    pub cracks: Vec<CrackAnswer>,
    /// Each joint, whether it has opened or not. After a collapse, at the last load carried.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub joints: Vec<JointAnswer>,
    /// After a collapse, each load at the furthest equilibrium found.
    pub last_load_carried: Option<Vec<Reading>>,
    /// After a collapse within a step: the state at the last load carried, and the mechanism if one was found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub collapse: Vec<CollapseState>,
    pub warnings: Vec<String>,
    /// The history's columns for the loads and gauges.
    pub channels: Vec<Channel>,
    pub unknowns: usize,
    pub elements: usize,
    pub cracked_elements: usize,
    pub newton_iterations: usize,
    #[serde(flatten)]
    pub execution: Execution,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// Still at work, or killed.
    Running,
    Finished,
    /// By a signal or the time limit.
    Stopped,
    /// The structure carries no more.
    Collapsed,
    Failed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StageAnswer {
    pub name: String,
    pub steps: usize,
    /// Each channel's value furthest from zero within the stage; for water, the highest level.
    pub largest: Vec<Reading>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    #[serde(flatten)]
    pub channel: Channel,
    pub value: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CrackAnswer {
    pub name: String,
    pub length_m: f64,
    /// In the last step.
    pub widest_opening_m: f64,
    pub widest_opening_ever_m: f64,
    /// The share of the length with agent that is at least half mature, and has not broken again.
    pub healed_share: f64,
    pub mean_healing_degree: f64,
    /// In the last step.
    #[serde(default)]
    pub largest_sliding_m: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CollapseState {
    /// "last load carried" or "mechanism".
    pub state: String,
    /// The number of its snapshot.
    pub step: usize,
    /// The loads and the gauges.
    pub readings: Vec<Reading>,
    pub cracks: Vec<CrackAnswer>,
}

/// How the analysis was run, and at what cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Execution {
    pub backend: String,
    pub device: Option<String>,
    pub strategy: String,
    pub ranks: usize,
    pub threads: usize,
    pub peak_memory_bytes: u64,
    /// Only on several ranks, and only since the last resume.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub communication: Option<crate::linear::Traffic>,
    pub seconds: Seconds,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Seconds {
    pub total: f64,
    pub mesh: f64,
    #[serde(flatten)]
    pub solver: Timings,
    /// On the writer's thread, so mostly behind the solve.
    pub write: f64,
}

impl Execution {
    /// This start of the program, with the cost of the earlier starts that it resumes.
    pub(super) fn after(mut self, earlier: &Self) -> Self {
        let (now, then) = (self.seconds, earlier.seconds);
        self.peak_memory_bytes = self.peak_memory_bytes.max(earlier.peak_memory_bytes);
        self.seconds = Seconds {
            total: now.total + then.total,
            mesh: now.mesh + then.mesh,
            solver: Timings {
                assemble: now.solver.assemble + then.solver.assemble,
                order: now.solver.order + then.solver.order,
                factorize: now.solver.factorize + then.solver.factorize,
                solve: now.solver.solve + then.solver.solve,
                condensed: now.solver.condensed + then.solver.condensed,
                elements: now.solver.elements + then.solver.elements,
            },
            write: now.write + then.write,
        };
        self
    }
}

/// What the summary needs from the steps so far, beyond their history.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Findings {
    /// As of the last step.
    pub cracks: Vec<CrackLine>,
    widest_openings: BTreeMap<String, f64>,
    warnings: Vec<String>,
    #[serde(default)]
    joints: Vec<JointAnswer>,
}

impl Findings {
    pub fn note_joints(&mut self, model: &Model, step: &Step) {
        self.joints = JointAnswer::after(&self.joints, model, step);
    }

    pub fn note_warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }

    pub fn note_cracks(&mut self, cracks: &[CrackLine]) {
        for crack in cracks {
            let widest = self.widest_openings.entry(crack.name.clone()).or_default();
            *widest = widest.max(widest_opening(crack));
        }
        self.cracks = cracks.to_vec();
    }

    fn answers(&self) -> Vec<CrackAnswer> {
        self.cracks.iter().filter_map(|crack| self.answer(crack)).collect()
    }

    fn cracked_cells(&self) -> usize {
        self.cracks.iter().flat_map(opened).map(|piece| piece.cell).collect::<BTreeSet<_>>().len()
    }

    fn answer(&self, crack: &CrackLine) -> Option<CrackAnswer> {
        let along = |weight: fn(&Segment) -> f64| -> f64 {
            opened(crack).map(|piece| weight(piece) * distance(piece.ends[0], piece.ends[1])).sum()
        };
        let length = along(|_| 1.0);
        (length > 0.0).then(|| CrackAnswer {
            name: crack.name.clone(),
            length_m: length,
            widest_opening_m: widest_opening(crack),
            widest_opening_ever_m: self.widest_openings.get(&crack.name).copied().unwrap_or_default(),
            healed_share: along(|piece| f64::from(piece.healed() >= HEALED)) / length,
            mean_healing_degree: along(|piece| piece.healing_degree) / length,
            largest_sliding_m: opened(crack).map(|piece| piece.sliding.abs()).fold(0.0, f64::max),
        })
    }
}

fn opened(crack: &CrackLine) -> impl Iterator<Item = &Segment> {
    crack.segments.iter().filter(|piece| piece.opened)
}

fn widest_opening(crack: &CrackLine) -> f64 {
    opened(crack)
        .map(|piece| piece.at_ends.map_or(piece.opening, |[first, last]| first[0].max(last[0])))
        .fold(0.0, f64::max)
}

impl Summary {
    /// The summary of a run that is still going.
    pub(super) fn new(model: &Model, history: &History, findings: &Findings, execution: Execution) -> Self {
        let channels = history::channels(model);
        let column = |header: &str| history.column(header).unwrap_or_default();
        let stage = |(name, rows): (&str, std::ops::Range<usize>)| {
            let largest = |channel: &Channel| {
                let size = |value: f64| if channel.kind == Kind::Water { value } else { value.abs() };
                let values = column(&channel.column).get(rows.clone())?.iter().copied();
                Some(Reading {
                    channel: channel.clone(),
                    value: values.max_by(|a, b| size(*a).total_cmp(&size(*b)))?,
                })
            };
            StageAnswer {
                name: name.into(),
                steps: rows.len(),
                largest: channels.iter().filter_map(largest).collect(),
            }
        };
        Self {
            format_version: FORMAT_VERSION,
            status: Status::Running,
            reason: None,
            title: model.title.clone(),
            version: env!("CARGO_PKG_VERSION").into(),
            steps: history.stages.len().saturating_sub(1),
            steps_requested: model.step_count(),
            stages: history.stage_rows().map(stage).collect(),
            cracks: findings.answers(),
            joints: findings.joints.clone(),
            last_load_carried: None,
            collapse: Vec::new(),
            warnings: findings.warnings.clone(),
            channels,
            unknowns: model.unknowns(),
            elements: model.mesh.cells.len(),
            cracked_elements: findings.cracked_cells(),
            newton_iterations: column(history::ITERATIONS).iter().sum::<f64>() as usize,
            execution,
        }
    }

    /// `carried` has one number for each load of the job. The cracks become those of the last of the `steps`.
    pub(super) fn set_collapse(
        &mut self,
        model: &Model,
        carried: &[f64],
        steps: &[Step],
        findings: &mut Findings,
    ) {
        let readings = |values: Vec<f64>| {
            let channels = self.channels.iter().filter(|channel| channel.kind != Kind::Reaction);
            channels.zip(values).map(|(channel, value)| Reading { channel: channel.clone(), value }).collect()
        };
        self.last_load_carried = Some(readings(carried.to_vec()));
        for (state, Step { record, cracks, .. }) in ["last load carried", "mechanism"].into_iter().zip(steps)
        {
            findings.note_cracks(cracks);
            let readings = readings([&record.loads[..], &record.gauges].concat());
            self.collapse.push(CollapseState {
                state: state.into(),
                step: record.step,
                readings,
                cracks: findings.answers(),
            });
        }
        steps.first().iter().for_each(|step| findings.note_joints(model, step));
        self.joints.clone_from(&findings.joints);
        (self.cracks, self.cracked_elements) = (findings.answers(), findings.cracked_cells());
    }

    pub fn read(folder: &Path) -> Result<Self, OutputError> {
        let path = folder.join(SUMMARY);
        serde_json::from_slice(&std::fs::read(&path).reading(&path)?).reading(&path)
    }

    pub(super) fn write(&self, folder: &Path) -> Result<(), OutputError> {
        let path = folder.join(SUMMARY);
        write_whole(&path, serde_json::to_string_pretty(self).writing(&path)? + "\n")
    }
}
