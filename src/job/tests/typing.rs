//! Jobs as people type and save them.

use super::*;
use proptest::prelude::*;

#[test]
fn every_encoding_gives_the_same_job() {
    let text = edited("\"30 GPa\"", "\"3e4 N/mm²\"").replace("0.1 mm", "100 µm").replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    let encodings: [Vec<u8>; 5] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        text.replace('\n', "").into(),
    ];
    let folder = tempfile::tempdir().unwrap();
    for bytes in encodings {
        let path = folder.path().join("BEAM.TOML");
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Job::read(&path, &[]).unwrap().difference_from(&beam(&[])), None);
    }
}

#[test]
fn a_guessed_code_page_is_named_where_it_matters() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let warnings = |old: &str, new: &str| {
        std::fs::write(&file, encoding_rs::WINDOWS_1252.encode(&edited(old, new)).0).unwrap();
        built(&Job::read(file.path(), &[]).unwrap()).warnings.concat()
    };
    assert!(warnings("Beam", "Träger").contains("Windows-1252; if line 1"));
    assert_eq!(warnings("kg/m3", "kg/m³"), "");
}

#[test]
fn other_spellings_mean_the_same() {
    for set in [
        "material.concrete.healing.strength=0,7 MPa",
        "material.concrete.poisson=0,2",
        "material.concrete.young=“30 GPa”",
        "section.kind=Plane Stress",
        "mesh.size=1 cm",
        "support.left.fix=[x,y]",
        "support.left.fix=[\"Y\", \"X\"]",
        "load.F.direction=[0, -5.0]",
        "stage.2.duration = 1 day",
        "stage.load.steps=10.0",
        "stage.load.steps='10'",
        "support.left.at=['20', '0']",
        "stage.load.duration=0",
    ] {
        assert_eq!(beam(&[set]).difference_from(&beam(&[])), None, "{set}");
    }
}

#[test]
fn what_is_not_toml_is_named() {
    for (old, new, words) in [
        ("0.2", "0,2", "decimal comma"),
        ("0.5", "0,5", "decimal comma"),
        ("0.2", ".2", "digit on each side"),
        ("\"30 GPa\"", "“30 GPa”", "curly quotes"),
        ("\"30 GPa\"", "\"30 GPa”", "curly quotes"),
        ("\"30 GPa\"", "30 GPa", "between quotes"),
        ("\"30 GPa\"", "\"30,000 MPa\"", "thousands separator"),
        ("[0, -1]", "[0, −1]", "minus sign"),
        ("poisson = ", "poisson\u{a0}= ", "no-break space"),
        ("[material.concrete]", "[material.béton]", "accents"),
        ("steps = 10", "release = True", "lower case"),
        ("title", "```toml\ntitle", "Markdown"),
    ] {
        assert_refused(parse(&edited(old, new), &[]), &[words, new.lines().next().unwrap()]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn a_damaged_job_is_read_or_refused(at in 0..BEAM.len(), cut in 0..12usize, typed in "[-\\[\\]{}=.,\"'\n\\\\é0-9a-z ]{0,3}") {
        let text = format!("{}{typed}{}", &BEAM[..at], &BEAM[(at + cut).min(BEAM.len())..]);
        match parse(&text, &[]) {
            Ok(job) => prop_assert_eq!(parse(&job.as_run(Path::new("")), &[]).unwrap().difference_from(&job), None),
            Err(error) => prop_assert!(error.to_string().contains("beam.toml")),
        }
    }

    #[test]
    fn any_override_is_applied_or_refused(
        key in "(mesh|stage|load|title|outline|F|at|to|rest|name|1|2|0)(\\.(outline|load|rest|F|at|to|name|1|2|9)){0,3}",
        value in r#"(none||1|-1|x|true|\[\]|\{\}|\[1, 2\]|\[\{\}\]|\{ name = "a" \}|"\\)"#,
    ) {
        match parse(BEAM, &[&format!("{key}={value}")]) {
            Ok(job) => prop_assert_eq!(parse(&job.as_run(Path::new("")), &[]).unwrap().difference_from(&job), None),
            Err(error) => prop_assert!(error.to_string().contains("┌─")),
        }
    }
}
