//! Small solids for tests.

use super::geometry::lerp;
use super::{Mesh, Shape, Vector};
use std::collections::BTreeMap;

impl Mesh {
    /// A grid on the unit cube, with its corners moved by `place` and straight edges between them. `shape` tells what
    /// each row along x is made of. Tetrahedra do not mix with the others.
    pub fn block(
        counts: [usize; 3],
        shape: impl Fn(usize) -> Shape,
        place: impl Fn(Vector) -> Vector,
    ) -> Self {
        let (mut mesh, mut numbers) = (Self::default(), BTreeMap::new());
        for index in 0..counts.iter().product() {
            let low = [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]];
            // Corners of the cube, as bits for x, y and z.
            let cells: &[&[usize]] = match shape(low[1]) {
                Shape::Brick => &[&[0, 1, 3, 2, 4, 5, 7, 6]],
                Shape::Wedge => &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]],
                _ => &[
                    &[0, 1, 3, 7],
                    &[0, 3, 2, 7],
                    &[0, 2, 6, 7],
                    &[0, 6, 4, 7],
                    &[0, 4, 5, 7],
                    &[0, 5, 1, 7],
                ],
            };
            for bits in cells {
                let corners = (0..bits.len()).map(|corner| [corner; 2]);
                let node = |ends: [usize; 2]| {
                    let mut ends = ends.map(|end| [0, 1, 2].map(|axis| low[axis] + (bits[end] >> axis & 1)));
                    ends.sort_unstable();
                    *numbers.entry(ends).or_insert_with(|| {
                        let [from, to] =
                            ends.map(|at| place([0, 1, 2].map(|axis| at[axis] as f64 / counts[axis] as f64)));
                        mesh.nodes.push(lerp(from, to, 0.5));
                        mesh.nodes.len() as u32 - 1
                    })
                };
                mesh.cells.push(corners.chain(shape(low[1]).edges().iter().copied()).map(node));
            }
        }
        mesh
    }
}
