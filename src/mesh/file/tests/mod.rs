//! Reads small files of our own, and checks them against their geometry.

mod abaqus;
mod faults;
mod gmsh;
mod lattice;
mod properties;
mod solid_faults;
mod solids;
mod stl;

use super::{MeshError, MeshFile, parse, source::Disk};
use crate::mesh::{Mesh, Point, geometry};
use std::path::Path;

const GMSH_PLATES: [&str; 5] = [
    "plate_41.msh",
    "plate_41_binary_parametric.msh",
    "plate_41_partitioned.msh",
    "plate_22_binary.msh",
    "plate_22_partitioned_parametric.msh",
];

/// Those of Gmsh come first.
const BLOCKS: [&str; 6] = [
    "block_41_linear.msh",
    "block_41_binary_27.msh",
    "block_22.msh",
    "block_22_binary.msh",
    "block.inp",
    "block_27.inp",
];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/meshes").join(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

fn parsed(content: impl AsRef<[u8]>) -> Result<MeshFile, MeshError> {
    parse(Path::new("mesh"), content.as_ref().to_vec(), &Disk)
}

#[track_caller]
fn accepted(content: impl AsRef<[u8]>) -> MeshFile {
    let file = parsed(content).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(file.unjoined, None);
    file
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, words: &str) {
    let error = parsed(content).map_or_else(Some, |file| file.unjoined).expect("it was accepted").to_string();
    assert!(error.contains(words), "expected {words:?} in: {error}");
}

#[track_caller]
fn assert_warns(file: &MeshFile, words: &str) {
    assert_eq!(file.notes.iter().filter(|note| note.contains(words)).count(), 1, "{:?}", file.notes);
}

/// A Gmsh 2.2 file. Nodes count from 1; each element is its type, its physical group and its nodes.
fn msh(nodes: &[Point], elements: &[impl AsRef<[usize]>]) -> String {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.len());
    text.extend(nodes.iter().zip(1..).map(|([x, y], number)| format!("{number} {x} {y} 0\n")));
    text += &format!("$EndNodes\n$Elements\n{}\n", elements.len());
    for (element, number) in elements.iter().zip(1..) {
        let words: Vec<_> = element.as_ref().iter().map(usize::to_string).collect();
        text += &format!("{number} {} 1 {}\n", words[0], words[1..].join(" "));
    }
    text + "$EndElements\n"
}

/// Rounded and sorted, so that sets of points can be compared.
fn points(mesh: &Mesh, nodes: impl IntoIterator<Item = u32>) -> Vec<Point> {
    let rounded = |node: u32| mesh.point(node).map(|value| (value * 1e6).round() / 1e6 + 0.0);
    let mut points: Vec<_> = nodes.into_iter().map(rounded).collect();
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    points.dedup();
    points
}

fn group_nodes(mesh: &Mesh, name: &str) -> Vec<Point> {
    points(mesh, mesh.groups[name].nodes.iter().copied())
}

fn group_edges(mesh: &Mesh, name: &str) -> Vec<Point> {
    points(mesh, mesh.groups[name].edges.as_flattened().iter().copied())
}

fn group_area(mesh: &Mesh, name: &str) -> f64 {
    mesh.groups[name].cells.iter().map(|&cell| mesh.cell_area(cell)).sum()
}

/// `count` points evenly from one to another.
fn row(from: Point, to: Point, count: usize) -> Vec<Point> {
    (0..count).map(|index| geometry::lerp(from, to, index as f64 / (count - 1) as f64)).collect()
}

/// The plate of `plate.geo`. Its half disc is four triangles, each with a parabola of ⅔ chord × rise on it.
#[track_caller]
fn assert_is_plate(file: &MeshFile, base: &str) {
    let half_angle = std::f64::consts::PI / 8.0;
    let sector = half_angle.sin() * (half_angle.cos() + 4.0 / 3.0 * (1.0 - half_angle.cos()));
    let mesh = &file.mesh;
    assert_eq!((file.saved_cells, file.triangles, file.parts), (8, 4, 1));
    for area in [mesh.measure(), group_area(mesh, "all")] {
        assert!((area - 8.0 - 4.0 * sector).abs() < 1e-9, "{area}");
    }
    assert!((group_area(mesh, "Süd") - 8.0).abs() < 1e-9);
    assert_eq!(group_edges(mesh, base), row([0.0, 0.0], [4.0, 0.0], 9));
    assert_eq!(group_nodes(mesh, "corner"), [[0.0, 2.0]]);
    let arc = group_edges(mesh, "arc");
    assert!(
        arc.len() == 17
            && arc.iter().all(|&point| (geometry::distance(point, [4.0, 1.0]) - 1.0).abs() < 1e-3)
    );
    assert_eq!(
        mesh.groups.keys().filter(|name| !name.starts_with("Line") && !name.starts_with("Surface")).count(),
        5
    );
    assert!(file.notes.is_empty(), "{:?}", file.notes);
}
