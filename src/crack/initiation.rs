//! Cracks that start by themselves.

use super::crossing::Crossing;
use super::network::Crack;
use super::seed::Seed;
use super::survey::around;
use super::tracking::Grower;
use super::{Medium, Network, Oversized, Survey};
use crate::element::{Voigt, largest_principal};
use crate::mesh::geometry::{distance, distance_to_segment};
use crate::mesh::{Point, Vector};

/// The default spacing, in element sizes.
const SPACING: f64 = 3.0;

/// No crack starts within so many element sizes of a point support or point load, where the stress is an artefact.
pub const CLEARANCE: f64 = 3.0;

/// A supported cell counts as this much less stressed. A crack there would have the support for one of its faces.
const SUPPORTED: f64 = 0.98;

/// Starts one crack, where the strength is exceeded most. One is enough: it relieves its surroundings.
///
/// The `stressed` cells rise, each with its largest principal stress.
pub fn initiate(
    medium: &Medium,
    network: &mut Network,
    displacement: impl Fn(&[u32]) -> Vec<Vector>,
    thermal: &impl Fn(u32) -> [Voigt; 4],
    stressed: &[(u32, f64)],
    singular_points: &[Vector],
) -> Result<(), Oversized> {
    let mesh = medium.mesh();
    let overstress = |&(cell, stress): &(u32, f64)| {
        let ratio = stress / medium.material_law(cell)?.concrete.strength;
        let weight =
            if ratio > 1.0 && medium.is_continuous() && medium.is_supported(cell) { SUPPORTED } else { 1.0 };
        // Rounded, so that cells under the same stress are taken in the same order on every machine.
        // A stress that only just reaches the strength would start many, since none of them opens.
        (ratio > 1.0 + 1e-5).then(|| (std::cmp::Reverse((weight * ratio * 1e6).round() as u64), cell))
    };
    let mut candidates: Vec<_> = stressed.iter().filter_map(overstress).collect();
    let place =
        |cell: u32| mesh.centre(cell).map(|coordinate| (coordinate / medium.extent * 1e8).round() as i64);
    candidates.sort_by_cached_key(|&(ratio, cell)| (ratio, place(cell)));
    // Of the cells under the highest stress, one in the middle leaves the most room for the crack to find its way.
    if medium.is_continuous()
        && let Some(&(highest, _)) = candidates.first()
    {
        let equals = candidates.partition_point(|&(ratio, _)| ratio == highest);
        candidates[..equals].rotate_left(equals / 2);
    }

    let waiting: Vec<Point> =
        network.cracks.iter().filter_map(|crack| Some(crack.seed.as_ref()?.point(medium))).collect();
    let is_clear = |cell: u32| {
        let (centre, size) = (mesh.centre(cell), mesh.cell_size(cell));
        let spacing = medium.cracking.spacing.unwrap_or(SPACING * size);
        singular_points.iter().all(|&point| distance(point, mesh.middle(cell)) > CLEARANCE * size)
            && waiting.iter().all(|&point| distance(point, centre) > spacing)
            && network.pieces.iter().all(|piece| {
                piece.cell != cell && distance_to_segment(centre, piece.ends[0], piece.ends[1]) > spacing
            })
    };
    let Some(cell) = candidates.into_iter().map(|(_, cell)| cell).find(|&cell| is_clear(cell)) else {
        return Ok(());
    };

    let survey_of =
        |cells: &[u32]| Survey::new(medium, cells, &displacement(&Survey::nodes(mesh, cells)), thermal);
    let seed = seed_in(medium, cell, survey_of(&[cell]).highest(cell, largest_principal).0);
    let survey = survey_of(&around(medium, seed.cells(), seed.point(medium)));
    let is_free = |name: &String| network.cracks.iter().all(|crack| crack.name != *name);
    let name = (1..).map(|number| format!("crack{number}")).find(is_free).unwrap_or_default();
    network.cracks.push(Crack { name, ..Crack::default() });
    let (crack, laid) = (network.cracks.len() - 1, network.pieces.len());
    Grower { medium, network, survey: &survey, crack }.sprout(&seed)?;
    if network.pieces.len() == laid {
        network.cracks.pop();
    }
    Ok(())
}

/// On the boundary if the most stressed Gauss point lies beside it, and else through the cell's centre.
fn seed_in(medium: &Medium, cell: u32, hottest: Point) -> Seed {
    let (mesh, size) = (medium.mesh(), medium.mesh().cell_size(cell));
    let corners = &mesh.cells[cell as usize][..4];
    let touching = medium
        .topology
        .boundary
        .iter()
        .filter(|&&edge| mesh.edge_nodes(edge).iter().any(|node| corners.contains(node)));
    let nearest =
        touching.map(|&edge| Crossing::nearest(mesh, edge, hottest)).min_by(|a, b| a.1.total_cmp(&b.1));
    let Some((crossing, _)) = nearest.filter(|&(_, gap)| gap < 0.5 * size) else {
        return Seed::Inside { cell, point: mesh.centre(cell) };
    };
    // A re-entrant corner is what raises the stress, so the crack starts from it.
    let corner = mesh.edge_points(crossing.edge)[if crossing.share < 0.5 { 0 } else { 2 }];
    match Seed::at(medium, corner) {
        Seed::Boundary(edges) if is_reentrant(medium, &edges) => Seed::Boundary(edges),
        _ => Seed::at(medium, crossing.point(mesh)),
    }
}

/// Whether the boundary turns away from the body by more than 30° between two edges.
fn is_reentrant(medium: &Medium, edges: &[Crossing]) -> bool {
    let [a, b] = edges else { return false };
    let (arriving, leaving) = if a.share > b.share { (a, b) } else { (b, a) };
    let [from, to] = [arriving, leaving].map(|crossing| crossing.inward(medium.mesh()));
    crate::mesh::geometry::cross(from, to) < -0.5
}
