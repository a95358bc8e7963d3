//! Whether the restraints stop every rigid movement.
//!
//! Each part of the mesh that hangs together by its faces can shift and turn: three unknowns in a section, and six in
//! a solid. Each rigid force adds one, the movement of its place. Restraints, and nodes that parts share, are linear
//! equations in these; the body is held if their only solution is zero.

use super::site::Site;
use crate::analysis::model::{Hold, Restraint};
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::spec::Spec;
use crate::mesh::geometry::{
    AXES, AXIS_NAMES, add, bounds, distance, dot, length, lerp, scale, sub, unit, vector_product,
};
use crate::mesh::{Mesh, Topology, Vector};
use nalgebra::{DMatrix, DVector};

/// The equations are solved as one dense system.
const MOST_PARTS: usize = 200;
/// An eigenvalue this far below the largest is zero.
const SINGULAR: f64 = 1e-13;
/// A share of a movement that is only round-off.
const NEGLIGIBLE: f64 = 1e-6;

const NONE: u32 = u32::MAX;

struct Part {
    centre: Vector,
    size: f64,
    /// One of its cells.
    cell: u32,
}

struct Parts {
    all: Vec<Part>,
    /// Those that a part has, of the shifts along x, y and z and then the turns about them.
    movements: &'static [usize],
    /// The first part that each node belongs to.
    of_node: Vec<u32>,
    /// A node, and a further part that it belongs to.
    hinges: Vec<(u32, u32)>,
}

impl Parts {
    fn new(mesh: &Mesh, topology: &Topology) -> Self {
        let movements: &[usize] = if mesh.is_solid() { &[0, 1, 2, 3, 4, 5] } else { &[0, 1, 5] };
        let mut parts =
            Self { all: Vec::new(), movements, of_node: vec![NONE; mesh.nodes.len()], hinges: Vec::new() };
        let mut is_seen = vec![false; mesh.cells.len()];
        for first in 0..mesh.cells.len() as u32 {
            if std::mem::replace(&mut is_seen[first as usize], true) {
                continue;
            }
            let (index, mut waiting, mut extent) =
                (parts.all.len() as u32, vec![first], bounds(mesh.places(first)));
            while let Some(cell) = waiting.pop() {
                extent = bounds(extent.into_iter().chain(mesh.places(cell).take(1)));
                for &node in &mesh.cells[cell as usize] {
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
    fn movement(&self, index: u32, point: Vector, direction: Vector) -> Vec<(usize, f64)> {
        let (part, first) = (&self.all[index as usize], self.movements.len() * index as usize);
        let levers = scale(vector_product(sub(point, part.centre), direction), 1.0 / part.size);
        (first..)
            .zip(self.movements)
            .map(|(unknown, &it)| (unknown, [direction, levers][it / 3][it % 3]))
            .collect()
    }

    /// A basis of the values of the unknowns that break no equation, in columns.
    fn free_movements(&self, mesh: &Mesh, restraints: &[Restraint]) -> DMatrix<f64> {
        let mut rigid_places = Vec::new();
        for restraint in restraints {
            if matches!(restraint.hold, Hold::Tied(_)) && !rigid_places.contains(&restraint.hold) {
                rigid_places.push(restraint.hold);
            }
        }
        let first_place = self.movements.len() * self.all.len();
        let mut normal = DMatrix::zeros(first_place + rigid_places.len(), first_place + rigid_places.len());
        let mut require_zero = |terms: &[(usize, f64)]| {
            for (&(row, a), &(column, b)) in terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))) {
                normal[(row, column)] += a * b;
            }
        };
        let of_part = |part: u32, node: u32, along| self.movement(part, mesh.nodes[node as usize], along);
        let at_node = |node: u32, along| of_part(self.of_node[node as usize], node, along);
        for &Restraint { node, direction, hold } in restraints {
            let mut terms = at_node(node, direction);
            terms.extend(
                rigid_places.iter().position(|&tie| tie == hold).map(|place| (first_place + place, -1.0)),
            );
            require_zero(&terms);
        }
        for &(node, part) in &self.hinges {
            for &axis in &AXES[..mesh.dimension()] {
                require_zero(&[at_node(node, axis), of_part(part, node, scale(axis, -1.0))].concat());
            }
        }
        let eigen = normal.symmetric_eigen();
        let is_free = |&column: &usize| eigen.eigenvalues[column] <= SINGULAR * eigen.eigenvalues.max();
        eigen.eigenvectors.select_columns(&Vec::from_iter((0..eigen.eigenvalues.len()).filter(is_free)))
    }

    /// The shift and the turn of the plainest of a part's free movements: along an axis, or else about one.
    fn plainest(&self, index: usize, free: &DMatrix<f64>) -> [Vector; 2] {
        let mut basis = DMatrix::zeros(6, free.ncols());
        for (unknown, &movement) in (self.movements.len() * index..).zip(self.movements) {
            basis.set_row(movement, &free.row(unknown));
        }
        // A shift must have no turn, but a turn may have any shift.
        let pure = |movement: usize| {
            let first = movement / 3 * 3;
            let (rows, wanted) = (
                basis.rows_range(first..),
                DVector::from_fn(6 - first, |row, _| f64::from(first + row == movement)),
            );
            let factors = rows.svd(true, true).solve(&wanted, NEGLIGIBLE).ok()?;
            ((rows * &factors - wanted).norm() < NEGLIGIBLE).then(|| &basis * factors)
        };
        let largest = || basis.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm())).map(DVector::from);
        let found = (0..6).find_map(pure).or_else(largest).unwrap_or(DVector::zeros(6));
        [0, 3].map(|first| [0, 1, 2].map(|axis| found[first + axis]))
    }
}

pub fn check(restraints: &[Restraint], spec: &Spec, site: &Site) -> Checked<()> {
    let (mesh, parts) = (site.mesh, Parts::new(site.mesh, site.topology));
    if parts.all.len() > MOST_PARTS {
        let message = format!(
            "the mesh falls into {} separate parts, each needing a support; the limit is {MOST_PARTS}",
            parts.all.len()
        );
        return Err(Mistake::new(&Key::of(&["mesh", "file"]), message)
            .note("merge the nodes that lie on top of each other"));
    }
    let free = parts.free_movements(mesh, restraints);
    if free.is_empty() {
        return Ok(());
    }
    let share = |part: usize| free.rows(parts.movements.len() * part, parts.movements.len()).norm();
    let index = (0..parts.all.len()).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or_default();
    let part = &parts.all[index];
    let what = match parts.all.len() {
        1 => "the body".into(),
        _ => format!("the part of the body at {}", site.spell(mesh.middle(part.cell))),
    };
    let Some(support) = spec.supports.first() else {
        let keys = match mesh.is_solid() && site.extruded.is_none() {
            true => r#"at = "GROUP" and fix = ["x", "y", "z"]"#,
            false => r#"at = [[x, y], [x, y]] and fix = ["x", "y"]"#,
        };
        let message = format!("{what} is free to move: the job has no support");
        return Err(Mistake::new(&Key::of(&["support"]), message)
            .note(format!("add one, such as [support.base] with {keys}")));
    };
    let (how, cure) = describe(part, parts.plainest(index, &free), site);
    let message = format!("{what} is free to {how}: no support stops it");
    let mut mistake = Mistake::new(&support.key.child("fix"), message).note(cure);
    let is_its_own =
        |&&(node, part): &&(u32, u32)| [part, parts.of_node[node as usize]].contains(&(index as u32));
    mistake.notes.extend(parts.hinges.iter().find(is_its_own).map(|&(node, _)| {
        let hinge = site.spell(mesh.nodes[node as usize]);
        let joint = if mesh.is_solid() { "only in an edge or a node" } else { "in a single node" };
        format!("it meets another part {joint}, at {hinge}, which is a hinge")
    }));
    Err(mistake)
}

/// A part's movement in words, and the support that would stop it.
fn describe(part: &Part, [shift, turn]: [Vector; 2], site: &Site) -> (String, String) {
    if length(turn) > NEGLIGIBLE * length(shift) {
        let pivot = add(part.centre, scale(vector_product(turn, shift), part.size / dot(turn, turn)));
        let pivot = site.spell(pivot.map(|it| if it.abs() < 1e-7 * part.size { 0.0 } else { it }));
        let (about, what) = match site.mesh.is_solid() {
            true => (format!("the axis along {} through {pivot}", name_of(turn, 3).1), "axis"),
            false => (pivot, "point"),
        };
        return (format!("turn about {about}"), format!("add a support away from that {what}"));
    }
    let (axis, along) = name_of(shift, site.mesh.dimension());
    (format!("move along {along}"), format!("add \"{axis}\" to a support's `fix`, or add a support"))
}

/// The axis nearest to a direction, and the direction in words.
fn name_of(direction: Vector, dimension: usize) -> (&'static str, String) {
    let direction = unit(direction);
    let axis = (0..3).max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs())).unwrap_or_default();
    if length(vector_product(direction, AXES[axis])) < NEGLIGIBLE {
        return (AXIS_NAMES[axis], AXIS_NAMES[axis].into());
    }
    let parts = direction[..dimension].iter().map(|part| format!("{:.3}", part * direction[axis].signum()));
    (AXIS_NAMES[axis], format!("[{}]", Vec::from_iter(parts).join(", ").replace("-0.000", "0.000")))
}
