//! Grows cracks square to the largest principal stress around their tips.

use super::crossing::{self, Crossing, HAIR};
use super::seed::{Onward, Seed};
use super::{Medium, Network, Oversized, Piece, Survey};
use crate::element::{Voigt, largest_principal};
use crate::law::CohesiveLaw;
use crate::mesh::geometry::{add, cross, distance, dot, left, lerp, scale, sub, unit};
use crate::mesh::{Edge, Point};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The mean heading is that of the last so many element sizes.
const MEMORY: f64 = 6.0;
// Without these limits a crack curls back on itself near a compression zone, and locks.
const TURN_FROM_MEAN: f64 = 30f64.to_radians();
const TURN_FROM_LAST: f64 = 45f64.to_radians();
const TURN_FROM_INWARD: f64 = 80f64.to_radians();
/// A crack that meets a material that cannot crack at more than this angle stops there.
const GLANCING: f64 = 20f64.to_radians();
/// A `continuous` crack of less than this share of a cell has no points yet, and so is not bound to its heading.
const TOO_SHORT_TO_OPEN: f64 = 0.4;
/// A crack that shares more cells in a row with another has merged with it.
const CROSSING_CELLS: usize = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tip {
    /// Where the crack enters the cell ahead.
    pub(super) entry: Crossing,
    /// The last pieces as vectors, the newest last.
    trail: Vec<Point>,
    /// Its station along the crack. The second tip of an inner crack counts backwards.
    pub(super) station: f64,
    pub(super) backwards: bool,
}

impl Tip {
    /// That of its last piece.
    pub(super) fn heading(&self) -> Point {
        unit(self.trail[self.trail.len() - 1])
    }
}

/// a·σ·b.
fn project([xx, yy, xy]: Voigt, a: Point, b: Point) -> f64 {
    a[0] * (xx * b[0] + xy * b[1]) + a[1] * (xy * b[0] + yy * b[1])
}

/// The turn from `heading` to the direction square to the largest principal stress, from the stresses in its frame.
fn turn_to_principal(across: f64, along: f64, shear: f64) -> f64 {
    0.5 * (-2.0 * shear).atan2(across - along)
}

fn turned(heading: Point, angle: f64) -> Point {
    add(scale(heading, angle.cos()), scale(left(heading), angle.sin()))
}

fn angle_between(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(dot(from, to))
}

fn within(heading: Point, of: Point, limit: f64) -> Point {
    turned(of, angle_between(of, heading).clamp(-limit, limit))
}

/// Starts and extends every crack whose strength is reached. Fails at a cell that is too large to crack.
pub fn grow(medium: &Medium, network: &mut Network, survey: &Survey) -> Result<(), Oversized> {
    for crack in 0..network.cracks.len() {
        // A seed that a tip leaves in this round has not been surveyed.
        let was_waiting = network.cracks[crack].seed.is_some();
        let mut grower = Grower { medium, network, survey, crack };
        for tip in std::mem::take(&mut grower.network.cracks[crack].tips) {
            let tip = grower.advance(tip)?;
            grower.network.cracks[crack].tips.extend(tip);
        }
        if was_waiting {
            grower.start()?;
        }
    }
    Ok(())
}

pub(super) struct Grower<'a> {
    pub medium: &'a Medium<'a>,
    pub network: &'a mut Network,
    pub survey: &'a Survey,
    pub crack: usize,
}

impl Grower<'_> {
    fn refuse_oversized(&self, law: &CohesiveLaw, cell: u32) -> Result<(), Oversized> {
        self.medium.oversized(law, cell).filter(Oversized::is_fatal).map_or(Ok(()), Err)
    }

    /// Lays the first piece, if the largest principal stress at the seed has reached the strength.
    fn start(&mut self) -> Result<(), Oversized> {
        let Some(seed) = &self.network.cracks[self.crack].seed else { return Ok(()) };
        let heading = self.first_heading(seed);
        let felt = match seed {
            // A crack cannot set off along the boundary, and feels less of a stress that would have it do so.
            Seed::Boundary(edges) if self.medium.is_continuous() => {
                let beyond = |edge: &Crossing| {
                    angle_between(edge.inward(self.medium.mesh()), heading).abs() - TURN_FROM_INWARD
                };
                edges.iter().map(|edge| beyond(edge).max(0.0).cos().powi(2)).fold(0.0, f64::max)
            }
            _ => 1.0,
        };
        let is_due = |cell: u32| {
            let law = self.medium.law(self.crack, cell);
            law.is_some_and(|law| {
                felt * self.survey.highest(cell, largest_principal).1 >= law.concrete.strength
            })
        };
        if seed.cells().into_iter().any(is_due) {
            let seed = seed.clone();
            self.network.cracks[self.crack].seed = None;
            if !(self.medium.is_continuous() && self.is_forestalled(&seed, heading)) {
                self.sprout(&seed)?;
            }
        }
        Ok(())
    }

    /// Square to the largest principal stress around the seed, and from the boundary inward.
    fn first_heading(&self, seed: &Seed) -> Point {
        let [xx, yy, xy] = self.survey.average(self.medium, seed.cells(), seed.point(self.medium));
        let heading = turned([1.0, 0.0], turn_to_principal(yy, xx, xy));
        let Seed::Boundary(edges) = seed else { return heading };
        let inward =
            edges.iter().fold([0.0; 2], |sum, crossing| add(sum, crossing.inward(self.medium.mesh())));
        scale(heading, 1f64.copysign(dot(heading, inward)))
    }

    pub fn sprout(&mut self, seed: &Seed) -> Result<(), Oversized> {
        let (medium, mesh, heading) = (self.medium, self.medium.mesh(), self.first_heading(seed));
        let tips = match *seed {
            Seed::Boundary(ref edges) => {
                let can_crack = |crossing: &&Crossing| medium.law(self.crack, crossing.edge.cell).is_some();
                // Rounded, so that on a straight boundary the slant decides, and not the order of the cells.
                let fitness = |crossing: &&Crossing| {
                    let (inward, leaves_node) = (crossing.inward(mesh), crossing.share < 0.5);
                    let slant = cross(heading, inward) * if leaves_node { 1.0 } else { -1.0 };
                    let facing = [dot(inward, heading), slant].map(|value| (value * 1e6).round() as i64);
                    (!medium.is_clamped(crossing.edge), facing, leaves_node)
                };
                let best = edges.iter().filter(can_crack).max_by_key(fitness);
                let Some(&entry) = best else { return Ok(()) };
                self.network.cracks[self.crack].mouths.push(entry.point(mesh));
                let heading = within(heading, entry.inward(mesh), TURN_FROM_INWARD);
                let tip = Tip { entry, trail: Vec::new(), station: 0.0, backwards: false };
                self.lay(tip, heading, entry.inward(mesh))?.into_iter().collect()
            }
            Seed::Inside { cell, point } => self.lay_across(cell, point, heading)?,
            Seed::Onward(end) => self.lay_onward(end, heading)?.into_iter().collect(),
        };
        self.network.cracks[self.crack].tips.extend(tips);
        Ok(())
    }

    /// The first piece of an inner crack, and its two tips.
    fn lay_across(&mut self, cell: u32, point: Point, heading: Point) -> Result<Vec<Tip>, Oversized> {
        let mesh = self.medium.mesh();
        let [entry, exit] =
            [-1.0, 1.0].map(|sense| crossing::exit(mesh, cell, point, scale(heading, sense), None));
        let (Some(entry), Some(exit), Some(law)) = (entry, exit, self.medium.law(self.crack, cell)) else {
            return Ok(Vec::new());
        };
        self.refuse_oversized(law, cell)?;
        let ends = [entry.point(mesh), exit.point(mesh)];
        self.network.add(
            self.medium,
            Piece { crack: self.crack, cell, ends, station: 0.0, cut: crossing::cut(entry, exit, heading) },
        );
        let span = distance(ends[0], ends[1]);
        let tip = |(end, sense): (Crossing, f64)| {
            let entry = self.network.way_on(self.medium, self.crack, end)?;
            Some(Tip {
                entry,
                trail: vec![scale(heading, sense * span)],
                station: 0.5 * span,
                backwards: sense < 0.0,
            })
        };
        Ok([(exit, 1.0), (entry, -1.0)].into_iter().filter_map(tip).collect())
    }

    /// The first piece beyond the end of a path, and its tip.
    fn lay_onward(&mut self, end: Onward, heading: Point) -> Result<Option<Tip>, Oversized> {
        let (mesh, cell) = (self.medium.mesh(), end.cell);
        let heading =
            within(scale(heading, 1f64.copysign(dot(heading, end.heading))), end.heading, TURN_FROM_INWARD);
        // Off the edges, which the end may lie on.
        let from = lerp(end.point, mesh.centre(cell), 10.0 * HAIR);
        let (Some(exit), Some(law)) = (crossing::exit(mesh, cell, from, heading, None), self.law_ahead(cell))
        else {
            return Ok(None);
        };
        self.refuse_oversized(&law, cell)?;
        let (to, backwards) = (exit.point(mesh), end.station < 0.0);
        let (span, ends) = (distance(from, to), if backwards { [to, from] } else { [from, to] });
        self.network.pieces.push(Piece::between(
            self.crack,
            cell,
            ends,
            end.station + (0.5 * span).copysign(end.station),
        ));
        let (trail, station) = (vec![scale(heading, span)], end.station.abs() + span);
        Ok(self.network.way_on(self.medium, self.crack, exit).map(|entry| Tip {
            entry,
            trail,
            station,
            backwards,
        }))
    }

    /// The law with which the crack would go on into this cell. Even a joint stops where it would leave its own
    /// material for one that cannot crack.
    fn law_ahead(&self, cell: u32) -> Option<CohesiveLaw> {
        let material = |cell: u32| self.medium.bulk.cell_materials[cell as usize];
        let first = || self.network.pieces.iter().find(|piece| piece.crack == self.crack);
        let may_enter = self.medium.material_law(cell).is_some()
            || first().is_none_or(|piece| material(piece.cell) == material(cell));
        self.medium.law(self.crack, cell).copied().filter(|_| may_enter)
    }

    /// Lays a stride of pieces if the normal stress ahead has reached the strength. None once the tip can go no further.
    fn advance(&mut self, mut tip: Tip) -> Result<Option<Tip>, Oversized> {
        let (mesh, cell) = (self.medium.mesh(), tip.entry.edge.cell);
        let Some(law) = self.law_ahead(cell) else { return Ok(None) };
        let (along, strength) = (tip.heading(), law.concrete.strength);
        let normal = left(along);
        let is_here = |&place: &Point| distance(place, tip.entry.point(mesh)) < 0.1 * mesh.cell_size(cell);
        let is_open = self.survey.open_tips.iter().any(is_here);
        let is_fresh = self.medium.is_continuous() && tip.station < TOO_SHORT_TO_OPEN * mesh.cell_size(cell);
        let pull =
            |stress| if is_fresh { largest_principal(stress) } else { project(stress, normal, normal) };
        if !is_open && self.survey.highest(cell, pull).1 < strength {
            return Ok(Some(tip));
        }
        let stress = self.survey.average(self.medium, vec![cell], tip.entry.point(mesh));
        let turn = turn_to_principal(
            project(stress, normal, normal).max(strength),
            project(stress, along, along).min(0.0),
            project(stress, normal, along),
        );
        let mean = unit(tip.trail.iter().fold([0.0; 2], |sum, &piece| add(sum, piece)));
        let mut heading = within(within(turned(along, turn), mean, TURN_FROM_MEAN), along, TURN_FROM_LAST);
        if is_fresh {
            let square = turned([1.0, 0.0], turn_to_principal(stress[1], stress[0], stress[2]));
            heading = scale(square, 1f64.copysign(dot(square, along)));
        }

        let goal = tip.station + self.medium.stride(&law, cell);
        loop {
            if self.medium.is_continuous() && self.joins_another(&tip, heading) {
                return Ok(None);
            }
            let last = tip.heading();
            let Some(next) = self.lay(tip, heading, last)? else { return Ok(None) };
            let ahead = next.entry.edge.cell;
            let is_fit = self.law_ahead(ahead).is_some_and(|law| self.refuse_oversized(&law, ahead).is_ok());
            if next.station + mesh.cell_size(ahead) > goal || !is_fit || self.junctions_in_a_row() > 0 {
                return Ok(Some(next));
            }
            tip = next;
        }
    }

    fn junctions_in_a_row(&self) -> usize {
        let own = self.network.pieces.iter().rev().filter(|piece| piece.crack == self.crack);
        own.take_while(|piece| piece.cut.joins.is_some()).count()
    }

    /// The heading and exit of the next piece. If `heading` leads back out of the cell, it turns toward `last`, and
    /// then into the cell. If it glances off a clamped edge or a material that cannot crack, it runs along that.
    fn way_through(&self, tip: &Tip, heading: Point, last: Point) -> Option<(Point, Crossing)> {
        let (medium, mesh, Edge { cell, side }) = (self.medium, self.medium.mesh(), tip.entry.edge);
        let (from, inward) = (tip.entry.point(mesh), tip.entry.inward(mesh));
        let leaves = |way: Point| {
            Some((way, crossing::exit(mesh, cell, from, way, Some(side)).filter(|_| dot(way, inward) > 0.0)?))
        };
        let blend = |a: Point, b: Point| {
            (0..8).map(move |step| turned(a, angle_between(a, b) * f64::from(step) / 8.0))
        };
        let (heading, exit) = blend(heading, last).chain(blend(last, inward)).find_map(leaves)?;

        let dead_end = |exit: &Crossing| match medium.topology.across(exit.edge) {
            None => medium.is_clamped(exit.edge).then_some(TURN_FROM_LAST),
            Some(twin) => self.law_ahead(twin.cell).is_none().then_some(GLANCING),
        };
        let Some(limit) = dead_end(&exit) else { return Some((heading, exit)) };
        // A crack that has only just started has no heading of its own yet.
        let limit = if tip.station < mesh.cell_size(cell) { PI } else { limit };
        let turns = (1..=30).flat_map(|step| [3, -3].map(|degrees| f64::from(step * degrees).to_radians()));
        let ways =
            turns.map(|turn| turned(heading, turn)).filter(|&way| angle_between(last, way).abs() <= limit);
        ways.filter_map(leaves).find(|(_, exit)| dead_end(exit).is_none()).or(Some((heading, exit)))
    }

    /// Lays one piece, and gives the tip beyond it.
    fn lay(&mut self, mut tip: Tip, heading: Point, last: Point) -> Result<Option<Tip>, Oversized> {
        let (mesh, cell) = (self.medium.mesh(), tip.entry.edge.cell);
        let Some(law) = self.law_ahead(cell) else { return Ok(None) };
        self.refuse_oversized(&law, cell)?;
        let Some((heading, exit)) = self.way_through(&tip, heading, last) else { return Ok(None) };
        let from = tip.entry.point(mesh);
        let (to, sense) = (exit.point(mesh), if tip.backwards { -1.0 } else { 1.0 });
        let span = dot(sub(to, from), heading).max(HAIR * HAIR * mesh.cell_size(cell));
        let ends = if tip.backwards { [to, from] } else { [from, to] };
        let cut = crossing::cut(tip.entry, exit, heading);
        let piece = Piece { crack: self.crack, cell, ends, station: sense * (tip.station + 0.5 * span), cut };
        if !self.network.add(self.medium, piece)
            || (!self.medium.is_continuous() && self.junctions_in_a_row() > CROSSING_CELLS)
        {
            return Ok(None);
        }
        tip.station += span;
        tip.trail.push(scale(heading, span));
        let remembered = |trail: &[Point]| trail.iter().map(|&piece| dot(piece, piece).sqrt()).sum::<f64>();
        while remembered(&tip.trail[1..]) > MEMORY * mesh.cell_size(cell) {
            tip.trail.remove(0);
        }
        Ok(self.network.way_on(self.medium, self.crack, exit).map(|entry| Tip { entry, ..tip }))
    }
}
