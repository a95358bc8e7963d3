//! The boundary as a chain of parabolas: the nearest point on it, and the way along it.

use super::TOLERANCE;
use crate::mesh::geometry::{
    distance, distance_to_segment, dot, lerp, on_parabola, parabola_slope, projection, scale, sub, unit,
};
use crate::mesh::{Edge, Mesh, Point, Topology};

/// Part of a section's edge, or of a solid's face, in its first natural coordinate: −1 ≤ `from` < `to` ≤ 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    pub edge: Edge,
    pub from: f64,
    pub to: f64,
}

impl Piece {
    pub fn whole(edge: Edge) -> Self {
        Self { edge, from: -1.0, to: 1.0 }
    }

    /// The nodes within it, with some room for rounded coordinates.
    pub fn nodes(&self, mesh: &Mesh) -> impl Iterator<Item = u32> {
        let within = self.from - TOLERANCE..=self.to + TOLERANCE;
        let (shape, nodes) = (mesh.face_shape(self.edge), mesh.face_nodes(self.edge).enumerate());
        nodes.filter(move |&(local, _)| within.contains(&shape.natural(local)[0])).map(|(_, node)| node)
    }
}

/// The point of an edge that is nearest to some other point.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub edge: Edge,
    /// The edge's natural coordinate.
    pub at: f64,
    pub point: Point,
    /// The distance to the other point.
    pub gap: f64,
    /// From the edge's start to its end.
    pub edge_length: f64,
}

impl Foot {
    /// Whether the other point is meant to lie on this edge.
    pub fn is_close(&self) -> bool {
        self.gap <= TOLERANCE * self.edge_length
    }
}

/// An edge by its three nodes, along its natural coordinate s.
#[derive(Clone, Copy)]
pub(super) struct Parabola([Point; 3]);

impl Parabola {
    pub fn point(&self, s: f64) -> Point {
        on_parabola(self.0, 0.5 * (s + 1.0))
    }

    pub fn heading(&self, s: f64) -> Point {
        // A hair inside the edge, since the slope vanishes at the tip of a quarter-point element.
        unit(self.slope(0.999 * s))
    }

    pub fn chord(&self) -> f64 {
        distance(self.0[0], self.0[2])
    }

    fn slope(&self, s: f64) -> Point {
        scale(parabola_slope(self.0, 0.5 * (s + 1.0)), 0.5)
    }

    /// The natural coordinate nearest to a point close by, by Gauss-Newton from the chord's.
    pub fn nearest(&self, point: Point) -> f64 {
        let on_chord = 2.0 * projection(point, self.0[0], self.0[2]) - 1.0;
        let s = (0..8).fold(on_chord.clamp(-1.0, 1.0), |s, _| {
            let slope = self.slope(s);
            let step = dot(sub(point, self.point(s)), slope) / dot(slope, slope);
            if step.is_finite() { (s + step).clamp(-1.0, 1.0) } else { s }
        });
        if s.abs() > 1.0 - 1e-7 { s.signum() } else { s }
    }
}

#[derive(Clone, Copy)]
pub struct Boundary<'a> {
    pub mesh: &'a Mesh,
    pub topology: &'a Topology,
}

impl Boundary<'_> {
    pub(super) fn parabola(&self, edge: Edge) -> Parabola {
        Parabola(self.mesh.edge_points(edge))
    }

    /// The start, middle and end of a piece.
    pub fn points(&self, piece: Piece) -> [Point; 3] {
        let parabola = self.parabola(piece.edge);
        [piece.from, 0.5 * (piece.from + piece.to), piece.to].map(|s| parabola.point(s))
    }

    /// The nearest point of the whole boundary. The mesh must not be empty.
    pub fn foot(&self, point: Point) -> Foot {
        let foot_on = |edge| self.foot_on(Piece::whole(edge), point);
        self.topology.boundary.iter().fold(foot_on(self.topology.boundary[0]), |best, &edge| {
            let [start, middle, end] = self.mesh.edge_points(edge);
            let at_least = distance_to_segment(point, start, end) - distance(middle, lerp(start, end, 0.5));
            (at_least < best.gap).then(|| foot_on(edge)).filter(|foot| foot.gap < best.gap).unwrap_or(best)
        })
    }

    pub fn foot_on(&self, piece: Piece, point: Point) -> Foot {
        let parabola = self.parabola(piece.edge);
        let at = parabola.nearest(point).clamp(piece.from, piece.to);
        let foot = parabola.point(at);
        Foot { edge: piece.edge, at, point: foot, gap: distance(foot, point), edge_length: parabola.chord() }
    }

    /// The boundary edge that starts where this one ends, found by turning about that node through the body.
    pub(super) fn next(&self, edge: Edge) -> Edge {
        let following = |edge: Edge| Edge { cell: edge.cell, side: (edge.side + 1) % 4 };
        let mut next = following(edge);
        while let Some(twin) = self.topology.across(next) {
            next = following(twin);
        }
        next
    }
}
