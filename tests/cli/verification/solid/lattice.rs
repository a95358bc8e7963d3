//! Small mapped solid meshes, as decks that CalculiX reads too.

use std::collections::BTreeMap;

pub type Vector = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Bricks,
    Wedges,
    Tetrahedra,
}

pub const SHAPES: [Shape; 3] = [Shape::Bricks, Shape::Wedges, Shape::Tetrahedra];

const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

impl Shape {
    /// The cells that fill a box, by its corners.
    fn pieces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Bricks => &[&[0, 1, 2, 3, 4, 5, 6, 7]],
            Self::Wedges => &[&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]],
            Self::Tetrahedra => {
                &[&[0, 1, 2, 6], &[0, 2, 3, 6], &[0, 3, 7, 6], &[0, 7, 4, 6], &[0, 4, 5, 6], &[0, 5, 1, 6]]
            }
        }
    }

    /// The two ends of each edge, in Abaqus's order.
    fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Bricks => {
                [0, 1, 1, 2, 2, 3, 3, 0, 4, 5, 5, 6, 6, 7, 7, 4, 0, 4, 1, 5, 2, 6, 3, 7].as_chunks().0
            }
            Self::Wedges => [0, 1, 1, 2, 2, 0, 3, 4, 4, 5, 5, 3, 0, 3, 1, 4, 2, 5].as_chunks().0,
            Self::Tetrahedra => [0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3].as_chunks().0,
        }
    }
}

/// Quadratic cells, with sets of nodes. The sides are `x0`, `x1`, `y0`, `y1`, `z0` and `z1`.
#[derive(Clone, Debug)]
pub struct Lattice {
    pub nodes: Vec<Vector>,
    shape: Shape,
    cells: Vec<Vec<usize>>,
    sets: Vec<(String, Vec<usize>)>,
}

/// The planes that divide a length into equal cells.
pub fn even(length: f64, cells: usize) -> Vec<f64> {
    (0..=cells).map(|index| length * index as f64 / cells as f64).collect()
}

impl Lattice {
    /// Fills the boxes between these planes.
    pub fn new(planes: [&[f64]; 3], shape: Shape) -> Self {
        Self::without(planes, shape, |_| false)
    }

    /// Leaves out the boxes whose lowest corner passes the test.
    pub fn without(planes: [&[f64]; 3], shape: Shape, is_void: impl Fn(Vector) -> bool) -> Self {
        let place = |steps: [usize; 3]| [0, 1, 2].map(|axis| planes[axis][steps[axis]]);
        let [across, along, up] = planes.map(|planes| planes.len() - 1);
        let boxes = (0..across * along * up).map(|k| [k % across, k / across % along, k / across / along]);
        let (mut nodes, mut cells, mut numbers) = (Vec::new(), Vec::new(), BTreeMap::new());
        for first in boxes.filter(|&first| !is_void(place(first))) {
            for piece in shape.pieces() {
                let corners = (0..piece.len()).map(|corner| [corner; 2]);
                let cell = corners.chain(shape.edges().iter().copied()).map(|ends| {
                    let [a, b] =
                        ends.map(|end| [0, 1, 2].map(|axis| first[axis] + CORNERS[piece[end]][axis]));
                    *numbers.entry((a.min(b), a.max(b))).or_insert_with(|| {
                        nodes.push(halfway(place(a), place(b)));
                        nodes.len() - 1
                    })
                });
                cells.push(cell.collect());
            }
        }
        let mut lattice = Self { nodes, shape, cells, sets: Vec::new() };
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            for (side, plane) in [planes[axis][0], *planes[axis].last().unwrap()].into_iter().enumerate() {
                lattice = lattice.with_set(&format!("{name}{side}"), |at| at[axis] == plane);
            }
        }
        lattice
    }

    /// A box from the origin. Its corners stray by up to a fifth of a cell, and stay on their side.
    pub fn disordered(size: Vector, counts: [usize; 3], shape: Shape) -> Self {
        let [x, y, z] = [0, 1, 2].map(|axis| even(size[axis], counts[axis]));
        let strayed = |at: Vector| {
            [0, 1, 2].map(|axis| {
                let noise =
                    ((9.17 + 3.31 * axis as f64) * at[0] + 6.13 * at[1] + 4.57 * at[2] + axis as f64).sin();
                let is_inside = at[axis] > 0.0 && at[axis] < size[axis];
                at[axis] + if is_inside { 0.2 * noise * size[axis] / counts[axis] as f64 } else { 0.0 }
            })
        };
        Self::new([&x, &y, &z], shape).mapped(strayed).straightened()
    }

    pub fn with_set(mut self, name: &str, holds: impl Fn(Vector) -> bool) -> Self {
        self.sets
            .push((name.into(), (0..self.nodes.len()).filter(|&node| holds(self.nodes[node])).collect()));
        self
    }

    /// Moves every node, so that edges curve.
    pub fn mapped(mut self, place: impl Fn(Vector) -> Vector) -> Self {
        self.nodes.iter_mut().for_each(|node| *node = place(*node));
        self
    }

    pub fn straightened(mut self) -> Self {
        for cell in &self.cells {
            for (&middle, &[a, b]) in cell.iter().rev().zip(self.shape.edges().iter().rev()) {
                self.nodes[middle] = halfway(self.nodes[cell[a]], self.nodes[cell[b]]);
            }
        }
        self
    }

    /// All nodes are the set `nodes`, and all cells the set `body`.
    pub fn deck(&self) -> String {
        let mut lines = vec!["*NODE, NSET=nodes".to_string()];
        // CalculiX reads twenty characters of a number, and sixteen numbers of a line.
        lines.extend(
            (1..).zip(&self.nodes).map(|(k, [x, y, z])| format!("{k}, {x:.13e}, {y:.13e}, {z:.13e}")),
        );
        lines.push(format!("*ELEMENT, TYPE=C3D{}, ELSET=body", self.cells[0].len()));
        for (index, cell) in self.cells.iter().enumerate() {
            let numbers = Vec::from_iter([&index].into_iter().chain(cell).map(|k| (k + 1).to_string()));
            lines.push(Vec::from_iter(numbers.chunks(16).map(|line| line.join(", "))).join(",\n"));
        }
        for (name, nodes) in &self.sets {
            lines.push(format!("*NSET, NSET={name}"));
            lines.extend(nodes.iter().map(|node| (node + 1).to_string()));
        }
        lines.join("\n") + "\n"
    }
}

fn halfway(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| 0.5 * (a[axis] + b[axis]))
}
