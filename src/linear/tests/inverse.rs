//! `System` and `Inverse` against Gaussian elimination of the same matrix.

use super::{X_AND_Y, fixed_bottom, noise, strip, system};
use crate::element::quad8::pair;
use crate::kernels::Bulk;
use crate::law::tests::{largest_gap, peak};
use crate::linear::{Correction, Frame, LinearError, Unknowns};
use crate::mesh::geometry::{add, dot, scale};
use crate::mesh::{NodalVector, Point};
use faer::Mat;
use faer::prelude::Solve;

/// Each unknown that moves the node, with its axis.
fn terms(unknowns: &Unknowns, node: u32) -> impl Iterator<Item = (usize, Point)> {
    let Frame { axes, unknowns, .. } = unknowns.frame(node);
    unknowns.into_iter().zip(axes).filter_map(|(index, axis)| Some((index? as usize, axis)))
}

/// Every node's displacement under each set of forces.
fn dense_fields(
    bulk: &Bulk,
    unknowns: &Unknowns,
    corrections: &[Correction],
    forces: &[NodalVector],
) -> Vec<Vec<Point>> {
    let size = 2 * unknowns.blocks;
    let mut matrix = Mat::<f64>::zeros(size, size);
    let cells = (0..bulk.mesh.cells.len() as u32).map(|cell| (cell, bulk.cell(cell).stiffness()));
    for (cell, blocks) in cells.chain(corrections.iter().copied()) {
        let nodes = bulk.mesh.cells[cell as usize];
        for (a, b) in (0..64).map(|index| (index / 8, index % 8)) {
            let [xx, xy, yx, yy] = blocks[pair(a.max(b), a.min(b))];
            let rows = if a >= b { [[xx, xy], [yx, yy]] } else { [[xx, yx], [xy, yy]] };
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
        terms(unknowns, node).fold([0.0; 2], |sum, (row, axis)| add(sum, scale(axis, solved[(row, column)])))
    };
    (0..forces.len())
        .map(|column| (0..unknowns.nodes() as u32).map(|node| moved(node, column)).collect())
        .collect()
}

/// A fixed bottom; with `is_mixed`, also skew rollers, two rigid places, and a node that belongs to both.
fn restraints(bulk: &Bulk, is_mixed: bool) -> Unknowns {
    let (nodes, mut frames) = (bulk.mesh.nodes.len(), fixed_bottom(&bulk.mesh));
    if !is_mixed {
        return Unknowns::new(nodes, 0, frames);
    }
    let [first, second] = [0, 1].map(|place| Some(2 * (nodes + place) as u32));
    let free = (0..).zip(&bulk.mesh.nodes).filter(|(_, [_, y])| *y > 0.0).map(|(node, _)| node);
    for (turn, node) in free.step_by(nodes / 20 + 1).enumerate() {
        let (axes, unknowns) = match turn % 4 {
            0 => (X_AND_Y, [first, Some(2 * node + 1)]),
            1 => ([[0.6, 0.8], [-0.8, 0.6]], [None, Some(2 * node + 1)]),
            2 => ([[0.0, 1.0], [-1.0, 0.0]], [second, Some(2 * node + 1)]),
            _ => ([[1.0, -0.75], [0.0, 1.25]], [first, second]),
        };
        frames.push(Frame { node, axes, unknowns });
    }
    Unknowns::new(nodes, 2, frames)
}

/// Forces on all nodes, on none, and on a few with one named twice.
fn force_sets(nodes: usize) -> Vec<NodalVector> {
    let force = |node: usize| ((node % nodes) as u32, [1e3 * noise(node), 1e3 * noise(node + 1)]);
    let few = (1..12).map(|set| [37 * set, 37 * set + nodes, 91 * set].map(force).into());
    [(0..nodes).map(force).collect(), Vec::new()].into_iter().chain(few).collect()
}

#[track_caller]
fn assert_matches_dense(columns: usize, rows: usize, corrections: impl Fn(&Bulk) -> Vec<Correction>) {
    let bulk = strip(columns, rows);
    let (nodes, corrections) = (bulk.mesh.nodes.len(), corrections(&bulk));
    for is_mixed in [false, true] {
        let (unknowns, forces) = (restraints(&bulk, is_mixed), force_sets(nodes));
        let expected = dense_fields(&bulk, &unknowns, &corrections, &forces);
        let tolerance = |set: usize| 1e-8 * peak(expected[set].as_flattened());
        let inverse = system(&bulk, &unknowns).factor(&corrections).unwrap();
        for set in 0..forces.len() {
            let field = inverse.field(forces[set].clone()).unwrap();
            assert!(largest_gap(field.as_flattened(), expected[set].as_flattened()) <= tolerance(set));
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
        assert_matches_dense(columns, rows, |_| Vec::new());
    }
}

/// A correction of −3 times a cell's own stiffness leaves the matrix indefinite, as softening does.
#[test]
fn corrections_match_a_dense_solve_even_where_the_matrix_is_indefinite() {
    assert_matches_dense(12, 9, |bulk| {
        let scaled = |(cell, factor): (u32, f64)| {
            (cell, bulk.cell(cell).stiffness().map(|block| block.map(|entry| factor * entry)))
        };
        [(77, -0.5), (0, -0.9), (50, -3.1), (77, -0.25), (107, 2.0)].map(scaled).into()
    });
}

#[test]
fn a_body_that_is_free_to_move_is_singular() {
    let bulk = strip(6, 4);
    let mut rollers = fixed_bottom(&bulk.mesh);
    rollers.iter_mut().for_each(|frame| frame.unknowns[0] = Some(2 * frame.node));
    for frames in [Vec::new(), rollers] {
        let outcome = system(&bulk, &Unknowns::new(bulk.mesh.nodes.len(), 0, frames)).factor(&[]);
        assert!(matches!(outcome, Err(LinearError::Singular(_))));
    }
}
