//! Whether the runs of one page are of one body.

use super::Run;
use super::quantity::show;
use super::sketch::Body;
use super::solid::Solid;
use crate::mesh::geometry::{Point, bounds, distance, distance_to_segment, sub};

/// Two meshes of one body differ by less than this share of its diagonal.
const SAME: f64 = 0.01;

/// A warning that names the runs whose body is not that of the first.
pub fn difference(runs: &[Run]) -> Option<String> {
    let (first, others) = runs.split_first()?;
    let differing: Vec<String> = others.iter().filter(|run| !are_alike(first, run)).map(described).collect();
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
    let spell = |sizes: &[f64]| Vec::from_iter(sizes.iter().map(|&length| show(length, "m"))).join(" by ");
    let size = match &run.sketch.layout.body {
        Body::Section(section) => {
            let [low, high] = bounds(section.borders().concat());
            spell(&sub(high, low))
        }
        Body::Solid(solid) => {
            let [low, high] = solid.bounds();
            format!("{}, {}", spell(&sub(high, low)), show(solid.volumes.iter().sum(), "m³"))
        }
    };
    format!("“{}” ({size})", run.label)
}

fn are_alike(first: &Run, second: &Run) -> bool {
    match (&first.sketch.layout.body, &second.sketch.layout.body) {
        (Body::Section(first), Body::Section(second)) => {
            borders_are_alike(&first.borders(), &second.borders())
        }
        (Body::Solid(first), Body::Solid(second)) => solids_are_alike(first, second),
        _ => false,
    }
}

/// By their boxes, and the volume of each material. That goes with the cube of a length.
fn solids_are_alike(first: &Solid, second: &Solid) -> bool {
    let ([low, high], [other_low, other_high]) = (first.bounds(), second.bounds());
    let slack = 3.0 * SAME * first.volumes.iter().sum::<f64>();
    distance(low, other_low).max(distance(high, other_high)) <= SAME * distance(low, high)
        && first.volumes.len() == second.volumes.len()
        && first.volumes.iter().zip(&second.volumes).all(|(own, other)| (own - other).abs() <= slack)
}

fn borders_are_alike(first: &[Vec<Point>], second: &[Vec<Point>]) -> bool {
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
