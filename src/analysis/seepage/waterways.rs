//! The joints with seepage as a network: nodes with a head, links that conduct, and the mouths and drains.

use super::{UNIT_WEIGHT, conductivity};
use crate::analysis::model::Model;
use crate::crack::Seepage;
use crate::jumps::{CrackMesh, Rim};
use crate::linear::Conductance;
use crate::mesh::geometry::{distance_to_segment, lerp, projection};
use crate::mesh::{Face, Parts, Vector};

/// An outlet that conducts this many times as well as the network holds its node's head.
pub const HELD: f64 = 1e12;

/// The head that a mouth can feed rises from the joint's lowest point this many times as fast as the water over the
/// mouth. Otherwise the first drop would put a joint that falls away from it under its full pressure, in a jump.
const FILLING: f64 = 50.0;

/// Half of the way from one crack point to the next.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [usize; 2],
    /// The point whose conductivity it has.
    pub point: usize,
    /// Width over length.
    pub shape: f64,
}

#[derive(Debug)]
pub struct Mouth {
    pub node: usize,
    crack: usize,
    /// The lowest height of the joints that hang together with it.
    pub floor: f64,
    /// For each edge that it touches, the loads that press there, each with the lowest height of its face.
    sides: Vec<Vec<(usize, f64)>>,
}

#[derive(Debug)]
pub struct Drain {
    pub node: usize,
    pub conductance: f64,
    level: Option<f64>,
    /// The mouths whose lowest head is its level if none is given.
    mouths: Vec<usize>,
}

/// A head, and its derivative as the loads move.
pub type Head = [f64; 2];

#[derive(Debug, Default)]
pub struct Waterways {
    /// Of the nodes.
    pub places: Vec<Vector>,
    /// For each crack point in a joint that has a mouth or meets one that has, its node.
    pub nodes: Vec<Option<usize>>,
    pub links: Vec<Link>,
    pub mouths: Vec<Mouth>,
    pub drains: Vec<Drain>,
}

pub fn seepage_at<'a>(model: &'a Model, cracks: &CrackMesh, point: usize) -> Option<&'a Seepage> {
    model.cracks.get(cracks.points[point].extent.crack)?.seepage.as_ref()
}

impl Waterways {
    /// None if no joint has seepage.
    pub fn new(model: &Model, cracks: &CrackMesh) -> Option<Self> {
        model.cracks.iter().find(|crack| crack.seepage.is_some())?;
        let mut ways = Self { nodes: vec![None; cracks.points.len()], ..Self::default() };
        ways.lay(model, cracks);
        for (crack, spec) in model.cracks.iter().enumerate() {
            for drain in spec.seepage.iter().flat_map(|seepage| &seepage.drains) {
                let node = ways.split_near(cracks, crack, drain.at[0]);
                let (conductance, level) = (drain.efficiency, drain.level);
                ways.drains.extend(node.map(|node| Drain { node, conductance, level, mouths: Vec::new() }));
            }
        }
        ways.connect(cracks);
        ways.size_drains(model, cracks);
        Some(ways)
    }

    fn add_node(&mut self, place: Vector) -> usize {
        self.places.push(place);
        self.places.len() - 1
    }

    fn lay(&mut self, model: &Model, cracks: &CrackMesh) {
        let mut junctions = rustc_hash::FxHashMap::default();
        for &(ends, shape) in
            cracks.links.iter().filter(|(ends, _)| seepage_at(model, cracks, ends[0]).is_some())
        {
            let [from, to] = ends.map(|point| cracks.points[point].place);
            let middle = self.add_node(lerp(from, to, 0.5));
            for point in ends {
                let it = &cracks.points[point];
                let node = match (self.nodes[point], it.rim) {
                    (Some(node), _) => node,
                    (None, Rim::Junction(number)) => {
                        *junctions.entry(number).or_insert_with(|| self.add_node(it.place))
                    }
                    (None, _) => self.add_node(it.place),
                };
                if it.rim == Rim::Mouth {
                    let (crack, sides) = (it.extent.crack, sides_at(model, it.place));
                    self.mouths.push(Mouth { node, crack, floor: it.place[1], sides });
                }
                self.nodes[point] = Some(node);
                self.links.push(Link { ends: [node, middle], point, shape: 2.0 * shape });
            }
        }
    }

    /// Puts a node into the link of this crack that is nearest to a place.
    fn split_near(&mut self, cracks: &CrackMesh, crack: usize, place: Vector) -> Option<usize> {
        let ends = |index: usize| self.links[index].ends.map(|node| self.places[node]);
        let gap = |&index: &usize| distance_to_segment(place, ends(index)[0], ends(index)[1]).to_bits();
        let own = (0..self.links.len())
            .filter(|&index| cracks.points[self.links[index].point].extent.crack == crack);
        let index = own.min_by_key(gap)?;
        let (link, [from, to]) = (self.links[index], ends(index));
        let share = projection(place, from, to).clamp(1e-3, 1.0 - 1e-3);
        let node = self.add_node(lerp(from, to, share));
        self.links[index] = Link { ends: [link.ends[0], node], shape: link.shape / share, ..link };
        self.links.push(Link { ends: [node, link.ends[1]], shape: link.shape / (1.0 - share), ..link });
        Some(node)
    }

    /// Finds what hangs together, and drops what no mouth leads to.
    fn connect(&mut self, cracks: &CrackMesh) {
        let mut parts = Parts::new(self.places.len());
        self.links.iter().for_each(|link| parts.join(link.ends[0] as u32, link.ends[1] as u32));
        let roots = Vec::from_iter((0..self.places.len() as u32).map(|node| parts.root(node)));
        for mouth in &mut self.mouths {
            let together = self.places.iter().zip(&roots).filter(|(_, root)| **root == roots[mouth.node]);
            mouth.floor = together.fold(mouth.floor, |floor, (place, _)| floor.min(place[1]));
        }
        let mouths_to = |node: usize| {
            Vec::from_iter(
                (0..self.mouths.len()).filter(|&mouth| roots[self.mouths[mouth].node] == roots[node]),
            )
        };
        for drain in &mut self.drains {
            let link = self.links.iter().find(|link| link.ends.contains(&drain.node));
            let (crack, all) =
                (link.map(|link| cracks.points[link.point].extent.crack), mouths_to(drain.node));
            let own =
                Vec::from_iter(all.iter().copied().filter(|&mouth| Some(self.mouths[mouth].crack) == crack));
            drain.mouths = if own.len() > 1 { own } else { all };
        }
        self.drains.retain(|drain| !drain.mouths.is_empty());
        self.nodes.iter_mut().for_each(|node| *node = node.filter(|&node| !mouths_to(node).is_empty()));
    }

    /// Turns each drain's efficiency e into the conductance e/(1 − e) times that from its node to the mouths of the
    /// shut joints. Alone there, it then takes the share e off the head above its level.
    fn size_drains(&mut self, model: &Model, cracks: &CrackMesh) {
        let shut = |link: &Link| {
            link.shape * seepage_at(model, cracks, link.point).map_or(0.0, |it| conductivity(it, 0.0, 0.0)[0])
        };
        let mut ground = vec![0.0; self.places.len()];
        let widest = self.links.iter().map(shut).fold(0.0, f64::max);
        self.mouths.iter().for_each(|mouth| ground[mouth.node] = HELD * widest);
        let network = Conductance::new(self.links.iter().map(|link| (link.ends, shut(link))), ground);
        for drain in &mut self.drains {
            let unit = Vec::from_iter((0..self.places.len()).map(|node| f64::from(node == drain.node)));
            drain.conductance =
                (drain.conductance / (1.0 - drain.conductance)).min(HELD) / network.solve(unit)[drain.node];
        }
    }

    /// For each mouth and then each drain: the head below which water enters there, and that above which it leaves.
    pub fn limits(&self, model: &Model, loads: &[f64], direction: &[f64]) -> Vec<[Head; 2]> {
        let lower = |a: Head, b: Head| if b[0] < a[0] { b } else { a };
        let of_mouth = |mouth: &Mouth| {
            let height = self.places[mouth.node][1];
            let on_side = |side: &Vec<(usize, f64)>| {
                side.iter().fold([0.0; 2], |[sum, rate], &(load, bottom)| {
                    // A joint that was shifted off a corner may lie just below the face.
                    let (pressure, slope) = model.loads[load].pressure(loads[load], height.max(bottom));
                    [sum + pressure / UNIT_WEIGHT, rate + slope * direction[load] / UNIT_WEIGHT]
                })
            };
            let [depth, rate] =
                mouth.sides.iter().map(on_side).fold([0.0; 2], |a, b| if b[0] >= a[0] { b } else { a });
            let full = [height + depth, rate];
            [lower(full, [mouth.floor + FILLING * depth, FILLING * rate]), full]
        };
        let mut limits = Vec::from_iter(self.mouths.iter().map(of_mouth));
        for drain in &self.drains {
            let lowest = drain.mouths.iter().map(|&mouth| limits[mouth][1]).fold([f64::INFINITY, 0.0], lower);
            limits.push([[f64::NEG_INFINITY, 0.0], drain.level.map_or(lowest, |level| [level, 0.0])]);
        }
        limits
    }

    /// What a user should know of one crack's seepage before the run.
    pub fn doubt(&self, cracks: &CrackMesh, crack: usize) -> Option<&'static str> {
        let nodes = self.nodes.iter().zip(&cracks.points).filter(|(_, point)| point.extent.crack == crack);
        let is_own = |drain: &&Drain| {
            let mut links = self.links.iter().filter(|link| link.ends.contains(&drain.node));
            links.any(|link| cracks.points[link.point].extent.crack == crack)
        };
        if nodes.clone().all(|(node, _)| node.is_none()) {
            Some("stays dry: it opens onto no free face, and meets no joint with `seepage` that does")
        } else if self.mouths.iter().all(|mouth| mouth.sides.is_empty()) {
            Some(
                "stays dry: no `water` or `pressure` load acts on a face that a joint with `seepage` opens onto",
            )
        } else if self
            .drains
            .iter()
            .filter(is_own)
            .any(|drain| drain.level.is_none() && drain.mouths.len() == 1)
        {
            Some(
                "has a drain that does nothing, since its level is the head at the only mouth. Give it a `level`",
            )
        } else {
            None
        }
    }
}

/// At a corner each edge may have loads of its own, and they must not add up.
fn sides_at(model: &Model, place: Vector) -> Vec<Vec<(usize, f64)>> {
    let mut touching: Vec<(Face, usize)> = Vec::new();
    for (index, load) in model.loads.iter().enumerate() {
        touching.extend(
            load.face()
                .into_iter()
                .flat_map(|face| face.edges_at(&model.mesh, place))
                .map(|edge| (edge, index)),
        );
    }
    touching.sort_by_key(|&(edge, load)| (edge.cell, edge.side, load));
    touching.dedup();
    let bottom = |load: usize| model.loads[load].face().map_or(place[1], |face| face.heights(&model.mesh)[0]);
    touching
        .chunk_by(|a, b| a.0 == b.0)
        .map(|side| side.iter().map(|&(_, load)| (load, bottom(load))).collect())
        .collect()
}
