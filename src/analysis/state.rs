//! All that an analysis needs to go on after a finished step.

use super::model::Model;
use crate::crack::Network;
use crate::element::{History, Modal};
use serde::{Deserialize, Serialize};

/// The displacements follow from the loads and the openings, so nothing here depends on ranks or back ends.
///
/// Checkpoints store this as it is: a change to it, or to what it holds, needs a new checkpoint version.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// The last finished step.
    pub step: usize,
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
    pub(super) network: Network,
    /// One a piece.
    pub(super) openings: Vec<Modal>,
    pub(super) histories: Vec<History>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct StageStart {
    pub time: f64,
    pub loads: Vec<f64>,
    /// The reading of the gauge that steers the stage, if one does.
    pub gauge: f64,
}

impl State {
    pub(super) fn unloaded(model: &Model) -> Self {
        let loads: Vec<f64> = model.loads.iter().map(|load| load.initial_value(&model.mesh)).collect();
        let stage_start = StageStart { loads: loads.clone(), ..StageStart::default() };
        Self {
            stage_start,
            strongest: loads.clone(),
            strongest_shown: loads.clone(),
            loads,
            ..Self::default()
        }
    }

    /// Whether its counts and indices are those of the model.
    pub(super) fn fits(&self, model: &Model) -> bool {
        let Network { cracks, pieces } = &self.network;
        [&self.loads, &self.stage_start.loads, &self.strongest, &self.strongest_shown].map(Vec::len)
            == [model.loads.len(); 4]
            && cracks.len() >= model.cracks.len()
            && [self.openings.len(), self.histories.len()] == [pieces.len(); 2]
            && pieces
                .iter()
                .all(|piece| piece.crack < cracks.len() && (piece.cell as usize) < model.mesh.cells.len())
    }
}
