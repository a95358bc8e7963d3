//! Gmsh's element types, and its order of mid-side nodes.

use crate::mesh::Shape;
use crate::mesh::file::MeshError;

/// Of a brick with nodes at the centres of its faces and its own.
pub const MOST_SAVED_NODES: usize = 27;

#[derive(Clone, Copy)]
pub struct ElementType {
    pub dimension: u8,
    pub nodes: usize,
}

impl ElementType {
    pub fn numbered(number: i64) -> Result<Self, MeshError> {
        let (dimension, nodes) = match number {
            15 => (0, 1),
            1 => (1, 2),
            8 => (1, 3),
            2 => (2, 3),
            3 => (2, 4),
            9 => (2, 6),
            16 => (2, 8),
            10 => (2, 9),
            4 => (3, 4),
            11 => (3, 10),
            6 => (3, 6),
            18 => (3, 15),
            13 => (3, 18),
            5 => (3, 8),
            17 => (3, 20),
            12 => (3, 27),
            7 | 14 | 19 => return Err(MeshError::pyramids()),
            _ => {
                return Err(MeshError::new(
                    format!("elements of type {number} are not read, only those of first and second order"),
                    "set `Mesh.ElementOrder` to 1 or 2, and mesh again",
                ));
            }
        };
        Ok(Self { dimension, nodes })
    }
}

/// Puts the nodes of a volume element in the order of its shape, and gives that.
pub fn reorder(nodes: &mut [u32]) -> Shape {
    // Where Gmsh has the middle of each of our edges.
    let (shape, middles): (_, &[usize]) = match nodes.len() {
        4 | 10 => (Shape::Tetrahedron, &[4, 5, 6, 7, 9, 8]),
        6 | 15 | 18 => (Shape::Wedge, &[6, 9, 7, 12, 14, 13, 8, 10, 11]),
        _ => (Shape::Brick, &[8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
    };
    let mut saved = [0; MOST_SAVED_NODES];
    saved[..nodes.len()].copy_from_slice(nodes);
    nodes[shape.corners()..].iter_mut().zip(middles).for_each(|(node, &from)| *node = saved[from]);
    shape
}
