//! The cracks as lines or surfaces, for users to see.

use super::model::Model;
use super::resultants::Resultants;
use super::step::{CrackLine, CrackSurface, Segment, SurfacePoint};
use super::substep::Settled;
use crate::jumps::{Chord, MeshedCrack, MeshedSurface, SurfaceVertex};
use crate::law::modes::add_scaled;
use crate::mesh::geometry::{add, distance, distance_to_segment, in_plane, lerp, scale};
use crate::mesh::{Edge, Point, Vector};

/// A piece with less than this share of the crack area of a cut through the middle only clips its cell.
const CLIPPED: f64 = 0.7;

/// A chord shorter than this share of its cell only passes a node.
const SLIVER: f64 = 0.01;

pub fn crack_lines(model: &Model, settled: &Settled, displacement: &dyn Fn(u32) -> Vector) -> Vec<CrackLine> {
    let line = |(index, MeshedCrack { name, chords, surface, .. }): (usize, &MeshedCrack)| {
        let mut segments: Vec<_> =
            chords.iter().map(|chord| segment(model, settled, displacement, chord)).collect();
        if model.cracking.is_continuous() {
            absorb_slivers(model, &mut segments);
        } else {
            even_out(model, settled, chords, &mut segments);
        }
        let resultants = (index < model.cracks.len()).then(|| Resultants::of(model, settled, index));
        let surface = surface.as_ref().map(|surface| crack_surface(settled, displacement, surface));
        CrackLine { name: name.clone(), segments, surface, resultants }
    };
    settled.cracks.cracks.iter().enumerate().map(line).collect()
}

fn crack_surface(
    settled: &Settled,
    displacement: &dyn Fn(u32) -> Vector,
    surface: &MeshedSurface,
) -> CrackSurface {
    let point = |&SurfaceVertex { place, point, ref weights, jump_share }: &SurfaceVertex| {
        let moved =
            weights.iter().fold([0.0; 3], |sum, &(node, weight)| add(sum, scale(displacement(node), weight)));
        let Some(index) = point else { return SurfacePoint { place, moved, ..SurfacePoint::default() } };
        let [opening, sliding, normal, shear, water_pressure, healing_degree, healed] =
            values_at(settled, &[(index, 1.0)]);
        let (own, modes) =
            (&settled.cracks.points[index], &settled.histories.openings[settled.cracks.of(index)]);
        let jump = add(scale(own.axes[0], opening), scale(own.along(modes), 1.0 / own.law.shear_weight));
        let (moved, area, opened) =
            (add(moved, scale(jump, jump_share)), settled.cracks.area(index), settled.has_opened(index));
        SurfacePoint {
            place,
            moved,
            area,
            opening,
            sliding,
            traction: [normal, shear],
            water_pressure,
            healing_degree,
            healed,
            opened,
        }
    };
    CrackSurface {
        points: surface.vertices.iter().map(point).collect(),
        triangles: surface.triangles.clone(),
        cells: surface.cells.clone(),
    }
}

fn absorb_slivers(model: &Model, segments: &mut Vec<Segment>) {
    segments.dedup_by(|later, earlier| {
        let sliver = SLIVER * model.mesh.cell_size(later.cell).min(model.mesh.cell_size(earlier.cell));
        let [is_first, is_second] = [&*earlier, &*later].map(|it| distance(it.ends[0], it.ends[1]) < sliver);
        if !(is_first || is_second) || distance(earlier.ends[1], later.ends[0]) > sliver {
            return false;
        }
        *earlier = Segment {
            ends: [earlier.ends[0], later.ends[1]],
            moved: [earlier.moved[0], later.moved[1]],
            at_ends: earlier.at_ends.zip(later.at_ends).map(|(first, second)| [first[0], second[1]]),
            ..if is_second { &*earlier } else { &*later }.clone()
        };
        true
    });
}

/// A piece that clips its cell has a long lc, and turns a little strain into several times the true opening. What it
/// adds to the crack's volume is right, so it shows the mean by area over itself and its neighbours.
fn even_out(model: &Model, settled: &Settled, chords: &[Chord], segments: &mut [Segment]) {
    let area = |index: usize| {
        chords[index].weights[0].iter().map(|&(point, _)| settled.cracks.area(point)).sum::<f64>()
    };
    let jumps: Vec<Point> = segments.iter().map(|segment| [segment.opening, segment.sliding]).collect();
    for (index, segment) in segments.iter_mut().enumerate() {
        if segment.opened && area(index) < CLIPPED * model.thickness * model.mesh.cell_size(segment.cell) {
            let near = index.saturating_sub(1)..chords.len().min(index + 2);
            let total: f64 = near.clone().map(area).sum();
            [segment.opening, segment.sliding] = [0, 1]
                .map(|part| near.clone().map(|other| area(other) * jumps[other][part]).sum::<f64>() / total);
        }
    }
}

/// Opening, sliding, normal and shear traction, water pressure, healing degree, and how far it is healed.
fn values_at(settled: &Settled, weights: &[(usize, f64)]) -> [f64; 7] {
    let mut sums = [0.0; 7];
    for &(index, weight) in weights {
        let (point, modes) = (&settled.cracks.points[index], settled.cracks.of(index));
        let [opening, sliding] = point.means(&settled.histories.openings[modes.clone()]);
        let ([normal, shear], beta) = (point.means(&settled.tractions[modes]), point.law.shear_weight);
        let (water, maturity) = (settled.trials.water[index].value, settled.histories.points[index].maturity);
        let healed = point.law.healed(&settled.histories.points[index].memory);
        let values = [opening, sliding / beta, normal, shear * beta, water, maturity, healed];
        add_scaled(&mut sums, weight, &values);
    }
    sums
}

fn segment(model: &Model, settled: &Settled, displacement: &dyn Fn(u32) -> Vector, chord: &Chord) -> Segment {
    let [first, last] = chord.weights.each_ref().map(|weights| values_at(settled, weights));
    let [opening, sliding, normal, shear, water_pressure, healing_degree, healed] =
        std::array::from_fn(|value| 0.5 * (first[value] + last[value]));
    // The corners of the edge that an end lies on are on either face, so their mean is the middle of the crack.
    let moved = |end: Point| {
        let gap = |&edge: &Edge| {
            let [start, middle, finish] = model.mesh.edge_points(edge);
            distance_to_segment(end, start, middle).min(distance_to_segment(end, middle, finish)).to_bits()
        };
        let edges = [0, 1, 2, 3].map(|side| Edge { cell: chord.cell, side });
        let [start, _, finish] = model.mesh.edge_nodes(edges.into_iter().min_by_key(gap).unwrap_or(edges[0]));
        in_plane(lerp(displacement(start), displacement(finish), 0.5))
    };
    Segment {
        cell: chord.cell,
        ends: chord.ends,
        moved: chord.ends.map(moved),
        opening,
        sliding,
        traction: [normal, shear],
        water_pressure,
        healing_degree,
        healed: Some(healed),
        opened: chord.points().any(|point| settled.has_opened(point)),
        at_ends: model
            .cracking
            .is_continuous()
            .then(|| [first, last].map(|values| [values[0], values[1], values[5]])),
    }
}
