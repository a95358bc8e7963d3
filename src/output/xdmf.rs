//! The two files that ParaView opens: indexes of the snapshots, for the body and for the cracks.
//!
//! They hold no text of the user's, so nothing in them needs escaping.

use super::files::{GrowingFile, OutputError};
use super::layout::{BODY_INDEX, CRACK_INDEX, MESH, SNAPSHOTS};
use super::snapshot::{CRACK_FIELDS, FACE_FIELDS, STRESS_FIELDS};
use crate::mesh::Mesh;
use std::path::Path;

const ENDING: &str = "</Grid>\n</Domain>\n</Xdmf>\n";
const REAL: &str = r#"NumberType="Float" Precision="8""#;
const INDEX: &str = r#"NumberType="UInt" Precision="4""#;

pub struct Indexes {
    body: GrowingFile,
    cracks: GrowingFile,
}

impl Indexes {
    /// Starts with the snapshots that exist already, each given as its step and its number of crack pieces.
    pub fn create(folder: &Path, mesh: &Mesh, snapshots: &[(usize, usize)]) -> Result<Self, OutputError> {
        let (mut body, mut cracks) = (opening("body"), opening("cracks"));
        for &(step, pieces) in snapshots {
            body += &body_grid(mesh, step);
            cracks += &crack_grid(mesh, step, pieces);
        }
        Ok(Self {
            body: GrowingFile::create(folder.join(BODY_INDEX), body.as_bytes(), ENDING)?,
            cracks: GrowingFile::create(folder.join(CRACK_INDEX), cracks.as_bytes(), ENDING)?,
        })
    }

    pub fn add(&mut self, mesh: &Mesh, step: usize, pieces: usize) -> Result<(), OutputError> {
        self.body.append(body_grid(mesh, step).as_bytes())?;
        self.cracks.append(crack_grid(mesh, step, pieces).as_bytes())
    }
}

fn opening(name: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n\
         <Grid Name=\"{name}\" GridType=\"Collection\" CollectionType=\"Temporal\">\n"
    )
}

fn body_grid(mesh: &Mesh, step: usize) -> String {
    let (nodes, cells) = (mesh.nodes.len(), mesh.cells.len());
    let fixed = |name, kind, shape: &[usize]| item("HDF", kind, shape, &format!("{MESH}:/{name}"));
    let field =
        |name, shape: &[usize]| item("HDF", REAL, shape, &format!("{}:/body/{name}", SNAPSHOTS.name(step)));
    let names = STRESS_FIELDS.map(|field| field.name).into_iter().chain(CRACK_FIELDS.map(|field| field.name));
    let mut on_cells: Vec<_> = names.map(|name| (name, field(name, &[cells]))).collect();
    on_cells.push(("material", fixed("material", INDEX, &[cells])));
    Grid {
        name: "body",
        shape: format!(r#"TopologyType="Quadrilateral_8" NumberOfElements="{cells}""#),
        cells: fixed("cells", INDEX, &[cells, 8]),
        points: fixed("nodes", REAL, &[nodes, 2]),
        displacement: field("displacement", &[nodes, 3]),
        on_cells,
    }
    .at(step)
}

/// ParaView cannot read an empty grid, so until a crack opens there is one line of no length on a node.
fn crack_grid(mesh: &Mesh, step: usize, pieces: usize) -> String {
    let lines = pieces.max(1);
    let data = |name, kind, shape: &[usize], stand_in: &str| match pieces {
        0 => item("XML", kind, shape, stand_in),
        _ => item("HDF", kind, shape, &format!("{}:/cracks/{name}", SNAPSHOTS.name(step))),
    };
    let fields = CRACK_FIELDS.iter().chain(&FACE_FIELDS);
    let mut on_cells: Vec<_> =
        fields.map(|field| (field.name, data(field.name, REAL, &[lines], "0"))).collect();
    on_cells.push(("crack", data("crack", INDEX, &[lines], "0")));
    let [x, y] = mesh.nodes[0];
    Grid {
        name: "cracks",
        shape: format!(r#"TopologyType="Polyline" NodesPerElement="2" NumberOfElements="{lines}""#),
        cells: data("lines", INDEX, &[lines, 2], "0 1"),
        points: data("points", REAL, &[2 * lines, 2], &format!("{x:?} {y:?} {x:?} {y:?}")),
        displacement: data("displacement", REAL, &[2 * lines, 3], "0 0 0 0 0 0"),
        on_cells,
    }
    .at(step)
}

fn item(format: &str, kind: &str, shape: &[usize], content: &str) -> String {
    let shape = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
    format!(r#"<DataItem Format="{format}" {kind} Dimensions="{shape}">{content}</DataItem>"#)
}

/// The data items of one step.
struct Grid {
    name: &'static str,
    /// The attributes of the topology.
    shape: String,
    cells: String,
    points: String,
    displacement: String,
    on_cells: Vec<(&'static str, String)>,
}

impl Grid {
    /// The time is the step's number, since steps may take no time.
    fn at(self, step: usize) -> String {
        let Self { name, shape, cells, points, displacement, on_cells } = self;
        let attribute = |name: &str, kind: &str, centre: &str, item: &str| {
            format!(
                "  <Attribute Name=\"{name}\" AttributeType=\"{kind}\" Center=\"{centre}\">{item}</Attribute>\n"
            )
        };
        let mut text = format!(
            "<Grid Name=\"{name}\" GridType=\"Uniform\">\n  <Time Value=\"{step}\"/>\n  \
             <Topology {shape}>{cells}</Topology>\n  <Geometry GeometryType=\"XY\">{points}</Geometry>\n"
        );
        text += &attribute("displacement", "Vector", "Node", &displacement);
        text.extend(on_cells.iter().map(|(name, item)| attribute(name, "Scalar", "Cell", item)));
        text + "</Grid>\n"
    }
}
