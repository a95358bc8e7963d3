//! Fills what the grids leave: nodes on the lines, then points that step away from them in squares.

use super::OutlineError;
use super::cells::{Coarse, Freedom, edge_key};
use super::graph::{Kind, Line, Role};
use super::lattice::Lattices;
use super::pairing;
use super::region::Region;
use super::segment::{Lines, Segment};
use super::sizes::{SLACK, Sizes};
use crate::mesh::Point;
use crate::mesh::geometry::{add, distance, dot, left, lerp, scale, sub, unit};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// The least distance, in local sizes, from a new point to any other point, and to any edge.
type Room = [f64; 2];

const USUAL_ROOM: Room = [0.72, 0.55];
/// A gap in a path's row is worse than a small cell beside it.
const ROW_ROOM: Room = [0.45, 0.4];

/// The coarse edges that must be kept.
#[derive(Default)]
struct Edges {
    /// With the band on their left only.
    walls: Vec<[u32; 2]>,
    /// With the band on both sides.
    inner: Vec<[u32; 2]>,
    /// Those of the inner edges that have a row on their right.
    rails: Vec<[u32; 2]>,
}

pub fn fill(
    lines: &Lines<Role>,
    fronts: &[[u32; 2]],
    lattices: &Lattices,
    sizes: &Sizes,
    coarse: &mut Coarse,
) -> Result<(), OutlineError> {
    let first_node = coarse.nodes.len() as u32;
    let mut edges = Edges::default();
    let mut vertices = FxHashMap::default();
    for line in lines.iter() {
        let [first, last] = [0, 1].map(|end| {
            *vertices
                .entry(line.data.vertices[end])
                .or_insert_with(|| coarse.add_node(line.ends[end], Freedom::Fixed))
        });
        if first != last {
            edges.add_line(line, [first, last], lattices, sizes, coarse);
        }
    }
    let reversed = |edges: &[[u32; 2]]| edges.iter().map(|&[a, b]| [b, a]).collect::<Vec<_>>();
    let line_steps =
        normals(&[&edges.walls[..], &edges.inner, &reversed(&edges.inner)].concat(), &coarse.nodes);
    edges.walls.extend(fronts);

    let mut used: Vec<u32> =
        fronts.iter().map(|front| front[0]).chain(first_node..coarse.nodes.len() as u32).collect();
    used.sort_unstable();
    used.dedup();
    let place = |node: u32| coarse.nodes[node as usize];
    let mut packing = Packing {
        band: Region::new(&coarse.nodes, used.iter().copied(), &edges.walls, &[])?,
        edges: Lines::new(
            edges.walls.iter().chain(&edges.inner).map(|edge| Segment { ends: edge.map(place), data: () }),
        ),
        points: Lines::new(used.iter().map(|&node| Segment { ends: [place(node); 2], data: () })),
        sizes,
        coarse,
        used,
        seeds: BinaryHeap::new(),
        headings: FxHashMap::default(),
    };
    let row_edges = packing.lay_rows(&reversed(&edges.rails));
    for (node, heading) in line_steps.into_iter().chain(normals(fronts, &packing.coarse.nodes)) {
        packing.step(node, heading, USUAL_ROOM);
    }
    packing.spread();

    edges.inner.extend(row_edges);
    let triangulate = |packing: &Packing| {
        let region =
            Region::new(&packing.coarse.nodes, packing.used.iter().copied(), &edges.walls, &edges.inner)?;
        Ok(region.triangles())
    };
    let mut triangles = triangulate(&packing)?;
    while packing.fill_gaps(triangles.iter().map(|triangle| triangle.nodes)) {
        triangles = triangulate(&packing)?;
    }
    coarse.cells.extend(pairing::cells(&triangles, &coarse.nodes));
    Ok(())
}

impl Edges {
    fn add_line(
        &mut self,
        line: &Line,
        ends: [u32; 2],
        lattices: &Lattices,
        sizes: &Sizes,
        coarse: &mut Coarse,
    ) {
        let length = line.length();
        let divide = |span: [f64; 2], slack: f64| sizes.divide(span, slack, |along| line.at(along / length));
        let freedom =
            if line.data.kind == Kind::Rail { Freedom::Fixed } else { Freedom::Along(unit(line.span())) };
        let (stations, station_freedom) = match line.data.middle {
            Some(middle) if divide([0.0, length], SLACK).is_empty() => {
                coarse.middles.insert(edge_key(ends), (middle, Freedom::Fixed));
                return self.add(ends, line.data.kind, coarse);
            }
            Some(middle) => (vec![distance(line.ends[0], middle)], Freedom::Fixed),
            None => (lattices.stations(line, sizes), freedom),
        };
        // Beside a grid, a long edge does less harm than a node that the grid lacks.
        let slack = if stations.is_empty() { SLACK } else { 0.55 };
        let (mut nodes, mut walked) = (vec![ends[0]], 0.0);
        for station in stations.into_iter().map(Some).chain([None]) {
            for along in divide([walked, station.unwrap_or(length)], slack) {
                nodes.push(coarse.add_node(line.at(along / length), freedom));
            }
            walked = station.unwrap_or(length);
            let place = line.data.middle.unwrap_or(line.at(walked / length));
            nodes.push(station.map_or(ends[1], |_| coarse.add_node(place, station_freedom)));
        }
        for edge in nodes.windows(2).map(|ends| [ends[0], ends[1]]) {
            let [from, to] = edge.map(|node| coarse.nodes[node as usize]);
            coarse.middles.insert(edge_key(edge), (lerp(from, to, 0.5), freedom));
            self.add(edge, line.data.kind, coarse);
        }
    }

    fn add(&mut self, edge: [u32; 2], kind: Kind, coarse: &mut Coarse) {
        if kind == Kind::Boundary { &mut self.walls } else { &mut self.inner }.push(edge);
        if kind == Kind::Rail {
            self.rails.push(edge);
            coarse.on_rails.extend(edge);
        }
    }
}

/// The ways to the left from each node of some edges: one where they run on, and more at a corner.
fn normals(edges: &[[u32; 2]], nodes: &[Point]) -> Vec<(u32, Point)> {
    let mut by_node: BTreeMap<u32, Vec<Point>> = BTreeMap::new();
    for &[from, to] in edges {
        let normal = left(unit(sub(nodes[to as usize], nodes[from as usize])));
        for node in [from, to] {
            let known = by_node.entry(node).or_default();
            match known.iter_mut().find(|other| dot(**other, normal) > 0.45) {
                Some(other) => *other = unit(add(*other, normal)),
                None => known.push(normal),
            }
        }
    }
    by_node
        .into_iter()
        .flat_map(|(node, normals)| normals.into_iter().map(move |normal| (node, normal)))
        .collect()
}

struct Packing<'a> {
    band: Region,
    edges: Lines<()>,
    points: Lines<()>,
    sizes: &'a Sizes,
    coarse: &'a mut Coarse,
    /// The nodes of the band.
    used: Vec<u32>,
    /// New nodes that have yet to step on, by the rank of their size and then by age.
    seeds: BinaryHeap<Reverse<(i32, u32)>>,
    headings: FxHashMap<u32, Point>,
}

impl Packing<'_> {
    /// Adds a node one cell from another, if there is room.
    fn step(&mut self, from: u32, heading: Point, room: Room) -> Option<u32> {
        let start = self.coarse.nodes[from as usize];
        let size = self.sizes.at(add(start, scale(heading, 0.5 * self.sizes.at(start))));
        let node = self.try_add(add(start, scale(heading, size)), size, room)?;
        self.seeds.push(Reverse(((8.0 * size.log2()).round() as i32, node)));
        self.headings.insert(node, heading);
        Some(node)
    }

    fn try_add(&mut self, point: Point, size: f64, [to_points, to_edges]: Room) -> Option<u32> {
        let has_room = self.points.within(point, to_points * size).next().is_none()
            && self.edges.within(point, to_edges * size).next().is_none()
            && self.band.contains(point);
        has_room.then(|| {
            let node = self.coarse.add_node(point, Freedom::Free);
            self.points.0.insert(Segment { ends: [point; 2], data: () });
            self.used.push(node);
            node
        })
    }

    /// Puts a square on the left of each edge. Returns the squares' other edges.
    fn lay_rows(&mut self, rails: &[[u32; 2]]) -> Vec<[u32; 2]> {
        let steps = normals(rails, &self.coarse.nodes).into_iter();
        let opposite: FxHashMap<u32, u32> =
            steps.filter_map(|(node, heading)| Some((node, self.step(node, heading, ROW_ROOM)?))).collect();
        let mut edges = Vec::new();
        for &[from, to] in rails {
            if let (Some(&first), Some(&second)) = (opposite.get(&from), opposite.get(&to)) {
                edges.extend([[from, first], [first, second], [second, to]]);
            }
        }
        edges
    }

    /// Steps on from every new node, where the cells are smallest first, until no room is left.
    fn spread(&mut self) {
        while let Some(Reverse((_, node))) = self.seeds.pop() {
            let ahead = self.headings[&node];
            for heading in [left(ahead), scale(left(ahead), -1.0), ahead] {
                self.step(node, heading, USUAL_ROOM);
            }
        }
    }

    /// Adds a node in each large triangle that the steps missed. Tells whether there was any.
    fn fill_gaps(&mut self, triangles: impl Iterator<Item = [u32; 3]>) -> bool {
        let before = self.used.len();
        for triangle in triangles {
            let [a, b, c] = triangle.map(|node| self.coarse.nodes[node as usize]);
            let size = self.sizes.at(lerp(a, lerp(b, c, 0.5), 2.0 / 3.0));
            let (ab, ac) = (sub(b, a), sub(c, a));
            let to_centre = left(sub(scale(ab, dot(ac, ac)), scale(ac, dot(ab, ab))));
            let centre = add(a, scale(to_centre, 0.5 / dot(left(ab), ac)));
            if (0.95 * size..1e6).contains(&distance(centre, a)) {
                self.try_add(centre, self.sizes.at(centre), USUAL_ROOM);
            }
        }
        self.used.len() > before
    }
}
