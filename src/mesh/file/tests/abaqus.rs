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
    assert!((polar.mesh.area() - 2.0).abs() < 1e-12);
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
    assert_eq!(read_main().unwrap().mesh.area(), 3.0);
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
        ("*NSET, NSET=A\nB\n", "lists `B`"),
        ("*NSET, NSET=A, GENERATE\n1, 4, 0\n", "step above 0"),
        ("*NSET, NSET=A, INSTANCE=I\n1\n", "no instance `I`"),
        ("*SURFACE, NAME=S\nE, S5\n", "no face `S5`"),
        ("*INSTANCE, NAME=I, PART=P\n*END INSTANCE\n", "no part `P`"),
        ("*NGEN\n1, 4\n", "*NGEN is not read"),
        ("*STEP\n", "truncated"),
    ] {
        assert_refused(square(more), words);
    }
}

#[test]
fn a_few_lines_cannot_fill_the_memory() {
    let nodes: String = (5..5000).map(|node| format!("{node}, {node}, 2\n")).collect();
    let sets: String = (0..5000).map(|set| format!("*NSET, NSET=S{set}\nALL\n")).collect();
    assert_refused(square(&format!("*NODE, NSET=ALL\n{nodes}{sets}")), "limit");
    let instances = "*INSTANCE, NAME=I, PART=P\n*END INSTANCE\n".repeat(90_000);
    assert_refused(format!("*PART, NAME=P\n*NODE\n{nodes}*END PART\n{instances}"), "limit");
}
