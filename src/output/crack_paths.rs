//! `cracks.csv`: the last state of each crack, vertex by vertex.

use super::csv_text::{self, number, protect};
use super::samples;
use crate::analysis::step::{CrackLine, Segment, SurfacePoint};
use crate::mesh::Point;
use crate::mesh::geometry::distance;
use serde::{Deserialize, Serialize};

/// The rows of a crack in a solid: one for each of its points.
#[derive(Clone, Serialize, Deserialize)]
pub struct SurfaceRows {
    name: String,
    rows: Vec<[f64; 6]>,
}

impl SurfaceRows {
    /// None until it has opened somewhere.
    pub fn of(crack: &CrackLine) -> Option<Self> {
        let surface = crack.surface.as_ref().filter(|_| samples::opened(crack).next().is_some())?;
        let row = |&SurfacePoint { place: [x, y, z], opening, sliding, healing_degree, .. }| {
            [x, y, z, opening, sliding, healing_degree]
        };
        Some(Self { name: crack.name.clone(), rows: surface.points.iter().map(row).collect() })
    }

    fn cells(&self) -> impl Iterator<Item = Vec<String>> {
        self.rows.iter().map(|values| row(&self.name, values))
    }
}

fn headers(dimension: usize) -> Vec<String> {
    let first = ["crack", "x_m", "y_m", "z_m"].into_iter().take(1 + dimension);
    first.chain(["opening_m", "sliding_m", "healing_degree"]).map(String::from).collect()
}

fn row(name: &str, values: &[f64]) -> Vec<String> {
    [protect(name)].into_iter().chain(values.iter().copied().map(number)).collect()
}

pub fn table(dimension: usize, lines: &[CrackLine], surfaces: &[SurfaceRows]) -> Vec<u8> {
    let rows = rows_of_lines(lines).into_iter().chain(surfaces.iter().flat_map(SurfaceRows::cells));
    csv_text::lines([headers(dimension)].into_iter().chain(rows))
}

/// The cracks in several states, which a further column names.
pub fn table_of_states<'a>(
    dimension: usize,
    states: impl Iterator<Item = (&'a str, &'a [CrackLine])>,
) -> Vec<u8> {
    let named = |row: Vec<String>, state: &str| Vec::from_iter(row.into_iter().chain([state.to_owned()]));
    let rows = states.flat_map(|(state, cracks)| {
        let of_surfaces = cracks.iter().filter_map(SurfaceRows::of).flat_map(|it| Vec::from_iter(it.cells()));
        rows_of_lines(cracks).into_iter().chain(of_surfaces).map(move |row| named(row, state))
    });
    csv_text::lines([named(headers(dimension), "state")].into_iter().chain(rows))
}

fn rows_of_lines(cracks: &[CrackLine]) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for crack in cracks {
        let mut add = |[x, y]: Point, [opening, sliding, healing]: [f64; 3]| {
            rows.push(row(&crack.name, &[x, y, opening, sliding, healing]));
        };
        for stretch in between_tips(&crack.segments).chunk_by(joined) {
            for (index, piece) in stretch.iter().enumerate() {
                let before = index.checked_sub(1).map(|before| &stretch[before]);
                let [first, last] =
                    piece.at_ends.unwrap_or([mean(piece, before), mean(piece, stretch.get(index + 1))]);
                // Where branches meet, the jump has two values.
                let differs = |before: [f64; 3]| {
                    (0..2).any(|k| (before[k] - first[k]).abs() > 1e-3 * first[0].hypot(first[1]))
                };
                if before.is_none_or(|before| before.at_ends.is_some_and(|ends| differs(ends[1]))) {
                    add(piece.ends[0], first);
                }
                add(piece.ends[1], last);
            }
        }
    }
    rows
}

/// Where each piece has one value, a vertex takes the mean of the two that meet there.
fn mean(piece: &Segment, neighbour: Option<&Segment>) -> [f64; 3] {
    let [own, other] =
        [piece, neighbour.unwrap_or(piece)].map(|it| [it.opening, it.sliding, it.healing_degree]);
    [0, 1, 2].map(|k| 0.5 * (own[k] + other[k]))
}

/// Leaves out the path that lies ahead of the tips, where the concrete is still whole.
fn between_tips(segments: &[Segment]) -> &[Segment] {
    let opened = |piece: &Segment| piece.opened;
    match (segments.iter().position(opened), segments.iter().rposition(opened)) {
        (Some(first), Some(last)) => &segments[first..=last],
        _ => &[],
    }
}

/// False where the crack crosses a hole.
pub fn joined(before: &Segment, after: &Segment) -> bool {
    distance(before.ends[1], after.ends[0]) <= 1e-6 * distance(before.ends[0], after.ends[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_runs_from_tip_to_tip_and_across_a_hole() {
        let piece = |from: f64, opening: f64| Segment {
            ends: [[from, 0.0], [from + 1.0, 0.0]],
            opening,
            opened: opening > 0.0,
            ..Segment::default()
        };
        let segments = vec![piece(0.0, 4.0), piece(1.0, 2.0), piece(5.0, 1.0), piece(6.0, 0.0)];
        let crack = CrackLine { name: "=a".into(), segments, ..CrackLine::default() };
        let text = String::from_utf8(table(2, &[crack], &[])).unwrap();
        let expected = [(0.0, 4.0), (1.0, 3.0), (2.0, 2.0), (5.0, 1.0), (6.0, 1.0)]
            .map(|(x, opening)| format!("'=a,{x:?},0.0,{opening:?},0.0,0.0"));
        assert_eq!(text.lines().skip(1).collect::<Vec<_>>(), expected);
    }
}
