//! What JAGS lacks or cannot sample, against closed forms.

use mcmc_bugs::Program;
use mcmc_runtime::nalgebra::{DMatrix, DVector};

use crate::harness::{cache, sample, settings, translate};

const MODEL: &str = "model; {
  # The posterior of `level` is Normal(mean(root), 1 / 12).
  level ~ dflat()
  for (i in 1:N) {
    root[i] <- sqrt(y[i])
    root[i] ~ dnorm(level, 4)
  }

  # Censored exponentials: the posterior of `rate` is Gamma(2 + 1, 1 + 0.5 + 2 + 1.5).
  rate ~ dgamma(2, 1)
  for (i in 1:N-1) { t[i] ~ dexp(rate) I(limit[i], ) }
  last ~ dexp(rate) C(1.5, )

  # With no constant, this bound leaves `shift` with the density phi(s) * Phi(s).
  shift ~ dnorm(0, 1)
  above ~ dnorm(shift, 1) I(0, )

  for (k in 1:6) { weights[k] <- 1 }
  u[1:4] ~ car.normal(adj[], weights[], num[], 2)
  v[1:5] ~ car.normal(adj[], heavy[], island[], 2)
  for (k in 1:4) {
    seen[k] ~ dnorm(u[k], 1)
    again[k] ~ dnorm(v[k], 1)
  }

  # Given its sum with a Binomial(8, 0.5), m[1] is 0 to 4 with weights 1680, 1344, 336, 32 and 1.
  for (k in 1:2) {
    m[k] ~ dpois(k)
    n[k] ~ dbin(0.5, 8)
  }
  both[1:2] ~ dsum(m[], n[])

  second <- ranked(y[], 2) + !(rate > 0)
  place <- rank(y[], 1) + 0 * level
}";

const DATA: &str =
    "list(N = 3, y = c(9, 1, 4), t = c(0.5, NA), limit = c(0, 2), last = NA, both = c(4, 7),
  adj = c(2, 1, 3, 2, 4, 3), num = c(1, 2, 2, 1), island = c(1, 2, 2, 1, 0),
  heavy = c(3, 3, 1, 1, 0.5, 0.5), seen = c(2, 0.5, -1, 1), again = c(2, 0.5, -1, 1))";

/// The posterior mean of a field on a line of four regions, conditioned on a zero sum.
fn field_mean(weights: [f64; 3]) -> DVector<f64> {
    let mut precision = DMatrix::<f64>::identity(4, 4);
    for (k, weight) in weights.into_iter().enumerate() {
        let edge = DVector::from_fn(4, |j, _| f64::from(j == k) - f64::from(j == k + 1));
        precision += 2.0 * weight * &edge * edge.transpose();
    }
    let covariance = precision.try_inverse().unwrap();
    let (mean, pull) =
        (&covariance * DVector::from_vec(vec![2.0, 0.5, -1.0, 1.0]), covariance.column_sum());
    &mean - &pull * (mean.sum() / pull.sum())
}

#[test]
fn flat_priors_bounds_and_maps_give_their_exact_posteriors() {
    let models = [translate(MODEL, DATA).unwrap()];
    let program = Program::build(&models, cache()).unwrap_or_else(|error| panic!("{error}"));
    let monitor = ["level", "rate", "shift", "u", "v", "m", "second", "place"].map(String::from);
    let draws = sample(&program, 0, &settings(2500, &monitor), "winbugs").unwrap();
    let mut expected = vec![("level".to_owned(), 2.0), ("rate".to_owned(), 0.6)];
    expected.push(("shift".to_owned(), 1.0 / std::f64::consts::PI.sqrt()));
    expected.push(("m[1]".to_owned(), 2116.0 / 3393.0));
    for (name, weights) in [("u", [1.0; 3]), ("v", [3.0, 1.0, 0.5])] {
        expected.extend(
            field_mean(weights).iter().zip(1..).map(|(&mean, k)| (format!("{name}[{k}]"), mean)),
        );
    }
    for (name, mean) in expected {
        let trace = draws.get(&name).unwrap();
        assert!(
            trace.ess_bulk() > 400.0 && (trace.mean() - mean).abs() < 5.0 * trace.mcse_mean(),
            "{trace}, not {mean}"
        );
    }
    let level = draws.get("level").unwrap();
    assert!((level.sd() - 12_f64.powf(-0.5)).abs() < 5.0 * level.mcse_sd(), "{level}");
    for (name, value) in [("v[5]", 0.0), ("second", 4.0), ("place", 3.0)] {
        assert!(
            draws.get(name).unwrap().values().iter().all(|x| (x - value).abs() < 1e-9),
            "{name}"
        );
    }
}
