//! The energies of the history, against the area under force and displacement and against the stresses.
//!
//! Without snapshots, the program takes the bulk's energy from the same sum as the work, so that their balance proves
//! little. Each check here therefore solves the case again with snapshots, which makes it integrate the stresses.

use super::bar::*;
use super::{Case, Run, area_under, example};
use crate::support::gap;
use crate::tolerance::{assert_close, assert_within};
use toml_edit::{DocumentMut, Item};

/// The stored energy is the same with and without snapshots, to this share of its largest value.
const STORED_ENERGY_TOLERANCE: f64 = 1e-8;
/// The first and the last step alone are written.
const FEW_SNAPSHOTS: &str = "output.every=10000";

/// A force and its movement, as columns of the history.
struct Pair {
    force: String,
    /// The part of that column's force which acts here.
    share: f64,
    movement: String,
}

/// The pairs of a load, and the gauges that they need. A gauge weighs its place as a force does.
fn pairs_of(name: &str, load: &Item, gauges: &mut Vec<String>) -> Vec<Pair> {
    match load.get("kind").and_then(Item::as_str).unwrap_or("force") {
        "force" => {}
        "displacement" => {
            return vec![Pair {
                force: format!("{name}_reaction_N"),
                share: 1.0,
                movement: format!("{name}_m"),
            }];
        }
        kind => panic!("the history holds no movement for `{name}`, a load of the kind {kind}"),
    }
    let parts: Vec<&Item> = match load.get("parts") {
        Some(parts) => (0..).map_while(|index| parts.get(index)).collect(),
        None => vec![load],
    };
    let weight =
        |part: &Item| part.get("share").map_or(1.0, |share| share.to_string().trim().parse().unwrap());
    let total: f64 = parts.iter().map(|part| weight(part)).sum();
    let pair = |(index, part): (usize, &&Item)| {
        let gauge = format!("under_{name}_{index}");
        gauges.push(format!("gauge.{gauge}={{ at = {}, direction = {} }}", part["at"], load["direction"]));
        Pair { force: format!("{name}_N"), share: weight(part) / total, movement: format!("{gauge}_m") }
    };
    parts.iter().enumerate().map(pair).collect()
}

impl Run {
    /// In every step, both the work and stored + dissipated are the area under force and displacement, to this share
    /// of its largest value. The trapezoids between the rows make most of the error.
    #[track_caller]
    pub(super) fn assert_energy_balances(&self, share: f64) {
        let job: DocumentMut = self.sandbox.read("job.out/job.toml").parse().unwrap();
        let (loads, mut gauges) = (job["load"].as_table_like().unwrap(), Vec::new());
        let pairs: Vec<Pair> =
            loads.iter().flat_map(|(name, load)| pairs_of(name, load, &mut gauges)).collect();
        let stressed = self.solve_with_stresses(&job, &gauges);
        let area = stressed.area_so_far(&pairs);
        assert_within(
            gap(&stressed.held(), &area).max(gap(&self.column("external_work_J"), &area)),
            0.0,
            share,
        );
    }

    /// A fluid's movement is no column, so here the program's own work stands in for the area.
    #[track_caller]
    pub(super) fn assert_energy_balances_under_fluid(&self, share: f64) {
        let job = self.sandbox.read("job.out/job.toml").parse().unwrap();
        let held = self.solve_with_stresses(&job, &[]).held();
        assert_within(gap(&held, &self.column("external_work_J")), 0.0, share);
    }

    fn solve_with_stresses(&self, job: &DocumentMut, gauges: &[String]) -> Run {
        let stressed = gauges.iter().fold(self.case.clone(), Case::set).set(FEW_SNAPSHOTS).solve();
        // With several materials, both runs have integrated the stresses.
        if job["material"].as_table_like().unwrap().len() == 1 {
            let error = gap(&self.column("stored_energy_J"), &stressed.column("stored_energy_J"));
            assert_within(error, 0.0, STORED_ENERGY_TOLERANCE);
        }
        stressed
    }

    /// Stored + dissipated, in every step.
    fn held(&self) -> Vec<f64> {
        let (stored, spent) = (self.column("stored_energy_J"), self.column("dissipated_J"));
        stored.iter().zip(spent).map(|(stored, spent)| stored + spent).collect()
    }

    /// The area under all these curves, up to each step.
    fn area_so_far(&self, pairs: &[Pair]) -> Vec<f64> {
        let history = self.history();
        let mut areas = vec![0.0; history.rows.len()];
        for Pair { force, share, movement } in pairs {
            let (force, movement) = (history.column(force), history.column(movement));
            for (step, area) in areas.iter_mut().enumerate() {
                *area += share * area_under(&movement[..=step], &force[..=step]);
            }
        }
        areas
    }

    /// ½ ∫ σ·C⁻¹σ dV + ½ ∫ t·w dA in plane stress, from the last snapshot's means over cells and pieces.
    fn energy_of_last_snapshot(&self, poisson: f64, thickness: f64) -> f64 {
        let snapshot = format!("steps/step_{:06}.h5", self.history().rows.len() - 1);
        let (nodes, cells) = (self.dataset("mesh.h5", "nodes"), self.dataset("mesh.h5", "cells"));
        let [xx, yy, xy] =
            ["xx", "yy", "xy"].map(|part| self.dataset(&snapshot, &format!("body/stress_{part}")));
        let in_cell = |(cell, numbers): (usize, &[f64])| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|corner| nodes.as_chunks::<2>().0[numbers[corner] as usize]);
            let area = 0.5 * ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]));
            let (xx, yy, xy) = (xx[cell], yy[cell], xy[cell]);
            area * (xx * xx + yy * yy - 2.0 * poisson * xx * yy + 2.0 * (1.0 + poisson) * xy * xy) / YOUNG
        };
        let [points, opening, sliding, normal, shear] =
            ["points", "opening", "sliding", "traction_normal", "traction_shear"]
                .map(|name| self.dataset(&snapshot, &format!("cracks/{name}")));
        let on_piece = |(piece, ends): (usize, &[f64])| {
            (ends[2] - ends[0]).hypot(ends[3] - ends[1])
                * (normal[piece] * opening[piece] + shear[piece] * sliding[piece])
        };
        let (bulk, cracks) =
            (cells.chunks(8).enumerate().map(in_cell), points.chunks(4).enumerate().map(on_piece));
        0.5 * thickness * bulk.chain(cracks).sum::<f64>()
    }
}

/// The bar's stress is even, so the snapshot's means give its energy exactly. The beam's means miss the bending
/// within each cell, and so give a little less.
#[test]
fn the_stored_energy_is_that_of_the_written_stresses() {
    let share_written = |case: Case, thickness: f64| {
        let written = case.clone().set(FEW_SNAPSHOTS).solve().energy_of_last_snapshot(0.2, thickness);
        written / case.solve().last("stored_energy_J")
    };
    assert_close(
        share_written(bar().stages("[[stage]]\nto = { pull = '0.03 mm' }\nsteps = 3"), 0.05),
        1.0,
        1e-8,
    );
    let beam = Case::new(example("beam")).set("mesh.size=5");
    let beam = beam.stages("[[stage]]\nto = { cmod = '0.05 mm' }\nby = 'F'\nsteps = 5");
    assert_within(share_written(beam, 0.1), 0.99, 1.0);
}

/// A row lies on the peak, at 0.01 mm, and the rest are close, so the trapezoids hide no error here.
#[test]
fn a_bar_takes_the_area_under_each_curve() {
    for curve in CURVES {
        let case = bar().set(format!("material.concrete.fracture.curve={curve}"));
        case.set("stage.soften.steps=300").solve().assert_energy_balances(2e-4);
    }
}

/// Fluid of p = 0.5 MPa works on the bar's top, and on the faces of a crack wider than w₀ with p A (w − w₀/2).
#[test]
fn a_wet_bar_takes_the_work_of_the_fluid_too() {
    let top = "at = [[0, 20], [100, 20]]";
    let stages = "[[stage]]\nto = { p = '0.5 MPa' }\n[[stage]]\nto = { pull = '0.1 mm' }\nsteps = 200";
    let wet = bar().stages(stages).set("support.far.at=[[0, 0], [100, 0]]").set(FEW_SNAPSHOTS);
    let wet =
        wet.set(format!("load.p={{ kind = 'pressure', {top}, enters_cracks.full_opening = '0.05 mm' }}"));
    let run = wet.set(format!("gauge.sink={{ {top}, direction = [0, -1] }}")).solve();
    let area = |movement, force| area_under(&run.column(movement), &run.column(force));
    let opening = run.last("pull_m") - (run.last("pull_reaction_N") / SECTION + 0.2 * 0.5e6) * LENGTH / YOUNG;
    let work = area("pull_m", "pull_reaction_N")
        + LENGTH * 0.05 * area("sink_m", "p_Pa")
        + 0.5e6 * SECTION * (opening - 25e-6);
    assert_close(*run.held().last().unwrap(), work, 2e-4);
    assert_close(run.last("external_work_J"), work, 1e-5);
}
