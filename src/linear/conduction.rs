//! Steady conduction through cells of the mesh: ∇²θ = 0, with no flux where θ is not given.

use super::LinearError;
use crate::element::quad8::GaussPoint;
use crate::mesh::Mesh;
use crate::mesh::geometry::dot;
use faer::prelude::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Col, Side};

/// θ at every node, and zero outside `cells`. `given` has one entry a node, and a value in each part of the cells.
pub fn conduct(mesh: &Mesh, cells: &[u32], given: &[Option<f64>]) -> Result<Vec<f64>, LinearError> {
    let (mut rows, mut count) = (vec![None; given.len()], 0u32);
    for node in cells.iter().flat_map(|&cell| mesh.cells[cell as usize]).map(|node| node as usize) {
        if given[node].is_none() && rows[node].is_none() {
            (rows[node], count) = (Some(count), count + 1);
        }
    }
    let (mut entries, mut values) = (Vec::new(), Col::<f64>::zeros(count as usize));
    for &cell in cells {
        let points: [GaussPoint; 4] = std::array::from_fn(|q| GaussPoint::new(&mesh.cell_points(cell), q));
        let nodes = mesh.cells[cell as usize].map(|node| node as usize);
        for (a, b) in (0..64).map(|pair| (pair / 8, pair % 8)) {
            let Some(row) = rows[nodes[a]] else { continue };
            let conductance: f64 =
                points.iter().map(|it| it.area * dot(it.gradients[a], it.gradients[b])).sum();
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
