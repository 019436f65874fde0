//! The spectral density at frequency zero, from a fitted autoregression.

use super::autocovariance::Autocovariance;

/// The limit of `n` times the variance of the mean of `n` draws. A straight line gives zero.
///
/// The Durbin-Levinson recursion solves the Yule-Walker equations, and AIC picks the order.
pub(super) fn spectrum_at_zero(chain: &[f64]) -> f64 {
    if !chain.iter().all(|value| value.is_finite()) {
        return f64::NAN;
    }
    if chain.windows(3).all(|x| x[1] - x[0] == x[2] - x[1]) {
        return 0.0;
    }
    let n = chain.len() as f64;
    let highest = ((10.0 * n.log10()) as usize).min(chain.len() - 1);
    let mut autocovariance = Autocovariance::new(chain.to_vec(), chain.len());
    let lags: Vec<_> = (0..=highest).map(|lag| autocovariance.at(lag)).collect();

    let mut coefficients: Vec<f64> = Vec::new();
    let mut innovation = lags[0];
    let (mut least_aic, mut spectrum) = (f64::INFINITY, f64::NAN);
    for order in 0..=highest {
        if order > 0 {
            let earlier = lags[1..order].iter().rev();
            let explained: f64 = coefficients.iter().zip(earlier).map(|(c, lag)| c * lag).sum();
            let partial = (lags[order] - explained) / innovation;
            let pairs = coefficients.iter().zip(coefficients.iter().rev());
            coefficients = pairs.map(|(c, mirror)| c - partial * mirror).chain([partial]).collect();
            innovation *= 1.0 - partial * partial;
        }
        let aic = n * innovation.ln() + 2.0 * order as f64;
        if aic < least_aic {
            let unbiased = innovation * n / (n - order as f64 - 1.0);
            least_aic = aic;
            spectrum = unbiased / (1.0 - coefficients.iter().sum::<f64>()).powi(2);
        }
    }
    spectrum
}
