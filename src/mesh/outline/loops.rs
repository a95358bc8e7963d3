//! Checks that the boundary and the holes enclose one body.

use super::frame::Frame;
use super::segment::{Lines, Segment, ring, signed_area};
use super::{Outline, OutlineError};
use crate::mesh::Point;
use crate::mesh::geometry::{bounds, distance, encloses, lerp};

/// Points closer than this share of a coarse cell are the same point.
pub const TOUCHING: f64 = 2e-6;

/// The boundary and then the holes, without repeated points, each with the body on its left.
pub fn checked(outline: &Outline, frame: &Frame) -> Result<Vec<Vec<Point>>, OutlineError> {
    let polygons = std::iter::once(&outline.boundary).chain(&outline.holes);
    let mut loops: Vec<Vec<Point>> = polygons.map(|polygon| without_repeats(polygon)).collect();
    if let Some(index) = loops.iter().position(|polygon| is_flat(polygon)) {
        return Err(OutlineError::NoArea { hole: index.checked_sub(1) });
    }
    if let Some(([first, second], at)) = first_contact(&loops).or_else(|| first_misplaced(&loops)) {
        let at = frame.restored(at);
        return Err(match first {
            _ if first == second => OutlineError::CrossesItself { hole: first.checked_sub(1), at },
            0 => OutlineError::HoleOutside { hole: second - 1, at },
            _ => OutlineError::HolesOverlap { holes: [first - 1, second - 1], at },
        });
    }
    for (index, polygon) in loops.iter_mut().enumerate() {
        if (signed_area(polygon) > 0.0) != (index == 0) {
            polygon.reverse();
        }
        // The mesh then depends neither on the winding nor on the corner that was listed first.
        let lowest = (0..polygon.len()).reduce(|a, b| if polygon[b] < polygon[a] { b } else { a });
        polygon.rotate_left(lowest.unwrap_or(0));
    }
    Ok(loops)
}

fn without_repeats(polygon: &[Point]) -> Vec<Point> {
    let mut corners = polygon.to_vec();
    corners.dedup_by(|a, b| distance(*a, *b) <= TOUCHING);
    while corners.len() > 1 && distance(corners[0], corners[corners.len() - 1]) <= TOUCHING {
        corners.pop();
    }
    corners
}

fn is_flat(polygon: &[Point]) -> bool {
    polygon.len() < 3
        || polygon.windows(2).all(|ends| signed_area(&[polygon[0], ends[0], ends[1]]).abs() < 1e-14)
}

/// Two loops, or one twice, that cross or touch, and where.
fn first_contact(loops: &[Vec<Point>]) -> Option<([usize; 2], Point)> {
    let sides = || {
        loops.iter().enumerate().flat_map(|(index, polygon)| {
            ring(polygon).enumerate().map(move |(side, ends)| Segment { ends, data: (index, side) })
        })
    };
    let lines = Lines::new(sides());
    sides().find_map(|side| {
        let (index, number) = side.data;
        let count = loops[index].len();
        lines.around(side.ends, TOUCHING).filter(|other| other.data != side.data).find_map(|other| {
            let precedes = other.data == (index, (number + count - 1) % count);
            let follows = other.data == (index, (number + 1) % count);
            let touch = (!precedes && other.distance(side.ends[0]) <= TOUCHING).then_some(side.ends[0]);
            let crossing = other.crossing(side.ends).filter(|_| !precedes && !follows);
            let at = touch.or(crossing.map(|share| lerp(side.ends[0], side.ends[1], share)))?;
            Some(([index.min(other.data.0), index.max(other.data.0)], at))
        })
    })
}

/// Among loops that do not touch: a hole outside the boundary, or inside another hole.
fn first_misplaced(loops: &[Vec<Point>]) -> Option<([usize; 2], Point)> {
    let holes = || loops.iter().enumerate().skip(1);
    let boxes =
        Lines::new(holes().map(|(index, hole)| Segment { ends: bounds(hole.iter().copied()), data: index }));
    holes().find_map(|(index, hole)| {
        let at = hole[0];
        if !encloses(&loops[0], at) {
            return Some(([0, index], at));
        }
        let mut others = boxes.around([at; 2], 0.0).map(|other| other.data);
        let other = others.find(|&other| other != index && encloses(&loops[other], at))?;
        Some(([index.min(other), index.max(other)], at))
    })
}
