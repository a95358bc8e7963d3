//! Lays cracks where an equilibrium asks for them.

use super::cracked::Cracked;
use super::loads::Action;
use super::model::{Hold, Model};
use crate::linear::Part;
use crate::ranks::{Each, Team, together};
use std::collections::BTreeMap;

use super::step::Halt;
use super::substep::Settled;
use super::temperature::thermal_strain;
use crate::crack::{self, Oversized, Survey};

use crate::mesh::{Parts, Vector};

/// A support or load on up to this many nodes counts as a point.
const POINT_NODES: usize = 9;

/// The nodes of point supports and point loads.
pub fn singular_points(model: &Model) -> Vec<Vector> {
    let mesh = &model.mesh;
    let pushed = model
        .loads
        .iter()
        .flat_map(|load| if let Action::Force { forces, .. } = &load.action { &forces[..] } else { &[] });
    let mut nodes: Vec<u32> = model
        .restraints
        .iter()
        .map(|restraint| restraint.node)
        .chain(pushed.map(|&(node, _)| node))
        .collect();
    nodes.sort_unstable();
    nodes.dedup();
    let mut places = Parts::new(nodes.len());
    for cell in mesh.cells.iter() {
        let here: Vec<u32> =
            cell.iter().filter_map(|node| Some(nodes.binary_search(node).ok()? as u32)).collect();
        here.windows(2).for_each(|pair| places.join(pair[0], pair[1]));
    }
    let mut sizes = vec![0; nodes.len()];
    let roots: Vec<usize> = (0..nodes.len() as u32).map(|index| places.root(index) as usize).collect();
    roots.iter().for_each(|&root| sizes[root] += 1);
    nodes
        .iter()
        .zip(roots)
        .filter(|&(_, root)| sizes[root] <= POINT_NODES)
        .map(|(&node, _)| mesh.nodes[node as usize])
        .collect()
}

pub enum Growth {
    None,
    Laid,
    /// A crack is due in a cell that is too large for it.
    Blocked(Oversized),
}

impl Cracked<'_> {
    /// Extends the tips, or if none moves starts a new crack.
    pub fn grow(&mut self, settled: &Settled, singular_points: &[Vector]) -> Result<Growth, Halt> {
        let (mesh, before) = (&self.model.mesh, self.network.pieces.len());
        let position = &settled.position;
        let model = self.model;
        let thermal = |cell: u32| thermal_strain(model, &position.loads, cell);
        let cells = Survey::cells(&self.medium, &self.network);
        let mut outcome = Ok(());
        if !cells.is_empty() {
            let displacement = self.deformed(position).displacement_of(&Survey::nodes(mesh, &cells))?;
            let mut survey = Survey::new(&self.medium, &cells, &displacement, thermal);
            survey
                .open_tips
                .extend(self.mesh.tips.iter().filter(|tip| settled.has_opened(tip.1)).map(|tip| tip.0));
            outcome = crack::grow(&self.medium, &mut self.network, &survey);
        }
        let can_start =
            self.model.cracking.initiate && !mesh.is_solid() && self.medium.laws.iter().any(Option::is_some);
        if can_start && outcome.is_ok() && self.network.pieces.len() == before {
            let fields = self.deformed(position).fields()?;
            let strengths =
                self.medium.laws.iter().map(|law| law.map_or(f64::INFINITY, |law| law.concrete.strength));
            let stressed =
                fields.stresses.map(|stresses| stresses.above(strengths.collect())).unwrap_or_default();
            let displacement = |nodes: &[u32]| fields.displacement.at(nodes);
            outcome = crack::initiate(
                &self.medium,
                &mut self.network,
                displacement,
                &thermal,
                &stressed,
                singular_points,
            );
        }
        let has_grown = self.network.pieces.len() > before;
        if has_grown {
            self.follow_network()?;
        }
        Ok(match outcome {
            Err(oversized) => Growth::Blocked(oversized),
            Ok(()) if has_grown => Growth::Laid,
            Ok(()) => Growth::None,
        })
    }

    /// The place of a part that cracks cut off from all supports, prescribed movements and `also_held`. They cut a cell
    /// if `is_cut` holds for their points there.
    pub fn loose_part(
        &self,
        is_cut: impl Fn(&[usize]) -> bool,
        also_held: impl Iterator<Item = u32>,
    ) -> Option<Vector> {
        // Only a crack with both ends on a boundary, or on another crack, can part anything.
        let mouths: usize = self.network.cracks.iter().map(|crack| crack.mouths.len()).sum();
        if !self.model.mesh.is_solid() && mouths < 2 && self.network.cracks.len() < 2 {
            return None;
        }
        let mut severed = BTreeMap::<u32, u32>::new();
        for cut in self.mesh.severances.iter().filter(|it| is_cut(&it.points)) {
            *severed.entry(cut.cell).or_default() |= cut.half_edges;
        }
        if severed.is_empty() {
            return None;
        }
        let held = self.model.restraints.iter().filter(|restraint| !matches!(restraint.hold, Hold::Tied(_)));
        let held = held.map(|restraint| restraint.node).chain(also_held).collect();
        together!(loose_part, (self.body.system.part.clone(), severed, held))
    }
}

fn loose_part(
    team: &Team,
    (part, severed, held): (Each<Part>, BTreeMap<u32, u32>, Vec<u32>),
) -> Option<Vector> {
    let severed =
        severed.into_iter().filter_map(|(cell, links)| Some((part.cells.local(cell)?, links))).collect();
    let held = held.into_iter().filter_map(|node| part.nodes.local(node));
    let shared = part.shared_nodes().map(|node| (node, part.nodes.global(node)));
    crack::loose_part(&team.gather(crack::fragments(&part.bulk().mesh, &severed, held, shared)))
}
