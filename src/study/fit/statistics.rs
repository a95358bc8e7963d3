//! How well the data pin down each variable, from the model linearised at the minimum.

use nalgebra::{DMatrix, DVector};

/// Keeps the normal matrix invertible when two variables do exactly the same.
const RIDGE: f64 = 1e-12;

/// A variable that has no effect has neither a standard error nor correlations.
#[derive(Debug)]
pub struct Uncertainty {
    pub standard_errors: Vec<Option<f64>>,
    pub correlations: Vec<Vec<Option<f64>>>,
}

impl Uncertainty {
    /// Covariance = s² (JᵀJ)⁻¹ with s² = Σr² / (points − variables), which assumes independent, equal noise.
    pub fn new(jacobian: &DMatrix<f64>, residuals: &DVector<f64>) -> Self {
        let count = jacobian.ncols();
        let norms: Vec<f64> = jacobian.column_iter().map(|column| column.norm()).collect();
        let products = jacobian.tr_mul(jacobian);
        let scaled = DMatrix::from_fn(count, count, |row, column| match row == column {
            true => 1.0 + RIDGE,
            false => products[(row, column)] / (norms[row] * norms[column]).max(f64::MIN_POSITIVE),
        });
        let inverse = scaled.cholesky().map(|factor| factor.inverse());
        let entry = |row: usize, column: usize| {
            inverse.as_ref().filter(|_| norms[row] > 0.0 && norms[column] > 0.0).map(|all| all[(row, column)])
        };
        let variance = residuals.norm_squared() / (residuals.len() - count) as f64;
        let error = |at: usize| Some((variance * entry(at, at)?).sqrt() / norms[at]);
        let correlation = |a: usize, b: usize| Some(entry(a, b)? / (entry(a, a)? * entry(b, b)?).sqrt());
        Self {
            standard_errors: (0..count).map(error).collect(),
            correlations: (0..count).map(|a| (0..count).map(|b| correlation(a, b)).collect()).collect(),
        }
    }
}

pub fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// Correlation of each residual with the next: near 0 for noise, near 1 where the model misses the curve's shape.
pub fn serial_correlation(residuals: &[f64]) -> f64 {
    let squares: f64 = residuals.iter().map(|value| value * value).sum();
    residuals.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares.max(f64::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_line_has_the_textbook_errors() {
        // y = a + b x at x = 0…3: Sxx = 5, mean x = 1.5, mean x² = 3.5, and s² = 4 / 2.
        let jacobian = DMatrix::from_fn(4, 2, |row, column| if column == 0 { 1.0 } else { row as f64 });
        let found = Uncertainty::new(&jacobian, &DVector::from(vec![1.0, -1.0, -1.0, 1.0]));
        let expected = [(2.0 * 3.5 / 5.0f64).sqrt(), (2.0 / 5.0f64).sqrt()];
        for (error, expected) in found.standard_errors.iter().zip(expected) {
            assert!((error.unwrap() - expected).abs() < 1e-9);
        }
        assert!((found.correlations[0][1].unwrap() + 1.5 / 3.5f64.sqrt()).abs() < 1e-9);
    }

    #[test]
    fn twins_are_fully_correlated_and_an_idle_variable_has_no_error() {
        let jacobian = DMatrix::from_fn(5, 3, |row, column| [1.0, 2.0, 0.0][column] * row as f64);
        let found = Uncertainty::new(&jacobian, &DVector::from_element(5, 0.1));
        assert!(found.correlations[0][1].unwrap() < -0.999_999);
        assert!(found.standard_errors[0].unwrap() > 1e3);
        assert_eq!((found.standard_errors[2], found.correlations[0][2]), (None, None));
    }

    #[test]
    fn a_steady_offset_is_serially_correlated() {
        assert_eq!(serial_correlation(&[2.0; 10]), 0.9);
        assert_eq!(serial_correlation(&[1.0, -1.0, 1.0, -1.0]), -0.75);
    }
}
