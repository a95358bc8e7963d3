//! A file into which every rank writes a run of the rows of each field.

use super::files::sync_file;
use super::hdf::PAGE;
use crate::linear::Numbering;
use crate::ranks::{Team, ranks, shares_node_with_leader};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::Path;

/// How a rank finds the file, and knows that it is the one that rank 0 sees: by a mark beyond its end.
#[derive(Serialize, Deserialize)]
pub struct Invitation {
    path: Vec<u8>,
    /// Its place and its bytes. A single rank needs none.
    mark: Option<(u64, [u8; 8])>,
}

impl Invitation {
    /// Closes the file, which is when NFS shows it to other nodes. `write` then has the ranks write.
    pub fn hold(file: File, path: &Path, write: impl FnOnce(Self) -> Result<(), String>) -> io::Result<()> {
        let (length, whole_path) =
            (file.metadata()?.len(), std::path::absolute(path)?.as_os_str().as_bytes().into());
        let mark = (ranks() > 1)
            .then(|| (length.next_multiple_of(PAGE as u64), RandomState::new().hash_one(path).to_le_bytes()));
        mark.map_or(Ok(()), |(place, bytes)| file.write_all_at(&bytes, place))?;
        drop(file);
        write(Self { path: whole_path, mark }).map_err(io::Error::other)?;
        if mark.is_some() {
            let file = File::options().write(true).open(path)?;
            file.set_len(length)?;
            // Its length no longer tells whether the loss of a node has left it whole.
            sync_file(&file)?;
        }
        Ok(())
    }

    fn open(&self) -> io::Result<File> {
        let (file, mut found) =
            (File::options().read(true).write(true).open(OsStr::from_bytes(&self.path))?, [0; 8]);
        let Some((place, bytes)) = self.mark else { return Ok(file) };
        file.read_exact_at(&mut found, place)?;
        if found == bytes { Ok(file) } else { Err(io::Error::other("another program has replaced it")) }
    }
}

/// One rank's way into the file. A rank that cannot reach it, as on a node's own disk, sends its rows to rank 0.
pub struct SharedFile<'a> {
    team: &'a Team<'a>,
    /// The first failure, once there is one.
    file: io::Result<File>,
    /// On rank 0 those that cannot reach it, and on such a rank itself.
    cut_off: Vec<usize>,
}

impl<'a> SharedFile<'a> {
    pub fn open(team: &'a Team<'a>, invitation: &Invitation) -> Self {
        let file = invitation.open();
        let own = Vec::from_iter((file.is_err() && !team.leads()).then_some(team.rank()));
        let all = team.gather(own.clone());
        Self { team, file, cut_off: if team.leads() { all } else { own } }
    }

    /// This rank's run of the rows of the whole body, from those that each has of its part. Also gives the first row.
    pub fn run<'b, T: Pod>(&self, numbering: &Numbering, own: &'b [T]) -> (u64, Cow<'b, [T]>) {
        let length = numbering.total.div_ceil(self.team.size()).next_multiple_of(PAGE / size_of::<f64>());
        let rows =
            if self.team.size() == 1 { own.into() } else { numbering.runs(self.team, own, length).into() };
        ((self.team.rank() * length) as u64, rows)
    }

    pub fn write(&mut self, offset: u64, values: &[f64]) {
        if self.team.leads() || self.cut_off.is_empty() {
            self.write_own(offset, values);
        } else {
            self.team.send(0, &[offset]);
            return self.team.send(0, values);
        }
        for rank in self.cut_off.clone() {
            self.write_own(self.team.receive(rank)[0], &self.team.receive(rank));
        }
    }

    fn write_own(&mut self, offset: u64, values: &[f64]) {
        if let Ok(Err(error)) =
            self.file.as_ref().map(|file| file.write_all_at(bytemuck::cast_slice(values), offset))
        {
            self.file = Err(error);
        }
    }

    /// Gives the first failure of any rank.
    pub fn close(self) -> Result<(), String> {
        let outcome = match self.file {
            Err(_) if !self.team.leads() && !self.cut_off.is_empty() => Ok(()),
            // The sync by rank 0 reaches only what its own node has written.
            Ok(file) if !shares_node_with_leader() => sync_file(&file),
            file => file.map(drop),
        };
        self.team.agree(outcome.map_err(|error| self.team.located(error.to_string())))
    }
}
