//! The sums over a named crack that a dam's engineer asks for.

use super::model::Model;
use super::substep::Settled;

use crate::mesh::geometry::{add, length, scale};
use serde::{Deserialize, Serialize};

/// Tractions are solved to about this share, so a smaller shear is none, and no safety is told above its inverse.
const RESOLUTION: f64 = 1e-6;
pub const HIGHEST_SAFETY: f64 = 1.0 / RESOLUTION;

/// In SI. The names are those of the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Resultants {
    pub area_m2: f64,
    pub open_area_m2: f64,
    pub widest_opening_m: f64,
    /// The net force between the faces, without the water.
    #[serde(rename = "compression_N")]
    pub compression: f64,
    #[serde(rename = "shear_N")]
    pub shear: f64,
    #[serde(rename = "uplift_N")]
    pub uplift: f64,
    pub flow_m3_per_s: f64,
    /// Friction plus the shear strength that is left, over the shear. None where no point carries shear.
    pub sliding_safety: Option<f64>,
    /// The same without the strength, which is brittle and never acts everywhere at once.
    pub friction_safety: Option<f64>,
}

impl Resultants {
    /// A tracked crack counts only as far as it has opened.
    pub fn of(model: &Model, settled: &Settled, crack: usize) -> Self {
        let (cracks, mut sums) = (&settled.cracks, Self::default());
        let is_prescribed = model.cracks[crack].route.is_prescribed();
        let (mut shear, mut friction, mut cohesion, mut sheared, mut loaded) = ([0.0; 3], 0.0, 0.0, 0.0, 0.0);
        for (index, point) in cracks.points.iter().enumerate() {
            if point.extent.crack != crack || !(is_prescribed || settled.has_opened(index)) {
                continue;
            }
            let (area, law) = (cracks.area(index), &point.law);
            let [opening, _] = point.means(&settled.histories.openings[cracks.of(index)]);
            let [normal, along] = point.means(&settled.tractions[cracks.of(index)]);
            sums.area_m2 += area;
            sums.open_area_m2 += if opening > 0.0 { area } else { 0.0 };
            sums.widest_opening_m = sums.widest_opening_m.max(opening);
            sums.compression -= area * normal;
            sums.uplift += area * settled.trials.water[index].value;
            shear =
                add(shear, scale(point.along(&settled.tractions[cracks.of(index)]), area * law.shear_weight));
            friction -= area * law.friction.unwrap_or(0.0) * normal;
            cohesion += area * law.shear_weight * law.strength_left(&settled.histories.points[index].memory);
            (sheared, loaded) = (sheared + area * along.abs(), loaded + area * normal.hypot(along));
        }
        sums.shear = length(shear);
        sums.flow_m3_per_s = settled.trials.flow.as_ref().map_or(0.0, |flow| flow.leak(cracks, crack));
        let safety = |resistance: f64| match sums.shear > RESOLUTION * sheared {
            true => (resistance / sums.shear).min(HIGHEST_SAFETY),
            false => HIGHEST_SAFETY,
        };
        [sums.sliding_safety, sums.friction_safety] = [cohesion, 0.0].map(|strength| {
            (sheared > RESOLUTION * loaded).then(|| safety(f64::max(friction, 0.0) + strength))
        });
        sums
    }
}
