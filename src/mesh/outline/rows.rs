//! Rows of cells along prescribed paths.
//!
//! A rail runs a quarter of a coarse cell to the left of the path, and carries a row of coarse squares on its
//! right. Splitting them leaves the path in the middle of the cells next to the rail.

use super::cells::{Coarse, Freedom, edge_key};
use super::graph::{Graph, Kind};
use super::region::Region;
use super::segment::{Lines, ring};
use super::sizes::{SLACK, Sizes};
use crate::mesh::Point;
use crate::mesh::geometry::{add, distance, dot, left, lerp, scale, sub, unit};

/// A polyline, by the distance along it.
struct Path<'a> {
    points: &'a [Point],
    distances: Vec<f64>,
}

impl<'a> Path<'a> {
    fn new(points: &'a [Point]) -> Self {
        let mut distances = vec![0.0];
        for ends in points.windows(2) {
            distances.push(distances[distances.len() - 1] + distance(ends[0], ends[1]));
        }
        Self { points, distances }
    }

    fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    /// Goes straight on beyond the ends.
    fn at(&self, along: f64) -> Point {
        let after = self.distances.partition_point(|&walked| walked < along).clamp(1, self.points.len() - 1);
        let [from, to] = [self.distances[after - 1], self.distances[after]];
        lerp(self.points[after - 1], self.points[after], (along - from) / (to - from))
    }

    /// The mean headings over the `reach` before and after a place.
    fn headings(&self, along: f64, reach: f64) -> [Point; 2] {
        let here = self.at(along);
        [unit(sub(here, self.at(along - reach))), unit(sub(self.at(along + reach), here))]
    }

    /// The point that is `offset` from the path on its left, also at a bend.
    fn beside(&self, along: f64, offset: f64) -> Point {
        let [before, after] = self.headings(along, offset);
        let mitre = scale(left(add(before, after)), offset / (1.0 + dot(before, after)).max(0.5));
        if mitre.iter().all(|value| value.is_finite()) { add(self.at(along), mitre) } else { self.at(along) }
    }

    /// Where the rail needs a vertex: the ends, sharp bends, and crossings with the graph.
    fn breaks(&self, graph: &Graph, sizes: &Sizes) -> Vec<f64> {
        let mut breaks = Vec::new();
        for (ends, walked) in
            self.points.windows(2).map(|ends| [ends[0], ends[1]]).zip(self.distances.windows(2))
        {
            let shares = graph.uncut_lines().around(ends, 0.0).filter_map(|line| line.crossing(ends));
            breaks.extend(shares.map(|share| walked[0] + share * (walked[1] - walked[0])));
        }
        breaks.sort_by(f64::total_cmp);
        let bends = self.distances.iter().copied().filter(|&along| {
            let [before, after] = self.headings(along, 0.25 * sizes.at(self.at(along)));
            dot(before, after) < 0.9
        });
        for along in [0.0, self.length()].into_iter().chain(bends) {
            let gap = 0.5 * sizes.at(self.at(along));
            if breaks.iter().all(|other| (other - along).abs() > gap) {
                breaks.push(along);
            }
        }
        breaks.sort_by(f64::total_cmp);
        breaks
    }
}

/// A place for a vertex of a rail.
#[derive(Clone, Copy)]
struct Post {
    along: f64,
    at: Point,
    size: f64,
    /// Whether it joins a line that is already there.
    lands: bool,
}

/// Adds the rail of a path, except where another line is already beside it.
pub fn add_rail(graph: &mut Graph, points: &[Point], body: &Region, sizes: &Sizes) {
    let path = Path::new(points);
    if points.len() < 2 || !path.distances.is_sorted_by(|a, b| a < b) {
        return;
    }
    let room = |point: Point| graph.uncut_lines().distance(point);
    let post = |along: f64, is_break: bool| {
        let size = sizes.at(path.at(along));
        let at = path.beside(along, 0.25 * size);
        let clear = body.contains(at) && room(at) > 0.55 * size;
        let lands = !clear && is_break && room(at) <= 0.55 * size;
        let [before, after] = path.headings(along, size);
        ((clear || lands) && dot(before, after) > -0.5).then_some(Post { along, at, size, lands })
    };
    let mut runs: Vec<Vec<Post>> = Vec::new();
    for span in path.breaks(graph, sizes).windows(2) {
        if !body.contains(path.at(0.5 * (span[0] + span[1]))) {
            continue;
        }
        let inner = sizes.divide([span[0], span[1]], SLACK, |along| path.at(along));
        let inner = inner.into_iter().filter_map(|along| post(along, false));
        let posts: Vec<Post> =
            post(span[0], true).into_iter().chain(inner).chain(post(span[1], true)).collect();
        let linked = |a: &Post, b: &Post| {
            let (middle, size) = (lerp(a.at, b.at, 0.5), a.size.min(b.size));
            // A rail that met a line at a shallow angle would leave slivers between them.
            let least_room =
                if a.lands || b.lands { 0.22 * distance(a.at, b.at) } else { 0.0 }.max(0.35 * size);
            b.along - a.along < 3.3 * size && body.contains(middle) && room(middle) > least_room
        };
        runs.extend(posts.chunk_by(linked).filter(|run| run.len() > 1).map(without_straight_posts));
    }
    for run in runs {
        let vertices: Vec<u32> = run.iter().map(|post| vertex_for(post, &path, graph)).collect();
        vertices.windows(2).for_each(|ends| graph.connect([ends[0], ends[1]], Kind::Rail, sizes));
    }
}

/// A straight rail is one line, which can then share the nodes of a grid.
fn without_straight_posts(run: &[Post]) -> Vec<Post> {
    let bends = run.windows(3).filter(|posts| {
        posts[1].lands
            || posts[0].lands
            || posts[2].lands
            || distance(unit(sub(posts[1].at, posts[0].at)), unit(sub(posts[2].at, posts[1].at))) > 1e-5
    });
    std::iter::once(run[0]).chain(bends.map(|posts| posts[1])).chain([run[run.len() - 1]]).collect()
}

fn vertex_for(post: &Post, path: &Path, graph: &mut Graph) -> u32 {
    // A vertex on the rail's side of the path, such as a notch's corner, is better than a new one close by.
    let reach = if post.lands { 0.4 } else { 0.2 } * post.size;
    let near = graph.vertex_within(path.beside(post.along, 0.36 * post.size), reach);
    let on_line = || graph.snap(post.at, 0.3 * post.size, 0.55 * post.size);
    near.or_else(on_line).unwrap_or_else(|| graph.add_vertex(post.at))
}

/// Splits each edge that leaves a rail and crosses a path so that the path is midway to the new node.
pub fn centre_on_paths(paths: &Lines<()>, coarse: &mut Coarse) {
    if coarse.on_rails.is_empty() {
        return;
    }
    let edges = coarse.cells.iter().flat_map(|cell| ring(cell.corners()));
    for [from, to] in
        edges.flat_map(|[a, b]| [[a, b], [b, a]]).filter(|[from, _]| coarse.on_rails.contains(from))
    {
        let ends = [from, to].map(|node| coarse.nodes[node as usize]);
        let crossing = paths.around(ends, 0.0).find_map(|piece| piece.crossing(ends));
        let Some(share) = crossing.filter(|share| (0.05..0.6).contains(share)) else { continue };
        let middle = (lerp(ends[0], ends[1], (2.0 * share).clamp(0.4, 0.68)), Freedom::Fixed);
        let known = coarse.middles.entry(edge_key([from, to])).or_insert(middle);
        if known.1 != Freedom::Fixed {
            *known = middle;
        }
        coarse.freedoms[to as usize] = Freedom::Fixed;
    }
}
