//! `sketch.jsonl`: the body and its cracks, step by step, small enough to put into a page.
//!
//! The first line is the [`Layout`], and each further line the frame of a section or of a solid. Lengths are whole
//! numbers of a unit that the line gives, which keeps them short.

use super::pairs::curves;
use super::section::{self, Section};
use super::solid::{self, Solid};
use crate::analysis::model::Model;
use crate::analysis::step::Step;
use crate::output::files::{AtPath, GrowingFile, OutputError};
use crate::output::layout::SKETCH;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// That of a solid. A section is still written in version 1.
const FORMAT_VERSION: u32 = 2;
/// A longer run keeps evenly spaced steps, the ends of its stages and its last step.
const MOST_FRAMES: usize = 200;
/// Stresses are kept at the ends of stages, in a collapse, and at about this many steps between.
const FIELDS_BETWEEN: usize = 4;
/// Grid units along the body's diagonal, and units in a frame's largest displacement or opening.
pub const GRID: f64 = 50_000.0;
pub const LEVELS: f64 = 999.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Layout {
    format_version: u32,
    /// The history's columns for the x and y axes of each chart.
    pub curves: Vec<[String; 2]>,
    materials: Vec<String>,
    #[serde(flatten)]
    pub body: Body,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "the outline of a section or the skin of a solid")]
pub enum Body {
    Section(Section),
    Solid(Solid),
}

impl Layout {
    pub fn section(&self) -> Option<&Section> {
        if let Body::Section(section) = &self.body { Some(section) } else { None }
    }

    pub fn solid(&self) -> Option<&Solid> {
        if let Body::Solid(solid) = &self.body { Some(solid) } else { None }
    }
}

pub struct Sketch {
    pub layout: Layout,
    /// Each frame's step, and its JSON. A page takes that as it is, which saves parsing it.
    pub frames: Vec<(usize, String)>,
}

impl Sketch {
    /// The frames up to `last_step`. A line that a kill tore, and all after it, is left out.
    pub fn read(folder: &Path, last_step: usize) -> Result<Self, OutputError> {
        #[derive(Deserialize)]
        struct Format {
            format_version: u32,
        }
        let path = folder.join(SKETCH);
        let bytes = std::fs::read(&path).reading(&path)?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.split_inclusive('\n');
        let first = lines.next().unwrap_or_default();
        let Format { format_version } = serde_json::from_str(first).reading(&path)?;
        if !(1..=FORMAT_VERSION).contains(&format_version) {
            return Err("another version of cicatrix wrote it").reading(&path);
        }
        let layout = serde_json::from_str(first).reading(&path)?;
        let frame = |line: &str| {
            let step = line.strip_prefix("{\"step\":")?.split_once(',')?.0.parse().ok()?;
            let is_whole = line.ends_with("}\n") && !line.contains('\0');
            (is_whole && step <= last_step).then(|| (step, line.to_owned()))
        };
        Ok(Self { layout, frames: lines.map_while(frame).collect() })
    }

    pub fn last_frame<Frame: DeserializeOwned>(&self) -> Option<Frame> {
        serde_json::from_str(&self.frames.last()?.1).ok()
    }
}

enum Sketcher {
    Section(section::Sketcher),
    Solid(solid::Sketcher),
}

pub struct SketchFile {
    path: PathBuf,
    file: GrowingFile,
    layout: Layout,
    sketcher: Sketcher,
    stride: usize,
    field_stride: usize,
    stage_ends: Vec<usize>,
    /// Where the last frame starts, if it stays only until there is a later one.
    provisional: Option<u64>,
}

impl SketchFile {
    /// A resumed run keeps the frames up to its checkpoint's step.
    pub fn start(folder: &Path, model: &Model, resumed: Option<usize>) -> Result<Self, OutputError> {
        let earlier = resumed.and_then(|step| Sketch::read(folder, step).ok());
        let (format_version, body, sketcher) = if model.mesh.is_solid() {
            let cracks = earlier.as_ref().and_then(|sketch| Some(sketch.layout.solid()?.cracks.clone()));
            let sketcher = solid::Sketcher::new(model, cracks.unwrap_or_default());
            (FORMAT_VERSION, Body::Solid(sketcher.solid.clone()), Sketcher::Solid(sketcher))
        } else {
            let sketcher = section::Sketcher::new(model);
            (1, Body::Section(sketcher.section.clone()), Sketcher::Section(sketcher))
        };
        let materials = model.materials.iter().map(|material| material.name.clone()).collect();
        let layout = Layout { format_version, curves: curves(model), materials, body };
        let stride = model.step_count().div_ceil(MOST_FRAMES).max(1);
        // Without snapshots, which other steps have stresses depends on where a run was resumed.
        let between = stride * model.step_count().div_ceil(stride * FIELDS_BETWEEN).max(1);
        let field_stride = if model.snapshot_every > 0 { between } else { usize::MAX };
        let stage_ends = model.stage_ends().take(MOST_FRAMES).collect();
        let mut frames = earlier.map(|sketch| sketch.frames).unwrap_or_default();
        let (last, path) = (frames.pop(), folder.join(SKETCH));
        let file = create(&path, &layout, frames)?;
        let mut sketch =
            Self { path, file, layout, sketcher, stride, field_stride, stage_ends, provisional: None };
        last.map_or(Ok(()), |(step, line)| sketch.append(step, &line))?;
        Ok(sketch)
    }

    pub fn add(&mut self, step: &Step) -> Result<(), OutputError> {
        let number = step.record.step;
        let with_field =
            number > 0 && (number.is_multiple_of(self.field_stride) || self.stage_ends.contains(&number));
        let line = self.line(step, with_field)?;
        self.append(number, &line)
    }

    pub fn add_collapse(&mut self, step: &Step) -> Result<(), OutputError> {
        let line = self.line(step, true)?;
        self.provisional = None;
        self.file.append(line.as_bytes())
    }

    fn line(&mut self, step: &Step, with_field: bool) -> Result<String, OutputError> {
        let stresses = step.stresses.as_ref().filter(|_| with_field);
        let line = match &mut self.sketcher {
            Sketcher::Section(sketcher) => serde_json::to_string(&sketcher.frame(step, stresses)),
            Sketcher::Solid(sketcher) => {
                // The first step brings the cracks. Frames of other cracks would not fit them.
                if sketcher.follow_cracks(step) {
                    self.layout.body = Body::Solid(sketcher.solid.clone());
                    (self.file, self.provisional) = (create(&self.path, &self.layout, Vec::new())?, None);
                }
                serde_json::to_string(&sketcher.frame(step, stresses))
            }
        };
        Ok(line.writing(&self.path)? + "\n")
    }

    fn append(&mut self, step: usize, line: &str) -> Result<(), OutputError> {
        if let Some(length) = self.provisional.take() {
            self.file = GrowingFile::cut(self.path.clone(), length, "")?;
        }
        let stays = step.is_multiple_of(self.stride) || self.stage_ends.contains(&step);
        self.provisional = (!stays).then(|| self.file.length());
        self.file.append(line.as_bytes())
    }
}

fn create(path: &Path, layout: &Layout, frames: Vec<(usize, String)>) -> Result<GrowingFile, OutputError> {
    let mut text = serde_json::to_string(layout).writing(path)? + "\n";
    text.extend(frames.into_iter().map(|(_, line)| line));
    GrowingFile::create(path.into(), text.as_bytes(), "")
}
