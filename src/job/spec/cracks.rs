//! `[crack.NAME]` and `[cracking]`.

use super::MeshSpec;
use super::laws::read_laws;
use crate::crack::{Cracking, Drain, Route, Seepage};
use crate::element::Formulation;
use crate::job::coordinates::Drawn;
use crate::job::error::{Checked, Mistake};
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::ledger::Meaning;
use crate::job::range::Range;
use crate::job::space::Space;
use crate::job::table::Table;
use crate::job::units::Dimension::{Length, Ratio};
use crate::law::{Agent, CohesiveLaw};
use crate::mesh::geometry::in_plane;
use crate::mesh::places::surface::{PolygonFault, triangulate};
use std::ops::Bound::Included;

/// The keys that say where a crack lies. It has one of them.
const ROUTES: [&str; 4] = ["path", "start", "surface", "polygon"];

#[derive(Clone, Debug)]
pub struct NamedCrack {
    pub key: Key,
    pub name: String,
    /// The one of [`ROUTES`] that it has.
    pub route_key: Key,
    pub route: RouteSpec,
    /// Its own `fracture`, without an agent.
    pub fracture: Option<CohesiveLaw>,
    /// Its own `healing`.
    pub agent: Option<Agent>,
    pub seepage: Option<Seepage>,
}

#[derive(Clone, Debug)]
pub enum RouteSpec {
    /// By coordinates in the job.
    Drawn(Route),
    /// A group of faces.
    Group(String),
    /// The path of an STL file, as written.
    File(String),
}

impl NamedCrack {
    pub fn read(name: &str, field: &Field, mesh: &MeshSpec) -> Checked<Self> {
        let table = field.table(&[&ROUTES[..], &["fracture", "healing", "seepage"]].concat())?;
        let (route_key, route) = read_route(&table, mesh)?;
        let (fracture, agent) = read_laws(&table)?;
        if matches!(route, RouteSpec::Drawn(Route::Start(_))) && table.get("seepage").is_given() {
            let mistake =
                table.get("seepage").mistake("is only for a crack with a `path`, `surface` or `polygon`");
            return Err(mistake.note("water enters a tracked crack through a load's `enters_cracks`"));
        }
        let seepage = table.get("seepage").optional(|field| read_seepage(field, mesh))?;
        Ok(Self { key: field.key.clone(), name: name.into(), route_key, route, fracture, agent, seepage })
    }
}

fn read_route(table: &Table, mesh: &MeshSpec) -> Checked<(Key, RouteSpec)> {
    const IN_SOLIDS: &str = "surface = \"GROUP\" or { file = \"crack.stl\" }, or polygon = [[x, y, z], …]";
    let Some(name) = table.one_of(&ROUTES)? else {
        let message =
            format!("`{}` needs `path` or `start`, or in a solid `surface` or `polygon`", table.key());
        return Err(Mistake::new(table.key(), message)
            .note("path = [[x, y], [x, y], …] prescribes the crack, and start = [x, y] tracks it from there")
            .note(format!("in a solid, give {IN_SOLIDS}")));
    };
    let (field, unit) = (table.get(name), mesh.unit.size);
    let refuse_in = |spaces: &[Space], reason: &str, cure: &str| {
        field.unfit_for(spaces, || {
            Mistake::in_key(&field.key, format!("`{}` {reason}", field.key)).note(cure)
        });
    };
    if let "surface" | "polygon" = name {
        refuse_in(&[Space::Section], "is for a solid", "in a section, give path = [[x, y], [x, y], …]");
    }
    let route = match name {
        "path" => {
            refuse_in(&[Space::Solid], "is for a section, or an extruded one", &format!("give {IN_SOLIDS}"));
            let has_z = field.item.and_then(|path| path.get(0)?.get(2)).is_some();
            let path = field.points(unit, 2).map_err(|mut mistake| {
                mistake.notes.extend(has_z.then(|| format!("in a solid, give {IN_SOLIDS}")));
                mistake
            });
            RouteSpec::Drawn(Route::Path(path?))
        }
        "start" => {
            let through = if mesh.extrude.is_some() { "path = [[x, y], [x, y], …], " } else { "" };
            let cure = format!("say where it lies, with {through}{IN_SOLIDS}");
            refuse_in(
                Space::SOLIDS,
                "asks for a tracked crack, and cracks in a solid are not tracked",
                &cure,
            );
            let points = field.point_or_line(unit)?.value;
            if points.len() > 1 {
                field.unfit_for(&[Space::Section], || field.must_be("one point, [x, y]"));
            }
            RouteSpec::Drawn(Route::Start(in_plane(points[0])))
        }
        "surface" if field.item.is_some_and(|item| item.is_table_like()) => {
            let file = field.table(&["file"])?.get("file");
            // Its path may change without changing the job.
            file.record(Meaning::Text(String::new()));
            RouteSpec::File(file.word()?)
        }
        "surface" => RouteSpec::Group(field.text().map_err(|_| {
            field
                .must_be("a group's name, or { file = \"crack.stl\" }")
                .note("corners go in `polygon`, as [[x, y, z], …]")
        })?),
        _ => read_polygon(&field, mesh)?,
    };
    Ok((field.key.clone(), route))
}

fn read_polygon(field: &Field, mesh: &MeshSpec) -> Checked<RouteSpec> {
    let unit = &mesh.unit;
    let triangles = triangulate(&field.points_in_space(unit.size, 3)?).map_err(|fault| match fault {
        PolygonFault::NoArea => field.mistake("has no area").note("its corners lie on one line"),
        PolygonFault::NotFlat { corner, gap } => field
            .mistake("is not flat")
            .note(format!(
                "{} lies {} {} off the plane of other corners",
                unit.point(&corner),
                unit.number(gap),
                unit.name
            ))
            .note("a curved crack is a `surface`: a group of faces, or an STL file"),
        PolygonFault::Crosses { corner } => field
            .mistake(format!("crosses or touches itself, on the side from {}", unit.point(&corner)))
            .note("list its corners once each, in order round its rim"),
    })?;
    Ok(RouteSpec::Drawn(Route::Surface(triangles.into())))
}

fn read_seepage(field: &Field, mesh: &MeshSpec) -> Checked<Seepage> {
    let (table, unit) = (field.table(&["aperture", "flow_factor", "drains"])?, mesh.unit.size);
    let read_drain = |field: &Field| {
        let drain = field.table(&["at", "efficiency", "level"])?;
        let field = drain.get("at");
        let Drawn { value: mut at, is_flat } = field.point_or_line(unit)?;
        if is_flat && at.len() > 1 {
            field.unfit_for(&[Space::Section, Space::Extruded], || {
                field.must_be("one point, [x, y]").note("only in a solid is a drain a line, [[x, y, z], …]")
            });
        }
        at.extend(mesh.extrude.filter(|_| is_flat).map(|extrude| [at[0][0], at[0][1], extrude.length]));
        Ok(Drain {
            at,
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
    let cracking = Cracking {
        formulation: table.get("formulation").choice(&formulations)?,
        initiate: table.get("initiate").flag_or(initiate_by_default)?,
        spacing: table.get("spacing").optional(|field| field.mesh_length(unit, Range::POSITIVE))?,
    };
    if !cracking.is_continuous() {
        field.unfit_for(Space::SOLIDS, || {
            let name = format!("{:?}", cracking.formulation).to_lowercase();
            let mistake = table.get("formulation").mistake(format!("cannot be `{name}` in a solid"));
            mistake.note("remove it: a solid has only `continuous`, the default")
        });
    }
    if cracking.initiate {
        field.unfit_for(Space::SOLIDS, || {
            let mistake =
                table.get("initiate").mistake("cannot be true in a solid, whose cracks are not tracked");
            mistake.note("remove it, and give each joint or known crack a [crack.NAME]")
        });
    }
    Ok(cracking)
}
