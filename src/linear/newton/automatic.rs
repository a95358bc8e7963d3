//! The `auto` strategy, which goes by cost.
//!
//! S of many joints costs as much as the sparse factor, and is wasted if they stay shut. So it is formed only once the
//! sparse solves that it would have spared, with those of the coming iteration, cost as much.

use super::{Condensed, Coupling, CrackSolver, Direction, NewtonSystem, Refactor, is_zero};
use crate::linear::{Clock, Inverse, LinearError, System};
use std::sync::Arc;

// Costs are in operations of a matrix product that take as long.
/// A sweep is bound by memory. This is for an entry of the factor, both ways.
const AN_ENTRY_SOLVED: f64 = 30.0;
/// What factoring anew costs beside its arithmetic, for each node.
const A_NODE_FACTORED: f64 = 50_000.0;
/// About a second, which is not worth saving.
const NEGLIGIBLE: f64 = 2e10;
/// GMRES takes a sparse solve for each unknown that moves, up to about this many.
const SOLVES_AN_ITERATION: usize = 100;

/// The most that the dense matrices may take beside a sparse factor of so many bytes.
pub fn dense_budget(factor_bytes: f64) -> f64 {
    f64::max(1e9, 1.5 * factor_bytes)
}

pub struct Automatic<'a> {
    system: &'a System,
    elastic: &'a Inverse,
    clock: &'a Clock,
    may_grow: bool,
    coupling: Arc<Coupling>,
    refactor: Refactor<'a>,
    choice: Choice<'a>,
}

enum Choice<'a> {
    /// `refactor` serves until it has taken as long as S would: so many sparse solves.
    Pending(f64),
    Condensed(Box<Condensed<'a>>),
    /// For good, since cracks only grow.
    Refactor,
}

impl<'a> Automatic<'a> {
    pub fn new(system: &'a System, elastic: &'a Inverse, clock: &'a Clock, may_grow: bool) -> Self {
        let (coupling, refactor) = (Arc::default(), Refactor::new(system, elastic));
        Self { system, elastic, clock, may_grow, coupling, refactor, choice: Choice::Pending(0.0) }
    }

    fn solver(&self) -> &dyn CrackSolver {
        if let Choice::Condensed(condensed) = &self.choice { &**condensed } else { &self.refactor }
    }

    fn condense(&mut self) -> Result<(), LinearError> {
        let mut condensed = Box::new(Condensed::new(self.elastic, self.clock, self.may_grow));
        condensed.follow(&self.coupling)?;
        self.choice = Choice::Condensed(condensed);
        Ok(())
    }

    fn has_outgrown_dense(&self) -> bool {
        let (costs, Coupling { modes, points, .. }) = (self.system.costs(), &*self.coupling);
        let unknowns = self.coupling.unknowns();
        let movable = points.iter().map(|point| if point.is_keyed { 1 } else { *modes }).sum();
        let factoring = costs.flops + A_NODE_FACTORED * self.system.part.nodes.total as f64;
        (self.coupling.is_cellwise() && Condensed::cost(unknowns) > factoring)
            || Condensed::bytes(unknowns, movable) > dense_budget(8.0 * costs.entries)
    }
}

impl CrackSolver for Automatic<'_> {
    fn name(&self) -> &'static str {
        self.solver().name()
    }

    fn follow(&mut self, coupling: &Arc<Coupling>) -> Result<(), LinearError> {
        self.coupling = coupling.clone();
        self.refactor.follow(coupling)?;
        if self.has_outgrown_dense() {
            self.choice = Choice::Refactor;
        }
        match &mut self.choice {
            Choice::Refactor => Ok(()),
            Choice::Condensed(condensed) => condensed.follow(coupling),
            Choice::Pending(price) => {
                let reach = self.system.reach(&coupling.nodes, coupling.unknowns());
                *price = reach.flops / (AN_ENTRY_SOLVED * reach.entries);
                if reach.flops < NEGLIGIBLE || coupling.is_cellwise() { self.condense() } else { Ok(()) }
            }
        }
    }

    fn trials(&self, openings: &[f64]) -> Result<Vec<f64>, LinearError> {
        self.solver().trials(openings)
    }

    fn negative_pivots(&self) -> Option<usize> {
        self.solver().negative_pivots()
    }

    fn solve(&mut self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError> {
        if let Choice::Pending(price) = self.choice {
            let moving =
                system.tangents.chunks_exact(self.coupling.modes).filter(|row| !is_zero(row)).count();
            if (self.refactor.solves() + moving.min(SOLVES_AN_ITERATION)) as f64 > price {
                self.condense()?;
            }
        }
        match &mut self.choice {
            Choice::Condensed(condensed) => condensed.solve(system),
            _ => self.refactor.solve(system),
        }
    }
}
