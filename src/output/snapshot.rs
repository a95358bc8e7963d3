//! The HDF5 file of a step, and the names of its fields.

use super::body_fields::BodyPlaces;
use super::files::{AtPath, OutputError};
use super::hdf::{self, Gaps, add, add_names, set_number, set_text};
use super::layout::SNAPSHOTS;
use super::samples;
use crate::analysis::model::Model;
use crate::analysis::step::{Segment, Step, SurfacePoint};
use crate::element::CellStress;
use crate::mesh::geometry::in_space;
use crate::mesh::{Mesh, Point};
use hdf5::Group;
use std::collections::BTreeMap;
use std::path::Path;

/// One number for each cell, or for each piece or point of a crack.
pub struct Field<Source> {
    pub name: &'static str,
    pub unit: &'static str,
    pub value: fn(&Source) -> f64,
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

pub fn stress_fields(is_solid: bool) -> &'static [Field<CellStress>] {
    if is_solid { &SOLID_STRESSES } else { &SECTION_STRESSES }
}

/// Version 2 brought solids. The files of a section are as they were, and say so.
pub(super) fn format_version(mesh: &Mesh) -> u32 {
    if mesh.is_solid() { 2 } else { 1 }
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
    let (mesh, in_cells) = (&*model.mesh, BTreeMap::from_iter(in_cells));
    let stresses = step.stresses.as_ref().ok_or("its stresses were not worked out").writing(folder)?;
    let parted = Vec::from_iter(step.shards.iter().map(|shard| shard.cell));
    let of_shards = stresses.at(&parted);
    let mut counts = Counts { pieces: 0, points: 0, shards: step.shards.len() };
    let describe = |file: &hdf5::File, gaps: &Gaps| {
        set_number(file, "step", step.record.step as u64)?;
        set_number(file, "time_s", step.record.time)?;
        set_text(file, "stage", step.record.stage.map_or("", |stage| &model.stages[stage].name))?;
        if has_shards(model) {
            add_shards(file, step, &of_shards, &in_cells)?;
        }
        let cracks = file.create_group("cracks")?;
        add_names(&cracks, "names", step.cracks.iter().map(|crack| crack.name.as_str()))?;
        [counts.pieces, counts.points] =
            if mesh.is_solid() { add_surfaces(&cracks, step)? } else { add_lines(&cracks, step)? };
        BodyPlaces::new(model, &file.create_group("body")?, gaps)
    };
    let fill = |file, draft: &Path, places: BodyPlaces| {
        places.fill((file, draft), (&step.displacement, stresses), &in_cells, &parted)
    };
    hdf::write(&folder.join(SNAPSHOTS.name(step.record.step)), format_version(mesh), describe, fill)?;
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

/// The triangles have the fields of their cells, so that they can stand in for them.
fn add_shards(
    file: &Group,
    step: &Step,
    stresses: &[CellStress],
    in_cell: &BTreeMap<u32, SurfacePoint>,
) -> hdf5::Result<()> {
    let (group, shards) = (file.create_group("parted")?, &step.shards);
    let [points, moved] =
        [0, 1].map(|kind| Vec::from_iter(shards.iter().flat_map(|it| it.corners.map(|corner| corner[kind]))));
    add(&group, "points", "m", 2, points.as_flattened())?;
    add(&group, "displacement", "m", 3, with_z(&moved).as_flattened())?;
    add(&group, "triangles", "1", 3, &Vec::from_iter(0..points.len() as u32))?;
    add(&group, "cell", "1", 1, &Vec::from_iter(shards.iter().map(|shard| shard.cell)))?;
    for field in &SECTION_STRESSES {
        add(&group, field.name, field.unit, 1, &Vec::from_iter(stresses.iter().map(field.value)))?;
    }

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
