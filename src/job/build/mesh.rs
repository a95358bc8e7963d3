//! The job's mesh in SI, read or made, once it is known to fit in memory.

use crate::crack::Route;
use crate::element::Plane;
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::spec::{MeshSource, OutlineSpec, Region, Spec};
use crate::job::{memory, paths};
use crate::mesh::geometry::{bounds, scale, sub};
use crate::mesh::limits::MAX_CELLS;
use crate::mesh::outline::{Outline, Refinement};
use crate::mesh::places::Place;
use crate::mesh::{self, Mesh, Point};
use std::path::Path;

/// Inside a mesh of 8-node quadrilaterals, a cell has three nodes to itself.
const UNKNOWNS_PER_CELL: f64 = 6.0;

/// The mesh, and the reader's warnings.
pub fn obtain(spec: &Spec, folder: &Path, ranks: Option<usize>) -> Checked<(Mesh, Vec<String>)> {
    let (mut mesh, notes) = match &spec.mesh.source {
        MeshSource::File(written) => read(&paths::resolve(folder, written))?,
        MeshSource::Outline(outline) => (make(outline, spec, ranks)?, Vec::new()),
    };
    check_size(mesh.cells.len() as f64, spec, ranks)?;
    for _ in 0..spec.mesh.split {
        mesh = mesh.split();
    }
    mesh.nodes.iter_mut().for_each(|node| *node = scale(*node, spec.mesh.unit.size));
    Ok((mesh, notes))
}

fn read(path: &Path) -> Checked<(Mesh, Vec<String>)> {
    let file = mesh::read(path).map_err(|error| {
        let text = error.to_string();
        let mut lines = text.split("\n  = ").map(String::from);
        let mut mistake = Mistake::new(&Key::of(&["mesh", "file"]), lines.next().unwrap_or_default());
        mistake.notes.extend(paths::similar_file(path).into_iter().chain(lines));
        mistake
    })?;
    Ok((file.mesh, file.notes))
}

/// Meshes in the job's own unit, so that the mesher's messages give the coordinates that the user wrote.
fn make(drawn: &OutlineSpec, spec: &Spec, ranks: Option<usize>) -> Checked<Mesh> {
    let unit = spec.mesh.unit.size;
    let in_unit =
        |points: &[Point]| points.iter().map(|point| point.map(|value| value / unit)).collect::<Vec<_>>();
    let points = spec.places().flat_map(|at| match &at.place {
        Place::Point(point) => in_unit(&[*point]),
        Place::Stretch(points) => in_unit(points),
        Place::Group(_) => Vec::new(),
    });
    let borders = spec.regions().filter_map(|(_, region)| match region {
        Region::Polygon(polygon) => Some(in_unit(polygon)),
        _ => None,
    });
    let paths = spec.cracks.iter().filter_map(|crack| match &crack.route {
        Route::Path(path) => Some(in_unit(path)),
        _ => None,
    });
    let refinements = drawn.refinements.iter().map(|(_, zone)| Refinement {
        along: in_unit(&zone.along),
        within: zone.within / unit,
        size: zone.size / unit,
    });
    let outline = Outline {
        boundary: in_unit(&drawn.boundary),
        holes: drawn.holes.iter().map(|hole| in_unit(hole)).collect(),
        size: drawn.size / unit,
        refinements: refinements.collect(),
        points: points.collect(),
        borders: borders.collect(),
        paths: paths.collect(),
    };
    check_size(outline.estimated_cells(), spec, ranks)?;
    outline.mesh().map_err(|error| {
        let table = error.refinement().map_or(Key::of(&["mesh"]), |index| drawn.refinements[index].0.clone());
        Mistake::new(&table.child(error.key()), error.to_string())
    })
}

/// Refuses a mesh of this many cells before splitting if it is past the limit, or too large for the memory.
fn check_size(cells: f64, spec: &Spec, ranks: Option<usize>) -> Checked<()> {
    let cells = cells * 4f64.powi(spec.mesh.split as i32);
    let (key, cure) = coarser(spec);
    if cells > MAX_CELLS as f64 {
        let message =
            format!("the mesh would have about {cells:.1e} cells, and the limit is {MAX_CELLS:.0e}");
        return Err(Mistake::new(&key, message).note(cure));
    }
    let unknowns = (UNKNOWNS_PER_CELL * cells) as usize;
    let needed = ranks.map_or(memory::for_mesh(unknowns), |ranks| memory::needed(unknowns, ranks));
    let Some((limit, source)) = memory::limit().filter(|&(limit, _)| needed > limit) else { return Ok(()) };
    let [needed, limit] = [needed, limit].map(memory::spell);
    let each = ranks.map_or(" for the mesh alone".into(), memory::on_each_of);
    let message =
        format!("about {unknowns} unknowns need about {needed} of memory{each}, but {source} {limit}");
    Err(Mistake::new(&key, message)
        .note(cure)
        .note("or give it more memory, or spread it over more machines with MPI"))
}

/// The key that most likely made the mesh too large, and the cure.
fn coarser(spec: &Spec) -> (Key, String) {
    let mesh = Key::of(&["mesh"]);
    match &spec.mesh.source {
        _ if spec.mesh.split > 0 => {
            (mesh.child("split"), "lower `split`: each one makes four times the cells".into())
        }
        MeshSource::File(_) => (mesh.child("file"), "use a coarser mesh".into()),
        MeshSource::Outline(outline) => {
            let cells = |size: f64, within: f64| (within / size).powi(2);
            let [low, high] = bounds(outline.boundary.iter().copied());
            let whole = (&mesh, cells(outline.size, ((high[0] - low[0]) * (high[1] - low[1])).sqrt()));
            let zones =
                outline.refinements.iter().map(|(key, zone)| (key, cells(zone.size, 2.0 * zone.within)));
            let (table, _) = zones.fold(whole, |most, zone| if zone.1 > most.1 { zone } else { most });
            (table.child("size"), format!("raise `size`, which is in {}", spec.mesh.unit.name))
        }
    }
}

/// Refuses a body that no structure or specimen is as large or as small as, and gives a doubt about an odd one.
pub fn check_scale(spec: &Spec, mesh: &Mesh) -> Checked<Option<String>> {
    let [low, high] = bounds(mesh.points());
    let [width, height] = sub(high, low);
    let (extent, unit) = (width.max(height), &spec.mesh.unit.name);
    let [width, height, thickness] = [width, height, spec.thickness].map(|length| length as f32);
    let size = format!("with `mesh.unit` = \"{unit}\" the body's size is {width} m by {height} m");
    if !(1e-4..=2e4).contains(&extent) {
        let mistake =
            Mistake::new(&Key::of(&["mesh", "unit"]), format!("{size}, which suggests the wrong unit"));
        return Err(
            mistake.note("give the unit that the mesh was drawn in; a body may measure from 0.1 mm to 20 km")
        );
    }
    // A slice in plane strain has any thickness, by custom 1 m or 1 mm.
    let is_odd_plate = spec.plane == Plane::Stress && !(0.5..=5000.0).contains(&(extent / spec.thickness));
    let is_odd = is_odd_plate || !(5e-3..=5e3).contains(&extent);
    Ok(is_odd.then(|| {
        format!("{size}, and its thickness {thickness} m: is that the unit that the mesh was drawn in?")
    }))
}
