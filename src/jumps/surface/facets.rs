//! The triangles between the points of one patch, and the integrals over the patch that they weigh.

use super::layout::Layout;
use super::metric::Metric;
use super::patches::Patch;
use super::stations::Station;
use crate::jumps::entry;
use crate::jumps::facet::Facet;
use crate::mesh::geometry::{AXES, add, dot, length, mean, scale, sub, unit, vector_product};
use crate::mesh::shape::fan;
use crate::mesh::triangles::{TriangleTree, area_vector};
use crate::mesh::{Mesh, Vector};
use rayon::prelude::*;
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

/// A triangle that is less high than this share of a cell, as between three points of a straight rim, is left out.
const SLIVER: f64 = 0.05;
/// A point with less than this share of a cell's area is dropped.
const LEAST_AREA: f64 = 0.005;

/// The part of an interface that takes its jump from one facet.
#[derive(Clone, Debug)]
pub struct Overlap {
    pub division: usize,
    pub interface: usize,
    pub facet: usize,
    pub area: f64,
    /// Places with area vectors. For any linear f, Σ f ⊗ area is ∫ f ⊗ n dA.
    pub samples: [(Vector, Vector); 4],
}

#[derive(Default)]
pub struct Facets {
    /// The index of each point's station.
    pub stations: Vec<usize>,
    /// A = ∫ hₚ n dA.
    pub areas: Vec<Vector>,
    pub triangles: Vec<[usize; 3]>,
    pub all: Vec<Facet<3>>,
    pub tree: TriangleTree,
    pub overlaps: Vec<Overlap>,
}

struct Vertex(Point2<f64>, usize);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

/// What the facets are made from.
#[derive(Clone, Copy)]
pub struct Triangulator<'a> {
    pub mesh: &'a Mesh,
    pub layout: &'a Layout,
    pub metrics: &'a [Metric],
    pub stations: &'a [Station],
}

impl Triangulator<'_> {
    fn metric(&self, station: usize) -> &Metric {
        &self.metrics[self.layout.pieces[self.stations[station].piece].division]
    }

    /// Delaunay's, as seen along the patch's mean normal, without those that lie off the patch.
    fn triangles(&self, patch: &Patch, own: &[usize]) -> Vec<[usize; 3]> {
        let polygons = || patch.pieces.iter().map(|&piece| &self.layout.piece(piece).places);
        let normal = polygons().map(|places| area_vector(places)).fold([0.0; 3], add);
        let [_, first, second] = crate::jumps::facet::mode_directions(normal, 1.0);
        let origin = self.layout.piece(patch.pieces[0]).places[0];
        // A slight skew gives all squares of a grid the same diagonal, whatever the rounding.
        let seen = |place: Vector| {
            [first, add(second, scale(first, 1e-3)), [0.0; 3]].map(|axis| dot(sub(place, origin), axis))
        };
        let fans = polygons()
            .flat_map(|places| (2..places.len()).map(|k| [0, k - 1, k].map(|corner| seen(places[corner]))));
        let (outline, place) =
            (TriangleTree::new(fans.enumerate()), |point: usize| self.stations[own[point]].place);
        let mut delaunay = DelaunayTriangulation::<Vertex>::new();
        for point in 0..own.len() {
            let [x, y, _] = seen(place(point));
            // It refuses only a place that is not finite, as on a patch with no mean normal.
            delaunay.insert(Vertex(spade::mitigate_underflow(Point2::new(x, y)), point)).ok();
        }
        let is_kept = |triangle: &[usize; 3]| {
            let (corners, metric) = (triangle.map(place), self.metric(own[triangle[0]]));
            let longest =
                (0..3).map(|k| metric.length(sub(corners[k], corners[(k + 1) % 3]))).fold(0.0, f64::max);
            let gap = outline.nearest(seen(mean(corners))).map_or(f64::INFINITY, |(_, gap)| gap);
            2.0 * metric.area(area_vector(&corners)) > SLIVER * longest && gap < 1e-6 * metric.longest()
        };
        delaunay
            .inner_faces()
            .map(|face| face.vertices().map(|vertex| vertex.data().1))
            .filter(is_kept)
            .collect()
    }

    /// For the pieces of one interface.
    fn overlaps(&self, laid: &Facets, pieces: &[usize]) -> Vec<Overlap> {
        let (address, division) = (self.layout.pieces[pieces[0]], self.layout.division(pieces[0]));
        let (places, metric) =
            (Vec::from_iter(self.mesh.places(division.cell)), &self.metrics[address.division]);
        let (origin, lever) = (self.layout.piece(pieces[0]).centre(), metric.longest());
        let (mut sums, mut facet) = (Vec::<(usize, (f64, [Vector; 4]))>::new(), None::<usize>);
        for naturals in pieces.iter().map(|&piece| division.naturals(self.layout.piece(piece))) {
            for (at, weight, sides) in fan(&naturals) {
                let mapping = division.shape.functions(at).mapping(&places);
                let area = scale(vector_product(mapping.step(sides[0]), mapping.step(sides[1])), weight);
                let holds = |&facet: &usize| {
                    (0..3).all(|corner| laid.all[facet].weight(corner, mapping.place) >= 0.0)
                };
                facet = facet.filter(holds).or_else(|| Some(laid.tree.nearest(mapping.place)?.0));
                let Some(facet) = facet else { return Vec::new() };
                let ([x, y, z], (size, moments)) =
                    (scale(sub(mapping.place, origin), 1.0 / lever), entry(&mut sums, facet));
                *size += length(area);
                moments
                    .iter_mut()
                    .zip([x, y, z, 1.0 - x - y - z])
                    .for_each(|(sum, share)| *sum = add(*sum, scale(area, share)));
            }
        }
        let overlap = |(facet, (area, moments)): (usize, (f64, [Vector; 4]))| {
            let samples = std::array::from_fn(|k| {
                (AXES.get(k).map_or(origin, |&axis| add(origin, scale(axis, lever))), moments[k])
            });
            Overlap { division: address.division, interface: address.interface, facet, area, samples }
        };
        sums.into_iter().map(overlap).collect()
    }

    /// `own` are the patch's stations. A patch that is too small for a triangle gets no points.
    pub fn facets(&self, patch: &Patch, mut own: Vec<usize>) -> Facets {
        loop {
            let triangles = self.triangles(patch, &own);
            let facets = Vec::from_iter(
                triangles.iter().map(|it| Facet::new(it.map(|point| self.stations[own[point]].place))),
            );
            let tree = TriangleTree::new(facets.iter().map(|facet| facet.corners).enumerate());
            let mut laid = Facets {
                areas: vec![[0.0; 3]; own.len()],
                stations: own,
                triangles,
                all: facets,
                tree,
                overlaps: Vec::new(),
            };
            let interface =
                |&piece: &usize| (self.layout.pieces[piece].division, self.layout.pieces[piece].interface);
            let by_interface = Vec::from_iter(patch.pieces.chunk_by(|a, b| interface(a) == interface(b)));
            laid.overlaps = by_interface
                .par_iter()
                .with_min_len(8)
                .flat_map_iter(|it| self.overlaps(&laid, it))
                .collect();
            let mut facing = vec![[0.0; 3]; laid.stations.len()];
            for Overlap { facet, samples, .. } in &laid.overlaps {
                for (corner, &point) in laid.triangles[*facet].iter().enumerate() {
                    let shares = samples
                        .iter()
                        .map(|&(place, area)| scale(area, laid.all[*facet].weight(corner, place)));
                    laid.areas[point] = shares.fold(laid.areas[point], add);
                    facing[point] = add(facing[point], laid.all[*facet].area);
                }
            }
            let has_area = |&point: &usize| {
                let (area, station) = (laid.areas[point], laid.stations[point]);
                let is_held = !self.stations[station].held.is_empty() && facing[point] != [0.0; 3];
                is_held
                    || (self.metric(station).area(area) > LEAST_AREA
                        && dot(unit(area), unit(facing[point])) > 0.5)
            };
            own = (0..laid.stations.len()).filter(has_area).map(|point| laid.stations[point]).collect();
            if own.len() == laid.stations.len() {
                return laid;
            }
        }
    }
}
