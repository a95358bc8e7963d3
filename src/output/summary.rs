//! `summary.json`: the engineer's answer, how the run ended, and what it cost.

use super::files::{AtPath, OutputError, write_whole};
use super::findings::Findings;
use super::history::{self, Channel, History, Kind};
use super::joint_answer::JointAnswer;
use super::layout::{AXES, SUMMARY};
use crate::analysis::model::Model;
use crate::analysis::step::{Step, Timings};
use crate::kernels::GpuUse;
use crate::mesh::Vector;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// That of a solid, whose cracks have no length. A section is still written in version 1.
const FORMAT_VERSION: u32 = 2;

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
    /// Only for a solid: the axis that points up.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub up: Option<char>,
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
    /// What has ever opened of a crack in a section, and of one in a solid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length_m: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub area_m2: Option<f64>,
    /// In the last step.
    pub widest_opening_m: f64,
    /// In a solid, unless the crack is shut.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub widest_opening_at_m: Option<Vector>,
    pub widest_opening_ever_m: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub widest_opening_ever_at_m: Option<Vector>,
    /// The share of the length or area with agent that is at least half mature, and has not broken again.
    pub healed_share: f64,
    pub mean_healing_degree: f64,
    /// In the last step.
    #[serde(default)]
    pub largest_sliding_m: f64,
}

impl CrackAnswer {
    /// Its length or its area.
    pub fn size(&self) -> f64 {
        self.length_m.or(self.area_m2).unwrap_or(0.0)
    }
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
    /// Only where a GPU was opened; under MPI, that of rank 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gpu: Option<GpuUse>,
    pub strategy: String,
    pub ranks: usize,
    pub threads: usize,
    pub peak_memory_bytes: u64,
    /// Only on several ranks, and only since the last resume.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub communication: Option<crate::ranks::Traffic>,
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
        self.gpu = self.gpu.into_iter().chain(earlier.gpu).reduce(GpuUse::plus);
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
            format_version: if model.mesh.is_solid() { FORMAT_VERSION } else { 1 },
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
            up: model.mesh.is_solid().then(|| AXES[model.up]),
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

    pub fn is_solid(&self) -> bool {
        self.up.is_some()
    }

    /// What tells the size of a crack, and its SI unit.
    pub fn crack_measure(&self) -> (&'static str, &'static str) {
        if self.is_solid() { ("area", "m²") } else { ("length", "m") }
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
