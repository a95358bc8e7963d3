//! The body in parts, each with its own numbering, and the way back to the whole.

use crate::kernels::Bulk;
use crate::linear::{Frame, Unknowns};
use crate::mesh::{Mesh, Vector, spell_place};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What one rank needs to assemble its cells.
pub struct Part {
    pub bulk: Bulk,
    pub unknowns: Unknowns,
    /// Its blocks on the interface.
    pub interface: Vec<u32>,
    /// Where each of those is in the whole interface, rising.
    pub interface_places: Vec<u32>,
}

/// The rank that holds a cell or a block, and its number there.
#[derive(Clone, Copy)]
pub struct Home {
    pub rank: u32,
    pub index: u32,
}

const NONE: u32 = u32::MAX;

/// The interface counts as one more rank, after the last.
pub struct Split {
    /// Unknowns in a block.
    pub size: usize,
    pub cells: Vec<Home>,
    pub blocks: Vec<Home>,
    /// For each rank, its [`Part::interface_places`].
    pub borders: Vec<Vec<u32>>,
    /// The interface in runs of unknowns that the same ranks share: where each begins, and where the last ends.
    pub runs: Vec<u32>,
    /// A point at each block of the interface.
    pub points: Vec<Vector>,
}

impl Split {
    /// `owners` has the rank of each cell. `deliver` gets each rank's part as it is made, rank 0's last.
    pub fn new(
        bulk: &Bulk,
        unknowns: &Unknowns,
        owners: &[u32],
        ranks: usize,
        mut deliver: impl FnMut(usize, Part),
    ) -> Self {
        let mut cells_of = vec![Vec::new(); ranks];
        let settle = |(cell, &rank): (u32, &u32)| {
            cells_of[rank as usize].push(cell);
            Home { rank, index: cells_of[rank as usize].len() as u32 - 1 }
        };
        let mut split = Self {
            size: unknowns.size,
            cells: (0..).zip(owners).map(settle).collect(),
            blocks: vec![Home { rank: NONE, index: NONE }; unknowns.blocks],
            borders: vec![Vec::new(); ranks],
            runs: Vec::new(),
            points: Vec::new(),
        };
        split.find_interface(&bulk.mesh, unknowns, &cells_of);
        let mut numbers = vec![NONE; unknowns.blocks];
        for rank in (0..ranks).rev() {
            let part = split.extract(bulk, unknowns, &cells_of[rank], &mut numbers);
            split.borders[rank] = part.interface_places.clone();
            deliver(rank, part);
        }
        split
    }

    /// Of a block of the interface, for a message.
    pub fn place(&self, block: usize) -> String {
        spell_place(&self.points[block][..self.size])
    }

    pub fn interface_rank(&self) -> usize {
        self.borders.len()
    }

    /// The blocks that several ranks touch, and those of rigid places.
    fn find_interface(&mut self, mesh: &Mesh, unknowns: &Unknowns, cells_of: &[Vec<u32>]) {
        let mut shared: BTreeMap<u32, (Vec<u32>, Vector)> = BTreeMap::new();
        for (rank, cells) in (0..).zip(cells_of) {
            for &cell in cells {
                unknowns.visit_blocks(&mesh.cells[cell as usize], |block| {
                    let before = std::mem::replace(&mut self.blocks[block as usize].rank, rank);
                    let node = mesh.nodes.get(block as usize);
                    if before != rank && (before != NONE || node.is_none()) {
                        let first = || {
                            (
                                Vec::from_iter((before != NONE).then_some(before)),
                                node.copied().unwrap_or(mesh.middle(cell)),
                            )
                        };
                        shared.entry(block).or_insert_with(first).0.push(rank);
                    }
                });
            }
        }
        let mut shared = Vec::from_iter(shared);
        shared.sort_by(|(_, (a, _)), (_, (b, _))| a.cmp(b));
        self.runs.push(0);
        for run in shared.chunk_by(|(_, (a, _)), (_, (b, _))| a == b) {
            for &(block, (_, point)) in run {
                self.blocks[block as usize] =
                    Home { rank: cells_of.len() as u32, index: self.points.len() as u32 };
                self.points.push(point);
            }
            self.runs.push((self.size * self.points.len()) as u32);
        }
    }

    /// `numbers` is scratch for the part's number of each block, and is left as it was found.
    fn extract(&mut self, bulk: &Bulk, unknowns: &Unknowns, cells: &[u32], numbers: &mut [u32]) -> Part {
        let mut blocks = Vec::new();
        let mut number = |block: u32, blocks: &mut Vec<u32>| {
            if numbers[block as usize] == NONE {
                numbers[block as usize] = blocks.len() as u32;
                blocks.push(block);
            }
            numbers[block as usize]
        };
        let mut mesh = Mesh::default();
        for &cell in cells {
            mesh.cells.push(bulk.mesh.cells[cell as usize].iter().map(|&node| number(node, &mut blocks)));
        }
        mesh.nodes = blocks.iter().map(|&node| bulk.mesh.nodes[node as usize]).collect();

        // Rigid places are met only here, and so come after the nodes.
        let mut frames: Vec<Frame> =
            blocks.iter().filter_map(|&node| unknowns.restrained_frame(node)).collect();
        for frame in &mut frames {
            frame.node = number(frame.node, &mut blocks);
            for (block, _) in frame.unknowns.iter_mut().flatten() {
                *block = number(*block, &mut blocks);
            }
        }

        let (mut shared, interface_rank) = (Vec::new(), self.interface_rank());
        for (index, &block) in (0..).zip(&blocks) {
            numbers[block as usize] = NONE;
            match &mut self.blocks[block as usize] {
                home if home.rank as usize == interface_rank => shared.push((home.index, index)),
                home => home.index = index,
            }
        }
        shared.sort_unstable();
        let (interface_places, interface) = shared.into_iter().unzip();
        let unknowns = Unknowns::new(self.size, mesh.nodes.len(), blocks.len() - mesh.nodes.len(), frames);
        let cell_materials = cells.iter().map(|&cell| bulk.cell_materials[cell as usize]).collect();
        let (materials, thickness) = (bulk.materials.clone(), bulk.thickness);
        let bulk = Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness };
        Part { bulk, unknowns, interface, interface_places }
    }
}
