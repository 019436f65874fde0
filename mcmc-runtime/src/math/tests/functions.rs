use statrs::function::{beta, factorial, gamma};

use super::{assert_close, assert_relative, slope};
use crate::math::functions::*;

const SIZES: [f64; 10] = [1e-9, 0.03, 0.5, 1.0, 2.7, 9.99, 10.0, 41.5, 700.0, 3e4];

#[test]
fn gamma_functions_match_statrs() {
    for x in SIZES {
        assert_close(ln_gamma(x), gamma::ln_gamma(x), 1e-13, x);
        assert_close(digamma(x), gamma::digamma(x), 1e-12, x);
        assert_relative(trigamma(x), slope(digamma, x, 1e-5 * x), 1e-8, x);
        assert_close(ln_factorial(x.floor()), factorial::ln_factorial(x as u64), 1e-13, x);
        for y in SIZES {
            assert_close(ln_beta(x, y), beta::ln_beta(x, y), 1e-10, (x, y));
            let expected = factorial::ln_binomial(x as u64, y as u64);
            assert_close(ln_choose(x.floor(), y.floor()), expected, 1e-10, (x, y));
        }
    }
    assert_close(digamma(-1.3), gamma::digamma(-1.3), 1e-12, "reflection");
    assert_relative(trigamma(-1.3), slope(digamma, -1.3, 1e-6), 1e-8, "reflection");
}

#[test]
fn the_beta_function_does_not_cancel() {
    assert_relative(ln_beta(1e15, 1.0), -1e15f64.ln(), 1e-15, "B(a, 1) = 1 / a");
    assert_relative(ln_choose(1e12, 2.0), (0.5 * 1e12 * (1e12 - 1.0f64)).ln(), 1e-15, "pairs");
}

#[test]
fn links_invert_far_into_the_lower_tail() {
    for x in [-35.0, -8.0, -0.4, 0.3, 1.5] {
        assert_close(logit(ilogit(x)), x, 1e-14, x);
        assert_close(probit(phi(x)), x, 1e-14, x);
        assert_close(cloglog(icloglog(x)), x, 1e-14, x);
        assert_relative(ln_phi(x), phi(x).ln(), 1e-14, x);
        assert_relative(log1p_exp(x), x.exp().ln_1p(), 1e-14, x);
        assert_relative(normal_density(x), slope(phi, x, 1e-6), 1e-8, x);
    }
}

#[test]
fn nothing_panics_and_nan_stays_nan() {
    let all = [ilogit, logit, phi, probit, icloglog, cloglog, normal_density, ln_gamma];
    for f in all.into_iter().chain([digamma, trigamma, ln_factorial, log1p_exp, ln_phi]) {
        let _ = [f64::NEG_INFINITY, -1e300, -2.0, 0.0, 1.0, 1e300, f64::INFINITY].map(f);
        assert!(f(f64::NAN).is_nan());
    }
    assert_eq!([0.0, 1.0].map(probit), [f64::NEG_INFINITY, f64::INFINITY]);
    assert_eq!([f64::NEG_INFINITY, f64::INFINITY].map(ln_phi), [f64::NEG_INFINITY, 0.0]);
}
