//! An arch dam in a valley, as bricks that follow its contraction joints.
//!
//! The arch is circular about the z axis, with its crown and the reservoir toward +y, and its foot at z = 0.

use super::{Face, Group, Mesh, Shape, Vector};
use rustc_hash::FxHashMap;

/// The sides of a brick whose natural coordinates run along the arch, upstream and up.
const BOTTOM: u8 = 0;
const TOP: u8 = 1;
const DOWNSTREAM: u8 = 2;
const FAR_SIDE: u8 = 3;
const UPSTREAM: u8 = 4;
const NEAR_SIDE: u8 = 5;

#[derive(Clone, Debug, PartialEq)]
pub struct Arch {
    /// At the crown.
    pub height: f64,
    /// At the two ends of the crest. The rock falls from there to the crown in a parabola.
    pub end_height: f64,
    /// Of the upstream face, at the crest and at the foot.
    pub radius: f64,
    /// How much larger that radius is at half the height.
    pub bulge: f64,
    /// From the crown to the ends toward −x and +x, in radians.
    pub angles: [f64; 2],
    /// At the foot and at the crest, and linear between.
    pub thicknesses: [f64; 2],
    /// Radial and upright, at equal angles.
    pub joints: usize,
    /// Across each block, through the thickness, and up.
    pub cells: [usize; 3],
}

impl Arch {
    /// Along the whole arch, through the thickness, and up.
    pub fn counts(&self) -> [usize; 3] {
        [self.cells[0] * (self.joints + 1), self.cells[1], self.cells[2]]
    }

    /// Each share runs from 0 to 1: bank to bank, downstream to upstream, and rock to crest.
    fn place(&self, [along, through, up]: Vector) -> Vector {
        let angle = along * (self.angles[0] + self.angles[1]) - self.angles[0];
        let rock = (self.height - self.end_height) * (angle / self.angles[usize::from(angle > 0.0)]).powi(2);
        let z = self.height - (1.0 - up) * (self.height - rock);
        let level = z / self.height;
        let thickness = self.thicknesses[0] + level * (self.thicknesses[1] - self.thicknesses[0]);
        let radius = self.radius + 4.0 * self.bulge * level * (1.0 - level) - (1.0 - through) * thickness;
        [radius * angle.sin(), radius * angle.cos(), z]
    }

    /// With the faces `rock`, `upstream`, `downstream`, `crest` and `joint1`…, and the cells `block1`…, numbered
    /// from −x.
    pub fn mesh(&self) -> Mesh {
        let (counts, mut mesh, mut numbers) = (self.counts(), Mesh::default(), FxHashMap::default());
        let [along, through, up] = counts;
        for cell in 0..along * through * up {
            let index @ [i, j, k] = [cell / (through * up), cell / up % through, cell % up];
            let nodes = (0..Shape::Brick.nodes()).map(|local| {
                let natural = Shape::Brick.natural(local);
                let halves = [0, 1, 2].map(|axis| 2 * index[axis] + (natural[axis] + 1.0) as usize);
                *numbers.entry(halves).or_insert_with(|| {
                    mesh.nodes
                        .push(self.place([0, 1, 2].map(|it| halves[it] as f64 / (2 * counts[it]) as f64)));
                    mesh.nodes.len() as u32 - 1
                })
            });
            mesh.cells.push(nodes);

            let (cell, block) = (cell as u32, i / self.cells[0]);
            let faces = [
                (k == 0, BOTTOM, "rock"),
                (i == 0, NEAR_SIDE, "rock"),
                (i + 1 == along, FAR_SIDE, "rock"),
                (k + 1 == up, TOP, "crest"),
                (j == 0, DOWNSTREAM, "downstream"),
                (j + 1 == through, UPSTREAM, "upstream"),
                (block > 0 && i % self.cells[0] == 0, NEAR_SIDE, &format!("joint{block}")),
            ];
            for (_, side, name) in faces.into_iter().filter(|&(is_on, ..)| is_on) {
                group(&mut mesh, name).faces.push(Face { cell, side });
            }
            group(&mut mesh, &format!("block{}", block + 1)).cells.push(cell);
        }
        mesh
    }
}

fn group<'a>(mesh: &'a mut Mesh, name: &str) -> &'a mut Group {
    mesh.groups.entry(name.into()).or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Topology;

    const ARCH: Arch = Arch {
        height: 120.0,
        end_height: 20.0,
        radius: 150.0,
        bulge: 7.5,
        angles: [0.6, 0.9],
        thicknesses: [24.0, 6.0],
        joints: 4,
        cells: [2, 2, 4],
    };

    /// By Pappus, each level adds its thickness times its mean radius times the angle between its banks.
    #[test]
    fn the_volume_is_that_of_the_rings() {
        let ring = |z: f64| {
            let (level, angle) = (z / 120.0, 1.5 * (z / 100.0).sqrt().min(1.0));
            let thickness = 24.0 - 18.0 * level;
            thickness * (150.0 + 30.0 * level * (1.0 - level) - 0.5 * thickness) * angle
        };
        let volume: f64 = (0..120_000).map(|step| 1e-3 * ring(1e-3 * (f64::from(step) + 0.5))).sum();
        let error = ARCH.mesh().measure() / volume - 1.0;
        assert!(error.abs() < 2e-5, "{error}");
    }

    #[test]
    fn the_groups_cover_the_boundary_and_part_the_blocks() {
        let mesh = ARCH.mesh();
        let (topology, faces) = (Topology::new(&mesh), |name: &str| mesh.groups[name].faces.clone());
        let mut outer = ["rock", "upstream", "downstream", "crest"].map(faces).concat();
        outer.sort_unstable();
        assert_eq!(outer, topology.boundary);
        assert!(
            faces("crest").iter().flat_map(|&face| mesh.face_places(face)).all(|place| place[2] == 120.0)
        );
        let least_radius = |name: &str| {
            let places = faces(name).into_iter().flat_map(|face| mesh.face_places(face));
            places.map(|[x, y, _]| x.hypot(y)).fold(f64::MAX, f64::min).round()
        };
        assert_eq!(["upstream", "downstream"].map(least_radius), [150.0, 126.0]);
        for joint in 1..=4 {
            let faces = faces(&format!("joint{joint}"));
            assert_eq!(faces.len(), 8);
            for face in faces {
                let angle = 0.3 * f64::from(joint) - 0.6;
                assert!(
                    mesh.face_places(face)
                        .iter()
                        .all(|place| (place[0].atan2(place[1]) - angle).abs() < 1e-14)
                );
                assert!(
                    mesh.groups[&format!("block{joint}")]
                        .cells
                        .contains(&topology.across(face).unwrap().cell)
                );
            }
        }
    }
}
