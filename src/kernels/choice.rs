//! How rank 0 came by its device, so that the other ranks look for theirs alike.

use super::{Backend, Device, DeviceError, gpu};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub enum DeviceChoice {
    Cpu,
    Gpu {
        /// Under `auto`, a rank without one uses its CPU.
        is_optional: bool,
        named: Vec<String>,
    },
}

impl Device {
    pub fn choice(&self) -> DeviceChoice {
        match self {
            Self::Cpu => DeviceChoice::Cpu,
            Self::Auto(_) => DeviceChoice::Gpu { is_optional: true, named: Vec::new() },
            Self::Gpu(gpu) => {
                DeviceChoice::Gpu { is_optional: gpu.is_optional, named: gpu::named_devices().into() }
            }
        }
    }
}

impl DeviceChoice {
    pub fn open(self, turn: usize) -> Result<Device, DeviceError> {
        let Self::Gpu { is_optional, named } = self else { return Ok(Device::Cpu) };
        gpu::name_devices(&named);
        if is_optional {
            return Ok(Device::open(Backend::Auto, turn).unwrap_or(Device::Cpu));
        }
        Device::open(Backend::Gpu, turn)
    }
}
