//! The summary in words, with the units that an engineer would use.

use super::history::{Channel, Kind};
use super::report::quantity::show;
use super::summary::{CollapseState, CrackAnswer, Reading, Summary};
use crate::mesh::Vector;

/// A narrower opening is written as zero, and has no place worth telling.
const SHUT: f64 = 0.5e-9;

/// A value in SI, rounded for reading: `quantity(7.6e5, "N")` is "760 kN".
pub fn quantity(value: f64, unit: &str) -> String {
    let prefixes: &[(f64, &str)] = match unit {
        "m" => &[(1.0, ""), (1e-3, "m")],
        "N" | "Pa" | "J" | "B" => &[(1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, "")],
        _ => &[(1.0, "")],
    };
    let fitting = prefixes.iter().find(|(size, _)| value.abs() >= *size);
    let (size, prefix) = fitting.unwrap_or(&prefixes[prefixes.len() - 1]);
    // A water level of a hundred metres is read to the centimetre.
    let digits = if unit == "m" && value.abs() >= 100.0 { 5 } else { 4 };
    format!("{} {prefix}{unit}", rounded(value / size, digits)).trim_end().into()
}

/// To this many significant digits, but at most six decimals, which hides round-off about zero.
fn rounded(value: f64, digits: i32) -> f64 {
    let decimals = (f64::from(digits - 1) - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
}

/// Such as "F" or "reservoir level".
pub fn label(channel: &Channel) -> String {
    let role = match channel.kind {
        Kind::Reaction => " reaction",
        Kind::Water => " level",
        _ => "",
    };
    format!("{}{role}", channel.name)
}

/// Such as "F = 760 kN".
pub fn reading(channel: &Channel, value: f64) -> String {
    format!("{} = {}", label(channel), quantity(value, &channel.unit))
}

fn loads(readings: &[Reading]) -> String {
    let loads = readings.iter().filter(|each| each.channel.kind != Kind::Gauge);
    loads.map(|each| reading(&each.channel, each.value)).collect::<Vec<_>>().join(", ")
}

/// Such as "(12.5, 0, 103) m". Round-off about zero is hidden beside the largest coordinate.
pub fn place(place: Vector) -> String {
    let largest = place.iter().fold(1e-3, |most: f64, at| most.max(at.abs()));
    let decimals = (3.0 - largest.log10().floor()).max(2.0) as usize;
    let spell = |at: f64| (format!("{at:.decimals$}").parse().unwrap_or(at) + 0.0).to_string();
    format!("({}) m", place.map(spell).join(", "))
}

fn crack_line(crack: &CrackAnswer) -> String {
    let (size, measure) = match crack.area_m2 {
        Some(area) => (format!("{} opened", show(area, "m²")), "that area"),
        None => (format!("{} long", quantity(crack.size(), "m")), "its length"),
    };
    let at = |at: Option<Vector>| at.map(|at| format!(" at {}", place(at))).unwrap_or_default();
    let [now, ever] = [crack.widest_opening_m, crack.widest_opening_ever_m].map(|value| quantity(value, "m"));
    let earlier = match ever == now {
        true => String::new(),
        false => format!(" (earlier {ever}{})", at(crack.widest_opening_ever_at_m)),
    };
    let now = now + &at(crack.widest_opening_at_m.filter(|_| crack.widest_opening_m >= SHUT));
    // A joint that has slid far may not have opened at all.
    let slides = crack.largest_sliding_m > 2.0 * crack.widest_opening_ever_m;
    let sliding =
        if slides { format!(", sliding {}", quantity(crack.largest_sliding_m, "m")) } else { String::new() };
    let healed = 100.0 * crack.healed_share;
    format!(
        "Crack {}: {size}, widest opening {now}{earlier}{sliding}, {healed:.0}% of {measure} healed",
        crack.name
    )
}

/// The largest loads of each stage, and the state of each crack and joint.
pub fn lines(summary: &Summary) -> Vec<String> {
    let stages = summary.stages.iter();
    let mut lines: Vec<_> =
        stages.map(|stage| format!("Stage {}: largest {}", stage.name, loads(&stage.largest))).collect();
    if summary.collapse.is_empty() {
        lines.extend(crack_lines(&summary.cracks));
    }
    for state in &summary.collapse {
        lines.push(format!("{}:", collapse_state(state)));
        match &state.cracks[..] {
            [] if summary.collapse.len() > 1 => lines.push("  The cracks are just about to open".into()),
            cracks => lines.extend(crack_lines(cracks).iter().map(|line| format!("  {line}"))),
        }
    }
    let collapse = summary.collapse.first().filter(|_| !summary.joints.is_empty());
    lines.extend(collapse.map(|state| format!("The joints at the {}:", state.state)));
    lines.extend(
        summary
            .joints
            .iter()
            .map(|joint| format!("{}{}", if collapse.is_some() { "  " } else { "" }, joint.line())),
    );
    lines
}

fn crack_lines(cracks: &[CrackAnswer]) -> Vec<String> {
    if cracks.is_empty() {
        vec!["No crack has opened".into()]
    } else {
        cracks.iter().map(crack_line).collect()
    }
}

/// Such as "The mechanism, shown as step 8, with F = 2 kN".
pub fn collapse_state(state: &CollapseState) -> String {
    format!("The {}, shown as step {}, with {}", state.state, state.step, loads(&state.readings))
}

/// Only after a collapse.
pub fn last_load_carried(summary: &Summary) -> Option<String> {
    summary.last_load_carried.as_ref().map(|carried| format!("Last load carried: {}", loads(carried)))
}

#[cfg(test)]
mod tests {
    use super::quantity;

    #[test]
    fn quantities_read_as_an_engineer_writes_them() {
        let cases = [
            (760_049.0, "N", "760 kN"),
            (-1234.56, "N", "-1.235 kN"),
            (-3e-11, "N", "0 N"),
            (7.5e-5, "m", "0.075 mm"),
            (109.8349, "m", "109.83 m"),
            (3e5, "Pa", "300 kPa"),
            (1.0, "", "1"),
        ];
        for (value, unit, text) in cases {
            assert_eq!(quantity(value, unit), text);
        }
    }
}
