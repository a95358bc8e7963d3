//! The jump near the sheets, for a unit of each unknown.

use super::facets::Facets;
use super::layout::Layout;
use super::patches::Patches;
use crate::mesh::triangles::TriangleTree;
use crate::mesh::{Mesh, Vector};
use rustc_hash::FxHashSet;

/// A point with unknowns.
#[derive(Clone, Copy)]
pub struct FreePoint {
    /// Among the points of all cracks.
    pub index: usize,
    /// The jump for a unit of each mode.
    pub directions: [Vector; 3],
}

impl FreePoint {
    /// The index of each of its unknowns, and the jump for a unit of it.
    pub fn modes(self) -> [(usize, Vector); 3] {
        [0, 1, 2].map(|mode| (3 * self.index + mode, self.directions[mode]))
    }
}

/// Those of a front have no unknowns.
pub type PatchPoints = Vec<Option<FreePoint>>;

pub struct JumpField {
    /// One a patch.
    pub facets: Vec<Facets>,

    pub points: Vec<PatchPoints>,
    /// For each branch, the patch and the index of each facet, and their tree.
    branches: Vec<(Vec<[usize; 2]>, TriangleTree)>,
    /// A branch, and a node of a face on which it stops.
    held: FxHashSet<(usize, u32)>,
}

impl JumpField {
    pub fn new(
        (mesh, layout, patches): (&Mesh, &Layout, &Patches),
        facets: Vec<Facets>,
        points: Vec<PatchPoints>,
    ) -> Self {
        let mut lists = vec![Vec::new(); patches.branches];
        for (index, patch) in patches.all.iter().enumerate() {
            lists[patch.branch].extend((0..facets[index].all.len()).map(|facet| [index, facet]));
        }
        let with_tree = |list: Vec<[usize; 2]>| {
            let tree = TriangleTree::new(
                list.iter().map(|&[patch, facet]| facets[patch].all[facet].corners).enumerate(),
            );
            (list, tree)
        };
        let branch = |piece: usize| patches.all[patches.of_pieces[piece]].branch;
        let held = layout
            .fronts
            .iter()
            .flat_map(|&(edge, face)| mesh.face_nodes(face).map(move |node| (branch(edge.piece), node)));
        Self { branches: lists.into_iter().map(with_tree).collect(), held: held.collect(), facets, points }
    }

    /// For each unknown of a facet: its index, its corner, and the jump there for a unit of it.
    pub fn unknowns(&self, [patch, facet]: [usize; 2]) -> impl Iterator<Item = (usize, usize, Vector)> {
        let corners = self.facets[patch].triangles[facet].into_iter().enumerate();
        let free = corners.filter_map(move |(corner, point)| Some((corner, self.points[patch][point]?)));
        free.flat_map(|(corner, point)| point.modes().map(|(unknown, jump)| (unknown, corner, jump)))
    }

    /// w(x) from one facet.
    pub fn at(&self, facet: [usize; 2], place: Vector) -> impl Iterator<Item = (usize, Vector)> {
        let own = &self.facets[facet[0]].all[facet[1]];
        self.unknowns(facet).map(move |(unknown, corner, jump)| (unknown, own.extend(corner, jump, place)))
    }

    /// wᵢ, which depends on the node alone, so that neighbouring cells agree.
    pub fn at_node(&self, mesh: &Mesh, branch: usize, node: u32) -> impl Iterator<Item = (usize, Vector)> {
        let ((list, tree), place) = (&self.branches[branch], mesh.nodes[node as usize]);
        let nearest = tree.nearest(place).filter(|_| !self.held.contains(&(branch, node)));
        nearest.into_iter().flat_map(move |(index, _)| self.at(list[index], place))
    }

    pub fn has_points(&self, branch: usize) -> bool {
        !self.branches[branch].0.is_empty()
    }
}
