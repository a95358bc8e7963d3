//! The uncracked solid, against closed forms, a benchmark and CalculiX.

use super::lattice::{Lattice, SHAPES, Shape, Vector, even};
use super::{Case, Run, distance, length};
use crate::support::{Outcome, Sandbox, find_program, gap, skip};
use crate::tolerance::{assert_close, assert_within};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::process::Command;

const YOUNG: f64 = 30e9;
const POISSON: f64 = 0.25;
const BODY: &str = r#"
material.concrete = { young = "30 GPa", poisson = 0.25 }
support.x0 = { at = "x0", fix = ["x"] }
support.y0 = { at = "y0", fix = ["y"] }
"#;

/// The root mean square of the nodes' errors, as a share of that of their displacements.
fn displacement_error(run: &Run, exact: impl Fn(Vector) -> Vector) -> f64 {
    let (mut error, mut size) = (0f64, 0f64);
    for (at, moved) in run.displacements() {
        (error, size) = (error.hypot(distance(moved, exact(at))), size.hypot(length(exact(at))));
    }
    error / size
}

/// The patch test: distorted cells of each shape reproduce an even stress to rounding.
///
/// ```text
///    ↓ ↓ ↓ ↓ ↓  σz = −1 MPa, by a pressure
/// ▷┌───┬──┬────┐→
/// ▷├──┬┴──┴┬───┤→  σx = 2 MPa, by a force       σy = 0.5 MPa, by a displacement
/// ▷└──┴────┴───┘→
///   △  △  △  △     40 × 30 × 20 mm
/// ```
#[test]
fn distorted_cells_of_each_shape_pass_the_patch_test() {
    let stress = [2e6, 0.5e6, -1e6];
    let strain = stress.map(|along| ((1.0 + POISSON) * along - POISSON * stress.iter().sum::<f64>()) / YOUNG);
    let job = format!(
        "{BODY}
support.z0 = {{ at = 'z0', fix = ['z'] }}
load.pull = {{ at = 'x1', direction = [1, 0, 0] }}
load.draw = {{ kind = 'displacement', at = 'y1', direction = [0, 1, 0] }}
load.press = {{ kind = 'pressure', at = 'z1' }}
stage = [{{ to = {{ pull = '1200 N', draw = '{} mm', press = '1 MPa' }} }}]",
        30.0 * strain[1]
    );
    for shape in SHAPES {
        let lattice = Lattice::disordered([40.0, 30.0, 20.0], [3, 3, 3], shape);
        let run = Case::new(&job).on_solid(&lattice).set("output.every=1").solve();
        assert_within(displacement_error(&run, |at| [0, 1, 2].map(|k| strain[k] * at[k])), 0.0, 1e-13);
        let expected = [("xx", 2e6), ("yy", 0.5e6), ("zz", -1e6), ("xy", 0.0), ("yz", 0.0), ("xz", 0.0)];
        let misses = expected.into_iter().flat_map(|(name, value)| {
            let cells = run.dataset("steps/step_000001.h5", &format!("body/stress_{name}"));
            cells.into_iter().map(move |found| (found - value).abs() / 2e6)
        });
        assert_within(misses.fold(0.0, f64::max), 0.0, 1e-12);
    }
}

/// Curved cells of each shape converge on Lamé's hollow sphere: the error falls at least with the cube of their size.
///
/// ```text
///  ▷│‾‾╲      a = 100 mm, b = 200 mm; a twenty-fourth of the sphere, between four planes of symmetry
///  ▷│  ╱
///  ▷│‾╱◁      u = p a³ [(1 − 2ν) r + (1 + ν) b³/(2r²)] / [E (b³ − a³)]
///    ↑ p
/// ```
#[test]
fn each_shape_converges_on_the_hollow_sphere() {
    let job = format!(
        "{BODY}
load.x1 = {{ kind = 'displacement', at = 'x1', direction = [1, 0, -1] }}
load.y1 = {{ kind = 'displacement', at = 'y1', direction = [0, 1, -1] }}
load.p = {{ kind = 'pressure', at = 'z0' }}
stage = [{{ to = {{ p = '1 MPa' }} }}]"
    );
    let exact = |at: Vector| {
        let strain = 1.0 - 2.0 * POISSON + 0.5 * (1.0 + POISSON) * (0.2 / length(at)).powi(3);
        at.map(|along| along * strain * 1e6 / (7.0 * YOUNG))
    };
    for (shape, (most, rate)) in SHAPES.into_iter().zip([(6e-5, 3.8), (6e-5, 3.7), (3.2e-4, 3.1)]) {
        let [coarse, fine] = [3, 6].map(|cells| {
            let angles = even(FRAC_PI_4, cells);
            let lattice =
                Lattice::new([&angles, &angles, &even(100.0, cells)], shape).mapped(|[a, b, depth]| {
                    let ray = [a.tan(), b.tan(), 1.0];
                    ray.map(|along| along * (100.0 + depth) / length(ray))
                });
            displacement_error(&Case::new(&job).on_solid(&lattice).set("output.every=1").solve(), exact)
        });
        assert_within(fine, 0.0, most);
        assert_within((coarse / fine).log2(), rate, 4.1);
    }
}

/// NAFEMS LE10: a quarter of a thick elliptic plate under 1 MPa has σyy = −5.38 MPa at D, on its upper face.
///
/// ```text
///  ▷│‾‾‾‾╲       half-axes 2000 × 1000 and 3250 × 2750 mm, 600 mm thick
///  ▷│‾╲    ╲     the rim is held in x and y, and its middle line in z
///      D____│
///       △ △
/// ```
#[test]
fn the_thick_plate_of_nafems_le10_has_its_stress() {
    let job = r#"
material.steel = { young = "210 GPa", poisson = 0.3 }
support.on_x_axis = { at = "y0", fix = ["y"] }
support.on_y_axis = { at = "y1", fix = ["x"] }
support.rim = { at = "x1", fix = ["x", "y"] }
support.middle = { at = "middle", fix = ["z"] }
load.p = { kind = "pressure", at = "z1" }
gauge.d = { at = [2000, 0, 300], stress = "yy" }
stage = [{ to = { p = "1 MPa" } }]"#;
    for (counts, allowed) in [([4, 6, 2], 0.057), ([8, 12, 4], 0.02), ([12, 12, 6], 0.008)] {
        let graded = |cells| Vec::from_iter(even(1.0, cells).into_iter().map(|share| share.powf(1.5)));
        let lattice =
            Lattice::new([&graded(counts[0]), &graded(counts[1]), &even(600.0, counts[2])], Shape::Bricks)
                .with_set("middle", |[out, _, z]| out == 1.0 && z == 300.0)
                .mapped(|[out, round, z]| {
                    let (sin, cos) = (FRAC_PI_2 * round).sin_cos();
                    [(2000.0 + 1250.0 * out) * cos, (1000.0 + 1750.0 * out) * sin, z - 300.0]
                });
        assert_close(Case::new(job).on_solid(&lattice).solve().last("d_Pa"), -5.38e6, allowed);
    }
}

/// A doubly curved dam, 120 m high, that spans 100° about the z axis. The reservoir lies toward +y.
fn arch(shape: Shape) -> Lattice {
    let lattice = Lattice::new([&even(1.0, 10), &even(1.0, 2), &even(1.0, 4)], shape);
    lattice.with_set("rock", |[across, _, up]| across == 0.0 || across == 1.0 || up == 0.0).mapped(
        |[across, through, up]| {
            let side = 2.0 * across - 1.0;
            let rock = 100.0 * side * side;
            let z = rock + up * (120.0 - rock);
            let depth = 1.0 - z / 120.0;
            let radius = 150.0 + 30.0 * depth * (1.0 - depth) - (1.0 - through) * (6.0 + 18.0 * depth);
            let (sin, cos) = (50.0 * side).to_radians().sin_cos();
            [radius * sin, radius * cos, z]
        },
    )
}

/// An arch dam under its weight moves as in CalculiX, which solves the same deck here, at every node.
///
/// ```text
///  ╲‾‾‾‾‾‾‾‾‾‾‾‾‾╱
///   ╲     ↓ g   ╱      clamped to the valley
///     ╲_______╱
/// ```
#[test]
fn an_arch_dam_moves_as_in_calculix() {
    const STEP: &str = "*MATERIAL, NAME=concrete\n*ELASTIC\n30e9, 0.2\n*DENSITY\n2400.\n\
        *SOLID SECTION, ELSET=body, MATERIAL=concrete\n*BOUNDARY\nrock, 1, 3\n\
        *STEP\n*STATIC\n*DLOAD\nbody, GRAV, 9.80665, 0., 0., -1.\n*NODE PRINT, NSET=nodes\nU\n*END STEP\n";
    let job = r#"
mesh = { file = "grid.msh", unit = "m", up = "z" }
material.concrete = { young = "30 GPa", poisson = 0.2, density = "2400 kg/m3" }
support.rock = { at = "rock", fix = ["x", "y", "z"] }
load.weight.kind = "gravity"
stage = [{ to = { weight = 1 } }]"#;
    let Some(calculix) = find_program("ccx") else { return skip("CalculiX is not installed") };
    // It prints seven digits. Its wedge has 9 Gauss points, and ours 21.
    for (shape, allowed) in SHAPES.into_iter().zip([3e-7, 0.012, 3e-7]) {
        let (lattice, peer) = (arch(shape), Sandbox::new());
        let deck = lattice.deck() + STEP;
        peer.write("arch.inp", &deck);
        Outcome::of(Command::new(&calculix).arg("arch").current_dir(peer.path(""))).succeeds();
        // After a heading, each line has a node's number and its displacement.
        let printed = peer.read("arch.dat");
        let rows = printed.lines().filter(|line| line.split_whitespace().count() == 4);
        let theirs = rows.flat_map(|row| row.split_whitespace().skip(1).map(|word| word.parse().unwrap()));

        let ours = Case { mesh: Some(deck), ..Case::new(job) }.set("output.every=1").solve().displacements();
        let of_node = |&node: &Vector| ours.iter().find(|(at, _)| distance(*at, node) < 1e-6).unwrap().1;
        let ours = Vec::from_iter(lattice.nodes.iter().flat_map(of_node));
        assert_within(gap(&ours, &Vec::from_iter(theirs)), 0.0, allowed);
    }
}
