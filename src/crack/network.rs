//! All cracks of a body, as far as they are laid.

use super::crossing::Crossing;
use super::seed::Seed;
use super::tracking::Tip;
use super::{CrackSpec, Medium, Route, prescribed};
use crate::element::Cut;
use crate::mesh::Point;
use crate::mesh::geometry::{distance, left, sub, unit};
use serde::{Deserialize, Serialize};

/// The straight part of a crack in one cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    pub crack: usize,
    pub cell: u32,
    /// In the direction of the crack.
    pub ends: [Point; 2],
    /// Rises along the crack.
    pub station: f64,
    pub cut: Cut,
}

impl Piece {
    /// A piece of a `continuous` crack, which needs no more than its line.
    pub(super) fn between(crack: usize, cell: u32, ends: [Point; 2], station: f64) -> Self {
        Self {
            crack,
            cell,
            ends,
            station,
            cut: Cut { normal: left(unit(sub(ends[1], ends[0]))), plus_nodes: 0, joins: None },
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Crack {
    pub name: String,
    /// Where it will start, until it does.
    pub(super) seed: Option<Seed>,
    /// The ends that can still grow.
    pub(super) tips: Vec<Tip>,
    /// Where it opens onto the boundary.
    pub mouths: Vec<Point>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// The job's cracks in its order, then those that started by themselves.
    pub cracks: Vec<Crack>,
    /// In the order in which they were laid.
    pub pieces: Vec<Piece>,
}

/// An earlier extent of a network, to go back to.
#[derive(Clone)]
pub struct Mark {
    cracks: Vec<Crack>,
    pieces: usize,
}

impl Network {
    /// Prescribed paths are laid whole. Tracked cracks wait at their start.
    pub fn new(medium: &Medium) -> Self {
        let mut network = Self::default();
        (0..medium.specs.len()).for_each(|crack| network.add_named(medium, crack));
        if medium.is_continuous() {
            (0..medium.specs.len()).for_each(|crack| network.wait_at_inner_ends(medium, crack));
        }
        network
    }

    /// A crack that is to start at the inner end of a path goes on from there. With `initiate`, one waits at every such
    /// end, since none starts by itself beside another crack.
    fn wait_at_inner_ends(&mut self, medium: &Medium, crack: usize) {
        for (number, end) in (1..).zip(self.inner_ends(medium, crack)) {
            let reach = 0.5 * medium.mesh().cell_size(end.cell);
            let starts_here = |spec: &CrackSpec| matches!(spec.route, Route::Start(start) if distance(start, end.point) < reach);
            let seed = Some(Seed::Onward(end));
            if let Some(named) = medium.specs.iter().position(starts_here) {
                self.cracks[named].seed = seed;
            } else if medium.cracking.initiate && !self.touches_another(medium, crack, &end) {
                self.cracks.push(Crack {
                    name: format!("{}-tip{number}", medium.specs[crack].name),
                    seed,
                    ..Crack::default()
                });
            }
        }
    }

    /// The cells that a named crack takes before anything is solved, or in which it will start.
    pub fn first_cells(medium: &Medium, crack: usize) -> Vec<u32> {
        match &medium.specs[crack].route {
            Route::Path(path) => {
                prescribed::lay(medium, crack, path).0.iter().map(|piece| piece.cell).collect()
            }
            Route::Start(point) => Seed::at(medium, *point).cells(),
            Route::Surface(_) => Vec::new(),
        }
    }

    fn add_named(&mut self, medium: &Medium, index: usize) {
        let mut crack = Crack { name: medium.specs[index].name.clone(), ..Crack::default() };
        match &medium.specs[index].route {
            // It never changes, so it is cut straight from the job.
            Route::Surface(_) => {}
            Route::Start(point) => crack.seed = Some(Seed::at(medium, *point)),
            Route::Path(path) => {
                let pieces;
                (pieces, crack.mouths) = prescribed::lay(medium, index, path);
                if medium.is_continuous() {
                    self.pieces.extend(pieces);
                } else {
                    pieces.into_iter().for_each(|piece| _ = self.add(medium, piece));
                }
            }
        }
        self.cracks.push(crack);
    }

    /// Adds a piece, if its cell has room. In a cell that another crack crosses, it joins that crack.
    pub(super) fn add(&mut self, medium: &Medium, mut piece: Piece) -> bool {
        let here: Vec<&Piece> = self.pieces.iter().filter(|other| other.cell == piece.cell).collect();
        match here[..] {
            [] => {}
            [first, ..]
                if (here.len() == 1 || medium.is_continuous())
                    && here.iter().all(|it| it.crack != piece.crack) =>
            {
                piece.cut.joins = Some(first.cut.normal)
            }
            _ => return false,
        }
        self.pieces.push(piece);
        true
    }

    /// The way on from where a crack leaves a cell; none at the boundary, where the crack gains a mouth.
    pub(super) fn way_on(&mut self, medium: &Medium, crack: usize, exit: Crossing) -> Option<Crossing> {
        let twin = medium.topology.across(exit.edge);
        if twin.is_none() {
            self.cracks[crack].mouths.push(exit.point(medium.mesh()));
        }
        twin.map(|twin| exit.seen_from(twin))
    }

    pub fn mark(&self) -> Mark {
        Mark { cracks: self.cracks.clone(), pieces: self.pieces.len() }
    }

    pub fn restore(&mut self, mark: Mark) {
        self.cracks = mark.cracks;
        self.pieces.truncate(mark.pieces);
    }
}
