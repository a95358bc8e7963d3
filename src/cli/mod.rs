//! The command line: one file a command.

mod bench;
mod check;
mod completions;
mod devices;
mod failure;
mod fit;
mod job_args;
mod mesh;
mod new;
mod report;
mod run;
mod run_args;
mod slurm_args;
mod study_args;
mod submit;
mod sweep;

use clap::{Parser, Subcommand};
use failure::Failure;
use std::process::ExitCode;

/// Cracking and self-healing concrete, by embedded strong discontinuities.
#[derive(Parser)]
#[command(name = "cicatrix", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Arguments),
    Mesh(mesh::Arguments),
    /// Run the analysis of a job
    Run(run::Arguments),
    /// Write a Slurm script for a job, and submit it
    Submit(submit::Arguments),
    /// Find the values of job keys from a measured curve
    Fit(fit::Arguments),
    /// Run every combination of some values of job keys
    Sweep(sweep::Arguments),
    /// Write one HTML page about a run, or comparing several
    Report(report::Arguments),
    /// Print a script of shell completions
    Completions(completions::Arguments),
    New(new::Arguments),
    Devices(devices::Arguments),
    Bench(bench::Arguments),
}

/// Runs the `cicatrix` command on this process's arguments.
pub fn main() -> ExitCode {
    crate::kernels::quiet_drivers();
    crate::kernels::keep_freed_memory();
    crate::ranks::lead_ranks(execute).unwrap_or_else(|reason| Failure::Input(reason).report())
}

/// Always returns, so that the other ranks can be dismissed.
fn execute() -> ExitCode {
    match Cli::try_parse() {
        Ok(cli) => dispatch(cli.command).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS),
        Err(usage) => {
            usage.print().ok();
            ExitCode::from(usage.exit_code() as u8)
        }
    }
}

fn dispatch(command: Command) -> Result<(), Failure> {
    match command {
        Command::Check(arguments) => check::execute(arguments),
        Command::Mesh(arguments) => mesh::execute(arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Submit(arguments) => submit::run(&arguments),
        Command::Fit(arguments) => fit::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments),
        Command::New(arguments) => new::execute(arguments),
        Command::Bench(arguments) => bench::execute(arguments),
        Command::Devices(_) => devices::execute(),
    }
}

/// Writes lines to standard output. A reader such as `head` may close the pipe early.
fn print(lines: &str) -> Result<(), Failure> {
    use std::io::{ErrorKind, Write, stdout};
    match writeln!(stdout(), "{lines}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}
