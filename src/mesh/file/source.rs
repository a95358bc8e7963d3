//! Fetches mesh files from the disk, within the limits.

use super::MeshError;
use crate::mesh::limits::MAX_FILE_BYTES;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Where included files come from. Tests and fuzzers keep theirs in memory.
pub trait Includes {
    /// The file that `name` means in the last of `chain`, the files being read.
    fn find(&self, name: &str, chain: &[PathBuf]) -> Result<PathBuf, MeshError>;
    fn load(&self, path: &Path) -> Result<Vec<u8>, MeshError>;
    fn are_same(&self, first: &Path, second: &Path) -> bool {
        first == second
    }
}

pub struct Disk;

impl Includes for Disk {
    /// Looks beside the including file, and then beside the files that include that one.
    fn find(&self, name: &str, chain: &[PathBuf]) -> Result<PathBuf, MeshError> {
        let relative = PathBuf::from(name.replace('\\', "/"));
        let mut folders = chain.iter().rev().filter_map(|file| file.parent());
        folders.find_map(|folder| in_any_case(folder, &relative)).ok_or_else(|| {
            MeshError::new(
                format!("the included file `{name}` is not found"),
                "give its path from the folder of this file; if it holds no part of the mesh, remove the line",
            )
        })
    }

    fn load(&self, path: &Path) -> Result<Vec<u8>, MeshError> {
        load(path, u64::MAX)
    }

    fn are_same(&self, first: &Path, second: &Path) -> bool {
        matches!((first.canonicalize(), second.canonicalize()), (Ok(first), Ok(second)) if first == second)
    }
}

/// Finds a path as Windows would, whatever its letter case. The exact spelling comes first.
fn in_any_case(folder: &Path, relative: &Path) -> Option<PathBuf> {
    relative.iter().try_fold(folder.to_owned(), |folder, name| {
        Some(folder.join(name)).filter(|exact| exact.exists()).or_else(|| {
            let mut names = folder.join(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
            names.find(|found| found.eq_ignore_ascii_case(name)).map(|found| folder.join(found))
        })
    })
}

/// At most the first `most` bytes of a file.
pub fn load(path: &Path, most: u64) -> Result<Vec<u8>, MeshError> {
    let facts = path.metadata().map_err(unreadable)?;
    // A device or a pipe may never end.
    if !facts.is_file() {
        return Err(MeshError::new(
            "this is a folder or a device, not a mesh file",
            "name a .msh or .inp file, or for a crack an .stl file",
        ));
    }
    check_size(facts.len())?;
    let length = facts.len().min(most);
    check_memory(length as usize)?;
    let mut bytes = Vec::with_capacity(length as usize);
    File::open(path).and_then(|file| file.take(length).read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

pub fn check_size(bytes: u64) -> Result<(), MeshError> {
    if bytes > MAX_FILE_BYTES {
        return Err(MeshError::new(
            format!("{bytes} bytes are more than the limit of {} GiB for a mesh file", MAX_FILE_BYTES >> 30),
            "save a coarser mesh, and refine it with `split` in the job",
        ));
    }
    Ok(())
}

/// Asks for what the next stage will need, without touching it, since a failure in its midst would abort.
pub fn check_memory(bytes: usize) -> Result<(), MeshError> {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).map_err(|_| {
        MeshError::new(
            format!(
                "reading this mesh needs a further {} MB of memory, which is not available",
                bytes / 1_000_000
            ),
            "use a coarser mesh, or allow the program more memory",
        )
    })
}

fn unreadable(error: io::Error) -> MeshError {
    match error.kind() {
        io::ErrorKind::NotFound => MeshError::new("there is no such mesh file", "check its name and folder"),
        _ => {
            MeshError::new(format!("the mesh file cannot be read: {error}"), "check its name and permissions")
        }
    }
}
