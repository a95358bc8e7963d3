//! The local problem and the traction update, on every branch.

use super::{assert_agree, devices};
use crate::element::tests::branches::{Case, SECONDS, cases};
use crate::element::{Event, MODES, Modal, Updated};
use crate::kernels::{CrackKernels, Device};

fn load(kernels: &mut dyn CrackKernels, cases: &[Case]) -> Vec<Modal> {
    let (problems, histories): (Vec<_>, Vec<_>) =
        cases.iter().map(|case| (case.problem, case.history)).unzip();
    kernels.load(&problems, &histories).unwrap();
    cases.iter().map(|case| case.trial).collect()
}

fn assert_same_update(gpu: &Updated, cpu: &Updated, what: (Event, &Case)) {
    let (opening, energy) = (1e-5, 100.0);
    assert_agree(&gpu.opening, &cpu.opening, opening, what);
    assert_agree(&gpu.history.anchor, &cpu.history.anchor, opening, what);
    assert_agree(&[gpu.stored, gpu.dissipated], &[cpu.stored, cpu.dissipated], energy, what);
    assert_agree(&[gpu.maturity], &[cpu.maturity], 0.0, what);
    for pair in gpu.history.memories.into_iter().zip(cpu.history.memories).map(<[_; 2]>::from) {
        let [gpu, cpu] = pair.map(|memory| (memory.contact.is_some(), memory.set));
        assert_eq!(gpu, cpu, "{what:?}");
        let [gpu, cpu] = pair.map(|memory| [memory.largest, memory.agent_largest, memory.agent_opening]);
        assert_agree(&gpu, &cpu, opening, what);
        let [gpu, cpu] =
            pair.map(|memory| [memory.contact.unwrap_or(0.0), memory.agent_work / energy, memory.age / 1e5]);
        assert_agree(&gpu, &cpu, 1.0, what);
    }
}

#[test]
fn the_local_problem_agrees_on_every_branch() {
    let mut cases = cases();
    // Unloaded, and pressed shut with no sliding, where z is zero.
    for trial in [[0.0; MODES], std::array::from_fn(|mode| if mode < 4 { -1e6 } else { 0.0 })] {
        cases.extend(Vec::from_iter(cases.iter().step_by(17).map(|&case| Case { trial, ..case })));
    }
    for device in devices() {
        let mut kernels = device.cracks();
        let trials = load(&mut *kernels, &cases);
        let responses = kernels.solve(&trials, SECONDS).unwrap();
        assert_eq!(responses.len(), cases.len());
        for (case, gpu) in cases.iter().zip(responses) {
            let cpu = case.problem.solve(&case.history, &case.trial, SECONDS);
            assert_agree(&gpu.opening, &cpu.opening, 0.0, case);
            assert_agree(gpu.tangent.as_flattened(), cpu.tangent.as_flattened(), 0.0, case);
        }
    }
}

#[test]
fn the_traction_update_agrees_on_every_branch_for_every_event() {
    let day = 86_400.0;
    let events = [
        Event::Begin { seconds: SECONDS, release: false },
        Event::Begin { seconds: day, release: true },
        Event::Advance { seconds: SECONDS },
        Event::Advance { seconds: day },
        Event::End,
    ];
    let mut cases = cases();
    // A day older, so that fluid agent sets.
    cases.extend(Vec::from_iter(cases.iter().step_by(5).map(|&(mut case)| {
        case.history.memories.iter_mut().for_each(|memory| memory.age += day);
        case
    })));
    for device in devices() {
        let mut kernels = device.cracks();
        let trials = load(&mut *kernels, &cases);
        let (mut released, mut set) = (0, 0);
        for event in events {
            let updates = kernels.update(&trials, event).unwrap();
            assert_eq!(updates.len(), cases.len());
            for (case, gpu) in cases.iter().zip(updates) {
                assert_same_update(
                    &gpu,
                    &case.problem.update(&case.history, &case.trial, event),
                    (event, case),
                );
                let (before, after) = (case.history.memories[0], gpu.history.memories[0]);
                released += usize::from(before.contact.is_none() && after.contact.is_some());
                set += usize::from(!before.set && after.set);
            }
        }
        assert!(released > 0 && set > 0);
    }
}

#[test]
fn loading_replaces_the_cracks_with_more_or_fewer_or_none() {
    let cases = cases();
    for device in devices() {
        let mut both = [device.cracks(), Device::Cpu.cracks()];
        assert!(both[0].solve(&[], 0.0).unwrap().is_empty());
        for range in [5..8, 100..400, 0..0, 700..790] {
            let [gpu, cpu] = both.each_mut().map(|kernels| {
                let trials = load(&mut **kernels, &cases[range.clone()]);
                Vec::from_iter(
                    kernels.solve(&trials, SECONDS).unwrap().iter().flat_map(|response| response.opening),
                )
            });
            assert_agree(&gpu, &cpu, 0.0, &range);
        }
    }
}

/// Each back end carries its own history through erratic loading, so a difference could grow.
#[test]
fn histories_do_not_drift_apart() {
    let cases = Vec::from_iter(cases().into_iter().step_by(11));
    let problems = Vec::from_iter(cases.iter().map(|case| case.problem));
    let walk = |device: Device| {
        let mut kernels = device.cracks();
        let mut states = vec![Updated::default(); cases.len()];
        let mut trials = vec![[0.0; MODES]; cases.len()];
        for step in 0..12 {
            let begin = Event::Begin { seconds: 3.0 * SECONDS, release: step == 4 };
            for event in [begin, Event::Advance { seconds: 3.0 * SECONDS }, Event::End] {
                // Every third step is a rest.
                if matches!(event, Event::Advance { .. }) && step % 3 != 2 {
                    for (index, case) in cases.iter().enumerate() {
                        let factor =
                            |mode: usize| 0.4 + ((index + 3 * mode + 1) as f64 * (step as f64 + 1.3)).sin();
                        trials[index] = std::array::from_fn(|mode| factor(mode) * case.trial[mode]);
                    }
                }
                kernels.load(&problems, &Vec::from_iter(states.iter().map(|state| state.history))).unwrap();
                states = kernels.update(&trials, event).unwrap();
            }
        }
        states
    };
    let expected = walk(Device::Cpu);
    for device in devices() {
        for ((gpu, cpu), case) in walk(device).iter().zip(&expected).zip(&cases) {
            assert_same_update(gpu, cpu, (Event::End, case));
        }
    }
}
