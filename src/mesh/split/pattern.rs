//! How each shape of a solid divides into eight, in natural coordinates.

use crate::mesh::geometry::{distance, dot, lerp, sub, vector_product};
use crate::mesh::shape::Functions;
use crate::mesh::{Shape, Vector};
use std::sync::LazyLock;

pub const PIECES: usize = 8;

/// Four tetrahedra at the corners leave an octahedron. Its diagonals, each with the ring of nodes round it.
const OCTAHEDRON: [([usize; 2], [usize; 4]); 3] =
    [([4, 9], [5, 6, 7, 8]), ([5, 7], [4, 6, 9, 8]), ([6, 8], [4, 5, 9, 7])];

/// How the neighbours that share a new node know it.
#[derive(Clone, Copy)]
pub enum Site {
    /// No neighbour has it.
    Inside,
    /// The centre of this quadrilateral face.
    Centre(usize),
    /// Halfway between two earlier nodes.
    Between([usize; 2]),
}

pub struct NewNode {
    pub site: Site,
    pub functions: Functions,
    /// The cell's nodes on the edge or the face that it lies on, or else all of them.
    pub within: Vec<usize>,
}

/// Its nodes count on from those of the cell.
pub struct Pattern {
    pub new_nodes: Vec<NewNode>,
    pub pieces: Vec<Vec<usize>>,
    /// For each face of the cell, its four quarters as a piece and that piece's side.
    pub quarters: Vec<Vec<(u32, u8)>>,
}

impl Pattern {
    /// A tetrahedron is cut along its shortest inner diagonal, so that repeated splits do not flatten it.
    pub fn of(places: &[Vector]) -> &'static Self {
        static TETRAHEDRA: LazyLock<[Pattern; 3]> = LazyLock::new(|| {
            OCTAHEDRON.map(|(ends, ring)| Pattern::new(Shape::Tetrahedron, round_diagonal(ends, ring)))
        });
        static WEDGE: LazyLock<Pattern> = LazyLock::new(|| {
            let layer = |low: f64| {
                let middles = |z: f64| [[0.5, 0.5, z], [0.0, 0.5, z], [0.5, 0.0, z]];
                [middles(low), middles(low + 1.0)].concat()
            };
            Pattern::new(Shape::Wedge, vec![layer(-1.0), layer(0.0)])
        });
        static BRICK: LazyLock<Pattern> = LazyLock::new(|| Pattern::new(Shape::Brick, Vec::new()));
        match Shape::with_nodes(places.len()) {
            Shape::Tetrahedron => {
                let lengths = OCTAHEDRON.map(|([from, to], _)| distance(places[from], places[to]));
                // Rounding must not choose between equals, or the mesh would depend on its unit and origin.
                let is_shorter = |next: usize, best: usize| lengths[next] < (1.0 - 1e-6) * lengths[best];
                &TETRAHEDRA[(1..3).fold(0, |best, next| if is_shorter(next, best) { next } else { best })]
            }
            Shape::Wedge => &WEDGE,
            _ => &BRICK,
        }
    }

    /// The cell at half its size in each of its corners, and then the pieces with these corners.
    fn new(shape: Shape, inner: Vec<Vec<Vector>>) -> Self {
        let corners = || (0..shape.corners()).map(|corner| shape.natural(corner));
        let outer = corners().map(|own| corners().map(|other| lerp(own, other, 0.5)).collect());
        let mut naturals = Vec::from_iter((0..shape.nodes()).map(|node| shape.natural(node)));
        let (mut new_nodes, mut pieces) = (Vec::new(), Vec::new());
        // Halves and quarters are exact, so coordinates can be compared.
        let mut node = |at: Vector, ends: Option<[usize; 2]>| {
            naturals.iter().position(|&known| known == at).unwrap_or_else(|| {
                let within = nodes_around(shape, at);
                let side = shape.faces().iter().position(|face| within.iter().all(|it| face.contains(it)));
                let site = side.map_or(Site::Inside, |side| ends.map_or(Site::Centre(side), Site::Between));
                new_nodes.push(NewNode { site, functions: shape.functions(at), within });
                naturals.push(at);
                naturals.len() - 1
            })
        };
        for corners in outer.chain(inner) {
            let mut piece = Vec::from_iter(corners.iter().map(|&at| node(at, None)));
            for &[from, to] in shape.edges() {
                piece.push(node(lerp(corners[from], corners[to], 0.5), Some([piece[from], piece[to]])));
            }
            pieces.push(piece);
        }
        let quarters_of = |face: &&[usize]| {
            let lies_on =
                |node: usize| nodes_around(shape, naturals[node]).iter().all(|it| face.contains(it));
            let all = (0..PIECES).flat_map(|piece| (0..shape.faces().len()).map(move |side| (piece, side)));
            all.filter(|&(piece, side)| {
                shape.faces()[side].iter().all(|&local| lies_on(pieces[piece][local]))
            })
            .map(|(piece, side)| (piece as u32, side as u8))
            .collect()
        };
        Self { quarters: shape.faces().iter().map(quarters_of).collect(), new_nodes, pieces }
    }
}

/// The nodes of the least corner, edge, face or cell that holds the place.
fn nodes_around(shape: Shape, at: Vector) -> Vec<usize> {
    let counts = Vec::from_iter(shape.linear_functions(at).map(|weight| weight > 0.0));
    let middles = shape.edges().iter().map(|&[from, to]| counts[from] && counts[to]);
    (0..)
        .zip(counts.iter().copied().chain(middles))
        .filter(|&(_, counts)| counts)
        .map(|(node, _)| node)
        .collect()
}

fn round_diagonal([from, to]: [usize; 2], ring: [usize; 4]) -> Vec<Vec<Vector>> {
    let piece = |step: usize| {
        let [a, b, c, d] =
            [from, to, ring[step], ring[(step + 1) % 4]].map(|node| Shape::Tetrahedron.natural(node));
        if dot(vector_product(sub(b, a), sub(c, a)), sub(d, a)) > 0.0 {
            vec![a, b, c, d]
        } else {
            vec![a, b, d, c]
        }
    };
    (0..4).map(piece).collect()
}
