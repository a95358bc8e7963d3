//! An open device: its pipelines, and one round trip to it.

use super::limits::Limits;
use super::shaders::{BINDINGS, Kernel, OUTPUT_BINDING, WORKGROUP};
use super::store::{BOUND, Store};
use super::{Adapter, GpuUse, arithmetic};
use crate::kernels::DeviceError;
use bytemuck::Pod;
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use wgpu::BufferUsages;

pub struct Gpu {
    pub name: String,
    /// Whether it was named under `auto`, so that a rank without one may use its CPU.
    pub(crate) is_optional: bool,
    pub(super) limits: Limits,
    pub(super) device: wgpu::Device,
    queue: wgpu::Queue,
    layout: wgpu::BindGroupLayout,
    /// The first error that wgpu reported. Nothing is trusted after it.
    fault: Arc<OnceLock<String>>,
    workspace: Mutex<Workspace>,
    used: Mutex<GpuUse>,
}

/// What the round trips reuse.
#[derive(Default)]
struct Workspace {
    pipelines: FxHashMap<Kernel, wgpu::ComputePipeline>,
    items: Store,
    extra: Store,
    output: Store,
    readback: Store,
}

/// One round trip: a kernel runs on every item, once for each page.
pub(super) struct Batch<'a, Item, Extra> {
    pub kernel: Kernel,
    /// Each is the buffers that are on the device already.
    pub pages: &'a [&'a [&'a Store]],
    pub invocations: usize,
    pub items: &'a [Item],
    pub extra: &'a [Extra],
    /// How many values the kernel writes. They start as zeros.
    pub outputs: usize,
    /// Where they stay on the device, if they are to.
    pub keep: Option<&'a mut Store>,
}

impl Gpu {
    pub(super) fn open(adapter: &Adapter, limits: Limits) -> Result<Self, DeviceError> {
        if !adapter.handle.features().contains(wgpu::Features::SHADER_F64) {
            return Err(DeviceError("its driver offers no 64-bit floating point (f64) in shaders".into()));
        }
        let limits = limits.within(&adapter.handle.limits());
        let request = adapter.handle.request_device(&wgpu::DeviceDescriptor {
            required_features: wgpu::Features::SHADER_F64,
            required_limits: limits.imposed_on(adapter.handle.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request)
            .map_err(|error| DeviceError(format!("it does not start: {error}")))?;

        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        device.set_device_lost_callback(move |reason, message| {
            on_loss.get_or_init(|| format!("the device was lost ({reason:?}) {message}"));
        });

        let entries = Vec::from_iter((0..BINDINGS).map(|binding| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Storage { read_only: binding != OUTPUT_BINDING },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        }));
        let layout = device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let gpu = Self {
            name: adapter.name(),
            is_optional: false,
            limits,
            device,
            queue,
            layout,
            fault,
            workspace: Mutex::default(),
            used: Mutex::default(),
        };
        arithmetic::check(&gpu)?;
        *gpu.used() = GpuUse::default();
        Ok(gpu)
    }

    pub(super) fn optional(mut self) -> Self {
        self.is_optional = true;
        self
    }

    /// Since it was opened and checked.
    pub(in crate::kernels) fn used(&self) -> MutexGuard<'_, GpuUse> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self, buffer: &wgpu::Buffer, offset: usize, bytes: &[u8]) {
        self.queue.write_buffer(buffer, offset as u64, bytes);
        self.used().transfers.bytes_up += bytes.len() as u64;
    }

    /// Puts values on the device, to stay there.
    pub(super) fn upload<T: Pod>(&self, store: &mut Store, values: &[T]) -> Result<(), DeviceError> {
        self.guarded(|| {
            store.fill(self, values);
            Ok(())
        })
    }

    /// Runs a batch, and hands its output to `take`.
    pub(super) fn run<Item: Pod, Extra: Pod, Out: Pod>(
        &self,
        batch: Batch<Item, Extra>,
        take: impl FnOnce(&[Out]),
    ) -> Result<(), DeviceError> {
        if batch.outputs == 0 {
            return Ok(());
        }
        // One thread at a time.
        let mut workspace = self.workspace.lock().unwrap_or_else(PoisonError::into_inner);
        let Workspace { pipelines, items, extra, output, readback } = &mut *workspace;
        let output = batch.keep.unwrap_or(output);
        self.guarded(|| {
            let pipeline = pipelines.entry(batch.kernel).or_insert_with(|| self.compile(batch.kernel));
            let bytes = batch.outputs * size_of::<Out>();
            items.fill(self, batch.items);
            extra.fill(self, batch.extra);
            let written = output.reserve(self, bytes, BOUND).clone();
            let readback = readback.reserve(self, bytes, BufferUsages::MAP_READ);

            let mut encoder = self.device.create_command_encoder(&Default::default());
            encoder.clear_buffer(&written, 0, Some(bytes as u64));
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            for page in batch.pages {
                // A binding that the kernel does not read still needs a buffer.
                let mut stores = [&*extra; BINDINGS as usize];
                let given = [&[&*items, &*extra, &*output], *page].concat();
                stores[..given.len()].copy_from_slice(&given);
                pass.set_bind_group(0, &self.bind(stores), &[]);
                pass.dispatch_workgroups(batch.invocations.div_ceil(WORKGROUP) as u32, 1, 1);
            }
            drop(pass);
            encoder.copy_buffer_to_buffer(&written, 0, readback, 0, bytes as u64);
            self.queue.submit([encoder.finish()]);
            self.read(readback, bytes as u64, take)
        })
    }

    fn compile(&self, kernel: Kernel) -> wgpu::ComputePipeline {
        let label = Some(kernel.entry_point());
        let source = wgpu::ShaderSource::Wgsl(kernel.source().into());
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.layout)],
            immediate_size: 0,
        });
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: label,
            compilation_options: Default::default(),
            cache: None,
        })
    }

    fn bind(&self, stores: [&Store; BINDINGS as usize]) -> wgpu::BindGroup {
        let entry =
            |(binding, store)| Some(wgpu::BindGroupEntry { binding, resource: Store::binding(store)? });
        let entries: Vec<_> = (0..).zip(stores).filter_map(entry).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        })
    }

    /// Waits for the submitted work, and reads the start of `buffer`.
    fn read<Out: Pod>(
        &self,
        buffer: &wgpu::Buffer,
        bytes: u64,
        take: impl FnOnce(&[Out]),
    ) -> Result<(), String> {
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| drop(sender.send(outcome)));
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|error| error.to_string())?;
        mapped.try_recv().map_err(|_| "it gave no answer")?.map_err(|error| error.to_string())?;
        take(bytemuck::cast_slice(&buffer.get_mapped_range(..bytes).map_err(|error| error.to_string())?));
        buffer.unmap();
        let transfers = &mut self.used().transfers;
        transfers.bytes_down += bytes;
        transfers.round_trips += 1;
        Ok(())
    }

    /// Does work on the device, and turns each of wgpu's ways to fail into an error.
    pub(super) fn guarded(&self, work: impl FnOnce() -> Result<(), String>) -> Result<(), DeviceError> {
        if self.fault.get().is_none() {
            // wgpu panics if the device is lost while it waits.
            let outcome = catch_unwind(AssertUnwindSafe(work));
            if let Err(reason) = outcome.unwrap_or_else(|_| Err("its driver stopped".into())) {
                self.fault.get_or_init(|| reason);
            }
        }
        self.fault.get().map_or(Ok(()), |reason| {
            Err(DeviceError(format!(
                "{} failed: {}\nRun again with `--backend cpu`",
                self.name,
                reason.trim_end()
            )))
        })
    }
}
