//! The uncracked body.

use super::grid::{Grid, Shape};
use super::{Case, Point, Run};
use crate::support::gap;
use crate::tolerance::{assert_close, assert_within};

const YOUNG: f64 = 30e9;
const POISSON: f64 = 0.25;
const BODY: &str = r#"
section.thickness = "10 mm"
material.concrete = { young = "30 GPa", poisson = 0.25 }
"#;
const SNAPSHOT: &str = "steps/step_000001.h5";

/// The largest error of any node's displacement, as a share of the largest displacement.
fn displacement_error(run: &Run, exact: impl Fn(Point) -> Point) -> f64 {
    let expected: Vec<f64> =
        run.dataset("mesh.h5", "nodes").as_chunks().0.iter().flat_map(|&at| exact(at)).collect();
    let found = run.dataset(SNAPSHOT, "body/displacement");
    gap(&found.chunks(3).flat_map(|moved| [moved[0], moved[1]]).collect::<Vec<_>>(), &expected)
}

/// The patch test: distorted cells reproduce an even stress to rounding, however the patch is turned and driven.
///
/// ```text
///    ↓ ↓ ↓ ↓ ↓  σ₂ = −1 MPa
/// ▷┌───┬──┬────┐→
/// ▷├──┬┴──┴┬───┤→  σ₁ = 2 MPa       40 × 30 mm, turned by 0° and by 30°
/// ▷└──┴────┴───┘→
///   △  △  △  △
/// ```
#[test]
fn distorted_cells_pass_the_patch_test() {
    let (first, second) = (2e6, -1e6);
    let cases = [
        ("plane-stress", 0f64, Shape::Quadrilaterals, "force"),
        ("plane-strain", 0.0, Shape::Triangles, "displacement"),
        ("plane-stress", 30.0, Shape::Triangles, "rigid"),
        ("plane-stress", 30.0, Shape::Quadrilaterals, "displacement"),
        ("plane-strain", 30.0, Shape::Quadrilaterals, "force"),
        ("plane-strain", 30.0, Shape::Quadrilaterals, "rigid"),
    ];
    for (plane, degrees, shape, drive) in cases {
        let across = if plane == "plane-strain" { POISSON * (first + second) } else { 0.0 };
        let strain =
            [first - POISSON * (second + across), second - POISSON * (first + across)].map(|s| s / YOUNG);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let turned = |[x, y]: Point| [cos * x - sin * y, sin * x + cos * y];
        let [a, b, c, d] = [[0.0, 0.0], [40.0, 0.0], [40.0, 30.0], [0.0, 30.0]].map(turned);
        let (along, up) = (turned([1.0, 0.0]), turned([0.0, 1.0]));
        let (kind, value) = match drive {
            "displacement" => ("kind = 'displacement'".into(), format!("{} mm", 40.0 * strain[0])),
            _ => (format!("rigid = {}", drive == "rigid"), format!("{} N", first * 0.03 * 0.01)),
        };
        let job = format!(
            "{BODY}
load.left = {{ kind = 'displacement', at = [{a:?}, {d:?}], direction = {along:?} }}
load.bottom = {{ kind = 'displacement', at = [{a:?}, {b:?}], direction = {up:?} }}
load.right = {{ {kind}, at = [{b:?}, {c:?}], direction = {along:?} }}
load.top = {{ kind = 'pressure', at = [{c:?}, {d:?}] }}
mesh.unit = 'mm'

[[stage]]
to = {{ right = '{value}', top = '1 MPa' }}"
        );
        let mut grid = Grid::rectangle([40.0, 30.0], [4, 3], shape, 0.25);
        grid.nodes.iter_mut().for_each(|node| *node = turned(*node));
        let run = Case::new(job).on(&grid).set(format!("section.kind={plane}")).set("output.every=1").solve();

        let exact =
            |[x, y]: Point| turned([strain[0] * (cos * x + sin * y), strain[1] * (cos * y - sin * x)]);
        assert_within(displacement_error(&run, exact), 0.0, 1e-12);
        let stresses = [
            ("stress_xx", first * cos * cos + second * sin * sin),
            ("stress_yy", first * sin * sin + second * cos * cos),
            ("stress_xy", (first - second) * sin * cos),
            ("largest_principal_stress", first),
        ];
        for (name, expected) in stresses {
            let found = run.dataset(SNAPSHOT, &format!("body/{name}"));
            let errors = found.iter().map(|stress| (stress - expected).abs() / first);
            assert_within(errors.max_by(f64::total_cmp).unwrap(), 0.0, 1e-12);
        }
        assert_close(run.last("left_reaction_N"), -first * 0.03 * 0.01, 1e-12);
        assert_close(run.last("bottom_reaction_N"), -second * 0.04 * 0.01, 1e-12);
        let energy = 0.5 * (first * strain[0] + second * strain[1]) * 0.04 * 0.03 * 0.01;
        assert_close(run.last("stored_energy_J"), energy, 1e-12);
        assert_close(run.last("external_work_J"), energy, 1e-12);
    }
}

/// Quadratic cells converge on Lamé's thick ring as h³ in displacement and as h⁴ in energy.
///
/// ```text
/// ▷┌──.
/// ▷└.   `.      radii a = 100 and b = 200 mm, in plane stress
///  p→ \   \     u(r) = p a² ((1 − ν) r + (1 + ν) b²/r) / (E (b² − a²))
///      └───┘
///      △ △ △
/// ```
#[test]
fn a_thick_ring_converges_at_the_rate_of_quadratic_cells() {
    let (inner, outer, pressure) = (0.1f64, 0.2f64, 1e6);
    let radial = |r: f64| {
        let factor = pressure * inner.powi(2) / (YOUNG * (outer.powi(2) - inner.powi(2)));
        factor * ((1.0 - POISSON) * r + (1.0 + POISSON) * outer.powi(2) / r)
    };
    let quarter = std::f64::consts::FRAC_PI_2;
    let energy = 0.5 * pressure * radial(inner) * quarter * inner * 0.01;
    let job = format!(
        "{BODY}
support.left = {{ at = [[0, 100], [0, 200]], fix = ['x'] }}
support.bottom = {{ at = [[100, 0], [200, 0]], fix = ['y'] }}
load.p = {{ kind = 'pressure', at = [[100, 0], [0, 100]] }}
mesh.unit = 'mm'

[[stage]]
to = {{ p = '1 MPa' }}"
    );
    let errors = [4, 8, 16].map(|count| {
        // The spokes are bent, so that the mesh does not share the solution's symmetry.
        let grid = Grid::mapped([count, 2 * count], Shape::Curved, |[out, round]| {
            let (sin, cos) = (quarter * (round + 0.5 * out * round * (1.0 - round))).sin_cos();
            [cos, sin].map(|part| 100.0 * (1.0 + out) * part)
        });
        let run = Case::new(&job).on(&grid).set("output.every=1").solve();
        let exact = |[x, y]: Point| [x, y].map(|part| part / x.hypot(y) * radial(x.hypot(y)));
        [displacement_error(&run, exact), (run.last("stored_energy_J") / energy - 1.0).abs()]
    });
    println!("errors in displacement and energy: {errors:?}");
    for [coarse, fine] in errors.array_windows() {
        assert_within((coarse[0] / fine[0]).log2(), 3.8, 4.1);
        assert_within((coarse[1] / fine[1]).log2(), 3.9, 4.1);
    }
}
