//! How much one batch may hold.

use super::shaders::WORKGROUP;
use crate::kernels::DeviceError;

const BYTES_VARIABLE: &str = "CICATRIX_GPU_MAX_BYTES";
const WORKGROUPS_VARIABLE: &str = "CICATRIX_GPU_MAX_WORKGROUPS";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The largest buffer, and so the largest binding.
    pub bytes: usize,
    /// The most workgroups in one dispatch.
    pub workgroups: usize,
}

impl Limits {
    /// Larger batches would save few round trips, and hold more memory on both sides.
    pub const USUAL: Self = Self { bytes: 64 << 20, workgroups: 65_535 };
    /// Room for the largest patch.
    pub const LEAST: Self = Self { bytes: 64 << 10, workgroups: 1 };

    pub fn from_environment() -> Result<Self, DeviceError> {
        let read = |name: &str, least: usize, usual: usize| {
            let text = std::env::var_os(name).unwrap_or_default().to_string_lossy().trim().to_owned();
            match text.parse::<usize>() {
                Ok(limit) if limit >= least => Ok(limit),
                _ if text.is_empty() => Ok(usual),
                _ => Err(DeviceError(format!(
                    "{name} is \"{text}\": set it to a whole number of at least {least}, or unset it"
                ))),
            }
        };
        Ok(Self {
            bytes: read(BYTES_VARIABLE, Self::LEAST.bytes, Self::USUAL.bytes)?,
            workgroups: read(WORKGROUPS_VARIABLE, Self::LEAST.workgroups, Self::USUAL.workgroups)?,
        })
    }

    /// These limits or the adapter's, whichever are lower.
    pub fn within(self, adapter: &wgpu::Limits) -> Self {
        let bytes = adapter.max_buffer_size.min(adapter.max_storage_buffer_binding_size);
        Self {
            // Indices in the shaders have 32 bits.
            bytes: self.bytes.min(bytes.min(u32::MAX.into()) as usize) / 8 * 8,
            workgroups: self.workgroups.min(adapter.max_compute_workgroups_per_dimension as usize),
        }
    }

    /// The adapter's limits lowered to these, so that wgpu refuses any batch that breaks them.
    pub fn imposed_on(self, adapter: wgpu::Limits) -> wgpu::Limits {
        wgpu::Limits {
            max_buffer_size: self.bytes as u64,
            max_storage_buffer_binding_size: self.bytes as u64,
            max_compute_workgroups_per_dimension: self.workgroups as u32,
            ..adapter
        }
    }

    /// How many values of this type fit in one buffer.
    pub fn fitting<T>(self) -> usize {
        self.bytes / size_of::<T>()
    }

    /// How many items one dispatch takes, where each reads an `In` and writes an `Out`.
    pub fn batch<In, Out>(self) -> usize {
        self.fitting::<In>().min(self.fitting::<Out>()).min(self.workgroups * WORKGROUP)
    }
}
