//! Signs that a file without a closing line was cut short in its list of elements.

use super::MeshError;

use super::saved::SavedMesh;
use super::solid::Volume;
use crate::mesh::edges::EdgeTable;
use crate::mesh::geometry::{cross, dot, sub};
use crate::mesh::{Point, RawCell, RawMesh};
use std::collections::BTreeMap;

/// A whole file may hold this many nodes of no element, such as reference points and the centres of arcs.
const FEW_NODES: usize = 8;
/// A hole with more edges was drawn on purpose.
const SMALL_HOLE: usize = 6;
/// In degrees: the least turn that is a corner, and the least by which the boundary turns back in a bite.
const CORNER: f64 = 20.0;
const BITE: f64 = 100.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Ending {
    /// Something follows the elements.
    #[default]
    Closed,
    AfterAnElement,
    /// In an element's line that has no line end.
    WithinAnElement,
}

impl Ending {
    /// A cut can cause any fault, since it can shorten the number of a node.
    pub fn explain(self, error: MeshError) -> MeshError {
        if self == Self::WithinAnElement { error.perhaps_truncated() } else { error }
    }

    /// One sign gives a warning, and two a refusal. `gap` looks for the place of a missing cell.
    pub fn judge(
        self,
        spare_nodes: usize,
        gap: impl FnOnce() -> Option<String>,
    ) -> Result<Option<String>, MeshError> {
        if self == Self::Closed {
            return Ok(None);
        }
        let gap = gap();
        let spare = (spare_nodes > 0).then(|| format!("{spare_nodes} nodes are in none"));
        let missing = gap.as_ref().map(|place| format!("a cell seems to be missing at {place}"));
        let signs = Vec::from_iter(spare.into_iter().chain(missing)).join(" and ");
        let weighty = [self == Self::WithinAnElement, spare_nodes > FEW_NODES, gap.is_some()];
        if weighty.into_iter().filter(|&sign| sign).count() >= 2 {
            return Err(MeshError::new(
                format!("the file ends in its list of elements while {signs}: it is truncated"),
                "copy or export it again; if it is whole, add a last line `*END`",
            ));
        }
        Ok((!signs.is_empty()).then(|| {
            format!("the file ends in its list of elements while {signs}: check that it is not truncated")
        }))
    }
}

/// How many nodes belong to no element of any kind but lines, or in a solid lines and surfaces.
pub fn spare_nodes(saved: &SavedMesh) -> usize {
    let mut is_spare = vec![true; saved.nodes.len()];
    let others = saved.centres.iter().chain(&saved.of_skipped_elements).copied();
    let surfaces = saved.cells.iter().filter(|_| !saved.is_solid()).flat_map(RawCell::nodes);
    surfaces
        .chain(saved.volumes.iter().flat_map(Volume::nodes))
        .chain(others)
        .for_each(|node| is_spare[node as usize] = false);
    is_spare.into_iter().filter(|&spare| spare).count()
}

/// A corner of a small hole, or of a bite of one cell out of the boundary. The cells must be anticlockwise.
pub fn gap(raw: &RawMesh, edges: &EdgeTable) -> Option<Point> {
    let sides = raw.cells.iter().flat_map(|cell| (0..cell.sides()).map(|side| cell.ends(side)));
    let mut next = BTreeMap::new();
    for [start, end] in sides.filter(|&ends| edges.between(ends).len() == 1) {
        // Where the boundary passes a node twice, two gaps meet.
        if next.insert(start, end).is_some() {
            return Some(raw.nodes[start as usize]);
        }
    }
    next.keys().find_map(|&start| {
        let way: Vec<u32> =
            std::iter::successors(Some(start), |node| next.get(node).copied()).take(SMALL_HOLE + 2).collect();
        let points: Vec<Point> = way.iter().map(|&node| raw.nodes[node as usize]).collect();
        // In degrees, and negative where the boundary turns away from the body.
        let turn = |three: &[Point]| {
            let (before, after) = (sub(three[1], three[0]), sub(three[2], three[1]));
            cross(before, after).atan2(dot(before, after)).to_degrees()
        };
        let turns: Vec<f64> = points.windows(3).map(turn).collect();
        let is_gap = match way[1..].iter().take(turns.len()).position(|&node| node == start) {
            Some(last) => turns[..=last].iter().sum::<f64>() < 0.0,
            None => match turns[..] {
                [into, tip, out, ..] if into.min(out) > CORNER && tip < -BITE => true,
                [into, first, second, out, ..] => {
                    into.min(out) > CORNER && first.max(second) < -CORNER && first + second < -BITE
                }
                _ => false,
            },
        };
        is_gap.then(|| points[2])
    })
}
