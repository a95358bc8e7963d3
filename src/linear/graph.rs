//! METIS, on graphs of cells.

use super::LinearError;
use metis::option::{NCuts, UFactor};
use std::sync::{Mutex, PoisonError};

/// For each vertex its neighbours, with the weight of each edge.
#[derive(Default)]
pub struct Graph {
    starts: Vec<i32>,
    neighbours: Vec<i32>,
    lengths: Vec<i32>,
    sizes: Vec<i32>,
}

impl Graph {
    pub fn add_vertex(&mut self, size: i32, edges: impl IntoIterator<Item = (i32, i32)>) {
        self.starts.resize(self.starts.len().max(1), 0);
        for (neighbour, length) in edges {
            self.neighbours.push(neighbour);
            self.lengths.push(length);
        }
        self.starts.push(self.neighbours.len() as i32);
        self.sizes.push(size);
    }

    /// The part of each vertex, for `count` equal parts. It halves again and again, so the
    /// first half of the parts lies on one side of the first cut.
    ///
    /// Each cut is the best of `tries`, and within `slack` thousandths of balance.
    pub fn cut(&self, count: usize, tries: i32, slack: i32) -> Result<Vec<i32>, LinearError> {
        let failed = |error: &dyn std::fmt::Display| {
            LinearError::Failed(format!("METIS cannot partition the mesh: {error}"))
        };
        let mut parts = vec![0; self.sizes.len()];
        let graph = metis::Graph::new(1, count as i32, &self.starts, &self.neighbours);
        let graph = graph.map_err(|error| failed(&error))?.set_vwgt(&self.sizes).set_adjwgt(&self.lengths);
        let graph = graph.set_option(NCuts(tries)).set_option(UFactor(slack));
        alone(|| graph.part_recursive(&mut parts)).map_err(|error| failed(&error))?;
        Ok(parts)
    }
}

/// METIS has one random state for all threads. It uses SIGTERM for its errors, and puts our handler back in a form that
/// lasts for one signal only.
fn alone<T>(call: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: `sigaction` is plain numbers, for which zero is valid, and it is put back as it was read.
    unsafe {
        let mut action = std::mem::zeroed::<libc::sigaction>();
        libc::sigaction(libc::SIGTERM, std::ptr::null(), &mut action);
        let result = call();
        libc::sigaction(libc::SIGTERM, &action, std::ptr::null_mut());
        result
    }
}
