//! The claim on an output folder, and the rules for what is already in it.

use super::checkpoint::Checkpoint;
use super::files::{self, AtPath, OutputError};
use super::layout::{CHECKPOINT_JOB, CHECKPOINTS, FILES, SERIES};
use super::lock::Lock;
use super::summary::Summary;
use crate::analysis::model::Model;
use crate::element::Formulation;
use crate::job::{Job, JobError};
use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

/// What to do about results that are already in the folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Existing {
    #[default]
    Refuse,
    Resume,
    Overwrite,
}

/// A folder that no other run can write. Claiming it changes none of the results in it.
pub struct Folder {
    path: PathBuf,
    existing: Existing,
    lock: Option<Lock>,
    created: bool,
}

impl Folder {
    pub fn claim(path: &Path, existing: Existing) -> Result<Self, OutputError> {
        let created = !path.exists();
        fs::create_dir_all(path).map_err(|error| {
            OutputError(format!("cannot make the folder {}: {error}; choose another --out", path.display()))
        })?;
        let folder = Self { path: path.into(), existing, lock: Some(Lock::take(path)?), created };
        match first_result(path) {
            Some(name) if existing == Existing::Refuse => Err(folder.refusal(
                &format!("already holds results ({name})"),
                "add --resume to go on with them, --overwrite to replace them",
            )),
            _ => Ok(folder),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The job that wrote a checkpoint. In format version 1, one that named no formulation had `consistent`.
    fn earlier_job(&self, checkpoint: &Checkpoint) -> Result<Job, OutputError> {
        let stored = self.path.join(CHECKPOINT_JOB);
        let text = fs::read_to_string(&stored).reading(&stored)?;
        let job = Job::parse(&stored.to_string_lossy(), &text, &self.path, &[]).reading(&stored)?;
        Ok(in_formulation_of(checkpoint, &job).reading(&stored)?.into_owned())
    }

    /// The job, but in the formulation of the run that it resumes if it names none.
    pub fn job_to_go_on_with<'a>(&self, job: &'a Job) -> Result<Cow<'a, Job>, JobError> {
        match (self.existing == Existing::Resume).then(|| Checkpoint::latest(&self.path)) {
            Some(Ok(Ok(checkpoint))) => in_formulation_of(&checkpoint, job),
            _ => Ok(Cow::Borrowed(job)),
        }
    }

    /// The checkpoint from which this job goes on; none for a fresh start.
    pub fn resume_point(&self, job: &Job, model: &Model) -> Result<Option<Checkpoint>, OutputError> {
        const AFRESH: &str = "use --overwrite to start again";
        if self.existing != Existing::Resume || first_result(&self.path).is_none() {
            return Ok(None);
        }
        if !self.path.join(CHECKPOINTS.folder).is_dir() {
            return Err(self.refusal("has no checkpoints to resume from", AFRESH));
        }
        let checkpoint = match Checkpoint::latest(&self.path)? {
            Ok(checkpoint) => checkpoint,
            // A summary is written at each sync. Without one, the run was cut off in its first moments.
            Err(_) if !Summary::read(&self.path).is_ok_and(|summary| summary.steps > 0) => return Ok(None),
            Err(damage) => return Err(self.refusal(&format!("cannot be resumed: {damage}"), AFRESH)),
        };
        let earlier = self.earlier_job(&checkpoint)?;
        let has_surfaces = model.mesh.is_solid() && !model.cracks.is_empty();
        let shapes = if has_surfaces { "the mesh or the surface of a crack" } else { "the mesh" };
        let mesh_change = || (!checkpoint.is_of_mesh(model)).then(|| format!("{shapes} has changed"));
        let explained = |change: String| match change.contains("formulation") {
            true => format!("{change} from the `{}` that wrote it", earlier.formulation_name()),
            false => change,
        };
        match job.difference_from(&earlier).map(explained).or_else(mesh_change) {
            Some(change) => Err(self.refusal(
                &format!("cannot be resumed: {change}"),
                "a resumed job may only add stages at the end; undo the change, use --overwrite to start again",
            )),
            None => Ok(Some(checkpoint)),
        }
    }

    /// Removes what a run writes, and nothing else.
    pub fn clear(&self) -> Result<(), OutputError> {
        FILES.iter().try_for_each(|name| files::remove(&self.path.join(name)))?;
        self.remove_steps_from(0)?;
        for series in SERIES {
            // This fails, as it should, where the user keeps files of their own.
            let _ = fs::remove_dir(self.path.join(series.folder));
        }
        Ok(())
    }

    /// Removes the files of the steps from `first` on, and any that were left unfinished.
    pub(super) fn remove_steps_from(&self, first: usize) -> Result<(), OutputError> {
        let numbered = SERIES.iter().flat_map(|series| series.files_from(&self.path, first));
        let unfinished = FILES.iter().map(|name| files::unfinished(&self.path.join(name)));
        numbered.chain(unfinished).try_for_each(|path| files::remove(&path))
    }

    fn refusal(&self, problem: &str, cure: &str) -> OutputError {
        OutputError(format!(
            "{} {problem}\n  = {cure}, or choose another folder with --out",
            self.path.display()
        ))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.lock = None;
        if self.created {
            // Succeeds only if the folder is still empty: a refused job leaves nothing behind.
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// Only `consistent` can have been a default.
fn in_formulation_of<'a>(checkpoint: &Checkpoint, job: &'a Job) -> Result<Cow<'a, Job>, JobError> {
    if job.names_formulation()
        || !matches!(checkpoint.state.formulation, None | Some(Formulation::Consistent))
    {
        return Ok(Cow::Borrowed(job));
    }
    job.with(&["cracking.formulation=consistent".into()]).map(Cow::Owned)
}

/// The name of some file in the folder that a run would replace.
fn first_result(path: &Path) -> Option<String> {
    let single = FILES.iter().find(|name| path.join(name).exists()).map(|name| name.to_string());
    single.or_else(|| {
        SERIES.iter().find_map(|series| series.steps(path).first().map(|&step| series.name(step)))
    })
}
