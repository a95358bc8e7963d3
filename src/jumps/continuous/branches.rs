//! Splits the cracks into branches: where they meet, at sharp kinks, and where their law changes.
//!
//! Each branch has a point of its own at either end, so the jump may differ between the branches of a junction.

use super::stretch::{Stretch, Vertex, vertex_at};
use crate::crack::{Crossing, Medium};
use crate::mesh::geometry::{cross, distance, dot, projection, sub, unit};
use crate::mesh::{Edge, Parts, Point};
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree, RTreeObject};

/// Places within so many cells along a crack are one place: a shorter branch could not be told from its ends.
const SHORTEST: f64 = 0.4;
/// An end within so many element sizes of another crack joins it.
const REACH: f64 = 0.75;
/// So many cells along itself a crack counts as another one, which it may cross or join.
const LOOP: f64 = 3.0;
/// The jump falls to a tip as a root, but the points give it a straight line, which shortens the crack by about so many
/// cells. So a tip that the job draws is put that much further.
const TIP_ALLOWANCE: f64 = 0.25;
/// The cosine of the turn from which a kink is sharp: 15°. One point for both legs would lose 1% of its area.
const SHARP: f64 = 0.966;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// On the boundary, which lies in this direction.
    Mouth { outward: Point },
    /// Held shut: inside the body, or on a clamped face.
    Tip,
    /// Branches that meet have the same number.
    Junction(usize),
}

pub struct Branch {
    pub crack: usize,
    pub vertices: Vec<Vertex>,
    pub ends: [End; 2],
    pub spacing: f64,
}

/// What marks a place on a stretch. Where marks merge, the first kind among them says where.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Kind {
    Mouth { outward: Point },
    Meeting,
    End,
    Change,
}

#[derive(Clone, Copy)]
struct Mark {
    stretch: usize,
    vertex: Vertex,
    kind: Kind,
}

/// A straight line of a stretch, with the indices of that stretch and of its first vertex.
type Leg = GeomWithData<Line<Point>, (usize, usize)>;

struct Marks<'a> {
    medium: &'a Medium<'a>,
    stretches: &'a [Stretch],
    legs: RTree<Leg>,
    marks: Vec<Mark>,
    /// Pairs of marks that are one place.
    links: Vec<[usize; 2]>,
}

impl Marks<'_> {
    fn add(&mut self, stretch: usize, vertex: Vertex, kind: Kind) -> usize {
        self.marks.push(Mark { stretch, vertex, kind });
        self.marks.len() - 1
    }

    fn on_leg(&self, leg: &Leg, share: f64) -> Vertex {
        let vertices = &self.stretches[leg.data.0].vertices[leg.data.1..];
        vertices[0].toward(&vertices[1], share)
    }

    /// Whether two places are far apart along the cracks, however near they lie.
    fn are_strangers(&self, (first, a): (usize, Vertex), (second, b): (usize, Vertex)) -> bool {
        self.stretches[first].crack != self.stretches[second].crack
            || (a.station - b.station).abs() > LOOP * self.medium.mesh().cell_size(a.cell)
    }

    fn mark_end(&mut self, index: usize, end: usize) {
        let (mesh, stretch) = (self.medium.mesh(), &self.stretches[index]);
        let (vertex, size) = (stretch.end(end), mesh.cell_size(stretch.end(end).cell));
        if stretch.mouths[end] {
            let edges = (0..4).map(|side| Edge { cell: vertex.cell, side });
            let outer = edges.filter(|&edge| self.medium.topology.across(edge).is_none());
            let face = outer
                .map(|edge| Crossing::nearest(mesh, edge, vertex.place))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let free = face.filter(|(face, _)| !self.medium.is_clamped(face.edge));
            let kind = free
                .map_or(Kind::End, |(face, _)| Kind::Mouth { outward: face.inward(mesh).map(|part| -part) });
            let is_same = |mark: &Mark| match (mark.kind, kind) {
                (Kind::Mouth { outward }, Kind::Mouth { outward: own }) => {
                    dot(outward, own) > 0.5
                        && distance(mark.vertex.place, vertex.place) < 0.25 * SHORTEST * size
                }
                _ => false,
            };
            let (same, own) = (self.marks.iter().position(is_same), self.add(index, vertex, kind));
            return self.links.extend(same.map(|same| [same, own]));
        }
        let own = self.add(index, vertex, Kind::End);
        let around = AABB::from_corners(
            vertex.place.map(|at| at - REACH * size),
            vertex.place.map(|at| at + REACH * size),
        );
        let feet = self.legs.locate_in_envelope_intersecting(around).map(|leg| {
            let share = projection(vertex.place, leg.geom().from, leg.geom().to).clamp(0.0, 1.0);
            (leg.data.0, self.on_leg(leg, share))
        });
        let gap = |(_, foot): &(usize, Vertex)| distance(foot.place, vertex.place);
        let near = feet.filter(|foot| gap(foot) < REACH * size && self.are_strangers((index, vertex), *foot));
        if let Some((other, foot)) = near.min_by(|a, b| gap(a).total_cmp(&gap(b)).then(a.0.cmp(&b.0))) {
            let link = [own, self.add(other, foot, Kind::Meeting)];
            self.links.push(link);
        }
    }

    fn mark_crossings(&mut self) {
        let mut crossings = Vec::new();
        for leg in &self.legs {
            for other in self
                .legs
                .locate_in_envelope_intersecting(leg.envelope())
                .filter(|other| other.data > leg.data)
            {
                let [along, across] = [leg, other].map(|leg| sub(leg.geom().to, leg.geom().from));
                let gap = sub(other.geom().from, leg.geom().from);
                let shares = [across, along].map(|way| cross(gap, way) / cross(along, across));
                let places = [(leg, shares[0]), (other, shares[1])]
                    .map(|(leg, share)| (leg.data.0, self.on_leg(leg, share)));
                // Rounding alone can make two lines cross that lie on each other.
                let is_steep = cross(unit(along), unit(across)).abs() > 1e-6;
                let is_within = shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share));
                if is_steep && is_within && self.are_strangers(places[0], places[1]) {
                    crossings.push((leg.data, other.data, places));
                }
            }
        }
        crossings.sort_by_key(|&(leg, other, _)| (leg, other));
        for (.., places) in crossings {
            let link = places.map(|(stretch, vertex)| self.add(stretch, vertex, Kind::Meeting));
            self.links.push(link);
        }
    }

    /// Kinks and changes of law, where no other mark is near.
    fn mark_changes(&mut self, index: usize) {
        let stretch = &self.stretches[index];
        for three in stretch.vertices.windows(3) {
            let [before, after] = [0, 1].map(|leg| unit(sub(three[leg + 1].place, three[leg].place)));
            let laws = [0, 1].map(|leg| self.medium.law(stretch.crack, three[leg].cell));
            let is_near = |mark: &Mark| {
                mark.stretch == index && (mark.vertex.count - three[1].count).abs() < 1.5 * SHORTEST
            };
            let is_kink = stretch.is_prescribed && dot(before, after) < SHARP;
            if (is_kink || laws[0] != laws[1]) && !self.marks.iter().any(is_near) {
                self.add(index, three[1], Kind::Change);
            }
        }
    }

    /// Each stretch's marks in order, each with the index of the mark that stands for its place.
    fn merged(&self) -> Vec<(Mark, usize)> {
        let (marks, mut places) = (&self.marks, Parts::new(self.marks.len()));
        let mut order = Vec::from_iter(0..marks.len());
        order.sort_by(|&a, &b| {
            marks[a]
                .stretch
                .cmp(&marks[b].stretch)
                .then(marks[a].vertex.count.total_cmp(&marks[b].vertex.count))
        });
        let neighbours = order.windows(2).map(|pair| [pair[0], pair[1]]).filter(|&[a, b]| {
            marks[a].stretch == marks[b].stretch && marks[b].vertex.count - marks[a].vertex.count < SHORTEST
        });
        neighbours.chain(self.links.iter().copied()).for_each(|[a, b]| places.join(a as u32, b as u32));
        let roots = Vec::from_iter((0..marks.len() as u32).map(|mark| places.root(mark) as usize));
        let mut leaders = Vec::from_iter(0..marks.len());
        for (mark, &root) in roots.iter().enumerate() {
            if marks[mark].kind < marks[leaders[root]].kind {
                leaders[root] = mark;
            }
        }
        order.into_iter().map(|mark| (marks[mark], leaders[roots[mark]])).collect()
    }

    /// The branch between two places, each given by the marks that the stretch has there.
    fn branch(&self, places: [&[(Mark, usize)]; 2]) -> Branch {
        let stretch = &self.stretches[places[0][0].0.stretch];
        let [first, last] = places.map(|marks| {
            let place = self.marks[marks[0].1].vertex.place;
            let own = marks.iter().map(|(mark, _)| mark.vertex);
            let nearest = own.min_by(|a, b| distance(a.place, place).total_cmp(&distance(b.place, place)));
            let own = nearest.unwrap_or(marks[0].0.vertex);
            // A moved end takes a little of the line with it, or the line would double back.
            (Vertex { place, ..own }, distance(own.place, place) + self.medium.resolution())
        });
        let between = |vertex: &&Vertex| {
            vertex.station > first.0.station + first.1 && vertex.station < last.0.station - last.1
        };
        let inner = stretch.vertices.iter().filter(between).copied();
        let ends = places.map(|marks| match self.marks[marks[0].1].kind {
            Kind::Mouth { outward } => End::Mouth { outward },
            _ => End::Junction(marks[0].1),
        });
        let vertices = [first.0].into_iter().chain(inner).chain([last.0]).collect();
        Branch { crack: stretch.crack, vertices, ends, spacing: stretch.spacing }
    }
}

impl Branch {
    fn places(&self) -> [Point; 3] {
        let [first, last] = [self.vertices[0], self.vertices[self.vertices.len() - 1]];
        let middle = vertex_at(&self.vertices, 0.5 * (first.station + last.station), |vertex| vertex.station);
        [first.place, middle.place, last.place]
    }

    fn strength(&self, medium: &Medium) -> Option<f64> {
        medium
            .law(self.crack, self.vertices[(self.vertices.len() - 1) / 2].cell)
            .map(|law| law.concrete.strength)
    }

    fn allow_for_tip(&mut self, end: usize, drawn: Vertex) {
        let last = self.vertices.len() - 1;
        let [tip, before] = [[0, 1], [last, last - 1]][end].map(|index| self.vertices[index]);
        if self.ends[end] == End::Tip && tip.place == drawn.place {
            self.vertices[end * last] =
                tip.toward(&before, -TIP_ALLOWANCE / (tip.count - before.count).abs());
        }
    }

    /// Whether it runs where `other` does. Two cracks in one place would spend the fracture energy twice, so
    /// the weaker alone is kept.
    fn doubles(&self, other: &Self, medium: &Medium) -> bool {
        let ([a, middle, b], [c, other_middle, d]) = (self.places(), other.places());
        ([a, b] == [c, d] || [a, b] == [d, c])
            && distance(middle, other_middle) < REACH * medium.mesh().cell_size(self.vertices[0].cell)
    }
}

pub fn branches(medium: &Medium, stretches: &[Stretch]) -> Vec<Branch> {
    let legs = stretches.iter().enumerate().flat_map(|(index, stretch)| {
        let lines = stretch.vertices.windows(2).map(|ends| Line::new(ends[0].place, ends[1].place));
        lines.enumerate().map(move |(first, line)| Leg::new(line, (index, first)))
    });
    let legs = RTree::bulk_load(legs.collect());
    let mut marks = Marks { medium, stretches, legs, marks: Vec::new(), links: Vec::new() };
    marks.mark_crossings();
    (0..2 * stretches.len()).for_each(|end| marks.mark_end(end / 2, end % 2));
    (0..stretches.len()).for_each(|stretch| marks.mark_changes(stretch));

    let (merged, mut branches) = (marks.merged(), Vec::<Branch>::new());
    for on_stretch in merged.chunk_by(|a, b| a.0.stretch == b.0.stretch) {
        let places = on_stretch.chunk_by(|a, b| a.1 == b.1 && b.0.vertex.count - a.0.vertex.count < LOOP);
        for pair in places.collect::<Vec<_>>().windows(2) {
            let branch = marks.branch([pair[0], pair[1]]);
            match branches.iter_mut().find(|other| branch.doubles(other, medium)) {
                Some(other) if branch.strength(medium) < other.strength(medium) => *other = branch,
                Some(_) => {}
                None => branches.push(branch),
            }
        }
    }
    branches
        .sort_by(|a, b| a.crack.cmp(&b.crack).then(a.vertices[0].station.total_cmp(&b.vertices[0].station)));
    let ends = Vec::from_iter(branches.iter().flat_map(|branch| branch.ends));
    for end in branches.iter_mut().flat_map(|branch| &mut branch.ends) {
        if matches!(end, End::Junction(_)) && ends.iter().filter(|other| *other == end).count() == 1 {
            *end = End::Tip;
        }
    }
    for stretch in stretches {
        for end in (0..2).filter(|&end| stretch.as_drawn[end]) {
            branches.iter_mut().for_each(|branch| branch.allow_for_tip(end, stretch.end(end)));
        }
    }
    branches
}
