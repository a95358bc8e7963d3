//! What goes to a device, and what comes back.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transfers {
    pub bytes_up: u64,
    pub bytes_down: u64,
    /// How often the program has waited for an answer.
    pub round_trips: u64,
}

impl Transfers {
    fn with(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self {
            bytes_up: combine(self.bytes_up, other.bytes_up),
            bytes_down: combine(self.bytes_down, other.bytes_down),
            round_trips: combine(self.round_trips, other.round_trips),
        }
    }

    pub fn since(self, earlier: Self) -> Self {
        self.with(earlier, u64::saturating_sub)
    }
}

/// What a run has asked of its GPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GpuUse {
    /// Whether it was given the cells, and the crack points. A timing alone counts as neither.
    pub cells: bool,
    pub crack_points: bool,
    #[serde(flatten)]
    pub transfers: Transfers,
}

impl GpuUse {
    pub fn plus(self, other: Self) -> Self {
        Self {
            cells: self.cells || other.cells,
            crack_points: self.crack_points || other.crack_points,
            transfers: self.transfers.with(other.transfers, u64::saturating_add),
        }
    }
}
