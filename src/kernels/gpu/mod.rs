//! The kernels in f64 WGSL compute shaders, on wgpu.

mod adapters;
mod arithmetic;
mod auto;
mod bulk;
mod choice;
mod cracks;
mod device;
mod limits;
mod pages;
mod records;
mod shaders;
mod store;
#[cfg(test)]
mod tests;
mod transfers;

pub use adapters::named_devices;
pub use adapters::{
    Adapter, SOFTWARE_LABEL, adapters, allocation, name_devices, open_any, open_auto, quiet_drivers,
};
pub use auto::{AutoBulk, AutoCracks, Candidate};
pub use bulk::GpuBulk;
pub use cracks::GpuCracks;
pub use device::Gpu;
pub use transfers::{GpuUse, Transfers};
