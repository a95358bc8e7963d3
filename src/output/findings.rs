//! What the summary and `cracks.csv` need from the steps so far, beyond their history. Checkpoints hold it.

use super::crack_paths::{self, SurfaceRows};
use super::joint_answer::JointAnswer;
use super::samples;
use super::summary::CrackAnswer;
use crate::analysis::model::Model;
use crate::analysis::step::{CrackLine, Step, SurfacePoint};
use crate::mesh::Vector;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A piece of a crack counts as healed once a dose has this maturity, and this share of its strength left.
const HEALED: f64 = 0.5;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Findings {
    /// Those of a section, as of the last step.
    cracks: Vec<CrackLine>,
    widest_openings: BTreeMap<String, f64>,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub joints: Vec<JointAnswer>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    surfaces: Option<Surfaces>,
}

/// The cracks of a solid in the last step. Whole, they would be most of each checkpoint.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Surfaces {
    answers: Vec<CrackAnswer>,
    cracked_cells: usize,
    rows: Vec<SurfaceRows>,
}

impl Findings {
    pub fn note_joints(&mut self, model: &Model, step: &Step) {
        self.joints = JointAnswer::after(&self.joints, model, step);
    }

    pub fn note_warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }

    pub fn note_cracks(&mut self, cracks: &[CrackLine]) {
        for crack in cracks {
            let widest = self.widest_openings.entry(crack.name.clone()).or_default();
            *widest = widest.max(widest_opening(crack));
        }
        if cracks.iter().all(|crack| crack.surface.is_none()) {
            self.cracks = cracks.to_vec();
        } else {
            self.surfaces = Some(Surfaces {
                answers: cracks.iter().filter_map(|crack| self.answer(crack)).collect(),
                cracked_cells: cracked_cells(cracks),
                rows: cracks.iter().filter_map(SurfaceRows::of).collect(),
            });
        }
    }

    pub fn answers(&self) -> Vec<CrackAnswer> {
        let of_surfaces = self.surfaces.iter().flat_map(|surfaces| &surfaces.answers).cloned();
        self.cracks.iter().filter_map(|crack| self.answer(crack)).chain(of_surfaces).collect()
    }

    pub fn cracked_cells(&self) -> usize {
        self.surfaces.as_ref().map_or_else(|| cracked_cells(&self.cracks), |surfaces| surfaces.cracked_cells)
    }

    /// The text of `cracks.csv`.
    pub fn table(&self, dimension: usize) -> Vec<u8> {
        let surfaces = self.surfaces.as_ref().map_or(&[][..], |surfaces| &surfaces.rows);
        crack_paths::table(dimension, &self.cracks, surfaces)
    }

    fn answer(&self, crack: &CrackLine) -> Option<CrackAnswer> {
        let over = |weight: fn(&SurfacePoint) -> f64| -> f64 {
            samples::opened(crack).map(|point| weight(&point) * point.area).sum()
        };
        let (size, is_surface) = (over(|_| 1.0), crack.surface.is_some());
        let widest = widest_opening(crack);
        let ever = self.widest_openings.get(&crack.name).copied().unwrap_or_default();
        let place = (is_surface && widest > 0.0).then(|| place_of(widest, crack)).flatten();
        let earlier = self.surfaces.iter().flat_map(|it| &it.answers).find(|it| it.name == crack.name);
        (size > 0.0).then(|| CrackAnswer {
            name: crack.name.clone(),
            length_m: (!is_surface).then_some(size),
            area_m2: is_surface.then_some(size),
            widest_opening_m: widest,
            widest_opening_at_m: place,
            widest_opening_ever_m: ever,
            widest_opening_ever_at_m: match widest < ever {
                true => earlier.and_then(|earlier| earlier.widest_opening_ever_at_m),
                false => place,
            },
            healed_share: over(|point| f64::from(point.healed >= HEALED)) / size,
            mean_healing_degree: over(|point| point.healing_degree) / size,
            largest_sliding_m: samples::opened(crack).map(|point| point.sliding.abs()).fold(0.0, f64::max),
        })
    }
}

fn cracked_cells(cracks: &[CrackLine]) -> usize {
    cracks.iter().flat_map(samples::in_cells).map(|(cell, _)| cell).collect::<FxHashSet<_>>().len()
}

fn widest_opening(crack: &CrackLine) -> f64 {
    let pieces = crack.segments.iter().filter(|piece| piece.opened);
    let along =
        pieces.map(|piece| piece.at_ends.map_or(piece.opening, |[first, last]| first[0].max(last[0])));
    let points = crack.surface.iter().flat_map(|surface| &surface.points).filter(|point| point.opened);
    along.chain(points.map(|point| point.opening)).fold(0.0, f64::max)
}

/// The first of those that round-off alone tells apart, so that a symmetric body always gives the same.
fn place_of(opening: f64, crack: &CrackLine) -> Option<Vector> {
    samples::opened(crack).find(|point| point.opening >= (1.0 - 1e-6) * opening).map(|point| point.place)
}
