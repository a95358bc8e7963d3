//! Rigid motions: where an instance puts its part, and `*SYSTEM` its nodes.

use crate::mesh::file::MeshError;
use nalgebra::{IsometryMatrix3, Point3, Rotation3, Translation3, Unit, Vector3};

pub type Placement = IsometryMatrix3<f64>;

/// The `index`th triple of the values. Those left out are zero.
fn triple(values: &[f64], index: usize) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| values.get(3 * index + axis).copied().unwrap_or(0.0))
}

fn direction(vector: Vector3<f64>) -> Result<Unit<Vector3<f64>>, MeshError> {
    Unit::try_new(vector, 0.0).ok_or_else(|| {
        MeshError::new("these points give no axis", "give distinct points that are not all in line")
    })
}

pub fn apply(placement: &Placement, point: [f64; 3]) -> [f64; 3] {
    (placement * Point3::from(point)).into()
}

/// A data line of `*INSTANCE`: a translation, or two points on an axis and the degrees to turn about it.
pub fn of_instance(values: &[f64]) -> Result<Placement, MeshError> {
    match *values {
        _ if values.len() <= 3 => Ok(Translation3::from(triple(values, 0)).into()),
        [_, _, _, _, _, _, 0.0] => Ok(Placement::identity()),
        [_, _, _, _, _, _, degrees] => {
            let axis = direction(triple(values, 1) - triple(values, 0))?;
            let rotation = Rotation3::from_axis_angle(&axis, degrees.to_radians());
            Ok(Placement::rotation_wrt_point(rotation, triple(values, 0).into()))
        }
        _ => Err(MeshError::new(
            format!("an instance cannot be placed by {} values", values.len()),
            "give a line with the translation (3 values), then one with the axis and angle of the rotation (7 values)",
        )),
    }
}

/// The data of `*SYSTEM`: its origin, then maybe a point on its x axis, then maybe one in its x-y plane.
pub fn of_system(values: &[f64]) -> Result<Placement, MeshError> {
    let origin = triple(values, 0);
    if values.len() <= 3 {
        return Ok(Translation3::from(origin).into());
    }
    let along = triple(values, 1) - origin;
    let z = if values.len() > 6 {
        direction(along.cross(&(triple(values, 2) - origin)))?
    } else {
        Vector3::z_axis()
    };
    let y = direction(z.cross(&along))?;
    Ok(Placement::from_parts(origin.into(), Rotation3::from_basis_unchecked(&[y.cross(&z), *y, *z])))
}
