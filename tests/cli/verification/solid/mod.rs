//! Solids, on meshes that the tests write.

mod agreement;
mod beam;
mod elastic;
mod examples;
mod joints;
mod lattice;

use super::{Case, Run};
use lattice::{Lattice, Vector};

impl Case {
    /// Replaces the job's mesh by a solid one in millimetres, with z up.
    fn on_solid(mut self, lattice: &Lattice) -> Self {
        self.mesh = Some(lattice.deck() + "*END\n");
        self.set(r#"mesh={ file = "grid.msh", unit = "mm", up = "z" }"#)
    }
}

impl Run {
    /// The place and the displacement of each node after the first step, in metres.
    fn displacements(&self) -> Vec<(Vector, Vector)> {
        let [places, moved] = [("mesh.h5", "nodes"), ("steps/step_000001.h5", "body/displacement")]
            .map(|(file, name)| self.dataset(file, name).as_chunks().0.to_vec());
        places.into_iter().zip(moved).collect()
    }
}

fn length([x, y, z]: Vector) -> f64 {
    x.hypot(y).hypot(z)
}

fn distance(a: Vector, b: Vector) -> f64 {
    length([0, 1, 2].map(|axis| a[axis] - b[axis]))
}
