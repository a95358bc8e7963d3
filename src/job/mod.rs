//! From a job file, with its units and overrides, to a checked model.
//!
//! `source` holds the TOML, `spec` checks all that needs no mesh, and `build` does the rest. A mistake names
//! its key, and `source` finds the line.

mod build;
mod coordinates;
mod error;
pub mod examples;
mod field;
mod key;
mod ledger;
pub mod memory;
mod overrides;
mod paths;
mod range;
mod source;
mod space;
mod spec;
mod symbols;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
pub mod units;
mod usual;

pub use build::Built;
pub use error::JobError;
pub use ledger::Number;

use field::Field;
use key::{Key, Part};
use ledger::{Ledger, OpenLedger};
use source::Source;
use spec::{MeshSource, RouteSpec, Spec};
use std::io::Read;
use std::path::{Path, PathBuf};

/// Room for an outline of some hundred thousand points.
const LARGEST_FILE: u64 = 16 << 20;

#[derive(Clone, Debug)]
pub struct Job {
    source: Source,
    /// What the job's paths are relative to.
    folder: PathBuf,
    spec: Spec,
    ledger: Ledger,
    /// A warning that the file's encoding was guessed.
    doubt: Option<String>,
}

impl Job {
    pub fn read(path: &Path, overrides: &[String]) -> Result<Self, JobError> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                let cure =
                    paths::similar_file(path).unwrap_or("`cicatrix new beam` writes an example job".into());
                JobError(format!("cannot read the job {name}: {error}\n  = {cure}"))
            })?;
        if bytes.len() as u64 > LARGEST_FILE {
            let limit = LARGEST_FILE >> 20;
            return Err(JobError(format!(
                "{name} is past the limit of {limit} MiB for a job file\n  = {MESH_CURE}"
            )));
        }
        let text = crate::mesh::text::decode(&bytes);
        if text.contains('\0') || text.trim_start().starts_with(['$', '*']) {
            return Err(JobError(format!("{name} is not a job file, which is TOML text\n  = {MESH_CURE}")));
        }
        let doubt = syntax::encoding_doubt(&bytes, &text);
        match Self::parse(&name, &text, path.parent().unwrap_or(Path::new("")), overrides) {
            Ok(job) => Ok(Self { doubt, ..job }),
            Err(JobError(message)) => {
                Err(JobError(doubt.iter().fold(message, |text, note| format!("{text}\n  = {note}"))))
            }
        }
    }

    /// Checks all that needs no mesh. Messages call the text `name`, and its paths start at `folder`.
    pub fn parse(name: &str, text: &str, folder: &Path, overrides: &[String]) -> Result<Self, JobError> {
        Self::checked(Source::new(name, text)?.with(overrides)?, folder)
    }

    /// The same job with further overrides.
    pub fn with(&self, overrides: &[String]) -> Result<Self, JobError> {
        Self::checked(self.source.clone().with(overrides)?, &self.folder)
    }

    fn checked(source: Source, folder: &Path) -> Result<Self, JobError> {
        let ledger = OpenLedger::default();
        let root = Field { key: Key::default(), item: Some(source.document.as_item()), ledger: &ledger };
        let spec = Spec::read(&root).map_err(|mut mistake| {
            // The modulus is held against the strength, and either may have the wrong unit.
            if mistake.key.last_label() == "young" {
                mistake.notes.extend(ledger.borrow().slips());
            }
            source.explain(&mistake)
        })?;
        Ok(Self { source, folder: folder.into(), spec, ledger: ledger.into_inner(), doubt: None })
    }

    /// Reads or makes the mesh, and resolves every place on it. The memory needed is shared among `ranks`.
    pub fn build(&self, ranks: usize) -> Result<Built, JobError> {
        self.build_on(Some(ranks))
    }

    /// As `build`, for a job that another machine will solve: only its mesh must fit in memory here.
    pub fn build_for_elsewhere(&self) -> Result<Built, JobError> {
        self.build_on(None)
    }

    fn build_on(&self, ranks: Option<usize>) -> Result<Built, JobError> {
        let mut built = build::build(&self.spec, &self.ledger.slips(), &self.folder, ranks)
            .map_err(|mistake| self.source.explain(&mistake))?;
        built.warnings.extend(self.doubt.clone());
        built.warnings.iter_mut().for_each(|warning| *warning = crate::mesh::text::abridged(warning));
        Ok(built)
    }

    /// The TOML with its comments and the overrides applied, to be saved in `folder`.
    pub fn as_run(&self, folder: &Path) -> String {
        let mut document = self.source.document.clone();
        let repoint = |table: &mut toml_edit::Item, written: &str| {
            let path = paths::seen_from(folder, &paths::resolve(&self.folder, written));
            overrides::replace(table, &Part::named("file"), Some(path.to_string_lossy().as_ref().into()));
        };
        if let MeshSource::File(written) = &self.spec.mesh.source {
            repoint(&mut document["mesh"], written);
        }
        for crack in &self.spec.cracks {
            if let RouteSpec::File(written) = &crack.route {
                repoint(&mut document["crack"][&crack.name]["surface"], written);
            }
        }
        document.to_string()
    }

    /// The first change of meaning since `earlier`, such as "`section.thickness` has changed".
    ///
    /// Stages added at the end are no change, and neither is another path to a mesh or a surface.
    pub fn difference_from(&self, earlier: &Self) -> Option<String> {
        let (stages, before) = (&self.spec.stages, &earlier.spec.stages);
        let moved = (0..before.len())
            .find(|&index| stages.get(index).is_none_or(|now| now.name != before[index].name));
        match moved {
            Some(index) => Some(format!("`stage.{}` is no longer stage {}", before[index].name, index + 1)),
            None => self.ledger.difference_from(&earlier.ledger, before.len()),
        }
    }

    pub fn formulation_name(&self) -> String {
        format!("{:?}", self.spec.cracking.formulation).to_lowercase()
    }

    pub fn names_formulation(&self) -> bool {
        self.source.document.get("cracking").is_some_and(|table| table.get("formulation").is_some())
    }

    /// A key that can take any value in a range, also one left at its default.
    pub fn number(&self, key: &str) -> Result<Number, JobError> {
        let names = key::split(key);
        let is_wanted = |key: &Key| key.parts().iter().map(|part| &part.label).eq(&names);
        self.ledger.numbers().find(|(key, _)| is_wanted(key)).map(|(_, number)| number).ok_or_else(|| {
            let known: Vec<String> = self.ledger.numbers().map(|(key, _)| key.to_string()).collect();
            let cure = error::suggest(key, known.iter().map(String::as_str));
            let key = crate::mesh::text::abridged(key);
            JobError(format!("`{key}` is not a number of this job that can vary smoothly\n  = {cure}"))
        })
    }
}

const MESH_CURE: &str =
    "if it is a mesh, name it in a job as `mesh.file`; `cicatrix new beam` writes an example job";
