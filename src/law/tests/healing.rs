//! The traction update along whole load histories.

use super::*;
use crate::law::modes::inner;
use crate::law::{Agent, Cures, Event, History, Memory, Release};

/// One point of a section, whose trial traction is driven by hand.
struct Specimen {
    problem: LocalProblem,
    trial: [f64; 2],
    opening: [f64; 2],
    anchor: [f64; 2],
    state: History,
    /// ∫ T·dζ, by the trapezoidal rule.
    work: f64,
}

impl Specimen {
    fn new(concrete: Softening, agent: Agent) -> Self {
        let problem = LocalProblem::new(
            CohesiveLaw { agent: Some(agent), ..CohesiveLaw::plain(concrete) },
            STIFFNESS,
            None,
        );
        Self {
            problem,
            trial: [0.0; 2],
            opening: [0.0; 2],
            anchor: [0.0; 2],
            state: History::default(),
            work: 0.0,
        }
    }

    fn with(agent: Agent) -> Self {
        Self::new(CONCRETE, agent)
    }

    fn traction(&self) -> [f64; 2] {
        [0, 1].map(|mode| self.trial[mode] - STIFFNESS[mode] * self.opening[mode])
    }

    /// The opening in units of Gf/ft, and the normal traction.
    fn normal(&self) -> (f64, f64) {
        (self.opening[0] / UNIT_OPENING, self.traction()[0])
    }

    fn memory(&self) -> Memory {
        self.state.memory.clone()
    }

    fn pass(&mut self, trial: [f64; 2], event: Event) {
        let (traction, opening) = (self.traction(), self.opening);
        self.trial = trial;
        (self.state, self.opening) = self.problem.update(self.memory(), &mut self.anchor, &trial, event);
        let moved = [0, 1].map(|mode| self.opening[mode] - opening[mode]);
        self.work += 0.5 * (inner(&traction, &moved) + inner(&self.traction(), &moved));
    }

    /// One requested step, in equal parts.
    fn step(&mut self, to: [f64; 2], seconds: f64, release: bool, parts: usize) {
        let from = self.trial;
        self.pass(from, Event::Begin { seconds, release });
        for part in 1..=parts {
            let share = part as f64 / parts as f64;
            let trial = std::array::from_fn(|mode| from[mode] + share * (to[mode] - from[mode]));
            self.pass(trial, Event::Advance { seconds: seconds / parts as f64 });
        }
        self.pass(to, Event::End);
    }

    /// Takes no time to reach the opening `size` Gf/ft, if the crack's traction there is `traction`.
    fn pull_to(&mut self, size: f64, traction: f64) {
        self.step([STIFFNESS[0] * size * UNIT_OPENING + traction, 0.0], 0.0, false, 1);
        assert!((self.normal().0 - size).abs() < 1e-12, "opened to {} instead of {size}", self.normal().0);
    }

    fn crack_to(&mut self, size: f64) {
        self.pull_to(size, concrete(size));
    }

    fn rest(&mut self, seconds: f64) {
        self.step(self.trial, seconds, false, 1);
    }
}

/// T on its envelope, at an opening in units of Gf/ft.
fn concrete(size: f64) -> f64 {
    3e6 * (-size).exp()
}

/// α R H on its envelope, for the paper's agent released at the opening `released`.
fn healed(released: f64, hours: f64, size: f64) -> f64 {
    let contact = 1.0 - (-2.0 * released).exp();
    contact * (1.0 - (-0.096 * hours).exp()) * 0.7e6 * (-size * UNIT_OPENING * 0.7e6 / 42.0).exp()
}

#[test]
fn automatic_release_happens_once_at_the_end_of_the_step_that_passes_the_threshold() {
    let mut specimen = Specimen::with(Agent::of_the_paper());
    // T falls to half of ft at ln 2 = 0.693.
    specimen.crack_to(0.68);
    specimen.rest(HOUR);
    assert_eq!((specimen.memory().contact, specimen.memory().age), (None, 0.0));

    let trial = specimen.trial.map(|trial| 1.05 * trial);
    specimen.pass(trial, Event::Advance { seconds: 0.0 });
    specimen.pass(trial, Event::Begin { seconds: 0.0, release: true });
    assert_eq!(specimen.memory().contact, None);
    specimen.pass(trial, Event::End);
    let contact = 1.0 - (-2.0 * specimen.normal().0).exp();
    specimen.crack_to(3.0);
    assert_near(specimen.memory().contact.unwrap(), contact, 1e-12);
}

fn at_threshold() -> Agent {
    Agent { release: Release::AtThreshold, ..Agent::of_the_paper() }
}

/// Linear softening is at half its strength at Gf/ft, which is after two of the three hours.
#[test]
fn release_at_the_threshold_gives_the_same_contact_and_age_in_any_number_of_steps() {
    for steps in [1, 4, 50] {
        let slow =
            Agent { softening: Softening { strength: 1.0, ..at_threshold().softening }, ..at_threshold() };
        let mut specimen = Specimen::new(Softening { curve: Curve::Linear, ..CONCRETE }, slow);
        specimen.step([CONCRETE.strength, 0.0], 0.0, false, 1);
        for step in 1..=steps {
            let size = 1.5 * f64::from(step) / f64::from(steps);
            let trial = STIFFNESS[0] * size * UNIT_OPENING + CONCRETE.strength * (1.0 - 0.5 * size);
            specimen.step([trial, 0.0], 3.0 * HOUR / f64::from(steps), false, 1);
        }
        assert_eq!(specimen.memory().contact, Some(0.75));
        assert_near(specimen.memory().age, HOUR, 1e-7);
    }
}

#[test]
fn a_jump_past_the_threshold_gives_the_contact_at_its_end() {
    let mut specimen = Specimen::with(at_threshold());
    for size in [1.0, 2.0] {
        specimen
            .pass([STIFFNESS[0] * size * UNIT_OPENING + concrete(size), 0.0], Event::Jump { seconds: 0.0 });
    }
    specimen.crack_to(3.0);
    assert_near(specimen.memory().contact.unwrap(), 1.0 - (-4.0f64).exp(), 1e-12);
}

#[test]
fn a_joint_with_no_strength_carries_compression_alone_until_it_heals() {
    let mut specimen = Specimen::new(Softening { strength: 0.0, energy: 0.0, ..CONCRETE }, at_threshold());
    specimen.step([-1e6, 2e5], 0.0, false, 1);
    assert!(largest_gap(&specimen.traction(), &[-1e6, 0.0]) < 1e-9);
    specimen.pull_to(2.0, 0.0);
    assert_eq!((specimen.state.dissipated, specimen.memory().contact), (0.0, Some(1.0)));
    specimen.pull_to(0.0, 0.0);
    specimen.rest(24.0 * HOUR);
    specimen.pull_to(1.0, healed(f64::INFINITY, 24.0, 1.0));
}

#[test]
fn staged_release_waits_for_its_stage_and_judges_the_largest_opening() {
    for (size, contact) in [(0.5, None), (2.0, Some(1.0 - (-4.0f64).exp()))] {
        let mut specimen = Specimen::with(Agent { release: Release::Staged, ..Agent::of_the_paper() });
        specimen.crack_to(size);
        specimen.pull_to(0.1 * size, 0.1 * concrete(size));
        assert_eq!(specimen.memory().contact, None);
        specimen.step(specimen.trial, 0.0, true, 1);
        assert_eq!(specimen.memory().contact.is_some(), contact.is_some());
        assert_near(specimen.memory().contact.unwrap_or(0.0), contact.unwrap_or(0.0), 1e-12);
    }
}

#[test]
fn fluid_agent_is_not_used_up_by_unloading_and_set_agent_is() {
    let mut specimen = Specimen::with(Agent::of_the_paper());
    specimen.crack_to(2.0);
    // R = 0.047, just short of setting.
    specimen.rest(0.5 * HOUR);
    specimen.pull_to(0.0, 0.0);
    assert_eq!((specimen.memory().set, specimen.memory().agent_largest), (false, 0.0));

    specimen.rest(23.5 * HOUR);
    assert!(specimen.memory().set);
    assert_near(specimen.state.maturity, 1.0 - (-0.096f64 * 24.0).exp(), 1e-12);
    specimen.pull_to(0.0, 0.99 * healed(2.0, 24.0, 0.0));
    let traction = 0.5 * concrete(2.0) + healed(2.0, 24.0, 1.0);
    specimen.pull_to(1.0, traction);
    // Both now unload on their secants, and the agent's includes R.
    specimen.pull_to(0.25, 0.25 * traction);
}

#[test]
fn the_papers_agent_pulls_a_resting_crack_shut() {
    let mut specimen = Specimen::with(Agent::of_the_paper());
    specimen.crack_to(2.0);
    specimen.rest(24.0 * HOUR);
    let (size, traction) = specimen.normal();
    assert!(size < 1.999);
    assert_near(traction, size / 2.0 * concrete(2.0) + healed(2.0, 24.0, size), 1e-11);
}

#[test]
fn agent_that_cures_in_place_moves_nothing_at_rest_and_resists_only_the_gain() {
    let mut specimen = Specimen::with(Agent { cures: Cures::InPlace, ..Agent::of_the_paper() });
    specimen.crack_to(2.0);
    for hours in [0.25, 0.25, 11.5, 12.0] {
        specimen.rest(hours * HOUR);
        assert_near(specimen.normal().0, 2.0, 1e-13);
    }
    specimen.pull_to(0.5, 0.25 * concrete(2.0));
    specimen.pull_to(2.0, concrete(2.0) + 0.99 * healed(2.0, 24.0, 0.0));
    specimen.pull_to(3.0, concrete(3.0) + healed(2.0, 24.0, 1.0));
    specimen.pull_to(2.4, 0.8 * concrete(3.0) + 0.4 * healed(2.0, 24.0, 1.0));
}

#[test]
fn the_agent_ages_at_its_temperatures_speed() {
    let mut specimen = Specimen::with(Agent::of_the_paper());
    specimen.problem.ageing_speed = 0.25;
    specimen.crack_to(2.0);
    specimen.rest(8.0 * HOUR);
    assert_near(specimen.state.maturity, 1.0 - (-0.096f64 * 2.0).exp(), 1e-12);
}

/// Opens and slides, unloads, heals, slides under compression, and reloads while the agent still cures.
#[test]
fn stored_and_dissipated_energy_add_up_to_the_work_of_the_traction() {
    let legs = [
        (1.5, 0.4, 0.0),
        (0.6, 0.2, 0.2),
        (0.6, 0.2, 6.0),
        (-0.2, 0.7, 1.0),
        (2.5, -0.5, 12.0),
        (0.3, 0.0, 1.0),
    ];
    for curve in CURVES {
        for cures in [Cures::Closed, Cures::InPlace] {
            let paper = Agent::of_the_paper();
            let agent = Agent { cures, softening: Softening { curve, ..paper.softening }, ..paper };
            let mut specimen = Specimen::new(Softening { curve, ..CONCRETE }, agent);
            for (apart, sliding, hours) in legs {
                let to = [0, 1].map(|mode| STIFFNESS[mode] * [apart, sliding][mode] * UNIT_OPENING);
                specimen.step(to, hours * HOUR, false, 1500);
                assert_near(specimen.state.stored + specimen.state.dissipated, specimen.work, 1e-4);
            }
            assert!(specimen.memory().agent_work > 0.5, "the agent took no part: {:?}", specimen.memory());
        }
    }
}

#[test]
fn a_crack_pulled_right_apart_has_spent_the_fracture_energy() {
    let mut specimen = Specimen::with(Agent::of_the_paper());
    specimen.crack_to(40.0);
    assert_near(specimen.state.dissipated, 100.0, 1e-12);
}
