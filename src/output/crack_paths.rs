//! `cracks.csv`: the last state of each crack, vertex by vertex.

use super::csv_text::{self, number, protect};
use crate::analysis::step::{CrackLine, Segment};
use crate::mesh::Point;
use crate::mesh::geometry::distance;

pub fn table(cracks: &[CrackLine]) -> Vec<u8> {
    let mut rows =
        vec![["crack", "x_m", "y_m", "opening_m", "sliding_m", "healing_degree"].map(String::from)];
    for crack in cracks {
        // A vertex takes the mean of the two pieces that meet there.
        let row = |[x, y]: Point, a: &Segment, b: &Segment| {
            let mean = |value: fn(&Segment) -> f64| number(0.5 * (value(a) + value(b)));
            let (opening, sliding) = (mean(|piece| piece.opening), mean(|piece| piece.sliding));
            [protect(&crack.name), number(x), number(y), opening, sliding, mean(|piece| piece.healing_degree)]
        };
        for stretch in between_tips(&crack.segments).chunk_by(joined) {
            rows.push(row(stretch[0].ends[0], &stretch[0], &stretch[0]));
            for (index, piece) in stretch.iter().enumerate() {
                rows.push(row(piece.ends[1], piece, stretch.get(index + 1).unwrap_or(piece)));
            }
        }
    }
    csv_text::lines(rows)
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
        let text = String::from_utf8(table(&[CrackLine { name: "=a".into(), segments }])).unwrap();
        let expected = [(0.0, 4.0), (1.0, 3.0), (2.0, 2.0), (5.0, 1.0), (6.0, 1.0)]
            .map(|(x, opening)| format!("'=a,{x:?},0.0,{opening:?},0.0,0.0"));
        assert_eq!(text.lines().skip(1).collect::<Vec<_>>(), expected);
    }
}
