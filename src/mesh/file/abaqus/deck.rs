//! What an input file says about its mesh, before any number or name is looked up.

use super::element_type::ElementType;
use super::placement::Placement;
use crate::mesh::file::error::{MeshError, Position};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

/// A line of one of the deck's files.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub file: u32,
    pub line: u32,
}

#[derive(Default)]
pub struct Deck {
    pub files: Vec<PathBuf>,
    /// What stands outside parts and instances: a whole flat file, or the assembly's own sets.
    pub root: Scope,
    /// By their names in capitals.
    pub parts: BTreeMap<String, Part>,
    pub instances: Vec<Instance>,
    /// The element types that were met.
    pub types: BTreeSet<String>,
    /// Whether there are materials, steps or constraints.
    pub has_analysis: bool,
    pub has_ties: bool,
}

impl Deck {
    pub fn locate(&self, error: MeshError, origin: Origin) -> MeshError {
        error.at(Position::Line(origin.line as usize)).in_file(&self.files[origin.file as usize])
    }
}

pub struct Part {
    pub name: String,
    pub scope: Scope,
}

pub struct Instance {
    pub name: String,
    pub part: String,
    pub placement: Placement,
    /// An independent instance carries its own mesh.
    pub scope: Scope,
    pub origin: Origin,
}

/// Nodes and elements that share one numbering, with their sets.
#[derive(Default)]
pub struct Scope {
    pub nodes: Vec<Node>,
    pub elements: Vec<Element>,
    /// The labels of their nodes, element after element.
    pub element_nodes: Vec<u32>,
    pub sets: Vec<Set>,
    /// For each node written as `instance.label`: by the index of its element and its place there, the instance.
    pub borrowed_nodes: BTreeMap<(usize, usize), String>,
}

pub struct Node {
    pub label: u32,
    pub point: [f64; 3],
    pub origin: Origin,
}

pub struct Element {
    pub label: u32,
    pub kind: ElementType,
    /// In its scope's `element_nodes`.
    pub nodes: Range<usize>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Nodes,
    Elements,
}

/// One `*NSET`, `*ELSET` or `*SURFACE`. Several may add to one name.
pub struct Set {
    pub name: String,
    /// What its members name.
    pub lists: Kind,
    pub role: Role,
    pub instance: Option<String>,
    /// Made by Abaqus/CAE for its own use.
    pub internal: bool,
    pub members: Vec<Member>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Set(Kind),
    /// The surface is on this side, from 0, of each element; with none, on its free sides.
    Surface(Option<usize>),
    /// A surface made of the surfaces that its members name.
    Combined(Combination),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Combination {
    Union,
    Intersection,
    /// The first without the others.
    Difference,
}

pub enum Member {
    /// First, last and step. Numbers that are not in use are passed over.
    Range([u32; 3]),
    Label(u32),
    /// Another set, or `instance.set`, or `instance.label`.
    Name(Box<str>),
    /// A line that cannot be read. It matters only if the set is used.
    Faulty(Box<MeshError>),
}

impl Set {
    /// Runs of labels are kept as ranges, which is how `*NODE` and `*ELEMENT` fill their sets.
    pub fn push_label(&mut self, label: u32) {
        match self.members.last_mut() {
            Some(Member::Range([_, last, 1])) if last.checked_add(1) == Some(label) => *last = label,
            _ => self.members.push(Member::Range([label, label, 1])),
        }
    }
}
