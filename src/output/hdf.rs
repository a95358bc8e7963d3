//! HDF5 files, without the library's file locking.
//!
//! A file is put together in memory and written in one piece. So the library never meets a full disk, which
//! it does not recover from, and a parallel file system sees one large write instead of many small ones.

use super::files::{AtPath, OutputError, write_whole};
use hdf5::types::VarLenUnicode;
use hdf5::{File, Group, H5Type, Location};
use std::path::Path;

pub fn open(path: &Path) -> Result<File, OutputError> {
    File::with_options().with_fapl(|access| access.file_locking(false)).open(path).reading(path)
}

/// Writes the file that `fill` describes, whole or not at all.
pub(super) fn write(
    path: &Path,
    format_version: u32,
    fill: impl FnOnce(&File) -> hdf5::Result<()>,
) -> Result<(), OutputError> {
    let build = || {
        // The library tells files in memory apart by name, and looks for one of that name on the disk.
        let name = format!("{}/in memory", path.display());
        let file =
            File::with_options().with_fapl(|access| access.core_options(1 << 16, false)).create(name)?;
        set_number(&file, "format_version", format_version)?;
        set_text(&file, "program", concat!("cicatrix ", env!("CARGO_PKG_VERSION")))?;
        fill(&file)?;
        image(&file)
    };
    write_whole(path, build().writing(path)?)
}

fn image(file: &File) -> hdf5::Result<Vec<u8>> {
    file.flush()?;
    let copy = |buffer: *mut u8, room: usize| {
        // SAFETY: the file is open, and the buffer is either null, to ask for the size, or has `room` bytes.
        let call = || unsafe { hdf5_sys::h5f::H5Fget_file_image(file.id(), buffer.cast(), room) };
        hdf5::sync::sync(|| hdf5::h5check(call()))
    };
    let mut bytes = vec![0; copy(std::ptr::null_mut(), 0)? as usize];
    copy(bytes.as_mut_ptr(), bytes.len())?;
    Ok(bytes)
}

/// A dataset of `columns` values a row, with one dimension if that is 1. Pure numbers have the unit "1".
pub(super) fn add<T: H5Type>(
    group: &Group,
    name: &str,
    unit: &str,
    columns: usize,
    values: &[T],
) -> hdf5::Result<()> {
    let shape = [values.len() / columns, columns];
    let dataset = group.new_dataset::<T>().shape(&shape[..columns.min(2)]).create(name)?;
    dataset.write_raw(values)?;
    set_text(&dataset, "units", unit)
}

/// Users' names are stored as data, never as the names of datasets.
pub(super) fn add_names<'a>(
    group: &Group,
    name: &str,
    names: impl Iterator<Item = &'a str>,
) -> hdf5::Result<()> {
    let names: Vec<_> = names.map(unicode).collect();
    group.new_dataset::<VarLenUnicode>().shape(names.len()).create(name)?.write_raw(&names)
}

pub(super) fn set_number<T: H5Type>(place: &Location, name: &str, value: T) -> hdf5::Result<()> {
    place.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(super) fn set_text(place: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    place.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&unicode(text))
}

fn unicode(text: &str) -> VarLenUnicode {
    text.replace('\0', "\u{fffd}").parse().expect("only a zero byte is refused")
}
