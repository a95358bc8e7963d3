//! What the cracks in one cell add to its strain. With Hᵢ = 1 on the + side, which is the share s of the cell,
//!
//! ```text
//! E z = B [(Hᵢ − s) wᵢ] + a constant, such that
//! ∫ E z dV = ∫crack sym(w⊗n) dA + Σ cut faces sym(e⊗m)        e = ∫face Σᵢ Nᵢ (Hᵢ − H) wᵢ dA
//! ```
//!
//! The face terms cancel between neighbours, so a uniform stress gives every point its exact traction on any mesh.

use super::branches::End;
use super::chain::Chain;
use super::division::{Division, Fork, Side};

use crate::crack::{Clip, Crossing, Medium};
use crate::element::quad8::{Nodal, edge_shape};
use crate::element::{Offset, Tensor};
use crate::jumps::assembly::Offsets;
use crate::jumps::{CutFace, Spring, entry};
use crate::law::modes::add_scaled;
use crate::mesh::Point;
use crate::mesh::geometry::{
    add, distance, dot, in_plane, in_space, left, lerp, parabola_slope, scale, sub, without,
};

/// sym(a⊗b) as a strain.
fn dyad(a: Point, b: Point) -> Tensor {
    crate::element::dyad(2, in_space(a), in_space(b))
}

/// One passage of one branch.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub chain: &'a Chain,
    pub clip: &'a Clip,
}

impl Passage<'_> {
    fn junction(&self, end: usize) -> Option<usize> {
        match (self.clip.crossings[end], self.chain.course.ends[end]) {
            (None, End::Junction(number)) => Some(number),
            _ => None,
        }
    }

    fn facets(&self) -> std::ops::RangeInclusive<usize> {
        self.chain.facet_at(self.clip.stations[0])..=self.chain.facet_at(self.clip.stations[1])
    }
}

#[derive(Default)]
pub struct Cut {
    pub offsets: Offsets,
    pub division: Division,
    pub faces: Vec<CutFace>,
    pub springs: Vec<Spring>,
}

impl Cut {
    pub fn new(medium: &Medium, passages: &[Passage]) -> Self {
        let mut cut = Self::default();
        let jumps =
            Vec::from_iter(passages.iter().map(|passage| passage.chain.nodal_jumps(medium, passage.clip)));
        for (passage, jumps) in passages.iter().zip(&jumps) {
            cut.add_crack(medium, passage);
            for (end, crossing) in passage.clip.crossings.iter().enumerate() {
                crossing.iter().for_each(|&crossing| cut.add_face(medium, crossing, end == 1, jumps));
            }
        }
        cut.tie_junctions(medium, passages);
        for members in forks(passages) {
            let crossings_of = |&index: &usize| {
                let ends = passages[index].clip.crossings.into_iter().enumerate();
                ends.filter_map(move |(end, crossing)| Some((index, end, crossing?.around())))
            };
            let mut crossings: Vec<_> = members.iter().flat_map(crossings_of).collect();
            let inner = members.iter().flat_map(|&index| (0..2).map(move |end| (&passages[index], end)));
            let junction = inner
                .into_iter()
                .find(|(it, end)| it.junction(*end).is_some())
                .map(|(it, end)| it.clip.ends[end]);
            // One branch of a junction follows from the others: best the shortest.
            let length = |index: usize| distance(passages[index].clip.ends[0], passages[index].clip.ends[1]);
            crossings.sort_by(|a, b| length(a.0).total_cmp(&length(b.0)));
            let Some((&(.., reference), others)) = crossings.split_first() else { continue };
            for &(index, end, own) in others {
                let outline = if end == 1 { [own, reference] } else { [reference, own] };
                cut.add_side(
                    medium,
                    &passages[index],
                    Side { outline, jumps: jumps[index].clone() },
                    junction,
                );
            }
            let mut crossings = Vec::from_iter(crossings.iter().map(|crossing| crossing.2));
            crossings.sort_by(f64::total_cmp);
            cut.division.forks.push(Fork { crossings, junction });
        }
        cut
    }

    fn offset(&mut self, unknown: usize) -> &mut Offset {
        let offset = entry(&mut self.offsets, unknown);
        offset.nodal.resize(8, [0.0; 3]);
        offset
    }

    /// The jumps round a junction add up to nothing. The strain sees a gap there only in its mean, which a short branch
    /// can hide, so the gap also gets about the energy that a dislocation has within one cell.
    fn tie_junctions(&mut self, medium: &Medium, passages: &[Passage]) {
        let mut gaps: Vec<(usize, Vec<(usize, Point)>)> = Vec::new();
        for (passage, end) in passages.iter().flat_map(|passage| [(passage, 0), (passage, 1)]) {
            let Some(number) = passage.junction(end) else { continue };
            let own = passage
                .chain
                .unknowns(end * (passage.chain.facets.len() - 1))
                .filter(|&(_, corner, _)| corner == end);
            entry(&mut gaps, number)
                .extend(own.map(|(unknown, _, jump)| (unknown, scale(jump, [-1.0, 1.0][end]))));
        }
        let cell = medium.bulk.cell(passages[0].clip.cell);
        let stiffness = cell.thickness * cell.elasticity.plane_modulus();
        self.springs.extend(gaps.iter().flat_map(|(_, gap)| Spring::against(stiffness, gap)));
    }

    /// The integral runs on the facets, where w is the plain interpolation, and steps over to them from the faces.
    /// Those steps cancel between neighbours, and leave a rigid turn free of strain on a curved crack too.
    fn add_crack(&mut self, medium: &Medium, passage: &Passage) {
        let Passage { chain, clip } = *passage;
        let range = chain.stations[0]..=chain.stations[chain.facets.len()];
        let on = |facet: usize| (facet, clip.stations.map(|station| chain.place_on(facet, station)));
        let mut legs: Vec<_> = passage.facets().map(on).collect();
        for end in (0..2).filter(|&end| range.contains(&clip.stations[end])) {
            let (facet, mut ends) = on(chain.facet_at(clip.stations[end]));
            (ends[1 - end], ends[end]) = (ends[end], clip.ends[end]);
            legs.push((facet, ends));
        }
        for (facet, [start, end]) in legs {
            let area = scale(left(sub(end, start)), medium.bulk.thickness);
            for (unknown, corner, jump) in chain.unknowns(facet) {
                let mean = chain.facets[facet].extend(corner, jump, lerp(start, end, 0.5));
                add_scaled(&mut self.offset(unknown).integral, 1.0, &dyad(mean, area));
            }
        }
    }

    /// Where a crack `leaves` the cell, the end of the edge is on its + side.
    fn add_face(
        &mut self,
        medium: &Medium,
        Crossing { edge, share }: Crossing,
        leaves: bool,
        jumps: &[(usize, Nodal)],
    ) {
        let (mesh, side) = (medium.mesh(), usize::from(edge.side));
        let (points, nodes) = (mesh.edge_points(edge), [side, 4 + side, (side + 1) % 4]);
        // ∫ Nᵢ (Hᵢ − H) m dA. Two Gauss points on either side are exact.
        let mut areas = [[0.0; 2]; 3];
        for (from, to, is_plus) in [(0.0, share, !leaves), (share, 1.0, leaves)] {
            for at in [-1.0, 1.0].map(|sense: f64| 0.5 * (from + to + sense * (to - from) / 3f64.sqrt())) {
                let outward = scale(left(parabola_slope(points, at)), -medium.bulk.thickness);
                for (node, shape) in edge_shape(2.0 * at - 1.0).0.into_iter().enumerate() {
                    let is_after = node == 2 || (node == 1 && share < 0.5);
                    let weight =
                        0.5 * (to - from) * shape * (f64::from(is_after == leaves) - f64::from(is_plus));
                    areas[node] = add(areas[node], scale(outward, weight));
                }
            }
        }
        // A support takes its own traction's work on e, so what it holds is left out.
        let is_outer = medium.topology.across(edge).is_none();
        let held = if is_outer { medium.held_directions(edge) } else { Vec::new() };
        let free = |jump: Point| match held[..] {
            [] => jump,
            [direction] => without(jump, in_plane(direction)),
            _ => [0.0; 2],
        };
        let jumps = Vec::from_iter(
            jumps.iter().map(|(unknown, nodal)| (*unknown, nodes.map(|node| free(nodal[node])))),
        );
        for (unknown, jumps) in &jumps {
            let integral = &mut self.offset(*unknown).integral;
            (0..3).for_each(|node| add_scaled(integral, 1.0, &dyad(jumps[node], areas[node])));
        }
        let cut = 2.0 * share - 1.0;
        for (part, is_last) in [([-1.0, cut], false), ([cut, 1.0], true)].into_iter().filter(|_| is_outer) {
            // In the order of a face: start, end and middle.
            let marks = [false, true, share < 0.5]
                .map(|is_after| f64::from(is_last == leaves) - f64::from(is_after == leaves));
            let on_face = |it: &[Point; 3]| {
                Vec::from_iter(
                    [0, 2, 1].into_iter().zip(marks).map(|(node, mark)| in_space(scale(it[node], mark))),
                )
            };
            let jumps = jumps.iter().map(|(unknown, it)| (*unknown, on_face(it))).collect();
            self.faces.push(CutFace { face: edge, parts: vec![part.map(|at| [at, 0.0]).into()], jumps });
        }
    }

    /// The nodal term, and the energy s (1 − s) ∫ J·C J dV with which the two sides stretch differently.
    fn add_side(&mut self, medium: &Medium, passage: &Passage, side: Side, junction: Option<Point>) {
        let (Passage { chain, clip }, cell) = (*passage, medium.bulk.cell(passage.clip.cell));
        let (share, marks) = (side.share(&cell.points, junction), side.at_nodes());
        for (unknown, jumps) in &side.jumps {
            let offsets = &mut self.offset(*unknown).nodal;
            (0..8).for_each(|node| {
                offsets[node] = add(offsets[node], in_space(scale(jumps[node], marks[node] - share)))
            });
        }
        self.division.sides.push(side);

        let volume = cell.thickness * medium.mesh().cell_area(clip.cell);
        for facet in passage.facets() {
            let [from, to] =
                clip.stations.map(|station| station.clamp(chain.stations[facet], chain.stations[facet + 1]));
            let part = (to - from) / (clip.stations[1] - clip.stations[0]);
            let stiffness = part * share * (1.0 - share) * volume * cell.elasticity.plane_modulus();
            // J is the stretch of the jump along the facet, which no rigid movement has.
            let stretch = |(unknown, corner, jump): (usize, usize, Point)| {
                (unknown, dot(chain.facets[facet].slopes[corner], jump))
            };
            self.springs.extend(
                (stiffness > 0.0)
                    .then(|| Spring { stiffness, extensions: chain.unknowns(facet).map(stretch).collect() }),
            );
        }
    }
}

/// The passages that hang together through junctions.
fn forks(passages: &[Passage]) -> Vec<Vec<usize>> {
    let junctions = |index: usize| (0..2).filter_map(move |end| passages[index].junction(end));
    let mut forks: Vec<Vec<usize>> = Vec::new();
    for index in 0..passages.len() {
        let meets = |fork: &mut Vec<usize>| {
            fork.iter()
                .flat_map(|&other| junctions(other))
                .any(|number| junctions(index).any(|own| own == number))
        };
        let joined = forks.extract_if(.., meets).flatten().chain([index]).collect();
        forks.push(joined);
    }
    forks
}
