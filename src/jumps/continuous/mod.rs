//! The `continuous` formulation: a crack has its own points, and its jump is linear between them.

mod branches;
mod chain;
mod cut;
mod division;
mod facet;
mod passages;
mod stretch;
#[cfg(test)]
mod tests;

pub use division::Division;

use super::{Chord, CrackMesh, CrackPoint, CutCell, MeshedCrack, Spring};
use crate::crack::{Medium, Network};
use crate::element::CutMode;
use crate::kernels::{BulkKernels, DeviceError};
use crate::law::modes::inner;
use crate::linear::newton::{Coupling, PointCoupling};
use crate::mesh::Point;
use crate::mesh::geometry::add;
use branches::End;
use chain::Chain;
use cut::{Cut, Passage};
use rayon::prelude::*;
use std::sync::Arc;

/// Of a point in a section.
const MODES: usize = 2;

/// The value under a key in a short list, made if it is not there.
fn entry<K: PartialEq, T: Default>(list: &mut Vec<(K, T)>, key: K) -> &mut T {
    let index = list.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
        list.push((key, T::default()));
        list.len() - 1
    });
    &mut list[index].1
}

/// One point's columns of Q by node, and its rows of Kz by point.
#[derive(Clone, Default)]
struct Sums {
    forces: Vec<(u32, [Point; MODES])>,
    stiffness: Vec<(usize, [[f64; MODES]; MODES])>,
}

fn add_stiffness(sums: &mut [Sums], row: usize, column: usize, value: f64) {
    entry(&mut sums[row / MODES].stiffness, column / MODES)[row % MODES][column % MODES] += value;
}

impl Sums {
    /// g is at least the row sum of |Kz|/A, which keeps gA − Kz positive, and twice the slope of concrete and
    /// all doses at their steepest, which keeps the local problem's root unique. It changes no answer.
    fn into_coupling(mut self, index: usize, point: &CrackPoint, area: f64) -> PointCoupling {
        let row_sum =
            |mode: usize| self.stiffness.iter().flat_map(|(_, rows)| rows[mode]).map(f64::abs).sum::<f64>();
        let steepest = (1 + point.law.doses()) as f64 * point.law.steepest_slope();
        let stiffness = (0..MODES).map(|mode| row_sum(mode) / area).fold(2.0 * steepest, f64::max);
        (0..MODES).for_each(|mode| entry(&mut self.stiffness, index)[mode][mode] -= stiffness * area);
        let opposite = |(other, rows): (usize, [[f64; MODES]; MODES])| {
            (other, rows.as_flattened().iter().map(|k| -k).collect())
        };
        PointCoupling {
            area,
            stiffness: [stiffness; 3],
            nodes: self.forces.iter().map(|&(node, _)| node).collect(),
            forces: self.forces.iter().flat_map(|&(_, forces)| forces).collect(),
            neighbours: self.stiffness.into_iter().map(opposite).collect(),
            own_cell: None,
        }
    }
}

/// The chains, and their points with their areas.
fn chains(medium: &Medium, network: &Network) -> (Vec<Chain>, Vec<(CrackPoint, f64)>) {
    let (branches, mut points) =
        (branches::branches(medium, &stretch::stretches(medium, network)), Vec::new());
    (branches.iter().filter_map(|branch| Chain::new(medium, branch, &mut points)).collect(), points)
}

/// The cracks that are laid, but have no point that could open.
pub fn cracks_left_out(medium: &Medium, network: &Network) -> Vec<usize> {
    let chains = chains(medium, network).0;
    let is_laid = |crack: usize| network.pieces.iter().any(|piece| piece.crack == crack);
    (0..network.cracks.len())
        .filter(|&crack| is_laid(crack) && chains.iter().all(|chain| chain.crack != crack))
        .collect()
}

pub fn mesh(medium: &Medium, network: &Network, kernels: &dyn BulkKernels) -> Result<CrackMesh, DeviceError> {
    let (chains, points) = chains(medium, network);
    let mut passages = Vec::from_iter(
        chains.iter().flat_map(|chain| chain.course.passages.iter().map(move |clip| Passage { chain, clip })),
    );
    passages.sort_by_key(|passage| passage.clip.cell);
    let by_cell = Vec::from_iter(passages.chunk_by(|a, b| a.clip.cell == b.clip.cell));
    let cut = |passages: &&[Passage]| (passages[0].clip.cell, Cut::new(medium, passages));
    let cuts: Vec<_> = by_cell.par_iter().with_min_len(64).map(cut).collect();
    let offsets = cuts.iter().flat_map(|(cell, cut)| cut.offsets.iter().map(|&(_, offset)| (*cell, offset)));
    let modes = kernels.cut_modes(&Vec::from_iter(offsets))?;

    let (mut mesh, mut sums, mut rest) =
        (CrackMesh::default(), vec![Sums::default(); points.len()], &modes[..]);
    for (cell, Cut { offsets, division, mouths, springs }) in cuts {
        let own;
        (own, rest) = rest.split_at(offsets.len());
        let unknowns = || offsets.iter().map(|&(unknown, _)| unknown).zip(own);
        for (row, CutMode { mode, weighted_stress }) in unknowns() {
            for (node, force) in medium.mesh().cells[cell as usize].into_iter().zip(mode.forces) {
                let sum = &mut entry(&mut sums[row / MODES].forces, node)[row % MODES];
                *sum = add(*sum, force);
            }
            for (column, other) in unknowns() {
                add_stiffness(
                    &mut sums,
                    row,
                    column,
                    inner(weighted_stress.as_flattened(), other.mode.strain.as_flattened()),
                );
            }
        }
        let strains = unknowns().map(|(unknown, it)| (unknown, it.mode.strain)).collect();
        let offsets = offsets.into_iter().map(|(unknown, offset)| (unknown, offset.nodal)).collect();
        mesh.cells.push(CutCell { cell, strains, offsets, division });
        mesh.mouths.extend(mouths);
        mesh.springs.extend(springs);
    }
    mesh.springs.extend(chains.iter().flat_map(|chain| chain.ripple_springs(medium, &points)));
    for Spring { stiffness, extensions } in &mesh.springs {
        for &(row, first) in extensions {
            extensions.iter().for_each(|&(column, second)| {
                add_stiffness(&mut sums, row, column, stiffness * first * second)
            });
        }
    }
    let couplings = sums.into_iter().zip(&points).enumerate();
    let couplings =
        couplings.map(|(index, (sums, (point, area)))| sums.into_coupling(index, point, *area)).collect();
    mesh.coupling = Arc::new(Coupling::new(MODES, couplings));
    mesh.points = points.into_iter().map(|(point, _)| point).collect();
    mesh.tips = chains.iter().flat_map(Chain::tips).collect();
    let facets = chains.iter().flat_map(|chain| chain.points.windows(2));
    mesh.facets = facets.filter_map(|ends| Some([ends[0]?.index, ends[1]?.index])).collect();
    mesh.cracks = meshed_cracks(network, &chains);
    Ok(mesh)
}

fn chords(chain: &Chain) -> impl Iterator<Item = Chord> {
    let (line, tips) = (&chain.course.vertices, chain.course.ends.map(|end| end == End::Tip));
    let (count, limits) = (chain.course.passages.len(), [line[0], line[line.len() - 1]]);
    chain.course.passages.iter().enumerate().map(move |(index, clip)| {
        let is_tip = [tips[0] && index == 0, tips[1] && index + 1 == count];
        let crossings = (0..2).filter(|&end| !is_tip[end]).filter_map(|end| clip.crossings[end]);
        Chord {
            cell: clip.cell,
            ends: [0, 1].map(|end| if is_tip[end] { limits[end].place } else { clip.ends[end] }),
            weights: clip.stations.map(|station| chain.weights(station)),
            severs: crossings.fold(0, |links, crossing| links | 1 << ((2.0 * crossing.around()) as u8 % 8)),
        }
    })
}

fn meshed_cracks(network: &Network, chains: &[Chain]) -> Vec<MeshedCrack> {
    let mut cracks = Vec::from_iter(network.cracks.iter().map(|crack| MeshedCrack {
        name: crack.name.clone(),
        mouths: crack.mouths.clone(),
        chords: Vec::new(),
    }));
    chains.iter().for_each(|chain| cracks[chain.crack].chords.extend(chords(chain)));

    // Cracks that lie end to end are one crack, which water enters through the mouths of either.
    let mut at_junctions: Vec<(End, Vec<usize>)> = Vec::new();
    for (chain, end) in chains.iter().flat_map(|chain| chain.course.ends.map(|end| (chain, end))) {
        if matches!(end, End::Junction(_)) {
            entry(&mut at_junctions, end).push(chain.crack);
        }
    }
    let mut wholes = crate::mesh::Parts::new(cracks.len());
    for (_, meeting) in at_junctions.iter().filter(|(_, meeting)| meeting.len() == 2) {
        wholes.join(meeting[0] as u32, meeting[1] as u32);
    }
    let roots = Vec::from_iter((0..cracks.len() as u32).map(|crack| wholes.root(crack)));
    for (index, crack) in cracks.iter_mut().enumerate() {
        let others = (0..roots.len()).filter(|&other| other != index && roots[other] == roots[index]);
        crack.mouths.extend(others.flat_map(|other| &network.cracks[other].mouths));
    }
    cracks
}
