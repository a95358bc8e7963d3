//! What each key of a job means once units and defaults are applied: for resuming and for fitting.

use super::key::Key;
use super::range::Range;
use super::space::Misfits;
use super::units::Dimension;
use super::usual::Usual;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

#[derive(Clone, Debug)]
pub enum Meaning {
    /// In SI. A length written as a bare number has the size of `mesh.unit` as its `bare_unit`.
    Number {
        value: f64,
        dimension: Dimension,
        range: Range,
        bare_unit: Option<f64>,
    },
    Coordinates(Vec<f64>),
    Text(String),
}

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// Every value read so far, in the order of reading.
    entries: Vec<(Key, Meaning)>,
    pub misfits: Misfits,
}

pub type OpenLedger = RefCell<Ledger>;

/// A numeric key of a job, in SI.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    /// Empty for a pure number.
    pub unit: &'static str,
    /// The least valid value, or −∞. An open bound such as "above zero" is given as its limit.
    pub lower: f64,
    pub upper: f64,
    key: String,
    bare_unit: Option<f64>,
    usual: Option<Usual>,
}

impl Number {
    /// Names the key and its usual range, if this SI value lies outside that.
    pub(crate) fn unusual(&self, value: f64) -> Option<String> {
        Some(format!("`{}` {}", self.key, self.usual?.complaint(value)?))
    }

    /// The warning for an unusual value in the job.
    pub(crate) fn slip(&self) -> Option<String> {
        self.unusual(self.value).map(|complaint| format!("{complaint}: check its unit"))
    }

    /// The `KEY=VALUE` override that gives the key this SI value.
    pub fn setting(&self, value: f64) -> String {
        match self.bare_unit {
            None if !self.unit.is_empty() => format!("{}={value:?} {}", self.key, self.unit),
            bare_unit => format!("{}={:?}", self.key, value / bare_unit.unwrap_or(1.0)),
        }
    }
}

impl Meaning {
    /// Two spellings of one quantity may differ in their last digits.
    fn same_as(&self, other: &Self) -> bool {
        let close = |a: &f64, b: &f64| (a - b).abs() <= 1e-13 * a.abs().max(b.abs());
        match (self, other) {
            (Self::Number { value: a, .. }, Self::Number { value: b, .. }) => close(a, b),
            (Self::Coordinates(a), Self::Coordinates(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| close(a, b))
            }
            (Self::Text(a), Self::Text(b)) => a == b,
            _ => false,
        }
    }
}

impl Ledger {
    pub fn record(&mut self, key: &Key, meaning: Meaning) {
        self.entries.push((key.clone(), meaning));
    }

    pub fn numbers(&self) -> impl Iterator<Item = (&Key, Number)> {
        self.entries.iter().filter_map(|(key, meaning)| {
            let &Meaning::Number { value, dimension, range, bare_unit } = meaning else { return None };
            let (lower, upper) = range.limits();
            let (unit, usual) = (dimension.si_unit(), Usual::of(key));
            Some((key, Number { value, unit, lower, upper, key: key.to_string(), bare_unit, usual }))
        })
    }

    /// A warning for each value outside its usual range.
    pub fn slips(&self) -> Vec<String> {
        self.numbers().filter_map(|(_, number)| number.slip()).collect()
    }

    /// The first key that was changed, added or removed, leaving out the stages from `stage_count` on.
    pub fn difference_from(&self, earlier: &Self, stage_count: usize) -> Option<String> {
        let is_later_stage = |key: &Key| match key.parts() {
            [list, entry, ..] => list.label == "stage" && entry.index >= Some(stage_count),
            _ => false,
        };
        let mut before: FxHashMap<String, &Meaning> =
            earlier.entries.iter().map(|(key, meaning)| (key.to_string(), meaning)).collect();
        let mut reordered = None;
        for (key, meaning) in self.entries.iter().filter(|(key, _)| !is_later_stage(key)) {
            match before.remove(&key.to_string()) {
                None => return Some(format!("`{key}` was added")),
                Some(old) if old.same_as(meaning) => {}
                // The order of a table's entries is recorded under the table's own key.
                Some(_) if key.parts().len() == 1 && key.last_label() != "title" => reordered = Some(key),
                Some(_) => return Some(format!("`{key}` has changed")),
            }
        }
        let removed =
            earlier.entries.iter().map(|(key, _)| key).find(|key| before.contains_key(&key.to_string()));
        removed
            .map(|key| format!("`{key}` was removed"))
            .or(reordered.map(|key| format!("the order of the `{key}` tables has changed")))
    }
}
