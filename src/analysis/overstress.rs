//! Warns of material that is stressed far beyond its strength where no crack may start.

use super::growth::singular_points;
use super::model::Model;
use super::step::Step;
use crate::crack::CLEARANCE;
use crate::mesh::Vector;
use crate::mesh::geometry::{distance, distance_to_segment, in_plane};

/// Cracks start a little late, and corners raise the stress nearby. Neither explains this multiple of the strength.
const WELL_ABOVE: f64 = 1.5;
/// A run without snapshots solves for its stresses only when a load has grown by this factor, or a stage ends.
const GROWTH: f64 = 1.25;

pub struct Overstress<'a> {
    model: &'a Model,
    singular_points: Vec<Vector>,
    /// For each load, the largest change from its start at which the stresses were looked at.
    looked_at: Vec<f64>,
    /// Once is enough: whatever follows is in doubt too.
    pub has_warned: bool,
}

impl<'a> Overstress<'a> {
    pub fn new(model: &'a Model, has_warned: bool) -> Self {
        Self {
            model,
            singular_points: singular_points(model),
            looked_at: vec![0.0; model.loads.len()],
            has_warned,
        }
    }

    /// Whether the step that ends with these loads needs its stresses.
    pub fn is_due(&mut self, loads: &[f64], ends_stage: bool) -> bool {
        let Model { mesh, materials, .. } = self.model;
        let sizes =
            self.model.loads.iter().zip(loads).map(|(load, value)| (value - load.initial_value(mesh)).abs());
        let is_due =
            ends_stage || sizes.clone().zip(&self.looked_at).any(|(size, seen)| size > GROWTH * seen);
        if is_due {
            self.looked_at.iter_mut().zip(sizes).for_each(|(seen, size)| *seen = seen.max(size));
        }
        is_due && !self.has_warned && materials.iter().any(|material| material.law.is_some())
    }

    pub fn warning(&mut self, step: &Step) -> Option<String> {
        if self.has_warned {
            return None;
        }
        let Model { mesh, materials, cell_materials, cracking, .. } = self.model;
        let material = |cell: u32| &materials[cell_materials[cell as usize] as usize];
        let strengths = Vec::from_iter(
            materials.iter().map(|it| it.law.map_or(f64::INFINITY, |law| law.concrete.strength)),
        );
        let above =
            step.stresses.as_ref()?.above(strengths.iter().map(|strength| WELL_ABOVE * strength).collect());
        let ratio =
            |(cell, stress): (u32, f64)| (cell, stress / strengths[cell_materials[cell as usize] as usize]);
        let mut cells = Vec::from_iter(above.into_iter().map(ratio));
        cells.sort_by(|a, b| b.1.total_cmp(&a.1));
        let is_clear = |&(cell, _): &(u32, f64)| {
            let (centre, clearance) = (mesh.middle(cell), CLEARANCE * mesh.cell_size(cell));
            let mut opened =
                step.cracks.iter().flat_map(|crack| &crack.segments).filter(|segment| segment.opened);
            let points =
                step.cracks.iter().flat_map(|crack| &crack.surface).flat_map(|surface| &surface.points);
            let mut sources =
                self.singular_points.iter().chain(points.filter(|it| it.opened).map(|it| &it.place));
            sources.all(|&point| distance(point, centre) > clearance)
                && opened.all(|segment| {
                    distance_to_segment(in_plane(centre), segment.ends[0], segment.ends[1]) > clearance
                })
        };
        let (cell, ratio) = cells.into_iter().find(is_clear)?;
        let (place, name, number) = (mesh.spell(mesh.middle(cell)), &material(cell).name, step.record.step);
        let cure = match cracking.initiate {
            _ if mesh.is_solid() => {
                "A solid cracks only along the surfaces that the job names: give it a crack there"
            }
            true => "A lower `cracking.spacing`, or a finer mesh, lets `initiate` start a crack there",
            false => {
                "Set `cracking.initiate = true` to let cracks start by themselves, or name a crack there"
            }
        };
        self.has_warned = true;
        Some(format!(
            "in step {number} the uncracked `{name}` at {place} is stressed to {ratio:.1} times its strength, \
             so the loads from here on may be too high. {cure}"
        ))
    }
}
