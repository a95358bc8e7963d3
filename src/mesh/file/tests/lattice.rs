//! Solids of unit cubes, written as Abaqus input.

use crate::mesh::Vector;

/// Nodes along each axis.
const ROW: usize = 4;

/// Ways to fill a cube, by the corners of its brick.
pub type Filling = &'static [&'static [usize]];
pub const BRICK: Filling = &[&[0, 1, 2, 3, 4, 5, 6, 7]];
pub const WEDGES: Filling = &[&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]];
pub const TETRAHEDRA: Filling =
    &[&[0, 1, 2, 6], &[0, 2, 3, 6], &[0, 3, 7, 6], &[0, 7, 4, 6], &[0, 4, 5, 6], &[0, 5, 1, 6]];

/// Cells on the whole-number points from 0 to 3. Nodes count from 0, and in the file from 1.
#[derive(Clone)]
pub struct Lattice {
    pub nodes: Vec<Vector>,
    pub cells: Vec<Vec<usize>>,
}

pub fn node([x, y, z]: [usize; 3]) -> usize {
    x + ROW * (y + ROW * z)
}

impl Lattice {
    /// The box from the origin with this many cubes along each axis.
    pub fn new(filling: Filling, [columns, rows, layers]: [usize; 3]) -> Self {
        let nodes = (0..ROW.pow(3)).map(|node| [1, ROW, ROW * ROW].map(|step| (node / step % ROW) as f64));
        let cubes =
            (0..columns * rows * layers).map(|it| [it % columns, it / columns % rows, it / columns / rows]);
        cubes.fold(Self { nodes: nodes.collect(), cells: Vec::new() }, |all, cube| all.with(filling, cube))
    }

    pub fn with(mut self, filling: Filling, [x, y, z]: [usize; 3]) -> Self {
        let corners =
            [z, z + 1].map(|z| [[x, y, z], [x + 1, y, z], [x + 1, y + 1, z], [x, y + 1, z]].map(node));
        let cell = |locals: &&[usize]| locals.iter().map(|&local| corners.as_flattened()[local]).collect();
        self.cells.extend(filling.iter().map(cell));
        self
    }

    pub fn moved(mut self, place: impl Fn(Vector) -> Vector) -> Self {
        self.nodes.iter_mut().for_each(|node| *node = place(*node));
        self
    }

    /// Gives one cell nodes of its own, where `place` says.
    pub fn parted(mut self, cell: usize, place: impl Fn(Vector) -> Option<Vector>) -> Self {
        for node in &mut self.cells[cell] {
            if let Some(place) = place(self.nodes[*node]) {
                *node = self.nodes.len();
                self.nodes.push(place);
            }
        }
        self
    }

    pub fn node_set(&self, name: &str, holds: impl Fn(Vector) -> bool) -> String {
        let members = self.used_nodes().filter(|&(_, place)| holds(place));
        format!("*NSET, NSET={name}\n{}", String::from_iter(members.map(|(number, _)| format!("{number}\n"))))
    }

    fn used_nodes(&self) -> impl Iterator<Item = (usize, Vector)> {
        (1..)
            .zip(self.nodes.iter().copied())
            .filter(|(number, _)| self.cells.iter().any(|it| it.contains(&(number - 1))))
    }

    /// It ends with its last element.
    pub fn text(&self) -> String {
        let mut text = "*NODE\n".to_owned();
        text.extend(self.used_nodes().map(|(number, [x, y, z])| format!("{number}, {x}, {y}, {z}\n")));
        for (cell, number) in self.cells.iter().zip(1..) {
            let nodes = String::from_iter(cell.iter().map(|node| format!(", {}", node + 1)));
            text += &format!("*ELEMENT, TYPE=C3D{}, ELSET=All\n{number}{nodes}\n", cell.len());
        }
        text
    }

    pub fn closed(&self) -> String {
        self.text() + "*END\n"
    }
}
