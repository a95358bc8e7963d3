//! Joins triangles in pairs, into quadrilaterals that are as square as may be.

use super::cells::Cell;
use super::region::Triangle;
use crate::mesh::Point;
use crate::mesh::geometry::{cross, dot, sub, unit};

/// What a triangle left single costs, on the scale of [`cost`].
const SINGLE_COST: f64 = 1.6;
/// The most pairs that are parted to bring two single triangles together.
const LONGEST_CHAIN: usize = 6;

pub fn cells(triangles: &[Triangle], nodes: &[Point]) -> Vec<Cell> {
    let options = (0..triangles.len()).map(|first| {
        triangles[first].beyond.map(|second| {
            let second = second? as usize;
            let corners = joined(triangles, first.min(second), first.max(second))?;
            Some((second, cost(corners.map(|node| nodes[node as usize]))?))
        })
    });
    let mut matching = Matching { options: options.collect(), partners: vec![None; triangles.len()] };
    matching.pair_cheapest_first();
    for _ in 0..2 {
        (0..triangles.len()).for_each(|triangle| matching.mend(triangle));
    }
    let cell = |(first, partner): (usize, &Option<(usize, f64)>)| match *partner {
        None => Some(Cell::Triangle(triangles[first].nodes)),
        Some((second, _)) if first < second => joined(triangles, first, second).map(Cell::Quadrilateral),
        Some(_) => None,
    };
    matching.partners.iter().enumerate().filter_map(cell).collect()
}

fn joined(triangles: &[Triangle], first: usize, second: usize) -> Option<[u32; 4]> {
    let side = triangles[first].beyond.iter().position(|&beyond| beyond == Some(second as u32))?;
    let [a, b, c] = [0, 1, 2].map(|step| triangles[first].nodes[(side + step) % 3]);
    let apex = triangles[second].nodes.into_iter().find(|&node| node != a && node != b)?;
    Some([a, apex, b, c])
}

/// The sum of the squared cotangents of the angles, weighted a little; none unless clearly convex.
fn cost(corners: [Point; 4]) -> Option<f64> {
    let sides: [Point; 4] = std::array::from_fn(|side| unit(sub(corners[(side + 1) % 4], corners[side])));
    let angle = |corner: usize| {
        let (sine, cosine) =
            (cross(sides[corner], sides[(corner + 1) % 4]), dot(sides[corner], sides[(corner + 1) % 4]));
        (sine > 0.3 || (sine > 0.0 && cosine < 0.0)).then(|| cosine * cosine / sine.max(0.3))
    };
    (0..4).map(angle).sum()
}

struct Matching {
    /// For each triangle, those that it can join, and at what cost.
    options: Vec<[Option<(usize, f64)>; 3]>,
    partners: Vec<Option<(usize, f64)>>,
}

impl Matching {
    fn pair(&mut self, first: usize, second: usize, cost: f64) {
        (self.partners[first], self.partners[second]) = (Some((second, cost)), Some((first, cost)));
    }

    fn pair_cheapest_first(&mut self) {
        let mut pairs = Vec::new();
        for (first, options) in self.options.iter().enumerate() {
            let later = options
                .iter()
                .flatten()
                .filter(|&&(second, cost)| first < second && cost < 2.0 * SINGLE_COST);
            pairs.extend(later.map(|&(second, cost)| (cost, first, second)));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (cost, first, second) in pairs {
            if self.partners[first].is_none() && self.partners[second].is_none() {
                self.pair(first, second, cost);
            }
        }
    }

    /// Finds a single triangle a partner, by changing partners along the chain that saves most.
    fn mend(&mut self, single: usize) {
        if self.partners[single].is_some() {
            return;
        }
        let mut best = (1e-9, Vec::new());
        self.search(single, SINGLE_COST, &mut Vec::new(), &mut best);
        for (first, second, cost) in best.1 {
            if let Some((parted, _)) = self.partners[second] {
                self.partners[parted] = None;
            }
            self.pair(first, second, cost);
        }
    }

    fn search(&self, single: usize, saved: f64, chain: &mut Vec<Pair>, best: &mut (f64, Vec<Pair>)) {
        for &(other, cost) in self.options[single].iter().flatten() {
            if chain.iter().any(|&(first, second, _)| first == other || second == other) {
                continue;
            }
            chain.push((single, other, cost));
            let (saved, parted) = match self.partners[other] {
                Some((parted, old_cost)) => (saved - cost + old_cost, Some(parted)),
                None => (saved - cost, None),
            };
            let total = saved + if parted.is_some() { -SINGLE_COST } else { SINGLE_COST };
            if total > best.0 {
                *best = (total, chain.clone());
            }
            if let Some(parted) = parted.filter(|_| chain.len() <= LONGEST_CHAIN && saved > -SINGLE_COST) {
                self.search(parted, saved, chain, best);
            }
            chain.pop();
        }
    }
}

/// Two triangles, and the cost of joining them.
type Pair = (usize, usize, f64);
