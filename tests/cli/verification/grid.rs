//! Small mapped meshes as Gmsh files, whose cells can be given any shape and order.

use super::Point;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Quadrilaterals,
    /// Eight nodes, all placed by the map.
    Curved,
    Triangles,
}

#[derive(Clone, Debug)]
pub struct Grid {
    pub nodes: Vec<Point>,
    pub cells: Vec<Vec<usize>>,
}

impl Grid {
    /// The image of the unit square under `place`.
    pub fn mapped([columns, rows]: [usize; 2], shape: Shape, place: impl Fn(Point) -> Point) -> Self {
        let pieces: &[&[[usize; 2]]] = match shape {
            Shape::Quadrilaterals => &[&[[0, 0], [2, 0], [2, 2], [0, 2]]],
            Shape::Curved => &[&[[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1]]],
            Shape::Triangles => &[&[[0, 0], [2, 0], [2, 2]], &[[0, 0], [2, 2], [0, 2]]],
        };
        let (mut nodes, mut cells, mut numbers) = (Vec::new(), Vec::new(), BTreeMap::new());
        for index in 0..columns * rows {
            let mut node = |[across, up]: &[usize; 2]| {
                let (i, j) = (2 * (index % columns) + across, 2 * (index / columns) + up);
                *numbers.entry((i, j)).or_insert_with(|| {
                    nodes.push(place([0.5 * i as f64 / columns as f64, 0.5 * j as f64 / rows as f64]));
                    nodes.len() - 1
                })
            };
            cells.extend(pieces.iter().map(|piece| piece.iter().map(&mut node).collect()));
        }
        Self { nodes, cells }
    }

    /// A rectangle from the origin. Nodes stray by up to `disorder` of a cell, and stay on their side.
    pub fn rectangle(size: Point, counts: [usize; 2], shape: Shape, disorder: f64) -> Self {
        Self::mapped(counts, shape, |at| {
            [0, 1].map(|axis| {
                let noise = ((917.0 + 331.0 * axis as f64) * at[0] + 613.0 * at[1] + 1.0).sin();
                let stray = if at[axis] == 0.0 || at[axis] == 1.0 { 0.0 } else { disorder * noise };
                size[axis] * (at[axis] + stray / counts[axis] as f64)
            })
        })
    }

    pub fn gmsh(&self) -> String {
        let node = |(index, [x, y]): (usize, &Point)| format!("{} {x} {y} 0\n", index + 1);
        let cell = |(index, nodes): (usize, &Vec<usize>)| {
            let kind = match nodes.len() {
                3 => 2,
                4 => 3,
                _ => 16,
            };
            let numbers: Vec<_> = nodes.iter().map(|node| (node + 1).to_string()).collect();
            format!("{} {kind} 2 0 1 {}\n", index + 1, numbers.join(" "))
        };
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
            self.nodes.len(),
            self.nodes.iter().enumerate().map(node).collect::<String>(),
            self.cells.len(),
            self.cells.iter().enumerate().map(cell).collect::<String>(),
        )
    }
}
