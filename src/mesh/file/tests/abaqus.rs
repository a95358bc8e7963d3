use super::*;
use crate::mesh::read;

const NODES: &str = "*NODE\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n";
const ELEMENTS: &str = "*ELEMENT, TYPE=CPS4, ELSET=E\n1, 1, 2, 3, 4\n";

fn square(more: &str) -> String {
    [NODES, ELEMENTS, more].concat()
}

#[test]
fn the_export_of_gmsh_gives_the_same_plate() {
    let file = accepted(sample("plate.inp"));
    assert_is_plate(&file, "base_line");
    assert_eq!(group_nodes(&file.mesh, "base_line"), row([0.0, 0.0], [4.0, 0.0], 9));
}

#[test]
fn instances_are_placed_and_their_sets_kept_apart() {
    let text = sample_text("assembly.inp");
    let file = accepted(&text);
    let mesh = &file.mesh;
    assert_eq!((file.saved_cells, file.turned_cells, file.unused_nodes, file.parts), (3, 1, 1, 2));
    assert!(
        (group_area(mesh, "Block-1.Body") - 2.0).abs() + (group_area(mesh, "Wedge-1.BODY") - 0.5).abs()
            < 1e-12
    );
    assert!(!mesh.groups.contains_key("Body") && !mesh.groups.contains_key("_Top_S3"));
    // (1, 0) is moved by (10, 0), and then turned a quarter about (10, 0).
    assert_eq!(group_nodes(mesh, "Load, point"), [[10.0, 1.0]]);
    let base = row([0.0, 0.0], [2.0, 0.0], 9);
    assert_eq!(group_nodes(mesh, "Base"), base);
    assert_eq!(group_nodes(mesh, "Fixed"), [base, vec![[10.0, 0.0]]].concat());
    assert_eq!(group_edges(mesh, "Top"), row([0.0, 1.0], [2.0, 1.0], 9));
    assert_eq!(mesh.groups["Skin"].edges.len(), 12);
    assert_warns(&file, "not used");
    for variant in
        [text.to_uppercase(), text.to_lowercase(), text.replace('\n', "\r\n"), text.replace(", ", "\t,")]
    {
        assert_eq!(accepted(variant).mesh.nodes, mesh.nodes);
    }
}

#[test]
fn local_coordinates_are_made_global() {
    let moved = accepted(format!("*SYSTEM\n5, 0, 0, 5, 1, 0\n{}", square(""))).mesh;
    assert_eq!(points(&moved, 0..4), [[4.0, 0.0], [4.0, 1.0], [5.0, 0.0], [5.0, 1.0]]);
    let polar = accepted(format!("*NODE, SYSTEM=C\n1, 1, 0\n2, 1, 90\n3, 1, 180\n4, 1, 270\n{ELEMENTS}"));
    assert!((polar.mesh.measure() - 2.0).abs() < 1e-12);
}

#[test]
fn sets_add_up_and_ranges_pass_over_gaps() {
    let sets = "*NSET, NSET=A\n1\n*NSET, NSET=a,\n3,\n*NSET, NSET=B,\n GENERATE\n2, 999999998, 2\n*NSET, NSET=C, ELSET=e\n";
    let mesh = accepted(square(sets)).mesh;
    assert_eq!(group_nodes(&mesh, "A"), [[0.0, 0.0], [1.0, 1.0]]);
    assert_eq!(group_nodes(&mesh, "B"), [[0.0, 1.0], [1.0, 0.0]]);
    assert_eq!(mesh.groups["C"].nodes.len(), 8);
    assert_warns(&accepted(square("*NSET, NSET=A\n1, 9\n")), "does not define");
    assert_warns(&accepted(square("*ELEMENT, TYPE=T2D2\n2, 1, 2\n")), "`T2D2`");
}

#[test]
fn includes_are_found_as_on_windows_and_circles_are_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("mesh")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let read_main = || read(&folder.path().join("main.inp")).map_err(|error| error.to_string());
    write(
        "main.inp",
        "*Node\n*Include, input=Mesh\\NODES.inp\n*Element, type=CPE4, input=\"mesh/the cells\"\n",
    );
    write("mesh/nodes.inp", "1, 0, 0\n2, 3, 0\n*INCLUDE, INPUT=top.inp\n");
    write("mesh/top.inp", "3, 3, 1\n4, 0, 1\n");
    write("mesh/the cells", "1, 1, 2, 3, 4\n");
    assert_eq!(read_main().unwrap().mesh.measure(), 3.0);
    for (top, words) in [
        ("3, 3, 1\n4, 0, one\n", "top.inp:2: expected a number"),
        ("*INCLUDE, INPUT=../main.inp\n", "main.inp includes itself"),
        ("*INCLUDE, INPUT=absent.inp\n", "top.inp:1: the included file `absent.inp`"),
        ("*INCLUDE, INPUT=deep0\n", "nested deeper"),
        ("*INCLUDE, INPUT=deep20\n", "more files are included"),
    ] {
        write("mesh/top.inp", top);
        for level in 0..=40 {
            let next = format!("*INCLUDE, INPUT=deep{}\n", level + 1);
            write(&format!("deep{level}"), &next.repeat(if level < 40 { 2 } else { 0 }));
        }
        let error = read_main().unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn mistakes_are_named() {
    for (more, words) in [
        ("2, 1, 2, 3\n", "element 2 has 3 nodes"),
        ("1, 4, 3, 2, 1\n", "element 1 is defined twice"),
        ("2, 1, 2, 3, 5\n", "uses node 5"),
        ("*NODE\n5, 1,5, 2,5\n", "not a comma"),
        ("*NODE\n5, <width>, 0\n", "parameters"),
        ("*ELEMENT\n", "lacks its TYPE"),
        ("*NODE\n5, 1,5, 2,0\n", "not a comma"),
        ("2, I.1, 2, 3, 4\n", "no instance `I`"),
        ("*NSET, NSET=A, IN=I\n1\n", "could be INSTANCE or INTERNAL"),
        ("*SURFACE, NAME=S, COMBINE=XOR\n", "UNION"),
        ("*INSTANCE, NAME=I, PART=P\n*END INSTANCE\n", "no part `P`"),
        ("*NGEN\n1, 4\n", "*NGEN is not read"),
        ("*STEP\n", "truncated"),
    ] {
        assert_refused(square(more), words);
    }
}

#[test]
fn a_faulty_set_is_left_out_with_those_made_of_it() {
    for (more, words) in [
        ("*NSET, NSET=A\n1, B\n", "mesh:8: `A` lists `B`"),
        ("*ELSET, ELSET=A\n1, -3\n*NSET, NSET=A\n1\n", "lists `-3`"),
        ("*NSET, NSET=A, GENERATE\n1, 4, 0\n", "mesh:9: GENERATE cannot"),
        ("*NSET, NSET=A, GENERATE\n1, 4, -1\n", "step above 0"),
        ("*NSET, NSET=A, INSTANCE=I\n1\n", "no instance `I`"),
        ("*SURFACE, NAME=A\nE, S5\n", "no face `S5`"),
        ("*SURFACE, NAME=A, COMBINE=UNION\nE\n", "not a known surface"),
    ] {
        let file = accepted(square(&format!("{more}*NSET, NSET=C\n2, A\n")));
        assert_eq!(Vec::from_iter(file.mesh.groups.keys()), ["E"]);
        assert!(
            file.notes.len() == 2 && file.notes.iter().all(|note| note.contains(words)),
            "{:?}",
            file.notes
        );
    }
}

#[test]
fn empty_and_missing_coordinates_are_zero() {
    let file = accepted(format!("*NODE\n1\n2, 2.\n3, 2, 1, ,0\n4, , 1, 0, 0, 0, 0\n{ELEMENTS}"));
    assert_eq!(Vec::from_iter(file.mesh.points().take(4)), [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]]);
}

#[test]
fn a_range_may_fall() {
    for range in ["4, 1, -2", "4, 2, -2", "4, 1, 2"] {
        let mesh = accepted(square(&format!("*NSET, NSET=A, GENERATE\n{range}\n"))).mesh;
        assert_eq!(group_nodes(&mesh, "A"), [[0.0, 1.0], [1.0, 0.0]], "{range}");
    }
}

/// The unit square as the instance `Dam-1`, with more lines in its assembly.
fn assembly(more: &str) -> String {
    let part = square("");
    format!(
        "*PART, NAME=P\n{part}*END PART\n*ASSEMBLY\n*INSTANCE, NAME=Dam-1, PART=P\n*END INSTANCE\n{more}*END ASSEMBLY\n"
    )
}

#[test]
fn elements_of_the_assembly_may_use_the_nodes_of_an_instance() {
    let file = accepted(assembly(
        "*NODE\n1, 3, 0\n2, 3, 1\n*ELEMENT, TYPE=MASS\n1, Dam-1.4\n*ELEMENT, TYPE=CONN2D2\n2, , \"Dam-1\".3\n\
         *ELEMENT, TYPE=CPS4\n3, dam-1.2, 1, 2, Assembly.Dam-1.3\n*NSET, NSET=A\nAssembly.Dam-1.4\n",
    ));
    assert_eq!((file.mesh.measure(), file.parts), (3.0, 1));
    assert_eq!(group_nodes(&file.mesh, "A"), [[0.0, 1.0]]);
}

#[test]
fn keywords_parameters_and_their_values_may_be_shortened() {
    let text = assembly("*Nset, ns=A, inst=Dam-1,\n gen\n1, 3, 2\n*Surf, n=S, ty=elem\nDam-1.E, S1\n")
        .replace("*ELEMENT, TYPE=CPS4, ELSET", "*Elem, t=CPS4, el")
        .replace("*END INSTANCE", "*End Inst");
    let mesh = accepted(text).mesh;
    assert_eq!(group_nodes(&mesh, "A"), [[0.0, 0.0], [1.0, 1.0]]);
    assert_eq!(group_edges(&mesh, "S"), row([0.0, 0.0], [1.0, 0.0], 3));
}

#[test]
fn surfaces_are_combined() {
    let mesh = accepted(assembly(
        "*SURFACE, NAME=Skin\nDam-1.E,\n*SURFACE, NAME=Base\nDam-1.E, S1\n*SURFACE, NAME=Top\nDam-1.E, S3\n\
         *SURFACE, NAME=Both, COMBINE=UNION\nBase,\ntop\n*SURFACE, NAME=Sides, COMBINE=DIFFERENCE\nSkin, Both\n\
         *SURFACE, NAME=Common, COMBINE=INTERSECTION\nBoth, Top\n",
    ))
    .mesh;
    let middles = |name: &str| points(&mesh, mesh.groups[name].edges.iter().map(|edge| edge[1]));
    assert_eq!(middles("Both"), [[0.5, 0.0], [0.5, 1.0]]);
    assert_eq!(middles("Sides"), [[0.0, 0.5], [1.0, 0.5]]);
    assert_eq!(middles("Common"), [[0.5, 1.0]]);
}

#[test]
fn odd_types_are_read_with_one_warning() {
    let infinite = square("*NODE\n5, 0, -1\n6, 1, -1\n*ELEMENT, TYPE=CINPS4\n2, 2, 1, 5, 6\n");
    let typed = |name| square("").replace("CPS4", name);
    for (text, words) in
        [(infinite, "by a support"), (typed("CAX4P"), "axisymmetric"), (typed("GCPS4R"), "prefix")]
    {
        let file = accepted(text);
        assert_eq!((file.mesh.measure(), file.notes.len()), (1.0, 1));
        assert_warns(&file, words);
    }
}

/// 5 × 5 unit squares, listed in steps of 7 so that the last ones are scattered.
fn scattered_grid() -> String {
    let nodes = (0..36).map(|node| format!("{}, {}, {}\n", node + 1, node % 6, node / 6));
    let cells = (1..=25).map(|number| {
        let cell = (7 * number + 12) % 25;
        let first = 1 + cell % 5 + 6 * (cell / 5);
        format!("{number}, {first}, {}, {}, {}\n", first + 1, first + 7, first + 6)
    });
    format!("*NODE\n{}*ELEMENT, TYPE=CPS4\n{}", nodes.collect::<String>(), cells.collect::<String>())
}

#[test]
fn a_flat_file_is_never_taken_for_whole_when_cut_in_its_elements() {
    let text = scattered_grid();
    assert_eq!(accepted(&text).notes, [""; 0]);
    for length in text.find("*ELEMENT").unwrap()..text.len() {
        let said =
            parsed(&text[..length]).map_or_else(|error| error.to_string(), |file| file.notes.join(" "));
        assert!(said.contains("truncated"), "cut at {length}: {said}");
    }
    let without_the_centre = &text[..text.find("\n25, 15, 16").unwrap()];
    assert_warns(&accepted(format!("{without_the_centre}\n")), "a cell seems to be missing");
    assert_refused(without_the_centre, "it is truncated");
    assert_eq!(accepted(format!("{without_the_centre}\n*END")).notes, [""; 0]);
    assert_warns(&accepted(text + "*NSET, NSET=A\n1,2,3,4,5,6,7,8,\n"), "ends in the set `A`");
}

#[test]
fn a_few_lines_cannot_fill_the_memory() {
    let nodes: String = (5..5000).map(|node| format!("{node}, {node}, 2\n")).collect();
    let sets: String = (0..5000).map(|set| format!("*NSET, NSET=S{set}\nALL\n")).collect();
    assert_refused(square(&format!("*NODE, NSET=ALL\n{nodes}{sets}")), "limit");
    let instances = "*INSTANCE, NAME=I, PART=P\n*END INSTANCE\n".repeat(90_000);
    assert_refused(format!("*PART, NAME=P\n*NODE\n{nodes}*END PART\n{instances}"), "limit");
}
