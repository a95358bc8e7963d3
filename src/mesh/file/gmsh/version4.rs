//! The entities, nodes and elements of version 4.1. Elements take their physical groups from their entity.

use super::content::Content;
use super::element_type::ElementType;
use super::scanner::{EXPORT_AGAIN, Scanner};
use crate::mesh::file::MeshError;
use crate::mesh::file::error::listed;
use crate::mesh::file::saved::SAVED_BYTES_EACH;
use crate::mesh::file::source::check_memory;
use crate::mesh::limits::MAX_NODES;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
struct Entity {
    physicals: Vec<u64>,
    partitions: Vec<i64>,
    has_elements: bool,
}

#[derive(Default)]
pub struct Entities {
    /// By dimension and tag.
    entities: BTreeMap<(i64, i64), Entity>,
    partitions: u64,
}

/// A count, and that many tags.
fn read_tags(scanner: &mut Scanner) -> Result<Vec<i64>, MeshError> {
    (0..scanner.size()?).map(|_| scanner.int()).collect()
}

impl Entities {
    pub fn read(&mut self, scanner: &mut Scanner, partitioned: bool) -> Result<(), MeshError> {
        if partitioned {
            self.partitions = scanner.size()?;
            for _ in 0..scanner.size()? {
                let (_ghost, _partition) = (scanner.int()?, scanner.int()?);
            }
        }
        let counts = [scanner.size()?, scanner.size()?, scanner.size()?, scanner.size()?];
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let tag = scanner.int()?;
                self.entities.insert((dimension, tag), read_entity(scanner, dimension, partitioned)?);
            }
        }
        Ok(())
    }

    /// A warning, if the file holds only part of what was meshed.
    pub fn missing_cells(&self, is_solid: bool) -> Option<String> {
        let of_dimension =
            |wanted: i64| self.entities.iter().filter(move |((dimension, _), _)| *dimension == wanted);
        let (bodies, kind) =
            if is_solid { (of_dimension(3), "volumes") } else { (of_dimension(2), "surfaces") };
        if self.partitions > 0 {
            let saved = bodies.filter(|(_, body)| body.has_elements);
            let held = saved.flat_map(|(_, body)| &body.partitions).collect::<BTreeSet<_>>().len();
            return ((held as u64) < self.partitions).then(|| {
                format!(
                    "the file holds only {held} of the mesh's {} partitions. For the whole body, save them in one \
                     file (`Mesh.PartitionSplitMeshFiles = 0`)",
                    self.partitions
                )
            });
        }
        if !is_solid && of_dimension(3).next().is_some() {
            let note = "the geometry has volumes, but only surface cells were saved, so the mesh is read as a section. \
                        For a solid, add a `Physical Volume` and mesh with `gmsh -3`";
            return Some(note.to_owned());
        }
        let missing = bodies.filter(|(_, body)| !body.has_elements);
        let tags: Vec<String> = missing.map(|((_, tag), _)| tag.to_string()).collect();
        (!tags.is_empty()).then(|| {
            format!(
                "no cells were saved for these {kind} of the geometry: {}. If they are part of the body, put them \
                 in a physical group",
                listed(&tags)
            )
        })
    }
}

fn read_entity(scanner: &mut Scanner, dimension: i64, partitioned: bool) -> Result<Entity, MeshError> {
    let (mut entity, mut parent_dimension) = (Entity::default(), dimension);
    if partitioned {
        parent_dimension = scanner.int()?;
        let _parent = scanner.int()?;
        entity.partitions = read_tags(scanner)?;
    }
    scanner.skip_floats(if dimension == 0 { 3 } else { 6 })?;
    let physicals = read_tags(scanner)?;
    // A border between partitions repeats the groups of what it cuts, which are of another dimension.
    if parent_dimension == dimension {
        entity.physicals = physicals.into_iter().map(i64::unsigned_abs).collect();
    }
    if dimension > 0 {
        let _bounding_entities = read_tags(scanner)?;
    }
    Ok(entity)
}

/// Reads a section's header and its blocks. `read_block` returns how many things its block held.
fn read_blocks(
    scanner: &mut Scanner,
    things: &str,
    mut read_block: impl FnMut(&mut Scanner) -> Result<u64, MeshError>,
) -> Result<(), MeshError> {
    let (blocks, announced) = (scanner.size()?, scanner.size()?);
    scanner.check_count(announced, things, MAX_NODES)?;
    check_memory(SAVED_BYTES_EACH * announced as usize)?;
    let (_lowest_number, _highest_number) = (scanner.size()?, scanner.size()?);
    let found = (0..blocks).map(|_| read_block(scanner)).sum::<Result<u64, _>>()?;
    if found != announced {
        let problem = format!("the section announces {announced} {things}, but holds {found}");
        return Err(MeshError::new(problem, EXPORT_AGAIN));
    }
    Ok(())
}

pub fn read_nodes(scanner: &mut Scanner, content: &mut Content) -> Result<(), MeshError> {
    read_blocks(scanner, "nodes", |scanner| {
        let (dimension, _entity, parametric) = (scanner.int()?, scanner.int()?, scanner.int()? != 0);
        let count = scanner.size()?;
        scanner.check_count(count, "nodes", MAX_NODES)?;
        for number in (0..count).map(|_| scanner.size()).collect::<Result<Vec<_>, _>>()? {
            let point = scanner.point()?;
            scanner.skip_floats(if parametric { dimension.clamp(0, 3) as usize } else { 0 })?;
            scanner.end_record()?;
            content.add_node(number, point)?;
        }
        Ok(count)
    })
}

pub fn read_elements(
    scanner: &mut Scanner,
    content: &mut Content,
    entities: &mut Entities,
) -> Result<(), MeshError> {
    read_blocks(scanner, "elements", |scanner| {
        let entity = entities.entities.entry((scanner.int()?, scanner.int()?)).or_default();
        let (kind, count) = (ElementType::numbered(scanner.int()?)?, scanner.size()?);
        scanner.check_count(count, "elements", MAX_NODES)?;
        entity.has_elements = true;
        for _ in 0..count {
            let number = scanner.size()?;
            content.read_element(scanner, number, kind, &entity.physicals)?;
        }
        Ok(count)
    })
}
