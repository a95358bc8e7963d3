//! Cuts the body into parts, each with its own numbering.

use super::Numbering;
use crate::kernels::Bulk;
use crate::linear::{Frame, Unknowns};
use crate::mesh::{Mesh, Vector};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What one rank needs to assemble its cells.
#[derive(Serialize, Deserialize)]
pub struct Parcel {
    pub bulk: Arc<Bulk>,
    pub unknowns: Unknowns,
    pub nodes: Numbering,
    pub cells: Numbering,
    /// Its blocks on the interface.
    pub interface: Vec<u32>,
    /// Where each of those is in the whole interface, rising, and how many blocks that has.
    pub interface_places: Vec<u32>,
    pub interface_blocks: usize,
}

impl Parcel {
    pub fn whole(bulk: Arc<Bulk>, unknowns: Unknowns) -> Self {
        let [nodes, cells] = [bulk.mesh.nodes.len(), bulk.mesh.cells.len()].map(Numbering::whole);
        let (interface, interface_places) = Default::default();
        Self { bulk, unknowns, nodes, cells, interface, interface_places, interface_blocks: 0 }
    }
}

/// What rank 0 remembers of the interface.
#[derive(Default)]
pub struct Split {
    /// For each rank, its [`Parcel::interface_places`].
    pub borders: Vec<Vec<u32>>,
    /// The interface in runs of unknowns that the same ranks share: where each begins, and where the last ends.
    pub runs: Vec<u32>,
    /// A point at each block of the interface.
    pub points: Vec<Vector>,
}

/// For each block of the interface, its place there and the first rank that touches it.
type Shared = BTreeMap<u32, (u32, u32)>;

impl Split {
    /// `owners` has the rank of each cell. `deliver` gets the parcel of each other rank as it is made.
    pub fn new(
        bulk: &Bulk,
        unknowns: &Unknowns,
        owners: &[u32],
        ranks: usize,
        deliver: impl Fn(usize, &Parcel),
    ) -> (Parcel, Self) {
        let mut cells_of = vec![Vec::new(); ranks];
        (0..).zip(owners).for_each(|(cell, &rank)| cells_of[rank as usize].push(cell));
        let mut split = Self { borders: vec![Vec::new(); ranks], ..Self::default() };
        let (shared, mut numbers) =
            (split.find_interface(&bulk.mesh, unknowns, &cells_of), vec![0; unknowns.blocks]);
        let mut pack = |rank: usize| {
            let parcel = extract((bulk, unknowns), &shared, (rank as u32, &cells_of[rank]), &mut numbers);
            split.borders[rank] = parcel.interface_places.clone();
            parcel
        };
        (1..ranks).for_each(|rank| deliver(rank, &pack(rank)));
        (pack(0), split)
    }

    /// The blocks that several ranks touch, and those of rigid places.
    fn find_interface(&mut self, mesh: &Mesh, unknowns: &Unknowns, cells_of: &[Vec<u32>]) -> Shared {
        let (mut last, mut shared) =
            (vec![None; unknowns.blocks], BTreeMap::<u32, (Vec<u32>, Vector)>::new());
        for (rank, cells) in (0..).zip(cells_of) {
            for &cell in cells {
                unknowns.visit_blocks(&mesh.cells[cell as usize], |block| {
                    let (before, node) = (last[block as usize].replace(rank), mesh.nodes.get(block as usize));
                    if before != Some(rank) && (before.is_some() || node.is_none()) {
                        let first = || (Vec::from_iter(before), node.copied().unwrap_or(mesh.middle(cell)));
                        shared.entry(block).or_insert_with(first).0.push(rank);
                    }
                });
            }
        }
        let (mut shared, mut places) = (Vec::from_iter(shared), Shared::new());
        shared.sort_by(|(_, (a, _)), (_, (b, _))| a.cmp(b));
        self.runs.push(0);
        for run in shared.chunk_by(|(_, (a, _)), (_, (b, _))| a == b) {
            for &(block, (ref ranks, point)) in run {
                places.insert(block, (self.points.len() as u32, ranks[0]));
                self.points.push(point);
            }
            self.runs.push((unknowns.size * self.points.len()) as u32);
        }
        places
    }
}

/// `numbers` is scratch for the part's number of each block.
fn extract(
    (bulk, unknowns): (&Bulk, &Unknowns),
    shared: &Shared,
    (rank, cells): (u32, &[u32]),
    numbers: &mut [u32],
) -> Parcel {
    const SEEN: u32 = u32::MAX;
    let mut blocks = Vec::new();
    for &cell in cells {
        unknowns.visit_blocks(&bulk.mesh.cells[cell as usize], |block| {
            blocks.extend((std::mem::replace(&mut numbers[block as usize], SEEN) != SEEN).then_some(block));
        });
    }
    blocks.sort_unstable();
    (0..).zip(&blocks).for_each(|(number, &block)| numbers[block as usize] = number);
    let number = |&block: &u32| numbers[block as usize];
    let (nodes, rigid) =
        blocks.split_at(blocks.partition_point(|&block| (block as usize) < unknowns.nodes()));
    let mesh = Mesh {
        nodes: nodes.iter().map(|&node| bulk.mesh.nodes[node as usize]).collect(),
        cells: cells.iter().map(|&cell| bulk.mesh.cells[cell as usize].iter().map(number)).collect(),
        ..Mesh::default()
    };
    let renumbered = |frame: Frame| Frame {
        node: number(&frame.node),
        unknowns: frame.unknowns.map(|it| it.map(|(block, part)| (number(&block), part))),
        ..frame
    };
    let frames = nodes.iter().filter_map(|&node| unknowns.restrained_frame(node)).map(renumbered).collect();
    let mut interface = Vec::from_iter(blocks.iter().filter_map(|it| Some((shared.get(it)?.0, number(it)))));
    interface.sort_unstable();
    let (interface_places, interface) = interface.into_iter().unzip();
    let member = |&node: &u32| (node, shared.get(&node).is_none_or(|&(_, first)| first == rank));
    let cell_materials = cells.iter().map(|&cell| bulk.cell_materials[cell as usize]).collect();
    let (materials, thickness) = (bulk.materials.clone(), bulk.thickness);
    Parcel {
        bulk: Arc::new(Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness }),
        unknowns: Unknowns::new(unknowns.size, nodes.len(), rigid.len(), frames),
        nodes: Numbering::new(unknowns.nodes(), nodes.iter().map(member).collect()),
        cells: Numbering::new(bulk.mesh.cells.len(), cells.iter().map(|&cell| (cell, true)).collect()),
        interface,
        interface_places,
        interface_blocks: shared.len(),
    }
}
