//! Splits each cell of a solid into eight.

use super::pattern::{PIECES, Pattern, Site};
use crate::mesh::geometry::{add, sub};
use crate::mesh::incidence::Incidence;
use crate::mesh::raw::{distinct, undirected};
use crate::mesh::{Cells, Face, Group, Mesh, Vector};
use rustc_hash::FxHashMap;

pub fn split(mesh: &Mesh) -> Mesh {
    let mut splitter = Splitter {
        mesh,
        nodes: mesh.nodes.clone(),
        pieces: Cells::default(),
        patterns: Vec::with_capacity(mesh.cells.len()),
        between: FxHashMap::default(),
    };
    (0..mesh.cells.len() as u32).for_each(|cell| splitter.split_cell(cell));
    let incidence = Incidence::new(mesh);
    let groups = mesh.groups.iter().map(|(name, group)| (name.clone(), splitter.group(group, &incidence)));
    Mesh { groups: groups.collect(), nodes: splitter.nodes, cells: splitter.pieces }
}

struct Splitter<'a> {
    mesh: &'a Mesh,
    nodes: Vec<Vector>,
    pieces: Cells,
    patterns: Vec<&'static Pattern>,
    /// The new nodes on edges and faces, by the two that each lies between.
    between: FxHashMap<[u32; 2], u32>,
}

impl Splitter<'_> {
    fn split_cell(&mut self, cell: u32) {
        let places = Vec::from_iter(self.mesh.places(cell));
        let (pattern, mut nodes) = (Pattern::of(&places), self.mesh.cells[cell as usize].to_vec());
        for new in &pattern.new_nodes {
            let ends = match new.site {
                Site::Inside => None,
                Site::Between(ends) => Some(undirected(ends.map(|end| nodes[end]))),
                Site::Centre(side) => {
                    let middles = &self.mesh.cells.shape(cell).faces()[side][4..];
                    (0..2).map(|first| undirected([nodes[middles[first]], nodes[middles[first + 2]]])).min()
                }
            };
            let next = self.nodes.len() as u32;
            let node = ends.map_or(next, |ends| *self.between.entry(ends).or_insert(next));
            if node == next {
                // Measured from a node beside it, so that a flat face stays exactly flat.
                let origin = places[new.within[0]];
                self.nodes
                    .push(add(origin, new.functions.interpolate(places.iter().map(|&it| sub(it, origin)))));
            }
            nodes.push(node);
        }
        pattern.pieces.iter().for_each(|piece| self.pieces.push(piece.iter().map(|&local| nodes[local])));
        self.patterns.push(pattern);
    }

    fn group(&self, group: &Group, incidence: &Incidence) -> Group {
        let first_piece = |cell: u32| PIECES as u32 * cell;
        let half = |from: u32, to: u32| [from, self.between[&undirected([from, to])], to];
        let quarters = |&Face { cell, side }: &Face| {
            let quarters = self.patterns[cell as usize].quarters[usize::from(side)].iter();
            quarters.map(move |&(piece, side)| Face { cell: first_piece(cell) + piece, side })
        };
        Group {
            nodes: self.node_set(&distinct(group.nodes.clone()), incidence),
            edges: group
                .edges
                .iter()
                .flat_map(|&[start, middle, end]| [half(start, middle), half(middle, end)])
                .collect(),
            faces: distinct(group.faces.iter().flat_map(quarters).collect()),
            cells: group.cells.iter().flat_map(|&cell| first_piece(cell)..first_piece(cell + 1)).collect(),
            cells_are_beside: group.cells_are_beside,
        }
    }

    /// A sorted set, with the new nodes of the edges, faces and cells that it holds whole.
    fn node_set(&self, set: &[u32], incidence: &Incidence) -> Vec<u32> {
        let mut nodes = set.to_vec();
        for cell in incidence.at_any(set) {
            let pattern = self.patterns[cell as usize];
            let mut held = Vec::from_iter(
                self.mesh.cells[cell as usize].iter().map(|node| set.binary_search(node).is_ok()),
            );
            for new in &pattern.new_nodes {
                held.push(new.within.iter().all(|&local| held[local]));
            }
            for (piece, locals) in (PIECES * cell as usize..).zip(&pattern.pieces) {
                let both = self.pieces[piece].iter().zip(locals);
                nodes.extend(both.filter(|&(_, &local)| held[local]).map(|(&node, _)| node));
            }
        }
        distinct(nodes)
    }
}
