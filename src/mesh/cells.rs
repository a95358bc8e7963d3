//! The nodes of each cell, for any mixture of shapes.

use super::Shape;
use crate::ranks::Array;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cells {
    nodes: Vec<u32>,
    /// Where each cell ends in `nodes`.
    ends: Vec<usize>,
}

impl Cells {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The count of nodes tells its shape.
    pub fn push(&mut self, nodes: impl IntoIterator<Item = u32>) {
        self.nodes.extend(nodes);
        self.ends.push(self.nodes.len());
    }

    #[inline]
    pub fn shape(&self, cell: u32) -> Shape {
        Shape::with_nodes(self[cell as usize].len())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        (0..self.len()).map(|cell| &self[cell])
    }

    pub fn arrays(&self) -> [Array<'_>; 2] {
        [Array::of(&self.nodes), Array::of(&self.ends)]
    }

    /// Cell after cell.
    pub fn all_nodes(&self) -> &[u32] {
        &self.nodes
    }
}

impl std::ops::Index<usize> for Cells {
    type Output = [u32];

    #[inline]
    fn index(&self, cell: usize) -> &[u32] {
        &self.nodes[if cell == 0 { 0 } else { self.ends[cell - 1] }..self.ends[cell]]
    }
}

impl<Nodes: IntoIterator<Item = u32>> FromIterator<Nodes> for Cells {
    fn from_iter<All: IntoIterator<Item = Nodes>>(all: All) -> Self {
        let mut cells = Self::default();
        all.into_iter().for_each(|nodes| cells.push(nodes));
        cells
    }
}

impl From<Vec<[u32; 8]>> for Cells {
    fn from(cells: Vec<[u32; 8]>) -> Self {
        Self { ends: (1..=cells.len()).map(|count| 8 * count).collect(), nodes: cells.into_flattened() }
    }
}
