//! The joints with seepage as a network: nodes with a head, links that conduct, and the mouths and drains.

use super::{UNIT_WEIGHT, conductivity};
use crate::analysis::model::{Hold, Model};
use crate::crack::Seepage;
use crate::jumps::CrackMesh;
use crate::linear::{Conductance, Elimination};
use crate::mesh::geometry::{distance_to_segment, dot, lerp, projection};
use crate::mesh::{Face, Parts, Vector};
use std::sync::Arc;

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
    /// For each face that it touches, the loads that press there, each with the lowest height of its face.
    sides: Vec<Vec<(usize, f64)>>,
}

#[derive(Debug)]
pub struct Drain {
    crack: usize,
    /// Its nodes, each with its conductance. A line of drains has many.
    pub sinks: Vec<(usize, f64)>,
    efficiency: f64,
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
    pub order: Arc<Elimination>,
    up: usize,
}

pub fn seepage_at<'a>(model: &'a Model, cracks: &CrackMesh, point: usize) -> Option<&'a Seepage> {
    model.cracks.get(cracks.points[point].extent.crack)?.seepage.as_ref()
}

impl Waterways {
    /// None if no joint has seepage.
    pub fn new(model: &Model, cracks: &CrackMesh) -> Option<Self> {
        model.cracks.iter().find(|crack| crack.seepage.is_some())?;
        let mut ways = Self { nodes: vec![None; cracks.points.len()], up: model.up, ..Self::default() };
        ways.lay(model, cracks);
        for (crack, spec) in model.cracks.iter().enumerate() {
            for (index, drain) in spec.seepage.iter().flat_map(|seepage| &seepage.drains).enumerate() {
                let is_on = |point: &usize| {
                    cracks.points[*point].extent.crack == crack
                        && cracks.points[*point].drains.contains(&index)
                };
                let mut nodes = Vec::from_iter(
                    (0..cracks.points.len()).filter(is_on).filter_map(|point| ways.nodes[point]),
                );
                nodes.sort_unstable();
                nodes.dedup();
                if nodes.is_empty() {
                    nodes.extend(ways.split_near(cracks, crack, drain.at[0]));
                }
                let (sinks, efficiency) =
                    (nodes.into_iter().map(|node| (node, 0.0)).collect(), drain.efficiency);
                ways.drains.push(Drain { crack, sinks, efficiency, level: drain.level, mouths: Vec::new() });
            }
        }
        ways.order = Arc::new(Elimination::new(ways.places.len(), ways.links.iter().map(|link| link.ends)));
        ways.connect();
        ways.size_drains(model, cracks);
        Some(ways)
    }

    pub fn height(&self, node: usize) -> f64 {
        self.places[node][self.up]
    }

    fn add_node(&mut self, place: Vector) -> usize {
        self.places.push(place);
        self.places.len() - 1
    }

    fn lay(&mut self, model: &Model, cracks: &CrackMesh) {
        let bottoms = Vec::from_iter(
            model.loads.iter().map(|load| load.face().map_or(0.0, |face| face.heights(&model.mesh)[0])),
        );
        let mut junctions = rustc_hash::FxHashMap::default();
        for &(ends, shape) in
            cracks.links.iter().filter(|(ends, _)| seepage_at(model, cracks, ends[0]).is_some())
        {
            let [from, to] = ends.map(|point| cracks.points[point].place);
            let middle = self.add_node(lerp(from, to, 0.5));
            for point in ends {
                let it = &cracks.points[point];
                let node = match (self.nodes[point], it.junction) {
                    (Some(node), _) => node,
                    (None, Some(number)) => {
                        *junctions.entry(number).or_insert_with(|| self.add_node(it.place))
                    }
                    (None, _) => self.add_node(it.place),
                };
                if let Some(sides) = it
                    .mouth
                    .as_ref()
                    .filter(|_| self.nodes[point].is_none())
                    .and_then(|it| sides_at(model, &bottoms, it))
                {
                    self.mouths.push(Mouth { node, crack: it.extent.crack, floor: it.place[self.up], sides });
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
    fn connect(&mut self) {
        let (count, mut parts) = (self.places.len(), Parts::new(self.places.len()));
        self.links.iter().for_each(|link| parts.join(link.ends[0] as u32, link.ends[1] as u32));
        let roots = Vec::from_iter((0..count as u32).map(|node| parts.root(node) as usize));
        let (mut floors, mut mouths) = (vec![f64::INFINITY; count], vec![Vec::new(); count]);
        (0..count).for_each(|node| floors[roots[node]] = self.height(node).min(floors[roots[node]]));
        for (index, mouth) in self.mouths.iter_mut().enumerate() {
            mouth.floor = mouth.floor.min(floors[roots[mouth.node]]);
            mouths[roots[mouth.node]].push(index);
        }
        for drain in &mut self.drains {
            drain.sinks.retain(|&(node, _)| !mouths[roots[node]].is_empty());
            let Some(&(node, _)) = drain.sinks.first() else { continue };
            let all = &mouths[roots[node]];
            let own =
                Vec::from_iter(all.iter().copied().filter(|&mouth| self.mouths[mouth].crack == drain.crack));
            drain.mouths = if own.len() > 1 { own } else { all.clone() };
        }
        self.drains.retain(|drain| !drain.sinks.is_empty());
        self.nodes.iter_mut().for_each(|node| *node = node.filter(|&node| !mouths[roots[node]].is_empty()));
    }

    /// Gives a drain of efficiency e the conductance e/(1 − e) times that from its nodes to the mouths of the shut
    /// joints. Alone there, it then takes the share e off the head above its level.
    fn size_drains(&mut self, model: &Model, cracks: &CrackMesh) {
        let shut = |link: &Link| {
            link.shape * seepage_at(model, cracks, link.point).map_or(0.0, |it| conductivity(it, 0.0, 0.0)[0])
        };
        let held = HELD * self.links.iter().map(shut).fold(0.0, f64::max);
        for drain in &mut self.drains {
            // With its nodes held at no head and the mouths at one, a head there measures what that node takes.
            let mut ground = vec![0.0; self.places.len()];
            self.mouths.iter().for_each(|mouth| ground[mouth.node] = held);
            let inflows = ground.clone();
            drain.sinks.iter().for_each(|&(node, _)| ground[node] += held);
            let heads =
                Conductance::new(&self.order, self.links.iter().map(|link| (link.ends, shut(link))), &ground)
                    .solve(&inflows);
            let factor = (drain.efficiency / (1.0 - drain.efficiency)).min(HELD);
            for (node, conductance) in &mut drain.sinks {
                // One on a mouth would only take water straight from the reservoir.
                *conductance = if inflows[*node] > 0.0 { 0.0 } else { factor * held * heads[*node] };
            }
        }
    }

    /// For each mouth and then each sink of a drain: the head below which water enters there, and that above which it leaves.
    pub fn limits(&self, model: &Model, loads: &[f64], direction: &[f64]) -> Vec<[Head; 2]> {
        let lower = |a: Head, b: Head| if b[0] < a[0] { b } else { a };
        let of_mouth = |mouth: &Mouth| {
            let height = self.height(mouth.node);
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
            let own = [[f64::NEG_INFINITY, 0.0], drain.level.map_or(lowest, |level| [level, 0.0])];
            limits.extend(drain.sinks.iter().map(|_| own));
        }
        limits
    }

    /// What a user should know of one crack's seepage before the run.
    pub fn doubt(&self, cracks: &CrackMesh, crack: usize) -> Option<&'static str> {
        let nodes = self.nodes.iter().zip(&cracks.points).filter(|(_, point)| point.extent.crack == crack);
        if nodes.clone().all(|(node, _)| node.is_none()) {
            Some("stays dry: it opens onto no free face, and meets no joint with `seepage` that does")
        } else if self.mouths.iter().all(|mouth| mouth.sides.is_empty()) {
            Some(
                "stays dry: no `water` or `pressure` load acts on a face that a joint with `seepage` opens onto",
            )
        } else if self
            .drains
            .iter()
            .filter(|drain| drain.crack == crack)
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

/// Whether no water leaves through a face: an end of an extruded section, or a plane of symmetry.
fn is_tight(model: &Model, face: Face) -> bool {
    let (shape, places) = (model.mesh.face_shape(face), model.mesh.face_places(face));
    let normal = shape.functions(shape.centre()).mapping(&places).tangents[2];
    let is_held = |node: u32| {
        let from_node = &model.restraints[model.restraints.partition_point(|it| it.node < node)..];
        from_node
            .iter()
            .take_while(|it| it.node == node)
            .any(|it| it.hold == Hold::Support && dot(it.direction, normal).abs() > 0.999)
    };
    (model.is_extruded && normal[2].abs() > 0.999) || model.mesh.face_nodes(face).all(is_held)
}

/// The loads on each face at a mouth, which at a corner must not add up. None if the mouth is tight.
///
/// `bottoms` has the lowest height of each load's face.
fn sides_at(model: &Model, bottoms: &[f64], mouth: &crate::jumps::Mouth) -> Option<Vec<Vec<(usize, f64)>>> {
    let mut touching: Vec<(Face, usize)> = Vec::new();
    for (index, load) in model.loads.iter().enumerate() {
        touching.extend(
            load.face()
                .into_iter()
                .flat_map(|face| face.at_mouth(&model.mesh, mouth))
                .map(|face| (face, index)),
        );
    }
    if touching.is_empty()
        && model.mesh.is_solid()
        && mouth.faces.iter().all(|&(face, _)| is_tight(model, face))
    {
        return None;
    }
    touching.sort_unstable();
    touching.dedup();
    Some(
        touching
            .chunk_by(|a, b| a.0 == b.0)
            .map(|side| side.iter().map(|&(_, load)| (load, bottoms[load])).collect())
            .collect(),
    )
}
