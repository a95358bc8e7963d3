//! Carries values from the points of one crack mesh to those of another.

use crate::mesh::Vector;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde::{Deserialize, Serialize};

/// The stretch of a crack that a point stands for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    pub crack: usize,
    /// Stations along the crack: where the stretch begins, where the point lies within it, and where it ends.
    pub stations: [f64; 3],
    /// In a solid, in their stead: a place just beside the point, on its own branch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub centre: Option<Vector>,
}

/// For each new point, the old one in whose stretch it lies. A point beyond the old cracks has none.
///
/// In a solid it is the nearest of the same crack.
pub struct Transfer(Vec<Option<usize>>);

impl Transfer {
    pub fn new(old: impl Iterator<Item = Extent>, new: impl Iterator<Item = Extent>) -> Self {
        let mut old: Vec<(usize, Extent)> = old.enumerate().collect();
        old.sort_by(|(_, a), (_, b)| a.crack.cmp(&b.crack).then(a.stations[0].total_cmp(&b.stations[0])));
        let centres =
            old.iter().filter_map(|&(index, it)| Some(GeomWithData::new(it.centre?, (it.crack, index))));
        let centres = RTree::bulk_load(centres.collect());
        let source = |Extent { crack, stations: [from, at, to], centre }: Extent| {
            if let Some(centre) = centre {
                return centres
                    .nearest_neighbor_iter(centre)
                    .find(|it| it.data.0 == crack)
                    .map(|it| it.data.1);
            }
            // A little way in, since two points share the station at which branches meet.
            let at = at + 0.01 * (0.5 * (from + to) - at);
            let before = old.partition_point(|(_, old)| (old.crack, old.stations[0]) <= (crack, at));
            let &(index, found) = old[..before].last()?;
            (found.crack == crack && at < found.stations[2]).then_some(index)
        };
        Self(new.map(source).collect())
    }

    pub fn has_source(&self, point: usize) -> bool {
        self.0[point].is_some()
    }

    /// `values` has `each` entries for an old point. New points get the default.
    pub fn carry<T: Clone + Default>(&self, values: &[T], each: usize) -> Vec<T> {
        let mut carried = vec![T::default(); each * self.0.len()];
        for (new, source) in carried.chunks_exact_mut(each).zip(&self.0) {
            source.iter().for_each(|old| new.clone_from_slice(&values[each * old..][..each]));
        }
        carried
    }
}

impl super::CrackMesh {
    pub fn extents(&self) -> impl Iterator<Item = Extent> {
        self.points.iter().map(|point| point.extent)
    }

    pub fn transfer_from(&self, old: &Self) -> Transfer {
        Transfer::new(old.extents(), self.extents())
    }
}
