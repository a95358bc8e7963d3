//! Water in cracks: a traction p · min(1, ζn / full_opening) that pushes the faces apart.
//!
//! It is taken from the openings that Newton's method iterates on, not from those of the local problem. That keeps the
//! local problem's root unique however steep the pressure's rise is.

use super::cracked::Position;
use super::model::Model;
use crate::jumps::{CrackMesh, CrackPoint};
use crate::law::modes::{add_rank_one, add_scaled, block_product, inner};

/// A point of a crack that opens onto a wet face.
#[derive(Clone, Debug)]
pub struct Wet {
    pub load: usize,
    height: f64,
    full_opening: f64,
    /// The point's modes of a unit pressure.
    pub even: Vec<f64>,
    /// ζn, as weights on the openings from `first` on.
    weights: Vec<f64>,
    first: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pressure {
    pub value: f64,
    pub by_opening: f64,
    pub by_load: f64,
}

/// For each point, the fluid that reaches it: that at the first of its crack's mouths to have one. A joint with
/// seepage has its pressure from the flow instead.
pub fn wet_points(model: &Model, cracks: &CrackMesh) -> Vec<Option<Wet>> {
    let fluid_at = |mouth| {
        model.loads.iter().enumerate().find_map(|(index, load)| {
            let face = load.face()?;
            face.full_opening
                .filter(|_| !face.at_mouth(&model.mesh, mouth).is_empty())
                .map(|opening| (index, opening))
        })
    };
    let mut fluids: Vec<_> =
        cracks.cracks.iter().map(|crack| crack.mouths.iter().find_map(fluid_at)).collect();
    fluids
        .iter_mut()
        .zip(&model.cracks)
        .for_each(|(fluid, spec)| *fluid = fluid.filter(|_| spec.seepage.is_none()));
    let wet = |point: &CrackPoint| {
        let (load, full_opening) = fluids[point.extent.crack]?;
        let (even, areas) =
            (point.even(cracks.modes()), point.companions.clone().map(|other| cracks.area(other)));
        let total: f64 = areas.clone().sum();
        let weights = areas.flat_map(|area| even.iter().map(move |weight| weight * area / total)).collect();
        let first = cracks.of(point.companions.start).start;
        Some(Wet { load, height: point.place[model.up], full_opening, even, weights, first })
    };
    cracks.points.iter().map(wet).collect()
}

impl Wet {
    /// The ζn that sets the pressure.
    pub fn opening(&self, openings: &[f64]) -> f64 {
        inner(&self.weights, &openings[self.first..])
    }

    pub fn pressure(&self, model: &Model, position: &Position) -> Pressure {
        let (full, rate) = model.loads[self.load].pressure(position.loads[self.load], self.height);
        let share = self.opening(&position.openings) / self.full_opening;
        let by_opening = if share > 0.0 && share < 1.0 { full / self.full_opening } else { 0.0 };
        Pressure { value: full * share.clamp(0.0, 1.0), by_opening, by_load: rate * share.clamp(0.0, 1.0) }
    }

    /// Folds the pressure's rise P′ into the point's part of the Newton system: D and r gain the factor (I − DP′)⁻¹.
    pub fn fold_in(&self, by_opening: f64, tangent: &mut [f64], residual: &mut [f64]) {
        let yielding = block_product(self.even.len(), tangent, &self.even);
        let factor = by_opening / (1.0 - by_opening * inner(&self.even, &yielding));
        add_scaled(residual, factor * inner(&self.even, residual), &yielding);
        add_rank_one(tangent, factor, &self.even);
    }
}
