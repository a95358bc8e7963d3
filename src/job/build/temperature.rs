//! Temperature loads on the mesh.

use super::materials::cells_of;
use super::site::Site;
use crate::analysis::model::Model;
use crate::analysis::temperature::Warming;
use crate::element::Plane;
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::spec::{At, Region};
use crate::kernels::Bulk;
use crate::linear::conduct;
use crate::mesh::Parts;

/// Even over the region, or with `faces` the steady conduction between them. `model` need have no loads yet.
pub fn warming(
    key: &Key,
    region: &Region,
    faces: &[(At, f64)],
    model: &Model,
    site: &Site,
) -> Checked<Warming> {
    let mut cells = cells_of(region, &key.child("region"), site)?;
    cells.sort_unstable();
    cells.dedup();
    let material = |cell: u32| &model.materials[model.cell_materials[cell as usize] as usize];
    // Held along z, a body spreads more within its plane.
    let strain = |cell: u32| {
        Some((
            cell,
            material(cell).expansion?
                * if model.plane == Plane::Strain && !model.mesh.is_solid() {
                    1.0 + material(cell).poisson
                } else {
                    1.0
                },
        ))
    };
    if cells.iter().all(|&cell| strain(cell).is_none()) {
        let message =
            format!("`{key}` changes the temperature, but no material that it reaches has an `expansion`");
        let cure =
            format!("add one to `material.{}`, such as expansion = \"1e-5 /K\"", material(cells[0]).name);
        return Err(Mistake::new(&key.child("kind"), message).note(cure));
    }
    let bulk = model.bulk();
    let shares = match faces {
        [] => vec![1.0; site.mesh.nodes.len()],
        _ => conducted(&key.child("faces"), faces, (&bulk, &cells), site)?,
    };
    Ok(Warming::new(&bulk, cells.iter().filter_map(|&cell| strain(cell)), &shares))
}

/// A node that several faces share takes their mean.
fn conducted(
    key: &Key,
    faces: &[(At, f64)],
    (bulk, cells): (&Bulk, &[u32]),
    site: &Site,
) -> Checked<Vec<f64>> {
    let (mesh, count) = (site.mesh, site.mesh.nodes.len());
    let (mut parts, mut is_within) = (Parts::new(count), vec![false; count]);
    for nodes in cells.iter().map(|&cell| &mesh.cells[cell as usize]) {
        for &node in nodes {
            parts.join(nodes[0], node);
            is_within[node as usize] = true;
        }
    }
    let (mut sums, mut is_reached) = (vec![[0.0; 2]; count], vec![false; count]);
    for (at, share) in faces {
        let nodes = site.nodes(at)?;
        if !nodes.iter().any(|&node| is_within[node as usize]) {
            let mistake = Mistake::new(&at.key, format!("`{}` does not touch the load's `region`", at.key));
            return Err(
                mistake.note("heat is conducted only within the region: move the face, or widen the region")
            );
        }
        for node in nodes {
            sums[node as usize] = [sums[node as usize][0] + share, sums[node as usize][1] + 1.0];
            is_reached[parts.root(node) as usize] = true;
        }
    }
    if let Some(&cell) =
        cells.iter().find(|&&cell| !is_reached[parts.root(mesh.cells[cell as usize][0]) as usize])
    {
        let message = format!("no face of `{key}` touches the part at {}", site.spell(mesh.middle(cell)));
        return Err(
            Mistake::new(key, message).note("give that part a face, or leave it out of the load's `region`")
        );
    }
    let given = Vec::from_iter(sums.into_iter().map(|[sum, faces]| (faces > 0.0).then(|| sum / faces)));
    conduct(bulk, cells, &given)
        .map_err(|error| Mistake::new(key, error.to_string()).note("look for distorted elements"))
}
