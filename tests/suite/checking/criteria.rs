//! The pointwise likelihood, and the criteria that are built on it.

use mcmc::criteria::{Folds, compare};

use super::exact::{self, ln_phi, normal};
use super::*;

#[test]
fn censored_and_missing_observations_have_the_right_likelihood() {
    let mut data = regression(5);
    (data.y[1], data.y[2], data.y[4]) =
        (None, Some(Censored::Above(1.5)), Some(Censored::Between(0.0, 1.0)));
    let fit = data.sampler().draws(20).run().unwrap();
    assert_eq!(fit.criteria().unwrap().observations(), ["y[0]", "y[2]", "y[3]", "y[4]"]);
    let (logs, draws) = (fit.log_likelihood().unwrap(), fit.draws());
    for t in 0..80 {
        let mean = |i: usize| (0..3).map(|k| data.x[i][k] * draws.beta[k].values()[t]).sum::<f64>();
        let tau = draws.tau.values()[t];
        let above = |i: usize, end: f64| ln_phi((mean(i) - end) * tau.sqrt());
        let between = (above(4, 0.0).exp() - above(4, 1.0).exp()).ln();
        let expected =
            [(0, normal(rows(5).1[0], mean(0), 1.0 / tau)), (1, above(2, 1.5)), (3, between)];
        expected.iter().for_each(|&(i, log)| assert_near(logs.traces()[i].values()[t], log, 1e-7));
    }
}

#[test]
fn a_vector_is_one_observation_whose_missing_part_is_integrated_out() {
    let y = vec![vec![Some(0.3), Some(-1.2)], vec![None, Some(0.8)], vec![None, None]];
    let fit = Vectors { y }.sampler().draws(20).run().unwrap();
    let logs = fit.log_likelihood().unwrap();
    assert_eq!(logs.traces().len(), 2);
    for t in 0..80 {
        let omega = |i: usize, j: usize| fit.draws().omega[i][j].values()[t];
        let determinant = omega(0, 0) * omega(1, 1) - omega(0, 1).powi(2);
        let covariance =
            |i, j| if i == j { omega(1 - i, 1 - i) } else { -omega(0, 1) } / determinant;
        assert_near(
            logs.traces()[0].values()[t],
            exact::joint_normal(&[0.3, -1.2], covariance),
            1e-8,
        );
        assert_near(logs.traces()[1].values()[t], normal(0.8, 0.0, covariance(1, 1)), 1e-8);
    }
    assert_eq!(fit.residuals().unwrap().entries().len(), 3);
}

#[test]
fn identical_observations_each_count_once() {
    let fit = caesarean().sampler().draws(500).run().unwrap();
    let criteria = fit.criteria().unwrap();
    assert_eq!(criteria.loo().pointwise().len(), 251);
    let prior =
        fit.derive("prior", |at| at.beta.iter().map(|&b| normal(b, 0.0, 5.0)).sum()).unwrap();
    let joint = fit.table().traces().last().unwrap();
    assert_near(criteria.deviance().mean(), -2.0 * (joint.mean() - prior.mean()), 1e-7);
    assert_eq!(criteria.warnings(), []);
}

#[test]
fn under_a_flat_prior_both_penalties_of_dic_count_the_coefficients() {
    let flat = Regression { slab: 0.0, ..regression(30) };
    let criteria = flat.sampler().hold("tau", 1.5).run().unwrap().criteria().unwrap();
    let deviance = criteria.deviance();
    assert_near(criteria.p_d().unwrap(), 3.0, 4.0 * deviance.mcse_mean());
    assert_near(criteria.p_v(), 3.0, 4.0 * deviance.sd() * deviance.mcse_sd());
    assert_near(criteria.dic(), deviance.mean() + criteria.p_d().unwrap(), 1e-12);
}

/// The exact log density of some observations given all but those in `without`.
fn predictive(x: &[Vec<f64>], y: &[f64], i: usize, without: &[usize]) -> f64 {
    let of = |keep: &dyn Fn(usize) -> bool| {
        let (x, y): (Vec<_>, Vec<_>) =
            (0..y.len()).filter(|&j| keep(j)).map(|j| (x[j].clone(), y[j])).unzip();
        exact::regression(&x, &y, &[2.0; 3])
    };
    of(&|j| j == i || !without.contains(&j)) - of(&|j| !without.contains(&j))
}

#[test]
fn loo_and_cpo_match_refits_and_quadrature() {
    let (x, y) = rows(20);
    let sampler = regression(20).sampler().draws(5000);
    let criteria = sampler.run().unwrap().criteria().unwrap();
    let refits = sampler.cross_validate(&Folds::by_row(20)).unwrap();
    // An observation's density has a coefficient of variation below 2, over 20,000 draws.
    let error = 4.0 * 2.0 / 20_000_f64.sqrt();
    for i in 0..20 {
        for score in [criteria.loo(), criteria.cpo(), &refits] {
            assert_near(score.pointwise()[i], predictive(&x, &y, i, &[i]), error);
        }
    }
    assert_near(criteria.loo().difference(&refits).unwrap().0, 0.0, 2.0 * error);
    assert_near(criteria.loo().effective_parameters(), refits.effective_parameters(), 2.0 * error);
}

#[test]
fn folds_may_leave_out_whole_groups() {
    let (x, y) = rows(12);
    let sampler = regression(12).sampler().draws(5000);
    let score = sampler.cross_validate(&Folds::by_group(3, (0..12).map(|i| i / 4))).unwrap();
    for i in 0..12 {
        let group: Vec<usize> = (i / 4 * 4..).take(4).collect();
        assert_near(
            score.pointwise()[i],
            predictive(&x, &y, i, &group),
            4.0 * 2.0 / 20_000_f64.sqrt(),
        );
    }
    assert_refused(
        score.difference(sampler.run().unwrap().criteria().unwrap().loo()),
        "different groups",
    );
    assert_refused(sampler.cross_validate(&Folds::by_group(2, [0, 1])), "2 group labels");
    assert_refused(sampler.cross_validate(&Folds::by_row(13)), "13 folds");
}

#[test]
fn an_observation_with_its_own_effect_is_flagged_and_refitting_puts_it_right() {
    let sampler = pumps().sampler().hold("shape", 1.0).hold("rate", 1.0).draws(10_000);
    let criteria = sampler.run().unwrap().criteria().unwrap();
    assert!(criteria.pareto_k()[0] > 0.7);
    assert!(criteria.warnings()[0].names().contains(&"failures[0]".to_owned()), "{criteria}");
    assert!(criteria.to_string().contains("PSIS-LOO is in doubt too"), "{criteria}");
    // Its count is then geometric. The densities' coefficient of variation is 3.5.
    let exact = 5.0 * (94.3_f64 / 95.3).ln() - 95.3_f64.ln();
    assert_near(
        sampler.cross_validate(&Folds::by_row(5)).unwrap().pointwise()[0],
        exact,
        4.0 * 3.5 / 200.0,
    );
}

#[test]
fn a_comparison_ranks_models_and_refuses_other_observations() {
    let loo = |data: Regression| {
        data.sampler().draws(500).run().unwrap().criteria().unwrap().loo().clone()
    };
    let (_, mut y) = rows(40);
    let (full, level) = (loo(regression(40)), loo(regression_on(&vec![vec![1.0]; 40], &y, 2.0)));
    let comparison = compare([("level", &level), ("full", &full)]).unwrap();
    let [best, other] = comparison.entries() else { panic!() };
    assert_eq!((best.name.as_str(), best.difference), ("full", 0.0));
    assert_near(other.difference, level.elpd() - full.elpd(), 1e-9);

    assert_refused(
        compare([("a", &full), ("b", &loo(regression(39)))]),
        "observations, and the other",
    );
    y[7] += 0.1;
    let changed = loo(regression_on(&vec![vec![1.0]; 40], &y, 2.0));
    assert_refused(compare([("a", &full), ("b", &changed)]), "first at number 7");
}

#[test]
fn a_fit_apart_from_its_data_says_so() {
    let fit = regression(6).sampler().draws(100).run().unwrap().thinned(40).unwrap();
    assert_refused(fit.criteria(), "loaded, thinned or merged");
    assert_refused(fit.marginal_likelihood(), "loaded, thinned or merged");
    assert_refused(fit.predictive_checks(), "loaded, thinned or merged");
}
