//! Least squares within bounds, on MINPACK's Levenberg-Marquardt method.
//!
//! That method knows no bounds. A trial point is moved back inside them, the search starts afresh from such a
//! point, and a variable that the gradient presses against its bound is held there.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use std::cell::RefCell;

/// Sub-steps and crack growth make an analysis only piecewise smooth, so differences must not be much finer.
const DIFFERENCE: f64 = 2e-3;
/// The search ends when its steps are this short, or lower the sum of squares by less than the share after it.
const SHORTEST_STEP: f64 = 1e-4;
const LEAST_GAIN: f64 = 1e-6;
/// MINPACK measures steps against the size of the variables. Far from the origin, that size is constant.
const OFFSET: f64 = 100.0;
const TRIALS_A_VARIABLE: usize = 50;

/// Residuals as a function of variables for which 1 is a large change.
pub trait Objective {
    /// The residuals at each point; none where the model cannot be run.
    fn residuals(&self, points: &[Vec<f64>]) -> Vec<Option<Vec<f64>>>;
    /// The norm of a Jacobian column below which it is only noise.
    fn noise(&self) -> f64;
    /// Told of each better point.
    fn improved(&self, point: &[f64], residuals: &[f64]);
    fn should_stop(&self) -> bool;
}

#[derive(Debug)]
pub struct Minimum {
    pub point: Vec<f64>,
    pub residuals: DVector<f64>,
    /// A variable without effect has a column of zeros. None if the model fails on both sides of the point.
    pub jacobian: Option<DMatrix<f64>>,
    pub converged: bool,
}

/// Searches from the origin, where the residuals are `first`.
pub fn minimise(objective: &dyn Objective, bounds: &[[f64; 2]], first: Vec<f64>) -> Minimum {
    let point = vec![0.0; bounds.len()];
    let best = RefCell::new(Minimum { point, residuals: first.into(), jacobian: None, converged: false });
    let size = OFFSET * (bounds.len() as f64).sqrt();
    let method = LevenbergMarquardt::new()
        .with_scale_diag(false)
        .with_stepbound(1.0 / size)
        .with_xtol(SHORTEST_STEP / size)
        .with_ftol(LEAST_GAIN)
        .with_patience(TRIALS_A_VARIABLE);
    let mut problem = Problem { objective, bounds, trial: Vec::new(), best };
    let mut trials = 0;
    let converged = loop {
        problem.trial = problem.best.borrow().point.clone();
        let report;
        (problem, report) = method.minimize(problem);
        trials += report.number_of_evaluations;
        let left_the_bounds =
            report.termination == TerminationReason::User("jacobian") && problem.is_outside();
        if !left_the_bounds || trials > TRIALS_A_VARIABLE * (bounds.len() + 1) {
            break report.termination.was_successful();
        }
    };
    problem.differentiate();
    Minimum { converged, ..problem.best.into_inner() }
}

struct Problem<'a> {
    objective: &'a dyn Objective,
    bounds: &'a [[f64; 2]],
    trial: Vec<f64>,
    best: RefCell<Minimum>,
}

impl Problem<'_> {
    fn inside(&self) -> Vec<f64> {
        self.trial.iter().zip(self.bounds).map(|(value, &[low, high])| value.clamp(low, high)).collect()
    }

    fn is_outside(&self) -> bool {
        !same(&self.inside(), &self.trial)
    }

    /// Finds the Jacobian at the best point, by forward differences, or backward ones where those fail.
    fn differentiate(&self) {
        let best = &mut *self.best.borrow_mut();
        if best.jacobian.is_some() || self.objective.should_stop() {
            return;
        }
        let mut jacobian = DMatrix::zeros(best.residuals.len(), best.point.len());
        let mut missing: Vec<usize> = (0..best.point.len()).collect();
        for direction in [1.0, -1.0] {
            let step = |variable: usize| {
                let ([low, high], here) = (self.bounds[variable], best.point[variable]);
                let step = direction * DIFFERENCE.min(0.5 * (high - low));
                (low..=high).contains(&(here + step)).then_some((variable, step))
            };
            let steps: Vec<_> = missing.iter().copied().filter_map(step).collect();
            let mut points = vec![best.point.clone(); steps.len()];
            points.iter_mut().zip(&steps).for_each(|(point, &(variable, step))| point[variable] += step);
            for (&(variable, step), residuals) in steps.iter().zip(self.objective.residuals(&points)) {
                let Some(residuals) = residuals else { continue };
                let column = (DVector::from(residuals) - &best.residuals) / step;
                if column.norm() > self.objective.noise() {
                    jacobian.set_column(variable, &column);
                }
                missing.retain(|&other| other != variable);
            }
        }
        best.jacobian = missing.is_empty().then_some(jacobian);
    }
}

/// Equal but for the digits that `OFFSET` rounds away.
fn same(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-12)
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, shifted: &DVector<f64>) {
        self.trial = shifted.iter().map(|value| value - OFFSET).collect();
    }

    fn params(&self) -> DVector<f64> {
        DVector::from(self.trial.clone()).add_scalar(OFFSET)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let (point, mut best) = (self.inside(), self.best.borrow_mut());
        if same(&point, &best.point) {
            return Some(best.residuals.clone());
        }
        let Some(residuals) = self.objective.residuals(std::slice::from_ref(&point)).pop().flatten() else {
            // A point that cannot be run counts as a poor one, so that the method tries a shorter step.
            return (!self.objective.should_stop()).then(|| 2.0 * &best.residuals);
        };
        let residuals = DVector::from(residuals);
        if residuals.norm() < best.residuals.norm() {
            self.objective.improved(&point, residuals.as_slice());
            *best = Minimum { point, residuals: residuals.clone(), jacobian: None, converged: false };
        }
        Some(residuals)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        if self.is_outside() {
            return None;
        }
        self.differentiate();
        let best = self.best.borrow();
        let mut jacobian = best.jacobian.clone()?;
        for ((mut column, &[low, high]), &here) in
            jacobian.column_iter_mut().zip(self.bounds).zip(&best.point)
        {
            let uphill = column.dot(&best.residuals);
            if (same(&[here], &[low]) && uphill > 0.0) || (same(&[here], &[high]) && uphill < 0.0) {
                column.fill(0.0);
            }
        }
        Some(jacobian)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    impl<F: Fn(&[f64]) -> Option<Vec<f64>>> Objective for F {
        fn residuals(&self, points: &[Vec<f64>]) -> Vec<Option<Vec<f64>>> {
            points.iter().map(|point| self(point)).collect()
        }
        fn noise(&self) -> f64 {
            1e-9
        }
        fn improved(&self, _: &[f64], _: &[f64]) {}
        fn should_stop(&self) -> bool {
            false
        }
    }

    fn assert_finds(
        function: impl Fn(&[f64]) -> Option<Vec<f64>>,
        bounds: [[f64; 2]; 2],
        expected: [f64; 2],
    ) {
        let found = minimise(&function, &bounds, function(&[0.0; 2]).unwrap());
        assert!(found.converged, "{found:?}");
        assert!(found.point.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-3), "{:?}", found.point);
    }

    fn rosenbrock(at: &[f64]) -> Option<Vec<f64>> {
        Some(vec![10.0 * (at[1] - at[0] * at[0]), 1.0 - at[0]])
    }

    #[test]
    fn follows_rosenbrocks_valley() {
        assert_finds(rosenbrock, [FREE; 2], [1.0, 1.0]);
    }

    #[test]
    fn stops_at_a_bound_and_never_runs_beyond_it() {
        let guarded = |at: &[f64]| {
            assert!(at[0] <= 0.5);
            rosenbrock(at)
        };
        assert_finds(guarded, [[-1.0, 0.5], FREE], [0.5, 0.25]);
    }

    #[test]
    fn leaves_a_bound_that_it_starts_on() {
        assert_finds(rosenbrock, [[0.0, 3.0], [0.0, 3.0]], [1.0, 1.0]);
    }

    #[test]
    fn steps_back_from_where_the_model_fails() {
        let function = |at: &[f64]| (at[0] < 0.75).then(|| vec![at[0].exp() - 2.0, at[1]]);
        assert_finds(function, [FREE; 2], [2f64.ln(), 0.0]);
    }

    #[test]
    fn a_variable_without_effect_stays_at_its_start() {
        assert_finds(|at: &[f64]| Some(vec![at[1] - 1.0, at[1] - 3.0]), [FREE; 2], [0.0, 2.0]);
    }
}
