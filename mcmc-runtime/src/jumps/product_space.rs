//! Carlin and Chib's (1995) sampler, on the product of several models' spaces.
//!
//! The state is the index of a model and the unknowns of them all. Each sweep updates the chosen
//! model's by its own plan, draws every other model's from its pseudo-prior, and draws the index.

use std::fmt;
use std::sync::Arc;

use super::{require_draws, seldom_moved};
use crate::chain::Chain;
use crate::criteria::{digest_of_values, require_untempered};
use crate::diagnostics::Warning;
use crate::distributions::variates;
use crate::error::Result;
use crate::evidence::{
    Approximation, ModelProbabilities, ModelProbability, Posterior, check_rivals, unsettled,
};
use crate::fit::{Fit, Run};
use crate::generator::Generator;
use crate::math::weights::normalise;
use crate::model::Model;
use crate::sampler::Prepared;

/// The sweeps in which the index forgets where it started.
const SETTLING: usize = 100;

/// Sets up Carlin and Chib's sampler over two or more models of the same observations.
///
/// The defaults are 4 chains of 2,500 draws, with seed 0.
#[derive(Clone)]
#[must_use = "a sampler does nothing until it is run"]
pub struct ProductSpace {
    pilots: Vec<Pilot>,
    chains: usize,
    draws: usize,
    seed: u64,
}

#[derive(Clone)]
struct Pilot {
    name: String,
    run: Result<Arc<Run>>,
    prior: f64,
    warning: Option<Warning>,
}

/// One model within the product.
struct Member {
    prepared: Prepared,
    posterior: Posterior,
    pseudo_prior: Approximation,
    log_prior: f64,
    point: Vec<f64>,
}

impl Default for ProductSpace {
    fn default() -> Self {
        Self { pilots: Vec::new(), chains: 4, draws: 2500, seed: 0 }
    }
}

impl ProductSpace {
    /// A product of no models yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a model with a prior weight. Its `pilot` fit gives its data, its plan, and its
    /// pseudo-prior, which is a t fitted to the draws.
    pub fn model<M: Model>(mut self, name: &str, pilot: &Fit<M>, prior: f64) -> Self {
        let (run, warning) =
            (pilot.whole_run("a pilot run").cloned(), unsettled(&pilot.warnings()));
        self.pilots.push(Pilot { name: name.to_owned(), run, prior, warning });
        self
    }

    /// The number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// The number of draws of the model's index in each chain.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// The seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the chains. Each probability is the mean of the index's full conditional.
    ///
    /// # Errors
    /// If there are fewer than two models, their observations differ, or one has no
    /// [marginal likelihood](Fit::marginal_likelihood).
    pub fn run(&self) -> Result<ModelProbabilities> {
        require_draws(self.chains, self.draws)?;
        let rivals = self.pilots.iter().map(|pilot| {
            Ok((pilot.name.as_str(), pilot.prior, digest_of_values(&pilot.run.clone()?.graph)))
        });
        check_rivals(&rivals.collect::<Result<Vec<_>>>()?)?;
        let mut members = self.pilots.iter().map(Member::new).collect::<Result<Vec<_>>>()?;
        let (mut series, mut visited) = (vec![Vec::new(); members.len()], Vec::new());
        for index in 0..self.chains {
            self.chain(index, &mut members, |chosen, probabilities| {
                visited.push(chosen);
                series.iter_mut().zip(probabilities).for_each(|(series, &p)| series.push(p));
            })?;
        }
        let named = self.pilots.iter().zip(series);
        let entries = named.map(|(pilot, series)| {
            ModelProbability::of_series(pilot.name.clone(), self.chains, series)
        });
        let warnings = self.pilots.iter().filter_map(|pilot| pilot.warning.clone());
        let warnings = warnings.chain(seldom_moved(self.chains, &visited)).collect();
        Ok(ModelProbabilities { entries: entries.collect(), warnings })
    }

    fn chain(
        &self,
        index: usize,
        members: &mut [Member],
        mut keep: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        let mut rng = Generator::stream(self.seed, index);
        let chains = members.iter().map(|member| member.warmed_up(index, &mut rng));
        let mut chains = chains.collect::<Result<Vec<Chain>>>()?;
        let (mut chosen, mut weights) = (index % members.len(), vec![0.0; members.len()]);
        for sweep in 0..SETTLING.saturating_add(self.draws) {
            chains[chosen].sweep()?;
            for (k, (member, weight)) in members.iter_mut().zip(&mut weights).enumerate() {
                *weight = member.weigh((k == chosen).then(|| &chains[k]), &mut rng);
            }
            if !normalise(&mut weights).is_finite() {
                // A state that was rounded onto the edge of its support stays in its model.
                weights.fill(0.0);
                weights[chosen] = 1.0;
            }
            let next = variates::categorical(&weights, weights.iter().sum(), &mut rng);
            if std::mem::replace(&mut chosen, next) != next {
                let Member { posterior, point, .. } = &mut members[next];
                posterior.complete(point, &mut rng);
                chains[next].state.values.clone_from(&posterior.state.values);
            }
            if sweep >= SETTLING {
                keep(chosen, &weights);
            }
        }
        chains[chosen].check()
    }
}

impl Member {
    fn new(pilot: &Pilot) -> Result<Self> {
        let run = pilot.run.clone()?;
        require_untempered(&run.job, "a pilot run")?;
        let mut posterior = Posterior::new(&run.graph)?;
        let points = posterior.points(&run, &mut run.later_generator(5))?;
        Ok(Self {
            prepared: run.job.prepare()?,
            pseudo_prior: Approximation::heavy_tailed(&points.each)?,
            point: vec![0.0; posterior.dimension()],
            posterior,
            log_prior: pilot.prior.ln(),
        })
    }

    fn warmed_up(&self, index: usize, rng: &mut Generator) -> Result<Chain> {
        let job = &self.prepared.job;
        let mut chain = job.chain(&self.prepared, index)?;
        chain.state.rng = Generator::new(rng.below(usize::MAX) as u64);
        (0..job.settings.warmup).try_for_each(|sweep| chain.warm_up(sweep, job.settings.warmup))?;
        Ok(chain)
    }

    /// Takes the model's unknowns from its chain, or else from its pseudo-prior, and gives its log
    /// weight in the index's full conditional.
    fn weigh(&mut self, chain: Option<&Chain>, rng: &mut Generator) -> f64 {
        match chain {
            Some(chain) => {
                self.posterior.state.values.clone_from(&chain.state.values);
                if !self.posterior.locate(&mut self.point, rng) {
                    return f64::INFINITY;
                }
            }
            None => self.point = self.pseudo_prior.draw(rng),
        }
        self.log_prior + self.posterior.log_density(&self.point)
            - self.pseudo_prior.log_density(&self.point)
    }
}

impl fmt::Debug for ProductSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let models: Vec<_> = self.pilots.iter().map(|pilot| &pilot.name).collect();
        f.debug_struct("ProductSpace").field("models", &models).finish_non_exhaustive()
    }
}
