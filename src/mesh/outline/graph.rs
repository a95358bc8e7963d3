//! The lines that cell edges must follow, cut so that they meet only at their ends.

use super::Outline;
use super::loops::TOUCHING;
use super::region::Region;
use super::segment::{Lines, Segment, ring};
use super::sizes::Sizes;
use crate::mesh::Point;
use crate::mesh::geometry::{bounds, cross, distance, dot, lerp, sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Has the body on its left.
    Boundary,
    /// Has the body on both sides. A lone named point is one of no length.
    Border,
    /// Has a path's row of cells on its right.
    Rail,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Role {
    pub kind: Kind,
    pub vertices: [u32; 2],
    /// A point that must become a node, and can be the one that splitting adds.
    pub middle: Option<Point>,
}

pub type Line = Segment<Role>;

pub struct Graph {
    vertices: Vec<Point>,
    by_place: Lines<u32>,
    lines: Lines<Role>,
    /// The most that a point is taken to be off by rounding, however large the cells.
    most_rounding: f64,
}

impl Graph {
    pub fn new(loops: &[Vec<Point>], outline: &Outline, body: &Region, sizes: &Sizes) -> Self {
        let [low, high] = bounds(loops[0].iter().copied());
        let most_rounding = 1e-3 * distance(low, high);
        let mut graph =
            Self { vertices: Vec::new(), by_place: Lines::new([]), lines: Lines::new([]), most_rounding };
        for polygon in loops {
            let corners: Vec<u32> = polygon.iter().map(|&corner| graph.add_vertex(corner)).collect();
            ring(&corners).for_each(|side| graph.link(side, Kind::Boundary));
        }

        let mut lone = Vec::new();
        for &point in &outline.points {
            let rounding = graph.rounding(point, sizes);
            let inside = body.contains(point);
            // A point outside can only mean the boundary, so it may come from further away.
            let reach = if inside { rounding } else { rounding.max(0.05 * sizes.asked(point)) };
            if graph.snap(point, rounding, reach).is_none() && inside {
                lone.push(graph.add_vertex(point));
            }
        }
        for border in &outline.borders {
            let corner = |&point: &Point| {
                let rounding = graph.rounding(point, sizes);
                graph.snap(point, rounding, rounding).unwrap_or_else(|| graph.add_vertex(point))
            };
            let corners: Vec<u32> = border.iter().map(corner).collect();
            ring(&corners).for_each(|side| graph.connect(side, Kind::Border, sizes));
        }
        graph.drop_outside(body, &lone);
        graph
    }

    /// How far a point may be from the line or vertex that it was meant to lie on.
    fn rounding(&self, point: Point, sizes: &Sizes) -> f64 {
        let nearest_side = self.lines.nearest(point).map_or(f64::INFINITY, Line::length);
        (0.015 * sizes.asked(point)).min(self.most_rounding).min(0.1 * nearest_side).max(TOUCHING)
    }

    pub fn add_vertex(&mut self, point: Point) -> u32 {
        let vertex = self.vertices.len() as u32;
        self.vertices.push(point);
        self.by_place.0.insert(Segment { ends: [point; 2], data: vertex });
        vertex
    }

    fn line(&self, vertices: [u32; 2], kind: Kind) -> Line {
        let ends = vertices.map(|vertex| self.vertices[vertex as usize]);
        Line { ends, data: Role { kind, vertices, middle: None } }
    }

    fn link(&mut self, vertices: [u32; 2], kind: Kind) {
        self.lines.0.insert(self.line(vertices, kind));
    }

    fn cut(&mut self, line: Line, point: Point) -> u32 {
        let ([from, to], vertex) = (line.data.vertices, self.add_vertex(point));
        self.lines.0.remove(&line);
        self.link([from, vertex], line.data.kind);
        self.link([vertex, to], line.data.kind);
        vertex
    }

    pub fn uncut_lines(&self) -> &Lines<Role> {
        &self.lines
    }

    pub fn vertex_within(&self, point: Point, reach: f64) -> Option<u32> {
        self.by_place
            .nearest(point)
            .filter(|vertex| vertex.distance(point) <= reach)
            .map(|vertex| vertex.data)
    }

    /// A vertex on the nearest line within `reach`, or else any vertex within `merge`. No new vertex is made
    /// within `merge` of the line's ends.
    pub fn snap(&mut self, point: Point, merge: f64, reach: f64) -> Option<u32> {
        let Some(&line) = self.lines.nearest(point).filter(|line| line.distance(point) <= reach) else {
            return self.vertex_within(point, merge);
        };
        let foot = line.closest(point);
        let end = usize::from(distance(foot, line.ends[1]) < distance(foot, line.ends[0]));
        Some(if distance(foot, line.ends[end]) <= merge {
            line.data.vertices[end]
        } else {
            self.cut(line, foot)
        })
    }

    /// Joins two vertices, by way of each vertex that is nearly in line and each line that is in the way.
    pub fn connect(&mut self, vertices: [u32; 2], kind: Kind, sizes: &Sizes) {
        let mut pending = vec![vertices];
        // A detour shortens both pieces, so this bound is met only if rounding makes cuts repeat.
        for _ in 0..100 + 8 * self.vertices.len() {
            let Some([from, to]) = pending.pop() else { return };
            let new = self.line([from, to], kind);
            let joins = |line: &Line| line.data.vertices.contains(&from) && line.data.vertices.contains(&to);
            if from == to || self.lines.around([new.ends[0]; 2], 0.0).any(joins) {
                continue;
            }
            match self.vertex_in_line(&new, sizes).or_else(|| self.cut_crossed_line(&new)) {
                Some(via) => pending.extend([[via, to], [from, via]]),
                None => self.link([from, to], kind),
            }
        }
    }

    fn vertex_in_line(&self, new: &Line, sizes: &Sizes) -> Option<u32> {
        let in_line = self.by_place.around(new.ends, self.most_rounding).filter(|vertex| {
            let (at, off) = (vertex.ends[0], new.distance(vertex.ends[0]));
            new.ends.iter().all(|&end| distance(at, end) < new.length())
                && off <= self.most_rounding
                && off <= self.rounding(at, sizes)
        });
        in_line
            .min_by(|a, b| new.distance(a.ends[0]).total_cmp(&new.distance(b.ends[0])))
            .map(|vertex| vertex.data)
    }

    fn cut_crossed_line(&mut self, new: &Line) -> Option<u32> {
        let mut apart = self.lines.around(new.ends, 0.0).filter(|line| !meet(line, new));
        let (line, share) = apart.find_map(|line| Some((*line, new.crossing(line.ends)?)))?;
        drop(apart);
        let point = line.at(share);
        let end = (0..2).find(|&end| distance(point, line.ends[end]) <= TOUCHING);
        Some(end.map_or_else(|| self.cut(line, point), |end| line.data.vertices[end]))
    }

    /// Keeps the lines of the body, and those of the `lone` vertices that no line has reached.
    fn drop_outside(&mut self, body: &Region, lone: &[u32]) {
        let kept = |line: &&Line| line.data.kind == Kind::Boundary || body.contains(line.at(0.5));
        let mut lines: Vec<Line> = self.lines.iter().filter(kept).copied().collect();
        let mut used = vec![false; self.vertices.len()];
        lines.iter().flat_map(|line| line.data.vertices).for_each(|vertex| used[vertex as usize] = true);
        for &vertex in lone {
            if !std::mem::replace(&mut used[vertex as usize], true) {
                lines.push(self.line([vertex; 2], Kind::Border));
            }
        }
        self.lines = Lines::new(lines);
        self.by_place = Lines::new(self.by_place.iter().filter(|vertex| used[vertex.data as usize]).copied());
    }

    /// The lines for the coarse mesh. Two short ones that continue each other become one with a `middle`,
    /// so that points a cell apart do not halve the cells.
    pub fn lines(&self, sizes: &Sizes) -> Lines<Role> {
        let mut lines: Vec<Option<Line>> = self.lines.iter().copied().map(Some).collect();
        let mut touching = vec![Vec::new(); self.vertices.len()];
        for (index, line) in self.lines.iter().enumerate() {
            line.data.vertices.iter().for_each(|&vertex| touching[vertex as usize].push(index));
        }
        for (vertex, touching) in (0..).zip(touching) {
            let [a, b] = touching[..] else { continue };
            let (Some(first), Some(second)) = (lines[a], lines[b]) else { continue };
            let pair = if first.data.vertices[1] == vertex { [first, second] } else { [second, first] };
            if let Some(line) = joined(pair, sizes) {
                (lines[a], lines[b]) = (Some(line), None);
            }
        }
        Lines::new(lines.into_iter().flatten())
    }
}

pub fn meet(a: &Line, b: &Line) -> bool {
    a.data.vertices.iter().any(|vertex| b.data.vertices.contains(vertex))
}

fn joined([first, second]: [Line; 2], sizes: &Sizes) -> Option<Line> {
    let plain = |line: &Line| line.data.middle.is_none() && line.data.kind == first.data.kind;
    let ([start, middle], end) = (first.ends, second.ends[1]);
    let (before, after) = (sub(middle, start), sub(end, middle));
    let length = first.length() + second.length();
    let fits = plain(&first)
        && plain(&second)
        && first.data.kind != Kind::Rail
        && first.data.vertices[1] == second.data.vertices[0]
        && cross(before, after).abs() < 1e-4 * dot(before, after)
        && length < 1.3 * sizes.asked(lerp(start, end, 0.5))
        && (0.33..0.67).contains(&(first.length() / length));
    let vertices = [first.data.vertices[0], second.data.vertices[1]];
    fits.then_some(Line { ends: [start, end], data: Role { vertices, middle: Some(middle), ..first.data } })
}
