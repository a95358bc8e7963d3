//! The named cracks on the mesh.

use super::locate::{inside, locate};
use super::site::Site;
use super::surfaces;
use crate::analysis::CrackCheck;
use crate::analysis::faces::{Span, WetFace};
use crate::analysis::loads::Load;
use crate::analysis::model::{Material, Model};
use crate::crack::{CrackSpec, Route};
use crate::job::error::{Checked, Mistake};
use crate::job::key::Part;
use crate::job::paths;
use crate::job::spec::{NamedCrack, RouteSpec};
use crate::law::CohesiveLaw;
use crate::mesh::geometry::{cross, distance, in_plane, in_space, lerp, nearest_on_segment, sub};
use crate::mesh::places::{Piece, TOLERANCE, surface};
use crate::mesh::triangles::nearest_on_triangle;
use crate::mesh::{Point, Vector};
use std::path::Path;

/// `model` need have no cracks yet. Files are found from `folder`.
pub fn place(crack: &NamedCrack, folder: &Path, model: &Model, site: &Site) -> Checked<CrackSpec> {
    let route = route(crack, folder, site)?;
    check_drains(crack, &route, site)?;
    let fracture = match (crack.fracture, crack.agent) {
        (None, Some(_)) => Some(inherited_fracture(crack, &route, model, site)?),
        (fracture, _) => fracture,
    };
    Ok(CrackSpec {
        name: crack.name.clone(),
        route,
        law: fracture.map(|law| CohesiveLaw { agent: crack.agent, ..law }),
        seepage: crack.seepage.clone(),
    })
}

fn route(crack: &NamedCrack, folder: &Path, site: &Site) -> Checked<Route> {
    let key = &crack.route_key;
    let triangles = match (&crack.route, site.extruded) {
        (&RouteSpec::Drawn(Route::Start(start)), _) => {
            return match site.boundary().foot(start) {
                foot if foot.gap <= 1e-12 * foot.edge_length => Ok(Route::Start(start)),
                foot if foot.is_close() => Ok(Route::Start(foot.point)),
                _ => site.location(in_space(start), key).map(|_| Route::Start(start)),
            };
        }
        // It overhangs both ends, so that neither is taken for a front.
        (RouteSpec::Drawn(Route::Path(path)), Some(extruded)) => {
            surface::of_path(path, [-0.5 * extruded.length, 1.5 * extruded.length])
        }
        (RouteSpec::Drawn(route), _) => return Ok(route.clone()),
        (RouteSpec::Group(name), _) => surfaces::of_group(name, key, site)?,
        (RouteSpec::File(written), _) => surfaces::of_file(&paths::resolve(folder, written), key, site)?,
    };
    Ok(Route::Surface(triangles.into()))
}

fn nearest_on(route: &Route, point: Vector) -> Vector {
    let feet = match route {
        Route::Start(start) => vec![in_space(*start)],
        Route::Path(path) => {
            path.windows(2).map(|leg| in_space(nearest_on_segment(in_plane(point), leg[0], leg[1]))).collect()
        }
        Route::Surface(triangles) => triangles.iter().map(|it| nearest_on_triangle(point, it)).collect(),
    };
    feet.into_iter().min_by_key(|&foot| distance(foot, point).to_bits()).unwrap_or(point)
}

/// Each drain must reach the body, and there lie within a tenth of an element of its joint.
fn check_drains(crack: &NamedCrack, route: &Route, site: &Site) -> Checked<()> {
    /// On each leg of a line of drains.
    const SAMPLES: u32 = 16;
    for (index, drain) in crack.seepage.iter().flat_map(|seepage| &seepage.drains).enumerate() {
        let entry = Part { label: (index + 1).to_string(), index: Some(index) };
        let key = crack.key.child("seepage").child("drains").join(entry).child("at");
        let along = drain.at.windows(2).flat_map(|leg| {
            (1..=SAMPLES).map(|sample| lerp(leg[0], leg[1], f64::from(sample) / f64::from(SAMPLES)))
        });
        let mut is_in_body = false;
        for point in drain.at.iter().copied().take(1).chain(along) {
            // A line may be drawn on past the boundary.
            if drain.at.len() > 1 && locate(site.boundary(), point).is_none() {
                continue;
            }
            let foot = nearest_on(route, point);
            let location = locate(site.boundary(), foot);
            if distance(foot, point) > TOLERANCE * location.map_or(0.0, |at| site.mesh.cell_size(at.cell)) {
                let (name, from) = (crack.route_key.last_label(), site.spell(point));
                let from = if drain.at.len() > 1 { format!("from {from}, ") } else { String::new() };
                return Err(Mistake::new(&key, format!("the drain of `{key}` is not on its joint"))
                    .note(format!("{from}the nearest point of the `{name}` is {}", site.spell(foot))));
            }
            is_in_body |= location.is_some();
        }
        if !is_in_body {
            return Err(site.missed(&key, "lies outside the body", drain.at[0]));
        }
    }
    Ok(())
}

/// The `fracture` of the material that the crack starts in or runs through.
fn inherited_fracture(crack: &NamedCrack, route: &Route, model: &Model, site: &Site) -> Checked<CohesiveLaw> {
    const SAMPLES: usize = 32;
    let fracture = |material: &Material| material.law.map(|law| CohesiveLaw { agent: None, ..law });
    let mut laws: Vec<CohesiveLaw> = model.materials.iter().filter_map(fracture).collect();
    laws.dedup();
    if laws.len() > 1 {
        let cells = match route {
            Route::Surface(triangles) => surfaces::cells_met(triangles, site.mesh),
            Route::Start(start) => {
                Vec::from_iter(locate(site.boundary(), in_space(*start)).map(|at| at.cell))
            }
            Route::Path(path) => {
                let sample = |index: usize| {
                    let along = (index as f64 + 0.5) / SAMPLES as f64 * (path.len() - 1) as f64;
                    inside(site.mesh, lerp(path[along as usize], path[along as usize + 1], along.fract()))
                };
                (0..SAMPLES).filter_map(sample).map(|at| at.cell).collect()
            }
        };
        let material = |cell: u32| &model.materials[model.cell_materials[cell as usize] as usize];
        laws = cells.into_iter().map(material).filter_map(fracture).collect();
        laws.dedup();
    }
    let reason = match laws[..] {
        [law] => return Ok(law),
        [] => "it lies in no material that has one",
        _ => "it crosses materials whose `fracture` differs",
    };
    let message = format!("`{}` has `healing`, so it needs a `fracture` too: {reason}", crack.key);
    Err(Mistake::in_key(&crack.key.child("healing"), message).note("give the crack its own `fracture`"))
}

/// The warnings about cracks that can be laid, or the first that cannot.
pub fn check(model: &Model, cracks: &[NamedCrack], site: &Site) -> Checked<Vec<String>> {
    let (laid, mut warnings) = (CrackCheck::new(model), Vec::new());
    for (index, crack) in cracks.iter().enumerate() {
        if crack.fracture.is_some_and(|law| law.concrete.strength == 0.0) {
            let key = crack.key.child("fracture").child("strength");
            let refusal = |reason: &str, cure: &str| {
                Err(Mistake::new(&key, format!("`{key}` is zero, {reason}")).note(cure))
            };
            if !model.cracking.is_continuous() {
                let reason = "which the formulations `consistent` and `classic` cannot do";
                return refusal(reason, "remove `cracking.formulation`, or give the joint a strength");
            } else if !model.cracks[index].route.is_prescribed() {
                return refusal(
                    "so no stress can show the crack its way",
                    "give it a `path` in place of `start`",
                );
            }
        }
        let refusal = |message: String| match &model.cracks[index].route {
            Route::Surface(triangles) if !laid.cuts_a_cell(index) => {
                let cells = surfaces::cells_met(triangles, site.mesh);
                if cells.iter().any(|&cell| laid.can_crack(index, cell)) {
                    let message = format!("`{}` covers less than half of any element", crack.route_key);
                    return Mistake::new(&crack.route_key, message)
                        .note("refine the mesh there, to ten elements across the crack");
                }
                Mistake::new(&crack.route_key, message).note(surfaces::span_note(triangles, site))
            }
            _ => Mistake::new(&crack.route_key, message),
        };
        warnings.extend(laid.crack(index).map_err(refusal)?);
    }
    warnings.extend(laid.warnings());
    warnings.extend(dry_warnings(model, &laid, site));
    Ok(warnings)
}

/// Names each `enters_cracks` whose face no named crack opens onto.
fn dry_warnings(model: &Model, laid: &CrackCheck, site: &Site) -> Vec<String> {
    let can_start_there = model.cracks.is_empty() && model.cracking.initiate;
    let is_dry = |&(index, load): &(usize, &Load)| {
        load.face().filter(|face| face.full_opening.is_some()).is_some_and(|face| {
            match model.mesh.is_solid() {
                true => !laid.opens_onto(index),
                false => !can_start_there && !model.cracks.iter().any(|crack| opens_onto(crack, face, site)),
            }
        })
    };
    model.loads.iter().enumerate().filter(is_dry).map(|(_, load)| {
format!(
"the load `{}` has `enters_cracks`, but no named crack ends on its face; a stretch that bridges a notch \
             leaves it dry, so list the notch's corners",
load.name
        )
    })
    .collect()
}

fn opens_onto(crack: &CrackSpec, face: &WetFace, site: &Site) -> bool {
    let boundary = site.boundary();
    face.spans.iter().any(|&Span { face: edge, from, to }| {
        let piece = Piece { edge, from, to };
        let touches = |end: Point| boundary.foot_on(piece, end).is_close();
        match &crack.route {
            Route::Surface(_) => true,
            Route::Start(start) => touches(*start),
            // A path may be drawn on past the boundary.
            Route::Path(path) => {
                let [start, _, end] = boundary.points(piece);
                touches(path[0])
                    || touches(path[path.len() - 1])
                    || path.windows(2).any(|leg| crosses([leg[0], leg[1]], [start, end]))
            }
        }
    })
}

fn crosses(first: [Point; 2], second: [Point; 2]) -> bool {
    let parts = |[a, b]: [Point; 2], ends: [Point; 2]| {
        ends.map(|end| cross(sub(b, a), sub(end, a))).iter().product::<f64>()
    };
    parts(first, second) <= 0.0 && parts(second, first) < 0.0
}
