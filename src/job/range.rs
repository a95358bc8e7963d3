//! The values that a numeric key may take.

use std::fmt;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range(pub Bound<f64>, pub Bound<f64>);

impl Range {
    pub const ANY: Self = Self(Unbounded, Unbounded);
    pub const POSITIVE: Self = Self(Excluded(0.0), Unbounded);
    pub const NOT_NEGATIVE: Self = Self(Included(0.0), Unbounded);

    pub fn contains(self, value: f64) -> bool {
        (self.0, self.1).contains(&value)
    }

    pub fn limits(self) -> (f64, f64) {
        let limit = |bound, otherwise| match bound {
            Included(limit) | Excluded(limit) => limit,
            Unbounded => otherwise,
        };
        (limit(self.0, f64::NEG_INFINITY), limit(self.1, f64::INFINITY))
    }
}

impl fmt::Display for Range {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let words = |bound, closed, open| match bound {
            Included(limit) => Some(format!("{closed} {limit}")),
            Excluded(limit) => Some(format!("{open} {limit}")),
            Unbounded => None,
        };
        let ends = [words(self.0, "at least", "above"), words(self.1, "at most", "below")];
        formatter.write_str(&ends.into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
