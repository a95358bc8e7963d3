//! What can be told of the named cracks before anything is solved.

use super::model::Model;
use super::seepage::Waterways;
use crate::crack::{CrackSpec, Medium, Network, Route};
use crate::jumps::{CrackMesh, cells_cut};
use crate::mesh::geometry::{dot, sub, unit};
use std::sync::Arc;

/// The cosine of the turn from which the two legs of a path share several cells: 170°.
const TURNS_BACK: f64 = -0.985;

pub struct CrackCheck<'a> {
    model: &'a Model,
    medium: Medium<'a>,
    /// Not coupled to the cells. Only `continuous` cracks are laid for this.
    laid: Option<CrackMesh>,
}

impl<'a> CrackCheck<'a> {
    pub fn new(model: &'a Model) -> Self {
        let medium = model.medium(Arc::new(model.bulk()));
        let is_laid = medium.is_continuous() && model.cracks.iter().any(|crack| crack.route.is_prescribed());
        Self { model, laid: is_laid.then(|| CrackMesh::uncoupled(&medium)), medium }
    }

    fn cells(&self, crack: usize) -> Vec<u32> {
        match self.laid.as_ref().and_then(|laid| laid.cracks[crack].surface.as_ref()) {
            // It may only have been left out.
            Some(surface) if surface.cells.is_empty() => cells_cut(&self.medium, crack),
            Some(surface) => surface.cells.iter().map(|&[cell, _]| cell).collect(),
            None => Network::first_cells(&self.medium, crack),
        }
    }

    pub fn cuts_a_cell(&self, crack: usize) -> bool {
        !self.cells(crack).is_empty()
    }

    pub fn can_crack(&self, crack: usize, cell: u32) -> bool {
        self.medium.law(crack, cell).is_some()
    }

    /// Whether the crack with this index can be laid. Gives a warning, if any, or else the mistake and its cure.
    pub fn crack(&self, crack: usize) -> Result<Option<String>, String> {
        let laws = Vec::from_iter(
            self.cells(crack).into_iter().filter_map(|cell| Some((self.medium.law(crack, cell)?, cell))),
        );
        if laws.is_empty() {
            let place = match self.model.cracks[crack].route {
                Route::Path(_) => "its path crosses no element",
                Route::Surface(_) => "its surface crosses no element",
                Route::Start(_) => "its start lies in no material",
            };
            return Err(format!(
                "{place} that can crack. Move it, or give the material or the crack a `fracture` table"
            ));
        }
        let oversized = laws.into_iter().filter_map(|(law, cell)| self.medium.oversized(law, cell));
        match oversized.max_by(|a, b| (a.size / a.limit).total_cmp(&(b.size / b.limit))) {
            Some(worst) if worst.is_fatal() => Err(worst.to_string()),
            worst => Ok(worst.map(|worst| worst.to_string())),
        }
    }

    /// Of prescribed cracks that cannot open as drawn, and of water that cannot get where it is meant to.
    pub fn warnings(&self) -> Vec<String> {
        let Some(laid) = &self.laid else { return Vec::new() };
        let (cracks, ways) = (|| self.model.cracks.iter().enumerate(), Waterways::new(self.model, laid));
        let is_left_out = |&(index, crack): &(usize, &CrackSpec)| {
            crack.route.is_prescribed() && laid.points.iter().all(|point| point.extent.crack != index)
        };
        let left_out = cracks().filter(is_left_out).map(|(_, CrackSpec { name, .. })| {
            format!(
                "crack `{name}` is left out: it is too short for its elements, or lies on another crack that is no \
                 stronger. Refine the mesh there, to at least two elements along it"
            )
        });
        let folded = cracks().filter(|(_, crack)| turns_back(crack)).map(|(_, CrackSpec { name, .. })| {
            format!("the path of crack `{name}` turns back on itself, and may lock there. Check the order of its points")
        });
        let dry = cracks().filter(|(_, crack)| crack.seepage.is_some()).filter_map(|(index, crack)| {
            Some(format!("crack `{}` {}", crack.name, ways.as_ref()?.doubt(laid, index)?))
        });
        left_out.chain(folded).chain(dry).collect()
    }

    /// Whether a prescribed crack opens onto the face of the load with this index.
    pub fn opens_onto(&self, load: usize) -> bool {
        let mut mouths = self.laid.iter().flat_map(|laid| &laid.cracks).flat_map(|crack| &crack.mouths);
        self.model.loads[load]
            .face()
            .is_some_and(|face| mouths.any(|it| !face.at_mouth(&self.model.mesh, it).is_empty()))
    }
}

fn turns_back(crack: &CrackSpec) -> bool {
    let Route::Path(path) = &crack.route else { return false };
    path.windows(3)
        .any(|three| dot(unit(sub(three[1], three[0])), unit(sub(three[2], three[1]))) < TURNS_BACK)
}
