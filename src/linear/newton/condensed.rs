//! The `condensed` strategy: factor the uncracked stiffness once, and iterate on the cracked cells alone.
//!
//! The Newton matrix is the dense, symmetric A (D⁻¹ − Γ), with the cells in the order in which they opened. Far behind
//! a tip D hardly changes, so those rows keep the factor of an earlier D₀, and GMRES makes up the difference.

use super::bordered::{Bordered, PANEL_CELLS};
use super::flexibility::Flexibility;
use super::{Coupling, Direction, NewtonSystem, Strategy, add_scaled, gmres, inner, is_zero};
use crate::element::{MODES, Modal, ModalMatrix, modal_product};
use crate::linear::{Clock, Inverse, LinearError, Work, both, share_work};
use faer::Mat;

/// The youngest cells, which are factored afresh at each iteration.
const WINDOW_CELLS: usize = 24;

/// A shut mode has no compliance. This share of 1/g stands in for it, so that D has an inverse.
const SHUT: f64 = 1e-9;

const MOST_ITERATIONS: usize = 40;

pub struct Condensed<'a> {
    elastic: &'a Inverse,
    clock: &'a Clock,
    flexibility: Flexibility,
    /// The cells that have opened, oldest first. The others have δζ = 0.
    order: Vec<usize>,
    factor: Bordered,
    /// A D₀⁻¹ for each cell in `order`: the diagonal blocks that the factor holds.
    diagonal: Vec<ModalMatrix>,
    /// GMRES iterations beyond the first few of each solve, since the whole factor was last renewed.
    wasted: usize,
}

impl<'a> Condensed<'a> {
    pub fn new(elastic: &'a Inverse, clock: &'a Clock) -> Self {
        let (flexibility, factor) = Default::default();
        Self { elastic, clock, flexibility, order: Vec::new(), factor, diagonal: Vec::new(), wasted: 0 }
    }

    /// Work of one iteration, in operations of a matrix product that take as long.
    pub fn cost(cells: usize) -> f64 {
        let size = (MODES * cells) as f64;
        60.0 * size * size + size.powi(3) / 100.0
    }

    pub fn bytes(cells: usize) -> f64 {
        8.0 * ((MODES * cells) as f64).powi(2)
    }

    fn enlist_opened(&mut self, system: &NewtonSystem) {
        let mut listed = vec![false; system.tangents.len()];
        self.order.iter().for_each(|&cell| listed[cell] = true);
        let moves =
            |cell: usize| !(system.tangents[cell].iter().all(is_zero) && is_zero(&system.residual[cell]));
        self.order.extend((0..listed.len()).filter(|&cell| !listed[cell] && moves(cell)));
    }

    /// Brings the factor up to date with the new cells, and the window with `tangents`. False if it is singular.
    fn refresh(&mut self, couplings: &[Coupling], tangents: &[ModalMatrix]) -> bool {
        let frozen = self.factor.frozen_cells();
        self.diagonal.truncate(frozen);
        let unfrozen = self.order[frozen..].iter().zip(&tangents[frozen..]);
        self.diagonal
            .extend(unfrozen.map(|(&cell, tangent)| scaled_inverse(tangent, couplings[cell].crack.area)));
        loop {
            let (frozen, window) = (self.factor.frozen_cells(), self.factor.window_cells());
            if window >= PANEL_CELLS && self.order.len() - frozen >= WINDOW_CELLS + PANEL_CELLS {
                if !self.factor.freeze(&self.diagonal[frozen..]) {
                    return false;
                }
            } else if frozen + window < self.order.len() {
                self.border(frozen + window, self.order.len().min(frozen + window + 2 * PANEL_CELLS));
            } else {
                return self.factor.factor_window(&self.diagonal[frozen..]);
            }
        }
    }

    fn border(&mut self, start: usize, end: usize) {
        let mut rows = Mat::zeros(MODES * end, MODES * (end - start));
        for column in 0..rows.ncols() {
            let (cell, mode) = (self.order[start + column / MODES], column % MODES);
            for (entries, &other) in
                rows.col_as_slice_mut(column).as_chunks_mut().0.iter_mut().zip(&self.order)
            {
                *entries = self.flexibility.entries(cell, mode, other).map(|entry| -entry);
            }
        }
        self.factor.border(rows);
    }

    /// The factor's answer to these tractions.
    fn respond(&self, mut tractions: Vec<Modal>) -> Vec<Modal> {
        self.factor.solve(tractions.as_flattened_mut());
        tractions
    }

    /// Solves for the listed cells, to which `system` is already cut down. Also tells whether GMRES converged.
    fn iterate(&mut self, couplings: &[Coupling], system: &NewtonSystem) -> (Direction, bool) {
        let area = |index: usize| couplings[self.order[index]].crack.area;
        let each = |of: &dyn Fn(usize) -> Modal| (0..self.order.len()).map(of).collect::<Vec<_>>();
        let at_fixed_load = |v: &[Modal]| self.respond(each(&|k| modal_product(&self.diagonal[k], &v[k])));
        let mut left = each(&|k| system.residual[k].map(|value| -value));
        let (first, per_load) = both(
            self.factor.frozen_cells() > 0 && share_work(),
            || at_fixed_load(&left),
            || system.control.map(|control| self.respond(each(&|k| control.drive[k].map(|b| area(k) * b)))),
        );
        // The earlier tangent's answer satisfies D₀⁻¹(δζ − v) = Γδζ + b δλ, which spares the product with Γ.
        let complete = |v: &[Modal], openings: Vec<Modal>, gap: f64| {
            let mut step = Direction { openings, load: 0.0 };
            if let (Some(control), Some(per_load)) = (system.control, &per_load) {
                step.load = control.load_change(gap, &step.openings, per_load);
                add_scaled(&mut step.openings, step.load, per_load);
            }
            let product = each(&|k| {
                if k >= self.factor.frozen_cells() {
                    return v[k];
                }
                let trial =
                    modal_product(&self.diagonal[k], &std::array::from_fn(|j| step.openings[k][j] - v[k][j]));
                let opened = modal_product(&system.tangents[k], &trial);
                std::array::from_fn(|j| step.openings[k][j] - opened[j] / area(k))
            });
            (step, product)
        };
        let (mut direction, product) =
            complete(&left, first, system.control.map_or(0.0, |control| control.gap));
        let mut size = inner(&left, &left).sqrt();
        if let Some(control) = system.control {
            let opened = each(&|k| modal_product(&system.tangents[k], &control.drive[k]));
            size += inner(&opened, &opened).sqrt()
                * direction.load.abs().min((control.gap / control.slope).abs());
        }
        add_scaled(&mut left, -1.0, &product);
        let tolerance = system.accuracy * size;
        let outcome = gmres::improve(&mut direction, left, tolerance, MOST_ITERATIONS, |v| {
            complete(v, at_fixed_load(v), 0.0)
        });
        self.wasted += outcome.iterations.saturating_sub(3);
        (direction, outcome.converged)
    }

    fn direction(&mut self, couplings: &[Coupling], system: &NewtonSystem) -> Option<Direction> {
        self.enlist_opened(system);
        let listed = |values: &[Modal]| self.order.iter().map(|&cell| values[cell]).collect::<Vec<_>>();
        let residual = listed(system.residual);
        let borders = system.control.map(|control| (control, listed(control.drive), listed(control.row)));
        let softened = |&cell: &usize| {
            let mut tangent = system.tangents[cell];
            (0..MODES).for_each(|mode| tangent[mode][mode] += SHUT / couplings[cell].crack.stiffness[0]);
            tangent
        };
        let tangents: Vec<_> = self.order.iter().map(softened).collect();
        let control = borders.as_ref().map(|(control, drive, row)| super::Control { drive, row, ..*control });
        let cut_down = NewtonSystem { tangents: &tangents, residual: &residual, control, ..*system };

        // Renewing the whole factor costs about as much as one iteration for every three cells.
        let mut renew = self.wasted > self.order.len() / 3;
        let found = loop {
            if renew {
                self.factor.keep(0);
                self.wasted = 0;
            }
            if self.refresh(couplings, &tangents)
                && let (direction, true) = self.iterate(couplings, &cut_down)
            {
                break direction;
            }
            if renew {
                return None;
            }
            renew = true;
        };
        let mut openings = vec![[0.0; MODES]; couplings.len()];
        self.order.iter().zip(found.openings).for_each(|(&cell, opening)| openings[cell] = opening);
        Some(Direction { openings, load: found.load })
    }
}

impl Strategy for Condensed<'_> {
    fn extend(&mut self, couplings: &[Coupling]) -> Result<(), LinearError> {
        self.flexibility.extend(self.elastic, couplings, self.clock)
    }

    fn truncate(&mut self, count: usize) {
        self.flexibility.truncate(count);
        if let Some(first) = self.order.iter().position(|&cell| cell >= count) {
            self.factor.keep(first);
            self.order.retain(|&cell| cell < count);
        }
    }

    fn trials(&self, couplings: &[Coupling], openings: &[Modal]) -> Result<Vec<Modal>, LinearError> {
        let forces = self.clock.time(Work::Condensed, || self.flexibility.product(openings));
        Ok(forces
            .iter()
            .zip(couplings)
            .map(|(force, coupling)| force.map(|value| value / coupling.crack.area))
            .collect())
    }

    fn solve(
        &mut self,
        couplings: &[Coupling],
        system: &NewtonSystem,
    ) -> Result<Option<Direction>, LinearError> {
        Ok(self.clock.time(Work::Condensed, || self.direction(couplings, system)))
    }
}

/// `factor` D⁻¹, by Gauss-Jordan elimination in place.
fn scaled_inverse(matrix: &ModalMatrix, factor: f64) -> ModalMatrix {
    let mut rows = matrix.map(|row| row.map(|value| value / factor));
    for k in 0..MODES {
        let inverse = 1.0 / rows[k][k];
        rows[k][k] = 1.0;
        let pivot_row = rows[k].map(|value| value * inverse);
        for row in &mut rows {
            let multiple = std::mem::take(&mut row[k]);
            (0..MODES).for_each(|j| row[j] -= multiple * pivot_row[j]);
        }
        rows[k] = pivot_row;
    }
    rows
}
