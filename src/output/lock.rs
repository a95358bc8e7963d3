//! One run at a time in a folder.
//!
//! `flock` settles it on one machine, and the system releases it after a kill. Cluster file systems often
//! lack it or keep it within a node, so the holder also rewrites the lock file at a steady beat, and a lock
//! that `flock` cannot vouch for is taken over only once its beat has stopped. So is the lock of a lost
//! node, which an NFS server may go on holding for it.

use super::files::{AtPath, OutputError};
use super::layout::LOCK;
use super::progress::say;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const BEAT: Duration = Duration::from_secs(2);
/// A holder that misses this many beats is dead.
const MISSED_BEATS: u32 = 15;

pub struct Lock {
    path: PathBuf,
    /// The thread that keeps the beat and holds the file; hanging up on it ends it.
    keeper: Option<(Sender<()>, JoinHandle<File>)>,
}

impl Lock {
    pub fn take(folder: &Path) -> Result<Self, OutputError> {
        Self::take_with(folder, BEAT, File::try_lock)
    }

    fn take_with(
        folder: &Path,
        beat: Duration,
        flock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, OutputError> {
        let path = folder.join(LOCK);
        let in_use = || {
            let holder = holder(&path).split(',').next().unwrap_or_default().to_owned();
            let holder = if holder.is_empty() { holder } else { format!(" ({holder})") };
            let folder = folder.display();
            OutputError(format!(
                "{folder} is in use by another run{holder}: wait for it, or choose another --out"
            ))
        };
        loop {
            let Some((mut file, new)) = open(&path).writing(&path)? else { continue };
            let locked = flock(&file);
            let (found, held) = (holder(&path), matches!(locked, Err(TryLockError::WouldBlock)));
            let process = process_here(&found);
            if held && (new || process.is_some_and(exists)) {
                return Err(in_use());
            }
            let certain = new || (locked.is_ok() && process.is_some());
            if !certain && beats(&path, &found, beat) {
                return Err(in_use());
            }
            // The holder may have finished, and removed the file, since it was opened here.
            if !is_at(&file, &path) {
                continue;
            }
            if held {
                file = replace(&path, flock).writing(&path)?;
            } else if let Err(error) = sign(&file, 0) {
                let _ = fs::remove_file(&path);
                return Err(error).writing(&path);
            }
            if !certain {
                // Of two runs that take over together, the one that signed last keeps the lock.
                thread::sleep(beat);
                if holder(&path) != signature(0) {
                    return Err(in_use());
                }
            }
            let keeper = Some(keep(file, path.clone(), beat));
            return Ok(Self { path, keeper });
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let file = self.keeper.take().and_then(|(line, thread)| {
            drop(line);
            thread.join().ok()
        });
        if file.as_ref().is_some_and(|file| is_at(file, &self.path)) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// The lock file, and whether this call made it; none if it vanished meanwhile.
fn open(path: &Path) -> io::Result<Option<(File, bool)>> {
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            match File::options().write(true).open(path) {
                Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => Ok(None),
                outcome => Ok(Some((outcome?, false))),
            }
        }
        outcome => Ok(Some((outcome?, true))),
    }
}

/// Puts a signed and locked file in the place of one whose `flock` will not be released.
fn replace(path: &Path, flock: fn(&File) -> Result<(), TryLockError>) -> io::Result<File> {
    let fresh = path.with_added_extension(format!("{}-{}", host(), std::process::id()));
    let file = File::create(&fresh)?;
    // The beat guards the folder if this fails.
    let _ = flock(&file);
    let placed = sign(&file, 0).and_then(|()| file.sync_data()).and_then(|()| fs::rename(&fresh, path));
    placed.map(|()| file).inspect_err(|_| drop(fs::remove_file(&fresh)))
}

/// The holder's number, if it signed on this machine.
fn process_here(signature: &str) -> Option<libc::pid_t> {
    let (number, _) = signature.strip_prefix("process ")?.split_once(&format!(" on {},", host()))?;
    number.parse().ok().filter(|&number| number > 0)
}

fn exists(process: libc::pid_t) -> bool {
    // SAFETY: signal 0 is not sent; it only asks.
    unsafe { libc::kill(process, 0) == 0 || io::Error::last_os_error().raw_os_error() == Some(libc::EPERM) }
}

fn is_at(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), fs::metadata(path)), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

/// Opens the file anew each time, which makes NFS fetch what another node wrote.
fn holder(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_default()
}

/// Watches for a change rather than reading a time stamp, since the clocks of two nodes may differ.
fn beats(path: &Path, found: &str, beat: Duration) -> bool {
    say(&format!("Waiting to see whether the run that left {} is still alive.", path.display()));
    // A holder that is alive signs before its first beat.
    let patience = if found.is_empty() { 2 } else { MISSED_BEATS };
    let watched = (0..patience).map(|_| {
        thread::sleep(beat);
        fs::read_to_string(path).ok()
    });
    watched.map_while(|now| now).any(|now| now != found)
}

fn this_run() -> String {
    format!("process {} on {},", std::process::id(), host())
}

fn signature(beats: u64) -> String {
    format!("{} beat {beats}\n", this_run())
}

fn sign(file: &File, beats: u64) -> io::Result<()> {
    let text = signature(beats);
    file.write_all_at(text.as_bytes(), 0)?;
    file.set_len(text.len() as u64)
}

fn keep(file: File, path: PathBuf, beat: Duration) -> (Sender<()>, JoinHandle<File>) {
    let (line, listener) = mpsc::channel();
    let thread = thread::spawn(move || {
        let mut beats = 0;
        while listener.recv_timeout(beat) == Err(RecvTimeoutError::Timeout) {
            // A run that was suspended for long may wake to find itself taken for dead.
            let now = holder(&path);
            if now.ends_with('\n') && !now.starts_with(&this_run()) {
                say(&format!("error: another run has taken {}, so this one ends", path.display()));
                std::process::exit(1);
            }
            beats += 1;
            // A disk that fails here fails the next step too, which reports it.
            let _ = sign(&file, beats).and_then(|()| file.sync_data());
        }
        file
    });
    (line, thread)
}

fn host() -> String {
    let mut name = [0u8; 256];
    // SAFETY: the buffer is longer than the length given, so the name in it ends with a zero.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len() - 1) };
    std::ffi::CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn no_flock(_: &File) -> Result<(), TryLockError> {
        Err(TryLockError::Error(ErrorKind::Unsupported.into()))
    }

    #[test]
    fn a_held_lock_is_refused_and_a_released_one_is_free() {
        for flock in [File::try_lock, no_flock] {
            let folder = tempfile::tempdir().unwrap();
            let first = Lock::take_with(folder.path(), Duration::from_millis(20), flock).unwrap();
            let second = Lock::take_with(folder.path(), Duration::from_millis(500), flock);
            assert!(second.err().unwrap().0.contains("in use by another run"));
            drop(first);
            assert!(!folder.path().join(LOCK).exists());
            assert!(Lock::take_with(folder.path(), BEAT, flock).is_ok());
        }
    }

    #[test]
    fn the_lock_of_a_lost_node_is_taken_over() {
        for flock in [File::try_lock, no_flock] {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join(LOCK), "process 7 on a-lost-node, beat 31\n").unwrap();
            let _lock = Lock::take_with(folder.path(), Duration::from_millis(2), flock).unwrap();
            assert!(holder(&folder.path().join(LOCK)).contains(&format!(" on {},", host())));
        }
    }

    /// A lock file that stays locked, as an NFS server keeps it for a node.
    fn held_by(folder: &Path, holder: &str) -> File {
        fs::write(folder.join(LOCK), format!("{holder}, beat 31\n")).unwrap();
        let file = File::open(folder.join(LOCK)).unwrap();
        file.try_lock().unwrap();
        file
    }

    #[test]
    fn a_lock_that_the_server_keeps_for_a_lost_or_restarted_node_is_taken_over() {
        for dead in ["process 7 on a-lost-node".into(), format!("process {} on {}", i32::MAX, host())] {
            let folder = tempfile::tempdir().unwrap();
            let _kept = held_by(folder.path(), &dead);
            let lock = Lock::take_with(folder.path(), Duration::from_millis(2), File::try_lock).unwrap();
            assert!(Lock::take(folder.path()).err().unwrap().0.contains("in use by another run"));
            drop(lock);
            assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        }
    }

    #[test]
    fn a_run_that_beats_on_another_node_keeps_its_lock() {
        let folder = tempfile::tempdir().unwrap();
        let (held, path) = (held_by(folder.path(), "process 7 on another-node"), folder.path().join(LOCK));
        let file = File::options().write(true).open(&path).unwrap();
        thread::scope(|scope| {
            let second = scope.spawn(|| Lock::take(folder.path()).err());
            for beats in (32..).take_while(|_| !second.is_finished()) {
                file.write_all_at(format!("process 7 on another-node, beat {beats}\n").as_bytes(), 0)
                    .unwrap();
                thread::sleep(Duration::from_millis(20));
            }
            assert!(second.join().unwrap().unwrap().0.contains("(process 7 on another-node)"));
        });
        assert!(is_at(&held, &path));
    }
}
