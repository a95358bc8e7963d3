//! The tables and functions against their definitions.

use super::Shape::{self, *};
use crate::mesh::geometry::{add, distance, dot, scale, sub};

const ALL: [Shape; 6] = [Line, Triangle, Quadrilateral, Tetrahedron, Wedge, Brick];

#[test]
fn each_function_is_one_at_its_node_alone_and_has_its_finite_differences() {
    for shape in ALL {
        for node in 0..shape.nodes() {
            let values = shape.functions(shape.natural(node)).values;
            assert!(
                values.iter().enumerate().all(|(other, &it)| it == f64::from(other == node)),
                "{shape:?}"
            );
            for by in 0..3 {
                let (at, step) = ([0.21, 0.13, 0.34], [0, 1, 2].map(|axis| 1e-4 * f64::from(axis == by)));
                let [after, before] =
                    [add(at, step), sub(at, step)].map(|at| shape.functions(at).values[node]);
                assert!(((after - before) / 2e-4 - shape.functions(at).slopes[node][by]).abs() < 1e-11);
            }
        }
    }
}

#[test]
fn the_functions_hold_every_quadratic() {
    let quadratic = |[x, y, z]: [f64; 3]| 1.0 + x - 2.0 * y + (x + 0.3 * y - z).powi(2) + y * z;
    for shape in ALL {
        let at = [0, 1, 2].map(|axis| if axis < shape.dimension() { [0.21, 0.13, 0.34][axis] } else { 0.0 });
        let field = (0..shape.nodes()).map(|node| [quadratic(shape.natural(node)); 3]);
        assert!((shape.functions(at).interpolate(field)[0] - quadratic(at)).abs() < 1e-14, "{shape:?}");
    }
}

/// By the divergence theorem the outward faces enclose the volume, which the Gauss points give too.
#[test]
fn faces_point_outward_and_enclose_the_volume() {
    for (shape, volume) in [(Tetrahedron, 1.0 / 6.0), (Wedge, 1.0), (Brick, 8.0)] {
        assert!((shape.rule().weights.iter().sum::<f64>() - volume).abs() < 1e-14);
        let mut enclosed = 0.0;
        for (side, nodes) in shape.faces().iter().enumerate() {
            let (face, points) =
                (shape.face_shape(side), Vec::from_iter(nodes.iter().map(|&it| shape.natural(it))));
            for (middle, &[from, to]) in (face.corners()..).zip(face.edges()) {
                assert_eq!(points[middle], scale(add(points[from], points[to]), 0.5));
            }
            for (functions, weight) in face.rule().iter() {
                let mapping = functions.mapping(&points);
                enclosed += weight * dot(sub(mapping.place, shape.centre()), mapping.normal()) / 3.0;
            }
        }
        assert!((enclosed - volume).abs() < 1e-14, "{shape:?}");
    }
}

#[test]
fn a_place_leads_back_to_its_natural_coordinates() {
    for shape in [Tetrahedron, Wedge, Brick] {
        let bent = |[x, y, z]: [f64; 3]| [5e5 + x + 0.1 * y * z, 2.0 * y + 0.1 * x * x, z - 0.2 * x];
        let points = Vec::from_iter((0..shape.nodes()).map(|node| bent(shape.natural(node))));
        let at = [0.21, 0.13, 0.34];
        assert!(distance(shape.natural_of(&points, bent(at)).unwrap(), at) < 1e-9);
        assert!(shape.excess(at) < 0.0 && shape.excess([0.2, 0.1, 1.1]) > 0.0);
    }
}
