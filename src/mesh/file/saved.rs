//! What every format's reader hands over: the mesh as it was saved, faults and all.

use super::MeshError;
use super::error::named;
use super::numbering::Numbering;
use super::solid::Volume;
use super::source::check_memory;
use super::truncation::Ending;
use crate::mesh::limits::{MAX_CELLS, MAX_COORDINATE, MAX_GROUPS_EACH, MAX_NODES};
use crate::mesh::raw::ABSENT;
use crate::mesh::{RawCell, RawGroup, Shape};
use std::collections::BTreeMap;

/// The memory for a node or an element, with room for its lists to grow.
pub const SAVED_BYTES_EACH: usize = 80;

#[derive(Default)]
pub struct SavedMesh {
    pub format: String,
    pub nodes: Vec<[f64; 3]>,
    /// Triangles and quadrilaterals. In a solid they only mark faces.
    pub cells: Vec<RawCell>,
    /// What the file calls each cell.
    pub cell_numbers: Vec<u64>,
    pub volumes: Vec<Volume>,
    pub volume_numbers: Vec<u64>,
    /// The nodes at the centres of cells and faces, which are in use but will be dropped.
    pub centres: Vec<u32>,
    pub groups: BTreeMap<String, RawGroup>,
    /// Whether the file joins surfaces by constraints.
    pub has_ties: bool,
    pub notes: Vec<String>,
    /// Line and point elements.
    pub other_elements: usize,
    /// The nodes of masses, springs, infinite elements and the like.
    pub of_skipped_elements: Vec<u32>,
    pub ending: Ending,
    members: usize,
}

impl SavedMesh {
    /// A node may be saved twice, as on the border of two partitions, but only at one place.
    pub fn add_node(
        &mut self,
        numbering: &mut Numbering,
        number: u64,
        point: [f64; 3],
    ) -> Result<(), MeshError> {
        if !point.iter().all(|coordinate| coordinate.abs() <= MAX_COORDINATE) {
            let problem =
                format!("a coordinate of node {number} is not a number, or is beyond ±{MAX_COORDINATE:e}");
            return Err(MeshError::new(problem, "mend the coordinate, or export the mesh again"));
        }
        match numbering.get(number) {
            Some(known) if self.nodes[known as usize] == point => Ok(()),
            Some(_) => Err(MeshError::new(
                format!("node {number} is defined twice, at different places"),
                "give each node its own number",
            )),
            None if self.nodes.len() == MAX_NODES => {
                Err(MeshError::too_many("nodes", MAX_NODES as u64 + 1, MAX_NODES))
            }
            None => {
                numbering.insert(number, self.nodes.len() as u32);
                self.nodes.push(point);
                Ok(())
            }
        }
    }

    pub fn add_cell(&mut self, number: u64, nodes: &[u32]) -> Result<u32, MeshError> {
        if self.cells.len() == MAX_CELLS {
            return Err(MeshError::too_many("cells", MAX_CELLS as u64 + 1, MAX_CELLS));
        }
        self.centres.extend(nodes.get(8));
        self.cells.push(RawCell::new(nodes));
        self.cell_numbers.push(number);
        Ok(self.cells.len() as u32 - 1)
    }

    /// From its nodes in the order of its shape.
    pub fn add_volume(&mut self, number: u64, shape: Shape, nodes: &[u32]) -> Result<u32, MeshError> {
        if self.volumes.len() == MAX_CELLS {
            return Err(MeshError::too_many("cells", MAX_CELLS as u64 + 1, MAX_CELLS));
        }
        // A header's count does not tell how many elements are volumes, so they are checked as their list doubles.
        if self.volumes.len() == self.volumes.capacity() {
            check_memory(2 * self.volumes.len() * size_of::<(Volume, u64)>())?;
        }
        self.centres.extend(nodes.iter().skip(shape.nodes()).filter(|&&node| node != ABSENT));
        self.volumes.push(Volume::new(shape, nodes));
        self.volume_numbers.push(number);
        Ok(self.volumes.len() as u32 - 1)
    }

    pub fn is_solid(&self) -> bool {
        !self.volumes.is_empty()
    }

    pub fn has_cells(&self) -> bool {
        self.is_solid() || !self.cells.is_empty()
    }

    pub fn named_volume(&self, cell: usize) -> String {
        named(self.volume_numbers[cell], self.volumes[cell].nodes().map(|node| self.nodes[node as usize]))
    }

    /// To be called before `count` members are added to any group.
    pub fn allow_members(&mut self, count: usize) -> Result<(), MeshError> {
        self.members = self.members.saturating_add(count);
        let elements = self.cells.len() + self.volumes.len() + self.other_elements;
        // A small mesh is allowed as many as one of a thousand nodes.
        if self.members / MAX_GROUPS_EACH > 1000 + self.nodes.len() + elements {
            return Err(MeshError::new(
                format!(
                    "the groups list each node and element more than {MAX_GROUPS_EACH} times, which is the limit"
                ),
                "remove the groups that the job does not need, and keep ranges within the numbers in use",
            ));
        }
        Ok(())
    }
}

pub fn missing_node(element: u64, node: u64) -> MeshError {
    MeshError::new(
        format!("element {element} uses node {node}, which the file does not define"),
        "export the mesh again, with all its nodes",
    )
}
