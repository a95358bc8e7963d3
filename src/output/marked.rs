//! Tables that grow step by step, and that a checkpoint can cut back.

use super::files::{AtPath, GrowingFile, OutputError};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// How far a file went: enough to cut it back there, and to tell that it is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    bytes: u64,
    crc32: u32,
}

impl Mark {
    /// The content of the file with this name, up to this mark.
    pub fn content(self, folder: &Path, name: &str) -> Result<Vec<u8>, OutputError> {
        let path = folder.join(name);
        let mut text = std::fs::read(&path).reading(&path)?;
        text.truncate(self.bytes as usize);
        if crc32fast::hash(&text) != self.crc32 {
            return Err(OutputError(format!("{name} was changed or cut short after the run wrote it")));
        }
        Ok(text)
    }
}

pub struct MarkedFile {
    file: GrowingFile,
    checksum: crc32fast::Hasher,
}

impl MarkedFile {
    pub fn create(folder: &Path, name: &str, start: &[u8]) -> Result<Self, OutputError> {
        let file = GrowingFile::create(folder.join(name), start, "")?;
        Ok(Self { file, checksum: crc32fast::Hasher::new_with_initial(crc32fast::hash(start)) })
    }

    /// Drops any row after the mark, since that step is about to be solved again.
    pub fn resume(folder: &Path, name: &str, mark: Mark) -> Result<Self, OutputError> {
        let file = GrowingFile::cut(folder.join(name), mark.bytes, "")?;
        Ok(Self { file, checksum: crc32fast::Hasher::new_with_initial(mark.crc32) })
    }

    pub fn append(&mut self, rows: &[u8]) -> Result<Mark, OutputError> {
        self.file.append(rows)?;
        self.checksum.update(rows);
        Ok(Mark { bytes: self.file.length(), crc32: self.checksum.clone().finalize() })
    }
}

/// The whole rows of a file, also while a run is writing it.
pub fn whole_rows(path: &Path) -> Result<Vec<u8>, OutputError> {
    let mut text = std::fs::read(path).reading(path)?;
    text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1));
    Ok(text)
}
