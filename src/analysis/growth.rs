//! Lays cracks where an equilibrium asks for them.

use super::cracked::Cracked;
use super::loads::Action;
use super::model::{Hold, Model};
use super::seepage::Waterways;
use super::step::Halt;
use super::substep::Settled;
use super::temperature::thermal_strain;
use crate::crack::{self, CrackSpec, Network, Oversized, Route, Survey};
use crate::jumps::{CrackMesh, cells_cut, cracks_left_out, survey};
use crate::kernels::Device;
use crate::mesh::geometry::{dot, in_plane, sub, unit};
use crate::mesh::{Parts, Vector};
use std::sync::Arc;

/// A support or load on up to this many nodes counts as a point.
const POINT_NODES: usize = 9;

/// The cosine of the turn from which the two legs of a path share several cells: 170°.
const TURNS_BACK: f64 = -0.985;

/// Whether the named crack with this index can be laid. Gives a warning, if any, or else the mistake and its cure.
pub fn check_crack(model: &Model, crack: usize) -> Result<Option<String>, String> {
    let medium = model.medium(Arc::new(model.bulk()));
    let cells =
        if model.mesh.is_solid() { cells_cut(&medium, crack) } else { Network::first_cells(&medium, crack) };
    let laws: Vec<_> = cells.into_iter().filter_map(|cell| Some((medium.law(crack, cell)?, cell))).collect();
    if laws.is_empty() {
        let place = match model.cracks[crack].route {
            Route::Path(_) => "its path crosses no element",
            Route::Surface(_) => "its surface crosses no element",
            Route::Start(_) => "its start lies in no material",
        };
        return Err(format!(
            "{place} that can crack. Move it, or give the material or the crack a `fracture` table"
        ));
    }
    let oversized = laws.into_iter().filter_map(|(law, cell)| medium.oversized(law, cell));
    match oversized.max_by(|a, b| (a.size / a.limit).total_cmp(&(b.size / b.limit))) {
        Some(worst) if worst.is_fatal() => Err(worst.to_string()),
        worst => Ok(worst.map(|worst| worst.to_string())),
    }
}

/// Warnings of the prescribed paths that cannot open as drawn.
pub fn path_warnings(model: &Model) -> Vec<String> {
    let medium = model.medium(Arc::new(model.bulk()));
    if !medium.is_continuous() {
        return Vec::new();
    }
    let left_out = match model.mesh.is_solid() {
        true => (0..)
            .zip(survey(&medium).points)
            .filter(|&(_, count)| count == 0)
            .map(|(crack, _)| crack)
            .collect(),
        false => cracks_left_out(&medium, &Network::new(&medium)),
    };
    let left_out = left_out.into_iter().map(|crack| {
        format!(
            "crack `{}` is left out: it is too short for its elements, or lies on another crack that is no stronger. \
             Refine the mesh there, to at least two elements along it",
            model.cracks[crack].name
        )
    });
    let turns_back = |spec: &&CrackSpec| {
        let Route::Path(path) = &spec.route else { return false };
        path.windows(3)
            .any(|three| dot(unit(sub(three[1], three[0])), unit(sub(three[2], three[1]))) < TURNS_BACK)
    };
    let folded = model.cracks.iter().filter(turns_back).map(|spec| {
        format!(
            "the path of crack `{}` turns back on itself, and may lock there. Check the order of its points",
            spec.name
        )
    });
    left_out.chain(folded).collect()
}

/// Warnings of the joints whose seepage, or one of whose drains, does nothing.
pub fn seepage_warnings(model: &Model) -> Vec<String> {
    let with_seepage = || model.cracks.iter().enumerate().filter(|(_, crack)| crack.seepage.is_some());
    let warnings = || {
        with_seepage().next()?;
        let medium = model.medium(Arc::new(model.bulk()));
        let kernels = Device::Cpu.bulk(medium.bulk.clone()).ok()?;
        let cracks = CrackMesh::new(&medium, &Network::new(&medium), &*kernels).ok()?;
        let ways = Waterways::new(model, &cracks)?;
        let warning = |(index, crack): (usize, &CrackSpec)| {
            Some(format!("crack `{}` {}", crack.name, ways.doubt(&cracks, index)?))
        };
        Some(with_seepage().filter_map(warning).collect())
    };
    warnings().unwrap_or_default()
}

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
            let nodes: Vec<u32> = cells.iter().flat_map(|&cell| mesh.quad(cell)).collect();
            let displacement = self.deformed(position).displacement_of(&nodes)?;
            let mut survey = Survey::new(
                &self.medium,
                &cells,
                |index| displacement.as_chunks().0[index].map(in_plane),
                thermal,
            );
            survey
                .open_tips
                .extend(self.mesh.tips.iter().filter(|tip| settled.has_opened(tip.1)).map(|tip| tip.0));
            outcome = crack::grow(&self.medium, &mut self.network, &survey);
        }
        let can_start =
            self.model.cracking.initiate && !mesh.is_solid() && self.medium.laws.iter().any(Option::is_some);
        if can_start && outcome.is_ok() && self.network.pieces.len() == before {
            let (displacement, stresses) = self.deformed(position).fields()?;
            outcome = crack::initiate(
                &self.medium,
                &mut self.network,
                &displacement,
                &thermal,
                &stresses,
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
        let cut =
            self.mesh.severances.iter().filter(|it| is_cut(&it.points)).map(|it| (it.cell, it.half_edges));
        let held = self.model.restraints.iter().filter(|restraint| !matches!(restraint.hold, Hold::Tied(_)));
        crack::loose_part(&self.model.mesh, cut, held.map(|restraint| restraint.node).chain(also_held))
    }
}
