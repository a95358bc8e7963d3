//! Parts of the boundary, and the integrals of loads over them.

use crate::mesh::geometry::{
    add, bounds, cross, distance_to_segment, in_plane, in_space, length, lerp, mean, scale, vector_product,
};
use crate::mesh::shape::{Functions, fan};
use crate::mesh::{Face, Mesh, Point, Shape, Vector};

/// The boundary that a fluid can press on.
#[derive(Clone, Debug, PartialEq)]
pub struct WetFace {
    pub spans: Vec<Span>,
    /// The axis along which heights are measured.
    pub up: usize,
    /// The opening from which a crack on this face carries the full pressure; none keeps cracks dry.
    pub full_opening: Option<f64>,
}

/// Part of a face, in its first natural coordinate: −1 ≤ `from` < `to` ≤ 1. A triangle is always whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub face: Face,
    pub from: f64,
    pub to: f64,
}

/// The surface of water: an axis, and a height along it.
pub type Level = (usize, f64);

/// The part of a convex polygon, or of a segment, on which a function is above zero. It is linear along each side.
fn clipped(part: &[Point], above: impl Fn(Point) -> f64) -> Vec<Point> {
    let (values, mut kept) = (Vec::from_iter(part.iter().map(|&corner| above(corner))), Vec::new());
    for (this, &value) in values.iter().enumerate() {
        let next = (this + 1) % part.len();
        kept.extend((value > 0.0).then_some(part[this]));
        if (value > 0.0) != (values[next] > 0.0) && (part.len() > 2 || this == 0) {
            kept.push(lerp(part[this], part[next], value / (value - values[next])));
        }
    }
    kept
}

/// One face, with the sums of a load at its nodes.
struct Integral<'a> {
    shape: Shape,
    places: Vec<Vector>,
    density: &'a dyn Fn(Vector, Vector) -> Vector,
    sums: Vec<Vector>,
}

impl Integral<'_> {
    fn add_point(&mut self, functions: &Functions, weight: f64) {
        let mapping = functions.mapping(&self.places);
        let [along, across, _] = mapping.tangents;
        let outward = if self.shape == Shape::Line {
            [along[1], -along[0], 0.0]
        } else {
            vector_product(along, across)
        };
        let value = (self.density)(mapping.place, outward);
        for (sum, function) in self.sums.iter_mut().zip(functions.values) {
            *sum = add(*sum, scale(value, weight * function));
        }
    }

    fn add_part(&mut self, part: &[Point]) {
        if let &[[from, _], [to, _]] = part {
            let rule = Shape::Line.rule();
            for (at, weight) in rule.points.iter().zip(&rule.weights) {
                let half = 0.5 * (to - from);
                self.add_point(&self.shape.functions([from + half * (1.0 + at[0]), 0.0, 0.0]), weight * half);
            }
            return;
        }
        for (at, weight, [first, second]) in fan(part) {
            self.add_point(&self.shape.functions(in_space(at)), weight * cross(first, second).abs());
        }
    }

    /// Cuts the part wherever it crosses the level, so that each piece is all wet or all dry.
    fn add_cut(&mut self, part: &[Point], (up, level): Level) {
        if let &[[from, _], [to, _]] = part {
            let [start, end, middle] = [0, 1, 2].map(|node| self.places[node][up] - level);
            let (a, b, c) = (0.5 * (start + end) - middle, 0.5 * (end - start), middle);
            // This form of the roots keeps its digits on a straight edge, where a = 0.
            let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
            let mut cuts = vec![from, to];
            cuts.extend([q / a, c / q].into_iter().filter(|&root| root > from && root < to));
            cuts.sort_by(f64::total_cmp);
            return cuts.windows(2).for_each(|ends| self.add_part(&[[ends[0], 0.0], [ends[1], 0.0]]));
        }
        // The waterline is straight in each triangle of a fan.
        let centre = mean(part.iter().copied());
        for (&corner, &next) in part.iter().zip(part.iter().cycle().skip(1)) {
            let middle = lerp(corner, next, 0.5);
            for triangle in [[centre, corner, middle], [centre, middle, next]] {
                let depth = |at| level - self.shape.functions(in_space(at)).mapping(&self.places).place[up];
                self.add_part(&clipped(&triangle, depth));
            }
        }
    }
}

impl Span {
    pub fn whole(face: Face) -> Self {
        Self { face, from: -1.0, to: 1.0 }
    }

    /// ∫ N f(x, m) for the nodes of the face, where m is the outward normal times the length or area. That is per
    /// unit of thickness in a section. f may have a kink at the `level`, above which it is zero.
    ///
    /// `within` limits it to a convex polygon or a rising segment, in the face's natural coordinates.
    pub fn integrate(
        &self,
        mesh: &Mesh,
        (within, level): (Option<&[Point]>, Option<Level>),
        density: impl Fn(Vector, Vector) -> Vector,
    ) -> Vec<Vector> {
        let (shape, places) = (mesh.face_shape(self.face), mesh.face_places(self.face));
        let [low, high] = level.map_or([0.0; 2], |(up, _)| self.height_bounds(mesh, up));
        let mut integral = Integral { shape, sums: vec![[0.0; 3]; places.len()], places, density: &density };
        let crossing = level.filter(|&(_, level)| level < high);
        if crossing.is_some_and(|(_, level)| level <= low) {
            return integral.sums;
        }
        if within.is_none() && crossing.is_none() && *self == Self::whole(self.face) {
            shape.fine_rule().iter().for_each(|(functions, weight)| integral.add_point(functions, weight));
            return integral.sums;
        }
        let corners = Vec::from_iter((0..shape.corners()).map(|corner| in_plane(shape.natural(corner))));
        let part =
            clipped(&clipped(within.unwrap_or(&corners), |[at, _]| at - self.from), |[at, _]| self.to - at);
        match crossing {
            _ if part.len() < shape.dimension() + 1 => {}
            Some(level) => integral.add_cut(&part, level),
            None => integral.add_part(&part),
        }
        integral.sums
    }

    /// ∫ N dA for each node of the face.
    pub fn weights(&self, mesh: &Mesh) -> impl Iterator<Item = (u32, f64)> {
        let sums = self.integrate(mesh, (None, None), |_, outward| [length(outward), 0.0, 0.0]);
        mesh.face_nodes(self.face).zip(sums).map(|(node, [weight, ..])| (node, weight))
    }

    /// Heights that its edges lie between. A parabola lies within the triangle of its tangents.
    pub fn height_bounds(&self, mesh: &Mesh, up: usize) -> [f64; 2] {
        let (shape, places) = (mesh.face_shape(self.face), mesh.face_places(self.face));
        let heights = (shape.corners()..).zip(shape.edges()).flat_map(|(middle, ends)| {
            let [start, end] = ends.map(|end| places[end][up]);
            [[start], [2.0 * places[middle][up] - 0.5 * (start + end)], [end]]
        });
        bounds(heights).map(|[height]| height)
    }

    /// The places of the nodes that it would have as a face of its own.
    fn outline(&self, mesh: &Mesh) -> Vec<Vector> {
        let (shape, places) = (mesh.face_shape(self.face), mesh.face_places(self.face));
        if *self == Self::whole(self.face) {
            return places;
        }
        let place = |node: usize| {
            let [first, second, _] = shape.natural(node);
            let first = self.from + 0.5 * (first + 1.0) * (self.to - self.from);
            shape.functions([first, second, 0.0]).mapping(&places).place
        };
        (0..shape.nodes()).map(place).collect()
    }
}

impl WetFace {
    /// Its lowest and highest.
    pub fn heights(&self, mesh: &Mesh) -> [f64; 2] {
        bounds(self.spans.iter().flat_map(|span| span.outline(mesh))).map(|corner| corner[self.up])
    }

    /// In a section: the edges on which a point lies, give or take the shift that keeps a crack off a node.
    pub fn edges_at<'a>(&'a self, mesh: &'a Mesh, point: Vector) -> impl Iterator<Item = Face> + 'a {
        let touched = self.spans.iter().filter(move |span| {
            let (outline, slack) = (span.outline(mesh), 0.02 * mesh.cell_size(span.face.cell));
            (0..2).any(|end| distance_to_segment(point, outline[end], outline[2]) <= slack)
        });
        touched.map(|span| span.face)
    }

    /// Those of its faces that a crack's mouth opens onto.
    pub fn at_mouth(&self, mesh: &Mesh, mouth: &crate::jumps::Mouth) -> Vec<Face> {
        if !mesh.is_solid() {
            return self.edges_at(mesh, mouth.place).collect();
        }
        let holds = |span: &&Span| {
            // A hair's slack, for a crack that lies along the end of a span.
            mouth
                .faces
                .iter()
                .any(|&(face, at)| face == span.face && at > span.from - 0.01 && at < span.to + 0.01)
        };
        self.spans.iter().filter(holds).map(|span| span.face).collect()
    }
}
