//! Gathers the nodes, elements and physical groups of either version.

use super::element_type::{ElementType, MOST_SAVED_NODES, reorder};
use super::scanner::Scanner;
use crate::mesh::RawGroup;
use crate::mesh::file::MeshError;
use crate::mesh::file::error::listed;
use crate::mesh::file::numbering::Numbering;
use crate::mesh::file::saved::{SavedMesh, missing_node};
use std::collections::BTreeMap;

/// The dimension and number of a physical group.
type Physical = (u8, u64);

#[derive(Default)]
pub struct Content {
    pub saved: SavedMesh,
    pub names: BTreeMap<Physical, String>,
    nodes: Numbering,
    groups: BTreeMap<Physical, RawGroup>,
    /// In version 2, the partitions that every surface element so far is in, and every volume element.
    common_partitions: [Option<Vec<u64>>; 2],
}

impl Content {
    pub fn add_node(&mut self, number: u64, point: [f64; 3]) -> Result<(), MeshError> {
        self.saved.add_node(&mut self.nodes, number, point)
    }

    pub fn note_partitions(&mut self, kind: ElementType, mut partitions: Vec<u64>) {
        if kind.dimension >= 2 {
            partitions.sort_unstable();
            let common = self.common_partitions[usize::from(kind.dimension) - 2]
                .get_or_insert_with(|| partitions.clone());
            common.retain(|partition| *partition > 0 && partitions.binary_search(partition).is_ok());
        }
    }

    /// Reads the nodes that end an element's record, and adds it to the physical groups `tags`.
    pub fn read_element(
        &mut self,
        scanner: &mut Scanner,
        number: u64,
        kind: ElementType,
        tags: &[u64],
    ) -> Result<(), MeshError> {
        let nodes = &mut [0; MOST_SAVED_NODES][..kind.nodes];
        for node in nodes.iter_mut() {
            let tag = scanner.size()?;
            *node = self.nodes.get(tag).ok_or_else(|| missing_node(number, tag))?;
        }
        scanner.end_record()?;
        let cell = match kind.dimension {
            2 => Some(self.saved.add_cell(number, nodes)?),
            3 => Some(self.saved.add_volume(number, reorder(nodes), nodes)?),
            _ => None,
        };
        self.saved.other_elements += usize::from(cell.is_none());
        self.saved.allow_members(tags.len())?;
        for &tag in tags {
            let group = self.groups.entry((kind.dimension, tag)).or_default();
            match (cell, &*nodes) {
                (Some(cell), _) if kind.dimension == 3 => group.volumes.push(cell),
                (Some(cell), _) => group.cells.push(cell),
                (None, &[start, end, ..]) => group.edges.push([start, end]),
                (None, _) => group.points.push(nodes[0]),
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<SavedMesh, MeshError> {
        if !self.saved.has_cells() {
            return Err(MeshError::new(
                match self.saved.other_elements {
                    0 => "the file holds no elements",
                    _ => "only lines and points were saved, and no surface or volume cells",
                },
                "Gmsh saves only what is in a physical group: add one, as with \
                 `Physical Surface(\"concrete\") = {1};`, and mesh with `gmsh -2`; for a solid, add a \
                 `Physical Volume` and mesh with `gmsh -3`",
            ));
        }
        if let Some(partition) =
            self.common_partitions[usize::from(self.saved.is_solid())].iter().flatten().next()
        {
            self.saved.notes.push(format!(
                "every cell is in partition {partition}, so this seems to be one file of a partitioned mesh. For the \
                 whole body, save the partitions in one file (`Mesh.PartitionSplitMeshFiles = 0`)"
            ));
        }
        if self.groups.is_empty() && !self.names.is_empty() {
            self.saved.notes.push(format!(
                "no element is in the groups {}. Version 2 loses them with \"Save all elements\": turn that off, or \
                 save version 4.1",
                listed(&self.names.values().collect::<Vec<_>>())
            ));
        }
        let names: Vec<String> = self.groups.keys().map(|&physical| self.name(physical)).collect();
        for (name, group) in names.into_iter().zip(self.groups.into_values()) {
            let named = self.saved.groups.entry(name).or_default();
            named.points.extend(group.points);
            named.edges.extend(group.edges);
            named.cells.extend(group.cells);
            named.volumes.extend(group.volumes);
        }
        Ok(self.saved)
    }

    /// A group without a name goes by its number, and by its kind too if another kind has that number.
    fn name(&self, (dimension, tag): Physical) -> String {
        let unnamed = |dimension: &u8| {
            self.groups.contains_key(&(*dimension, tag)) && !self.names.contains_key(&(*dimension, tag))
        };
        match self.names.get(&(dimension, tag)) {
            Some(name) => name.clone(),
            None if (0..4).filter(unnamed).count() == 1 => tag.to_string(),
            None => format!("{} {tag}", ["point", "curve", "surface", "volume"][dimension as usize]),
        }
    }
}
