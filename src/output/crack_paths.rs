//! `cracks.csv`: the last state of each crack, vertex by vertex.

use super::csv_text::{self, number, protect};
use crate::analysis::step::{CrackLine, Segment};
use crate::mesh::Point;
use crate::mesh::geometry::distance;

const COLUMNS: [&str; 6] = ["crack", "x_m", "y_m", "opening_m", "sliding_m", "healing_degree"];

pub fn table(cracks: &[CrackLine]) -> Vec<u8> {
    csv_text::lines([COLUMNS.map(String::from)].into_iter().chain(rows(cracks)))
}

/// The cracks in several states, which a further column names.
pub fn table_of_states<'a>(states: impl Iterator<Item = (&'a str, &'a [CrackLine])>) -> Vec<u8> {
    let named = |row: [String; 6], state: &str| Vec::from_iter(row.into_iter().chain([state.to_owned()]));
    let rows = states.flat_map(|(state, cracks)| rows(cracks).into_iter().map(move |row| named(row, state)));
    csv_text::lines([named(COLUMNS.map(String::from), "state")].into_iter().chain(rows))
}

fn rows(cracks: &[CrackLine]) -> Vec<[String; 6]> {
    let mut rows = Vec::new();
    for crack in cracks {
        let mut add = |[x, y]: Point, [opening, sliding, healing]: [f64; 3]| {
            rows.push([
                protect(&crack.name),
                number(x),
                number(y),
                number(opening),
                number(sliding),
                number(healing),
            ]);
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
        let text = String::from_utf8(table(&[CrackLine {
            surface: None,
            name: "=a".into(),
            segments,
            resultants: None,
        }]))
        .unwrap();
        let expected = [(0.0, 4.0), (1.0, 3.0), (2.0, 2.0), (5.0, 1.0), (6.0, 1.0)]
            .map(|(x, opening)| format!("'=a,{x:?},0.0,{opening:?},0.0,0.0"));
        assert_eq!(text.lines().skip(1).collect::<Vec<_>>(), expected);
    }
}
