//! What the analysis hands over at the end of each requested step.

use super::fields::Stresses;
use super::resultants::Resultants;
use crate::jumps::Shard;
use crate::linear::Field;
use crate::mesh::{Point, Vector};
use serde::{Deserialize, Serialize};

#[derive(Clone)]
pub struct Step {
    pub record: Record,
    /// Without snapshots it may be zero inside the body, away from cracks.
    pub displacement: Field,
    /// Without snapshots there may be none.
    pub stresses: Option<Stresses>,
    /// The named cracks in the job's order, then those that started by themselves.
    pub cracks: Vec<CrackLine>,
    /// The parts of the cells that `continuous` cracks have opened. Without snapshots it is empty.
    pub shards: Vec<Shard>,
    /// All that is needed to go on from here.
    pub state: super::State,
    /// The name of the one in use.
    pub strategy: &'static str,
    /// Warnings that arose in this step.
    pub warnings: Vec<String>,
}

/// The numbers of one row of the history.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// 0 is the unloaded state.
    pub step: usize,
    /// Index of the stage; none for step 0.
    pub stage: Option<usize>,
    pub time: f64,
    /// One value a load.
    pub loads: Vec<f64>,
    /// One a load: the force on the body along a `displacement` load, and zero for the other kinds.
    pub load_reactions: Vec<f64>,
    pub gauges: Vec<f64>,
    /// Sum over all supports. In a section its z is zero.
    pub reaction: Vector,
    pub external_work: f64,
    pub stored_energy: f64,
    pub dissipated: f64,
    /// In a section, the length of all pieces that have ever opened.
    pub crack_length: f64,
    /// In a solid, the area of all points that have.
    pub crack_area: f64,
    /// Newton iterations in this step.
    pub iterations: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CrackLine {
    pub name: String,
    /// In a section, in order along the crack. Each starts where the one before ends, unless the crack crosses a hole.
    pub segments: Vec<Segment>,
    /// In a solid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub surface: Option<CrackSurface>,
    /// For a crack that the job names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resultants: Option<Resultants>,
}

/// A crack in a solid, whether it has opened or not. Its values are linear on each triangle.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CrackSurface {
    /// Where branches meet, each has points of its own. Those of a front are held shut, and have no area.
    pub points: Vec<SurfacePoint>,
    pub triangles: Vec<[u32; 3]>,
    /// Each cell that it cuts, with the point that has the largest part in that cell.
    pub cells: Vec<[u32; 2]>,
}

/// As [`Segment`]. The sliding and the shear traction are sizes, with no sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SurfacePoint {
    pub place: Vector,
    /// The displacement of the middle between the two faces.
    pub moved: Vector,
    pub area: f64,
    pub opening: f64,
    pub sliding: f64,
    pub traction: [f64; 2],
    pub water_pressure: f64,
    pub healing_degree: f64,
    pub healed: f64,
    pub opened: bool,
}

/// The straight piece of a crack in one cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    pub cell: u32,
    pub ends: [Point; 2],
    /// Displacement of the two ends.
    pub moved: [Point; 2],
    pub opening: f64,
    pub sliding: f64,
    /// Normal and shear traction across the crack, without the pressure of water in it.
    pub traction: [f64; 2],
    pub water_pressure: f64,
    /// R: 0 until the agent is released, 1 when it is mature. With several doses, that of the newest.
    pub healing_degree: f64,
    /// That of the best dose, but no more than the share of its strength that is left. None in older checkpoints.
    #[serde(default)]
    pub healed: Option<f64>,
    /// Whether it has ever opened. A piece that is only laid is still whole concrete.
    pub opened: bool,
    /// For a `continuous` crack: the opening, the sliding and the healing degree at each end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_ends: Option<[[f64; 3]; 2]>,
}

impl Segment {
    pub fn healed(&self) -> f64 {
        self.healed.unwrap_or(self.healing_degree)
    }
}

/// Why an analysis ended before its last step.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Halt {
    /// The stop flag was raised. The last finished step can be resumed from.
    #[error("stopped on request")]
    Interrupted,
    /// The structure carries no more, or a piece has come loose. This is a result, not a fault.
    #[error("{reason}")]
    Collapsed {
        reason: String,
        /// The value of each load at the furthest equilibrium found, which may lie within the unfinished step.
        carried: Vec<f64>,
    },
    #[error("{0}")]
    Failed(String),
}

/// Seconds spent on each kind of work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timings {
    pub assemble: f64,
    /// Partitioning, ordering and symbolic analysis.
    pub order: f64,
    /// Numeric sparse factorizations only.
    pub factorize: f64,
    /// Sparse triangular solves.
    pub solve: f64,
    /// The dense crack system of the `condensed` strategy.
    pub condensed: f64,
    /// Stress, internal force and local problems.
    pub elements: f64,
}
