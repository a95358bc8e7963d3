//! A cell as tetrahedra, on which a level set is linear, and the polygons that level sets cut from them.
//!
//! A brick or a wedge is split about its centre and those of its quadrilaterals, so neighbours agree on any face.

use crate::mesh::geometry::{add, dot, lerp, mean, scale, sub};
use crate::mesh::triangles::area_vector;
use crate::mesh::{Face, Mesh, Shape, Topology, Vector};
use std::sync::LazyLock;

/// A corner of the tetrahedra, as all cells name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum VertexKey {
    Node(u32),
    Face(Face),
    Cell(u32),
}

pub struct Simplices {
    /// Each vertex is the mean of these corners of the cell.
    pub vertices: Vec<Vec<usize>>,
    pub naturals: Vec<Vector>,
    /// The side at whose centre each lies, if any.
    sides: Vec<Option<u8>>,
    pub tetrahedra: Vec<[usize; 4]>,
    /// For each face of the cell its triangles, anticlockwise from outside.
    pub faces: Vec<Vec<[usize; 3]>>,
}

impl Simplices {
    fn new(shape: Shape) -> Self {
        let mut vertices = Vec::from_iter((0..shape.corners()).map(|corner| vec![corner]));
        let (mut sides, mut faces) = (vec![None; shape.corners()], Vec::new());
        for (side, nodes) in (0..).zip(shape.faces()) {
            faces.push(match nodes[..nodes.len() / 2] {
                [a, b, c] => vec![[a, b, c]],
                ref corners => {
                    vertices.push(corners.into());
                    sides.push(Some(side));
                    (0..4).map(|k| [corners[k], corners[(k + 1) % 4], vertices.len() - 1]).collect()
                }
            });
        }
        let mut tetrahedra = vec![[0, 1, 2, 3]];
        if shape != Shape::Tetrahedron {
            tetrahedra = faces.iter().flatten().map(|&[a, b, c]| [a, b, c, vertices.len()]).collect();
            vertices.push((0..shape.corners()).collect());
            sides.push(None);
        }
        let naturals =
            vertices.iter().map(|own| mean(own.iter().map(|&corner| shape.natural(corner)))).collect();
        Self { vertices, naturals, sides, tetrahedra, faces }
    }

    pub fn of(shape: Shape) -> &'static Self {
        static ALL: LazyLock<[Simplices; 3]> =
            LazyLock::new(|| [Shape::Tetrahedron, Shape::Wedge, Shape::Brick].map(Simplices::new));
        &ALL[shape as usize - Shape::Tetrahedron as usize]
    }

    pub fn keys(&self, mesh: &Mesh, topology: &Topology, cell: u32) -> Vec<VertexKey> {
        let key = |(corners, side): (&Vec<usize>, &Option<u8>)| match (
            &corners[..],
            side.map(|side| Face { cell, side }),
        ) {
            (&[corner], _) => VertexKey::Node(mesh.cells[cell as usize][corner]),
            (_, Some(face)) => VertexKey::Face(topology.across(face).map_or(face, |twin| twin.min(face))),
            _ => VertexKey::Cell(cell),
        };
        self.vertices.iter().zip(&self.sides).map(key).collect()
    }

    /// Those of the cell with its edges taken as straight, which is how a group of faces gives a surface.
    pub fn places(&self, mesh: &Mesh, cell: u32) -> Vec<Vector> {
        let corner = |&corner: &usize| mesh.nodes[mesh.cells[cell as usize][corner] as usize];
        self.vertices.iter().map(|own| mean(own.iter().map(corner))).collect()
    }

    /// The face of the cell that holds these three vertices.
    pub fn side_with(&self, triangle: [usize; 3]) -> Option<u8> {
        let holds =
            |face: &Vec<[usize; 3]>| face.iter().any(|own| own.iter().all(|it| triangle.contains(it)));
        self.faces.iter().position(holds).map(|side| side as u8)
    }
}

/// What an edge of a polygon lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Border {
    /// The face of the tetrahedron that is opposite this corner.
    Opposite(usize),
    /// The level set with this index.
    Level(usize),
}

/// A convex polygon in a tetrahedron: the barycentric coordinates of each corner, and the edge that starts there.
#[derive(Clone, Debug, Default)]
pub struct Polygon(pub Vec<([f64; 4], Border)>);

fn corner(index: usize) -> [f64; 4] {
    std::array::from_fn(|k| f64::from(k == index))
}

impl Polygon {
    /// The first three corners of a tetrahedron.
    pub fn base() -> Self {
        Self((0..3).map(|index| (corner(index), Border::Opposite((index + 2) % 3))).collect())
    }

    /// Where a linear function with these values is zero, anticlockwise as seen from where it is positive.
    pub fn section(values: [f64; 4], naturals: [Vector; 4]) -> Option<Self> {
        let (plus, minus): (Vec<usize>, Vec<usize>) = (0..4).partition(|&index| values[index] > 0.0);
        let mut edges = match (&plus[..], &minus[..]) {
            (&[a, b], &[c, d]) => vec![[a, c], [a, d], [b, d], [b, c]],
            (&[one], others) | (others, &[one]) => others.iter().map(|&other| [one, other]).collect(),
            _ => return None,
        };
        // The middles of the edges go round as the crossings do, and are never too close to tell.
        let middles = Vec::from_iter(edges.iter().map(|&[a, b]| lerp(naturals[a], naturals[b], 0.5)));
        if dot(area_vector(&middles), sub(naturals[plus[0]], naturals[minus[0]])) < 0.0 {
            edges.reverse();
        }
        let crossing = |(index, &[a, b]): (usize, &[usize; 2])| {
            let next = edges[(index + 1) % edges.len()];
            let opposite = (0..4).find(|it| ![a, b].contains(it) && !next.contains(it)).unwrap_or(0);
            (lerp(corner(a), corner(b), values[a] / (values[a] - values[b])), Border::Opposite(opposite))
        };
        Some(Self(edges.iter().enumerate().map(crossing).collect()))
    }

    /// Its parts on the − and the + side of a level set. One may be empty.
    fn halves(&self, level: usize, values: [f64; 4]) -> [Self; 2] {
        let mut halves = [Self::default(), Self::default()];
        for (&(from, border), &(to, _)) in self.0.iter().zip(self.0.iter().cycle().skip(1)) {
            let [start, end] = [from, to].map(|at| dot(at, values));
            let side = usize::from(start > 0.0);
            halves[side].0.push((from, border));
            if (start > 0.0) != (end > 0.0) {
                let crossing = lerp(from, to, start / (start - end));
                halves[side].0.push((crossing, Border::Level(level)));
                halves[1 - side].0.push((crossing, border));
            }
        }
        halves
    }

    /// Its parts among these level sets, each with a bit for every one on whose + side it lies.
    pub fn divided(self, levels: impl Iterator<Item = (usize, [f64; 4])>) -> Vec<(u64, Self)> {
        levels.fold(vec![(0, self)], |parts, (level, values)| {
            let halves = parts.into_iter().flat_map(|(signs, it)| {
                [signs, signs | 1 << level].into_iter().zip(it.halves(level, values))
            });
            halves.filter(|(_, half)| !half.0.is_empty()).collect()
        })
    }

    /// Its corners, given those of the tetrahedron.
    pub fn corners(&self, vertices: [Vector; 4]) -> Vec<Vector> {
        let place = |at: &[f64; 4]| {
            (1..4).fold(vertices[0], |sum, k| add(sum, scale(sub(vertices[k], vertices[0]), at[k])))
        };
        self.0.iter().map(|(at, _)| place(at)).collect()
    }
}
