//! Writes each step into the folder, in an order that can be resumed from at any moment.
//!
//! A step's snapshot comes first, then its row of the history, and last its checkpoint. Whatever is newer than
//! the newest checkpoint is dropped on resuming, and written again.

use super::checkpoint::{self, Checkpoint};
use super::files::{self, AtPath, OutputError, write_whole};
use super::findings::Findings;
use super::folder::Folder;
use super::history::HistoryFile;
use super::joint_tables::{JointTables, Marks};
use super::layout::{self, CHECKPOINTS, SNAPSHOTS};
use super::report::SketchFile;
use super::summary::{Execution, Status, Summary};
use super::xdmf::Indexes;
use super::{crack_paths, mesh_file, snapshot};
use crate::analysis::model::Model;
use crate::analysis::step::{Halt, Step};
use std::path::Path;
use std::time::{Duration, Instant};

/// A sync takes longer than a quick step, so it is done only once this much work is at stake.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub struct Recorder<'a> {
    folder: &'a Path,
    model: &'a Model,
    mesh_checksum: u32,
    history: HistoryFile,
    tables: JointTables,
    sketch: SketchFile,
    /// None when the job asks for no snapshots.
    indexes: Option<Indexes>,
    findings: Findings,
    /// The cost of the starts that this one resumes.
    earlier: Execution,
    writing: Duration,
    /// The last step, if it has no snapshot: it gets one should it turn out to be the final step.
    skipped: Option<Step>,
    /// The steps that have a checkpoint: the last, and the last synced.
    last_step: Option<usize>,
    synced_step: Option<usize>,
    last_sync: Instant,
    unsynced: Vec<String>,
}

impl<'a> Recorder<'a> {
    /// Clears the folder, or with a checkpoint cuts its files back to that step. `job` is the job as run.
    pub fn start(
        folder: &'a Folder,
        model: &'a Model,
        job: &str,
        warnings: &[String],
        resume: Option<Checkpoint>,
    ) -> Result<Self, OutputError> {
        let (started, path) = (Instant::now(), folder.path());
        match &resume {
            Some(checkpoint) => folder.remove_steps_from(checkpoint.step + 1)?,
            None => folder.clear()?,
        }
        make_folder(&path.join(CHECKPOINTS.folder))?;
        write_whole(&path.join(layout::CHECKPOINT_JOB), job)?;
        write_whole(&path.join(layout::JOB), job)?;
        let mut recorder = Self {
            folder: path,
            model,
            mesh_checksum: checkpoint::mesh_checksum(model),
            history: match &resume {
                Some(checkpoint) => HistoryFile::resume(path, checkpoint.history)?,
                None => HistoryFile::create(path, model)?,
            },
            tables: JointTables::start(
                path,
                model,
                resume.as_ref().map_or(&Marks::new(), |checkpoint| &checkpoint.tables),
            )?,
            sketch: SketchFile::start(path, model, resume.as_ref().map(|checkpoint| checkpoint.step))?,
            indexes: (model.snapshot_every > 0).then(|| start_snapshots(path, model)).transpose()?,
            findings: Findings::default(),
            earlier: Execution::default(),
            writing: Duration::ZERO,
            skipped: None,
            last_step: None,
            synced_step: None,
            last_sync: started,
            unsynced: [layout::CHECKPOINT_JOB, layout::JOB, layout::MESH].map(String::from).into(),
        };
        if let Some(checkpoint) = resume {
            recorder.take_over(checkpoint)?;
        }
        recorder.findings.note_warnings(warnings);
        recorder.writing = started.elapsed();
        Ok(recorder)
    }

    fn take_over(&mut self, checkpoint: Checkpoint) -> Result<(), OutputError> {
        let unsynced =
            SNAPSHOTS.steps(self.folder).into_iter().filter(|&step| Some(step) > checkpoint.synced_step);
        self.unsynced.extend(unsynced.map(|step| SNAPSHOTS.name(step)));
        self.last_step = Some(checkpoint.step);
        self.findings = checkpoint.findings;
        self.earlier = checkpoint.execution;
        files::remove(&self.folder.join(layout::REPORT))?;
        self.write_answer(&self.summary(self.earlier.clone()), &[])?;
        self.sync()
    }

    /// `execution` is the cost of this start of the program so far.
    pub(super) fn record(&mut self, mut step: Step, execution: Execution) -> Result<(), OutputError> {
        let (started, number) = (Instant::now(), step.record.step);
        let due = number.is_multiple_of(self.model.snapshot_every) || number == self.model.step_count();
        if due {
            self.write_snapshot(&step)?;
        }
        self.sketch.add(&step)?;
        let tables = self.tables.add(self.model, &step)?;
        let history = self.history.append(self.model, &step.record)?;
        self.findings.note_cracks(&step.cracks);
        self.findings.note_joints(self.model, &step);
        self.findings.note_warnings(&step.warnings);
        let checkpoint = Checkpoint {
            format_version: checkpoint::format_version(self.model),
            step: number,
            synced_step: self.synced_step,
            mesh_crc32: self.mesh_checksum,
            history,
            tables,
            execution: self.in_all(execution),
            findings: self.findings.clone(),
            state: std::mem::take(&mut step.state),
        };
        checkpoint.write(self.folder)?;
        if let Some(previous) = self.last_step.replace(number).filter(|&step| Some(step) != self.synced_step)
        {
            files::remove(&self.folder.join(CHECKPOINTS.name(previous)))?;
        }
        self.skipped = (!due && self.indexes.is_some()).then_some(step);
        if self.last_sync.elapsed() >= SYNC_INTERVAL {
            self.write_answer(&self.summary(checkpoint.execution), &[])?;
            self.sync()?;
        }
        self.writing += started.elapsed();
        Ok(())
    }

    /// Writes the last state and the summary. `stop_cause` names what raised the stop flag, and `collapse` is
    /// what the analysis gives of one.
    pub fn finish(
        mut self,
        outcome: Result<(), Halt>,
        stop_cause: &str,
        collapse: Vec<Step>,
        execution: impl FnOnce() -> Execution,
    ) -> Result<Summary, OutputError> {
        let (status, reason) = match &outcome {
            Ok(()) => (Status::Finished, None),
            Err(Halt::Interrupted) => (Status::Stopped, Some(stop_cause.to_owned())),
            Err(Halt::Collapsed { reason, .. }) => (Status::Collapsed, Some(reason.clone())),
            Err(Halt::Failed(reason)) => (Status::Failed, Some(reason.clone())),
        };
        // A stopped run goes on later, and must then leave the same files as an unbroken one.
        let final_step = self.skipped.take().filter(|_| status != Status::Stopped);
        let snapshot = final_step.iter().chain(&collapse).try_for_each(|step| self.write_snapshot(step));
        let snapshot =
            snapshot.and_then(|()| collapse.iter().try_for_each(|step| self.sketch.add_collapse(step)));
        let snapshot = snapshot.and_then(|()| self.tables.add_collapse(self.model, &collapse));
        let mut summary = Summary { status, reason, ..self.summary(self.in_all(execution())) };
        if let Err(Halt::Collapsed { carried, .. }) = &outcome {
            summary.set_collapse(self.model, carried, &collapse, &mut self.findings);
        }
        self.write_answer(&summary, &collapse)?;
        if status == Status::Stopped || self.last_sync.elapsed() >= SYNC_INTERVAL {
            self.sync()?;
        }
        snapshot.map(|()| summary)
    }

    fn write_snapshot(&mut self, step: &Step) -> Result<(), OutputError> {
        let Some(indexes) = &mut self.indexes else { return Ok(()) };
        let counts = snapshot::write_step(self.folder, self.model, step)?;
        self.unsynced.push(SNAPSHOTS.name(step.record.step));
        indexes.add(self.model, step.record.step, counts)
    }

    fn write_answer(&self, summary: &Summary, collapse: &[Step]) -> Result<(), OutputError> {
        let dimension = self.model.mesh.dimension();
        let table = match collapse {
            [] => self.findings.table(dimension),
            steps => crack_paths::table_of_states(
                dimension,
                summary.collapse.iter().zip(steps).map(|(it, step)| (&it.state[..], &step.cracks[..])),
            ),
        };
        write_whole(&self.folder.join(layout::CRACK_PATHS), table)?;
        summary.write(self.folder)
    }

    fn summary(&self, execution: Execution) -> Summary {
        Summary::new(self.model, &self.history.rows, &self.findings, execution)
    }

    fn in_all(&self, mut execution: Execution) -> Execution {
        execution.seconds.write = self.writing.as_secs_f64();
        execution.after(&self.earlier)
    }

    /// Makes the last step safe from the loss of the node. Only then may the older checkpoints go.
    fn sync(&mut self) -> Result<(), OutputError> {
        let Some(last) = self.last_step else { return Ok(()) };
        self.last_sync = Instant::now();
        let checkpoint = CHECKPOINTS.name(last);
        let always = [
            layout::HISTORY,
            layout::CRACK_HISTORY,
            layout::JOINT_PROFILES,
            &checkpoint,
            SNAPSHOTS.folder,
            CHECKPOINTS.folder,
            ".",
        ];
        for name in self.unsynced.iter().map(String::as_str).chain(always) {
            files::sync(&self.folder.join(name))?;
        }
        self.unsynced.clear();
        self.synced_step = Some(last);
        let mut older = CHECKPOINTS.steps(self.folder).into_iter().filter(|&step| step < last);
        older.try_for_each(|step| files::remove(&self.folder.join(CHECKPOINTS.name(step))))
    }
}

fn make_folder(path: &Path) -> Result<(), OutputError> {
    std::fs::create_dir_all(path).writing(path)
}

/// Indexes the snapshots that are there, so that a user may delete some to make room before resuming.
fn start_snapshots(folder: &Path, model: &Model) -> Result<Indexes, OutputError> {
    make_folder(&folder.join(SNAPSHOTS.folder))?;
    // A resumed run keeps its mesh file, unless a lost node has cut it short.
    if super::hdf::open(&folder.join(layout::MESH)).is_err() {
        mesh_file::write_mesh(folder, model)?;
    }
    write_whole(&folder.join(layout::PARAVIEW_SCRIPT), include_str!("view.py"))?;
    let stored = |step| Some((step, snapshot::counts(folder, step).ok()?));
    let snapshots: Vec<_> = SNAPSHOTS.steps(folder).into_iter().filter_map(stored).collect();
    Indexes::create(folder, model, &snapshots)
}
