//! The data lines of sets and surfaces.

use super::deck::Member;
use super::keyword::{fields, label, unquoted};
use crate::mesh::file::MeshError;
use crate::mesh::file::error::quoted;

pub fn member(field: &str) -> Member {
    field.parse().map_or_else(|_| Member::Name(unquoted(field).into()), Member::Label)
}

/// It may count down, from its first number.
pub fn range(line: &str) -> Result<Member, MeshError> {
    let fields: Vec<&str> = fields(line).collect();
    let cannot = || {
        MeshError::new(
            "GENERATE cannot count like this",
            "give the first number, the last, and a step above 0",
        )
    };
    let (first, last, step) = match fields[..] {
        [first, last] => (first, last, "1"),
        [first, last, step] => (first, last, step),
        _ => return Err(cannot()),
    };
    let (first, last) = (label(first)?, label(last)?);
    match label(step.strip_prefix('-').filter(|_| first >= last).unwrap_or(step)) {
        Ok(step @ 1..) if first <= last => Ok(Member::Range([first, last, step])),
        Ok(step @ 1..) => Ok(Member::Range([last + (first - last) % step, first, step])),
        _ => Err(cannot()),
    }
}

pub fn side(face: &str) -> Result<Option<usize>, MeshError> {
    match face.to_ascii_uppercase().as_bytes() {
        b"" | b"SPOS" | b"SNEG" | b"SP" | b"SN" | b"EDGE" => Ok(None),
        [b'S' | b'E', digit @ b'1'..=b'6'] => Ok(Some(usize::from(digit - b'1'))),
        _ => Err(MeshError::new(
            format!("an element has no face {}", quoted(face)),
            "name one of S1 to S4, or up to S6 in a solid",
        )),
    }
}
