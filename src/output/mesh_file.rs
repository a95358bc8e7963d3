//! The HDF5 file of the mesh, which all steps share.

use super::files::OutputError;
use super::hdf::{self, Gaps, PAGE, add_names, set_number, set_text};
use super::layout::{AXES, MESH};
use super::snapshot::format_version;
use crate::analysis::model::Model;
use crate::mesh::Shape;
use bytemuck::Pod;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

pub fn write_mesh(folder: &Path, model: &Model) -> Result<(), OutputError> {
    let (mesh, dimension) = (&*model.mesh, model.mesh.dimension());
    let (cells, members) = (mesh.cells.len(), mesh.cells.all_nodes());
    let describe = |file: &hdf5::File, gaps: &Gaps| {
        set_text(file, "title", &model.title)?;
        match mesh.is_solid() {
            true => set_text(file, "up", &AXES[model.up].to_string())?,
            false => set_number(file, "thickness_m", model.thickness)?,
        }
        add_names(file, "material_names", model.materials.iter().map(|material| material.name.as_str()))?;
        Ok([
            gaps.add::<f64>(file, "nodes", "m", [mesh.nodes.len(), dimension])?,
            gaps.add::<u32>(
                file,
                "cells",
                "1",
                if mesh.is_solid() { [cells + members.len(), 1] } else { [cells, 8] },
            )?,
            gaps.add::<u32>(file, "material", "1", [cells, 1])?,
        ])
    };
    hdf::write(&folder.join(MESH), format_version(mesh), describe, |file, _, [nodes, cells, materials]| {
        write_at(&file, nodes, mesh.nodes.iter().map(|node| &node[..dimension]))?;
        match mesh.is_solid() {
            true => write_at(&file, cells, mesh.cells.iter().map(mixed_cell))?,
            false => write_at(&file, cells, [members])?,
        }
        write_at(&file, materials, [&model.cell_materials])
    })
}

fn write_at<T: Pod>(
    mut file: &File,
    offset: u64,
    rows: impl IntoIterator<Item = impl AsRef<[T]>>,
) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    let mut writer = BufWriter::with_capacity(256 * PAGE, file);
    rows.into_iter().try_for_each(|row| writer.write_all(bytemuck::cast_slice(row.as_ref())))?;
    writer.flush()
}

/// VTK's wedge has its triangles the other way round. In ours, ParaView finds a negative volume.
const MIRRORED_WEDGE: [usize; 15] = [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13];

/// XDMF's `Mixed` topology: the code of a cell's shape, and then its nodes.
fn mixed_cell(nodes: &[u32]) -> Vec<u32> {
    match Shape::with_nodes(nodes.len()) {
        Shape::Tetrahedron => [&[38], nodes].concat(),
        Shape::Wedge => [&[40][..], &MIRRORED_WEDGE.map(|local| nodes[local])].concat(),
        _ => [&[48], nodes].concat(),
    }
}
