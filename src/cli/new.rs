//! `cicatrix new`: writes a built-in example job.

use super::Failure;
use crate::job::examples::{self, EXAMPLES};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};

/// Write an example job to EXAMPLE.toml, or list the examples.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cicatrix new dam-model\n  cicatrix run dam-model.toml")]
pub struct Arguments {
    /// The example's name. Leave it out to list them.
    example: Option<String>,
    /// Replace the file if it exists.
    #[arg(long)]
    overwrite: bool,
}

pub fn execute(arguments: Arguments) -> Result<(), Failure> {
    let Some(name) = arguments.example else {
        return super::print(&listing());
    };
    let unknown = || Failure::Input(format!("there is no example `{name}`\n\n{}", listing()));
    let example = examples::find(&name).ok_or_else(unknown)?;
    let path = format!("{}.toml", example.name);
    let written =
        if arguments.overwrite { replace(&path, example.text) } else { create(&path, example.text) };
    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Failure::Input(format!("{path} exists already: add --overwrite to replace it"))
        }
        _ => Failure::Failed(format!("cannot write {path}: {error}")),
    })?;
    eprintln!("Wrote {path}. Run it with:\n  cicatrix run {path}");
    Ok(())
}

fn listing() -> String {
    let width = EXAMPLES.iter().map(|example| example.name.len()).max().unwrap_or(0);
    let rows = EXAMPLES.iter().map(|example| format!("\n  {:width$}  {}", example.name, example.summary));
    format!("Examples, for `cicatrix new EXAMPLE`:{}", rows.collect::<String>())
}

/// Leaves a whole new file, or none.
fn create(path: &str, text: &str) -> io::Result<()> {
    File::create_new(path)?.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(path)))
}

/// Keeps the old file until the new one is whole.
fn replace(path: &str, text: &str) -> io::Result<()> {
    let draft = format!(".{path}.{}", std::process::id());
    create(&draft, text)?;
    fs::rename(&draft, path).inspect_err(|_| drop(fs::remove_file(&draft)))
}
