//! A checked problem, in SI, with every place resolved to nodes.

use super::gauge::Gauge;
use super::loads::{Action, Load};
use crate::crack::{CrackSpec, Cracking, Medium};
use crate::element::{Elasticity, Element, Plane};
use crate::kernels::Bulk;
use crate::law::CohesiveLaw;
use crate::mesh::geometry::{cross, dot, in_plane, sub, vector_product};
use crate::mesh::{Face, Mesh, Shape, Topology, Vector};
use crate::ranks::Array;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Model {
    pub title: String,
    pub mesh: Arc<Mesh>,
    pub topology: Arc<Topology>,
    /// A solid has the elasticity of plane strain, and a thickness of 1.
    pub plane: Plane,
    pub thickness: f64,
    /// The axis along which heights are measured.
    pub up: usize,
    /// Whether the solid is a section drawn out along z. No water then leaves its joints through its two ends.
    pub is_extruded: bool,
    pub materials: Vec<Material>,
    /// Index into `materials`, for each cell.
    pub cell_materials: Vec<u32>,
    /// Sorted by node. The directions of one node are independent.
    pub restraints: Vec<Restraint>,
    pub loads: Vec<Load>,
    pub gauges: Vec<Gauge>,
    pub cracks: Vec<CrackSpec>,
    pub cracking: Cracking,
    pub stages: Vec<Stage>,
    /// Steps between snapshots; 0 for none.
    pub snapshot_every: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub young: f64,
    pub poisson: f64,
    pub density: Option<f64>,
    /// α, in 1/K. Without one the material does not expand.
    pub expansion: Option<f64>,
    /// Without one the material never cracks.
    pub law: Option<CohesiveLaw>,
}

/// What fixes a node's movement along one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Restraint {
    pub node: u32,
    /// A unit vector.
    pub direction: Vector,
    pub hold: Hold,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// No movement.
    Support,
    /// The value of the `displacement` load with this index.
    Moved(usize),
    /// The movement shared by all nodes of the `rigid` force with this index.
    Tied(usize),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stage {
    pub name: String,
    /// Index of a load, and its value at the end of the stage.
    pub targets: Vec<(usize, f64)>,
    pub control: Option<GaugeControl>,
    pub steps: usize,
    /// In seconds.
    pub duration: f64,
    pub release: bool,
    /// In K, carried over from earlier stages. None stands for each agent's reference temperature.
    pub temperature: Option<f64>,
}

/// A load that takes whatever value brings a gauge to its target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GaugeControl {
    pub gauge: usize,
    pub target: f64,
    pub load: usize,
}

impl Model {
    pub fn elasticity(&self, material: &Material) -> Elasticity {
        Elasticity::new(material.young, material.poisson, self.plane)
    }

    pub fn bulk(&self) -> Bulk {
        Bulk {
            mesh: self.mesh.clone(),
            materials: self.materials.iter().map(|material| self.elasticity(material)).collect(),
            cell_materials: self.cell_materials.clone(),
            thickness: self.thickness,
        }
    }

    /// Whether `other` has the same mesh, elasticity, restraints and loads, so that one factored body serves both.
    pub fn has_body_of(&self, other: &Self) -> bool {
        let (own, its) = (self.bulk(), other.bulk());
        (own.materials, own.cell_materials, own.thickness)
            == (its.materials, its.cell_materials, its.thickness)
            && (&self.mesh, &self.restraints, &self.loads) == (&other.mesh, &other.restraints, &other.loads)
    }

    /// The arrays that are as large as the body.
    pub fn arrays(&self) -> Vec<Array<'_>> {
        let mut arrays =
            vec![Array::of(&self.mesh.nodes), Array::of(&self.cell_materials), self.topology.array()];
        arrays.extend(self.mesh.cells.arrays());
        arrays.extend(
            self.mesh.groups.values().flat_map(|group| [&group.cells, &group.nodes].map(|it| Array::of(it))),
        );
        for load in &self.loads {
            match &load.action {
                Action::Gravity { forces, .. } => arrays.push(Array::of(forces)),
                Action::Temperature(warming) => arrays.extend(warming.arrays()),
                _ => {}
            }
        }
        arrays
    }

    pub fn element(&self, number: u32) -> Element<'_> {
        let elasticity = self.elasticity(&self.materials[self.cell_materials[number as usize] as usize]);
        Element { mesh: &self.mesh, number, elasticity, thickness: self.thickness }
    }

    /// Those of the foot and of the crest.
    pub fn heights(&self) -> [f64; 2] {
        self.mesh.bounds().map(|corner| corner[self.up])
    }

    /// The side of a square or cube as large as the body, with its boundary taken as straight.
    fn extent(&self) -> f64 {
        let mesh = &*self.mesh;
        let cone = |&face: &Face| {
            let (shape, places) = (mesh.face_shape(face), mesh.face_places(face));
            let corner = |index: usize| sub(places[index], mesh.nodes[0]);
            match shape {
                Shape::Line => 0.5 * cross(in_plane(corner(0)), in_plane(corner(1))),
                _ => (2..shape.corners())
                    .map(|k| dot(corner(0), vector_product(corner(k - 1), corner(k))) / 6.0)
                    .sum(),
            }
        };
        let measure: f64 = self.topology.boundary.iter().map(cone).sum();
        if mesh.is_solid() { measure.cbrt() } else { measure.sqrt() }
    }

    /// The body as its cracks see it.
    pub fn medium(&self, bulk: Arc<Bulk>) -> Medium<'_> {
        let laws = self.materials.iter().map(|material| material.law).collect();
        let extent = self.extent();
        let held = self.restraints.iter().map(|restraint| (restraint.node, restraint.direction)).collect();
        Medium {
            bulk,
            topology: &self.topology,
            laws,
            specs: &self.cracks,
            cracking: self.cracking,
            held,
            extent,
            is_extruded: self.is_extruded,
        }
    }

    /// The laws of the materials and of the named cracks.
    pub fn laws(&self) -> impl Iterator<Item = &CohesiveLaw> {
        let of_cracks = self.cracks.iter().map(|crack| &crack.law);
        self.materials.iter().map(|material| &material.law).chain(of_cracks).flatten()
    }

    /// Whether the named crack with this index is a joint of the structure, and not just a known way for a crack:
    /// prescribed, and with its own law, seepage, or the friction of a material.
    pub fn is_joint(&self, crack: usize) -> bool {
        let has_friction =
            || self.materials.iter().filter_map(|it| it.law).any(|law| law.rubs() || law.keyed);
        self.cracks.get(crack).is_some_and(|crack| {
            crack.route.is_prescribed() && (crack.law.is_some() || crack.seepage.is_some() || has_friction())
        })
    }

    /// Requested steps in all stages, without the unloaded step 0.
    pub fn step_count(&self) -> usize {
        self.stages.iter().map(|stage| stage.steps).sum()
    }

    /// The last step of each stage.
    pub(crate) fn stage_ends(&self) -> impl Iterator<Item = usize> {
        self.stages.iter().scan(0, |end, stage| {
            *end += stage.steps;
            Some(*end)
        })
    }

    /// Two or three a node, less those that are held; the nodes of a rigid place share one.
    pub fn unknowns(&self) -> usize {
        let rigid =
            |&load: &usize| self.restraints.iter().any(|restraint| restraint.hold == Hold::Tied(load));
        self.mesh.dimension() * self.mesh.nodes.len() - self.restraints.len()
            + (0..self.loads.len()).filter(rigid).count()
    }
}
