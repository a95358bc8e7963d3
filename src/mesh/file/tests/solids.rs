//! Solids are read, and split, with their geometry and their groups.

use super::lattice::{BRICK, Lattice, TETRAHEDRA, WEDGES};
use super::*;
use crate::mesh::geometry::{add, distance, scale};
use crate::mesh::{Shape, Topology, Vector};
use proptest::prelude::*;

/// The area of a group's faces, and the integral of their outward normal.
fn surface(mesh: &Mesh, name: &str) -> (f64, Vector) {
    let points = mesh.groups[name].faces.iter().flat_map(|&face| {
        let rule = mesh.face_shape(face).rule().iter();
        rule.map(move |(functions, weight)| (functions.mapping(&mesh.face_places(face)), weight))
    });
    points.fold((0.0, [0.0; 3]), |(area, normal), (at, weight)| {
        (area + weight * at.measure(), add(normal, scale(at.normal(), weight)))
    })
}

fn volume(mesh: &Mesh, name: &str) -> f64 {
    mesh.groups[name].cells.iter().map(|&cell| mesh.cell_measure(cell)).sum()
}

fn places(mesh: &Mesh, name: &str) -> Vec<Vector> {
    mesh.groups[name].nodes.iter().map(|&node| mesh.nodes[node as usize]).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

/// The quarter disc of `block.geo` is two triangles. In second order each has a parabola of ⅔ chord × rise on it.
#[test]
fn every_format_and_order_gives_the_same_block_before_and_after_a_split() {
    let (sine, cosine) = (std::f64::consts::PI / 8.0).sin_cos();
    for name in BLOCKS {
        let file = accepted(sample(name));
        let rise = if name.contains("linear") { 0.0 } else { 1.0 - cosine };
        let quarter = 2.0 * sine * (cosine + 4.0 / 3.0 * rise);
        assert_eq!(
            (file.saved_cells, file.parts, file.turned_cells, file.unused_nodes),
            (9, 1, 0, 0),
            "{name}"
        );
        assert_eq!(file.notes, [""; 0], "{name}");
        for (mesh, parts) in [(&file.mesh, 1), (&file.mesh.split(), 2)] {
            assert_near(mesh.measure(), 1.0 + 2.0 * quarter);
            assert_near(volume(mesh, "all"), 1.0 + 2.0 * quarter);
            assert_near(volume(mesh, "cube"), 1.0);
            assert_near(surface(mesh, "base").1[2], -1.0 - quarter);
            assert_near(surface(mesh, "top").1[2], quarter);
            assert_near(surface(mesh, "joint").0, 1.0);
            assert_eq!(Topology::new(mesh).boundary.len(), 20 * parts * parts);
            assert_eq!(places(mesh, "corner"), [[-1.0, 0.0, 0.0]]);
            let arc = &mesh.groups["arc"].edges;
            let is_on_arc = |&node: &u32| {
                (geometry::length(mesh.nodes[node as usize]) - 1.0).abs() < 1.001 - cosine - rise
            };
            assert!(arc.len() == 2 * parts && arc.as_flattened().iter().all(is_on_arc), "{name}");
        }
    }
}

#[test]
fn instances_are_placed_in_space_and_surfaces_are_combined() {
    let file = accepted(sample("solid_assembly.inp"));
    let mesh = &file.mesh;
    assert_eq!((file.saved_cells, file.parts, mesh.cells.shape(1)), (4, 2, Shape::Wedge));
    assert_near(volume(mesh, "B.Body"), 1.5);
    // (2, 0, 1) is lifted by 5, and then turned a quarter about the x axis through (0, 0, 5).
    assert!(distance(places(mesh, "Tip")[0], [2.0, -1.0, 5.0]) < 1e-14);
    assert_near(surface(mesh, "Skin").0, 7.0 + 2f64.sqrt());
    assert_near(surface(mesh, "Top").1[2], 1.5);
    assert_near(surface(mesh, "Rest").0, 5.5 + 2f64.sqrt());
    // It is named from both sides, and kept for the first.
    assert_near(surface(mesh, "Joint").1[0], -1.0);
    assert_warns(&file, "is read as a wedge");
}

/// The corners of the faces S1 to S6, as Abaqus numbers them.
#[test]
fn faces_are_counted_as_in_abaqus_and_stay_with_a_mirrored_cell() {
    let faces: [&[&str]; 3] = [
        &["123", "124", "234", "134"],
        &["123", "456", "1245", "2356", "1346"],
        &["1234", "5678", "1256", "2367", "3478", "1458"],
    ];
    for (filling, faces) in [TETRAHEDRA, WEDGES, BRICK].into_iter().zip(faces) {
        for mirror in [1.0, -1.0] {
            let lattice = Lattice::new(filling, [2, 1, 1]).moved(|[x, y, z]| [mirror * x, y, z]);
            for (corners, side) in faces.iter().zip(1..) {
                let file = accepted(format!("{}*SURFACE, NAME=S\n1, S{side}\n", lattice.text()));
                assert_eq!(file.turned_cells, if mirror < 0.0 { file.saved_cells } else { 0 });
                let [face] = file.mesh.groups["S"].faces[..] else { panic!("S{side}") };
                let mut expected =
                    corners.bytes().map(|digit| lattice.nodes[lattice.cells[0][usize::from(digit - b'1')]]);
                assert!(face.cell == 0 && file.mesh.face_shape(face).corners() == corners.len());
                assert!(expected.all(|corner| file.mesh.face_places(face).contains(&corner)), "S{side}");
            }
        }
    }
}

#[test]
fn node_sets_gain_what_lies_within_them_and_cut_no_corner() {
    let sets: [fn(Vector) -> bool; 7] = [
        |[x, _, _]| x == 0.0,
        |[x, _, _]| x == 1.0,
        |[x, _, _]| x <= 1.0,
        |[x, y, _]| x == 0.0 || y == 3.0,
        |place| place.iter().any(|&it| it == 0.0 || it == 3.0),
        |[x, y, z]| z == 0.0 && (x == 0.0 || x == 3.0 || y == 0.0 || y == 3.0),
        |[x, y, _]| x == 1.0 && y == 2.0,
    ];
    for filling in [BRICK, WEDGES, TETRAHEDRA] {
        let lattice = Lattice::new(filling, [3; 3]);
        for (index, holds) in sets.into_iter().enumerate() {
            let mesh = accepted(lattice.text() + &lattice.node_set("A", holds)).mesh;
            for mesh in [&mesh, &mesh.split()] {
                let expected = Vec::from_iter(mesh.nodes.iter().copied().filter(|&place| holds(place)));
                assert!(places(mesh, "A") == expected, "set {index} on {} cells", mesh.cells.len());
            }
        }
    }
}

/// Abaqus/CAE saves a picked region as its cells and their nodes.
#[test]
fn the_node_set_of_a_thin_region_keeps_all_the_nodes_of_its_cells() {
    let lattice = Lattice::new(TETRAHEDRA, [2, 1, 1]);
    let sets = lattice.node_set("A", |[x, _, _]| x <= 1.0) + "*ELSET, ELSET=A, GENERATE\n1, 6\n";
    assert_eq!(places(&accepted(lattice.text() + &sets).mesh, "A").len(), 27);
}

#[test]
fn lines_may_be_continued_without_a_comma_and_further_nodes_left_out() {
    let whole = accepted(sample("block.inp")).mesh;
    assert_eq!(accepted(sample_text("block.inp").replace(", \n", "\n")).mesh, whole);
    let nodes = (0..20).map(|node| Shape::Brick.natural(node)).zip(1..);
    let nodes = String::from_iter(nodes.map(|([x, y, z], number)| format!("{number}, {x}, {y}, {z}\n")));
    let numbers = String::from_iter((1..=20).map(|number| format!(", {number}")));
    let file =
        accepted(format!("*NODE\n{nodes}21, 0, 0, 0\n*ELEMENT, TYPE=C3D27R\n1{numbers}, 21, 0, , 0\n"));
    assert_eq!((file.mesh.nodes.len(), file.unused_nodes, file.notes.len()), (20, 0, 0));
    assert_near(file.mesh.measure(), 8.0);
}

/// Every shape holds a quadratic map exactly.
#[test]
fn a_split_keeps_curved_cells() {
    let bent = |mut mesh: Mesh| {
        let place = |[x, y, z]: Vector| [x + 0.1 * y * z, y + 0.1 * x * x, z - 0.05 * (x + y) * z];
        mesh.nodes.iter_mut().for_each(|node| *node = place(*node));
        mesh
    };
    for filling in [BRICK, WEDGES, TETRAHEDRA] {
        let straight = accepted(Lattice::new(filling, [1; 3]).text()).mesh;
        let split = bent(straight.clone()).split();
        // Bending may choose another diagonal of a tetrahedron, whose nodes come with the next split.
        let expected = bent(straight.split());
        assert_eq!(split.nodes.len(), expected.nodes.len());
        let finer = bent(straight.split().split());
        assert!(
            split.nodes.iter().all(|&node| finer.nodes.iter().any(|&other| distance(node, other) < 1e-14))
        );
    }
}

#[test]
fn repeated_splits_do_not_flatten_tetrahedra() {
    let longest_edge = |mesh: &Mesh| {
        let edges = mesh
            .cells
            .iter()
            .flat_map(|cell| Shape::Tetrahedron.edges().iter().map(|ends| ends.map(|end| cell[end])));
        edges
            .map(|[from, to]| distance(mesh.nodes[from as usize], mesh.nodes[to as usize]))
            .fold(0.0, f64::max)
    };
    let mesh = accepted(Lattice::new(TETRAHEDRA, [1; 3]).text()).mesh.split().split().split();
    assert_near(longest_edge(&mesh), 3f64.sqrt() / 8.0);
    (0..mesh.cells.len() as u32).for_each(|cell| assert_near(mesh.cell_measure(cell), 1.0 / 6.0 / 512.0));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    /// The inner node is moved, and each cell is mirrored or not, and saved once or twice.
    #[test]
    fn distorted_cells_in_any_order_fill_their_box(
        filling in prop::sample::select(vec![BRICK, WEDGES, TETRAHEDRA]),
        shift in prop::array::uniform3(-0.2..0.2),
        origin in prop::array::uniform3(-1e4..1e4),
        order in Just(Vec::from_iter(0..96usize)).prop_shuffle(),
        mirrored in any::<u64>(),
    ) {
        let mut lattice = Lattice::new(filling, [2; 3]);
        let count = lattice.cells.len();
        for (_, cell) in lattice.cells.iter_mut().enumerate().filter(|(index, _)| mirrored >> index & 1 == 1) {
            let half = cell.len() / 2;
            if half == 2 { cell.swap(0, 1) } else { cell.rotate_left(half) }
        }
        let saved = order.into_iter().filter(|&index| index < count + 3);
        lattice.cells = saved.map(|index| lattice.cells[index % count].clone()).collect();
        let lattice = lattice.moved(|place| add(origin, if place == [1.0; 3] { add(place, shift) } else { place }));
        let file = accepted(lattice.text() + "*SURFACE, NAME=Skin\nAll\n");
        prop_assert_eq!((file.saved_cells, file.parts, file.notes.len()), (count, 1, 0));
        prop_assert_eq!(file.turned_cells, (mirrored % (1 << count)).count_ones() as usize);
        for mesh in [&file.mesh, &file.mesh.split()] {
            assert_near(volume(mesh, "All"), 8.0);
            assert_near(surface(mesh, "Skin").0, 24.0);
            prop_assert_eq!(&mesh.groups["Skin"].faces, &Topology::new(mesh).boundary);
        }
    }
}
