//! The cracks as lines, for users to see.

use super::observe::Scene;
use super::step::{CrackLine, Segment};
use crate::mesh::geometry::{distance_to_segment, lerp};
use crate::mesh::{Edge, Point};

/// A piece with less than this share of the crack area of a cut through the middle only clips its cell.
const CLIPPED: f64 = 0.7;

pub fn crack_lines(scene: &Scene, displacement: &[Point]) -> Vec<CrackLine> {
    let network = &scene.state.network;
    let mut members = vec![Vec::new(); network.cracks.len()];
    network.pieces.iter().enumerate().for_each(|(index, piece)| members[piece.crack].push(index));
    let line = |(crack, mut pieces): (usize, Vec<usize>)| {
        pieces.sort_by(|&a, &b| network.pieces[a].station.total_cmp(&network.pieces[b].station));
        let mut segments: Vec<_> = pieces.iter().map(|&piece| segment(scene, displacement, piece)).collect();
        even_out(scene, &pieces, &mut segments);
        CrackLine { name: network.cracks[crack].name.clone(), segments }
    };
    members.into_iter().enumerate().map(line).collect()
}

/// A piece that clips its cell has a long lc, and turns a little strain into several times the true opening. What it
/// adds to the crack's volume is right, so it shows the mean by area over itself and its neighbours.
fn even_out(scene: &Scene, pieces: &[usize], segments: &mut [Segment]) {
    let (model, couplings) = (scene.model, &scene.couplings);
    let area = |index: usize| couplings[pieces[index]].crack.area;
    let jumps: Vec<Point> = segments.iter().map(|segment| [segment.opening, segment.sliding]).collect();
    for (index, segment) in segments.iter_mut().enumerate() {
        if segment.opened && area(index) < CLIPPED * model.thickness * model.mesh.cell_size(segment.cell) {
            let near = index.saturating_sub(1)..pieces.len().min(index + 2);
            let total: f64 = near.clone().map(area).sum();
            [segment.opening, segment.sliding] = [0, 1]
                .map(|part| near.clone().map(|other| area(other) * jumps[other][part]).sum::<f64>() / total);
        }
    }
}

fn segment(scene: &Scene, displacement: &[Point], index: usize) -> Segment {
    let updated = &scene.settled.pieces[index];
    let (piece, crack) = (&scene.state.network.pieces[index], &scene.couplings[index].crack);
    let (mesh, shear_weight) = (&scene.model.mesh, scene.problems[index].law.shear_weight);
    let ([opening, sliding], [normal, shear]) =
        (crack.means(&updated.opening), crack.means(&scene.settled.traction(crack, index)));
    // The corners of the edge that an end lies on are on either face, so their mean is the middle of the crack.
    let moved = |end: Point| {
        let gap = |&edge: &Edge| {
            let [start, middle, finish] = mesh.edge_points(edge);
            distance_to_segment(end, start, middle).min(distance_to_segment(end, middle, finish)).to_bits()
        };
        let edges = [0, 1, 2, 3].map(|side| Edge { cell: piece.cell, side });
        let [start, _, finish] = mesh.edge_nodes(edges.into_iter().min_by_key(gap).unwrap_or(edges[0]));
        lerp(displacement[start as usize], displacement[finish as usize], 0.5)
    };
    Segment {
        cell: piece.cell,
        ends: piece.ends,
        moved: piece.ends.map(moved),
        opening,
        sliding: sliding / shear_weight,
        traction: [normal, shear * shear_weight],
        water_pressure: scene.settled.trials.water[index].value,
        healing_degree: updated.maturity,
        opened: updated.history.has_opened(),
    }
}
