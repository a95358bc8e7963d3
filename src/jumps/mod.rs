//! The unknowns of the cracks: their points, and how the jumps at those points strain the cells.

mod assembly;
mod cellwise;
mod continuous;
mod facet;
mod surface;
mod transfer;

pub use surface::{MeshedSurface, SurfaceVertex, cells_cut};
pub use transfer::{Extent, Transfer};

use crate::crack::{Medium, Network};
use crate::element::{Element, GaussValues};
use crate::kernels::{BulkKernels, DeviceError};
use crate::law::CohesiveLaw;
use crate::law::modes::{inner, modes_a_family};
use crate::linear::newton::Coupling;
use crate::mesh::geometry::{add, dot, in_plane, scale};
use crate::mesh::{Face, Mesh, Point, Vector};
use continuous::Division;

use std::ops::Range;
use std::sync::Arc;

/// The cracks as the analysis sees them. It follows from the laid paths alone.
#[derive(Clone, Debug, Default)]
pub struct CrackMesh {
    pub coupling: Arc<Coupling>,
    pub points: Vec<CrackPoint>,
    pub cracks: Vec<MeshedCrack>,
    /// Where each `continuous` crack ends inside the body, and its last point before that.
    pub tips: Vec<(Point, usize)>,
    /// Neighbouring points of `continuous` cracks, and the width over the length of the way between them.
    pub links: Vec<([usize; 2], f64)>,
    pub severances: Vec<Severance>,
    /// By rising cell.
    cells: Vec<CutCell>,
    divisions: Vec<(u32, Division)>,
    cut_faces: Vec<CutFace>,
    springs: Vec<Spring>,
}

#[derive(Clone, Debug)]
pub struct CrackPoint {
    pub extent: Extent,
    pub place: Vector,
    /// Unit vectors: the normal, and then the direction of each sliding mode.
    pub axes: [Vector; 3],
    pub mouth: Option<Mouth>,
    /// Points that meet have the same number.
    pub junction: Option<usize>,
    /// In a solid, the drains of its crack that it lies on.
    pub drains: Vec<usize>,
    pub law: CohesiveLaw,
    /// The weights of a family's modes in its mean.
    root_weights: [f64; 4],
    /// The points that feel one water pressure with it, and itself.
    pub companions: Range<usize>,
}

/// Where a crack opens onto the boundary.
#[derive(Clone, Debug, Default)]
pub struct Mouth {
    pub place: Vector,
    /// In a solid: the faces there, each with the place's first natural coordinate on it.
    pub faces: Vec<(Face, f64)>,
}

/// How a crack parts one cell once it has broken.
#[derive(Clone, Debug)]
pub struct Severance {
    pub cell: u32,
    /// A bit for each of the [`crate::mesh::Shape::half_edges`] that it cuts.
    pub half_edges: u32,
    pub points: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct MeshedCrack {
    pub name: String,
    pub mouths: Vec<Mouth>,
    /// In a section, in order along the crack.
    pub chords: Vec<Chord>,
    /// In a solid.
    pub surface: Option<MeshedSurface>,
}

/// The straight part of a crack in one cell.
#[derive(Clone, Debug)]
pub struct Chord {
    pub cell: u32,
    pub ends: [Point; 2],
    /// For each end, the points whose values it has, with their weights.
    pub weights: [Vec<(usize, f64)>; 2],
    /// As in its [`Severance`].
    severs: u8,
}

/// What some unknowns do to one cell. A cell may have several.
#[derive(Clone, Debug, Default)]
struct CutCell {
    cell: u32,
    /// Indices into the vector of openings, each with its E.
    strains: Vec<(usize, Vec<f64>)>,
    /// Only for `continuous`: the same indices, each with its (Hᵢ − s) wᵢ.
    offsets: Vec<(usize, Vec<Vector>)>,
}

/// The part of a boundary face that lies on one side of continuous cracks.
#[derive(Clone, Debug)]
struct CutFace {
    face: Face,
    /// Convex polygons, or a rising segment, in the face's natural coordinates.
    parts: Vec<Vec<Point>>,
    /// For some unknowns, (H − Hᵢ) wᵢ at the nodes of the face.
    jumps: Vec<(usize, Vec<Vector>)>,
}

/// An energy ½ `stiffness` e² of the jump alone.
#[derive(Clone, Debug)]
struct Spring {
    stiffness: f64,
    /// e for a unit of some unknowns.
    extensions: Vec<(usize, f64)>,
}

impl Spring {
    /// One along each axis, against the vector that is the sum of these for a unit of each unknown.
    fn against<const D: usize>(stiffness: f64, vectors: &[(usize, [f64; D])]) -> [Self; D] {
        std::array::from_fn(|axis| Self {
            stiffness,
            extensions: vectors.iter().map(|&(unknown, it)| (unknown, it[axis])).collect(),
        })
    }
}

/// A triangle of a cell that has parted.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub cell: u32,
    /// The place and the displacement of each corner.
    pub corners: [[Point; 2]; 3],
}

/// The value under a key in a short list, made if it is not there.
fn entry<K: PartialEq, T: Default>(list: &mut Vec<(K, T)>, key: K) -> &mut T {
    let index = list.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
        list.push((key, T::default()));
        list.len() - 1
    });
    &mut list[index].1
}

/// The axes of a point in a section, whose normal points to the left of the crack.
fn axes_in_section([x, y]: Point) -> [Vector; 3] {
    [[x, y, 0.0], [y, -x, 0.0], [0.0; 3]]
}

impl From<&Point> for Mouth {
    fn from(&[x, y]: &Point) -> Self {
        Self { place: [x, y, 0.0], faces: Vec::new() }
    }
}

impl Chord {
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.weights.iter().flatten().map(|&(point, _)| point)
    }
}

impl CrackPoint {
    /// The mean of the opening and of the sliding modes, for the point's part of a vector. In a solid the second
    /// is a size.
    pub fn means(&self, modes: &[f64]) -> [f64; 2] {
        if let &[normal, first, second] = modes {
            return [normal, first.hypot(second)];
        }
        let count = modes_a_family(modes.len());
        [0, count].map(|first| inner(&self.root_weights[..count], &modes[first..]))
    }

    /// The sliding part of it, as a vector.
    pub fn along(&self, modes: &[f64]) -> Vector {
        match *modes {
            [_, first, second] => add(scale(self.axes[1], first), scale(self.axes[2], second)),
            _ => scale(self.axes[1], self.means(modes)[1]),
        }
    }

    /// The modes of a unit normal traction, or opening, that is even over the point's area.
    pub fn even(&self, modes: usize) -> Vec<f64> {
        let mut even = self.root_weights[..modes_a_family(modes)].to_vec();
        even.resize(modes, 0.0);
        even
    }
}

impl CrackMesh {
    pub fn new(medium: &Medium, network: &Network, kernels: &dyn BulkKernels) -> Result<Self, DeviceError> {
        if medium.mesh().is_solid() {
            return surface::mesh(medium, kernels);
        }
        let mut mesh = match medium.is_continuous() {
            true => continuous::mesh(medium, network, kernels)?,
            false => cellwise::mesh(medium, network),
        };
        let severance = |it: &Chord| Severance {
            cell: it.cell,
            half_edges: it.severs.into(),
            points: it.points().collect(),
        };
        mesh.severances = mesh.cracks.iter().flat_map(|crack| &crack.chords).map(severance).collect();
        Ok(mesh)
    }

    /// The prescribed `continuous` cracks with their points, links and mouths, but with no coupling to the cells.
    pub fn uncoupled(medium: &Medium) -> Self {
        if medium.mesh().is_solid() {
            surface::uncoupled(medium)
        } else {
            continuous::uncoupled(medium, &Network::new(medium))
        }
    }

    /// Unknowns of each point.
    pub fn modes(&self) -> usize {
        self.coupling.modes
    }

    pub fn area(&self, point: usize) -> f64 {
        self.coupling.points[point].area
    }

    /// Where a point's modes stand in a vector of openings or tractions.
    pub fn of(&self, point: usize) -> Range<usize> {
        self.coupling.of(point)
    }

    /// Eζ: the strain that the cracks take up.
    pub fn strains(&self, openings: &[f64]) -> GaussValues {
        let mut sums = GaussValues::default();
        for CutCell { cell, strains, .. } in &self.cells {
            strains.iter().for_each(|(unknown, strain)| sums.add(*cell, openings[*unknown], strain));
        }
        sums
    }

    /// Eᵀ of some weights on the strain at each cell's Gauss points: their work for a unit of each unknown.
    pub fn strain_work<Weights: AsRef<[f64]>>(&self, weights: impl Fn(u32) -> Weights) -> Vec<f64> {
        let mut work = vec![0.0; self.coupling.unknowns()];
        for CutCell { cell, strains, .. } in &self.cells {
            let weights = weights(*cell);
            strains.iter().for_each(|(unknown, it)| work[*unknown] += inner(weights.as_ref(), it));
        }
        work
    }

    /// The energy of the bulk that its stresses do not show, since they are means over the sides of the cracks.
    pub fn hidden_energy(&self, openings: &[f64]) -> f64 {
        let energy = |Spring { stiffness, extensions }: &Spring| {
            0.5 * stiffness
                * extensions.iter().map(|&(unknown, unit)| unit * openings[unknown]).sum::<f64>().powi(2)
        };
        self.springs.iter().map(energy).sum()
    }

    /// The forces on the unknowns from a load on the boundary, which works on Σᵢ Nᵢ (H − Hᵢ) wᵢ too.
    ///
    /// `load_on` gives the nodal forces of the load on a part of a face, or nothing.
    pub fn forces_at_mouths(&self, load_on: impl Fn(Face, &[Point]) -> Vec<Vector>) -> Vec<f64> {
        let mut direct = vec![0.0; self.coupling.unknowns()];
        for CutFace { face, parts, jumps } in &self.cut_faces {
            for forces in parts.iter().map(|part| load_on(*face, part)) {
                jumps.iter().for_each(|(unknown, it)| {
                    direct[*unknown] += inner(forces.as_flattened(), it.as_flattened())
                });
            }
        }
        direct
    }

    /// The same for a force on each cell's volume.
    pub fn body_forces<'a>(&self, on_volume: impl Fn(u32) -> (Element<'a>, Vector)) -> Vec<f64> {
        let mut direct = vec![0.0; self.coupling.unknowns()];
        for CutCell { cell, offsets, .. } in &self.cells {
            let (element, force) = on_volume(*cell);
            let volumes = Vec::from_iter(element.nodal_volumes());
            for (unknown, nodal) in offsets {
                direct[*unknown] -=
                    volumes.iter().zip(nodal).map(|(it, &jump)| it.1 * dot(force, jump)).sum::<f64>();
            }
        }
        direct
    }

    /// Those whose displacement it takes to draw the cracks and the shards.
    pub fn nodes_drawn(&self, mesh: &Mesh) -> impl Iterator<Item = u32> {
        let chords = self.cracks.iter().flat_map(|crack| &crack.chords).map(|chord| chord.cell);
        let cells = chords.chain(self.divisions.iter().map(|&(cell, _)| cell));
        let vertices =
            self.cracks.iter().flat_map(|crack| &crack.surface).flat_map(|surface| &surface.vertices);
        let of_vertices = vertices.flat_map(|vertex| &vertex.weights).map(|&(node, _)| node);
        cells.flat_map(|cell| mesh.quad(cell)).chain(of_vertices)
    }

    /// The parts of the cells that continuous cracks have opened, by rising cell.
    pub fn shards(&self, mesh: &Mesh, displacement: &impl Fn(u32) -> Vector, openings: &[f64]) -> Vec<Shard> {
        let mut shards = Vec::new();
        for &(cell, ref division) in
            self.divisions.iter().filter(|(_, it)| it.unknowns().any(|row| openings[row] != 0.0))
        {
            let triangles = division.triangles(
                &mesh.cell_points(cell),
                &mesh.quad(cell).map(|node| in_plane(displacement(node))),
                openings,
            );
            shards.extend(triangles.into_iter().map(|corners| Shard { cell, corners }));
        }
        shards
    }
}
