//! Each mistake in a solid is named, with its cure.

use super::*;

#[test]
fn mistakes_in_a_solid_point_at_their_override() {
    let block = Block::new(BRICKS);
    for (set, words) in [
        ("section.thickness=1 m", "a solid, which has no `section`"),
        ("section.kind=plane-strain", "a solid, which has no `section`"),
        ("mesh.up=x", "choose from `y`, `z`"),
        ("mesh.split=8", "elements, and the limit is"),
        ("mesh.extrude={ length = 1, layers = 1 }", "a solid already"),
        ("cracking.formulation=classic", "cannot be `classic` in a solid"),
        ("cracking.formulation=consistent", "cannot be `consistent` in a solid"),
        ("cracking.initiate=true", "not tracked"),
        ("support.base.fix=xw", "[\"x\", \"y\", \"z\"]"),
        ("support.base.at=[0, 0]", "must be three bare numbers"),
        ("support.base.at=[0, 0, 0, 0]", "decimal comma"),
        ("support.base.at=[0.25, 0, 0]", "must lie on a node"),
        ("support.base.at=[[0, 0, 0], [4, 2, 0]]", "must run along edges"),
        ("load.F.direction=[0, 1]", "add its z"),
        ("load.F.direction=[0, 0, 0]", "points nowhere"),
        ("load.F.at=[1, 1, 3.2]", "the node nearest to [1, 1, 3.2] is at [1, 1, 3]"),
        ("load.F.at=[[0, 0, 3], [4, 0]]", "`load.F.at.2` must be three"),
        ("load.F.at=[[0, 0, 4], [4, 0, 4]]", "does not run through the body"),
        ("load.F.at={ box = [[1, 1, 1], [2, 1.5, 2]] }", "holds no part of the boundary"),
        ("load.F.at={ box = [1, 1, 1] }", "two opposite corners"),
        ("load.F.at={ bx = [[0, 0, 0], [1, 1, 1]] }", "choose from `box`"),
        ("load.p={ kind = 'pressure', at = 'ridge' }", "no face of the boundary"),
        ("load.p={ kind = 'pressure', at = [[0, 0, 3], [4, 0, 3]] }", "no face of the boundary"),
        ("load.reaction_z={ at = 'top', direction = [1, 0, 0] }", "history column `reaction_z_N`"),
        ("load.crack_area_m2.kind=gravity", "history column `crack_area_m2`"),
        ("material.concrete.region=[[0, 0], [4, 0], [4, 2]]", "cannot be a polygon"),
        ("material.concrete.region=[[0, 0, 0], [4, 0, 0], [4, 2, 0]]", "{ box ="),
        ("material.concrete.region={ box = [[0, 0], [4, 2]] }", "add its z"),
        ("material.concrete.region=top", "group of volume cells"),
        ("crack.j={}", "`surface` or `polygon`"),
        ("crack.j.start=[2, 0, 3]", "not tracked"),
        ("crack.j.start=[[2, 0, 3], [2, 2, 3]]", "not tracked"),
        ("crack.j.path=[[2, 0], [2, 2]]", "is for a section"),
        ("crack.j.path=[[2, 0, 0], [2, 2, 0]]", "polygon = "),
        ("crack.j={ surface = 'middle', polygon = [] }", "has both"),
        ("crack.j.surface=midle", "did you mean `middle`"),
        ("crack.j.surface=base", "lies on the boundary"),
        ("crack.j.surface=ridge", "holds no face"),
        ("crack.j.surface=all", "fills whole cells"),
        ("crack.j.surface=[[0, 0, 0]]", "corners go in `polygon`"),
        ("crack.j.surface.file=crack.stl", "crack.stl"),
        ("crack.j.polygon=[[2, 0], [2, 2], [3, 2]]", "add its z"),
        ("crack.j.polygon=[[2, 0, 0], [2, 1, 1], [2, 2, 2]]", "has no area"),
        ("crack.j.polygon=[[2, 0, 0], [2, 2, 0], [2.1, 2, 3], [2, 0, 3]]", "is not flat"),
        ("crack.j.polygon=[[2, 0, 0], [2, 2, 3], [2, 2, 0], [2, 0, 3]]", "crosses or touches itself"),
    ] {
        assert_refused(block.job(&[set]), &[words, &format!("--set {set}")]);
    }
}

#[test]
fn mistakes_in_an_extrusion_point_at_their_override() {
    for (set, words) in [
        ("mesh.extrude=50", "{ length = 10, layers = 2 }"),
        ("mesh.extrude={ length = 50 }", "`mesh.extrude.layers` is missing"),
        ("mesh.extrude.layers=0", "from 1 to"),
        ("mesh.extrude.length=0", "above 0"),
        ("load.F.at=[[190, 100], [210, 100, 50]]", "to every point, or to none"),
        ("load.F.at=[[50, 50], [90, 50]]", "does not run along the boundary"),
        ("crack.j.start=[200, 30]", "path = "),
        ("crack.j.surface=joint", "outline has none"),
    ] {
        assert_refused(extruded_beam(&[set]), &[words, &format!("--set {set}")]);
    }
    assert_refused(
        parse(BEAM, &["mesh.extrude={ length = 50, layers = 2 }"]),
        &["no `section`", "beam.toml:8:"],
    );
}

#[test]
fn a_section_refuses_what_needs_a_solid() {
    for (set, words) in [
        ("mesh.up=z", "y is up"),
        ("load.F.direction=[0, -1, 0]", "there is no z"),
        ("crack.main={ surface = 'joint' }", "is for a solid"),
        ("crack.main={ polygon = [[0, 0, 0], [1, 0, 0], [0, 1, 0]] }", "is for a solid"),
        ("crack.main.start=[[200, 30], [200, 40]]", "one point"),
    ] {
        assert_refused(parse(BEAM, &[set]), &[words, &format!("--set {set}")]);
    }
    assert!(parse(BEAM, &["load.reaction_z={ at = [0, 50], direction = [1, 0] }"]).is_ok());
}

#[test]
fn only_weight_and_water_need_to_know_which_way_is_up() {
    let block = Block::new(BRICKS);
    assert_eq!(block.built(&["mesh.up=none"]).warnings, [""; 0]);
    for load in ["load.w.kind=gravity", "load.w={ kind = 'water', at = 'left' }"] {
        assert_refused(block.job(&["mesh.up=none", load]), &["`mesh.up` is missing", "`load.w`"]);
    }
}

#[test]
fn each_rigid_movement_is_named() {
    let block = Block::new(WEDGES);
    assert_refused(block.job(&["support=none"]), &["no support", "\"z\""]);
    assert_refused(block.job(&["support.base.fix=xy"]), &["free to move along z"]);
    assert_refused(block.job(&["support.base.fix=yz"]), &["free to move along x"]);
    let on_pin = ["support.base.fix=z", "support.pin={ at = [1, 2, 0], fix = 'xy' }"];
    assert_refused(block.job(&on_pin), &["free to turn about the axis along z through [1, 2, "]);
    assert!(
        block
            .job(&[on_pin[0], on_pin[1], "support.guide={ at = [4, 2, 0], fix = 'y' }"])
            .unwrap()
            .build(1)
            .is_ok()
    );
    let on_two_pins = ["support.base.at=[0, 0, 0]", "support.pin={ at = [4, 0, 3], fix = 'xyz' }"];
    assert_refused(block.job(&on_two_pins), &["turn about the axis along [0.800, 0.000, 0.600]"]);
}

#[test]
fn a_part_that_hangs_by_an_edge_turns_about_it() {
    let block = Block::of_cubes(BRICKS, |[x, _, z]| (x, z) == (0, 0) || (x, z) == (1, 1));
    let force = "load.F.at=[2, 1, 2]";
    assert_refused(
        block.job(&[force]),
        &["part of the body at [1.5, 0.5, 1.5]", "axis along y through [1, ", "hinge"],
    );
    assert!(block.job(&[force, "support.prop={ at = [2, 0, 1], fix = 'z' }"]).unwrap().build(1).is_ok());
}

#[test]
fn a_stage_cannot_steer_by_a_gauge_that_supports_hold() {
    let (block, stage) = (Block::new(BRICKS), "stage=[{ to.g = '1 mm', by = 'F' }]");
    let job = |direction: &str| {
        let gauge = format!("gauge.g={{ at = 'ridge', direction = {direction} }}");
        block.job(&["support.more={ at = 'ridge', fix = 'xy' }", &gauge, stage])
    };
    assert_refused(job("[1, 1, 0]"), &["a support holds it at zero"]);
    assert!(job("[1, 1, 1]").unwrap().build(1).is_ok());
}

#[test]
fn doubtful_places_and_levels_are_warned_of() {
    let block = Block::new(BRICKS);
    let warnings = |overrides: &[&str]| block.built(overrides).warnings.join("\n");
    assert!(
        warnings(&["load.F.at={ box = [[0, 0, 3], [2.6, 2, 3]] }"])
            .contains("cuts through 2 of the boundary's faces")
    );
    assert!(
        warnings(&["load.F.at=[[0, 1, 2], [40, 1, 2]]"]).contains("[40, 1, 2] in `load.F.at` is outside")
    );
    let lake = ["load.lake={ kind = 'water', at = 'left' }", "stage.load.to.lake=5 m"];
    assert!(warnings(&lake).contains("far above the crest, at z = 3 m"));
    assert!(warnings(&["mesh.unit=mm"]).contains("0.004 m by 0.002 m by 0.003 m"));
}
