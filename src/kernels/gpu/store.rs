//! Buffers on the device, and what the host knows of their contents.

use super::Gpu;
use crate::kernels::DeviceError;
use bytemuck::Pod;
use std::ops::Range;
use wgpu::BufferUsages;

/// A binding cannot be empty, even where a kernel reads none of it.
const SMALLEST_BUFFER: usize = 1024;

/// Each write has a cost of its own, so changes with fewer numbers than this between them go up as one.
const SMALLEST_GAP: usize = 512;

/// Any buffer that a kernel binds may take its output, and be read back.
pub const BOUND: BufferUsages = BufferUsages::STORAGE.union(BufferUsages::COPY_SRC);

/// A buffer on the device that is replaced only when its contents outgrow it.
#[derive(Default)]
pub struct Store {
    buffer: Option<wgpu::Buffer>,
    used: u64,
}

impl Store {
    fn has_room(&self, bytes: usize) -> bool {
        self.buffer.as_ref().is_some_and(|buffer| buffer.size() >= bytes as u64)
    }

    /// The contents are lost unless it has room.
    pub fn reserve(&mut self, gpu: &Gpu, bytes: usize, usage: BufferUsages) -> &wgpu::Buffer {
        self.used = bytes as u64;
        self.buffer.take_if(|buffer| buffer.size() < self.used);
        self.buffer.get_or_insert_with(|| {
            let size =
                (bytes + bytes / 4).next_multiple_of(8).clamp(SMALLEST_BUFFER, gpu.limits.bytes).max(bytes);
            let usage = usage | BufferUsages::COPY_DST;
            gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: size as u64,
                usage,
                mapped_at_creation: false,
            })
        })
    }

    pub fn fill<T: Pod>(&mut self, gpu: &Gpu, values: &[T]) {
        gpu.write(self.reserve(gpu, size_of_val(values), BOUND), 0, bytemuck::cast_slice(values));
    }

    /// Only the part in use, so that the shader's `arrayLength` counts it.
    pub fn binding(&self) -> Option<wgpu::BindingResource<'_>> {
        let (buffer, size) = (self.buffer.as_ref()?, wgpu::BufferSize::new(self.used));
        Some(wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size }))
    }
}

/// A store with a copy on the host, so that only changes need go up.
#[derive(Default)]
pub struct Mirror {
    pub store: Store,
    pub numbers: Vec<f64>,
}

/// Records hold whole numbers too, whose bits may read as any float.
fn bits(numbers: &[f64]) -> &[u64] {
    bytemuck::cast_slice(numbers)
}

impl Mirror {
    pub fn holds(&self, numbers: &[f64]) -> bool {
        bits(&self.numbers) == bits(numbers)
    }

    /// Takes these records of `size` numbers each, and uploads those that differ from what it holds.
    pub fn set(&mut self, gpu: &Gpu, numbers: Vec<f64>, size: usize) -> Result<(), DeviceError> {
        let bytes = size_of_val(&numbers[..]);
        let held = if self.store.has_room(bytes) { &self.numbers[..] } else { &[] };
        let changes = changes(bits(held), bits(&numbers), size);
        gpu.guarded(|| {
            let buffer = self.store.reserve(gpu, bytes, BOUND);
            for change in changes {
                gpu.write(buffer, change.start * size_of::<f64>(), bytemuck::cast_slice(&numbers[change]));
            }
            Ok(())
        })?;
        self.numbers = numbers;
        Ok(())
    }
}

/// The stretches of `new` with records that `old` lacks in the same place.
fn changes(old: &[u64], new: &[u64], size: usize) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    let records = (0..new.len()).step_by(size).map(|start| start..start + size);
    for record in records.filter(|record| old.get(record.clone()) != new.get(record.clone())) {
        match stretches.last_mut() {
            Some(last) if record.start - last.end < SMALLEST_GAP => last.end = record.end,
            _ => stretches.push(record),
        }
    }
    stretches
}

#[cfg(test)]
mod tests {
    use super::changes;

    #[test]
    fn changes_are_whole_records_and_close_ones_are_joined() {
        let (old, mut new) = (vec![1; 3000], vec![1; 3020]);
        [15, 42, 1500].into_iter().for_each(|index| new[index] = 2);
        assert_eq!(changes(&old, &new, 10), [10..50, 1500..1510, 3000..3020]);
        assert!(changes(&old, &old[..500], 10).is_empty());
    }
}
