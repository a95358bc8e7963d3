//! A job as far as it can be checked without its mesh: in SI, with its places still unresolved.

mod arch;
mod cracks;
mod gauges;
mod laws;
mod loads;
mod materials;
mod mesh;
mod stages;

pub use cracks::{NamedCrack, RouteSpec};
pub use gauges::{GaugeKind, GaugeSpec};
pub use loads::{LoadKind, LoadSpec, Support};
pub use materials::{MaterialSpec, Region, rectangle};
pub use mesh::{MeshSource, MeshSpec, MeshUnit, OutlineSpec};

use super::coordinates::Drawn;
use super::error::{Checked, Mistake};
use super::field::Field;
use super::key::Key;
use super::ledger::Meaning;
use super::range::Range;
use super::space::{Misfits, Space};
use super::units::Dimension;
use crate::analysis::model::Stage;
use crate::crack::Cracking;
use crate::element::Plane;
use crate::law::{Agent, Release};
use crate::mesh::geometry::AXES;
use crate::mesh::places::Place;

#[derive(Clone, Debug)]
pub struct Spec {
    pub title: String,
    pub mesh: MeshSpec,
    pub plane: Plane,
    pub thickness: f64,
    pub materials: Vec<MaterialSpec>,
    pub supports: Vec<Support>,
    pub loads: Vec<LoadSpec>,
    pub gauges: Vec<GaugeSpec>,
    pub cracks: Vec<NamedCrack>,
    pub cracking: Cracking,
    pub stages: Vec<Stage>,
    pub snapshot_every: usize,
    pub misfits: Misfits,
}

/// A place, with the key that names it.
#[derive(Clone, Debug)]
pub struct At {
    pub key: Key,
    pub place: Place,
    /// Whether it has no z, as a group has none. In an extruded solid it then runs through the thickness.
    pub is_flat: bool,
}

impl At {
    fn read(field: &Field, unit: f64) -> Checked<Self> {
        const SHAPE: &str =
            "a group's name, a point [x, y], a stretch [[x, y], [x, y], …] or { box = [corner, corner] }";
        let item = field.required(SHAPE)?;
        let (place, is_flat) = if item.is_array() {
            let Drawn { value: points, is_flat } = field.point_or_line(unit)?;
            (if let [point] = points[..] { Place::Point(point) } else { Place::Line(points) }, is_flat)
        } else if item.is_table_like() {
            field.box_corners(unit).map(|it| (Place::Box(it.value), it.is_flat))?
        } else {
            (Place::Group(field.text().map_err(|_| field.must_be(SHAPE))?), true)
        };
        Ok(Self { key: field.key.clone(), place, is_flat })
    }
}

/// The plane and the thickness. A solid has the elasticity of plane strain, and a thickness of 1.
fn read_section(field: &Field) -> Checked<(Plane, f64)> {
    let table = field.table(&["kind", "thickness"])?;
    let plane =
        table.get("kind").choice(&[("plane-stress", Plane::Stress), ("plane-strain", Plane::Strain)])?;
    if field.is_given() {
        field.unfit_for(Space::SOLIDS, || {
            Mistake::in_key(&field.key, "the body is a solid, which has no `section`")
                .note("remove the table; on the command line, `--set section=none` does")
        });
    }
    match table.get("thickness").quantity(Dimension::Length, Range::POSITIVE) {
        Err(missing) if !table.get("thickness").is_given() => {
            field.unfit_for(&[Space::Section], || missing.clone());
            Ok((Plane::Strain, 1.0))
        }
        thickness => Ok((plane, thickness?)),
    }
}

const TABLES: [&str; 11] = [
    "title", "mesh", "section", "material", "support", "load", "gauge", "crack", "cracking", "stage",
    "output",
];

impl Spec {
    pub fn read(root: &Field) -> Checked<Self> {
        if root.children()?.is_empty() {
            return Err(
                Mistake::new(&root.key, "the job is empty").note("`cicatrix new beam` writes an example")
            );
        }
        let job = root.table(&TABLES)?;
        let title = job.get("title").optional(Field::word)?.unwrap_or_default();
        job.get("title").record(Meaning::Text(title.clone()));
        let mesh = MeshSpec::read(&job.get("mesh"))?;
        let unit = mesh.unit.size;
        let (plane, thickness) = read_section(&job.get("section"))?;
        let materials = materials::read(&job.get("material"), unit)?;
        let supports = job.get("support").each_named(|_, field| Support::read(field, unit))?;
        let loads = job.get("load").each_in_order(|name, field| LoadSpec::read(name, field, &mesh))?;
        let gauges = job.get("gauge").each_in_order(|name, field| GaugeSpec::read(name, field, unit))?;
        loads::check_names(&loads, &gauges, root)?;
        let cracks = job.get("crack").each_in_order(|name, field| NamedCrack::read(name, field, &mesh))?;
        let initiates = cracks.is_empty() && job.get("section").is_given();
        let cracking = cracks::read_cracking(&job.get("cracking"), unit, initiates)?;
        let stages = stages::read(&job.get("stage"), &loads, &gauges)?;
        let snapshot_every =
            job.get("output").table(&["every"])?.get("every").count_or(1, 0..=u32::MAX as usize)?;
        let spec = Self {
            title,
            mesh,
            plane,
            thickness,
            materials,
            supports,
            loads,
            gauges,
            cracks,
            cracking,
            stages,
            snapshot_every,
            misfits: std::mem::take(&mut root.ledger.borrow_mut().misfits),
        };
        spec.mesh.space().map_or(Ok(()), |space| spec.misfits.check(space))?;
        spec.check_densities()?;
        spec.check_groups()?;
        spec.check_formulation()?;
        Ok(spec)
    }

    /// Whether the face z = 0 of an extruded section is held along z, since nothing else is.
    pub fn has_plane_of_symmetry(&self) -> bool {
        self.mesh.extrude.is_some() && !self.supports.iter().any(|it| it.directions.contains(&AXES[2]))
    }

    /// The places of all supports, loads and gauges.
    pub fn places(&self) -> impl Iterator<Item = &At> {
        let supports = self.supports.iter().map(|support| &support.at);
        let gauges = self.gauges.iter().flat_map(|gauge| [&gauge.at].into_iter().chain(&gauge.from));
        supports.chain(self.loads.iter().flat_map(LoadSpec::places)).chain(gauges)
    }

    /// The regions of all materials and loads, with the keys of their tables.
    pub fn regions(&self) -> impl Iterator<Item = (&Key, &Region)> {
        let of_loads = self.loads.iter().filter_map(|load| match &load.kind {
            LoadKind::Temperature { region, .. } => Some((&load.key, region)),
            _ => None,
        });
        self.materials.iter().map(|spec| (&spec.key, &spec.region)).chain(of_loads)
    }

    /// Refuses by name what only `continuous` can do.
    fn check_formulation(&self) -> Checked<()> {
        let of_materials = self
            .materials
            .iter()
            .map(|it| (&it.key, it.material.law, it.material.law.and_then(|law| law.agent), false));
        let of_cracks = self.cracks.iter().map(|it| (&it.key, it.fracture, it.agent, it.seepage.is_some()));
        for (owner, law, agent, seeps) in
            of_materials.chain(of_cracks).filter(|_| !self.cracking.is_continuous())
        {
            let needs: [(bool, &[&str]); 4] = [
                (law.is_some_and(|law| law.rubs()), &["fracture", "friction"]),
                (law.is_some_and(|law| law.keyed), &["fracture", "keyed"]),
                (agent.is_some_and(|agent| agent.doses > 1), &["healing", "doses"]),
                (seeps, &["seepage"]),
            ];
            if let Some((_, names)) = needs.iter().find(|(is_asked, _)| *is_asked) {
                let key = names.iter().fold(owner.clone(), |key, name| key.child(name));
                let message = format!("`{key}` is beyond the formulations `consistent` and `classic`");
                return Err(
                    Mistake::in_key(&key, message).note("remove it, or remove `cracking.formulation`")
                );
            }
        }
        Ok(())
    }

    fn check_densities(&self) -> Checked<()> {
        let gravity = self.loads.iter().find(|load| matches!(load.kind, LoadKind::Gravity { .. }));
        match (gravity, self.materials.iter().find(|spec| spec.material.density.is_none())) {
            (Some(load), Some(spec)) => {
                let message =
                    format!("`{}` needs a `density` for the gravity load `{}`", spec.key, load.name);
                Err(Mistake::new(&spec.key, message).note("add one, such as density = \"2400 kg/m3\""))
            }
            _ => Ok(()),
        }
    }

    fn check_groups(&self) -> Checked<()> {
        let places = self.places().filter(|at| matches!(at.place, Place::Group(_))).map(|at| at.key.clone());
        let regions = self.regions().filter(|(_, region)| matches!(region, Region::Group(_)));
        let surfaces = self.cracks.iter().filter(|crack| matches!(crack.route, RouteSpec::Group(_)));
        let mut keys = places.chain(regions.map(|(key, _)| key.child("region")));
        match (&self.mesh.source, keys.next().or(surfaces.map(|crack| crack.route_key.clone()).next())) {
            (MeshSource::Outline(_), Some(key)) => {
                let message = format!("`{key}` names a group, but a mesh made from an outline has none");
                Err(Mistake::new(&key, message).note("give coordinates: [x, y], or [[x, y], [x, y], …]"))
            }
            _ => Ok(()),
        }
    }

    fn idle_release(&self, agents: &[(&Key, Agent)]) -> Option<String> {
        let first = self.stages.iter().position(|stage| stage.release)?;
        let is_unloaded =
            self.stages[..first].iter().all(|stage| stage.targets.is_empty() && stage.control.is_none());
        let reason = if agents.is_empty() {
            "no material or crack has a `healing` table"
        } else if agents.iter().all(|(_, agent)| agent.release != Release::Staged) {
            "every agent is released automatically. To hold one back until then, give its `healing` \
             release = \"staged\""
        } else if is_unloaded {
            "it acts at the start of the stage, before any load has opened a crack. Move it to a later stage"
        } else {
            return None;
        };
        Some(format!(
            "`release = true` in stage `{}` has nothing to release: {reason}",
            self.stages[first].name
        ))
    }

    /// Settings that are valid, but do nothing.
    pub fn warnings(&self) -> Vec<String> {
        let of_materials =
            self.materials.iter().filter_map(|spec| Some((&spec.key, spec.material.law?.agent?)));
        let of_cracks = self.cracks.iter().filter_map(|crack| Some((&crack.key, crack.agent?)));
        let agents: Vec<(&Key, Agent)> = of_materials.chain(of_cracks).collect();
        let mut warnings = Vec::new();
        if let Some((key, _)) = agents.iter().find(|(_, agent)| agent.release == Release::Staged)
            && !self.stages.iter().any(|stage| stage.release)
        {
            warnings.push(format!(
                "`{key}.healing.release` is \"staged\", but no stage has `release = true`, so its agent is never released"
            ));
        }
        warnings.extend(self.idle_release(&agents));
        if let Some(stage) = self.stages.iter().find(|stage| stage.temperature.is_some())
            && agents.iter().all(|(_, agent)| agent.activation_energy == 0.0)
        {
            warnings.push(format!(
                "the temperature of stage `{}` has no effect, since no healing agent has an `activation_energy`",
                stage.name
            ));
        }
        for (index, load) in self.loads.iter().enumerate() {
            let moves = |stage: &Stage| {
                stage.targets.iter().any(|&(load, _)| load == index)
                    || stage.control.is_some_and(|by| by.load == index)
            };
            if !matches!(load.kind, LoadKind::Displacement { .. }) && !self.stages.iter().any(moves) {
                warnings.push(format!(
                    "no stage names the load `{}` in `to` or `by`, so it is never applied",
                    load.name
                ));
            }
            warnings.extend(load.share_warning());
        }
        warnings
    }
}
