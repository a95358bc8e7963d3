//! The HDF5 files: the mesh once, and the fields of each step.

use super::files::{AtPath, OutputError};
use super::hdf::{self, add, add_names, set_number, set_text};
use super::layout::{MESH, SNAPSHOTS};
use crate::analysis::model::Model;
use crate::analysis::step::{Segment, Step};
use crate::element::CellStress;
use crate::mesh::Point;
use hdf5::Group;
use rustc_hash::FxHashMap;
use std::path::Path;

/// One number for each cell, or for each piece of a crack.
pub struct Field<Source> {
    pub name: &'static str,
    unit: &'static str,
    value: fn(&Source) -> f64,
}

pub const STRESS_FIELDS: [Field<CellStress>; 4] = [
    Field { name: "stress_xx", unit: "Pa", value: |stress| stress.mean[0] },
    Field { name: "stress_yy", unit: "Pa", value: |stress| stress.mean[1] },
    Field { name: "stress_xy", unit: "Pa", value: |stress| stress.mean[2] },
    Field { name: "largest_principal_stress", unit: "Pa", value: |stress| stress.principal },
];

/// Given on the cracks, and on the body too, where they are zero in whole cells.
pub const CRACK_FIELDS: [Field<Segment>; 3] = [
    Field { name: "opening", unit: "m", value: |piece| piece.opening },
    Field { name: "sliding", unit: "m", value: |piece| piece.sliding },
    Field { name: "healing_degree", unit: "1", value: |piece| piece.healing_degree },
];

/// Given on the cracks only.
pub const FACE_FIELDS: [Field<Segment>; 3] = [
    Field { name: "traction_normal", unit: "Pa", value: |piece| piece.traction[0] },
    Field { name: "traction_shear", unit: "Pa", value: |piece| piece.traction[1] },
    Field { name: "water_pressure", unit: "Pa", value: |piece| piece.water_pressure },
];

pub fn write_mesh(folder: &Path, model: &Model) -> Result<(), OutputError> {
    hdf::write(&folder.join(MESH), |file| {
        set_text(file, "title", &model.title)?;
        set_number(file, "thickness_m", model.thickness)?;
        add(file, "nodes", "m", 2, Vec::from_iter(model.mesh.points()).as_flattened())?;
        add(file, "cells", "1", 8, model.mesh.cells.all_nodes())?;
        add(file, "material", "1", 1, &model.cell_materials)?;
        add_names(file, "material_names", model.materials.iter().map(|material| material.name.as_str()))
    })
}

/// What a snapshot holds beside the body.
#[derive(Clone, Copy)]
pub struct Counts {
    /// The pieces of cracks that have opened.
    pub pieces: usize,
    /// The triangles of the cells that have parted.
    pub shards: usize,
}

/// Whether the snapshots show the cells that have parted, which only a continuous jump allows.
pub fn has_shards(model: &Model) -> bool {
    model.cracking.is_continuous()
}

pub fn write_step(folder: &Path, model: &Model, step: &Step) -> Result<Counts, OutputError> {
    let numbered = step.cracks.iter().zip(0u32..);
    let all = numbered.flat_map(|(crack, number)| crack.segments.iter().map(move |piece| (number, piece)));
    let (owners, pieces): (Vec<u32>, Vec<&Segment>) = all.filter(|(_, piece)| piece.opened).unzip();
    hdf::write(&folder.join(SNAPSHOTS.name(step.record.step)), |file| {
        set_number(file, "step", step.record.step as u64)?;
        set_number(file, "time_s", step.record.time)?;
        set_text(file, "stage", step.record.stage.map_or("", |stage| &model.stages[stage].name))?;
        add_body(&file.create_group("body")?, step, &pieces)?;
        if has_shards(model) {
            add_shards(file, step, &pieces)?;
        }
        let cracks = file.create_group("cracks")?;
        add_names(&cracks, "names", step.cracks.iter().map(|crack| crack.name.as_str()))?;
        add(&cracks, "crack", "1", 1, &owners)?;
        add_cracks(&cracks, &pieces)
    })?;
    Ok(Counts { pieces: pieces.len(), shards: step.shards.len() })
}

/// Of a stored snapshot. Fails if the file is not whole.
pub fn counts(folder: &Path, step: usize) -> Result<Counts, OutputError> {
    let path = folder.join(SNAPSHOTS.name(step));
    let file = hdf::open(&path)?;
    let shards =
        if file.link_exists("parted") { file.dataset("parted/cell").reading(&path)?.size() } else { 0 };
    Ok(Counts { pieces: file.dataset("cracks/crack").reading(&path)?.size(), shards })
}

fn add_body(body: &Group, step: &Step, pieces: &[&Segment]) -> hdf5::Result<()> {
    add(body, "displacement", "m", 3, step.displacement.as_flattened())?;
    let mut values = vec![0.0; step.stress.len()];
    for field in &CRACK_FIELDS {
        for piece in pieces {
            values[piece.cell as usize] = (field.value)(piece);
        }
        add(body, field.name, field.unit, 1, &values)?;
    }
    for field in &STRESS_FIELDS {
        values.clear();
        values.extend(step.stress.iter().map(field.value));
        add(body, field.name, field.unit, 1, &values)?;
    }
    Ok(())
}

/// The triangles have the fields of their cells, so that they can stand in for them.
fn add_shards(file: &Group, step: &Step, pieces: &[&Segment]) -> hdf5::Result<()> {
    let (group, shards) = (file.create_group("parted")?, &step.shards);
    let mut is_parted = vec![0u8; step.stress.len()];
    shards.iter().for_each(|shard| is_parted[shard.cell as usize] = 1);
    add(&file.group("body")?, "parted", "1", 1, &is_parted)?;
    let [points, moved] =
        [0, 1].map(|kind| Vec::from_iter(shards.iter().flat_map(|it| it.corners.map(|corner| corner[kind]))));
    add(&group, "points", "m", 2, points.as_flattened())?;
    add(&group, "displacement", "m", 3, in_space(&moved).as_flattened())?;
    add(&group, "triangles", "1", 3, &Vec::from_iter(0..points.len() as u32))?;
    add(&group, "cell", "1", 1, &Vec::from_iter(shards.iter().map(|shard| shard.cell)))?;
    for field in &STRESS_FIELDS {
        let values = shards.iter().map(|shard| (field.value)(&step.stress[shard.cell as usize]));
        add(&group, field.name, field.unit, 1, &Vec::from_iter(values))?;
    }
    let in_cell: FxHashMap<u32, &Segment> = pieces.iter().map(|&piece| (piece.cell, piece)).collect();
    for field in &CRACK_FIELDS {
        let values =
            shards.iter().map(|shard| in_cell.get(&shard.cell).map_or(0.0, |piece| (field.value)(piece)));
        add(&group, field.name, field.unit, 1, &Vec::from_iter(values))?;
    }
    Ok(())
}

fn add_cracks(cracks: &Group, pieces: &[&Segment]) -> hdf5::Result<()> {
    let points: Vec<Point> = pieces.iter().flat_map(|piece| piece.ends).collect();
    let moved: Vec<Point> = pieces.iter().flat_map(|piece| piece.moved).collect();
    add(cracks, "points", "m", 2, points.as_flattened())?;
    add(cracks, "displacement", "m", 3, in_space(&moved).as_flattened())?;
    add(cracks, "lines", "1", 2, &(0..points.len() as u32).collect::<Vec<_>>())?;
    add(cracks, "cell", "1", 1, &pieces.iter().map(|piece| piece.cell).collect::<Vec<_>>())?;
    for field in CRACK_FIELDS.iter().chain(&FACE_FIELDS) {
        let values: Vec<f64> = pieces.iter().copied().map(field.value).collect();
        add(cracks, field.name, field.unit, 1, &values)?;
    }
    Ok(())
}

/// ParaView warps only by vectors of three components.
fn in_space(vectors: &[Point]) -> Vec<[f64; 3]> {
    vectors.iter().map(|&[x, y]| [x, y, 0.0]).collect()
}
