//! From a mesh as saved to one that can be solved: flat, anticlockwise, with each cell once and no spare node.

use super::error::listed;
use super::saved::SavedMesh;
use super::source::check_memory;
use super::{MeshError, MeshFile, contact, truncation, validity};
use crate::mesh::edges::EdgeTable;
use crate::mesh::limits::MAX_CELLS;
use crate::mesh::raw::{ABSENT, distinct};
use crate::mesh::{RawCell, RawGroup, RawMesh};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What cleaning and promotion take for each element of the finished mesh.
const BYTES_AN_ELEMENT: usize = 200;

pub fn clean(mut saved: SavedMesh) -> Result<MeshFile, MeshError> {
    let splits = saved.cells.iter().any(|cell| cell.sides() == 3);
    check_memory(saved.cells.len() * BYTES_AN_ELEMENT * if splits { 4 } else { 1 })?;
    merge_repeated_cells(&mut saved);
    let (saved_cells, saved_nodes) = (saved.cells.len(), saved.nodes.len());
    let triangles = saved.cells.iter().filter(|cell| cell.sides() == 3).count();
    if splits && 4 * saved_cells - triangles > MAX_CELLS {
        let pieces = (4 * saved_cells - triangles) as u64;
        return Err(MeshError::too_many("cells, once the triangles are split,", pieces, MAX_CELLS));
    }
    let spare_nodes = truncation::spare_nodes(&saved);
    drop_unused_nodes(&mut saved);
    check_flat(&saved.nodes)?;
    let SavedMesh { format, nodes, cells, cell_numbers, centres, groups, skins, mut notes, ending, .. } =
        saved;
    let unused_nodes = (saved_nodes - nodes.len()).saturating_sub(distinct(centres).len());
    let mut raw = RawMesh { nodes: nodes.into_iter().map(|[x, y, _]| [x, y]).collect(), cells, groups };

    let turned = validity::turn_anticlockwise(&mut raw, &cell_numbers)?;
    let edges = EdgeTable::new(raw.nodes.len(), &raw.cells);
    validity::check_edges(&raw, &edges, &turned, &cell_numbers)?;
    notes.extend(ending.judge(spare_nodes, &raw, &edges)?);
    notes.extend(validity::concave_cells(&raw, &cell_numbers));
    let contact = contact::survey(&raw, &edges);
    notes.extend(contact.notes);
    add_skins(&mut raw, &edges, skins);
    notes.extend(trim_groups(&mut raw.groups, &edges));

    let pieces: Vec<u8> = raw.cells.iter().map(|cell| if splits { cell.sides() as u8 } else { 1 }).collect();
    let mesh = raw.promote(&edges);
    let piece_numbers = pieces.iter().zip(cell_numbers).flat_map(|(&n, number)| (0..n).map(move |_| number));
    validity::check_jacobians(&mesh, piece_numbers)?;
    Ok(MeshFile {
        mesh,
        format,
        saved_cells,
        triangles,
        turned_cells: turned.iter().filter(|&&turned| turned).count(),
        unused_nodes,
        parts: contact.parts,
        unjoined: contact.unjoined,
        notes,
    })
}

/// Gmsh's version 2 saves a cell once for each group that it is in.
fn merge_repeated_cells(saved: &mut SavedMesh) {
    // Cells are alike if they have the same corners in the same ring, whichever way round and from wherever.
    let ring = |cell: &RawCell| {
        let mut corners = cell.corners;
        let used = &mut corners[..cell.sides()];
        used.rotate_left((0..used.len()).min_by_key(|&corner| used[corner]).unwrap_or(0));
        if used[1] > used[used.len() - 1] {
            used[1..].reverse();
        }
        corners
    };
    let mut known = FxHashMap::with_capacity_and_hasher(saved.cells.len(), Default::default());
    let mut renumbered = Vec::with_capacity(saved.cells.len());
    for cell in 0..saved.cells.len() {
        let next = known.len();
        let kept = *known.entry(ring(&saved.cells[cell])).or_insert(next as u32);
        if kept as usize == next {
            (saved.cells[next], saved.cell_numbers[next]) = (saved.cells[cell], saved.cell_numbers[cell]);
        }
        renumbered.push(kept);
    }
    saved.cells.truncate(known.len());
    saved.cell_numbers.truncate(known.len());
    let lists = saved.groups.values_mut().map(|group| &mut group.cells).chain(saved.skins.values_mut());
    lists.flatten().for_each(|cell| *cell = renumbered[*cell as usize]);
}

/// Groups are left with `ABSENT` for each node that is dropped.
fn drop_unused_nodes(saved: &mut SavedMesh) {
    let mut renumbered = vec![ABSENT; saved.nodes.len()];
    saved.cells.iter().flat_map(RawCell::nodes).for_each(|node| renumbered[node as usize] = 0);
    let mut kept = 0;
    for node in 0..renumbered.len() {
        if renumbered[node] != ABSENT {
            (renumbered[node], saved.nodes[kept]) = (kept as u32, saved.nodes[node]);
            kept += 1;
        }
    }
    saved.nodes.truncate(kept);
    let in_cells = saved.cells.iter_mut().flat_map(|cell| cell.corners.iter_mut().chain(&mut cell.middles));
    let in_groups = saved.groups.values_mut().flat_map(|group| {
        group.points.iter_mut().chain(&mut group.nodes).chain(group.edges.as_flattened_mut())
    });
    in_cells
        .chain(in_groups)
        .filter(|node| **node != ABSENT)
        .for_each(|node| *node = renumbered[*node as usize]);
}

fn check_flat(nodes: &[[f64; 3]]) -> Result<(), MeshError> {
    let range = |axis: usize| {
        nodes
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], node| [low.min(node[axis]), high.max(node[axis])])
    };
    let [x, y, z] = [0, 1, 2].map(range).map(|[low, high]| high - low);
    // Loose enough for coordinates that were rounded to single precision.
    let noise = 1e-5 * x.max(y).max(z);
    if z <= noise {
        Ok(())
    } else if x.min(y) <= noise {
        let plane = if y <= noise { "x-z" } else { "y-z" };
        Err(MeshError::new(
            format!("the mesh lies in the {plane} plane"),
            "rotate it into the x-y plane, with y pointing up, and export it again",
        ))
    } else {
        let [low, high] = range(2).map(|z| z as f32);
        Err(MeshError::solid(&format!("its cells reach from z = {low} to z = {high}")))
    }
}

fn add_skins(raw: &mut RawMesh, edges: &EdgeTable, skins: BTreeMap<String, Vec<u32>>) {
    for (name, cells) in skins {
        let cells = cells.into_iter().map(|cell| &raw.cells[cell as usize]);
        let sides = cells.flat_map(|cell| (0..cell.sides()).map(|side| cell.ends(side)));
        raw.groups
            .entry(name)
            .or_default()
            .edges
            .extend(sides.filter(|&ends| edges.between(ends).len() == 1));
    }
}

/// Takes out of the groups what is not part of any cell, and says so.
fn trim_groups(groups: &mut BTreeMap<String, RawGroup>, edges: &EdgeTable) -> Vec<String> {
    let (mut shortened, mut emptied) = (Vec::new(), Vec::new());
    groups.retain(|name, group| {
        // Node sets lose the centres of 9-node cells as a matter of course, so they are not counted.
        let before = group.points.len() + group.edges.len();
        group.points.retain(|&node| node != ABSENT);
        group.nodes.retain(|&node| node != ABSENT);
        group.edges.retain(|&ends| !ends.contains(&ABSENT) && !edges.between(ends).is_empty());
        let empty = *group == RawGroup::default();
        if empty {
            emptied.push(name.clone());
        } else if group.points.len() + group.edges.len() < before {
            shortened.push(name.clone());
        }
        !empty
    });
    [(emptied, "these groups hold nothing that is part of a cell, and are left out"), (shortened, "some points or lines of these groups are not part of a cell, and are left out")]
        .into_iter()
        .filter(|(names, _)| !names.is_empty())
        .map(|(names, what)| {
            format!("{what}: {}. To use one, make it part of the meshed surface (in Gmsh, embed it with `In Surface`)", listed(&names))
        })
        .collect()
}
