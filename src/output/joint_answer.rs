//! What the summary says of each joint: its safety against sliding, open share, uplift and leak.

use super::answer::quantity;
use super::report::quantity::{digits, show};
use crate::analysis::model::Model;
use crate::analysis::resultants::{HIGHEST_SAFETY, Resultants};
use crate::analysis::step::Step;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JointAnswer {
    pub name: String,
    pub keyed: bool,
    pub seepage: bool,
    /// In the last step.
    #[serde(flatten)]
    pub last: Resultants,
    pub least_sliding_safety: Option<Extreme>,
    pub largest_flow_m3_per_s: Option<Extreme>,
}

/// With the first stage that reached it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extreme {
    pub value: f64,
    pub stage: String,
}

impl JointAnswer {
    /// The answers after one more step.
    pub fn after(earlier: &[Self], model: &Model, step: &Step) -> Vec<Self> {
        let stage = step.record.stage.map_or("", |stage| &model.stages[stage].name);
        let further = |known: Option<&Extreme>, value: Option<f64>, sense: f64| match value {
            // Rounding must not move the extreme to a later stage.
            Some(value) if known.is_none_or(|known| sense * (value - known.value) > 1e-6 * known.value) => {
                Some(Extreme { value, stage: stage.into() })
            }
            _ => known.cloned(),
        };
        let joints =
            model.cracks.iter().zip(&step.cracks).enumerate().filter(|&(index, _)| model.is_joint(index));
        let answers = joints.filter_map(|(_, (spec, line))| {
            let (last, earlier) = (line.resultants?, earlier.iter().find(|joint| joint.name == spec.name));
            let flow = Some(last.flow_m3_per_s).filter(|&flow| flow > 0.0);
            Some(Self {
                name: spec.name.clone(),
                keyed: spec.law.map_or_else(
                    || model.materials.iter().filter_map(|it| it.law).all(|law| law.keyed),
                    |law| law.keyed,
                ),
                seepage: spec.seepage.is_some(),
                last,
                least_sliding_safety: further(
                    earlier.and_then(|it| it.least_sliding_safety.as_ref()),
                    last.sliding_safety,
                    -1.0,
                ),
                largest_flow_m3_per_s: further(
                    earlier.and_then(|it| it.largest_flow_m3_per_s.as_ref()),
                    flow,
                    1.0,
                ),
            })
        });
        answers.collect()
    }

    pub fn line(&self) -> String {
        let Self { name, last, .. } = self;
        let with =
            |now: String, word: &str, extreme: &Option<Extreme>, spell: fn(f64) -> String| match extreme {
                Some(it) if spell(it.value) != now => {
                    format!("{now} ({word} {} in stage {})", spell(it.value), it.stage)
                }
                _ => now,
            };
        let least = self.least_sliding_safety.clone().filter(|least| least.value < HIGHEST_SAFETY);
        let (whole, by_friction) = (safety(last.sliding_safety), safety(last.friction_safety));
        let by_friction =
            if by_friction == whole { String::new() } else { format!(", {by_friction} by friction alone") };
        let safety = match self.keyed {
            true => "keyed".into(),
            false => format!(
                "safety against sliding {}{by_friction}",
                with(whole, "least", &least, |it| safety(Some(it)))
            ),
        };
        let leak = |flow: f64| show(flow, "m³/s");
        let leak = match self.seepage {
            true => format!(
                "leak {}",
                with(leak(last.flow_m3_per_s), "largest", &self.largest_flow_m3_per_s, leak)
            ),
            false => "no seepage modelled".into(),
        };
        let open = share(last.open_area_m2, last.area_m2);
        format!("Joint {name}: {safety}, {open} open, uplift {}, {leak}", quantity(last.uplift, "N"))
    }
}

pub fn safety(value: Option<f64>) -> String {
    match value {
        Some(value) if value < 100.0 => format!("{value:.2}"),
        Some(value) if value < HIGHEST_SAFETY => digits(value.round()),
        _ => "unlimited".into(),
    }
}

pub fn share(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        percent if percent >= 1.0 => format!("{percent:.0}%"),
        percent if percent > 0.0 => "under 1%".into(),
        _ => "0%".into(),
    }
}
