//! The body as a crack sees it: which cells can crack, and by which law.

use super::{CrackSpec, Cracking, Piece};
use crate::element::Embedded;
use crate::kernels::Bulk;
use crate::law::CohesiveLaw;
use crate::mesh::geometry::{dot, length, unit, vector_product, without};
use crate::mesh::{Face, Mesh, Topology, Vector, spell_place};
use std::fmt;
use std::sync::Arc;

/// lc is capped at this share of G/k, beyond which a cell could snap back inside itself.
const LENGTH_CAP: f64 = 0.9;

/// A crack is laid ahead by up to this share of the body's size, or of the length of its process zone.
const STRIDES_A_BODY: f64 = 64.0;
const STRIDES_A_FINE_BODY: f64 = 40.0;
const STRIDES_A_PROCESS_ZONE: f64 = 12.0;

pub struct Medium<'a> {
    pub bulk: Arc<Bulk>,
    pub topology: &'a Topology,
    /// One a material.
    pub laws: Vec<Option<CohesiveLaw>>,
    pub specs: &'a [CrackSpec],
    pub cracking: Cracking,
    /// The directions in which nodes are held, by rising node.
    pub held: Vec<(u32, Vector)>,
    /// The side of a square or cube as large as the body.
    pub extent: f64,
    /// Whether the solid is a section drawn out along z.
    pub is_extruded: bool,
}

/// A cell above half the size with which its law can soften steadily.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Oversized {
    /// Of its centre.
    pub place: Vector,
    pub dimension: usize,
    pub size: f64,
    /// G/k.
    pub limit: f64,
}

impl Oversized {
    /// Whether the cell must not crack at all.
    pub fn is_fatal(&self) -> bool {
        self.size > self.limit
    }
}

impl fmt::Display for Oversized {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { place, dimension, size, limit } = self;
        let place = spell_place(&place[..*dimension]);
        let three_digits = |length: f64| format!("{length:.2e}").parse().unwrap_or(length);
        let [size, limit, half] = [*size, *limit, 0.5 * limit].map(three_digits);
        let (verdict, outcome) =
            if self.is_fatal() { ("too large", "would snap back") } else { ("coarse", "may be inaccurate") };
        write!(
            formatter,
            "the element at {place} is {verdict} for its fracture law and {outcome}: its size is {size} m, \
             and the limit {limit} m. Refine the mesh there to a size of {half} m or less"
        )
    }
}

impl Medium<'_> {
    pub fn mesh(&self) -> &Mesh {
        &self.bulk.mesh
    }

    /// Whether a crack that ended on this face could not open there.
    pub fn is_clamped(&self, face: Face) -> bool {
        self.held_directions(face).len() == self.mesh().dimension()
    }

    fn holds(&self, node: u32) -> &[(u32, Vector)] {
        let from_node = &self.held[self.held.partition_point(|&(other, _)| other < node)..];
        &from_node[..from_node.partition_point(|&(other, _)| other == node)]
    }

    /// The directions in which the whole face is held: unit vectors, square to each other.
    pub fn held_directions(&self, face: Face) -> Vec<Vector> {
        let holds = Vec::from_iter(self.mesh().face_nodes(face).map(|node| self.holds(node)));
        let is_shared = |direction: &Vector| {
            holds.iter().all(|own| match own {
                [] => false,
                [(_, only)] => length(vector_product(*only, *direction)) < 1e-9,
                [(_, first), (_, second)] => dot(vector_product(*first, *second), *direction).abs() < 1e-9,
                _ => true,
            })
        };
        let (fewest, mut square) =
            (holds.iter().copied().min_by_key(|own| own.len()).unwrap_or_default(), Vec::new());
        for direction in fewest.iter().map(|&(_, direction)| direction).filter(is_shared) {
            square.push(unit(square.iter().copied().fold(direction, without)));
        }
        square
    }

    pub fn is_supported_all_over(&self, face: Face) -> bool {
        !self.held_directions(face).is_empty()
    }

    pub fn is_supported(&self, cell: u32) -> bool {
        self.mesh().cells[cell as usize].iter().any(|&node| !self.holds(node).is_empty())
    }

    pub fn is_prescribed(&self, crack: usize) -> bool {
        self.specs.get(crack).is_some_and(|spec| spec.route.is_prescribed())
    }

    pub fn is_continuous(&self) -> bool {
        self.cracking.is_continuous()
    }

    /// Places nearer than this are one. It lies far above rounding, even in survey coordinates, and far below a cell.
    pub fn resolution(&self) -> f64 {
        1e-7 * self.extent
    }

    pub fn material_law(&self, cell: u32) -> Option<&CohesiveLaw> {
        self.laws[self.bulk.cell_materials[cell as usize] as usize].as_ref()
    }

    /// The law of this crack in this cell: a joint's own, or else the material's.
    pub fn law(&self, crack: usize, cell: u32) -> Option<&CohesiveLaw> {
        self.specs.get(crack).and_then(|spec| spec.law.as_ref()).or_else(|| self.material_law(cell))
    }

    /// The size with which a cell resolves a fracture zone. The layers of an extruded section may have any thickness.
    fn fracture_size(&self, cell: u32) -> f64 {
        if !self.is_extruded {
            return self.mesh().cell_size(cell);
        }
        let [low, high] = crate::mesh::geometry::bounds(self.mesh().places(cell));
        (self.mesh().cell_measure(cell) / (high[2] - low[2])).sqrt()
    }

    pub fn oversized(&self, law: &CohesiveLaw, cell: u32) -> Option<Oversized> {
        let (size, limit) = (self.fracture_size(cell), law.largest_element(self.bulk.elasticity(cell).shear));
        (size > 0.5 * limit).then(|| Oversized {
            place: self.mesh().middle(cell),
            dimension: self.mesh().dimension(),
            size,
            limit,
        })
    }

    /// How far a tip may be laid ahead at once, so that the number of equilibrium solves does not grow with the mesh.
    pub fn stride(&self, law: &CohesiveLaw, cell: u32) -> f64 {
        let process_zone = self.bulk.elasticity(cell).plane_modulus() / law.concrete.steepest_slope();
        // Where a few cells already make a stride, longer ones keep the solves wide enough to run at speed.
        let is_fine = self.extent / STRIDES_A_BODY > 3.0 * self.mesh().cell_size(cell);
        let strides = if is_fine { STRIDES_A_FINE_BODY } else { STRIDES_A_BODY };
        (self.extent / strides).min(process_zone / STRIDES_A_PROCESS_ZONE)
    }

    /// The piece's element, and its law; none if the piece lies where nothing can crack.
    pub fn embed(&self, piece: &Piece) -> Option<(Embedded, CohesiveLaw)> {
        let (cell, law) = (self.bulk.cell(piece.cell), *self.law(piece.crack, piece.cell)?);
        let longest = LENGTH_CAP * law.largest_element(cell.elasticity.shear);
        Some((Embedded::new(&cell, piece.cut, self.cracking.formulation, law.shear_weight, longest), law))
    }
}
