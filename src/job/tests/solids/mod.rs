//! Jobs of solids: read from a file, extruded, or the built-in arch.

mod arch;
mod cracks;
mod extruded;
mod mistakes;
mod places;

use super::*;
use crate::analysis::model::Model;
use crate::mesh::Vector;
use crate::mesh::geometry::{add, dot, vector_product};

/// An element type, and its cells in a cube whose corner x + 2y + 4z is at [x, y, z].
type Filling = (&'static str, &'static [&'static [usize]]);

const BRICKS: Filling = ("C3D8", &[&[0, 1, 3, 2, 4, 5, 7, 6]]);
const WEDGES: Filling = ("C3D6", &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]]);
const TETRAHEDRA: Filling =
    ("C3D4", &[&[0, 1, 3, 7], &[0, 3, 2, 7], &[0, 2, 6, 7], &[0, 6, 4, 7], &[0, 4, 5, 7], &[0, 5, 1, 7]]);

const BLOCK: &str = r#"
    mesh = { file = "block.inp", unit = "m", up = "z" }
    material.concrete = { young = "30 GPa", poisson = 0.2, density = "2000 kg/m3", expansion = "1e-5 /K" }
    support.base = { at = "base", fix = ["x", "y", "z"] }
    load.F = { at = "top", direction = [0, 0, 1] }
    stage = [{ name = "load", to.F = "1 N" }]
"#;

/// A block of 4 by 2 by 3 m from the origin, in cubes of 1 m, with sets of nodes.
struct Block(tempfile::TempDir);

impl Block {
    fn new(filling: Filling) -> Self {
        Self::of_cubes(filling, |_| true)
    }

    fn of_each_shape() -> [Self; 3] {
        [BRICKS, WEDGES, TETRAHEDRA].map(Self::new)
    }

    /// With only the cubes whose lowest corners are picked.
    fn of_cubes((kind, cells): Filling, is_picked: impl Fn([usize; 3]) -> bool) -> Self {
        let number = |[x, y, z]: [usize; 3]| (1 + x + 5 * y + 15 * z).to_string();
        let nodes = Vec::from_iter((0..60).map(|index| [index % 5, index / 5 % 3, index / 15]));
        let mut lines = vec!["*NODE".to_owned()];
        lines.extend(nodes.iter().map(|&[x, y, z]| format!("{}, {x}, {y}, {z}", number([x, y, z]))));
        let cubes = nodes.iter().filter(|&&[x, y, z]| x < 4 && y < 2 && z < 3 && is_picked([x, y, z]));
        for (index, (&[x, y, z], cell)) in
            cubes.flat_map(|cube| cells.iter().map(move |it| (cube, it))).enumerate()
        {
            let corners = cell.iter().map(|it| number([x + it % 2, y + it / 2 % 2, z + it / 4]));
            lines.push(format!("*ELEMENT, TYPE={kind}, ELSET={}", if x < 1 { "end" } else { "rest" }));
            lines.push(format!("{}, {}", index + 1, Vec::from_iter(corners).join(", ")));
        }
        let mut set = |name: &str, holds: fn([usize; 3]) -> bool| {
            lines.push(format!("*NSET, NSET={name}"));
            lines.extend(nodes.iter().copied().filter(|&node| holds(node)).map(number));
        };
        set("base", |[_, _, z]| z == 0);
        set("top", |[_, _, z]| z == 3);
        set("left", |[x, _, _]| x == 0);
        set("middle", |[x, _, _]| x == 2);
        set("ridge", |[_, y, z]| y == 2 && z == 3);
        set("pins", |[x, y, z]| (x == 1 || x == 4) && y == 0 && z == 3);
        set("all", |_| true);
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("block.inp"), lines.join("\n") + "\n").unwrap();
        Self(folder)
    }

    fn job(&self, overrides: &[&str]) -> Result<Job, JobError> {
        Job::parse(
            "block.toml",
            BLOCK,
            self.0.path(),
            &Vec::from_iter(overrides.iter().map(|&set| set.into())),
        )
    }

    #[track_caller]
    fn built(&self, overrides: &[&str]) -> Built {
        built(&self.job(overrides).unwrap_or_else(|error| panic!("{error}")))
    }

    #[track_caller]
    fn model(&self, overrides: &[&str]) -> Model {
        self.built(overrides).model
    }
}

/// The beam, 50 mm thick in two layers and with no crack.
fn extruded_beam(overrides: &[&str]) -> Result<Job, JobError> {
    let solid = ["section=none", "mesh.extrude={ length = 50, layers = 2 }", "crack=none", "mesh.size=20"];
    parse(BEAM, &[&solid, overrides].concat())
}

#[track_caller]
fn assert_near(value: Vector, expected: Vector) {
    let size = dot(expected, expected).sqrt().max(1e-3);
    assert!(
        (0..3).all(|axis| (value[axis] - expected[axis]).abs() <= 1e-8 * size),
        "{value:?} is not {expected:?}"
    );
}

/// Checks that a load's forces add up to one force, and have its moment if it acts through a point.
#[track_caller]
fn assert_resultant(model: &Model, (load, value): (usize, f64), force: Vector, through: Vector) {
    let forces = model.loads[load].forces(&model.mesh, model.thickness, value);
    assert_near(forces.iter().map(|&(_, force)| force).fold([0.0; 3], add), force);
    let moments = forces.iter().map(|&(node, force)| vector_product(model.mesh.nodes[node as usize], force));
    assert_near(moments.fold([0.0; 3], add), vector_product(through, force));
}

/// What the last gauge reads if the body moves so.
fn reading(model: &Model, movement: impl Fn(Vector) -> Vector) -> f64 {
    model.gauges.last().unwrap().read(&|node| movement(model.mesh.nodes[node as usize]), &|_| Vec::new())
}
