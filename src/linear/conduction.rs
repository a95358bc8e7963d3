//! Steady conduction through cells of the mesh: ∇²θ = 0, with no flux where θ is not given.

use super::LinearError;
use crate::element::pair;
use crate::kernels::Bulk;
use crate::mesh::geometry::dot;
use faer::prelude::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Col, Side};

/// θ at every node, and zero outside `cells`. `given` has one entry a node, and a value in each part of the cells.
pub fn conduct(bulk: &Bulk, cells: &[u32], given: &[Option<f64>]) -> Result<Vec<f64>, LinearError> {
    let (mesh, mut rows, mut count) = (&bulk.mesh, vec![None; given.len()], 0u32);
    for node in cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]).map(|&node| node as usize) {
        if given[node].is_none() && rows[node].is_none() {
            (rows[node], count) = (Some(count), count + 1);
        }
    }
    let (mut entries, mut values) = (Vec::new(), Col::<f64>::zeros(count as usize));
    for &cell in cells {
        let nodes = Vec::from_iter(mesh.cells[cell as usize].iter().map(|&node| node as usize));
        let pairs = || (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| (a, b)));
        let mut conductances = vec![0.0; pair(nodes.len(), 0)];
        bulk.element(cell).visit_points(|_, volume, gradients| {
            let gradients = Vec::from_iter(gradients);
            pairs()
                .filter(|(a, b)| b <= a)
                .for_each(|(a, b)| conductances[pair(a, b)] += volume * dot(gradients[a], gradients[b]));
        });
        for (a, b) in pairs() {
            let Some(row) = rows[nodes[a]] else { continue };
            let conductance = conductances[pair(a.max(b), a.min(b))];
            values[row as usize] -= conductance * given[nodes[b]].unwrap_or(0.0);
            let column = rows[nodes[b]].filter(|&column| column <= row);
            entries.extend(column.map(|column| Triplet::new(row, column, conductance)));
        }
    }
    if count > 0 {
        let failed = |error: &dyn std::fmt::Debug| {
            LinearError::Failed(format!("the conduction has no solution: {error:?}"))
        };
        let matrix = SparseColMat::try_new_from_triplets(count as usize, count as usize, &entries);
        let factor = matrix.map_err(|error| failed(&error))?.sp_cholesky(Side::Lower);
        factor.map_err(|error| failed(&error))?.solve_in_place(&mut values);
    }
    Ok(rows
        .iter()
        .zip(given)
        .map(|(row, given)| row.map_or(given.unwrap_or(0.0), |row| values[row as usize]))
        .collect())
}
