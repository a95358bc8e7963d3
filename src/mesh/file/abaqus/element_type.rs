//! What an Abaqus element type is to the analysis.

use super::deck::Deck;
use crate::mesh::Shape;
use crate::mesh::file::MeshError;
use crate::mesh::file::error::{listed, quoted};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ElementType {
    /// A triangle or quadrilateral with this many nodes. In a solid it only marks a face.
    Cell(usize),
    /// With this many nodes at most.
    Volume(Shape, usize),
    /// A truss or beam, which is how Gmsh saves curves. It only marks an edge.
    Line,
    /// A mass, spring or the like.
    Unused,
}

/// Gmsh saves its wedge of this many nodes as a C3D6, in its own order.
pub const GMSH_WEDGE: usize = 18;

/// Each is followed by the count of its nodes. Converters often give plane cells a shell or membrane type.
const CELLS: [&str; 10] = ["CPEG", "CPS", "CPE", "DC2D", "M3D", "R3D", "SFM3D", "STRI", "DS", "S"];
/// So is each of these. A continuum shell has the nodes of a solid.
const VOLUMES: [&str; 4] = ["C3D", "DC3D", "SC", "CSS"];
const LINES: [&str; 7] = ["T2D", "T3D", "B2", "B3", "R2D", "RB2D", "DC1D"];
const UNUSED: [&str; 12] = [
    "MASS", "ROTARYI", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "HEATCAP", "AC2D", "ACAX", "AC3D", "F3D",
];
const INFINITE: [&str; 6] = ["CINPS", "CINPE", "CINAX", "ACIN2D", "CIN3D", "ACIN3D"];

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
    let is_standard = [&UNUSED[..], &VOLUMES, &AXISYMMETRIC].iter().any(|families| is_among(&name, families));
    let start = BEHIND_A_PREFIX.iter().filter_map(|family| name.find(family)).min().filter(|_| !is_standard);
    name[start.unwrap_or(0)..].to_owned()
}

/// Says what becomes of the deck's element types, where that may surprise.
pub fn remarks(deck: &Deck, is_solid: bool) -> Vec<String> {
    let mut types = BTreeMap::<_, Vec<_>>::new();
    for name in &deck.types {
        if let Some(remark) = remark(name, is_solid, deck.has_analysis) {
            types.entry(remark).or_default().push(name);
        }
    }
    types.into_iter().map(|(remark, types)| format!("elements of type {} {remark}", listed(&types))).collect()
}

fn remark(written: &str, is_solid: bool, has_analysis: bool) -> Option<&'static str> {
    let name = standard_name(written);
    Some(match ElementType::named(written).ok()? {
        _ if is_among(&name, &INFINITE) => {
            "are infinite elements, and are left out: hold the boundary that they lie on by a support"
        }
        ElementType::Volume(..) if name.len() < written.len() => {
            "are read as the solid cells that their name ends in, without what the prefix stands for"
        }
        ElementType::Volume(..) if is_among(&name, &["SC", "CSS"]) => {
            "are shells, but are read as solid cells"
        }
        ElementType::Volume(..) => return None,
        // Gmsh's surfaces and curves. With materials beside them they are more likely sheets and bars.
        _ if is_solid && !has_analysis && is_among(&name, &["CPS", "M3D9", "T3D"]) => return None,
        ElementType::Cell(_) | ElementType::Line if is_solid => {
            "only mark faces and edges of the solid: shells, membranes, beams and bars carry no load"
        }
        _ if is_solid => "are not part of the analysis: only solid cells carry load",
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
    /// Whether an element ends with a line that leaves it with this many nodes.
    pub fn is_complete(self, found: usize, ends_in_comma: bool) -> bool {
        match self {
            Self::Cell(count) => found >= count || !ends_in_comma,
            Self::Volume(Shape::Wedge, 6) if found > 6 => found >= GMSH_WEDGE || !ends_in_comma,
            // CalculiX goes on to the next line without a comma.
            Self::Volume(shape, count) if count > shape.corners() => {
                found >= if ends_in_comma { count } else { shape.nodes() }
            }
            Self::Volume(_, count) => found >= count || !ends_in_comma,
            Self::Line | Self::Unused => true,
        }
    }

    /// Whether an element can do without its node at this place, from 0.
    pub fn may_lack(self, place: usize) -> bool {
        match self {
            Self::Volume(shape, _) => place >= shape.nodes(),
            _ => self == Self::Unused,
        }
    }

    pub fn named(written: &str) -> Result<Self, MeshError> {
        let name = standard_name(written);
        let among = |families: &[&str]| is_among(&name, families);
        if let Some(rest) = VOLUMES.iter().find_map(|family| name.strip_prefix(family)) {
            return Self::volume(written, rest);
        }
        let nodes = CELLS
            .iter()
            .chain(&AXISYMMETRIC)
            .find_map(|family| name.strip_prefix(family)?.chars().next()?.to_digit(10));
        let cure = match nodes {
            Some(nodes @ (3 | 4 | 6 | 8 | 9)) => return Ok(Self::Cell(nodes as usize)),
            _ if among(&LINES) => return Ok(Self::Line),
            _ if among(&UNUSED) || among(&INFINITE) => return Ok(Self::Unused),

            _ if among(&AXISYMMETRIC) || among(&["SAX"]) => {
                "axisymmetric bodies are not analysed; if a plane section is meant, use CPS or CPE elements"
            }
            _ if among(&["COH2D", "COH3D"]) => {
                "remove the cohesive elements, join the two sides, and give the joint as a `crack` in the job"
            }
            _ => "use plane elements of the CPS or CPE families, with 3, 4, 6 or 8 nodes, or C3D for a solid",
        };
        Err(not_read(written, cure))
    }

    /// `rest` follows the family's name: the count of nodes, and then any suffix.
    fn volume(written: &str, rest: &str) -> Result<Self, MeshError> {
        let (count, suffix) =
            rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len()));
        match count.parse() {
            Ok(15) if suffix.starts_with('V') => Ok(Self::Volume(Shape::Wedge, 18)),
            Ok(count @ (4 | 10)) => Ok(Self::Volume(Shape::Tetrahedron, count)),
            Ok(count @ (6 | 15 | 18)) => Ok(Self::Volume(Shape::Wedge, count)),
            Ok(count @ (8 | 20 | 27)) => Ok(Self::Volume(Shape::Brick, count)),
            Ok(5 | 13 | 14) => Err(MeshError::pyramids()),
            _ => Err(not_read(
                written,
                "use elements of first or second order: C3D4, C3D6, C3D8, C3D10, C3D15 or C3D20",
            )),
        }
    }
}

fn not_read(written: &str, cure: &str) -> MeshError {
    MeshError::new(format!("elements of type {} are not read", quoted(written)), cure)
}

#[cfg(test)]
mod tests {
    use super::ElementType::{self, *};
    use crate::mesh::Shape::{Brick, Tetrahedron, Wedge};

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
            ("C3D8R", Volume(Brick, 8)),
            ("c3d20rh", Volume(Brick, 20)),
            ("UC3D8I", Volume(Brick, 8)),
            ("C3D10MT", Volume(Tetrahedron, 10)),
            ("DC3D15", Volume(Wedge, 15)),
            ("C3D15VH", Volume(Wedge, 18)),
            ("AC3D8", Unused),
            ("CIN3D8", Unused),
        ];
        for (name, expected) in types {
            assert_eq!(ElementType::named(name), Ok(expected), "{name}");
        }
        for (name, word) in [
            ("C3D5", "pyramids"),
            ("SAX1", "axisymmetric"),
            ("C3D64", "second order"),
            ("COH3D8", "crack"),
            ("COH2D4", "crack"),
            ("U1", "CPS"),
        ] {
            assert!(ElementType::named(name).unwrap_err().to_string().contains(word), "{name}");
        }
    }
}
