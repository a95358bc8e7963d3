//! The cells as the report colours them. A large mesh is thinned by drawing near corners together.

use crate::analysis::fields::Stresses;
use crate::mesh::Mesh;
use crate::mesh::geometry::bounds;
use rustc_hash::FxHashMap;

const MOST_TILES: usize = 3000;

pub struct Tiles {
    /// The nodes that stand at their corners.
    pub nodes: Vec<u32>,
    /// Indices into those.
    pub corners: Vec<[u32; 4]>,
    /// The cell whose stress each shows.
    cells: Vec<u32>,
}

impl Tiles {
    pub fn new(mesh: &Mesh) -> Self {
        let [low, high] = bounds(mesh.points());
        // A grid this coarse over the whole box has few enough squares.
        let coarsest = ((high[0] - low[0]) * (high[1] - low[1]) / (0.8 * MOST_TILES as f64)).sqrt();
        let grids = (0..).map(|doubling| coarsest * 2f64.powi(doubling - 4));
        let mut tried =
            [None].into_iter().chain(grids.map(Some)).filter_map(|grid| Self::on_grid(mesh, grid));
        tried.next().expect("a grid larger than the body leaves hardly a tile")
    }

    /// The corners in one square of the grid become the first of them, and cells with no area left are dropped. None if
    /// that leaves too many.
    fn on_grid(mesh: &Mesh, grid: Option<f64>) -> Option<Self> {
        let (mut tiles, mut indices) =
            (Self { nodes: Vec::new(), corners: Vec::new(), cells: Vec::new() }, FxHashMap::default());
        for (cell, nodes) in (0..).zip(mesh.cells.iter()) {
            let square = |node: u32| match grid {
                Some(grid) => mesh.point(node).map(|at| (at / grid).floor() as i64),
                None => [node.into(), 0],
            };
            let squares = [0, 1, 2, 3].map(|corner| square(nodes[corner]));
            if (0..4).filter(|&corner| !squares[..corner].contains(&squares[corner])).count() < 3 {
                continue;
            }
            tiles.corners.push([0, 1, 2, 3].map(|corner| {
                *indices.entry(squares[corner]).or_insert_with(|| {
                    tiles.nodes.push(nodes[corner]);
                    tiles.nodes.len() as u32 - 1
                })
            }));
            tiles.cells.push(cell);
            if tiles.cells.len() > MOST_TILES {
                return None;
            }
        }
        Some(tiles)
    }

    /// The largest principal and the vertical stress of each.
    pub fn stresses(&self, stresses: &Stresses) -> impl Iterator<Item = [f64; 2]> + Clone {
        stresses.at(&self.cells).into_iter().map(|stress| [stress.principal, stress.mean[1]])
    }
}
