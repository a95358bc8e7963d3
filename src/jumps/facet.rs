//! The jump near a crack in `D` dimensions, from the `D` points of its nearest facet: a segment or a triangle.
//!
//! ```text
//! w(x) = Σₚ [ hₚ(x) zₚ − r ∇hₚ (n·zₚ) ]
//! ```
//!
//! hₚ is linear on the facet, and r is the distance of x along its normal n. The second term makes a rigid turn of one
//! side free of strain.

use crate::law::modes::{inner, norm};
use crate::mesh::geometry::{sub, without};
use std::array::from_fn;

pub type Vector<const D: usize> = [f64; D];

fn cross<const D: usize>(a: Vector<D>, b: Vector<D>) -> Vector<D> {
    from_fn(|axis| a[(axis + 1) % D] * b[(axis + 2) % D] - a[(axis + 2) % D] * b[(axis + 1) % D])
}

#[derive(Clone, Copy, Debug)]
pub struct Facet<const D: usize> {
    pub corners: [Vector<D>; D],
    /// The normal times the length or area. It points to the + side: the left of a segment.
    pub area: Vector<D>,
    normal: Vector<D>,
    /// ∇hₚ.
    pub slopes: [Vector<D>; D],
}

impl<const D: usize> Facet<D> {
    pub fn new(corners: [Vector<D>; D]) -> Self {
        let edge = |from: usize, to: usize| sub(corners[to % D], corners[from % D]);
        let area: Vector<D> = match D {
            2 => from_fn(|axis| [-edge(0, 1)[1], edge(0, 1)[0]][axis]),
            _ => cross(edge(0, 1), edge(0, 2)).map(|component| 0.5 * component),
        };
        let slopes = from_fn(|corner| {
            let height =
                (2..D).fold(edge(corner + 1, corner), |rise, k| without(rise, edge(corner + 1, corner + k)));
            height.map(|component| component / inner(&height, &height))
        });
        Self { corners, area, normal: area.map(|component| component / norm(&area)), slopes }
    }

    /// hₚ(x), extrapolated beyond the facet.
    pub fn weight(&self, corner: usize, place: Vector<D>) -> f64 {
        1.0 + inner(&self.slopes[corner], &sub(place, self.corners[corner]))
    }

    /// w(x) for this jump at one corner, and none at the others.
    pub fn extend(&self, corner: usize, jump: Vector<D>, place: Vector<D>) -> Vector<D> {
        let turn = inner(&self.normal, &sub(place, self.corners[corner])) * inner(&self.normal, &jump);
        let weight = self.weight(corner, place);
        from_fn(|axis| weight * jump[axis] - turn * self.slopes[corner][axis])
    }
}

/// The jump for a unit of each mode of a point with this area vector: the opening, and then the sliding times β.
pub fn mode_directions<const D: usize>(area: Vector<D>, shear_weight: f64) -> [Vector<D>; D] {
    let normal = area.map(|component| component / norm(&area));
    let along: Vector<D> = match D {
        2 => from_fn(|axis| [normal[1], -normal[0]][axis]),
        _ => {
            let flattest = (0..D).min_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs()));
            without(from_fn(|axis| f64::from(Some(axis) == flattest)), normal)
        }
    };
    let sliding = along.map(|component| component / (shear_weight * norm(&along)));
    from_fn(|mode| if mode < 2 { [normal, sliding][mode] } else { cross(normal, sliding) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::tests::largest_gap;

    /// A shift and a small turn, whose matrix is skew.
    fn rigid<const D: usize>(place: Vector<D>) -> Vector<D> {
        let turn = |i: usize, j: usize| (i as f64 - j as f64) * (1.0 + (i + j) as f64);
        from_fn(|i| 0.3 * i as f64 - 0.5 + (0..D).map(|j| turn(i, j) * place[j]).sum::<f64>())
    }

    fn assert_extends_rigidly<const D: usize>(corners: [Vector<D>; D], place: Vector<D>) {
        let facet = Facet::new(corners);
        let parts: [_; D] = from_fn(|corner| facet.extend(corner, rigid(corners[corner]), place));
        let sum: Vector<D> = from_fn(|axis| parts.iter().map(|part| part[axis]).sum());
        assert!(largest_gap(&sum, &rigid(place)) < 1e-13, "{sum:?}");

        let directions = mode_directions(facet.area, 2.0);
        for (i, j) in (0..D * D).map(|entry| (entry / D, entry % D)) {
            let expected = f64::from(i == j) * if i == 0 { 1.0 } else { 0.25 };
            assert!((inner(&directions[i], &directions[j]) - expected).abs() < 1e-15);
        }
    }

    #[test]
    fn a_rigid_jump_is_extended_exactly_from_a_segment_and_from_a_triangle() {
        assert_extends_rigidly([[0.1, 0.2], [0.9, -0.3]], [1.7, 0.6]);
        assert_extends_rigidly([[0.1, 0.2, 0.0], [0.9, -0.3, 0.4], [0.3, 1.0, 0.2]], [1.7, 0.6, -0.8]);
    }

    #[test]
    fn a_facet_has_its_area_along_its_normal() {
        assert_eq!(Facet::new([[0.0, 0.0], [3.0, 0.0]]).area, [0.0, 3.0]);
        assert_eq!(Facet::new([[0.0; 3], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0]]).area, [0.0, 0.0, 3.0]);
    }
}
