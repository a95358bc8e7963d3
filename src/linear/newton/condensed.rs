//! The `condensed` strategy: factor the uncracked stiffness once, and iterate on the crack points alone.
//!
//! The Newton matrix is the dense, symmetric A D⁻¹ − S, with the points in the order in which they opened. Far behind
//! a tip D hardly changes, so those rows keep the factor of an earlier D₀, and GMRES makes up the difference. It
//! also makes up for friction and seepage, which are not symmetric, and which the factor leaves out.

use super::bordered::Bordered;
use super::flexibility::Flexibility;
use super::listing::Listing;
use super::panels::PANEL;
use super::{Constraint, Coupling, CrackSolver, Direction, NewtonSystem, PointCoupling, gmres};
use crate::law::modes::{add_scaled, at_fixed_friction, block_product, norm};
use crate::linear::{Clock, Inverse, LinearError, Work, both, share_work};

use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The youngest rows, which are factored afresh at each iteration.
const WINDOW: usize = 2 * PANEL;

/// A shut mode has no compliance. This share of 1/g stands in for it, so that D has an inverse.
const SHUT: f64 = 1e-9;

const MOST_ITERATIONS: usize = 40;
/// Friction and seepage keep even a fresh factor from being exact.
const MOST_UNSYMMETRIC_ITERATIONS: usize = 200;
/// Renewing the whole factor costs about as much as one GMRES iteration for every so many rows.
const ROWS_AN_ITERATION: usize = 33;

pub struct Condensed<'a> {
    elastic: &'a Inverse,
    clock: &'a Clock,
    coupling: Arc<Coupling>,
    flexibility: Flexibility,
    listing: Listing,
    factor: Bordered,
    /// A D₀⁻¹ for each block of the listing: the squares that the factor holds on its diagonal.
    diagonal: Vec<f64>,
    /// GMRES iterations beyond the first few of each solve, since the whole factor was last renewed.
    wasted: usize,
}

impl<'a> Condensed<'a> {
    /// Where cracks `may_grow`, it keeps what makes new points cheap.
    pub fn new(elastic: &'a Inverse, clock: &'a Clock, may_grow: bool) -> Self {
        let (coupling, listing, diagonal) = Default::default();
        let (flexibility, factor) = (Flexibility::new(may_grow), Bordered::new());
        Self { elastic, clock, coupling, flexibility, listing, factor, diagonal, wasted: 0 }
    }

    /// Work of one iteration, in operations of a matrix product that take as long.
    pub fn cost(unknowns: usize) -> f64 {
        let size = unknowns as f64;
        60.0 * size * size + size.powi(3) / 100.0
    }

    /// Of S, and of the factor on those unknowns that are `movable`.
    pub fn bytes(unknowns: usize, movable: usize) -> f64 {
        4.0 * ((unknowns as f64).powi(2) + (movable as f64).powi(2))
    }

    /// Brings the factor up to date with the new points, and the window with `tangents`. False if it is singular.
    fn refresh(&mut self, tangents: &[f64], areas: &[f64]) -> bool {
        let (modes, frozen) = (self.coupling.modes, self.factor.frozen_rows());
        self.diagonal.truncate(modes * frozen);
        self.diagonal.extend(&tangents[modes * frozen..]);
        let squares = self.diagonal[modes * frozen..].chunks_exact_mut(modes * modes);
        squares.zip(areas[frozen..].chunks_exact(modes)).for_each(|(square, areas)| invert(square, areas));
        let rows = areas.len();
        loop {
            let (frozen, window) = (self.factor.frozen_rows(), self.factor.window_rows());
            if window >= PANEL && rows - frozen >= WINDOW + PANEL {
                if !self.factor.freeze(&self.diagonal[modes * frozen..], modes) {
                    return false;
                }
            } else if frozen + window < rows {
                let unknowns = &self.listing.unknowns()[..rows.min(frozen + window + 2 * PANEL)];
                self.factor.border(self.flexibility.opposite_columns(unknowns, frozen + window));
            } else {
                return self.factor.factor_window(&self.diagonal[modes * frozen..], modes);
            }
        }
    }

    /// (I − D(Γ + P)) δζ − D b δλ, on the listed unknowns.
    fn product(&self, system: &NewtonSystem, step: &Direction) -> Vec<f64> {
        let (modes, openings) =
            (self.coupling.modes, self.listing.spread(&step.openings, vec![0.0; self.coupling.unknowns()]));
        let trials = self.coupling.over_areas(self.flexibility.product(&openings));
        let mut trials = self.listing.pick(&system.with_seepage(trials, &openings));
        system.constraint.iter().for_each(|constraint| add_scaled(&mut trials, step.load, constraint.drive));
        let mut product = step.openings.clone();
        add_scaled(&mut product, -1.0, &block_product(modes, system.tangents, &trials));
        product
    }

    /// Solves for the listed unknowns, to which `system` is already cut down. Also tells whether GMRES converged.
    fn iterate(&mut self, system: &NewtonSystem, areas: &[f64]) -> Result<(Direction, bool), LinearError> {
        let (modes, frozen) = (self.coupling.modes, self.factor.frozen_rows());
        let at_fixed_load = |v: &[f64]| self.factor.solve(block_product(modes, &self.diagonal, v));
        let mut left = Vec::from_iter(system.residual.iter().map(|value| -value));
        let (first, per_load) = both(
            frozen > 0 && crate::ranks::ranks() == 1 && share_work(),
            || at_fixed_load(&left),
            || {
                let forces = |drive: &[f64]| drive.iter().zip(areas).map(|(b, area)| area * b).collect();
                system.constraint.map(|constraint| match system.is_symmetric {
                    true => self.factor.solve(forces(constraint.drive)),
                    false => at_fixed_load(&block_product(modes, system.tangents, constraint.drive)),
                })
            },
        );
        // The earlier tangent's answer satisfies D₀⁻¹(δζ − v) = Γδζ + b δλ, which spares the product with Γ.
        let complete = |v: &[f64], openings: Vec<f64>, gap: f64| {
            let mut step = Direction { openings, load: 0.0 };
            if let (Some(constraint), Some(per_load)) = (system.constraint, &per_load) {
                step.load = constraint.load_change(gap, &step.openings, per_load);
                add_scaled(&mut step.openings, step.load, per_load);
            }
            if !system.is_symmetric {
                let product = self.product(system, &step);
                return (step, product);
            }
            let mut change = step.openings[..frozen].to_vec();
            add_scaled(&mut change, -1.0, v);
            let opened =
                block_product(modes, system.tangents, &block_product(modes, &self.diagonal, &change));
            let mut product = v.to_vec();
            (0..frozen).for_each(|row| product[row] = step.openings[row] - opened[row] / areas[row]);
            (step, product)
        };
        let (mut direction, product) = complete(&left, first, system.constraint.map_or(0.0, |it| it.gap));
        let mut size = norm(&left);
        if let Some(Constraint { drive, slope, gap, .. }) = system.constraint {
            size += norm(&block_product(modes, system.tangents, drive))
                * direction.load.abs().min((gap / slope).abs());
        }
        add_scaled(&mut left, -1.0, &product);
        let apply = |v: &[f64]| Ok(complete(v, at_fixed_load(v), 0.0));
        let most = if system.is_symmetric { MOST_ITERATIONS } else { MOST_UNSYMMETRIC_ITERATIONS };
        let outcome = gmres::improve(&mut direction, left, system.accuracy * size, most, apply)?;
        self.wasted += outcome.iterations.saturating_sub(if system.is_symmetric { 3 } else { 10 });
        Ok((direction, outcome.converged))
    }

    fn direction(&mut self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError> {
        self.listing.add_moving(&self.coupling, system);
        let (Self { listing, coupling, .. }, modes) = (&*self, self.coupling.modes);
        let point = |&unknown: &usize| &coupling.points[unknown / modes];
        let areas = Vec::from_iter(listing.unknowns().iter().map(|unknown| point(unknown).area));
        let with_inverse = |tangents: &[f64]| {
            let mut squares = listing.pick_squares(modes, tangents);
            for (row, unknown) in listing.unknowns().iter().enumerate() {
                squares[modes * row + row % modes] += SHUT / point(unknown).stiffness[0];
            }
            squares
        };
        let (residual, tangents) = (listing.pick(system.residual), with_inverse(system.tangents));
        let symmetric =
            (!system.is_symmetric).then(|| with_inverse(&at_fixed_friction(modes, system.tangents)));
        let borders = system.constraint.map(|it| (it, listing.pick(it.drive), listing.pick(it.row)));
        let constraint =
            borders.as_ref().map(|(constraint, drive, row)| Constraint { drive, row, ..*constraint });
        let cut_down = NewtonSystem { tangents: &tangents, residual: &residual, constraint, ..*system };

        let mut renew = self.wasted > residual.len() / ROWS_AN_ITERATION;
        let found = loop {
            if renew {
                self.factor.keep(0);
                self.wasted = 0;
            }
            if self.refresh(symmetric.as_ref().unwrap_or(&tangents), &areas)
                && let (direction, true) = self.iterate(&cut_down, &areas)?
            {
                break direction;
            }
            if renew {
                return Ok(None);
            }
            renew = true;
        };
        // Where D is zero, so is δζ + r.
        let shut = system.residual.iter().map(|value| -value).collect();
        Ok(Some(Direction { openings: self.listing.spread(&found.openings, shut), load: found.load }))
    }
}

/// For each of the `earlier` points, the index of the one that acts as it did.
fn renumbering(earlier: &[PointCoupling], now: &[PointCoupling]) -> Vec<Option<usize>> {
    let key = |point: &PointCoupling| (point.area.to_bits(), point.nodes.first().copied());
    let mut candidates: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    now.iter().enumerate().for_each(|(index, point)| candidates.entry(key(point)).or_default().push(index));
    let successor = |point: &PointCoupling| {
        let alike = candidates.get_mut(&key(point))?;
        Some(alike.remove(alike.iter().position(|&index| now[index].acts_as(point))?))
    };
    earlier.iter().map(successor).collect()
}

impl CrackSolver for Condensed<'_> {
    fn name(&self) -> &'static str {
        "condensed"
    }

    fn follow(&mut self, coupling: &Arc<Coupling>) -> Result<(), LinearError> {
        let renumbered = renumbering(&self.coupling.points, &coupling.points);
        self.listing
            .renumber(coupling.modes, &renumbered)
            .into_iter()
            .for_each(|rows| self.factor.keep(rows));
        self.coupling = coupling.clone();
        self.elastic.timed(|| self.flexibility.follow(coupling, &renumbered, self.elastic))
    }

    fn trials(&self, openings: &[f64]) -> Result<Vec<f64>, LinearError> {
        Ok(self.coupling.over_areas(self.clock.time(Work::Condensed, || self.flexibility.product(openings))))
    }

    fn negative_pivots(&self) -> Option<usize> {
        let is_whole = self.factor.frozen_rows() + self.factor.window_rows() == self.listing.unknowns().len();
        is_whole.then(|| self.factor.pivots().filter(|&pivot| pivot < 0.0).count())
    }

    fn solve(&mut self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError> {
        self.clock.time(Work::Condensed, || self.direction(system))
    }
}

/// Turns a square D into A D⁻¹, by Gauss-Jordan elimination.
fn invert(square: &mut [f64], areas: &[f64]) {
    let size = areas.len();
    square.iter_mut().zip(areas.iter().cycle()).for_each(|(value, area)| *value /= area);
    for k in 0..size {
        let inverse = 1.0 / std::mem::replace(&mut square[k * size + k], 1.0);
        square[k * size..][..size].iter_mut().for_each(|value| *value *= inverse);
        for row in (0..size).filter(|&row| row != k) {
            let multiple = std::mem::take(&mut square[row * size + k]);
            (0..size).for_each(|j| square[row * size + j] -= multiple * square[k * size + j]);
        }
    }
}
