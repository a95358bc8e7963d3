//! Why an outline cannot be meshed.

use crate::mesh::Point;

/// Holes and refinements are counted from zero here, and from one in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum OutlineError {
    #[error("the size must be a number above zero")]
    Size { refinement: Option<usize> },
    #[error("a refinement needs at least one point in `along`, and a `within` of zero or more")]
    Zone { refinement: usize },
    #[error("the point {:?} is not a usable pair of coordinates", at)]
    Coordinate { at: Point },
    #[error("{} encloses no area: give at least three corners that are not in one line", name(*hole))]
    NoArea { hole: Option<usize> },
    #[error(
        "{} crosses or touches itself at {}: list its corners in order, and give a notch some width",
        name(*hole), place(*at)
    )]
    CrossesItself { hole: Option<usize>, at: Point },
    #[error(
        "hole {} is not wholly inside the outline, at {}: move it, or draw it as part of the outline",
        hole + 1, place(*at)
    )]
    HoleOutside { hole: usize, at: Point },
    #[error("holes {} and {} overlap at {}: draw them as one hole", holes[0] + 1, holes[1] + 1, place(*at))]
    HolesOverlap { holes: [usize; 2], at: Point },
    #[error(
        "this size gives about {cells:.1e} cells, and the limit is {limit:.0e}: \
         raise it, and check that it is in the mesh's unit"
    )]
    TooManyCells { cells: f64, limit: f64, refinement: Option<usize> },
    #[error(
        "this size is below a ten-millionth of the body: raise it, and check that it is in the mesh's unit"
    )]
    TooFine { refinement: Option<usize> },
    #[error("two lines run so close together near {} that too many cells would be needed: join or part them", place(*at))]
    TooThin { at: Point },
    #[error(
        "no sound cells could be made{}: simplify the lines that meet there, or change the size a little",
        at.map(|at| format!(" near {}", place(at))).unwrap_or_default()
    )]
    Failed { at: Option<Point> },
}

impl OutlineError {
    /// The key at fault: in the table of [`Self::refinement`] if there is one, else in the job's `mesh` table.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Size { .. } | Self::TooManyCells { .. } | Self::TooFine { .. } => "size",
            Self::Zone { .. } => "within",
            _ if self.hole().is_some() => "holes",
            _ => "outline",
        }
    }

    /// The index of the refinement at fault.
    pub fn refinement(&self) -> Option<usize> {
        match *self {
            Self::Size { refinement }
            | Self::TooManyCells { refinement, .. }
            | Self::TooFine { refinement } => refinement,
            Self::Zone { refinement } => Some(refinement),
            _ => None,
        }
    }

    /// The index of the hole at fault.
    pub fn hole(&self) -> Option<usize> {
        match *self {
            Self::NoArea { hole } | Self::CrossesItself { hole, .. } => hole,
            Self::HoleOutside { hole, .. } | Self::HolesOverlap { holes: [_, hole], .. } => Some(hole),
            _ => None,
        }
    }
}

fn name(hole: Option<usize>) -> String {
    hole.map_or("the outline".into(), |hole| format!("hole {}", hole + 1))
}

fn place(point: Point) -> String {
    let [x, y] = point.map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("[{x}, {y}]")
}
