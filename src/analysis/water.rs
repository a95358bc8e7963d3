//! Water in cracks: a traction p · min(1, ζn / full_opening) that pushes the faces apart.
//!
//! It is taken from the openings that Newton's method iterates on, not from those of the local problem. That keeps the
//! local problem's root unique however steep the pressure's rise is.

use super::model::Model;
use crate::crack::{Network, Piece};
use crate::element::{Embedded, Modal, ModalMatrix, add_outer, modal_dot, modal_product};

/// A piece of a crack that opens onto a wet face.
#[derive(Clone, Copy, Debug)]
pub struct Wet {
    pub load: usize,
    height: f64,
    full_opening: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pressure {
    pub value: f64,
    pub by_opening: f64,
    pub by_load: f64,
}

/// For each piece, the fluid that reaches it: that at the first of its crack's mouths to have one.
pub fn wet_pieces(model: &Model, network: &Network) -> Vec<Option<Wet>> {
    let fluid_at = |&mouth| {
        model.loads.iter().enumerate().find_map(|(index, load)| {
            let face = load.face()?;
            face.full_opening.filter(|_| face.touches(&model.mesh, mouth)).map(|opening| (index, opening))
        })
    };
    let fluids: Vec<_> = network.cracks.iter().map(|crack| crack.mouths.iter().find_map(fluid_at)).collect();
    let wet = |piece: &Piece| {
        let height = 0.5 * (piece.ends[0][1] + piece.ends[1][1]);
        fluids[piece.crack].map(|(load, full_opening)| Wet { load, height, full_opening })
    };
    network.pieces.iter().map(wet).collect()
}

impl Wet {
    pub fn pressure(&self, model: &Model, loads: &[f64], opening: f64) -> Pressure {
        let (full, rate) = model.loads[self.load].pressure(loads[self.load], self.height);
        let share = opening / self.full_opening;
        let by_opening = if share > 0.0 && share < 1.0 { full / self.full_opening } else { 0.0 };
        Pressure { value: full * share.clamp(0.0, 1.0), by_opening, by_load: rate * share.clamp(0.0, 1.0) }
    }
}

/// Folds the pressure's rise P′ into a piece's part of the Newton system: both D and r gain the factor (I − DP′)⁻¹.
pub fn fold_in(crack: &Embedded, by_opening: f64, tangent: &mut ModalMatrix, residual: &mut Modal) {
    let even = crack.even();
    let lean = modal_product(tangent, &even);
    let factor = by_opening / (1.0 - by_opening * modal_dot(&even, &lean));
    let push = factor * modal_dot(&even, residual);
    residual.iter_mut().zip(lean).for_each(|(residual, lean)| *residual += push * lean);
    add_outer(tangent, factor, &lean);
}
