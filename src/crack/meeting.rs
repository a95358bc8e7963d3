//! Tips that come near another crack, in the `continuous` formulation. One that meets it steeply just crosses it.

use super::seed::{Onward, Seed};
use super::tracking::{Grower, Tip};
use super::{Medium, Network, Piece};
use crate::mesh::Point;
use crate::mesh::geometry::{add, cross, distance, dot, length, nearest_on_segment, scale, sub, unit};

/// Within so many element sizes a tip joins another tip, or the flank of a crack that it runs along. The mesh cannot
/// show the material between them.
const TO_A_TIP: f64 = 2.0;
const TO_A_FLANK: f64 = 1.0;
/// A crack does not start within so many element sizes of one that runs its way.
const FORESTALLED: f64 = 0.5;
/// The sine of the angle below which a tip runs along a crack, and does not cross it.
const ALONGSIDE: f64 = 0.5;
/// The cosine of the angle between two headings from which their tips face each other.
const FACING: f64 = -0.5;
/// A place that lies back from a tip by this share of its distance has been left behind.
const BEHIND: f64 = -0.1;

fn foot(point: Point, [start, end]: [Point; 2]) -> Point {
    nearest_on_segment(point, start, end)
}

impl Network {
    /// The ends of a prescribed path that lie inside the body, each with the way on from it. Other cracks have none.
    pub(super) fn inner_ends(&self, medium: &Medium, crack: usize) -> Vec<Onward> {
        if !medium.is_prescribed(crack) {
            return Vec::new();
        }
        let mut pieces = self.pieces.iter().filter(|piece| piece.crack == crack);
        let ends = [(pieces.clone().next(), 0), (pieces.next_back(), 1)].map(|(piece, end)| {
            let Piece { cell, ends, .. } = *piece?;
            let is_inner = self.cracks[crack]
                .mouths
                .iter()
                .all(|&mouth| distance(mouth, ends[end]) > medium.resolution());
            let heading = unit(sub(ends[end], ends[1 - end]));
            is_inner.then_some(Onward { cell, point: ends[end], heading, station: 0.0 })
        });
        ends.into_iter().flatten().collect()
    }

    /// Whether a place lies on a crack other than this one, as far as the mesh can tell.
    pub(super) fn touches_another(&self, medium: &Medium, crack: usize, end: &Onward) -> bool {
        let reach = TO_A_FLANK * medium.mesh().cell_size(end.cell);
        self.pieces
            .iter()
            .any(|piece| piece.crack != crack && distance(foot(end.point, piece.ends), end.point) < reach)
    }
}

impl Grower<'_> {
    /// Ends the tip on another crack, if one is near enough. If that is a path which ends inside the body further
    /// on, this crack waits to go on from there.
    pub(super) fn joins_another(&mut self, tip: &Tip, heading: Point) -> bool {
        let (mesh, cell) = (self.medium.mesh(), tip.entry.edge.cell);
        let (from, size) = (tip.entry.point(mesh), mesh.cell_size(cell));
        let faces = |place: Point, its_heading: Point| {
            distance(from, place) < TO_A_TIP * size
                && dot(sub(place, from), heading) >= -TO_A_FLANK * size
                && dot(heading, its_heading) < FACING
        };
        // A crack that has only just started may still leave its neighbour.
        let flank =
            |grower: &Self| grower.flank(from, heading, size).filter(|_| tip.station > TO_A_TIP * size);
        let Some((other, to)) = self.take_tip(faces).or_else(|| flank(self)) else { return false };

        let (ends, sense) = if tip.backwards { ([to, from], -1.0) } else { ([from, to], 1.0) };
        let station = sense * (tip.station + 0.5 * distance(from, to));
        self.network.pieces.extend((from != to).then(|| Piece::between(self.crack, cell, ends, station)));
        let far = self
            .network
            .inner_ends(self.medium, other)
            .into_iter()
            .find(|end| end.point != to && dot(end.heading, heading) > 0.0);
        // With `initiate`, every such end has a crack of its own waiting.
        if let Some(far) = far.filter(|_| !self.medium.cracking.initiate) {
            let station = sense * (tip.station + distance(from, to) + distance(to, far.point));
            self.network.cracks[self.crack].seed.get_or_insert(Seed::Onward(Onward { station, ..far }));
        }
        true
    }

    /// Whether a tracked crack has already come the way that this one would set off. Two in one place could lock.
    pub(super) fn is_forestalled(&self, seed: &Seed, heading: Point) -> bool {
        let (from, reach) =
            (seed.point(self.medium), FORESTALLED * self.medium.mesh().cell_size(seed.cells()[0]));
        let is_there = |piece: &Piece| {
            piece.crack != self.crack
                && !self.medium.is_prescribed(piece.crack)
                && distance(foot(from, piece.ends), from) < reach
                && cross(heading, unit(sub(piece.ends[1], piece.ends[0]))).abs() < ALONGSIDE
        };
        self.network.pieces.iter().any(is_there)
    }

    /// Another crack with a tip that `faces` this one, and that tip's place. The tip then grows no more.
    fn take_tip(&mut self, faces: impl Fn(Point, Point) -> bool) -> Option<(usize, Point)> {
        let mesh = self.medium.mesh();
        for index in (0..self.network.cracks.len()).filter(|&index| index != self.crack) {
            let tips = &mut self.network.cracks[index].tips;
            if let Some(found) = tips.iter().position(|tip| faces(tip.entry.point(mesh), tip.heading())) {
                return Some((index, tips.remove(found).entry.point(mesh)));
            }
            let ends = self.network.inner_ends(self.medium, index).into_iter();
            let mut free = ends.filter(|end| faces(end.point, end.heading));
            if let Some(end) = free.find(|end| !self.network.touches_another(self.medium, index, end)) {
                return Some((index, end.point));
            }
        }
        None
    }

    /// Another crack that runs on ahead beside this tip, and the place on it that the tip is making for.
    fn flank(&self, from: Point, heading: Point, size: f64) -> Option<(usize, Point)> {
        let others = self.network.pieces.iter().filter(|piece| piece.crack != self.crack);
        let is_alongside = |piece: &&Piece| {
            let toward = sub(foot(from, piece.ends), from);
            let gap = length(toward);
            gap < TO_A_FLANK * size
                && dot(toward, heading) >= BEHIND * gap
                && cross(heading, unit(sub(piece.ends[1], piece.ends[0]))).abs() < ALONGSIDE
        };
        let (other, ahead) = (others.clone().find(is_alongside)?.crack, add(from, scale(heading, size)));
        let feet = others.filter(|piece| piece.crack == other).map(|piece| foot(ahead, piece.ends));
        let nearest = feet.min_by(|a, b| distance(*a, ahead).total_cmp(&distance(*b, ahead)))?;
        (dot(sub(nearest, from), heading) > 0.5 * size).then_some((other, nearest))
    }
}
