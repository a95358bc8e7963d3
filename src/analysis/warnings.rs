//! What a user should know of a finished step.

use super::Analysis;
use super::loads::Action;
use super::model::Stage;
use super::substep::Settled;
use crate::law::Release;

/// Water is far above the crest from this share of the body's height on.
pub const FAR_ABOVE: f64 = 0.5;

/// Sliding under pressure matters once a friction of 1 would have spent this share of what the cracks have dissipated,
/// and this share of the bulk's energy.
const RUBBING_MATTERS: [f64; 2] = [0.05, 1e-3];

/// How many doses have been released, at all points together.
pub(super) fn released(settled: &Settled) -> usize {
    settled.histories.points.iter().map(|point| point.memory.released()).sum()
}

impl Analysis<'_> {
    pub(super) fn missed_peak(&self, stage: &Stage) -> Option<String> {
        let index = stage.control?.load;
        let (load, peak) = (&self.stepper.cracked.model.loads[index], self.state.strongest[index]);
        (peak.abs() > 1.05 * self.state.strongest_shown[index].abs()).then(|| {
            let (name, unit, stage) = (&load.name, load.unit(), &stage.name);
            format!("`{name}` peaks at {peak:.3e} {unit} between two steps of stage `{stage}`: add steps to see it")
        })
    }

    pub(super) fn jump_warning(&self) -> Option<String> {
        let settled = &self.stepper.settled;
        let dissipated = settled.over_cracks(|point| point.dissipated);
        let (jump, step) = (settled.shaken_off - self.state.shaken_off, self.state.step + 1);
        (jump > 0.01 * dissipated.abs()).then(|| {
            format!(
                "in step {step} the structure jumped, and set free {jump:.4} J, which count as dissipated"
            )
        })
    }

    /// A warning for each crack that has first slid under pressure, though its law says nothing of friction.
    pub(super) fn frictionless_sliding(&mut self) -> Vec<String> {
        let (settled, cracks) = (&self.stepper.settled, &self.stepper.settled.cracks);
        let mut works = vec![0.0; cracks.cracks.len()];
        for (index, point) in
            cracks.points.iter().enumerate().filter(|(_, point)| point.law.friction.is_none())
        {
            let [opening, sliding] = point.means(&settled.histories.openings[cracks.of(index)]);
            let pressure =
                if opening > 0.0 { 0.0 } else { -point.means(&settled.tractions[cracks.of(index)])[0] };
            works[point.extent.crack] +=
                cracks.area(index) * pressure * sliding.abs() / point.law.shear_weight;
        }
        let dissipated = settled.over_cracks(|point| point.dissipated);
        let matters = RUBBING_MATTERS[0] * dissipated.abs() + RUBBING_MATTERS[1] * settled.bulk_energy.abs();
        let new = Vec::from_iter(
            (0..works.len()).filter(|crack| works[*crack] > matters && !self.slippery.contains(crack)),
        );
        self.slippery.extend(&new);
        let also = if self.stepper.cracked.medium.is_continuous() {
            ""
        } else {
            ", and remove `cracking.formulation`"
        };
        let warning = |crack: usize| {
            format!(
                "crack `{}` slides while it is pressed shut, with no friction to resist that. Give its `fracture` a \
                 `friction`, such as 0.7, or 0 if none is meant{also}",
                cracks.cracks[crack].name
            )
        };
        new.into_iter().map(warning).collect()
    }

    /// A warning for each crack that has first reached a coarse cell, among the pieces from `first` on.
    pub(super) fn coarse_cells(&mut self, first: usize) -> Vec<String> {
        let (cracked, mut warnings) = (&self.stepper.cracked, Vec::new());
        for piece in &cracked.network.pieces[first..] {
            if let Some(coarse) = cracked
                .medium
                .law(piece.crack, piece.cell)
                .and_then(|law| cracked.medium.oversized(law, piece.cell))
                .filter(|_| !self.warned.contains(&piece.crack))
            {
                self.warned.push(piece.crack);
                warnings.push(format!("crack `{}`: {coarse}", cracked.network.cracks[piece.crack].name));
            }
        }
        warnings
    }

    /// For a release stage that has released no agent.
    pub(super) fn idle_release(&self, stage: &Stage) -> Option<String> {
        let model = self.stepper.cracked.model;
        let is_staged =
            model.laws().filter_map(|law| law.agent).any(|agent| agent.release == Release::Staged);
        is_staged.then(|| {
            format!(
                "`release = true` in stage `{}` has released nothing: no further crack has softened to the agent's \
                 `threshold`. Load further before it, or raise the threshold",
                stage.name
            )
        })
    }

    /// For the end of a stage in which a gauge steers the water.
    pub(super) fn odd_level(&self, stage: &Stage) -> Option<String> {
        let (model, index) = (self.stepper.cracked.model, stage.control?.load);
        let Action::Water { .. } = model.loads[index].action else { return None };
        let ([foot, crest], up) = (model.heights(), crate::mesh::geometry::AXIS_NAMES[model.up]);
        let (level, name, stage) = (self.state.strongest[index], &model.loads[index].name, &stage.name);
        (level > crest + FAR_ABOVE * (crest - foot)).then(|| {
            format!(
                "the level of `{name}` reaches {level:.4} m in stage `{stage}`, far above the crest at {up} = {crest:.4} m: \
                 check the target of the gauge that steers it"
            )
        })
    }
}
