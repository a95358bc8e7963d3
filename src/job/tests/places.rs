//! Places on made and read meshes, against hand statics.

use super::*;
use crate::analysis::loads::GRAVITY;
use crate::analysis::model::{Hold, Model};
use crate::crack::Route;
use crate::mesh::geometry::{cross, dot};

/// Sums of the forces along x and y, and of their moments about the origin.
#[track_caller]
fn assert_statics(model: &Model, load: usize, value: f64, expected: [f64; 3]) {
    let forces = model.loads[load].forces(&model.mesh, model.thickness, value);
    let terms = forces
        .iter()
        .map(|&(node, force)| [force[0], force[1], cross(model.mesh.point(node), [force[0], force[1]])]);
    let sums = terms.fold([0.0; 3], |sums, term| [0, 1, 2].map(|index| sums[index] + term[index]));
    sums.into_iter().zip(expected).for_each(|(sum, expected)| assert_close(sum, expected));
}

/// Two squares of 1 m side by side, and a third that hangs from their top right corner when `hinged`.
struct Squares(tempfile::TempDir);

impl Squares {
    fn new(hinged: bool) -> Self {
        let third = if hinged { "3, 6, 7, 8, 9\n" } else { "" };
        let mesh = format!(
            "*NODE\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n7, 3, 1\n8, 3, 2\n9, 2, 2\n\
             *ELEMENT, TYPE=CPS4\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n{third}\
             *NSET, NSET=Base\n1, 2, 3\n*NSET, NSET=Top\n4, 5, 6\n*NSET, NSET=Corners\n4, 6\n*ELSET, ELSET=Right\n2\n\
             *SURFACE, NAME=Propped\n1, S4\n*NSET, NSET=Propped\n1, 3\n*ELSET, ELSET=Far\n2\n*NSET, NSET=Far\n4\n\
             *ELSET, ELSET=Lid\n2\n*SURFACE, NAME=Lid\nLid, S3\n*NSET, NSET=Junk\n1, -2\n"
        );
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("meshes")).unwrap();
        std::fs::write(folder.path().join("meshes/two.inp"), mesh).unwrap();
        Self(folder)
    }

    fn job(&self, overrides: &[&str]) -> Result<Job, JobError> {
        const JOB: &str = r#"
            mesh = { file = "meshes\two.inp", unit = "m" }
            section.thickness = "1 m"
            material.steel = { young = "200 GPa", poisson = 0.3 }
            support.base = { at = "BASE", fix = ["x", "y"] }
            load.F = { at = "Top", direction = [0, 1] }
            stage = [{ name = "load", to.F = "1 N" }]
        "#;
        Job::parse(
            "two.toml",
            JOB,
            self.0.path(),
            &overrides.iter().map(|&set| set.into()).collect::<Vec<_>>(),
        )
    }

    #[track_caller]
    fn model(&self, overrides: &[&str]) -> Model {
        built(&self.job(overrides).unwrap_or_else(|error| panic!("{error}"))).model
    }
}

#[test]
fn a_force_acts_at_the_centroid_of_its_place() {
    let squares = Squares::new(false);
    for (at, x) in [
        ("Top", 1.0),
        ("Corners", 1.0),
        ("Right", 1.5),
        ("Propped", 0.5 * (0.0 + 2.0)),
        ("Far", 0.5 * (1.5 + 0.0)),
        ("[[0.3, 1], [1.1, 1]]", 0.7),
        ("[1.3, 0.6]", 1.3),
        ("[0.4, 1.05]", 0.4),
    ] {
        assert_statics(&squares.model(&[&format!("load.F.at={at}")]), 0, 1.0, [0.0, 1.0, x]);
    }
    let parts = "load.F.parts=[{ at = [0, 1], share = 1 }, { at = [[1, 1], [2, 1]], share = 3 }]";
    assert_statics(&squares.model(&["load.F.at=none", parts]), 0, 1.0, [0.0, 1.0, 0.75 * 1.5]);
}

#[test]
fn a_node_set_is_loaded_as_its_edges() {
    let model = Squares::new(false).model(&[]);
    let mut forces = model.loads[0].forces(&model.mesh, 1.0, 12.0);
    forces.sort_by(|a, b| model.mesh.nodes[a.0 as usize][0].total_cmp(&model.mesh.nodes[b.0 as usize][0]));
    assert_eq!(forces.len(), 5);
    forces
        .iter()
        .zip([1.0, 4.0, 2.0, 4.0, 1.0])
        .for_each(|((_, force), simpson)| assert_close(force[1], simpson));
}

#[test]
fn a_gauge_reads_a_quadratic_field_exactly() {
    let gauge = "gauge.g={ at = [1.3, 0.6], from = [[0, 1], [0.6, 1]], direction = [3, 4] }";
    let model = Squares::new(false).model(&[gauge]);
    let field = |[x, y, _]: [f64; 3]| [x * x, x * y, 0.0];
    let weights = model.gauges[0].sensors()[0].weights.iter();
    let reading = weights.map(|&(node, weight)| dot(weight, field(model.mesh.nodes[node as usize]))).sum();
    assert_close(reading, 0.6 * (1.69 - 0.12) + 0.8 * (0.78 - 0.3));
}

#[test]
fn a_support_takes_the_nodes_within_it_once() {
    let squares = Squares::new(false);
    let held = |overrides: &[&str]| squares.model(overrides).restraints.len();
    assert_eq!(held(&[]), 10);
    assert_eq!(held(&["mesh.split=1"]), 18);
    assert_eq!(held(&["support.base.at=[[0, 0], [1.3, 0]]"]), 6);
    assert_eq!(held(&["support.again={ at = [0.95, 0], fix = 'y' }"]), 10);
    assert_refused(squares.job(&["support.base.at=[0.8, 0]"]), &["a tenth of an element", "is at [1, 0]"]);
    assert_refused(squares.job(&["support.base.at=[[0.1, 0], [0.4, 0]]"]), &["holds no node"]);
    assert_refused(squares.job(&["support.base.at=Bas"]), &["did you mean `Base`"]);
    let rigid = squares.model(&["load.F.rigid=true"]);
    assert_eq!(rigid.restraints.iter().filter(|restraint| restraint.hold == Hold::Tied(0)).count(), 5);
    assert_eq!(rigid.unknowns(), 2 * 13 - 10 - 4);
}

#[test]
fn every_part_of_a_group_counts() {
    let squares = Squares::new(false);
    let held = |group: &str| squares.model(&[&format!("support.base.at={group}")]).restraints.len() / 2;
    assert_eq!(["Propped", "Far", "Lid"].map(held), [3 + 1, 8 + 1, 3]);

    let Built { model, warnings, .. } =
        built(&squares.job(&["gauge.g={ at = 'Propped', direction = [1, 0] }"]).unwrap());
    let height = |node: u32| model.mesh.nodes[node as usize][1];
    // The mean of y is ½ along the edge, and 0 at the point.
    assert_close(
        model.gauges[0].sensors()[0].weights.iter().map(|&(node, weight)| weight[0] * height(node)).sum(),
        0.25,
    );
    assert!(
        warnings.iter().any(|warning| warning.contains("`gauge.g.at` holds edges and points")),
        "{warnings:?}"
    );
    assert_statics(
        &squares.model(&["load.p={ kind = 'pressure', at = 'Propped' }"]),
        1,
        1.0,
        [1.0, 0.0, -0.5],
    );
}

#[test]
fn junk_in_a_set_matters_once_the_job_names_it() {
    assert_refused(Squares::new(false).job(&["support.base.at=junk"]), &["`Junk` lists `-2`", "two.inp:"]);
}

#[test]
fn a_hinged_part_needs_one_more_support() {
    let squares = Squares::new(true);
    assert_refused(
        squares.job(&[]),
        &["part of the body at [2.5, 1.5]", "turn about [2, 1]", "hinge", "support"],
    );
    assert_refused(squares.job(&["support.prop={ at = [3, 1], fix = 'x' }"]), &["turn about [2, 1]"]);
    assert_eq!(squares.model(&["support.prop={ at = [3, 1], fix = 'y' }"]).restraints.len(), 11);
}

#[test]
fn the_job_as_run_finds_its_mesh_from_the_output_folder() {
    let squares = Squares::new(false);
    let (job, folder) = (squares.job(&[]).unwrap(), squares.0.path().join("runs/first.out"));
    let text = job.as_run(&folder);
    assert!(text.contains("\"../../meshes/two.inp\""), "{text}");
    std::fs::create_dir_all(&folder).unwrap();
    let again = Job::parse("job.toml", &text, &folder, &[]).unwrap();
    assert_eq!((built(&again).model.mesh.cells.len(), again.difference_from(&job)), (2, None));
    assert_refused(squares.job(&["mesh.file=meshes/Two.INP"]), &["did you mean", "two.inp"]);
}

#[test]
fn each_material_weighs_its_own_region() {
    let steel = "material.steel={ young = '200 GPa', poisson = 0.3, density = '7800 kg/m3', \
                 region = [[-9, -9], [100, -9], [100, 200], [-9, 200]] }";
    let model = built(&beam(&[steel, "load.g.kind=gravity"])).model;
    // Density, area and centroid of the steel, of the rest as if whole, and of its notch.
    let blocks = [(7800.0, 0.01, 0.05), (2400.0, 0.03, 0.25), (-2400.0, 0.0006, 0.2)];
    let weights = blocks.map(|(density, area, x)| (-GRAVITY * 0.05 * density * area, x));
    let (weight, moment) =
        weights.iter().fold((0.0, 0.0), |sums, (weight, x)| (sums.0 + weight, sums.1 + weight * x));
    assert_statics(&model, 1, 1.0, [0.0, weight, moment]);
}

#[test]
fn fluids_push_on_the_body_whichever_way_the_face_is_drawn() {
    for at in ["[[0, 0], [0, 100]]", "[[0, 100], [0, 0]]"] {
        let model = built(&beam(&[&format!("load.w={{ kind = 'water', at = {at} }}")])).model;
        let thrust = 0.5 * 1000.0 * GRAVITY * 0.073f64.powi(2) * 0.05;
        assert_statics(&model, 1, 0.073, [thrust, 0.0, -thrust * 0.073 / 3.0]);
    }
    let bridged = built(&beam(&["load.p={ kind = 'pressure', at = [[400, 0], [0, 0]] }"])).model;
    assert_statics(&bridged, 1, 1.0, [0.0, 0.38 * 0.05, 0.38 * 0.05 * 0.2]);
}

#[test]
fn a_start_near_the_boundary_is_put_on_it() {
    for (given, expected) in [(29.8, 0.03), (30.2, 0.03), (55.0, 0.055)] {
        let model = built(&beam(&[&format!("crack.main.start=[203, {given}]")])).model;
        let Route::Start([x, y]) = model.cracks[0].route else { panic!("not a start") };
        assert_close(x, 0.203);
        assert_close(y, expected);
    }
}
