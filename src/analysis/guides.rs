//! What leads the loads along the equilibrium path.

use super::ladder::Ladder;
use super::loads::Action;
use super::stride::Guide;
use crate::law::modes::{add_scaled, family, norm};

/// A move along the path does about this share of the work that breaks one point.
const PATH_WORK: f64 = 0.15;
/// A move along a mechanism adds about this share to the movement of its joints, and one of the water this share of
/// its face.
const PATH_MOVEMENT: f64 = 0.1;
/// Friction is at work once it has this share of what the cracks have dissipated.
const RUBBING: f64 = 0.1;

impl Ladder<'_, '_> {
    /// The guides to try, in order. Where friction is at work, the work of fracture can lead round in circles.
    pub(super) fn guides(&self) -> &'static [Guide] {
        let settled = &self.stepper.settled;
        let rubbed = settled.over_cracks(|point| point.memory.rubbing.work);
        match self.has_contact() {
            false => &[Guide::Fracture],
            true if self.room_to_rise().is_some() => {
                &[Guide::Level, Guide::Movement, Guide::Fracture, Guide::Movement]
            }
            true if rubbed > RUBBING * settled.over_cracks(|point| point.dissipated).abs() => {
                &[Guide::Movement, Guide::Fracture, Guide::Movement]
            }
            true => &[Guide::Fracture, Guide::Movement],
        }
    }

    /// Its weights on τ, and the size of its usual move.
    pub(super) fn weights_of(&self, guide: Guide) -> (Vec<f64>, f64) {
        match guide {
            Guide::Fracture => self.loading_weights(),
            Guide::Movement => self.moving_weights(),
            Guide::Level => (Vec::new(), self.room_to_rise().map_or(0.0, |height| PATH_MOVEMENT * height)),
        }
    }

    /// The height of the face of the steered water, if that covers less than three quarters of it.
    fn room_to_rise(&self) -> Option<f64> {
        let (load, model) = (self.increment.steering?.load, self.stepper.cracked.model);
        let Action::Water { face, .. } = &model.loads[load].action else { return None };
        let [bottom, top] = face.heights(&model.mesh);
        (self.stepper.settled.position.loads[load] < bottom + 0.75 * (top - bottom)).then_some(top - bottom)
    }

    /// Weights whose product with a change of τ is about the work on the points that are loading, or nearest to it;
    /// and the work of one move.
    fn loading_weights(&self) -> (Vec<f64>, f64) {
        let (problems, settled) = (&self.stepper.cracked.problems, &self.stepper.settled);
        let (cracks, mut pulls) = (&settled.cracks, settled.pulls());
        for (point, problem) in problems.iter().enumerate().filter(|(_, it)| it.law.rubs() || it.law.keyed) {
            let (pull, limit) =
                (&mut pulls[cracks.of(point)], settled.histories.points[point].memory.rubbing.limit);
            let cohesive = if problem.law.keyed { 0.0 } else { (1.0 - limit / norm(&pull[1..])).max(0.0) };
            pull[1..].iter_mut().for_each(|shear| *shear *= cohesive);
        }
        let nearness = |point: usize| {
            let (problem, pull) = (&problems[point], &pulls[cracks.of(point)]);
            let (memory, opening) =
                (&settled.histories.points[point].memory, &settled.histories.openings[cracks.of(point)]);
            let is_spent = norm(pull) < 1e-4 * problem.law.stress_scale();
            if is_spent { 0.0 } else { problem.nearness(memory, opening, pull) }
        };
        let nearest = (0..problems.len()).map(nearness).fold(f64::MIN_POSITIVE, f64::max).min(1.0);
        let (mut weights, mut work) = (vec![0.0; pulls.len()], 0.0f64);
        for point in (0..problems.len()).filter(|&point| nearness(point) >= 0.999 * nearest) {
            for (mode, row) in cracks.of(point).enumerate() {
                weights[row] =
                    cracks.area(point) * pulls[row] / problems[point].stiffness[family(cracks.modes(), mode)];
            }
            let area: f64 = cracks.points[point].companions.clone().map(|other| cracks.area(other)).sum();
            work = work.max(
                PATH_WORK
                    * area
                    * problems[point].law.energy_at_stake(&settled.histories.points[point].memory),
            );
        }
        (weights, work)
    }

    /// Weights on τ that follow the points which open or slide, and those nearest to it; and the measure of one move.
    fn moving_weights(&self) -> (Vec<f64>, f64) {
        let (problems, settled) = (&self.stepper.cracked.problems, &self.stepper.settled);
        let cracks = &settled.cracks;
        let nearness = |point: usize| {
            let (law, traction) = (&problems[point].law, &settled.tractions[cracks.of(point)]);
            let held =
                law.friction_limit(traction[0]) + law.strength_left(&settled.histories.points[point].memory);
            let is_open = settled.histories.openings[cracks.of(point)][0] > 0.0;
            if is_open {
                1.0
            } else if law.keyed {
                0.0
            } else {
                (norm(&traction[1..]) / held).min(1.0)
            }
        };
        let shut =
            (0..problems.len()).filter(|&point| settled.histories.openings[cracks.of(point)][0] <= 0.0);
        let nearest = shut.map(nearness).fold(f64::MIN_POSITIVE, f64::max);
        let (mut weights, mut measure) = (vec![0.0; settled.tractions.len()], 0.0);
        for point in (0..problems.len()).filter(|&point| nearness(point) >= 0.999 * nearest) {
            let (trial, traction) =
                (&settled.trials.total[cracks.of(point)], &settled.tractions[cracks.of(point)]);
            let mut heading = trial.to_vec();
            if trial[0] < 0.0 {
                // Faces that rub slide along their shear, however far they have slid the other way.
                let shear = norm(&traction[1..]);
                heading[0] = 0.0;
                if problems[point].law.rubs() && shear > 0.0 {
                    (1..heading.len())
                        .for_each(|mode| heading[mode] = traction[mode] / shear * norm(&trial[1..]));
                }
            }
            let factor = cracks.area(point) / problems[point].stiffness[0];
            add_scaled(&mut weights[cracks.of(point)], factor, &heading);
            measure += PATH_MOVEMENT * factor * norm(&heading).powi(2);
        }
        (weights, measure)
    }
}
