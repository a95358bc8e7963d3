use super::*;
use proptest::prelude::*;

const POINTS: [[f64; 2]; 3] = [[0.0, 0.0], [0.05e-3, 1738.5], [0.125e-3, 850.0]];

fn request() -> Request<'static> {
    let wanted = |axis, name, dimension| Wanted { axis, name, dimension, column: None, unit: None };
    let columns = [wanted("x", "cmod", Dimension::Length), wanted("y", "F", Dimension::Force)];
    Request { columns, stage: "reload", decimal: None }
}

#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, request: &Request) -> Measured {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let measured = parse(bytes.as_ref(), request).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * b.abs();
    let values = measured.points.as_flattened();
    assert!(values.len() == 6 && values.iter().zip(POINTS.as_flattened()).all(close), "{text}\n{measured:?}");
    measured
}

#[track_caller]
fn assert_refuses(text: &str, words: &str) {
    let error = parse(text.as_bytes(), &request()).unwrap_err();
    assert!(error.contains(words), "{error}");
}

#[test]
fn separators_and_decimal_marks() {
    for text in [
        "cmod (mm),F (kN)\n0,0\n0.05,1.7385\n0.125,0.85",
        "cmod (mm);F (kN);\r\n0;0;\r\n0,05;1,7385;\r\n0,125;0,85;\r\n",
        "sep=;\rcmod [mm];F [N]\r0;0\r0,05;1.738,5\r0,125;850\r",
        "cmod/mm\tF/N\n0\t0\n5,0E-2\t1 738,5\n0,125\t850\n",
        "\"cmod, mm\", \"F, N\"\n0, 0\n0.05,\"1,738.5\"\n0.125, \"850\"\n",
        "cmod_mm,F_kN\n0,0\n\"0,05\",\"1,7385\"\n\"0,125\",\"0,85\"\n",
        "# cmod (mm)   F (kN)\n  0   0\n  0,05   1,7385\n  0,125   0,85\n",
    ] {
        assert_eq!(assert_reads(text, &request()).warnings, [""; 0]);
    }
}

#[test]
fn titles_notes_unit_rows_and_empty_rows() {
    for head in [
        "Beam 3, reloading\nCMOD (mm);F (kN)\n",
        "Beam 3;\nWidth;100;Height;100\nOperator;AB\n;\n\nOpening;Load\nmm;kN\n\n",
        "Weg;Kraft\n[mm];[kN]\n",
        "(mm);(kN)\nOpening;Load\n",
        "s;F\nmm;kN\n",
        "mm;kN\n",
        "変位（mm）;荷重（kN）\n",
        "cmod (mm);F\n;kN\n",
    ] {
        assert_reads(format!("{head}0;0\n\n;\n0,05;1,7385\n# paused\n0,125;0,85\n\n"), &request());
    }
}

#[test]
fn other_encodings() {
    let text = "Prüfung\nÖffnung (µm)\tF (N)\n0\t0\n50\t1738,5\n125\t850\n";
    assert_reads(encoding_rs::WINDOWS_1252.encode(text).0, &request());
    assert_reads(format!("\u{feff}{text}"), &request());
    assert_reads(
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        &request(),
    );
}

#[test]
fn gaps_and_footers_are_left_out_aloud() {
    let text = "t (s),cmod (mm),F (N)\n0,0,0\n1,0.01,NaN\n2,0.05,1738.5\n3,0.125,850\nMax,0.125,1738.5\n";
    let warnings = assert_reads(text, &request()).warnings;
    assert!(warnings[0].contains("line 6") && warnings[1].contains("line 3"), "{warnings:?}");
}

#[test]
fn columns_are_found_by_name_by_unit_or_by_flag() {
    let rows = "12:00,0,9,0\n12:01,1738.5,9,0.05\n12:02,850,9,0.125\n";
    assert_reads(format!("time,Load (N),sag (mm),CMOD (mm)\n{rows}"), &request());
    let unclear = format!("time,Load (N),sag (mm),clip (mm)\n{rows}");
    assert_refuses(&unclear, "--x-column from 1 `time`, 2 `Load (N)`, 3 `sag (mm)`, 4 `clip (mm)`");
    for column in ["clip", "Clip (mm)", "4"] {
        let mut chosen = request();
        chosen.columns[0].column = Some(column);
        assert_reads(&unclear, &chosen);
    }
}

#[test]
fn header_blocks_may_repeat() {
    let block = |time: &str, rows: &str| {
        format!(
            "Data Acquisition\tTime:\t{time}\tSec\t3/4/2024 10:00:{time}\nRate\t5\tRun\t{time}\nCMOD\tAxial Force\nmm\tN\n{rows}\n"
        )
    };
    let text =
        block("12", "0\t0\n") + &block("25", "0.05\t1738.5\n") + "Resumed\n" + &block("38", "0.125\t850\n");
    for text in [text.replace('\t', ";"), text.replace('\t', ","), text.clone()] {
        assert_eq!(assert_reads(text, &request()).warnings, [""; 0]);
    }
    let other_unit =
        block("12", "0\t0\n0.05\t1738.5\n") + &block("25", "0.125\t0.85\n").replace("\tN", "\tkN");
    assert_refuses(&other_unit, "line 11: `mm` is not a number");
    let damaged = block("12", "0\t0\n0.05\t17E8.5\n") + &block("25", "0.125\t850\n");
    assert_refuses(&damaged, "line 6: `17E8.5`");

    let short_first = block("12", "1\t1\n") + &block("25", &"0.1\t2\n".repeat(30));
    let measured = parse(short_first.as_bytes(), &request()).unwrap();
    assert_eq!((measured.points.len(), measured.points[0]), (31, [1e-3, 1.0]));
    assert!(measured.warnings[0].contains("x starts again below the headings on line 9"));
}

#[test]
fn a_better_name_without_a_unit_is_asked_about() {
    let rows = "0,0,0\n9,1738.5,0.05\n9,850,0.125\n";
    for head in
        ["Stroke (mm),Load (N),COD", "Weg (mm),Load (N),Clip gauge (V)", "Crosshead (mm),Load (N),Ch 3"]
    {
        assert_refuses(&format!("{head}\n{rows}"), "For the first, give --x-column 3");
    }
    let mut told = request();
    (told.columns[0].column, told.columns[0].unit) = (Some("3"), Some("mm"));
    assert_reads(format!("Stroke (mm),Load (N),COD\n{rows}"), &told);
    for head in ["Load step,Load (N),Stroke (mm)", "Stroke,Load (N),COD (mm)", "Humidity,Kraft (N),Weg (mm)"]
    {
        assert_reads(format!("{head}\n{rows}"), &request());
    }
}

#[test]
fn a_long_cell_is_quoted_in_part() {
    let long = "x".repeat(20_000);
    for text in [format!("cmod (mm),F (N)\n0,0\n1,{long}\n2,2\n"), format!("{long},F (N)\n0,0\n")] {
        let error = parse(text.as_bytes(), &request()).unwrap_err();
        assert!(error.len() < 400 && error.contains("xxx…`"), "{error}");
    }
}

#[test]
fn a_history_gives_the_rows_of_its_stage() {
    let rows = "0,,0,0\n1,load,9,9\n2,reload,0,0\n3,reload,1738.5,5e-5\n4,reload,850,0.000125\n";
    assert_reads(format!("step,stage,F_N,cmod_m\n{rows}"), &request());
}

#[test]
fn a_missing_unit_is_never_guessed() {
    let rows = "0,0\n0.05,1.7385\n0.125,0.85\n";
    assert_refuses(
        &format!("cmod (mm),F\n{rows}"),
        "`F` has no unit; write it in the heading, as in `F (kN)`",
    );
    assert_refuses(&format!("cmod (mm),F (kg)\n{rows}"), "needs a unit of a force");
    assert_refuses(&format!("opening,load\n{rows}"), "no column has a unit of a length");
    assert_refuses(rows, "--x-unit mm");
    let mut told = request();
    (told.columns[0].column, told.columns[0].unit) = (Some("1"), Some("mm"));
    (told.columns[1].column, told.columns[1].unit) = (Some("2"), Some("kN"));
    assert_reads(rows, &told);
    assert!(parse(format!("a (mm),b (N)\n{rows}").as_bytes(), &told).unwrap_err().contains("contradicts"));
}

#[test]
fn doubtful_files_are_refused_with_their_line() {
    assert_refuses("cmod (mm),F (N)\n0,0\n\n0.1,12O\n0.2,130\n", "line 4: `12O` is not a number");
    assert_refuses("cmod (mm),F (kN)\n0,05,1,7385\n", "line 2 has more numbers than the 2 headings");
    assert_refuses("cmod (µm);F (N)\n50;1,738\n", "line 2: the mark in `1,738`");
    assert_refuses("cmod (mm),F (N)\n0,0\n#DIV/0!,120\n0.2,130\n", "line 3: `#DIV/0!` is not a number");
    assert_refuses("PK\u{3}\u{4}", "save its sheet as CSV");
    assert_refuses("", "no row holds two numbers");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_rows_give_finite_points_or_an_error(rows in "([-0-9.,;\t\"e #(µ]{0,8}[;,][0-9,.]{1,5}\n){0,6}") {
        for head in ["", "cmod (mm);F (N)\n", "cmod,F\nmm,N\n"] {
            let points = parse(format!("{head}{rows}").as_bytes(), &request()).map(|measured| measured.points);
            prop_assert!(points.unwrap_or_default().as_flattened().iter().all(|value| value.is_finite()));
        }
    }
}
