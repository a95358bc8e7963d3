//! The work on one part, which is the same on rank 0 and on a worker.

use super::mumps::{self, Triplets};
use super::split::Part;
use crate::kernels::Device;
use crate::linear::subdomain::Subdomain;
use crate::linear::substitution::{Factor, Swept};
use crate::linear::{Clock, Correction, Entry, LinearError, Matrix, Work};
use std::sync::Arc;

pub struct Share {
    /// None for a part without cells.
    subdomain: Option<Arc<Subdomain>>,
    /// Its unknowns on the interface, by their rows in the whole interface.
    interface_rows: Vec<u32>,
}

/// The factor of the inside of a part.
pub struct Inside(Option<Factor>);

impl Share {
    pub fn new(part: Part, device: &Device, clock: &Arc<Clock>) -> Result<Self, LinearError> {
        clock.time(Work::Order, mumps::load)?;
        let Part { bulk, unknowns, interface, interface_places } = part;
        let size = unknowns.size as u32;
        let interface_rows =
            interface_places.iter().flat_map(|place| size * place..size * (place + 1)).collect();
        if bulk.mesh.cells.is_empty() {
            return Ok(Self { subdomain: None, interface_rows });
        }
        let bulk = Arc::new(bulk);
        let kernels = clock.time(Work::Assemble, || device.bulk(bulk.clone()))?;
        let subdomain = Subdomain::new(bulk, Arc::new(unknowns), &interface, kernels, clock.clone());
        Ok(Self { subdomain: Some(subdomain), interface_rows })
    }

    /// Operations of one factorization, with those that its interface would take on its own.
    pub fn flops(&self) -> f64 {
        let interface = self.interface_rows.len() as f64;
        self.subdomain.as_ref().map_or(0.0, Matrix::flops) + interface.powi(3) / 3.0
    }

    /// The factor of the inside, and this part's term of the interface system.
    pub fn eliminate(&self, corrections: &[Correction]) -> Result<(Inside, Triplets), LinearError> {
        let Some(subdomain) = &self.subdomain else { return Ok((Inside(None), Triplets::default())) };
        let (factor, schur) = subdomain.eliminate(corrections)?;
        Ok((
            Inside(Some(factor)),
            subdomain.clock.time(Work::Factorize, || Triplets::lower(schur, &self.interface_rows)),
        ))
    }
}

impl Inside {
    pub fn forward(&self, width: usize, entries: Vec<Entry>) -> Option<Box<Swept>> {
        self.0.as_ref()?.forward(width, entries)
    }

    /// What a forward sweep leaves on the part's interface; empty if there were no forces.
    pub fn interface_forces<'a>(&self, width: usize, swept: Option<&'a Swept>) -> &'a [f64] {
        self.0.as_ref().zip(swept).map_or(&[], |(factor, swept)| factor.interface_forces(width, swept))
    }

    pub fn backward(
        &self,
        width: usize,
        swept: Option<&Swept>,
        interface: &[f64],
        wanted: Option<&[u32]>,
    ) -> Vec<f64> {
        self.0.as_ref().map_or_else(Vec::new, |factor| factor.backward(width, swept, interface, wanted))
    }
}
