//! Log densities from statrs or from textbook formulas, each named for its labelled arguments.

use std::f64::consts::{LN_2, PI};

use statrs::distribution::{self as statrs_law, Continuous, ContinuousCDF, Discrete};
use statrs::function::gamma::ln_gamma;

use super::{Array, Matrix};

/// A log density.
pub struct Law<T>(Box<dyn Fn(T) -> f64>);

impl<T> Law<T> {
    pub fn at(&self, value: T) -> f64 {
        self.0(value)
    }
}

fn law<T>(log_density: impl Fn(T) -> f64 + 'static) -> Law<T> {
    Law(Box::new(log_density))
}

/// A continuous distribution, which can be truncated.
pub struct Real<D>(D);

impl<D: Continuous<f64, f64> + ContinuousCDF<f64, f64> + 'static> Real<D> {
    pub fn at(&self, value: f64) -> f64 {
        self.0.ln_pdf(value)
    }

    pub fn truncated(self, lower: f64, upper: f64) -> Law<f64> {
        let mass = match self.0.cdf(lower) < 0.5 {
            true => self.0.cdf(upper) - self.0.cdf(lower),
            false => self.0.sf(lower) - self.0.sf(upper),
        };
        law(move |x| if (lower..=upper).contains(&x) { self.at(x) - mass.ln() } else { f64::NAN })
    }
}

macro_rules! real {
    ($($name:ident($($argument:ident),*) = $family:ident($($value:expr),*);)*) => {$(
        pub fn $name($($argument: f64),*) -> Real<statrs_law::$family> {
            Real(statrs_law::$family::new($($value),*).unwrap())
        }
    )*};
}

real! {
    normal_sd(mean, sd) = Normal(mean, sd);
    normal_variance(mean, variance) = Normal(mean, variance.sqrt());
    normal_precision(mean, precision) = Normal(mean, precision.powf(-0.5));
    lognormal_sd(mean, sd) = LogNormal(mean, sd);
    lognormal_variance(mean, variance) = LogNormal(mean, variance.sqrt());
    lognormal_precision(mean, precision) = LogNormal(mean, precision.powf(-0.5));
    studentt_scale_df(location, scale, df) = StudentsT(location, scale, df);
    laplace_scale(location, scale) = Laplace(location, scale);
    uniform(lower, upper) = Uniform(lower, upper);
    beta(a, b) = Beta(a, b);
    exponential_rate(rate) = Exp(rate);
    gamma_rate(shape, rate) = Gamma(shape, rate);
    gamma_scale(shape, scale) = Gamma(shape, 1.0 / scale);
    inversegamma_scale(shape, scale) = InverseGamma(shape, scale);
    weibull_scale(shape, scale) = Weibull(shape, scale);
    weibull_rate(shape, rate) = Weibull(shape, rate.powf(-1.0 / shape));
}

pub fn logistic_scale(location: f64, scale: f64) -> Law<f64> {
    law(move |x: f64| -(4.0 * scale * ((x - location) / (2.0 * scale)).cosh().powi(2)).ln())
}

fn count(distribution: impl Discrete<u64, f64> + 'static) -> Law<f64> {
    law(move |x: f64| distribution.ln_pmf(x as u64))
}

pub fn bernoulli(p: f64) -> Law<f64> {
    binomial(1.0, p)
}

pub fn binomial(trials: f64, p: f64) -> Law<f64> {
    count(statrs_law::Binomial::new(p, trials as u64).unwrap())
}

pub fn poisson(rate: f64) -> Law<f64> {
    count(statrs_law::Poisson::new(rate).unwrap())
}

pub fn negativebinomial_size_p(size: f64, p: f64) -> Law<f64> {
    count(statrs_law::NegativeBinomial::new(size, p).unwrap())
}

pub fn negativebinomial_size_mean(size: f64, mean: f64) -> Law<f64> {
    negativebinomial_size_p(size, size / (size + mean))
}

pub fn categorical(weights: impl AsRef<[f64]>) -> Law<f64> {
    count(statrs_law::Categorical::new(weights.as_ref()).unwrap())
}

pub fn discreteuniform(lower: f64, upper: f64) -> Law<f64> {
    law(move |_| -(upper - lower + 1.0).ln())
}

pub fn dirichlet(concentration: impl AsRef<[f64]> + 'static) -> Law<Array<f64>> {
    law(move |x: Array<f64>| {
        let alphas = concentration.as_ref().iter();
        let terms = alphas.clone().zip(x.0).map(|(a, x)| (a - 1.0) * x.ln() - ln_gamma(*a));
        ln_gamma(alphas.sum()) + terms.sum::<f64>()
    })
}

/// Every matrix here is two by two.
fn log_determinant(m: Matrix) -> f64 {
    (m[0.0][0.0] * m[1.0][1.0] - m[0.0][1.0] * m[1.0][0.0]).ln()
}

fn sum_over_cells(term: impl Fn(f64, f64) -> f64) -> f64 {
    term(0.0, 0.0) + term(0.0, 1.0) + term(1.0, 0.0) + term(1.0, 1.0)
}

pub fn multivariatenormal_precision(
    mean: impl AsRef<[f64]> + 'static,
    precision: Matrix,
) -> Law<Array<f64>> {
    law(move |x: Array<f64>| {
        let residual = |i: f64| x[i] - mean.as_ref()[i as usize];
        let distance = sum_over_cells(|i, j| residual(i) * precision[i][j] * residual(j));
        0.5 * (log_determinant(precision) - distance) - (2.0 * PI).ln()
    })
}

pub fn wishart_rate_df(rate: Matrix, df: f64) -> Law<Matrix> {
    let constant = df * LN_2 + 0.5 * PI.ln() + ln_gamma(df / 2.0) + ln_gamma((df - 1.0) / 2.0);
    law(move |x: Matrix| {
        let trace = sum_over_cells(|i, j| rate[i][j] * x[j][i]);
        0.5 * (df * log_determinant(rate) + (df - 3.0) * log_determinant(x) - trace) - constant
    })
}
