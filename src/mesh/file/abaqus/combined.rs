//! Surfaces, and those that `COMBINE` makes of others.

use super::deck::Combination;
use super::sets::Item;
use crate::mesh::RawCell;
use crate::mesh::file::MeshError;
use crate::mesh::file::saved::SavedMesh;
use crate::mesh::file::solid::Volume;
use crate::mesh::raw::{Ring, distinct, undirected};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Surface {
    pub nodes: Vec<u32>,
    pub edges: Vec<[u32; 2]>,
    /// Cells whose free sides belong to it.
    pub skin: Vec<u32>,
    pub faces: Vec<Ring>,
    /// Volume cells whose free faces belong to it.
    pub volume_skin: Vec<u32>,
}

impl Surface {
    /// Adds one side of an element, or all that are free. Sides are counted as it was saved, before any is turned.
    pub fn add(&mut self, item: Item, side: Option<usize>, saved: &SavedMesh) -> Result<(), MeshError> {
        match (item, side) {
            (Item::Cell(index), Some(side)) => {
                let cell = &saved.cells[index as usize];
                let shape = if cell.sides() == 3 { "triangle" } else { "quadrilateral" };
                check_side(saved.cell_numbers[index as usize], shape, side, cell.sides())?;
                self.edges.push(cell.ends(side));
            }
            (Item::Volume(index), Some(side)) => {
                let cell = &saved.volumes[index as usize];
                check_side(
                    saved.volume_numbers[index as usize],
                    cell.shape.name(),
                    side,
                    cell.shape.faces().len(),
                )?;
                self.faces.extend(cell.face(side, &saved.nodes));
            }
            (Item::Cell(cell), None) => self.skin.push(cell),
            (Item::Volume(cell), None) => self.volume_skin.push(cell),
            (Item::Line(ends), _) => self.edges.push(ends),
            (Item::Unused, _) => {}
        }
        Ok(())
    }

    /// What it costs to combine it, in members looked at.
    pub fn effort(&self, saved: &SavedMesh) -> usize {
        let search = |skin: &[u32], cells: usize| if skin.is_empty() { 0 } else { skin.len() + cells };
        1 + self.nodes.len()
            + self.edges.len()
            + self.faces.len()
            + search(&self.skin, saved.cells.len())
            + search(&self.volume_skin, saved.volumes.len())
    }

    pub fn extend(&mut self, combination: Combination, operands: Operands) {
        self.nodes.extend(combine(combination, operands.nodes));
        self.edges.extend(combine(combination, operands.edges));
        self.faces.extend(combine(combination, operands.faces));
    }
}

fn check_side(number: u64, shape: &str, side: usize, sides: usize) -> Result<(), MeshError> {
    if side >= sides {
        let problem = format!("element {number} is a {shape}, and has no face `S{}`", side + 1);
        return Err(MeshError::new(problem, format!("name one of S1 to S{sides}")));
    }
    Ok(())
}

/// The sides of the cells `skin` that no other cell has. A cell may have been saved twice, so it is known by its nodes.
fn free_sides<Cell, Side: Ord, Sides: Iterator<Item = Side>>(
    skin: &[u32],
    cells: &[Cell],
    sides: impl Fn(&Cell) -> Sides,
    nodes: impl Fn(&Cell) -> Vec<u32>,
) -> BTreeSet<Side> {
    let mut owners: BTreeMap<Side, BTreeSet<Vec<u32>>> =
        skin.iter().flat_map(|&cell| sides(&cells[cell as usize])).map(|side| (side, [].into())).collect();
    for cell in cells.iter().take_while(|_| !skin.is_empty()) {
        for side in sides(cell) {
            owners.entry(side).and_modify(|owners| owners.extend([distinct(nodes(cell))]));
        }
    }
    owners.into_iter().filter(|(_, owners)| owners.len() == 1).map(|(side, _)| side).collect()
}

/// The surfaces to combine, in their order.
#[derive(Default)]
pub struct Operands {
    nodes: Vec<BTreeSet<u32>>,
    edges: Vec<BTreeSet<[u32; 2]>>,
    faces: Vec<BTreeSet<Ring>>,
}

impl Operands {
    pub fn push(&mut self, surface: &Surface, saved: &SavedMesh) {
        self.nodes.push(surface.nodes.iter().copied().collect());
        let mut edges = BTreeSet::from_iter(surface.edges.iter().copied().map(undirected));
        let mut faces = BTreeSet::from_iter(surface.faces.iter().copied());
        if saved.is_solid() {
            let free = free_sides(&surface.volume_skin, &saved.volumes, Volume::rings, |cell| {
                cell.nodes().collect()
            });
            for cell in surface.volume_skin.iter().map(|&cell| &saved.volumes[cell as usize]) {
                let all = (0..cell.shape.faces().len()).filter_map(|side| cell.face(side, &saved.nodes));
                faces.extend(all.filter(|ring| free.contains(&ring.undirected())));
            }
            faces.extend(surface.skin.iter().filter_map(|&cell| saved.cells[cell as usize].ring()));
        } else {
            let sides = |&cell: &RawCell| (0..cell.sides()).map(move |side| undirected(cell.ends(side)));
            edges.extend(free_sides(&surface.skin, &saved.cells, sides, |cell| cell.nodes().collect()));
        }
        self.edges.push(edges);
        self.faces.push(faces);
    }
}

fn combine<T: Ord + Copy>(combination: Combination, sets: Vec<BTreeSet<T>>) -> BTreeSet<T> {
    let step = |mut all: BTreeSet<T>, next: BTreeSet<T>| {
        match combination {
            Combination::Union => all.extend(next),
            Combination::Intersection => all.retain(|member| next.contains(member)),
            Combination::Difference => next.iter().for_each(|member| _ = all.remove(member)),
        }
        all
    };
    sets.into_iter().reduce(step).unwrap_or_default()
}
