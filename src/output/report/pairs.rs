//! Which load is worth plotting against which gauge.

use crate::analysis::model::Model;
use crate::output::history::{Channel, Kind, channels};

const MOST_CURVES: usize = 6;

/// The history's columns for the x and y axes of each chart, the most telling first.
pub fn curves(model: &Model) -> Vec<[String; 2]> {
    let channels = channels(model);
    let gauges: Vec<&Channel> = channels.iter().filter(|channel| channel.kind == Kind::Gauge).collect();
    // A displacement load has two channels, and what it costs is the second: its reaction.
    let of_loads = &channels[..channels.len() - gauges.len()];
    let loads: Vec<&[Channel]> = of_loads.chunk_by(|_, next| next.kind == Kind::Reaction).collect();
    let effort = |load: usize| &loads[load][loads[load].len() - 1];

    let controls = model.stages.iter().filter_map(|stage| stage.control);
    let mut pairs: Vec<_> =
        controls.map(|control| (gauges[control.gauge].column.as_str(), effort(control.load))).collect();
    let mut moved: Vec<usize> =
        model.stages.iter().flat_map(|stage| &stage.targets).map(|&(load, _)| load).collect();
    moved.sort_by_key(|&load| {
        (loads[load][0].kind != Kind::Displacement, loads[load][0].kind == Kind::Gravity)
    });
    for load in moved {
        let (value, is_shown) = (&loads[load][0], pairs.iter().any(|&(_, shown)| shown == effort(load)));
        match value.kind {
            Kind::Displacement => pairs.push((&value.column, effort(load))),
            Kind::Gravity if !pairs.is_empty() => {}
            _ if is_shown => {}
            _ => pairs.push((gauges.first().map_or("step", |gauge| &gauge.column), value)),
        }
    }
    if let Some(&(_, main)) = pairs.first() {
        let unshown = gauges.iter().filter(|gauge| pairs.iter().all(|&(shown, _)| shown != gauge.column));
        pairs.extend(unshown.map(|gauge| (gauge.column.as_str(), main)).collect::<Vec<_>>());
    }
    distinct(pairs.into_iter().map(|(x, y)| [x.to_owned(), y.column.clone()]))
}

/// The first few that differ.
pub fn distinct(pairs: impl Iterator<Item = [String; 2]>) -> Vec<[String; 2]> {
    let mut seen = std::collections::HashSet::new();
    pairs.filter(|pair| seen.insert(pair.clone())).take(MOST_CURVES).collect()
}
