//! Steady flow through a network of conductances.
//!
//! An open crack conducts 10¹² times what a shut one does, and Cholesky's subtractions would lose the smaller. So nodes
//! are eliminated by the star-mesh transform, which only adds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// The order in which the nodes of a network are eliminated, and the links that this makes.
#[derive(Debug, Default)]
pub struct Elimination {
    /// Each node's turn.
    turns: Vec<usize>,
    /// For each turn, the later ones that it is linked to by then, rising.
    later: Vec<Vec<usize>>,
}

impl Elimination {
    /// The node with the fewest links goes first.
    pub fn new(nodes: usize, links: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut around = vec![Vec::new(); nodes];
        for [a, b] in links.filter(|[a, b]| a != b) {
            around[a].push(b);
            around[b].push(a);
        }
        let tidy = |own: &mut Vec<usize>| {
            // Two sorted runs, as a rule, which the stable sort merges.
            own.sort();
            own.dedup();
        };
        around.iter_mut().for_each(tidy);
        let mut waiting = BinaryHeap::from_iter((0..nodes).map(|node| Reverse((around[node].len(), node))));
        let (mut turns, mut later) = (vec![usize::MAX; nodes], Vec::new());
        while let Some(Reverse((count, node))) = waiting.pop() {
            if turns[node] != usize::MAX || count != around[node].len() {
                continue;
            }
            let own = std::mem::take(&mut around[node]);
            for &other in &own {
                around[other].extend(&own);
                around[other].retain(|&third| third != node && third != other);
                tidy(&mut around[other]);
                waiting.push(Reverse((around[other].len(), other)));
            }
            turns[node] = later.len();
            later.push(own);
        }
        for own in &mut later {
            own.iter_mut().for_each(|node| *node = turns[*node]);
            own.sort_unstable();
        }
        Self { turns, later }
    }
}

/// The factor of a network in which each node also has a conductance to the ground.
#[derive(Debug, Default)]
pub struct Conductance {
    order: Arc<Elimination>,
    /// For each turn, the conductance of each of its links to later ones.
    links: Vec<Vec<f64>>,
    /// Their sum, with the ground.
    totals: Vec<f64>,
}

impl Conductance {
    /// `order` must have been made for these links.
    pub fn new(
        order: &Arc<Elimination>,
        given: impl Iterator<Item = ([usize; 2], f64)>,
        ground: &[f64],
    ) -> Self {
        let Elimination { turns, later } = &**order;
        let mut links = Vec::from_iter(later.iter().map(|own| vec![0.0; own.len()]));
        for ([a, b], conductance) in
            given.map(|(ends, it)| (ends.map(|end| turns[end]), it)).filter(|([a, b], _)| a != b)
        {
            links[a.min(b)][later[a.min(b)].partition_point(|&other| other < a.max(b))] += conductance;
        }
        let (mut ground, mut totals) = (in_turns(turns, ground), Vec::with_capacity(turns.len()));
        for (turn, others) in later.iter().enumerate() {
            let own = std::mem::take(&mut links[turn]);
            let total = own.iter().fold(ground[turn], |sum, link| sum + link);
            for (index, (&other, conductance)) in others.iter().zip(&own).enumerate() {
                ground[other] += conductance / total * ground[turn];
                let mut slots = later[other].iter().zip(&mut links[other]);
                for (third, it) in others.iter().zip(&own).skip(index + 1) {
                    *slots.find(|slot| slot.0 == third).expect("the order has this link").1 +=
                        conductance / total * it;
                }
            }
            links[turn] = own;
            totals.push(total);
        }
        Self { order: order.clone(), links, totals }
    }

    /// The potentials under these inflows. A part with no way to the ground has zero.
    pub fn solve(&self, inflows: &[f64]) -> Vec<f64> {
        let mut values = in_turns(&self.order.turns, inflows);
        let steps = || self.order.later.iter().zip(&self.links).zip(&self.totals).enumerate();
        for (turn, ((others, links), &total)) in steps() {
            values[turn] = if total > 0.0 { values[turn] / total } else { 0.0 };
            others
                .iter()
                .zip(links)
                .for_each(|(&other, conductance)| values[other] += conductance * values[turn]);
        }
        for (turn, ((others, links), total)) in steps().rev() {
            values[turn] +=
                others.iter().zip(links).map(|(&other, it)| it / total * values[other]).sum::<f64>();
        }
        self.order.turns.iter().map(|&turn| values[turn]).collect()
    }
}

fn in_turns(turns: &[usize], values: &[f64]) -> Vec<f64> {
    let mut ordered = vec![0.0; turns.len()];
    turns.iter().zip(values).for_each(|(&turn, &value)| ordered[turn] = value);
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;

    fn network(links: &[([usize; 2], f64)], ground: &[f64]) -> Conductance {
        let order = Arc::new(Elimination::new(ground.len(), links.iter().map(|link| link.0)));
        Conductance::new(&order, links.iter().copied(), ground)
    }

    #[test]
    fn the_head_falls_evenly_across_a_grid() {
        let across = (0..100).filter(|node| node % 10 < 9).map(|node| ([node, node + 1], 2.0));
        let links = Vec::from_iter(across.chain((0..90).map(|node| ([node, node + 10], 3.0))));
        let on_columns = |first: f64, last: f64| {
            Vec::from_iter((0..100).map(|node| match node % 10 {
                0 => first,
                9 => last,
                _ => 0.0,
            }))
        };
        let heads = network(&links, &on_columns(1e15, 1e15)).solve(&on_columns(0.0, 9e15));
        assert!((0..100).all(|node| (heads[node] - (node % 10) as f64).abs() < 1e-13), "{heads:?}");
    }

    #[test]
    fn a_wide_link_between_two_tight_ones_loses_no_digits() {
        let links = [([0, 1], 1e-9), ([1, 2], 1e9), ([2, 3], 3e-9)];
        let heads = network(&links, &[1e9, 0.0, 0.0, 1e9]).solve(&[8e9, 0.0, 0.0, 0.0]);
        assert!((heads[1] - 2.0).abs() < 1e-14 && (heads[2] - 2.0).abs() < 1e-14, "{heads:?}");
    }

    #[test]
    fn a_star_takes_the_weighted_mean_of_its_arms() {
        let links = [([0, 1], 1.0), ([0, 2], 2.0), ([0, 3], 5.0)];
        let heads = network(&links, &[0.0, 1e15, 1e15, 1e15]).solve(&[0.0, 3e15, 4e15, 1e15]);
        assert!((heads[0] - 2.0).abs() < 1e-14, "{heads:?}");
    }
}
