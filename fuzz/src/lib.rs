//! What the fuzz targets check. The parsers are included by path, so that the solver and its libraries need
//! not be built with instrumentation.

// Only the parsers of the included folders are called.
#![allow(dead_code, unused_imports)]

#[path = "../../src/mesh/mod.rs"]
mod mesh;
#[path = "../../src/job/units/mod.rs"]
mod units;

use mesh::file::{Includes, MeshError};
use mesh::{Mesh, Topology};
use std::path::{Path, PathBuf};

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
            assert_sound(&file.mesh.split());
        }
        Err(error) => assert!(error.to_string().contains("\n  = "), "no cure in: {error}"),
    }
}

fn assert_sound(mesh: &Mesh) {
    let mut used = vec![false; mesh.nodes.len()];
    mesh.cells.as_flattened().iter().for_each(|&node| used[node as usize] = true);
    assert!(!mesh.cells.is_empty() && !used.contains(&false) && mesh.area().is_finite());
    let topology = Topology::new(mesh);
    for edge in (0..mesh.cells.len() as u32).flat_map(|cell| (0..4).map(move |side| mesh::Edge { cell, side })) {
        let [start, middle, end] = mesh.edge_nodes(edge);
        assert!(topology.across(edge).is_none_or(|twin| mesh.edge_nodes(twin) == [end, middle, start]));
    }
    for group in mesh.groups.values() {
        assert!(group.nodes.iter().chain(group.edges.as_flattened()).all(|&node| used[node as usize]));
        assert!(group.cells.iter().all(|&cell| (cell as usize) < mesh.cells.len()));
    }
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
