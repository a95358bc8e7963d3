//! What each call moves, against the sizes in the manual. Each test opens a device of its own, for counts of its own.

use super::bulk::{bodies, with_deformation};
use super::cracks::{cases, histories};
use super::{Gpu, LOWERED, Limits, open};
use crate::element::GaussValues;
use crate::kernels::{Bulk, Deformation, Device, Scatter, Slot};
use crate::law::Event;
use crate::law::tests::branches::SECONDS;
use crate::mesh::{Mesh, Shape};
use std::sync::Arc;

/// Bytes up, bytes down and round trips.
fn moved<T>(gpu: &Gpu, work: impl FnOnce() -> T) -> (T, [usize; 3]) {
    let before = gpu.used().transfers;
    let answer = work();
    let moved = gpu.used().transfers.since(before);
    (answer, [moved.bytes_up, moved.bytes_down, moved.round_trips].map(|count| count as usize))
}

#[test]
fn only_trial_tractions_go_up_while_the_cracks_stay_as_they_are() {
    let Some(gpu) = open(Limits::USUAL) else { return };
    let cases = Vec::from_iter(cases::<3>().into_iter().filter(|case| case.problem.law.doses() == 1));
    let mut problems = Vec::from_iter(cases.iter().map(|case| case.problem));
    let (trials, mut state) = (Vec::from_iter(cases.iter().flat_map(|case| case.trial)), histories(&cases));
    let (points, law, history, event) = (cases.len(), 144, 224, 16);
    let mut kernels = Device::Gpu(gpu.clone()).cracks(3);
    assert_eq!(moved(&gpu, || kernels.load(&problems, &state).unwrap()).1, [(law + history) * points, 0, 0]);

    for step in [Event::Advance { seconds: SECONDS }, Event::End, Event::Advance { seconds: SECONDS }] {
        let (_, iteration) = moved(&gpu, || kernels.solve(&trials, SECONDS).unwrap());
        assert_eq!(iteration, [24 * points + event, 96 * points, 1]);
        let (next, update) = moved(&gpu, || kernels.update(&trials, step).unwrap());
        assert_eq!(update, [24 * points + event, history * points, 1]);
        assert_ne!(next, state);
        // The move is refused, accepted, and its histories are loaded once more.
        for histories in [&state, &next, &next] {
            assert_eq!(moved(&gpu, || kernels.load(&problems, histories).unwrap()).1, [0; 3]);
        }
        state = next;
    }

    // A crack grows by a point, which stiffens another.
    problems[7].stiffness[0] *= 2.0;
    problems.push(problems[0]);
    state.points.push(Default::default());
    [&mut state.openings, &mut state.anchors].into_iter().for_each(|list| list.extend([0.0; 3]));
    assert_eq!(moved(&gpu, || kernels.load(&problems, &state).unwrap()).1, [2 * law + history, 0, 0]);
}

fn bricks() -> Arc<Bulk> {
    let mesh = Arc::new(Mesh::block([7, 4, 4], |_| Shape::Brick, |place| place));
    Arc::new(Bulk { cell_materials: vec![0; mesh.cells.len()], mesh, ..(*bodies()[2]).clone() })
}

fn nodes_of(mesh: &Mesh, cells: &[u32]) -> usize {
    std::collections::BTreeSet::from_iter(cells.iter().flat_map(|&cell| &mesh.cells[cell as usize])).len()
}

#[test]
fn a_stress_pass_uploads_each_node_once_and_only_the_strains_that_changed() {
    let (Some(gpu), bulk) = (open(Limits::USUAL), bricks()) else { return };
    let (mesh, all) = (&bulk.mesh, Vec::from_iter(0..bulk.mesh.cells.len() as u32));
    let (cells, field, points) = (all.len(), 24 * nodes_of(mesh, &all), Shape::Brick.rule().points.len());
    let (head, strain) = (8 * (2 + 61 * points), 8 * (1 + 6 * points));
    let (kernels, geometry) = moved(&gpu, || Device::Gpu(gpu.clone()).bulk(bulk.clone()).unwrap());
    assert_eq!(geometry, [head + 96 * cells + field, 0, 0]);

    with_deformation(mesh, |state| {
        let stress = |free| moved(&gpu, || kernels.stress(Deformation { free, ..state }).unwrap()).1;
        assert_eq!(stress(state.free), [field + strain * (state.free.iter().count() + 1), 64 * cells, 1]);
        assert_eq!(stress(state.free), [field, 64 * cells, 1]);
        let mut one = GaussValues::default();
        one.add(14, 1e-5, &vec![1.0; 6 * points]);
        assert_eq!(stress(&state.free.plus(1.0, &one)), [field + strain, 64 * cells, 1]);

        let force = || moved(&gpu, || kernels.internal_force(&all[..5], state).unwrap()).1;
        force();
        assert_eq!(force(), [24 * nodes_of(mesh, &all[..5]), 480 * 5, 1]);
    });

    let mut scatter = Scatter::default();
    (0..2).for_each(|cell| scatter.add_cell(cell, (0..210).map(|pair| Slot::new(pair, false))));
    scatter.end_patch(210);
    assert_eq!(moved(&gpu, || kernels.assemble(&scatter).unwrap()).1, [12 + 2 * 424, 72 * 210, 1]);
}

#[test]
fn a_mesh_that_outgrows_a_binding_takes_a_round_trip_a_page() {
    let (Some(gpu), bulk) = (open(LOWERED), bricks()) else { return };
    let (all, strain) =
        (Vec::from_iter(0..bulk.mesh.cells.len() as u32), 8 * (1 + 6 * Shape::Brick.rule().points.len()));
    let pages = all.chunks(LOWERED.bytes / strain - 1);
    assert!(pages.len() > 1);
    let kernels = Device::Gpu(gpu.clone()).bulk(bulk.clone()).unwrap();
    let [_, again] =
        with_deformation(&bulk.mesh, |it| [0, 1].map(|_| moved(&gpu, || kernels.stress(it).unwrap()).1));
    let nodes: usize = pages.clone().map(|cells| nodes_of(&bulk.mesh, cells)).sum();
    assert_eq!(again, [24 * nodes, 64 * all.len(), pages.len()]);
}
