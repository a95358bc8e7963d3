//! Each mistake is named, at its line or its `--set`, and each idle setting is warned of.

use super::*;

#[test]
fn a_mistake_shows_its_line_and_its_cure() {
    let error = parse(&edited("\"30 GPa\"", "30000"), &[]).unwrap_err().to_string();
    let lines: Vec<&str> = error.lines().map(str::trim).collect();
    assert_eq!(lines[..2], ["`material.concrete.young` needs a unit", "┌─ beam.toml:12:9"]);
    assert_eq!(
        lines[3..],
        ["12 │ young = 30000 # from cylinders", "│         ^^^^^", "│", "= try \"30000 MPa\""]
    );
}

#[test]
fn mistakes_in_the_file_point_at_their_lines() {
    for (old, new, words) in [
        ("thickness", "thikness", ["beam.toml:9:1", "did you mean `thickness`"]),
        ("poisson = 0.2\n", "", ["beam.toml:11:", "`material.concrete.poisson` is missing"]),
        ("contact = 2", "contact = -2", ["beam.toml:16:", "above 0"]),
        ("[material.concrete]", "[material]", ["beam.toml:12:1", "[material.NAME]"]),
        ("[load.F]", "[[load]]", ["beam.toml:26:", "[load.NAME]"]),
        ("name = \"rest\"", "name = \"load\"", ["beam.toml:47:8", "two stages"]),
        ("\"24 h\"", "\"-24 h\"", ["beam.toml:48:12", "`stage.rest.duration` must be at least 0"]),
        ("by = \"F\"\n", "", ["beam.toml:42:", "no `by`"]),
        ("at = [210, 0]", "at = [210, -50]", ["beam.toml:32:6", "is at [210, 0]"]),
        ("[400, 100], [0, 100]", "[0, 100], [400, 100]", ["beam.toml:5:", "crosses"]),
        ("[section]\nthickness = \"50 mm\"\n", "", ["beam.toml", "`section.thickness` is missing"]),
    ] {
        assert_refused(parse(&edited(old, new), &[]), &words);
    }
}

#[test]
fn mistakes_in_an_override_point_at_it() {
    for (set, words) in [
        ("material.concrete.young=30 mm", "a stress is needed"),
        ("material.concrete.young=30000 mPa", "millipascal"),
        ("material.concrete.young=2 MPa", "tensile strength"),
        ("material.concrete.fracture.friction=-0.1", "a coefficient from 0 to 5"),
        ("material.concrete.fracture.friction=40", "35 deg"),
        ("material.concrete.fracture.friction=90 deg", "up to 78°"),
        ("material.concrete.fracture.cohesion=0 MPa", "within a factor of 1000"),
        ("material.concrete.healing.doses=0", "from 1 to 20"),
        ("material.concrete.healing.fade=1.5", "at most 1"),
        ("material.concrete.expansion=1e-5", "needs a unit"),
        ("load.cold={ kind = 'temperature' }", "has an `expansion`"),
        ("load.cold={ kind = 'temperature', faces = [] }", "at least one face"),
        ("gauge.g={ at = [50, 50], stress = 'zz' }", "cannot be `zz`"),
        ("gauge.g={ at = [50, 50], stress = 'xx', direction = [1, 0] }", "has both"),
        ("crack.j={ start = [50, 0], seepage.aperture = '0.1 mm' }", "only for a crack with a `path`"),
        ("crack.j={ path = [[50, 0], [50, 100]], seepage.aperture = '0 mm' }", "at least"),
        (
            "crack.j={ path = [[50, 0], [50, 100]], fracture = { strength = '0 MPa', cohesion = '1 MPa' } }",
            "needs a tensile",
        ),
        (
            "crack.j={ path = [[50, 0], [50, 100]], seepage = { aperture = '0.1 mm', drains = [{ at = [70, 9], efficiency = 0.5 }] } }",
            "the nearest point of the `path` is [50, 9]",
        ),
        ("material.concrete.poisson=0.5", "below 0.5"),
        ("material.concrete.poisson=nan", "finite"),
        ("material.concrete.density=24 kN/m3", "unit weight"),
        ("material.concrete.fracture.curve=liner", "did you mean `linear`"),
        ("material.concrete.region=concrete", "outline has none"),
        ("material.concrete.region=[[0, 0], [100, 0], [100, 100], [0, 100]]", "have no material"),
        ("material.concrete.region=[[0, -9], [100, -9], [100, -1]]", "holds no cell"),
        ("material.rock.young=1 GPa", "`material.rock.poisson` is missing"),
        ("materal.concrete.young=1 GPa", "did you mean `material`"),
        ("mesh.size=inf", "finite"),
        ("mesh.size=0.001", "the limit is"),
        ("mesh.split=10", "the limit is"),
        ("mesh.unit=kg", "the unit of all coordinates"),
        ("mesh.holes=[[50, 50], [60, 50], [60, 60]]", "outer brackets"),
        ("support.left.fix=[\"z\"]", "[\"x\", \"y\"]"),
        ("support.left.fix=[\"y\"]", "free to move along x: no support"),
        ("load.F.direction=[0, 0]", "points nowhere"),
        ("load.F.density=1 kg/m3", "does not apply"),
        ("load.F.at=[[50, 50], [90, 50]]", "does not run along the boundary"),
        ("load.F.at=[97, 5, 100]", "decimal comma"),
        ("load.p={ kind = 'pressure', at = [0, 50] }", "no edge of the boundary"),
        (
            "load.u={ kind = 'displacement', at = [380, 0], direction = [0, 1] }",
            "`support.right.at` holds already",
        ),
        (
            "load.u={ kind = 'displacement', at = [20, 0], direction = [1, 1] }",
            "`support.left.at` holds already",
        ),
        ("load.reaction_x={ at = [0, 50], direction = [1, 0] }", "history column `reaction_x_N`"),
        ("gauge.F={ at = [0, 50], direction = [1, 0] }", "both named `F`"),
        ("gauge.cmod.at=[190, 0]", "same place"),
        ("gauge.cmod={ at = [380, 0], direction = [0, 1] }", "a support holds it"),
        ("crack.main.start=[200, 10]", "outside the body"),
        ("stage.load.by=jack", "`jack`, which is not a load"),
        ("stage.load.to.F=1 kN", "cannot have a target too"),
        ("stage.load.to.cmd=1 mm", "did you mean `cmod`"),
        ("stage.load.steps=2.5", "whole number"),
        ("stage.rest.steps=999999", "limit of 1000000 steps"),
        ("stage.rest.by=F", "no target for a gauge"),
        ("stage.rest.temperature=20 K", "at least 100"),
        ("stage.rst.duration=1 h", "did you mean `rest`"),
        ("stage.rest.duration=", "does not start with a finite number"),
        ("stage.rest.duraton=none", "no `duraton` to remove"),
        ("title.text=x", "is a value"),
        ("title", "KEY=VALUE"),
    ] {
        assert_refused(parse(BEAM, &[set]), &[words, &format!("--set {set}")]);
    }
}

#[test]
fn tables_that_need_each_other_say_so() {
    assert_refused(parse(BEAM, &["material.concrete.fracture=none"]), &["`healing` but no `fracture`"]);
    assert_refused(
        parse(BEAM, &["load.g.kind=gravity", "material.concrete.density=none"]),
        &["needs a `density`"],
    );
    assert_refused(parse(BEAM, &["material.rock={ young = '9 GPa', poisson = 0.2 }"]), &["has a `region`"]);
    assert_refused(parse(BEAM, &["stage=none"]), &["no stage"]);
    assert_refused(parse("", &[]), &["empty"]);
}

#[test]
fn a_rigid_place_stops_turning_but_not_shifting() {
    assert_refused(parse(BEAM, &["support=none"]), &["no support"]);
    assert_refused(parse(BEAM, &["support.right=none"]), &["free to turn about [20, 0]", "support"]);
    assert!(beam(&["support.right=none", "load.F.rigid=true"]).build(1).is_ok());
    let shifting = ["support.right=none", "load.F.rigid=true", "support.left.fix=x"];
    assert_refused(parse(BEAM, &shifting), &["free to move along y", "support"]);
}

#[test]
fn a_size_that_suggests_the_wrong_unit_is_named() {
    assert_refused(parse(BEAM, &["mesh.unit=km"]), &["400000 m by 100000 m", "wrong unit"]);
    let doubtful = built(&beam(&["mesh.unit=m", "crack=none"]));
    assert!(doubtful.warnings.iter().any(|warning| warning.contains("400 m by 100 m")));
}

#[test]
fn settings_that_do_nothing_are_warned_of() {
    let wet =
        |at: &str| format!("load.p={{ kind = 'pressure', at = {at}, enters_cracks.full_opening = '20 um' }}");
    let warnings = |overrides: &[&str]| built(&beam(overrides)).warnings.join("\n");
    assert_eq!(warnings(&[]), "");
    assert!(warnings(&["material.concrete.healing.release=staged"]).contains("never released"));
    assert!(warnings(&["stage.rest.temperature=5 C"]).contains("activation_energy"));
    assert!(warnings(&["load.g.kind=gravity"]).contains("never applied"));
    assert!(warnings(&["load.F.at=[[190, 100], [2100, 100]]"]).contains("[2100, 100]"));
    let pressed = "stage.rest.to.p=1 bar";
    assert!(warnings(&[&wet("[[0, 0], [400, 0]]"), pressed]).contains("list the notch's corners"));
    let notch = wet("[[190, 0], [190, 30], [210, 30], [210, 0]]");
    assert_eq!(warnings(&[&notch, pressed]), "");
    assert_eq!(warnings(&[&notch, pressed, "crack.main={ path = [[201, -9], [201, 120]] }"]), "");
}

#[test]
fn a_release_with_nothing_to_release_is_warned_of() {
    let warnings = |overrides: &[&str]| built(&beam(overrides)).warnings.join("\n");
    let (staged, release) = ("material.concrete.healing.release=staged", "stage.rest.release=true");
    assert_eq!(warnings(&[staged, release]), "");
    assert!(
        warnings(&[release]).contains("stage `rest` has nothing to release: every agent is released auto")
    );
    assert!(warnings(&[release, "material.concrete.healing=none"]).contains("no material or crack has"));
    assert!(warnings(&[staged, "stage.load.release=true"]).contains("before any load"));
}

#[test]
fn a_level_that_misses_the_body_is_warned_of() {
    let warnings = |level: &str| {
        let lake = "load.lake={ kind = 'water', at = [[0, 20], [0, 100]] }";
        built(&beam(&[lake, &format!("stage.rest.to.lake={level} mm")])).warnings.join("\n")
    };
    assert_eq!(["20", "100", "149"].map(warnings), [""; 3]);
    assert!(warnings("19").contains("the level of `lake` in stage `rest`, 0.019 m, is below its face"));
    assert!(warnings("151").contains("0.151 m, is far above the crest, at y = 0.1 m"));
}

#[test]
fn a_value_a_thousand_times_off_is_named_with_its_usual_range() {
    let joint = "crack.main.fracture={ strength = '1 MPa', energy = '50 N/m' }";
    let water = ["load.w={ kind = 'water', at = [[0, 0], [0, 100]] }", "stage.rest.to.w=5 cm"];
    for (key, usual, unit) in [
        ("material.concrete.young", 30.0, "GPa"),
        ("material.concrete.density", 2400.0, "kg/m3"),
        ("material.concrete.fracture.strength", 3.0, "MPa"),
        ("material.concrete.fracture.energy", 100.0, "N/m"),
        ("material.concrete.healing.strength", 0.7, "MPa"),
        ("material.concrete.healing.energy", 42.0, "N/m"),
        ("crack.main.fracture.strength", 1.0, "MPa"),
        ("crack.main.fracture.energy", 50.0, "N/m"),
        ("load.w.density", 1000.0, "kg/m3"),
    ] {
        let said = |value: f64| {
            let job = beam(&[joint, water[0], water[1], &format!("{key}={value} {unit}")]);
            job.build(1).map_or_else(|error| error.to_string(), |built| built.warnings.join("\n"))
        };
        assert_eq!(said(usual), "");
        for value in [usual / 1e3, usual * 1e3] {
            assert!(
                said(value).contains(&format!("`{key}` is {value} {unit}, but the usual")),
                "{}",
                said(value)
            );
        }
    }
    assert_eq!(built(&beam(&["material.concrete.density=0 kg/m3"])).warnings, [""; 0]);
    let strong = parse(BEAM, &["material.concrete.fracture.strength=3000 GPa"]);
    assert_refused(strong, &["`material.concrete.fracture.strength` is 3000000 MPa"]);
}

#[test]
fn a_slip_that_makes_the_elements_too_large_is_named_in_that_error() {
    // G Gf / ft² = 12.5 GPa × 100 N/m / (3 GPa)² = 0.139 µm.
    let job = parse(BEAM, &["material.concrete.fracture.strength=3 GPa"]);
    assert_refused(job, &["limit 0.000000139 m", "`material.concrete.fracture.strength`", "0.05 to 30 MPa"]);
}

#[test]
fn a_symbol_suggests_its_key() {
    for (symbol, key) in [
        ("E", "young"),
        ("nu", "poisson"),
        ("ft", "fracture.strength"),
        ("G_f", "fracture.energy"),
        ("fracture.ft", "strength"),
        ("fracture.Gf", "energy"),
        ("healing.Gh", "energy"),
    ] {
        let job = parse(BEAM, &[&format!("material.concrete.{symbol}=1")]);
        assert_refused(job, &[&format!("did you mean `{key}`")]);
    }
    let error = beam(&[]).number("material.concrete.Gf").unwrap_err().to_string();
    assert!(error.contains("did you mean `material.concrete.fracture.energy`"), "{error}");
}

#[test]
fn a_long_line_is_quoted_in_part() {
    let (points, word) = ("[0, 0], ".repeat(20_000), "é".repeat(100_000));
    for (old, new, words) in [
        ("[190, 0], [190, 30]", format!("{points}[1; 2], {points}[190, 30]"), "beam.toml:5:160021"),
        ("[190, 0], [190, 30]", format!("{points}[1, 2, 3], {points}[190, 30]"), "^^^^^^^^^\n"),
        ("30 GPa", format!("30 {word}"), "is not a known unit"),
        ("poisson", format!("'{word}'"), "unknown key"),
    ] {
        let error = parse(&edited(old, &new), &[]).unwrap_err().to_string();
        assert!(error.len() < 1500 && error.contains(words), "{error}");
    }
}

#[test]
fn the_cellwise_formulations_refuse_by_name_what_they_cannot_do() {
    for (set, key) in [
        ("material.concrete.fracture.friction=0.7", "fracture.friction"),
        ("material.concrete.fracture.keyed=true", "fracture.keyed"),
        ("material.concrete.healing.doses=2", "healing.doses"),
        ("crack.j={ path = [[50, 0], [50, 100]], seepage.aperture = '0.1 mm' }", "crack.j.seepage"),
    ] {
        assert_refused(
            parse(BEAM, &[set, "cracking.formulation=consistent"]),
            &[key, "`consistent` and `classic`"],
        );
    }
}
