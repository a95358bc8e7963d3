//! The cells at each corner node.

use super::Mesh;
use super::raw::distinct;

pub(super) struct Incidence {
    starts: Vec<u32>,
    cells: Vec<u32>,
}

impl Incidence {
    pub fn new(mesh: &Mesh) -> Self {
        let corners = |cell: u32| &mesh.cells[cell as usize][..mesh.cells.shape(cell).corners()];
        let mut starts = vec![0u32; mesh.nodes.len() + 1];
        (0..mesh.cells.len() as u32).flat_map(corners).for_each(|&node| starts[node as usize] += 1);
        for node in 0..mesh.nodes.len() {
            starts[node + 1] += starts[node];
        }
        let mut cells = vec![0; starts[mesh.nodes.len()] as usize];
        for cell in (0..mesh.cells.len() as u32).rev() {
            for &node in corners(cell) {
                starts[node as usize] -= 1;
                cells[starts[node as usize] as usize] = cell;
            }
        }
        Self { starts, cells }
    }

    /// Rising. A mid-side node has none.
    pub fn at(&self, node: u32) -> &[u32] {
        &self.cells[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The cells that have any of these corners, rising.
    pub fn at_any(&self, nodes: &[u32]) -> Vec<u32> {
        distinct(nodes.iter().flat_map(|&node| self.at(node)).copied().collect())
    }

    /// The cells that have all of these corners, rising.
    pub fn at_all(&self, nodes: &[u32]) -> impl Iterator<Item = u32> {
        let fewest = nodes.iter().map(|&node| self.at(node)).min_by_key(|cells| cells.len());
        let has_all = |cell: &u32| nodes.iter().all(|&node| self.at(node).binary_search(cell).is_ok());
        fewest.unwrap_or_default().iter().copied().filter(has_all)
    }
}
