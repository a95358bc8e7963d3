//! Surfaces in a solid, as triangles: from a polygon, from faces of cells, or from a section's path.

use crate::mesh::geometry::{
    cross, distance, dot, encloses, length, mean, scale, sub, unit, vector_product, without,
};
use crate::mesh::triangles::Triangle;
use crate::mesh::{Face, Mesh, Point, Vector};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

/// How far a corner may lie off its polygon's plane, as a share of the polygon's size: three digits' rounding.
const FLATNESS: f64 = 2e-3;
/// A width this small, as a share of the size, is round-off.
const NO_WIDTH: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PolygonFault {
    NoArea,
    NotFlat {
        corner: Vector,
        gap: f64,
    },
    /// On the side that starts at this corner.
    Crosses {
        corner: Vector,
    },
}

/// The constrained Delaunay triangles of a flat, simple polygon, whose last corner may repeat its first.
pub fn triangulate(corners: &[Vector]) -> Result<Vec<Triangle>, PolygonFault> {
    let corners = corners.strip_suffix(&corners[..1]).unwrap_or(corners);
    let farthest = |gap: &dyn Fn(Vector) -> f64| {
        corners.iter().copied().max_by(|&a, &b| gap(a).total_cmp(&gap(b))).ok_or(PolygonFault::NoArea)
    };
    // Three corners far apart give the plane, even of a polygon that crosses itself.
    let origin = farthest(&|corner| distance(corner, corners[0]))?;
    let along = sub(farthest(&|corner| distance(corner, origin))?, origin);
    let aside = |corner| without(sub(corner, origin), along);
    let (size, across) = (length(along), aside(farthest(&|corner| length(aside(corner)))?));
    if size == 0.0 || length(across) <= NO_WIDTH * size {
        return Err(PolygonFault::NoArea);
    }
    let normal = unit(vector_product(along, across));
    let height = |corner| dot(sub(corner, origin), normal);
    let corner = farthest(&|corner| height(corner).abs())?;
    if height(corner).abs() > FLATNESS * size {
        return Err(PolygonFault::NotFlat { corner, gap: height(corner).abs() });
    }

    let in_plane = |&corner: &Vector| [along, across].map(|axis| dot(sub(corner, origin), unit(axis)) / size);
    let flat = Vec::from_iter(corners.iter().map(in_plane));
    let mut delaunay = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let crosses = |index: usize| PolygonFault::Crosses { corner: corners[index] };
    let mut vertices = Vec::new();
    for (index, &[x, y]) in flat.iter().enumerate() {
        let vertex = delaunay.insert(mitigate_underflow(Point2::new(x, y))).ok();
        vertices.push(vertex.filter(|vertex| vertex.index() == index).ok_or(crosses(index))?);
    }
    for (index, &from) in vertices.iter().enumerate() {
        let to = vertices[(index + 1) % vertices.len()];
        // A side that passes through another corner is laid as two.
        if !delaunay.can_add_constraint(from, to)
            || !delaunay.add_constraint(from, to)
            || delaunay.get_edge_from_neighbors(from, to).is_none()
        {
            return Err(crosses(index));
        }
    }
    let faces = delaunay.inner_faces().map(|face| face.vertices().map(|vertex| vertex.fix().index()));
    let inner = faces.filter(|face| {
        let [a, b, c] = face.map(|corner| flat[corner]);
        let longest = distance(a, b).max(distance(b, c)).max(distance(c, a));
        cross(sub(b, a), sub(c, a)) > NO_WIDTH * longest * longest && encloses(&flat, mean([a, b, c]))
    });
    let on_plane = |index: usize| sub(corners[index], scale(normal, height(corners[index])));
    Ok(inner.map(|face| face.map(on_plane)).collect())
}

/// By its corners: a triangle as it is, and a quadrilateral as four about their mean.
pub fn of_face(mesh: &Mesh, face: Face) -> Vec<Triangle> {
    let corners = &mesh.face_places(face)[..mesh.face_shape(face).corners()];
    if let &[a, b, c] = corners {
        return vec![[a, b, c]];
    }
    let centre = mean(corners.iter().copied());
    (0..4).map(|side| [corners[side], corners[(side + 1) % 4], centre]).collect()
}

/// A section's path, drawn out between two values of z.
pub fn of_path(path: &[Point], [near, far]: [f64; 2]) -> Vec<Triangle> {
    let halves = path.windows(2).flat_map(|leg| {
        let at = |end: usize, z: f64| [leg[end][0], leg[end][1], z];
        [[at(0, near), at(1, near), at(1, far)], [at(0, near), at(1, far), at(0, far)]]
    });
    halves.collect()
}

pub fn has_area(&[a, b, c]: &Triangle) -> bool {
    length(vector_product(sub(b, a), sub(c, a))).is_normal()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Into a plane that is tilted against every axis, keeping lengths.
    fn tilted(corners: &[Point]) -> Vec<Vector> {
        let place =
            |&[a, b]: &Point| [7.0 + (2.0 * a - b) / 3.0, (2.0 * a + 2.0 * b) / 3.0, (a - 2.0 * b) / -3.0];
        corners.iter().map(place).collect()
    }

    #[test]
    fn the_triangles_of_a_concave_polygon_have_its_area() {
        // A U of 3 by 2, with a corner in the middle of its base, and closed by its first corner.
        let mut rim = [
            [0., 0.],
            [1.5, 0.],
            [3., 0.],
            [3., 2.],
            [2., 2.],
            [2., 1.],
            [1., 1.],
            [1., 2.],
            [0., 2.],
            [0., 0.],
        ];
        for _ in 0..2 {
            let triangles = triangulate(&tilted(&rim)).unwrap();
            let areas = triangles.iter().map(|&[a, b, c]| 0.5 * length(vector_product(sub(b, a), sub(c, a))));
            assert!((areas.sum::<f64>() - 5.0).abs() < 1e-13);
            assert_eq!(triangles.len(), 9 - 2);
            rim.reverse();
        }
    }

    #[test]
    fn a_polygon_must_be_flat_and_simple() {
        let fault = |corners: &[Point]| triangulate(&tilted(corners)).unwrap_err();
        assert_eq!(fault(&[[0., 0.], [1., 1.], [3., 3.]]), PolygonFault::NoArea);
        assert!(matches!(fault(&[[0., 0.], [1., 1.], [1., 0.], [0., 1.]]), PolygonFault::Crosses { .. }));
        let pinched = [[0., 0.], [1., 1.], [2., 0.], [2., 2.], [1., 1.], [0., 2.]];
        assert!(matches!(fault(&pinched), PolygonFault::Crosses { .. }));
        let warped = triangulate(&[[0., 0., 0.], [1., 0., 0.], [1., 1., 0.01], [0., 1., 0.]]);
        assert!(matches!(warped, Err(PolygonFault::NotFlat { gap, .. }) if (gap - 0.01).abs() < 1e-5));
    }
}
