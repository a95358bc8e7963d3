//! Expected values come from the outlines' own geometry.

mod random;

use super::segment::{Lines, Segment, ring, signed_area};
use super::{Outline, OutlineError, Refinement};
use crate::mesh::geometry::{add, cross, distance, dot, encloses, lerp, scale, sub};
use crate::mesh::{Mesh, Point, Topology};

fn rectangle([x0, y0]: Point, [x1, y1]: Point) -> Vec<Point> {
    vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
}

fn plate(size: f64) -> Outline {
    Outline { boundary: rectangle([0.0, 0.0], [200.0, 100.0]), size, ..Outline::default() }
}

fn beam() -> Outline {
    let corners = [[-420, 0], [-2, 0], [-2, 10], [2, 10], [2, 0], [420, 0], [420, 100], [-420, 100]];
    Outline {
        boundary: corners.map(|corner| corner.map(f64::from)).to_vec(),
        size: 25.0,
        refinements: vec![Refinement { along: vec![[0.0, 10.0], [0.0, 100.0]], within: 20.0, size: 2.5 }],
        points: vec![[-400.0, 0.0], [400.0, 0.0], [-5.0, 100.0], [5.0, 100.0]],
        ..Outline::default()
    }
}

fn dam(size: f64) -> Outline {
    let mut boundary = vec![[0.0, 0.0], [2000.0, 0.0], [320.0, 2400.0], [72.0, 2400.0]];
    boundary.extend([[18.15, 605.0], [168.0, 605.0], [168.0, 595.0], [17.85, 595.0]]);
    let points = vec![[168.0, 600.0], [58.8, 1960.0], [61.2, 2040.0], [42.81, 1427.0], [45.21, 1507.0]];
    Outline { boundary, size, points, ..Outline::default() }
}

fn cells(mesh: &Mesh) -> impl Iterator<Item = u32> + use<> {
    0..mesh.cells.len() as u32
}

/// In degrees.
fn angles(mesh: &Mesh, cell: u32) -> [f64; 4] {
    let corners = mesh.corners(cell);
    std::array::from_fn(|at| {
        let [a, b] = [1, 3].map(|step| sub(corners[(at + step) % 4], corners[at]));
        cross(a, b).atan2(dot(a, b)).to_degrees()
    })
}

fn skew(mesh: &Mesh, cell: u32) -> f64 {
    angles(mesh, cell).iter().map(|angle| (angle - 90.0).abs()).fold(0.0, f64::max)
}

fn aspect(mesh: &Mesh, cell: u32) -> f64 {
    let sides: Vec<f64> = ring(&mesh.corners(cell)).map(|[a, b]| distance(a, b)).collect();
    sides.iter().copied().fold(0.0, f64::max) / sides.iter().copied().fold(f64::INFINITY, f64::min)
}

fn distance_to_corners(mesh: &Mesh, point: Point) -> f64 {
    cells(mesh)
        .flat_map(|cell| mesh.corners(cell))
        .map(|corner| distance(corner, point))
        .fold(f64::INFINITY, f64::min)
}

/// Meshes, and checks that convex cells fill the body and that only its boundary has free edges.
fn sound_mesh(outline: &Outline) -> Mesh {
    let mesh = outline.mesh().unwrap_or_else(|error| panic!("{error}: {outline:?}"));
    let holes: f64 = outline.holes.iter().map(|hole| signed_area(hole).abs()).sum();
    let area = signed_area(&outline.boundary).abs() - holes;
    assert!((mesh.measure() / area - 1.0).abs() < 1e-7, "area {} of {area}: {outline:?}", mesh.measure());
    assert!(cells(&mesh).flat_map(|cell| angles(&mesh, cell)).all(|angle| angle > 0.0), "{outline:?}");

    let sides = std::iter::once(&outline.boundary).chain(&outline.holes).flat_map(|polygon| ring(polygon));
    let perimeter: f64 = sides.map(|[a, b]| distance(a, b)).sum();
    let free = Topology::new(&mesh).boundary.into_iter().map(|edge| mesh.edge_points(edge));
    let free: f64 = free.map(|[a, _, b]| distance(a, b)).sum();
    assert!((free / perimeter - 1.0).abs() < 1e-7, "free edges {free} of {perimeter}: {outline:?}");

    let mut used = vec![false; mesh.nodes.len()];
    mesh.cells.iter().flatten().for_each(|&node| used[node as usize] = true);
    assert!(used.iter().all(|&used| used));
    mesh
}

/// The cells that a path cuts, each with the sides that it crosses and how far along them.
fn cuts(mesh: &Mesh, path: &Vec<Point>) -> Vec<(u32, Vec<(usize, f64)>)> {
    let pieces = Lines::along([path]);
    let crossing =
        |(side, ends)| Some((side, pieces.around(ends, 0.0).find_map(|piece| piece.crossing(ends))?));
    let crossings =
        |cell| (cell, ring(&mesh.corners(cell)).enumerate().filter_map(crossing).collect::<Vec<_>>());
    cells(mesh).map(crossings).filter(|(_, sides)| !sides.is_empty()).collect()
}

#[test]
fn a_body_with_square_corners_becomes_a_grid() {
    let corners = [[0, 0], [250, 0], [250, 250], [500, 250], [500, 500], [0, 500]];
    let panel =
        Outline { boundary: corners.map(|corner| corner.map(f64::from)).to_vec(), size: 12.5, ..plate(1.0) };
    assert_eq!(sound_mesh(&panel).cells.len(), 3 * 20 * 20);
    for outline in [Outline { size: 7.0, ..panel }, plate(3.3), plate(11.0)] {
        let mesh = sound_mesh(&outline);
        assert!(cells(&mesh).all(|cell| skew(&mesh, cell) < 1e-3 && aspect(&mesh, cell) < 1.2));
    }
}

#[test]
fn a_refinement_has_squares_of_its_size() {
    let mesh = sound_mesh(&beam());
    let in_zone =
        |&cell: &u32| mesh.centre(cell)[0].abs() < 18.0 && (15.0..85.0).contains(&mesh.centre(cell)[1]);
    for cell in cells(&mesh).filter(in_zone) {
        assert!((mesh.cell_size(cell) / 2.5 - 1.0).abs() < 0.15 && skew(&mesh, cell) < 1.0);
    }
    let topology = Topology::new(&mesh);
    for cell in cells(&mesh) {
        assert!(topology.neighbours(cell).all(|other| mesh.cell_size(other) < 2.0 * mesh.cell_size(cell)));
    }
}

#[test]
fn small_features_make_no_slivers() {
    let close = vec![[100.0, 50.0], [100.5, 50.2], [30.0, 0.0], [30.7, 0.0]];
    let ligament = vec![rectangle([50.0, 0.5], [150.0, 50.0])];
    let unrefined = Outline { refinements: Vec::new(), ..beam() };
    for outline in [
        unrefined,
        dam(12.65),
        Outline { points: close, ..plate(10.0) },
        Outline { holes: ligament, ..plate(10.0) },
    ] {
        let mesh = sound_mesh(&outline);
        assert!(
            cells(&mesh).all(|cell| skew(&mesh, cell) < 55.0 && aspect(&mesh, cell) < 4.0),
            "{outline:?}"
        );
        assert!(outline.points.iter().all(|&point| distance_to_corners(&mesh, point) < 1e-3));
    }
}

#[test]
fn the_estimate_is_near_the_count() {
    for (outline, tolerance) in [(dam(12.65), 0.05), (beam(), 0.4)] {
        let count = sound_mesh(&outline).cells.len() as f64;
        assert!(
            (outline.estimated_cells() / count - 1.0).abs() < tolerance,
            "{} for {count}",
            outline.estimated_cells()
        );
    }
}

#[test]
fn a_rounded_point_moves_to_the_boundary_and_one_outside_is_ignored() {
    let mesh =
        sound_mesh(&Outline { points: vec![[33.0, 0.02], [77.0, 100.1], [300.0, 50.0]], ..plate(10.0) });
    assert!(
        distance_to_corners(&mesh, [33.0, 0.0]) < 1e-9 && distance_to_corners(&mesh, [77.0, 100.0]) < 1e-9
    );
    assert!(cells(&mesh).all(|cell| mesh.cell_size(cell) > 5.0));
}

#[test]
fn cells_follow_borders_that_overlap_and_leave_the_body() {
    let (wedge, layer) =
        (vec![[0.0, 0.0], [200.0, 0.0], [0.0, 70.0]], rectangle([-50.0, 43.0], [300.0, 200.0]));
    let mesh = sound_mesh(&Outline { borders: vec![wedge.clone(), layer.clone()], ..plate(6.0) });
    for (border, area) in [(wedge, 7000.0), (layer, 200.0 * 57.0)] {
        let inside = cells(&mesh).filter(|&cell| encloses(&border, mesh.centre(cell)));
        assert!((inside.map(|cell| mesh.cell_area(cell)).sum::<f64>() / area - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_path_runs_through_the_middle_of_a_row() {
    let curved =
        (0..=30).map(|step| 10.0 + 3.0 * f64::from(step)).map(|y| [2.0 * (y.sqrt() - 10_f64.sqrt()), y]);
    for path in [vec![[0.0, 10.0], [0.0, 100.0]], vec![[0.0, 10.0], [15.0, 100.0]], curved.collect()] {
        let mesh = sound_mesh(&Outline { paths: vec![path.clone()], ..beam() });
        let cuts = cuts(&mesh, &path);
        assert!(cuts.len() > 30);
        for (cell, sides) in cuts {
            assert!(skew(&mesh, cell) < 30.0 && aspect(&mesh, cell) < 2.0, "{:?}", mesh.corners(cell));
            assert!(
                sides.iter().all(|&(side, share)| side % 2 == sides[0].0 % 2 && (share - 0.5).abs() < 0.27)
            );
        }
    }
}

#[test]
fn a_path_along_a_border_adds_nothing_to_the_squares_beside_it() {
    let layered = Outline { borders: vec![rectangle([0.0, 0.0], [200.0, 40.0])], ..plate(5.0) };
    let jointed =
        Outline { paths: vec![vec![[0.0, 40.0], [200.0, 40.0]], vec![[0.0, 0.0], [200.0, 0.0]]], ..layered };
    let mesh = sound_mesh(&jointed);
    assert_eq!(mesh.cells.len(), 40 * 20);
    assert!(cells(&mesh).all(|cell| skew(&mesh, cell) < 1e-6));
}

#[test]
fn the_unit_the_origin_and_the_winding_change_nothing() {
    let outline = Outline { paths: vec![vec![[168.0, 600.0], [900.0, 200.0]]], ..dam(50.0) };
    let mesh = sound_mesh(&outline);
    let place = |point: Point| add(scale(point, 1e-3), [2_683_000.0, 1_247_000.0]);
    let moved = |points: &Vec<Point>| points.iter().copied().map(place).collect::<Vec<_>>();
    let mut boundary = moved(&outline.boundary);
    boundary.push(boundary[0]);
    boundary.reverse();
    let paths = outline.paths.iter().map(moved).collect();
    let surveyed =
        Outline { boundary, size: 0.05, points: moved(&outline.points), paths, ..outline }.mesh().unwrap();
    assert_eq!(mesh.cells, surveyed.cells);
    assert!(mesh.points().zip(surveyed.points()).all(|(a, b)| distance(place(a), b) < 1e-7));
}

#[test]
fn each_mistake_names_its_key_and_place() {
    let holed = |holes: &[[Point; 2]]| Outline {
        holes: holes.iter().map(|&[low, high]| rectangle(low, high)).collect(),
        ..plate(10.0)
    };
    let drawn = |boundary: &[Point]| Outline { boundary: boundary.to_vec(), ..plate(10.0) };
    let slit = [[0.0, 0.0], [50.0, 0.0], [50.0, 20.0], [50.0, 0.0], [100.0, 0.0], [0.0, 100.0]];
    let cases = [
        (drawn(&[[0.0, 0.0], [80.0, 80.0], [80.0, 0.0], [0.0, 80.0]]), "outline", "itself at [40, 40]"),
        (drawn(&slit), "outline", "itself at [50, 0]"),
        (drawn(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]), "outline", "no area"),
        (drawn(&[]), "outline", "no area"),
        (drawn(&[[0.0, 0.0], [1.0, f64::NAN], [2.0, 0.0]]), "outline", "NaN"),
        (holed(&[[[300.0, 0.0], [310.0, 10.0]]]), "holes", "hole 1 is not wholly inside"),
        (holed(&[[[190.0, 10.0], [210.0, 20.0]]]), "holes", "at [200, "),
        (
            holed(&[[[10.0, 10.0], [50.0, 50.0]], [[40.0, 40.0], [60.0, 60.0]]]),
            "holes",
            "holes 1 and 2 overlap",
        ),
        (
            holed(&[[[20.0, 20.0], [30.0, 30.0]], [[10.0, 10.0], [50.0, 50.0]]]),
            "holes",
            "holes 1 and 2 overlap",
        ),
        (plate(0.0), "size", "above zero"),
        (plate(0.001), "size", "2.0e10 cells"),
    ];
    for (outline, key, words) in cases {
        let error = outline.mesh().unwrap_err();
        assert!(error.key() == key && error.to_string().contains(words), "{error}");
    }
    let mut too_fine = beam();
    too_fine.refinements[0].size = 0.001;
    assert!(matches!(too_fine.mesh(), Err(OutlineError::TooManyCells { refinement: Some(0), .. })));
}

#[test]
fn random_outlines_give_sound_meshes() {
    for seed in 0..150 {
        let outline = random::outline(seed);
        let mesh = sound_mesh(&outline);
        let in_hole = |point| outline.holes.iter().any(|hole| encloses(hole, point));
        let sides = Lines::new(ring(&outline.boundary).map(|ends| Segment { ends, data: () }));
        for &point in &outline.points {
            if sides.distance(point) < 1e-9 || (encloses(&outline.boundary, point) && !in_hole(point)) {
                assert!(distance_to_corners(&mesh, point) < 0.05 * outline.size, "seed {seed}: {point:?}");
            }
        }
        for (border, cell) in
            outline.borders.iter().flat_map(|border| cells(&mesh).map(move |cell| (border, cell)))
        {
            let sides = Lines::new(ring(border).map(|ends| Segment { ends, data: () }));
            let probes = mesh.corners(cell).map(|corner| lerp(corner, mesh.centre(cell), 0.1));
            let clear = probes.into_iter().filter(|&probe| sides.distance(probe) > 0.05 * outline.size);
            let inside: Vec<bool> = clear.map(|probe| encloses(border, probe)).collect();
            assert!(
                inside.windows(2).all(|pair| pair[0] == pair[1]),
                "seed {seed}: a border cuts cell {cell}"
            );
        }
    }
}
