//! Element work in batches: one interface, on rayon and on wgpu.

mod choice;
mod cpu;
pub mod dispatch;
mod gpu;
mod memory;
mod scatter;

pub use choice::DeviceChoice;
pub(crate) use dispatch::vectorised;

pub use gpu::{
    Adapter, GpuUse, SOFTWARE_LABEL, Transfers, adapters, allocation, name_devices, quiet_drivers,
};
pub use memory::{discard, keep_freed_memory, return_freed_memory, zeroed};
pub use scatter::{Patch, Scatter, Slot};

use crate::element::{CellStress, CutMode, Elasticity, Element, GaussValues, Offset, Stiffness, quad8};
use crate::law::{Event, Histories, LocalProblem};
use crate::mesh::{Mesh, Vector};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// The CPU, and a real GPU with f64 for work on which a short timing shows it to be faster
    #[default]
    Auto,
    Cpu,
    Gpu,
}

/// A device that cannot be opened, or that failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct DeviceError(pub String);

/// The uncracked body, as the kernels see it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bulk {
    pub mesh: Arc<Mesh>,
    pub materials: Vec<Elasticity>,
    pub cell_materials: Vec<u32>,
    /// 1 for a solid.
    pub thickness: f64,
}

impl Bulk {
    #[inline]
    pub fn elasticity(&self, cell: u32) -> Elasticity {
        self.materials[self.cell_materials[cell as usize] as usize]
    }

    #[inline]
    pub fn element(&self, number: u32) -> Element<'_> {
        Element { mesh: &self.mesh, number, elasticity: self.elasticity(number), thickness: self.thickness }
    }

    /// Of a section.
    #[inline]
    pub fn cell(&self, cell: u32) -> quad8::Cell {
        quad8::Cell::from(&self.element(cell))
    }
}

/// The displacement of every node, and the strain that cracks and temperature take up.
#[derive(Clone, Copy)]
pub struct Deformation<'a> {
    pub displacement: &'a [Vector],
    pub free: &'a GaussValues,
}

/// Work on all cells of one body.
pub trait BulkKernels: Send + Sync {
    /// The values of the sparse matrix that `scatter` lays out.
    fn assemble(&self, scatter: &Scatter) -> Result<Vec<f64>, DeviceError>;
    fn stiffness(&self, cells: &[u32]) -> Result<Vec<Stiffness>, DeviceError>;
    /// At the nodes of one cell after those of the other.
    fn internal_force(&self, cells: &[u32], deformation: Deformation) -> Result<Vec<Vector>, DeviceError>;
    /// For every cell.
    fn stress(&self, deformation: Deformation) -> Result<Vec<CellStress>, DeviceError>;
    /// For each of these unknowns of continuous cracks, given with a cell that it strains.
    fn cut_modes(&self, offsets: &[(u32, &Offset)]) -> Result<Vec<CutMode>, DeviceError>;
}

/// The answers of the local problems, point by point.
#[derive(Clone, Debug, Default)]
pub struct Responses {
    /// ζ(τ).
    pub openings: Vec<f64>,
    /// D = dζ/dτ: a square for each point, row by row.
    pub tangents: Vec<f64>,
}

/// Work on the crack points of one analysis. Trial tractions have one value a mode.
pub trait CrackKernels: Send {
    /// Replaces the points that the next calls work on.
    fn load(&mut self, problems: &[LocalProblem], histories: &Histories) -> Result<(), DeviceError>;
    /// The local problem of each point.
    fn solve(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, DeviceError>;
    /// The traction update of each point. The loaded histories stay as they are.
    fn update(&mut self, trials: &[f64], event: Event) -> Result<Histories, DeviceError>;
}

/// Where element work runs.
#[derive(Clone)]
pub enum Device {
    Cpu,
    Gpu(Arc<gpu::Gpu>),
    /// The CPU, until a timing shows that this GPU pays.
    Auto(Arc<gpu::Candidate>),
}

impl Device {
    /// `turn` spreads the ranks of one node over its GPUs.
    pub fn open(backend: Backend, turn: usize) -> Result<Self, DeviceError> {
        match backend {
            Backend::Auto => gpu::open_auto(turn),
            Backend::Cpu => Ok(Self::Cpu),
            Backend::Gpu => Ok(Self::Gpu(Arc::new(gpu::open_any(turn)?))),
        }
    }

    /// "gpu" once a GPU has any of the work, and else "cpu".
    pub fn backend(&self) -> &'static str {
        if self.adapter().is_some() { "gpu" } else { "cpu" }
    }

    /// The name of the adapter that has any of the work, saying so if it is a software one.
    pub fn adapter(&self) -> Option<String> {
        let (gpu, used) = self.opened()?;
        (used.cells || used.crack_points).then(|| gpu.name.clone())
    }

    /// None until a GPU is opened.
    pub fn gpu_use(&self) -> Option<GpuUse> {
        self.opened().map(|(_, used)| used)
    }

    fn opened(&self) -> Option<(&gpu::Gpu, GpuUse)> {
        match self {
            Self::Cpu => None,
            Self::Gpu(gpu) => Some((gpu, GpuUse { cells: true, crack_points: true, ..*gpu.used() })),
            Self::Auto(candidate) => candidate.opened().map(|gpu| (gpu, *gpu.used())),
        }
    }

    pub fn bulk(&self, bulk: Arc<Bulk>) -> Result<Arc<dyn BulkKernels>, DeviceError> {
        Ok(match self {
            Self::Cpu => Arc::new(cpu::CpuBulk(bulk)),
            Self::Gpu(gpu) => Arc::new(gpu::GpuBulk::new(gpu.clone(), bulk)?),
            Self::Auto(candidate) => Arc::new(gpu::AutoBulk::new(candidate.clone(), bulk)),
        })
    }

    /// For crack points with this many modes.
    pub fn cracks(&self, modes: usize) -> Box<dyn CrackKernels> {
        match self {
            Self::Cpu => Box::new(cpu::CpuCracks::new(modes)),
            Self::Gpu(gpu) => Box::new(gpu::GpuCracks::new(gpu.clone(), modes)),
            Self::Auto(candidate) => Box::new(gpu::AutoCracks::new(candidate.clone(), modes)),
        }
    }
}
