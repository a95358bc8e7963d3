//! The body in parts, one for each rank. In a serial run the only part is the whole body.
//!
//! Each rank eliminates the inside of its part, and MUMPS factors what is left on the interface between the parts.

mod interface;
#[cfg_attr(not(feature = "mpi"), path = "no_mumps.rs")]
mod mumps;
mod numbering;
mod partition;
mod split;

pub use interface::{FactoredInterface, Interface};
pub use numbering::Numbering;

use super::subdomain::Subdomain;
use super::{Clock, LinearError, Unknowns, Work};
use crate::kernels::{Bulk, BulkKernels, Device, DeviceChoice};
use crate::mesh::{NodalVector, Vector};
use crate::ranks::{self, Each, Leading, Team};
use split::{Parcel, Split};
use std::sync::Arc;

/// One rank's cells, with numbers of their own.
pub struct Part {
    pub nodes: Numbering,
    pub cells: Numbering,
    pub(super) subdomain: Arc<Subdomain>,
    pub(super) interface: Interface,
}

/// The whole body, which rank 0 divides.
pub struct Whole<'a> {
    pub bulk: Arc<Bulk>,
    pub unknowns: Unknowns,
    pub device: &'a Device,
    pub clock: Arc<Clock>,
}

/// Without `threads`, a rank takes its share of its own node.
pub fn divide(
    team: &Team,
    (Leading(whole), choice, threads): (Leading<Whole>, DeviceChoice, Option<usize>),
) -> Result<Each<Part>, LinearError> {
    let (device, clock) = match &whole {
        Some(whole) => (Ok(whole.device.clone()), whole.clock.clone()),
        None => {
            let device = ranks::start_threads_once(threads).map_err(LinearError::Failed);
            (device.and_then(|()| Ok(choice.open(ranks::turn_on_node())?)), Arc::default())
        }
    };
    let (parcel, split) = clock.time(Work::Order, || hand_out(team, whole))?;
    let part = device.and_then(|device| Part::new(parcel, split, &device, clock));
    Ok(team.keep(team.agree(part.map_err(|error| error.located(team)))?))
}

fn hand_out(team: &Team, whole: Option<Whole>) -> Result<(Parcel, Split), LinearError> {
    let Some(Whole { bulk, unknowns, .. }) = whole else {
        team.agree(Ok::<_, LinearError>(()))?;
        return Ok((team.hear(0), Split::default()));
    };
    if team.size() == 1 {
        return Ok((Parcel::whole(bulk, unknowns), Split::default()));
    }
    let owners = team.agree(partition::partition(&bulk.mesh, team.size()))?;
    Ok(Split::new(&bulk, &unknowns, &owners, team.size(), |rank, parcel| team.tell(rank, parcel)))
}

impl Part {
    fn new(parcel: Parcel, split: Split, device: &Device, clock: Arc<Clock>) -> Result<Self, LinearError> {
        let Parcel { bulk, unknowns, nodes, cells, interface, interface_places, interface_blocks } = parcel;
        if interface_blocks > 0 {
            clock.time(Work::Order, mumps::load)?;
        }
        let device = if bulk.mesh.cells.is_empty() { &Device::Cpu } else { device };
        let kernels = clock.time(Work::Assemble, || device.bulk(bulk.clone()))?;
        let rows = Interface::new(unknowns.size, &interface_places, interface_blocks, split);
        let subdomain = Subdomain::new(bulk, unknowns, &interface, kernels, clock);
        Ok(Self { nodes, cells, subdomain, interface: rows })
    }

    pub fn bulk(&self) -> &Bulk {
        &self.subdomain.bulk
    }

    pub fn kernels(&self) -> &Arc<dyn BulkKernels> {
        &self.subdomain.kernels
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.subdomain.unknowns
    }

    /// The nodes that other parts have too.
    pub fn shared_nodes(&self) -> impl Iterator<Item = u32> {
        let tree = &self.subdomain.tree;
        (0..self.unknowns().nodes() as u32)
            .filter(|&node| tree.positions[node as usize] >= tree.root.positions.end)
    }

    /// The cells with a restrained node.
    pub fn restrained(&self) -> &[u32] {
        &self.subdomain.restrained
    }

    /// This rank's share of a force on a node of the whole body.
    pub fn share(&self, (node, force): (u32, Vector)) -> Option<(u32, Vector)> {
        Some((self.nodes.owned(node)?, force))
    }

    pub fn shares(&self, forces: &NodalVector) -> NodalVector {
        forces.iter().filter_map(|&force| self.share(force)).collect()
    }
}
