//! Which material each cell is made of.

use super::site::Site;
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::spec::{MaterialSpec, Region};
use crate::mesh::geometry::{encloses, in_plane};
use crate::mesh::places::boxed;
use rayon::prelude::*;

const UNCLAIMED: u32 = u32::MAX;

/// Never empty. A polygon or a box takes the cells whose centres it holds.
pub fn cells_of(region: &Region, key: &Key, site: &Site) -> Checked<Vec<u32>> {
    let all = (0..site.mesh.cells.len() as u32).into_par_iter().with_min_len(1 << 12);
    let (cells, cure) = match region {
        Region::Rest => return Ok(all.collect()),
        Region::Group(name) => {
            let kind = if site.mesh.is_solid() && site.extruded.is_none() { "volume" } else { "surface" };
            (site.group(name, key)?.cells.clone(), format!("name a group of {kind} cells"))
        }
        &Region::Box(corners) => (
            all.filter(|&cell| boxed::holds(corners, site.mesh.middle(cell), 0.0)).collect(),
            site.span_note(),
        ),
        Region::Polygon(polygon) => (
            all.filter(|&cell| encloses(polygon, in_plane(site.mesh.middle(cell)))).collect(),
            site.span_note(),
        ),
    };
    if cells.is_empty() {
        Err(Mistake::new(key, format!("`{key}` holds no cell")).note(cure))
    } else {
        Ok(cells)
    }
}

/// Where regions overlap, the later material wins.
pub fn assign(materials: &[MaterialSpec], site: &Site, warnings: &mut Vec<String>) -> Checked<Vec<u32>> {
    let mesh = site.mesh;
    let rest = materials.iter().position(|spec| spec.region == Region::Rest);
    let mut owners = vec![rest.map_or(UNCLAIMED, |index| index as u32); mesh.cells.len()];
    for (index, spec) in (0..).zip(materials) {
        if spec.region != Region::Rest {
            cells_of(&spec.region, &spec.key.child("region"), site)?
                .into_iter()
                .for_each(|cell| owners[cell as usize] = index);
        }
    }
    if let Some(cell) = owners.iter().position(|&owner| owner == UNCLAIMED) {
        let count = owners.iter().filter(|&&owner| owner == UNCLAIMED).count();
        let first = site.spell(mesh.middle(cell as u32));
        let mistake = Mistake::new(
            &materials[0].key.child("region"),
            format!("{count} cells have no material, the first at {first}"),
        );
        return Err(mistake.note("widen a `region`, or leave one material without it, to take the rest"));
    }
    for (_, spec) in (0..).zip(materials).filter(|(index, _)| !owners.contains(index)) {
        if spec.region != Region::Rest {
            let key = spec.key.child("region");
            let mistake =
                Mistake::new(&key, format!("`{key}` holds no cell that a later material does not take"));
            return Err(mistake.note("where regions overlap the later one wins: put the smaller one last"));
        }
        warnings
            .push(format!("`{}` is not used: the other materials' regions cover the whole body", spec.key));
    }
    Ok(owners)
}
