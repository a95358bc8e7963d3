//! Steady flow through a network of conductances.
//!
//! An open crack conducts 10¹² times what a shut one does, and Cholesky's subtractions would lose the smaller. So nodes
//! are eliminated by the star-mesh transform, which only adds.

/// The factor of a network in which each node also has a conductance to the ground.
#[derive(Debug)]
pub struct Conductance {
    /// For each node, its links to later nodes when its turn came.
    links: Vec<Vec<(usize, f64)>>,
    /// Their sum, with the ground.
    totals: Vec<f64>,
}

impl Conductance {
    /// Nodes are eliminated in their order, so those along a line should follow one another.
    pub fn new(given: impl Iterator<Item = ([usize; 2], f64)>, mut ground: Vec<f64>) -> Self {
        let mut links = vec![Vec::new(); ground.len()];
        let join = |links: &mut [Vec<(usize, f64)>], [a, b]: [usize; 2], conductance: f64| {
            let own = &mut links[a.min(b)];
            match own.iter_mut().find(|link| link.0 == a.max(b)) {
                Some(link) => link.1 += conductance,
                None => own.push((a.max(b), conductance)),
            }
        };
        given
            .filter(|([a, b], _)| a != b)
            .for_each(|(ends, conductance)| join(&mut links, ends, conductance));
        let mut totals = Vec::with_capacity(ground.len());
        for node in 0..ground.len() {
            let own = std::mem::take(&mut links[node]);
            let total = own.iter().fold(ground[node], |sum, link| sum + link.1);
            for (index, &(other, conductance)) in own.iter().enumerate() {
                ground[other] += conductance / total * ground[node];
                own[..index]
                    .iter()
                    .for_each(|&(third, it)| join(&mut links, [other, third], conductance / total * it));
            }
            links[node] = own;
            totals.push(total);
        }
        Self { links, totals }
    }

    /// The potentials under these inflows. A part with no way to the ground has zero.
    pub fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (node, (links, &total)) in self.links.iter().zip(&self.totals).enumerate() {
            values[node] = if total > 0.0 { values[node] / total } else { 0.0 };
            links.iter().for_each(|&(other, conductance)| values[other] += conductance * values[node]);
        }
        for (node, (links, total)) in self.links.iter().zip(&self.totals).enumerate().rev() {
            values[node] += links.iter().map(|&(other, it)| it / total * values[other]).sum::<f64>();
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::Conductance;

    #[test]
    fn a_wide_link_between_two_tight_ones_loses_no_digits() {
        let links = [([0, 1], 1e-9), ([1, 2], 1e9), ([2, 3], 3e-9)];
        let heads =
            Conductance::new(links.into_iter(), vec![1e9, 0.0, 0.0, 1e9]).solve(vec![8e9, 0.0, 0.0, 0.0]);
        assert!((heads[1] - 2.0).abs() < 1e-14 && (heads[2] - 2.0).abs() < 1e-14, "{heads:?}");
    }

    #[test]
    fn a_star_takes_the_weighted_mean_of_its_arms() {
        let links = [([0, 1], 1.0), ([0, 2], 2.0), ([0, 3], 5.0)];
        let heads = Conductance::new(links.into_iter(), vec![0.0, 1e15, 1e15, 1e15])
            .solve(vec![0.0, 3e15, 4e15, 1e15]);
        assert!((heads[0] - 2.0).abs() < 1e-14, "{heads:?}");
    }
}
