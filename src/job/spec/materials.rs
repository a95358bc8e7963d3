//! `[material.NAME]`.

use super::laws::read_laws;
use crate::analysis::model::Material;
use crate::job::coordinates::Drawn;
use crate::job::error::{Checked, Mistake};
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::range::Range;
use crate::job::space::Space;
use crate::job::units::Dimension::{Density, Expansion, Ratio, Stress};
use crate::law::CohesiveLaw;
use crate::mesh::{Point, Vector};
use std::ops::Bound::{Excluded, Included};

#[derive(Clone, Debug)]
pub struct MaterialSpec {
    pub key: Key,
    pub material: Material,
    pub region: Region,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    /// For a material the cells that no other claims, and for a load all.
    Rest,
    Group(String),
    /// In an extruded solid it runs through the thickness.
    Polygon(Vec<Point>),
    /// Its lowest and its highest corner.
    Box([Vector; 2]),
}

impl Region {
    pub fn read(field: &Field, unit: f64) -> Checked<Self> {
        match field.item {
            None => Ok(Self::Rest),
            Some(item) if item.is_array() => {
                let in_solids = "in a solid, a region is a group's name or { box = [[x, y, z], [x, y, z]] }";
                field.unfit_for(&[Space::Solid], || field.mistake("cannot be a polygon").note(in_solids));
                let has_z = item.get(0).and_then(|corner| corner.get(2)).is_some();
                let polygon = super::mesh::polygon(field, unit).map(Self::Polygon);
                polygon.map_err(|mistake| if has_z { mistake.note(in_solids) } else { mistake })
            }
            Some(item) if item.is_table_like() => Ok(match field.box_corners(unit)? {
                Drawn { value, is_flat: true } => Self::Polygon(rectangle(value)),
                Drawn { value, .. } => Self::Box(value),
            }),
            Some(_) => field.text().map(Self::Group),
        }
    }
}

/// A box as seen along z.
pub fn rectangle([low, high]: [Vector; 2]) -> Vec<Point> {
    vec![[low[0], low[1]], [high[0], low[1]], [high[0], high[1]], [low[0], high[1]]]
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
    let table =
        field.table(&["region", "young", "poisson", "density", "expansion", "fracture", "healing"])?;
    let region = Region::read(&table.get("region"), unit)?;
    let young = table.get("young").quantity(Stress, Range::POSITIVE)?;
    let poisson = table.get("poisson").quantity(Ratio, Range(Included(0.0), Excluded(0.5)))?;
    let density = table.get("density").optional(|field| field.quantity(Density, Range::NOT_NEGATIVE))?;
    let expansions = Range(Included(0.0), Included(0.01));
    let expansion = table.get("expansion").optional(|field| field.quantity(Expansion, expansions))?;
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
    let material = Material { name: name.into(), young, poisson, density, expansion, law };
    Ok(MaterialSpec { key: field.key.clone(), material, region })
}
