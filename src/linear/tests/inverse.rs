//! `System` and `Inverse` against Gaussian elimination of the same matrix.

use super::{body, fixed_bottom, noise, strip, system};
use crate::element::pair;
use crate::kernels::Bulk;
use crate::law::tests::{largest_gap, peak};
use crate::linear::{Correction, Forces, Frame, LinearError, Unknowns};
use crate::mesh::geometry::{AXES, add, dot, scale};
use crate::mesh::{Mesh, NodalVector, Shape, Vector};
use faer::Mat;
use faer::prelude::Solve;

/// Each unknown that moves the node, with its axis.
fn terms(unknowns: &Unknowns, node: u32) -> impl Iterator<Item = (usize, Vector)> {
    unknowns.frame(node).terms().map(|(block, part, axis)| (unknowns.size * block as usize + part, axis))
}

/// Every node's displacement under each set of forces.
fn dense_fields(
    bulk: &Bulk,
    unknowns: &Unknowns,
    corrections: &[Correction],
    forces: &[NodalVector],
) -> Vec<Vec<Vector>> {
    let (d, size) = (unknowns.size, unknowns.size * unknowns.blocks);
    let mut matrix = Mat::<f64>::zeros(size, size);
    let cells = (0..bulk.mesh.cells.len() as u32).map(|cell| (cell, bulk.element(cell).stiffness()));
    for (cell, blocks) in cells.chain(corrections.iter().cloned()) {
        let nodes = &bulk.mesh.cells[cell as usize];
        for (a, b) in (0..nodes.len().pow(2)).map(|index| (index / nodes.len(), index % nodes.len())) {
            let entry = |i: usize, j: usize| {
                blocks[d * d * pair(a.max(b), a.min(b)) + if a >= b { d * i + j } else { d * j + i }]
            };
            let rows: [Vector; 3] =
                [0, 1, 2].map(|i| [0, 1, 2].map(|j| if i.max(j) < d { entry(i, j) } else { 0.0 }));
            for (row, left) in terms(unknowns, nodes[a]) {
                for (column, right) in terms(unknowns, nodes[b]) {
                    matrix[(row, column)] += dot(left, rows.map(|entries| dot(entries, right)));
                }
            }
        }
    }
    let unused: Vec<usize> = (0..size).filter(|&index| matrix[(index, index)] == 0.0).collect();
    unused.into_iter().for_each(|index| matrix[(index, index)] = 1.0);

    let mut sides = Mat::<f64>::zeros(size, forces.len());
    for (column, forces) in forces.iter().enumerate() {
        for &(node, force) in forces {
            terms(unknowns, node).for_each(|(row, axis)| sides[(row, column)] += dot(axis, force));
        }
    }
    let solved = matrix.partial_piv_lu().solve(&sides);
    let moved = |node, column| {
        terms(unknowns, node).fold([0.0; 3], |sum, (row, axis)| add(sum, scale(axis, solved[(row, column)])))
    };
    (0..forces.len())
        .map(|column| (0..unknowns.nodes() as u32).map(|node| moved(node, column)).collect())
        .collect()
}

/// A fixed bottom; with `is_mixed`, also skew rollers, two rigid places, and a node that belongs to both.
fn restraints(bulk: &Bulk, is_mixed: bool) -> Unknowns {
    let (nodes, mut frames) = (bulk.mesh.nodes.len(), fixed_bottom(&bulk.mesh));
    let size = bulk.mesh.dimension();
    if !is_mixed {
        return Unknowns::new(size, nodes, 0, frames);
    }
    let [first, second] = [0, 1].map(|place| Some(((nodes + place) as u32, 0)));
    let free = (0..).zip(&bulk.mesh.nodes).filter(|(_, [_, y, _])| *y > 0.0).map(|(node, _)| node);
    for (turn, node) in free.step_by(nodes / 20 + 1).enumerate() {
        let (axes, unknowns) = match turn % 4 {
            0 => ([[1.0, 0.0], [0.0, 1.0]], [first, Some((node, 1))]),
            1 => ([[0.6, 0.8], [-0.8, 0.6]], [None, Some((node, 1))]),
            2 => ([[0.0, 1.0], [-1.0, 0.0]], [second, Some((node, 1))]),
            _ => ([[1.0, -0.75], [0.0, 1.25]], [first, second]),
        };
        let ([x, y], [a, b]) = (axes.map(crate::mesh::geometry::in_space), unknowns);
        frames.push(Frame {
            node,
            axes: [x, y, AXES[2]],
            unknowns: [a, b, (size == 3).then_some((node, 2))],
        });
    }
    Unknowns::new(size, nodes, 2, frames)
}

/// Forces on all nodes, on none, and on a few with one named twice.
fn force_sets(nodes: usize) -> Vec<NodalVector> {
    let force = |node: usize| {
        ((node % nodes) as u32, [1e3 * noise(node), 1e3 * noise(node + 1), 1e3 * noise(node + 2)])
    };
    let few = (1..12).map(|set| [37 * set, 37 * set + nodes, 91 * set].map(force).into());
    [(0..nodes).map(force).collect(), Vec::new()].into_iter().chain(few).collect()
}

#[track_caller]
fn assert_matches_dense(bulk: &std::sync::Arc<Bulk>, corrections: impl Fn(&Bulk) -> Vec<Correction>) {
    let (nodes, corrections) = (bulk.mesh.nodes.len(), corrections(bulk));
    for is_mixed in [false, true] {
        let (unknowns, forces) = (restraints(bulk, is_mixed), force_sets(nodes));
        let expected = dense_fields(bulk, &unknowns, &corrections, &forces);
        let tolerance = |set: usize| 1e-8 * peak(expected[set].as_flattened());
        let system = system(bulk, &unknowns);
        let inverse = system.factor(&corrections).unwrap();
        for set in 0..forces.len() {
            let field = inverse.field(&Forces::new(&system.part, &forces[set])).unwrap();
            assert!(largest_gap(field.own().as_flattened(), expected[set].as_flattened()) <= tolerance(set));
        }

        let last = nodes as u32 - 1;
        let restrained = unknowns.frames.iter().map(|frame| frame.node).collect();
        for wanted in
            [vec![], vec![last], vec![last / 2, 3, last / 2, last], restrained, (0..=last).rev().collect()]
        {
            for sets in [0..1, 1..2, 2..3, 2..4, 0..4, 3..7, 1..6, 0..forces.len()] {
                let solution = inverse.solve(&forces[sets.clone()], &wanted).unwrap();
                for (column, set) in sets.enumerate() {
                    for (index, &node) in wanted.iter().enumerate() {
                        let gap = largest_gap(&solution.at(index, column), &expected[set][node as usize]);
                        assert!(gap <= tolerance(set), "node {node} under forces {set} is off by {gap}");
                    }
                }
            }
        }
    }
}

#[test]
fn whole_and_sparse_solves_match_a_dense_solve() {
    for (columns, rows) in [(2, 2), (3, 3), (40, 2), (19, 13)] {
        assert_matches_dense(&strip(columns, rows), |_| Vec::new());
    }
    for shapes in [[Shape::Tetrahedron; 2], [Shape::Brick, Shape::Wedge]] {
        let mesh = Mesh::block(
            [5, 3, 2],
            |row| shapes[row % 2],
            |[x, y, z]| [0.05 * x + 0.01 * y * z, 0.03 * y, 0.02 * z],
        );
        assert_matches_dense(&body(mesh), |_| Vec::new());
    }
}

/// A correction of −3 times a cell's own stiffness leaves the matrix indefinite, as softening does.
#[test]
fn corrections_match_a_dense_solve_even_where_the_matrix_is_indefinite() {
    assert_matches_dense(&strip(12, 9), |bulk| {
        let scaled = |(cell, factor): (u32, f64)| {
            (cell, bulk.element(cell).stiffness().iter().map(|entry| factor * entry).collect())
        };
        [(77, -0.5), (0, -0.9), (50, -3.1), (77, -0.25), (107, 2.0)].map(scaled).into()
    });
}

#[test]
fn a_body_that_is_free_to_move_is_singular() {
    let bulk = strip(6, 4);
    let mut rollers = fixed_bottom(&bulk.mesh);
    rollers.iter_mut().for_each(|frame| frame.unknowns[0] = Some((frame.node, 0)));
    for frames in [Vec::new(), rollers] {
        let outcome = system(&bulk, &Unknowns::new(2, bulk.mesh.nodes.len(), 0, frames)).factor(&[]);
        assert!(matches!(outcome, Err(LinearError::Singular(_))));
    }
}
