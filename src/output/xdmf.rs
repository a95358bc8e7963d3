//! The files that ParaView opens: indexes of the snapshots, for the body, the cracks and the cells that have parted.
//!
//! They hold no text of the user's, so nothing in them needs escaping.

use super::files::{GrowingFile, OutputError};
use super::layout::{AXES, BODY_INDEX, CRACK_INDEX, MESH, SHARD_INDEX, SNAPSHOTS};
use super::snapshot::{CRACK_FIELDS, Counts, FACE_FIELDS, SURFACE_FIELDS, has_shards, stress_fields};
use crate::analysis::model::Model;
use std::path::Path;

const ENDING: &str = "</Grid>\n</Domain>\n</Xdmf>\n";
const REAL: &str = r#"NumberType="Float" Precision="8""#;
const INDEX: &str = r#"NumberType="UInt" Precision="4""#;
const FLAG: &str = r#"NumberType="UChar" Precision="1""#;

/// The text of one step in one index.
type Entry = fn(&Model, usize, Counts) -> String;

pub struct Indexes(Vec<(GrowingFile, Entry)>);

impl Indexes {
    /// Starts with the snapshots that exist already, each given with its step.
    pub fn create(folder: &Path, model: &Model, snapshots: &[(usize, Counts)]) -> Result<Self, OutputError> {
        let kinds: [(_, _, Entry); 3] = [
            (BODY_INDEX, "body", body_grid),
            (CRACK_INDEX, "cracks", crack_grid),
            (SHARD_INDEX, "parted", shard_grid),
        ];
        let create = |&(file, name, entry): &(&str, &str, Entry)| {
            let mut text = opening(model, name);
            text.extend(snapshots.iter().map(|&(step, counts)| entry(model, step, counts)));
            Ok((GrowingFile::create(folder.join(file), text.as_bytes(), ENDING)?, entry))
        };
        kinds[..if has_shards(model) { 3 } else { 2 }].iter().map(create).collect::<Result<_, _>>().map(Self)
    }

    pub fn add(&mut self, model: &Model, step: usize, counts: Counts) -> Result<(), OutputError> {
        self.0.iter_mut().try_for_each(|(file, entry)| file.append(entry(model, step, counts).as_bytes()))
    }
}

/// That of a solid tells `view.py` which way is up.
fn opening(model: &Model, name: &str) -> String {
    let up = match model.mesh.is_solid() {
        true => format!("<Information Name=\"up\" Value=\"{}\"/>\n", AXES[model.up]),
        false => String::new(),
    };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n{up}\
         <Grid Name=\"{name}\" GridType=\"Collection\" CollectionType=\"Temporal\">\n"
    )
}

fn cell_fields(model: &Model) -> impl Iterator<Item = &'static str> + use<> {
    stress_fields(model.mesh.is_solid())
        .iter()
        .map(|field| field.name)
        .chain(CRACK_FIELDS.map(|field| field.name))
}

fn body_grid(model: &Model, step: usize, _: Counts) -> String {
    let (nodes, cells) = (model.mesh.nodes.len(), model.mesh.cells.len());
    let fixed = |name, kind, shape: &[usize]| item("HDF", kind, shape, &format!("{MESH}:/{name}"));
    let field =
        |name, shape: &[usize]| item("HDF", REAL, shape, &format!("{}:/body/{name}", SNAPSHOTS.name(step)));
    let mut on_cells: Vec<_> = cell_fields(model).map(|name| (name, field(name, &[cells]))).collect();
    let parted = || item("HDF", FLAG, &[cells], &format!("{}:/body/parted", SNAPSHOTS.name(step)));
    on_cells.extend(has_shards(model).then(|| ("parted", parted())));
    on_cells.push(("material", fixed("material", INDEX, &[cells])));
    let (topology, list) = match model.mesh.is_solid() {
        true => ("Mixed", vec![cells + model.mesh.cells.all_nodes().len()]),
        false => ("Quadrilateral_8", vec![cells, 8]),
    };
    Grid {
        name: "body",
        shape: format!(r#"TopologyType="{topology}" NumberOfElements="{cells}""#),
        cells: fixed("cells", INDEX, &list),
        points: fixed("nodes", REAL, &[nodes, model.mesh.dimension()]),
        displacement: field("displacement", &[nodes, 3]),
        fields: on_cells,
        centre: "Cell",
    }
    .at(model, step)
}

fn crack_grid(model: &Model, step: usize, counts: Counts) -> String {
    let (shape, further) =
        if model.mesh.is_solid() { (TRIANGLE, &SURFACE_FIELDS[..]) } else { (LINE, &[][..]) };
    let reals = CRACK_FIELDS.iter().chain(&FACE_FIELDS).chain(further).map(|field| (field.name, REAL));
    let fields = reals.chain([("crack", INDEX)]);
    loose_grid(model, ("cracks", step), (shape, [counts.pieces, counts.points]), fields)
}

fn shard_grid(model: &Model, step: usize, counts: Counts) -> String {
    let fields = cell_fields(model).map(|name| (name, REAL));
    loose_grid(model, ("parted", step), (TRIANGLE, [counts.shards, 3 * counts.shards]), fields)
}

struct Shape {
    topology: &'static str,
    dataset: &'static str,
    corners: usize,
}

const LINE: Shape = Shape { topology: r#""Polyline" NodesPerElement="2""#, dataset: "lines", corners: 2 };
const TRIANGLE: Shape = Shape { topology: r#""Triangle""#, dataset: "triangles", corners: 3 };

/// Cells with points of their own, from the group `name` of a step's snapshot. In a solid the points have the fields.
///
/// ParaView cannot read an empty grid, so while there are none, one cell of no size stands on a node.
fn loose_grid(
    model: &Model,
    (name, step): (&'static str, usize),
    (Shape { topology, dataset, corners }, counts): (Shape, [usize; 2]),
    fields: impl Iterator<Item = (&'static str, &'static str)>,
) -> String {
    let [cells, points] = if counts[0] == 0 { [1, corners] } else { counts };
    let node = &model.mesh.nodes[0][..model.mesh.dimension()];
    let place = String::from_iter(node.iter().map(|at| format!("{at:?} ")));
    let (centre, values, zeros) =
        if model.mesh.is_solid() { ("Node", points, "0 0 0") } else { ("Cell", cells, "0") };
    let data = |dataset, kind, shape: &[usize], stand_in: &str| match counts[0] {
        0 => item("XML", kind, shape, stand_in.trim_end()),
        _ => item("HDF", kind, shape, &format!("{}:/{name}/{dataset}", SNAPSHOTS.name(step))),
    };
    Grid {
        name,
        shape: format!(r#"TopologyType={topology} NumberOfElements="{cells}""#),
        cells: data(dataset, INDEX, &[cells, corners], &"0 1 2 "[..2 * corners]),
        points: data("points", REAL, &[points, node.len()], &place.repeat(corners)),
        displacement: data("displacement", REAL, &[points, 3], &"0 0 0 ".repeat(corners)),
        fields: fields.map(|(field, kind)| (field, data(field, kind, &[values], zeros))).collect(),
        centre,
    }
    .at(model, step)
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
    fields: Vec<(&'static str, String)>,
    /// Where they are given.
    centre: &'static str,
}

impl Grid {
    /// The time is the step's number, since steps may take no time.
    fn at(self, model: &Model, step: usize) -> String {
        let Self { name, shape, cells, points, displacement, fields, centre } = self;
        let axes = &"XYZ"[..model.mesh.dimension()];
        let attribute = |name: &str, kind: &str, centre: &str, item: &str| {
            format!(
                "  <Attribute Name=\"{name}\" AttributeType=\"{kind}\" Center=\"{centre}\">{item}</Attribute>\n"
            )
        };
        let mut text = format!(
            "<Grid Name=\"{name}\" GridType=\"Uniform\">\n  <Time Value=\"{step}\"/>\n  \
             <Topology {shape}>{cells}</Topology>\n  <Geometry GeometryType=\"{axes}\">{points}</Geometry>\n"
        );
        text += &attribute("displacement", "Vector", "Node", &displacement);
        text.extend(fields.iter().map(|(name, item)| attribute(name, "Scalar", centre, item)));
        text + "</Grid>\n"
    }
}
