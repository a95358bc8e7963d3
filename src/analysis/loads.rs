//! Loads, and the nodal forces that they give.

use super::model::Model;
use super::temperature::Warming;
use crate::element::quad8::edge_shape;
use crate::jumps::CrackMesh;
use crate::mesh::geometry::{add, bounds, distance_to_segment, dot, left, scale};
use crate::mesh::{Edge, Mesh, NodalVector, Point};

/// Standard gravity, in m/s².
pub const GRAVITY: f64 = 9.80665;

#[derive(Clone, Debug, PartialEq)]
pub struct Load {
    pub name: String,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Nodal forces of 1 N in all.
    Force(NodalVector),
    /// Acts through the restraints that name this load.
    Displacement,
    /// Nodal forces of the full self-weight, along a unit vector.
    Gravity {
        forces: NodalVector,
        direction: Point,
    },
    /// Its value is a change, in K.
    Temperature(Warming),
    Pressure(Face),
    /// Its value is the height of the surface.
    Water {
        face: Face,
        density: f64,
    },
}

/// The boundary that a fluid can press on.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    pub spans: Vec<Span>,
    /// The opening from which a crack on this face carries the full pressure; none keeps cracks dry.
    pub full_opening: Option<f64>,
}

/// Part of a boundary edge, in its natural coordinate: −1 ≤ `from` < `to` ≤ 1, with the body on the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub edge: Edge,
    pub from: f64,
    pub to: f64,
}

fn combine(points: &[Point; 3], weights: [f64; 3]) -> Point {
    [0, 1].map(|axis| (0..3).map(|node| weights[node] * points[node][axis]).sum())
}

impl Span {
    /// ∫ N f(x, dx/ds) ds for the edge's three nodes. Three Gauss points are exact for a pressure linear in x.
    pub fn integrate(&self, mesh: &Mesh, density: impl Fn(Point, Point) -> Point) -> [(u32, Point); 3] {
        let points = mesh.edge_points(self.edge);
        let (middle, half) = (0.5 * (self.from + self.to), 0.5 * (self.to - self.from));
        let mut sums = mesh.edge_nodes(self.edge).map(|node| (node, [0.0; 2]));
        for (at, weight) in [(-(0.6f64.sqrt()), 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.6f64.sqrt(), 5.0 / 9.0)] {
            let (shape, slopes) = edge_shape(middle + half * at);
            let value = density(combine(&points, shape), combine(&points, slopes));
            for (node, (_, sum)) in sums.iter_mut().enumerate() {
                *sum = [0, 1].map(|axis| sum[axis] + weight * half * shape[node] * value[axis]);
            }
        }
        sums
    }

    /// The body lies to the left of its boundary, so a pressure always pushes that way.
    fn press(&self, mesh: &Mesh, line_load: impl Fn(f64) -> f64) -> [(u32, Point); 3] {
        self.integrate(mesh, |at, along| scale(left(along), line_load(at[1])))
    }

    /// The span cut wherever it crosses the height `level`, so that each part is all wet or all dry.
    fn cut_at(&self, mesh: &Mesh, level: f64) -> Vec<Self> {
        let [start, middle, end] = mesh.edge_points(self.edge).map(|point| point[1] - level);
        let (a, b, c) = (0.5 * (start + end) - middle, 0.5 * (end - start), middle);
        // This form of the roots keeps its digits on a straight edge, where a = 0.
        let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        let mut cuts = vec![self.from, self.to];
        cuts.extend([q / a, c / q].into_iter().filter(|&root| root > self.from && root < self.to));
        cuts.sort_by(f64::total_cmp);
        cuts.windows(2).map(|ends| Self { edge: self.edge, from: ends[0], to: ends[1] }).collect()
    }
}

/// The force on a unit of an edge's natural coordinate that gives its mid-side node its share of `forces`. Zero unless
/// both corners are pushed the same way, which a point load never does.
fn even_traction(mesh: &Mesh, forces: &NodalVector, edge: Edge) -> Point {
    let sum = |node: u32| {
        forces.iter().filter(|entry| entry.0 == node).fold([0.0; 2], |sum, entry| add(sum, entry.1))
    };
    let [start, middle, end] = mesh.edge_nodes(edge).map(sum);
    scale(middle, if dot(start, middle).min(dot(end, middle)) > 0.0 { 0.75 } else { 0.0 })
}

impl Face {
    /// Start, middle and end of each span.
    fn outlines<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = [Point; 3]> + 'a {
        self.spans.iter().map(|span| {
            let points = mesh.edge_points(span.edge);
            [span.from, 0.5 * (span.from + span.to), span.to].map(|s| combine(&points, edge_shape(s).0))
        })
    }

    /// Its lowest and highest y.
    pub fn heights(&self, mesh: &Mesh) -> [f64; 2] {
        bounds(self.outlines(mesh).flatten()).map(|corner| corner[1])
    }

    /// Whether the point lies on the face, give or take the shift that keeps a crack off a node.
    pub fn touches(&self, mesh: &Mesh, point: Point) -> bool {
        self.edges_at(mesh, point).next().is_some()
    }

    /// The edges on which it does.
    pub fn edges_at<'a>(&'a self, mesh: &'a Mesh, point: Point) -> impl Iterator<Item = Edge> + 'a {
        let touched = self.outlines(mesh).zip(&self.spans).filter(move |(outline, span)| {
            let slack = 0.02 * mesh.cell_size(span.edge.cell);
            outline.windows(2).any(|ends| distance_to_segment(point, ends[0], ends[1]) <= slack)
        });
        touched.map(|(_, span)| span.edge)
    }
}

impl Load {
    pub fn face(&self) -> Option<&Face> {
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

    /// The part of a water load on which the forces are not linear between two levels. None if it has more edges than
    /// `most`.
    pub fn between(&self, mesh: &Mesh, levels: [f64; 2], most: usize) -> Option<Self> {
        let Action::Water { face, density } = &self.action else { return None };
        let is_passed = |span: &&Span| {
            let [start, middle, end] = mesh.edge_points(span.edge).map(|point| point[1]);
            // A parabola lies within the triangle of its tangents.
            let heights = [start, 2.0 * middle - 0.5 * (start + end), end];
            let pairs = || heights.into_iter().flat_map(|height| levels.map(|level| height - level));
            levels[0] != levels[1] && pairs().any(|above| above >= 0.0) && pairs().any(|above| above <= 0.0)
        };
        let spans = Vec::from_iter(face.spans.iter().filter(is_passed).copied());
        (spans.len() <= most).then(|| Self {
            name: String::new(),
            action: Action::Water { face: Face { spans, full_opening: None }, density: *density },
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
            Action::Force(_) => "N",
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
            Action::Gravity { direction, .. } => cracks
                .body_forces(mesh, |cell| scale(*direction, value * GRAVITY * thickness * density(cell))),
            Action::Temperature(warming) => cracks.strain_work(|cell| {
                warming.weighted_stress(model, cell).map(|it| it.map(|stress| -value * stress))
            }),
            Action::Force(forces) => cracks.forces_at_mouths(|edge, [from, to]| {
                let traction = scale(even_traction(mesh, forces, edge), value);
                Span { edge, from, to }.integrate(mesh, |_, _| traction).map(|(_, force)| force)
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
        cracks.forces_at_mouths(|edge, [from, to]| {
            let spans = self.face().into_iter().flat_map(|face| &face.spans).filter(|span| span.edge == edge);
            let parts = spans.map(|span| Span { edge, from: span.from.max(from), to: span.to.min(to) });
            let parts = parts.filter(|part| part.from < part.to).flat_map(|part| part.cut_at(mesh, level));
            parts.fold([[0.0; 2]; 3], |sums, part| {
                let forces = part.press(mesh, &line_load);
                [0, 1, 2].map(|node| add(sums[node], forces[node].1))
            })
        })
    }

    /// Derivative of the nodal forces by the value.
    pub fn force_rates(&self, mesh: &Mesh, thickness: f64, value: f64) -> NodalVector {
        self.nodal(mesh, value, 1.0, |height| thickness * self.pressure(value, height).1)
    }

    fn nodal(&self, mesh: &Mesh, level: f64, factor: f64, line_load: impl Fn(f64) -> f64) -> NodalVector {
        let press = |span: &Span| span.press(mesh, &line_load);
        match &self.action {
            Action::Force(forces)
            | Action::Gravity { forces, .. }
            | Action::Temperature(Warming { forces, .. }) => {
                forces.iter().map(|&(node, force)| (node, scale(force, factor))).collect()
            }
            Action::Displacement => Vec::new(),
            Action::Pressure(face) => face.spans.iter().flat_map(press).collect(),
            Action::Water { face, .. } => face
                .spans
                .iter()
                .flat_map(|span| span.cut_at(mesh, level))
                .flat_map(|wet| press(&wet))
                .collect(),
        }
    }
}
