//! `cicatrix check`: validates a job without solving it.

use super::failure::Failure;
use super::job_args::JobArgs;
use crate::analysis::model::{Model, Stage};
use crate::job::memory;
use crate::mesh::geometry::{AXIS_NAMES, add, bounds, length, sub};
use std::num::NonZeroUsize;

/// Validate a job without solving it, and print its sizes, load resultants and memory
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cicatrix check dam.toml --set mesh.size=4")]
pub struct Arguments {
    #[command(flatten)]
    job: JobArgs,
    /// Estimate the memory for this many MPI ranks
    #[arg(long, value_name = "N", default_value = "1")]
    ranks: NonZeroUsize,
}

pub fn execute(arguments: Arguments) -> Result<(), Failure> {
    let ranks = arguments.ranks.get();
    let built = arguments.job.read()?.build(ranks)?;
    built.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let model = &built.model;
    let mut lines = vec![format!("{} is valid", arguments.job.path.display())];
    lines.extend(sizes(model, ranks).into_iter().map(|(label, text)| format!("  {label:<10} {text}")));
    lines.extend(stages(model));
    super::print(&lines.join("\n"))
}

fn sizes(model: &Model, ranks: usize) -> Vec<(&'static str, String)> {
    let mesh = &model.mesh;
    let [low, high] = mesh.bounds();
    let [x, y, z] = sub(high, low).map(rounded);
    let [measure, thickness] = [mesh.measure(), model.thickness].map(rounded);
    let body = match mesh.is_solid() {
        true => format!("{x} m by {y} m by {z} m, volume {measure} m³, {} up", AXIS_NAMES[model.up]),
        false => format!("{x} m by {y} m, area {measure} m², thickness {thickness} m"),
    };
    let cell_sizes = (0..mesh.cells.len() as u32).map(|cell| [mesh.cell_size(cell); 2]);
    let [least, most] = bounds(cell_sizes).map(|[size, _]| rounded(size));
    let materials = (0..).zip(&model.materials).map(|(index, material)| {
        let count = model.cell_materials.iter().filter(|&&owner| owner == index).count();
        format!(
            "{} ({count} elements{})",
            material.name,
            if material.law.is_some() { "" } else { ", never cracks" }
        )
    });
    let can_start = model.cracking.initiate && model.materials.iter().any(|material| material.law.is_some());
    let cracks = model.cracks.iter().map(|crack| crack.name.as_str());
    let cracks: Vec<&str> = cracks.chain(can_start.then_some("wherever the strength is reached")).collect();
    let needed = memory::spell(memory::Size::of(model).bytes(1, ranks));
    let each = memory::on_each_of(ranks);
    let limit = memory::limit().map(|(limit, source)| format!("; {source} {}", memory::spell(limit)));
    let rows = [
        ("title", model.title.clone()),
        ("body", body),
        ("elements", format!("{}, of size {least} m to {most} m", mesh.cells.len())),
        ("nodes", mesh.nodes.len().to_string()),
        ("unknowns", model.unknowns().to_string()),
        ("materials", materials.collect::<Vec<_>>().join(", ")),
        ("cracks", cracks.join(", ")),
        ("steps", model.step_count().to_string()),
        ("memory", format!("about {needed}{each}{}", limit.unwrap_or_default())),
    ];
    rows.into_iter().filter(|(_, text)| !text.is_empty()).collect()
}

fn stages(model: &Model) -> impl Iterator<Item = String> {
    model.stages.iter().flat_map(|stage @ Stage { name, steps, duration, .. }| {
        let time =
            if *duration > 0.0 { format!(" over {} h", rounded(duration / 3600.0)) } else { String::new() };
        let heading = format!("stage {name}: {steps} step{}{time}", if *steps == 1 { "" } else { "s" });
        let targets = stage.targets.iter().map(|&(load, value)| format!("  {}", load_at(model, load, value)));
        let control = stage.control.map(|control| {
            let (load, gauge) = (&model.loads[control.load], &model.gauges[control.gauge]);
            let scale = if load.is_linear() {
                format!("; for scale, {}", load_at(model, control.load, 1.0))
            } else {
                String::new()
            };
            format!(
                "  {} follows {} to {} {}{scale}",
                load.name,
                gauge.name,
                rounded(control.target),
                gauge.unit()
            )
        });
        std::iter::once(heading).chain(targets).chain(control)
    })
}

/// The load's value, and the sum of the forces that it then gives.
fn load_at(model: &Model, index: usize, value: f64) -> String {
    let load = &model.loads[index];
    let setting = format!("{} = {} {}", load.name, rounded(value), load.unit()).trim_end().to_owned();
    if load.is_imposed() {
        return setting;
    }
    let forces = load.forces(&model.mesh, model.thickness, value);
    let noise = 1e-10 * forces.iter().map(|&(_, force)| length(force)).sum::<f64>();
    let sum = forces.iter().fold([0.0; 3], |sum, &(_, force)| add(sum, force));
    let sum = sum.map(|component| if component.abs() <= noise { 0.0 } else { rounded(component) });
    let parts = Vec::from_iter(sum[..model.mesh.dimension()].iter().map(f64::to_string));
    format!("{setting} has the resultant [{}] N", parts.join(", "))
}

/// To six significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
