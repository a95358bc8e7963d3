//! A solve, led by rank 0: all ranks sweep forward, MUMPS solves the interface, and all sweep back.

use super::leader::Held;
use super::link::{self, Link, workers};
use super::protocol::{Command, Condition};
use super::share::Inside;
use super::split::{Home, Split};
use crate::linear::distributed::usage::usage;
use crate::linear::{Entry, Factorization, LinearError};
use std::sync::{Arc, PoisonError};

/// A movement whose energy is this small a share of what the diagonal gives it is free, but for rounding error.
const LOST_STIFFNESS: f64 = 1e-14;

pub struct Factored {
    pub held: Held,
    pub split: Arc<Split>,
    pub inside: Inside,
}

impl Factored {
    /// MUMPS takes rounding error for a pivot. A free movement then swamps the answer to any forces, and shows.
    pub fn check_definite(&self, diagonal: &[f64]) -> Result<(), LinearError> {
        let Some(interface) = &self.held.interface else { return Ok(()) };
        let scattered = |(k, stiffness): (usize, &f64)| stiffness.abs().sqrt() * ((k * k) as f64).cos();
        let forces: Vec<f64> = diagonal.iter().enumerate().map(scattered).collect();
        let mut moved = forces.clone();
        let link = link::lock();
        self.solve_interface(&link, 1, &mut moved)?;
        let energy: f64 = forces.iter().zip(&moved).map(|(force, moved)| force * moved).sum();
        let on_diagonal = |k: usize| diagonal[k] * moved[k] * moved[k];
        let is_stiff = energy > LOST_STIFFNESS * (0..moved.len()).map(on_diagonal).sum::<f64>();
        if is_stiff && !interface.lock().unwrap_or_else(PoisonError::into_inner).has_negative_pivots() {
            return Ok(());
        }
        let loosest = (0..moved.len()).max_by(|&a, &b| on_diagonal(a).total_cmp(&on_diagonal(b)));
        Err(LinearError::Singular(self.split.place(loosest.unwrap_or(0) / self.split.size)))
    }

    fn solve_interface(&self, link: &Link, width: usize, columns: &mut [f64]) -> Result<(), LinearError> {
        let Some(interface) = &self.held.interface else { return Ok(()) };
        link.command(&Command::SolveInterface { factor: self.held.id, width });
        interface.lock().unwrap_or_else(PoisonError::into_inner).solve(width, columns)
    }
}

impl Factorization for Factored {
    fn solve(
        &self,
        width: usize,
        entries: Vec<Entry>,
        wanted: Option<&[u32]>,
    ) -> Result<Vec<f64>, LinearError> {
        let (split, factor, stride) = (&*self.split, self.held.id, self.split.size * width);
        let (interface_rank, size) = (split.interface_rank(), split.size * split.points.len());
        let mut forces = vec![Vec::new(); interface_rank + 1];
        for entry in entries {
            let Home { rank, index } = split.blocks[entry.block as usize];
            forces[rank as usize].push(Entry { block: index, ..entry });
        }
        let asked = wanted.map(|wanted| Asked::new(split, wanted));
        let asked_of = |rank: usize| asked.as_ref().map(|asked| &asked.blocks[rank][..]);

        let link = link::lock();
        link.command(&Command::Forward { factor, width, whole: wanted.is_none() });
        for rank in workers() {
            link.send(rank, &forces[rank]);
            asked_of(rank).inspect(|blocks| link.send(rank, blocks));
        }
        let swept = self.inside.forward(width, std::mem::take(&mut forces[0]));
        let mut columns = vec![0.0; size * width];
        split.add_rows(
            &mut columns,
            width,
            &split.borders[0],
            self.inside.interface_forces(width, swept.as_deref()),
        );
        for Entry { block, column, force } in &forces[interface_rank] {
            (0..split.size).for_each(|axis| {
                columns[*column as usize * size + split.size * *block as usize + axis] += force[axis]
            });
        }
        for rank in workers() {
            link.receive(rank).into_iter().for_each(heed);
            split.add_rows(&mut columns, width, &split.borders[rank], &link.receive(rank));
        }

        self.solve_interface(&link, width, &mut columns)?;

        let is_asked = |&rank: &usize| asked_of(rank).is_none_or(|blocks| !blocks.is_empty());
        workers().filter(is_asked).for_each(|rank| link.tell(rank, &Command::Backward { factor }));
        workers()
            .filter(is_asked)
            .for_each(|rank| link.send(rank, &split.take_rows(&columns, width, &split.borders[rank])));
        let mut solved = vec![Vec::new(); interface_rank + 1];
        if is_asked(&0) {
            let border = split.take_rows(&columns, width, &split.borders[0]);
            solved[0] = self.inside.backward(width, swept.as_deref(), &border, asked_of(0));
        }
        solved[interface_rank] = match asked_of(interface_rank) {
            Some(places) => split.take_rows(&columns, width, places),
            None => split.take_rows(&columns, width, &Vec::from_iter(0..split.points.len() as u32)),
        };
        workers().filter(is_asked).for_each(|rank| solved[rank] = link.receive(rank));

        let traffic = &mut usage().traffic;
        traffic.solves += 1;
        traffic.right_hand_sides += width as u64;
        let homes = asked.as_ref().map_or(&split.blocks, |asked| &asked.homes);
        let mut solution = Vec::with_capacity(homes.len() * stride);
        for home in homes {
            solution
                .extend(solved[home.rank as usize][home.index as usize * stride..][..stride].iter().copied());
        }
        Ok(solution)
    }
}

/// The wanted blocks of a solve.
struct Asked {
    /// For each rank, in its own numbering, each once.
    blocks: Vec<Vec<u32>>,
    /// Where each wanted block is among those.
    homes: Vec<Home>,
}

impl Asked {
    fn new(split: &Split, wanted: &[u32]) -> Self {
        let (mut blocks, mut seen) =
            (vec![Vec::new(); split.interface_rank() + 1], rustc_hash::FxHashMap::default());
        let ask = |&block: &u32| {
            *seen.entry(block).or_insert_with(|| {
                let Home { rank, index } = split.blocks[block as usize];
                blocks[rank as usize].push(index);
                Home { rank, index: blocks[rank as usize].len() as u32 - 1 }
            })
        };
        let homes = wanted.iter().map(ask).collect();
        Self { blocks, homes }
    }
}

fn heed(Condition { peak_memory, signal }: Condition) {
    let largest = &mut usage().workers_peak_memory;
    *largest = peak_memory.max(*largest);
    if signal != 0 {
        signal_hook::low_level::raise(signal as i32).expect("the worker caught it, so it is a signal");
    }
}

impl Split {
    /// The rows of the interface system that belong to these blocks.
    fn rows_of(&self, blocks: &[u32]) -> impl Iterator<Item = usize> {
        blocks.iter().flat_map(|&block| self.size * block as usize..self.size * (block as usize + 1))
    }

    /// Adds the rows of these blocks, each of `width` values, to a matrix stored by columns, as MUMPS has it.
    pub fn add_rows(&self, columns: &mut [f64], width: usize, blocks: &[u32], rows: &[f64]) {
        let height = self.size * self.points.len();
        for (row, values) in self.rows_of(blocks).zip(rows.chunks_exact(width.max(1))) {
            (0..width).for_each(|column| columns[column * height + row] += values[column]);
        }
    }

    fn take_rows(&self, columns: &[f64], width: usize, blocks: &[u32]) -> Vec<f64> {
        let (height, mut rows) =
            (self.size * self.points.len(), Vec::with_capacity(self.size * width * blocks.len()));
        self.rows_of(blocks)
            .for_each(|row| rows.extend((0..width).map(|column| columns[column * height + row])));
        rows
    }
}
