//! STL files, in the forms that programs write them.

use crate::mesh::Vector;
use crate::mesh::file::{parse_stl, read_stl};
use proptest::prelude::*;

const SQUARE: [[Vector; 3]; 2] = [
    [[0.0, 0.0, 2.5], [1.0, 0.0, 2.5], [1.0, 1.0, 2.5]],
    [[0.0, 0.0, 2.5], [1.0, 1.0, 2.5], [0.0, 1.0, 2.5]],
];

fn text(triangles: &[[Vector; 3]]) -> String {
    let facet = |corners: &[Vector; 3]| {
        let vertices = corners.map(|[x, y, z]| format!("  vertex {x:e} {y} {z}\n")).concat();
        format!("facet normal 0 0 1\n outer loop\n{vertices} endloop\nendfacet\n")
    };
    format!(
        "solid facet of a crack\n{}endsolid facet of a crack\n",
        String::from_iter(triangles.iter().map(facet))
    )
}

fn binary(header: &str, triangles: &[[Vector; 3]]) -> Vec<u8> {
    let mut bytes = header.as_bytes().to_vec();
    bytes.resize(80, 0);
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for corners in triangles {
        let values = [f64::NAN; 3].iter().chain(corners.as_flattened());
        bytes.extend(values.flat_map(|&value| (value as f32).to_le_bytes()).chain([0; 2]));
    }
    bytes
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let error = parse_stl(bytes.as_ref()).unwrap_err().to_string();
    assert!(error.contains(words), "expected {words:?} in: {error}");
}

#[test]
fn every_form_gives_the_same_triangles() {
    let plain = text(&SQUARE);
    let texts = [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r"),
        plain.replace('\n', " "),
        plain.to_uppercase(),
        plain.trim_end().to_owned(),
        plain.replace("0 0 1", "-1.#IND nan(ind) NaN"),
        plain.replace(" normal 0 0 1", ""),
        plain.replace("endsolid", "end solid"),
        format!("{}\u{feff}{}\x1a", text(&SQUARE[..1]), text(&SQUARE[1..])),
    ];
    let others = [
        plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        binary("", &SQUARE),
        binary(&format!("{:80}", "solid crack"), &SQUARE),
        [binary("solid crack", &SQUARE), b"\r\n".to_vec()].concat(),
    ];
    for (index, bytes) in texts.map(String::into_bytes).into_iter().chain(others).enumerate() {
        assert_eq!(parse_stl(&bytes), Ok(SQUARE.to_vec()), "form {index}");
    }
}

#[test]
fn a_truncated_file_is_never_taken_for_a_whole_one() {
    let plain = text(&SQUARE);
    for length in "solid".len()..plain.find("endsolid").unwrap() + "endsoli".len() {
        assert_refused(&plain[..length], "truncated");
    }
    for header in ["solid", &format!("{:80}", "solid")] {
        let bytes = binary(header, &SQUARE);
        ("solid".len()..bytes.len()).for_each(|length| assert_refused(&bytes[..length], "truncated"));
    }
}

#[test]
fn faults_are_named_with_their_place() {
    let plain = text(&SQUARE);
    assert_refused(" \n", "empty");
    assert_refused(text(&[]), "no triangles");
    assert_refused(binary("", &[]), "no triangles");
    assert_refused("v 0 0 0\n", "not an STL file");
    assert_refused(plain.replace("2.5", "2,5"), "not a comma");
    assert_refused(plain.replace("endloop", "vertex 0 0 0 endloop"), "three corners");
    assert_refused(binary("", &[[[f64::INFINITY; 3]; 3]]), "not a number");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("crack.stl");
    std::fs::write(&path, plain.replace("1e0 1 2.5", "nan 1 2.5")).unwrap();
    assert!(read_stl(&path).unwrap_err().to_string().contains("crack.stl:6: a coordinate is not a number"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn text_keeps_every_digit_and_binary_single_precision(
        triangles in prop::collection::vec(prop::array::uniform3(prop::array::uniform3(-1e7..1e7)), 1..9),
        header in "(solid )?[ -~]{0,74}",
    ) {
        prop_assert_eq!(&parse_stl(text(&triangles).as_bytes())?, &triangles);
        let rounded = triangles.iter().map(|corners| corners.map(|corner| corner.map(|it| f64::from(it as f32))));
        prop_assert_eq!(parse_stl(&binary(&header, &triangles))?, Vec::from_iter(rounded));
    }
}
