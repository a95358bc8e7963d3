//! The kernels in f64 WGSL compute shaders, on wgpu.

mod adapters;
mod arithmetic;
mod bulk;
mod cracks;
mod device;
mod limits;
mod records;
mod shaders;
#[cfg(test)]
mod tests;

pub use adapters::{Adapter, adapters, open_any, open_if_it_pays, quiet_drivers};
pub use bulk::GpuBulk;
pub use cracks::GpuCracks;
pub use device::Gpu;
