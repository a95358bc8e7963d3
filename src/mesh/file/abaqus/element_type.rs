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
    ["MASS", "ROTARYI", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "HEATCAP", "AC2D", "CINPE"];
const SOLIDS: [&str; 7] = ["C3D", "DC3D", "AC3D", "COH3D", "SC6", "SC8", "F3D"];
const AXISYMMETRIC: [&str; 4] = ["CAX", "CGAX", "DCAX", "SAX"];

impl ElementType {
    pub fn named(name: &str) -> Result<Self, MeshError> {
        let name = name.to_ascii_uppercase();
        let among = |families: &[&str]| families.iter().any(|family| name.starts_with(family));
        let nodes = CELLS.iter().find_map(|family| name.strip_prefix(family)?.chars().next()?.to_digit(10));
        let cure = match nodes {
            Some(nodes @ (3 | 4 | 6 | 8 | 9)) => return Ok(Self::Cell(nodes as usize)),
            _ if among(&LINES) => return Ok(Self::Line),
            _ if among(&UNUSED) => return Ok(Self::Unused),
            _ if among(&SOLIDS) => {
                return Err(MeshError::solid(&format!("it has {} elements", quoted(&name))));
            }
            _ if among(&AXISYMMETRIC) => {
                "axisymmetric bodies are not analysed; if a plane section is meant, use CPS or CPE elements"
            }
            _ if among(&["COH2D"]) => {
                "remove the cohesive elements, join the two sides, and give the joint as a `crack` in the job"
            }
            _ => "use plane elements of the CPS or CPE families, with 3, 4, 6 or 8 nodes",
        };
        Err(MeshError::new(format!("elements of type {} are not read", quoted(&name)), cure))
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
            ("T3D3", Line),
            ("SPRING2", Unused),
        ];
        for (name, expected) in types {
            assert_eq!(ElementType::named(name), Ok(expected), "{name}");
        }
        for (name, word) in
            [("C3D8R", "three-dimensional"), ("CAX4", "axisymmetric"), ("COH2D4", "crack"), ("U1", "CPS")]
        {
            assert!(ElementType::named(name).unwrap_err().to_string().contains(word), "{name}");
        }
    }
}
