//! The HDF5 files: the mesh once, and the fields of each step.

use super::files::{AtPath, OutputError};
use super::hdf::{self, add, add_names, set_number, set_text};
use super::layout::{AXES, MESH, SNAPSHOTS};
use super::samples;
use crate::analysis::model::Model;
use crate::analysis::step::{Segment, Step, SurfacePoint};
use crate::element::CellStress;
use crate::mesh::geometry::in_space;
use crate::mesh::{Mesh, Point, Shape};
use hdf5::Group;
use rustc_hash::FxHashMap;
use std::path::Path;

/// One number for each cell, or for each piece or point of a crack.
pub struct Field<Source> {
    pub name: &'static str,
    unit: &'static str,
    value: fn(&Source) -> f64,
}

const PRINCIPAL: Field<CellStress> =
    Field { name: "largest_principal_stress", unit: "Pa", value: |stress| stress.principal };

const SECTION_STRESSES: [Field<CellStress>; 4] = [
    Field { name: "stress_xx", unit: "Pa", value: |stress| stress.mean[0] },
    Field { name: "stress_yy", unit: "Pa", value: |stress| stress.mean[1] },
    Field { name: "stress_xy", unit: "Pa", value: |stress| stress.mean[2] },
    PRINCIPAL,
];

const SOLID_STRESSES: [Field<CellStress>; 7] = [
    Field { name: "stress_xx", unit: "Pa", value: |stress| stress.mean[0] },
    Field { name: "stress_yy", unit: "Pa", value: |stress| stress.mean[1] },
    Field { name: "stress_zz", unit: "Pa", value: |stress| stress.mean[2] },
    Field { name: "stress_xy", unit: "Pa", value: |stress| stress.mean[3] },
    Field { name: "stress_yz", unit: "Pa", value: |stress| stress.mean[4] },
    Field { name: "stress_xz", unit: "Pa", value: |stress| stress.mean[5] },
    PRINCIPAL,
];

/// Given on the cracks, and on the body too, where they are zero in whole cells.
pub const CRACK_FIELDS: [Field<SurfacePoint>; 3] = [
    Field { name: "opening", unit: "m", value: |point| point.opening },
    Field { name: "sliding", unit: "m", value: |point| point.sliding },
    Field { name: "healing_degree", unit: "1", value: |point| point.healing_degree },
];

/// Given on the cracks only.
pub const FACE_FIELDS: [Field<SurfacePoint>; 3] = [
    Field { name: "traction_normal", unit: "Pa", value: |point| point.traction[0] },
    Field { name: "traction_shear", unit: "Pa", value: |point| point.traction[1] },
    Field { name: "water_pressure", unit: "Pa", value: |point| point.water_pressure },
];

/// Given on the cracks of a solid only.
pub const SURFACE_FIELDS: [Field<SurfacePoint>; 3] = [
    Field { name: "healed", unit: "1", value: |point| point.healed },
    Field { name: "opened", unit: "1", value: |point| point.opened.into() },
    Field { name: "area", unit: "m2", value: |point| point.area },
];

pub fn stress_fields(mesh: &Mesh) -> &'static [Field<CellStress>] {
    if mesh.is_solid() { &SOLID_STRESSES } else { &SECTION_STRESSES }
}

/// Version 2 brought solids. The files of a section are as they were, and say so.
fn format_version(mesh: &Mesh) -> u32 {
    if mesh.is_solid() { 2 } else { 1 }
}

pub fn write_mesh(folder: &Path, model: &Model) -> Result<(), OutputError> {
    let mesh = &*model.mesh;
    hdf::write(&folder.join(MESH), format_version(mesh), |file| {
        set_text(file, "title", &model.title)?;
        if mesh.is_solid() {
            set_text(file, "up", &AXES[model.up].to_string())?;
            add(file, "nodes", "m", 3, mesh.nodes.as_flattened())?;
            add(file, "cells", "1", 1, &mixed_cells(mesh))?;
        } else {
            set_number(file, "thickness_m", model.thickness)?;
            add(file, "nodes", "m", 2, Vec::from_iter(mesh.points()).as_flattened())?;
            add(file, "cells", "1", 8, mesh.cells.all_nodes())?;
        }
        add(file, "material", "1", 1, &model.cell_materials)?;
        add_names(file, "material_names", model.materials.iter().map(|material| material.name.as_str()))
    })
}

/// VTK's wedge has its triangles the other way round. In ours, ParaView finds a negative volume.
const MIRRORED_WEDGE: [usize; 15] = [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13];

/// XDMF's `Mixed` topology: for each cell the code of its shape, and then its nodes.
fn mixed_cells(mesh: &Mesh) -> Vec<u32> {
    let mut list = Vec::with_capacity(mesh.cells.len() + mesh.cells.all_nodes().len());
    for nodes in mesh.cells.iter() {
        match Shape::with_nodes(nodes.len()) {
            Shape::Tetrahedron => list.extend([38].iter().chain(nodes)),
            Shape::Wedge => list.extend([40].into_iter().chain(MIRRORED_WEDGE.map(|local| nodes[local]))),
            _ => list.extend([48].iter().chain(nodes)),
        }
    }
    list
}

/// What a snapshot holds beside the body.
#[derive(Clone, Copy)]
pub struct Counts {
    /// The pieces of cracks that have opened, or in a solid the triangles of all cracks.
    pub pieces: usize,
    /// Their ends or corners.
    pub points: usize,
    /// The triangles of the cells that have parted.
    pub shards: usize,
}

/// Whether the snapshots show the cells that have parted, which only a continuous jump in a section allows.
pub fn has_shards(model: &Model) -> bool {
    model.cracking.is_continuous() && !model.mesh.is_solid()
}

pub fn write_step(folder: &Path, model: &Model, step: &Step) -> Result<Counts, OutputError> {
    let mut in_cells = Vec::from_iter(step.cracks.iter().flat_map(samples::in_cells));
    if model.mesh.is_solid() {
        // A cell at a junction shows the wider crack.
        in_cells.sort_by(|a, b| a.1.opening.total_cmp(&b.1.opening));
    }
    let mut counts = Counts { pieces: 0, points: 0, shards: step.shards.len() };
    hdf::write(&folder.join(SNAPSHOTS.name(step.record.step)), format_version(&model.mesh), |file| {
        set_number(file, "step", step.record.step as u64)?;
        set_number(file, "time_s", step.record.time)?;
        set_text(file, "stage", step.record.stage.map_or("", |stage| &model.stages[stage].name))?;
        add_body(&file.create_group("body")?, &model.mesh, step, &in_cells)?;
        if has_shards(model) {
            add_shards(file, step, &in_cells)?;
        }
        let cracks = file.create_group("cracks")?;
        add_names(&cracks, "names", step.cracks.iter().map(|crack| crack.name.as_str()))?;
        [counts.pieces, counts.points] =
            if model.mesh.is_solid() { add_surfaces(&cracks, step)? } else { add_lines(&cracks, step)? };
        Ok(())
    })?;
    Ok(counts)
}

/// Of a stored snapshot. Fails if the file is not whole.
pub fn counts(folder: &Path, step: usize) -> Result<Counts, OutputError> {
    let path = folder.join(SNAPSHOTS.name(step));
    let file = hdf::open(&path)?;
    let rows = |name: &str| Ok(file.dataset(name).reading(&path)?.shape().first().copied().unwrap_or(0));
    Ok(Counts {
        pieces: rows(if file.link_exists("cracks/triangles") { "cracks/triangles" } else { "cracks/crack" })?,
        points: rows("cracks/points")?,
        shards: if file.link_exists("parted") { rows("parted/cell")? } else { 0 },
    })
}

fn add_body(body: &Group, mesh: &Mesh, step: &Step, in_cells: &[(u32, SurfacePoint)]) -> hdf5::Result<()> {
    add(body, "displacement", "m", 3, step.displacement.as_flattened())?;
    let mut values = vec![0.0; step.stress.len()];
    for field in &CRACK_FIELDS {
        for (cell, point) in in_cells {
            values[*cell as usize] = (field.value)(point);
        }
        add(body, field.name, field.unit, 1, &values)?;
    }
    for field in stress_fields(mesh) {
        values.clear();
        values.extend(step.stress.iter().map(field.value));
        add(body, field.name, field.unit, 1, &values)?;
    }
    Ok(())
}

/// The triangles have the fields of their cells, so that they can stand in for them.
fn add_shards(file: &Group, step: &Step, in_cells: &[(u32, SurfacePoint)]) -> hdf5::Result<()> {
    let (group, shards) = (file.create_group("parted")?, &step.shards);
    let mut is_parted = vec![0u8; step.stress.len()];
    shards.iter().for_each(|shard| is_parted[shard.cell as usize] = 1);
    add(&file.group("body")?, "parted", "1", 1, &is_parted)?;
    let [points, moved] =
        [0, 1].map(|kind| Vec::from_iter(shards.iter().flat_map(|it| it.corners.map(|corner| corner[kind]))));
    add(&group, "points", "m", 2, points.as_flattened())?;
    add(&group, "displacement", "m", 3, with_z(&moved).as_flattened())?;
    add(&group, "triangles", "1", 3, &Vec::from_iter(0..points.len() as u32))?;
    add(&group, "cell", "1", 1, &Vec::from_iter(shards.iter().map(|shard| shard.cell)))?;
    for field in &SECTION_STRESSES {
        let values = shards.iter().map(|shard| (field.value)(&step.stress[shard.cell as usize]));
        add(&group, field.name, field.unit, 1, &Vec::from_iter(values))?;
    }
    let in_cell: FxHashMap<u32, SurfacePoint> = in_cells.iter().copied().collect();
    for field in &CRACK_FIELDS {
        let values = shards.iter().map(|shard| in_cell.get(&shard.cell).map_or(0.0, field.value));
        add(&group, field.name, field.unit, 1, &Vec::from_iter(values))?;
    }
    Ok(())
}

/// The pieces that have opened, each with its own two ends and one value of each field. Gives both counts.
fn add_lines(cracks: &Group, step: &Step) -> hdf5::Result<[usize; 2]> {
    let numbered = step.cracks.iter().zip(0u32..);
    let all = numbered.flat_map(|(crack, number)| crack.segments.iter().map(move |piece| (number, piece)));
    let (owners, pieces): (Vec<u32>, Vec<&Segment>) = all.filter(|(_, piece)| piece.opened).unzip();
    let points: Vec<Point> = pieces.iter().flat_map(|piece| piece.ends).collect();
    let moved: Vec<Point> = pieces.iter().flat_map(|piece| piece.moved).collect();
    add(cracks, "crack", "1", 1, &owners)?;
    add(cracks, "points", "m", 2, points.as_flattened())?;
    add(cracks, "displacement", "m", 3, with_z(&moved).as_flattened())?;
    add(cracks, "lines", "1", 2, &(0..points.len() as u32).collect::<Vec<_>>())?;
    add(cracks, "cell", "1", 1, &pieces.iter().map(|piece| piece.cell).collect::<Vec<_>>())?;
    let middles = Vec::from_iter(pieces.iter().copied().map(samples::middle));
    for field in CRACK_FIELDS.iter().chain(&FACE_FIELDS) {
        add(cracks, field.name, field.unit, 1, &Vec::from_iter(middles.iter().map(field.value)))?;
    }
    Ok([pieces.len(), points.len()])
}

/// Every crack, whole or opened, with the fields at its points. Gives the counts of triangles and points.
fn add_surfaces(cracks: &Group, step: &Step) -> hdf5::Result<[usize; 2]> {
    let (mut points, mut owners, mut triangles) = (Vec::<&SurfacePoint>::new(), Vec::new(), Vec::new());
    for (number, crack) in (0u32..).zip(&step.cracks) {
        let Some(surface) = &crack.surface else { continue };
        triangles.extend(surface.triangles.iter().map(|corners| corners.map(|it| it + points.len() as u32)));
        points.extend(&surface.points);
        owners.resize(points.len(), number);
    }
    add(cracks, "crack", "1", 1, &owners)?;
    add(cracks, "points", "m", 3, &Vec::from_iter(points.iter().flat_map(|point| point.place)))?;
    add(cracks, "displacement", "m", 3, &Vec::from_iter(points.iter().flat_map(|point| point.moved)))?;
    add(cracks, "triangles", "1", 3, triangles.as_flattened())?;
    for field in CRACK_FIELDS.iter().chain(&FACE_FIELDS).chain(&SURFACE_FIELDS) {
        add(cracks, field.name, field.unit, 1, &Vec::from_iter(points.iter().copied().map(field.value)))?;
    }
    Ok([triangles.len(), points.len()])
}

/// ParaView warps only by vectors of three components.
fn with_z(vectors: &[Point]) -> Vec<[f64; 3]> {
    vectors.iter().copied().map(in_space).collect()
}
