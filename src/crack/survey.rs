//! The stress around the places where cracks can grow.

use super::tracking::Tip;
use super::{Medium, Network};
use crate::element::Voigt;
use crate::element::quad8::{gauss_place, gauss_point};
use crate::mesh::geometry::{distance, in_plane};
use crate::mesh::{Mesh, Point, Vector};
use std::collections::BTreeMap;

/// Radius of the Gaussian weights, in element sizes.
const AVERAGING_RADIUS: f64 = 1.5;

/// C : total strain, less that of temperature, at the Gauss points of the cells around tips and seeds.
pub struct Survey {
    stresses: BTreeMap<u32, [Sample; 4]>,
    /// The tips of `continuous` cracks whose last point has opened. They must go on, so that cracks only ever change
    /// where they are still shut, which costs no energy.
    pub open_tips: Vec<Point>,
}

#[derive(Clone, Copy)]
struct Sample {
    point: Point,
    area: f64,
    stress: Voigt,
}

impl Survey {
    /// The cells that [`super::grow`] reads.
    pub fn cells(medium: &Medium, network: &Network) -> Vec<u32> {
        let mut cells = Vec::new();
        for crack in &network.cracks {
            cells.extend(crack.seed.iter().flat_map(|seed| around(medium, seed.cells(), seed.point(medium))));
            let at_tip =
                |tip: &Tip| around(medium, vec![tip.entry.edge.cell], tip.entry.point(medium.mesh()));
            cells.extend(crack.tips.iter().flat_map(at_tip));
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// Those of one cell after those of the other.
    pub fn nodes(mesh: &Mesh, cells: &[u32]) -> Vec<u32> {
        cells.iter().flat_map(|&cell| mesh.quad(cell)).collect()
    }

    /// `displacement` is that of [`Self::nodes`], and `thermal` gives the strain that temperature causes in a cell.
    pub fn new(
        medium: &Medium,
        cells: &[u32],
        displacement: &[Vector],
        thermal: impl Fn(u32) -> [Voigt; 4],
    ) -> Self {
        let sample = |(index, &number): (usize, &u32)| {
            let (cell, displacement) =
                (medium.bulk.cell(number), displacement.as_chunks().0[index].map(in_plane));
            let thermal = thermal(number);
            let samples = std::array::from_fn(|q| {
                let gauss = gauss_point(&cell.points, q);
                let strain = gauss.strain(&displacement);
                let stress = cell.elasticity.stress([0, 1, 2].map(|k| strain[k] - thermal[q][k]));
                Sample { point: gauss_place(&cell.points, q), area: gauss.volume, stress }
            });
            (number, samples)
        };
        Self { stresses: cells.iter().enumerate().map(sample).collect(), open_tips: Vec::new() }
    }

    /// The Gauss point of this cell where `measure` is largest, and its value there.
    pub(super) fn highest(&self, cell: u32, measure: impl Fn(Voigt) -> f64) -> (Point, f64) {
        let measured = self.stresses[&cell].map(|sample| (sample.point, measure(sample.stress)));
        measured.into_iter().fold(measured[0], |best, next| if next.1 > best.1 { next } else { best })
    }

    pub(super) fn average(&self, medium: &Medium, cells: Vec<u32>, centre: Point) -> Voigt {
        let radius = AVERAGING_RADIUS * medium.mesh().cell_size(cells[0]);
        let (mut sum, mut total) = ([0.0; 3], 0.0);
        for sample in around(medium, cells, centre).iter().flat_map(|cell| &self.stresses[cell]) {
            let weight = sample.area * (-0.5 * (distance(sample.point, centre) / radius).powi(2)).exp();
            (0..3).for_each(|k| sum[k] += weight * sample.stress[k]);
            total += weight;
        }
        sum.map(|sum| sum / total)
    }
}

/// The cells that can be reached from `cells` within three radii of `centre`.
pub(super) fn around(medium: &Medium, mut cells: Vec<u32>, centre: Point) -> Vec<u32> {
    let reach = 3.0 * AVERAGING_RADIUS * medium.mesh().cell_size(cells[0]);
    let mut next = 0;
    while let Some(&cell) = cells.get(next) {
        for neighbour in medium.topology.neighbours(cell) {
            if !cells.contains(&neighbour) && distance(medium.mesh().centre(neighbour), centre) < reach {
                cells.push(neighbour);
            }
        }
        next += 1;
    }
    cells
}
