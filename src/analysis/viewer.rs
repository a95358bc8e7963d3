//! Turns the ends of steps into what users see, a few steps at a time.

use super::body::Body;
use super::fields::Answers;
use super::gauge::Gauge;
use super::loads::Action;
use super::model::Model;
use super::observe::StepEnd;
use super::overstress::Overstress;
use super::step::{Halt, Step};
use crate::element::LANES;
use std::ops::ControlFlow;

pub struct Viewer<'a> {
    model: &'a Model,
    body: &'a Body,
    overstress: Overstress<'a>,
    /// Without snapshots, the nodes that the history and the body's outline need. None stands for all.
    nodes_seen: Option<Vec<u32>>,
    stage_ends: Vec<usize>,
    is_collapse: bool,
}

fn nodes_seen(model: &Model) -> Option<Vec<u32>> {
    if model.snapshot_every > 0 || model.materials.len() > 1 {
        return None;
    }
    let unknowns = super::unknowns(model);
    let mut nodes =
        Vec::from_iter(model.mesh.cells.iter().filter(|it| unknowns.restrains(it)).flatten().copied());
    nodes.extend(model.topology.boundary.iter().flat_map(|&face| model.mesh.face_nodes(face)));
    nodes.extend(model.gauges.iter().flat_map(Gauge::nodes));
    for load in &model.loads {
        match &load.action {
            Action::Gravity { .. } | Action::Temperature(_) => return None,
            Action::Force { forces, .. } => nodes.extend(forces.iter().map(|&(node, _)| node)),
            _ => {}
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    Some(nodes)
}

impl<'a> Viewer<'a> {
    pub fn new(model: &'a Model, body: &'a Body, overstressed: bool) -> Self {
        let (overstress, nodes_seen) = (Overstress::new(model, overstressed), nodes_seen(model));
        Self {
            model,
            body,
            overstress,
            nodes_seen,
            stage_ends: model.stage_ends().collect(),
            is_collapse: false,
        }
    }

    pub fn of_collapse(model: &'a Model, body: &'a Body) -> Self {
        Self { is_collapse: true, ..Self::new(model, body, true) }
    }

    /// The most steps to show at once. Their fields share one pass over the factor, which is most of their cost.
    pub fn batch(model: &Model) -> usize {
        if model.step_count() >= LANES { LANES } else { 1 }
    }

    /// Hands at most a batch of steps to `observer`, until it breaks.
    pub fn show(
        &mut self,
        ends: Vec<StepEnd>,
        observer: &mut dyn FnMut(Step) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Halt> {
        if ends.is_empty() {
            return Ok(ControlFlow::Continue(()));
        }
        let needs_stress = |end: &StepEnd| {
            let ends_stage = self.stage_ends.contains(&end.state.step);
            // The report shows the stresses at the end of each stage, and in a collapse.
            let is_reported = ends_stage || self.is_collapse;
            self.overstress.is_due(&end.settled.position.loads, ends_stage)
                || is_reported
                || self.nodes_seen.is_none()
        };
        let with_stress = Vec::from_iter(ends.iter().map(needs_stress));
        let mut nodes = self.nodes_seen.clone().filter(|_| !with_stress.contains(&true));
        if let Some(nodes) = &mut nodes {
            let mut meshes = Vec::from_iter(ends.iter().map(|end| &end.settled.cracks));
            meshes.dedup_by(|a, b| std::sync::Arc::ptr_eq(a, b));
            nodes.extend(meshes.into_iter().flat_map(|cracks| &cracks.coupling.nodes));
        }
        // Always a whole batch, so that the last digits do not depend on which steps came together.
        let mut forces = Vec::from_iter(ends.iter().map(|end| end.deformed().further_forces()));
        forces.resize(Self::batch(self.model).max(ends.len()), Vec::new());
        let answers = Answers::to(self.body, forces, nodes)?;
        for (column, (end, with_stress)) in ends.into_iter().zip(with_stress).enumerate() {
            let mut step = end.into_step(&answers, column, with_stress)?;
            step.warnings.extend(self.overstress.warning(&step));
            step.state.overstressed = self.overstress.has_warned;
            if observer(step).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
