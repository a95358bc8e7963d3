//! The mesher's own coordinates: they start at the body's corner, and a coarse cell has an edge of one.
//!
//! They are also rounded, so that neither the unit nor the origin of a job decides any tie.

use super::cells::{Fine, Freedom};
use super::segment::{Lines, Segment, ring};
use super::{Outline, OutlineError, Refinement};
use crate::mesh::Point;
use crate::mesh::geometry::{add, bounds, distance, scale, sub};

/// Steps of the rounding in a length of one.
const STEPS: f64 = 1e7;

pub struct Frame {
    origin: Point,
    unit: f64,
}

impl Frame {
    pub fn around(outline: &Outline) -> Result<Self, OutlineError> {
        let [low, high] = bounds(outline.boundary.iter().copied());
        let extent = (high[0] - low[0]).max(high[1] - low[1]);
        if extent <= 0.0 {
            return Err(OutlineError::NoArea { hole: None });
        }
        let refined = outline.refinements.iter().enumerate().map(|(index, zone)| (Some(index), zone.size));
        let mut sizes = std::iter::once((None, outline.size)).chain(refined);
        match sizes.find(|&(_, size)| size < 1e-7 * extent) {
            Some((refinement, _)) => Err(OutlineError::TooFine { refinement }),
            None => Ok(Self { origin: low, unit: (2.0 * outline.size).min(extent) }),
        }
    }

    /// The outline in this frame, with the sizes of the coarse mesh.
    pub fn scaled(&self, outline: &Outline) -> Outline {
        let length = |value: f64| (value / self.unit * STEPS).round() / STEPS;
        let line = |points: &Vec<Point>| {
            let mut line: Vec<Point> = points.iter().map(|&at| sub(at, self.origin).map(length)).collect();
            line.dedup();
            line
        };
        let zone = |zone: &Refinement| Refinement {
            along: line(&zone.along),
            within: length(zone.within),
            size: length(2.0 * zone.size),
        };
        Outline {
            boundary: line(&outline.boundary),
            holes: outline.holes.iter().map(line).collect(),
            size: 1.0,
            refinements: outline.refinements.iter().map(zone).collect(),
            points: line(&outline.points),
            borders: outline.borders.iter().map(line).collect(),
            paths: outline.paths.iter().map(line).collect(),
        }
    }

    pub fn restored(&self, point: Point) -> Point {
        add(self.origin, scale(point, self.unit))
    }

    /// Returns to the job's coordinates, and undoes the rounding for nodes on the job's own lines and points.
    pub fn restore(&self, outline: &Outline, fine: &mut Fine) {
        let polygons = || std::iter::once(&outline.boundary).chain(&outline.holes).chain(&outline.borders);
        let sides =
            Lines::new(polygons().flat_map(|polygon| ring(polygon)).map(|ends| Segment { ends, data: () }));
        let points = polygons().flatten().chain(&outline.points);
        let points = Lines::new(points.map(|&point| Segment { ends: [point; 2], data: () }));
        let rounding = 2.0 * self.unit / STEPS;
        for (node, freedom) in fine.nodes.iter_mut().zip(&fine.freedoms) {
            let rounded = self.restored(*node);
            let on = |lines: &Lines<()>| {
                let exact = lines.nearest(rounded)?.closest(rounded);
                (distance(exact, rounded) <= rounding).then_some(exact)
            };
            *node = match freedom {
                Freedom::Free => rounded,
                _ => on(&points).or_else(|| on(&sides)).unwrap_or(rounded),
            };
        }
    }
}
