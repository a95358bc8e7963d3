//! Looks up the members of sets and surfaces, and names the groups that they make.

use super::combined::{Operands, Surface};
use super::deck::{Deck, Kind, Member, Role, Set};
use crate::mesh::RawGroup;
use crate::mesh::file::MeshError;
use crate::mesh::file::error::{listed, quoted};
use crate::mesh::file::numbering::Numbering;
use crate::mesh::file::saved::SavedMesh;
use crate::mesh::raw::{Ring, distinct};
use std::collections::{BTreeMap, BTreeSet};

/// What an element has become.
#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Cell(u32),
    Volume(u32),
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
    surface: Option<Surface>,
    /// Why it cannot be used. Converters leave junk in sets that no job needs.
    fault: Option<MeshError>,
}

enum Trouble {
    /// Only this set is lost, with those made of it.
    InSet(MeshError),
    OverLimit(MeshError),
}

use Trouble::{InSet, OverLimit};

/// More faulty sets are only named.
const FAULTS_TOLD: usize = 10;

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

    fn sound_entry(&self, name: &str) -> Result<Option<&Entry>, Trouble> {
        let entry = self.entries.get(name);
        entry.and_then(|entry| entry.fault.clone()).map_or(Ok(entry), |fault| Err(InSet(fault)))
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

    /// The space of an instance, which may be named with its assembly in front.
    fn instance(&self, name: &str) -> Option<usize> {
        let name = name.to_uppercase();
        let unqualified = || self.by_name.get(name.split_once('.').filter(|(_, rest)| !rest.is_empty())?.1);
        self.by_name.get(&name).or_else(unqualified).copied()
    }

    pub fn nodes_of(&self, instance: &str) -> Result<&Numbering, MeshError> {
        self.instance(instance)
            .map(|space| &self.spaces[space].nodes)
            .ok_or_else(|| unknown_instance(instance))
    }

    pub fn add(&mut self, set: &Set, deck: &Deck, saved: &mut SavedMesh) -> Result<(), MeshError> {
        match self.fill(set, saved) {
            Ok(()) => {}
            Err(InSet(fault)) => {
                _ = entry(&mut self.spaces, set).fault.get_or_insert(deck.locate(fault, set.origin))
            }
            Err(OverLimit(error)) => return Err(deck.locate(error, set.origin)),
        }
        Ok(())
    }

    fn fill(&mut self, set: &Set, saved: &mut SavedMesh) -> Result<(), Trouble> {
        saved.allow_members(1).map_err(OverLimit)?;
        let side = match set.role {
            Role::Combined(combination) => {
                let operands = self.operands(set, saved)?;
                entry(&mut self.spaces, set).surface.get_or_insert_default().extend(combination, operands);
                return Ok(());
            }
            Role::Surface(side) => side,
            Role::Set(_) => None,
        };
        let members = self.members(set, saved)?;
        let entry = entry(&mut self.spaces, set);
        let items = members.iter().map(|&item| self.items[item as usize]);
        match (set.role, set.lists) {
            (Role::Set(Kind::Nodes), Kind::Elements) => {
                let nodes = entry.sets.entry(Kind::Nodes).or_default();
                items.for_each(|item| match item {
                    Item::Cell(cell) => nodes.extend(saved.cells[cell as usize].nodes()),
                    Item::Volume(cell) => nodes.extend(saved.volumes[cell as usize].nodes()),
                    Item::Line(ends) => entry.surface.get_or_insert_default().edges.push(ends),
                    Item::Unused => {}
                });
            }
            (Role::Set(kind), _) => entry.sets.entry(kind).or_default().extend(members),
            (_, Kind::Nodes) => entry.surface.get_or_insert_default().nodes.extend(members),
            (_, Kind::Elements) => {
                let surface = entry.surface.get_or_insert_default();
                for item in items {
                    surface.add(item, side, saved).map_err(InSet)?;
                }
            }
        }
        Ok(())
    }

    fn operands(&self, set: &Set, saved: &mut SavedMesh) -> Result<Operands, Trouble> {
        let mut operands = Operands::default();
        for member in &set.members {
            let Member::Name(name) = member else { continue };
            let (space, local) = self.split_name(self.spaces.len() - 1, name);
            let surface = self.spaces[space].sound_entry(&local)?.and_then(|entry| entry.surface.as_ref());
            let surface = surface.ok_or_else(|| unknown_member(set, name))?;
            saved.allow_members(surface.effort(saved)).map_err(OverLimit)?;
            operands.push(surface, saved);
        }
        Ok(operands)
    }

    fn members(&mut self, set: &Set, saved: &mut SavedMesh) -> Result<Vec<u32>, Trouble> {
        let home = match &set.instance {
            None => self.spaces.len() - 1,
            Some(name) => self.instance(name).ok_or_else(|| InSet(unknown_instance(name)))?,
        };
        let mut members = Vec::new();
        for member in &set.members {
            let (space, label) = match *member {
                Member::Range([first, last, step]) => {
                    let numbering = self.spaces[home].numbering(set.lists);
                    let effort = numbering.select(first.into()..=last.into(), step.into(), &mut members);
                    saved.allow_members(effort).map_err(OverLimit)?;
                    continue;
                }
                Member::Label(label) => (home, label),
                Member::Faulty(ref fault) => return Err(InSet(MeshError::clone(fault))),
                Member::Name(ref name) => {
                    let (space, local) = self.split_name(home, name);
                    let entry = self.spaces[space].sound_entry(&local)?;
                    if let Some(others) = entry.and_then(|entry| entry.sets.get(&set.lists)) {
                        saved.allow_members(others.len() + 1).map_err(OverLimit)?;
                        members.extend(others);
                        if matches!(set.role, Role::Surface(_)) {
                            self.in_surfaces.insert((space, local));
                        }
                        continue;
                    }
                    (space, local.parse().map_err(|_| unknown_member(set, name))?)
                }
            };
            saved.allow_members(1).map_err(OverLimit)?;
            match self.spaces[space].numbering(set.lists).get(label.into()) {
                Some(index) => members.push(index),
                None => drop(self.incomplete.insert(set.name.clone())),
            }
        }
        Ok(distinct(members))
    }

    /// The space that a name points into, and the rest of it in capitals.
    fn split_name(&self, home: usize, name: &str) -> (usize, String) {
        let name = name.to_uppercase();
        // Only the names of an assembly and of an instance can stand in front.
        let mut dots =
            name.match_indices('.').take(2).filter(|_| !self.spaces[home].entries.contains_key(&name));
        let found =
            dots.find_map(|(dot, _)| Some((self.instance(&name[..dot])?, name[dot + 1..].to_owned())));
        found.unwrap_or((home, name))
    }

    /// An instance's set is named `instance.set`, and also plain `set` if no other has that name.
    pub fn into_groups(self, saved: &mut SavedMesh) {
        let (mut uses, mut faults) = (BTreeMap::new(), BTreeMap::new());
        for name in self.spaces.iter().flat_map(|space| space.entries.keys()) {
            *uses.entry(name.clone()).or_insert(0) += 1;
        }
        for (index, space) in self.spaces.into_iter().enumerate() {
            for (key, entry) in space.entries {
                let plain = space.name.is_empty() || uses[&key] == 1;
                if entry.internal && self.in_surfaces.contains(&(index, key)) {
                    continue;
                }
                if let Some(fault) = entry.fault {
                    faults.insert(entry.spelling, fault);
                    continue;
                }
                let surface = entry.surface.unwrap_or_default();
                let group = group(&entry.sets, surface, &self.items, saved);
                let qualified =
                    (!space.name.is_empty()).then(|| format!("{}.{}", space.name, entry.spelling));
                for name in qualified.into_iter().chain(plain.then_some(entry.spelling)) {
                    saved.groups.insert(name, group.clone());
                }
            }
        }
        for (name, fault) in faults.iter().take(FAULTS_TOLD) {
            let reason = fault.to_string().replace("\n  = ", ". To use it, ");
            saved.notes.push(format!("the set {} is left out: {reason}", quoted(name)));
        }
        if faults.len() > FAULTS_TOLD {
            let names = listed(&Vec::from_iter(faults.keys().skip(FAULTS_TOLD)));
            saved.notes.push(format!("these sets have faults too, and are left out: {names}"));
        }
        let incomplete = Vec::from_iter(self.incomplete.iter().filter(|name| !faults.contains_key(*name)));
        if !incomplete.is_empty() {
            let names = listed(&incomplete);
            saved.notes.push(format!(
                "these sets list numbers that the file does not define, which are left out: {names}"
            ));
        }
    }
}

/// What `set` adds to, in the last space.
fn entry<'a>(spaces: &'a mut [Space], set: &Set) -> &'a mut Entry {
    let entry = spaces[spaces.len() - 1].entries.entry(set.name.to_uppercase());
    entry.or_insert_with(|| Entry { spelling: set.name.clone(), internal: set.internal, ..Entry::default() })
}

fn group(sets: &BTreeMap<Kind, Vec<u32>>, surface: Surface, items: &[Item], saved: &SavedMesh) -> RawGroup {
    let Surface { nodes, edges, faces, skin, volume_skin } = surface;
    let corners = faces.iter().flat_map(Ring::corners);
    let mut picked = Vec::from_iter(edges.as_flattened().iter().chain(corners).copied());
    let mut group = RawGroup { nodes, edges, faces, skin, volume_skin, ..RawGroup::default() };
    group.nodes.extend(sets.get(&Kind::Nodes).into_iter().flatten());
    for &item in sets.get(&Kind::Elements).into_iter().flatten() {
        match items[item as usize] {
            Item::Cell(cell) => group.cells.push(cell),
            Item::Volume(cell) => group.volumes.push(cell),
            Item::Line(ends) => group.edges.push(ends),
            Item::Unused => {}
        }
    }
    // CAE adds the cells beside a picked edge, and a surface often has the name of the cells that it is made from.
    picked.extend(&group.nodes);
    let picked = distinct(picked);
    let is_picked = |node: u32| picked.binary_search(&node).is_ok();
    group.cells_are_beside = if saved.is_solid() {
        let is_beside = |&cell: &u32| saved.volumes[cell as usize].nodes().any(is_picked);
        !group.volumes.is_empty() && (!group.volume_skin.is_empty() || group.volumes.iter().all(is_beside))
    } else {
        let is_beside = |&cell: &u32| saved.cells[cell as usize].nodes().any(is_picked);
        !group.cells.is_empty() && (!group.skin.is_empty() || group.cells.iter().all(is_beside))
    };
    group
}

fn unknown_instance(name: &str) -> MeshError {
    MeshError::new(format!("there is no instance {}", quoted(name)), "give the NAME of an *INSTANCE above it")
}

fn unknown_member(set: &Set, name: &str) -> Trouble {
    let expected = match (set.role, set.lists) {
        (Role::Combined(_), _) => "not a known surface",
        (_, Kind::Nodes) => "neither a node nor a known node set",
        (_, Kind::Elements) => "neither an element nor a known element set",
    };
    InSet(MeshError::new(
        format!("{} lists {}, which is {expected}", quoted(&set.name), quoted(name)),
        "define that member above it or remove it, and separate the members by commas",
    ))
}
