//! Every way of sampling across models gives the probabilities that enumeration does.

use mcmc::evidence::ModelProbabilities;
use mcmc::jumps::{NormalMixture, ProductSpace, Proposal, ReversibleJump};

use super::exact::{self, log_gamma_mean, log_integral, normal, shares};
use super::*;

model! {
    pub struct Product { P: usize, x: [[f64; P]; N], y: [f64; N], z: [[f64; P]; M], hit: [u8; M], slab: f64, owner: [0..P; P] }

    tau ~ Gamma(3, rate = 2);
    level ~ Normal(0, sd = slab);
    for k in 0..P {
        included[k] ~ Bernoulli(0.5);
        beta[k] ~ Normal(0, sd = slab);
    }
    for i in 0..N {
        y[i] ~ Normal(level + dot(x[i], included * beta), precision = tau);
    }
    for i in 0..M {
        hit[i] ~ Bernoulli(ilogit(dot(z[i], included[owner] * beta)));
    }
}

model! {
    pub struct Spiked { P: usize, x: [[f64; P]; N], y: [f64; N], z: [[f64; P]; M], hit: [u8; M], slab: f64, spike: f64 }

    tau ~ Gamma(3, rate = 2);
    level ~ Normal(0, sd = slab);
    for k in 0..P {
        included[k] ~ Bernoulli(0.5);
        beta[k] ~ Normal(0, sd = if included[k] == 1 { slab } else { spike });
    }
    for i in 0..N {
        y[i] ~ Normal(level + dot(x[i], beta), precision = tau);
    }
    for i in 0..M {
        hit[i] ~ Bernoulli(ilogit(dot(z[i], beta)));
    }
}

const NAMES: [&str; 4] = ["{}", "{0}", "{1}", "{0, 1}"];
const COUNT: usize = 24;

/// The probabilities of the four subsets of two covariates.
fn enumerated(slab: f64) -> Vec<f64> {
    let (x, y) = rows(COUNT);
    shares(&[0, 1, 2, 3].map(|bits: u8| {
        exact::regression(&x, &y, &[slab, slab * f64::from(bits & 1), slab * f64::from(bits >> 1)])
    }))
}

/// The allowance of 0.001 is for models too rare to have a standard error.
#[track_caller]
fn assert_probabilities(found: &ModelProbabilities, names: &[&str], exact: &[f64]) {
    println!("{found}\nexact {exact:.4?}");
    for (name, &exact) in names.iter().zip(exact) {
        let entry = found.entries().iter().find(|entry| entry.name == *name);
        let error = entry.map_or(0.0, |entry| entry.mcse);
        assert!(error < 0.015, "{found}");
        assert_near(found.of(name).unwrap_or(0.0), exact, 4.0 * error + 0.001);
    }
    assert_eq!(found.of("no such model"), None);
}

fn assert_selects<M: Model>(sampler: mcmc::Sampler<M>, exact: &[f64]) {
    println!("{}", sampler.plan().unwrap());
    mcmc::__private::audit(&sampler).unwrap();
    let selection = sampler.run().unwrap().selection("included").unwrap();
    assert_probabilities(selection.models(), &NAMES, exact);
    let first = &selection.inclusion()[0];
    assert_near(first.probability, exact[1] + exact[3], 4.0 * first.mcse + 0.001);
}

fn covariates(count: usize) -> Vec<Vec<f64>> {
    rows(count).0.iter().map(|row| row[1..].to_vec()).collect()
}

fn gaussian_product(slab: f64) -> Product {
    let (x, y) = (covariates(COUNT), rows(COUNT).1);
    Product { P: 2, owner: vec![0, 1], x, y, z: vec![], hit: vec![], slab }
}

#[test]
fn indicators_mix_under_a_vague_slab_in_a_gaussian_model() {
    for slab in [2.0, 1000.0] {
        let (x, y) = (covariates(COUNT), rows(COUNT).1);
        let product = gaussian_product(slab);
        assert!(product.sampler().plan().unwrap().to_string().contains("joint jump"));
        assert_selects(product.sampler(), &enumerated(slab));
        assert_selects(
            Spiked { P: 2, spike: 1e-4, x, y, z: vec![], hit: vec![], slab }.sampler(),
            &enumerated(slab),
        );
    }
}

#[test]
fn a_spike_may_be_narrower_than_rank_one_updates_can_resolve() {
    let (x, y) = (covariates(COUNT), rows(COUNT).1);
    let spiked = Spiked { P: 2, spike: 1e-10, x, y, z: vec![], hit: vec![], slab: 2.0 };
    let selection = spiked.sampler().run().unwrap().selection("included").unwrap();
    assert_probabilities(selection.models(), &NAMES, &enumerated(2.0));
}

#[test]
fn indicators_mix_under_a_vague_slab_in_a_logistic_model() {
    let (z, slab) = (covariates(60), 300.0);
    let hit: Vec<u8> = rows(60).1.iter().map(|&y| u8::from(y > 0.7)).collect();
    let likelihood = |a: f64, b: f64| -> f64 {
        let each = z
            .iter()
            .zip(&hit)
            .map(|(z, &hit)| (1.0 - 2.0 * f64::from(hit)) * (a * z[0] + b * z[1]));
        each.map(|against| -against.exp().ln_1p()).sum()
    };
    let over = |log: &dyn Fn(f64) -> f64| {
        log_integral(-8.0, 8.0, 160, |x| normal(x, 0.0, slab * slab) + log(x))
    };
    let exact = shares(&[
        likelihood(0.0, 0.0),
        over(&|a| likelihood(a, 0.0)),
        over(&|b| likelihood(0.0, b)),
        over(&|a| over(&|b| likelihood(a, b))),
    ]);
    let product = Product {
        P: 2,
        owner: vec![0, 1],
        x: vec![],
        y: vec![],
        z: z.clone(),
        hit: hit.clone(),
        slab,
    };
    assert_selects(product.sampler(), &exact);

    // One indicator for both coefficients, under a slab narrow enough to leave it in doubt.
    let over =
        |log: &dyn Fn(f64) -> f64| log_integral(-8.0, 8.0, 160, |x| normal(x, 0.0, 25.0) + log(x));
    let both = shares(&[likelihood(0.0, 0.0), over(&|a| over(&|b| likelihood(a, b)))])[1];
    let grouped = Product { owner: vec![0, 0], slab: 5.0, ..product }.sampler().run().unwrap();
    let included = &grouped.draws().included[0];
    assert!(grouped.plan().to_string().contains("joint jump"));
    assert_near(included.mean(), both, 4.0 * included.mcse_mean());

    let spiked = Spiked { P: 2, spike: 1e-4, x: vec![], y: vec![], z, hit, slab };
    assert!(spiked.sampler().plan().unwrap().to_string().contains("joint jump"));
    assert_selects(spiked.sampler(), &exact);
}

fn subset_fits() -> [Fit<Regression>; 4] {
    let (x, y) = rows(COUNT);
    [0, 1, 2, 3].map(|bits: usize| {
        let x: Vec<_> = x.iter().map(|row| exact::members(row, 2 * bits + 1)).collect();
        regression_on(&x, &y, 2.0).sampler().seed(bits as u64).run().unwrap()
    })
}

#[test]
fn marginal_likelihoods_give_the_exact_probabilities_and_the_same_average_as_indicators() {
    let fits = subset_fits();
    let each = fits.each_ref().map(|fit| fit.marginal_likelihood().unwrap());
    let found =
        ModelProbabilities::new(NAMES.into_iter().zip(&each).map(|(name, own)| (name, own, 1.0)))
            .unwrap();
    assert_probabilities(&found, &NAMES, &enumerated(2.0));

    let averaged = found.average(fits.iter().map(|fit| &fit.draws().tau)).unwrap();
    let product = gaussian_product(2.0);
    let joint = product.sampler().run().unwrap();
    let tau = &joint.draws().tau;
    assert_near(averaged.mean(), tau.mean(), 6.0 * tau.mcse_mean());
    let given = joint.selection("included").unwrap().given("{0}", tau).unwrap();
    assert_near(given.mean(), fits[1].draws().tau.mean(), 6.0 * given.mcse_mean());
    assert_refused(joint.selection("beta"), "not an indicator");
}

#[test]
fn carlin_and_chib_gives_the_exact_probabilities() {
    let (fits, exact) = (subset_fits(), enumerated(2.0));
    let space = NAMES
        .iter()
        .zip(&fits)
        .fold(ProductSpace::new(), |space, (name, fit)| space.model(name, fit, 1.0));
    assert_probabilities(&space.run().unwrap(), &NAMES, &exact);

    // A model of another type, with discrete unknowns: the even mixture of all four.
    let product = gaussian_product(2.0);
    let space = ProductSpace::new()
        .model("any", &product.sampler().run().unwrap(), 3.0)
        .model("one", &fits[1], 1.0);
    assert_probabilities(&space.run().unwrap(), &["any"], &[0.75 / (0.75 + exact[1])]);

    let other = regression(9).sampler().draws(100).run().unwrap();
    assert_refused(space.model("other", &other, 1.0).run(), "different observations");
    assert_refused(ProductSpace::new().run(), "two or more");
}

/// The log precision, the level, and then the coefficient of each included covariate.
#[derive(Clone)]
struct Subset {
    bits: usize,
    numbers: Vec<f64>,
}

#[test]
fn a_jump_diffusion_gives_the_exact_probabilities() {
    let (x, y) = rows(COUNT);
    let residuals = |at: &Subset| -> Vec<(Vec<f64>, f64)> {
        let each = x.iter().zip(&y).map(|(row, y)| {
            let row = exact::members(row, 2 * at.bits + 1);
            let fitted: f64 = row.iter().zip(&at.numbers[1..]).map(|(x, b)| x * b).sum();
            (row, y - fitted)
        });
        each.collect()
    };
    let log_density = |at: &Subset| {
        let tau = at.numbers[0].exp();
        let prior: f64 = at.numbers[1..].iter().map(|&b| normal(b, 0.0, 4.0)).sum();
        let fit: f64 = residuals(at).iter().map(|(_, r)| normal(*r, 0.0, 1.0 / tau)).sum();
        3.0 * at.numbers[0] - 2.0 * tau + prior + fit
    };
    let gradient = |at: &Subset, out: &mut [f64]| {
        let tau = at.numbers[0].exp();
        out[0] = 3.0 - 2.0 * tau;
        (1..out.len()).for_each(|k| out[k] = -at.numbers[k] / 4.0);
        for (row, r) in residuals(at) {
            out[0] += 0.5 - 0.5 * tau * r * r;
            row.iter().enumerate().for_each(|(k, x)| out[k + 1] += tau * r * x);
        }
    };
    // A new coefficient is half a standard normal, so the move has a Jacobian.
    let toggle = |at: &Subset, k: usize, rng: &mut Generator| {
        let (mut next, place) = (at.clone(), 2 + (at.bits & k));
        next.bits ^= 1 << k;
        if next.bits > at.bits {
            let z = rng.normal();
            next.numbers.insert(place, 0.5 * z);
            Proposal::new(next).forward(normal(z, 0.0, 1.0)).jacobian(0.5_f64.ln())
        } else {
            let z = 2.0 * next.numbers.remove(place);
            Proposal::new(next).backward(normal(z, 0.0, 1.0)).jacobian(2_f64.ln())
        }
    };
    let pick = |on: usize| {
        move |at: &Subset, rng: &mut Generator| {
            let k = rng.below(2);
            (at.bits >> k & 1 == on).then(|| toggle(at, k, rng))
        }
    };
    let visits = ReversibleJump::new(Subset { bits: 0, numbers: vec![0.0; 2] }, log_density)
        .jumps("add and drop", pick(0), pick(1))
        .langevin(|at| &mut at.numbers, gradient)
        .draws(25_000)
        .run()
        .unwrap();
    assert_probabilities(&visits.probabilities(|at| NAMES[at.bits]), &NAMES, &enumerated(2.0));
    assert_near(visits.acceptance_rate("Langevin").unwrap(), 0.574, 0.15);
}

#[test]
fn the_number_of_components_has_its_exact_posterior() {
    let y = [-2.2, -1.9, 0.1, 2.0, 2.3];
    let given = |count: usize, rate: f64, centre: f64, sd: f64| {
        let cluster = |bits| {
            log_gamma_mean(2.0, 1.0, |unit| {
                exact::cluster(&exact::members(&y, bits), centre, sd, unit / rate)
            })
        };
        let clusters: Vec<f64> = (0..32).map(cluster).collect();
        exact::mixture(5, count, |_, bits| clusters[bits])
    };
    let sampler = NormalMixture::new(y).max_components(4).draws(25_000);
    let check = |sampler: NormalMixture, exact: [f64; 4]| {
        let visits = sampler.run().unwrap();
        assert!(visits.acceptance_rate("split and merge").unwrap() > 0.02, "{visits}");
        let found = visits.probabilities(|mixture| mixture.components().len());
        assert_probabilities(&found, &["1", "2", "3", "4"], &shares(&exact));
    };
    let fixed = sampler.clone().mean_prior(0.5, 2.0).precision_prior(2.0, 1.5);
    check(fixed, [1, 2, 3, 4].map(|count| given(count, 1.5, 0.5, 2.0)));
    let by_default =
        |count| log_gamma_mean(0.2, 10.0 / 4.5_f64.powi(2), |rate| given(count, rate, 0.05, 4.5));
    check(sampler, [1, 2, 3, 4].map(by_default));
}

#[test]
fn bad_jumps_are_refused() {
    assert_refused(NormalMixture::new([1.0, f64::NAN]).run(), "value 1 is NaN");
    assert_refused(NormalMixture::new([]).run(), "two different values");
    assert_refused(NormalMixture::new([1.0, 2.0]).mean_prior(0.0, 0.0).run(), "positive");
    assert_refused(ReversibleJump::new(1.0, |x: &f64| x.ln()).run(), "no moves");
    let broken = |start| {
        ReversibleJump::new(start, |x: &f64| x.ln()).update("negate", |x, _| *x = -*x).run()
    };
    assert_refused(broken(0.0), "at the start");
    assert_refused(broken(1.0), "`negate` left a state");
}
