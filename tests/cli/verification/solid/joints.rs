//! Joints and known cracks in solids, against closed forms and hand statics.

use super::lattice::{Lattice, SHAPES, Shape, even};
use super::{Case, Run};
use crate::support::{Sandbox, gap, largest};
use crate::tolerance::{assert_close, assert_within};
use std::f64::consts::{PI, TAU};

/// A block of 40 × 30 × 20 mm, clamped at its base, whose top is moved along each axis.
const BLOCK: &str = r#"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m", curve = "linear" } }
support.base = { at = "z0", fix = ["x", "y", "z"] }
load.x = { kind = "displacement", at = "z1", direction = [1, 0, 0] }
load.y = { kind = "displacement", at = "z1", direction = [0, 1, 0] }
load.z = { kind = "displacement", at = "z1", direction = [0, 0, 1] }
"#;
const LEVEL: &str = "[[-9, -9, 9], [49, -9, 9], [49, 39, 9], [-9, 39, 9]]";
/// The plane z = 6 + 0.1 x + 0.15 y.
const OBLIQUE: [[f64; 3]; 4] =
    [[-10.0, -10.0, 3.5], [50.0, -10.0, 9.5], [50.0, 40.0, 17.0], [-10.0, 40.0, 11.0]];

fn block(shape: Shape, stages: &str) -> Case {
    Case::new(format!("{BLOCK}stage = [{stages}]")).on_solid(&Lattice::disordered(
        [40.0, 30.0, 20.0],
        [4, 3, 3],
        shape,
    ))
}

fn parted_obliquely(shape: Shape) -> Case {
    let stages = "{ to = { x = '0.002 mm', z = '0.004 mm' }, steps = 4 }, { to = { x = '0.05 mm', z = '0.1 mm' }, steps = 8 }";
    block(shape, stages).set(format!("crack.main.polygon={OBLIQUE:?}"))
}

fn at_end(run: &Run, crack: &str, column: &str) -> f64 {
    *run.of_crack(crack, column).last().unwrap()
}

/// Parting a block on a plane that follows no cell costs Gf times its area: 0.1219 J.
///
/// ```text
///     ↗
/// ┌───────┐
/// │  __..-┤
/// ├''     │
/// └───────┘
/// ```
#[test]
fn an_oblique_crack_spends_its_fracture_energy_in_each_shape() {
    let area = 1200e-6 * 1f64.hypot(0.1).hypot(0.15);
    for shape in SHAPES {
        let run = parted_obliquely(shape).solve();
        assert_close(run.last("crack_area_m2"), area, 6e-5);
        assert_close(run.last("dissipated_J"), 100.0 * area, 6e-5);
        assert_within(run.last("z_reaction_N").abs() / run.peak("z_reaction_N"), 0.0, 1e-9);
    }
}

/// The same plane as a fan of triangles in an STL file gives the same forces.
#[test]
fn an_stl_surface_agrees_with_the_same_polygon() {
    let facets = (0..4).map(|side| {
        let corners = [[17.0, 12.0, 9.5], OBLIQUE[side], OBLIQUE[(side + 1) % 4]];
        let vertices = corners.map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).concat();
        format!("facet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\n")
    });
    let folder = Sandbox::new();
    let file = folder.write("crack.stl", format!("solid fan\n{}endsolid fan\n", String::from_iter(facets)));
    let polygon = parted_obliquely(Shape::Wedges);
    let mapped = polygon.clone().set(format!("crack.main={{ surface.file = {file:?} }}")).solve();
    let polygon = polygon.solve();
    for column in ["x_reaction_N", "z_reaction_N", "dissipated_J"] {
        assert_within(gap(&mapped.column(column), &polygon.column(column)), 0.0, 1e-9);
    }
}

/// Two blocks that are drawn off a base and apart spend Gf (40 + 11) × 30 mm² = 0.153 J.
///
/// ```text
///  ↖     ↗
/// ┌───┬───┐
/// ├╌╌╌┴╌╌╌┤
/// └───────┘
/// ```
#[test]
fn joints_that_meet_in_a_t_spend_the_energy_of_both() {
    let job = BLOCK.split("load.").next().unwrap().to_string()
        + &format!("crack.bed.polygon = {LEVEL}")
        + r#"
crack.head.polygon = [[21.3, -9, 9], [21.3, 39, 9], [21.3, 39, 29], [21.3, -9, 29]]
support.guide = { at = "z1", fix = ["y"] }
load.left_x = { kind = "displacement", at = "left", direction = [-1, 0, 0] }
load.left_z = { kind = "displacement", at = "left", direction = [0, 0, 1] }
load.right_x = { kind = "displacement", at = "right", direction = [1, 0, 0] }
load.right_z = { kind = "displacement", at = "right", direction = [0, 0, 1] }
stage = [{ to = { left_x = "0.08 mm", left_z = "0.1 mm", right_x = "0.08 mm", right_z = "0.15 mm" }, steps = 12 }]"#;
    for shape in [Shape::Bricks, Shape::Tetrahedra] {
        let lattice = Lattice::new([&even(40.0, 5), &even(30.0, 2), &even(20.0, 3)], shape)
            .with_set("left", |[x, _, z]| x <= 16.0 && z == 20.0)
            .with_set("right", |[x, _, z]| x >= 24.0 && z == 20.0);
        let run = Case::new(&job).on_solid(&lattice).solve();
        assert_close(at_end(&run, "head", "area_m2"), 330e-6, 1e-6);
        assert_close(run.last("dissipated_J"), 0.153, 1e-6);
        assert_within(run.last("right_z_reaction_N").abs() / run.peak("right_z_reaction_N"), 0.0, 1e-9);
    }
}

/// The block, pressed by 1200 N on a level joint, and then moved along (3, 4).
fn pressed_and_pushed(shape: Shape, fracture: &str) -> Case {
    block(shape, "{ to = { z = '1200 N' } }, { to = { x = '0.03 mm', y = '0.04 mm' }, steps = 5 }")
        .set("material.concrete.fracture=none")
        .set("load.z={ at = 'z1', direction = [0, 0, -1], rigid = true }")
        .set(format!("crack.bed={{ polygon = {LEVEL}, fracture = {{ strength = '0 MPa', {fracture} }} }}"))
}

/// Friction resists with μN = 720 N against the movement, and not with that much along each axis.
///
/// ```text
///     ↓ N
/// ┌───────┐ → along (3, 4)
/// ├╌╌╌╌╌╌╌┤   μ = 0.6
/// └───────┘
/// ```
#[test]
fn a_block_slides_at_its_friction_in_an_oblique_direction() {
    for shape in SHAPES {
        let run = pressed_and_pushed(shape, "friction = 0.6").solve();
        assert_close(run.last("x_reaction_N"), 0.6 * 720.0, 1e-3);
        assert_close(run.last("y_reaction_N"), 0.8 * 720.0, 1e-3);
        assert_close(at_end(&run, "bed", "compression_N"), 1200.0, 2e-4);
        assert_close(at_end(&run, "bed", "shear_N"), 720.0, 2e-4);
    }
}

/// A keyed joint that is pressed shut shears as the whole block does, far past any friction. Lifted, it holds no tension.
#[test]
fn a_keyed_joint_opens_but_does_not_slide() {
    let shut = "stage=[{ to = { z = '-0.02 mm' } }, { to = { x = '0.003 mm', y = '0.004 mm' } }]";
    let whole = block(Shape::Bricks, "").set("material.concrete.fracture=none").set(shut);
    let keyed = whole
        .clone()
        .set(format!("crack.bed={{ polygon = {LEVEL}, fracture = {{ strength = '0 MPa', keyed = true }} }}"));
    let [whole, pressed] = [&whole, &keyed].map(Case::solve);
    for column in ["x_reaction_N", "y_reaction_N", "z_reaction_N"] {
        assert_close(pressed.last(column), whole.last(column), 1e-9);
    }
    let lifted =
        keyed.set("stage=[{ to = { z = '0.02 mm' } }, { to = { x = '0.003 mm', y = '0.004 mm' } }]").solve();
    assert_close(lifted.of_crack("bed", "widest_opening_m")[1], 0.02e-3, 5e-4);
    assert_within(lifted.column("z_reaction_N")[1].abs() / -whole.last("z_reaction_N"), 0.0, 2e-5);
    assert_within(largest(&lifted.along_cracks("sliding_m")) / 0.005e-3, 0.0, 1e-9);
    assert_within(lifted.last("x_reaction_N") / whole.last("x_reaction_N"), 0.99, 1.0);
}

/// A round crack of radius a = 50 mm under σ = 10 MPa opens by 8 (1 − ν²) σ a/(π E) = 0.0407 mm at its middle (Sneddon).
///
/// ```text
///   ↑ ↑ ↑ ↑
/// ▷┌───────┐
/// ▷╞═      │      a quarter of a block of 1000 mm
/// ▷└───────┘
///   △ △ △ △
/// ```
#[test]
fn a_round_crack_opens_as_in_the_handbook() {
    let rim =
        Vec::from_iter(even(TAU, 64)[1..].iter().map(|turn| [50.04 * turn.cos(), 50.04 * turn.sin(), 0.0]));
    let job = format!(
        "material.concrete = {{ young = '30 GPa', poisson = 0.2 }}
support = {{ x0 = {{ at = 'x0', fix = ['x'] }}, y0 = {{ at = 'y0', fix = ['y'] }}, z0 = {{ at = 'z0', fix = ['z'] }} }}
load.F = {{ at = 'z1', direction = [0, 0, 1] }}
crack.round = {{ polygon = {rim:?}, fracture.strength = '0 MPa' }}
stage = [{{ to = {{ F = '2.5 MN' }} }}]"
    );
    for (cells, allowed) in [(3, 0.15), (6, 0.07)] {
        let size = 50.0 / cells as f64;
        let out = [even(50.0 + size, cells + 1), vec![90.0, 180.0, 500.0]].concat();
        let up =
            [-500.0, -150.0, -55.0, -1.7 * size, -0.5 * size, 0.5 * size, 1.7 * size, 55.0, 150.0, 500.0];
        let run = Case::new(&job).on_solid(&Lattice::new([&out, &out, &up], Shape::Bricks)).solve();
        assert_close(run.widest(), 8.0 * 0.96 * 10e6 * 0.05 / (PI * 30e9), allowed);
    }
}

/// A weir's uplift, thrust and leak are those of hand statics and the cubic law, with and without a line of drains.
///
/// ```text
///   8 m ≈≈┌────────┐
///         │ 20 × 10│≈≈ 2 m     4 m long, between planes of symmetry
///         ├╌○╌╌╌╌╌╌┤           an aperture of 0.2 mm; undrained, the head at x = 4 m is 6.8 m
/// ```
#[test]
fn a_weir_has_the_uplift_and_the_leak_of_hand_statics() {
    const WATER: f64 = 9806.65;
    let job = r#"
material.concrete = { young = "25 GPa", poisson = 0, density = "2400 kg/m3" }
support.base = { at = "z0", fix = ["x", "y", "z"] }
support.near = { at = "y0", fix = ["y"] }
support.far = { at = "y1", fix = ["y"] }
load.weight = { kind = "gravity" }
load.lake = { kind = "water", at = "x0" }
load.tail = { kind = "water", at = "x1" }
crack.base.polygon = [[-1, -1, 0], [21, -1, 0], [21, 5, 0], [-1, 5, 0]]
crack.base.fracture = { strength = "0 MPa", friction = 1 }
crack.base.seepage.aperture = "0.2 mm"
stage = [{ to = { weight = 1 } }, { to = { lake = "8 m", tail = "2 m" } }]"#;
    let drained = "[{ at = [[4, 0, 0], [4, 4, 0]], efficiency = 0.5 }]";
    for shape in [Shape::Bricks, Shape::Tetrahedra] {
        let lattice = Lattice::new([&even(20.0, 10), &even(4.0, 2), &[-3.0, -1.0, 2.0, 8.0, 10.0]], shape);
        for (drains, head, allowed) in [("none", 6.8, 3e-6), (drained, 4.4, 6e-5)] {
            let case = Case::new(job).on_solid(&lattice).set("mesh.unit=m");
            let run =
                if drains == "none" { case } else { case.set(format!("crack.base.seepage.drains={drains}")) }
                    .solve();
            let uplift = 4.0 * WATER * (2.0 * (8.0 + head) + 8.0 * (head + 2.0));
            for (column, expected) in [
                ("uplift_N", uplift),
                ("compression_N", 2.4 * WATER * 800.0 - uplift),
                ("shear_N", 4.0 * 30.0 * WATER),
                ("flow_m3_per_s", WATER * 8e-12 / 12e-3 * (8.0 - head)),
            ] {
                assert_close(at_end(&run, "base", column), expected, allowed);
            }
        }
    }
}

/// Two equal joints in series can soften evenly, but that state is unstable, and any other carries less.
/// Thin cells make the way out of it hard to find.
#[test]
fn equal_joints_in_a_thin_plate_do_not_soften_evenly() {
    let job = r#"
mesh = { unit = "mm", outline = [[0, 0], [154, 0], [154, 128], [0, 128]], size = 19.5, extrude = { length = 6, layers = 3 } }
material.concrete = { young = "34 GPa", poisson = 0.1, fracture = { strength = "3.2 MPa", energy = "150 N/m", curve = "linear" } }
support.base = { at = [[0, 0], [154, 0]], fix = ["y"] }
support.pin = { at = [0, 0], fix = ["x"] }
support.guide = { at = [0, 128], fix = ["x"] }
load.P = { kind = "displacement", at = [[0, 128], [154, 128]], direction = [0, 1] }
crack.lower.path = [[154, 42], [0, 42]]
crack.upper.path = [[154, 82], [0, 82]]
stage = [{ to = { P = "0.03 mm" }, steps = 10 }]"#;
    // In N and mm: the pull is σ L / E + 2 w, with w = w₀ (1 − σ / f).
    let widest = 2.0 * 0.15 / 3.2;
    let stress = (2.0 * widest - 0.03) / (2.0 * widest / 3.2 - 128.0 / 34e3);
    assert_within(Case::new(job).solve().last("P_reaction_N") / (stress * 154.0 * 6.0), 0.8, 0.98);
}
