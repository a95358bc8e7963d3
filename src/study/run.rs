//! One job into one output folder: job → model → steps → files.

use super::stop::Stop;
use crate::analysis::model::Model;
use crate::analysis::step::Halt;
use crate::analysis::{Analysis, Body, Divided, SetupError, Strategy};
use crate::job::{Built, Job};
use crate::kernels::{Backend, Bulk};
use crate::linear::Phase;
use crate::output::files::OutputError;
use crate::output::progress::{Progress, Verbosity, warn};
use crate::output::summary::{Execution, Seconds, Summary};
use crate::output::{Checkpoint, Console, Existing, Folder, Recorder, Writer, history, layout, report};
use crate::ranks::{self, Array};
use std::borrow::Cow;
use std::path::Path;
use std::time::Instant;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub backend: Backend,
    pub strategy: Strategy,
    pub existing: Existing,
    pub verbosity: Verbosity,
    pub stop: Stop,
}

/// Runs a job into a folder. An analysis that stops, collapses or fails is `Ok` too: see the summary's status.
pub fn run_job(job: &Job, folder: &Path, options: &Options) -> Result<Summary, SetupError> {
    let run = Run::prepare(job, folder, options)?;
    let body = Phase::during("solving for the loads", || {
        let divided = Divided::new(run.model(), options.backend)?;
        if ranks::ranks() > 1 {
            // Without room on the disk the run needs more memory, but is as right.
            page_out_model(run.model(), &divided.bulk, folder).ok();
        }
        divided.factor(run.model())
    })?;
    run.solve(&body)
}

/// Once the ranks have their parts, rank 0 reads the whole body mostly along its cracks and its boundary.
fn page_out_model(model: &Model, bulk: &Bulk, folder: &Path) -> std::io::Result<()> {
    let (file, mut arrays) = (tempfile::tempfile_in(folder)?, model.arrays());
    arrays.push(Array::of(&bulk.cell_materials));
    arrays.into_iter().try_for_each(|array| array.page_out(&file))
}

/// A checked job with its folder claimed. Nothing in the folder has changed yet.
pub struct Run<'a> {
    job: Cow<'a, Job>,
    options: &'a Options,
    folder: Folder,
    built: Built,
    resume: Option<Checkpoint>,
    started: Instant,
    console: Console,
}

impl<'a> Run<'a> {
    pub fn prepare(job: &'a Job, folder: &Path, options: &'a Options) -> Result<Self, SetupError> {
        let (started, console) = (Instant::now(), Console::new(options.verbosity));
        let folder = Folder::claim(folder, options.existing).map_err(refused)?;
        let job = folder.job_to_go_on_with(job).map_err(refused)?;
        let built = Phase::during("reading the mesh and placing the loads", || job.build(ranks::ranks()))
            .map_err(refused)?;
        history::check_headers(&built.model).map_err(refused)?;
        let resume = folder.resume_point(&job, &built.model).map_err(refused)?;
        built.warnings.iter().for_each(|warning| console.warn(warning));
        console.say(&introduction(&built.model, resume.as_ref()));
        Ok(Self { job, options, folder, built, resume, started, console })
    }

    pub fn model(&self) -> &Model {
        &self.built.model
    }

    /// `body` must serve this run's model; several runs may share it.
    pub fn solve(self, body: &Body) -> Result<Summary, SetupError> {
        let Self { job, options, folder, built, mut resume, started, console } = self;
        let model = &built.model;
        let state = resume.as_mut().map(|checkpoint| std::mem::take(&mut checkpoint.state));
        let mut analysis =
            Phase::during("cutting the cracks", || Analysis::new(model, body, options.strategy, state))?;
        let execution = |strategy: &str| Execution {
            backend: body.backend().into(),
            device: body.device(),
            gpu: body.gpu_use(),
            strategy: strategy.into(),
            ranks: body.ranks(),
            threads: rayon::current_num_threads(),
            peak_memory_bytes: ranks::peak_memory(),
            communication: ranks::traffic(),
            seconds: Seconds {
                total: started.elapsed().as_secs_f64(),
                mesh: built.mesh_seconds,
                solver: body.timings(),
                write: 0.0,
            },
        };

        let finished_steps = resume.as_ref().map_or(0, |checkpoint| checkpoint.step);
        let recorder = Recorder::start(&folder, model, &job.as_run(folder.path()), &built.warnings, resume)
            .map_err(|error| SetupError::Failed(unwritten(error)))?;
        let (outcome, (recorder, written)) = std::thread::scope(|scope| {
            let writer = Writer::spawn(scope, recorder, model.mesh.nodes.len());
            let mut progress = Progress::new(model, &console, finished_steps);

            let outcome = analysis.run(options.stop.flag(), &mut |step| {
                progress.step(&step.record, &step.warnings);
                let so_far = execution(step.strategy);
                writer.send(step, so_far)
            });
            (outcome, writer.join())
        });

        let collapse = analysis.collapse().unwrap_or_else(|halt| {
            console.warn(&format!("the collapse cannot be shown: {halt}"));
            Vec::new()
        });
        let outcome = written.map_err(|error| Halt::Failed(unwritten(error))).and(outcome);
        let failure = outcome.clone().err().filter(|halt| *halt != Halt::Interrupted);
        // Where even the summary cannot be written, the first cause is the one to tell.
        let summary = recorder
            .finish(outcome, options.stop.cause(), collapse, || execution(analysis.strategy()))
            .map_err(|error| SetupError::Failed(failure.map_or(unwritten(error), |halt| halt.to_string())))?;
        drop(console);
        // The results stand without their report, and `cicatrix report` can write it later.
        if let Err(error) = report::write(&[folder.path()], &folder.path().join(layout::REPORT)) {
            warn(&error.to_string());
        }
        Ok(summary)
    }
}

fn refused(error: impl ToString) -> SetupError {
    SetupError::Input(error.to_string())
}

fn unwritten(error: OutputError) -> String {
    format!("{error}\n  = the steps written so far are kept: mend this, then run again with --resume")
}

fn introduction(model: &Model, resume: Option<&Checkpoint>) -> String {
    let (elements, unknowns, steps) = (model.mesh.cells.len(), model.unknowns(), model.step_count());
    let resuming =
        resume.map(|checkpoint| format!("; resuming after step {}", checkpoint.step)).unwrap_or_default();
    format!("{}\n{elements} elements, {unknowns} unknowns, {steps} steps{resuming}", model.title)
        .trim_start()
        .into()
}
