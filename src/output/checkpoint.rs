//! What a run needs to go on after a step, and to end with the files of an unbroken run.

use super::files::{AtPath, OutputError, write_whole};
use super::findings::Findings;
use super::joint_tables::Marks;
use super::layout::{CHECKPOINTS, HISTORY, SNAPSHOTS};
use super::marked::Mark;
use super::snapshot;
use super::summary::Execution;
use crate::analysis::State;
use crate::analysis::model::Model;
use crate::crack::Route;
use serde::{Deserialize, Serialize};
use std::path::Path;

const FORMAT_VERSION: u32 = 4;

/// Version 4 brought solids. A section needs nothing of it, so an older release can still resume one.
pub(super) fn format_version(model: &Model) -> u32 {
    if model.mesh.is_solid() { FORMAT_VERSION } else { 3 }
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub(super) format_version: u32,
    pub step: usize,
    /// The latest earlier step whose files were known to be on the disk.
    pub(super) synced_step: Option<usize>,
    pub(super) mesh_crc32: u32,
    pub(super) history: Mark,
    /// From version 3 on.
    #[serde(default)]
    pub(super) tables: Marks,
    pub(super) execution: Execution,
    pub(super) findings: Findings,
    pub state: State,
}

impl Checkpoint {
    pub(super) fn write(&self, folder: &Path) -> Result<(), OutputError> {
        let path = folder.join(CHECKPOINTS.name(self.step));
        write_whole(&path, serde_json::to_vec(self).writing(&path)?)
    }

    /// The newest checkpoint that came through whole, with all that was written before it; or else what is
    /// wrong with the newest. One of another format is an outright error, so that it is never passed over.
    pub(super) fn latest(folder: &Path) -> Result<Result<Self, OutputError>, OutputError> {
        #[derive(Deserialize)]
        struct Format {
            format_version: u32,
        }
        let mut damage = None;
        for step in CHECKPOINTS.steps(folder).into_iter().rev() {
            let path = folder.join(CHECKPOINTS.name(step));
            let text = std::fs::read(&path).reading(&path)?;
            if let Ok(Format { format_version }) = serde_json::from_slice(&text)
                && !(1..=FORMAT_VERSION).contains(&format_version)
            {
                return Err(OutputError(format!(
                    "{} has format version {format_version}, and this program reads versions 1 to {FORMAT_VERSION}: \
                     resume with the release of cicatrix that wrote it",
                    path.display()
                )));
            }
            match serde_json::from_slice(&text).reading(&path).and_then(|read: Self| read.verified(folder)) {
                Ok(checkpoint) => return Ok(Ok(checkpoint)),
                Err(error) => damage = damage.or(Some(error)),
            }
        }
        Ok(Err(damage.unwrap_or_else(|| OutputError("its checkpoints are gone".into()))))
    }

    pub(super) fn is_of_mesh(&self, model: &Model) -> bool {
        self.mesh_crc32 == mesh_checksum(model)
    }

    /// When a node is lost, files that were not yet synced can come back empty or cut short.
    fn verified(self, folder: &Path) -> Result<Self, OutputError> {
        self.history.content(folder, HISTORY)?;
        self.tables.iter().try_for_each(|(name, mark)| mark.content(folder, name).map(drop))?;
        let unsynced = |step: &usize| Some(*step) > self.synced_step && *step <= self.step;
        for step in SNAPSHOTS.steps(folder).into_iter().filter(unsynced) {
            snapshot::counts(folder, step)?;
        }
        Ok(self)
    }
}

/// Covers the groups too, since loads and supports are placed by them, and the surfaces of cracks, which may come
/// from files of their own.
pub(super) fn mesh_checksum(model: &Model) -> u32 {
    use bytemuck::cast_slice;
    let (mesh, mut checksum) = (&model.mesh, crc32fast::Hasher::new());
    mesh.nodes.chunks(4096).for_each(|nodes| {
        checksum.update(cast_slice(&Vec::from_iter(
            nodes.iter().flat_map(|node| &node[..mesh.dimension()]).copied(),
        )))
    });
    checksum.update(cast_slice(mesh.cells.all_nodes()));
    for (name, group) in &mesh.groups {
        for part in
            [name.as_bytes(), cast_slice(&group.nodes), cast_slice(&group.edges), cast_slice(&group.cells)]
        {
            checksum.update(part);
        }
        checksum.update(cast_slice(&Vec::from_iter(
            group.faces.iter().map(|face| [face.cell, face.side.into()]),
        )));
    }
    for crack in &model.cracks {
        if let Route::Surface(triangles) = &crack.route {
            checksum.update(cast_slice(triangles));
        }
    }
    checksum.finalize()
}
