//! `cicatrix mesh`: describes a mesh file.

use super::Failure;
use crate::mesh::{self, Group, Mesh, MeshFile, Shape, Vector, geometry};
use serde::Serialize;
use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;

/// Describe a Gmsh or Abaqus mesh file and its named groups.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cicatrix mesh dam.msh")]
pub struct Arguments {
    /// A Gmsh .msh or Abaqus .inp file.
    file: PathBuf,
    /// Print JSON instead of text.
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: Arguments) -> Result<(), Failure> {
    let file = mesh::inspect(&arguments.file).map_err(|error| Failure::Input(error.to_string()))?;
    let description = Description::new(&file);
    for warning in &description.warnings {
        eprintln!("warning: {warning}");
    }
    let mut out = io::stdout().lock();
    let written = if arguments.json {
        serde_json::to_writer_pretty(&mut out, &description)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    } else {
        write!(out, "{description}")
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot write the description: {error}")))
        }
        _ => Ok(()),
    }
}

/// Lengths are in the file's unit.
#[derive(Serialize)]
struct Description<'a> {
    format_version: u32,
    file_format: &'a str,
    cells: usize,
    #[serde(flatten)]
    shapes: Shapes,
    turned_cells: usize,
    unused_nodes: usize,
    parts: usize,
    #[serde(flatten)]
    measure: Measure,
    bounds: Bounds,
    elements: usize,
    nodes: usize,
    element_size: [f64; 2],
    groups: Vec<GroupDescription<'a>>,
    usable: bool,
    warnings: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Shapes {
    Section { triangles: usize, quadrilaterals: usize },
    Solid { tetrahedra: usize, wedges: usize, bricks: usize },
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Measure {
    Area(f64),
    Volume(f64),
}

/// The lowest and the highest corner, with a coordinate for each dimension of the mesh.
type Bounds = [Vec<f64>; 2];

fn bounds(mesh: &Mesh, places: impl IntoIterator<Item = Vector>) -> Bounds {
    geometry::bounds(places).map(|corner| corner[..mesh.dimension()].to_vec())
}

#[derive(Serialize)]
struct GroupDescription<'a> {
    name: &'a str,
    nodes: usize,
    edges: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    faces: Option<usize>,
    elements: usize,
    bounds: Bounds,
}

impl<'a> Description<'a> {
    fn new(file: &'a MeshFile) -> Self {
        let mesh = &file.mesh;
        let sizes = (0..mesh.cells.len() as u32).map(|cell| mesh.cell_size(cell));
        let refusal = file.unjoined.iter().map(|error| format!("a job will refuse this mesh: {error}"));
        let count =
            |shape| (0..mesh.cells.len() as u32).filter(|&cell| mesh.cells.shape(cell) == shape).count();
        let (shapes, measure) = if mesh.is_solid() {
            let [tetrahedra, wedges, bricks] = [Shape::Tetrahedron, Shape::Wedge, Shape::Brick].map(count);
            (Shapes::Solid { tetrahedra, wedges, bricks }, Measure::Volume(mesh.measure()))
        } else {
            let (triangles, quadrilaterals) = (file.triangles, file.saved_cells - file.triangles);
            (Shapes::Section { triangles, quadrilaterals }, Measure::Area(mesh.measure()))
        };
        Self {
            format_version: 1,
            file_format: &file.format,
            cells: file.saved_cells,
            shapes,
            turned_cells: file.turned_cells,
            unused_nodes: file.unused_nodes,
            parts: file.parts,
            measure,
            bounds: bounds(mesh, mesh.nodes.iter().copied()),
            elements: mesh.cells.len(),
            nodes: mesh.nodes.len(),
            element_size: sizes
                .fold([f64::MAX, 0.0], |[least, most], size| [size.min(least), size.max(most)]),
            groups: mesh
                .groups
                .iter()
                .map(|(name, group)| GroupDescription::new(mesh, name, group))
                .collect(),
            usable: file.unjoined.is_none(),
            warnings: file.notes.iter().cloned().chain(refusal).collect(),
        }
    }
}

impl<'a> GroupDescription<'a> {
    fn new(mesh: &Mesh, name: &'a str, group: &Group) -> Self {
        let of_cells = group.cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]);
        let of_faces = group.faces.iter().flat_map(|&face| mesh.face_nodes(face));
        let nodes =
            group.nodes.iter().chain(group.edges.as_flattened()).chain(of_cells).copied().chain(of_faces);
        Self {
            name,
            nodes: group.nodes.len(),
            edges: group.edges.len(),
            faces: mesh.is_solid().then_some(group.faces.len()),
            elements: group.cells.len(),
            bounds: bounds(mesh, nodes.map(|node| mesh.nodes[node as usize])),
        }
    }
}

/// The counts that are not zero, as "1 node, 2 edges".
fn counted(counts: &[(usize, &str)]) -> String {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    let words = present.map(|&(count, thing)| match (count, thing) {
        (1, _) => format!("1 {thing}"),
        (_, "tetrahedron") => format!("{count} tetrahedra"),
        _ => format!("{count} {thing}s"),
    });
    words.collect::<Vec<_>>().join(", ")
}

fn extent([low, high]: &Bounds) -> String {
    // A rotation leaves 1e-16 where zero is meant.
    let length = |corner: &[f64]| corner.iter().map(|part| part * part).sum::<f64>().sqrt();
    let noise = 1e-12 * length(low).max(length(high));
    let tidy = |value: f64| if value.abs() <= noise { 0.0 } else { value as f32 };
    let range = |axis: usize| match (tidy(low[axis]), tidy(high[axis])) {
        (low, high) if low == high => format!("= {low}"),
        (low, high) => format!("{low} to {high}"),
    };
    Vec::from_iter((0..low.len()).map(|axis| format!("{} {}", geometry::AXIS_NAMES[axis], range(axis))))
        .join(", ")
}

impl fmt::Display for Description<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "format     {}", self.file_format)?;
        let (cells, turned, element) = match self.shapes {
            Shapes::Section { triangles, quadrilaterals } => (
                counted(&[(quadrilaterals, "quadrilateral"), (triangles, "triangle")]),
                "clockwise cell",
                "8-node element",
            ),
            Shapes::Solid { tetrahedra, wedges, bricks } => (
                counted(&[(bricks, "brick"), (wedges, "wedge"), (tetrahedra, "tetrahedron")]),
                "mirrored cell",
                "quadratic element",
            ),
        };
        writeln!(out, "cells      {cells}")?;
        if self.turned_cells > 0 {
            writeln!(out, "turned     {}", counted(&[(self.turned_cells, turned)]))?;
        }
        if self.unused_nodes > 0 {
            writeln!(out, "dropped    {}", counted(&[(self.unused_nodes, "unused node")]))?;
        }
        writeln!(out, "extent     {}, in the file's unit", extent(&self.bounds))?;
        match self.measure {
            Measure::Area(area) => writeln!(out, "area       {}", area as f32)?,
            Measure::Volume(volume) => writeln!(out, "volume     {}", volume as f32)?,
        }
        let [least, most] = self.element_size.map(|size| size as f32);
        let solved = counted(&[(self.elements, element), (self.nodes, "node")]);
        writeln!(out, "solved as  {solved}; element size {least} to {most}")?;
        if self.groups.is_empty() {
            return writeln!(out, "groups     none: a job gives its places by coordinates");
        }
        writeln!(out, "groups")?;
        let row = |group: &GroupDescription| {
            let holds = counted(&[
                (group.nodes, "node"),
                (group.edges, "edge"),
                (group.faces.unwrap_or(0), "face"),
                (group.elements, "element"),
            ]);
            [group.name.replace(char::is_control, "?"), holds, extent(&group.bounds)]
        };
        let rows: Vec<_> = self.groups.iter().map(row).collect();
        let [names, counts] = [0, 1]
            .map(|column| rows.iter().map(|row| row[column].chars().count().min(40)).max().unwrap_or(0));
        rows.iter()
            .try_for_each(|[name, holds, extent]| writeln!(out, "  {name:names$}  {holds:counts$}  {extent}"))
    }
}
