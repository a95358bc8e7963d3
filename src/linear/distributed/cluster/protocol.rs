//! What rank 0 asks of the workers, and what they answer.

use super::link::Link;
use super::split::Part;
use crate::element::Elasticity;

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
    block_size: usize,
    rigid_places: usize,
    frames: Vec<Frame>,
}

impl Link {
    pub fn send_part(&self, rank: usize, Part { bulk, unknowns, interface, interface_places }: &Part) {
        let description = Description {
            materials: bulk.materials.iter().map(|material| [material.lame, material.shear]).collect(),
            thickness: bulk.thickness,
            block_size: unknowns.size,
            rigid_places: unknowns.blocks - unknowns.nodes(),
            frames: unknowns.frames.clone(),
        };
        self.tell(rank, &description);
        self.send(rank, &bulk.mesh.nodes);
        self.send(rank, bulk.mesh.cells.all_nodes());
        self.send(rank, &Vec::from_iter(bulk.mesh.cells.iter().map(|nodes| nodes.len() as u32)));
        for numbers in [&bulk.cell_materials, interface, interface_places] {
            self.send(rank, numbers);
        }
    }

    pub fn receive_part(&self) -> Part {
        let Description { materials, thickness, block_size, rigid_places, frames } = self.hear(0);
        let (mut mesh, mut members) =
            (Mesh { nodes: self.receive(0), ..Mesh::default() }, self.receive(0).into_iter());
        self.receive::<u32>(0)
            .into_iter()
            .for_each(|count| mesh.cells.push(members.by_ref().take(count as usize)));
        let [cell_materials, interface, interface_places] = [(); 3].map(|()| self.receive(0));
        let materials = materials.into_iter().map(|[lame, shear]| Elasticity { lame, shear }).collect();
        let unknowns = Unknowns::new(block_size, mesh.nodes.len(), rigid_places, frames);
        let bulk = Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness };
        Part { bulk, unknowns, interface, interface_places }
    }

    pub fn send_corrections(&self, rank: usize, corrections: &[Correction]) {
        self.send(
            rank,
            &Vec::from_iter(corrections.iter().map(|(cell, change)| [*cell, change.len() as u32])),
        );
        self.send(rank, &Vec::from_iter(corrections.iter().flat_map(|(_, change)| change).copied()));
    }

    pub fn receive_corrections(&self) -> Vec<Correction> {
        let (cells, mut values) = (self.receive::<[u32; 2]>(0), self.receive::<f64>(0).into_iter());
        cells
            .into_iter()
            .map(|[cell, count]| (cell, values.by_ref().take(count as usize).collect()))
            .collect()
    }
}
