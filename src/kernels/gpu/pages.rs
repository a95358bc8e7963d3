//! Cells that stay on the device: their nodes, places and materials, and the strain that they take up.
//!
//! A page numbers its nodes for itself, so that its part of a nodal field fits one binding, however large the mesh.

use super::Gpu;
use super::device::Batch;
use super::shaders::{Kernel, WORKGROUP};
use super::store::{Mirror, Store};
use crate::element::components;
use crate::kernels::{Bulk, Deformation, DeviceError};
use crate::mesh::{Shape, Vector};
use bytemuck::cast_slice;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The cells of one shape, out of a list.
pub struct Family {
    pub shape: Shape,
    pub pages: Vec<Page>,
}

pub struct Page {
    /// Each cell's index in the list, and its number in the mesh.
    pub cells: Vec<(usize, u32)>,
    /// By their numbers in the mesh.
    nodes: Vec<u32>,
    records: Store,
    places: Store,
    free_strains: Mutex<Mirror>,
}

/// How many numbers a vector at each node takes, and a strain at each Gauss point.
pub fn sizes(shape: Shape) -> [usize; 2] {
    [shape.dimension() * shape.nodes(), components(shape.dimension()).len() * shape.rule().points.len()]
}

pub fn append_vectors(numbers: &mut Vec<f64>, shape: Shape, vectors: impl IntoIterator<Item = Vector>) {
    vectors
        .into_iter()
        .take(shape.nodes())
        .for_each(|it| numbers.extend_from_slice(&it[..shape.dimension()]));
}

/// Puts these cells on the device.
pub fn upload(gpu: &Gpu, bulk: &Bulk, cells: &[u32]) -> Result<Vec<Family>, DeviceError> {
    let mut families = Vec::new();
    for shape in Shape::OF_CELLS {
        let own = cells.iter().copied().enumerate().filter(|&(_, cell)| bulk.mesh.cells.shape(cell) == shape);
        // Room for cells that share no node and all take up strain. Their records are then far from filling a buffer.
        let [nodal, strain] = sizes(shape);
        let a_page =
            (gpu.limits.fitting::<f64>() / nodal.max(1 + strain) - 1).min(gpu.limits.workgroups * WORKGROUP);
        let mut pages = Vec::new();
        for cells in Vec::from_iter(own).chunks(a_page) {
            pages.push(Page::new(gpu, bulk, shape, pages.len() * a_page, cells)?);
        }
        families.extend((!pages.is_empty()).then_some(Family { shape, pages }));
    }
    Ok(families)
}

impl Page {
    fn new(
        gpu: &Gpu,
        bulk: &Bulk,
        shape: Shape,
        first: usize,
        cells: &[(usize, u32)],
    ) -> Result<Self, DeviceError> {
        let mut head = [&[first as f64, bulk.thickness], &shape.rule().weights[..]].concat();
        shape.rule().functions.iter().for_each(|it| append_vectors(&mut head, shape, it.slopes));
        let mut words: Vec<u32> = cast_slice(&head).to_vec();
        let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
        for &(_, cell) in cells {
            let elasticity = bulk.elasticity(cell);
            words.extend_from_slice(cast_slice(&[elasticity.lame, elasticity.shear]));
            for &node in &bulk.mesh.cells[cell as usize] {
                words.push(*numbers.entry(node).or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() as u32 - 1
                }));
            }
            // The next record starts with an f64.
            words.resize(words.len().next_multiple_of(2), 0);
        }
        let (mut records, mut places) = (Store::default(), Store::default());
        gpu.upload(&mut records, &words)?;
        gpu.upload(&mut places, &at_nodes(&bulk.mesh.nodes, &nodes, shape))?;
        Ok(Self { cells: cells.into(), nodes, records, places, free_strains: Mutex::default() })
    }

    /// As `cell.wgsl` binds it.
    pub fn geometry(&self) -> [&Store; 2] {
        [&self.records, &self.places]
    }

    /// Runs a kernel of `deformed.wgsl`, which writes `size` numbers for each cell.
    pub fn deform(
        &self,
        gpu: &Gpu,
        (shape, kernel, size): (Shape, Kernel, usize),
        Deformation { displacement, free }: Deformation,
        take: impl FnOnce(&[f64]),
    ) -> Result<(), DeviceError> {
        let (mut strains, record) = (Vec::new(), 1 + sizes(shape)[1]);
        for (place, &(_, cell)) in self.cells.iter().enumerate() {
            if let own @ [_, ..] = free.of(cell) {
                strains.push(place as f64);
                strains.extend_from_slice(own);
            }
        }
        strains.resize(strains.len() + record, 0.0);
        // Held until the kernel has run, since another thread may bring other strains.
        let mut free_strains = self.free_strains.lock().unwrap_or_else(PoisonError::into_inner);
        free_strains.set(gpu, strains, record)?;
        let batch = Batch::<f64, f64> {
            kernel,
            pages: &[&[&self.records, &self.places, &free_strains.store]],
            invocations: self.cells.len(),
            items: &at_nodes(displacement, &self.nodes, shape),
            extra: &[],
            outputs: size * self.cells.len(),
            keep: None,
        };
        gpu.run(batch, take)
    }
}

fn at_nodes(field: &[Vector], nodes: &[u32], shape: Shape) -> Vec<f64> {
    let mut numbers = Vec::with_capacity(shape.dimension() * nodes.len());
    nodes.iter().for_each(|&node| numbers.extend_from_slice(&field[node as usize][..shape.dimension()]));
    numbers
}
