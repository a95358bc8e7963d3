//! Places the instances of a deck in one mesh.

use super::deck::{Deck, Element, Scope};
use super::element_type::ElementType;
use super::placement::{self, Placement};
use super::sets::{Item, Sets, Space};
use crate::mesh::file::MeshError;
use crate::mesh::file::error::{listed, quoted};
use crate::mesh::file::numbering::Numbering;
use crate::mesh::file::saved::{SAVED_BYTES_EACH, SavedMesh, missing_node};
use crate::mesh::file::source::check_memory;
use crate::mesh::limits::{MAX_CELLS, MAX_NODES};
use crate::mesh::raw::ABSENT;

/// Scopes that share one numbering and one placement.
struct Body<'a> {
    /// Empty for the root.
    name: &'a str,
    scopes: Vec<&'a Scope>,
    placement: Placement,
}

pub fn assemble(deck: &Deck) -> Result<SavedMesh, MeshError> {
    let mut saved = SavedMesh::default();
    let bodies = bodies(deck, &mut saved.notes)?;
    check_counts(&bodies)?;
    let (mut sets, mut nodes) = (Sets::default(), Vec::new());
    for body in &bodies {
        let mut space = Space::default();
        for node in body.scopes.iter().flat_map(|scope| &scope.nodes) {
            let point = placement::apply(&body.placement, node.point);
            let added = saved.add_node(&mut space.nodes, node.label.into(), point);
            added.map_err(|error| deck.locate(error, node.origin))?;
        }
        for scope in &body.scopes {
            for (index, element) in scope.elements.iter().enumerate() {
                let numbering = |place: usize| match scope.borrowed_nodes.get(&(index, place)) {
                    Some(instance) => sets.nodes_of(instance),
                    None => Ok(&space.nodes),
                };
                let added = find_nodes(element, scope, numbering, &mut nodes)
                    .and_then(|()| add_element(element, &nodes, &mut space, &mut sets.items, &mut saved));
                added.map_err(|error| deck.locate(error, element.origin))?;
            }
        }
        sets.enter(body.name, space)?;
        for set in body.scopes.iter().flat_map(|scope| &scope.sets) {
            sets.add(set, deck, &mut saved)?;
        }
    }
    if !saved.has_cells() {
        return Err(match saved.other_elements {
            0 => MeshError::new(
                "the file holds no elements",
                "mesh the part before writing the input; if the file is truncated, copy it again",
            ),
            _ => MeshError::new(
                "only lines and points were saved, and no surface or volume cells",
                "beams and bars are not analysed: use CPS or CPE elements, or C3D for a solid. Gmsh saves only what \
                 is in a physical group: add a `Physical Surface` or `Physical Volume`. If the file is truncated, \
                 copy it again",
            ),
        });
    }
    sets.into_groups(&mut saved);
    Ok(saved)
}

/// The instances, and then the root, whose sets may refer to theirs.
fn bodies<'a>(deck: &'a Deck, notes: &mut Vec<String>) -> Result<Vec<Body<'a>>, MeshError> {
    let mut bodies = Vec::new();
    for instance in &deck.instances {
        let part = deck.parts.get(&instance.part.to_uppercase()).ok_or_else(|| {
            let names: Vec<_> = deck.parts.values().map(|part| &part.name).collect();
            let cure = format!("add that *PART, or name one of these: {}", listed(&names));
            deck.locate(
                MeshError::new(format!("there is no part {}", quoted(&instance.part)), cure),
                instance.origin,
            )
        })?;
        let scopes = vec![&part.scope, &instance.scope];
        bodies.push(Body { name: &instance.name, scopes, placement: instance.placement });
    }
    let unplaced = |name, scope| Body { name, scopes: vec![scope], placement: Placement::identity() };
    if bodies.is_empty() && !deck.parts.is_empty() {
        bodies.extend(deck.parts.values().map(|part| unplaced(&part.name, &part.scope)));
        let note = "the file has no *INSTANCE, so each part is taken once, where it was drawn. If it should have an \
                    assembly, the file is truncated";
        notes.push(note.to_owned());
    }
    bodies.push(unplaced("", &deck.root));
    Ok(bodies)
}

/// Many instances make a large mesh of a small file, so it is counted before it is made.
fn check_counts(bodies: &[Body]) -> Result<(), MeshError> {
    let total = |count: fn(&Scope) -> usize, things: &str, limit: usize| {
        let total: usize = bodies.iter().flat_map(|body| &body.scopes).map(|scope| count(scope)).sum();
        if total > limit { Err(MeshError::too_many(things, total as u64, limit)) } else { Ok(total) }
    };
    let nodes = total(|scope| scope.nodes.len(), "nodes", MAX_NODES)?;
    let elements = total(|scope| scope.elements.len(), "elements", MAX_CELLS)?;
    check_memory(SAVED_BYTES_EACH * (nodes + 2 * elements))
}

/// Fills `nodes` with the indices of the element's. Those that it can do without may be `ABSENT`.
fn find_nodes<'a>(
    element: &Element,
    scope: &Scope,
    numbering: impl Fn(usize) -> Result<&'a Numbering, MeshError>,
    nodes: &mut Vec<u32>,
) -> Result<(), MeshError> {
    nodes.clear();
    for (place, &tag) in scope.element_nodes[element.nodes.clone()].iter().enumerate() {
        let missing = || missing_node(element.label.into(), tag.into());
        match numbering(place).and_then(|numbering| numbering.get(tag.into()).ok_or_else(missing)) {
            Ok(node) => nodes.push(node),
            Err(_) if element.kind.may_lack(place) => nodes.push(ABSENT),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn add_element(
    element: &Element,
    nodes: &[u32],
    space: &mut Space,
    items: &mut Vec<Item>,
    saved: &mut SavedMesh,
) -> Result<(), MeshError> {
    let label = u64::from(element.label);
    let item = match element.kind {
        ElementType::Cell(_) => Item::Cell(saved.add_cell(label, nodes)?),
        ElementType::Volume(shape, _) => Item::Volume(saved.add_volume(label, shape, nodes)?),
        ElementType::Line => Item::Line(ends(nodes, saved)),
        ElementType::Unused => {
            saved.of_skipped_elements.extend(nodes.iter().filter(|&&node| node != ABSENT));
            Item::Unused
        }
    };
    saved.other_elements += usize::from(matches!(item, Item::Line(_) | Item::Unused));
    match space.elements.get(label).map(|known| (items[known as usize], item)) {
        None => {
            space.elements.insert(label, items.len() as u32);
            items.push(item);
        }
        // A cell may be listed again under a second ELSET; it is merged with the first later.
        Some((Item::Cell(known), Item::Cell(again)))
            if saved.cells[known as usize] == saved.cells[again as usize] => {}
        Some((Item::Volume(known), Item::Volume(again)))
            if saved.volumes[known as usize] == saved.volumes[again as usize] => {}
        Some((known, again)) if known == again => {}
        Some(_) => {
            return Err(MeshError::new(
                format!("element {label} is defined twice"),
                "give each element its own number",
            ));
        }
    }
    Ok(())
}

/// Programs differ on whether a line's middle node comes second or third; the ends are the farthest apart.
fn ends(nodes: &[u32], saved: &SavedMesh) -> [u32; 2] {
    let reach = |node: u32| {
        let [from, to] = [nodes[0], node].map(|node| nalgebra::Vector3::from(saved.nodes[node as usize]));
        (to - from).norm_squared()
    };
    let last = nodes[nodes.len() - 1];
    [nodes[0], if reach(last) > reach(nodes[1]) { last } else { nodes[1] }]
}
