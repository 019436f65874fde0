//! A random model behind one interface.

use mcmc::{Draws, FastPath, Model, Result, Sampler};
use mcmc_validation::Values;

/// The seed of the data that are fitted.
const DATA: u64 = 99;

pub struct Specimen {
    pub model: Box<dyn Checks>,
    pub plain_density: fn(&Values) -> f64,
    pub text: &'static str,
}

impl Specimen {
    pub fn new<M: Model>(model: M, plain_density: fn(&Values) -> f64) -> Self {
        Self { model: Box::new(model), plain_density, text: M::program().text }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Plan {
    Default,
    Classic,
    Without(FastPath),
    /// Every fast path is off.
    Plain,
}

pub trait Checks {
    /// The log density of one simulation, and its values.
    fn simulated_density(&self, seed: u64) -> Result<(f64, Values)>;

    /// Checks each update against the joint density, and returns each one's `updater: reason`.
    fn audit(&self, plan: Plan) -> Result<Vec<String>>;

    /// The draws, and the plan as text.
    fn sample(&self, plan: Plan) -> Result<(Draws, String)>;
}

impl<M: Model> Checks for M {
    fn simulated_density(&self, seed: u64) -> Result<(f64, Values)> {
        let (data, unknowns) = self.simulate(seed)?;
        let values = Values::of::<M>(&data).and(Values::of::<M>(&unknowns));
        Ok((data.log_density(&unknowns)?, values))
    }

    fn audit(&self, plan: Plan) -> Result<Vec<String>> {
        mcmc::__private::audit(&sampler(&self.simulate(DATA)?.0, plan))
    }

    fn sample(&self, plan: Plan) -> Result<(Draws, String)> {
        let fit = sampler(&self.simulate(DATA)?.0, plan).warmup(400).draws(1000).run()?;
        Ok((fit.table().clone(), fit.plan().to_string()))
    }
}

fn sampler<M: Model>(model: &M, plan: Plan) -> Sampler<M> {
    let sampler = Sampler::new(model).threads(1);
    match plan {
        Plan::Default => sampler,
        Plan::Classic => sampler.classic(),
        Plan::Without(path) => sampler.without(path),
        Plan::Plain => FastPath::ALL.iter().fold(sampler.seed(1), |it, &path| it.without(path)),
    }
}
