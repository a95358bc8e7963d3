//! Why a mesh file is refused.

use crate::mesh::geometry::{bounds, lerp};
use crate::mesh::text::abridged;
pub(super) use crate::mesh::text::quoted;
use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Line(usize),
    /// In a binary file.
    Byte(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct MeshError {
    path: Option<PathBuf>,
    position: Option<Position>,
    problem: String,
    cure: String,
}

impl MeshError {
    pub(super) fn new(problem: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { path: None, position: None, problem: abridged(&problem.into()), cure: cure.into() }
    }

    /// For a fault in a file that stops within a line.
    pub(super) fn perhaps_truncated(mut self) -> Self {
        if !self.cure.contains("truncated") {
            self.cure +=
                "\n  = the file has no line end after its last line: if it is truncated, copy it again";
        }
        self
    }

    /// Says where, unless that is known already.
    pub(super) fn at(mut self, position: Position) -> Self {
        self.position.get_or_insert(position);
        self
    }

    /// Names the file, unless one that it includes is named already.
    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(super) fn too_many(things: &str, count: u64, limit: usize) -> Self {
        Self::new(
            format!("{count} {things} are more than the limit of {limit}"),
            "use a coarser mesh; if it is not that large, the file is damaged, so export it again",
        )
    }

    pub(super) fn pyramids() -> Self {
        Self::new(
            "the mesh has pyramids, which are not read",
            "use tetrahedra, wedges and bricks. Meshers put pyramids where tetrahedra meet quadrilaterals: in Gmsh, \
             remove `Recombine` from the surfaces of that volume",
        )
    }
}

impl fmt::Display for MeshError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(path) = &self.path {
            match self.position {
                Some(Position::Line(line)) => write!(out, "{}:{line}: ", path.display())?,
                Some(Position::Byte(byte)) => write!(out, "{}, byte {byte}: ", path.display())?,
                None => write!(out, "{}: ", path.display())?,
            }
        }
        write!(out, "{}\n  = {}", self.problem, self.cure)
    }
}

impl std::error::Error for MeshError {}

/// The first few of some names.
pub(super) fn listed(names: &[impl AsRef<str>]) -> String {
    let shown = names.iter().take(5).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    if names.len() > 5 { format!("{shown} and {} more", names.len() - 5) } else { shown }
}

/// A point to seven digits.
pub(super) fn located<const D: usize>(point: [f64; D]) -> String {
    format!("[{}]", point.map(|coordinate| (coordinate as f32).to_string()).join(", "))
}

/// An element with these nodes, as the subject of a sentence.
pub(super) fn named<const D: usize>(number: u64, places: impl IntoIterator<Item = [f64; D]>) -> String {
    let [low, high] = bounds(places);
    format!("element {number}, near {},", located(lerp(low, high, 0.5)))
}
