//! `cicatrix report`.

use super::failure::Failure;
use crate::output::progress::{say, warn};
use crate::output::{layout, report};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cicatrix report plain.out healed.out --out comparison.html")]
pub struct Arguments {
    /// Output folders of `cicatrix run`
    #[arg(value_name = "DIR", required = true, value_hint = clap::ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// The page to write [default: DIR/report.html for one run, else report.html]
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    out: Option<PathBuf>,
    /// Replace the file even if it is not a report
    #[arg(long)]
    overwrite: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let page = match (arguments.out.clone(), &arguments.folders[..]) {
        (Some(folder), _) if folder.is_dir() => folder.join(layout::REPORT),
        (Some(file), _) => file,
        (None, [folder]) => folder.join(layout::REPORT),
        (None, _) => layout::REPORT.into(),
    };
    if page.exists() && !arguments.overwrite && !report::is_report(&page) {
        let page = page.display();
        return Err(Failure::Input(format!(
            "{page} is not a report; choose another --out, or add --overwrite"
        )));
    }
    if let Some(warning) = report::write(&arguments.folders, &page).map_err(Failure::input)? {
        warn(&warning);
    }
    say(&format!("The report is {}", page.display()));
    Ok(())
}
