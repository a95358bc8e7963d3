//! Finds collapsed, inverted and overlapping cells.

use super::MeshError;
use super::error::named;
use crate::mesh::edges::{EdgeTable, Side};
use crate::mesh::geometry::{cross, distance, on_parabola, parabola_slope, sub};
use crate::mesh::raw::ABSENT;
use crate::mesh::{Mesh, Point, RawCell, RawMesh, split};

/// A cell thinner than this share of its length has collapsed.
pub const THINNEST: f64 = 1e-9;

pub const REMESH: &str =
    "move its nodes or mesh that region again, with smaller cells where the outline is tight";

/// A triangle repeats its last corner.
fn corners(raw: &RawMesh, cell: &RawCell) -> [Point; 4] {
    [0, 1, 2, cell.sides() - 1].map(|corner| raw.nodes[cell.corners[corner] as usize])
}

/// Twice the area of the triangle at each corner of a quadrilateral.
fn corner_areas(points: [Point; 4]) -> [f64; 4] {
    std::array::from_fn(|at| {
        cross(sub(points[(at + 1) % 4], points[at]), sub(points[(at + 3) % 4], points[at]))
    })
}

/// Turns the clockwise cells, and says which they were.
pub fn turn_anticlockwise(raw: &mut RawMesh, numbers: &[u64]) -> Result<Vec<bool>, MeshError> {
    let mut turned = Vec::with_capacity(raw.cells.len());
    for (cell, &number) in raw.cells.iter().zip(numbers) {
        let points = corners(raw, cell);
        let lengths = (0..cell.sides()).map(|side| distance(points[side], points[(side + 1) % cell.sides()]));
        let [shortest, longest] =
            lengths.fold([f64::MAX, 0.0], |[low, high], one| [one.min(low), one.max(high)]);
        let no_area = THINNEST * longest * longest;
        let turns = corner_areas(points);
        if turns.iter().filter(|&&turn| turn < -no_area).count() == 2
            && turns.iter().all(|turn| turn.abs() > no_area)
        {
            return Err(MeshError::new(
                format!("{} is inverted: two of its edges cross", named(number, points)),
                "list its corners in order round the cell, or mesh that region again",
            ));
        }
        if shortest <= THINNEST * longest
            || cell.nodes().enumerate().any(|(i, a)| cell.nodes().take(i).any(|b| a == b))
        {
            return Err(MeshError::new(
                format!("{} is collapsed: two of its nodes are at the same place", named(number, points)),
                "save it as a triangle if it is meant as one, or mesh that region again",
            ));
        }
        let area = cross(sub(points[2], points[0]), sub(points[3], points[1]));
        if area.abs() <= no_area {
            return Err(MeshError::new(
                format!("{} is collapsed: it has no area", named(number, points)),
                REMESH,
            ));
        }
        turned.push(area < 0.0);
    }
    raw.cells.iter_mut().zip(&turned).filter(|(_, turned)| **turned).for_each(|(cell, _)| cell.turn());
    Ok(turned)
}

/// Each edge must have at most one cell on either side, and a mid-side node of its own.
///
/// A cell that is folded over its neighbours looks merely clockwise by itself; here it shows.
pub fn check_edges(
    raw: &RawMesh,
    edges: &EdgeTable,
    turned: &[bool],
    numbers: &[u64],
) -> Result<(), MeshError> {
    let cells = &raw.cells[..];
    let name = |side: Side| named(numbers[side.cell()], corners(raw, &cells[side.cell()]));
    let mut taken = vec![false; raw.nodes.len()];
    for sides in edges.all() {
        let pairs =
            [(0, 1), (0, 2), (1, 2)].into_iter().filter_map(|(a, b)| Some((sides.get(a)?, sides.get(b)?)));
        for (&first, &second) in pairs {
            if first.ends(cells) == second.ends(cells) {
                let name = |cell: usize| named(numbers[cell], corners(raw, &cells[cell]));
                return Err(overlapping([first.cell(), second.cell()], turned, numbers, name, REMESH));
            }
            let middles = [first, second].map(|side| side.middle(cells));
            if middles[0] != middles[1] && !middles.contains(&ABSENT) {
                return Err(unshared_middle(name(first), numbers[second.cell()]));
            }
        }
        if let Some(&side) = sides.iter().find(|side| side.middle(cells) != ABSENT)
            && std::mem::replace(&mut taken[side.middle(cells) as usize], true)
        {
            return Err(misplaced_middle(name(side)));
        }
    }
    Ok(())
}

/// Of two cells on the same side of what they share, blames the one that was not drawn as most are.
pub fn overlapping(
    [first, second]: [usize; 2],
    turned: &[bool],
    numbers: &[u64],
    name: impl Fn(usize) -> String,
    cure: &str,
) -> MeshError {
    let mostly_turned = 2 * turned.iter().filter(|&&turned| turned).count() > turned.len();
    let (odd, other) = if turned[first] == mostly_turned { (second, first) } else { (first, second) };
    MeshError::new(
        format!("{} is inverted or misplaced: it overlaps element {}", name(odd), numbers[other]),
        cure,
    )
}

pub fn unshared_middle(cell: String, other: u64) -> MeshError {
    MeshError::new(
        format!("{cell} touches element {other} without sharing the mid-side node"),
        "merge the coincident nodes, or export a first-order mesh",
    )
}

pub fn misplaced_middle(cell: String) -> MeshError {
    MeshError::new(
        format!("{cell} has a mid-side node that belongs to another edge"),
        "list the corners first, then the mid-side nodes from the first edge on",
    )
}

/// A warning, if any quadrilateral has a corner of 180° or more.
pub fn concave_cells(raw: &RawMesh, numbers: &[u64]) -> Option<String> {
    let quadrilaterals = raw.cells.iter().zip(numbers).filter(|(cell, _)| cell.sides() == 4);
    let mut concave = quadrilaterals
        .map(|(cell, &number)| (number, corners(raw, cell)))
        .filter(|&(_, points)| corner_areas(points).iter().any(|&area| area <= 0.0));
    let (number, points) = concave.next()?;
    Some(format!(
        "{} has a corner of 180° or more (cells like it: {}). Stresses and cracks are inaccurate there: {REMESH}",
        named(number, points),
        1 + concave.count()
    ))
}

/// det J must be positive at the Gauss points, where the solver divides by it.
pub fn check_jacobians(mesh: &Mesh, numbers: impl Iterator<Item = u64>) -> Result<(), MeshError> {
    let gauss = [-0.5, 0.5].map(|half: f64| 0.5 + half / 3f64.sqrt());
    for (cell, number) in (0..mesh.cells.len() as u32).zip(numbers) {
        let points = mesh.cell_points(cell);
        let [a, b, c, d, ab, bc, cd, da] = points.map(|point| sub(point, points[0]));
        let rows = [[a, ab, b], [da, split::centre(&[a, b, c, d], &[ab, bc, cd, da]), bc], [d, cd, c]];
        let positive = gauss.iter().all(|&along| {
            let (column, slopes) =
                (rows.map(|row| on_parabola(row, along)), rows.map(|row| parabola_slope(row, along)));
            gauss.iter().all(|&up| cross(on_parabola(slopes, up), parabola_slope(column, up)) > 0.0)
        });
        if !positive {
            let problem = format!(
                "{} is inverted: a corner or a mid-side node folds it over itself",
                named(number, mesh.corners(cell))
            );
            return Err(MeshError::new(problem, REMESH));
        }
    }
    Ok(())
}
