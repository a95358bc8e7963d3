//! The fields of a snapshot that cover the whole body. All ranks write them together.

use super::hdf::{Gaps, PAGE};
use super::shared_file::{Invitation, SharedFile};
use super::snapshot::{CRACK_FIELDS, has_shards, stress_fields};
use crate::analysis::fields::Stresses;
use crate::analysis::model::Model;
use crate::analysis::step::SurfacePoint;
use crate::linear::Field;
use crate::ranks::{Team, together};
use bytemuck::Pod;
use hdf5::Group;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

/// Where the fields of the body begin in a snapshot.
#[derive(Serialize, Deserialize)]
pub(super) struct BodyPlaces {
    is_solid: bool,
    displacement: u64,
    stresses: Vec<u64>,
    of_cracks: Vec<u64>,
    parted: Option<u64>,
}

impl BodyPlaces {
    pub fn new(model: &Model, body: &Group, gaps: &Gaps) -> hdf5::Result<Self> {
        let (mesh, on_cells) = (&*model.mesh, [model.mesh.cells.len(), 1]);
        let real = |name: &str, unit: &str| gaps.add::<f64>(body, name, unit, on_cells);
        Ok(Self {
            is_solid: mesh.is_solid(),
            displacement: gaps.add::<f64>(body, "displacement", "m", [mesh.nodes.len(), 3])?,
            stresses: stress_fields(mesh.is_solid())
                .iter()
                .map(|it| real(it.name, it.unit))
                .collect::<Result<_, _>>()?,
            of_cracks: CRACK_FIELDS.iter().map(|it| real(it.name, it.unit)).collect::<Result<_, _>>()?,
            parted: has_shards(model).then(|| gaps.add::<u8>(body, "parted", "1", on_cells)).transpose()?,
        })
    }

    /// The cells that cracks cut, and those that have `parted`, rise.
    pub fn fill(
        self,
        (file, path): (File, &Path),
        (displacement, stresses): (&Field, &Stresses),
        in_cells: &BTreeMap<u32, SurfacePoint>,
        parted: &[u32],
    ) -> io::Result<()> {
        for (field, &offset) in CRACK_FIELDS.iter().zip(&self.of_cracks) {
            write_sparse(&file, offset, in_cells.iter().map(|(&cell, point)| (cell, (field.value)(point))))?;
        }
        self.parted
            .map_or(Ok(()), |offset| write_sparse(&file, offset, parted.iter().map(|&cell| (cell, 1u8))))?;
        let fields = (displacement.clone(), stresses.clone());
        Invitation::hold(file, path, |invitation| together!(write_body, (invitation, self, fields)))
    }
}

/// Writes a value for each of some rising cells. The file reads as zeros between them.
fn write_sparse<T: Pod>(file: &File, offset: u64, values: impl Iterator<Item = (u32, T)>) -> io::Result<()> {
    for near in Vec::from_iter(values).chunk_by(|a, b| a.0 as usize / PAGE == b.0 as usize / PAGE) {
        let (first, last) = (near[0].0, near[near.len() - 1].0);
        let mut run = bytemuck::zeroed_vec::<T>((last - first) as usize + 1);
        near.iter().for_each(|&(cell, value)| run[(cell - first) as usize] = value);
        file.write_all_at(bytemuck::cast_slice(&run), offset + u64::from(first) * size_of::<T>() as u64)?;
    }
    Ok(())
}

fn write_body(
    team: &Team,
    (invitation, places, (displacement, stresses)): (Invitation, BodyPlaces, (Field, Stresses)),
) -> Result<(), String> {
    const REAL: u64 = size_of::<f64>() as u64;
    let mut file = SharedFile::open(team, &invitation);
    let (first, rows) = file.run(&displacement.part.nodes, displacement.own());
    file.write(places.displacement + 3 * REAL * first, rows.as_flattened());
    let (first, rows) = file.run(&stresses.part.cells, stresses.own());

    for (field, offset) in stress_fields(places.is_solid).iter().zip(places.stresses) {
        file.write(offset + REAL * first, &Vec::from_iter(rows.iter().map(field.value)));
    }
    file.close()
}
