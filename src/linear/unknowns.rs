//! How the nodes' displacements follow from the unknowns.

use crate::mesh::Vector;
use crate::mesh::geometry::AXES;
use serde::{Deserialize, Serialize};

/// A restrained node, which moves by Σ axis × unknown.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub node: u32,
    pub axes: [Vector; 3],
    /// The block and its component; none where the node is held, or beyond the body's dimension.
    pub unknowns: [Option<(u32, usize)>; 3],
}

impl Frame {
    /// Block, component and axis of each unknown that moves the node.
    pub(super) fn terms(self) -> impl Iterator<Item = (u32, usize, Vector)> {
        (0..3).filter_map(move |k| self.unknowns[k].map(|(block, part)| (block, part, self.axes[k])))
    }
}

/// Block k belongs to node k. After the nodes comes a block for each rigid place, which uses component 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unknowns {
    /// Unknowns in a block.
    pub(super) size: usize,
    pub(super) blocks: usize,
    /// Sorted by node.
    pub(super) frames: Vec<Frame>,
    restrained: Vec<bool>,
}

impl Unknowns {
    pub fn new(size: usize, nodes: usize, rigid_places: usize, mut frames: Vec<Frame>) -> Self {
        frames.sort_by_key(|frame| frame.node);
        let mut restrained = vec![false; nodes];
        frames.iter().for_each(|frame| restrained[frame.node as usize] = true);
        Self { size, blocks: nodes + rigid_places, frames, restrained }
    }

    pub(super) fn nodes(&self) -> usize {
        self.restrained.len()
    }

    pub fn restrains(&self, nodes: &[u32]) -> bool {
        nodes.iter().any(|&node| self.restrained[node as usize])
    }

    pub(super) fn restrained_frame(&self, node: u32) -> Option<Frame> {
        self.restrained[node as usize]
            .then(|| self.frames[self.frames.partition_point(|frame| frame.node < node)])
    }

    pub(super) fn frame(&self, node: u32) -> Frame {
        let unknowns = [0, 1, 2].map(|part| (part < self.size).then_some((node, part)));
        self.restrained_frame(node).unwrap_or(Frame { node, axes: AXES, unknowns })
    }

    /// Calls `visit` with each block that a cell touches, some perhaps twice.
    #[inline]
    pub(super) fn visit_blocks(&self, nodes: &[u32], mut visit: impl FnMut(u32)) {
        for &node in nodes {
            visit(node);
            if let Some(frame) = self.restrained_frame(node) {
                frame.terms().for_each(|(block, ..)| visit(block));
            }
        }
    }
}
