//! The named cracks on the mesh.

use super::locate::{inside, locate};
use super::site::Site;
use crate::analysis::faces::{Span, WetFace};
use crate::analysis::model::Model;
use crate::analysis::{check_crack, path_warnings, seepage_warnings};
use crate::crack::{CrackSpec, Route};
use crate::job::error::{Checked, Mistake};
use crate::job::key::Part;
use crate::job::spec::{MaterialSpec, NamedCrack};
use crate::law::CohesiveLaw;
use crate::mesh::Point;
use crate::mesh::geometry::{cross, distance, in_plane, lerp, projection, sub};
use crate::mesh::places::{Piece, TOLERANCE};

pub fn place(
    crack: &NamedCrack,
    materials: &[MaterialSpec],
    cell_materials: &[u32],
    site: &Site,
) -> Checked<CrackSpec> {
    let route = match crack.route {
        Route::Start(start) => match site.boundary().foot(start) {
            foot if foot.gap <= 1e-12 * foot.edge_length => Route::Start(start),
            foot if foot.is_close() => Route::Start(foot.point),
            _ => site.location(start, &crack.route_key()).map(|_| Route::Start(start))?,
        },
        Route::Path(_) | Route::Surface(_) => crack.route.clone(),
    };
    check_drains(crack, site)?;
    let fracture = match (crack.fracture, crack.agent) {
        (None, Some(_)) => Some(inherited_fracture(crack, materials, cell_materials, site)?),
        (fracture, _) => fracture,
    };
    Ok(CrackSpec {
        name: crack.name.clone(),
        route,
        law: fracture.map(|law| CohesiveLaw { agent: crack.agent, ..law }),
        seepage: crack.seepage.clone(),
    })
}

/// Each drain must lie in the body, and within a tenth of an element of its joint.
fn check_drains(crack: &NamedCrack, site: &Site) -> Checked<()> {
    let (Route::Path(path), Some(seepage)) = (&crack.route, &crack.seepage) else { return Ok(()) };
    for (index, drain) in seepage.drains.iter().enumerate() {
        let entry = Part { label: (index + 1).to_string(), index: Some(index) };
        let key = crack.key.child("seepage").child("drains").join(entry).child("at");
        let feet = path.windows(2).map(|leg| {
            lerp(leg[0], leg[1], projection(in_plane(drain.at[0]), leg[0], leg[1]).clamp(0.0, 1.0))
        });
        let foot =
            feet.min_by_key(|&foot| distance(foot, in_plane(drain.at[0])).to_bits()).unwrap_or(path[0]);
        let size = locate(site.boundary(), foot).map_or(0.0, |at| site.mesh.cell_size(at.cell));
        if distance(foot, in_plane(drain.at[0])) > TOLERANCE * size {
            let mistake = Mistake::new(&key, format!("the drain of `{key}` is not on its joint"));
            return Err(mistake.note(format!("the nearest point of the `path` is {}", site.unit.point(foot))));
        }
        site.location(foot, &key)?;
    }
    Ok(())
}

/// The `fracture` of the material that the crack starts in or runs through.
fn inherited_fracture(
    crack: &NamedCrack,
    materials: &[MaterialSpec],
    cell_materials: &[u32],
    site: &Site,
) -> Checked<CohesiveLaw> {
    const SAMPLES: usize = 32;
    let fracture = |spec: &MaterialSpec| spec.material.law.map(|law| CohesiveLaw { agent: None, ..law });
    let mut laws: Vec<CohesiveLaw> = materials.iter().filter_map(fracture).collect();
    laws.dedup();
    if laws.len() > 1 {
        let locations = match &crack.route {
            Route::Surface(_) => Vec::new(),
            Route::Start(start) => Vec::from_iter(locate(site.boundary(), *start)),
            Route::Path(path) => {
                let sample = |index: usize| {
                    let along = (index as f64 + 0.5) / SAMPLES as f64 * (path.len() - 1) as f64;
                    inside(site.mesh, lerp(path[along as usize], path[along as usize + 1], along.fract()))
                };
                (0..SAMPLES).filter_map(sample).collect()
            }
        };
        laws = locations
            .iter()
            .filter_map(|at| fracture(&materials[cell_materials[at.cell as usize] as usize]))
            .collect();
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
pub fn check(model: &Model, cracks: &[NamedCrack]) -> Checked<Vec<String>> {
    let mut warnings = Vec::new();
    for (index, crack) in cracks.iter().enumerate() {
        if crack.fracture.is_some_and(|law| law.concrete.strength == 0.0) {
            let key = crack.key.child("fracture").child("strength");
            let refusal = |reason: &str, cure: &str| {
                Err(Mistake::new(&key, format!("`{key}` is zero, {reason}")).note(cure))
            };
            if !model.cracking.is_continuous() {
                let reason = "which the formulations `consistent` and `classic` cannot do";
                return refusal(reason, "remove `cracking.formulation`, or give the joint a strength");
            } else if matches!(crack.route, Route::Start(_)) {
                return refusal(
                    "so no stress can show the crack its way",
                    "give it a `path` in place of `start`",
                );
            }
        }
        warnings
            .extend(check_crack(model, index).map_err(|message| Mistake::new(&crack.route_key(), message))?);
    }
    warnings.extend(path_warnings(model));
    warnings.extend(seepage_warnings(model));
    Ok(warnings)
}

/// Names each `enters_cracks` whose face no named crack opens onto.
pub fn dry_warnings(model: &Model, site: &Site) -> Vec<String> {
    let can_start_there = model.cracks.is_empty() && model.cracking.initiate;
    let wetting = model
        .loads
        .iter()
        .filter_map(|load| Some((load, load.face().filter(|face| face.full_opening.is_some())?)));
    let dry = wetting.filter(|(_, face)| {
        !can_start_there && !model.cracks.iter().any(|crack| opens_onto(crack, face, site))
    });
    dry.map(|(load, _)| {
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
