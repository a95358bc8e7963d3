//! Loads and gauges that are valid, but may not be what was meant.

use super::site::Site;
use crate::analysis::FAR_ABOVE;
use crate::analysis::loads::Action;
use crate::analysis::model::Model;
use crate::job::spec::{LoadKind, Spec};

/// Names each group of several kinds over which a load or a gauge is spread.
pub fn mixed_groups(spec: &Spec, site: &Site) -> Vec<String> {
    let of_loads = spec.loads.iter().flat_map(|load| {
        let outcome = match load.kind {
            LoadKind::Force { rigid: false, .. } => {
                "each kind takes an equal share of the force. For other shares, give each its own group in `parts`"
            }
            LoadKind::Fluid { .. } => "a fluid presses only on edges of the boundary. Give those their own group",
            _ => return Vec::new(),
        };
        load.places().into_iter().map(|at| (at, outcome)).collect()
    });
    let of_gauges = spec.gauges.iter().flat_map(|gauge| [&gauge.at].into_iter().chain(&gauge.from));
    let mean = "each kind weighs the same in the reading. To read one of them, give it its own group";
    of_loads
        .chain(of_gauges.map(|at| (at, mean)))
        .filter_map(|(at, outcome)| Some(format!("{}: {outcome}", site.mixture(at)?)))
        .collect()
}

/// For each water load, the first level below its face and the first far above the crest.
pub fn water_levels(model: &Model) -> Vec<String> {
    const MEANING: &str = "A level is the height y of the surface in the mesh's coordinates";
    let [foot, crest] = model.heights();
    let mut warnings = Vec::new();
    for (index, load) in model.loads.iter().enumerate() {
        let Action::Water { face, .. } = &load.action else { continue };
        let [bottom, top] = face.heights(&model.mesh);
        let first = |is_odd: &dyn Fn(f64) -> bool| {
            model.stages.iter().find_map(|stage| {
                let &(_, level) =
                    stage.targets.iter().find(|&&(load, level)| load == index && is_odd(level))?;
                Some(format!("the level of `{}` in stage `{}`, {} m,", load.name, stage.name, level as f32))
            })
        };
        warnings.extend(first(&|level| level < bottom - 1e-3 * (crest - foot)).map(|level| {
            format!(
                "{level} is below its face, which reaches from y = {} m to {} m, so it wets nothing. {MEANING}, \
                 not a depth",
                bottom as f32, top as f32
            )
        }));
        warnings.extend(first(&|level| level > crest + FAR_ABOVE * (crest - foot)).map(|level| {
            format!(
                "{level} is far above the crest, at y = {} m. {MEANING}: check its unit and datum",
                crest as f32
            )
        }));
    }
    warnings
}
