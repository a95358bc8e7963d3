//! Stiffness, assembly, internal force and stress.

use super::{assert_agree, devices};
use crate::element::quad8::{CellStress, PAIRS};
use crate::element::{CutMode, Elasticity, Offset, Plane, Voigt};
use crate::kernels::{Bulk, BulkKernels, Deformation, Device, Patch, Scatter, Slot};
use crate::mesh::{Mesh, Point};
use std::sync::Arc;

/// Several pages under the lowered limits, and a prime times three, so that no batch comes out even.
const CELLS: u32 = 3 * 467;

/// Distorted cells of two materials, far from the origin.
fn body() -> Arc<Bulk> {
    let mut mesh =
        Mesh::grid(467, 3, |[x, y]| [5e3 + 40.0 * x + 0.02 * (9.0 * y).sin(), 0.3 * y * (1.0 + x)]);
    for (index, node) in mesh.nodes.iter_mut().enumerate() {
        node[1] += 2e-3 * (index as f64).sin();
    }
    let materials = vec![Elasticity::new(30e9, 0.2, Plane::Stress), Elasticity::new(9e9, 0.3, Plane::Strain)];
    let cell_materials = (0..CELLS).map(|cell| u32::from(cell % 3 == 0)).collect();
    Arc::new(Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness: 0.3 })
}

/// Most cells, in an order that jumps between pages.
fn shuffled() -> Vec<u32> {
    (0..CELLS - 9).map(|index| index * 577 % CELLS).collect()
}

/// Patches of 0 to 12 cells, whose pairs share blocks, some of them transposed.
fn scatter() -> Scatter {
    let mut scatter = Scatter { cells: shuffled(), ..Scatter::default() };
    while scatter.slots.len() < scatter.cells.len() {
        let (first, first_block) = (scatter.slots.len(), scatter.block_count());
        let count = (scatter.patches.len() % 13).min(scatter.cells.len() - first);
        let blocks = count * PAIRS * 3 / 4;
        scatter.slots.extend((0..count).map(|cell| {
            std::array::from_fn(|pair| Slot::new((cell * PAIRS + pair) * 7 % blocks, (cell + pair) % 3 == 0))
        }));
        scatter
            .patches
            .push(Patch { cells: first..first + count, blocks: first_block..first_block + blocks });
    }
    scatter
}

/// Runs `work` on the CPU and on each GPU, from two threads at once.
fn compare(what: &str, work: impl Fn(&dyn BulkKernels) -> Vec<f64> + Sync) {
    let expected = work(&*Device::Cpu.bulk(body()).unwrap());
    assert!(expected.iter().any(|&value| value != 0.0));
    for device in devices() {
        let kernels = device.bulk(body()).unwrap();
        std::thread::scope(|scope| {
            for _ in 0..2 {
                scope.spawn(|| assert_agree(&work(&*kernels), &expected, 0.0, what));
            }
        });
    }
}

fn with_deformation<T>(work: impl FnOnce(Deformation) -> T) -> T {
    let wave = |index: usize| -> Point { [1.0, 2.3].map(|k| 1e-5 * (k * index as f64).sin()) };
    let strains = |cell: u32| -> [Voigt; 4] {
        std::array::from_fn(|q| [1.0, 2.0, 3.0].map(|k| 1e-4 * (k * (cell as usize + q) as f64).cos()))
    };
    let displacement: Vec<_> = (0..body().mesh.nodes.len()).map(wave).collect();
    let cracked: Vec<_> = (0..CELLS).step_by(7).map(|cell| (cell, strains(cell))).collect();
    work(Deformation { displacement: &displacement, cracked: &cracked })
}

#[test]
fn the_couplings_of_cut_cells_agree() {
    let offset = |cell: u32| {
        let wave = |k: usize| (1.3 * (cell as usize + k) as f64).sin();
        let nodal = std::array::from_fn(|node| [wave(node), wave(8 + node)]);
        (cell, Offset { nodal, integral: [16, 17, 18].map(|k| 0.03 * wave(k)) })
    };
    let offsets = Vec::from_iter(shuffled().into_iter().map(offset));
    let parts: [fn(&CutMode) -> Vec<f64>; 3] =
        [|it| it.mode.strain.concat(), |it| it.mode.forces.concat(), |it| it.weighted_stress.concat()];
    for part in parts {
        compare("cut modes", |kernels| kernels.cut_modes(&offsets).unwrap().iter().flat_map(part).collect());
    }
}

#[test]
fn stiffness_agrees() {
    compare("stiffness", |kernels| kernels.stiffness(&shuffled()).unwrap().as_flattened().concat());
}

#[test]
fn assembly_agrees() {
    compare("assembly", |kernels| kernels.assemble(&scatter()).unwrap().concat());
}

#[test]
fn internal_force_agrees() {
    with_deformation(|state| {
        compare("force", |kernels| {
            kernels.internal_force(&shuffled(), state).unwrap().as_flattened().concat()
        });
    });
}

#[test]
fn stress_agrees() {
    with_deformation(|state| {
        let stresses = |kernels: &dyn BulkKernels| kernels.stress(state).unwrap().into_iter();
        compare("mean", |kernels| stresses(kernels).flat_map(|CellStress { mean, .. }| mean).collect());
        compare("principal", |kernels| stresses(kernels).map(|stress| stress.principal).collect());
        compare("energy", |kernels| stresses(kernels).map(|stress| stress.energy).collect());
    });
}

#[test]
fn no_cells_give_no_values() {
    let nothing =
        Arc::new(Bulk { mesh: Arc::default(), materials: vec![], cell_materials: vec![], thickness: 1.0 });
    let at_rest = Deformation { displacement: &[], cracked: &[] };
    let empty_patch = |blocks| Scatter { patches: vec![Patch { cells: 0..0, blocks }], ..Scatter::default() };
    for device in devices() {
        assert_eq!(device.bulk(nothing.clone()).unwrap().stress(at_rest), Ok(vec![]));
        for kernels in [nothing.clone(), body()].map(|bulk| device.bulk(bulk).unwrap()) {
            assert_eq!(kernels.stiffness(&[]), Ok(vec![]));
            assert_eq!(kernels.internal_force(&[], at_rest), Ok(vec![]));
            assert_eq!(kernels.assemble(&empty_patch(0..0)), Ok(vec![]));
            assert_eq!(kernels.assemble(&empty_patch(0..2)), Ok(vec![[0.0; 4]; 2]));
        }
    }
}
