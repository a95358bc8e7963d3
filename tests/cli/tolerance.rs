//! Assertions that print what they measure, so that `scripts/measure_tolerances.py` can set it beside what they allow.

use crate::support::skip;
use std::panic::Location;

/// With `MEASURE_ONLY` set, a miss does not end its test, so one run shows every figure. CI refuses that.
#[track_caller]
pub fn assert_within(value: f64, low: f64, high: f64) {
    let finding = format!("{}: measured {value:e}, allowed {low:e} to {high:e}", Location::caller());
    println!("{finding}");
    if !(low..=high).contains(&value) {
        assert!(std::env::var_os("MEASURE_ONLY").is_some(), "{finding}");
        skip("MEASURE_ONLY lets a value out of bounds pass");
    }
}

/// The error, as a share of the expected value, is at most `share`.
#[track_caller]
pub fn assert_close(value: f64, expected: f64, share: f64) {
    println!("{value} against {expected}");
    assert_within((value / expected - 1.0).abs(), 0.0, share);
}
