//! A structure is found through deterministic nodes, with terms reordered, and as scalars or a vector.

use mcmc::prelude::*;

use super::{assert_plans, normals};

fn rows(count: usize) -> Vec<Vec<f64>> {
    normals(1, 2 * count).chunks(2).map(<[f64]>::to_vec).collect()
}

#[test]
fn a_gaussian_block() {
    model! {
        struct Spelled { x: [[f64; 2]; N], y: [[f64; N]; 4] }

        tau ~ Gamma(2, rate = 1);
        for i in 0..N {
            y[0][i] ~ Normal(dot(x[i], vector), precision = tau);
        }
        vector[0..2] ~ Normal(0, sd = 3);

        a ~ Normal(0, sd = 3);
        b ~ Flat();
        for i in 0..N {
            slope[i] = x[i][1] * b;
            mean[i] = -(slope[i] - a / 2);
            y[1][i] ~ Normal(mean[i], sd = 2);
        }

        product[0..2] ~ Normal(0, sd = 3);
        fitted = matmul(x, product);
        y[2][0..N] ~ Normal(fitted, variance = 4);

        start ~ Normal(0, sd = 3);
        drift ~ Normal(0, sd = 3);
        level[0] = start;
        for i in 1..N {
            level[i] = level[i - 1] + drift * x[i][0];
        }
        for i in 0..N {
            y[3][i] ~ Normal(level[i], sd = 1);
        }
    }
    let model = Spelled { x: rows(9), y: (0..4).map(|seed| normals(seed, 9)).collect() };
    for block in ["vector", "a, b", "product", "start, drift"] {
        assert_plans(&model, &format!("{block}: Gaussian block"));
    }
    assert_plans(&model, "tau: tailored MH");
}

#[test]
fn a_generalised_linear_block() {
    model! {
        struct Spelled { x: [[f64; 2]; N], y: [[u8; N]; 3] }

        vector[0..2] ~ Normal(0, sd = 3);
        a ~ Normal(0, sd = 3);
        b ~ Cauchy(0, scale = 2.5);
        c ~ Normal(0, sd = 3);
        d ~ Normal(0, sd = 3);
        for i in 0..N {
            y[0][i] ~ Bernoulli(ilogit(dot(vector, x[i])));
            odds[i] = x[i][0] * b + a;
            y[1][i] ~ Bernoulli(1 / (1 + exp(-odds[i])));
            y[2][i] ~ Poisson(exp(c) * exp(x[i][0]) * exp(d * x[i][1]));
        }
    }
    let model =
        Spelled { x: rows(12), y: vec![(0..12).map(|i| u8::from(i % 3 == 0)).collect(); 3] };
    let plan = model.sampler().plan().unwrap();
    for block in ["vector", "a, b", "c, d"] {
        assert_plans(&model, &format!("{block}: tailored MH"));
    }
    assert!(
        plan.entries()
            .iter()
            .filter(|entry| entry.reason().starts_with("generalised linear"))
            .count()
            == 3,
        "{plan}"
    );
}

#[test]
fn the_location_and_scale_of_a_hierarchy() {
    model! {
        struct Spelled { group: [0..G; N], y: [[u8; N]; 3] }

        mu ~ Normal(0, sd = 2);
        sigma ~ HalfNormal(sd = 1);
        a ~ Normal(0, sd = 2);
        tau ~ Gamma(2, rate = 1);
        spread = 1 / sqrt(tau);
        scale ~ Exponential(rate = 1);
        for g in 0..G {
            centred[g] ~ Normal(mu, sd = sigma);
            offset[g] ~ Normal(0, sd = spread);
            standard[g] ~ Normal(0, sd = 1);
        }
        for i in 0..N {
            y[0][i] ~ Poisson(exp(centred[group[i]]));
            log(rate[i]) = offset[group[i]] + a;
            y[1][i] ~ Poisson(rate[i]);
            y[2][i] ~ Poisson(exp(standard[group[i]] * scale));
        }
    }
    let with_groups = |groups: usize| Spelled {
        group: (0..3 * groups).map(|i| i % groups).collect(),
        y: vec![(0..3 * groups).map(|i| (i % 5) as u8).collect(); 3],
        G: groups,
    };
    // A few effects share one approximation with their location, and many each have their own.
    let model = with_groups(6);
    for (few, many) in [("sigma", "mu, sigma"), ("tau", "a, tau")] {
        assert_plans(&model, &format!("{few}: tailored MH"));
        assert_plans(&with_groups(60), &format!("{many}: tailored MH"));
    }
    let lines = super::audited(&model.sampler().without(mcmc::FastPath::Lanes));
    for hyperparameter in ["mu", "sigma", "a", "tau", "scale"] {
        assert!(lines.contains(&format!("{hyperparameter}: interweave")), "{lines:#?}");
    }
}

#[test]
fn a_conjugate_layer() {
    model! {
        struct Spelled { hours: [f64; N], y: [u8; N], wins: [u8; N] }

        mean ~ Exponential(rate = 1);
        shape ~ Exponential(rate = 1);
        share ~ Beta(2, 3);
        weight ~ Gamma(2, rate = 0.2);
        for i in 0..N {
            theta[i] ~ Gamma(shape, scale = mean / shape);
            expected[i] = hours[i] * theta[i];
            y[i] ~ Poisson(expected[i]);
            p[i] ~ Beta(share * weight, (1 - share) * weight);
            wins[i] ~ Binomial(p = p[i], n = 9);
        }
    }
    let model =
        Spelled { hours: vec![2.0, 3.5, 7.0, 0.4], y: vec![3, 2, 11, 0], wins: vec![2, 7, 4, 5] };
    assert_plans(&model, "mean, shape: tailored MH");
    assert_plans(&model, "share, weight: tailored MH");
    let plan = model.sampler().plan().unwrap();
    assert!(plan.entries().iter().all(|entry| entry.reason().starts_with("collapsed")), "{plan}");
}
