//! Traction against opening, for the concrete and for the mature agent alike.

/// Shape of the softening envelope. All four have the same strength and area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Curve {
    /// e⁻ˣ, with x = ζ f/G.
    #[default]
    Exponential,
    /// 1 − x/2.
    Linear,
    /// Petersson's: a kink at (0.8, ⅓), and zero from 3.6.
    Bilinear,
    /// 1/(1 + x)².
    Hyperbolic,
}

const KINK: f64 = 0.8;
const BILINEAR_END: f64 = 3.6;
const FIRST_SLOPE: f64 = 2.0 / 3.0 / KINK;
const SECOND_SLOPE: f64 = 1.0 / 3.0 / (BILINEAR_END - KINK);

impl Curve {
    /// Height and slope of the unit curve at x.
    fn at(self, x: f64) -> (f64, f64) {
        match self {
            Self::Exponential => {
                let height = (-x).exp();
                (height, -height)
            }
            Self::Linear if x < 2.0 => (1.0 - 0.5 * x, -0.5),
            Self::Bilinear if x < KINK => (1.0 - FIRST_SLOPE * x, -FIRST_SLOPE),
            Self::Bilinear if x < BILINEAR_END => (SECOND_SLOPE * (BILINEAR_END - x), -SECOND_SLOPE),
            Self::Linear | Self::Bilinear => (0.0, 0.0),
            Self::Hyperbolic => {
                let inverse = 1.0 / (1.0 + x);
                (inverse * inverse, -2.0 * inverse * inverse * inverse)
            }
        }
    }

    /// Area under the unit curve from 0 to x.
    fn area(self, x: f64) -> f64 {
        match self {
            Self::Exponential => -(-x).exp_m1(),
            Self::Linear if x < 2.0 => x - 0.25 * x * x,
            Self::Bilinear if x < KINK => x - 0.5 * FIRST_SLOPE * x * x,
            Self::Bilinear if x < BILINEAR_END => 1.0 - 0.5 * SECOND_SLOPE * (BILINEAR_END - x).powi(2),
            Self::Linear | Self::Bilinear => 1.0,
            Self::Hyperbolic => x / (1.0 + x),
        }
    }
}

/// A softening envelope, with secant unloading to the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Softening {
    pub curve: Curve,
    /// ft or fh, in Pa.
    pub strength: f64,
    /// Gf or Gh, in J/m².
    pub energy: f64,
}

impl Softening {
    /// f/G. A joint with no strength needs no energy.
    fn scale(&self) -> f64 {
        if self.strength > 0.0 { self.strength / self.energy } else { 0.0 }
    }

    /// T/f on the envelope.
    pub fn share_left(&self, opening: f64) -> f64 {
        if self.strength > 0.0 { self.envelope(opening).0 / self.strength } else { 0.0 }
    }

    /// Traction and its slope on the envelope.
    pub fn envelope(&self, opening: f64) -> (f64, f64) {
        let scale = self.scale();
        let (height, slope) = self.curve.at(opening * scale);
        (self.strength * height, self.strength * scale * slope)
    }

    /// Traction and its slope: on the envelope from the `largest` opening so far, on the secant below it.
    pub fn traction(&self, opening: f64, largest: f64) -> (f64, f64) {
        if opening >= largest {
            return self.envelope(opening);
        }
        let secant = self.envelope(largest).0 / largest;
        (secant * opening, secant)
    }

    /// Energy spent for good on a unit area that has opened to `largest`: ∫T dζ − ½ T ζ.
    pub fn dissipated(&self, largest: f64) -> f64 {
        let area = self.energy * self.curve.area(largest * self.scale());
        area - self.stored(largest, largest)
    }

    /// Energy that a unit area gives back when it closes: ½ T ζ.
    pub fn stored(&self, opening: f64, largest: f64) -> f64 {
        0.5 * self.traction(opening, largest).0 * opening
    }

    /// Stored and dissipated energy together. Its derivative by `opening` is the traction.
    pub fn potential(&self, opening: f64, largest: f64) -> f64 {
        self.stored(opening, largest) + self.dissipated(opening.max(largest))
    }

    /// k, the largest −dT/dζ. Every curve is steepest at its start.
    pub fn steepest_slope(&self) -> f64 {
        self.envelope(0.0).1.abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CURVES: [Curve; 4] = [Curve::Exponential, Curve::Linear, Curve::Bilinear, Curve::Hyperbolic];

    fn concrete(curve: Curve) -> Softening {
        Softening { curve, strength: 3e6, energy: 100.0 }
    }

    #[test]
    fn envelopes_match_their_closed_forms() {
        let at = |curve, x: f64| concrete(curve).envelope(x * 100.0 / 3e6).0 / 3e6;
        assert!((at(Curve::Exponential, 1.5) - (-1.5f64).exp()).abs() < 1e-15);
        assert!((at(Curve::Linear, 1.5) - 0.25).abs() < 1e-15);
        assert!((at(Curve::Bilinear, 0.8) - 1.0 / 3.0).abs() < 1e-15);
        assert!((at(Curve::Bilinear, 2.2) - 1.0 / 6.0).abs() < 1e-15);
        assert!((at(Curve::Hyperbolic, 1.0) - 0.25).abs() < 1e-15);
        assert_eq!((at(Curve::Linear, 2.1), at(Curve::Bilinear, 3.7)), (0.0, 0.0));
    }

    #[test]
    fn every_curve_starts_at_the_strength_and_spends_the_fracture_energy() {
        for law in CURVES.map(concrete) {
            assert_eq!(law.envelope(0.0).0, 3e6);
            assert!((law.dissipated(1e3) - 100.0).abs() < 1e-4, "{law:?}");
        }
    }

    #[test]
    fn slope_and_potential_agree_with_finite_differences() {
        let step = 1e-11;
        for law in CURVES.map(concrete) {
            for largest in [0.0, 4e-5] {
                for opening in [1e-6, 2e-5, 5e-5, 1e-4, 2e-4] {
                    let across =
                        |f: &dyn Fn(f64) -> f64| (f(opening + step) - f(opening - step)) / (2.0 * step);
                    let (traction, slope) = law.traction(opening, largest);
                    assert!((across(&|z| law.traction(z, largest).0) - slope).abs() < 1e-6 * 9e10);
                    assert!((across(&|z| law.potential(z, largest)) - traction).abs() < 1e-6 * 3e6);
                }
            }
        }
    }

    #[test]
    fn unloading_follows_the_secant() {
        let law = concrete(Curve::Exponential);
        assert!((law.traction(1e-5, 4e-5).0 - 0.25 * 3e6 * (-1.2f64).exp()).abs() < 1e-6);
    }
}
