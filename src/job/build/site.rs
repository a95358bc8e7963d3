//! A job's places on its mesh: as nodes, as weights, or as a face.

use super::extruded::Extruded;
use crate::analysis::faces::Span;
use crate::element::{Elasticity, Element};
use crate::job::error::{Checked, Mistake};
use crate::job::spec::{At, MeshUnit};
use crate::mesh::places::{Boundary, Extent, Piece, Place, line};
use crate::mesh::{Mesh, Shape, Topology, Vector};

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub mesh: &'a Mesh,
    pub topology: &'a Topology,
    pub unit: &'a MeshUnit,
    /// The mesh reader's warnings, which say why it left a group out.
    pub mesh_notes: &'a [String],
    pub extruded: Option<&'a Extruded>,
}

fn span(Piece { edge, from, to }: Piece) -> Span {
    Span { face: edge, from, to }
}

fn adding_up_to(sum: f64, mut weights: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
    let total = weights.iter().map(|(_, weight)| weight).sum::<f64>() / sum;
    weights.iter_mut().for_each(|(_, weight)| *weight /= total);
    weights
}

/// ∫ N over a cell's area or volume, for each of its nodes.
pub fn cell_weights(mesh: &Mesh, number: u32) -> Vec<(u32, f64)> {
    Element { mesh, number, elasticity: Elasticity { lame: 0.0, shear: 0.0 }, thickness: 1.0 }
        .nodal_volumes()
        .collect()
}

/// ∫ N along an edge of a solid.
fn edge_weights(mesh: &Mesh, [start, middle, end]: [u32; 3]) -> [(u32, f64); 3] {
    let (nodes, rule) = ([start, end, middle], Shape::Line.rule());
    let places = nodes.map(|node| mesh.nodes[node as usize]);
    std::array::from_fn(|local| {
        let terms = rule.iter().map(|(it, weight)| weight * it.values[local] * it.mapping(&places).measure());
        (nodes[local], terms.sum())
    })
}

impl Site<'_> {
    pub fn boundary(&self) -> Boundary<'_> {
        Boundary { mesh: self.mesh, topology: self.topology }
    }

    /// The section of an extruded solid, if the place is to be found there.
    fn section_for(&self, at: &At) -> Option<(Self, &Extruded)> {
        let extruded = self.extruded.filter(|_| at.is_flat)?;
        Some((
            Self { mesh: &extruded.section, topology: &extruded.topology, extruded: None, ..*self },
            extruded,
        ))
    }

    /// The nodes within a place; for a point, the nearest.
    pub fn nodes(&self, at: &At) -> Checked<Vec<u32>> {
        if let Some((section, extruded)) = self.section_for(at) {
            return Ok(extruded.nodes(&section.nodes(at)?));
        }
        let mut nodes: Vec<u32> = self.parts(at)?.iter().flat_map(|part| part.nodes(self.mesh)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        match &at.place {
            Place::Line(points) if nodes.is_empty() => Err(self.missed(&at.key, "holds no node", points[0])),
            &Place::Box(corners) => Ok(self.boundary().nodes_in_box(corners)),
            _ => Ok(nodes),
        }
    }

    /// For a point, the cell that holds it; through the thickness, one in each layer.
    pub fn cells_at(&self, at: &At) -> Checked<Option<Vec<u32>>> {
        let Place::Point(point) = at.place else { return Ok(None) };
        Ok(Some(match self.section_for(at) {
            Some((section, extruded)) => extruded.cells(section.location(point, &at.key)?.cell).collect(),
            None => vec![self.location(point, &at.key)?.cell],
        }))
    }

    /// Nodal weights that add up to 1: they spread a force evenly over the place, and give its mean displacement.
    ///
    /// Volumes, areas, lengths and points have no common measure, so each kind in a group weighs the same.
    pub fn weights(&self, at: &At) -> Checked<Vec<(u32, f64)>> {
        if let Some((section, extruded)) = self.section_for(at) {
            return Ok(extruded.weights(&section.weights(at)?));
        }
        let mesh = self.mesh;
        match &at.place {
            &Place::Point(point) => {
                let weights = self.location(point, &at.key)?.weights(mesh);
                return Ok(adding_up_to(1.0, weights.filter(|(_, weight)| weight.abs() > 1e-12).collect()));
            }
            Place::Line(points) if mesh.is_solid() => {
                return Ok(adding_up_to(1.0, self.along_line(at, points)?));
            }
            _ => {}
        }
        let by_area = |piece| Vec::from_iter(span(piece).weights(mesh));
        let spread = |part| match part {
            Extent::Nodes(nodes) => nodes.into_iter().map(|node| (node, 1.0)).collect(),
            Extent::Edges(edges) => edges.into_iter().flat_map(|edge| edge_weights(mesh, edge)).collect(),
            Extent::Faces(pieces) => pieces.into_iter().flat_map(by_area).collect(),
            Extent::Cells(cells) => cells.into_iter().flat_map(|cell| cell_weights(mesh, cell)).collect(),
        };
        let parts = self.parts(at)?;
        let share = 1.0 / parts.len() as f64;
        Ok(parts.into_iter().flat_map(|part| adding_up_to(share, spread(part))).collect())
    }

    /// ∫ N along a line through a solid.
    pub(super) fn along_line(&self, at: &At, points: &[Vector]) -> Checked<Vec<(u32, f64)>> {
        let mut weights = line::weights(self.mesh, points);
        let length: f64 = weights.iter().map(|(_, weight)| weight).sum();
        weights.retain(|(_, weight)| weight.abs() > 1e-12 * length);
        if weights.is_empty() {
            return Err(self.missed(&at.key, "does not run through the body", points[0]));
        }
        Ok(weights)
    }

    /// The parts of a place that may have faces.
    fn broad_parts(&self, at: &At) -> Checked<Vec<Extent>> {
        match at.place {
            Place::Point(_) => Ok(Vec::new()),
            Place::Line(_) if self.mesh.is_solid() => Ok(Vec::new()),
            _ => self.parts(at),
        }
    }

    /// The part of [`Self::weights`] that is spread over faces, as a weight on each length or area.
    pub fn tractions(&self, at: &At) -> Checked<Vec<(Span, f64)>> {
        if let Some((section, extruded)) = self.section_for(at) {
            let lift = |(span, weight): (Span, f64)| {
                extruded.spans(span).map(move |it| (it, weight / extruded.length))
            };
            return Ok(section.tractions(at)?.into_iter().flat_map(lift).collect());
        }
        let parts = self.broad_parts(at)?;
        let pieces =
            parts.iter().flat_map(|part| if let Extent::Faces(pieces) = part { &pieces[..] } else { &[] });
        let spans = Vec::from_iter(pieces.copied().map(span));
        let total: f64 =
            spans.iter().flat_map(|span| span.weights(self.mesh)).map(|(_, weight)| weight).sum();
        Ok(spans.into_iter().map(|span| (span, 1.0 / (total * parts.len() as f64))).collect())
    }

    /// The boundary that a fluid can press on.
    pub fn face(&self, at: &At) -> Checked<Vec<Span>> {
        if let Some((section, extruded)) = self.section_for(at) {
            return Ok(section.face(at)?.into_iter().flat_map(|span| extruded.spans(span)).collect());
        }
        let mut parts = self.broad_parts(at)?;
        if parts.iter().any(|part| matches!(part, Extent::Faces(_))) {
            parts.retain(|part| !matches!(part, Extent::Cells(_)));
        }
        let pieces: Vec<Piece> =
            parts.iter().flat_map(|part| part.on_boundary(self.mesh, self.topology)).collect();
        if pieces.is_empty() {
            let (face, cure) = match self.mesh.is_solid() {
                true => (
                    "face",
                    "give a group of boundary faces, or { box = [[x, y, z], [x, y, z]] } around them",
                ),
                false => ("edge", "give a stretch, [[x, y], [x, y], …], or a group of boundary edges"),
            };
            let message = format!("`{}` holds no {face} of the boundary for a fluid to press on", at.key);
            return Err(Mistake::new(&at.key, message).note(cure));
        }
        Ok(pieces.into_iter().map(span).collect())
    }

    /// The site on which a place is found.
    pub fn of(&self, at: &At) -> Self {
        self.section_for(at).map_or(*self, |(section, _)| section)
    }
}
