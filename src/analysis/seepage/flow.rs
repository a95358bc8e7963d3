//! The flow at one position, and how its pressures change with the openings and the loads.

use super::waterways::{HELD, Head, Waterways, seepage_at};
use super::{UNIT_WEIGHT, conductivity};
use crate::analysis::cracked::Position;
use crate::analysis::model::Model;
use crate::jumps::CrackMesh;
use crate::law::modes::inner;
use crate::linear::Conductance;
use std::sync::Arc;

/// A tight mouth still lets this share of the tightest link's conductance through, so that a joint which nothing feeds
/// runs dry.
const DRYING: f64 = 1e-7;
/// In metres of head: below this, an outlet's state is left as it is.
const SLACK: f64 = 1e-11;
/// In metres of head: less is rounding, which must not open a dry joint that has no strength.
const FILM: f64 = 1e-9;
/// Each round opens or shuts at least one outlet, and few ever change.
const MOST_ROUNDS: usize = 50;

/// A dry mouth and a drain let water out, but not in. Each outlet is tight, or holds one of its two limits.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Outlet {
    Feeding,
    Draining,
    Tight,
}

#[derive(Debug)]
pub struct Flow {
    ways: Arc<Waterways>,
    modes: usize,
    network: Conductance,
    /// Each mouth and then each sink of a drain: its node, its state, and its conductance when it is not tight.
    outlets: Vec<(usize, Outlet, f64)>,
    heads: Vec<f64>,
    /// Along each link, from its first end to its second.
    flows: Vec<f64>,
    /// For each crack point, the derivative of ln c by its modes.
    widening: Vec<[f64; 3]>,
    /// The nodes of the mouths that no water covers, rising.
    dry: Vec<usize>,
    /// Less is rounding.
    least_leak: f64,
}

impl Outlet {
    fn level(self, [low, high]: [Head; 2]) -> Option<Head> {
        match self {
            Self::Feeding => Some(low),
            Self::Draining => Some(high),
            Self::Tight => None,
        }
    }
}

impl Flow {
    /// `seal` gives a point's seal, and its derivative by the modes.
    pub fn new(
        ways: &Arc<Waterways>,
        (model, cracks): (&Model, &CrackMesh),
        position: &Position,
        seal: impl Fn(usize) -> (f64, [f64; 3]),
    ) -> Self {
        let (conductivities, widening): (Vec<f64>, Vec<[f64; 3]>) = (0..cracks.points.len())
            .map(|point| {
                let Some(seepage) = seepage_at(model, cracks, point) else { return (0.0, [0.0; 3]) };
                let (seal, slopes) = seal(point);
                let [value, by_opening, by_seal] =
                    conductivity(seepage, position.openings[cracks.of(point)][0], seal);
                let mut slopes = slopes.map(|slope| by_seal * slope / value);
                slopes[0] += by_opening / value;
                (value, slopes)
            })
            .unzip();
        let conductances =
            Vec::from_iter(ways.links.iter().map(|link| link.shape * conductivities[link.point]));
        let tightest = conductances.iter().copied().fold(f64::INFINITY, f64::min);
        let widest = conductances.iter().copied().fold(0.0, f64::max);
        let limits = ways.limits(model, &position.loads, &vec![0.0; position.loads.len()]);
        let mouths = ways.mouths.iter().map(|mouth| (mouth.node, Outlet::Draining, HELD * widest));
        let drains = ways
            .drains
            .iter()
            .flat_map(|drain| &drain.sinks)
            .map(|&(node, conductance)| (node, Outlet::Draining, conductance));
        let dry =
            ways.mouths.iter().zip(&limits).filter(|(mouth, limits)| limits[1][0] <= ways.height(mouth.node));
        let mut flow = Self {
            ways: ways.clone(),
            modes: cracks.modes(),
            network: Conductance::default(),
            outlets: mouths.chain(drains).collect(),
            heads: Vec::new(),
            flows: Vec::new(),
            widening,
            least_leak: SLACK * tightest,
            dry: dry.map(|(mouth, _)| mouth.node).collect(),
        };
        flow.dry.sort_unstable();
        for _ in 0..MOST_ROUNDS {
            let inflows = flow.solve(&conductances, &limits, DRYING * tightest);
            if !flow.switch_outlets(&limits, &inflows, SLACK * tightest) {
                break;
            }
        }
        flow
    }

    /// Finds the heads and the flows, and gives what enters at each node.
    fn solve(&mut self, conductances: &[f64], limits: &[[Head; 2]], drying: f64) -> Vec<f64> {
        let ways = &*self.ways;
        let held = self.outlets.iter().zip(limits).filter_map(|(&(node, state, conductance), &limits)| {
            Some((node, conductance, state.level(limits)?[0]))
        });
        let grounds =
            Vec::from_iter(ways.mouths.iter().map(|mouth| (mouth.node, drying, mouth.floor)).chain(held));
        let (mut ground, mut sources) = (vec![0.0; ways.places.len()], vec![0.0; ways.places.len()]);
        for &(node, conductance, level) in &grounds {
            ground[node] += conductance;
            sources[node] += conductance * level;
        }
        self.network = Conductance::new(
            &ways.order,
            ways.links.iter().map(|link| link.ends).zip(conductances.iter().copied()),
            &ground,
        );
        self.heads = self.network.solve(&sources);

        // The drop along a wide link is lost in the rounding of the heads, so it is solved for apart.
        let flows_under = |heads: &[f64]| {
            let links = ways.links.iter().zip(conductances);
            Vec::from_iter(
                links.map(|(link, conductance)| conductance * (heads[link.ends[0]] - heads[link.ends[1]])),
            )
        };
        self.flows = flows_under(&self.heads);
        let mut lacking = Vec::from_iter(self.outflows(&self.flows).into_iter().map(|outflow| -outflow));
        grounds.iter().for_each(|&(node, conductance, level)| {
            lacking[node] += conductance * (level - self.heads[node])
        });
        let further = flows_under(&self.network.solve(&lacking));
        self.flows.iter_mut().zip(further).for_each(|(flow, further)| *flow += further);
        let mut inflows = self.outflows(&self.flows);
        ways.mouths
            .iter()
            .for_each(|mouth| inflows[mouth.node] += drying * (self.heads[mouth.node] - mouth.floor));
        inflows
    }

    /// What these flows along the links take out of each node.
    fn outflows(&self, flows: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.ways.places.len()];
        for (link, flow) in self.ways.links.iter().zip(flows) {
            sums[link.ends[0]] += flow;
            sums[link.ends[1]] -= flow;
        }
        sums
    }

    /// Shuts the outlets that pass water the wrong way, or if none does opens those that must. False if all stay.
    fn switch_outlets(&mut self, limits: &[[Head; 2]], inflows: &[f64], slack: f64) -> bool {
        for shuts in [true, false] {
            let mut has_changed = false;
            for ((node, state, _), [[low, _], [high, _]]) in self.outlets.iter_mut().zip(limits) {
                let (inflow, head) = (inflows[*node], self.heads[*node]);
                *state = match *state {
                    Outlet::Draining if shuts && low < high && inflow > slack => Outlet::Tight,
                    Outlet::Feeding if shuts && inflow < -slack => Outlet::Tight,
                    Outlet::Tight if !shuts && head < low - SLACK => Outlet::Feeding,
                    Outlet::Tight if !shuts && head > high + SLACK => Outlet::Draining,
                    _ => continue,
                };
                has_changed = true;
            }
            if has_changed {
                return true;
            }
        }
        false
    }

    /// At a crack point. It is never below zero.
    pub fn pressure(&self, point: usize) -> f64 {
        self.ways.nodes[point]
            .map_or(0.0, |node| UNIT_WEIGHT * (self.heads[node] - self.ways.height(node) - FILM).max(0.0))
    }

    /// All the water that enters one crack, at its mouths and from the joints that it meets.
    pub fn leak(&self, cracks: &CrackMesh, crack: usize) -> f64 {
        let links = self.ways.links.iter().zip(&self.flows);
        let own = Vec::from_iter(
            links.map(|(link, &flow)| f64::from(cracks.points[link.point].extent.crack == crack) * flow),
        );
        let entering = self
            .outflows(&own)
            .into_iter()
            .enumerate()
            .filter(|(node, _)| self.dry.binary_search(node).is_err());
        let leak: f64 = entering.map(|(_, inflow)| inflow.max(0.0)).sum();
        if leak > self.least_leak { leak } else { 0.0 }
    }

    /// The change in the pressures, as tractions, for a small change in the openings.
    pub fn by_openings(&self, change: &[f64]) -> Vec<f64> {
        let further = self.ways.links.iter().zip(&self.flows).map(|(link, flow)| {
            -flow * inner(&self.widening[link.point], &change[self.modes * link.point..][..self.modes])
        });
        self.tractions(self.outflows(&Vec::from_iter(further)))
    }

    /// The same as the loads move along `direction`.
    pub fn by_loads(&self, model: &Model, loads: &[f64], direction: &[f64]) -> Vec<f64> {
        let mut sources = vec![0.0; self.heads.len()];
        for (&(node, state, conductance), limits) in
            self.outlets.iter().zip(self.ways.limits(model, loads, direction))
        {
            sources[node] += state.level(limits).map_or(0.0, |[_, rate]| conductance * rate);
        }
        self.tractions(sources)
    }

    fn tractions(&self, sources: Vec<f64>) -> Vec<f64> {
        let (rises, mut tractions) =
            (self.network.solve(&sources), vec![0.0; self.modes * self.ways.nodes.len()]);
        for (point, node) in
            self.ways.nodes.iter().enumerate().filter(|&(point, _)| self.pressure(point) > 0.0)
        {
            tractions[self.modes * point] = node.map_or(0.0, |node| UNIT_WEIGHT * rises[node]);
        }
        tractions
    }
}
