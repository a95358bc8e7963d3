//! From a solid as saved to one that can be solved: quadratic, right-handed, with each cell once and no spare node.

mod contact;
mod groups;
mod node_sets;
mod skin;
mod validity;
mod volume;

pub use volume::Volume;

use super::clean::{keep_used, merge_repeated};
use super::error::named;
use super::saved::SavedMesh;
use super::source::check_memory;
use super::{MeshError, MeshFile, truncation};
use crate::mesh::geometry::lerp;
use crate::mesh::incidence::Incidence;
use crate::mesh::raw::{ABSENT, Ring, distinct};
use crate::mesh::{Face, Mesh, Topology, Vector};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use skin::Skin;

/// What cleaning and promotion take for each corner of a cell: about 1.3 kB for a brick of a thin plate.
const BYTES_A_CORNER: usize = 160;

/// A mesh that still has its spare nodes, with what the checks and the groups look up in it.
struct Solid<'a> {
    mesh: &'a Mesh,
    /// What the file calls each cell.
    numbers: &'a [u64],
    topology: Topology,
    incidence: Incidence,
    skin: Skin,
}

impl<'a> Solid<'a> {
    fn new(mesh: &'a Mesh, numbers: &'a [u64]) -> Self {
        let topology = Topology::new(mesh);
        Self { mesh, numbers, incidence: Incidence::new(mesh), skin: Skin::new(mesh, &topology), topology }
    }

    fn corners(&self, cell: u32) -> &[u32] {
        &self.mesh.cells[cell as usize][..self.mesh.cells.shape(cell).corners()]
    }

    fn named(&self, cell: u32) -> String {
        named(self.numbers[cell as usize], self.mesh.places(cell))
    }

    fn faces(&self, cell: u32) -> impl Iterator<Item = Face> + use<> {
        (0..self.mesh.cells.shape(cell).faces().len() as u8).map(move |side| Face { cell, side })
    }

    /// Anticlockwise from outside.
    fn ring(&self, face: Face) -> Ring {
        let corners = self.mesh.face_nodes(face).take(self.mesh.face_shape(face).corners());
        Ring::new(corners).expect("no cell repeats a corner")
    }

    /// The faces that have all of these corners.
    fn faces_at(&self, corners: &[u32]) -> impl Iterator<Item = Face> {
        let faces = self.incidence.at_all(corners).flat_map(|cell| self.faces(cell));
        faces.filter(|&face| {
            corners.iter().all(|&corner| self.mesh.face_nodes(face).any(|node| node == corner))
        })
    }
}

pub fn clean(mut saved: SavedMesh) -> Result<MeshFile, MeshError> {
    check_memory(BYTES_A_CORNER * saved.volumes.iter().map(|cell| cell.shape.corners()).sum::<usize>())?;
    let (spare_nodes, saved_nodes) = (truncation::spare_nodes(&saved), saved.nodes.len());
    let mut notes = std::mem::take(&mut saved.notes);
    notes.extend(validity::uncollapse(&mut saved)?);
    merge_repeated_cells(&mut saved);
    let turned = turn_mirrored_cells(&mut saved);
    notes.extend(promote(&mut saved)?);
    let cells = std::mem::take(&mut saved.volumes).iter().map(Volume::nodes).collect();
    let mut mesh = Mesh { nodes: std::mem::take(&mut saved.nodes), cells, ..Mesh::default() };

    let solid = Solid::new(&mesh, &saved.volume_numbers);
    notes.extend(validity::check_jacobians(&solid)?);
    validity::check_faces(&solid, &turned)?;
    notes.extend(saved.ending.judge(spare_nodes, || skin::gap(&solid))?);
    let contact = contact::survey(&solid, saved.has_ties);
    notes.extend(contact.notes);
    mesh.groups = groups::resolve(&solid, &saved, saved_nodes as u32, &mut notes);

    let dropped = drop_unused_nodes(&mut mesh);
    Ok(MeshFile {
        saved_cells: mesh.cells.len(),
        mesh,
        format: saved.format,
        triangles: 0,
        turned_cells: turned.iter().filter(|&&turned| turned).count(),
        unused_nodes: dropped.saturating_sub(distinct(saved.centres).len()),
        parts: contact.parts,
        unjoined: contact.unjoined,
        notes,
    })
}

/// Cells are alike if they have the same corners.
fn merge_repeated_cells(saved: &mut SavedMesh) {
    let corners = |cell: &Volume| {
        let mut corners: [u32; 8] =
            std::array::from_fn(|at| cell.corners().get(at).copied().unwrap_or(ABSENT));
        corners.sort_unstable();
        corners
    };
    let renumbered = merge_repeated(&mut saved.volumes, &mut saved.volume_numbers, corners);
    let lists = saved.groups.values_mut().flat_map(|group| [&mut group.volumes, &mut group.volume_skin]);
    lists.flatten().for_each(|cell| *cell = renumbered[*cell as usize]);
}

/// Says which they were.
fn turn_mirrored_cells(saved: &mut SavedMesh) -> Vec<bool> {
    let turn = |cell: &mut Volume| cell.is_mirrored(&saved.nodes).then(|| *cell = cell.turned()).is_some();
    saved.volumes.par_iter_mut().with_min_len(1024).map(turn).collect()
}

/// Gives each edge one mid-side node: that of any cell round it, or a new one. Warns if the orders are mixed.
fn promote(saved: &mut SavedMesh) -> Result<Option<String>, MeshError> {
    let mut middles = validity::saved_middles(saved)?;
    let (first_new, mut mixed) = (saved.nodes.len() as u32, None);
    for (index, cell) in saved.volumes.iter_mut().enumerate() {
        for (local, (ends, _)) in
            (cell.shape.corners()..).zip(cell.edges()).filter(|(_, edge)| edge.1 == ABSENT)
        {
            cell.nodes[local] = middle(&mut middles, &mut saved.nodes, ends);
            mixed = mixed.or((cell.nodes[local] < first_new).then_some(index));
        }
    }
    Ok(mixed.map(|cell| {
        format!(
            "{} is of first order beside cells of second order. Such cells take the mid-side nodes of their \
             neighbours; if the mixture is not meant, export all cells in one order",
            saved.named_volume(cell)
        )
    }))
}

fn middle(middles: &mut FxHashMap<[u32; 2], u32>, nodes: &mut Vec<Vector>, ends: [u32; 2]) -> u32 {
    *middles.entry(ends).or_insert_with(|| {
        nodes.push(lerp(nodes[ends[0] as usize], nodes[ends[1] as usize], 0.5));
        nodes.len() as u32 - 1
    })
}

/// Says how many they were. No group holds any.
fn drop_unused_nodes(mesh: &mut Mesh) -> usize {
    let renumbered = keep_used(&mut mesh.nodes, mesh.cells.all_nodes().iter().copied());
    if mesh.nodes.len() < renumbered.len() {
        mesh.cells =
            mesh.cells.iter().map(|cell| cell.iter().map(|&node| renumbered[node as usize])).collect();
        let in_groups =
            mesh.groups.values_mut().flat_map(|it| it.nodes.iter_mut().chain(it.edges.as_flattened_mut()));
        in_groups.for_each(|node| *node = renumbered[*node as usize]);
    }
    renumbered.len() - mesh.nodes.len()
}
