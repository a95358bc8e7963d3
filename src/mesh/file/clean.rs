//! From a section as saved to one that can be solved: flat, anticlockwise, with each cell once and no spare node.

use super::error::{listed, located};
use super::saved::SavedMesh;
use super::source::check_memory;
use super::{MeshError, MeshFile, contact, truncation, validity};
use crate::mesh::edges::EdgeTable;
use crate::mesh::limits::MAX_CELLS;
use crate::mesh::raw::{ABSENT, distinct};
use crate::mesh::{RawCell, RawGroup, RawMesh, Vector};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::Hash;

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
    let SavedMesh { format, nodes, cells, cell_numbers, centres, groups, mut notes, ending, .. } = saved;
    let unused_nodes = (saved_nodes - nodes.len()).saturating_sub(distinct(centres).len());
    let mut raw = RawMesh { nodes: nodes.into_iter().map(|[x, y, _]| [x, y]).collect(), cells, groups };

    let turned = validity::turn_anticlockwise(&mut raw, &cell_numbers)?;
    let edges = EdgeTable::new(raw.nodes.len(), &raw.cells);
    validity::check_edges(&raw, &edges, &turned, &cell_numbers)?;
    notes.extend(ending.judge(spare_nodes, || truncation::gap(&raw, &edges).map(located))?);
    notes.extend(validity::concave_cells(&raw, &cell_numbers));
    let contact = contact::survey(&raw, &edges);
    notes.extend(contact.notes);
    add_skins(&mut raw, &edges);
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
    let renumbered = merge_repeated(&mut saved.cells, &mut saved.cell_numbers, ring);
    let lists = saved.groups.values_mut().flat_map(|group| [&mut group.cells, &mut group.skin]);
    lists.flatten().for_each(|cell| *cell = renumbered[*cell as usize]);
}

/// Keeps the first of the cells with the same key, and gives each cell's new index. Gmsh's version 2 saves a cell once
/// for each group that it is in.
pub fn merge_repeated<Cell: Copy, Key: Hash + Eq>(
    cells: &mut Vec<Cell>,
    numbers: &mut Vec<u64>,
    key: impl Fn(&Cell) -> Key,
) -> Vec<u32> {
    let mut known = FxHashMap::with_capacity_and_hasher(cells.len(), Default::default());
    let mut renumbered = Vec::with_capacity(cells.len());
    for cell in 0..cells.len() {
        let next = known.len();
        let kept = *known.entry(key(&cells[cell])).or_insert(next as u32);
        if kept as usize == next {
            (cells[next], numbers[next]) = (cells[cell], numbers[cell]);
        }
        renumbered.push(kept);
    }
    cells.truncate(known.len());
    numbers.truncate(known.len());
    renumbered
}

/// Gives each node's new index, or `ABSENT`.
pub fn keep_used(nodes: &mut Vec<Vector>, used: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut renumbered = vec![ABSENT; nodes.len()];
    used.for_each(|node| renumbered[node as usize] = 0);
    let mut kept = 0;
    for node in 0..renumbered.len() {
        if renumbered[node] != ABSENT {
            (renumbered[node], nodes[kept]) = (kept as u32, nodes[node]);
            kept += 1;
        }
    }
    nodes.truncate(kept);
    renumbered
}

/// Groups are left with `ABSENT` for each node that is dropped.
fn drop_unused_nodes(saved: &mut SavedMesh) {
    let renumbered = keep_used(&mut saved.nodes, saved.cells.iter().flat_map(RawCell::nodes));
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
            "rotate it into the x-y plane, with y pointing up, and export it again; if it is a face of a solid, save \
             the volume cells too (in Gmsh, add a `Physical Volume`)",
        ))
    } else {
        let [low, high] = range(2).map(|z| z as f32);
        Err(MeshError::new(
            format!(
                "the mesh has only surface cells, and is not flat: they reach from z = {low} to z = {high}"
            ),
            "shells and membranes are not analysed. For a solid, mesh the volume (`gmsh -3`, with a \
             `Physical Volume`); for a section, mesh it in the x-y plane",
        ))
    }
}

fn add_skins(raw: &mut RawMesh, edges: &EdgeTable) {
    for group in raw.groups.values_mut() {
        let cells = std::mem::take(&mut group.skin).into_iter().map(|cell| &raw.cells[cell as usize]);
        let sides = cells.flat_map(|cell| (0..cell.sides()).map(|side| cell.ends(side)));
        group.edges.extend(sides.filter(|&ends| edges.between(ends).len() == 1));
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
    let cure = "make it part of the meshed surface (in Gmsh, embed it with `In Surface`)";
    left_out(emptied, shortened, "points or lines", cure)
}

/// The warnings for groups that have lost all that they held, and for those that have lost some `things`.
pub fn left_out(emptied: Vec<String>, shortened: Vec<String>, things: &str, cure: &str) -> Vec<String> {
    let all = "these groups hold nothing that is part of a cell".to_owned();
    let some = format!("some {things} of these groups are not part of a cell");
    [(emptied, all), (shortened, some)]
        .into_iter()
        .filter(|(names, _)| !names.is_empty())
        .map(|(names, what)| format!("{what}, and are left out: {}. To use one, {cure}", listed(&names)))
        .collect()
}
