//! From a checked job and its mesh to the model.

mod cracks;
mod doubts;
mod extruded;
mod loads;
mod locate;
mod materials;
mod mesh;
mod restraints;
mod search;
mod site;
mod stability;
mod surfaces;
mod temperature;

use super::error::Checked;
use super::key::Key;
use super::spec::Spec;
use crate::analysis::model::Model;
use crate::mesh::Topology;
use mesh::Meshed;
use site::Site;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

pub struct Built {
    pub model: Model,
    pub warnings: Vec<String>,
    /// Time spent reading or making the mesh.
    pub mesh_seconds: f64,
}

/// `slips` name the values outside their usual range. Without `ranks` the job is not solved here.
pub fn build(spec: &Spec, slips: &[String], folder: &Path, ranks: Option<usize>) -> Checked<Built> {
    let start = Instant::now();
    let (meshed, mut warnings) = mesh::obtain(spec, folder, ranks)?;
    let mesh_seconds = start.elapsed().as_secs_f64();
    let doubt = mesh::check_scale(spec, &meshed.mesh)?;
    // A wrong unit shows itself in many ways, so any later mistake mentions it.
    let model = model(spec, meshed, folder, &mut warnings).map_err(|mut mistake| {
        mistake.notes.extend(doubt.clone());
        // The largest element that can crack follows from the modulus, the strength and the energy.
        if mistake.key.starts_with(&Key::of(&["crack"])) {
            mistake.notes.extend_from_slice(slips);
        }
        mistake
    })?;
    warnings.extend(doubt.into_iter().chain(slips.iter().cloned()).chain(spec.warnings()));
    Ok(Built { model, warnings, mesh_seconds })
}

fn model(spec: &Spec, meshed: Meshed, folder: &Path, warnings: &mut Vec<String>) -> Checked<Model> {
    let Meshed { mesh, extruded } = meshed;
    let (topology, mesh) = (Arc::new(Topology::new(&mesh)), Arc::new(mesh));
    let mesh_notes = warnings.clone();
    let site = Site {
        mesh: &mesh,
        topology: &topology,
        unit: &spec.mesh.unit,
        mesh_notes: &mesh_notes,
        extruded: extruded.as_ref(),
    };
    let cell_materials = materials::assign(&spec.materials, &site, warnings)?;
    let restraints = restraints::collect(spec, &site)?;
    let mut model = Model {
        title: spec.title.clone(),
        mesh: mesh.clone(),
        topology: topology.clone(),
        plane: spec.plane,
        thickness: spec.thickness,
        up: spec.mesh.up(),
        is_extruded: extruded.is_some(),
        materials: spec.materials.iter().map(|spec| spec.material.clone()).collect(),
        loads: Vec::new(),
        gauges: Vec::new(),
        cracks: Vec::new(),
        cell_materials,
        restraints,
        cracking: spec.cracking,
        stages: spec.stages.clone(),
        snapshot_every: spec.snapshot_every,
    };
    model.loads = spec.loads.iter().map(|load| loads::load(load, &model, &site)).collect::<Checked<_>>()?;
    model.gauges =
        spec.gauges.iter().map(|gauge| loads::gauge(gauge, &model, &site)).collect::<Checked<_>>()?;
    let cracks = spec.cracks.iter().map(|crack| cracks::place(crack, folder, &model, &site));
    model.cracks = cracks.collect::<Checked<_>>()?;
    stability::check(&model.restraints, spec, &site)?;
    loads::check_steering(spec, &model.gauges, &model.restraints)?;
    warnings.extend(doubts::places(spec, &site));
    warnings.extend(doubts::slender_layers(&site));
    warnings.extend(doubts::water_levels(&model));
    warnings.extend(cracks::check(&model, &spec.cracks, &site)?);

    Ok(model)
}
