use super::*;

const SQUARE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

#[test]
fn every_version_and_option_gives_the_same_plate() {
    for name in GMSH_PLATES {
        assert_is_plate(&accepted(sample(name)), "base line");
    }
}

#[test]
fn text_may_be_saved_in_any_way() {
    let text = sample_text("plate_41.msh");
    let variants = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', " \t\n\n").into_bytes(),
        text.trim_end().into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        format!("$Comments\n$Nodes cost $5\n$EndComments\n{text}$NodeData\n1\n\"u\"\n$EndNodeData\n")
            .into_bytes(),
    ];
    variants.iter().for_each(|bytes| assert_is_plate(&accepted(bytes), "base line"));
}

#[test]
fn big_endian_files_with_short_sizes_are_read() {
    let ints = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let coordinates =
        SQUARE.iter().flat_map(|&[x, y]| [2.0 * x, y, 0.0]).flat_map(f64::to_be_bytes).collect();
    let pieces = [
        b"$MeshFormat\n4.1 1 4\n".to_vec(),
        ints(&[1]),
        b"\n$EndMeshFormat\n$Nodes\n".to_vec(),
        ints(&[1, 4, 1, 4, 2, 1, 0, 4, 1, 2, 3, 4]),
        coordinates,
        b"\n$EndNodes\n$Elements\n".to_vec(),
        ints(&[1, 1, 1, 1, 2, 1, 3, 1, 1, 1, 2, 3, 4]),
        b"\n$EndElements\n".to_vec(),
    ];
    assert_eq!(accepted(pieces.concat()).mesh.measure(), 2.0);
}

#[test]
fn numbers_may_have_any_gaps() {
    let text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n9000000000000 0 0 5\n0 1 0 5\n70 0 1 5\n$EndNodes\n\
                $Elements\n1\n800 2 0 9000000000000 0 70\n$EndElements\n";
    assert!((accepted(text).mesh.measure() - 0.5).abs() < 1e-15);
}

#[test]
fn unnamed_groups_go_by_number_and_kinds_are_kept_apart() {
    let elements: [&[usize]; 4] = [&[15, 1, 3], &[1, 1, 1, 2], &[3, 2, 1, 2, 3, 4], &[3, 3, 1, 2, 3, 4]];
    let file = accepted(msh(&SQUARE, &elements));
    assert_eq!(Vec::from_iter(file.mesh.groups.keys()), ["2", "3", "curve 1", "point 1"]);
    assert_eq!((file.saved_cells, group_area(&file.mesh, "2"), group_area(&file.mesh, "3")), (1, 1.0, 1.0));
}

#[test]
fn two_points_of_a_group_do_not_become_an_edge() {
    let elements: [&[usize]; 3] = [&[15, 7, 1], &[15, 7, 2], &[3, 0, 1, 2, 3, 4]];
    assert_eq!(group_nodes(&accepted(msh(&SQUARE, &elements)).mesh.split(), "7"), SQUARE[..2]);
}

#[test]
fn what_gmsh_left_out_is_pointed_out() {
    let elements: [&[usize]; 2] = [&[1, 7, 1, 3], &[3, 0, 1, 2, 3, 4]];
    assert_warns(&accepted(msh(&SQUARE, &elements)), "left out: `7`");
    let saved_all = msh(&SQUARE, &elements[1..]) + "$PhysicalNames\n1\n1 7 \"base\"\n$EndPhysicalNames\n";
    assert_warns(&accepted(saved_all), "Save all elements");
    let one_of_three =
        sample_text("plate_41_partitioned.msh").replace("$PartitionedEntities\n2", "$PartitionedEntities\n3");
    assert_warns(&accepted(one_of_three), "2 of the mesh's 3 partitions");
}

#[test]
fn one_file_of_a_split_partition_is_pointed_out() {
    let halves = msh(&SQUARE, &[[2, 7, 1, 2, 3], [2, 8, 1, 3, 4]]);
    let in_partitions = |first: &str, second: &str| {
        accepted(halves.replace("2 1 7", &format!("2 {first}")).replace("2 1 8", &format!("2 {second}")))
    };
    assert_warns(&in_partitions("4 7 1 1 2", "4 7 1 1 2"), "every cell is in partition 2");
    assert_warns(&in_partitions("4 7 1 1 2", "5 7 1 2 1 -2"), "every cell is in partition 2");
    assert_eq!(in_partitions("4 7 1 1 1", "4 7 1 1 2").notes, [""; 0]);
    assert_eq!(in_partitions("3 7 1 0", "3 7 1 0").notes, [""; 0]);
}

#[test]
fn damage_is_named_with_its_line() {
    let good = msh(&SQUARE, &[[3, 0, 1, 2, 3, 4]]);
    for (old, new, words) in [
        ("2.2 0", "4 0", "version 4.0"),
        ("2.2 0", "2.2 1", "no binary data"),
        ("2 1 0 0", "2 1,5 0 0", "not a comma"),
        ("2 1 0 0", "2 nan 0 0", "node 2 is not a number"),
        ("2 1 0 0", "2 1 0 0 0", "too many numbers"),
        ("2 1 0 0", "1 1 0 0", "node 1 is defined twice"),
        ("$Nodes\n4", "$Nodes\n5", "less than its count"),
        ("$Nodes\n4", "$Nodes\n3", "expected $EndNodes"),
        ("$Nodes\n4", "$Nodes\n1000000000000", "limit"),
        ("$Nodes\n4", "$Nodes\n100000000", "too short"),
        ("2 3 4\n", "2 3 8\n", "node 8"),
        ("1 3 1 0", "1 36 1 0", "ElementOrder"),
    ] {
        assert_refused(good.replace(old, new), words);
    }
    let error = parsed(good.replace("2 1 0 0", "2 x 0 0")).unwrap_err().in_file(Path::new("a.msh"));
    assert!(error.to_string().starts_with("a.msh:7: expected a number, but found `x`"), "{error}");
}
