//! Finds the machine's adapters, and picks one.

use super::Gpu;
use super::auto::{Candidate, Rule};
use super::choice::{self, AMD, Card, NVIDIA};
use super::limits::Limits;
use crate::kernels::{Device, DeviceError};
use std::sync::{Arc, OnceLock};

/// Ends the name of an adapter that is only a program on the CPU.
pub const SOFTWARE_LABEL: &str = " (software adapter)";

const CURE: &str = "Install the GPU's Vulkan driver (on Debian, `mesa-vulkan-drivers` also gives a software \
                    adapter), or use `--backend cpu`";

static NAMED: OnceLock<Vec<String>> = OnceLock::new();

/// Keeps this process to these adapters, each a number or a part of a name. Call it before any is opened.
pub fn name_devices(named: &[String]) {
    NAMED.get_or_init(|| named.to_vec());
}

pub fn named_devices() -> &'static [String] {
    NAMED.get().map_or(&[], Vec::as_slice)
}

pub struct Adapter {
    pub(super) handle: wgpu::Adapter,
    info: wgpu::AdapterInfo,
    card: Card,
}

impl Adapter {
    fn new(handle: wgpu::Adapter) -> Self {
        let info = handle.get_info();
        let is_software = info.device_type == wgpu::DeviceType::Cpu;
        let card = Card {
            name: format!("{}{}", info.name, if is_software { SOFTWARE_LABEL } else { "" }),
            kind: info.device_type,
            vendor: info.vendor,
            address: info.device_pci_bus_id.clone(),
            uuid: uuid(info.vendor, &info.device_pci_bus_id),
        };
        Self { handle, info, card }
    }

    /// Whether it is only a program that runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.card.is_software()
    }

    /// Its name, saying so if it is a software one.
    pub fn name(&self) -> String {
        self.card.name.clone()
    }

    /// The graphics interface, and the driver behind it.
    pub fn driver(&self) -> String {
        format!("{:?}, {} {}", self.info.backend, self.info.driver, self.info.driver_info).trim().to_owned()
    }

    /// Opens it, or says why it cannot be used.
    pub fn open(&self) -> Result<Gpu, DeviceError> {
        Gpu::open(self, Limits::from_environment()?)
    }
}

/// As the maker's own libraries write it.
fn uuid(vendor: u32, address: &str) -> Option<String> {
    let read = |path: String| std::fs::read_to_string(path).ok();
    match vendor {
        NVIDIA => {
            let facts = read(format!("/proc/driver/nvidia/gpus/{address}/information"))?;
            Some(facts.lines().find_map(|line| line.strip_prefix("GPU UUID:"))?.trim().into())
        }
        AMD => Some(format!("GPU-{}", read(format!("/sys/bus/pci/devices/{address}/unique_id"))?.trim())),
        _ => None,
    }
}

/// All adapters, best first. This loads every graphics driver.
pub fn adapters() -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let found = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::all()));
    let mut adapters: Vec<_> = found.into_iter().map(Adapter::new).collect();
    // Every rank of a node must find the same order.
    adapters.sort_by_key(|adapter| (adapter.card.rank(), adapter.driver(), adapter.card.address.clone()));
    adapters
}

fn cards(adapters: &[Adapter]) -> Vec<Card> {
    adapters.iter().map(|adapter| adapter.card.clone()).collect()
}

/// For each adapter, its number for `--device`, or why this process may not use it.
pub fn allocation(adapters: &[Adapter]) -> Vec<Result<usize, String>> {
    choice::allocation(&cards(adapters), |name| std::env::var(name).ok())
}

/// The best adapter that works, software included. `turn` picks among equals.
pub fn open_any(turn: usize) -> Result<Gpu, DeviceError> {
    open_best(adapters(), turn, Limits::from_environment()?)
}

/// The adapter that was named; or else the CPU, with a real GPU to time against it if the machine may have one.
pub fn open_auto(turn: usize) -> Result<Device, DeviceError> {
    if !named_devices().is_empty() {
        return Ok(Device::Gpu(Arc::new(open_any(turn)?.optional())));
    }
    if !may_have_gpu() {
        return Ok(Device::Cpu);
    }
    let limits = Limits::from_environment()?;
    Ok(Device::Auto(Arc::new(Candidate::new(Rule::USUAL, move || open_real(turn, limits).map(Arc::new)))))
}

/// The best adapter that works, unless that is software.
pub(super) fn open_real(turn: usize, limits: Limits) -> Option<Gpu> {
    open_best(adapters().into_iter().filter(|adapter| !adapter.is_software()).collect(), turn, limits).ok()
}

pub(super) fn open_best(adapters: Vec<Adapter>, turn: usize, limits: Limits) -> Result<Gpu, DeviceError> {
    if adapters.is_empty() {
        return Err(DeviceError(format!("no GPU adapter was found\n{CURE}")));
    }
    let order = choice::candidates(&cards(&adapters), &allocation(&adapters), named_devices(), turn);
    let mut reasons = String::new();
    for adapter in order.map_err(DeviceError)?.into_iter().map(|index| &adapters[index]) {
        match Gpu::open(adapter, limits) {
            Ok(gpu) => return Ok(gpu),
            Err(reason) => reasons += &format!("\n  {}: {reason}", adapter.name()),
        }
    }
    Err(DeviceError(format!("no GPU adapter can be used{reasons}\n{CURE}")))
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
