//! A crack as values at points, whether it is a line in a section or a surface in a solid.

use crate::analysis::step::{CrackLine, Segment, SurfacePoint};
use crate::mesh::geometry::{distance, in_space, lerp};

/// The middle of a piece, with its length as the area.
pub fn middle(piece: &Segment) -> SurfacePoint {
    SurfacePoint {
        place: in_space(lerp(piece.ends[0], piece.ends[1], 0.5)),
        moved: in_space(lerp(piece.moved[0], piece.moved[1], 0.5)),
        area: distance(piece.ends[0], piece.ends[1]),
        opening: piece.opening,
        sliding: piece.sliding,
        traction: piece.traction,
        water_pressure: piece.water_pressure,
        healing_degree: piece.healing_degree,
        healed: piece.healed(),
        opened: piece.opened,
    }
}

/// The points of a surface, or the middles of a line's pieces.
pub fn all(crack: &CrackLine) -> impl Iterator<Item = SurfacePoint> + Clone {
    let points = crack.surface.iter().flat_map(|surface| &surface.points).copied();
    crack.segments.iter().map(middle).chain(points)
}

pub fn opened(crack: &CrackLine) -> impl Iterator<Item = SurfacePoint> + Clone {
    all(crack).filter(|point| point.opened)
}

/// Each cell in which the crack has opened, with the crack's state there.
pub fn in_cells(crack: &CrackLine) -> impl Iterator<Item = (u32, SurfacePoint)> {
    let of_surface = crack.surface.iter().flat_map(|surface| {
        surface.cells.iter().map(|&[cell, point]| (cell, surface.points[point as usize]))
    });
    let of_line = crack.segments.iter().map(|piece| (piece.cell, middle(piece)));
    of_line.chain(of_surface).filter(|(_, point)| point.opened)
}
