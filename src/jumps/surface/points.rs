//! The points of a solid's cracks as the analysis sees them: with their laws, their mouths and the ways between them.

use super::Geometry;
use super::facets::Facets;
use super::field::{FreePoint, JumpField, PatchPoints};
use super::stations::Station;
use crate::crack::Medium;
use crate::jumps::facet::mode_directions;
use crate::jumps::{CrackPoint, Extent, MeshedCrack, Mouth};
use crate::mesh::geometry::{add, dot, length, mean, scale};
use crate::mesh::{Face, Mesh, Vector};
use std::collections::BTreeMap;

/// A crack in a solid, for users to see.
#[derive(Clone, Debug, Default)]
pub struct MeshedSurface {
    pub vertices: Vec<SurfaceVertex>,
    pub triangles: Vec<[u32; 3]>,
    /// Each cell that it cuts, with the vertex that has the largest part in that cell.
    pub cells: Vec<[u32; 2]>,
}

#[derive(Clone, Debug)]
pub struct SurfaceVertex {
    pub place: Vector,
    /// None on a front.
    pub point: Option<usize>,
    /// The middle between the faces moves as the nodes do with these weights, plus this share of the jump.
    pub weights: Vec<(u32, f64)>,
    pub jump_share: f64,
}

fn mouth(mesh: &Mesh, station: &Station) -> Option<Mouth> {
    let on_face = |&(face, at): &(Face, Vector)| {
        let shape = mesh.cells.shape(face.cell);
        let nodes =
            Vec::from_iter(shape.faces()[usize::from(face.side)].iter().map(|&node| shape.natural(node)));
        (face, mesh.face_shape(face).natural_of(&nodes, at).map_or(0.0, |at| at[0]))
    };
    (!station.faces.is_empty())
        .then(|| Mouth { place: station.place, faces: station.faces.iter().map(on_face).collect() })
}

/// The cotangent formula, with which a linear head is exact.
pub fn links(field: &JumpField) -> Vec<([usize; 2], f64)> {
    let mut links = BTreeMap::<[usize; 2], [f64; 2]>::new();
    for (facets, points) in field.facets.iter().zip(&field.points) {
        for ((facet, triangle), k) in
            facets.all.iter().zip(&facets.triangles).flat_map(|it| [(it, 0), (it, 1), (it, 2)])
        {
            let [Some(a), Some(b)] =
                [k, (k + 1) % 3].map(|corner| points[triangle[corner]].map(|it| it.index))
            else {
                continue;
            };
            let [own, next] = [k, (k + 1) % 3].map(|corner| facet.slopes[corner]);
            let sums = links.entry([a.min(b), a.max(b)]).or_default();
            *sums = add(*sums, scale([-dot(own, next), length(own) * length(next)], length(facet.area)));
        }
    }
    // One that faces an obtuse angle would conduct backwards. It keeps a trace, so that no point is cut off.
    links.into_iter().map(|(ends, [shape, most])| (ends, shape.max(1e-6 * most))).collect()
}

impl Geometry {
    /// All points with their areas, and those of each patch.
    pub(super) fn points(
        &self,
        medium: &Medium,
        all: &[Facets],
    ) -> (Vec<(CrackPoint, f64)>, Vec<PatchPoints>) {
        let (mut points, mut free) = (Vec::new(), Vec::new());
        for (index, (patch, facets)) in self.patches.all.iter().zip(all).enumerate() {
            let mut around = vec![Vec::new(); facets.stations.len()];
            for (triangle, facet) in facets.triangles.iter().zip(&facets.all) {
                triangle.iter().for_each(|&point| around[point].push(mean(facet.corners)));
            }
            let point = |((&number, &area), around): ((&usize, &Vector), Vec<Vector>)| {
                let station =
                    Some(&self.stations[number]).filter(|station| !station.held.contains(&index))?;
                let (own, drains) =
                    (points.len(), station.drains.iter().filter(|drain| drain[0] == patch.crack));
                // A little way in, since the patches of a seam share their stations.
                let centre = Some(crate::mesh::geometry::lerp(station.place, mean(around), 0.1));
                let point = CrackPoint {
                    extent: Extent { crack: patch.crack, stations: [0.0; 3], centre },
                    place: station.place,
                    axes: mode_directions(area, 1.0),
                    mouth: mouth(medium.mesh(), station),
                    junction: (station.patches.len() > 1).then_some(number),
                    drains: drains.map(|drain| drain[1]).collect(),
                    law: patch.law,
                    root_weights: [1.0; 4],
                    companions: own..own + 1,
                };
                points.push((point, length(area)));
                Some(FreePoint { index: own, directions: mode_directions(area, patch.law.shear_weight) })
            };
            free.push(facets.stations.iter().zip(&facets.areas).zip(around).map(point).collect());
        }
        (points, free)
    }

    fn vertex(
        &self,
        mesh: &Mesh,
        station: &Station,
        sheet: usize,
        point: Option<FreePoint>,
    ) -> SurfaceVertex {
        let division = self.layout.division(station.piece);
        let values = division.shape.functions(station.natural).values;
        let plus = division.levels.iter().position(|it| it.0 == sheet).map_or(0.5, |level| {
            division
                .node_signs()
                .iter()
                .zip(values)
                .map(|(signs, value)| (signs >> level & 1) as f64 * value)
                .sum()
        });
        let weights = mesh.cells[division.cell as usize].iter().copied().zip(values).collect();
        SurfaceVertex {
            place: station.place,
            point: point.map(|it| it.index),
            weights,
            jump_share: 0.5 - plus,
        }
    }

    pub(super) fn meshed_cracks(
        &self,
        medium: &Medium,
        field: &JumpField,
        points: &[(CrackPoint, f64)],
    ) -> Vec<MeshedCrack> {
        let (count, mut mouths) = (medium.specs.len(), BTreeMap::<usize, Vec<Mouth>>::new());
        let (mut surfaces, mut sheets) = (vec![MeshedSurface::default(); count], vec![Vec::new(); count]);
        for ((patch, facets), free) in self.patches.all.iter().zip(&field.facets).zip(&field.points) {
            let (surface, sheet) = (&mut surfaces[patch.crack], self.layout.pieces[patch.pieces[0]].sheet);
            let first = surface.vertices.len();
            let vertices = facets.stations.iter().zip(free);
            surface.vertices.extend(
                vertices.map(|(&it, &point)| self.vertex(medium.mesh(), &self.stations[it], sheet, point)),
            );
            surface
                .triangles
                .extend(facets.triangles.iter().map(|it| it.map(|point| (first + point) as u32)));
            for own in facets.overlaps.chunk_by(|a, b| a.division == b.division) {
                let (cell, largest) = (
                    self.layout.divisions[own[0].division].cell,
                    own.iter().max_by(|a, b| a.area.total_cmp(&b.area)),
                );
                let Some(largest) = largest.filter(|it| it.area > 1e-4 * length(facets.all[it.facet].area))
                else {
                    continue;
                };
                let weight =
                    |corner: usize| facets.all[largest.facet].weight(corner, medium.mesh().middle(cell));
                let corner = (0..3).max_by(|&a, &b| weight(a).total_cmp(&weight(b))).unwrap_or(0);
                surface.cells.push([cell, (first + facets.triangles[largest.facet][corner]) as u32]);
            }
            let own = free.iter().flatten().filter_map(|point| points[point.index].0.mouth.clone());
            mouths.entry(sheet).or_default().extend(own);
            *crate::jumps::entry(&mut sheets[patch.crack], sheet) = ();
        }
        // Cracks that lie rim to rim are one crack, which water enters through the mouths of either.
        let crack =
            |((spec, surface), sheets): ((&crate::crack::CrackSpec, _), Vec<(usize, ())>)| MeshedCrack {
                name: spec.name.clone(),
                mouths: sheets.iter().flat_map(|(sheet, ())| &mouths[sheet]).cloned().collect(),
                chords: Vec::new(),
                surface: Some(surface),
            };
        medium.specs.iter().zip(surfaces).zip(sheets).map(crack).collect()
    }
}
