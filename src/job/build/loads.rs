//! Loads and gauges, as numbers on nodes.

use super::restraints::is_spanned;
use super::site::{Site, cell_weights};
use super::temperature::warming;
use crate::analysis::faces::WetFace;
use crate::analysis::gauge::{Gauge, Reads, Sensor};
use crate::analysis::loads::{Action, GRAVITY, Load};
use crate::analysis::model::{Hold, Model, Restraint};
use crate::element::components;
use crate::job::error::{Checked, Mistake};
use crate::job::spec::{At, GaugeKind, GaugeSpec, LoadKind, LoadSpec, Spec};
use crate::mesh::geometry::{AXES, add, scale};
use crate::mesh::{NodalVector, Vector};

/// `model` need have no loads yet.
pub fn load(load: &LoadSpec, model: &Model, site: &Site) -> Checked<Load> {
    let action = match &load.kind {
        LoadKind::Force { direction, parts, rigid: true } => {
            // The tied nodes move as one, so the force must reach no other node; its spread makes no difference.
            let nodes = site.nodes(&parts[0].0)?;
            let each = scale(*direction, 1.0 / nodes.len() as f64);
            Action::Force {
                forces: nodes.into_iter().map(|node| (node, each)).collect(),
                tractions: Vec::new(),
            }
        }
        LoadKind::Force { direction, parts, .. } => {
            let total: f64 = parts.iter().map(|(_, share)| share).sum();
            let (shares, mut tractions) = (parts.iter().map(|(at, share)| (at, share / total)), Vec::new());
            for (at, share) in shares.clone() {
                tractions.extend(
                    site.tractions(at)?.into_iter().map(|(span, it)| (span, scale(*direction, share * it))),
                );
            }
            Action::Force { forces: spread(shares, *direction, site)?, tractions }
        }
        LoadKind::Displacement { .. } => Action::Displacement,
        LoadKind::Fluid { at, density, full_opening } => {
            let face = WetFace { spans: site.face(at)?, up: model.up, full_opening: *full_opening };
            match *density {
                Some(density) => Action::Water { face, density },
                None => Action::Pressure(face),
            }
        }
        &LoadKind::Gravity { direction } => {
            Action::Gravity { forces: self_weight(model, direction), direction }
        }
        LoadKind::Temperature { region, faces } => {
            Action::Temperature(warming(&load.key, region, faces, model, site)?)
        }
    };
    Ok(Load { name: load.name.clone(), action })
}

pub fn gauge(gauge: &GaugeSpec, model: &Model, site: &Site) -> Checked<Gauge> {
    let reads = match gauge.kind {
        GaugeKind::Movement(direction) => Reads::Movement(movement(gauge, direction, site)?),
        GaugeKind::Stress(axes) => {
            Reads::Stress(stresses(&gauge.at, Some(axes), model, site)?.swap_remove(0))
        }
        GaugeKind::LargestStress => Reads::LargestStress(stresses(&gauge.at, None, model, site)?),
    };
    Ok(Gauge { name: gauge.name.clone(), reads })
}

/// One component, or all. Stress jumps between materials, so a point takes it from its own alone.
fn stresses(at: &At, only: Option<[usize; 2]>, model: &Model, site: &Site) -> Checked<Vec<Sensor>> {
    let nodes = Vec::from_iter(
        spread([(at, 1.0)].into_iter(), AXES[0], site)?.into_iter().map(|(node, it)| (node, it[0])),
    );
    let material = |cell: u32| model.cell_materials[cell as usize];
    let own = site.cells_at(at)?.map(|cells| Vec::from_iter(cells.into_iter().map(material)));
    let counts = |&cell: &u32| {
        let is_weighed = |node: &u32| nodes.binary_search_by_key(node, |entry| entry.0).is_ok();
        own.as_ref().is_none_or(|own| own.contains(&material(cell)))
            && model.mesh.cells[cell as usize].iter().any(is_weighed)
    };
    let (cells, bulk) = (Vec::from_iter((0..model.mesh.cells.len() as u32).filter(counts)), model.bulk());
    let all = components(model.mesh.dimension()).iter().enumerate();
    let wanted = all.filter(|&(_, &axes)| only.is_none_or(|only| only == axes));
    Ok(wanted.map(|(component, _)| Sensor::of_stress(&bulk, component, &nodes, &cells)).collect())
}

fn movement(gauge: &GaugeSpec, direction: Vector, site: &Site) -> Checked<Sensor> {
    let ends = [(&gauge.at, 1.0)].into_iter().chain(gauge.from.iter().map(|from| (from, -1.0)));
    let weights = spread(ends, direction, site)?;
    if weights.is_empty() {
        let mistake =
            Mistake::new(&gauge.at.key, format!("`{}` has the same place in `at` and `from`", gauge.key));
        return Err(
            mistake.note("it would always read zero: give two places, such as the two sides of a notch")
        );
    }
    Ok(Sensor { weights, ..Sensor::default() })
}

/// The places' weights, each times its factor, along `direction`. A node appears once.
fn spread<'a>(
    places: impl Iterator<Item = (&'a At, f64)>,
    direction: Vector,
    site: &Site,
) -> Checked<NodalVector> {
    let mut weights = Vec::new();
    for (at, factor) in places {
        weights.extend(site.weights(at)?.into_iter().map(|(node, weight)| (node, factor * weight)));
    }
    weights.sort_by_key(|&(node, _)| node);
    let sums = weights
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum::<f64>()));
    Ok(sums
        .filter(|(_, weight)| weight.abs() > 1e-15)
        .map(|(node, weight)| (node, scale(direction, weight)))
        .collect())
}

fn self_weight(model: &Model, direction: Vector) -> NodalVector {
    let Model { mesh, materials, cell_materials, thickness, .. } = model;
    let mut forces: NodalVector = (0..mesh.nodes.len() as u32).map(|node| (node, [0.0; 3])).collect();
    for (cell, &material) in (0..).zip(cell_materials) {
        let density = materials[material as usize].density.unwrap_or_default();
        for (node, measure) in cell_weights(mesh, cell) {
            let force = &mut forces[node as usize].1;
            *force = add(*force, scale(direction, density * GRAVITY * thickness * measure));
        }
    }
    forces
}

/// Refuses a stage that steers by a gauge which the supports keep at zero.
pub fn check_steering(spec: &Spec, gauges: &[Gauge], restraints: &[Restraint]) -> Checked<()> {
    let is_held = |&(node, weight): &(u32, Vector)| {
        let from_node = &restraints[restraints.partition_point(|restraint| restraint.node < node)..];
        let supports = from_node.iter().take_while(|restraint| restraint.node == node);
        is_spanned(weight, supports.filter(|it| it.hold == Hold::Support).map(|it| it.direction))
    };
    for stage in &spec.stages {
        if let Some(control) =
            stage.control.filter(|control| gauges[control.gauge].sensors()[0].weights.iter().all(is_held))
        {
            let gauge = &spec.gauges[control.gauge];
            let message =
                format!("stage `{}` steers by `{}`, but a support holds it at zero", stage.name, gauge.key);
            return Err(Mistake::new(&gauge.at.key, message)
                .note("put the gauge where the body can move along its direction"));
        }
    }
    Ok(())
}
