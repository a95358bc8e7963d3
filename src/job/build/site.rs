//! A job's places on its mesh: as nodes, as weights, or as a face.

use super::locate::{Location, locate};
use crate::analysis::faces::Span;
use crate::element::{Elasticity, Element};
use crate::job::error::{Checked, Mistake, suggest};
use crate::job::key::Key;
use crate::job::spec::{At, MeshUnit};
use crate::mesh::geometry::{bounds, distance, in_space, length};
use crate::mesh::places::{Boundary, Extent, Piece, Place, TOLERANCE, nearest_node};
use crate::mesh::{Group, Mesh, Point, Shape, Topology};

pub struct Site<'a> {
    pub mesh: &'a Mesh,
    pub topology: &'a Topology,
    pub unit: &'a MeshUnit,
    /// The mesh reader's warnings, which say why it left a group out.
    pub mesh_notes: &'a [String],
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
pub fn area_weights(mesh: &Mesh, number: u32) -> Vec<(u32, f64)> {
    Element { mesh, number, elasticity: Elasticity { lame: 0.0, shear: 0.0 }, thickness: 1.0 }
        .nodal_volumes()
        .collect()
}

impl Site<'_> {
    pub fn boundary(&self) -> Boundary<'_> {
        Boundary { mesh: self.mesh, topology: self.topology }
    }

    pub fn group(&self, name: &str, key: &Key) -> Checked<&Group> {
        let groups = &self.mesh.groups;
        // Abaqus names have no case.
        let mut alike = groups.iter().filter(|(other, _)| other.to_lowercase() == name.to_lowercase());
        let only_alike = alike.next().filter(|_| alike.next().is_none()).map(|(_, group)| group);
        groups.get(name).or(only_alike).ok_or_else(|| {
            let mistake =
                Mistake::new(key, format!("`{key}` names the group `{name}`, which the mesh does not have"));
            let own_name = format!("`{}`", name.rsplit('.').next().unwrap_or(name).to_lowercase());
            let reasons = self.mesh_notes.iter().filter(|note| note.to_lowercase().contains(&own_name));
            reasons
                .fold(mistake, Mistake::note)
                .note(suggest(name, groups.keys().map(String::as_str)))
                .note("`cicatrix mesh FILE` describes the groups")
        })
    }

    pub fn location(&self, point: Point, key: &Key) -> Checked<Location> {
        locate(self.boundary(), point).ok_or_else(|| self.missed(key, "lies outside the body", point))
    }

    /// The nodes within a place; for a point, the nearest.
    pub fn nodes(&self, at: &At) -> Checked<Vec<u32>> {
        let mut nodes: Vec<u32> = self.parts(at)?.iter().flat_map(|part| part.nodes(self.mesh)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        match &at.place {
            Place::Stretch(points) if nodes.is_empty() => {
                Err(self.missed(&at.key, "holds no node", points[0]))
            }
            _ => Ok(nodes),
        }
    }

    /// Nodal weights that add up to 1: they spread a force evenly over the place, and give its mean displacement.
    ///
    /// Areas, lengths and points have no common measure, so each kind in a group weighs the same.
    pub fn weights(&self, at: &At) -> Checked<Vec<(u32, f64)>> {
        let mesh = self.mesh;
        if let Place::Point(point) = at.place {
            let Location { cell, natural } = self.location(point, &at.key)?;
            let weights =
                mesh.quad(cell).into_iter().zip(Shape::Quadrilateral.functions(in_space(natural)).values);
            return Ok(adding_up_to(1.0, weights.filter(|(_, weight)| weight.abs() > 1e-12).collect()));
        }
        let by_length = |piece| Vec::from_iter(span(piece).weights(mesh));
        let spread = |part| match part {
            Extent::Nodes(nodes) => nodes.into_iter().map(|node| (node, 1.0)).collect(),
            Extent::Edges(pieces) => pieces.into_iter().flat_map(by_length).collect(),
            Extent::Cells(cells) => cells.into_iter().flat_map(|cell| area_weights(mesh, cell)).collect(),
        };
        let parts = self.parts(at)?;
        let share = 1.0 / parts.len() as f64;
        Ok(parts.into_iter().flat_map(|part| adding_up_to(share, spread(part))).collect())
    }

    /// The part of [`Self::weights`] that is spread over faces, as a weight on each length or area.
    pub fn tractions(&self, at: &At) -> Checked<Vec<(Span, f64)>> {
        let parts = if let Place::Point(_) = at.place { Vec::new() } else { self.parts(at)? };
        let pieces =
            parts.iter().flat_map(|part| if let Extent::Edges(pieces) = part { &pieces[..] } else { &[] });
        let spans = Vec::from_iter(pieces.copied().map(span));
        let total: f64 =
            spans.iter().flat_map(|span| span.weights(self.mesh)).map(|(_, weight)| weight).sum();
        Ok(spans.into_iter().map(|span| (span, 1.0 / (total * parts.len() as f64))).collect())
    }

    /// Such as "the group `top` of `load.F.at` holds edges and points", if it holds several kinds.
    pub fn mixture(&self, at: &At) -> Option<String> {
        let Place::Group(name) = &at.place else { return None };
        let kinds: Vec<&str> = self.parts(at).ok()?.iter().map(Extent::kind).collect();
        (kinds.len() > 1).then(|| format!("the group `{name}` of `{}` holds {}", at.key, kinds.join(" and ")))
    }

    /// The boundary that a fluid can press on.
    pub fn face(&self, at: &At) -> Checked<Vec<Span>> {
        let mut parts = if let Place::Point(_) = at.place { Vec::new() } else { self.parts(at)? };
        if parts.iter().any(|part| matches!(part, Extent::Edges(_))) {
            parts.retain(|part| !matches!(part, Extent::Cells(_)));
        }
        let pieces: Vec<Piece> =
            parts.iter().flat_map(|part| part.on_boundary(self.mesh, self.topology)).collect();
        if pieces.is_empty() {
            let mistake = Mistake::new(
                &at.key,
                format!("`{}` holds no edge of the boundary for a fluid to press on", at.key),
            );
            return Err(mistake.note("give a stretch, [[x, y], [x, y], …], or a group of boundary edges"));
        }
        Ok(pieces.into_iter().map(span).collect())
    }

    pub fn stray_warning(&self, at: &At) -> Option<String> {
        let Place::Stretch(points) = &at.place else { return None };
        let stray = self.unit.point(self.boundary().stray_point(points)?);
        Some(format!(
            "{stray} in `{}` is not on the boundary; only the part of that stretch along the boundary counts",
            at.key
        ))
    }

    /// The mistake of a place that is not where the body is, with the nearest node.
    pub fn missed(&self, key: &Key, complaint: &str, point: Point) -> Mistake {
        let nearest = self.mesh.point(nearest_node(self.mesh, in_space(point)));
        let [given, nearest] = [point, nearest].map(|point| self.unit.point(point));
        Mistake::new(key, format!("`{key}` {complaint}"))
            .note(format!("the node nearest to {given} is at {nearest}"))
            .note(self.span_note())
    }

    pub fn span_note(&self) -> String {
        let [low, high] = bounds(self.mesh.points()).map(|corner| self.unit.point(corner));
        format!("the body spans {low} to {high}, in {}", self.unit.name)
    }

    /// Never empty.
    fn parts(&self, at: &At) -> Checked<Vec<Extent>> {
        match &at.place {
            Place::Point(point) => Ok(vec![Extent::Nodes(vec![self.node_at(*point, &at.key)?])]),
            Place::Stretch(points) => match self.boundary().stretch(points) {
                pieces if pieces.is_empty() => {
                    let point = self.boundary().stray_point(points).unwrap_or(points[0]);
                    let mistake = self.missed(&at.key, "does not run along the boundary", point);
                    Err(mistake.note("a stretch lists points of the boundary, with every corner on its way"))
                }
                pieces => Ok(vec![Extent::Edges(pieces)]),
            },
            Place::Group(name) => {
                match Extent::parts_of(self.group(name, &at.key)?, self.mesh, self.topology) {
                    parts if parts.is_empty() => Err(Mistake::new(
                        &at.key,
                        format!("the group `{name}` of `{}` holds no part of the body", at.key),
                    )),
                    parts => Ok(parts),
                }
            }
        }
    }

    fn node_at(&self, point: Point, key: &Key) -> Checked<u32> {
        let node = nearest_node(self.mesh, in_space(point));
        let gap = distance(self.mesh.point(node), point);
        let is_exact = gap <= 1e-12 * length(point);
        if is_exact || gap <= TOLERANCE * self.mesh.cell_size(self.location(point, key)?.cell) {
            return Ok(node);
        }
        Err(self.missed(key, "must lie on a node, within a tenth of an element", point))
    }
}
