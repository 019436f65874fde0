//! Builds translated models with cargo, and runs them.

mod cache;
mod messages;
mod outputs;
mod requests;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use mcmc_runtime::data::Data;

use crate::{Error, Translation};

/// How to sample. What is left as `None` takes the library's default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The number of chains.
    pub chains: Option<usize>,
    /// The number of threads.
    pub threads: Option<usize>,
    /// Warm-up sweeps in each chain.
    pub warmup: Option<usize>,
    /// Draws kept from each chain.
    pub draws: Option<usize>,
    /// Sweeps for each draw.
    pub thin: Option<usize>,
    /// The seed.
    pub seed: Option<u64>,
    /// The variables or elements to keep, by their BUGS names. Empty keeps the default.
    pub monitor: Vec<String>,
    /// Starting values: one set for every chain, or one for each.
    pub inits: Vec<Data>,
    /// Whether to add the predictive criteria and the marginal likelihood.
    pub criteria: bool,
}

/// One or more models, compiled into one executable.
#[derive(Debug)]
pub struct Program<'a> {
    models: &'a [Translation],
    executable: PathBuf,
    build_seconds: f64,
}

impl<'a> Program<'a> {
    /// Where builds are kept: `MCMC_BUGS_CACHE`, or else the user's cache directory.
    pub fn default_cache() -> Result<PathBuf, Error> {
        cache::default_directory()
    }

    /// Compiles the models. The first build in a cache also compiles the library.
    pub fn build(models: &'a [Translation], cache: &Path) -> Result<Self, Error> {
        let start = Instant::now();
        let executable = cache::build(models, cache)?;
        Ok(Self { models, executable, build_seconds: start.elapsed().as_secs_f64() })
    }

    /// Samples model number `model`, writes its files into `out`, and returns the summary.
    pub fn run(&self, model: usize, settings: &Settings, out: &Path) -> Result<String, Error> {
        let translation =
            self.models.get(model).ok_or_else(|| Error(format!("there is no model {model}")))?;
        let requests = requests::Requests::new(translation, settings)?;
        outputs::prepare(out, translation, &requests.inits)?;
        let mut command = Command::new(&self.executable);
        command.arg(model.to_string()).arg(out).args(&requests.arguments);
        // Standard error is the terminal's, for the progress bars.
        let output = command.stdin(Stdio::null()).stderr(Stdio::inherit()).output();
        let output = output.map_err(|error| {
            Error(format!("cannot start {}: {error}", self.executable.display()))
        })?;
        let text = String::from_utf8_lossy(&output.stdout);
        if !output.status.success() {
            return Err(match text.trim() {
                "" => Error(format!("the sampler stopped unexpectedly ({})", output.status)),
                text => Error(messages::from_run(translation, model, text)),
            });
        }
        let (seconds, summary) = text.split_once('\n').unwrap_or_default();
        outputs::finish(out, translation, self.build_seconds, seconds)?;
        Ok(messages::summary(translation, summary))
    }
}

impl Settings {
    /// Checks the names and starting values against a model, which takes no build.
    pub fn check(&self, model: &Translation) -> Result<(), Error> {
        requests::Requests::new(model, self).map(drop)
    }
}

fn failed(action: &str, path: &Path) -> impl Fn(std::io::Error) -> Error {
    let what = format!("cannot {action} {}", path.display());
    move |error| Error(format!("{what}: {error}"))
}
