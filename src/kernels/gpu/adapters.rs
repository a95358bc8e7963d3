//! Finds the machine's adapters, and picks one.

use super::Gpu;
use super::limits::Limits;
use crate::kernels::DeviceError;
use wgpu::DeviceType;

/// Below this many cells, starting a driver and compiling the shaders takes longer than all the element work.
const CELLS_THAT_PAY: usize = 100_000;

const CURE: &str = "Install the GPU's Vulkan driver (on Debian, `mesa-vulkan-drivers` also gives a software \
                    adapter), or use `--backend cpu`";

pub struct Adapter {
    pub(super) handle: wgpu::Adapter,
    info: wgpu::AdapterInfo,
}

impl Adapter {
    /// Whether it is only a program that runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.info.device_type == DeviceType::Cpu
    }

    /// Its name, saying so if it is a software one.
    pub fn name(&self) -> String {
        format!("{}{}", self.info.name, if self.is_software() { " (software adapter)" } else { "" })
    }

    /// The graphics interface, and the driver behind it.
    pub fn driver(&self) -> String {
        format!("{:?}, {} {}", self.info.backend, self.info.driver, self.info.driver_info).trim().to_owned()
    }

    /// Opens it, or says why it cannot be used.
    pub fn open(&self) -> Result<Gpu, DeviceError> {
        Gpu::open(self, Limits::from_environment()?)
    }

    /// Lower is better.
    fn rank(&self) -> usize {
        match self.info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::VirtualGpu => 1,
            DeviceType::IntegratedGpu => 2,
            DeviceType::Other => 3,
            DeviceType::Cpu => 4,
        }
    }
}

/// All adapters, best first. This loads every graphics driver.
pub fn adapters() -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let found = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::all()));
    let mut adapters: Vec<_> =
        found.into_iter().map(|handle| Adapter { info: handle.get_info(), handle }).collect();
    adapters.sort_by_key(Adapter::rank);
    adapters
}

/// The best adapter that works, software included. `turn` picks among equals.
pub fn open_any(turn: usize) -> Result<Gpu, DeviceError> {
    open_best(adapters(), turn, Limits::from_environment()?)
}

/// A real GPU that works, if the mesh is large enough to pay for it.
pub fn open_if_it_pays(cells: usize, turn: usize) -> Result<Option<Gpu>, DeviceError> {
    if cells < CELLS_THAT_PAY || !may_have_gpu() {
        return Ok(None);
    }
    let real = adapters().into_iter().filter(|adapter| !adapter.is_software()).collect();
    Ok(open_best(real, turn, Limits::from_environment()?).ok())
}

pub(super) fn open_best(mut adapters: Vec<Adapter>, turn: usize, limits: Limits) -> Result<Gpu, DeviceError> {
    let mut reasons = String::new();
    for equals in adapters.chunk_by_mut(|a, b| a.rank() == b.rank()) {
        equals.rotate_left(turn % equals.len());
        for adapter in equals {
            match Gpu::open(adapter, limits) {
                Ok(gpu) => return Ok(gpu),
                Err(reason) => reasons += &format!("\n  {}: {reason}", adapter.name()),
            }
        }
    }
    let fault = if adapters.is_empty() { "no GPU adapter was found" } else { "no GPU adapter can be used" };
    Err(DeviceError(format!("{fault}{reasons}\n{CURE}")))
}

/// Looks for a GPU's device file, which costs far less than loading the drivers.
fn may_have_gpu() -> bool {
    let holds = |folder: &str, prefixes: &[&str]| {
        let mut names =
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
        names.any(|name| prefixes.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)))
    };
    !cfg!(target_os = "linux") || holds("/dev/dri", &["render"]) || holds("/dev", &["nvidia", "kfd", "dxg"])
}

/// Turns off Mesa's device-selection layer where there is no desktop: it would look for one, and complain in the log.
///
/// Call it first in `main`. It does nothing once other threads run.
pub fn quiet_drivers() {
    let wanted = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if wanted.iter().all(|name| std::env::var_os(name).is_none())
        && std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1)
    {
        // SAFETY: this is the only thread, so none can be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
