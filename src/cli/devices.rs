//! `cicatrix devices`: lists the GPU adapters, and whether each can be used.

use super::Failure;
use crate::kernels::{Adapter, adapters, allocation};

/// List the GPU adapters, and whether each can be used
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cicatrix devices\n  cicatrix run dam.toml --backend gpu --device 0")]
pub struct Arguments {}

pub fn execute() -> Result<(), Failure> {
    let adapters = adapters();
    let mut listing: String = adapters.iter().zip(allocation(&adapters)).map(describe).collect();
    if listing.is_empty() {
        listing = "No GPU adapter was found, so analyses run on the CPU.\n\
                   To use a GPU, install its Vulkan driver. On a cluster, run this on a node that has one.\n"
            .into();
    }
    super::print(listing.trim_end())
}

fn describe((adapter, number): (&Adapter, Result<usize, String>)) -> String {
    let heading = format!("{}\n  driver: {}", adapter.name(), adapter.driver());
    let number = match number {
        Ok(number) => number,
        Err(reason) => return format!("{heading}\n  usable: no: {reason}\n"),
    };
    let verdict = match adapter.open() {
        Ok(_) if adapter.is_software() => {
            "yes, with `--backend gpu` or `--device` only. It runs on the CPU, and is slower than `--backend cpu`".into()
        }
        Ok(_) => "yes".into(),
        Err(reason) => format!("no: {reason}"),
    };
    format!("{heading}\n  device: {number}\n  usable: {verdict}\n")
}
