//! `[material.NAME]`, and the `fracture` and `healing` tables that joints have too.

use crate::analysis::model::Material;
use crate::job::error::{Checked, Mistake};
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::range::Range;
use crate::job::table::Table;
use crate::job::units::Dimension::{Density, EnergyPerArea, MolarEnergy, Rate, Ratio, Stress, Temperature};
use crate::law::{Agent, CohesiveLaw, Cures, Curve, Release, Softening};
use crate::mesh::Point;
use std::ops::Bound::{Excluded, Included};

/// 20 °C.
const REFERENCE_TEMPERATURE: f64 = 293.15;

/// In K. Concrete meets nothing outside it, and "20 K" is more likely a slip for "20 °C".
pub const TEMPERATURES: Range = Range(Included(100.0), Included(1500.0));

#[derive(Clone, Debug)]
pub struct MaterialSpec {
    pub key: Key,
    pub material: Material,
    pub region: Region,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    /// The cells that no other material claims.
    Rest,
    Group(String),
    Polygon(Vec<Point>),
}

pub fn read(field: &Field, unit: f64) -> Checked<Vec<MaterialSpec>> {
    let materials = field.each_in_order(|name, field| read_one(name, field, unit))?;
    if materials.is_empty() {
        let cure = "add one, such as [material.concrete] with young = \"30 GPa\" and poisson = 0.2";
        return Err(Mistake::new(&field.key, "the job has no material").note(cure));
    }
    let mut without_region = materials.iter().filter(|spec| spec.region == Region::Rest);
    if let (Some(first), Some(second)) = (without_region.next(), without_region.next()) {
        let message = format!("neither `{}` nor `{}` has a `region`", first.key, second.key);
        return Err(
            Mistake::new(&second.key, message).note("only one material can take the rest of the body")
        );
    }
    Ok(materials)
}

fn read_one(name: &str, field: &Field, unit: f64) -> Checked<MaterialSpec> {
    let table = field.table(&["region", "young", "poisson", "density", "fracture", "healing"])?;
    let region =
        table.get("region").optional(|field| match field.item.is_some_and(|item| item.is_array()) {
            true => super::mesh::polygon(field, unit).map(Region::Polygon),
            false => field.text().map(Region::Group),
        })?;
    let young = table.get("young").quantity(Stress, Range::POSITIVE)?;
    let poisson = table.get("poisson").quantity(Ratio, Range(Included(0.0), Excluded(0.5)))?;
    let density = table.get("density").optional(|field| field.quantity(Density, Range::NOT_NEGATIVE))?;
    let (fracture, agent) = read_laws(&table)?;
    if fracture.is_none() && agent.is_some() {
        let message = format!("`{}` has `healing` but no `fracture`, so it never cracks", field.key);
        let cure = "add fracture = { strength = \"3 MPa\", energy = \"100 N/m\" }, with your values";
        return Err(Mistake::in_key(&table.get("healing").key, message).note(cure));
    }
    if fracture.is_some_and(|law| law.concrete.strength == 0.0) {
        let key = table.get("fracture").key.child("strength");
        let mistake = Mistake::new(&key, format!("`{key}` must be above zero"));
        return Err(
            mistake.note("only a joint can have no strength: give it a [crack.NAME] with its own `fracture`")
        );
    }
    if fracture.is_some_and(|law| law.concrete.strength >= young) {
        let mistake = table.get("young").mistake("is no larger than the material's tensile strength");
        return Err(mistake.note("check both units: concrete has about \"30 GPa\" and \"3 MPa\""));
    }
    let law = fracture.map(|law| CohesiveLaw { agent, ..law });
    let material = Material { name: name.into(), young, poisson, density, law };
    Ok(MaterialSpec { key: field.key.clone(), material, region: region.unwrap_or(Region::Rest) })
}

/// The law of `fracture`, still without an agent, and the agent of `healing`.
pub fn read_laws(owner: &Table) -> Checked<(Option<CohesiveLaw>, Option<Agent>)> {
    Ok((owner.get("fracture").optional(read_fracture)?, owner.get("healing").optional(read_healing)?))
}

fn read_fracture(field: &Field) -> Checked<CohesiveLaw> {
    let table = field.table(&["strength", "energy", "curve", "shear_weight"])?;
    let concrete = read_softening(&table, Range::NOT_NEGATIVE)?;
    let shear_weight = table.get("shear_weight").quantity_or(1.0, Ratio, Range::POSITIVE)?;
    Ok(CohesiveLaw { concrete, shear_weight, agent: None })
}

fn read_healing(field: &Field) -> Checked<Agent> {
    let table = field.table(&[
        "strength",
        "energy",
        "curve",
        "rate",
        "threshold",
        "contact",
        "release",
        "cures",
        "activation_energy",
        "reference_temperature",
    ])?;
    Ok(Agent {
        softening: read_softening(&table, Range::POSITIVE)?,
        rate: table.get("rate").quantity(Rate, Range::NOT_NEGATIVE)?,
        threshold: table.get("threshold").quantity(Ratio, Range(Included(0.0), Included(1.0)))?,
        contact: table.get("contact").quantity(Ratio, Range::POSITIVE)?,
        release: table.get("release").choice(&[
            ("automatic", Release::Automatic),
            ("staged", Release::Staged),
            ("at-threshold", Release::AtThreshold),
        ])?,
        cures: table.get("cures").choice(&[("closed", Cures::Closed), ("in-place", Cures::InPlace)])?,
        // Reactions stay far below this bound, which keeps the Arrhenius factor finite at all `TEMPERATURES`.
        activation_energy: table.get("activation_energy").quantity_or(
            0.0,
            MolarEnergy,
            Range(Included(0.0), Included(5e5)),
        )?,
        reference_temperature: table.get("reference_temperature").quantity_or(
            REFERENCE_TEMPERATURE,
            Temperature,
            TEMPERATURES,
        )?,
    })
}

fn read_softening(table: &Table, strengths: Range) -> Checked<Softening> {
    let strength = table.get("strength").quantity(Stress, strengths)?;
    Ok(Softening {
        strength,
        energy: match strength > 0.0 {
            true => table.get("energy").quantity(EnergyPerArea, Range::POSITIVE)?,
            // With no strength, no energy is spent, whatever is given.
            false => 0.0 * table.get("energy").quantity_or(0.0, EnergyPerArea, Range::NOT_NEGATIVE)?,
        },
        curve: table.get("curve").choice(&[
            ("exponential", Curve::Exponential),
            ("linear", Curve::Linear),
            ("bilinear", Curve::Bilinear),
            ("hyperbolic", Curve::Hyperbolic),
        ])?,
    })
}
