//! The uncracked cell, in every shape.

use super::*;
use crate::element::{Element, components, largest_stress, pair};
use crate::mesh::geometry::{dot, vector_product};
use crate::mesh::{Shape, Vector};
use nalgebra::{DMatrix, Matrix3};

/// One cell of about 20 mm, with no two sides parallel. With `is_curved`, its edges bend too.
fn distorted(shape: Shape, is_curved: bool) -> Mesh {
    let depth = f64::from(shape.dimension() == 3);
    let place = |node: usize| {
        let ([x, y, z], bend) = (shape.natural(node), 0.05 * f64::from(is_curved));
        let twist = if shape == Shape::Brick || shape == Shape::Quadrilateral { x * y } else { 0.0 };
        let lean = if shape == Shape::Tetrahedron { 0.0 } else { y * z };
        [
            x + 0.2 * y + 0.1 * twist + bend * y * y,
            1.2 * y + 0.1 * lean,
            depth * (z - 0.1 * twist + bend * x * x),
        ]
        .map(|it| 0.02 * it)
    };
    let cells = std::iter::once(0..shape.nodes() as u32).collect();
    Mesh { nodes: (0..shape.nodes()).map(place).collect(), cells, ..Mesh::default() }
}

fn element(mesh: &Mesh) -> Element<'_> {
    Element { mesh, number: 0, elasticity: Elasticity::new(30e9, 0.2, Plane::Strain), thickness: 1.0 }
}

fn matrix(mesh: &Mesh) -> DMatrix<f64> {
    let (blocks, d) = (element(mesh).stiffness(), mesh.dimension());
    DMatrix::from_fn(d * mesh.nodes.len(), d * mesh.nodes.len(), |row, column| {
        let (row, column) = if row / d >= column / d { (row, column) } else { (column, row) };
        blocks[d * d * pair(row / d, column / d) + d * (row % d) + column % d]
    })
}

#[test]
fn stiffness_internal_force_and_energy_agree() {
    for mesh in Shape::OF_CELLS.map(|shape| distorted(shape, true)) {
        let (d, wave) =
            (mesh.dimension(), |node: usize| [1.0, 2.3, 3.1].map(|k| 1e-5 * (k * node as f64).cos()));
        let moved = Vec::from_iter((0..mesh.nodes.len()).map(wave));
        let flat = |field: &[Vector]| Vec::from_iter(field.iter().flat_map(|it| &it[..d]).copied());
        let force = flat(&element(&mesh).internal_force(&moved, &[]));
        let expected = matrix(&mesh) * nalgebra::DVector::from(flat(&moved));
        assert!(largest_gap(expected.as_slice(), &force) < 1e-13 * peak(&force));
        let work = 0.5 * crate::law::modes::inner(&force, &flat(&moved));
        assert_near(element(&mesh).stress(&moved, &[]).energy, work, 1e-13);
    }
}

/// The quadrilateral has one hourglass mode, which two cells together do not share.
#[test]
fn only_rigid_motions_need_no_force() {
    for (shape, free) in Shape::OF_CELLS.into_iter().zip([4, 6, 6, 6]) {
        let mesh = distorted(shape, true);
        let stiffnesses = matrix(&mesh).symmetric_eigenvalues();
        assert_eq!(
            stiffnesses.iter().filter(|&&it| it < 1e-8 * stiffnesses.max()).count(),
            free,
            "{shape:?}"
        );
        let turned = Vec::from_iter(mesh.nodes.iter().map(|&place| vector_product([0.0, 0.0, 50.0], place)));
        assert!(peak(element(&mesh).internal_force(&turned, &[]).as_flattened()) < 1e-14 * stiffnesses.max());
    }
}

/// The patch test for one cell: an even strain gives Hooke's stress, and the forces of that stress on its faces.
#[test]
fn an_even_strain_gives_hookes_stress_and_its_tractions() {
    let gradient = [[1.0, 2.0, -0.5], [0.3, -0.7, 0.9], [0.4, 0.1, 1.3]].map(|row| row.map(|it| 1e-4 * it));
    for shape in Shape::OF_CELLS {
        // Four points integrate a tetrahedron exactly only if it is straight.
        let (mesh, d) = (distorted(shape, shape != Shape::Tetrahedron), shape.dimension());
        let moved = Vec::from_iter(mesh.nodes.iter().map(|&place| gradient.map(|row| dot(row, place))));
        let pressure = 30e9 * 0.2 / (1.2 * 0.6) * (0..d).map(|i| gradient[i][i]).sum::<f64>();
        let hooke =
            |i: usize, j: usize| f64::from(i == j) * pressure + 12.5e9 * (gradient[i][j] + gradient[j][i]);
        let expected = Vec::from_iter(components(d).iter().map(|&[i, j]| hooke(i, j)));
        assert!(largest_gap(&element(&mesh).stress(&moved, &[]).mean[..expected.len()], &expected) < 1e-6);

        let mut tractions = vec![[0.0; 3]; shape.nodes()];
        for (side, nodes) in shape.faces().iter().enumerate().filter(|_| d == 3) {
            let places = Vec::from_iter(nodes.iter().map(|&node| mesh.nodes[node]));
            for (functions, weight) in shape.face_shape(side).fine_rule().iter() {
                let normal = functions.mapping(&places).normal();
                for (k, i, j) in (0..9 * nodes.len()).map(|it| (it / 9, it / 3 % 3, it % 3)) {
                    tractions[nodes[k]][i] += weight * functions.values[k] * hooke(i, j) * normal[j];
                }
            }
        }
        let forces = element(&mesh).internal_force(&moved, &[]);
        assert!(d == 2 || largest_gap(forces.as_flattened(), tractions.as_flattened()) < 1e-9, "{shape:?}");
    }
}

#[test]
fn the_largest_stress_is_the_largest_eigenvalue() {
    let waves = (0..200).map(|seed| std::array::from_fn(|k| 1e6 * ((7 * seed + k * k) as f64).sin()));
    let special = [[0.0; 6], [2e6, 2e6, 2e6, 0.0, 0.0, 0.0], [3e6, 0.0, 0.0, 0.0, 0.0, 0.0]];
    // Where the two largest are equal, the invariants hold only half the digits.
    let cases = waves.chain(special).map(|it| (it, 1e-6)).chain([([0.0, -3e6, 0.0, 0.0, 0.0, 0.0], 0.1)]);
    for (stress @ [xx, yy, zz, xy, yz, xz], tolerance) in cases {
        let expected = Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz).symmetric_eigenvalues().max();
        assert!((largest_stress(3, &stress) - expected).abs() < tolerance, "{stress:?}");
    }
}
