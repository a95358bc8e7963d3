//! Values over the cracks of a solid, each seen face on. `maps.js` draws them.

use super::Run;
use super::html::{element, inert, note};
use super::quantity::Unit;
use super::solid::{CrackStresses, Frame, Solid, Surface, Values};
use crate::output::summary::Status;
use serde_json::{Value, json};

/// The page must stay small: earlier states and further cracks are left out.
const MOST_STATES: usize = 8;
const MOST_COMPARED: usize = 6;
/// A stress below this share of the joint's largest is round-off.
const NOISE: f64 = 1e-6;

/// The maps of one run's joints.
pub struct Maps<'a> {
    solid: &'a Solid,
    /// The ends of the stages and the states of a collapse, with their names.
    states: Vec<(String, Frame)>,
}

impl<'a> Maps<'a> {
    /// None for a section.
    pub fn of(run: &'a Run) -> Option<Self> {
        let (solid, stages) = (run.sketch.layout.solid()?, &run.history.stages);
        let name = |step: usize| {
            if let Some(state) = run.summary.collapse.iter().find(|state| state.step == step) {
                return Some(state.state.clone());
            }
            let stage = stages.get(step).filter(|&stage| stages.get(step + 1) != Some(stage))?;
            let stage = &stage[..stage.floor_char_boundary(80)];
            let is_cut_short = step + 1 == stages.len() && run.summary.status != Status::Finished;
            Some(if is_cut_short { format!("{stage}, step {step}") } else { format!("end of {stage}") })
        };
        let named = run.sketch.frames.iter().rev().filter_map(|(step, line)| {
            let name = name(*step)?;
            serde_json::from_str::<Frame>(line)
                .ok()
                .filter(|frame| frame.field.is_some())
                .map(|frame| (name, frame))
        });
        let mut states = Vec::from_iter(named.take(MOST_STATES));
        states.reverse();
        Some(Self { solid, states })
    }

    pub fn of_joint(&self, name: &str) -> Option<String> {
        let crack = self.solid.cracks.iter().position(|crack| crack.name == name)?;
        let frames = || self.states.iter().map(|(_, frame)| frame);
        let openings: Vec<_> =
            frames().map(|frame| Some(&frame.cracks.get(crack)?.opening)).collect::<Option<_>>()?;
        let stresses: Vec<_> =
            frames().map(|frame| frame.field.as_ref()?.cracks.get(crack)).collect::<Option<_>>()?;
        let largest = |states: &[&Values]| states.iter().map(|values| values.largest()).fold(0.0, f64::max);
        let noise = NOISE * largest(&Vec::from_iter(stresses.iter().flat_map(|it| [&it.normal, &it.shear])));
        let stress = |title, ramp, pick: fn(&CrackStresses) -> &Values| {
            let states = Vec::from_iter(stresses.iter().copied().map(pick));
            let most = Some(largest(&states)).filter(|&most| most > noise);
            panel(title, ramp, ("Pa", most.unwrap_or(0.0)), 0, &states)
        };
        let panels = [
            stress("Normal stress", "stress", |it| &it.normal),
            stress("Shear stress", "shear", |it| &it.shear),
            panel("Opening", "opening", ("m", largest(&openings)), 0, &openings),
            stress("Water pressure", "pressure", |it| &it.pressure),
        ];
        let states = Vec::from_iter(self.states.iter().map(|(name, _)| name.as_str()));
        (!states.is_empty())
            .then(|| group(&states, &[surface(self.solid, &self.solid.cracks[crack])], &panels))
    }
}

/// The opening of each crack of the first solid at the last step, run by run and in one scale.
pub fn compared(runs: &[Run]) -> String {
    let solids = runs
        .iter()
        .filter_map(|run| Some((run, run.sketch.layout.solid()?, run.sketch.last_frame::<Frame>()?)));
    let solids = Vec::from_iter(solids);
    let of_crack = |Surface { name, .. }: &Surface| {
        let found = Vec::from_iter(solids.iter().filter_map(|(run, solid, frame)| {
            let crack = solid.cracks.iter().position(|crack| crack.name == *name)?;
            Some((&run.label, surface(solid, &solid.cracks[crack]), &frame.cracks.get(crack)?.opening))
        }));
        let widest = found.iter().map(|(.., opening)| opening.largest()).fold(0.0, f64::max);
        let (mut surfaces, mut panels) = (Vec::new(), Vec::new());
        for (label, surface, opening) in found {
            // Runs on one mesh share their surface.
            let index = surfaces.iter().position(|known| *known == surface).unwrap_or(surfaces.len());
            surfaces.extend((index == surfaces.len()).then_some(surface));
            panels.push(panel(&format!("{label}: opening"), "opening", ("m", widest), index, &[opening]));
        }
        (widest > 0.0).then(|| element("h3", name) + &group(&[], &surfaces, &panels))
    };
    let cracks = solids.iter().take(1).flat_map(|(_, solid, _)| &solid.cracks);
    match String::from_iter(cracks.filter_map(of_crack).take(MOST_COMPARED)) {
        maps if maps.is_empty() => maps,
        maps => maps + &note("At the last step of each run, seen face on. Grey is shut.") + &script(),
    }
}

/// What draws the maps of a page, and the solid too.
pub fn script() -> String {
    let parts = [include_str!("common.js"), include_str!("raster.js"), include_str!("maps.js")];
    format!("<script>\n{}</script>\n", parts.concat())
}

fn surface(solid: &Solid, crack: &Surface) -> Value {
    json!({ "up": solid.up, "grid": solid.grid, "shape": crack })
}

/// One map, with values for each state, in the unit that suits the `largest`.
fn panel(title: &str, ramp: &str, (si, largest): (&str, f64), surface: usize, states: &[&Values]) -> Value {
    let unit = Unit::suiting(si, [largest]);
    let factor = if largest > 0.0 { 1.0 / unit.size } else { 0.0 };
    let states =
        states.iter().map(|values| Values { unit: values.unit * factor, levels: values.levels.clone() });
    json!({
        "title": unit.label(title), "ramp": ramp, "largest": largest * factor, "surface": surface,
        "states": Vec::from_iter(states),
    })
}

fn group(states: &[&str], surfaces: &[Value], panels: &[Value]) -> String {
    let data = json!({ "states": states, "surfaces": surfaces, "panels": panels });
    format!(
        "<div class=\"maps\"><script type=\"application/json\">{}</script></div>\n",
        inert(&data.to_string())
    )
}
