//! Overrides, the job as run, and what counts as a change.

use super::*;

#[test]
fn the_job_as_run_keeps_its_comments_and_reads_back_the_same() {
    let job = beam(&[
        "material.concrete.young=35 GPa",
        "material.concrete.healing.cures=in-place",
        "stage.rest.to.F=0 N",
        "mesh.refine.tip={ along = [200, 30], within = 20, size = 5 }",
        "cracking.formulation=classic",
        "gauge.sag é.at=[200, 100]",
        "gauge.sag é.direction=[0, -1]",
        "support.left={ at = [10, 0], fix = 'xy' }",
        "load.g={ kind = 'gravity' }",
        "load.F={ at = [200, 100], direction = [0, -1] }",
        "stage.load={ name = 'first', to.F = '1 kN' }",
    ]);
    let text = job.as_run(Path::new("out"));
    assert!(
        text.contains("young = \"35 GPa\" # from cylinders\n") && text.contains("# The first loading\n"),
        "{text}"
    );
    let again = parse(&text, &[]).unwrap();
    assert_eq!((again.difference_from(&job), job.difference_from(&again)), (None, None));
}

#[test]
fn a_change_is_named_by_its_key() {
    let earlier = beam(&[]);
    for (set, change) in [
        ("material.concrete.young=30.001 GPa", "`material.concrete.young` has changed"),
        (
            "material.concrete.fracture.shear_weight=2",
            "`material.concrete.fracture.shear_weight` has changed",
        ),
        ("material.concrete.healing=none", "`material.concrete.healing.strength` was removed"),
        ("mesh.outline.1=[0, 1]", "`mesh.outline` has changed"),
        ("support.right.fix=xy", "`support.right.fix` has changed"),
        ("load.g.kind=gravity", "`load.g.kind` was added"),
        ("stage.rest.to.F=0 N", "`stage.rest.to.F` was added"),
        ("stage.load.steps=11", "`stage.load.steps` has changed"),
        ("stage.rest=none", "`stage.rest` is no longer stage 2"),
        ("title=Other", "`title` has changed"),
    ] {
        assert_eq!(beam(&[set]).difference_from(&earlier).as_deref(), Some(change));
    }
    let [a, b] = ["load.a.kind=gravity", "load.b.kind=gravity"];
    assert_eq!(
        beam(&[a, b]).difference_from(&beam(&[b, a])).unwrap(),
        "the order of the `load` tables has changed"
    );
}

#[test]
fn later_stages_and_spelled_out_defaults_are_no_change() {
    let longer = format!("{BEAM}\n[[stage]]\nname = \"unload\"\nto = {{ F = \"0 N\" }}\n");
    let later = parse(&longer, &["output.every=1", "material.concrete.fracture.curve=exponential"]).unwrap();
    assert_eq!(later.difference_from(&beam(&[])), None);
}

#[test]
fn any_number_can_be_read_and_set_in_si() {
    let job = beam(&[]);
    for (key, value, unit) in [
        ("material.concrete.healing.rate", 0.096 / 3600.0, "/s"),
        ("material.concrete.healing.reference_temperature", 293.15, "K"),
        ("material.concrete.poisson", 0.2, ""),
        ("stage.load.to.cmod", 1e-4, "m"),
        ("mesh.size", 0.01, "m"),
    ] {
        let number = job.number(key).unwrap();
        assert_close(number.value, value);
        assert_eq!(number.unit, unit);
        assert_close(
            job.with(&[number.setting(1.5 * value)]).unwrap().number(key).unwrap().value,
            1.5 * value,
        );
    }
    let poisson = job.number("material.concrete.poisson").unwrap();
    assert_eq!((poisson.lower, poisson.upper), (0.0, 0.5));
    assert!(job.number("stage.load.steps").is_err());
    assert!(
        job.number("material.concrete.yung")
            .unwrap_err()
            .to_string()
            .contains("mean `material.concrete.young`")
    );
}

#[test]
fn a_temperature_holds_until_the_next() {
    let text = format!("{BEAM}\n[[stage]]\nname = \"later\"\n");
    let stages = built(&parse(&text, &["stage.rest.temperature=0 °C"]).unwrap()).model.stages;
    assert_eq!(
        stages.iter().map(|stage| stage.temperature).collect::<Vec<_>>(),
        [None, Some(273.15), Some(273.15)]
    );
}

#[test]
fn a_crack_takes_only_what_it_lacks_from_its_material() {
    let law = |overrides: &[&str]| built(&beam(overrides)).model.cracks[0].law;
    let healing = "crack.main.healing={ strength = '1 MPa', energy = '50 N/m', rate = '1 /d', threshold = 1, contact = 1 }";
    let strong = "material.strong={ young = '30 GPa', poisson = 0.2, fracture = { strength = '4 MPa', energy = '200 N/m' }, \
                  region = [[100, 0], [300, 0], [300, 60], [100, 60]] }";
    assert_eq!(law(&[]), None);
    let joint = law(&["crack.main.fracture={ strength = '1 MPa', energy = '50 N/m' }"]).unwrap();
    assert_eq!((joint.concrete.strength, joint.agent), (1e6, None));
    let healed = law(&[healing]).unwrap();
    assert_eq!((healed.concrete.strength, healed.agent.unwrap().softening.strength), (3e6, 1e6));
    assert_eq!(law(&[healing, strong]).unwrap().concrete.strength, 4e6);
    let through_both = ["crack.main={ path = [[200, 30], [200, 100]] }", healing, strong];
    assert_refused(parse(BEAM, &through_both), &["`fracture` differs"]);
}
