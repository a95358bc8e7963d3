//! `cicatrix mesh`: describes a mesh file.

use super::Failure;
use crate::mesh::{self, Group, Mesh, MeshFile, Point, geometry};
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
    triangles: usize,
    quadrilaterals: usize,
    turned_cells: usize,
    unused_nodes: usize,
    parts: usize,
    area: f64,
    bounds: [Point; 2],
    elements: usize,
    nodes: usize,
    element_size: [f64; 2],
    groups: Vec<GroupDescription<'a>>,
    usable: bool,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct GroupDescription<'a> {
    name: &'a str,
    nodes: usize,
    edges: usize,
    elements: usize,
    bounds: [Point; 2],
}

impl<'a> Description<'a> {
    fn new(file: &'a MeshFile) -> Self {
        let mesh = &file.mesh;
        let sizes = (0..mesh.cells.len() as u32).map(|cell| mesh.cell_size(cell));
        let refusal = file.unjoined.iter().map(|error| format!("a job will refuse this mesh: {error}"));
        Self {
            format_version: 1,
            file_format: &file.format,
            cells: file.saved_cells,
            triangles: file.triangles,
            quadrilaterals: file.saved_cells - file.triangles,
            turned_cells: file.turned_cells,
            unused_nodes: file.unused_nodes,
            parts: file.parts,
            area: mesh.measure(),
            bounds: geometry::bounds(mesh.points()),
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
        let nodes = group.nodes.iter().chain(group.edges.as_flattened()).chain(of_cells);
        let bounds = geometry::bounds(nodes.map(|&node| mesh.point(node)));
        Self { name, nodes: group.nodes.len(), edges: group.edges.len(), elements: group.cells.len(), bounds }
    }
}

/// The counts that are not zero, as "1 node, 2 edges".
fn counted(counts: &[(usize, &str)]) -> String {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    let words =
        present.map(|&(count, thing)| format!("{count} {thing}{}", if count == 1 { "" } else { "s" }));
    words.collect::<Vec<_>>().join(", ")
}

fn extent([low, high]: [Point; 2]) -> String {
    // A rotation leaves 1e-16 where zero is meant.
    let noise = 1e-12 * geometry::length(low).max(geometry::length(high));
    let tidy = |value: f64| if value.abs() <= noise { 0.0 } else { value as f32 };
    let range = |axis: usize| match (tidy(low[axis]), tidy(high[axis])) {
        (low, high) if low == high => format!("= {low}"),
        (low, high) => format!("{low} to {high}"),
    };
    format!("x {}, y {}", range(0), range(1))
}

impl fmt::Display for Description<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "format     {}", self.file_format)?;
        writeln!(
            out,
            "cells      {}",
            counted(&[(self.quadrilaterals, "quadrilateral"), (self.triangles, "triangle")])
        )?;
        if self.turned_cells > 0 {
            writeln!(out, "turned     {}", counted(&[(self.turned_cells, "clockwise cell")]))?;
        }
        if self.unused_nodes > 0 {
            writeln!(out, "dropped    {}", counted(&[(self.unused_nodes, "unused node")]))?;
        }
        writeln!(out, "extent     {}, in the file's unit", extent(self.bounds))?;
        writeln!(out, "area       {}", self.area as f32)?;
        let [least, most] = self.element_size.map(|size| size as f32);
        let solved = counted(&[(self.elements, "8-node element"), (self.nodes, "node")]);
        writeln!(out, "solved as  {solved}; element size {least} to {most}")?;
        if self.groups.is_empty() {
            return writeln!(out, "groups     none: a job gives its places by coordinates");
        }
        writeln!(out, "groups")?;
        let row = |group: &GroupDescription| {
            let holds = counted(&[(group.nodes, "node"), (group.edges, "edge"), (group.elements, "element")]);
            [group.name.replace(char::is_control, "?"), holds, extent(group.bounds)]
        };
        let rows: Vec<_> = self.groups.iter().map(row).collect();
        let [names, counts] = [0, 1]
            .map(|column| rows.iter().map(|row| row[column].chars().count().min(40)).max().unwrap_or(0));
        rows.iter()
            .try_for_each(|[name, holds, extent]| writeln!(out, "  {name:names$}  {holds:counts$}  {extent}"))
    }
}
