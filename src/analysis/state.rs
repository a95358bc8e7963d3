//! All that an analysis needs to go on after a finished step.

mod version_1;

use super::model::Model;
use super::substep::Settled;
use crate::crack::Network;
use crate::element::Formulation;
use crate::jumps::{CrackMesh, Extent, Transfer};
use crate::law::{Histories, History, Memory};
use serde::{Deserialize, Serialize};

/// The displacements follow from the loads and the openings, so nothing here depends on ranks or back ends.
///
/// Checkpoints store this as it is: a change to it, or to what it holds, needs a new checkpoint version.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// The last finished step.
    pub step: usize,
    /// None in version 1, where the job tells: its default was then `consistent`.
    #[serde(default)]
    pub formulation: Option<Formulation>,
    pub(super) time: f64,
    pub(super) loads: Vec<f64>,
    /// Where the stage of the last finished step began.
    pub(super) stage_start: StageStart,
    /// For each load, the value of largest size in that stage: at any equilibrium, and at the end of a step.
    pub(super) strongest: Vec<f64>,
    pub(super) strongest_shown: Vec<f64>,
    /// The work of the tractions on the cracks.
    pub(super) cohesive_work: f64,
    /// The energy that jumps have set free.
    pub(super) shaken_off: f64,
    /// Whether the run has warned of uncracked material far above its strength.
    #[serde(default)]
    pub(super) overstressed: bool,
    pub(super) network: Network,
    #[serde(default)]
    pub(super) points: Points,
    /// In place of `points`, in version 1.
    #[serde(default, skip_serializing)]
    pub(super) openings: Vec<version_1::Modes>,
    #[serde(default, skip_serializing)]
    pub(super) histories: Vec<version_1::History>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct StageStart {
    pub time: f64,
    pub loads: Vec<f64>,
    /// The reading of the gauge that steers the stage, if one does.
    pub gauge: f64,
}

/// The crack points that have opened, or that friction holds. They are stored with their extents, so that they fit any mesh of the cracks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Points {
    extents: Vec<Extent>,
    memories: Vec<Memory>,
    /// One a mode.
    openings: Vec<f64>,
    anchors: Vec<f64>,
}

impl Points {
    pub fn of(settled: &Settled) -> Self {
        let (cracks, mut points) = (&settled.cracks, Self::default());
        // In a solid all are kept, since each new point takes the state of the nearest.
        let is_kept = |&point: &usize| {
            cracks.points[point].extent.centre.is_some()
                || settled.histories.points[point].memory != Memory::default()
        };
        for point in (0..cracks.points.len()).filter(is_kept) {
            points.extents.push(cracks.points[point].extent);
            points.memories.push(settled.histories.points[point].memory.clone());
            points.openings.extend(&settled.position.openings[cracks.of(point)]);
            points.anchors.extend(&settled.histories.anchors[cracks.of(point)]);
        }
        points
    }

    /// The openings and the histories at the points of this mesh.
    pub fn on(&self, cracks: &CrackMesh) -> (Vec<f64>, Histories) {
        let transfer = Transfer::new(self.extents.iter().copied(), cracks.extents());
        let [openings, anchors] =
            [&self.openings, &self.anchors].map(|values| transfer.carry(values, cracks.modes()));
        let memories = transfer.carry(&self.memories, 1).into_iter();
        let points = memories.map(|memory| History { memory, ..History::default() }).collect();
        (openings.clone(), Histories { points, openings, anchors })
    }
}

impl State {
    pub(super) fn unloaded(model: &Model) -> Self {
        let loads: Vec<f64> = model.loads.iter().map(|load| load.initial_value(&model.mesh)).collect();
        let stage_start = StageStart { loads: loads.clone(), ..StageStart::default() };
        Self {
            formulation: Some(model.cracking.formulation),
            stage_start,
            strongest: loads.clone(),
            strongest_shown: loads.clone(),
            loads,
            ..Self::default()
        }
    }

    /// Whether its counts and indices are those of the model.
    pub(super) fn fits(&self, model: &Model) -> bool {
        let (Network { cracks, pieces }, Points { extents, memories, openings, anchors }) =
            (&self.network, &self.points);
        let formulation = model.cracking.formulation;
        let has_its_points = match self.formulation {
            Some(own) => own == formulation && memories.len() == extents.len(),
            None => [self.openings.len(), self.histories.len()] == [pieces.len(); 2],
        };
        [&self.loads, &self.stage_start.loads, &self.strongest, &self.strongest_shown].map(Vec::len)
            == [model.loads.len(); 4]
            && cracks.len() >= model.cracks.len()
            && has_its_points
            && [openings.len(), anchors.len()]
                == [formulation.modes(model.mesh.dimension()) * extents.len(); 2]
            && pieces
                .iter()
                .all(|piece| piece.crack < cracks.len() && (piece.cell as usize) < model.mesh.cells.len())
    }
}
