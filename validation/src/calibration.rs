//! Simulation-based calibration of a whole plan (Talts et al., 2018).
//!
//! Unknowns and data are simulated together, and the data are fitted. Given the data, the true
//! unknowns and any one draw are then independent with the same distribution. So for any statistic
//! the draw falls below the truth with probability one half, however the draws are autocorrelated.
//! Replicates are independent, which gives that share a standard error.

use std::collections::BTreeMap;

use mcmc::__private::with_every_step;
use mcmc::{Draws, Model, Result, Sampler};

use crate::values::replaced;
use crate::{Gap, Values};

const WARMUP: usize = 200;
const DRAWS: usize = 12;
const THIN: usize = 3;

/// Which unknowns a fit is compared with.
#[derive(Clone, Copy, Debug)]
pub enum Pairing {
    /// Those that generated its data.
    Right,
    /// Those of another simulation, which must fail.
    Wrong,
}

/// Simulates from `truth`, fits `fitted(data)` under the default plan, and returns the gaps.
///
/// Half of the replicates leave the choice of remedies to warm-up, and half run them all.
/// The statistics are each unknown, its distance from a centre, and the joint log density. The last
/// involves the data, so it catches a plan that ignores some of them.
pub fn calibrate<M: Model>(
    truth: &M,
    fitted: fn(&M) -> M,
    pairing: Pairing,
    replicates: u64,
) -> Result<Vec<Gap>> {
    let mut shares = Shares::default();
    for seed in 0..replicates {
        let (data, mut unknowns) = truth.simulate(seed)?;
        if let Pairing::Wrong = pairing {
            unknowns = truth.simulate(seed + replicates)?.1;
        }
        let model = fitted(&data);
        // Not the simulation's seed, whose random numbers made the truth.
        let sampler = Sampler::new(&model).seed(!seed).chains(2).threads(1);
        let sampler = if seed % 2 == 0 { sampler } else { with_every_step(sampler) };
        let fit = sampler.warmup(WARMUP).draws(DRAWS).thin(THIN).run()?;
        shares.add_unknowns(&Values::of::<M>(&unknowns), fit.table());

        let densities = (0..DRAWS).map(|draw| {
            let lookup = |name: &str| Some(chains(fit.table(), name)?[1][draw]);
            data.log_density(&replaced::<M>(&unknowns, lookup))
        });
        let densities = densities.collect::<Result<Vec<_>>>()?;
        shares.add("log density".into(), data.log_density(&unknowns)?, &densities, |x| x);
    }
    Ok(shares.gaps())
}

fn chains<'a>(draws: &'a Draws, name: &str) -> Option<[&'a [f64]; 2]> {
    let trace = draws.get(name).filter(|trace| trace.is_stored())?;
    Some([trace.chain(0), trace.chain(1)])
}

/// For each statistic and replicate, the share of the draws below the truth, less a half.
#[derive(Default)]
struct Shares(BTreeMap<String, Vec<f64>>);

impl Shares {
    fn add_unknowns(&mut self, truth: &Values, draws: &Draws) {
        for (name, truth) in truth.iter() {
            let Some([pilot, draws]) = chains(draws, name) else { continue };
            // The centre comes from another chain, so it favours neither the truth nor the draws.
            let centre = pilot.iter().sum::<f64>() / pilot.len() as f64;
            self.add(format!("location of {name}"), truth, draws, |x| x);
            self.add(format!("spread of {name}"), truth, draws, |x| (x - centre).abs());
        }
    }

    fn add(&mut self, name: String, truth: f64, draws: &[f64], statistic: impl Fn(f64) -> f64) {
        let sign = |&draw: &f64| match statistic(truth) - statistic(draw) {
            0.0 => 0.0,
            difference => difference.signum(),
        };
        let share = 0.5 * draws.iter().map(sign).sum::<f64>() / draws.len() as f64;
        self.0.entry(name).or_default().push(share);
    }

    /// Dividing by the root sum of squares keeps the tails light even when most shares are zero.
    fn gaps(self) -> Vec<Gap> {
        let gaps = self.0.into_iter().filter_map(|(statistic, shares)| {
            let norm = shares.iter().map(|share| share * share).sum::<f64>().sqrt();
            (norm != 0.0).then(|| Gap { statistic, z: shares.iter().sum::<f64>() / norm })
        });
        gaps.collect()
    }
}
