//! A part of the plane between walls, as a constrained Delaunay triangulation.

use super::OutlineError;
use super::segment::ring;
use crate::mesh::Point;
use rustc_hash::FxHashMap;
use spade::handles::{FixedVertexHandle, VertexHandle};
use spade::{
    CdtEdge, ConstrainedDelaunayTriangulation, HasPosition, HierarchyHintGenerator, Point2,
    PositionInTriangulation, Triangulation,
};

struct Vertex {
    at: Point,
    node: u32,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(self.at.into())
    }
}

pub struct Region {
    triangulation: ConstrainedDelaunayTriangulation<Vertex, (), (), (), HierarchyHintGenerator<f64>>,
    /// By face.
    inside: Vec<bool>,
}

/// A triangle of the region.
pub struct Triangle {
    /// Anticlockwise.
    pub nodes: [u32; 3],
    /// The triangle beyond the edge from each node to the next, unless that edge must be kept.
    pub beyond: [Option<u32>; 3],
}

impl Region {
    pub fn inside_loops(loops: &[Vec<Point>]) -> Result<Self, OutlineError> {
        let (mut nodes, mut walls) = (Vec::new(), Vec::new());
        for polygon in loops {
            let numbers: Vec<u32> = (nodes.len() as u32..).take(polygon.len()).collect();
            walls.extend(ring(&numbers));
            nodes.extend(polygon);
        }
        Self::new(&nodes, 0..nodes.len() as u32, &walls, &[])
    }

    /// Triangulates the `used` nodes. The region lies on the left of each wall. `wishes` are further edges,
    /// each kept unless an earlier one is in its way.
    pub fn new(
        nodes: &[Point],
        used: impl Iterator<Item = u32>,
        walls: &[[u32; 2]],
        wishes: &[[u32; 2]],
    ) -> Result<Self, OutlineError> {
        let failed = || OutlineError::Failed { at: None };
        let vertices = used.map(|node| Vertex { at: nodes[node as usize], node }).collect();
        let triangulation = ConstrainedDelaunayTriangulation::bulk_load(vertices).map_err(|_| failed())?;
        let mut region = Self { triangulation, inside: Vec::new() };
        let triangulation = &mut region.triangulation;
        let handles: FxHashMap<u32, FixedVertexHandle> =
            triangulation.vertices().map(|vertex| (vertex.data().node, vertex.fix())).collect();
        let ends =
            |&[a, b]: &[u32; 2]| handles.get(&a).copied().zip(handles.get(&b).copied()).ok_or_else(failed);
        for edge in walls.iter().chain(wishes) {
            let (from, to) = ends(edge)?;
            if triangulation.can_add_constraint(from, to) {
                triangulation.add_constraint(from, to);
            }
        }

        let mut is_wall = vec![false; triangulation.num_directed_edges()];
        let mut open = Vec::new();
        for wall in walls {
            let (from, to) = ends(wall)?;
            let edge = triangulation.get_edge_from_neighbors(from, to).ok_or_else(failed)?;
            is_wall[edge.index()] = true;
            open.push(edge.face());
        }
        let mut inside = vec![false; triangulation.num_all_faces()];
        while let Some(face) = open.pop() {
            let face = face.as_inner().ok_or_else(failed)?;
            if !std::mem::replace(&mut inside[face.index()], true) {
                let ways_out = face.adjacent_edges().into_iter().filter(|edge| !is_wall[edge.index()]);
                open.extend(ways_out.map(|edge| edge.rev().face()));
            }
        }
        region.inside = inside;
        Ok(region)
    }

    /// A point on a wall may count as either inside or outside.
    pub fn contains(&self, point: Point) -> bool {
        let face = match self.triangulation.locate(spade::mitigate_underflow(point.into())) {
            PositionInTriangulation::OnFace(face) => face.index(),
            PositionInTriangulation::OnEdge(edge) => self.triangulation.directed_edge(edge).face().index(),
            _ => return false,
        };
        self.inside[face]
    }

    pub fn triangles(&self) -> Vec<Triangle> {
        let faces = || self.triangulation.inner_faces().filter(|face| self.inside[face.index()]);
        let mut numbers = vec![None; self.inside.len()];
        faces().zip(0..).for_each(|(face, number)| numbers[face.index()] = Some(number));
        let node = |vertex: VertexHandle<Vertex, (), CdtEdge<()>>| vertex.data().node;
        let triangles = faces().map(|face| face.adjacent_edges()).map(|edges| Triangle {
            nodes: edges.map(|edge| node(edge.from())),
            beyond: edges
                .map(|edge| numbers[edge.rev().face().index()].filter(|_| !edge.is_constraint_edge())),
        });
        triangles.collect()
    }
}
