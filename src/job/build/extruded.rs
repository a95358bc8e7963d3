//! Carries what was found on a section through the thickness of its extrusion.

use crate::analysis::faces::Span;
use crate::mesh::{Face, Mesh, Topology};

pub struct Extruded {
    pub section: Mesh,
    pub topology: Topology,
    pub length: f64,
    pub layers: u32,
    /// The solid's nodes over each node of the section, by rising z. A corner has one more in each layer.
    columns: Vec<Vec<u32>>,
    /// For a mid-side node of the section, the ends of its edge.
    ends: Vec<Option<[u32; 2]>>,
}

impl Extruded {
    /// Also gives the solid.
    pub fn new(section: Mesh, length: f64, layers: usize) -> (Mesh, Self) {
        let solid = section.extrude(length, layers);
        let (mut columns, mut ends) =
            (vec![Vec::new(); section.nodes.len()], vec![None; section.nodes.len()]);
        (0..).zip(solid.section_nodes).for_each(|(node, beneath)| columns[beneath as usize].push(node));
        for edge in
            (0..section.cells.len() as u32).flat_map(|cell| (0..4).map(move |side| Face { cell, side }))
        {
            let [start, middle, end] = section.edge_nodes(edge);
            ends[middle as usize] = Some([start, end]);
        }
        let topology = Topology::new(&section);
        (solid.mesh, Self { section, topology, length, layers: layers as u32, columns, ends })
    }

    /// Those at z = 0.
    pub fn first_nodes(&self) -> Vec<u32> {
        self.columns.iter().map(|column| column[0]).collect()
    }

    /// Sorted.
    pub fn nodes(&self, nodes: &[u32]) -> Vec<u32> {
        let mut all = Vec::from_iter(nodes.iter().flat_map(|&node| &self.columns[node as usize]).copied());
        all.sort_unstable();
        all
    }

    pub fn cells(&self, cell: u32) -> impl Iterator<Item = u32> {
        let count = self.section.cells.len() as u32;
        (0..self.layers).map(move |layer| layer * count + cell)
    }

    pub fn spans(&self, span: Span) -> impl Iterator<Item = Span> {
        self.cells(span.face.cell)
            .map(move |cell| Span { face: Face { cell, side: 2 + span.face.side }, ..span })
    }

    /// The weights of the mean along z.
    ///
    /// Over a corner that is Simpson's rule. A brick has no node halfway up over a mid-side node, so there the
    /// trapezoidal rule is mended by the mean curvature along z at the two ends of the edge.
    pub fn weights(&self, weights: &[(u32, f64)]) -> Vec<(u32, f64)> {
        let mut lifted = Vec::new();
        let mut add = |node: u32, weight: f64, rule: &[f64]| {
            for layer in self.columns[node as usize].windows(rule.len()).step_by(rule.len() - 1) {
                let shares = rule.iter().map(|share| share * weight / f64::from(self.layers));
                lifted.extend(layer.iter().copied().zip(shares));
            }
        };
        for &(node, weight) in weights {
            let Some(ends) = self.ends[node as usize] else {
                add(node, weight / 6.0, &[1.0, 4.0, 1.0]);
                continue;
            };
            add(node, weight / 2.0, &[1.0, 1.0]);
            ends.into_iter().for_each(|end| add(end, weight / 6.0, &[-1.0, 2.0, -1.0]));
        }
        lifted
    }
}
