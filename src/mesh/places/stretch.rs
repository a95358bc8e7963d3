//! The boundary that a stretch covers.
//!
//! Between two points of a stretch, the first of these that succeeds holds:
//! 1. the boundary leads from one to the other without a corner, however it curves;
//! 2. edges lie along the straight line, at both of its ends;
//! 3. the boundary leads there, and after each corner resumes the heading that it had: a curved face with a notch;
//! 4. whatever edges lie along the straight line.

use super::{Boundary, Foot, Piece, TOLERANCE};
use crate::mesh::geometry::{cross, distance, distance_to_segment, dot, projection, sub, unit};
use crate::mesh::{Edge, Point};

/// cos 40°: a sharper turn is a corner.
const SMOOTH: f64 = 0.766;
/// cos 15°: headings that are closer are the same.
const ALIGNED: f64 = 0.966;
/// How far a curve may stray from the line between two points, as a share of it. A quarter circle has 0.21.
const LARGEST_BOW: f64 = 0.3;
/// Coordinates rounded to three digits miss by about this share of a long stretch.
const ROUNDING: f64 = 1e-3;

impl Boundary<'_> {
    /// Sorted by edge, and without overlaps. It is empty if the stretch misses the boundary.
    pub fn stretch(&self, points: &[Point]) -> Vec<Piece> {
        let mut pieces: Vec<Piece> =
            points.windows(2).flat_map(|ends| self.between(ends[0], ends[1])).collect();
        pieces.sort_by(|a, b| a.edge.cmp(&b.edge).then(a.from.total_cmp(&b.from)));
        pieces.dedup_by(|later, earlier| {
            let overlaps = later.edge == earlier.edge && later.from <= earlier.to;
            if overlaps {
                earlier.to = earlier.to.max(later.to);
            }
            overlaps
        });
        pieces
    }

    /// The first point of a stretch that lies off the boundary.
    pub fn stray_point(&self, points: &[Point]) -> Option<Point> {
        let length: f64 = points.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
        points.iter().copied().find(|&point| !meets(&self.foot(point), length))
    }

    fn between(&self, a: Point, b: Point) -> Vec<Piece> {
        let (feet, length) = ([self.foot(a), self.foot(b)], distance(a, b));
        let follow = |bridging| {
            let is_met = feet.iter().all(|foot| meets(foot, length));
            // A rounded point may lie just round the corner from the face that is meant.
            let tries = [feet, feet.map(|foot| at_node_nearby(foot, length))].into_iter().filter(|_| is_met);
            let mut ways = tries.flat_map(|[first, second]| [(first, second), (second, first)]);
            ways.find_map(|(from, to)| self.walk(from, to, bridging))
        };
        follow(false).unwrap_or_else(|| {
            let straight = self.along_line(a, b);
            let reaches = |end| straight.iter().any(|&piece| meets(&self.foot_on(piece, end), length));
            let total: f64 =
                straight.iter().map(|&piece| self.points(piece)).map(|[a, _, b]| distance(a, b)).sum();
            if reaches(a) && reaches(b) && total > 0.5 * length {
                straight
            } else {
                follow(true).unwrap_or(straight)
            }
        })
    }

    /// Along the boundary with the body on the left, as long as that keeps near the straight line.
    fn walk(&self, start: Foot, end: Foot, bridging: bool) -> Option<Vec<Piece>> {
        let bow = LARGEST_BOW * distance(start.point, end.point);
        let (mut edge, mut from) = (start.edge, start.at);
        let mut pieces = Vec::new();
        for _ in 0..=self.topology.boundary.len() {
            let is_last = edge == end.edge && from <= end.at;
            let piece = Piece { edge, from, to: if is_last { end.at } else { 1.0 } };
            if piece.from < piece.to {
                if self
                    .points(piece)
                    .iter()
                    .any(|&point| distance_to_segment(point, start.point, end.point) > bow)
                {
                    return None;
                }
                pieces.push(piece);
            }
            let next = self.next(edge);
            if is_last || (next == end.edge && end.at == -1.0) {
                return (!pieces.is_empty()).then_some(pieces);
            }
            let is_smooth = dot(self.parabola(edge).heading(1.0), self.parabola(next).heading(-1.0)) > SMOOTH;
            edge = match is_smooth || pieces.is_empty() {
                true => next,
                false if bridging => self.resumption(edge, end.edge)?,
                false => return None,
            };
            from = -1.0;
        }
        None
    }

    /// The first edge, up to `last`, that carries on straight ahead of `edge` beyond a notch.
    fn resumption(&self, edge: Edge, last: Edge) -> Option<Edge> {
        let (corner, heading) = (self.parabola(edge).point(1.0), self.parabola(edge).heading(1.0));
        let ahead =
            std::iter::successors(Some(self.next(edge)), |&edge| (edge != last).then(|| self.next(edge)));
        ahead.take(self.topology.boundary.len()).find(|&edge| {
            let parabola = self.parabola(edge);
            let jump = unit(sub(parabola.point(-1.0), corner));
            dot(jump, heading) > ALIGNED && dot(jump, parabola.heading(-1.0)) > ALIGNED
        })
    }

    /// The edges that lie along the segment, cut at its ends.
    fn along_line(&self, a: Point, b: Point) -> Vec<Piece> {
        let (along, length) = (unit(sub(b, a)), distance(a, b));
        let offset = |point: Point| cross(along, sub(point, a)).abs();
        let mut found: Vec<(Piece, [f64; 2], f64)> = Vec::new();
        for &edge in &self.topology.boundary {
            let parabola = self.parabola(edge);
            let [start, end] = [-1.0, 1.0].map(|s| projection(parabola.point(s), a, b));
            if start.max(end) <= 0.0
                || start.min(end) >= 1.0
                || dot(parabola.heading(0.0), along).abs() < ALIGNED
            {
                continue;
            }
            let cut = |share: f64, s: f64| match share {
                ..0.0 => parabola.nearest(a),
                0.0..=1.0 => s,
                _ => parabola.nearest(b),
            };
            let piece = Piece { edge, from: cut(start, -1.0), to: cut(end, 1.0) };
            let miss = self.points(piece).map(offset).into_iter().fold(0.0, f64::max);
            if piece.from < piece.to && miss <= (TOLERANCE * parabola.chord()).max(ROUNDING * length) {
                found.push((piece, [start.min(end), start.max(end)], miss));
            }
        }
        // Of the two faces of a thin notch or wall, only the nearer is meant.
        found.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        found.dedup_by(|later, earlier| {
            let shorter = (later.1[1] - later.1[0]).min(earlier.1[1] - earlier.1[0]);
            let overlaps = earlier.1[1] - later.1[0] > 0.01 * shorter;
            if overlaps && later.2 < earlier.2 {
                *earlier = *later;
            }
            overlaps
        });
        found.into_iter().map(|(piece, ..)| piece).collect()
    }
}

/// Whether a point of a stretch of this length is meant to lie on the boundary.
fn meets(foot: &Foot, length: f64) -> bool {
    foot.is_close() || foot.gap <= ROUNDING * length
}

fn at_node_nearby(foot: Foot, length: f64) -> Foot {
    let gap = 0.5 * (1.0 - foot.at.abs()) * foot.edge_length;
    if meets(&Foot { gap, ..foot }, length) { Foot { at: foot.at.signum(), ..foot } } else { foot }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Mesh, Topology};
    use std::f64::consts::FRAC_PI_2;

    fn covered(mesh: &Mesh, points: &[Point]) -> f64 {
        let boundary = Boundary { mesh, topology: &Topology::new(mesh) };
        let pieces = boundary.stretch(points).into_iter().map(|piece| boundary.points(piece));
        pieces.map(|[a, b, c]| distance(a, b) + distance(b, c)).sum()
    }

    /// 10 × 4 unit squares before `place` moves them, with the fifth of the bottom row cut out.
    fn notched(place: impl Fn(Point) -> Point) -> Mesh {
        let mut mesh = Mesh::grid(10, 4, |[x, y]| place([10.0 * x, 4.0 * y]));
        mesh.cells =
            (0..mesh.cells.len() as u32).filter(|&cell| cell != 4).map(|cell| mesh.quad(cell)).collect();
        mesh
    }

    #[test]
    fn a_stretch_covers_the_length_that_a_ruler_gives() {
        let mesh = notched(|point| point);
        let cases: [(&[Point], f64); 10] = [
            (&[[0.25, 4.0], [7.5, 4.0]], 7.25),
            (&[[7.5, 4.0], [7.25, 4.0]], 0.25),
            (&[[0.0, 0.0], [10.0, 0.0]], 9.0),
            (&[[4.5, 0.0], [10.0, 0.0]], 5.0),
            (&[[4.0, 0.0], [4.0, 1.0], [5.0, 1.0], [5.0, 0.0]], 3.0),
            (&[[0.0, 0.0], [0.0, 9.0]], 4.0),
            (&[[0.0, 3.98], [10.01, 3.97]], 10.0),
            (&[[0.0, 4.0], [6.0, 4.0], [3.0, 4.0]], 6.0),
            (&[[4.0, 0.0], [5.0, 0.0]], 0.0),
            (&[[0.0, 4.0], [10.0, 0.0]], 0.0),
        ];
        for (points, length) in cases {
            assert!((covered(&mesh, points) - length).abs() < 1e-9, "{points:?}: {}", covered(&mesh, points));
        }
    }

    #[test]
    fn a_stretch_follows_an_arc_and_bridges_its_notch() {
        let ring = notched(|[x, y]| {
            let (sine, cosine) = (0.1 * x * FRAC_PI_2).sin_cos();
            [(10.0 + y) * sine, (10.0 + y) * cosine]
        });
        let chord = |radius: f64| 2.0 * radius * (0.05 * FRAC_PI_2).sin();
        assert!((covered(&ring, &[[0.0, 14.0], [14.0, 0.0]]) - 10.0 * chord(14.0)).abs() < 1e-9);
        assert!((covered(&ring, &[[0.0, 10.0], [10.0, 0.0]]) - 9.0 * chord(10.0)).abs() < 1e-9);
    }
}
