//! The kernels in f64 WGSL compute shaders, on wgpu.

mod adapters;
mod arithmetic;
mod bulk;
mod choice;
mod cracks;
mod device;
mod limits;
mod records;
mod shaders;
#[cfg(test)]
mod tests;
mod transfers;

#[cfg(feature = "mpi")]
pub use adapters::named_devices;
pub use adapters::{Adapter, adapters, allocation, name_devices, open_any, open_if_it_pays, quiet_drivers};
pub use bulk::GpuBulk;
pub use cracks::GpuCracks;
pub use device::Gpu;
pub use transfers::{GpuUse, Transfers};
