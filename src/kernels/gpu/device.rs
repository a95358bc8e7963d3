//! An open device: its buffers, its pipelines, and one round trip to it.

use super::limits::Limits;
use super::shaders::{BINDINGS, Kernel, WORKGROUP};
use super::{Adapter, GpuUse, arithmetic};
use crate::kernels::DeviceError;
use bytemuck::Pod;
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use wgpu::BufferUsages;

/// A binding cannot be empty, even where a kernel reads none of it.
const SMALLEST_BUFFER: usize = 1024;

pub struct Gpu {
    pub name: String,
    /// Whether `auto` took it, so that a rank without one may use its CPU.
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

/// A buffer on the device that is replaced only when its contents outgrow it.
#[derive(Default)]
pub(super) struct Store {
    buffer: Option<wgpu::Buffer>,
    used: u64,
}

/// One round trip: a kernel runs on every item, once for each page.
pub(super) struct Batch<'a, Item, Extra> {
    pub kernel: Kernel,
    /// Data that is on the device already.
    pub pages: &'a [Store],
    pub invocations: usize,
    /// One record an invocation.
    pub items: &'a [Item],
    pub extra: &'a [Extra],
    /// How many values the kernel writes. They start as zeros.
    pub outputs: usize,
}

impl Store {
    fn reserve(&mut self, gpu: &Gpu, bytes: usize, usage: BufferUsages) -> &wgpu::Buffer {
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

    fn fill<T: Pod>(&mut self, gpu: &Gpu, values: &[T]) {
        let buffer = self.reserve(gpu, size_of_val(values), BufferUsages::STORAGE);
        gpu.queue.write_buffer(buffer, 0, bytemuck::cast_slice(values));
        gpu.used().transfers.bytes_up += size_of_val(values) as u64;
    }

    /// Only the part in use, so that the shader's `arrayLength` counts it.
    fn binding(&self) -> Option<wgpu::BindingResource<'_>> {
        let (buffer, size) = (self.buffer.as_ref()?, wgpu::BufferSize::new(self.used));
        Some(wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size }))
    }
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
                ty: wgpu::BufferBindingType::Storage { read_only: binding + 1 < BINDINGS },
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

    /// Puts values on the device, to stay there.
    pub(super) fn upload<T: Pod>(&self, store: &mut Store, values: &[T]) -> Result<(), DeviceError> {
        self.guarded(|_| {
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
        self.guarded(|Workspace { pipelines, items, extra, output, readback }| {
            let pipeline = pipelines.entry(batch.kernel).or_insert_with(|| self.compile(batch.kernel));
            let bytes = batch.outputs * size_of::<Out>();
            items.fill(self, batch.items);
            extra.fill(self, batch.extra);
            let written = output.reserve(self, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC).clone();
            let readback = readback.reserve(self, bytes, BufferUsages::MAP_READ);

            let mut encoder = self.device.create_command_encoder(&Default::default());
            encoder.clear_buffer(&written, 0, Some(bytes as u64));
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            // A kernel that reads no page still needs something in that binding.
            for page in if batch.pages.is_empty() { std::slice::from_ref(&*extra) } else { batch.pages } {
                pass.set_bind_group(0, &self.bind([page, items, extra, output]), &[]);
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

    /// Does work on the device, one thread at a time, and turns each of wgpu's ways to fail into an error.
    fn guarded(&self, work: impl FnOnce(&mut Workspace) -> Result<(), String>) -> Result<(), DeviceError> {
        let mut workspace = self.workspace.lock().unwrap_or_else(PoisonError::into_inner);
        if self.fault.get().is_none() {
            // wgpu panics if the device is lost while it waits.
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut workspace)));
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
