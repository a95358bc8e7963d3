//! A tetrahedron, wedge or brick as it was saved: of either order, and perhaps mirrored or collapsed.

use crate::mesh::geometry::lerp;
use crate::mesh::raw::{ABSENT, Ring, distinct, undirected};
use crate::mesh::shape::MOST_NODES;
use crate::mesh::{Shape, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Volume {
    pub shape: Shape,
    /// In the order of its shape. Mid-side nodes may be `ABSENT`.
    pub nodes: [u32; MOST_NODES],
}

impl Volume {
    /// From its corners, and perhaps its mid-side nodes. Any further nodes are dropped.
    pub fn new(shape: Shape, nodes: &[u32]) -> Self {
        let nodes = &nodes[..nodes.len().min(shape.nodes())];
        Self { shape, nodes: std::array::from_fn(|local| nodes.get(local).copied().unwrap_or(ABSENT)) }
    }

    pub fn corners(&self) -> &[u32] {
        &self.nodes[..self.shape.corners()]
    }

    pub fn nodes(&self) -> impl Iterator<Item = u32> + use<> {
        self.nodes.into_iter().filter(|&node| node != ABSENT)
    }

    /// The ends and the mid-side node of each edge.
    pub fn edges(&self) -> impl Iterator<Item = ([u32; 2], u32)> + use<> {
        let nodes = self.nodes;
        let edges = self.shape.edges().iter().zip(self.shape.corners()..);
        edges.map(move |(ends, middle)| (undirected(ends.map(|end| nodes[end])), nodes[middle]))
    }

    /// None if it has collapsed to a line or a point.
    fn ring(&self, side: usize) -> Option<Ring> {
        let face = self.shape.faces()[side];
        Ring::new(face[..face.len() / 2].iter().map(|&local| self.nodes[local]))
    }

    /// A face by its number as saved, anticlockwise from outside even if the cell is mirrored.
    pub fn face(&self, side: usize, nodes: &[Vector]) -> Option<Ring> {
        self.ring(side).map(|ring| if self.is_mirrored(nodes) { ring.reversed() } else { ring })
    }

    /// Whichever way round each is drawn.
    pub fn rings(&self) -> impl Iterator<Item = Ring> + use<> {
        let cell = *self;
        (0..cell.shape.faces().len()).filter_map(move |side| cell.ring(side)).map(Ring::undirected)
    }

    /// One Gauss point tells, since a cell whose points disagree is refused.
    pub fn is_mirrored(&self, nodes: &[Vector]) -> bool {
        let mut places = Vec::from_iter(self.corners().iter().map(|&node| nodes[node as usize]));
        places.extend(self.edges().map(|([from, to], middle)| match middle {
            ABSENT => lerp(nodes[from as usize], nodes[to as usize], 0.5),
            _ => nodes[middle as usize],
        }));
        self.shape.rule().functions[0].mapping(&places).measure() < 0.0
    }

    /// Its mirror image, by an exchange of the first two natural coordinates.
    pub fn turned(&self) -> Self {
        let order: &[usize] = match self.shape {
            Shape::Tetrahedron => &[0, 2, 1, 3],
            Shape::Wedge => &[0, 2, 1, 3, 5, 4],
            _ => &[0, 3, 2, 1, 4, 7, 6, 5],
        };
        self.redrawn(self.shape, &Vec::from_iter(order.iter().map(|&corner| self.nodes[corner])))
    }

    /// The cell with these corners, and with the mid-side nodes that this one has between them.
    fn redrawn(&self, shape: Shape, corners: &[u32]) -> Self {
        let mut cell = Self::new(shape, corners);
        for (local, (ends, _)) in (shape.corners()..).zip(cell.edges()) {
            cell.nodes[local] = self.edges().find(|edge| edge.0 == ends).map_or(ABSENT, |edge| edge.1);
        }
        cell
    }

    pub fn repeats_a_corner(&self) -> bool {
        (1..self.shape.corners()).any(|corner| self.nodes[..corner].contains(&self.nodes[corner]))
    }

    /// The wedge or tetrahedron that has the same faces as this cell with repeated corners, if there is one.
    pub fn uncollapsed(&self) -> Option<Self> {
        let mut rings = (0..self.shape.faces().len()).filter_map(|side| self.ring(side));
        let base = rings.find(|ring| ring.corners().len() == 3)?.reversed();
        let base = base.corners();
        let above = |corner: u32| {
            let mut leaving =
                self.edges().filter(|(ends, _)| ends.contains(&corner)).flat_map(|(ends, _)| ends);
            leaving.find(|end| !base.contains(end))
        };
        let top = [above(base[0])?, above(base[1])?, above(base[2])?];
        let shape = if top == [top[0]; 3] { Shape::Tetrahedron } else { Shape::Wedge };
        let cell = self.redrawn(shape, &[base, &top].concat()[..shape.corners()]);
        let edges = |cell: &Self| distinct(cell.edges().filter(|([from, to], _)| from != to).collect());
        let is_same = distinct(cell.rings().collect()) == distinct(self.rings().collect())
            && edges(&cell) == edges(self);
        (is_same && !cell.repeats_a_corner()).then_some(cell)
    }
}
