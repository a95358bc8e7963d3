//! The surfaces and the drains of cracks in a solid.

use super::*;
use crate::crack::Route;
use crate::mesh::geometry::{bounds, length, sub};

const OPEN: &str = "crack.j.fracture.strength=0 MPa";

/// The count of the first crack's triangles, their area, and the box around them.
fn surface(model: &Model) -> (usize, f64, [Vector; 2]) {
    let Route::Surface(triangles) = &model.cracks[0].route else { panic!("not a surface") };
    let areas = triangles.iter().map(|&[a, b, c]| 0.5 * length(vector_product(sub(b, a), sub(c, a))));
    (triangles.len(), areas.sum(), bounds(triangles.as_flattened().iter().copied()))
}

#[test]
fn a_node_set_gives_each_inner_face_once() {
    for (block, triangles) in Block::of_each_shape().iter().zip([24, 24, 12]) {
        let model = block.model(&["crack.j.surface=middle", OPEN]);
        assert_eq!(surface(&model), (triangles, 6.0, [[2.0, 0.0, 0.0], [2.0, 2.0, 3.0]]));
    }
}

#[test]
fn a_path_and_its_drain_run_through_the_thickness() {
    let seepage = "crack.j.seepage={ aperture = '0.1 mm', drains = [{ at = [100, 40], efficiency = 0.5 }] }";
    let model =
        built(&extruded_beam(&["crack.j.path=[[100, 0], [100, 60], [130, 100]]", seepage]).unwrap()).model;
    let (triangles, area, [low, high]) = surface(&model);
    assert_eq!(triangles, 4);
    assert_close(area, 0.11 * 0.1);
    assert_near(low, [0.1, 0.0, -0.025]);
    assert_near(high, [0.13, 0.1, 0.075]);
    assert_eq!(model.cracks[0].seepage.as_ref().unwrap().drains[0].at, [[0.1, 0.04, 0.0], [0.1, 0.04, 0.05]]);
}

#[test]
fn a_mapped_crack_is_in_the_unit_of_the_mesh_and_is_found_from_the_output_folder() {
    let block = Block::new(BRICKS);
    let facet = "facet normal 0 0 0\nouter loop\nvertex 2.5 -3 -1\nvertex 2.5 9 -1\nvertex 2.5 -3 11\nendloop\nendfacet";
    std::fs::write(block.0.path().join("map.stl"), format!("solid map\n{facet}\nendsolid map\n")).unwrap();
    let job = block.job(&["crack.j.surface={ file = 'map.stl' }", OPEN, "mesh.unit=ft"]).unwrap();
    assert_close(surface(&built(&job).model).1, 72.0 * 0.3048 * 0.3048);

    let folder = block.0.path().join("runs/first.out");
    std::fs::create_dir_all(&folder).unwrap();
    let again = Job::parse("job.toml", &job.as_run(&folder), &folder, &[]).unwrap();
    assert_eq!((built(&again).model.cracks, again.difference_from(&job)), (built(&job).model.cracks, None));
}

#[test]
fn a_surface_that_misses_the_body_says_where_both_are() {
    let block = Block::new(BRICKS);
    let job = block.job(&["crack.j.polygon=[[20, 0, 0], [20, 20, 0], [20, 0, 30]]", OPEN]);
    assert_refused(
        job,
        &["the surface spans [20, 0, 0] to [20, 20, 30]", "the body spans [0, 0, 0] to [4, 2, 3]"],
    );
}

#[test]
fn drains_must_lie_on_their_joint() {
    let block = Block::new(TETRAHEDRA);
    let job = |at: &str| {
        let seepage =
            format!("crack.j.seepage={{ aperture = '0.1 mm', drains = [{{ at = {at}, efficiency = 1 }}] }}");
        block.job(&["crack.j.surface=middle", OPEN, &seepage])
    };
    for (at, points) in [("[2.05, 1, 1]", 1), ("[[2, 1, -1], [2, 1, 1], [2, 0.5, 9]]", 3)] {
        assert_eq!(
            built(&job(at).unwrap()).model.cracks[0].seepage.as_ref().unwrap().drains[0].at.len(),
            points
        );
    }
    assert_refused(
        job("[2.5, 1, 1]"),
        &["not on its joint", "the nearest point of the `surface` is [2, 1, 1]"],
    );
    assert_refused(job("[[2, 1, 0], [3, 1, 3]]"), &["not on its joint", "from [2.125, 1, 0.375]"]);
    assert_refused(job("[[2, 1, 5], [2, 1, 9]]"), &["outside the body"]);
    assert_refused(job("[2, 1]"), &["add its z"]);
}

#[test]
fn a_healing_surface_takes_the_fracture_of_the_material_that_it_lies_in() {
    let block = Block::new(BRICKS);
    let job = |polygon: &str| {
        block.job(&[
            "material.concrete.fracture={ strength = '0.2 MPa', energy = '100 N/m' }",
            "material.rock={ region = 'end', young = '9 GPa', poisson = 0, fracture = { strength = '0.1 MPa', energy = '100 N/m' } }",
            "crack.j.healing={ strength = '0.1 MPa', energy = '42 N/m', rate = '1 /d', threshold = 0.5, contact = 2 }",
            &format!("crack.j.polygon={polygon}"),
        ])
    };
    let model = built(&job("[[0.4, -3, -1], [0.4, 9, -1], [0.4, -3, 11]]").unwrap()).model;
    assert_eq!(model.cracks[0].law.unwrap().concrete.strength, 1e5);
    assert_refused(
        job("[[-1, -1, 1.5], [20, -1, 1.5], [-1, 20, 1.5]]"),
        &["materials whose `fracture` differs"],
    );
}
