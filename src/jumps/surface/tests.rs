//! What must hold on any mesh of any shape: the patch test, and rigid movement of the parts at no energy.

use super::*;
use crate::analysis::faces::Span;
use crate::crack::{CrackSpec, Cracking, Route};
use crate::element::{Elasticity, Plane};
use crate::kernels::{Bulk, Device};
use crate::law::CohesiveLaw;
use crate::law::tests::{CONCRETE, assert_near, largest_gap};
use crate::mesh::geometry::{add, dot, lerp, scale, vector_product};
use crate::mesh::triangles::Triangle;
use crate::mesh::{Mesh, Shape, Topology, Vector};
use std::sync::Arc;

const BETA: f64 = 1.3;
const SHAPES: [[Shape; 2]; 3] = [[Shape::Tetrahedron; 2], [Shape::Brick; 2], [Shape::Wedge, Shape::Brick]];

/// The unit cube in 6 by 5 by 4 cells. With `distortion` 1 no two inner faces are parallel.
fn cube(shapes: [Shape; 2], distortion: f64) -> Mesh {
    Mesh::block(
        [6, 5, 4],
        |row| shapes[row % 2],
        |place| {
            let wave =
                |k: usize| (91.0 * place[(k + 1) % 3] + 37.0 * place[k] - 53.0 * place[(k + 2) % 3]).sin();
            [0, 1, 2]
                .map(|k| place[k] + 0.03 * distortion * wave(k) * f64::from(place[k] > 0.0 && place[k] < 1.0))
        },
    )
}

/// A path in the x-y plane, drawn out along z beyond the cube.
fn wall(path: &[[f64; 2]]) -> Vec<Triangle> {
    let corners = |leg: &[[f64; 2]]| {
        [(0, -1.0), (1, -1.0), (1, 2.0), (0, 2.0)].map(|(end, z)| [leg[end][0], leg[end][1], z])
    };
    path.windows(2).map(corners).flat_map(|[a, b, c, d]| [[a, b, c], [d, c, a]]).collect()
}

struct Specimen {
    bulk: Arc<Bulk>,
    cracks: CrackMesh,
}

impl Specimen {
    fn new(mesh: Mesh, surfaces: &[Vec<Triangle>]) -> Self {
        let (topology, cell_materials) = (Topology::new(&mesh), vec![0; mesh.cells.len()]);
        let materials = vec![Elasticity::new(30e9, 0.2, Plane::Strain)];
        let bulk = Arc::new(Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness: 1.0 });
        let spec = |it: &Vec<Triangle>| CrackSpec {
            seepage: None,
            name: String::new(),
            route: Route::Surface(it[..].into()),
            law: None,
        };
        let medium = Medium {
            bulk: bulk.clone(),
            topology: &topology,
            laws: vec![Some(CohesiveLaw { shear_weight: BETA, ..CohesiveLaw::plain(CONCRETE) })],
            specs: &Vec::from_iter(surfaces.iter().map(spec)),
            cracking: Cracking::default(),
            held: Vec::new(),
            extent: 1.0,
            is_extruded: false,
        };
        Self { cracks: super::mesh(&medium, &*Device::Cpu.bulk(bulk.clone()).unwrap()).unwrap(), bulk }
    }

    fn area(&self) -> f64 {
        self.cracks.coupling.points.iter().map(|point| point.area).sum()
    }

    /// The largest error of any point's traction under a uniform stress, as a share of that stress.
    fn patch_error(&self) -> f64 {
        let (mesh, strain) = (&self.bulk.mesh, [[-1.0, 0.7, 0.2], [0.7, -2.0, -0.4], [0.2, -0.4, 0.5]]);
        let Elasticity { lame, shear } = self.bulk.materials[0];
        let traction = |normal: Vector| {
            add(scale(normal, -2.5 * lame), strain.map(|row| 2.0 * shear * dot(row, normal)))
        };
        let field = Vec::from_iter(mesh.nodes.iter().map(|&place| strain.map(|row| dot(row, place))));
        let mut forces = self.cracks.forces_at_mouths(|face, part| {
            Span::whole(face).integrate(mesh, (Some(part), None), |_, it| traction(it))
        });
        add_scaled(
            &mut forces,
            1.0,
            &self.cracks.coupling.work(|place| field[self.cracks.coupling.nodes[place] as usize]),
        );
        let exact = |[normal, a, b]: [Vector; 3]| {
            [normal, scale(a, 1.0 / BETA), scale(b, 1.0 / BETA)].map(|way| dot(way, traction(normal)))
        };
        let expected = Vec::from_iter(self.cracks.points.iter().flat_map(|point| exact(point.axes)));
        largest_gap(&self.cracks.coupling.over_areas(forces), &expected) / (4.0 * shear)
    }

    /// Moves each part rigidly in its own way. Gives the strain that is left, as a share of that with the cracks shut.
    fn strain_left(&self, part: impl Fn(Vector) -> usize) -> f64 {
        let rigid = |part: usize, place: Vector| {
            let wave = |k: usize| (1.0 + (k + 7 * part) as f64).powi(2).sin();
            add([0, 1, 2].map(wave), vector_product([3, 4, 5].map(wave), place))
        };
        let mut openings = Vec::new();
        for point in &self.cracks.points {
            // Well within its patch, since a junction in warped cells strays from the true line.
            let within = lerp(point.place, point.extent.centre.unwrap(), 3.0);
            let beside = |sense: f64| part(add(within, scale(point.axes[0], 0.03 * sense)));
            let jump = add(rigid(beside(1.0), point.place), scale(rigid(beside(-1.0), point.place), -1.0));
            openings.extend(
                [0, 1, 2].map(|mode| dot(jump, point.axes[mode]) * if mode > 0 { BETA } else { 1.0 }),
            );
        }
        // A node on a crack may belong to either side.
        let nudges =
            [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|[x, y]| [2e-4 * x, 2e-4 * y, 0.0]);
        let field = |nudge: Vector| {
            Vec::from_iter(self.bulk.mesh.nodes.iter().map(|&place| rigid(part(add(place, nudge)), place)))
        };
        let fields = nudges.into_iter().chain([[0.0; 3]]).map(field);
        fields.map(|field| self.strain_ratio(&field, &openings)).fold(f64::INFINITY, f64::min)
    }

    fn strain_ratio(&self, field: &[Vector], openings: &[f64]) -> f64 {
        let mesh = &self.bulk.mesh;
        let energy = |openings: &[f64]| {
            let strains = self.cracks.strains(openings);
            let cells = (0..mesh.cells.len() as u32)
                .map(|cell| self.bulk.element(cell).stress(field, strains.of(cell)).energy);
            cells.sum::<f64>() + self.cracks.hidden_energy(openings)
        };
        (energy(openings) / energy(&vec![0.0; openings.len()])).sqrt()
    }
}

type Case = (&'static str, Vec<Vec<Triangle>>, f64, fn(Vector) -> usize);

/// Each with its area, and the part that a place belongs to.
fn cases() -> Vec<Case> {
    let (bed, head) = (wall(&[[-1.0, 0.47], [2.0, 0.47]]), |from: f64| wall(&[[0.57, from], [0.57, 2.0]]));
    let tee: fn(Vector) -> usize = |[x, y, _]| if y < 0.47 { 0 } else { 1 + usize::from(x > 0.57) };
    let slanted = [[-2.0, -2.0], [5.0, -2.0], [-2.0, 5.0]].map(|[x, z]| [x, 0.21 + 0.3 * x + 0.2 * z, z]);
    vec![
        ("slanted", vec![vec![slanted]], 1.13f64.sqrt(), |[x, y, z]| {
            usize::from(y > 0.21 + 0.3 * x + 0.2 * z)
        }),
        ("through nodes", vec![wall(&[[0.5, 0.0], [0.5, 1.0]])], 1.0, |[x, ..]| usize::from(x > 0.5)),
        ("T", vec![bed.clone(), head(0.47)], 1.53, tee),
        ("T that falls short", vec![bed.clone(), head(0.5)], 1.53, tee),
        ("T that overshoots", vec![head(0.44), bed.clone()], 1.53, tee),
        (
            "T in one crack",
            vec![[wall(&[[-1.0, 0.47], [0.57, 0.47], [2.0, 0.47]]), head(0.47)].concat()],
            1.53,
            tee,
        ),
        (
            "T on faces",
            vec![wall(&[[0.0, 0.4], [1.0, 0.4]]), wall(&[[0.5, 0.4], [0.5, 1.0]])],
            1.6,
            |[x, y, _]| {
                if y < 0.4 { 0 } else { 1 + usize::from(x > 0.5) }
            },
        ),
        ("X", vec![bed.clone(), head(-1.0)], 2.0, |[x, y, _]| {
            usize::from(y > 0.47) + 2 * usize::from(x > 0.57)
        }),
        (
            "X near the boundary",
            vec![wall(&[[0.0, 0.47], [1.0, 0.47]]), wall(&[[0.9, -1.0], [0.9, 2.0]])],
            2.0,
            |[x, y, _]| usize::from(y > 0.47) + 2 * usize::from(x > 0.9),
        ),
        ("short of the boundary", vec![wall(&[[0.04, 0.47], [0.97, 0.47]])], 1.0, |it| {
            usize::from(it[1] > 0.47)
        }),
        (
            "end to end",
            vec![wall(&[[0.0, 0.47], [0.5, 0.47]]), wall(&[[1.0, 0.47], [0.5, 0.47]])],
            1.0,
            |it| usize::from(it[1] > 0.47),
        ),
        ("L", vec![wall(&[[0.0, 0.33], [0.56, 0.33], [0.56, 1.0]])], 1.23, |[x, y, _]| {
            usize::from(x < 0.56 && y > 0.33)
        }),
        (
            "L on faces",
            vec![wall(&[[0.0, 0.4], [0.5, 0.4]]), wall(&[[0.5, 1.0], [0.5, 0.4]])],
            1.1,
            |[x, y, _]| usize::from(x < 0.5 && y > 0.4),
        ),
        ("doubled", vec![bed.clone(), wall(&[[1.5, 0.47], [0.3, 0.47]])], 1.0, |it| {
            usize::from(it[1] > 0.47)
        }),
    ]
}

#[test]
fn an_even_stress_gives_each_point_its_traction_and_rigid_parts_are_free_of_strain() {
    let mut failures = Vec::new();
    for (name, surfaces, area, part) in cases() {
        for (shapes, distortion) in SHAPES.into_iter().flat_map(|shapes| [(shapes, 0.0), (shapes, 1.0)]) {
            let specimen = Specimen::new(cube(shapes, distortion), &surfaces);
            let errors = [specimen.area() / area - 1.0, specimen.patch_error(), specimen.strain_left(part)];
            // In warped cells the level set is not flat, and neither is it where a node is drawn onto the crack.
            let allowed = if distortion == 0.0 { [1e-7, 2e-7, 1e-13] } else { [4e-4, 2.5e-2, 5e-9] };
            if !(0..3).all(|k| errors[k].abs() < allowed[k]) {
                failures.push(format!("{name}, {shapes:?}, {distortion}: {errors:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

/// Its radius is only 4.4 cells. The chords lose area, and the worst point's traction is far off.
#[test]
fn a_closed_cylinder_has_its_area_and_lets_its_core_turn() {
    let ring = Vec::from_iter(
        (0..=60)
            .map(|k| (f64::from(k) * std::f64::consts::TAU / 60.0).sin_cos())
            .map(|(sin, cos)| [0.5 + 0.37 * cos, 0.5 + 0.37 * sin]),
    );
    for shapes in SHAPES {
        let specimen =
            Specimen::new(Mesh::block([12, 12, 2], |row| shapes[row % 2], |place| place), &[wall(&ring)]);
        let errors = [
            specimen.area() / (std::f64::consts::TAU * 0.37) - 1.0,
            specimen.patch_error(),
            specimen.strain_left(|[x, y, _]| usize::from((x - 0.5).hypot(y - 0.5) > 0.37)),
        ];
        assert!((0..3).all(|k| errors[k].abs() < [0.013, 0.18, 1e-13][k]), "{shapes:?}: {errors:?}");
    }
}

/// Half of the last row of facets belongs to the points on the front.
#[test]
fn a_front_is_held_shut() {
    for shapes in SHAPES {
        let specimen = Specimen::new(cube(shapes, 0.0), &[wall(&[[0.0, 0.4], [0.5, 0.4]])]);
        assert_near(specimen.area(), 0.5 - 0.5 / 6.0, 1e-6);
        assert!(
            specimen.cracks.points.iter().all(|point| point.place[0] < 0.34)
                && specimen.patch_error() < 1e-13
        );
    }
}
