//! The unknowns of the cracks: their points, and how the jumps at those points strain the cells.

mod cellwise;
mod continuous;
mod transfer;

pub use continuous::cracks_left_out;
pub use transfer::{Extent, Transfer};

use crate::crack::{Crossing, Medium, Network};
use crate::element::Voigt;
use crate::element::quad8::{Nodal, nodal_areas};
use crate::kernels::{BulkKernels, DeviceError};
use crate::law::CohesiveLaw;
use crate::law::modes::{add_scaled, inner, modes_a_family};
use crate::linear::newton::Coupling;
use crate::mesh::geometry::{dot, scale};
use crate::mesh::{Edge, Mesh, Point};
use continuous::Division;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The cracks as the analysis sees them. It follows from the laid paths alone.
#[derive(Clone, Debug, Default)]
pub struct CrackMesh {
    pub coupling: Arc<Coupling>,
    pub points: Vec<CrackPoint>,
    pub cracks: Vec<MeshedCrack>,
    /// Where each `continuous` crack ends inside the body, and its last point before that.
    pub tips: Vec<(Point, usize)>,
    /// The points at the two ends of each facet of a `continuous` crack, but for those at a tip.
    pub facets: Vec<[usize; 2]>,
    cells: Vec<CutCell>,
    mouths: Vec<Mouth>,
    springs: Vec<Spring>,
}

#[derive(Clone, Debug)]
pub struct CrackPoint {
    pub extent: Extent,
    pub place: Point,
    /// A unit vector, to the left of the crack.
    pub normal: Point,
    pub rim: Rim,
    pub law: CohesiveLaw,
    /// The weights of a family's modes in its mean.
    root_weights: [f64; 4],
    /// The points that feel one water pressure with it, and itself.
    pub companions: Range<usize>,
}

/// Whether a point of a `continuous` crack ends its branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rim {
    None,
    Mouth,
    /// Points that meet have the same number.
    Junction(usize),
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
#[derive(Clone, Debug, Default)]
struct CutCell {
    cell: u32,
    /// Indices into the vector of openings, each with its E.
    strains: Vec<(usize, [Voigt; 4])>,
    /// Only for `continuous`: the same indices, each with its (Hᵢ − s) wᵢ.
    offsets: Vec<(usize, Nodal)>,
    division: Division,
}

/// Where a continuous crack cuts a boundary edge.
#[derive(Clone, Debug)]
struct Mouth {
    crossing: Crossing,
    /// Whether the end of the edge is on the + side.
    leaves: bool,
    /// For some unknowns, wᵢ at the start, the middle and the end of the edge.
    jumps: Vec<(usize, [Point; 3])>,
}

/// An energy ½ `stiffness` e² of the jump alone.
#[derive(Clone, Debug)]
struct Spring {
    stiffness: f64,
    /// e for a unit of some unknowns.
    extensions: Vec<(usize, f64)>,
}

impl Spring {
    /// One along each axis, against the vector that is the sum of these for a unit of each unknown.
    fn against(stiffness: f64, vectors: &[(usize, Point)]) -> [Self; 2] {
        [0, 1].map(|axis| Self {
            stiffness,
            extensions: vectors.iter().map(|&(unknown, it)| (unknown, it[axis])).collect(),
        })
    }
}

/// A triangle of a cell that has parted.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub cell: u32,
    /// The place and the displacement of each corner.
    pub corners: [[Point; 2]; 3],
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
    pub fn new(medium: &Medium, network: &Network, kernels: &dyn BulkKernels) -> Result<Self, DeviceError> {
        if medium.is_continuous() {
            continuous::mesh(medium, network, kernels)
        } else {
            Ok(cellwise::mesh(medium, network))
        }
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

    /// Eᵀ of some weights on the strain at each cell's Gauss points: their work for a unit of each unknown.
    pub fn strain_work(&self, weights: impl Fn(u32) -> [Voigt; 4]) -> Vec<f64> {
        let mut work = vec![0.0; self.coupling.unknowns()];
        for CutCell { cell, strains, .. } in &self.cells {
            let weights = weights(*cell);
            strains
                .iter()
                .for_each(|(unknown, it)| work[*unknown] += inner(weights.as_flattened(), it.as_flattened()));
        }
        work
    }

    /// The energy of the bulk that its stresses do not show, since they are means over the sides of the cracks.
    pub fn hidden_energy(&self, openings: &[f64]) -> f64 {
        let energy = |Spring { stiffness, extensions }: &Spring| {
            0.5 * stiffness
                * extensions.iter().map(|&(unknown, unit)| unit * openings[unknown]).sum::<f64>().powi(2)
        };
        self.springs.iter().map(energy).sum()
    }

    /// The forces on the unknowns from a load on the boundary, which works on Σᵢ Nᵢ (H − Hᵢ) wᵢ too.
    ///
    /// `load_on` gives the nodal forces of the load on a part of an edge, between two natural coordinates.
    pub fn forces_at_mouths(&self, load_on: impl Fn(Edge, [f64; 2]) -> [Point; 3]) -> Vec<f64> {
        let mut direct = vec![0.0; self.coupling.unknowns()];
        for Mouth { crossing: Crossing { edge, share }, leaves, jumps } in &self.mouths {
            let [before, after] =
                [[-1.0, 2.0 * share - 1.0], [2.0 * share - 1.0, 1.0]].map(|part| load_on(*edge, part));
            // Each node has been given the load from the other side of the crack too.
            let misplaced = [
                after[0],
                if *share < 0.5 { scale(before[1], -1.0) } else { after[1] },
                scale(before[2], -1.0),
            ];
            for (unknown, jumps) in jumps {
                let work: f64 = (0..3).map(|node| dot(misplaced[node], jumps[node])).sum();
                direct[*unknown] += if *leaves { work } else { -work };
            }
        }
        direct
    }

    /// The same for a force on each cell's area, which works on Σᵢ Nᵢ (H − Hᵢ) wᵢ.
    pub fn body_forces(&self, mesh: &Mesh, on_area: impl Fn(u32) -> Point) -> Vec<f64> {
        let mut direct = vec![0.0; self.coupling.unknowns()];
        for CutCell { cell, offsets, .. } in &self.cells {
            let (areas, force) = (nodal_areas(&mesh.cell_points(*cell)), on_area(*cell));
            for (unknown, nodal) in offsets {
                direct[*unknown] -= (0..8).map(|node| areas[node] * dot(force, nodal[node])).sum::<f64>();
            }
        }
        direct
    }

    /// The parts of the cells that continuous cracks have opened, by rising cell.
    pub fn shards(&self, mesh: &Mesh, displacement: &[Point], openings: &[f64]) -> Vec<Shard> {
        let mut shards = Vec::new();
        let is_open = |cut: &&CutCell| cut.offsets.iter().any(|&(unknown, _)| openings[unknown] != 0.0);
        for &CutCell { cell, ref division, .. } in self.cells.iter().filter(is_open) {
            let triangles =
                division.triangles(&mesh.cell_points(cell), &mesh.on_cell(displacement, cell), openings);
            shards.extend(triangles.into_iter().map(|corners| Shard { cell, corners }));
        }
        shards
    }
}
