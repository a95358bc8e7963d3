//! What an Abaqus element type is to a plane analysis.

use crate::mesh::file::MeshError;
use crate::mesh::file::error::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ElementType {
    /// With this many nodes.
    Cell(usize),
    /// A truss or beam, which is how Gmsh saves curves. It only marks an edge.
    Line,
    /// A mass, spring or the like.
    Unused,
}

/// Each is followed by the count of its nodes. Converters often give plane cells a shell or membrane type.
const CELLS: [&str; 9] = ["CPEG", "CPS", "CPE", "DC2D", "M3D", "R3D", "STRI", "DS", "S"];
const LINES: [&str; 7] = ["T2D", "T3D", "B2", "B3", "R2D", "RB2D", "DC1D"];
const UNUSED: [&str; 10] =
    ["MASS", "ROTARYI", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "HEATCAP", "AC2D", "ACAX"];
const INFINITE: [&str; 4] = ["CINPS", "CINPE", "CINAX", "ACIN2D"];
const SOLIDS: [&str; 8] = ["C3D", "DC3D", "AC3D", "COH3D", "SC6", "SC8", "F3D", "CIN3D"];
/// Cells too, since meshio calls every quadrilateral CAX4P.
const AXISYMMETRIC: [&str; 3] = ["CAX", "CGAX", "DCAX"];
/// The families that are distinct enough to be told behind a user's prefix.
const BEHIND_A_PREFIX: [&str; 7] = ["CPS", "CPE", "CAX", "C3D", "COH2D", "T2D", "T3D"];

fn is_among(name: &str, families: &[&str]) -> bool {
    families.iter().any(|family| name.starts_with(family))
}

/// In capitals, and without a user's prefix: `CPS8R` of `GCPS8R`.
fn standard_name(written: &str) -> String {
    let name = written.to_ascii_uppercase();
    let is_standard = [&UNUSED[..], &SOLIDS, &AXISYMMETRIC].iter().any(|families| is_among(&name, families));
    let start = BEHIND_A_PREFIX.iter().filter_map(|family| name.find(family)).min().filter(|_| !is_standard);
    name[start.unwrap_or(0)..].to_owned()
}

/// What becomes of elements of this type, where that may surprise.
pub fn remark(written: &str) -> Option<&'static str> {
    let name = standard_name(written);
    Some(match ElementType::named(written).ok()? {
        _ if is_among(&name, &INFINITE) => {
            "are infinite elements, and are left out: hold the boundary that they lie on by a support"
        }
        ElementType::Cell(_) if is_among(&name, &AXISYMMETRIC) => {
            "are axisymmetric, but are read as plane cells. That is right for a file from meshio, which names plane \
             cells so; a body of revolution is not analysed"
        }
        ElementType::Cell(_) if name.len() < written.len() => {
            "are read as the plane cells that their name ends in, without what the prefix stands for"
        }
        ElementType::Cell(_) => return None,
        // Gmsh's curves.
        _ if name.starts_with("T3D") => return None,
        _ => "are not part of the analysis: only plane cells carry load",
    })
}

impl ElementType {
    pub fn named(written: &str) -> Result<Self, MeshError> {
        let name = standard_name(written);
        let among = |families: &[&str]| is_among(&name, families);
        let nodes = CELLS
            .iter()
            .chain(&AXISYMMETRIC)
            .find_map(|family| name.strip_prefix(family)?.chars().next()?.to_digit(10));
        let cure = match nodes {
            Some(nodes @ (3 | 4 | 6 | 8 | 9)) => return Ok(Self::Cell(nodes as usize)),
            _ if among(&LINES) => return Ok(Self::Line),
            _ if among(&UNUSED) || among(&INFINITE) => return Ok(Self::Unused),
            _ if among(&SOLIDS) => {
                return Err(MeshError::solid(&format!("it has {} elements", quoted(written))));
            }
            _ if among(&AXISYMMETRIC) || among(&["SAX"]) => {
                "axisymmetric bodies are not analysed; if a plane section is meant, use CPS or CPE elements"
            }
            _ if among(&["COH2D"]) => {
                "remove the cohesive elements, join the two sides, and give the joint as a `crack` in the job"
            }
            _ => "use plane elements of the CPS or CPE families, with 3, 4, 6 or 8 nodes",
        };
        Err(MeshError::new(format!("elements of type {} are not read", quoted(written)), cure))
    }
}

#[cfg(test)]
mod tests {
    use super::ElementType::{self, *};

    #[test]
    fn suffixes_and_letter_case_do_not_matter() {
        let types = [
            ("CPS3", Cell(3)),
            ("cpe4rh", Cell(4)),
            ("CPS6M", Cell(6)),
            ("CPE8RT", Cell(8)),
            ("CPEG8", Cell(8)),
            ("M3D9", Cell(9)),
            ("S4R5", Cell(4)),
            ("CAX4P", Cell(4)),
            ("GCPS8R", Cell(8)),
            ("u_cpe3", Cell(3)),
            ("CINPS5R", Unused),
            ("T3D3", Line),
            ("SPRING2", Unused),
        ];
        for (name, expected) in types {
            assert_eq!(ElementType::named(name), Ok(expected), "{name}");
        }
        for (name, word) in [
            ("C3D8R", "three-dimensional"),
            ("SAX1", "axisymmetric"),
            ("UC3D8", "three-dimensional"),
            ("COH2D4", "crack"),
            ("U1", "CPS"),
        ] {
            assert!(ElementType::named(name).unwrap_err().to_string().contains(word), "{name}");
        }
    }
}
