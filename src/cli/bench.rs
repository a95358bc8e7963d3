//! `cicatrix bench`.

use super::failure::Failure;
use super::print;
use super::run_args::{DeviceArgs, thread_count};
use crate::kernels::Backend;
use crate::ranks;
use crate::study::bench::{self, Plan};
use crate::study::stop::Stop;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::num::NonZeroUsize;
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  cicatrix bench
  cicatrix bench --backend cpu --threads 1,8,32 --sizes 8,4 --solid 32 --json
  mpirun -n 4 cicatrix bench --threads 1 --sizes 4";

/// Measure this machine: the rate of each kernel, whole dams, and what a GPU can gain
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Back ends to measure
    #[arg(long, value_delimiter = ',', default_value = "cpu,gpu", value_parser = backend())]
    backend: Vec<Backend>,
    #[command(flatten)]
    device: DeviceArgs,
    /// Thread counts to measure [default: 1, and every core; under MPI, every core of a rank]
    #[arg(long, value_name = "N,…", value_delimiter = ',', value_parser = thread_count)]
    threads: Vec<NonZeroUsize>,
    /// Element sizes of the dams, in mm. 16 gives about 65,000 unknowns, and 4 a million
    #[arg(long, value_name = "MM,…", value_delimiter = ',', default_value = "32,16", value_parser = size)]
    sizes: Vec<f64>,
    /// Bricks up the arch dam, which is the solid. 20 gives about 33,000 unknowns, and 64 a million; 0 leaves it out
    #[arg(long, value_name = "N", default_value = "20", value_parser = bricks)]
    solid: usize,
    /// Where the dams' output is written, and removed again [default: the temporary folder]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    scratch: Option<PathBuf>,
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,
}

fn backend() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(["cpu", "gpu"])
        .map(|name| if name == "gpu" { Backend::Gpu } else { Backend::Cpu })
}

fn size(text: &str) -> Result<f64, String> {
    let size = text.trim().trim_end_matches("mm").trim().parse().ok();
    size.filter(|size| *size > 0.0 && *size <= 100.0)
        .ok_or_else(|| "give millimetres, above 0 and up to 100".into())
}

fn bricks(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok().filter(|&count| count <= 200);
    count.ok_or_else(|| "give a whole number of bricks up to 200, or 0 for no solid".into())
}

pub fn execute(arguments: Arguments) -> Result<(), Failure> {
    arguments.device.apply(&arguments.backend)?;
    let scratch = arguments.scratch.unwrap_or_else(std::env::temp_dir);
    tempfile::tempdir_in(&scratch).map_err(|error| {
        let (folder, cause) = (scratch.display(), error.kind());
        Failure::Input(format!("cannot write in {folder}: {cause}. Name another folder with --scratch"))
    })?;
    let threads = thread_counts(&arguments.threads)?;
    let (backends, sizes, stop) = (&arguments.backend, &arguments.sizes, Stop::on_signals());
    let solid = Some(arguments.solid).filter(|&bricks| bricks > 0);
    let findings =
        bench::measure(&Plan { backends, threads: &threads, sizes, solid, scratch: &scratch, stop })?;
    if arguments.json {
        print(&serde_json::to_string_pretty(&findings).map_err(Failure::failed)?)?;
    } else {
        print(&bench::table::text(&findings))?;
    }
    match findings.rows.iter().map(|row| row.error.as_ref()).collect::<Option<Vec<_>>>() {
        Some(errors) => Err(Failure::Failed(format!("no back end could be measured: {}", errors[0]))),
        None => Ok(()),
    }
}

fn thread_counts(asked: &[NonZeroUsize]) -> Result<Vec<usize>, Failure> {
    let is_serial = ranks::ranks() == 1;
    let mut counts = match asked {
        [] if is_serial => vec![1, rayon::current_num_threads()],
        [] => vec![ranks::default_threads().map_or_else(rayon::current_num_threads, usize::from)],
        [_, _, ..] if !is_serial => {
            return Err(Failure::input(
                "the ranks keep one thread count: run `bench` once for each --threads",
            ));
        }
        _ => asked.iter().map(|count| count.get()).collect(),
    };
    counts.dedup();
    Ok(counts)
}
