//! Gathers the nodes, elements and physical groups of either version.

use super::scanner::Scanner;
use crate::mesh::RawGroup;
use crate::mesh::file::MeshError;
use crate::mesh::file::error::listed;
use crate::mesh::file::numbering::Numbering;
use crate::mesh::file::saved::{SavedMesh, missing_node};
use std::collections::BTreeMap;

/// The dimension and number of a physical group.
type Physical = (u8, u64);

#[derive(Clone, Copy)]
pub struct Shape {
    dimension: u8,
    nodes: usize,
}

impl Shape {
    pub fn of_type(number: i64) -> Result<Self, MeshError> {
        let (dimension, nodes) = match number {
            15 => (0, 1),
            1 => (1, 2),
            8 => (1, 3),
            2 => (2, 3),
            3 => (2, 4),
            9 => (2, 6),
            16 => (2, 8),
            10 => (2, 9),
            4..=7 | 11..=14 | 17..=19 | 29..=33 | 71..=75 | 79..=83 | 90..=132 => {
                return Err(MeshError::solid("it has volume elements"));
            }
            _ => {
                return Err(MeshError::new(
                    format!("elements of type {number} are not read, only those of first and second order"),
                    "set `Mesh.ElementOrder` to 1 or 2, and mesh again",
                ));
            }
        };
        Ok(Self { dimension, nodes })
    }
}

#[derive(Default)]
pub struct Content {
    pub saved: SavedMesh,
    pub names: BTreeMap<Physical, String>,
    nodes: Numbering,
    groups: BTreeMap<Physical, RawGroup>,
    /// In version 2, the partitions that every cell so far is in.
    common_partitions: Option<Vec<u64>>,
}

impl Content {
    pub fn add_node(&mut self, number: u64, point: [f64; 3]) -> Result<(), MeshError> {
        self.saved.add_node(&mut self.nodes, number, point)
    }

    pub fn note_partitions(&mut self, shape: Shape, mut partitions: Vec<u64>) {
        if shape.dimension == 2 {
            partitions.sort_unstable();
            let common = self.common_partitions.get_or_insert_with(|| partitions.clone());
            common.retain(|partition| *partition > 0 && partitions.binary_search(partition).is_ok());
        }
    }

    /// Reads the nodes that end an element's record, and adds it to the physical groups `tags`.
    pub fn read_element(
        &mut self,
        scanner: &mut Scanner,
        number: u64,
        shape: Shape,
        tags: &[u64],
    ) -> Result<(), MeshError> {
        let nodes = &mut [0; 9][..shape.nodes];
        for node in nodes.iter_mut() {
            let tag = scanner.size()?;
            *node = self.nodes.get(tag).ok_or_else(|| missing_node(number, tag))?;
        }
        scanner.end_record()?;
        let cell = (shape.dimension == 2).then(|| self.saved.add_cell(number, nodes)).transpose()?;
        self.saved.other_elements += usize::from(cell.is_none());
        self.saved.allow_members(tags.len())?;
        for &tag in tags {
            let group = self.groups.entry((shape.dimension, tag)).or_default();
            match (cell, &*nodes) {
                (Some(cell), _) => group.cells.push(cell),
                (None, &[start, end, ..]) => group.edges.push([start, end]),
                (None, _) => group.points.push(nodes[0]),
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<SavedMesh, MeshError> {
        if self.saved.cells.is_empty() {
            return Err(MeshError::new(
                match self.saved.other_elements {
                    0 => "the file holds no elements",
                    _ => "only lines and points were saved, and no surface cells",
                },
                "Gmsh saves only what is in a physical group: add one, as with `Physical Surface(\"concrete\") = {1};`, \
                 and mesh in two dimensions (`gmsh -2`)",
            ));
        }
        if let Some(partition) = self.common_partitions.iter().flatten().next() {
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
            None if (0..3).filter(unnamed).count() == 1 => tag.to_string(),
            None => format!("{} {tag}", ["point", "curve", "surface"][dimension as usize]),
        }
    }
}
