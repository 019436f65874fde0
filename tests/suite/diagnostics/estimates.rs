//! Functions of the draws, and Rao-Blackwellised estimates.

use mcmc::prelude::*;

use super::{pumps, scattered};

#[test]
fn a_closure_sees_each_draw_of_the_typed_unknowns() {
    let fit = pumps().sampler().draws(50).run().unwrap();
    let gap = fit.derive("gap", |u| u.theta[9] - u.shape / u.rate).unwrap();
    let draws = fit.draws();
    let [theta, shape, rate] = [&draws.theta[9], &draws.shape, &draws.rate].map(|t| t.chain(3)[41]);
    assert_eq!(gap.chain(3)[41], theta - shape / rate);
}

#[test]
fn averaging_a_conditional_agrees_with_the_draws_and_is_more_precise() {
    let fit = pumps().sampler().run().unwrap();
    let (plain, averaged) = (&fit.draws().theta[3], fit.rao_blackwell("theta[3]").unwrap());
    assert!((averaged.mean() - plain.mean()).abs() < 5.0 * plain.mcse_mean());
    assert!(averaged.mcse_mean() < plain.mcse_mean() / 3.0);
    for (name, why) in [("shape", "not a normal"), ("theta", "array"), ("hours[0]", "unknown")] {
        assert!(fit.rao_blackwell(name).unwrap_err().to_string().contains(why), "{name}");
    }
}

model! {
    /// Separate unknowns with conjugate posteriors, most of them truncated.
    struct Truncated { y: [f64; N], z: [f64; N], successes: u64, count: u64, votes: [u64; 3] }

    centre ~ Normal(1, sd = 2).truncated(0.4..);
    spread ~ Uniform(0.1, 1.1);
    chance ~ Beta(2, 3).truncated(0.2..0.5);
    rate ~ Gamma(2, rate = 0.5).truncated(..4);
    for i in 0..N {
        y[i] ~ Normal(centre, sd = 1.5);
        z[i] ~ Normal(0, sd = spread);
    }
    share ~ Dirichlet([1.5, 2, 3]);
    votes ~ Multinomial(p = share, n = 9);
    successes ~ Binomial(p = chance, n = 12);
    count ~ Poisson(1.7 * rate);
}

#[test]
fn averaged_conditionals_agree_with_quadrature() {
    let (y, z) = (scattered(0.3, 6), scattered(0.0, 6));
    let squares = |values: &[f64], at: f64| values.iter().map(|v| (v - at).powi(2)).sum::<f64>();
    let centre = |x: f64| (-(x - 1.0).powi(2) / 8.0 - squares(&y, x) / 4.5).exp();
    let spread = |x: f64| x.powi(-6) * (-squares(&z, 0.0) / (2.0 * x * x)).exp();
    let chance = |x: f64| x.powi(8) * (1.0 - x).powi(7);
    let share = |x: f64| x.powi(4) * (1.0 - x).powf(9.5);
    let rate = |x: f64| x.powi(6) * (-2.2 * x).exp();
    type Kernel<'a> = &'a dyn Fn(f64) -> f64;
    let posteriors: [(&str, Kernel, f64, f64); 5] = [
        ("centre", &centre, 0.4, 8.0),
        ("spread", &spread, 0.1, 1.1),
        ("chance", &chance, 0.2, 0.5),
        ("share[1]", &share, 0.0, 1.0),
        ("rate", &rate, 0.0, 4.0),
    ];
    let model =
        Truncated { y: y.clone(), z: z.clone(), successes: 7, count: 5, votes: vec![1, 3, 5] };
    let fit = model.sampler().draws(20).run().unwrap();
    for (name, kernel, lower, upper) in posteriors {
        let step = (upper - lower) / 20_000.0;
        let grid = || (0..20_000).map(|i| lower + (f64::from(i) + 0.5) * step);
        let mass = grid().map(kernel).sum::<f64>() * step;
        let mean = grid().map(|x| x * kernel(x)).sum::<f64>() * step / mass;
        let averaged = fit.rao_blackwell(name).unwrap();
        assert!((averaged.mean() - mean).abs() < 1e-6, "{name}: {} for {mean}", averaged.mean());
        assert!((averaged.density_at(mean) * mass / kernel(mean) - 1.0).abs() < 1e-6, "{name}");
        assert_eq!(averaged.density_at(lower - 0.01), 0.0, "{name}");
    }
}
