//! What rank 0 asks of the workers, and what they answer.

use super::link::Link;
use super::split::Part;
use crate::element::Elasticity;
use crate::element::quad8::Stiffness;
use crate::kernels::Bulk;
use crate::linear::{Correction, Frame, Unknowns};
use crate::mesh::Mesh;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Names a matrix or a factor on all ranks.
pub type Id = u64;

#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    /// The worker gets its part, orders it, and answers with the operations of a factorization.
    /// Without `threads` it takes its share of its own node.
    Order {
        matrix: Id,
        gpu: Option<GpuOrder>,
        threads: Option<usize>,
    },
    /// The worker gets its corrections, eliminates the inside of its part, and answers with the diagonal of what
    /// is left. If rank 0 then says that all succeeded, they factor the interface together.
    Factor {
        matrix: Id,
        factor: Id,
        definite: bool,
    },
    /// The worker gets its forces and its wanted blocks, and answers with its [`Condition`] and the forces left
    /// on its interface.
    Forward {
        factor: Id,
        width: usize,
        whole: bool,
    },
    SolveInterface {
        factor: Id,
        width: usize,
    },
    /// The worker gets the solution on its interface, and answers with that on the wanted blocks of `Forward`.
    Backward {
        factor: Id,
    },
    Free(Id),
    Finish,
}

/// How rank 0 came by its GPU, so that the workers look for theirs alike.
#[derive(Debug, Serialize, Deserialize)]
pub struct GpuOrder {
    /// Under `auto`, a worker without one uses its CPU.
    pub is_optional: bool,
    pub named: Vec<String>,
    /// Of the whole mesh.
    pub cells: usize,
}

/// How a worker fares.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Condition {
    pub peak_memory: u64,
    /// A request to stop that it got since it last told, or zero.
    pub signal: u64,
}

#[derive(Serialize, Deserialize)]
struct Description {
    /// λ and G.
    materials: Vec<[f64; 2]>,
    thickness: f64,
    rigid_places: usize,
    frames: Vec<Frame>,
}

impl Link {
    pub fn send_part(&self, rank: usize, Part { bulk, unknowns, interface, interface_places }: &Part) {
        let description = Description {
            materials: bulk.materials.iter().map(|material| [material.lame, material.shear]).collect(),
            thickness: bulk.thickness,
            rigid_places: unknowns.blocks - unknowns.nodes(),
            frames: unknowns.frames.clone(),
        };
        self.tell(rank, &description);
        self.send(rank, &bulk.mesh.nodes);
        self.send(rank, &bulk.mesh.cells);
        for numbers in [&bulk.cell_materials, interface, interface_places] {
            self.send(rank, numbers);
        }
    }

    pub fn receive_part(&self) -> Part {
        let Description { materials, thickness, rigid_places, frames } = self.hear(0);
        let mesh = Mesh { nodes: self.receive(0), cells: self.receive(0), ..Mesh::default() };
        let [cell_materials, interface, interface_places] = [(); 3].map(|()| self.receive(0));
        let materials = materials.into_iter().map(|[lame, shear]| Elasticity { lame, shear }).collect();
        let unknowns = Unknowns::new(mesh.nodes.len(), rigid_places, frames);
        let bulk = Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness };
        Part { bulk, unknowns, interface, interface_places }
    }

    pub fn send_corrections(&self, rank: usize, corrections: &[Correction]) {
        let (cells, changes): (Vec<u32>, Vec<Stiffness>) = corrections.iter().copied().unzip();
        self.send(rank, &cells);
        self.send(rank, changes.as_flattened());
    }

    pub fn receive_corrections(&self) -> Vec<Correction> {
        let (cells, blocks) = (self.receive::<u32>(0), self.receive::<[f64; 4]>(0));
        cells.into_iter().zip(blocks.as_chunks().0.iter().copied()).collect()
    }
}
