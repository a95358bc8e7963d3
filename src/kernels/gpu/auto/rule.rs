//! When `auto` times a GPU against the CPU, and what it makes of the times. Nothing here reads a clock.

/// A timing ends after this many calls, which span a step or two.
const MOST_LAPS: usize = 12;
/// Or after this few, if they have taken this share of the time that led to the timing.
const FEWEST_LAPS: usize = 3;
const TIMING_SHARE: f64 = 0.05;
/// A GPU that lost is timed again once the work has grown this many times, since cracks grow too.
const AGAIN_AFTER: f64 = 4.0;

/// Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// A shorter call does not count toward `patience`.
    pub shortest_call: f64,
    /// The time that the CPU spends on a kind of work before a GPU is timed on it.
    pub patience: f64,
    /// The GPU must take less than this share of the CPU's time.
    pub most_share: f64,
}

/// One call, on both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lap {
    pub cpu: f64,
    pub gpu: f64,
}

impl Rule {
    pub const USUAL: Self = Self {
        // A few round trips.
        shortest_call: 1e-3,
        // Starting a driver and compiling the shaders can take seconds, which a shorter run would never win back.
        patience: 10.0,
        // A smaller gain is within the noise of so short a timing.
        most_share: 0.8,
    };

    /// Whether the GPU pays, or none until there are enough laps.
    pub fn verdict(self, laps: &[Lap], patience: f64) -> Option<bool> {
        let spent: f64 = laps.iter().map(|lap| lap.cpu + lap.gpu).sum();
        if laps.len() < FEWEST_LAPS || (laps.len() < MOST_LAPS && spent < TIMING_SHARE * patience) {
            return None;
        }
        // The GPU's best lap is left out: other work may have held the CPU up.
        let gains = laps.iter().map(|lap| self.most_share * lap.cpu - lap.gpu);
        Some(gains.clone().sum::<f64>() > gains.fold(0.0, f64::max))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Cpu,
    /// While they are timed.
    Both,
    Gpu,
}

/// Where one kind of work runs, from the times of its calls so far.
#[derive(Debug)]
pub struct Contest {
    rule: Rule,
    place: Place,
    /// The CPU's time, and that at which the next timing begins.
    spent: f64,
    due: f64,
    /// The calls that this timing has seen. The first of each name compiles and uploads, so it is no lap.
    warmed: Vec<&'static str>,
    laps: Vec<Lap>,
}

impl Contest {
    pub fn new(rule: Rule) -> Self {
        Self { rule, place: Place::Cpu, spent: 0.0, due: rule.patience, warmed: Vec::new(), laps: Vec::new() }
    }

    pub fn place(&self) -> Place {
        self.place
    }

    pub fn ran_on_cpu(&mut self, seconds: f64) {
        if self.place == Place::Cpu && seconds >= self.rule.shortest_call {
            self.spent += seconds;
            if self.spent >= self.due {
                self.place = Place::Both;
            }
        }
    }

    pub fn ran_on_both(&mut self, call: &'static str, lap: Lap) {
        // Another thread's call may have ended the timing.
        if self.place != Place::Both {
            return;
        }
        if !self.warmed.contains(&call) {
            return self.warmed.push(call);
        }
        self.laps.push(lap);
        match self.rule.verdict(&self.laps, self.due) {
            Some(true) => self.place = Place::Gpu,
            Some(false) => self.go_back_until(AGAIN_AFTER * self.spent),
            None => {}
        }
    }

    /// There is no GPU, or it has failed.
    pub fn give_up(&mut self) {
        self.go_back_until(f64::INFINITY);
    }

    fn go_back_until(&mut self, due: f64) {
        *self = Self { spent: self.spent, due, ..Self::new(self.rule) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(laps: &[(usize, f64, f64)]) -> Option<bool> {
        let laps = laps.iter().flat_map(|&(count, cpu, gpu)| vec![Lap { cpu, gpu }; count]);
        Rule::USUAL.verdict(&Vec::from_iter(laps), 10.0)
    }

    #[test]
    fn a_gpu_pays_if_it_is_clearly_faster() {
        assert_eq!(verdict(&[(12, 0.01, 0.007)]), Some(true));
        assert_eq!(verdict(&[(12, 0.01, 0.009)]), Some(false));
        assert_eq!(verdict(&[(12, 0.01, 0.1)]), Some(false));
        assert_eq!(verdict(&[(12, 0.0, 0.0)]), Some(false));
    }

    #[test]
    fn long_calls_outweigh_short_ones_but_one_alone_does_not() {
        assert_eq!(verdict(&[(9, 0.001, 0.002), (3, 0.05, 0.01)]), Some(true));
        assert_eq!(verdict(&[(11, 0.001, 0.002), (1, 5.0, 0.002)]), Some(false));
    }

    #[test]
    fn a_timing_takes_fewer_laps_if_they_are_long() {
        assert_eq!(verdict(&[(11, 0.01, 0.001)]), None);
        assert_eq!(verdict(&[(2, 1.0, 0.1)]), None);
        assert_eq!(verdict(&[(3, 1.0, 0.1)]), Some(true));
    }

    fn after(contest: &mut Contest, calls: usize, seconds: f64) -> Place {
        (0..calls).for_each(|_| contest.ran_on_cpu(seconds));
        contest.place()
    }

    #[test]
    fn short_runs_and_short_calls_start_no_timing() {
        let contest = &mut Contest::new(Rule::USUAL);
        assert_eq!(after(contest, 100_000, 9e-4), Place::Cpu);
        assert_eq!(after(contest, 9, 1.0), Place::Cpu);
        assert_eq!(after(contest, 1, 1.0), Place::Both);
    }

    #[test]
    fn a_gpu_that_lost_is_timed_again_and_one_that_failed_is_not() {
        let time = |contest: &mut Contest, gpu: f64| {
            // Compiling does not count against it.
            contest.ran_on_both("solve", Lap { cpu: 1.0, gpu: 60.0 });
            (0..3).for_each(|_| contest.ran_on_both("solve", Lap { cpu: 1.0, gpu }));
            contest.place()
        };
        let contest = &mut Contest::new(Rule::USUAL);
        after(contest, 10, 1.0);
        assert_eq!(time(contest, 2.0), Place::Cpu);
        assert_eq!(after(contest, 29, 1.0), Place::Cpu);
        assert_eq!(after(contest, 1, 1.0), Place::Both);
        assert_eq!(time(contest, 0.5), Place::Gpu);

        let failed = &mut Contest::new(Rule::USUAL);
        after(failed, 10, 1.0);
        failed.give_up();
        assert_eq!(after(failed, 1000, 1.0), Place::Cpu);
    }
}
