//! HDF5 files, without the library's file locking.
//!
//! The library lays a file out in memory, where it never meets a full disk, which it does not recover from. It leaves
//! gaps for the datasets that are as large as the body, and those are written straight into the file.

use super::files::{AtPath, OutputError, write_draft};
use super::layout::UNFINISHED;
use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::VarLenUnicode;
use hdf5::{File, Group, H5Type, Location};
use std::cell::RefCell;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

/// Large datasets begin on a page of their own. NFS may lose what two nodes write to one page.
pub const PAGE: usize = 4096;

pub fn open(path: &Path) -> Result<File, OutputError> {
    File::with_options().with_fapl(|access| access.file_locking(false)).open(path).reading(path)
}

/// The bytes of the datasets that are left to be written.
#[derive(Default)]
pub(super) struct Gaps(RefCell<Vec<Range<u64>>>);

impl Gaps {
    /// As [`add`], but only makes room, which reads as zeros. Gives where it begins.
    pub fn add<T: H5Type>(
        &self,
        group: &Group,
        name: &str,
        unit: &str,
        shape: [usize; 2],
    ) -> hdf5::Result<u64> {
        let dataset = group.new_dataset::<T>().alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never);
        let dataset = dataset.shape(&shape[..shape[1].min(2)]).create(name)?;
        set_text(&dataset, "units", unit)?;
        let start = dataset.offset().ok_or("a dataset has no place in the file")?;
        self.0.borrow_mut().push(start..start + (shape[0] * shape[1] * size_of::<T>()) as u64);
        Ok(start)
    }

    /// What they leave of a file of this length.
    fn between(self, length: u64) -> Vec<Range<u64>> {
        let mut gaps = self.0.into_inner();
        gaps.sort_by_key(|gap| gap.start);
        let ends = gaps.iter().map(|gap| gap.start).chain([length]);
        [0].into_iter()
            .chain(gaps.iter().map(|gap| gap.end))
            .zip(ends)
            .map(|(start, end)| start..end)
            .collect()
    }
}

/// Writes the file that `describe` lays out, whole or not at all. `fill` then gets its draft, to write the gaps.
pub(super) fn write<Places>(
    path: &Path,
    format_version: u32,
    describe: impl FnOnce(&File, &Gaps) -> hdf5::Result<Places>,
    fill: impl FnOnce(std::fs::File, &Path, Places) -> std::io::Result<()>,
) -> Result<(), OutputError> {
    // In a file the gaps take no memory, which matters where no rank has room for a whole field.
    let scratch = (crate::ranks::ranks() > 1).then(|| scratch_file(path)).transpose().writing(path)?;
    let (mut options, gaps) = (File::with_options(), Gaps::default());
    options.with_fapl(|access| access.alignment(PAGE as u64, PAGE as u64));
    let lay_out = || {
        let file = match &scratch {
            Some(scratch) => options.with_fapl(|access| access.file_locking(false)).create(scratch)?,
            // The library tells files in memory apart by name, and looks for one of that name on the disk.
            None => options
                .with_fapl(|access| access.core_options(1 << 16, false))
                .create(path.join("in memory"))?,
        };
        set_number(&file, "format_version", format_version)?;
        set_text(&file, "program", concat!("cicatrix ", env!("CARGO_PKG_VERSION")))?;
        let places = describe(&file, &gaps)?;
        let image = if scratch.is_some() { Vec::new() } else { image(&file)? };
        file.close().map(|()| (places, image))
    };
    let (places, image) = lay_out().writing(path)?;
    // Without its name, a kill leaves nothing of it.
    let scratch = scratch.map(tempfile::NamedTempFile::into_file);
    write_draft(path, |draft| {
        let file = std::fs::File::create(draft)?;
        let length =
            scratch.as_ref().map_or(Ok(image.len() as u64), |it| it.metadata().map(|it| it.len()))?;
        // Unlike a length that is set, this reaches the disk last. So the loss of the node leaves a file that is short.
        file.write_all_at(&[0], length - 1)?;
        for Range { start, end } in gaps.between(length) {
            let mut bytes = vec![0; (end - start) as usize];
            match &scratch {
                Some(scratch) => scratch.read_exact_at(&mut bytes, start)?,
                None => bytes.copy_from_slice(&image[start as usize..end as usize]),
            }
            file.write_all_at(&bytes, start)?;
        }
        fill(file, draft, places)
    })
}

/// In memory where the system has a folder with room for that, and else beside `path`.
fn scratch_file(path: &Path) -> std::io::Result<tempfile::NamedTempFile> {
    const ROOM: u128 = 256 << 20;
    // SAFETY: `statvfs` is plain numbers, for which zero is valid, and the call only fills it in.
    let free = unsafe {
        let mut system = std::mem::zeroed::<libc::statvfs>();
        libc::statvfs(c"/dev/shm".as_ptr(), &mut system);
        u128::from(system.f_bavail) * u128::from(system.f_frsize)
    };
    let create =
        |folder: &Path| tempfile::Builder::new().prefix("cicatrix-").suffix(UNFINISHED).tempfile_in(folder);
    let in_memory = (free >= ROOM).then(|| create(Path::new("/dev/shm")).ok()).flatten();
    in_memory.map_or_else(|| create(path.parent().unwrap_or(path)), Ok)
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
