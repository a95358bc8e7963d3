//! Tips that come near another crack, in the `continuous` formulation. One that meets it steeply just crosses it.

use super::tracking::{Grower, Tip};
use super::{Piece, Route};
use crate::mesh::Point;
use crate::mesh::geometry::{add, cross, distance, dot, lerp, projection, scale, sub, unit};

/// Within so many element sizes a tip joins another tip, or the flank of a crack that it runs along. The mesh cannot
/// show the material between them.
const TO_A_TIP: f64 = 2.0;
const TO_A_FLANK: f64 = 1.0;
/// The sine of the angle below which a tip runs along a crack, and does not cross it.
const ALONGSIDE: f64 = 0.5;
/// The cosine of the angle to its heading beyond which a tip has left a place behind.
const BEHIND: f64 = -0.1;

fn foot(point: Point, [start, end]: [Point; 2]) -> Point {
    lerp(start, end, projection(point, start, end).clamp(0.0, 1.0))
}

impl Grower<'_> {
    /// Ends the tip on another crack, if one is near enough.
    pub(super) fn joins_another(&mut self, tip: &Tip, heading: Point) -> bool {
        let (mesh, cell) = (self.medium.mesh(), tip.entry.edge.cell);
        let (from, size) = (tip.entry.point(mesh), mesh.cell_size(cell));
        let is_within = |place: Point, reach: f64| {
            let gap = distance(from, place);
            gap < reach * size && dot(sub(place, from), heading) >= BEHIND * size
        };
        let Some(to) = self.take_tip(|place| is_within(place, TO_A_TIP)).or_else(|| {
            let others = self.network.pieces.iter().filter(|piece| piece.crack != self.crack);
            let is_alongside = |piece: &&Piece| {
                let nearest = foot(from, piece.ends);
                is_within(nearest, TO_A_FLANK)
                    && dot(sub(nearest, from), heading) >= BEHIND * distance(nearest, from)
                    && cross(heading, unit(sub(piece.ends[1], piece.ends[0]))).abs() < ALONGSIDE
            };
            // A crack that has only just started may still leave its neighbour.
            let other = others.clone().find(is_alongside).filter(|_| tip.station > TO_A_TIP * size)?.crack;
            let ahead = add(from, scale(heading, size));
            let feet = others.filter(|piece| piece.crack == other).map(|piece| foot(ahead, piece.ends));
            feet.min_by(|a, b| distance(*a, ahead).total_cmp(&distance(*b, ahead)))
        }) else {
            return false;
        };
        let (ends, sense) = if tip.backwards { ([to, from], -1.0) } else { ([from, to], 1.0) };
        let station = sense * (tip.station + 0.5 * distance(from, to));
        self.network.pieces.extend((from != to).then(|| Piece::between(self.crack, cell, ends, station)));
        true
    }

    /// The place of another crack's tip that `is_near`. That tip then grows no more.
    fn take_tip(&mut self, is_near: impl Fn(Point) -> bool) -> Option<Point> {
        let mesh = self.medium.mesh();
        for (index, crack) in
            self.network.cracks.iter_mut().enumerate().filter(|&(index, _)| index != self.crack)
        {
            if let Some(found) = crack.tips.iter().position(|tip| is_near(tip.entry.point(mesh))) {
                return Some(crack.tips.remove(found).entry.point(mesh));
            }
            if self.medium.specs.get(index).is_some_and(|spec| matches!(spec.route, Route::Path(_))) {
                let mut pieces = self.network.pieces.iter().filter(|piece| piece.crack == index);
                let ends = [
                    pieces.clone().next().map(|first| first.ends[0]),
                    pieces.next_back().map(|last| last.ends[1]),
                ];
                let is_tip = |&end: &Point| {
                    crack.mouths.iter().all(|&mouth| distance(mouth, end) > self.medium.resolution())
                };
                if let Some(end) = ends.into_iter().flatten().filter(is_tip).find(|&end| is_near(end)) {
                    return Some(end);
                }
            }
        }
        None
    }
}
