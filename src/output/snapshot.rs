//! The HDF5 files: the mesh once, and the fields of each step.

use super::files::{AtPath, OutputError};
use super::hdf::{self, add, add_names, set_number, set_text};
use super::layout::{MESH, SNAPSHOTS};
use crate::analysis::model::Model;
use crate::analysis::step::{Segment, Step};
use crate::element::quad8::CellStress;
use crate::mesh::Point;
use hdf5::Group;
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
        add(file, "nodes", "m", 2, model.mesh.nodes.as_flattened())?;
        add(file, "cells", "1", 8, model.mesh.cells.as_flattened())?;
        add(file, "material", "1", 1, &model.cell_materials)?;
        add_names(file, "material_names", model.materials.iter().map(|material| material.name.as_str()))
    })
}

/// Returns the number of crack pieces in the snapshot: those that have opened.
pub fn write_step(folder: &Path, model: &Model, step: &Step) -> Result<usize, OutputError> {
    let numbered = step.cracks.iter().zip(0u32..);
    let all = numbered.flat_map(|(crack, number)| crack.segments.iter().map(move |piece| (number, piece)));
    let (owners, pieces): (Vec<u32>, Vec<&Segment>) = all.filter(|(_, piece)| piece.opened).unzip();
    hdf::write(&folder.join(SNAPSHOTS.name(step.record.step)), |file| {
        set_number(file, "step", step.record.step as u64)?;
        set_number(file, "time_s", step.record.time)?;
        set_text(file, "stage", step.record.stage.map_or("", |stage| &model.stages[stage].name))?;
        add_body(&file.create_group("body")?, step, &pieces)?;
        let cracks = file.create_group("cracks")?;
        add_names(&cracks, "names", step.cracks.iter().map(|crack| crack.name.as_str()))?;
        add(&cracks, "crack", "1", 1, &owners)?;
        add_cracks(&cracks, &pieces)
    })?;
    Ok(pieces.len())
}

/// The number of crack pieces in a stored snapshot. Fails if the file is not whole.
pub fn count_pieces(folder: &Path, step: usize) -> Result<usize, OutputError> {
    let path = folder.join(SNAPSHOTS.name(step));
    Ok(hdf::open(&path)?.dataset("cracks/crack").reading(&path)?.size())
}

fn add_body(body: &Group, step: &Step, pieces: &[&Segment]) -> hdf5::Result<()> {
    add(body, "displacement", "m", 3, in_space(&step.displacement).as_flattened())?;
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
