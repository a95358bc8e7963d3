//! Steady flow along joints, which gives their uplift and their leak. For the head h = p/γ + height,
//!
//! ```text
//! div(c ∇h) = drains        c = flow_factor · γ/(12 η) · [a³ + ((a + ζn)³ − a³)(1 − seal)]
//! ```

mod flow;
mod waterways;

pub use flow::Flow;
pub use waterways::Waterways;

use super::loads::GRAVITY;
use crate::crack::Seepage;

/// γ, in N/m³.
const UNIT_WEIGHT: f64 = 1000.0 * GRAVITY;
/// η, in Pa·s.
const VISCOSITY: f64 = 1e-3;

/// c, and its derivatives by the opening and by the seal.
fn conductivity(&Seepage { aperture, flow_factor, .. }: &Seepage, opening: f64, seal: f64) -> [f64; 3] {
    let (scale, width) = (flow_factor * UNIT_WEIGHT / (12.0 * VISCOSITY), aperture + opening.max(0.0));
    let gained = width.powi(3) - aperture.powi(3);
    let by_opening = if opening >= 0.0 { 3.0 * width * width * (1.0 - seal) } else { 0.0 };
    [aperture.powi(3) + gained * (1.0 - seal), by_opening, -gained].map(|value| scale * value)
}
