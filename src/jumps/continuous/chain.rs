//! The points of one branch, and the jump that they give near it.

use super::branches::{Branch, End};
use super::passages::Course;
use super::stretch::vertex_at;
use crate::crack::{Clip, Medium};
use crate::element::quad8::Nodal;
use crate::jumps::facet::{Facet, mode_directions};
use crate::jumps::{CrackPoint, Extent, Mouth, Spring, axes_in_section, entry};
use crate::mesh::Point;
use crate::mesh::geometry::{add, distance_to_segment, in_plane, in_space, length, lerp, scale, unit};
use rustc_hash::FxHashMap;

/// A point keeps this share of the spacing from the end of its branch.
const CLEAR_OF_AN_END: f64 = 0.5;

/// A crack that has nearly parted a bent body turns about a hinge at its mouth, far smaller than a cell. One more point,
/// so many cells from the mouth, lets it.
const NEAR_A_MOUTH: f64 = 0.2;

/// The least stiffness against a ripple in the jump, as a share of E′ times the thickness. An endless body resists a
/// ripple of any length with 0.22 of that, so this adds little where the cells do feel one.
const RIPPLE: f64 = 0.04;

/// Where the points stand between the ends of a branch, counted in cells.
fn point_counts([first, last]: [f64; 2], ends: [End; 2], spacing: f64) -> Vec<f64> {
    let [before, after] = ends.map(|end| {
        (matches!(end, End::Mouth { .. }) && last - first > 2.0 * spacing).then_some(NEAR_A_MOUTH)
    });
    let (from, to) = (first + before.unwrap_or(0.0), last - after.unwrap_or(0.0));
    let numbers =
        (from / spacing + CLEAR_OF_AN_END).ceil() as i64..=(to / spacing - CLEAR_OF_AN_END).floor() as i64;
    before
        .map(|_| from)
        .into_iter()
        .chain(numbers.map(|number| number as f64 * spacing))
        .chain(after.map(|_| to))
        .collect()
}

/// A point with unknowns.
#[derive(Clone, Copy)]
pub struct FreePoint {
    /// Among the points of all cracks.
    pub index: usize,
    /// The jump for a unit of each mode.
    pub directions: [Point; 2],
}

impl FreePoint {
    /// The index of each of its unknowns, and the jump for a unit of it.
    fn modes(self) -> [(usize, Point); 2] {
        [0, 1].map(|mode| (2 * self.index + mode, self.directions[mode]))
    }
}

pub struct Chain {
    pub crack: usize,
    pub course: Course,
    pub stations: Vec<f64>,
    /// None at a tip.
    pub points: Vec<Option<FreePoint>>,
    /// Between each point and the next.
    pub facets: Vec<Facet<2>>,
    /// The facet that gives each node its jump, so that neighbouring cells agree. None at and beyond a tip.
    nearest: FxHashMap<u32, Option<usize>>,
}

impl Chain {
    /// Adds its points, each with its area, to `points`. None if it is too short to have any.
    pub fn new(medium: &Medium, branch: &Branch, points: &mut Vec<(CrackPoint, f64)>) -> Option<Self> {
        let course = Course::new(medium, branch)?;
        let line = &course.vertices;
        let (first, last) = (line[0], line[line.len() - 1]);
        let counts = point_counts([first.count, last.count], course.ends, branch.spacing);
        let inner = counts.into_iter().map(|count| vertex_at(line, count, |vertex| vertex.count));
        let vertices = Vec::from_iter([first].into_iter().chain(inner).chain([last]));
        let stations = Vec::from_iter(vertices.iter().map(|vertex| vertex.station));
        let facets =
            Vec::from_iter(vertices.windows(2).map(|ends| Facet::new([ends[0].place, ends[1].place])));
        if facets.iter().any(|facet| length(facet.area) < medium.resolution()) {
            return None;
        }

        let (count, before) = (facets.len(), points.len());
        let free_point = |at: usize| {
            if (at == 0 && course.ends[0] == End::Tip) || (at == count && course.ends[1] == End::Tip) {
                return None;
            }
            let [from, to] =
                [at.saturating_sub(1), count.min(at + 1)].map(|other| 0.5 * (stations[at] + stations[other]));
            let cell = vertex_at(line, 0.5 * (from + to), |vertex| vertex.station).cell;
            let (law, index) = (*medium.law(branch.crack, cell)?, points.len());
            // A = ∫ hₚ n dA.
            let beside = &facets[at.saturating_sub(1)..count.min(at + 1)];
            let area = beside
                .iter()
                .fold([0.0; 2], |sum, facet| add(sum, scale(facet.area, 0.5 * medium.bulk.thickness)));
            let extent = Extent { crack: branch.crack, stations: [from, stations[at], to], centre: None };
            let (place, companions) = (in_space(vertices[at].place), index..index + 1);
            let end = [0, count].iter().position(|&end| end == at).map(|end| course.ends[end]);
            let mouth = matches!(end, Some(End::Mouth { .. })).then(|| Mouth::from(&vertices[at].place));
            let junction = if let Some(End::Junction(number)) = end { Some(number) } else { None };
            let (axes, root_weights) = (axes_in_section(unit(area)), [1.0; 4]);
            points.push((
                CrackPoint {
                    extent,
                    place,
                    axes,
                    mouth,
                    junction,
                    drains: Vec::new(),
                    law,
                    root_weights,
                    companions,
                },
                length(area),
            ));
            Some(FreePoint { index, directions: mode_directions(area, law.shear_weight) })
        };
        let own = (0..=count).map(free_point).collect();
        let mut chain = Self {
            crack: branch.crack,
            course,
            stations,
            points: own,
            facets,
            nearest: FxHashMap::default(),
        };
        chain.assign_nodes(medium);
        (points.len() > before).then_some(chain)
    }

    fn assign_nodes(&mut self, medium: &Medium) {
        let (mesh, mut nearest) = (medium.mesh(), FxHashMap::default());
        let Course { passages, ends, .. } = &self.course;
        for end in (0..2).filter(|&end| ends[end] == End::Tip) {
            let face = passages
                .get(end * passages.len().saturating_sub(1))
                .and_then(|passage| passage.crossings[end]);
            nearest.extend(
                face.into_iter().flat_map(|face| mesh.edge_nodes(face.edge)).map(|node| (node, None)),
            );
        }
        for passage in passages {
            for node in mesh.quad(passage.cell) {
                let guess = self.facet_at(passage.stations[0]);
                nearest.entry(node).or_insert_with(|| self.nearest_facet(mesh.point(node), guess));
            }
        }
        self.nearest = nearest;
    }

    fn nearest_facet(&self, place: Point, guess: usize) -> Option<usize> {
        let gap = |index: usize| {
            distance_to_segment(place, self.facets[index].corners[0], self.facets[index].corners[1])
        };
        let mut index = guess;
        while index + 1 < self.facets.len() && gap(index + 1) < gap(index) {
            index += 1;
        }
        while index > 0 && gap(index - 1) <= gap(index) {
            index -= 1;
        }
        let is_beyond = |corner: usize| {
            self.points[index + corner].is_none() && self.facets[index].weight(corner, place) > 1.0
        };
        (!is_beyond(0) && !is_beyond(1)).then_some(index)
    }

    /// The place of each end that is a tip, and the point next to it.
    pub fn tips(&self) -> impl Iterator<Item = (Point, usize)> {
        (0..2).filter(|&end| self.course.ends[end] == End::Tip).filter_map(|end| {
            let facet = end * (self.facets.len() - 1);
            Some((self.facets[facet].corners[end], self.points[facet + 1 - end]?.index))
        })
    }

    /// Springs against each point's departure from the jump that its two neighbours give it, which is none for a rigid
    /// movement. The cells barely feel a ripple shorter than themselves, and softening or water would open one.
    pub fn ripple_springs(&self, medium: &Medium, points: &[(CrackPoint, f64)]) -> Vec<Spring> {
        let mut springs = Vec::new();
        for at in 1..self.facets.len() {
            let Some(own) = self.points[at] else { continue };
            let (CrackPoint { place, law, .. }, area) = &points[own.index];
            let across = Facet::new([self.facets[at - 1].corners[0], self.facets[at].corners[1]]);
            let given = (0..2).filter_map(|corner| Some((corner, self.points[at - 1 + 2 * corner]?)));
            let given = given.flat_map(|(corner, point)| {
                point.modes().map(|(unknown, jump)| (unknown, across.extend(corner, jump, in_plane(*place))))
            });
            let departures =
                Vec::from_iter(given.chain(own.modes().map(|(unknown, jump)| (unknown, scale(jump, -1.0)))));
            let cell = medium
                .bulk
                .cell(vertex_at(&self.course.vertices, self.stations[at], |vertex| vertex.station).cell);
            let stiffness =
                (RIPPLE * cell.thickness * cell.elasticity.plane_modulus()).max(law.steepest_slope() * area);
            springs.extend(Spring::against(stiffness, &departures));
        }
        springs
    }

    pub fn facet_at(&self, station: f64) -> usize {
        self.stations.partition_point(|&other| other <= station).clamp(1, self.facets.len()) - 1
    }

    /// A station's share of the way along a facet, within its ends.
    fn share(&self, facet: usize, station: f64) -> f64 {
        ((station - self.stations[facet]) / (self.stations[facet + 1] - self.stations[facet])).clamp(0.0, 1.0)
    }

    /// The place on a facet that stands for this station.
    pub fn place_on(&self, facet: usize, station: f64) -> Point {
        lerp(self.facets[facet].corners[0], self.facets[facet].corners[1], self.share(facet, station))
    }

    /// The points whose values this station has, with their weights.
    pub fn weights(&self, station: f64) -> Vec<(usize, f64)> {
        let facet = self.facet_at(station);
        let share = self.share(facet, station);
        let corners =
            self.points[facet..].iter().zip([1.0 - share, share]).filter(|&(_, weight)| weight > 1e-6);
        corners.filter_map(|(point, weight)| Some((point.as_ref()?.index, weight))).collect()
    }

    /// For each unknown of a facet: its index, its corner, and the jump there for a unit of it.
    pub fn unknowns(&self, facet: usize) -> impl Iterator<Item = (usize, usize, Point)> {
        let free = (0..2).filter_map(move |corner| Some((corner, self.points[facet + corner]?)));
        free.flat_map(|(corner, point)| point.modes().map(|(unknown, jump)| (unknown, corner, jump)))
    }

    /// wᵢ at the nodes of a passage's cell, for a unit of each unknown that has a part in it.
    pub fn nodal_jumps(&self, medium: &Medium, passage: &Clip) -> Vec<(usize, Nodal)> {
        let mut jumps = Vec::new();
        for (local, &node) in medium.mesh().cells[passage.cell as usize].iter().enumerate() {
            let Some(facet) = self.nearest[&node] else { continue };
            for (unknown, corner, jump) in self.unknowns(facet) {
                let nodal: &mut Nodal = entry(&mut jumps, unknown);
                nodal[local] = self.facets[facet].extend(corner, jump, medium.mesh().point(node));
            }
        }
        jumps
    }
}
