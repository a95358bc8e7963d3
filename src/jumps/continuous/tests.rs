//! What must hold exactly on any mesh: the patch test, and rigid movement of the parts at no energy.

use super::*;
use crate::crack::{CrackSpec, Cracking, Route};
use crate::element::{Elasticity, Plane};
use crate::kernels::{Bulk, Device};
use crate::law::CohesiveLaw;
use crate::law::tests::{CONCRETE, assert_near, largest_gap, peak};
use crate::mesh::geometry::{add, cross, distance, dot, encloses, in_plane, in_space, scale, sub, unit};
use crate::mesh::{Mesh, Point, Topology};
use proptest::prelude::*;
use std::sync::Arc;

const THICKNESS: f64 = 0.1;
const BETA: f64 = 1.3;

/// The unit square in 12 by 9 cells. With `distortion` 1 no two inner sides are parallel, and many are curved.
fn square(distortion: f64) -> Mesh {
    let wave = |[x, y]: Point, size: f64| {
        let inside = distortion * size * (40.0 * x * (1.0 - x) * y * (1.0 - y)).min(1.0);
        [x + inside * (91.0 * y + 37.0 * x).sin(), y + inside * (53.0 * x - 71.0 * y).cos()]
    };
    let mut mesh = Mesh::grid(12, 9, |place| wave(place, 0.02));
    for node in Vec::from_iter(mesh.cells.iter().flat_map(|cell| [cell[5], cell[6]])) {
        mesh.nodes[node as usize] = in_space(wave(mesh.point(node), 0.002));
    }
    mesh
}

struct Specimen {
    bulk: Arc<Bulk>,
    cracks: CrackMesh,
    /// For each point, the jump for a unit of each mode, and the place a little way into its own branch.
    frames: Vec<([Point; 2], Point)>,
}

impl Specimen {
    fn new(mesh: Mesh, paths: &[Vec<Point>]) -> Self {
        let (topology, cell_materials) = (Topology::new(&mesh), vec![0; mesh.cells.len()]);
        let materials = vec![Elasticity::new(30e9, 0.2, Plane::Strain)];
        let bulk = Arc::new(Bulk { mesh: Arc::new(mesh), materials, cell_materials, thickness: THICKNESS });
        let spec = |path: &Vec<Point>| CrackSpec {
            seepage: None,
            name: String::new(),
            route: Route::Path(path.clone()),
            law: None,
        };
        let medium = Medium {
            bulk: bulk.clone(),
            topology: &topology,
            laws: vec![Some(CohesiveLaw { shear_weight: BETA, ..CohesiveLaw::plain(CONCRETE) })],
            specs: &Vec::from_iter(paths.iter().map(spec)),
            cracking: Cracking::default(),
            held: Vec::new(),
            extent: 1.0,
            is_extruded: false,
        };
        let network = Network::new(&medium);
        let cracks = super::mesh(&medium, &network, &*Device::Cpu.bulk(bulk.clone()).unwrap()).unwrap();
        let mut frames = Vec::new();
        for chain in chains(&medium, &network).0 {
            let middle = chain.facets.len() / 2;
            let inside = chain.place_on(middle, 0.5 * (chain.stations[middle] + chain.stations[middle + 1]));
            let beside = add(inside, scale(unit(chain.facets[middle].area), 0.02));
            frames.extend(chain.points.iter().flatten().map(|point| (point.directions, beside)));
        }
        Self { bulk, cracks, frames }
    }

    fn area(&self) -> f64 {
        self.cracks.coupling.points.iter().map(|point| point.area).sum()
    }

    /// The largest error of any point's traction under a uniform stress, as a share of that stress.
    fn patch_error(&self) -> f64 {
        let (mesh, strain) = (&self.bulk.mesh, [-1e-4, -2e-4, 1.5e-4]);
        let [xx, yy, xy] = self.bulk.materials[0].stress(strain);
        let traction = |normal: Point| [dot([xx, xy], normal), dot([xy, yy], normal)];
        let field = Vec::from_iter(
            mesh.nodes.iter().map(|&[x, y, _]| [strain[0] * x + strain[2] * y, strain[1] * y, 0.0]),
        );
        let on_edge = |edge, part: &[Point]| {
            let uniform = |_, outward| in_space(traction(scale(in_plane(outward), THICKNESS)));
            crate::analysis::faces::Span::whole(edge).integrate(mesh, (Some(part), None), uniform)
        };
        let mut forces = self.cracks.forces_at_mouths(on_edge);
        crate::law::modes::add_scaled(
            &mut forces,
            1.0,
            &self.cracks.coupling.work(|place| field[self.cracks.coupling.nodes[place] as usize]),
        );
        let expected = Vec::from_iter(
            self.frames.iter().flat_map(|(ways, _)| ways.map(|way| dot(way, traction(ways[0])))),
        );
        largest_gap(&self.cracks.coupling.over_areas(forces), &expected) / peak(&[xx, yy, xy])
    }

    /// Moves the part within `polygon` rigidly. Gives the energy, as a share of that with the cracks shut; and the
    /// largest error in the displacements of the cells' parts, as a share of the movement.
    fn move_rigidly(&self, polygon: &[Point]) -> [f64; 2] {
        let (mesh, rigid) = (&self.bulk.mesh, |[x, y]: Point| [2e-4 - 1e-3 * y, 1e-3 * x - 1e-4]);
        let inside = |place: Point| f64::from(encloses(polygon, place));
        let mut openings = Vec::new();
        for (point, &([normal, along], beside)) in self.cracks.points.iter().zip(&self.frames) {
            let branch_normal = unit(sub(beside, self.nearest_on_crack(beside)));
            let jump = scale(
                rigid(in_plane(point.place)),
                inside(beside) - inside(sub(beside, scale(branch_normal, 0.04))),
            );
            openings.extend([dot(jump, normal), dot(jump, along) * BETA * BETA]);
        }
        let field = Vec::from_iter(mesh.points().map(|place| in_space(scale(rigid(place), inside(place)))));
        let energy = |openings: &[f64]| {
            let in_cell = |(cell, strain): (u32, _)| self.bulk.element(cell).stress(&field, strain).energy;
            self.cracks.strains(openings).iter().map(in_cell).sum::<f64>()
                + self.cracks.hidden_energy(openings)
        };
        let shards = self.cracks.shards(mesh, &|node| field[node as usize], &openings);
        let error = |&[place, moved]: &[Point; 2]| {
            distance(moved, rigid(place)).min(distance(moved, [0.0; 2])) / 1e-3
        };
        let shown = shards.iter().flat_map(|shard| &shard.corners).map(error).fold(0.0, f64::max);
        for own in shards.chunk_by(|a, b| a.cell == b.cell) {
            let areas = own.iter().map(|it| {
                0.5 * cross(sub(it.corners[1][0], it.corners[0][0]), sub(it.corners[2][0], it.corners[0][0]))
            });
            assert_near(areas.sum(), mesh.cell_area(own[0].cell), 0.03);
        }
        [energy(&openings) / energy(&vec![0.0; openings.len()]), shown]
    }

    fn nearest_on_crack(&self, place: Point) -> Point {
        use crate::mesh::geometry::{lerp, projection};
        let feet = self.cracks.cracks.iter().flat_map(|crack| &crack.chords).map(|it| {
            lerp(it.ends[0], it.ends[1], projection(place, it.ends[0], it.ends[1]).clamp(0.0, 1.0))
        });
        feet.min_by(|a, b| distance(*a, place).total_cmp(&distance(*b, place))).unwrap()
    }
}

fn arc() -> Vec<Point> {
    (0..=40).map(|k| f64::from(k) / 40.0).map(|x| [x, 0.31 + 0.3 * (3.0 * x).sin()]).collect()
}

/// Each layout with its true length, as far as it can open.
fn layouts() -> Vec<(Vec<Vec<Point>>, f64)> {
    let (across, root_2) = (vec![[0.0, 0.43], [1.0, 0.43]], 2f64.sqrt());
    vec![
        (vec![vec![[0.0, 0.2], [1.0, 0.95]]], 1.25),
        (vec![vec![[0.5, 0.0], [0.5, 1.0]]], 1.0),
        (vec![vec![[0.0, 0.0], [1.0, 1.0]]], root_2),
        (vec![vec![[0.0, 0.3], [0.52, 0.3], [0.52, 1.0]]], 1.22),
        (vec![across.clone(), vec![[0.61, 0.43], [0.61, 1.0]]], 1.57),
        (vec![across.clone(), vec![[0.5, -1.0], [0.5, 2.0]]], 2.0),
        (vec![across, vec![[1.0, 0.43], [0.4, 0.43]]], 1.0),
        (vec![vec![[0.5, 0.0], [0.5, 0.4]], vec![[0.5, 1.0], [0.5, 0.42]]], 1.0),
        (
            vec![vec![[0.5, 0.0], [0.5, 0.5]], vec![[0.0, 1.0], [0.5, 0.5]], vec![[0.5, 0.5], [1.0, 1.0]]],
            0.5 + root_2,
        ),
        (vec![vec![[0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7], [0.3, 0.3]]], 1.6),
    ]
}

#[test]
fn cracks_have_their_true_area_however_they_meet() {
    for distortion in [0.0, 1.0] {
        for (paths, length) in layouts() {
            let error = Specimen::new(square(distortion), &paths).area() / (THICKNESS * length) - 1.0;
            assert!(error.abs() < 1e-3, "{error} for {paths:?}");
        }
    }
}

#[test]
fn a_uniform_stress_gives_every_point_its_exact_traction() {
    let inner = vec![vec![[0.21, 0.3], [0.77, 0.62]], vec![[0.0, 0.8], [0.4, 0.83]]];
    for paths in layouts().into_iter().map(|(paths, _)| paths).chain([vec![arc()], inner]) {
        for distortion in [0.0, 1.0] {
            let error = Specimen::new(square(distortion), &paths).patch_error();
            assert!(error < 1e-11, "{error} for {paths:?}");
        }
    }
}

#[test]
fn a_part_that_moves_rigidly_stores_no_energy_and_is_shown_where_it_is() {
    let over = |mut line: Vec<Point>| {
        let (first, last) = (line[0], line[line.len() - 1]);
        line.extend([[2.0, last[1]], [2.0, 2.0], [-1.0, 2.0], [-1.0, first[1]]]);
        line
    };
    let (slant, across) = (vec![[0.0, 0.21], [1.0, 0.83]], vec![[0.0, 0.43], [1.0, 0.43]]);
    let corner = vec![[0.61, 0.43], [2.0, 0.43], [2.0, 2.0], [0.61, 2.0]];
    let cases = [
        (vec![slant.clone()], over(slant)),
        (vec![arc()], over(arc())),
        (vec![vec![[1.0, 0.43], [0.61, 0.43], [0.61, 1.0]]], corner.clone()),
        (vec![across.clone(), vec![[0.61, 0.43], [0.61, 1.0]]], corner.clone()),
        (vec![across.clone(), vec![[0.61, 0.0], [0.61, 1.0]]], corner),
        (vec![across.clone(), vec![[0.61, 0.0], [0.61, 1.0]]], over(across)),
    ];
    for (paths, polygon) in cases {
        let [energy, shown] = Specimen::new(square(1.0), &paths).move_rigidly(&polygon);
        assert!(energy < 1e-20 && shown < 1e-10, "{energy} and {shown} for {paths:?}");
    }
}

/// A branch of one cell's length, between two kinks at nodes, must not open at one end alone for free.
#[test]
fn no_movement_of_the_points_alone_is_free_of_energy() {
    let zigzag = vec![[0.0, 4.0], [4.0, 4.0], [5.0, 5.0], [6.0, 5.0], [6.0, 4.0], [7.0, 4.0], [12.0, 4.0]];
    let path = zigzag.into_iter().map(|[x, y]| [x / 12.0, y / 9.0]).collect();
    for paths in layouts().into_iter().map(|(paths, _)| paths).chain([vec![path]]) {
        let coupling = Specimen::new(square(0.0), &paths).cracks.coupling;
        let count = coupling.unknowns();
        let stiffness = nalgebra::DMatrix::from_iterator(
            count,
            count,
            (0..count).flat_map(|unknown| {
                let unit = Vec::from_iter((0..count).map(|row| f64::from(row == unknown)));
                let mut column = coupling.times_areas(&coupling.tractions(&vec![0.0; count], &unit));
                coupling.add_local_part(&unit, &mut column);
                column.into_iter().map(|entry| -entry / (30e9 * THICKNESS))
            }),
        );
        let least = stiffness.symmetric_eigenvalues().min();
        assert!(least > 1e-3, "{least} for {paths:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// On a grid of 24ths, so that lines often run along edges, through nodes and through one another's ends.
    #[test]
    fn any_lines_pass_the_patch_test(lines in prop::collection::vec([[-2..27, -2..27], [-2..27, -2..27]], 1..5), distorted: bool) {
        let lines = lines.into_iter().filter(|[a, b]| a != b);
        let paths = Vec::from_iter(lines.map(|ends| ends.map(|end| end.map(|at| f64::from(at) / 24.0)).into()));
        let error = Specimen::new(square(f64::from(distorted)), &paths).patch_error();
        prop_assert!(error < 1e-9, "{error}");
    }
}
