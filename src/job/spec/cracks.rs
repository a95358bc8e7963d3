//! `[crack.NAME]` and `[cracking]`.

use super::materials::read_laws;
use crate::crack::{Cracking, Route};
use crate::element::Formulation;
use crate::job::error::Checked;
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::range::Range;
use crate::law::{Agent, CohesiveLaw};

#[derive(Clone, Debug)]
pub struct NamedCrack {
    pub key: Key,
    pub name: String,
    pub route: Route,
    /// Its own `fracture`, without an agent.
    pub fracture: Option<CohesiveLaw>,
    /// Its own `healing`.
    pub agent: Option<Agent>,
}

impl NamedCrack {
    pub fn read(name: &str, field: &Field, unit: f64) -> Checked<Self> {
        let table = field.table(&["path", "start", "fracture", "healing"])?;
        let cure = "path = [[x, y], [x, y], …] prescribes the crack, and start = [x, y] tracks it from there";
        let route = match table.has_first_of(["path", "start"], cure)? {
            true => Route::Path(table.get("path").points(unit, 2)?),
            false => Route::Start(table.get("start").point(unit)?),
        };
        let (fracture, agent) = read_laws(&table)?;
        Ok(Self { key: field.key.clone(), name: name.into(), route, fracture, agent })
    }

    pub fn route_key(&self) -> Key {
        self.key.child(if matches!(self.route, Route::Path(_)) { "path" } else { "start" })
    }
}

pub fn read_cracking(field: &Field, unit: f64, initiate_by_default: bool) -> Checked<Cracking> {
    let table = field.table(&["formulation", "initiate", "spacing"])?;
    let formulations = [
        ("continuous", Formulation::Continuous),
        ("consistent", Formulation::Consistent),
        ("classic", Formulation::Classic),
    ];
    Ok(Cracking {
        formulation: table.get("formulation").choice(&formulations)?,
        initiate: table.get("initiate").flag_or(initiate_by_default)?,
        spacing: table.get("spacing").optional(|field| field.mesh_length(unit, Range::POSITIVE))?,
    })
}
