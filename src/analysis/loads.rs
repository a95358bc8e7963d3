//! Loads, and the nodal forces that they give.

use super::faces::{Span, WetFace};
use super::model::Model;
use super::temperature::Warming;
use crate::jumps::CrackMesh;
use crate::mesh::geometry::{add, length, scale};
use crate::mesh::{Mesh, NodalVector, Point, Vector};

/// Standard gravity, in m/s².
pub const GRAVITY: f64 = 9.80665;

#[derive(Clone, Debug, PartialEq)]
pub struct Load {
    pub name: String,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Force {
        /// Nodal forces of 1 N in all.
        forces: NodalVector,
        /// The part of them that is spread evenly over faces, as a force on each length or area.
        tractions: Vec<(Span, Vector)>,
    },
    /// Acts through the restraints that name this load.
    Displacement,
    /// Nodal forces of the full self-weight, along a unit vector.
    Gravity {
        forces: NodalVector,
        direction: Vector,
    },
    /// Its value is a change, in K.
    Temperature(Warming),
    Pressure(WetFace),
    /// Its value is the height of the surface.
    Water {
        face: WetFace,
        density: f64,
    },
}

impl Load {
    pub fn face(&self) -> Option<&WetFace> {
        match &self.action {
            Action::Pressure(face) | Action::Water { face, .. } => Some(face),
            _ => None,
        }
    }

    pub fn warming(&self) -> Option<&Warming> {
        if let Action::Temperature(warming) = &self.action { Some(warming) } else { None }
    }

    /// Whether it imposes a movement or a strain, which a body can always yield to, and not a force.
    pub fn is_imposed(&self) -> bool {
        matches!(self.action, Action::Displacement | Action::Temperature(_))
    }

    /// Whether the forces grow in proportion to the value.
    pub fn is_linear(&self) -> bool {
        !matches!(self.action, Action::Water { .. })
    }

    /// The part of a water load on which the forces are not linear between two levels. None if it has more faces than
    /// `most`.
    pub fn between(&self, mesh: &Mesh, levels: [f64; 2], most: usize) -> Option<Self> {
        let Action::Water { face, density } = &self.action else { return None };
        let is_passed = |span: &&Span| {
            let heights = span.height_bounds(mesh, face.up);
            let pairs = || heights.into_iter().flat_map(|height| levels.map(|level| height - level));
            levels[0] != levels[1] && pairs().any(|above| above >= 0.0) && pairs().any(|above| above <= 0.0)
        };
        let spans = Vec::from_iter(face.spans.iter().filter(is_passed).copied());
        (spans.len() <= most).then(|| Self {
            name: String::new(),
            action: Action::Water {
                face: WetFace { spans, up: face.up, full_opening: None },
                density: *density,
            },
        })
    }

    /// How far from `value` the derivative of the forces can be trusted.
    pub fn linear_range(&self, mesh: &Mesh, value: f64) -> f64 {
        let Action::Water { face, .. } = &self.action else { return f64::INFINITY };
        let [bottom, top] = face.heights(mesh);
        if value > top { value - bottom } else { 0.25 * (top - bottom) }
    }

    /// SI unit of the value; empty for a factor.
    pub fn unit(&self) -> &'static str {
        match self.action {
            Action::Force { .. } => "N",
            Action::Displacement | Action::Water { .. } => "m",
            Action::Gravity { .. } => "",
            Action::Temperature(_) => "K",
            Action::Pressure(_) => "Pa",
        }
    }

    /// The value before the first stage: zero, or for water the lowest point of its face.
    pub fn initial_value(&self, mesh: &Mesh) -> f64 {
        let Action::Water { face, .. } = &self.action else { return 0.0 };
        face.heights(mesh)[0]
    }

    /// The fluid's pressure at `height`, and its derivative by the load's value.
    pub fn pressure(&self, value: f64, height: f64) -> (f64, f64) {
        match self.action {
            Action::Pressure(_) => (value, 1.0),
            Action::Water { density, .. } if value > height => {
                (density * GRAVITY * (value - height), density * GRAVITY)
            }
            _ => (0.0, 0.0),
        }
    }

    /// Nodal forces at this value.
    pub fn forces(&self, mesh: &Mesh, thickness: f64, value: f64) -> NodalVector {
        self.nodal(mesh, value, value, |height| thickness * self.pressure(value, height).0)
    }

    /// The forces on the unknowns of the cracks at this value, beyond those that the nodal forces pass on.
    pub fn direct_forces(&self, model: &Model, cracks: &CrackMesh, value: f64) -> Vec<f64> {
        let Model { mesh, thickness, materials, cell_materials, .. } = model;
        let density =
            |cell: u32| materials[cell_materials[cell as usize] as usize].density.unwrap_or_default();
        match &self.action {
            Action::Gravity { direction, .. } => cracks.body_forces(|cell| {
                (model.element(cell), scale(*direction, value * GRAVITY * density(cell)))
            }),
            Action::Temperature(warming) => cracks.strain_work(|cell| {
                Vec::from_iter(
                    warming.weighted_stress(&model.element(cell)).into_iter().map(|stress| -value * stress),
                )
            }),
            Action::Force { tractions, .. } => cracks.forces_at_mouths(|face, part| {
                let spread = tractions.iter().filter(|(span, _)| span.face == face);
                summed(spread.map(|&(span, traction)| {
                    span.integrate(mesh, (Some(part), None), |_, outward| {
                        scale(traction, value * length(outward))
                    })
                }))
            }),
            _ => self
                .pressure_at_mouths(mesh, cracks, value, |height| thickness * self.pressure(value, height).0),
        }
    }

    /// Their derivative by a water level.
    pub fn direct_force_rates(&self, model: &Model, cracks: &CrackMesh, level: f64) -> Vec<f64> {
        self.pressure_at_mouths(&model.mesh, cracks, level, |height| {
            model.thickness * self.pressure(level, height).1
        })
    }

    fn pressure_at_mouths(
        &self,
        mesh: &Mesh,
        cracks: &CrackMesh,
        level: f64,
        line_load: impl Fn(f64) -> f64,
    ) -> Vec<f64> {
        cracks.forces_at_mouths(|face, part| {
            let spans = self.face().into_iter().flat_map(|face| &face.spans).filter(|span| span.face == face);
            summed(spans.map(|span| self.press(mesh, (span, Some(part)), level, &line_load)))
        })
    }

    /// The nodal forces of a fluid on a span, or on a part of it.
    fn press(
        &self,
        mesh: &Mesh,
        (span, part): (&Span, Option<&[Point]>),
        level: f64,
        line_load: impl Fn(f64) -> f64,
    ) -> Vec<Vector> {
        let up = self.face().map_or(1, |face| face.up);
        let level = (!self.is_linear()).then_some((up, level));
        span.integrate(mesh, (part, level), |at, outward| scale(outward, -line_load(at[up])))
    }

    /// Derivative of the nodal forces by the value.
    pub fn force_rates(&self, mesh: &Mesh, thickness: f64, value: f64) -> NodalVector {
        self.nodal(mesh, value, 1.0, |height| thickness * self.pressure(value, height).1)
    }

    fn nodal(&self, mesh: &Mesh, level: f64, factor: f64, line_load: impl Fn(f64) -> f64) -> NodalVector {
        let press =
            |span: &Span| mesh.face_nodes(span.face).zip(self.press(mesh, (span, None), level, &line_load));
        match &self.action {
            Action::Force { forces, .. }
            | Action::Gravity { forces, .. }
            | Action::Temperature(Warming { forces, .. }) => {
                forces.iter().map(|&(node, force)| (node, scale(force, factor))).collect()
            }
            Action::Displacement => Vec::new(),
            Action::Pressure(face) | Action::Water { face, .. } => {
                face.spans.iter().flat_map(press).collect()
            }
        }
    }
}

/// Empty if there are none.
fn summed(all: impl Iterator<Item = Vec<Vector>>) -> Vec<Vector> {
    all.reduce(|sums, more| sums.into_iter().zip(more).map(|(sum, more)| add(sum, more)).collect())
        .unwrap_or_default()
}
