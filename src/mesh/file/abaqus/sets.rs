//! Looks up the members of sets and surfaces, and names the groups that they make.

use super::deck::{Kind, Member, Role, Set};
use crate::mesh::RawGroup;
use crate::mesh::file::MeshError;
use crate::mesh::file::error::{listed, quoted};
use crate::mesh::file::numbering::Numbering;
use crate::mesh::file::saved::SavedMesh;
use crate::mesh::raw::distinct;
use std::collections::{BTreeMap, BTreeSet};

/// What an element has become.
#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Cell(u32),
    Line([u32; 2]),
    Unused,
}

/// The numbers and names of one instance, or of the root.
#[derive(Default)]
pub struct Space {
    pub nodes: Numbering,
    /// To indices of items.
    pub elements: Numbering,
    name: String,
    /// By their names in capitals.
    entries: BTreeMap<String, Entry>,
}

/// A node set, an element set and a surface may share a name.
#[derive(Default)]
struct Entry {
    spelling: String,
    internal: bool,
    /// Indices of nodes, and of items.
    sets: BTreeMap<Kind, Vec<u32>>,
    surface: RawGroup,
    skin: Vec<u32>,
}

#[derive(Default)]
pub struct Sets {
    pub items: Vec<Item>,
    /// Sets are added to the last.
    spaces: Vec<Space>,
    by_name: BTreeMap<String, usize>,
    /// The space and name of each set that a surface is made from.
    in_surfaces: BTreeSet<(usize, String)>,
    incomplete: BTreeSet<String>,
}

impl Space {
    fn numbering(&self, kind: Kind) -> &Numbering {
        if kind == Kind::Nodes { &self.nodes } else { &self.elements }
    }

    fn set(&self, kind: Kind, name: &str) -> Option<&[u32]> {
        self.entries.get(name)?.sets.get(&kind).map(Vec::as_slice)
    }
}

impl Sets {
    pub fn enter(&mut self, name: &str, space: Space) -> Result<(), MeshError> {
        if self.by_name.insert(name.to_uppercase(), self.spaces.len()).is_some() {
            return Err(MeshError::new(format!("two instances are named {}", quoted(name)), "rename one"));
        }
        self.spaces.push(Space { name: name.to_owned(), ..space });
        Ok(())
    }

    pub fn add(&mut self, set: &Set, saved: &mut SavedMesh) -> Result<(), MeshError> {
        saved.allow_members(1)?;
        let members = self.members(set, saved)?;
        let current = self.spaces.len() - 1;
        let entry = self.spaces[current].entries.entry(set.name.to_uppercase());
        let entry = entry.or_insert_with(|| Entry {
            spelling: set.name.clone(),
            internal: set.internal,
            ..Entry::default()
        });
        let items = members.iter().map(|&item| self.items[item as usize]);
        match (set.role, set.lists) {
            (Role::Set(Kind::Nodes), Kind::Elements) => {
                let nodes = entry.sets.entry(Kind::Nodes).or_default();
                items.for_each(|item| match item {
                    Item::Cell(cell) => nodes.extend(saved.cells[cell as usize].nodes()),
                    Item::Line(ends) => entry.surface.edges.push(ends),
                    Item::Unused => {}
                });
            }
            (Role::Set(kind), _) => entry.sets.entry(kind).or_default().extend(members),
            (Role::Surface(_), Kind::Nodes) => entry.surface.nodes.extend(members),
            (Role::Surface(side), Kind::Elements) => {
                for item in items {
                    match (item, side) {
                        (Item::Cell(cell), Some(side)) => entry.surface.edges.push(face(saved, cell, side)?),
                        (Item::Cell(cell), None) => entry.skin.push(cell),
                        (Item::Line(ends), _) => entry.surface.edges.push(ends),
                        (Item::Unused, _) => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn members(&mut self, set: &Set, saved: &mut SavedMesh) -> Result<Vec<u32>, MeshError> {
        let home = match &set.instance {
            None => self.spaces.len() - 1,
            Some(name) => *self.by_name.get(&name.to_uppercase()).ok_or_else(|| {
                MeshError::new(
                    format!("there is no instance {}", quoted(name)),
                    "use the NAME of an *INSTANCE",
                )
            })?,
        };
        let mut members = Vec::new();
        for member in &set.members {
            let (space, label) = match *member {
                Member::Range([first, last, step]) => {
                    let numbering = self.spaces[home].numbering(set.lists);
                    let effort = numbering.select(first.into()..=last.into(), step.into(), &mut members);
                    saved.allow_members(effort)?;
                    continue;
                }
                Member::Label(label) => (home, label),
                Member::Name(ref name) => {
                    let (space, local) = self.split_name(home, set.lists, name);
                    if let Some(others) = self.spaces[space].set(set.lists, &local) {
                        saved.allow_members(others.len() + 1)?;
                        members.extend(others);
                        if matches!(set.role, Role::Surface(_)) {
                            self.in_surfaces.insert((space, local));
                        }
                        continue;
                    }
                    (space, local.parse().map_err(|_| unknown_set(set, name))?)
                }
            };
            saved.allow_members(1)?;
            match self.spaces[space].numbering(set.lists).get(label.into()) {
                Some(index) => members.push(index),
                None => drop(self.incomplete.insert(set.name.clone())),
            }
        }
        Ok(distinct(members))
    }

    /// The space that a name points into, and the rest of it in capitals.
    fn split_name(&self, home: usize, kind: Kind, name: &str) -> (usize, String) {
        let name = name.to_uppercase();
        let qualified = name.split_once('.').filter(|_| self.spaces[home].set(kind, &name).is_none());
        let found =
            qualified.and_then(|(instance, rest)| Some((*self.by_name.get(instance)?, rest.to_owned())));
        found.unwrap_or((home, name))
    }

    /// An instance's set is named `instance.set`, and also plain `set` if no other has that name.
    pub fn into_groups(self, saved: &mut SavedMesh) {
        let mut uses = BTreeMap::new();
        for name in self.spaces.iter().flat_map(|space| space.entries.keys()) {
            *uses.entry(name.clone()).or_insert(0) += 1;
        }
        for (index, space) in self.spaces.into_iter().enumerate() {
            for (key, entry) in space.entries {
                let plain = space.name.is_empty() || uses[&key] == 1;
                if entry.internal && self.in_surfaces.contains(&(index, key)) {
                    continue;
                }
                let group = group(&entry.sets, entry.surface, &self.items);
                let qualified =
                    (!space.name.is_empty()).then(|| format!("{}.{}", space.name, entry.spelling));
                for name in qualified.into_iter().chain(plain.then_some(entry.spelling)) {
                    saved.skins.insert(name.clone(), entry.skin.clone());
                    saved.groups.insert(name, group.clone());
                }
            }
        }
        if !self.incomplete.is_empty() {
            let names = listed(&Vec::from_iter(self.incomplete));
            saved.notes.push(format!(
                "these sets list numbers that the file does not define, which are left out: {names}"
            ));
        }
    }
}

fn group(sets: &BTreeMap<Kind, Vec<u32>>, mut group: RawGroup, items: &[Item]) -> RawGroup {
    group.nodes.extend(sets.get(&Kind::Nodes).into_iter().flatten());
    for &item in sets.get(&Kind::Elements).into_iter().flatten() {
        match items[item as usize] {
            Item::Cell(cell) => group.cells.push(cell),
            Item::Line(ends) => group.edges.push(ends),
            Item::Unused => {}
        }
    }
    group
}

/// Faces are counted as the cell was saved, before any is turned.
fn face(saved: &SavedMesh, cell: u32, side: usize) -> Result<[u32; 2], MeshError> {
    let (number, cell) = (saved.cell_numbers[cell as usize], &saved.cells[cell as usize]);
    if side >= cell.sides() {
        return Err(MeshError::new(
            format!("element {number} is a triangle, and has no face S4"),
            "name one of S1 to S3",
        ));
    }
    Ok(cell.ends(side))
}

fn unknown_set(set: &Set, name: &str) -> MeshError {
    let kind = if set.lists == Kind::Nodes { "node" } else { "element" };
    MeshError::new(
        format!(
            "{} lists {}, which is neither a number nor a known {kind} set",
            quoted(&set.name),
            quoted(name)
        ),
        "define that set above this one, and separate the members by commas",
    )
}
