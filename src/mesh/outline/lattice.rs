//! Axis-aligned grids, one for each size that the job asks for.

use super::cells::{Cell, Coarse, Freedom};
use super::graph::{Kind, Line, Role};
use super::region::Region;
use super::segment::{Lines, ring};
use super::sizes::{GROWTH, Sizes};
use crate::mesh::Point;
use crate::mesh::geometry::{bounds, distance, lerp};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The room, in cells, between a grid cell's centre and a line that the grid can meet squarely.
const ROOM_TO_ALIGNED: f64 = 1.2;
/// The same for other lines, which get a row of cells of their own.
const ROOM_TO_SLANTED: f64 = 2.35;

struct Lattice {
    size: f64,
    /// Where its grid lines cross each axis.
    ticks: [Vec<f64>; 2],
}

/// In the order of the zones, and then the grid of the plain size.
pub struct Lattices(Vec<Lattice>);

/// The axis that a line follows within about 10°.
fn followed_axis(line: &Line) -> Option<usize> {
    let span = line.span().map(f64::abs);
    (0..2).find(|&axis| span[1 - axis] <= 0.18 * span[axis])
}

impl Lattices {
    pub fn new(lines: &Lines<Role>, sizes: &Sizes) -> Self {
        let [low, high] = bounds(lines.iter().flat_map(|line| line.ends));
        let zones = sizes.zones.iter().map(|zone| {
            let [from, to] = bounds(zone.parts.iter().flat_map(|(along, within)| {
                let ends = along.iter().flat_map(|piece| piece.ends);
                ends.flat_map(move |end| [end.map(|value| value - within), end.map(|value| value + within)])
            }));
            let clipped = |point: Point| [0, 1].map(|axis| point[axis].clamp(low[axis], high[axis]));
            (zone.size, [clipped(from), clipped(to)])
        });
        let lattice = |(size, area): (f64, [Point; 2])| Lattice {
            size,
            ticks: [0, 1].map(|axis| ticks(lines, area, axis, size)),
        };
        Self(zones.chain([(1.0, [low, high])]).map(lattice).collect())
    }

    /// The distances along a line at which it should share the nodes of a grid, in order.
    pub fn stations(&self, line: &Line, sizes: &Sizes) -> Vec<f64> {
        let Some(axis) = followed_axis(line).filter(|_| line.length() > 0.0) else { return Vec::new() };
        let [from, to] = line.ends.map(|end| end[axis]);
        let length = line.length();
        let mut stations = Vec::new();
        for Lattice { size, ticks } in &self.0 {
            // Each end stands in for the grid line nearest to it.
            let [first, last] = [from.min(to) + 0.499 * size, from.max(to) - 0.501 * size]
                .map(|value| ticks[axis].partition_point(|&tick| tick < value));
            let shares = ticks[axis][first..last.max(first)].iter().map(|tick| (tick - from) / (to - from));
            let uniform = shares.filter(|&share| (sizes.at(line.at(share)) / size - 1.0).abs() < 0.05);
            stations.extend(uniform.map(|share| (share * length, size)));
        }
        stations.sort_by(|a, b| a.0.total_cmp(&b.0));
        stations.dedup_by(|next, kept| next.0 - kept.0 < 0.6 * next.1);
        stations.into_iter().map(|(along, _)| along).collect()
    }

    /// Adds the grids' cells. Returns their outer edges, each with the grid on its right.
    pub fn lay_cells(
        &self,
        lines: &Lines<Role>,
        body: &Region,
        sizes: &Sizes,
        coarse: &mut Coarse,
    ) -> Vec<[u32; 2]> {
        let slanted = Lines::new(lines.iter().copied().filter(|line| {
            followed_axis(line).is_none()
                || (line.data.kind == Kind::Rail && line.span().iter().all(|d| d.abs() > 1e-9))
        }));
        let mut fronts = Vec::new();
        for (level, lattice) in self.0.iter().enumerate() {
            let survey = Survey { lattice, level, lines, slanted: &slanted, body, sizes };
            let mut squares = Vec::new();
            survey.collect([0, 1].map(|axis| 0..lattice.ticks[axis].len() - 1), &mut squares);
            lattice.add_cells(&squares, coarse, &mut fronts);
        }
        fronts
    }
}

impl Lattice {
    fn point(&self, index: [usize; 2]) -> Point {
        [0, 1].map(|axis| self.ticks[axis][index[axis]])
    }

    fn add_cells(&self, squares: &[[u32; 2]], coarse: &mut Coarse, fronts: &mut Vec<[u32; 2]>) {
        let (first_cell, first_node) = (coarse.cells.len(), coarse.nodes.len() as u32);
        let mut numbers = FxHashMap::with_capacity_and_hasher(squares.len() * 9 / 8, Default::default());
        // For each node, a bit for each corner that it is of some cell.
        let mut roles: Vec<u8> = Vec::new();
        for &[i, j] in squares {
            let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|index| {
                let add = || coarse.add_node(self.point(index.map(|index| index as usize)), Freedom::Free);
                *numbers.entry(index).or_insert_with(add)
            });
            roles.resize(numbers.len(), 0);
            (0..4).for_each(|corner| roles[(corners[corner] - first_node) as usize] |= 1 << corner);
            coarse.cells.push(Cell::Quadrilateral(corners));
        }
        for cell in &coarse.cells[first_cell..] {
            for (side, [from, to]) in ring(cell.corners()).enumerate() {
                // The cell beyond a side has the side's start as its previous corner.
                if roles[(from - first_node) as usize] & (1 << ((side + 3) % 4)) == 0 {
                    fronts.push([to, from]);
                }
            }
        }
    }
}

/// Finds the squares of one grid that are clear of everything else.
struct Survey<'a> {
    lattice: &'a Lattice,
    level: usize,
    lines: &'a Lines<Role>,
    slanted: &'a Lines<Role>,
    body: &'a Region,
    sizes: &'a Sizes,
}

impl Survey<'_> {
    /// Takes or leaves a block whole if it can, and else halves it, so that only the rims cost searches.
    fn collect(&self, block: [Range<usize>; 2], squares: &mut Vec<[u32; 2]>) {
        let centre =
            |[i, j]: [usize; 2]| lerp(self.lattice.point([i, j]), self.lattice.point([i + 1, j + 1]), 0.5);
        let [first, last] =
            [block.clone().map(|range| range.start), block.clone().map(|range| range.end - 1)].map(centre);
        let (margin, radius) =
            (self.margin(lerp(first, last, 0.5), distance(first, last)), 0.5 * distance(first, last));
        if margin >= radius {
            let [columns, rows] = block;
            squares.extend(rows.flat_map(|j| columns.clone().map(move |i| [i as u32, j as u32])));
        } else if margin >= -radius && radius > 0.0 {
            let axis = usize::from(block[1].len() > block[0].len());
            let Range { start, end } = block[axis];
            for half in [start..start.midpoint(end), start.midpoint(end)..end] {
                let mut part = block.clone();
                part[axis] = half;
                self.collect(part, squares);
            }
        }
    }

    /// How far a square centred here could move and still be allowed, up to `enough`; if negative, how far it
    /// must move at least.
    fn margin(&self, centre: Point, enough: f64) -> f64 {
        let size = self.lattice.size;
        let room = self.lines.distance(centre);
        if !self.body.contains(centre) {
            return -room - size;
        }
        let to_lines =
            (room - ROOM_TO_ALIGNED * size).min(self.slanted.distance(centre) - ROOM_TO_SLANTED * size);
        let to_features = (self.sizes.near_features(centre, size + GROWTH * enough) - 0.999 * size) / GROWTH;
        let to_own_zone = self.sizes.zones.get(self.level).map(|zone| -zone.distance(centre));
        let to_finer_zones = self.sizes.zones[..self.level]
            .iter()
            .map(|zone| zone.distance(centre) - ((size - zone.size) / GROWTH).max(2.4 * size));
        to_finer_zones.chain(to_own_zone).fold(to_lines.min(to_features), f64::min)
    }
}

/// Grid lines about `size` apart that cover an area. They pass through the lines square to the axis, longest
/// first, wherever that keeps the cells near square.
fn ticks(lines: &Lines<Role>, area: [Point; 2], axis: usize, size: f64) -> Vec<f64> {
    let [low, high] = area.map(|corner| corner[axis]);
    // A place, its claim, and how far the spacing may stray from the size for its sake.
    let mut wishes = Vec::new();
    for line in lines.around(area, 0.0) {
        let span = line.span().map(f64::abs);
        if span[axis] < 1e-9 {
            let favour = if line.data.kind == Kind::Rail { 1e3 } else { 1.0 };
            wishes.push((line.ends[0][axis], favour * span[1 - axis], 0.21));
        } else if span[1 - axis] < 1e-9 {
            wishes.extend(line.ends.map(|end| (end[axis], 0.0, 0.07)));
        }
    }
    wishes.retain(|wish| (low..=high).contains(&wish.0));
    wishes.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.total_cmp(&b.0)));

    let count = |gap: f64| (gap / size + 0.05).round().max(1.0);
    let mut keys: Vec<f64> = Vec::new();
    for (place, _, stray) in wishes {
        let after = keys.partition_point(|&key| key < place);
        let mut gaps =
            keys[after.saturating_sub(1)..].iter().take(1 + after.min(1)).map(|key| (key - place).abs());
        if gaps.all(|gap| (gap / count(gap) / size - 1.0).abs() <= stray) {
            keys.insert(after, place);
        }
    }
    let (first, last) = (*keys.first().unwrap_or(&low), *keys.last().unwrap_or(&low));
    let beyond = |gap: f64| (gap / size).ceil() as usize + 1;
    let mut ticks: Vec<f64> =
        (1..=beyond(first - low)).rev().map(|index| first - index as f64 * size).collect();
    for pair in keys.windows(2) {
        let (gap, count) = (pair[1] - pair[0], count(pair[1] - pair[0]));
        ticks.extend((0..count as usize).map(|index| pair[0] + gap * index as f64 / count));
    }
    ticks.extend((0..=beyond(high - last)).map(|index| last + index as f64 * size));
    ticks
}
