//! A column without a unit that may be the one meant, where only its unit speaks for another.

use super::Wanted;
use super::heading::Heading;
use crate::job::units::Dimension;

/// The starts of words by which laboratories name what is measured on a specimen.
const LENGTHS: [&str; 19] = [
    "cod",
    "cmod",
    "ctod",
    "cmsd",
    "clip",
    "lvdt",
    "extensom",
    "gauge",
    "gage",
    "open",
    "crack",
    "defl",
    "disp",
    "sag",
    "slip",
    "riss",
    "durchbieg",
    "flèche",
    "ouvert",
];
const FORCES: [&str; 6] = ["load", "force", "kraft", "carga", "charge", "reaction"];
/// The machine's own travel, which includes its frame's give.
const TRAVEL: [&str; 10] =
    ["stroke", "cross", "piston", "actuator", "ram", "travel", "position", "travers", "kolben", "machine"];
/// The last words of columns that count or label the rows.
const COUNTERS: [&str; 17] = [
    "time",
    "zeit",
    "date",
    "step",
    "stage",
    "cycle",
    "index",
    "no",
    "nr",
    "number",
    "point",
    "sample",
    "scan",
    "count",
    "iteration",
    "segment",
    "specimen",
];

fn words(name: &str) -> impl Iterator<Item = String> {
    name.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn mentions(heading: &Heading, starts: &[&str]) -> bool {
    words(&heading.name).any(|word| starts.iter().any(|start| word.starts_with(start)))
}

/// How strongly its name alone suggests the wanted column.
fn promise(heading: &Heading, wanted: &Wanted) -> u8 {
    let is_alike = |word: String| {
        words(wanted.name).any(|own| own == word || (own.len() > 2 && strsim::levenshtein(&own, &word) <= 1))
    };
    let usual: &[&str] = match wanted.dimension {
        Dimension::Length => &LENGTHS,
        Dimension::Force => &FORCES,
        _ => &[],
    };
    if words(&heading.name).last().is_some_and(|word| COUNTERS.contains(&word.trim_end_matches('s'))) {
        0
    } else if words(&heading.name).any(is_alike) {
        4
    } else if mentions(heading, &TRAVEL) {
        1
    } else if mentions(heading, usual) {
        3
    } else {
        2
    }
}

/// The best-named of the `numeric` columns without a known unit, if its name is better than that of `chosen`.
pub fn find(
    headings: &[Heading],
    chosen: usize,
    numeric: impl Fn(usize) -> bool,
    wanted: &Wanted,
) -> Option<usize> {
    let is_open = |&index: &usize| {
        headings[index].dimension().is_none()
            && words(&headings[index].name).next().is_some()
            && numeric(index)
    };
    let promise = |index: &usize| promise(&headings[*index], wanted);
    (0..headings.len()).filter(is_open).max_by_key(promise).filter(|best| promise(best) > promise(&chosen))
}
