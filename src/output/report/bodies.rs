//! Whether the runs of one page are of one body.

use super::Run;
use super::quantity::show;
use crate::mesh::geometry::{Point, bounds, distance, distance_to_segment, sub};

/// Two meshes of one body differ by less than this share of its diagonal.
const SAME: f64 = 0.01;

/// A warning that names the runs whose body is not that of the first.
pub fn difference(runs: &[Run]) -> Option<String> {
    let (first, others) = runs.split_first()?;
    let own = first.sketch.layout.borders();
    let differing: Vec<String> =
        others.iter().filter(|run| !are_alike(&own, &run.sketch.layout.borders())).map(described).collect();
    (!differing.is_empty()).then(|| {
        format!(
            "these runs are of different bodies: the outline or the materials' regions of {} are not those of {}. \
             Check that you named the right folders",
            differing.join(", "),
            described(first)
        )
    })
}

fn described(run: &Run) -> String {
    let [low, high] = bounds(run.sketch.layout.borders().concat());
    let [width, height] = sub(high, low).map(|length| show(length, "m"));
    format!("“{}” ({width} by {height})", run.label)
}

fn are_alike(first: &[Vec<Point>], second: &[Vec<Point>]) -> bool {
    let [low, high] = bounds(first.concat());
    let slack = SAME * distance(low, high);
    let lies_on = |own: &[Vec<Point>], other: &[Vec<Point>]| {
        own.iter().flatten().all(|&point| {
            let mut sides = other.iter().flat_map(|ring| ring.windows(2));
            sides.any(|ends| distance_to_segment(point, ends[0], ends[1]) <= slack)
        })
    };
    first == second || (lies_on(first, second) && lies_on(second, first))
}
