//! Where the points of the patches stand: about a cell apart, and first on the lines that matter.

use super::layout::{Layout, PieceEdge};
use super::metric::Metric;
use super::patches::Patches;
use crate::crack::{Medium, shortest_edge};
use crate::mesh::geometry::{
    distance, distance_to_segment, dot, lerp, mean, projection, sub, unit, vector_product,
};
use crate::mesh::triangles::{area_vector, nearest_on_triangle};
use crate::mesh::{Face, Vector};
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Places within this share of a cell are one.
const ONE_PLACE: f64 = 1e-4;
/// The cosine of the turn from which the rim has a corner: 30°.
const CORNER: f64 = 0.866;
/// A drain may miss its joint by this share of a cell, which allows for a curved one.
const DRAIN_SLACK: f64 = 0.25;

/// The kinds of place, in the order in which they are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Corner,
    DrainEnd,
    Front,
    Seam,
    Rim,
    Drain,
    Inner,
}

impl Kind {
    /// How many cells it keeps from one that was taken before. Much nearer than 0.75 the cells cannot tell two points
    /// apart, so only a line that must be followed has them.
    fn clearance(self, earlier: Self) -> f64 {
        match (self, earlier) {
            (Self::Drain, Self::Drain | Self::DrainEnd) => 0.75,
            (Self::Corner | Self::DrainEnd | Self::Drain, _) => 0.15,
            (Self::Front, _) => 0.5,
            _ => 0.75,
        }
    }
}

/// A place at which one or more patches have a point.
#[derive(Clone, Debug)]
pub struct Station {
    kind: Kind,
    /// Those on edges of the cells come first, and those inside the tetrahedra last.
    depth: usize,
    pub place: Vector,
    /// A piece that holds it, and its natural coordinates in that cell.
    pub piece: usize,
    pub natural: Vector,
    pub patches: Vec<usize>,
    /// The patches that are held shut here.
    pub held: Vec<usize>,
    /// The free faces that it lies on, each with its natural coordinates in that cell.
    pub faces: Vec<(Face, Vector)>,
    /// The crack and the index of each drain that it lies on.
    pub drains: Vec<[usize; 2]>,
    /// For each rim or seam that leads away from it: its direction if it is a mouth, and its patches.
    lines: Vec<(Option<Vector>, Vec<usize>)>,
}

struct Candidates<'a> {
    medium: &'a Medium<'a>,
    layout: &'a Layout,
    patches: &'a Patches,
    all: Vec<Station>,
    /// Those on rims and seams, which several pieces add to.
    on_lines: RTree<GeomWithData<Vector, usize>>,
}

impl Candidates<'_> {
    fn size(&self, piece: usize) -> f64 {
        shortest_edge(self.medium.mesh(), self.layout.division(piece).cell)
    }

    fn station(&self, kind: Kind, piece: usize, natural: Vector) -> Station {
        let division = self.layout.division(piece);
        let place = division.shape.functions(natural).interpolate(self.medium.mesh().places(division.cell));
        let on_edge = |&[a, b]: &[usize; 2]| {
            distance_to_segment(natural, division.shape.natural(a), division.shape.natural(b)) < 1e-4
        };
        let depth = usize::from(!division.shape.edges().iter().any(on_edge));
        let (patches, (held, faces, drains, lines)) =
            (vec![self.patches.of_pieces[piece]], Default::default());
        Station { kind, depth, place, piece, natural, patches, held, faces, drains, lines }
    }

    fn natural_on(&self, PieceEdge { piece, corner }: PieceEdge, share: f64) -> Vector {
        let naturals = self.layout.division(piece).naturals(self.layout.piece(piece));
        lerp(naturals[corner], naturals[(corner + 1) % naturals.len()], share)
    }

    /// Adds a place on a rim or a seam, where these edges lie on each other.
    fn add_on_line(
        &mut self,
        kind: Kind,
        (edges, face): (&[PieceEdge], Option<Face>),
        share: f64,
    ) -> &mut Station {
        let (new, slack) = (
            self.station(kind, edges[0].piece, self.natural_on(edges[0], share)),
            ONE_PLACE * self.size(edges[0].piece),
        );
        let found = self.on_lines.locate_within_distance(new.place, slack * slack).next().map(|it| it.data);
        let index = found.unwrap_or_else(|| {
            self.on_lines.insert(GeomWithData::new(new.place, self.all.len()));
            self.all.push(new.clone());
            self.all.len() - 1
        });
        let mut patches = Vec::from_iter(edges.iter().map(|edge| self.patches.of_pieces[edge.piece]));
        patches.sort_unstable();
        let ([from, to], station) = (self.layout.ends(edges[0]), &mut self.all[index]);
        (station.kind, station.depth) = (station.kind.min(kind), station.depth.min(new.depth));
        station.held.extend(patches.iter().filter(|_| kind == Kind::Front));
        station.faces.extend(face.filter(|_| kind == Kind::Rim).map(|face| (face, new.natural)));
        station.patches.extend(&patches);
        if distance(from, to) > slack {
            let line = if kind == Kind::Front { Vec::new() } else { patches };
            station.lines.push(((kind == Kind::Rim).then(|| unit(sub(to, from))), line));
        }
        station
    }

    fn add_lines(&mut self) {
        let (layout, patches) = (self.layout, self.patches);
        let rims = [(Kind::Front, &layout.fronts), (Kind::Rim, &layout.mouths)];
        let rims = rims.into_iter().flat_map(|(kind, all)| {
            all.iter().map(move |(edge, face)| (kind, (std::slice::from_ref(edge), Some(*face))))
        });
        for (kind, line) in rims.chain(patches.seams.iter().map(|edges| (Kind::Seam, (&edges[..], None)))) {
            for share in [0.0, 1.0] {
                self.add_on_line(kind, line, share);
            }
            for (drain, share) in self.drain_crossings(line.0[0]) {
                let station = self.add_on_line(kind, line, share);
                station.kind = station.kind.min(Kind::DrainEnd);
                station.drains.push(drain);
            }
        }
        for station in &mut self.all {
            let turns = |a: &(Option<Vector>, Vec<usize>), b: &(Option<Vector>, Vec<usize>)| {
                a.1 != b.1 || a.0.zip(b.0).is_some_and(|(a, b)| dot(a, b) < CORNER)
            };
            if station.lines.iter().any(|line| turns(line, &station.lines[0])) {
                station.kind = Kind::Corner;
            }
        }
    }

    /// The drains of a piece's crack, each with its index.
    fn drains(&self, piece: usize) -> impl Iterator<Item = ([usize; 2], &[Vector])> {
        let crack = self.patches.all[self.patches.of_pieces[piece]].crack;
        let drains = self.medium.specs[crack].seepage.iter().flat_map(|seepage| &seepage.drains);
        drains.enumerate().map(move |(index, drain)| ([crack, index], &drain.at[..]))
    }

    /// The share of the way along an edge at which each line of drains crosses it.
    fn drain_crossings(&self, edge: PieceEdge) -> Vec<([usize; 2], f64)> {
        let ([from, to], size) = (self.layout.ends(edge), self.size(edge.piece));
        let normal = unit(area_vector(&self.layout.piece(edge.piece).places));
        let crossing = |leg: &[Vector]| {
            let across = unit(vector_product(sub(leg[1], leg[0]), normal));
            // A drain along the edges of the pieces crosses those that end on it.
            let [start, end] = [from, to].map(|end| dot(sub(end, leg[0]), across) - ONE_PLACE * size);
            let share = Some(start / (start - end)).filter(|share| (0.0..=1.0).contains(share))?;
            let place = lerp(from, to, share);
            let past = (projection(place, leg[0], leg[1]) - 0.5).abs() - 0.5;
            let is_met = distance_to_segment(place, leg[0], leg[1]) < DRAIN_SLACK * size;
            (is_met && past * distance(leg[0], leg[1]) < 0.1 * size).then_some(share)
        };
        let legs =
            self.drains(edge.piece).flat_map(|(drain, line)| line.windows(2).map(move |leg| (drain, leg)));
        legs.filter_map(|(drain, leg)| Some((drain, crossing(leg)?))).collect()
    }

    fn inner(&self, index: usize) -> Vec<Station> {
        let (division, piece) = (self.layout.division(index), self.layout.piece(index));
        let naturals = division.naturals(piece);
        let mut own =
            Vec::from_iter(naturals.iter().map(|&natural| self.station(Kind::Inner, index, natural)));
        own.push(Station { depth: 2, ..self.station(Kind::Inner, index, mean(naturals.iter().copied())) });
        let mut on_drain = |kind, drain, natural| {
            own.push(Station { drains: vec![drain], ..self.station(kind, index, natural) })
        };
        for edge in (0..naturals.len()).map(|corner| PieceEdge { piece: index, corner }) {
            self.drain_crossings(edge)
                .into_iter()
                .for_each(|(drain, share)| on_drain(Kind::Drain, drain, self.natural_on(edge, share)));
        }
        for (drain, &end) in self.drains(index).flat_map(|(drain, line)| {
            [line.first(), line.last()].into_iter().flatten().map(move |end| (drain, end))
        }) {
            for k in 2..naturals.len() {
                let facet = crate::jumps::facet::Facet::new([0, k - 1, k].map(|corner| piece.places[corner]));
                let weights = [0, 1, 2].map(|corner| facet.weight(corner, end));
                let is_near =
                    distance(nearest_on_triangle(end, &facet.corners), end) < DRAIN_SLACK * self.size(index);
                if is_near && weights.iter().all(|&weight| weight > -1e-3) {
                    let natural = [0, 1, 2]
                        .map(|axis| dot(weights, [0, k - 1, k].map(|corner| naturals[corner][axis])));
                    on_drain(Kind::DrainEnd, drain, natural);
                }
            }
        }
        own
    }
}

pub fn stations(medium: &Medium, layout: &Layout, patches: &Patches, metrics: &[Metric]) -> Vec<Station> {
    use rayon::prelude::*;
    let mut candidates = Candidates { medium, layout, patches, all: Vec::new(), on_lines: RTree::new() };
    candidates.add_lines();
    let metric = |piece: usize| &metrics[layout.pieces[piece].division];
    let has_area = |&piece: &usize| metric(piece).area(area_vector(&layout.piece(piece).places)) > ONE_PLACE;
    let pieces = (0..layout.pieces.len()).into_par_iter().with_min_len(64).filter(has_area);
    let inner: Vec<_> = pieces.flat_map_iter(|piece| candidates.inner(piece)).collect();
    let mut all = Vec::from_iter(candidates.all.into_iter().chain(inner));
    // A sweep packs them closely. Its direction is one that no mesh follows, so that rounding decides nothing.
    let rank = |it: &Station| (it.kind, it.faces.is_empty() && it.kind == Kind::DrainEnd, it.depth);
    let along = |it: &Station| dot(it.place, [0.819_172_5, 0.067_104_3, 0.005_497_0]);
    all.par_sort_by(|a, b| rank(a).cmp(&rank(b)).then(along(a).total_cmp(&along(b))));

    let (mut kept, mut trees) =
        (Vec::<Station>::new(), vec![RTree::<GeomWithData<Vector, usize>>::new(); patches.all.len()]);
    for mut station in all {
        station.patches.sort_unstable();
        station.patches.dedup();
        let metric = metric(station.piece);
        let gap = |other: usize| metric.length(sub(kept[other].place, station.place));
        let near = station
            .patches
            .iter()
            .flat_map(|&it| trees[it].locate_within_distance(station.place, metric.longest().powi(2)));
        let too_near =
            near.map(|it| it.data).filter(|&other| gap(other) < station.kind.clearance(kept[other].kind));
        match too_near.min_by_key(|&other| gap(other).to_bits()) {
            Some(other) if gap(other) < Kind::Corner.clearance(Kind::Corner) => {
                kept[other].drains.extend(station.drains)
            }
            Some(_) => {}
            None => {
                station
                    .patches
                    .iter()
                    .for_each(|&it| trees[it].insert(GeomWithData::new(station.place, kept.len())));
                kept.push(station);
            }
        }
    }
    kept
}
