//! Stages and their steps.

use super::control::Influence;
use super::cracked::{Cracked, Position};
use super::ladder::{Ladder, Leg, Steering, between};
use super::lines::crack_lines;
use super::loads::Action;
use super::model::{Model, Stage};
use super::observe::View;
use super::state::Reading;
use super::step::{Halt, Record, Step};
use super::substep::Walker;
use super::{Body, SetupError, State, Strategy};
use crate::element::Event;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A piece with less than this share of its strength left holds nothing.
const BROKEN: f64 = 1e-6;

pub struct Analysis<'a> {
    walker: Walker<'a>,
    /// The last finished step.
    state: State,
    view: View,
    is_fresh: bool,
    /// For each gauge, once a stage has steered by it.
    influences: Vec<Option<Influence>>,
    /// Cracks that have been reported as too coarsely meshed.
    warned: Vec<usize>,
}

impl<'a> Analysis<'a> {
    /// Starts unloaded, or after the step of `resume`.
    pub fn new(
        model: &'a Model,
        body: &'a Body,
        strategy: Strategy,
        resume: Option<State>,
    ) -> Result<Self, SetupError> {
        if resume.as_ref().is_some_and(|state| !state.fits(model)) {
            return Err(SetupError::Input(
                "the saved state does not belong to this job. Start afresh with --overwrite".into(),
            ));
        }
        let cracked = Cracked::new(model, body, strategy, resume.as_ref())?;
        let is_fresh = resume.is_none();
        let state = resume.unwrap_or_else(|| State::unloaded(model));
        let position = Position {
            loads: state.now.loads.clone(),
            openings: state.openings.clone(),
            induced: Vec::new(),
        };
        let walker = Walker::new(cracked, position, state.shaken_off)?;
        let (view, influences) = (View::of(&walker)?, model.gauges.iter().map(|_| None).collect());
        Ok(Self { walker, state, view, is_fresh, influences, warned: Vec::new() })
    }

    /// "condensed" or "refactor": the one in use now.
    pub fn strategy(&self) -> &'static str {
        if self.walker.cracked.strategy == Strategy::Refactor { "refactor" } else { "condensed" }
    }

    /// Hands every further step to `observer`, step 0 too on a fresh start. A `Break` ends the run with `Ok`.
    pub fn run(
        &mut self,
        stop: &AtomicBool,
        observer: &mut dyn FnMut(Step) -> ControlFlow<()>,
    ) -> Result<(), Halt> {
        if std::mem::take(&mut self.is_fresh) && observer(self.finished_step(None, Vec::new())).is_break() {
            return Ok(());
        }
        let stages = self.walker.cracked.model.stages.iter().enumerate();
        let steps =
            stages.flat_map(|(index, stage)| (1..=stage.steps).map(move |number| (index, stage, number)));
        for (index, stage, number) in steps.skip(self.state.step) {
            if stop.load(Relaxed) {
                return Err(Halt::Interrupted);
            }
            self.refuse_loose_part()?;
            let warnings = self.take_step(stage, number, stop)?;
            if observer(self.finished_step(Some(index), warnings)).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Goes to the end of step `number` of the stage, counted from 1. Gives its warnings.
    fn take_step(&mut self, stage: &Stage, number: usize, stop: &AtomicBool) -> Result<Vec<String>, Halt> {
        let State { now, stage_start, .. } = &mut self.state;
        if number == 1 {
            stage_start.clone_from(now);
        }
        let (share, seconds) = (number as f64 / stage.steps as f64, stage.duration / stage.steps as f64);
        let mut to = now.loads.clone();
        stage
            .targets
            .iter()
            .for_each(|&(load, target)| to[load] = between(stage_start.loads[load], target, share));
        let mut steering = None;
        if let Some(control) = stage.control {
            let (Cracked { body, model, .. }, known) =
                (&self.walker.cracked, &mut self.influences[control.gauge]);
            let influence = match known {
                Some(influence) => influence,
                None => known.insert(Influence::new(body, &model.gauges[control.gauge])?),
            };
            let (from, to) = (
                now.gauges[control.gauge],
                between(stage_start.gauges[control.gauge], control.target, share),
            );
            steering = Some(Steering { influence, load: control.load, from, to });
        }
        let leg = Leg { from: now.loads.clone(), to, steering, seconds };
        now.time = stage_start.time + stage.duration * share;

        let laid = self.walker.cracked.network.pieces.len();
        (self.walker.iterations, self.walker.settled.cohesive_work) = (0, 0.0);
        self.walker.cracked.set_temperature(stage.temperature);
        self.walker.pass(Event::Begin { seconds, release: stage.release && number == 1 })?;
        Ladder::new(&mut self.walker, &leg, stop).climb()?;
        self.walker.pass(Event::End)?;

        let view = View::of(&self.walker)?;
        self.state.external_work += view.work_since(&self.view, &self.walker);
        self.state.step += 1;
        self.view = view;
        let mut warnings = self.coarse_cells(laid);
        let jump = self.walker.settled.shaken_off
            - std::mem::replace(&mut self.state.shaken_off, self.walker.settled.shaken_off);
        if jump > 0.01 * self.view.record.dissipated {
            warnings.push(format!(
                "in step {} the structure jumped to a new equilibrium; the {jump:.4} J that this set free count as dissipated",
                self.state.step
            ));
        }
        Ok(warnings)
    }

    /// A warning for each crack that has first reached a coarse cell, among the pieces from `first` on.
    fn coarse_cells(&mut self, first: usize) -> Vec<String> {
        let (cracked, mut warnings) = (&self.walker.cracked, Vec::new());
        for (piece, problem) in cracked.network.pieces.iter().zip(&cracked.problems).skip(first) {
            if let Some(coarse) = cracked
                .ground
                .oversized(&problem.law, piece.cell)
                .filter(|_| !self.warned.contains(&piece.crack))
            {
                self.warned.push(piece.crack);
                warnings.push(format!("crack `{}`: {coarse}", cracked.network.cracks[piece.crack].name));
            }
        }
        warnings
    }

    /// Ends the run if broken pieces have cut off a part that nothing holds. A force that a gauge steers holds its place.
    fn refuse_loose_part(&self) -> Result<(), Halt> {
        let (cracked, model) = (&self.walker.cracked, self.walker.cracked.model);
        let steered =
            model.stages.iter().filter_map(|stage| match &model.loads[stage.control?.load].action {
                Action::Force(forces) => Some(forces.iter().map(|&(node, _)| node)),
                _ => None,
            });
        let is_broken =
            |piece: usize| cracked.problems[piece].strength_left(&cracked.histories[piece]) < BROKEN;
        match cracked.loose_part(is_broken, steered.flatten()) {
            Some([x, y]) => Err(Halt::Collapsed {
                reason: format!(
                    "cracks have parted the body, and the piece at ({x:.4}, {y:.4}) m has come loose"
                ),
                carried: self.state.now.loads.clone(),
            }),
            None => Ok(()),
        }
    }

    fn finished_step(&mut self, stage: Option<usize>, warnings: Vec<String>) -> Step {
        let (state, Walker { cracked, settled, iterations, .. }) = (&mut self.state, &self.walker);
        let record = Record {
            step: state.step,
            stage,
            time: state.now.time,
            external_work: state.external_work,
            iterations: *iterations,
            ..self.view.record.clone()
        };
        state.now = Reading { time: record.time, loads: record.loads.clone(), gauges: record.gauges.clone() };
        let state = State {
            network: cracked.network.clone(),
            openings: settled.position.openings.clone(),
            histories: cracked.histories.clone(),
            ..state.clone()
        };
        let (displacement, stress) = (self.view.displacement.clone(), std::mem::take(&mut self.view.stress));
        Step {
            record,
            displacement,
            stress,
            cracks: crack_lines(&self.walker, &self.view.displacement),
            state,
            warnings,
        }
    }
}
