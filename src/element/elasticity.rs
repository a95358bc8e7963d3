//! Isotropic linear elasticity.

use super::Real;
use serde::{Deserialize, Serialize};

/// In a section: the components xx, yy and xy. A strain holds the engineering shear γxy = 2εxy.
pub type Voigt<R = f64> = [R; 3];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Plane {
    #[default]
    Stress,
    Strain,
}

/// σ = λ tr(ε) I + 2G ε, with λ reduced in plane stress. A solid has the λ of plane strain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Elasticity<R = f64> {
    pub lame: R,
    pub shear: R,
}

impl Elasticity {
    pub fn new(young: f64, poisson: f64, plane: Plane) -> Self {
        let shear = young / (2.0 * (1.0 + poisson));
        let lame = match plane {
            Plane::Stress => 2.0 * shear * poisson / (1.0 - poisson),
            Plane::Strain => 2.0 * shear * poisson / (1.0 - 2.0 * poisson),
        };
        Self { lame, shear }
    }

    /// Stiffness against a strain in one direction alone: λ + 2G.
    pub fn constrained_modulus(&self) -> f64 {
        self.lame + 2.0 * self.shear
    }

    /// E′: E in plane stress, and E/(1 − ν²) in plane strain.
    pub fn plane_modulus(&self) -> f64 {
        self.constrained_modulus() - self.lame * self.lame / self.constrained_modulus()
    }
}

impl<R: Real> Elasticity<R> {
    #[inline(always)]
    pub fn stress(&self, [xx, yy, xy]: Voigt<R>) -> Voigt<R> {
        let [xx, yy, xy, ..] = self.stress_in(2, &[xx, yy, xy, xy, xy, xy]);
        [xx, yy, xy]
    }
}

/// σ₁ = (σxx + σyy)/2 + √(((σxx − σyy)/2)² + σxy²).
#[inline(always)]
pub fn largest_principal<R: Real>([xx, yy, xy]: Voigt<R>) -> R {
    let half = R::from(0.5);
    let deviator = half * (xx - yy);
    half * (xx + yy) + (deviator * deviator + xy * xy).sqrt()
}
