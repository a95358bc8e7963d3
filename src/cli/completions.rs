//! `cicatrix completions`.

use super::Cli;
use super::failure::Failure;
use clap::CommandFactory;
use std::io::Write;

const EXAMPLES: &str = "Examples:
  cicatrix completions bash > ~/.local/share/bash-completion/completions/cicatrix
  cicatrix completions fish > ~/.config/fish/completions/cicatrix.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell that is to complete cicatrix's commands and flags
    shell: clap_complete::Shell,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    // Generated into memory, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "cicatrix", &mut script);
    std::io::stdout()
        .write_all(&script)
        .map_err(|error| Failure::Failed(format!("cannot print the script: {error}")))
}
