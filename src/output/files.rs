//! Writing files so that a kill or a full disk leaves none half-written.

use super::layout::UNFINISHED;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

/// What went wrong with the output folder, in words for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct OutputError(pub String);

/// Names the file in an error.
pub trait AtPath<T> {
    fn reading(self, path: &Path) -> Result<T, OutputError>;
    fn writing(self, path: &Path) -> Result<T, OutputError>;
}

impl<T, E: Display> AtPath<T> for Result<T, E> {
    fn reading(self, path: &Path) -> Result<T, OutputError> {
        self.map_err(|error| OutputError(format!("cannot read {}: {error}", path.display())))
    }

    fn writing(self, path: &Path) -> Result<T, OutputError> {
        self.map_err(|error| OutputError(format!("cannot write {}: {error}", path.display())))
    }
}

/// The name that a file has until it is whole.
pub fn unfinished(path: &Path) -> PathBuf {
    path.with_added_extension(&UNFINISHED[1..])
}

/// Writes under another name and then renames, so that the file appears whole or not at all.
pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> Result<(), OutputError> {
    write_draft(path, |draft| fs::write(draft, content))
}

/// The same for a file that `write` makes at the path that it is given.
pub fn write_draft(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<(), OutputError> {
    let draft = unfinished(path);
    let written = write(&draft).and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written.writing(path)
}

/// A file that is already gone is no error.
pub fn remove(path: &Path) -> Result<(), OutputError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(OutputError(format!("cannot remove {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

/// Waits until a file, or a folder's list of names, is on the disk, where the file system can promise that.
pub fn sync(path: &Path) -> Result<(), OutputError> {
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        file => file.and_then(|file| sync_file(&file)).writing(path),
    }
}

pub fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome,
    }
}

/// A text file that grows entry by entry in front of a fixed ending, at a cost that does not grow with it.
pub struct GrowingFile {
    path: PathBuf,
    file: File,
    ending: &'static str,
    /// Bytes before the ending.
    length: u64,
}

impl GrowingFile {
    pub fn create(path: PathBuf, start: &[u8], ending: &'static str) -> Result<Self, OutputError> {
        write_whole(&path, [start, ending.as_bytes()].concat())?;
        Self::cut(path, start.len() as u64, ending)
    }

    /// Goes on with a file of which the first `length` bytes are kept.
    pub fn cut(path: PathBuf, length: u64, ending: &'static str) -> Result<Self, OutputError> {
        let file = File::options().write(true).open(&path).writing(&path)?;
        let growing = Self { path, file, ending, length };
        growing.end_here().writing(&growing.path)?;
        Ok(growing)
    }

    /// Adds the whole entry, or on failure none of it.
    pub fn append(&mut self, entry: &[u8]) -> Result<(), OutputError> {
        let written = self.file.write_all_at(&[entry, self.ending.as_bytes()].concat(), self.length);
        match written {
            Ok(()) => self.length += entry.len() as u64,
            // Putting the ending back takes no new room, so it works on a full disk.
            Err(_) => drop(self.end_here()),
        }
        written.writing(&self.path)
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    fn end_here(&self) -> io::Result<()> {
        self.file.write_all_at(self.ending.as_bytes(), self.length)?;
        self.file.set_len(self.length + self.ending.len() as u64)
    }
}
