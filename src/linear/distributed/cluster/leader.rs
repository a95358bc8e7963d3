//! The stiffness as rank 0 sees it. Every exchange runs to its end, also after a failure.

use super::factored::Factored;
use super::link::{self, Link, workers};
use super::mumps::{Failure, Mumps, Triplets};
use super::partition::partition;
use super::protocol::{Command, GpuOrder, Id};
use super::share::{Inside, Share};
use super::split::{Home, Split};
use crate::kernels::{Bulk, Device, named_devices};
use crate::linear::distributed::usage::usage;
use crate::linear::{
    Clock, Correction, Factorization, LinearError, Matrix, Unknowns, Work, default_threads, ranks,
};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// Something that the workers hold until this is dropped.
pub struct Held {
    pub id: Id,
    pub interface: Option<Mutex<Mumps>>,
}

impl Held {
    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT.fetch_add(1, Ordering::Relaxed), interface: None }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // A panic may have cut an exchange short, and ends all ranks.
        if !std::thread::panicking() {
            let link = link::lock();
            link.command(&Command::Free(self.id));
            self.interface = None;
        }
    }
}

pub struct Distributed {
    held: Held,
    split: Arc<Split>,
    own: Share,
    flops: f64,
    clock: Arc<Clock>,
}

impl Distributed {
    pub fn new(
        bulk: &Bulk,
        unknowns: &Unknowns,
        device: &Device,
        clock: Arc<Clock>,
    ) -> Result<Self, LinearError> {
        let owners = clock.time(Work::Order, || partition(&bulk.mesh, ranks()))?;
        let (held, threads) = (Held::new(), rayon::current_num_threads());
        let link = link::lock();
        let threads = (default_threads().map(usize::from) != Some(threads)).then_some(threads);
        let gpu = match device {
            Device::Cpu => None,
            Device::Gpu(gpu) => {
                Some(GpuOrder { is_optional: gpu.is_optional, named: named_devices().into() })
            }
            Device::Auto(_) => Some(GpuOrder { is_optional: true, named: Vec::new() }),
        };
        link.command(&Command::Order { matrix: held.id, gpu, threads });
        let mut own = None;
        let deliver = |rank, part| if rank == 0 { own = Some(part) } else { link.send_part(rank, &part) };
        let split = clock.time(Work::Order, || Split::new(bulk, unknowns, &owners, ranks(), deliver));
        let own = Share::new(own.expect("rank 0 has a part"), device, &clock);
        let answers: Vec<Result<f64, LinearError>> =
            clock.time(Work::Order, || workers().map(|rank| link.hear(rank)).collect());
        let own = own?;
        let flops = own.flops() + answers.into_iter().sum::<Result<f64, _>>()?;
        usage().traffic.interface_unknowns = split.size * split.points.len();
        Ok(Self { held, split: Arc::new(split), own, flops, clock })
    }

    /// Gives the first failure of any rank, or else rank 0's result with the diagonal of the whole interface.
    fn await_elimination(
        &self,
        link: &Link,
        mut own: Result<(Inside, Triplets), LinearError>,
    ) -> Result<(Inside, Triplets, Vec<f64>), LinearError> {
        let mut diagonal = vec![0.0; self.split.size * self.split.points.len()];
        for rank in workers() {
            if let Some(error) = link.hear::<Option<LinearError>>(rank) {
                own = own.and(Err(error));
            }
            self.split.add_rows(&mut diagonal, 1, &self.split.borders[rank], &link.receive(rank));
        }
        workers().for_each(|rank| link.tell(rank, &(own.is_ok() && !diagonal.is_empty())));
        let (inside, triplets) = own?;
        self.split.add_rows(&mut diagonal, 1, &self.split.borders[0], &triplets.diagonal);
        Ok((inside, triplets, diagonal))
    }
}

impl Matrix for Distributed {
    fn factor(&self, corrections: &[Correction]) -> Result<Box<dyn Factorization>, LinearError> {
        let (mut held, definite) = (Held::new(), corrections.is_empty());
        let mut shares = vec![Vec::new(); ranks()];
        for (cell, change) in corrections.iter().cloned() {
            let Home { rank, index } = self.split.cells[cell as usize];
            shares[rank as usize].push((index, change));
        }
        let link = link::lock();
        link.command(&Command::Factor { matrix: self.held.id, factor: held.id, definite });
        workers().for_each(|rank| link.send_corrections(rank, &shares[rank]));
        let own = self.own.eliminate(&shares[0]);
        let (inside, diagonal) = self.clock.time(Work::Factorize, || {
            let (inside, triplets, diagonal) = self.await_elimination(&link, own)?;
            if !self.split.points.is_empty() {
                let interface =
                    Mumps::factor(triplets, &self.split.runs, definite).map_err(|failure| match failure {
                        Failure::Singular => LinearError::Singular(self.split.place(0)),
                        Failure::Other(error) => error,
                    })?;
                usage().traffic.interface_factor_entries = interface.factor_entries();
                held.interface = Some(Mutex::new(interface));
            }
            Ok::<_, LinearError>((inside, diagonal))
        })?;
        drop(link);
        let factor = Factored { held, split: self.split.clone(), inside };
        if definite {
            self.clock.time(Work::Factorize, || factor.check_definite(&diagonal))?;
        }
        Ok(Box::new(factor))
    }

    fn flops(&self) -> f64 {
        self.flops
    }
}
