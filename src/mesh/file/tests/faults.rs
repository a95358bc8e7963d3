//! Each fault of a mesh has its own message.

use super::*;

/// ```text
/// 7 8 9
/// 4 5 6
/// 1 2 3
/// ```
fn lattice(more: &[Point]) -> Vec<Point> {
    (0..9).map(|node| [f64::from(node % 3), f64::from(node / 3)]).chain(more.iter().copied()).collect()
}

fn quadrilaterals(nodes: &[Point], cells: &[[usize; 4]]) -> String {
    msh(nodes, &Vec::from_iter(cells.iter().map(|&[a, b, c, d]| [3, 0, a, b, c, d])))
}

const FOUR: [[usize; 4]; 4] = [[1, 2, 5, 4], [2, 3, 6, 5], [4, 5, 8, 7], [5, 6, 9, 8]];

fn with_centre(point: Point) -> Vec<Point> {
    let mut nodes = lattice(&[]);
    nodes[4] = point;
    nodes
}

#[test]
fn only_lines() {
    assert_refused(msh(&lattice(&[]), &[[1, 1, 1, 2]]), "Physical Surface");
    assert_refused("*NODE\n1, 0, 0\n2, 1, 0\n*ELEMENT, TYPE=T3D2\n1, 1, 2\n", "only lines");
}

#[test]
fn three_dimensions() {
    assert_refused(msh(&lattice(&[]), &[[4, 1, 1, 2, 4, 5]]), "no volume");
    assert_refused(quadrilaterals(&lattice(&[]), &FOUR).replace("5 1 1 0", "5 1 1 0.1"), "not flat");
    assert_refused("*NODE\n1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 0, 1\n*ELEMENT, TYPE=S3\n1, 1, 2, 3\n", "x-z plane");
}

#[test]
fn inverted_cells() {
    assert_refused(quadrilaterals(&lattice(&[]), &[[1, 2, 4, 5]]), "edges cross");
    assert_refused(
        quadrilaterals(&with_centre([1.9, 1.9]), &FOUR),
        "element 4, near [1.5, 1.5], is inverted",
    );
    let fan = [[2, 0, 1, 3, 5], [2, 0, 3, 9, 5], [2, 0, 9, 7, 5], [2, 0, 7, 1, 5]];
    assert_refused(msh(&with_centre([3.0, 1.0]), &fan), "element 2, near [2.5, 1], is inverted");
    let bent = [16, 0, 1, 3, 9, 7, 10, 6, 8, 4];
    assert_refused(msh(&lattice(&[[1.0, 4.0]]), &[bent]), "mid-side node folds it");
    assert_warns(&accepted(quadrilaterals(&with_centre([1.55, 1.55]), &FOUR)), "180°");
}

#[test]
fn collapsed_cells() {
    assert_refused(quadrilaterals(&lattice(&[]), &[[1, 2, 5, 5]]), "collapsed");
    assert_refused(
        quadrilaterals(&with_centre([2.0, 1.0]), &FOUR),
        "element 2, near [1.5, 0.5], is collapsed",
    );
    assert_refused(msh(&lattice(&[]), &[[2, 0, 1, 2, 3]]), "no area");
}

#[test]
fn parts_that_touch_or_overlap() {
    let doubled = lattice(&[[1.0, 1e-7], [1.0 + 1e-7, 1.0]]);
    assert_refused(
        quadrilaterals(&doubled, &[FOUR[0], [10, 3, 6, 11]]),
        "two parts touch without sharing nodes",
    );
    let inside = lattice(&[[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]]);
    assert_refused(quadrilaterals(&inside, &[[1, 3, 9, 7], [10, 11, 5, 12]]), "two parts overlap");
    let apart = accepted(quadrilaterals(&lattice(&[[1.01, 0.0], [1.01, 1.0]]), &[FOUR[0], [10, 3, 6, 11]]));
    assert_warns(&apart, "2 parts");
}

#[test]
fn hanging_nodes() {
    // Two cells face one across 2-5-8, and a row on top joins the two sides.
    let nodes = lattice(&[[0.0, 3.0], [1.0, 3.0], [2.0, 3.0]]);
    let cells = [FOUR[0], FOUR[2], [2, 3, 9, 8], [7, 8, 11, 10], [8, 9, 12, 11]];
    assert_refused(quadrilaterals(&nodes, &cells), "the node at [1, 1] hangs");
}

#[test]
fn a_slit_is_a_notch_and_a_narrow_notch_is_no_fault() {
    let cells = [FOUR[0], [10, 3, 6, 5], FOUR[2], FOUR[3]];
    assert_warns(&accepted(quadrilaterals(&lattice(&[[1.0, 0.0]]), &cells)), "notch of no width");
    assert!(accepted(quadrilaterals(&lattice(&[[1.01, 0.0]]), &cells)).notes.is_empty());
}

#[test]
fn other_files() {
    assert_refused("", "empty");
    assert_refused("# vtk DataFile Version 2.0\n", "neither a Gmsh mesh");
    assert_refused("version https://git-lfs.github.com/spec/v1\n", "git lfs pull");
    let geometry = parse(Path::new("plate.GEO"), sample("plate.geo"), &Disk);
    assert!(geometry.unwrap_err().to_string().contains("gmsh -2"));
}
