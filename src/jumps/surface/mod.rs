//! The `continuous` formulation in a solid: a crack has its own points, and its jump is linear on triangles of them.

mod cut;
mod division;
mod facets;
mod field;
mod layout;
mod level;
mod metric;
mod patches;
mod points;
mod simplices;
mod springs;
mod stations;
#[cfg(test)]
mod tests;

pub use points::{MeshedSurface, SurfaceVertex};

use super::{CrackMesh, CrackPoint, Severance};
use crate::crack::{Medium, Sheet, sheets};
use crate::element::dyad;
use crate::kernels::{BulkKernels, DeviceError};
use crate::law::modes::add_scaled;
use cut::Cut;
use facets::{Facets, Triangulator};
use field::JumpField;
use layout::Layout;
use level::LevelSet;
use metric::Metric;
use patches::Patches;
use rayon::prelude::*;
use stations::Station;

/// The cracks as they lie in the cells, with the places of their points.
struct Geometry {
    layout: Layout,
    patches: Patches,
    stations: Vec<Station>,
}

fn level_sets<'a>(medium: &Medium, sheets: &'a [Sheet]) -> Vec<LevelSet<'a>> {
    let level = |(number, sheet)| {
        let mut level = LevelSet::new(medium, sheet, number);
        layout::choose_side(medium, &mut level);
        level
    };
    sheets.par_iter().enumerate().map(level).collect()
}

/// The cells that one crack cuts, but for those that it only touches.
pub fn cells_cut(medium: &Medium, crack: usize) -> Vec<u32> {
    let sheets = sheets(medium, |other| other == crack);
    let divisions = Layout::new(medium, &level_sets(medium, &sheets)).divisions;
    let is_cut = |it: &&division::Division| {
        it.interfaces.iter().any(|own| own.area > 1e-4 * medium.mesh().cell_size(it.cell).powi(2))
    };
    divisions.iter().filter(is_cut).map(|division| division.cell).collect()
}

impl Geometry {
    /// With the facets of each patch.
    fn new(medium: &Medium) -> (Self, Vec<Facets>) {
        let sheets = sheets(medium, |_| true);
        let levels = level_sets(medium, &sheets);
        let layout = Layout::new(medium, &levels);
        let metrics =
            Vec::from_iter(layout.divisions.iter().map(|division| Metric::near(medium, division.cell)));
        let patches = Patches::new(medium, &levels, &layout, &metrics);
        let stations = stations::stations(medium, &layout, &patches, &metrics);
        let mut own = vec![Vec::new(); patches.all.len()];
        for (index, station) in stations.iter().enumerate() {
            station.patches.iter().for_each(|&patch| own[patch].push(index));
        }
        let triangulator =
            Triangulator { mesh: medium.mesh(), layout: &layout, metrics: &metrics, stations: &stations };
        let facets =
            patches.all.par_iter().zip(own).map(|(patch, own)| triangulator.facets(patch, own)).collect();
        (Self { layout, patches, stations }, facets)
    }

    /// For each interface of each division, the branch of its largest piece.
    fn branches(&self) -> Vec<Vec<usize>> {
        let mut largest =
            Vec::from_iter(self.layout.divisions.iter().map(|it| vec![(-1.0, 0); it.interfaces.len()]));
        for (piece, address) in self.layout.pieces.iter().enumerate() {
            let (known, area) =
                (&mut largest[address.division][address.interface], self.layout.piece(piece).area());
            if area > known.0 {
                *known = (area, self.patches.all[self.patches.of_pieces[piece]].branch);
            }
        }
        largest.into_iter().map(|own| own.into_iter().map(|(_, branch)| branch).collect()).collect()
    }

    fn cuts(&self, medium: &Medium, field: &JumpField) -> Vec<Cut> {
        let divisions = &self.layout.divisions;
        let alone = divisions.par_iter().zip(self.branches()).with_min_len(8);
        let mut cuts: Vec<_> =
            alone.map(|(division, branches)| Cut::new(medium, division, field, &branches)).collect();
        for index in 0..cuts.len() {
            for (face, terms) in std::mem::take(&mut cuts[index].inner_faces) {
                let beyond = medium
                    .topology
                    .across(face)
                    .and_then(|twin| divisions.binary_search_by_key(&twin.cell, |it| it.cell).ok());
                for (index, factor) in beyond.into_iter().flat_map(|other| [(index, 0.5), (other, -0.5)]) {
                    cuts[index].add_terms(factor, &terms, divisions[index].shape.nodes());
                }
            }
        }
        for (patch, facets) in field.facets.iter().enumerate() {
            for (overlap, &(place, area)) in
                facets.overlaps.iter().flat_map(|it| it.samples.iter().map(move |sample| (it, sample)))
            {
                for (unknown, jump) in field.at([patch, overlap.facet], place) {
                    let offset =
                        cuts[overlap.division].offset(unknown, divisions[overlap.division].shape.nodes());
                    add_scaled(&mut offset.integral, 1.0, &dyad(3, jump, area));
                }
            }
        }
        cuts
    }

    /// One for each sheet in each cell.
    fn severances(&self, field: &JumpField) -> Vec<Severance> {
        let mut points = std::collections::BTreeMap::<_, Vec<usize>>::new();
        for (patch, facets) in field.facets.iter().enumerate() {
            for overlap in &facets.overlaps {
                let level = self.layout.divisions[overlap.division].interfaces[overlap.interface].level;
                let own = field.unknowns([patch, overlap.facet]).step_by(3).map(|(unknown, ..)| unknown / 3);
                points.entry((overlap.division, level)).or_default().extend(own);
            }
        }
        let severance = |((index, level), points): ((usize, usize), Vec<usize>)| {
            let division = &self.layout.divisions[index];
            let signs = division.node_signs();
            let is_cut = |[a, b]: [usize; 2]| {
                (signs[a] ^ signs[b]) >> level & 1 == 1
                    && division.region(signs[a]) != division.region(signs[b])
            };
            let half_edges = (0..)
                .zip(division.shape.half_edges())
                .map(|(bit, ends)| u32::from(is_cut(ends)) << bit)
                .sum();
            Severance { cell: division.cell, half_edges, points }
        };
        points.into_iter().filter(|(_, points)| !points.is_empty()).map(severance).collect()
    }
}

/// The cracks without their points and their coupling, and what those are made from.
fn outline(medium: &Medium) -> (CrackMesh, Vec<(CrackPoint, f64)>, Geometry, JumpField) {
    let (geometry, facets) = Geometry::new(medium);
    let (points, free) = geometry.points(medium, &facets);
    let field = JumpField::new((medium.mesh(), &geometry.layout, &geometry.patches), facets, free);
    let mesh = CrackMesh {
        severances: geometry.severances(&field),
        cracks: geometry.meshed_cracks(medium, &field, &points),
        links: points::links(&field),
        ..CrackMesh::default()
    };
    (mesh, points, geometry, field)
}

pub fn uncoupled(medium: &Medium) -> CrackMesh {
    let (mesh, points, ..) = outline(medium);
    mesh.with_points(points)
}

pub fn mesh(medium: &Medium, kernels: &dyn BulkKernels) -> Result<CrackMesh, DeviceError> {
    let (mut mesh, points, geometry, field) = outline(medium);
    let (Geometry { layout, patches, .. }, cuts) = (&geometry, geometry.cuts(medium, &field));
    mesh.springs = springs::Springs { medium, layout, patches, field: &field }.all(&cuts);
    let mut offsets = Vec::new();
    for (division, mut cut) in layout.divisions.iter().zip(cuts) {
        cut.offsets.sort_by_key(|&(unknown, _)| unknown);
        offsets.push((division.cell, cut.offsets));
        mesh.cut_faces.extend(cut.outer_faces);
    }
    mesh.couple((medium.mesh(), kernels), points, offsets)?;
    Ok(mesh)
}
