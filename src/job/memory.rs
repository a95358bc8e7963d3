//! How much memory a job needs, and how much this process may have.

use crate::analysis::model::Model;
use crate::analysis::{crack_memory, estimated_memory, solid_memory};
use std::path::Path;

/// A rank's part of a solid falls as this power of their number, since the interface between them grows.
const SOLID_SHARING: f64 = 0.7;

/// Peak bytes of making a mesh with its topology.
pub fn for_mesh(unknowns: usize) -> u64 {
    60 * unknowns as u64
}

/// Estimated peak bytes of the largest of `ranks` processes, which first reads the whole mesh.
pub fn needed(unknowns: usize, ranks: usize) -> u64 {
    estimated_memory(unknowns.div_ceil(ranks.max(1))) + if ranks > 1 { for_mesh(unknowns) } else { 0 }
}

/// The least that a solid takes, whatever its shape: a thin one's factor grows as a section's does.
pub fn needed_for_solid(unknowns: usize, ranks: usize) -> u64 {
    3 * needed(unknowns, ranks) - 2 * needed(0, 1)
}

/// What sets the memory of a job whose mesh is made.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub unknowns: usize,
    /// Bytes for the cracks, beyond what every rank [`needed`]. They may all fall to rank 0.
    pub cracks: u64,
    /// The bytes of a solid on one rank, without its cut cells. Zero for a section.
    pub solid: u64,
}

impl Size {
    pub fn of(model: &Model) -> Self {
        let [solid, cracks] =
            if model.mesh.is_solid() { solid_memory(model) } else { [0, crack_memory(model)] };
        Self { unknowns: model.unknowns(), cracks, solid }
    }

    /// Enough for either.
    pub fn or(self, other: Self) -> Self {
        Self {
            unknowns: self.unknowns.max(other.unknowns),
            cracks: self.cracks.max(other.cracks),
            solid: self.solid.max(other.solid),
        }
    }

    /// Peak bytes of rank 0 and of those that share its node: `together` of all `ranks`.
    pub fn bytes(self, together: usize, ranks: usize) -> u64 {
        let each = match (self.solid, ranks) {
            (0, _) => needed(self.unknowns, ranks),
            (whole, ..=1) => whole,
            (whole, _) => {
                (whole as f64 / (ranks as f64).powf(SOLID_SHARING)) as u64
                    + needed(0, 1)
                    + for_mesh(self.unknowns)
            }
        };
        together as u64 * each + self.cracks
    }
}

/// The words that follow an amount from [`needed`].
pub fn on_each_of(ranks: usize) -> String {
    if ranks > 1 { format!(" on each of {ranks} ranks") } else { String::new() }
}

/// The tightest limit on this process's memory, in bytes, and what sets it.
pub fn limit() -> Option<(u64, &'static str)> {
    let control_group = std::fs::read_to_string("/proc/self/cgroup").ok();
    let control_group =
        control_group.and_then(|groups| control_group_limit(&groups, Path::new("/sys/fs/cgroup")));
    let limits = [
        (physical_memory(), "this machine has"),
        (control_group, "the container or batch job allows"),
        (address_space_limit(), "`ulimit` allows"),
    ];
    limits.into_iter().filter_map(|(bytes, source)| Some((bytes?, source))).min()
}

/// Such as "340 MB" or "1.7 GB".
pub fn spell(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes < 1e9 => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.1} GB", bytes / 1e9),
    }
}

fn physical_memory() -> Option<u64> {
    // SAFETY: sysconf only returns a number.
    let [pages, size] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    u64::try_from(pages).ok()?.checked_mul(size.try_into().ok()?)
}

fn address_space_limit() -> Option<u64> {
    let soft_limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: getrlimit writes only to the struct that it is given.
        let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(soft_limit).min()
}

/// The least limit of the process's control groups and their parents, in version 1 or 2.
fn control_group_limit(groups: &str, root: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read =
            |group: &Path| std::fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parent_control_group_limits_its_children() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("job/memory.max", "4000\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "3000\n"),
        ];
        for (file, limit) in files {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(control_group_limit("0::/job/step\n", root.path()), Some(4000));
        assert_eq!(control_group_limit("5:cpu:/job\n4:memory:/old\n", root.path()), Some(3000));
        assert_eq!(control_group_limit("0::/\n", root.path()), None);
    }
}
