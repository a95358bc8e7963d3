//! The local problem and the traction update, on every branch.

use super::{assert_agree, devices};
use crate::kernels::{CrackKernels, Device};
use crate::law::modes::{family, with_modes};
use crate::law::tests::CONCRETE;
use crate::law::tests::branches::{self, Case, SECONDS};
use crate::law::tests::contact;
use crate::law::{CELL_MODES, Event, Histories, History, Softening};

/// Of a section, of a solid, and of a `consistent` cell.
const MODES: [usize; 3] = [2, 3, CELL_MODES];

pub fn cases<const N: usize>() -> Vec<Case<N>> {
    [branches::cases(), contact::cases()].concat()
}

pub fn histories<const N: usize>(cases: &[Case<N>]) -> Histories {
    Histories {
        points: cases
            .iter()
            .map(|case| History { memory: case.memory.clone(), ..History::default() })
            .collect(),
        openings: vec![0.0; N * cases.len()],
        anchors: cases.iter().flat_map(|case| case.anchor).collect(),
    }
}

pub fn load<const N: usize>(kernels: &mut dyn CrackKernels, cases: &[Case<N>]) -> Vec<f64> {
    kernels.load(&Vec::from_iter(cases.iter().map(|case| case.problem)), &histories(cases)).unwrap();
    cases.iter().flat_map(|case| case.trial).collect()
}

pub fn assert_same_update<const N: usize>([gpu, cpu]: [&Histories; 2], cases: &[Case<N>], event: Event) {
    let (opening, energy) = (1e-5, 100.0);
    assert_eq!([gpu.points.len(), cpu.points.len()], [cases.len(); 2]);
    for (index, case) in cases.iter().enumerate() {
        let (what, modes) = ((event, case), N * index..N * (index + 1));
        assert_agree(&gpu.openings[modes.clone()], &cpu.openings[modes.clone()], opening, what);
        assert_agree(&gpu.anchors[modes.clone()], &cpu.anchors[modes], opening, what);
        let (gpu, cpu) = (&gpu.points[index], &cpu.points[index]);
        assert_agree(&[gpu.stored, gpu.dissipated], &[cpu.stored, cpu.dissipated], energy, what);
        assert_agree(&[gpu.maturity], &[cpu.maturity], 1e-3, what);
        let pair = [&gpu.memory, &cpu.memory];
        let [gpu, cpu] = pair.map(|memory| (memory.released(), memory.set));
        assert_eq!(gpu, cpu, "{what:?}");
        let [gpu, cpu] = pair.map(|memory| [memory.largest, memory.agent_largest, memory.agent_opening]);
        assert_agree(&gpu, &cpu, opening, what);
        let [gpu, cpu] =
            pair.map(|memory| [memory.contact.unwrap_or(0.0), memory.agent_work / energy, memory.age / 1e5]);
        assert_agree(&gpu, &cpu, 1.0, what);
        let [gpu, cpu] = pair.map(|memory| {
            let doses = memory
                .earlier
                .iter()
                .flat_map(|dose| [dose.largest, dose.opening].into_iter().chain(dose.anchor));
            Vec::from_iter(doses.chain(memory.rubbing.from))
        });
        assert_agree(&gpu, &cpu, opening, what);
        let [gpu, cpu] = pair.map(|memory| {
            let doses = memory.earlier.iter().flat_map(|dose| [dose.contact, dose.age / 1e5]);
            Vec::from_iter(doses.chain([memory.rubbing.limit / 1e6, memory.rubbing.work / energy]))
        });
        assert_agree(&gpu, &cpu, 1.0, what);
    }
}

fn compare_local_problems<const N: usize>() {
    let mut cases = cases::<N>();
    // Unloaded, and pressed shut with no sliding, where z is zero.
    for trial in [[0.0; N], std::array::from_fn(|mode| if family(N, mode) == 0 { -1e6 } else { 0.0 })] {
        cases.extend(Vec::from_iter(cases.iter().step_by(17).map(|case| Case { trial, ..case.clone() })));
    }
    for device in devices() {
        let mut kernels = device.cracks(N);
        let trials = load(&mut *kernels, &cases);
        let gpu = kernels.solve(&trials, SECONDS).unwrap();
        assert_eq!(gpu.openings.len(), N * cases.len());
        for (case, (opening, tangent)) in
            cases.iter().zip(gpu.openings.chunks(N).zip(gpu.tangents.chunks(N * N)))
        {
            let cpu = case.problem.solve(&case.memory, &case.anchor, &case.trial, SECONDS);
            assert_agree(opening, &cpu.opening, 0.0, case);
            assert_agree(tangent, cpu.tangent.as_flattened(), 0.0, case);
        }
    }
}

#[test]
fn the_local_problem_agrees_on_every_branch() {
    MODES.into_iter().for_each(|modes| with_modes!(modes, N => compare_local_problems::<N>()));
}

fn compare_updates<const N: usize>() {
    let day = 86_400.0;
    let events = [
        Event::Begin { seconds: SECONDS, release: false },
        Event::Begin { seconds: day, release: true },
        Event::Advance { seconds: SECONDS },
        Event::Advance { seconds: day },
        Event::Jump { seconds: SECONDS },
        Event::End,
    ];
    let mut cases = cases::<N>();
    // A day older, so that fluid agent sets.
    cases.extend(Vec::from_iter(cases.iter().step_by(5).cloned().map(|mut case| {
        case.memory.age += day;
        case
    })));
    // Joints with no strength, and points that pass their threshold in this move.
    for mut case in Vec::from_iter(cases.iter().step_by(3).cloned()) {
        let concrete = std::mem::replace(
            &mut case.problem.law.concrete,
            Softening { strength: 0.0, energy: 0.0, ..CONCRETE },
        );
        cases.push(case.clone());
        case.problem.law.concrete = concrete;
        case.memory.largest *= 0.1;
        cases.extend(case.memory.contact.is_none().then_some(case));
    }
    for device in devices() {
        let mut both = [device.cracks(N), Device::Cpu.cracks(N)];
        let [trials, _] = both.each_mut().map(|kernels| load(&mut **kernels, &cases));
        let (mut released, mut set) = (0, 0);
        for event in events {
            let updates = both.each_mut().map(|kernels| kernels.update(&trials, event).unwrap());
            assert_same_update(updates.each_ref(), &cases, event);
            for (Case { memory: before, .. }, History { memory: after, .. }) in
                cases.iter().zip(&updates[0].points)
            {
                released += usize::from(
                    (N == CELL_MODES || before.released() > 0) && after.released() > before.released(),
                );
                set += usize::from(!before.set && after.set);
            }
        }
        assert!(released > 0 && set > 0);
    }
}

#[test]
fn the_traction_update_agrees_on_every_branch_for_every_event() {
    MODES.into_iter().for_each(|modes| with_modes!(modes, N => compare_updates::<N>()));
}

#[test]
fn loading_replaces_the_cracks_with_more_or_fewer_or_none() {
    let cases = cases::<2>();
    for device in devices() {
        let mut both = [device.cracks(2), Device::Cpu.cracks(2)];
        assert!(both[0].solve(&[], 0.0).unwrap().openings.is_empty());
        for range in [5..8, 100..400, 0..0, 700..790] {
            let [gpu, cpu] = both.each_mut().map(|kernels| {
                let trials = load(&mut **kernels, &cases[range.clone()]);
                kernels.solve(&trials, SECONDS).unwrap().openings
            });
            assert_agree(&gpu, &cpu, 0.0, &range);
        }
    }
}

/// Each back end carries its own history through erratic loading, so a difference could grow.
fn compare_walks<const N: usize>() {
    let cases = Vec::from_iter(cases::<N>().into_iter().step_by(11));
    let problems = Vec::from_iter(cases.iter().map(|case| case.problem));
    let walk = |device: Device| {
        let (mut kernels, mut trials) = (device.cracks(N), vec![0.0; N * cases.len()]);
        let points = vec![History::default(); cases.len()];
        let mut state = Histories { points, openings: trials.clone(), anchors: trials.clone() };
        for step in 0..12 {
            let begin = Event::Begin { seconds: 3.0 * SECONDS, release: step == 4 };
            for event in [begin, Event::Advance { seconds: 3.0 * SECONDS }, Event::End] {
                // Every third step is a rest.
                if matches!(event, Event::Advance { .. }) && step % 3 != 2 {
                    for (row, trial) in trials.iter_mut().enumerate() {
                        let factor = 0.4 + ((row / N + 3 * (row % N) + 1) as f64 * (step as f64 + 1.3)).sin();
                        *trial = factor * cases[row / N].trial[row % N];
                    }
                }
                kernels.load(&problems, &state).unwrap();
                state = kernels.update(&trials, event).unwrap();
            }
        }
        state
    };
    let expected = walk(Device::Cpu);
    devices().for_each(|device| assert_same_update([&walk(device), &expected], &cases, Event::End));
}

#[test]
fn an_update_that_is_not_kept_leaves_no_trace() {
    let (cases, event) = (cases::<2>(), Event::Advance { seconds: SECONDS });
    let problems = Vec::from_iter(cases.iter().map(|case| case.problem));
    let back_and_forth = |device: Device| {
        let mut kernels = device.cracks(2);
        let trials = load(&mut *kernels, &cases);
        let scaled = |factor: f64| Vec::from_iter(trials.iter().map(|trial| factor * trial));
        let [first, second] = [1.5, 2.0].map(|factor| kernels.update(&scaled(factor), event).unwrap());
        let mut changed = first.clone();
        changed.points[300] = second.points[300].clone();
        // The last update, the start again, an update that was written over, and one point of that changed.
        [second, histories(&cases), first, changed].map(|histories| {
            kernels.load(&problems, &histories).unwrap();
            kernels.solve(&trials, SECONDS).unwrap().openings
        })
    };
    let expected = back_and_forth(Device::Cpu);
    assert!(expected[0] != expected[1] && expected[1] != expected[2]);
    for device in devices() {
        back_and_forth(device)
            .iter()
            .zip(&expected)
            .for_each(|(gpu, cpu)| assert_agree(gpu, cpu, 0.0, event));
    }
}

#[test]
fn histories_do_not_drift_apart() {
    MODES.into_iter().for_each(|modes| with_modes!(modes, N => compare_walks::<N>()));
}
