//! Which first stages two models are sure to pass through alike.

use crate::analysis::model::Model;
use crate::law::{Agent, CohesiveLaw, Release};

/// How many stages, from the first, give the same states in both models, which must share one body.
pub fn shared_stages(a: &Model, b: &Model) -> usize {
    let routes =
        |model: &Model| Vec::from_iter(model.cracks.iter().map(|it| (it.route.clone(), it.seepage.clone())));
    let laws = |model: &Model| -> Vec<Option<CohesiveLaw>> {
        let joints = model.cracks.iter().map(|crack| crack.law);
        model.materials.iter().map(|material| material.law).chain(joints).collect()
    };
    let same_layout = a.cracking == b.cracking && routes(a) == routes(b) && a.gauges == b.gauges;
    if !same_layout {
        return 0;
    }
    let equal_stages = a.stages.iter().zip(&b.stages).take_while(|(a, b)| a == b).count();
    let differing = laws(a).into_iter().zip(laws(b)).filter(|(a, b)| a != b);
    differing.map(|laws| stages_before_effect(a, laws).unwrap_or(0)).fold(equal_stages, usize::min)
}

/// Stages that pass before two laws part. None if they differ in more than their agents.
fn stages_before_effect(model: &Model, laws: (Option<CohesiveLaw>, Option<CohesiveLaw>)) -> Option<usize> {
    let (a, b) = (laws.0?, laws.1?);
    let (first, second) = (a.agent?, b.agent?);
    // An agent that softens faster than the concrete limits the elements' lengths from the start.
    let alike = CohesiveLaw { agent: b.agent, ..a } == b && a.largest_element(1.0) == b.largest_element(1.0);
    if !alike || (first.release, first.cures) != (second.release, second.cures) {
        return None;
    }
    let before_release = match first.release {
        Release::Automatic | Release::AtThreshold => 0,
        Release::Staged => model.stages.iter().take_while(|stage| !stage.release).count(),
    };
    let at_release = |agent: Agent| (agent.threshold, agent.contact);
    // Until time passes the released agent has no maturity, and so carries nothing.
    let fluid = model.stages[before_release..].iter().take_while(|stage| stage.duration == 0.0).count();
    Some(before_release + if at_release(first) == at_release(second) { fluid } else { 0 })
}
