//! `[support.NAME]` and `[load.NAME]`.

use super::{At, GaugeSpec, MeshSpec, Region};
use crate::job::error::{Checked, Mistake};
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::ledger::Meaning;
use crate::job::range::Range;
use crate::job::space::Space;
use crate::job::table::Table;
use crate::job::units::Dimension;
use crate::mesh::Vector;
use crate::mesh::geometry::{AXES, AXIS_NAMES, sub};
use crate::mesh::places::Place;
use rustc_hash::FxHashMap;

/// In kg/m³.
const WATER_DENSITY: f64 = 1000.0;

#[derive(Clone, Debug)]
pub struct Support {
    pub key: Key,
    pub at: At,
    pub directions: Vec<Vector>,
}

#[derive(Clone, Debug)]
pub struct LoadSpec {
    pub key: Key,
    pub name: String,
    pub kind: LoadKind,
}

#[derive(Clone, Debug)]
pub enum LoadKind {
    /// Each place has its share as written; a rigid force has one place.
    Force {
        direction: Vector,
        parts: Vec<(At, f64)>,
        rigid: bool,
    },
    Displacement {
        direction: Vector,
        at: At,
    },
    /// A pressure, or with a density, water.
    Fluid {
        at: At,
        density: Option<f64>,
        full_opening: Option<f64>,
    },
    Gravity {
        direction: Vector,
    },
    /// Even without faces. Each has its share of the change.
    Temperature {
        region: Region,
        faces: Vec<(At, f64)>,
    },
}

impl Support {
    pub fn read(field: &Field, unit: f64) -> Checked<Self> {
        const SHAPE: &str = r#"a list of axes, such as ["y"], ["x", "y"] or in a solid ["x", "y", "z"]"#;
        let table = field.table(&["at", "fix"])?;
        let at = At::read(&table.get("at"), unit)?;
        let fix = table.get("fix");
        let words = if fix.required(SHAPE)?.is_str() { vec![fix.clone()] } else { fix.list(SHAPE)? };
        let letters =
            words.iter().map(Field::word).collect::<Checked<String>>().map_err(|_| fix.must_be(SHAPE))?;
        // A shell strips the quotes of --set fix=["x","y"], which then arrives as text.
        let letters = letters.to_lowercase().replace(['[', ']', ',', ' '], "");
        if letters.is_empty() || letters.contains(|letter| !('x'..='z').contains(&letter)) {
            return Err(fix.must_be(SHAPE));
        }
        if letters.contains('z') {
            fix.unfit_for(&[Space::Section], || {
                fix.must_be(r#"["x"], ["y"] or ["x", "y"]"#).note("a section has no z")
            });
        }
        let directions =
            Vec::from_iter((0..3).filter(|&axis| letters.contains(AXIS_NAMES[axis])).map(|it| AXES[it]));
        let count = if letters.contains('z') { 3 } else { 2 };
        fix.record(Meaning::Coordinates(
            directions.iter().flat_map(|axis| &axis[..count]).copied().collect(),
        ));
        Ok(Self { key: field.key.clone(), at, directions })
    }
}

type KindReader = fn(&Table, &MeshSpec) -> Checked<LoadKind>;

/// Each kind of load, with its keys and its reader.
const KINDS: [(&str, (&[&str], KindReader)); 6] = [
    ("force", (&["direction", "at", "parts", "rigid"], read_force)),
    ("displacement", (&["direction", "at"], read_displacement)),
    ("pressure", (&["at", "enters_cracks"], |table, mesh| read_fluid(table, mesh.unit.size, None))),
    ("water", (&["at", "density", "enters_cracks"], read_water)),
    ("gravity", (&["direction"], read_gravity)),
    ("temperature", (&["region", "faces"], read_temperature)),
];

const LOAD_KEYS: [&str; 9] =
    ["kind", "direction", "at", "parts", "rigid", "density", "enters_cracks", "region", "faces"];

impl LoadSpec {
    pub fn read(name: &str, field: &Field, mesh: &MeshSpec) -> Checked<Self> {
        let table = field.table(&LOAD_KEYS)?;
        let (keys, read) = table.get("kind").choice(&KINDS)?;
        let others: Vec<&str> = LOAD_KEYS[1..].iter().copied().filter(|key| !keys.contains(key)).collect();
        let kind = table.get("kind").word().unwrap_or(KINDS[0].0.into());
        table.forbid(&others, &format!("does not apply to a load of the kind `{kind}`"))?;
        let kind = read(&table, mesh)?;
        if mesh.up.is_none()
            && matches!(kind, LoadKind::Gravity { .. } | LoadKind::Fluid { density: Some(_), .. })
        {
            field.unfit_for(&[Space::Solid], || {
                let message = format!("`mesh.up` is missing: `{}` needs to know which way is up", field.key);
                Mistake::new(&Key::of(&["mesh", "up"]), message)
                    .note("add up = \"z\" or up = \"y\" to [mesh]")
            });
        }
        Ok(Self { key: field.key.clone(), name: name.into(), kind })
    }

    /// What its value measures.
    pub fn dimension(&self) -> Dimension {
        match self.kind {
            LoadKind::Force { .. } => Dimension::Force,
            LoadKind::Fluid { density: None, .. } => Dimension::Stress,
            LoadKind::Displacement { .. } | LoadKind::Fluid { .. } => Dimension::Length,
            LoadKind::Gravity { .. } => Dimension::Ratio,
            LoadKind::Temperature { .. } => Dimension::TemperatureChange,
        }
    }

    pub fn places(&self) -> Vec<&At> {
        match &self.kind {
            LoadKind::Force { parts, .. } | LoadKind::Temperature { faces: parts, .. } => {
                parts.iter().map(|(at, _)| at).collect()
            }
            LoadKind::Displacement { at, .. } | LoadKind::Fluid { at, .. } => vec![at],
            LoadKind::Gravity { .. } => Vec::new(),
        }
    }

    pub fn share_warning(&self) -> Option<String> {
        let LoadKind::Force { parts, .. } = &self.kind else { return None };
        let sum: f64 = parts.iter().map(|(_, share)| share).sum();
        ((sum - 1.0).abs() > 1e-3).then(|| {
            format!(
                "the shares of `{}` add up to {}; they are scaled to 1, since its value is the total force",
                self.key, sum as f32
            )
        })
    }

    /// Its columns in the history.
    fn columns(&self) -> Vec<String> {
        let (name, unit) = (&self.name, self.dimension().si_unit());
        match self.kind {
            LoadKind::Gravity { .. } => vec![name.clone()],
            LoadKind::Displacement { .. } => vec![format!("{name}_{unit}"), format!("{name}_reaction_N")],
            _ => vec![format!("{name}_{unit}")],
        }
    }
}

fn read_force(table: &Table, mesh: &MeshSpec) -> Checked<LoadKind> {
    let unit = mesh.unit.size;
    let direction = table.get("direction").direction()?;
    let rigid = table.get("rigid").flag_or(false)?;
    if table.has_first_of(["at", "parts"], "say where it acts, as in at = [[x, y], [x, y]]")? {
        let at = At::read(&table.get("at"), unit)?;
        // A point moves as one anyway, and so needs no node. Through the thickness it is a line.
        let is_point = matches!(at.place, Place::Point(_)) && !(at.is_flat && mesh.extrude.is_some());
        let rigid = rigid && !is_point;
        return Ok(LoadKind::Force { direction, parts: vec![(at, 1.0)], rigid });
    }
    if rigid {
        let mistake =
            table.get("rigid").mistake("cannot go with `parts`: a rigid place shares out the force itself");
        return Err(mistake.note("give one place in `at`, or remove `rigid`"));
    }
    let parts = table.get("parts").list("a list, [{ at = …, share = 0.5 }, …]")?;
    let parts = read_shares(&parts, unit, Range::NOT_NEGATIVE)?;
    if !parts.iter().any(|&(_, share)| share.is_normal()) {
        return Err(table.get("parts").mistake("needs a part with a share above zero"));
    }
    Ok(LoadKind::Force { direction, parts, rigid })
}

fn read_displacement(table: &Table, mesh: &MeshSpec) -> Checked<LoadKind> {
    let unit = mesh.unit.size;
    Ok(LoadKind::Displacement {
        at: At::read(&table.get("at"), unit)?,
        direction: table.get("direction").direction()?,
    })
}

fn read_water(table: &Table, mesh: &MeshSpec) -> Checked<LoadKind> {
    let density = table.get("density").quantity_or(WATER_DENSITY, Dimension::Density, Range::POSITIVE)?;
    read_fluid(table, mesh.unit.size, Some(density))
}

fn read_fluid(table: &Table, unit: f64, density: Option<f64>) -> Checked<LoadKind> {
    let full_opening = table.get("enters_cracks").optional(|field| {
        if field.item.is_some_and(|item| !item.is_table_like()) {
            let cure = "leave it out to keep the cracks dry";
            return Err(field.must_be("a table such as { full_opening = \"0.02 mm\" }").note(cure));
        }
        field.table(&["full_opening"])?.get("full_opening").quantity(Dimension::Length, Range::POSITIVE)
    })?;
    Ok(LoadKind::Fluid { at: At::read(&table.get("at"), unit)?, density, full_opening })
}

fn read_gravity(table: &Table, mesh: &MeshSpec) -> Checked<LoadKind> {
    let (field, down) = (table.get("direction"), sub([0.0; 3], AXES[mesh.up()]));
    if !field.is_given() {
        field.record_direction(down);
    }
    Ok(LoadKind::Gravity { direction: field.optional(Field::direction)?.unwrap_or(down) })
}

fn read_temperature(table: &Table, mesh: &MeshSpec) -> Checked<LoadKind> {
    const SHAPE: &str = "a list of at least one face, [{ at = …, share = 1 }, …]";
    let (field, unit) = (table.get("faces"), mesh.unit.size);
    let faces = field.optional(|field| read_shares(&field.list(SHAPE)?, unit, Range::ANY))?;
    if faces.as_ref().is_some_and(Vec::is_empty) {
        return Err(field.must_be(SHAPE).note("leave it out for an even change"));
    }
    Ok(LoadKind::Temperature {
        region: Region::read(&table.get("region"), unit)?,
        faces: faces.unwrap_or_default(),
    })
}

fn read_shares(entries: &[Field], unit: f64, range: Range) -> Checked<Vec<(At, f64)>> {
    let read = |field: &Field| {
        let part = field.table(&["at", "share"])?;
        Ok((At::read(&part.get("at"), unit)?, part.get("share").quantity(Dimension::Ratio, range)?))
    };
    entries.iter().map(read).collect()
}

/// The columns that every history has.
const FIXED_COLUMNS: [&str; 10] = [
    "step",
    "stage",
    "time_s",
    "reaction_x_N",
    "reaction_y_N",
    "external_work_J",
    "stored_energy_J",
    "dissipated_J",
    "crack_length_m",
    "iterations",
];

/// Those that the history of a solid has too.
const SOLID_COLUMNS: [&str; 2] = ["reaction_z_N", "crack_area_m2"];

/// A stage names loads and gauges alike, and each gives its name to columns of the history.
pub fn check_names(loads: &[LoadSpec], gauges: &[GaugeSpec], job: &Field) -> Checked<()> {
    if let Some(gauge) = gauges.iter().find(|gauge| loads.iter().any(|load| load.name == gauge.name)) {
        let message = format!("a load and a gauge are both named `{}`", gauge.name);
        return Err(Mistake::in_key(&gauge.key, message)
            .note("rename one, so that a stage's `to` can tell them apart"));
    }
    let mut owners: FxHashMap<String, String> =
        FIXED_COLUMNS.iter().map(|&column| (column.into(), "every history".into())).collect();
    let of_loads = loads.iter().flat_map(|load| load.columns().into_iter().map(|column| (&load.key, column)));
    for (key, column) in of_loads.chain(
        gauges.iter().map(|gauge| (&gauge.key, format!("{}_{}", gauge.name, gauge.dimension().si_unit()))),
    ) {
        let taken_by = |owner: &str| {
            let message =
                format!("`{key}` would give the history column `{column}`, which {owner} has already");
            Mistake::in_key(key, message).note("choose another name")
        };
        if let Some(owner) = owners.insert(column.clone(), format!("`{key}`")) {
            return Err(taken_by(&owner));
        }
        if SOLID_COLUMNS.contains(&column.as_str()) {
            job.unfit_for(Space::SOLIDS, || taken_by("every history of a solid"));
        }
    }
    Ok(())
}
