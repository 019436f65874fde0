//! Exact Polya-Gamma variates, which make a logistic likelihood normal in its predictor.
//!
//! PG(1, z) is a quarter of a tilted Jacobi variable. That is drawn by rejection from the first
//! term of its density's alternating series, whose partial sums then decide acceptance.
//! Source: Polson, Scott and Windle (2013), "Bayesian inference for logistic models using
//! Polya-Gamma latent variables", Journal of the American Statistical Association 108.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::Generator;

/// Where the series changes from its form for small values to its form for large ones.
const JOIN: f64 = 0.64;
/// The first term's mass below the join, without its tilt: `4 * Phi(-1 / sqrt(JOIN))`.
const LEVY_MASS: f64 = 4.0 * 0.105_649_773_666_855_35;

/// A draw from PG(b, z), at a cost in proportion to `b`. It is NaN if `z` is.
pub(crate) fn polya_gamma(b: u32, z: f64, rng: &mut Generator) -> f64 {
    if !z.is_finite() {
        return z.abs().recip();
    }
    let jacobi = Jacobi::new(0.5 * z.abs());
    0.25 * (0..b).fold(0.0, |sum, _| sum + jacobi.draw(rng))
}

/// The envelope for one tilt. Leaving the tilt or the truncation of its left part to the rejection
/// step gives both parts a mass that needs no normal distribution function.
struct Jacobi {
    tilt: f64,
    rate: f64,
    right_share: f64,
}

impl Jacobi {
    fn new(tilt: f64) -> Self {
        let rate = PI * PI / 8.0 + 0.5 * tilt * tilt;
        let (shift, left) = if tilt * JOIN < 1.0 { (0.0, LEVY_MASS) } else { (tilt, 2.0) };
        let right = FRAC_PI_2 / rate * (shift - rate * JOIN).exp();
        Self { tilt, rate, right_share: right / (left + right) }
    }

    /// Each try succeeds with probability above a half, whatever the tilt.
    fn draw(&self, rng: &mut Generator) -> f64 {
        loop {
            let (x, decay) = if rng.uniform() < self.right_share {
                let x = JOIN + rng.exponential() / self.rate;
                (x, 0.5 * PI * PI * x)
            } else if let Some(x) = self.try_left(rng) {
                (x, 2.0 / x)
            } else {
                continue;
            };
            if is_under_series(rng.uniform(), decay) {
                return x;
            }
        }
    }

    fn try_left(&self, rng: &mut Generator) -> Option<f64> {
        if self.tilt * JOIN < 1.0 {
            let x = truncated_levy(rng);
            (rng.exponential() > 0.5 * self.tilt * self.tilt * x).then_some(x)
        } else {
            Some(inverse_gaussian(self.tilt.recip(), rng)).filter(|&x| x < JOIN)
        }
    }
}

/// Whether `u` is below the sum over n of `(-1)^n * (2n + 1) * exp(-n * (n + 1) * decay)`.
fn is_under_series(u: f64, decay: f64) -> bool {
    // The decay is at least 3.12, so the second term is below 0.006 and the fifth below 1e-26.
    let term = |n: f64| (2.0 * n + 1.0) * (-n * (n + 1.0) * decay).exp();
    u < 0.994 || u < 1.0 - term(1.0) + term(2.0) - term(3.0)
}

/// The reciprocal square of a normal from beyond `1 / sqrt(JOIN)`.
fn truncated_levy(rng: &mut Generator) -> f64 {
    loop {
        let excess = rng.exponential();
        if excess * excess * JOIN <= 2.0 * rng.exponential() {
            return JOIN / (1.0 + JOIN * excess).powi(2);
        }
    }
}

/// An inverse Gaussian of shape one.
fn inverse_gaussian(mean: f64, rng: &mut Generator) -> f64 {
    let half = 0.5 * mean * rng.normal().powi(2);
    let ratio = 1.0 + half + (half * (2.0 + half)).sqrt();
    if rng.uniform() * (1.0 + ratio) < ratio { mean / ratio } else { mean * ratio }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::updaters::tests::judge::check_mean;

    #[test]
    fn mean_and_laplace_transform_match_their_closed_forms() {
        let mut rng = Generator::new(1);
        for (b, z) in [(1, 1e-9), (1, -1.3), (1, 3.1), (1, 3.2), (3, 7.0), (2, -90.0)] {
            let draws: Vec<f64> = (0..300_000).map(|_| polya_gamma(b, z, &mut rng)).collect();
            let mean = f64::from(b) * (0.5 * z).tanh() / (2.0 * z);
            assert_eq!(check_mean(&draws, mean), Ok(()), "{b}, {z}");
            for t in [1.0 / mean, 5.0 / mean] {
                let ratio = (0.5 * z).cosh() / (0.25 * z * z + 0.5 * t).sqrt().cosh();
                let values: Vec<f64> = draws.iter().map(|x| (-t * x).exp()).collect();
                assert_eq!(check_mean(&values, ratio.powi(b as i32)), Ok(()), "{b}, {z}, {t}");
            }
        }
    }

    #[test]
    fn extreme_arguments_end() {
        let mut rng = Generator::new(1);
        assert_eq!(polya_gamma(0, 1.0, &mut rng), 0.0);
        assert_eq!(polya_gamma(1, f64::INFINITY, &mut rng), 0.0);
        assert!(polya_gamma(1, f64::NAN, &mut rng).is_nan());
        assert!((polya_gamma(1, 1e200, &mut rng) * 2e200 - 1.0).abs() < 1e-9);
    }
}
