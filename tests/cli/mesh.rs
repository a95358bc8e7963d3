//! The `mesh` command, the limits on mesh files, and jobs on meshes that are written differently.

use crate::support::{Outcome, PROGRAM, Sandbox, assert_near, gap, largest, repository};
use proptest::prelude::*;
use serde_json::{Value, json};
use std::process::Command;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(repository("tests/data/meshes").join(name)).unwrap()
}

#[test]
fn a_mesh_and_its_groups_are_described() {
    let sandbox = Sandbox::new();
    sandbox.write("PLATE.MSH", sample("plate_22_binary.msh"));
    let printed = sandbox.cicatrix(&["mesh", "PLATE.MSH", "--json"]).succeeds();
    let facts: Value = serde_json::from_str(&printed.stdout).unwrap();
    assert_eq!([&facts["cells"], &facts["triangles"], &facts["elements"]], [8, 4, 4 * 4 + 4 * 3]);
    assert_near(facts["area"].as_f64().unwrap(), 8.0 + std::f64::consts::FRAC_PI_2, 2e-4);
    let base = json!({"name": "base line", "nodes": 0, "edges": 4, "elements": 0, "bounds": [[0.0, 0.0], [4.0, 0.0]]});
    assert!(facts["groups"].as_array().unwrap().contains(&base), "{facts}");

    let text = sandbox.cicatrix(&["mesh", "PLATE.MSH"]).succeeds().stdout;
    for words in ["Gmsh 2.2, binary", "4 quadrilaterals, 4 triangles", "x 0 to 5, y 0 to 2", "Süd"] {
        assert!(text.contains(words), "{text}");
    }
    sandbox.cicatrix(&["mesh", "absent.msh"]).refuses("absent.msh");
    sandbox.cicatrix(&["mesh", "."]).refuses("folder");
}

const JOB: &str = r#"
mesh = { file = "block.inp", unit = "mm" }
section = { kind = "plane-stress", thickness = "10 mm" }
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.base = { at = "base", fix = ["x", "y"] }
load.lift = { kind = "displacement", at = "top", direction = [0, 1] }
crack.main = { path = [[0, 13], [40, 16]] }

[[stage]]
name = "pull"
to = { lift = "0.02 mm" }
steps = 8
"#;

#[test]
fn parts_that_touch_are_described_but_not_solved() {
    let sandbox = Sandbox::new();
    let text = String::from_utf8(sample("assembly.inp")).unwrap();
    sandbox.write("block.inp", text.replace(" 10., 0., 0.\n 10., 0., 0., 10., 0., 1., 90.", "2., 0., 0."));
    sandbox.write("job.toml", JOB);
    let described =
        sandbox.cicatrix(&["mesh", "block.inp", "--json"]).succeeds().says("without sharing nodes");
    let facts: Value = serde_json::from_str(&described.stdout).unwrap();
    assert_eq!((&facts["cells"], &facts["usable"]), (&json!(3), &json!(false)));
    assert_eq!(described.stderr.matches("materials").count(), 1);
    sandbox.cicatrix(&["check", "job.toml"]).refuses("without sharing nodes");
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_too_large_is_refused_under_a_cap_on_memory() {
    let sandbox = Sandbox::new();
    let capped = |name: &str| {
        let script = r#"ulimit -v 1000000 && exec "$0" mesh "$1""#;
        let mut command = Command::new("sh");
        // OpenBLAS, which the MPI build links, reserves memory for each of its threads.
        Outcome::of(
            command.args(["-c", script, PROGRAM]).arg(sandbox.path(name)).env("OPENBLAS_NUM_THREADS", "1"),
        )
    };
    let header = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1000000000000 1 1000000000000\n";
    let file = std::fs::File::options().write(true).open(sandbox.write("huge.msh", header)).unwrap();
    capped("huge.msh").refuses("huge.msh:5: 1000000000000 nodes are more than the limit");
    file.set_len(2 << 30).unwrap();
    capped("huge.msh").refuses("memory");
    file.set_len(17 << 30).unwrap();
    capped("huge.msh").refuses("limit of 16 GiB");

    let nodes: String = (1..=10_000).map(|node| format!("{node}, {node}, 0\n")).collect();
    let instances: String =
        (0..10_000).map(|name| format!("*INSTANCE, NAME={name}, PART=P\n*END INSTANCE\n")).collect();
    sandbox.write("many.inp", format!("*PART, NAME=P\n*NODE\n{nodes}*END PART\n{instances}"));
    capped("many.inp").refuses("memory");
}

/// A 40 × 30 block of 4 × 3 uneven cells. `turns` gives each cell's first corner, and whether it is clockwise.
fn block(labels: &[usize], order: &[usize], turns: [(u8, bool); 12]) -> String {
    let mut nodes = Vec::from_iter(labels.iter().enumerate().map(|(node, label)| {
        let (column, row) = (node % 5, node / 5);
        let shift = if column % 4 > 0 && row % 3 > 0 { (node % 3) as f64 - 0.7 } else { 0.0 };
        format!("{label}, {}, {}\n", 10.0 * column as f64 + shift, 10.0 * row as f64 - shift)
    }));
    nodes.sort();
    let list =
        |nodes: &[usize]| Vec::from_iter(nodes.iter().map(|&node| labels[node].to_string())).join(", ");
    let cells = order.iter().zip(turns).zip(1..).map(|((cell, (first, clockwise)), label)| {
        let mut corners = [0, 1, 6, 5].map(|offset| cell / 4 * 5 + cell % 4 + offset);
        corners.rotate_left(usize::from(first % 4));
        if clockwise {
            corners.reverse();
        }
        format!("{label}, {}\n", list(&corners))
    });
    let (nodes, cells) = (nodes.concat(), cells.collect::<String>());
    let (base, top) = (list(&[0, 1, 2, 3, 4]), list(&[15, 16, 17, 18, 19]));
    format!("*NODE\n{nodes}*ELEMENT, TYPE=CPS4\n{cells}*NSET, NSET=BASE\n{base}\n*NSET, NSET=TOP\n{top}\n")
}

fn reactions(mesh: &str) -> Vec<f64> {
    let sandbox = Sandbox::new();
    sandbox.write("block.inp", mesh);
    sandbox.write("job.toml", JOB);
    sandbox.cicatrix(&["run", "job.toml", "--out", "out", "--backend", "cpu"]).succeeds();
    sandbox.table("out/history.csv").column("lift_reaction_N")
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        max_shrink_iters: 0,
        failure_persistence: None,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..Default::default()
    })]

    #[test]
    fn renumbering_reordering_and_turning_change_no_result(
        labels in Just(Vec::from_iter((1..=20).map(|node| 7 * node))).prop_shuffle(),
        order in Just(Vec::from_iter(0..12)).prop_shuffle(),
        turns in any::<[(u8, bool); 12]>(),
    ) {
        let plain = reactions(&block(&Vec::from_iter(10..30), &Vec::from_iter(0..12), [(0, false); 12]));
        prop_assert!(plain[8] < 0.8 * largest(&plain), "the block did not crack: {plain:?}");
        prop_assert!(gap(&reactions(&block(&labels, &order, turns)), &plain) < 1e-6);
    }
}
