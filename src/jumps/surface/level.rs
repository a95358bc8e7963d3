//! A sheet as a level set on the mesh.

use super::simplices::{Simplices, VertexKey};
use crate::crack::{Medium, Sheet, shortest_edge};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A vertex within this share of a cell lies on the sheet, whose coordinates may have been rounded.
const ON_THE_SHEET: f64 = 1e-3;
/// Each sheet is moved by about this share of a cell, so that it meets no node and no two meet on an edge. The formulas
/// are continuous there: a sheet along faces doubles their nodes.
const HAIR: f64 = 1e-7;

pub struct LevelSet<'a> {
    pub sheet: &'a Sheet,
    heights: FxHashMap<VertexKey, f64>,
    /// The height at which the crack lies. Its sign tells which way it is moved.
    pub shift: f64,
}

impl<'a> LevelSet<'a> {
    /// Each sheet has a `number` of its own.
    pub fn new(medium: &Medium, sheet: &'a Sheet, number: usize) -> Self {
        let (mesh, mut vertices, mut least) = (medium.mesh(), FxHashMap::default(), f64::INFINITY);
        for &cell in &sheet.cells {
            let (simplices, size) = (Simplices::of(mesh.cells.shape(cell)), shortest_edge(mesh, cell));
            for (key, place) in
                simplices.keys(mesh, medium.topology, cell).into_iter().zip(simplices.places(mesh, cell))
            {
                let (_, own) = vertices.entry(key).or_insert((place, size));
                *own = size.min(*own);
            }
            least = least.min(size);
        }
        let height = |(key, (place, size)): (VertexKey, (_, f64))| {
            let height = sheet.height(place);
            (key, if height.abs() < ON_THE_SHEET * size { 0.0 } else { height })
        };
        let heights: Vec<_> =
            Vec::from_iter(vertices).into_par_iter().with_min_len(256).map(height).collect();
        // Multiples of the golden ratio never stand in a simple proportion.
        let shift = HAIR * least * (1.0 + (0.618_033_988_749_895 * number as f64).fract());
        Self { sheet, heights: heights.into_iter().collect(), shift }
    }

    /// Whether it matters which way it is moved.
    pub fn meets_vertices(&self) -> bool {
        self.heights.values().any(|&height| height == 0.0)
    }

    /// φ at the vertices of one of the sheet's cells. None if it has one sign.
    pub fn values(&self, keys: &[VertexKey]) -> Option<Vec<f64>> {
        let values = Vec::from_iter(keys.iter().map(|key| self.heights[key] - self.shift));
        values.iter().any(|&value| (value > 0.0) != (values[0] > 0.0)).then_some(values)
    }
}
