//! The way of a branch through the cells.

use super::branches::{Branch, End};
use super::stretch::Vertex;
use crate::crack::{Clip, HAIR, Medium, cells_near, clip};
use crate::mesh::Point;
use crate::mesh::geometry::{add, distance, scale, sub, unit};

/// A direction that no mesh follows. All cracks are moved along it, far too little to matter, so that no vertex lies
/// on an edge and no line meets a node. The formulas are continuous there, so either side will do.
const OBLIQUE: Point = [0.754_877_666, 0.569_840_291];

/// A mouth is drawn on by this share of its cell, which takes it past a curved face too.
const PAST_A_MOUTH: f64 = 0.2;
/// A tip is drawn on by so many of its cell's diagonals, to the face on which the cut ends.
const PAST_A_TIP: f64 = 1.5;

/// The branch as it is cut.
pub struct Course {
    /// From one end to the other.
    pub vertices: Vec<Vertex>,
    pub ends: [End; 2],
    /// One for each time that it is in a cell. They run on past a tip, to a face. Only a junction ends one in a cell.
    pub passages: Vec<Clip>,
}

/// The line's vertices beyond its last, with stations that count on in this sense.
fn drawn_on(medium: &Medium, [before, last]: [Vertex; 2], end: End, sense: f64) -> Vec<Vertex> {
    let (mesh, heading) = (medium.mesh(), unit(sub(last.place, before.place)));
    let at = |direction: Point, length: f64, station: f64| Vertex {
        place: add(last.place, scale(direction, length)),
        station: last.station + sense * station,
        ..last
    };
    match end {
        End::Junction(_) => vec![last],
        End::Tip => {
            let [a, b, c, d] = mesh.corners(last.cell);
            let length = PAST_A_TIP * distance(a, c).max(distance(b, d));
            vec![last, at(heading, length, length)]
        }
        End::Mouth { outward } => {
            let length = PAST_A_MOUTH * mesh.cell_size(last.cell);
            // From just inside, so that a line which grazes the boundary leaves it here and not before.
            vec![at(outward, -0.5 * medium.resolution(), 0.0), at(outward, length, length)]
        }
    }
}

impl Course {
    /// None if the branch lies in no cell.
    pub fn new(medium: &Medium, branch: &Branch) -> Option<Self> {
        let shift = scale(OBLIQUE, 0.1 * medium.resolution());
        let mut vertices = branch.vertices.clone();
        vertices.iter_mut().for_each(|vertex| vertex.place = add(vertex.place, shift));
        let last = vertices.len() - 1;
        let mut line = drawn_on(medium, [vertices[1], vertices[0]], branch.ends[0], -1.0);
        line.reverse();
        line.extend(&vertices[1..last]);
        line.extend(drawn_on(medium, [vertices[last - 1], vertices[last]], branch.ends[1], 1.0));

        let mut passages: Vec<Clip> = Vec::new();
        for leg in line.windows(2) {
            let (mesh, ends) = (medium.mesh(), [leg[0].place, leg[1].place]);
            let cells = cells_near(mesh, medium.topology, ends, leg[0].cell);
            for next in clip(mesh, &cells, ends, [leg[0].station, leg[1].station]) {
                match passages.last_mut().filter(|open| open.cell == next.cell && open.crossings[1].is_none())
                {
                    Some(open) => {
                        (open.ends[1], open.stations[1]) = (next.ends[1], next.stations[1]);
                        open.crossings[1] = next.crossings[1];
                    }
                    None => passages.push(next),
                }
            }
        }

        let mut course = Self { vertices, ends: branch.ends, passages };
        course.cut_off(medium, 1)?;
        course.cut_off(medium, 0)?;
        (course.vertices.len() > 1 && course.vertices.is_sorted_by(|a, b| a.station < b.station))
            .then_some(course)
    }

    /// Drops the passages beyond a mouth or a tip, and moves a mouth onto its face.
    fn cut_off(&mut self, medium: &Medium, end: usize) -> Option<()> {
        if matches!(self.ends[end], End::Junction(_)) {
            return Some(());
        }
        let (vertex, sense) = (self.vertices[end * (self.vertices.len() - 1)], [-1.0, 1.0][end]);
        let size = medium.mesh().cell_size(vertex.cell);
        let beyond = |index: &usize| sense * (self.passages[*index].stations[end] - vertex.station);
        let nearest = |a: &usize, b: &usize| beyond(a).abs().total_cmp(&beyond(b).abs());
        let leaving = (0..self.passages.len()).filter(|&index| self.passages[index].crossings[end].is_some());
        let is_outer = |index: &usize| {
            self.passages[*index].crossings[end]
                .is_some_and(|crossing| medium.topology.across(crossing.edge).is_none())
        };
        let mouth = leaving.clone().filter(is_outer).min_by(nearest);
        let mouth = mouth.filter(|index| self.ends[end] != End::Tip && beyond(index).abs() < size);
        let face = leaving.clone().filter(|index| beyond(index) > -HAIR * size).min_by(nearest);
        let index = mouth.or(face).or_else(|| leaving.min_by(nearest))?;
        if mouth.is_some() || beyond(&index) < HAIR * size {
            let Clip { ends, stations, .. } = self.passages[index];
            let moved = Vertex { place: ends[end], station: stations[end], ..vertex };
            self.vertices.remove(end * (self.vertices.len() - 1));
            self.vertices.retain(|other| sense * (other.station - moved.station) < 0.0);
            self.vertices.insert(end * self.vertices.len(), moved);
        }
        if mouth.is_none() {
            self.ends[end] = End::Tip;
        }
        self.passages.drain(if end == 0 { 0..index } else { index + 1..self.passages.len() });
        Some(())
    }
}
