//! The hot paths of an analysis, set up so that each can be run by itself.

use crate::analysis::model::Model;
use crate::analysis::{SetupError, unknowns};
use crate::element::{Cut, Embedded, Event, Formulation, History, LocalProblem, Modal};
use crate::job::{Job, examples};
use crate::kernels::{BulkKernels, CrackKernels, Device};
use crate::linear::{Clock, System};
use crate::mesh::Point;
use std::path::Path;
use std::sync::Arc;

/// The `dam-large` example, with cells of this many millimetres.
pub fn dam(size: f64) -> Result<Job, SetupError> {
    let example = examples::find("dam-large").expect("it is built in");
    Job::parse(example.name, example.text, Path::new(""), &[format!("mesh.size={size:e}")])
        .map_err(|error| SetupError::Input(error.to_string()))
}

/// A model's cells on a device, ordered and ready to be assembled and factored.
pub struct BulkWork {
    pub kernels: Arc<dyn BulkKernels>,
    pub system: System,
    /// Tells assembly from factorization, which `system` does in one call.
    pub clock: Arc<Clock>,
    /// A bending, to take stresses from.
    pub displacement: Vec<Point>,
}

impl BulkWork {
    pub fn new(model: &Model, device: &Device) -> Result<Self, SetupError> {
        let (bulk, clock) = (Arc::new(model.bulk()), Arc::new(Clock::default()));
        let kernels = device.bulk(bulk.clone())?;
        let unknowns = Arc::new(unknowns(model));
        let system = System::on_all_ranks(bulk, unknowns, device, kernels.clone(), clock.clone())?;
        let displacement = model.mesh.nodes.iter().map(|&[x, y]| [5e-5 * y * y, -1e-4 * x * y]).collect();
        Ok(Self { kernels, system, clock, displacement })
    }
}

/// Cracked cells on a device: shut, softening, healing and unloading ones, in mixed mode.
pub struct CrackWork {
    pub kernels: Box<dyn CrackKernels>,
    pub trials: Vec<Modal>,
    /// The time since their last equilibrium.
    pub seconds: f64,
}

impl CrackWork {
    /// About as many cells as the cracks of a very large analysis cross.
    const CELLS: usize = 4096;

    /// `model` must be a [`dam`].
    pub fn new(model: &Model, device: &Device) -> Result<Self, SetupError> {
        let law = model.materials[0].law.expect("the dam can crack");
        let cut = Cut { normal: [1.0, 0.0], plus_nodes: 0b0111_0110, joins: None };
        let (cell, formulation) = (model.bulk().cell(0), Formulation::Consistent);
        let longest = model.mesh.cell_size(0).min(0.5 * law.largest_element(cell.elasticity.shear));
        let crack = Embedded::new(&cell, cut, formulation, law.shear_weight, longest);
        let problems = vec![LocalProblem::new(&crack, law, formulation, None); Self::CELLS];

        // From nothing to the traction that opens the crack by about 4 Gf/ft.
        let (strength, energy) = (law.concrete.strength, law.concrete.energy);
        let trial = |index: usize| -> Modal {
            let share = index as f64 / Self::CELLS as f64;
            let traction = share * (strength + 4.0 * share * crack.stiffness[0] * energy / strength);
            let even = crack.even();
            std::array::from_fn(|mode| traction * (even[mode] + 0.1 * ((index + 7 * mode) as f64).sin()))
        };
        let mut trials: Vec<Modal> = (0..Self::CELLS).map(trial).collect();
        let (mut kernels, mut histories) = (device.cracks(), vec![History::default(); Self::CELLS]);
        let seconds = 3600.0;
        for event in [Event::Advance { seconds }, Event::End, Event::Advance { seconds }] {
            kernels.load(&problems, &histories)?;
            histories = kernels.update(&trials, event)?.iter().map(|updated| updated.history).collect();
        }
        kernels.load(&problems, &histories)?;
        for (index, trial) in trials.iter_mut().enumerate() {
            *trial = trial.map(|traction| traction * if index % 4 == 0 { 0.9 } else { 1.1 });
        }
        Ok(Self { kernels, trials, seconds })
    }
}
