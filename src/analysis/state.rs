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
    pub(super) now: Reading,
    /// Where the stage of the last finished step began.
    pub(super) stage_start: Reading,
    pub(super) external_work: f64,
    /// The energy that jumps have set free.
    pub(super) shaken_off: f64,
    pub(super) network: Network,
    /// One a piece.
    pub(super) openings: Vec<Modal>,
    pub(super) histories: Vec<History>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Reading {
    pub time: f64,
    pub loads: Vec<f64>,
    pub gauges: Vec<f64>,
}

impl State {
    pub(super) fn unloaded(model: &Model) -> Self {
        let loads = model.loads.iter().map(|load| load.initial_value(&model.mesh)).collect();
        let now = Reading { time: 0.0, loads, gauges: vec![0.0; model.gauges.len()] };
        Self { stage_start: now.clone(), now, ..Self::default() }
    }

    /// Whether its counts and indices are those of the model.
    pub(super) fn fits(&self, model: &Model) -> bool {
        let Network { cracks, pieces } = &self.network;
        let fits = |reading: &Reading| {
            (reading.loads.len(), reading.gauges.len()) == (model.loads.len(), model.gauges.len())
        };
        fits(&self.now)
            && fits(&self.stage_start)
            && cracks.len() >= model.cracks.len()
            && [self.openings.len(), self.histories.len()] == [pieces.len(); 2]
            && pieces
                .iter()
                .all(|piece| piece.crack < cracks.len() && (piece.cell as usize) < model.mesh.cells.len())
    }
}
