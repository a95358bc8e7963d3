//! How the nodes' displacements follow from the unknowns.

use crate::mesh::Point;
use serde::{Deserialize, Serialize};

/// A restrained node, which moves by Σ axis × unknown.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub node: u32,
    pub axes: [Point; 2],
    /// Twice the block, plus the component; none where the node is held.
    pub unknowns: [Option<u32>; 2],
}

impl Frame {
    /// Block, component and axis of each unknown that moves the node.
    pub(super) fn terms(self) -> impl Iterator<Item = (u32, usize, Point)> {
        (0..2)
            .filter_map(move |k| self.unknowns[k].map(|index| (index / 2, index as usize % 2, self.axes[k])))
    }
}

/// Block k belongs to node k. After the nodes comes a block for each rigid place, which uses component 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unknowns {
    pub(super) blocks: usize,
    /// Sorted by node.
    pub(super) frames: Vec<Frame>,
    restrained: Vec<bool>,
}

impl Unknowns {
    pub fn new(nodes: usize, rigid_places: usize, mut frames: Vec<Frame>) -> Self {
        frames.sort_by_key(|frame| frame.node);
        let mut restrained = vec![false; nodes];
        frames.iter().for_each(|frame| restrained[frame.node as usize] = true);
        Self { blocks: nodes + rigid_places, frames, restrained }
    }

    pub(super) fn nodes(&self) -> usize {
        self.restrained.len()
    }

    pub fn restrains(&self, nodes: &[u32; 8]) -> bool {
        nodes.iter().any(|&node| self.restrained[node as usize])
    }

    pub(super) fn restrained_frame(&self, node: u32) -> Option<Frame> {
        self.restrained[node as usize]
            .then(|| self.frames[self.frames.partition_point(|frame| frame.node < node)])
    }

    pub(super) fn frame(&self, node: u32) -> Frame {
        let free =
            Frame { node, axes: [[1.0, 0.0], [0.0, 1.0]], unknowns: [Some(2 * node), Some(2 * node + 1)] };
        self.restrained_frame(node).unwrap_or(free)
    }

    /// Calls `visit` with each block that a cell touches, some perhaps twice.
    #[inline]
    pub(super) fn visit_blocks(&self, nodes: &[u32; 8], mut visit: impl FnMut(u32)) {
        for &node in nodes {
            visit(node);
            if let Some(frame) = self.restrained_frame(node) {
                frame.terms().for_each(|(block, ..)| visit(block));
            }
        }
    }
}
