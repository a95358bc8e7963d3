//! Gmsh's MSH format, versions 2.2 and 4.1, as text or binary.

mod content;
mod element_type;
mod scanner;
mod version2;
mod version4;

use super::MeshError;
use super::error::quoted;
use super::saved::SavedMesh;
use crate::mesh::text;
use content::Content;
pub use element_type::reorder;
use scanner::{Binary, EXPORT_AGAIN, Scanner};

pub fn parse(bytes: Vec<u8>) -> Result<SavedMesh, MeshError> {
    // Only UTF-16 is decoded as a whole. Anything else may hold binary data, so its names are decoded singly.
    let decoded = text::utf16(&bytes[..bytes.len().min(16)]).map(|_| text::decode(&bytes));
    let bytes = decoded.as_deref().map_or(&bytes[..], str::as_bytes);
    let mut scanner = Scanner::new(bytes.strip_prefix(text::UTF_8_MARK).unwrap_or(bytes));
    read_sections(&mut scanner).map_err(|error| error.at(scanner.position()))?.finish()
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Two,
    Four,
}

fn read_sections(scanner: &mut Scanner) -> Result<Content, MeshError> {
    let (mut content, mut entities) = (Content::default(), version4::Entities::default());
    let (mut version, mut has_elements) = (None, false);
    loop {
        let word = String::from_utf8_lossy(scanner.word());
        let Some(name) = word.strip_prefix('$') else {
            // Gmsh too passes over text between sections.
            match (word.is_empty(), has_elements) {
                (false, _) => continue,
                (true, true) => break,
                (true, false) => {
                    return Err(MeshError::new(
                        "the file has no $Elements: it is truncated, or was saved before meshing",
                        "mesh it (`gmsh -2` for a section, `gmsh -3` for a solid), and export it again",
                    ));
                }
            }
        };
        scanner.rest_of_line();
        let end = format!("$End{name}");
        match (name, version) {
            ("MeshFormat", _) => version = Some(read_format(scanner, &mut content.saved.format)?),
            ("NOD" | "NOE", None) => return Err(other_version("1")),
            ("Nodes" | "Elements", None) => {
                return Err(MeshError::new("the file does not start with $MeshFormat", EXPORT_AGAIN));
            }
            ("PhysicalNames", _) => read_names(scanner, &mut content)?,
            ("Nodes", Some(Version::Two)) => version2::read_nodes(scanner, &mut content, false)?,
            ("ParametricNodes", Some(Version::Two)) => version2::read_nodes(scanner, &mut content, true)?,
            ("Elements", Some(Version::Two)) => version2::read_elements(scanner, &mut content)?,
            ("Entities", Some(Version::Four)) => entities.read(scanner, false)?,
            ("PartitionedEntities", Some(Version::Four)) => entities.read(scanner, true)?,
            ("Nodes", Some(Version::Four)) => version4::read_nodes(scanner, &mut content)?,
            ("Elements", Some(Version::Four)) => {
                version4::read_elements(scanner, &mut content, &mut entities)?
            }
            _ => scanner.skip_to(&end).map_err(|_| {
                let problem = format!("the section {} never ends: the file is truncated", quoted(&word));
                MeshError::new(problem, "copy or export it again")
            })?,
        }
        scanner.expect(&end)?;
        has_elements |= name == "Elements";
    }
    content.saved.notes.extend(entities.missing_cells(content.saved.is_solid()));
    Ok(content)
}

fn other_version(version: &str) -> MeshError {
    MeshError::new(
        format!("version {version} of Gmsh's format is not read, only 2.2 and 4.1"),
        "convert it with `gmsh FILE -save -format msh41 -o new.msh`",
    )
}

fn read_format(scanner: &mut Scanner, description: &mut String) -> Result<Version, MeshError> {
    scanner.binary = None;
    let number: f32 = scanner.text("the format's version")?;
    let version = match number {
        2.0..3.0 => Version::Two,
        4.1 => Version::Four,
        _ => return Err(other_version(&format!("{number:.1}"))),
    };
    let is_binary = scanner.int()? != 0;
    let data_bytes = scanner.size()?;
    scanner.end_record()?;
    *description = format!("Gmsh {number:.1}, {}", if is_binary { "binary" } else { "text" });
    if is_binary {
        // Version 2 states the size of its floats here, and numbers its nodes with 4 bytes.
        let size_bytes = match (version, data_bytes) {
            (Version::Two, 8) | (Version::Four, 4) => 4,
            (Version::Four, 8) => 8,
            _ => {
                return Err(MeshError::new(
                    format!("numbers of {data_bytes} bytes are not read"),
                    EXPORT_AGAIN,
                ));
            }
        };
        scanner.binary = Some(Binary { big_endian: false, size_bytes });
        match scanner.int()? {
            1 => {}
            0x0100_0000 => scanner.binary = Some(Binary { big_endian: true, size_bytes }),
            _ => {
                return Err(MeshError::new(
                    "the header says binary, but no binary data follows",
                    EXPORT_AGAIN,
                ));
            }
        }
    }
    Ok(version)
}

fn read_names(scanner: &mut Scanner, content: &mut Content) -> Result<(), MeshError> {
    for _ in 0..scanner.text::<u64>("the count of names")? {
        let dimension = scanner.text("a dimension")?;
        let tag = scanner.text::<i64>("a group's number")?.unsigned_abs();
        let line = text::decode(scanner.rest_of_line());
        let name = line.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(&line).trim();
        if !name.is_empty() {
            content.names.insert((dimension, tag), name.to_owned());
        }
    }
    Ok(())
}
