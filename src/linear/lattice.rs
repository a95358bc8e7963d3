//! Unrolls a mesh of bricks onto a lattice of cubes, in which a curved layer of cells is a plane.

use crate::mesh::geometry::{AXES, add, scale, sub};
use crate::mesh::{Face, Mesh, Shape, Topology, Vector};
use std::collections::VecDeque;

/// Where a brick lies in the lattice, whose cubes are 2 wide, and where its natural axes point.
#[derive(Clone, Copy)]
struct Cube {
    centre: Vector,
    axes: [Vector; 3],
}

impl Cube {
    fn offset(&self, corner: usize) -> Vector {
        let natural = Shape::Brick.natural(corner);
        (0..3).fold([0.0; 3], |sum, k| add(sum, scale(self.axes[k], natural[k])))
    }

    /// That of the `other` cell on this `face`.
    fn neighbour(&self, mesh: &Mesh, face: Face, other: u32) -> Self {
        let corners = &Shape::Brick.faces()[face.side as usize][..4];
        let step = corners.iter().fold([0.0; 3], |sum, &corner| add(sum, scale(self.offset(corner), 0.5)));
        let mut axes = [[0.0; 3]; 3];
        for &corner in corners {
            let node = mesh.cells[face.cell as usize][corner];
            let Some(there) = mesh.cells[other as usize].iter().position(|&it| it == node) else { continue };
            // The natural coordinates are orthogonal on the corners of a face.
            let (natural, offset) = (Shape::Brick.natural(there), sub(self.offset(corner), step));
            (0..3).for_each(|k| axes[k] = add(axes[k], scale(offset, 0.25 * natural[k])));
        }
        Self { centre: add(self.centre, step), axes }
    }
}

/// The centre of each cell's cube; none if a cell is no brick. Around an irregular edge, cubes may coincide.
pub fn unroll(mesh: &Mesh, topology: &Topology) -> Option<Vec<Vector>> {
    let cells = 0..mesh.cells.len() as u32;
    if cells.clone().any(|cell| mesh.cells.shape(cell) != Shape::Brick) {
        return None;
    }
    let (mut centres, mut queue, mut furthest) = (vec![None; cells.len()], VecDeque::new(), 0.0f64);
    for first in cells {
        if centres[first as usize].is_none() {
            // Bodies that do not touch are set apart. None reaches back further than its cells are many.
            let centre = [furthest + f64::from(first.min(1)) * 2.0 * mesh.cells.len() as f64, 0.0, 0.0];
            centres[first as usize] = Some(centre);
            queue.push_back((first, Cube { centre, axes: AXES }));
        }
        while let Some((cell, cube)) = queue.pop_front() {
            furthest = furthest.max(cube.centre[0]);
            for face in (0..6).map(|side| Face { cell, side }) {
                let Some(other) = topology.across(face).filter(|it| centres[it.cell as usize].is_none())
                else {
                    continue;
                };
                let next = cube.neighbour(mesh, face, other.cell);
                centres[other.cell as usize] = Some(next.centre);
                queue.push_back((other.cell, next));
            }
        }
    }
    centres.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bent_block_of_turned_bricks_unrolls_into_its_own_grid() {
        let bent = |[x, y, z]: Vector| [(2.0 + y) * (3.0 * x).sin(), (2.0 + y) * (3.0 * x).cos(), z + x * x];
        let plain = Mesh::block([7, 3, 4], |_| Shape::Brick, bent);
        let mut mesh = Mesh { nodes: plain.nodes.clone(), ..Mesh::default() };
        for (cell, nodes) in plain.cells.iter().enumerate() {
            let turned = |local: usize| {
                let mut natural = Shape::Brick.natural(local);
                natural.rotate_left(cell % 3);
                nodes[(0..20).find(|&other| Shape::Brick.natural(other) == natural).unwrap()]
            };
            mesh.cells.push((0..20).map(turned));
        }
        let expected = (0..84).map(|cell| [cell % 7, cell / 7 % 3, cell / 21].map(|it| 2.0 * f64::from(it)));
        assert_eq!(unroll(&mesh, &Topology::new(&mesh)).unwrap(), Vec::from_iter(expected));
    }
}
