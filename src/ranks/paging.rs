//! Moves arrays that stay as they are from memory to a file, from which the system fetches the pages that are read.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::marker::PhantomData;
use std::os::fd::AsRawFd;

/// A multiple of every system's page. Arrays smaller than this stay in memory.
const GRAIN: usize = 64 << 10;

/// The memory of a borrowed slice, whatever its type.
pub struct Array<'a> {
    start: usize,
    end: usize,
    borrowed: PhantomData<&'a ()>,
}

impl<'a> Array<'a> {
    pub fn of<T: Copy>(values: &'a [T]) -> Self {
        let range = values.as_ptr_range();
        Self { start: range.start as usize, end: range.end as usize, borrowed: PhantomData }
    }

    /// Appends most of it to `file`, and maps it from there. It keeps its address and its values.
    ///
    /// The file must have no name, so that nothing else changes it. On failure the array stays in memory.
    pub fn page_out(&self, mut file: &File) -> io::Result<()> {
        let (start, end) = (self.start.next_multiple_of(GRAIN), self.end / GRAIN * GRAIN);
        if start >= end {
            return Ok(());
        }
        let (offset, mut written) = (file.seek(SeekFrom::End(0))?, start);
        while written < end {
            // SAFETY: the range lies within the slice.
            let count = unsafe { libc::write(file.as_raw_fd(), written as *const _, end - written) };
            written += usize::try_from(count).map_err(|_| io::Error::last_os_error())?;
        }
        // A full disk may show only now, and must not lose what the mapping is to read.
        file.sync_data()?;
        let (length, access) = (end - start, libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: the first mapping is new, and is ended unread. The second replaces whole pages that the borrow keeps
        // unchanged, at once, by private ones with the same bytes. Their owner may write or free them as before.
        unsafe {
            let map = |at: usize, kind| {
                libc::mmap(at as *mut _, length, access, kind, file.as_raw_fd(), offset as libc::off_t)
            };
            // A file system that cannot map must say so first, since a failure in place may leave no pages at all.
            match map(0, libc::MAP_PRIVATE) {
                libc::MAP_FAILED => return Err(io::Error::last_os_error()),
                trial => libc::munmap(trial, length),
            };
            if map(start, libc::MAP_PRIVATE | libc::MAP_FIXED) == libc::MAP_FAILED {
                eprintln!("error: the system has lost a part of the mesh: {}", io::Error::last_os_error());
                std::process::abort();
            }
        }
        Ok(())
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Of the mapping that holds this address, in kB.
    fn anonymous_memory(address: usize) -> usize {
        let maps = std::fs::read_to_string("/proc/self/smaps").unwrap();
        let holds = |line: &str| {
            let range = line.split(' ').next()?.split_once('-')?;
            let [start, end] = [range.0, range.1].map(|end| usize::from_str_radix(end, 16).ok());
            Some((start?..end?).contains(&address))
        };
        let mut lines = maps.lines().skip_while(|line| holds(line) != Some(true));
        let line = lines.find_map(|line| line.strip_prefix("Anonymous:")).unwrap();
        line.split_whitespace().next().unwrap().parse().unwrap()
    }

    #[test]
    fn an_array_keeps_its_values_but_not_its_memory() {
        let (file, count) = (tempfile::tempfile().unwrap(), 1_000_003u64);
        for factor in [3, 7] {
            let mut values = Vec::from_iter((0..count).map(|index| factor * index));
            let middle = &raw const values[values.len() / 2] as usize;
            assert!(anonymous_memory(middle) > 7000);
            Array::of(&values[1..]).page_out(&file).unwrap();
            assert_eq!(values.iter().sum::<u64>(), factor * count * (count - 1) / 2);
            assert_eq!(anonymous_memory(middle), 0);
            values.fill(1);
            assert_eq!(values.iter().sum::<u64>(), count);
        }
    }
}
