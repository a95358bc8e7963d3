//! The cracks as the linear systems see them: points with areas, and the sparse Q and Kz in
//!
//! ```text
//! K u = f + Q ζ        A t(ζ) = Qᵀu − Kz ζ
//! ```

use crate::law::modes::{add_scaled, family, inner};
use crate::linear::{Field, Solution};
use crate::mesh::geometry::{add, dot, scale};
use crate::mesh::{NodalVector, Vector};

#[derive(Clone, Debug, Default)]
pub struct Coupling {
    /// Unknowns of each point.
    pub modes: usize,
    pub points: Vec<PointCoupling>,
    /// The nodes that any point loads, rising.
    pub nodes: Vec<u32>,
    /// For each point, where its own nodes stand in `nodes`.
    places: Vec<Vec<u32>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PointCoupling {
    /// A.
    pub area: f64,
    /// g, for each family of modes.
    pub stiffness: [f64; 3],
    pub nodes: Vec<u32>,
    /// The point's columns of Q: for each of its nodes, the force of each mode.
    pub forces: Vec<Vector>,
    /// The point's rows of gA − Kz, as a square for each point that it shares a cell with.
    pub neighbours: Vec<(usize, Vec<f64>)>,
    /// The cell that the point belongs to, if it couples to no other cell or point but through that cell's nodes.
    pub own_cell: Option<u32>,
    /// Whether only its first mode can ever move.
    pub is_keyed: bool,
}

impl PointCoupling {
    /// Whether it acts on the body as `other` does, wherever the two stand in their lists.
    pub fn acts_as(&self, other: &Self) -> bool {
        (self.area, self.stiffness, &self.nodes, &self.forces)
            == (other.area, other.stiffness, &other.nodes, &other.forces)
    }

    /// Each node, with the force of each mode on it.
    fn columns(&self, modes: usize) -> impl Iterator<Item = (u32, &[Vector])> {
        self.nodes.iter().copied().zip(self.forces.chunks_exact(modes))
    }

    /// Q for a unit of one mode.
    pub(super) fn unit_forces(&self, modes: usize, mode: usize) -> impl Iterator<Item = (u32, Vector)> {
        self.columns(modes).map(move |(node, forces)| (node, forces[mode]))
    }
}

impl Coupling {
    pub fn new(modes: usize, points: Vec<PointCoupling>) -> Self {
        let mut nodes: Vec<u32> = points.iter().flat_map(|point| &point.nodes).copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        let place = |node: &u32| nodes.partition_point(|other| other < node) as u32;
        let places = points.iter().map(|point| point.nodes.iter().map(place).collect()).collect();
        Self { modes, points, nodes, places }
    }

    /// The length of a vector with one value a mode.
    pub fn unknowns(&self) -> usize {
        self.modes * self.points.len()
    }

    /// Whether each point belongs to one cell.
    pub fn is_cellwise(&self) -> bool {
        self.points.iter().all(|point| point.own_cell.is_some())
    }

    /// Where a point's modes stand in such a vector.
    pub fn of(&self, point: usize) -> std::ops::Range<usize> {
        self.modes * point..self.modes * (point + 1)
    }

    /// Qζ: the nodal forces through which these openings act on the uncracked body.
    pub fn forces(&self, openings: &[f64]) -> NodalVector {
        let mut sums = vec![[0.0; 3]; self.nodes.len()];
        for ((point, places), opening) in
            self.points.iter().zip(&self.places).zip(openings.chunks(self.modes))
        {
            for (&place, forces) in places.iter().zip(point.forces.chunks_exact(self.modes)) {
                let sum = &mut sums[place as usize];
                *sum = forces
                    .iter()
                    .zip(opening)
                    .fold(*sum, |sum, (&force, &size)| add(sum, scale(force, size)));
            }
        }
        self.nodes.iter().copied().zip(sums).filter(|&(_, force)| force != [0.0; 3]).collect()
    }

    /// Qᵀu, where `displacement` gives u for an index into [`Self::nodes`].
    pub fn work(&self, displacement: impl Fn(usize) -> Vector) -> Vec<f64> {
        let mut work = vec![0.0; self.unknowns()];
        for ((point, places), sums) in self.points.iter().zip(&self.places).zip(work.chunks_mut(self.modes)) {
            for (&place, forces) in places.iter().zip(point.forces.chunks_exact(self.modes)) {
                let moved = displacement(place as usize);
                sums.iter_mut().zip(forces).for_each(|(sum, &force)| *sum += dot(force, moved));
            }
        }
        work
    }

    /// Qᵀu, for the displacement of every node.
    pub fn work_of_field(&self, field: &Field) -> Vec<f64> {
        let moved = field.at(&self.nodes);
        self.work(|place| moved[place])
    }

    /// Qᵀu, for one column of a solution on [`Self::nodes`].
    pub fn work_of_solution(&self, solution: &Solution, column: usize) -> Vec<f64> {
        self.work(|place| solution.at(place, column))
    }

    /// Adds (gA − Kz) ζ.
    pub fn add_local_part(&self, openings: &[f64], sum: &mut [f64]) {
        for (point, sums) in self.points.iter().zip(sum.chunks_mut(self.modes)) {
            for (other, square) in &point.neighbours {
                let rows = square.chunks_exact(self.modes);
                sums.iter_mut()
                    .zip(rows)
                    .for_each(|(sum, row)| *sum += inner(row, &openings[self.of(*other)]));
            }
        }
    }

    /// Forces on the points, as tractions.
    pub fn over_areas(&self, mut forces: Vec<f64>) -> Vec<f64> {
        for (point, forces) in self.points.iter().zip(forces.chunks_mut(self.modes)) {
            forces.iter_mut().for_each(|force| *force /= point.area);
        }
        forces
    }

    /// Tractions on the points, as forces.
    pub fn times_areas(&self, tractions: &[f64]) -> Vec<f64> {
        let mut forces = vec![0.0; tractions.len()];
        for (index, point) in self.points.iter().enumerate() {
            add_scaled(&mut forces[self.of(index)], point.area, &tractions[self.of(index)]);
        }
        forces
    }

    /// t = τ − g ζ: the tractions that the bulk puts on the points.
    pub fn tractions(&self, trials: &[f64], openings: &[f64]) -> Vec<f64> {
        let mut tractions = trials.to_vec();
        let pairs = tractions.chunks_mut(self.modes).zip(openings.chunks(self.modes));
        for (point, (traction, opening)) in self.points.iter().zip(pairs) {
            for mode in 0..self.modes {
                traction[mode] -= point.stiffness[family(self.modes, mode)] * opening[mode];
            }
        }
        tractions
    }
}
