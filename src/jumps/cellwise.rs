//! The `consistent` and `classic` formulations: each piece of a crack brings points of its own, and Kz = gA.

use super::{Chord, CrackMesh, CrackPoint, CutCell, Extent, MeshedCrack, Mouth, axes_in_section};
use crate::crack::{Medium, Network};
use crate::element::Formulation;
use crate::element::quad8::AROUND;
use crate::linear::newton::{Coupling, PointCoupling};
use crate::mesh::geometry::{in_space, lerp};
use std::sync::Arc;

/// The points are in the order in which their pieces were laid.
pub fn mesh(medium: &Medium, network: &Network) -> CrackMesh {
    let (formulation, mut mesh) = (medium.cracking.formulation, CrackMesh::default());
    let (modes, mut couplings) = (formulation.modes(2), Vec::new());
    let mut chords = vec![Vec::new(); network.cracks.len()];
    for piece in &network.pieces {
        let Some((embedded, law)) = medium.embed(piece) else { continue };
        let own = mesh.points.len()..mesh.points.len() + embedded.areas.len();
        let is_whole = formulation == Formulation::Consistent;
        for ((index, &area), unknowns) in own.clone().zip(&embedded.areas).zip(embedded.modes.chunks(modes)) {
            mesh.points.push(CrackPoint {
                extent: Extent {
                    crack: piece.crack,
                    stations: [0.0, 0.5, 1.0].map(|part| index as f64 + part),
                    centre: None,
                },
                place: in_space(lerp(piece.ends[0], piece.ends[1], 0.5)),
                axes: axes_in_section(piece.cut.normal),
                mouth: None,
                junction: None,
                drains: Vec::new(),
                law,
                root_weights: if is_whole { embedded.root_weights } else { [1.0; 4] },
                companions: own.clone(),
            });
            couplings.push(PointCoupling {
                area,
                stiffness: embedded.stiffness,
                nodes: medium.mesh().cells[piece.cell as usize].into(),
                forces: (0..8)
                    .flat_map(|node| unknowns.iter().map(move |mode| in_space(mode.forces[node])))
                    .collect(),
                neighbours: Vec::new(),
                own_cell: Some(piece.cell),
                is_keyed: false,
            });
        }
        let strains =
            (modes * own.start..).zip(embedded.modes.iter().map(|mode| mode.strain.concat())).collect();
        mesh.cells.push(CutCell { cell: piece.cell, strains, ..CutCell::default() });

        let total: f64 = embedded.areas.iter().sum();
        let shares: Vec<_> = own.zip(embedded.areas.iter().map(|area| area / total)).collect();
        let side = |place: usize| piece.cut.plus_nodes >> AROUND[place % 8] & 1;
        let severs = (0..8).map(|place| (side(place) ^ side(place + 1)) << place).sum();
        let chord = Chord { cell: piece.cell, ends: piece.ends, weights: [shares.clone(), shares], severs };
        chords[piece.crack].push((piece.station, chord));
    }
    for (crack, mut chords) in network.cracks.iter().zip(chords) {
        chords.sort_by(|a, b| a.0.total_cmp(&b.0));
        let chords = chords.into_iter().map(|(_, chord)| chord).collect();
        mesh.cracks.push(MeshedCrack {
            name: crack.name.clone(),
            mouths: crack.mouths.iter().map(Mouth::from).collect(),
            chords,
            surface: None,
        });
    }
    mesh.cells.sort_by_key(|cut| cut.cell);
    CrackMesh { coupling: Arc::new(Coupling::new(modes, couplings)), ..mesh }
}
