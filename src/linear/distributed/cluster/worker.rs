//! The life of every rank but the first: it waits for commands.

use super::link::{self, Link};
use super::mumps::Mumps;
use super::protocol::{Command, Condition, GpuOrder, Id};
use super::share::{Inside, Share};
use crate::kernels::{Backend, Device, DeviceError, name_devices};
use crate::linear::substitution::Swept;
use crate::linear::{LinearError, peak_memory, start_threads};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use signal_hook::flag;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A solve between its two sweeps.
#[derive(Default)]
struct Pending {
    width: usize,
    swept: Option<Box<Swept>>,
    wanted: Option<Vec<u32>>,
}

struct Worker<'a> {
    link: &'a Link,
    rank: usize,
    /// Its rank within its node.
    turn: usize,
    signal: Arc<AtomicUsize>,
    has_threads: bool,
    shares: HashMap<Id, Share>,
    insides: HashMap<Id, Inside>,
    interfaces: HashMap<Id, Mumps>,
    pending: Pending,
}

pub fn serve(rank: usize, turn: usize) {
    let link = &*link::lock();
    let (shares, insides, interfaces, pending) = Default::default();
    let signal = catch_signals().expect("these signals can be caught");
    let mut worker =
        Worker { link, rank, turn, signal, has_threads: false, shares, insides, interfaces, pending };
    loop {
        match link.hear(0) {
            Command::Order { matrix, gpu, threads } => {
                let flops = worker.order(matrix, gpu, threads);
                link.tell(0, &flops.map_err(|error| worker.named(error)));
            }
            Command::Factor { matrix, factor, definite } => worker.factor(matrix, factor, definite),
            Command::Forward { factor, width, whole } => worker.forward(factor, width, whole),
            Command::SolveInterface { factor, width } => {
                let interface = worker.interfaces.get_mut(&factor).expect("it was factored");
                // MUMPS tells rank 0 of a failure too.
                interface.solve(width, &mut []).ok();
            }
            Command::Backward { factor } => worker.backward(factor),
            Command::Free(id) => {
                worker.shares.remove(&id);
                worker.insides.remove(&id);
                worker.interfaces.remove(&id);
            }
            Command::Finish => return,
        }
    }
}

/// Rank 0 decides when to stop, so a worker outlives these signals, and passes them on in case it alone got one.
fn catch_signals() -> std::io::Result<Arc<AtomicUsize>> {
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGTERM, SIGUSR1] {
        flag::register_usize(signal, caught.clone(), signal as usize)?;
    }
    // Not passed on: rank 0 would take it for the second one, which ends it at once.
    flag::register(SIGINT, Arc::default())?;
    Ok(caught)
}

impl Worker<'_> {
    fn order(
        &mut self,
        matrix: Id,
        gpu: Option<GpuOrder>,
        threads: Option<usize>,
    ) -> Result<f64, LinearError> {
        let part = self.link.receive_part();
        if !std::mem::replace(&mut self.has_threads, true) {
            start_threads(threads).map_err(LinearError::Failed)?;
        }
        let device = self.open_device(gpu)?;
        let share = Share::new(part, &device, &Arc::default())?;
        Ok(self.shares.entry(matrix).or_insert(share).flops())
    }

    fn open_device(&self, gpu: Option<GpuOrder>) -> Result<Device, DeviceError> {
        let Some(GpuOrder { is_optional, named }) = gpu else { return Ok(Device::Cpu) };
        name_devices(&named);
        if is_optional {
            return Ok(Device::open(Backend::Auto, self.turn).unwrap_or(Device::Cpu));
        }
        Device::open(Backend::Gpu, self.turn)
    }

    fn factor(&mut self, matrix: Id, factor: Id, definite: bool) {
        let eliminated = self.shares[&matrix].eliminate(&self.link.receive_corrections());
        self.link.tell(0, &eliminated.as_ref().err().map(|error| self.named(error.clone())));
        self.link.send(0, eliminated.as_ref().map_or(&[][..], |(_, triplets)| &triplets.diagonal));
        let has_interface_to_factor: bool = self.link.hear(0);
        let Ok((inside, triplets)) = eliminated else { return };
        self.insides.insert(factor, inside);
        // MUMPS tells rank 0 of a failure too.
        if has_interface_to_factor && let Ok(interface) = Mumps::factor(triplets, &[], definite) {
            self.interfaces.insert(factor, interface);
        }
    }

    fn forward(&mut self, factor: Id, width: usize, whole: bool) {
        let (inside, entries) = (&self.insides[&factor], self.link.receive(0));
        let wanted = (!whole).then(|| self.link.receive(0));
        let swept = inside.forward(width, entries);
        let signal = self.signal.swap(0, Ordering::Relaxed) as u64;
        self.link.send(0, &[Condition { peak_memory: peak_memory(), signal }]);
        self.link.send(0, inside.interface_forces(width, swept.as_deref()));
        self.pending = Pending { width, swept, wanted };
    }

    fn backward(&mut self, factor: Id) {
        let (Pending { width, swept, wanted }, interface) =
            (std::mem::take(&mut self.pending), self.link.receive(0));
        self.link
            .send(0, &self.insides[&factor].backward(width, swept.as_deref(), &interface, wanted.as_deref()));
    }

    fn named(&self, error: LinearError) -> LinearError {
        let LinearError::Failed(message) = error else { return error };
        let node = mpi::environment::processor_name().unwrap_or_default();
        LinearError::Failed(format!("rank {} on {node}: {message}", self.rank))
    }
}
