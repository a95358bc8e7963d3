//! The triangles of an STL file, as text or binary.
//!
//! The `stl_io` crate rounds text to single precision, which is decimetres in survey coordinates, and names no line.

use super::error::{MeshError, Position, quoted};
use super::source;
use crate::mesh::limits::MAX_COORDINATE;
use crate::mesh::{Vector, text};

/// Free text, and then the count of triangles.
const HEADER_BYTES: usize = 84;
/// A normal, three corners, and two bytes that some programs give a colour.
const TRIANGLE_BYTES: usize = 50;

const EXPORT_AGAIN: &str = "the file is damaged or was edited: export it again";
const COPY_AGAIN: &str = "copy or export it again";

/// Reads the content of an STL file. Its normals are not used.
pub fn parse_stl(bytes: &[u8]) -> Result<Vec<[Vector; 3]>, MeshError> {
    source::check_memory(2 * bytes.len())?;
    let triangles = if is_binary(bytes) { parse_binary(bytes)? } else { parse_text(&text::decode(bytes))? };
    if triangles.is_empty() {
        return Err(MeshError::new("the file holds no triangles", "select the surface, and export it again"));
    }
    Ok(triangles)
}

fn announced(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(..HEADER_BYTES)?.last_chunk()?).into())
}

/// A binary header may start with "solid" too. But its count fits the length, or has a zero byte, which text has not.
fn is_binary(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEADER_BYTES + TRIANGLE_BYTES)];
    let fits = |count: u64| HEADER_BYTES as u64 + TRIANGLE_BYTES as u64 * count == bytes.len() as u64;
    let is_wide_text = || text::utf16(head).is_some() && starts_as_text(&text::decode(head));
    announced(bytes).is_some_and(fits) || head.contains(&0) && !is_wide_text()
}

fn starts_as_text(text: &str) -> bool {
    let start = text.trim_start().get(..5).unwrap_or_default();
    ["solid", "facet"].iter().any(|word| start.eq_ignore_ascii_case(word))
}

fn checked(corner: Vector) -> Result<Vector, MeshError> {
    if corner.iter().all(|coordinate| coordinate.abs() <= MAX_COORDINATE) {
        return Ok(corner);
    }
    let problem = format!("a coordinate is not a number, or is beyond ±{MAX_COORDINATE:e}");
    Err(MeshError::new(problem, "mend the surface, and export it again"))
}

fn parse_binary(bytes: &[u8]) -> Result<Vec<[Vector; 3]>, MeshError> {
    let count = announced(bytes)
        .ok_or_else(|| MeshError::new("the file ends in its header: it is truncated", COPY_AGAIN))?;
    let records = bytes[HEADER_BYTES..].as_chunks::<TRIANGLE_BYTES>().0;
    // Bytes that are too few for a triangle are padding, such as a line end.
    if count != records.len() as u64 {
        let (found, fault) =
            (records.len(), if count > records.len() as u64 { "truncated" } else { "damaged" });
        let problem =
            format!("the file announces {count} triangles, but holds {found}: it is {fault}, or is not STL");
        return Err(MeshError::new(problem, COPY_AGAIN));
    }
    let triangle = |(index, record): (usize, &[u8; TRIANGLE_BYTES])| {
        let values = record.as_chunks::<4>().0;
        let corner = |first: usize| {
            checked([0, 1, 2].map(|axis| f32::from_le_bytes(values[first + axis]).into()))
                .map_err(|error| error.at(Position::Byte(HEADER_BYTES + TRIANGLE_BYTES * index + 4 * first)))
        };
        Ok([corner(3)?, corner(6)?, corner(9)?])
    };
    records.iter().enumerate().map(triangle).collect()
}

/// The words of a text, with a count of its lines.
struct Words<'a> {
    rest: &'a str,
    line: usize,
    line_end: char,
}

fn parse_text(text: &str) -> Result<Vec<[Vector; 3]>, MeshError> {
    if text.trim().is_empty() {
        return Err(MeshError::new("the file is empty", "export the surface again"));
    }
    if text.starts_with("version https://git-lfs") {
        return Err(MeshError::new(
            "this is a Git LFS pointer, not the surface itself",
            "fetch it with `git lfs pull`",
        ));
    }
    if !starts_as_text(text) {
        let cure = "export the surface as STL, text or binary; MeshLab and Gmsh convert many other formats";
        return Err(MeshError::new(
            "this is not an STL file, which starts with `solid` unless it is binary",
            cure,
        ));
    }
    let mut words = Words { rest: text, line: 1, line_end: if text.contains('\n') { '\n' } else { '\r' } };
    words.solids().map_err(|error| error.at(Position::Line(words.line)))
}

impl<'a> Words<'a> {
    /// Empty at the end. Files that were joined keep their byte-order marks, and those of DOS a closing Ctrl-Z.
    fn next(&mut self) -> &'a str {
        let is_blank = |letter: char| letter.is_whitespace() || letter.is_control() || letter == '\u{feff}';
        let start = self.rest.trim_start_matches(is_blank);
        if !start.is_empty() {
            self.line += self.rest[..self.rest.len() - start.len()].matches(self.line_end).count();
        }
        let word;
        (word, self.rest) = start.split_at(start.find(is_blank).unwrap_or(start.len()));
        word
    }

    fn unexpected(&self, found: &str, expected: &str) -> MeshError {
        if self.rest.trim().is_empty() {
            return MeshError::new(format!("the file ends before {expected}: it is truncated"), COPY_AGAIN);
        }
        let cure = match found.to_ascii_lowercase().as_str() {
            "vertex" | "endloop" => {
                "give each facet three corners: triangulate the surface, and export it again"
            }
            _ if found.contains(',') => {
                "write numbers with a decimal point, not a comma, and separate them by spaces"
            }
            _ => EXPORT_AGAIN,
        };
        MeshError::new(format!("expected {expected}, but found {}", quoted(found)), cure)
    }

    fn expect(&mut self, keyword: &str) -> Result<(), MeshError> {
        match self.next() {
            word if word.eq_ignore_ascii_case(keyword) => Ok(()),
            word => Err(self.unexpected(word, &format!("`{keyword}`"))),
        }
    }

    /// Passes over the name of a solid: the rest of the line, unless the whole file is on it.
    fn skip_name(&mut self) {
        let mut ahead = Words { ..*self };
        loop {
            let word = ahead.next();
            let opens_facet =
                word.eq_ignore_ascii_case("facet") && Words { ..ahead }.next().eq_ignore_ascii_case("normal");
            if word.is_empty() || ahead.line > self.line || opens_facet {
                return;
            }
            self.rest = ahead.rest;
        }
    }

    fn solids(&mut self) -> Result<Vec<[Vector; 3]>, MeshError> {
        let (mut triangles, mut is_closed) = (Vec::new(), false);
        loop {
            let word = self.next();
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("facet") {
                triangles.push(self.facet()?);
            } else if is("solid") || is("endsolid") || is("end") && self.next().eq_ignore_ascii_case("solid")
            {
                self.skip_name();
            } else if word.is_empty() && is_closed {
                return Ok(triangles);
            } else {
                return Err(
                    self.unexpected(word, if is_closed { "`solid`" } else { "`facet` or `endsolid`" })
                );
            }
            is_closed = is("endsolid") || is("end");
        }
    }

    fn facet(&mut self) -> Result<[Vector; 3], MeshError> {
        // The normal may be missing, or be any spelling of "not a number".
        let mut word = self.next();
        if word.eq_ignore_ascii_case("normal") {
            word =
                (0..4).map(|_| self.next()).find(|word| word.eq_ignore_ascii_case("outer")).unwrap_or(word);
        }
        if !word.eq_ignore_ascii_case("outer") {
            return Err(self.unexpected(word, "`outer loop`"));
        }
        self.expect("loop")?;
        let corners = [self.vertex()?, self.vertex()?, self.vertex()?];
        self.expect("endloop")?;
        self.expect("endfacet")?;
        Ok(corners)
    }

    fn vertex(&mut self) -> Result<Vector, MeshError> {
        self.expect("vertex")?;
        let mut number = || {
            let word = self.next();
            word.parse().map_err(|_| self.unexpected(word, "a number"))
        };
        checked([number()?, number()?, number()?])
    }
}
