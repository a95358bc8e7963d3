//! Stages and their steps.

use super::control::Influence;
use super::cracked::Cracked;
use super::ladder::{Increment, Ladder, Steering, between};
use super::loads::Action;
use super::model::{GaugeControl, Model, Stage};
use super::observe::StepEnd;
use super::state::{Points, StageStart};
use super::step::{Halt, Step};
use super::substep::{Settled, Stepper, keep_larger};
use super::viewer::Viewer;
use super::warnings::released;
use super::{Body, SetupError, State, Strategy};

use crate::law::Event;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A point with less than this share of its strength left holds nothing.
const BROKEN: f64 = 1e-6;

/// Finished steps wait no longer than this to be shown together, since a kill would lose them.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub struct Analysis<'a> {
    pub(super) stepper: Stepper<'a>,
    /// The last finished step, but for what the stepper holds.
    pub(super) state: State,
    is_fresh: bool,
    /// For each gauge, once a stage has steered by it.
    influences: Vec<Option<Influence>>,
    /// Cracks that have been reported as too coarsely meshed.
    pub(super) warned: Vec<usize>,
    /// Those that have been reported to slide without friction.
    pub(super) slippery: Vec<usize>,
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
        let cracked =
            Cracked::new(model, body, strategy, resume.as_ref().map(|state| state.network.clone()))?;
        let is_fresh = resume.is_none();
        let mut state = resume.unwrap_or_else(|| State::unloaded(model));
        state.migrate(&cracked);
        let stepper = Stepper::new(cracked, &state)?;
        let influences = model.gauges.iter().map(|_| None).collect();
        Ok(Self { stepper, state, is_fresh, influences, warned: Vec::new(), slippery: Vec::new() })
    }

    /// "condensed" or "refactor": the one in use now.
    pub fn strategy(&self) -> &'static str {
        self.stepper.cracked.solver.name()
    }

    /// Hands every further step to `observer`, step 0 too on a fresh start. A `Break` ends the run with `Ok`.
    ///
    /// Call it once.
    pub fn run(
        &mut self,
        stop: &AtomicBool,
        observer: &mut (dyn FnMut(Step) -> ControlFlow<()> + Send),
    ) -> Result<(), Halt> {
        let Cracked { model, body, .. } = self.stepper.cracked;
        let stages = model.stages.iter().enumerate();
        let steps = stages.flat_map(|(index, stage)| (1..=stage.steps).map(move |number| (index, number)));
        let mut steps = steps.skip(self.state.step);
        let mut viewer = Viewer::new(model, body, self.state.overstressed);
        let (mut ends, mut outcome) =
            (Vec::from_iter(self.is_fresh.then(|| self.step_end(None, Vec::new()))), None);
        // A step's whole field fills the gaps that the next step's dense work leaves the threads. Ranks and
        // devices serve one caller at a time.
        let side_by_side = rayon::current_num_threads() > 1 && body.ranks() == 1 && body.device().is_none();
        loop {
            let show = || viewer.show(ends, observer);
            if let Some(outcome) = outcome {
                return if show()?.is_break() { Ok(()) } else { outcome };
            }
            let mut solve = || self.take_steps(&mut steps, stop);
            let next = if side_by_side {
                let (next, shown) = rayon::join(solve, show);
                shown?.is_continue().then_some(next)
            } else {
                show()?.is_continue().then(&mut solve)
            };
            let Some(next) = next else { return Ok(()) };
            (ends, outcome) = next;
        }
    }

    /// Takes a batch of steps within one stage, or fewer if they are slow. Also gives the run's outcome, once it has one.
    fn take_steps(
        &mut self,
        steps: &mut impl Iterator<Item = (usize, usize)>,
        stop: &AtomicBool,
    ) -> (Vec<StepEnd<'a>>, Option<Result<(), Halt>>) {
        let (model, started, mut ends) = (self.stepper.cracked.model, Instant::now(), Vec::new());
        for (stage, number) in steps {
            match self.take_step(stage, number, stop) {
                Ok(end) => ends.push(end),
                Err(halt) => return (ends, Some(Err(halt))),
            }
            if ends.len() == Viewer::batch(model)
                || number == model.stages[stage].steps
                || started.elapsed() > LONGEST_WAIT
            {
                return (ends, None);
            }
        }
        (ends, Some(Ok(())))
    }

    /// After a collapse within a step: the state at the last load carried, and the mechanism if one was found. They are
    /// numbered on from the last finished step.
    pub fn collapse(&self) -> Result<Vec<Step>, Halt> {
        let Cracked { model, body, .. } = self.stepper.cracked;
        let mut stages = model
            .stages
            .iter()
            .enumerate()
            .flat_map(|(index, stage)| std::iter::repeat_n(index, stage.steps));
        let stage = stages.nth(self.state.step);
        let end = |(step, settled): (usize, &Settled)| {
            let (state, settled) =
                (State { step, time: self.state.time, ..State::default() }, settled.clone());
            StepEnd {
                model,
                body,
                settled,
                state,
                stage,
                iterations: 0,
                strategy: self.strategy(),
                warnings: Vec::new(),
            }
        };
        let (ends, mut steps) =
            ((self.state.step + 1..).zip(&self.stepper.collapse).map(end).collect(), Vec::new());
        let mut keep = |step| {
            steps.push(step);
            ControlFlow::Continue(())
        };
        Viewer::of_collapse(model, body).show(ends, &mut keep).map(|_| steps)
    }

    /// Goes to the end of step `number` of the stage, counted from 1.
    fn take_step(&mut self, index: usize, number: usize, stop: &AtomicBool) -> Result<StepEnd<'a>, Halt> {
        if stop.load(Relaxed) {
            return Err(Halt::Interrupted);
        }
        self.refuse_loose_part(index)?;
        let (Cracked { model, body, .. }, state) = (&self.stepper.cracked, &mut self.state);
        let (model, stage): (&Model, &Stage) = (model, &model.stages[index]);
        let mut influence = None;
        if let Some(GaugeControl { gauge, .. }) = stage.control {
            influence = Some(&*match &mut self.influences[gauge] {
                Some(known) => known,
                unknown => unknown.insert(Influence::new(model, body, &model.gauges[gauge].sensors()[0])?),
            });
        }
        let Stepper { cracked, settled, strongest, .. } = &mut self.stepper;
        if number == 1 {
            (*strongest, state.strongest_shown) = (state.loads.clone(), state.loads.clone());
            let gauge =
                influence.map_or(Ok(0.0), |influence| influence.reading(cracked, &settled.position))?;
            state.stage_start = StageStart { time: state.time, loads: state.loads.clone(), gauge };
        }
        let (start, seconds) = (&state.stage_start, stage.duration / stage.steps as f64);
        let [before, share] = [number - 1, number].map(|steps| steps as f64 / stage.steps as f64);
        let mut to = state.loads.clone();
        stage.targets.iter().for_each(|&(load, target)| to[load] = between(start.loads[load], target, share));
        let steering = stage.control.zip(influence).map(|(control, influence)| {
            let [from, to] = [before, share].map(|share| between(start.gauge, control.target, share));
            Steering { influence, load: control.load, from, to }
        });
        let increment = Increment { from: state.loads.clone(), to, steering, seconds };
        let (time, laid) = (start.time + stage.duration * share, cracked.network.pieces.len());

        cracked.set_temperature(stage.temperature);
        self.stepper.iterations = 0;
        let (release, before) = (stage.release && number == 1, released(&self.stepper.settled));
        self.stepper.pass(Event::Begin { seconds, release })?;
        let is_idle = release && released(&self.stepper.settled) == before;
        Ladder::new(&mut self.stepper, &increment, stop).climb()?;
        self.stepper.pass(Event::End)?;

        let mut warnings = self.coarse_cells(laid);
        warnings.extend(self.idle_release(stage).filter(|_| is_idle));
        warnings.extend(self.jump_warning());
        warnings.extend(self.frictionless_sliding());
        let settled = &self.stepper.settled;
        self.state.loads.clone_from(&settled.position.loads);
        (self.state.step, self.state.time, self.state.shaken_off) =
            (self.state.step + 1, time, settled.shaken_off);
        self.state.strongest.clone_from(&self.stepper.strongest);
        keep_larger(&mut self.state.strongest_shown, &self.state.loads);
        if number == stage.steps {
            warnings.extend(self.missed_peak(stage).into_iter().chain(self.odd_level(stage)));
        }
        Ok(self.step_end(Some(index), warnings))
    }

    /// Ends the run if broken pieces have cut off a part that nothing holds. A force that a gauge steers holds its place.
    fn refuse_loose_part(&self, stage: usize) -> Result<(), Halt> {
        let (cracked, model) = (&self.stepper.cracked, self.stepper.cracked.model);
        let steered = model.stages[stage].control.map(|control| control.load);
        let held = steered.iter().filter_map(|&load| match &model.loads[load].action {
            Action::Force { forces, .. } => Some(forces.iter().map(|&(node, _)| node)),
            _ => None,
        });
        let is_broken = |point: usize| {
            let (problem, history) =
                (&cracked.problems[point], &self.stepper.settled.histories.points[point]);
            // Faces that touch hold by their contact, and keys hold open ones.
            let is_apart = !cracked.medium.is_continuous()
                || self.stepper.settled.histories.openings[cracked.mesh.of(point)][0] > 0.0;
            is_apart
                && !problem.law.keyed
                && problem.law.strength_left(&history.memory) < BROKEN * problem.law.stress_scale()
        };
        match cracked.loose_part(|points| points.iter().copied().all(is_broken), held.flatten()) {
            Some(place) => Err(Halt::Collapsed {
                reason: format!(
                    "cracks have parted the body, and the piece at {} has come loose",
                    model.mesh.spell(place)
                ),
                carried: self.stepper.carried(&self.state.loads, steered),
            }),
            None => Ok(()),
        }
    }

    fn step_end(&self, stage: Option<usize>, warnings: Vec<String>) -> StepEnd<'a> {
        let Stepper { cracked, settled, iterations, .. } = &self.stepper;
        let state = State {
            network: cracked.network.clone(),
            points: Points::of(settled),
            cohesive_work: settled.cohesive_work,
            ..self.state.clone()
        };
        StepEnd {
            model: cracked.model,
            body: cracked.body,
            settled: settled.clone(),
            state,
            stage,
            iterations: *iterations,
            strategy: self.strategy(),
            warnings,
        }
    }
}
