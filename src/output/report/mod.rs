//! `report.html`: one page that needs no network, about a run or comparing several.

mod bodies;
pub mod chart;
mod comparison;
mod html;
mod joints;
mod maps;
mod outline;
mod pairs;
pub mod quantity;
mod section;
mod single;
mod sketch;
mod solid;
mod thinning;
mod tiles;

pub use comparison::MOST_RUNS;
pub(super) use sketch::SketchFile;

use super::answer;
use super::files::{OutputError, write_whole};
use super::history::History;
use super::joint_tables::JointTable;
use super::layout::{CRACK_HISTORY, JOINT_PROFILES, SUMMARY};
use super::summary::{Status, Summary};
use crate::mesh::Point;
use sketch::Sketch;
use std::io::Read;
use std::path::Path;

/// Writes the page of one output folder, or one that compares several. It reads nothing but those folders.
///
/// Gives a warning if they are of different bodies.
pub fn write(folders: &[impl AsRef<Path>], to: &Path) -> Result<Option<String>, OutputError> {
    let paths: Vec<&Path> = folders.iter().map(AsRef::as_ref).collect();
    // The folders above them all say nothing of how runs differ.
    let holds_all = |parent: &&Path| paths.iter().all(|path| path.starts_with(parent) && path != parent);
    let common = paths.first().and_then(|path| path.ancestors().find(holds_all)).unwrap_or(Path::new(""));
    let label = |path: &Path| path.strip_prefix(common).unwrap_or(path).to_string_lossy().into_owned();
    let runs = paths.iter().map(|path| Run::read(path, label(path))).collect::<Result<Vec<_>, _>>()?;
    match &runs[..] {
        [run] => write_whole(to, single::page(run)?).map(|()| None),
        _ => compare(&runs, to),
    }
}

pub fn compare(runs: &[Run], to: &Path) -> Result<Option<String>, OutputError> {
    let warning = bodies::difference(runs);
    write_whole(to, comparison::page(runs, warning.clone())?).map(|()| warning)
}

/// Whether this program wrote the file, so that writing it again loses nothing.
pub fn is_report(path: &Path) -> bool {
    let mut head = [0; 256];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head));
    read.is_ok() && String::from_utf8_lossy(&head).contains("<meta name=\"generator\" content=\"cicatrix ")
}

/// What a page shows of one output folder.
pub struct Run {
    label: String,
    summary: Summary,
    history: History,
    sketch: Sketch,
    joint_sums: JointTable,
    joint_profiles: JointTable,
}

impl Run {
    pub fn read(folder: &Path, label: String) -> Result<Self, OutputError> {
        if !folder.join(SUMMARY).is_file() {
            let folder = folder.display();
            return Err(OutputError(format!(
                "{folder} holds no {SUMMARY}: name a folder that `cicatrix run` wrote"
            )));
        }
        let (summary, history) = (Summary::read(folder)?, History::read(folder)?);
        let mut sketch = Sketch::read(folder, usize::MAX)?;
        sketch.frames.retain(|&(step, _)| step < history.stages.len() + summary.collapse.len());
        let joints = |name| {
            if summary.joints.is_empty() { Ok(JointTable::default()) } else { JointTable::read(folder, name) }
        };
        // The maps of a solid's joints come from its sketch.
        let joint_profiles = if summary.is_solid() { JointTable::default() } else { joints(JOINT_PROFILES)? };
        let joint_sums = joints(CRACK_HISTORY)?;
        Ok(Self { label, summary, history, sketch, joint_sums, joint_profiles })
    }

    /// The name and the SI unit of a column.
    fn axis(&self, column: &str) -> (String, String) {
        let channel = self.summary.channels.iter().find(|channel| channel.column == column);
        channel
            .map_or((column.into(), String::new()), |channel| (answer::label(channel), channel.unit.clone()))
    }

    /// One point a step; none if the run lacks a column.
    fn curve(&self, [x, y]: &[String; 2]) -> Vec<Point> {
        let [x, y] = [x, y].map(|column| self.history.column(column).unwrap_or_default());
        x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
    }

    fn status(&self) -> &'static str {
        match self.summary.status {
            Status::Running => "Unfinished",
            Status::Finished => "Finished",
            Status::Stopped => "Stopped",
            Status::Collapsed => "Collapsed",
            Status::Failed => "Failed",
        }
    }
}
