//! Mesh files. Each format's reader fills a `SavedMesh`, and `clean` or `solid` makes a [`Mesh`] of that.

mod abaqus;
mod clean;
mod contact;
mod error;
mod gmsh;
mod numbering;
mod saved;
mod solid;
mod source;
mod stl;
#[cfg(test)]
mod tests;
mod truncation;
mod validity;

use super::{Mesh, Vector, text};
pub use error::MeshError;
pub use source::Includes;
use std::path::Path;
pub use stl::parse_stl;

/// How much of a file is looked at to tell its format.
const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct MeshFile {
    /// In the file's own unit.
    pub mesh: Mesh,
    pub format: String,
    /// Distinct surface cells of a section, before any are split, or volume cells of a solid.
    pub saved_cells: usize,
    /// How many of the saved cells are triangles.
    pub triangles: usize,
    pub turned_cells: usize,
    pub unused_nodes: usize,
    /// Sets of cells that hang together by their edges, or in a solid by their faces.
    pub parts: usize,
    /// Where cells touch without being joined. Such a mesh can be described, but [`read`] refuses it.
    pub unjoined: Option<MeshError>,
    /// Warnings, to be shown once.
    pub notes: Vec<String>,
}

/// Reads a mesh that is fit to be solved.
pub fn read(path: &Path) -> Result<MeshFile, MeshError> {
    let mut file = inspect(path)?;
    file.unjoined.take().map_or(Ok(file), Err)
}

/// Reads a mesh even if its parts are not joined.
pub fn inspect(path: &Path) -> Result<MeshFile, MeshError> {
    let read = || {
        // A large file of another kind is refused before it is loaded.
        Format::of(path, &source::load(path, HEAD_BYTES as u64)?)?;
        parse(path, source::load(path, u64::MAX)?, &source::Disk)
    };
    let mut file = read().map_err(|error| error.in_file(path))?;
    file.unjoined = file.unjoined.map(|error| error.in_file(path));
    Ok(file)
}

/// Reads the content of the file `path`.
pub fn parse(path: &Path, bytes: Vec<u8>, includes: &dyn Includes) -> Result<MeshFile, MeshError> {
    let saved = match Format::of(path, &bytes)? {
        Format::Gmsh => gmsh::parse(bytes)?,
        Format::Abaqus => abaqus::parse(path, bytes, includes)?,
    };
    let ending = saved.ending;
    let cleaned = if saved.is_solid() { solid::clean(saved) } else { clean::clean(saved) };
    cleaned.map_err(|error| ending.explain(error))
}

/// The corners of each triangle of an STL file, in its own unit and order. There is at least one.
pub fn read_stl(path: &Path) -> Result<Vec<[Vector; 3]>, MeshError> {
    source::load(path, u64::MAX).and_then(|bytes| parse_stl(&bytes)).map_err(|error| error.in_file(path))
}

enum Format {
    Gmsh,
    Abaqus,
}

impl Format {
    /// By the content, since names are often wrong.
    fn of(path: &Path, bytes: &[u8]) -> Result<Self, MeshError> {
        let head = text::decode(&bytes[..bytes.len().min(HEAD_BYTES)]);
        let lines = || head.split(['\n', '\r']).map(str::trim);
        let is_keyword = |line: &str| {
            let word = line.strip_prefix('*').unwrap_or_default().trim_start().to_ascii_uppercase();
            ["*", "HEADING", "NODE", "PART", "INCLUDE"].iter().any(|keyword| word.starts_with(keyword))
        };
        if lines().any(|line| ["$MeshFormat", "$NOD", "$NOE"].contains(&line))
            || head.trim_start().starts_with('$')
        {
            return Ok(Self::Gmsh);
        }
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let (problem, cure) = match ending.as_str() {
            _ if head.trim().is_empty() => ("the file is empty", "export the mesh again"),
            _ if head.starts_with("version https://git-lfs") => {
                ("this is a Git LFS pointer, not the mesh itself", "fetch the mesh with `git lfs pull`")
            }
            "geo" | "step" | "stp" | "iges" | "igs" | "brep" | "dxf" => (
                "this is a geometry, not a mesh",
                "mesh it first, as with `gmsh -2 FILE` for a section or `gmsh -3 FILE` for a solid, and name the .msh file",
            ),
            _ if lines().any(is_keyword) || head.trim_start().starts_with('*') => return Ok(Self::Abaqus),
            "stl" => (
                "this is a surface, not a mesh of cells",
                "mesh the volume inside it, as with Gmsh; a mapped crack is the `surface` of a `crack`",
            ),
            "cae" | "odb" => {
                ("this is an Abaqus database", "write an .inp file with Job > Write Input, and name that")
            }
            "gz" | "zip" | "xz" | "bz2" => ("the file is compressed", "unpack it first"),
            _ => (
                "this is neither a Gmsh mesh, which starts with $MeshFormat, nor an Abaqus input file",
                "export the mesh as Gmsh .msh (version 2.2 or 4.1) or as Abaqus .inp; Gmsh converts many other formats",
            ),
        };
        Err(MeshError::new(problem, cure))
    }
}
