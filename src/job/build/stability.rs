//! Whether the restraints stop every rigid movement.
//!
//! Each part of the mesh that hangs together by its edges can shift and turn: three unknowns. Each rigid force
//! adds one, the movement of its place. Restraints, and nodes that parts share, are linear equations in these;
//! the body is held if their only solution is zero.

use super::site::Site;
use crate::analysis::model::{Hold, Restraint};
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::spec::Spec;
use crate::mesh::geometry::{add, bounds, cross, distance, left, length, lerp, scale, sub, unit};
use crate::mesh::{Mesh, Point, Topology};
use nalgebra::{DMatrix, DVector};

/// The equations are solved as one dense system.
const MOST_PARTS: usize = 200;
/// An eigenvalue this far below the largest is zero.
const SINGULAR: f64 = 1e-13;

const NONE: u32 = u32::MAX;

struct Part {
    centre: Point,
    size: f64,
    /// One of its cells.
    cell: u32,
}

struct Parts {
    all: Vec<Part>,
    /// The first part that each node belongs to.
    of_node: Vec<u32>,
    /// A node, and a further part that it belongs to.
    hinges: Vec<(u32, u32)>,
}

impl Parts {
    fn new(mesh: &Mesh, topology: &Topology) -> Self {
        let mut parts = Self { all: Vec::new(), of_node: vec![NONE; mesh.nodes.len()], hinges: Vec::new() };
        let mut is_seen = vec![false; mesh.cells.len()];
        for first in 0..mesh.cells.len() as u32 {
            if std::mem::replace(&mut is_seen[first as usize], true) {
                continue;
            }
            let (index, mut waiting, mut extent) =
                (parts.all.len() as u32, vec![first], bounds(mesh.corners(first)));
            while let Some(cell) = waiting.pop() {
                extent = bounds([extent[0], extent[1], mesh.point(mesh.quad(cell)[0])]);
                for node in mesh.quad(cell) {
                    match parts.of_node[node as usize] {
                        NONE => parts.of_node[node as usize] = index,
                        owner if owner != index => parts.hinges.push((node, index)),
                        _ => {}
                    }
                }
                waiting.extend(
                    topology
                        .neighbours(cell)
                        .filter(|&next| !std::mem::replace(&mut is_seen[next as usize], true)),
                );
            }
            let [low, high] = extent;
            parts.all.push(Part { centre: lerp(low, high, 0.5), size: distance(low, high), cell: first });
        }
        parts
    }

    /// The movement of a part's point along `direction`, as coefficients of the part's unknowns.
    fn movement(&self, index: u32, point: Point, direction: Point) -> [(usize, f64); 3] {
        let (part, first) = (&self.all[index as usize], 3 * index as usize);
        let lever = cross(sub(point, part.centre), direction) / part.size;
        [(first, direction[0]), (first + 1, direction[1]), (first + 2, lever)]
    }

    /// Values of the unknowns that break no equation, if there are any but zero.
    fn free_movement(&self, mesh: &Mesh, restraints: &[Restraint]) -> Option<DVector<f64>> {
        let mut rigid_places = Vec::new();
        for restraint in restraints {
            if matches!(restraint.hold, Hold::Tied(_)) && !rigid_places.contains(&restraint.hold) {
                rigid_places.push(restraint.hold);
            }
        }
        let first_place = 3 * self.all.len();
        let mut normal = DMatrix::zeros(first_place + rigid_places.len(), first_place + rigid_places.len());
        let mut require_zero = |terms: &[(usize, f64)]| {
            for (&(row, a), &(column, b)) in terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))) {
                normal[(row, column)] += a * b;
            }
        };
        let at_node = |node: u32, along| self.movement(self.of_node[node as usize], mesh.point(node), along);
        for &Restraint { node, direction, hold } in restraints {
            let mut terms = at_node(node, crate::mesh::geometry::in_plane(direction)).to_vec();
            terms.extend(
                rigid_places.iter().position(|&tie| tie == hold).map(|place| (first_place + place, -1.0)),
            );
            require_zero(&terms);
        }
        for &(node, part) in &self.hinges {
            for axis in [[1.0, 0.0], [0.0, 1.0]] {
                require_zero(
                    &[at_node(node, axis), self.movement(part, mesh.point(node), scale(axis, -1.0))].concat(),
                );
            }
        }
        let eigen = normal.symmetric_eigen();
        let (softest, least) = eigen.eigenvalues.argmin();
        (least <= SINGULAR * eigen.eigenvalues.max()).then(|| eigen.eigenvectors.column(softest).into())
    }
}

pub fn check(restraints: &[Restraint], spec: &Spec, site: &Site) -> Checked<()> {
    let parts = Parts::new(site.mesh, site.topology);
    if parts.all.len() > MOST_PARTS {
        let message = format!(
            "the mesh falls into {} separate parts, each needing a support; the limit is {MOST_PARTS}",
            parts.all.len()
        );
        return Err(Mistake::new(&Key::of(&["mesh", "file"]), message)
            .note("merge the nodes that lie on top of each other"));
    }
    let Some(free) = parts.free_movement(site.mesh, restraints) else { return Ok(()) };
    let share = |part: usize| free.rows(3 * part, 3).norm();
    let index = (0..parts.all.len()).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or_default();
    let part = &parts.all[index];
    let what = match parts.all.len() {
        1 => "the body".into(),
        _ => format!("the part of the body at {}", site.unit.point(site.mesh.centre(part.cell))),
    };
    let Some(support) = spec.supports.first() else {
        let cure = r#"add one, such as [support.base] with at = [[x, y], [x, y]] and fix = ["x", "y"]"#;
        return Err(Mistake::new(
            &Key::of(&["support"]),
            format!("{what} is free to move: the job has no support"),
        )
        .note(cure));
    };
    let (how, cure) = describe(part, [free[3 * index], free[3 * index + 1]], free[3 * index + 2], site);
    let message = format!("{what} is free to {how}: no support stops it");
    let mut mistake = Mistake::new(&support.key.child("fix"), message).note(cure);
    let is_its_own =
        |&&(node, part): &&(u32, u32)| [part, parts.of_node[node as usize]].contains(&(index as u32));
    mistake.notes.extend(parts.hinges.iter().find(is_its_own).map(|&(node, _)| {
        let hinge = site.unit.point(site.mesh.point(node));
        format!("it meets another part in a single node, at {hinge}, which is a hinge")
    }));
    Err(mistake)
}

/// A part's movement in words, and the support that would stop it.
fn describe(part: &Part, shift: Point, turn: f64, site: &Site) -> (String, String) {
    if turn.abs() > 1e-6 * length(shift) {
        let pivot = add(part.centre, scale(left(shift), part.size / turn));
        let pivot =
            pivot.map(|coordinate| if coordinate.abs() < 1e-7 * part.size { 0.0 } else { coordinate });
        return (
            format!("turn about {}", site.unit.point(pivot)),
            "add a support away from that point".into(),
        );
    }
    let [x, y] = unit(shift);
    let axis = if x.abs() > y.abs() { "x" } else { "y" };
    let along = if x.abs().min(y.abs()) < 1e-6 { axis.into() } else { format!("[{x:.3}, {y:.3}]") };
    (format!("move along {along}"), format!("add \"{axis}\" to a support's `fix`, or add a support"))
}
