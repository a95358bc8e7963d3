//! Stages and their steps.

use super::control::Influence;
use super::cracked::Cracked;
use super::ladder::{Ladder, Leg, Steering, between};
use super::loads::Action;
use super::model::{GaugeControl, Model, Stage};
use super::observe::Scene;
use super::state::StageStart;
use super::step::{Halt, Step};
use super::substep::{Walker, keep_larger};
use super::{Body, SetupError, State, Strategy};
use crate::element::Event;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A piece with less than this share of its strength left holds nothing.
const BROKEN: f64 = 1e-6;

pub struct Analysis<'a> {
    walker: Walker<'a>,
    /// The last finished step, but for what the walker holds.
    state: State,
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
        let walker = Walker::new(cracked, &state)?;
        let influences = model.gauges.iter().map(|_| None).collect();
        Ok(Self { walker, state, is_fresh, influences, warned: Vec::new() })
    }

    /// "condensed" or "refactor": the one in use now.
    pub fn strategy(&self) -> &'static str {
        if self.walker.cracked.strategy == Strategy::Refactor { "refactor" } else { "condensed" }
    }

    /// Hands every further step to `observer`, step 0 too on a fresh start. A `Break` ends the run with `Ok`.
    ///
    /// Call it once.
    pub fn run(
        &mut self,
        stop: &AtomicBool,
        observer: &mut (dyn FnMut(Step) -> ControlFlow<()> + Send),
    ) -> Result<(), Halt> {
        let Cracked { model, body, .. } = self.walker.cracked;
        let stages = model.stages.iter().enumerate();
        let steps = stages.flat_map(|(index, stage)| (1..=stage.steps).map(move |number| (index, number)));
        let mut steps = steps.skip(self.state.step);
        let (mut scene, mut is_new) = (self.scene(None, Vec::new()), self.is_fresh);
        // A step's whole field fills the gaps that the next step's dense work leaves the threads. Ranks and
        // devices serve one caller at a time.
        let side_by_side = rayon::current_num_threads() > 1 && body.ranks() == 1 && body.device().is_none();
        loop {
            let show =
                || if is_new { scene.into_step().map(|step| observer(step).is_break()) } else { Ok(false) };
            let mut solve =
                || steps.next().map(|(stage, number)| self.take_step(stage, number, stop)).transpose();
            let (has_enough, next) = if side_by_side {
                let (next, has_enough) = rayon::join(solve, show);
                (has_enough?, next)
            } else if show()? {
                (true, Ok(None))
            } else {
                (false, solve())
            };
            match if has_enough { None } else { next? } {
                Some(next) => (scene, is_new) = (next, true),
                None => return Ok(()),
            }
        }
    }

    /// Goes to the end of step `number` of the stage, counted from 1.
    fn take_step(&mut self, index: usize, number: usize, stop: &AtomicBool) -> Result<Scene<'a>, Halt> {
        if stop.load(Relaxed) {
            return Err(Halt::Interrupted);
        }
        self.refuse_loose_part(index)?;
        let (Cracked { model, body, .. }, state) = (&self.walker.cracked, &mut self.state);
        let (model, stage): (&Model, &Stage) = (model, &model.stages[index]);
        let mut influence = None;
        if let Some(GaugeControl { gauge, .. }) = stage.control {
            influence = Some(&*match &mut self.influences[gauge] {
                Some(known) => known,
                unknown => unknown.insert(Influence::new(body, &model.gauges[gauge])?),
            });
        }
        let Walker { cracked, settled, strongest, .. } = &mut self.walker;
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
        let leg = Leg { from: state.loads.clone(), to, steering, seconds };
        let (time, laid) = (start.time + stage.duration * share, cracked.network.pieces.len());

        cracked.set_temperature(stage.temperature);
        self.walker.iterations = 0;
        self.walker.pass(Event::Begin { seconds, release: stage.release && number == 1 })?;
        Ladder::new(&mut self.walker, &leg, stop).climb()?;
        self.walker.pass(Event::End)?;

        let mut warnings = self.coarse_cells(laid);
        warnings.extend(self.jump_warning());
        let settled = &self.walker.settled;
        self.state.loads.clone_from(&settled.position.loads);
        (self.state.step, self.state.time, self.state.shaken_off) =
            (self.state.step + 1, time, settled.shaken_off);
        self.state.strongest.clone_from(&self.walker.strongest);
        keep_larger(&mut self.state.strongest_shown, &self.state.loads);
        warnings.extend(self.missed_peak(stage).filter(|_| number == stage.steps));
        Ok(self.scene(Some(index), warnings))
    }

    fn missed_peak(&self, stage: &Stage) -> Option<String> {
        let index = stage.control?.load;
        let (load, peak) = (&self.walker.cracked.model.loads[index], self.state.strongest[index]);
        (peak.abs() > 1.05 * self.state.strongest_shown[index].abs()).then(|| {
            let (name, unit, stage) = (&load.name, load.unit(), &stage.name);
            format!("`{name}` peaks at {peak:.3e} {unit} between two steps of stage `{stage}`: add steps to see it")
        })
    }

    fn jump_warning(&self) -> Option<String> {
        let Walker { cracked, settled, .. } = &self.walker;
        let pieces = cracked.couplings.iter().zip(&settled.pieces);
        let dissipated: f64 = pieces.map(|(coupling, piece)| coupling.crack.area * piece.dissipated).sum();
        let (jump, step) = (settled.shaken_off - self.state.shaken_off, self.state.step + 1);
        (jump > 0.01 * dissipated.abs()).then(|| {
            format!(
                "in step {step} the structure jumped, and set free {jump:.4} J, which count as dissipated"
            )
        })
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
    fn refuse_loose_part(&self, stage: usize) -> Result<(), Halt> {
        let (cracked, model) = (&self.walker.cracked, self.walker.cracked.model);
        let steered = model.stages[stage].control.map(|control| control.load);
        let held = steered.iter().filter_map(|&load| match &model.loads[load].action {
            Action::Force(forces) => Some(forces.iter().map(|&(node, _)| node)),
            _ => None,
        });
        let is_broken =
            |piece: usize| cracked.problems[piece].strength_left(&cracked.histories[piece]) < BROKEN;
        match cracked.loose_part(is_broken, held.flatten()) {
            Some([x, y]) => Err(Halt::Collapsed {
                reason: format!(
                    "cracks have parted the body, and the piece at ({x:.4}, {y:.4}) m has come loose"
                ),
                carried: self.walker.carried(&self.state.loads, steered),
            }),
            None => Ok(()),
        }
    }

    fn scene(&self, stage: Option<usize>, warnings: Vec<String>) -> Scene<'a> {
        let Walker { cracked, settled, iterations, .. } = &self.walker;
        let state = State {
            network: cracked.network.clone(),
            openings: settled.position.openings.clone(),
            histories: cracked.histories.clone(),
            cohesive_work: settled.cohesive_work,
            ..self.state.clone()
        };
        Scene {
            model: cracked.model,
            body: cracked.body,
            couplings: cracked.couplings.clone(),
            problems: cracked.problems.clone(),
            settled: settled.clone(),
            state,
            stage,
            iterations: *iterations,
            warnings,
        }
    }
}
