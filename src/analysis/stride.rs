//! How long the moves along the equilibrium path are, as multiples of the guide's usual move.

use super::newton::Method;

/// What the loads are driven by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guide {
    /// The work on the cracks that are softening.
    Fracture,
    /// The movement of the joints that open or slide.
    Movement,
    /// The level of water that is still too low to move the gauge that steers it.
    Level,
}

/// Each point that lets go can turn a joint's movement back for a moment. Shorter moves only creep up to such a turn,
/// so longer ones are tried too, which step over it.
const RETRIES: [f64; 7] = [1.0, 0.4, 2.0, 6.0, 0.1, 15.0, 0.02];
/// With this, the movement doubles in a move.
const LONGEST_MOVEMENT: f64 = 10.0;
const SHORTEST_WORK: f64 = 1e-5;

pub struct Stride {
    guide: Guide,
    last: f64,
    failures: usize,
}

impl Stride {
    pub fn new(guide: Guide) -> Self {
        Self { guide, last: if guide == Guide::Fracture { 1.0 } else { 0.3 }, failures: 0 }
    }

    /// None once the path is lost.
    pub fn length(&self) -> Option<f64> {
        Some(self.last * RETRIES.get(self.failures)?).filter(|&length| length >= SHORTEST_WORK)
    }

    /// A short move is no longer halved for its energy, and neither is one that must step over a turn.
    pub fn method(&self) -> Method {
        let short = if self.guide == Guide::Movement { 0.1 } else { 0.01 };
        if self.last < short || self.failures > 1 { Method::Jump } else { Method::Newton }
    }

    pub fn succeed(&mut self, was_easy: bool) {
        self.last *= RETRIES[std::mem::take(&mut self.failures)] * if was_easy { 1.5 } else { 1.0 };
        if self.guide != Guide::Fracture {
            self.last = self.last.clamp(0.09, LONGEST_MOVEMENT);
        }
    }

    pub fn fail(&mut self, was_too_long: bool) {
        if self.guide == Guide::Fracture || was_too_long || self.last > 1.0 {
            self.last *= 0.5;
        } else {
            self.failures += 1;
        }
    }
}
