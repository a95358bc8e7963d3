//! Paths as a job spells them.

use std::path::{Component, Path, PathBuf};

/// A path written in a job that lies in `folder`. Backslashes part folders, unless a file is so named.
pub fn resolve(folder: &Path, written: &str) -> PathBuf {
    let literal = folder.join(written);
    if literal.exists() { literal } else { folder.join(written.replace('\\', "/")) }
}

/// The way from `folder`, which need not exist yet, to `file`.
///
/// It is relative, so that a project can be moved whole, unless the two share only the root.
pub fn seen_from(folder: &Path, file: &Path) -> PathBuf {
    let (folder, file) = (real(folder), real(file));
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return file;
    }
    folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(file.components().skip(shared))
        .collect()
}

/// Absolute, and free of links as far as it exists, so that `..` leads where it seems to.
fn real(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(Path::new(".").join(path)).unwrap_or(path.into());
    absolute.components().fold(PathBuf::new(), |mut real, component| {
        match component {
            Component::ParentDir => drop(real.pop()),
            component => real.push(component),
        }
        real.canonicalize().unwrap_or(real)
    })
}

/// Names a file beside the missing one that differs only by case or a slip.
pub fn similar_file(missing: &Path) -> Option<String> {
    let wanted = missing.file_name()?.to_string_lossy().to_lowercase();
    let files = std::fs::read_dir(Path::new(".").join(missing.parent()?))
        .ok()?
        .flatten()
        .map(|entry| entry.file_name());
    let likeness =
        |name: &std::ffi::OsString| strsim::jaro_winkler(&wanted, &name.to_string_lossy().to_lowercase());
    let nearest = files.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    (likeness(&nearest) > 0.88 && !missing.exists())
        .then(|| format!("did you mean {}?", missing.with_file_name(nearest).display()))
}
