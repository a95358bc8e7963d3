//! Which rank gets each cell.
//!
//! METIS partitions the dual graph of clusters of cells, taken from the nested dissection. That is far cheaper
//! than the graph of the cells, and leaves straight borders, which have the fewest nodes.

use crate::linear::LinearError;
use crate::linear::dissection::{Part, dissections};
use crate::linear::graph::Graph;
use crate::mesh::Mesh;

use std::collections::BTreeMap;

/// Enough to balance the ranks within a few per cent.
const CLUSTERS_A_RANK: usize = 48;

/// METIS fails on a graph with hardly more vertices than parts.
const FEWEST_CLUSTERS_A_RANK: usize = 4;

/// The rank of each cell. A rank may get no cells, or cells that do not touch.
pub fn partition(mesh: &Mesh, ranks: usize) -> Result<Vec<u32>, LinearError> {
    let outcomes =
        dissections(mesh, None).into_iter().map(|(root, cells)| partition_along(mesh, ranks, &root, &cells));
    let counted =
        outcomes.map(|owners| owners.map(|owners| (borders_of_ranks(mesh, &owners, ranks), owners)));
    let best = counted
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .min_by_key(|(borders, _)| borders.iter().sum::<usize>());
    let (borders, owners) = best.expect("straight cuts always serve");
    // Rank 0 has the cracks too, so it takes the part with the least border, which has the smallest fronts.
    let lightest = (0..ranks as u32).min_by_key(|&rank| borders[rank as usize]).unwrap_or(0);
    Ok(owners
        .into_iter()
        .map(|rank| {
            if rank == 0 {
                lightest
            } else if rank == lightest {
                0
            } else {
                rank
            }
        })
        .collect())
}

/// About how many nodes each rank shares with others.
fn borders_of_ranks(mesh: &Mesh, owners: &[u32], ranks: usize) -> Vec<usize> {
    let (mut spans, mut borders) = (vec![[u32::MAX, 0]; mesh.nodes.len()], vec![0; ranks]);
    for (nodes, &owner) in mesh.cells.iter().zip(owners) {
        for &node in nodes {
            let [lowest, highest] = spans[node as usize];
            spans[node as usize] = [lowest.min(owner), highest.max(owner)];
        }
    }
    spans
        .iter()
        .filter(|[lowest, highest]| lowest < highest)
        .flatten()
        .for_each(|&rank| borders[rank as usize] += 1);
    borders
}

fn partition_along(mesh: &Mesh, ranks: usize, root: &Part, cells: &[u32]) -> Result<Vec<u32>, LinearError> {
    let mut clusters = Vec::new();
    collect_clusters(root, cells, cells.len() / (CLUSTERS_A_RANK * ranks), &mut clusters);

    let busy = ranks.min(clusters.len() / FEWEST_CLUSTERS_A_RANK);
    let parts = if busy > 1 { cut(mesh, &clusters, busy)? } else { vec![0; clusters.len()] };

    let mut owners = vec![0; cells.len()];
    for (cluster, part) in clusters.into_iter().zip(parts) {
        cluster.iter().for_each(|&cell| owners[cell as usize] = part as u32);
    }
    Ok(owners)
}

fn collect_clusters<'a>(part: &Part, cells: &'a [u32], largest: usize, clusters: &mut Vec<&'a [u32]>) {
    match part.halves.as_deref() {
        Some([first, second]) if part.cells > largest => {
            collect_clusters(first, &cells[..first.cells], largest, clusters);
            collect_clusters(second, &cells[first.cells..], largest, clusters);
        }
        _ => clusters.push(cells),
    }
}

/// For each cluster its neighbours, with the number of cell edges that they share.
fn borders(mesh: &Mesh, clusters: &[&[u32]]) -> Vec<BTreeMap<i32, i32>> {
    let mut borders = vec![BTreeMap::new(); clusters.len()];
    let mut first_seen = vec![-1; mesh.nodes.len()];
    for (cluster, cells) in (0..).zip(clusters) {
        for &middle in
            cells.iter().flat_map(|&cell| &mesh.cells[cell as usize][mesh.cells.shape(cell).corners()..])
        {
            let other = std::mem::replace(&mut first_seen[middle as usize], cluster);
            if other >= 0 && other != cluster {
                *borders[cluster as usize].entry(other).or_insert(0) += 1;
                *borders[other as usize].entry(cluster).or_insert(0) += 1;
            }
        }
    }
    borders
}

/// The part of each cluster, for so many equal parts.
fn cut(mesh: &Mesh, clusters: &[&[u32]], parts: usize) -> Result<Vec<i32>, LinearError> {
    let mut graph = Graph::default();
    clusters
        .iter()
        .zip(borders(mesh, clusters))
        .for_each(|(cells, border)| graph.add_vertex(cells.len() as i32, border));
    // The best of 8 tries, each within 2% of balance.
    graph.cut(parts, 8, 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_equal() {
        let mesh = Mesh::grid(90, 60, |[x, y]| [x * (3.0 - 2.0 * y), 2.0 * y]);
        for ranks in [2, 3, 4, 9] {
            let owners = partition(&mesh, ranks).unwrap();
            let share = mesh.cells.len() as f32 / ranks as f32;
            for rank in 0..ranks {
                let cells = owners.iter().filter(|&&owner| owner as usize == rank).count() as f32;

                assert!((cells - share).abs() < 0.1 * share, "{cells} cells on rank {rank} of {ranks}");
            }
        }
    }

    #[test]
    fn rank_0_gets_an_end_of_a_strip() {
        let mesh = Mesh::grid(160, 8, |[x, y]| [20.0 * x, y]);
        for ranks in [3, 4, 5] {
            let owners = partition(&mesh, ranks).unwrap();
            assert!(owners[0] == 0 || owners[159] == 0, "on {ranks} ranks");
        }
    }

    #[test]
    fn a_strip_is_cut_straight_across() {
        let mesh = Mesh::grid(128, 16, |[x, y]| [8.0 * x, y]);
        let owners = partition(&mesh, 2).unwrap();
        let cells_of = |rank| {
            Vec::from_iter((0..).zip(&owners).filter(|(_, owner)| **owner == rank).map(|(cell, _)| cell))
        };
        assert!(borders(&mesh, &[&cells_of(0), &cells_of(1)])[0][&1] < 2 * 16);
    }
}
