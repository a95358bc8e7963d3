//! The unknowns of the cracks: their points, and how the jumps at those points strain the cells.

mod cellwise;
mod transfer;

pub use transfer::{Extent, Transfer};

use crate::crack::{Medium, Network};
use crate::element::Voigt;
use crate::kernels::DeviceError;
use crate::law::CohesiveLaw;
use crate::law::modes::{add_scaled, inner, modes_a_family};
use crate::linear::newton::Coupling;
use crate::mesh::Point;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The cracks as the analysis sees them. It follows from the laid paths alone.
#[derive(Clone, Debug, Default)]
pub struct CrackMesh {
    pub coupling: Arc<Coupling>,
    pub points: Vec<CrackPoint>,
    pub cracks: Vec<MeshedCrack>,
    cells: Vec<CutCell>,
}

#[derive(Clone, Debug)]
pub struct CrackPoint {
    pub extent: Extent,
    pub place: Point,
    pub cell: u32,
    pub law: CohesiveLaw,
    /// The weights of a family's modes in its mean.
    root_weights: [f64; 4],
    /// The points that feel one water pressure with it, and itself.
    pub companions: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct MeshedCrack {
    pub name: String,
    /// Where it opens onto the boundary.
    pub mouths: Vec<Point>,
    /// In order along the crack.
    pub chords: Vec<Chord>,
}

/// The straight part of a crack in one cell.
#[derive(Clone, Debug)]
pub struct Chord {
    pub cell: u32,
    pub ends: [Point; 2],
    /// For each end, the points whose values it has, with their weights.
    pub weights: [Vec<(usize, f64)>; 2],
    /// Bit k is set if it cuts the cell's outline between the k-th node on the way round and the next.
    pub severs: u8,
}

/// What some unknowns do to one cell. A cell may have several.
#[derive(Clone, Debug)]
struct CutCell {
    cell: u32,
    /// Indices into the vector of openings, each with its E.
    strains: Vec<(usize, [Voigt; 4])>,
}

impl Chord {
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.weights.iter().flatten().map(|&(point, _)| point)
    }
}

impl CrackPoint {
    /// The mean of the opening and of the sliding modes, for the point's part of a vector.
    pub fn means(&self, modes: &[f64]) -> [f64; 2] {
        let count = modes_a_family(modes.len());
        [0, count].map(|first| inner(&self.root_weights[..count], &modes[first..]))
    }

    /// The modes of a unit normal traction, or opening, that is even over the point's area.
    pub fn even(&self, modes: usize) -> Vec<f64> {
        let mut even = self.root_weights[..modes_a_family(modes)].to_vec();
        even.resize(modes, 0.0);
        even
    }
}

impl CrackMesh {
    pub fn new(medium: &Medium, network: &Network) -> Result<Self, DeviceError> {
        Ok(cellwise::mesh(medium, network))
    }

    /// Unknowns of each point.
    pub fn modes(&self) -> usize {
        self.coupling.modes
    }

    pub fn area(&self, point: usize) -> f64 {
        self.coupling.points[point].area
    }

    /// Where a point's modes stand in a vector of openings or tractions.
    pub fn of(&self, point: usize) -> Range<usize> {
        self.coupling.of(point)
    }

    pub fn chords(&self) -> impl Iterator<Item = &Chord> + Clone {
        self.cracks.iter().flat_map(|crack| &crack.chords)
    }

    /// Eζ: the strain that the cracks take up, sorted by cell.
    pub fn strains(&self, openings: &[f64]) -> Vec<(u32, [Voigt; 4])> {
        let mut sums = BTreeMap::new();
        for CutCell { cell, strains, .. } in &self.cells {
            let sum: &mut [Voigt; 4] = sums.entry(*cell).or_default();
            for (unknown, strain) in strains {
                add_scaled(sum.as_flattened_mut(), openings[*unknown], strain.as_flattened());
            }
        }
        sums.into_iter().collect()
    }
}
