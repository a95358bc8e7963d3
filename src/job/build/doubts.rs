//! Loads, gauges and layers that are valid, but may not be what was meant.

use super::site::Site;
use crate::analysis::FAR_ABOVE;
use crate::analysis::loads::Action;
use crate::analysis::model::Model;
use crate::job::spec::{At, LoadKind, Spec};
use crate::mesh::geometry::{AXIS_NAMES, mean};
use crate::mesh::places::Place;

/// Names each line that strays from the body, and each place over which a load or a gauge is spread in a way that
/// may surprise.
pub fn places(spec: &Spec, site: &Site) -> Vec<String> {
    let faces = if site.mesh.is_solid() { "faces" } else { "edges" };
    let of_loads = spec.loads.iter().flat_map(|load| {
        let outcome = match load.kind {
            LoadKind::Force { rigid: false, .. } => {
                "each kind takes an equal share of the force. For other shares, give each its own group in `parts`".into()
            }
            LoadKind::Fluid { .. } => format!("a fluid presses only on {faces} of the boundary. Give those their own group"),
            _ => return Vec::new(),
        };
        load.places().into_iter().map(|at| (at, outcome.clone())).collect()
    });
    let of_gauges = spec.gauges.iter().flat_map(|gauge| [&gauge.at].into_iter().chain(&gauge.from));
    let mean = "each kind weighs the same in the reading. To read one of them, give it its own group";
    let spread = of_loads.chain(of_gauges.map(|at| (at, mean.into()))).filter_map(|(at, outcome)| {
        let site = site.of(at);
        mixture(at, &site).map(|mixture| format!("{mixture}: {outcome}")).or_else(|| cut_faces(at, &site))
    });
    spec.places().filter_map(|at| stray_line(at, &site.of(at))).chain(spread).collect()
}

fn stray_line(at: &At, site: &Site) -> Option<String> {
    let Place::Line(points) = &at.place else { return None };
    let outcome = match site.mesh.is_solid() {
        true => "is outside the body; only the part of that line within the body counts",
        false => "is not on the boundary; only the part of that stretch along the boundary counts",
    };
    Some(format!("{} in `{}` {outcome}", site.spell(site.stray_point(points)?), at.key))
}

/// Such as "the group `top` of `load.F.at` holds edges and points", if it holds several kinds.
fn mixture(at: &At, site: &Site) -> Option<String> {
    let Place::Group(name) = &at.place else { return None };
    let kinds = Vec::from_iter(site.parts(at).ok()?.iter().map(|part| part.kind(site.mesh)));
    (kinds.len() > 1).then(|| format!("the group `{name}` of `{}` holds {}", at.key, kinds.join(" and ")))
}

fn cut_faces(at: &At, site: &Site) -> Option<String> {
    let Place::Box(corners) = at.place else { return None };
    let cut = site.boundary().cut_by_box(corners);
    let first = site.spell(mean(site.mesh.face_places(*cut.first()?)));
    Some(format!(
        "the box of `{}` cuts through {} of the boundary's {}, the first at {first}; only those wholly within it \
         count, so let it end where cells do",
        at.key,
        cut.len(),
        if site.mesh.is_solid() { "faces" } else { "edges" }
    ))
}

/// Names layers that are so much thinner or thicker than the section's cells that the length is likely a slip.
pub fn slender_layers(site: &Site) -> Option<String> {
    const MOST_SLENDER: f64 = 200.0;
    let extruded = site.extruded?;
    let (section, layer) = (&extruded.section, extruded.length / f64::from(extruded.layers));
    let sizes = (0..section.cells.len() as u32).map(|cell| section.cell_size(cell));
    let size = sizes.max_by(|a, b| (a / layer).ln().abs().total_cmp(&(b / layer).ln().abs()))?;
    ((size / layer).max(layer / size) > MOST_SLENDER).then(|| {
        format!(
            "`mesh.extrude` makes layers of {} m on elements of {} m, and bricks so slender solve poorly: check its \
             `length`, which is in {}, and its `layers`",
            layer as f32, size as f32, site.unit.name
        )
    })
}

/// For each water load, the first level below its face and the first far above the crest.
pub fn water_levels(model: &Model) -> Vec<String> {
    let up = AXIS_NAMES[model.up];
    let meaning = format!("A level is the height {up} of the surface in the mesh's coordinates");
    let [foot, crest] = model.heights();
    let mut warnings = Vec::new();
    for (index, load) in model.loads.iter().enumerate() {
        let Action::Water { face, .. } = &load.action else { continue };
        let [bottom, top] = face.heights(&model.mesh);
        let first = |is_odd: &dyn Fn(f64) -> bool| {
            model.stages.iter().find_map(|stage| {
                let &(_, level) =
                    stage.targets.iter().find(|&&(load, level)| load == index && is_odd(level))?;
                Some(format!("the level of `{}` in stage `{}`, {} m,", load.name, stage.name, level as f32))
            })
        };
        warnings.extend(first(&|level| level < bottom - 1e-3 * (crest - foot)).map(|level| {
            format!(
                "{level} is below its face, which reaches from {up} = {} m to {} m, so it wets nothing. {meaning}, \
                 not a depth",
                bottom as f32, top as f32
            )
        }));
        warnings.extend(first(&|level| level > crest + FAR_ABOVE * (crest - foot)).map(|level| {
            format!(
                "{level} is far above the crest, at {up} = {} m. {meaning}: check its unit and datum",
                crest as f32
            )
        }));
    }
    warnings
}
