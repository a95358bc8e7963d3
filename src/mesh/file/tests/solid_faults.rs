//! Each fault of a solid has its own message.

use super::lattice::{BRICK, Lattice, TETRAHEDRA, WEDGES, node};
use super::*;
use crate::mesh::geometry::add;
use crate::mesh::{Shape, Vector};

fn cube() -> Lattice {
    Lattice::new(BRICK, [1; 3])
}

fn with_node_moved(lattice: Lattice, from: Vector, to: Vector) -> String {
    lattice.moved(|place| if place == from { to } else { place }).closed()
}

#[test]
fn pyramids_and_higher_orders() {
    let gmsh = sample_text("block_22.msh");
    assert_refused(gmsh.replace(" 17 2 ", " 19 2 "), "pyramids");
    assert_refused(gmsh.replace(" 17 2 ", " 92 2 "), "ElementOrder");
    assert_refused(cube().with(&[&[0, 1, 2, 3, 4]], [0, 0, 1]).closed(), "pyramids");
    assert_refused(cube().closed().replace("C3D8", "C3D20"), "element 1 has 8 nodes, but its type has 20");
}

#[test]
fn shells_and_bars_beside_solids() {
    let beside =
        |more: &str| accepted(format!("{}*NODE\n90, 2, 0, 0\n91, 2, 1, 0\n{more}*END\n", cube().text()));
    let wing = beside("*ELEMENT, TYPE=S4R\n7, 2, 90, 91, 6\n");
    assert_warns(&wing, "element 7, near [1.5, 0.5, 0], is a surface element but no face");
    assert_eq!((wing.saved_cells, wing.unused_nodes, wing.mesh.nodes.len()), (1, 2, 20));
    let lining = beside("*ELEMENT, TYPE=S4R, ELSET=Lining\n7, 1, 2, 6, 5\n");
    assert_warns(&lining, "`S4R` only mark faces");
    assert_eq!(lining.mesh.groups["Lining"].faces.len(), 1);
    assert_warns(&beside("*ELEMENT, TYPE=T3D2, ELSET=Bar\n7, 1, 6\n"), "left out: `Bar`");
    assert_warns(&beside("*ELEMENT, TYPE=T3D2\n7, 1, 2\n*MATERIAL\n"), "carry no load");
    assert_warns(
        &accepted(Lattice::new(WEDGES, [1; 3]).text() + "*SURFACE, NAME=S\n1, S6\n"),
        "no face `S6`",
    );
}

#[test]
fn tangled_and_flat_cells() {
    assert_refused(
        cube().with(&[&[0, 1, 3, 2, 4, 5, 7, 6]], [2; 3]).closed(),
        "element 2, near [2.5, 2.5, 2.5], is inverted",
    );
    assert_refused(
        cube().with(&[&[0, 1, 2, 3]], [2; 3]).closed(),
        "element 2, near [2.5, 2.5, 2], is collapsed: it has no volume",
    );
    assert_refused(
        with_node_moved(cube(), [1.0; 3], [1.0, 1.0, 0.0]),
        "two of its nodes are at the same place",
    );
    assert_refused(with_node_moved(cube(), [1.0; 3], [0.2; 3]), "folds it over itself");
    // det J at that corner is (3 s − 2)/8, for its place s on the diagonal.
    assert_warns(&accepted(with_node_moved(cube(), [1.0; 3], [0.66; 3])), "180°");
    assert_eq!(accepted(with_node_moved(cube(), [1.0; 3], [0.67; 3])).notes, [""; 0]);
    assert_eq!(
        accepted(Lattice::new(TETRAHEDRA, [2; 3]).moved(|[x, y, z]| [x, y, 1e-4 * z]).closed()).notes,
        [""; 0]
    );
}

#[test]
fn collapsed_bricks() {
    let collapsed: [(&'static [&[usize]], _, _); 5] = [
        (&[&[0, 1, 2, 2, 4, 5, 6, 6]], Shape::Wedge, 0.5),
        (&[&[0, 1, 2, 3, 4, 5, 5, 4]], Shape::Wedge, 0.5),
        (&[&[4, 5, 6, 4, 0, 1, 2, 0]], Shape::Wedge, 0.5),
        (&[&[0, 1, 2, 2, 4, 4, 4, 4]], Shape::Tetrahedron, 1.0 / 6.0),
        (&[&[0, 1, 2, 4, 4, 4]], Shape::Tetrahedron, 1.0 / 6.0),
    ];
    for (filling, shape, volume) in collapsed {
        let file = accepted(Lattice::new(filling, [1; 3]).closed());
        assert!(file.mesh.cells.shape(0) == shape && (file.mesh.measure() - volume).abs() < 1e-14);
        assert_warns(&file, shape.name());
    }
    assert_refused(Lattice::new(&[&[0, 1, 2, 3, 4, 4, 4, 4]], [1; 3]).closed(), "collapsed to 5 corners");
    assert_refused(Lattice::new(&[&[0, 1, 2, 2, 4, 5, 6, 7]], [1; 3]).closed(), "collapsed to 7 corners");
}

#[test]
fn cells_that_overlap() {
    assert_refused(Lattice::new(&[&[0, 1, 3, 4], &[0, 1, 3, 6]], [1; 3]).closed(), "it overlaps element 1");
    let three = Lattice::new(&[&[1, 3, 4, 0], &[1, 3, 4, 6], &[1, 3, 4, 2]], [1; 3]);
    assert_refused(three.closed(), "elements 1 and 2 share already");
    let shifted = cube().with(BRICK, [0; 3]).parted(1, |place| Some(add(place, [0.3; 3])));
    assert_refused(shifted.closed(), "two parts overlap");
    assert_refused(cube().with(BRICK, [0; 3]).parted(1, Some).closed(), "two parts overlap");
    // One arm of a U is bent into the other.
    let arms = Lattice::new(BRICK, [3, 1, 1]).with(BRICK, [0, 1, 0]).with(BRICK, [2, 1, 0]);
    let bent = arms.parted(4, |[x, y, z]| (y == 2.0).then_some([x - 1.6, 1.7, 0.2 + 0.6 * z]));
    assert_refused(bent.closed(), "passes through itself");
}

#[test]
fn faces_that_do_not_match() {
    assert_refused(cube().with(TETRAHEDRA, [1, 0, 0]).closed(), "quadrilateral face against triangles");
    // Two wedges in a stack of four take the other diagonal, and bricks beside them join the two layers.
    let bricks = cube().with(BRICK, [0, 0, 1]).with(WEDGES, [1, 0, 0]);
    let crossed = bricks.with(&[&[0, 1, 3, 4, 5, 7], &[1, 2, 3, 5, 6, 7]], [1, 0, 1]);
    assert_refused(crossed.closed(), "faces that do not match");
    // Two cells face one, and a row on top joins the two sides.
    let mut hanging = Lattice::new(BRICK, [1, 3, 1]).with(BRICK, [1, 2, 0]);
    hanging.cells.push([0, 1].map(|z| [[1, 0, z], [2, 0, z], [2, 2, z], [1, 2, z]].map(node)).concat());
    assert_refused(hanging.closed(), "faces that do not match");
}

#[test]
fn parts_that_are_not_joined() {
    let apart = |gap: f64, slide: f64| {
        Lattice::new(BRICK, [2, 1, 1]).parted(1, |place| Some(add(place, [gap, slide, slide]))).text()
    };
    assert_refused(apart(1e-7, 0.0) + "*END\n", "two parts touch without sharing nodes, near [1, 0.5, 0.5]");
    assert_refused(apart(0.0, 0.8) + "*END\n", "two parts touch");
    assert_warns(&accepted(apart(0.01, 0.0) + "*END\n"), "2 parts that share no face");
    assert_refused(apart(0.01, 0.0) + "*TIE, NAME=T\nA, B\n", "*TIE");
    assert_warns(&accepted(cube().with(BRICK, [1, 1, 0]).closed()), "2 parts that share no face");
}

#[test]
fn a_slit_is_a_notch_and_a_narrow_notch_is_no_fault() {
    let notched = |width: f64| {
        let mouth = |[x, y, z]: Vector| (x == 1.0 && y == 0.0).then_some([x + width, y, z]);
        accepted(Lattice::new(BRICK, [2, 2, 1]).parted(1, mouth).closed())
    };
    assert_warns(&notched(0.0), "notch of no width");
    assert_eq!(notched(0.05).notes, [""; 0]);
}

#[test]
fn orders_may_be_mixed_but_an_edge_has_one_mid_side_node() {
    let nodes = (0..10).map(|node| Shape::Tetrahedron.natural(node)).zip(1..);
    let nodes = String::from_iter(nodes.map(|([x, y, z], number)| format!("{number}, {x}, {y}, {z}\n")));
    let quadratic =
        format!("*NODE\n{nodes}11, 0, 0, -1\n*ELEMENT, TYPE=C3D10\n1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10\n");
    let file = accepted(format!("{quadratic}*ELEMENT, TYPE=C3D4\n2, 1, 3, 2, 11\n*END\n"));
    assert_warns(&file, "element 2, near [0.5, 0.5, -0.5], is of first order");
    assert_eq!((file.mesh.nodes.len(), file.parts), (14, 1));
    assert_refused(
        format!("{quadratic}2, 1, 3, 2, 11, 8, 6, 5, 7, 9, 10\n"),
        "without sharing the mid-side node",
    );
    assert_refused(quadratic.replace("9, 10\n", "9, 9\n"), "belongs to another edge");
}

#[test]
fn a_flat_file_that_lost_its_last_cell_is_warned_of() {
    for filling in [BRICK, WEDGES, TETRAHEDRA] {
        let whole = Lattice::new(filling, [3; 3]);
        assert_eq!(accepted(whole.text()).notes, [""; 0]);
        // The cube in the centre, and that in the middle of the base.
        for last in [13, 4].into_iter().flat_map(|cube| cube * filling.len()..(cube + 1) * filling.len()) {
            let mut cut = whole.clone();
            cut.cells.remove(last);
            assert_warns(&accepted(cut.text()), "a cell seems to be missing");
            assert_refused(cut.text().trim_end(), "it is truncated");
            assert_eq!(accepted(cut.closed()).notes, [""; 0]);
        }
    }
}
