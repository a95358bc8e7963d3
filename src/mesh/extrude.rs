//! A solid of bricks from a section.

use super::raw::{ABSENT, distinct};
use super::{Face, Group, Mesh, Topology};

#[derive(Clone, Debug, PartialEq)]
pub struct Extrusion {
    pub mesh: Mesh,
    /// For each node of the solid, the section's node beneath it. Those at z = 0 keep their numbers.
    pub section_nodes: Vec<u32>,
}

impl Mesh {
    /// Sweeps a section from z = 0 to `length`, in one layer or more.
    ///
    /// The brick of cell c in layer k is the cell k × cells + c. Its corners 0 to 3 lie over those of the
    /// quadrilateral, whose side s is its face 2 + s. Edges of groups become faces, and nodes their columns.
    pub fn extrude(&self, length: f64, layers: usize) -> Extrusion {
        assert!(
            !self.is_solid() && length > 0.0 && layers > 0,
            "only a section is extruded, and by some length"
        );
        let (count, cells, layers) = (self.nodes.len() as u32, self.cells.len() as u32, layers as u32);
        let corners = distinct(self.cells.iter().flat_map(|cell| &cell[..4]).copied().collect());
        // Each layer has all the section's nodes at its foot, and then the corners again halfway up.
        let stride = count + corners.len() as u32;
        let mut halfway = vec![ABSENT; self.nodes.len()];
        corners.iter().zip(count..).for_each(|(&corner, above)| halfway[corner as usize] = above);

        let (mut solid, mut section_nodes) = (Mesh::default(), Vec::new());
        for level in 0..=2 * layers {
            if level % 2 == 0 {
                section_nodes.extend(0..count)
            } else {
                section_nodes.extend(&corners)
            }
            let z = length * (f64::from(level) / f64::from(2 * layers));
            let added = section_nodes[solid.nodes.len()..].iter().map(|&node| self.point(node));
            solid.nodes.extend(added.map(|[x, y]| [x, y, z]));
        }
        for foot in (0..layers).map(|layer| layer * stride) {
            for cell in 0..cells {
                let [a, b, c, d, e, f, g, h] = self.quad(cell);
                let above = |nodes: [u32; 4]| nodes.map(|node| node + stride);
                let (corners, middles) = ([a, b, c, d], [e, f, g, h]);
                let upright = corners.map(|corner| halfway[corner as usize]);
                let nodes = [corners, above(corners), middles, above(middles), upright];
                solid.cells.push(nodes.into_iter().flatten().map(|node| foot + node));
            }
        }

        let (topology, mut edge_at) = (Topology::new(self), vec![None; self.nodes.len()]);
        for edge in (0..cells).flat_map(|cell| (0..4).map(move |side| Face { cell, side })) {
            edge_at[self.edge_nodes(edge)[1] as usize] = Some(edge);
        }
        // Inside the body it is given for the cell on its left, so that a curve keeps to one side.
        let edge = |&[start, middle, _]: &[u32; 3]| {
            let edge = edge_at[middle as usize]?;
            topology.across(edge).filter(|&twin| self.edge_nodes(twin)[0] == start).or(Some(edge))
        };
        let stack = |cell: u32| (0..layers).map(move |layer| layer * cells + cell);
        let column = |&node: &u32| {
            let between = Some(halfway[node as usize]).filter(|&above| above != ABSENT);
            let feet = (0..layers).map(|layer| layer * stride);
            feet.flat_map(move |foot| between.into_iter().chain([node]).map(move |it| foot + it))
                .chain([layers * stride + node])
        };
        for (name, group) in &self.groups {
            let edges = group.edges.iter().filter_map(edge);
            let faces =
                edges.flat_map(|edge| stack(edge.cell).map(move |cell| Face { cell, side: 2 + edge.side }));
            let group = Group {
                nodes: distinct(group.nodes.iter().flat_map(column).collect()),
                edges: Vec::new(),
                faces: distinct(faces.collect()),
                cells: distinct(group.cells.iter().flat_map(|&cell| stack(cell)).collect()),
                cells_are_beside: group.cells_are_beside,
            };
            solid.groups.insert(name.clone(), group);
        }
        Extrusion { mesh: solid, section_nodes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::geometry::in_plane;

    #[test]
    fn bricks_stand_on_their_quadrilaterals() {
        let mut section = Mesh::grid(3, 2, |[x, y]| [3.0 * x + y, y]);
        section.nodes[4][1] -= 0.1;
        let Extrusion { mesh, section_nodes } = section.extrude(0.7, 2);
        assert!((mesh.measure() - 0.7 * section.measure()).abs() < 1e-14);
        assert_eq!(mesh.bounds().map(|corner| corner[2]), [0.0, 0.7]);
        assert_eq!(Topology::new(&mesh).boundary.len(), 2 * 6 + 2 * 10);
        assert_eq!(distinct(mesh.cells.all_nodes().to_vec()).len(), section_nodes.len());
        assert!(
            mesh.nodes
                .iter()
                .zip(&section_nodes)
                .all(|(&place, &node)| in_plane(place) == section.point(node))
        );
        for (cell, side) in (0..12).flat_map(|cell| (0..4).map(move |side| (cell, side))) {
            let face = Vec::from_iter(mesh.face_nodes(Face { cell, side: 2 + side }));
            let beneath = [0, 4, 1].map(|local| section_nodes[face[local] as usize]);
            assert_eq!(beneath, section.edge_nodes(Face { cell: cell % 6, side }));
            assert_eq!(mesh.nodes[face[0] as usize][2], 0.35 * f64::from(cell / 6));
        }
    }

    #[test]
    fn groups_run_through_the_thickness() {
        let mut section = Mesh::grid(2, 1, |point| point);
        let select =
            |mesh: &Mesh| Vec::from_iter((0..mesh.nodes.len() as u32).filter(|&it| mesh.point(it)[0] == 0.0));
        for (cell, side) in [(0, 1), (1, 3)] {
            let edges = vec![section.edge_nodes(Face { cell, side })];
            let group = Group { nodes: select(&section), edges, cells: vec![1], ..Group::default() };
            section.groups.insert("A".into(), group);
            let mesh = section.extrude(1.0, 3).mesh;
            let faces = Vec::from([0, 2, 4].map(|first| Face { cell: first + cell, side: 2 + side }));
            assert_eq!(
                mesh.groups["A"],
                Group { nodes: select(&mesh), faces, cells: vec![1, 3, 5], ..Group::default() }
            );
        }
    }
}
