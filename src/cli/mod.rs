//! The command line: one file a command.

mod failure;
mod job_args;
mod mesh;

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
    Mesh(mesh::Arguments),
}

/// Runs the `cicatrix` command on this process's arguments.
pub fn main() -> ExitCode {
    match dispatch(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn dispatch(command: Command) -> Result<(), Failure> {
    match command {
        Command::Mesh(arguments) => mesh::execute(arguments),
    }
}
