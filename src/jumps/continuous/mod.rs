//! The `continuous` formulation in a section: a crack has its own points, and its jump is linear between them.

mod branches;
mod chain;
mod cut;
mod division;

mod passages;
mod stretch;
#[cfg(test)]
mod tests;

pub use division::Division;

use super::{Chord, CrackMesh, CrackPoint, MeshedCrack, Mouth, entry};
use crate::crack::{Medium, Network};

use crate::kernels::{BulkKernels, DeviceError};
use crate::mesh::geometry::distance;
use branches::End;
use chain::Chain;
use cut::{Cut, Passage};
use rayon::prelude::*;

/// The chains, and their points with their areas.
fn chains(medium: &Medium, network: &Network) -> (Vec<Chain>, Vec<(CrackPoint, f64)>) {
    let (branches, mut points) =
        (branches::branches(medium, &stretch::stretches(medium, network)), Vec::new());
    (branches.iter().filter_map(|branch| Chain::new(medium, branch, &mut points)).collect(), points)
}

/// All but the points themselves, and their coupling.
fn outline(medium: &Medium, network: &Network, chains: &[Chain], points: &[(CrackPoint, f64)]) -> CrackMesh {
    let facets = chains
        .iter()
        .flat_map(|chain| chain.points.windows(2))
        .filter_map(|ends| Some([ends[0]?.index, ends[1]?.index]));
    let link = |ends: [usize; 2]| {
        (ends, medium.bulk.thickness / distance(points[ends[0]].0.place, points[ends[1]].0.place))
    };
    CrackMesh {
        tips: chains.iter().flat_map(Chain::tips).collect(),
        links: facets.map(link).collect(),
        cracks: meshed_cracks(network, chains),
        ..CrackMesh::default()
    }
}

pub fn uncoupled(medium: &Medium, network: &Network) -> CrackMesh {
    let (chains, points) = chains(medium, network);
    outline(medium, network, &chains, &points).with_points(points)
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
    let (mut mesh, mut offsets) = (outline(medium, network, &chains, &points), Vec::new());
    for (cell, cut) in cuts {
        offsets.push((cell, cut.offsets));
        mesh.divisions.push((cell, cut.division));
        mesh.cut_faces.extend(cut.faces);
        mesh.springs.extend(cut.springs);
    }
    mesh.springs.extend(chains.iter().flat_map(|chain| chain.ripple_springs(medium, &points)));
    mesh.couple((medium.mesh(), kernels), points, offsets)?;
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
        mouths: crack.mouths.iter().map(Mouth::from).collect(),
        chords: Vec::new(),
        surface: None,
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
        crack.mouths.extend(others.flat_map(|other| &network.cracks[other].mouths).map(Mouth::from));
    }
    cracks
}
