//! The edge that a coarse cell should have at each place.

use super::Refinement;
use super::graph::{Line, Role, meet};
use super::region::Region;
use super::segment::{Lines, Segment};
use crate::mesh::Point;
use crate::mesh::geometry::{cross, dot, lerp, sub, unit};

/// How fast the size grows with the distance from where it is small.
pub const GROWTH: f64 = 0.3;
/// How much larger than a short line or a narrow gap the cells beside it may be.
const STRETCH: f64 = 1.6;
/// The cells in a sharp wedge shrink to this share of their size, and no further.
const WEDGE_SIZE: f64 = 0.3;
/// The usual slack in [`Sizes::divide`], which errs as much toward long pieces as toward short ones.
pub const SLACK: f64 = 0.337;
const MOST_FEATURES: usize = 500_000;

/// All the refinements of one size.
pub struct Zone {
    pub size: f64,
    /// The lines of each, and its reach.
    pub parts: Vec<(Lines<()>, f64)>,
}

impl Zone {
    /// Negative inside.
    pub fn distance(&self, point: Point) -> f64 {
        self.parts.iter().map(|(lines, within)| lines.distance(point) - within).fold(f64::INFINITY, f64::min)
    }
}

pub struct Sizes {
    /// Finest first.
    pub zones: Vec<Zone>,
    /// Small features, each with the size that it needs.
    features: Lines<f64>,
    smallest_feature: f64,
}

impl Sizes {
    pub fn new(refinements: &[Refinement]) -> Self {
        let mut finer: Vec<&Refinement> = refinements.iter().filter(|zone| zone.size < 1.0).collect();
        finer.sort_by(|a, b| a.size.total_cmp(&b.size));
        let zones = finer.chunk_by(|a, b| a.size == b.size).map(|alike| Zone {
            size: alike[0].size,
            parts: alike
                .iter()
                .map(|zone| (Lines::along([&zone.along]), zone.within + 0.5 * zone.size))
                .collect(),
        });
        Self { zones: zones.collect(), features: Lines::new([]), smallest_feature: 1.0 }
    }

    /// The size that the job asks for.
    pub fn asked(&self, point: Point) -> f64 {
        self.zones.iter().map(|zone| zone.size + GROWTH * zone.distance(point).max(0.0)).fold(1.0, f64::min)
    }

    pub fn at(&self, point: Point) -> f64 {
        self.near_features(point, self.asked(point))
    }

    /// The size that small features allow, up to `size`.
    pub fn near_features(&self, point: Point, mut size: f64) -> f64 {
        for (feature, squared) in self.features.0.nearest_neighbor_iter_with_distance_2(point) {
            let grown = GROWTH * squared.sqrt();
            if self.smallest_feature + grown >= size {
                break;
            }
            size = size.min(feature.data + grown);
        }
        size
    }

    /// Finds the short lines and the narrow gaps. Fails at a gap that needs too many cells.
    pub fn resolve(&mut self, lines: &Lines<Role>, body: &Region) -> Result<(), Point> {
        let mut features = Vec::new();
        for line in lines.iter() {
            let length = line.length();
            if length > 0.0 && STRETCH * length < self.asked(line.at(0.5)) {
                features.push(Segment { ends: line.ends, data: STRETCH * length });
            }
            let mut walked = 0.0_f64;
            loop {
                let point = line.at(if walked < length { walked / length } else { 1.0 });
                let asked = self.asked(point);
                let size = size_across(line, point, asked, lines, body);
                if size < asked {
                    features.push(Segment { ends: [point; 2], data: size });
                }
                if features.len() > MOST_FEATURES {
                    return Err(point);
                }
                if walked >= length {
                    break;
                }
                walked += 0.7 * size;
            }
        }
        self.smallest_feature = features.iter().map(|feature| feature.data).fold(1.0, f64::min);
        self.features = Lines::new(features);
        Ok(())
    }

    /// Divides a curve into pieces of the local size. Takes and returns distances along it, ends excluded.
    /// It may be up to `slack` pieces longer than a whole number before it gets one more.
    pub fn divide(&self, [from, to]: [f64; 2], slack: f64, curve: impl Fn(f64) -> Point) -> Vec<f64> {
        // Distance, and the number of cells so far.
        let mut samples = vec![[from, 0.0]];
        let [mut walked, mut cells] = samples[0];
        while walked < to {
            let next = (walked + (0.34 * self.at(curve(walked))).max(1e-8)).min(to).max(walked.next_up());
            cells += (next - walked) / self.at(curve(0.5 * (walked + next)));
            walked = next;
            samples.push([walked, cells]);
        }
        let count = (cells - slack).ceil();
        let station = |index: usize| {
            let target = cells * index as f64 / count;
            let after = samples.partition_point(|sample| sample[1] < target);
            let (a, b) = (samples[after - 1], samples[after]);
            lerp(a, b, (target - a[1]) / (b[1] - a[1]))[0]
        };
        (1..count as usize).map(station).collect()
    }
}

/// The size that fits between a point of `line` and the other lines across the body, up to `asked`.
fn size_across(line: &Line, point: Point, asked: f64, lines: &Lines<Role>, body: &Region) -> f64 {
    let mut size = asked;
    for (other, squared) in lines.0.nearest_neighbor_iter_with_distance_2(point) {
        let fitting = STRETCH * squared.sqrt();
        if fitting >= size {
            break;
        }
        let least = match meet(line, other) {
            true if is_wedge(line, other) => WEDGE_SIZE * asked,
            true => continue,
            false => 1e-6,
        };
        if body.contains(lerp(point, other.closest(point), 0.5)) && squared > 0.0 {
            size = size.min(fitting.max(least));
        }
    }
    size
}

/// Whether two lines that meet enclose less than about 25°.
fn is_wedge(a: &Line, b: &Line) -> bool {
    let away = |line: &Line, other: &Line| {
        let tip = usize::from(!other.data.vertices.contains(&line.data.vertices[0]));
        unit(sub(line.ends[1 - tip], line.ends[tip]))
    };
    let (first, second) = (away(a, b), away(b, a));
    a != b && cross(first, second).abs() < 0.47 * dot(first, second)
}
