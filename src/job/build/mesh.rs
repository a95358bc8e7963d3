//! The job's mesh in SI, read or made, once it is known to fit in memory.

use super::extruded::Extruded;
use super::search::flattened;
use crate::crack::Route;
use crate::element::Plane;
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::space::Space;
use crate::job::spec::{MeshSource, OutlineSpec, Region, RouteSpec, Spec, rectangle};
use crate::job::{memory, paths};
use crate::mesh::arch::Arch;
use crate::mesh::file::MeshError;
use crate::mesh::geometry::{bounds, scale, sub};
use crate::mesh::limits::MAX_CELLS;
use crate::mesh::outline::{Outline, Refinement};
use crate::mesh::places::Place;
use crate::mesh::{self, Mesh, Point, Shape};
use std::path::Path;

pub struct Meshed {
    pub mesh: Mesh,
    pub extruded: Option<Extruded>,
}

/// How large a mesh will be.
struct Size {
    cells: f64,
    unknowns: f64,
    is_solid: bool,
}

impl Size {
    /// That of the job's mesh, for a section of this many cells before it is split or extruded.
    fn of_section(cells: f64, spec: &Spec) -> Self {
        let finer = 2f64.powi(spec.mesh.split as i32);
        let (cells, layers) = (cells * finer * finer, spec.mesh.extrude.map(|it| it.layers as f64 * finer));
        // Inside a mesh, a quadrilateral has three nodes to itself, and each layer over it adds four.
        match layers {
            None => Self { cells, unknowns: 6.0 * cells, is_solid: false },
            Some(layers) => {
                Self { cells: cells * layers, unknowns: 3.0 * cells * (3.0 + 4.0 * layers), is_solid: true }
            }
        }
    }

    /// That of the job's mesh, from the one that was read or made.
    fn of(mesh: &Mesh, spec: &Spec) -> Self {
        if !mesh.is_solid() {
            return Self::of_section(mesh.cells.len() as f64, spec);
        }
        let own_nodes = |cell: u32| match mesh.cells.shape(cell) {
            Shape::Tetrahedron => 4.0 / 3.0,
            Shape::Wedge => 2.5,
            _ => 4.0,
        };
        let finer = 8f64.powi(spec.mesh.split as i32);
        let nodes = finer * (0..mesh.cells.len() as u32).map(own_nodes).sum::<f64>();
        let unknowns = 3.0 * nodes.max(mesh.nodes.len() as f64);
        Self { cells: finer * mesh.cells.len() as f64, unknowns, is_solid: true }
    }
}

/// The mesh, and the reader's warnings.
pub fn obtain(spec: &Spec, folder: &Path, ranks: Option<usize>) -> Checked<(Meshed, Vec<String>)> {
    let (mut mesh, notes) = match &spec.mesh.source {
        MeshSource::File(written) => {
            let (key, path) = (Key::of(&["mesh", "file"]), paths::resolve(folder, written));
            let file = mesh::read(&path).map_err(|error| unreadable(&key, &path, &error))?;
            (file.mesh, file.notes)
        }
        MeshSource::Outline(outline) => (make(outline, spec, ranks)?, Vec::new()),
        MeshSource::Arch(arch) => (make_arch(arch, spec, ranks)?, Vec::new()),
    };
    spec.misfits.check(match spec.mesh.extrude {
        _ if mesh.is_solid() => Space::Solid,
        Some(_) => Space::Extruded,
        None => Space::Section,
    })?;
    check_size(Size::of(&mesh, spec), spec, ranks)?;
    for _ in 0..spec.mesh.split {
        mesh = mesh.split();
    }
    mesh.nodes.iter_mut().for_each(|node| *node = scale(*node, spec.mesh.unit.size));
    let Some(extrude) = spec.mesh.extrude else { return Ok((Meshed { mesh, extruded: None }, notes)) };
    let (mesh, extruded) = Extruded::new(mesh, extrude.length, extrude.layers << spec.mesh.split);
    Ok((Meshed { mesh, extruded: Some(extruded) }, notes))
}

/// A reader's error, as a mistake at the key that names the file.
pub fn unreadable(key: &Key, path: &Path, error: &MeshError) -> Mistake {
    let text = error.to_string();
    let mut lines = text.split("\n  = ").map(String::from);
    let mut mistake = Mistake::new(key, lines.next().unwrap_or_default());
    mistake.notes.extend(paths::similar_file(path).into_iter().chain(lines));
    mistake
}

/// In the job's own unit, as every mesh is at first.
fn make_arch(arch: &Arch, spec: &Spec, ranks: Option<usize>) -> Checked<Mesh> {
    let cells = arch.counts().iter().map(|&count| (count << spec.mesh.split) as f64).product();
    check_size(Size { cells, unknowns: 12.0 * cells, is_solid: true }, spec, ranks)?;
    let mut mesh = arch.mesh();
    mesh.nodes.iter_mut().for_each(|node| *node = scale(*node, 1.0 / spec.mesh.unit.size));
    Ok(mesh)
}

/// Meshes in the job's own unit, so that the mesher's messages give the coordinates that the user wrote.
fn make(drawn: &OutlineSpec, spec: &Spec, ranks: Option<usize>) -> Checked<Mesh> {
    let unit = spec.mesh.unit.size;
    let in_unit =
        |points: &[Point]| points.iter().map(|point| point.map(|value| value / unit)).collect::<Vec<_>>();
    let points = spec.places().flat_map(|at| match &at.place {
        Place::Point(point) => in_unit(&flattened(&[*point])),
        Place::Line(points) => in_unit(&flattened(points)),
        Place::Box(corners) => in_unit(&rectangle(*corners)),
        Place::Group(_) => Vec::new(),
    });
    let borders = spec.regions().filter_map(|(_, region)| match region {
        Region::Polygon(polygon) => Some(in_unit(polygon)),
        Region::Box(corners) => Some(in_unit(&rectangle(*corners))),
        _ => None,
    });
    let paths = spec.cracks.iter().filter_map(|crack| match &crack.route {
        RouteSpec::Drawn(Route::Path(path)) => Some(in_unit(path)),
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
    check_size(Size::of_section(outline.estimated_cells(), spec), spec, ranks)?;
    outline.mesh().map_err(|error| {
        let table = error.refinement().map_or(Key::of(&["mesh"]), |index| drawn.refinements[index].0.clone());
        Mistake::new(&table.child(error.key()), error.to_string())
    })
}

/// Refuses a mesh that is past the limit, or too large for the memory.
fn check_size(Size { cells, unknowns, is_solid }: Size, spec: &Spec, ranks: Option<usize>) -> Checked<()> {
    let (key, cure) = coarser(spec, is_solid);
    if cells > MAX_CELLS as f64 {
        let message =
            format!("the mesh would have about {cells:.1e} elements, and the limit is {MAX_CELLS:.0e}");
        return Err(Mistake::new(&key, message).note(cure));
    }
    let unknowns = unknowns as usize;
    let needed = ranks.map_or(memory::for_mesh(unknowns), |ranks| {
        if is_solid { memory::needed_for_solid(unknowns, ranks) } else { memory::needed(unknowns, ranks) }
    });
    let Some((limit, source)) = memory::limit().filter(|&(limit, _)| needed > limit) else { return Ok(()) };
    let [needed, limit] = [needed, limit].map(memory::spell);
    let each = ranks.map_or(" for the mesh alone".into(), memory::on_each_of);
    let message =
        format!("about {unknowns} unknowns need about {needed} of memory{each}, but {source} {limit}");
    Err(Mistake::new(&key, message)
        .note(format!("the mesh would have about {cells:.0} elements"))
        .note(cure)
        .note("or give it more memory, or spread it over more machines with MPI"))
}

/// The key that most likely made the mesh too large, and the cure.
fn coarser(spec: &Spec, is_solid: bool) -> (Key, String) {
    let mesh = Key::of(&["mesh"]);
    match &spec.mesh.source {
        _ if spec.mesh.split > 0 => {
            let times = if is_solid { "eight" } else { "four" };
            (mesh.child("split"), format!("lower `split`: each one makes {times} times the cells"))
        }
        _ if spec.mesh.extrude.is_some_and(|extrude| extrude.layers > 4) => {
            (mesh.child("extrude").child("layers"), "take fewer `layers`, or a coarser section".into())
        }
        MeshSource::Arch(_) => (mesh.child("arch").child("cells"), "take fewer `cells`".into()),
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
    let [low, high] = mesh.bounds();
    let sides = &sub(high, low)[..mesh.dimension()];
    let (extent, unit) = (sides.iter().copied().fold(0.0, f64::max), &spec.mesh.unit.name);
    let sides = Vec::from_iter(sides.iter().map(|&side| format!("{} m", side as f32))).join(" by ");
    let size = format!("with `mesh.unit` = \"{unit}\" the body's size is {sides}");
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
    let thickness = if mesh.is_solid() {
        String::new()
    } else {
        format!(", and its thickness {} m", spec.thickness as f32)
    };
    Ok(is_odd.then(|| format!("{size}{thickness}: is that the unit that the mesh was drawn in?")))
}
