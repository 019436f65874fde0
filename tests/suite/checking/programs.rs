//! Agreement with R's `loo` and `MCMCpack`, and with ArviZ.

use std::path::{Path, PathBuf};
use std::process::Command;

use mcmc::criteria::compare;
use mcmc::evidence::Estimator;

use super::*;

fn scratch(name: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("checking").join(name);
    std::fs::create_dir_all(&directory).unwrap();
    directory
}

/// Writes a matrix, and gives the numbers that an R script prints about it as `m`.
fn in_r(name: &str, rows: impl Iterator<Item = Vec<f64>>, script: &str) -> Vec<f64> {
    let path = scratch(name).join("matrix.txt");
    let lines = rows.map(|row| row.iter().map(|x| format!("{x:e} ")).collect::<String>() + "\n");
    std::fs::write(&path, lines.collect::<String>()).unwrap();
    let script = format!(
        "m <- as.matrix(read.table(commandArgs(TRUE))); cat(sprintf('%.15g', {{ {script} }}))"
    );
    let output = Command::new("Rscript").args(["-e", &script]).arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout)
        .unwrap()
        .split_whitespace()
        .map(|x| x.parse().unwrap())
        .collect()
}

#[test]
#[ignore = "needs R"]
fn waic_and_loo_match_the_loo_package() {
    let sampler = pumps().sampler().draws(1000);
    let fits = [sampler.clone(), sampler.hold("shape", 3.0)].map(|sampler| sampler.run().unwrap());
    let [a, b] = fits.each_ref().map(|fit| fit.log_likelihood().unwrap().to_matrix());
    let rows = (0..4000).map(|t| a.row(t).iter().chain(b.row(t).iter()).copied().collect());
    let script = "l <- loo::loo(m[, 1:5], r_eff = rep(1, 5)); o <- loo::loo(m[, 6:10], r_eff = rep(1, 5)); \
                  w <- loo::waic(m[, 1:5]); c(l$estimates[, 1], l$estimates[1, 2], w$estimates[, 1], \
                  w$estimates[1, 2], loo::loo_compare(l, o)[2, 1:2], l$pointwise[, 1], l$diagnostics$pareto_k)";
    let theirs = in_r("loo", rows, script);

    let [ours, other] = fits.each_ref().map(|fit| fit.criteria().unwrap());
    let mut expected = Vec::new();
    for score in [ours.loo(), ours.waic()] {
        expected.extend([
            score.elpd(),
            score.effective_parameters(),
            score.on_deviance_scale(),
            score.standard_error(),
        ]);
    }
    let comparison = compare([("a", ours.loo()), ("b", other.loo())]).unwrap();
    expected.extend([comparison.entries()[1].difference, comparison.entries()[1].standard_error]);
    expected.extend(ours.loo().pointwise().iter().chain(ours.pareto_k()));
    assert_eq!(theirs.len(), expected.len());
    expected.iter().zip(theirs).for_each(|(&ours, theirs)| assert_near(ours, theirs, 1e-8));
}

#[test]
#[ignore = "needs R"]
fn on_caesarean_both_of_chibs_methods_match_mcmcprobit() {
    let data = caesarean();
    let rows = data.x.iter().zip(&data.infected).map(|(x, &y)| [&[f64::from(y)], &x[..]].concat());
    let script = "each <- sapply(1:10, function(seed) attr(MCMCpack::MCMCprobit(m[, 1] ~ m[, -1] - 1, b0 = 0, \
                  B0 = 0.2, mcmc = 10000, seed = seed, marginal.likelihood = 'Chib95'), 'logmarglike')); \
                  c(mean(each), sd(each) / sqrt(10))";
    let [theirs, error] = in_r("probit", rows, script)[..] else { panic!() };
    let fit = data.sampler().run().unwrap();
    for estimator in [Estimator::Chib, Estimator::ChibJeliazkov, Estimator::Bridge] {
        let ours = fit.marginal_likelihood_by(estimator).unwrap();
        println!("{ours}; MCMCprobit {theirs:.3} ({error:.3})");
        assert_near(ours.log(), theirs, 4.0 * error.hypot(ours.mcse()));
    }
}

#[test]
#[ignore = "needs Python with ArviZ"]
fn arviz_computes_the_same_loo_from_the_export() {
    let (fit, directory) = (regression(20).sampler().draws(1000).run().unwrap(), scratch("arviz"));
    fit.write_stan_csv(&directory).unwrap();
    let script = "import sys, glob, arviz; \
                  fit = arviz.from_cmdstan(sorted(glob.glob(sys.argv[1] + '/chain-*.csv'))); \
                  print(arviz.loo(fit, reff=1.0).elpd_loo)";
    let python = std::env::var("MCMC_PYTHON").unwrap_or_else(|_| "python3".to_owned());
    let output = Command::new(python).args(["-c", script]).arg(directory).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let theirs: f64 = String::from_utf8(output.stdout).unwrap().trim().parse().unwrap();
    assert_near(fit.criteria().unwrap().loo().elpd(), theirs, 1e-6);
}
