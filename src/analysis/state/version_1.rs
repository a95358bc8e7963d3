//! The cracks of a checkpoint of format version 1: eleven modes and four memories for each piece.

use super::{Points, State};
use crate::analysis::cracked::Cracked;
use crate::element::Formulation;
use crate::law::{CELL_MODES, Memory};
use serde::Deserialize;

pub type Modes = [f64; CELL_MODES];

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct History {
    /// `consistent` uses the first; `classic` has one a Gauss point.
    memories: [Memory; 4],
    anchor: Modes,
}

impl State {
    /// Brings a state of version 1 up to date, given its cracks.
    pub(in crate::analysis) fn migrate(&mut self, cracked: &Cracked) {
        if self.formulation.is_some() {
            return;
        }
        let (formulation, cracks) = (cracked.model.cracking.formulation, &cracked.mesh);
        let mut points = Points { extents: cracks.extents().collect(), ..Points::default() };
        let pieces = std::mem::take(&mut self.openings).into_iter().zip(std::mem::take(&mut self.histories));
        for ((opening, History { memories, anchor }), piece) in pieces.zip(&self.network.pieces) {
            let Some((embedded, _)) = cracked.medium.embed(piece) else { continue };
            if formulation == Formulation::Consistent {
                points.memories.push(memories[0].clone());
                points.openings.extend(opening);
                points.anchors.extend(anchor);
                continue;
            }
            // Each Gauss point's opening and sliding were weighted by √wq.
            for (q, root) in embedded.root_weights.into_iter().enumerate() {
                points.memories.push(memories[q].clone());
                points.openings.extend([opening[q] / root, opening[q + 4] / root]);
                points.anchors.extend([anchor[q] / root, anchor[q + 4] / root]);
            }
        }
        (self.formulation, self.points) = (Some(formulation), points);
    }
}
