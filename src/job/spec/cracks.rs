//! `[crack.NAME]` and `[cracking]`.

use super::laws::read_laws;
use crate::crack::{Cracking, Drain, Route, Seepage};
use crate::element::Formulation;
use crate::job::error::Checked;
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::range::Range;
use crate::job::units::Dimension::{Length, Ratio};
use crate::law::{Agent, CohesiveLaw};
use std::ops::Bound::Included;

#[derive(Clone, Debug)]
pub struct NamedCrack {
    pub key: Key,
    pub name: String,
    pub route: Route,
    /// Its own `fracture`, without an agent.
    pub fracture: Option<CohesiveLaw>,
    /// Its own `healing`.
    pub agent: Option<Agent>,
    pub seepage: Option<Seepage>,
}

impl NamedCrack {
    pub fn read(name: &str, field: &Field, unit: f64) -> Checked<Self> {
        let table = field.table(&["path", "start", "fracture", "healing", "seepage"])?;
        let cure = "path = [[x, y], [x, y], …] prescribes the crack, and start = [x, y] tracks it from there";
        let route = match table.has_first_of(["path", "start"], cure)? {
            true => Route::Path(table.get("path").points(unit, 2)?),
            false => Route::Start(table.get("start").point(unit)?),
        };
        let (fracture, agent) = read_laws(&table)?;
        if matches!(route, Route::Start(_)) && table.get("seepage").is_given() {
            let mistake = table.get("seepage").mistake("is only for a crack with a `path`");
            return Err(mistake.note("water enters a tracked crack through a load's `enters_cracks`"));
        }
        let seepage = table.get("seepage").optional(|field| read_seepage(field, unit))?;
        Ok(Self { key: field.key.clone(), name: name.into(), route, fracture, agent, seepage })
    }

    pub fn route_key(&self) -> Key {
        self.key.child(if matches!(self.route, Route::Path(_)) { "path" } else { "start" })
    }
}

fn read_seepage(field: &Field, unit: f64) -> Checked<Seepage> {
    let table = field.table(&["aperture", "flow_factor", "drains"])?;
    let read_drain = |field: &Field| {
        let drain = field.table(&["at", "efficiency", "level"])?;
        Ok(Drain {
            at: vec![crate::mesh::geometry::in_space(drain.get("at").point(unit)?)],
            efficiency: drain.get("efficiency").quantity(Ratio, Range(Included(0.0), Included(1.0)))?,
            level: drain.get("level").optional(|field| field.mesh_length(unit, Range::ANY))?,
        })
    };
    let drains =
        table.get("drains").optional(|field| field.list("a list, [{ at = [x, y], efficiency = 0.5 }, …]"))?;
    Ok(Seepage {
        aperture: table.get("aperture").quantity(Length, Range(Included(1e-9), Included(1.0)))?,
        flow_factor: table.get("flow_factor").quantity_or(1.0, Ratio, Range::POSITIVE)?,
        drains: drains.iter().flatten().map(read_drain).collect::<Checked<_>>()?,
    })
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
