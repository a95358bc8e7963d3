//! Runs of the job with other values of its keys, which repeat as little of earlier runs as they can.

use super::curve::Curve;
use super::sharing::shared_stages;
use crate::analysis::model::Model;
use crate::analysis::step::{Halt, Step};
use crate::analysis::{Analysis, Body, SetupError, State, Strategy};
use crate::kernels::Backend;
use crate::mesh::Point;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub backend: Backend,
    pub strategy: Strategy,
    pub stop: &'a AtomicBool,
}

#[derive(Debug, thiserror::Error)]
pub enum TrialError {
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error(transparent)]
    Halt(#[from] Halt),
}

/// The state at the end of a stage, and the curve's point there.
type StageEnd = (State, Point);

/// The curve that one run gave, from the last step before its stage.
pub struct Trial {
    pub points: Vec<Point>,
    /// Stages that were taken from an earlier run.
    pub shared_stages: usize,
}

/// A run from the unloaded state, on the shared body.
struct Course {
    model: Model,
    /// Of the stages before the curve's.
    stage_ends: Vec<StageEnd>,
    points: Vec<Point>,
}

pub struct FirstRun<'a> {
    solver: Solver<'a>,
    curve: &'a Curve,
    body: Body,
    /// This run's, and that of the latest run which could share no stage: the search goes on near it.
    courses: Mutex<Vec<Arc<Course>>>,
    pub points: Vec<Point>,
}

impl<'a> FirstRun<'a> {
    pub fn new(model: &Model, curve: &'a Curve, solver: Solver<'a>) -> Result<Self, TrialError> {
        let body = Body::new(model, solver.backend)?;
        let mut run = Self { solver, curve, body, courses: Mutex::default(), points: Vec::new() };
        run.points = run.vary(model)?.points;
        Ok(run)
    }

    /// Runs another model, on this run's factorization and from the last stage that the differences cannot affect.
    pub fn vary(&self, model: &Model) -> Result<Trial, TrialError> {
        let courses = || self.courses.lock().unwrap_or_else(PoisonError::into_inner);
        let known: Vec<Arc<Course>> = courses().clone();
        if known.first().is_some_and(|first| !model.has_body_of(&first.model)) {
            let body = Body::new(model, self.solver.backend)?;
            return Ok(Trial { points: self.solve(model, &body, None)?.0, shared_stages: 0 });
        }
        let shared = known.iter().map(|course| (shared_stages(&course.model, model), course));
        let Some((shared_stages, course)) = shared.filter(|pair| pair.0 > 0).max_by_key(|pair| pair.0) else {
            let (points, stage_ends) = self.solve(model, &self.body, None)?;
            let mut kept = courses();
            kept.truncate(1);
            kept.push(Arc::new(Course { model: model.clone(), stage_ends, points: points.clone() }));
            return Ok(Trial { points, shared_stages: 0 });
        };
        let points = match course.stage_ends.get(shared_stages - 1) {
            Some(end) => self.solve(model, &self.body, Some(end))?.0,
            None => course.points.clone(),
        };
        Ok(Trial { points, shared_stages })
    }

    /// Solves to the end of the curve's stage.
    fn solve(
        &self,
        model: &Model,
        body: &Body,
        from: Option<&StageEnd>,
    ) -> Result<(Vec<Point>, Vec<StageEnd>), TrialError> {
        let last_step = |stage: usize| model.stages[..=stage].iter().map(|stage| stage.steps).sum::<usize>();
        let mut points = Vec::from_iter(from.map(|&(_, point)| point));
        let mut stage_ends = Vec::new();
        let mut observe = |step: Step| {
            let (record, point) = (&step.record, self.curve.point(&step.record));
            let in_stage = record.stage == Some(self.curve.stage);
            if !in_stage {
                points.clear();
            }
            points.push(point);
            if record.stage.is_some_and(|stage| record.step == last_step(stage)) {
                if in_stage {
                    return ControlFlow::Break(());
                }
                stage_ends.push((step.state, point));
            }
            ControlFlow::Continue(())
        };
        let state = from.map(|(state, _)| state.clone());
        Analysis::new(model, body, self.solver.strategy, state)?.run(self.solver.stop, &mut observe)?;
        Ok((points, stage_ends))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::Job;

    /// The stages are load, unload with the release, rest and reload.
    #[test]
    fn sharing_changes_no_result() {
        let coarse =
            ["mesh.size=40", "mesh.refine.ligament.size=10", "stage.load.steps=6", "stage.reload.steps=6"];
        let text = include_str!("../../../jobs/beam.toml");
        let job = Job::parse("beam", text, "".as_ref(), &coarse.map(String::from)).unwrap();
        let model = job.build(1).unwrap().model;
        let curve = Curve::new(&model, "reload", "cmod", "F").unwrap();
        let solver =
            Solver { backend: Backend::Cpu, strategy: Strategy::Auto, stop: &AtomicBool::new(false) };
        let first = FirstRun::new(&model, &curve, solver).unwrap();
        for (setting, shared) in [
            ("title=other", 4),
            ("stage.reload.to.cmod=0.2 mm", 3),
            ("stage.rest.duration=3 h", 2),
            ("material.concrete.healing.strength=1.5 MPa", 2),
            ("material.concrete.healing.rate=0.01 /h", 2),
            ("material.concrete.healing.contact=1", 1),
            ("material.concrete.healing.threshold=0.2", 1),
            ("material.concrete.healing.energy=4 N/m", 0),
            ("material.concrete.healing.release=automatic", 0),
            ("material.concrete.fracture.energy=80 N/m", 0),
            ("material.concrete.fracture.energy=80 J/m2", 4),
            ("material.concrete.young=20 GPa", 0),
            ("section.thickness=50 mm", 0),
            ("gauge.cmod.at=[20, 0]", 0),
        ] {
            let other = job.with(&[setting.into()]).unwrap().build(1).unwrap().model;
            let (trial, alone) =
                (first.vary(&other).unwrap(), FirstRun::new(&other, &curve, solver).unwrap());
            assert_eq!((trial.shared_stages, trial.points.len()), (shared, 7), "{setting}");
            for ([x, y], [x_alone, y_alone]) in trial.points.into_iter().zip(alone.points) {
                assert!(
                    (x - x_alone).abs() < 1e-10 && (y - y_alone).abs() < 1e-3,
                    "{setting}: {y} and {y_alone}"
                );
            }
        }
    }
}
