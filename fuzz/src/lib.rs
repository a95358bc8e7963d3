//! What the fuzz targets check. The parsers are included by path, so that the solver and its libraries need
//! not be built with instrumentation.

// Only the parsers of the included folders are called.
#![allow(dead_code, unused_imports)]

#[path = "../../src/mesh/mod.rs"]
mod mesh;
#[path = "../../src/job/units/mod.rs"]
mod units;

use mesh::file::{Includes, MeshError};
use mesh::{Face, Mesh, Topology};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A larger mesh is not split or extruded, which would take most of the time.
const SMALL: usize = 64;

/// Files in memory. A name picks one by its length, so that no input reaches the disk.
struct Files<'a>(Vec<&'a [u8]>);

impl Includes for Files<'_> {
    fn find(&self, name: &str, _: &[PathBuf]) -> Result<PathBuf, MeshError> {
        Ok((name.len() % self.0.len()).to_string().into())
    }

    fn load(&self, path: &Path) -> Result<Vec<u8>, MeshError> {
        Ok(self.0[path.to_string_lossy().parse::<usize>().unwrap()].to_vec())
    }
}

/// The first file, which may include the others, gives an error or a sound mesh.
pub fn read_mesh(files: Vec<&[u8]>) {
    match mesh::file::parse(Path::new("0"), files[0].to_vec(), &Files(files)) {
        Ok(file) => {
            assert_sound(&file.mesh);
            let is_small = file.mesh.cells.len() <= SMALL;
            if is_small || !file.mesh.is_solid() {
                assert_sound(&file.mesh.split());
            }
            if is_small && !file.mesh.is_solid() {
                assert_sound(&file.mesh.extrude(1.0, 2).mesh);
            }
        }
        Err(error) => assert_has_cure(&error),
    }
}

/// Any bytes give an error or finite triangles.
pub fn read_stl(bytes: &[u8]) {
    match mesh::file::parse_stl(bytes) {
        Ok(triangles) => {
            assert!(!triangles.is_empty() && triangles.iter().flatten().flatten().all(|it| it.is_finite()))
        }
        Err(error) => assert_has_cure(&error),
    }
}

fn assert_has_cure(error: &MeshError) {
    assert!(error.to_string().contains("\n  = "), "no cure in: {error}");
}

fn assert_sound(mesh: &Mesh) {
    let mut used = vec![false; mesh.nodes.len()];
    mesh.cells.all_nodes().iter().for_each(|&node| used[node as usize] = true);
    assert!(!mesh.cells.is_empty() && !used.contains(&false) && mesh.measure().is_finite());
    let topology = Topology::new(mesh);
    let sides = |cell: u32| mesh.cells.shape(cell).faces().len() as u8;
    for face in
        (0..mesh.cells.len() as u32).flat_map(|cell| (0..sides(cell)).map(move |side| Face { cell, side }))
    {
        let Some(twin) = topology.across(face) else { continue };
        // Neighbours see the same nodes, the other way round.
        let reversed = steps(mesh, twin).map(|[start, middle, end]| [end, middle, start]);
        assert_eq!(BTreeSet::from_iter(steps(mesh, face)), reversed.collect());
    }
    for group in mesh.groups.values() {
        assert!(group.nodes.iter().chain(group.edges.as_flattened()).all(|&node| used[node as usize]));
        assert!(group.faces.iter().all(|face| face.side < sides(face.cell)));
        assert!(group.cells.iter().all(|&cell| (cell as usize) < mesh.cells.len()));
    }
}

/// The start, middle and end of each edge of a face.
fn steps(mesh: &Mesh, face: Face) -> impl Iterator<Item = [u32; 3]> {
    let (shape, nodes) = (mesh.face_shape(face), Vec::from_iter(mesh.face_nodes(face)));
    (shape.corners()..)
        .zip(shape.edges())
        .map(move |(middle, &[start, end])| [start, middle, end].map(|it| nodes[it]))
}

/// Any text gives a message or a finite value.
pub fn read_quantity(text: &str) {
    for dimension in units::Dimension::ALL {
        match units::parse(text, dimension) {
            Ok(value) => assert!(value.is_finite()),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
}
