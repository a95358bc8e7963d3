//! The energies of the jump alone, which the mean strain of the cells does not see. None acts on a rigid movement.

use super::cut::Cut;
use super::field::JumpField;
use super::layout::Layout;
use super::patches::Patches;
use crate::crack::Medium;
use crate::jumps::facet::mode_directions;
use crate::jumps::{Spring, entry};
use crate::mesh::Vector;
use crate::mesh::geometry::{add, distance, dot, length, lerp, scale, sub};
use std::collections::BTreeMap;

/// The least stiffness against a ripple in the jump, as a share of E′ times the length of its crest. It is that of a
/// section, shared among the edges of a point.
const RIPPLE: f64 = 0.01;

pub struct Springs<'a> {
    pub medium: &'a Medium<'a>,
    pub layout: &'a Layout,
    pub patches: &'a Patches,
    pub field: &'a JumpField,
}

impl Springs<'_> {
    pub fn all(&self, cuts: &[Cut]) -> Vec<Spring> {
        let mut springs = self.ties();
        for patch in 0..self.patches.all.len() {
            springs.extend(self.stretches(patch, cuts).into_iter().chain(self.ripples(patch)));
        }
        springs
    }

    fn modulus(&self, division: usize) -> f64 {
        self.medium.bulk.elasticity(self.layout.divisions[division].cell).plane_modulus()
    }

    /// s (1 − s) ∫ J·C J dV, with which the two sides stretch differently. J is the strain of the sliding in the facet.
    fn stretches(&self, patch: usize, cuts: &[Cut]) -> Vec<Spring> {
        let facets = &self.field.facets[patch];
        // Against an even stretch, and against a shear.
        let mut stiffnesses = vec![[0.0; 2]; facets.all.len()];
        for overlap in &facets.overlaps {
            let division = &self.layout.divisions[overlap.division];
            let (interface, elasticity) =
                (&division.interfaces[overlap.interface], self.medium.bulk.elasticity(division.cell));
            let [minus, plus] =
                interface.regions.map(|region| cuts[overlap.division].volumes[region].max(0.0));
            let volume = (overlap.area / interface.area).min(1.0) * minus * plus / (minus + plus);
            let moduli = [elasticity.plane_modulus() - elasticity.shear, elasticity.shear];
            stiffnesses[overlap.facet] = add(stiffnesses[overlap.facet], scale(moduli, volume.max(0.0)));
        }
        let mut springs = Vec::new();
        for (index, (facet, [even, shear])) in facets.all.iter().zip(stiffnesses).enumerate() {
            let [_, a, b] = mode_directions(facet.area, 1.0);
            let strains =
                Vec::from_iter(self.field.unknowns([patch, index]).map(|(unknown, corner, jump)| {
                    let of = |along: Vector, by: Vector| dot(jump, along) * dot(facet.slopes[corner], by);
                    (unknown, [of(a, a) + of(b, b), of(a, a) - of(b, b), of(a, b) + of(b, a)])
                }));
            let own = Spring::against(1.0, &strains).into_iter().zip([even, shear, shear]);
            springs.extend(own.map(|(spring, stiffness)| Spring { stiffness, ..spring }));
        }
        springs
    }

    /// Across each inner edge, against the far corner's departure from the jump that the near facet gives it. The cells
    /// barely feel a ripple shorter than themselves, and softening or water would open one.
    fn ripples(&self, patch: usize) -> Vec<Spring> {
        let (facets, mut at_edges, mut springs) = (&self.field.facets[patch], BTreeMap::new(), Vec::new());
        let mut moduli = vec![0.0; facets.all.len()];
        facets.overlaps.iter().for_each(|overlap| moduli[overlap.facet] = self.modulus(overlap.division));
        for (facet, corner) in (0..3 * facets.all.len()).map(|index| (index / 3, index % 3)) {
            let [a, b] = [1, 2].map(|k| facets.triangles[facet][(corner + k) % 3]);
            let Some((near, _)) = at_edges.insert([a.min(b), a.max(b)], (facet, corner)) else { continue };
            let corners = facets.all[facet].corners;
            let own = self.field.points[patch][facets.triangles[facet][corner]]
                .into_iter()
                .flat_map(|it| it.modes());
            let given = self.field.at([patch, near], corners[corner]);
            let departures =
                Vec::from_iter(given.chain(own.map(|(unknown, jump)| (unknown, scale(jump, -1.0)))));
            // Between two halves of a parallelogram the squares of the four weights add up to 4.
            let weights =
                (0..3).map(|k| facets.all[near].weight(k, corners[corner]).powi(2)).sum::<f64>() + 1.0;
            let area = length(facets.all[facet].area) + length(facets.all[near].area);
            let elastic =
                RIPPLE * moduli[facet] * distance(corners[(corner + 1) % 3], corners[(corner + 2) % 3]);
            let stiffness = elastic.max(0.25 * self.patches.all[patch].law.steepest_slope() * area);
            springs.extend(Spring::against(4.0 * stiffness / weights, &departures));
        }
        springs
    }

    /// The jumps round a seam add up to nothing. A gap gets about the energy that a dislocation has within one cell.
    fn ties(&self) -> Vec<Spring> {
        let mut springs = Vec::new();
        for edges in &self.patches.seams {
            let ([from, to], mut gap) = (self.layout.ends(edges[0]), Vec::<(usize, Vector)>::new());
            let (middle, division) = (lerp(from, to, 0.5), self.layout.pieces[edges[0].piece].division);
            if distance(from, to)
                < 1e-4 * crate::crack::shortest_edge(self.medium.mesh(), self.layout.divisions[division].cell)
            {
                continue;
            }
            let add_patch = |edge: &super::layout::PieceEdge| {
                let (patch, [start, end]) = (self.patches.of_pieces[edge.piece], self.layout.ends(*edge));
                let (facet, sense) = (
                    self.field.facets[patch].tree.nearest(middle)?.0,
                    dot(sub(end, start), sub(to, from)).signum(),
                );
                for (unknown, jump) in self.field.at([patch, facet], middle) {
                    let sum = entry(&mut gap, unknown);
                    *sum = add(*sum, scale(jump, sense));
                }
                Some(())
            };
            // A patch with no points may have any jump.
            if edges.iter().try_for_each(add_patch).is_some() {
                springs.extend(Spring::against(self.modulus(division) * distance(from, to), &gap));
            }
        }
        springs
    }
}
