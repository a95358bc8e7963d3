//! The hot paths of an analysis, set up so that each can be run by itself.

use crate::analysis::model::Model;
use crate::analysis::{SetupError, unknowns};
use crate::job::{Job, examples};
use crate::kernels::{BulkKernels, CrackKernels, Device, DeviceError};
use crate::law::{Event, Histories, History, LocalProblem};
use crate::linear::{Clock, System};
use crate::mesh::Vector;
use crate::ranks::ranks;
use std::path::Path;
use std::sync::Arc;

/// The `dam-large` example, with cells of this many millimetres.
pub fn dam(size: f64) -> Result<Job, SetupError> {
    example("dam-large", &[format!("mesh.size={size:e}")])
}

/// The `arch-dam` example, with this many bricks up, and a quarter as many across each block and through it.
pub fn arch(up: usize) -> Result<Job, SetupError> {
    let counts = [("up", up), ("across", up.div_ceil(4)), ("through", up.div_ceil(4))];
    example("arch-dam", &counts.map(|(key, count)| format!("mesh.arch.cells.{key}={count}")))
}

fn example(name: &str, overrides: &[String]) -> Result<Job, SetupError> {
    let example = examples::find(name).expect("it is built in");
    Job::parse(example.name, example.text, Path::new(""), overrides)
        .map_err(|error| SetupError::Input(error.to_string()))
}

/// A model's cells on a device, ordered and ready to be assembled and factored.
pub struct BulkWork {
    pub kernels: Arc<dyn BulkKernels>,
    pub system: System,
    /// Tells assembly from factorization, which `system` does in one call.
    pub clock: Arc<Clock>,
    /// A bending, to take stresses from.
    pub displacement: Vec<Vector>,
}

impl BulkWork {
    pub fn new(model: &Model, device: &Device) -> Result<Self, SetupError> {
        let (bulk, clock) = (Arc::new(model.bulk()), Arc::new(Clock::default()));
        let system = System::new(bulk.clone(), unknowns(model), device, clock.clone())?;
        let kernels = if ranks() == 1 { system.part.kernels().clone() } else { device.bulk(bulk)? };
        let displacement =
            model.mesh.nodes.iter().map(|&[x, y, _]| [5e-5 * y * y, -1e-4 * x * y, 0.0]).collect();
        Ok(Self { kernels, system, clock, displacement })
    }
}

/// Crack points on a device: shut, softening, healing and unloading ones, in mixed mode.
pub struct CrackWork {
    pub kernels: Box<dyn CrackKernels>,
    pub trials: Vec<f64>,
    /// The time since their last equilibrium.
    pub seconds: f64,
    problems: Vec<LocalProblem>,
}

impl CrackWork {
    /// About as many as the cracks of a very large analysis have.
    pub const POINTS: usize = 4096;

    /// `model` must be a [`dam`], whose law the points take. They have two `modes` in a section, and three in a solid.
    pub fn new(model: &Model, modes: usize, device: &Device) -> Result<Self, SetupError> {
        let law = model.materials[0].law.expect("the dam can crack");
        let stiffness =
            (model.materials[0].young / model.mesh.cell_size(0)).max(2.0 * law.concrete.steepest_slope());
        let problems = vec![LocalProblem::new(law, [stiffness; 3], None); Self::POINTS];

        // From nothing to the traction that opens the crack by about 4 Gf/ft.
        let (strength, energy) = (law.concrete.strength, law.concrete.energy);
        let trial = |row: usize| {
            let share = (row / modes) as f64 / Self::POINTS as f64;
            let traction = share * (strength + 4.0 * share * stiffness * energy / strength);
            traction * (f64::from(row.is_multiple_of(modes)) + 0.1 * (row as f64).sin())
        };
        let mut trials: Vec<f64> = (0..modes * Self::POINTS).map(trial).collect();
        let (points, zeros) = (vec![History::default(); Self::POINTS], vec![0.0; trials.len()]);
        let mut histories = Histories { points, openings: zeros.clone(), anchors: zeros };
        let (mut kernels, seconds) = (device.cracks(modes), 3600.0);
        for event in [Event::Advance { seconds }, Event::End, Event::Advance { seconds }] {
            kernels.load(&problems, &histories)?;
            histories = kernels.update(&trials, event)?;
        }
        kernels.load(&problems, &histories)?;
        for (row, trial) in trials.iter_mut().enumerate() {
            *trial *= if (row / modes).is_multiple_of(4) { 0.9 } else { 1.1 };
        }
        Ok(Self { kernels, trials, seconds, problems })
    }

    /// What an accepted move asks of the points: the traction update, whose histories they then keep.
    pub fn advance(&mut self) -> Result<(), DeviceError> {
        let histories = self.kernels.update(&self.trials, Event::Advance { seconds: self.seconds })?;
        self.kernels.load(&self.problems, &histories)
    }
}
