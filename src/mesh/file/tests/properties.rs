//! What must hold for any file: cut short, damaged, or written in another order.

use super::*;
use proptest::prelude::*;

#[test]
fn a_truncated_gmsh_file_is_never_taken_for_a_whole_one() {
    for name in [&GMSH_PLATES[..], &BLOCKS[..4]].concat() {
        let bytes = sample(name);
        let whole = accepted(&bytes).mesh;
        for length in 0..bytes.len() {
            // Sections that do not belong to the mesh may follow it.
            let holds_mesh = bytes[..length].windows(12).any(|word| word == b"$EndElements");
            let cut = parsed(&bytes[..length]);
            assert!(cut.map_or(true, |file| holds_mesh && file.mesh == whole), "{name} cut at {length}");
        }
    }
}

#[test]
fn a_truncated_assembly_is_refused_or_warned_of() {
    let bytes = sample("assembly.inp");
    let whole = accepted(&bytes).mesh;
    for length in 0..bytes.len() {
        if let Ok(file) = parsed(&bytes[..length]) {
            assert!(
                file.mesh == whole || file.notes.iter().any(|note| note.contains("truncated")),
                "{length}"
            );
        }
    }
}

/// A flat input file has no closing line. Cut between two lines of its sets, it is a valid file with fewer sets.
#[test]
fn a_flat_input_file_that_lost_cells_is_refused_or_warned_of() {
    let bytes = sample("plate.inp");
    for length in 0..bytes.len() {
        if let Ok(file) = parsed(&bytes[..length]) {
            let warned = file.notes.iter().any(|note| note.contains("truncated"));
            assert!(file.saved_cells == 8 || warned, "cut at {length}");
        }
    }
}

/// The points of each group's edges and cells, whatever their numbers and order.
fn geometry_of(mesh: &Mesh) -> impl PartialEq + std::fmt::Debug + use<> {
    let cell_points = |cell: &u32| points(mesh, mesh.quad(*cell));
    let sorted = |mut cells: Vec<Vec<Point>>| {
        cells.sort_by(|a, b| a.partial_cmp(b).unwrap());
        cells
    };
    assert!((0..mesh.cells.len() as u32).all(|cell| mesh.cell_area(cell) > 0.0));
    let groups = mesh.groups.iter().map(|(name, group)| {
        (name.clone(), group_edges(mesh, name), sorted(group.cells.iter().map(cell_points).collect()))
    });
    (mesh.nodes.len(), groups.collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn damage_never_panics(which in 0..14usize, edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut bytes = sample([&GMSH_PLATES[..], &BLOCKS, &["plate.inp", "assembly.inp", "solid_assembly.inp"]].concat()[which]);
        for (index, byte) in edits {
            *index.get_mut(&mut bytes) = if byte < 128 { b"0123456789-.,\n *"[usize::from(byte % 16)] } else { byte };
        }
        prop_assert!(parsed(bytes).map_or(true, |file| file.mesh.measure() > 0.0));
    }

    #[test]
    fn numbering_order_and_turning_change_nothing(
        numbers in Just(Vec::from_iter(1..=7usize)).prop_shuffle(),
        order in Just(Vec::from_iter(0..5usize)).prop_shuffle(),
        turns in any::<[(u8, bool); 5]>(),
    ) {
        let nodes = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.25], [0.0, 1.0], [1.25, 1.5], [2.0, 1.0], [9.0, 9.0]];
        let elements = [vec![3, 1, 1, 2, 5, 4], vec![2, 2, 2, 3, 5], vec![2, 1, 3, 6, 5], vec![2, 2, 3, 6, 5], vec![1, 3, 2, 5]];
        let mut moved = nodes;
        numbers.iter().zip(nodes).for_each(|(number, point)| moved[number - 1] = point);
        let rewritten = order.iter().zip(turns).map(|(&index, (shift, reversed))| {
            let mut element = elements[index].clone();
            let corners = &mut element[2..];
            corners.iter_mut().for_each(|node| *node = numbers[*node - 1]);
            corners.rotate_left(usize::from(shift) % corners.len());
            if reversed {
                corners.reverse();
            }
            element
        });
        let rewritten = accepted(msh(&moved, &Vec::from_iter(rewritten))).mesh;
        prop_assert_eq!(geometry_of(&rewritten), geometry_of(&accepted(msh(&nodes, &elements)).mesh));
    }
}
