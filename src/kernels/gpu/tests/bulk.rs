//! Stiffness, assembly, internal force and stress.

use super::{assert_agree, devices};
use crate::element::{CutMode, Elasticity, GaussValues, Offset, Plane, components, pair};
use crate::kernels::{Bulk, BulkKernels, Deformation, Device, Scatter, Slot};
use crate::mesh::{Mesh, Shape};
use std::ops::Range;
use std::sync::Arc;

/// Distorted cells of two materials, far from the origin: a section, tetrahedra, and bricks with wedges.
///
/// Each takes several pages under the lowered limits, and no batch comes out even.
pub fn bodies() -> [Arc<Bulk>; 3] {
    let place = |[x, y, z]: [f64; 3]| [5e3 + 4.0 * x + 0.02 * (9.0 * y).sin(), 0.3 * y * (1.0 + x), 0.2 * z];
    let meshes = [
        Mesh::grid(467, 3, |[x, y]| [5e3 + 40.0 * x + 0.02 * (9.0 * y).sin(), 0.3 * y * (1.0 + x)]),
        Mesh::block([23, 3, 1], |_| Shape::Tetrahedron, place),
        Mesh::block([37, 5, 1], |row| if row == 2 { Shape::Wedge } else { Shape::Brick }, place),
    ];
    meshes.map(|mut mesh| {
        for (index, node) in mesh.nodes.iter_mut().enumerate() {
            node[1] += 2e-3 * (index as f64).sin();
        }
        let materials =
            vec![Elasticity::new(30e9, 0.2, Plane::Stress), Elasticity::new(9e9, 0.3, Plane::Strain)];
        let cell_materials = (0..mesh.cells.len()).map(|cell| u32::from(cell % 3 == 0)).collect();
        Arc::new(Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness: 0.3 })
    })
}

/// Most cells, in an order that jumps between pages.
fn shuffled(mesh: &Mesh) -> Vec<u32> {
    (0..mesh.cells.len() as u32 - 9).map(|index| index * 577 % mesh.cells.len() as u32).collect()
}

/// Patches from empty to full, whose pairs share blocks, some of them transposed.
fn scatter(mesh: &Mesh) -> Scatter {
    let (mut scatter, mut cells) = (Scatter::default(), shuffled(mesh).into_iter());
    while cells.len() > 0 {
        let count = scatter.patches.len() % if mesh.is_solid() { 5 } else { 13 };
        let blocks = count * pair(mesh.cells[0].len(), 0) * 3 / 4;
        for (index, cell) in cells.by_ref().take(count).enumerate() {
            let pairs = pair(mesh.cells[cell as usize].len(), 0);
            let slot = |pair: usize| {
                Slot::new((index * pairs + pair) * 7 % blocks, (index + pair).is_multiple_of(3))
            };
            scatter.add_cell(cell, (0..pairs).map(slot));
        }
        scatter.end_patch(blocks);
    }
    scatter
}

/// Runs `work` on the CPU and on each GPU, from two threads at once.
fn compare(what: &str, work: impl Fn(&Mesh, &dyn BulkKernels) -> Vec<f64> + Sync) {
    for body in bodies() {
        let expected = work(&body.mesh, &*Device::Cpu.bulk(body.clone()).unwrap());
        assert!(expected.iter().any(|&value| value != 0.0));
        for device in devices() {
            let kernels = device.bulk(body.clone()).unwrap();
            std::thread::scope(|scope| {
                for _ in 0..2 {
                    scope.spawn(|| assert_agree(&work(&body.mesh, &*kernels), &expected, 0.0, what));
                }
            });
        }
    }
}

pub fn with_deformation<T>(mesh: &Mesh, work: impl FnOnce(Deformation) -> T) -> T {
    let wave = |index: usize| [1.0, 2.3, 0.7].map(|k| 1e-5 * (k * index as f64).sin());
    let (displacement, mut free) = (Vec::from_iter((0..mesh.nodes.len()).map(wave)), GaussValues::default());
    for cell in (0..mesh.cells.len() as u32).step_by(7) {
        let count = components(mesh.dimension()).len() * mesh.cells.shape(cell).rule().points.len();
        free.add(cell, 1e-4, &Vec::from_iter((0..count).map(|k| ((cell as usize + k * k) as f64).cos())));
    }
    work(Deformation { displacement: &displacement, free: &free })
}

#[test]
fn the_couplings_of_cut_cells_agree() {
    let offset = |mesh: &Mesh, cell: u32| {
        let wave = |k: usize| (1.3 * (cell as usize + k) as f64).sin();
        let nodal = (0..mesh.cells[cell as usize].len()).map(|node| [0, 20, 40].map(|k| wave(k + node)));
        (cell, Offset { nodal: nodal.collect(), integral: std::array::from_fn(|k| 0.03 * wave(60 + k)) })
    };
    let parts: [fn(&CutMode) -> Vec<f64>; 3] =
        [|it| it.strain.clone(), |it| it.forces.concat(), |it| it.weighted_stress.clone()];
    for part in parts {
        compare("cut modes", |mesh, kernels| {
            let offsets = Vec::from_iter(shuffled(mesh).into_iter().map(|cell| offset(mesh, cell)));
            let offsets = Vec::from_iter(offsets.iter().map(|(cell, it)| (*cell, it)));
            kernels.cut_modes(&offsets).unwrap().iter().flat_map(part).collect()
        });
    }
}

#[test]
fn stiffness_agrees() {
    compare("stiffness", |mesh, kernels| kernels.stiffness(&shuffled(mesh)).unwrap().concat());
}

#[test]
fn assembly_agrees() {
    compare("assembly", |mesh, kernels| kernels.assemble(&scatter(mesh)).unwrap());
}

#[test]
fn internal_force_agrees() {
    compare("force", |mesh, kernels| {
        with_deformation(mesh, |state| kernels.internal_force(&shuffled(mesh), state).unwrap().concat())
    });
}

#[test]
fn nothing_of_an_earlier_call_shows_in_the_next() {
    compare("force", |mesh, kernels| {
        with_deformation(mesh, |strained| {
            let (cells, doubled) = (shuffled(mesh), strained.free.plus(1.0, strained.free));
            let calls = [
                (0..90, strained.free),
                (0..90, &doubled),
                (0..90, &GaussValues::default()),
                (40..70, &doubled),
            ];
            let force = |(own, free): (Range<usize>, _)| {
                kernels.internal_force(&cells[own], Deformation { free, ..strained })
            };
            calls.map(force).into_iter().flat_map(Result::unwrap).flatten().collect()
        })
    });
}

#[test]
fn stress_agrees() {
    let stresses =
        |mesh: &Mesh, kernels: &dyn BulkKernels| with_deformation(mesh, |it| kernels.stress(it).unwrap());
    compare("mean", |mesh, kernels| stresses(mesh, kernels).iter().flat_map(|it| it.mean).collect());
    compare("principal", |mesh, kernels| stresses(mesh, kernels).iter().map(|it| it.principal).collect());
    compare("energy", |mesh, kernels| stresses(mesh, kernels).iter().map(|it| it.energy).collect());
}

#[test]
fn no_cells_give_no_values() {
    let nothing =
        Arc::new(Bulk { mesh: Arc::default(), materials: vec![], cell_materials: vec![], thickness: 1.0 });
    let at_rest = Deformation { displacement: &[], free: &GaussValues::default() };
    let empty_patch = |blocks| {
        let mut scatter = Scatter::default();
        scatter.end_patch(blocks);
        scatter
    };
    for device in devices() {
        assert_eq!(device.bulk(nothing.clone()).unwrap().stress(at_rest), Ok(vec![]));
        for kernels in [nothing.clone(), bodies()[0].clone()].map(|bulk| device.bulk(bulk).unwrap()) {
            assert_eq!(kernels.stiffness(&[]), Ok(vec![]));
            assert_eq!(kernels.internal_force(&[], at_rest), Ok(vec![]));
            assert_eq!(kernels.assemble(&empty_patch(0)), Ok(vec![]));
            assert_eq!(kernels.assemble(&empty_patch(2)), Ok(vec![0.0; 8]));
        }
    }
}
