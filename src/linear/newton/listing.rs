//! The unknowns that the dense factor holds: those that have ever moved, oldest first.

use super::{Coupling, NewtonSystem, is_zero};

/// They stand in blocks as long as a point's modes. Keyed points, which only open, share theirs.
#[derive(Default)]
pub struct Listing(Vec<usize>);

impl Listing {
    pub fn unknowns(&self) -> &[usize] {
        &self.0
    }

    pub fn add_moving(&mut self, coupling: &Coupling, system: &NewtonSystem) {
        let (modes, mut is_listed) = (coupling.modes, vec![false; coupling.points.len()]);
        self.0.iter().for_each(|&unknown| is_listed[unknown / modes] = true);
        let points = system.tangents.chunks_exact(modes * modes).zip(system.residual.chunks_exact(modes));
        let moving =
            points.enumerate().filter(|(_, (tangent, residual))| !(is_zero(tangent) && is_zero(residual)));
        let (keyed, free): (Vec<_>, Vec<_>) = moving
            .map(|(point, _)| point)
            .filter(|&point| !is_listed[point])
            .partition(|&point| coupling.points[point].is_keyed);
        self.0.extend(free.into_iter().flat_map(|point| coupling.of(point)));
        for points in keyed.chunks(modes) {
            // The last point's sliding fills up a block.
            let spare = coupling.of(points[points.len() - 1]).skip(1);
            self.0.extend(points.iter().map(|point| modes * point).chain(spare).take(modes));
        }
    }

    /// Goes over to the points' new indices, and drops the blocks of those that have none. Gives the first such row.
    pub fn renumber(&mut self, modes: usize, points: &[Option<usize>]) -> Option<usize> {
        let renumbered = |unknown: &usize| Some(modes * points[unknown / modes]? + unknown % modes);
        let blocks: Vec<Option<Vec<_>>> =
            self.0.chunks_exact(modes).map(|block| block.iter().map(renumbered).collect()).collect();
        let first = blocks.iter().position(Option::is_none);
        self.0 = blocks.into_iter().flatten().flatten().collect();
        first.map(|block| modes * block)
    }

    /// The listed entries of a vector.
    pub fn pick(&self, values: &[f64]) -> Vec<f64> {
        self.0.iter().map(|&unknown| values[unknown]).collect()
    }

    /// A square for each block, from one for each point.
    pub fn pick_squares(&self, modes: usize, squares: &[f64]) -> Vec<f64> {
        let mut picked = Vec::with_capacity(modes * self.0.len());
        for block in self.0.chunks_exact(modes) {
            for &row in block {
                let (first, entries) = (row - row % modes, &squares[modes * row..][..modes]);
                picked.extend(
                    block.iter().map(|column| entries.get(column.wrapping_sub(first)).unwrap_or(&0.0)),
                );
            }
        }
        picked
    }

    /// Puts listed entries back into a vector.
    pub fn spread(&self, listed: &[f64], mut values: Vec<f64>) -> Vec<f64> {
        self.0.iter().zip(listed).for_each(|(&unknown, &value)| values[unknown] = value);
        values
    }
}
