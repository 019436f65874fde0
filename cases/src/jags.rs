//! Times JAGS through `jags.R`, and keeps the timings.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use mcmc::Trace;
use serde::{Deserialize, Serialize};

use crate::{Reference, Result, data};

const CHAINS: usize = 4;

/// The samplers that JAGS may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modules {
    /// Its default ones, which update one node at a time.
    Base,
    /// Those and the glm module's block updates.
    Glm,
}

impl Modules {
    fn name(self) -> &'static str {
        match self {
            Self::Base => "base",
            Self::Glm => "glm",
        }
    }
}

/// One JAGS run.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Timing {
    /// Warm-up sweeps of each chain.
    pub warmup: usize,
    /// Draws from each chain.
    pub draws: usize,
    /// Whether the limit cut the run short.
    pub shortened: bool,
    /// Seconds to build the graph, which do not count.
    pub compile_seconds: f64,
    /// Wall-clock seconds for warm-up and sampling.
    pub wall_seconds: f64,
    /// Processor seconds for the same.
    pub cpu_seconds: f64,
    /// The lowest bulk ESS. R leaves it out, and it is filled in when the draws are first read.
    #[serde(default)]
    pub ess: f64,
}

/// A folder of timings.
#[derive(Debug)]
pub struct Cache(PathBuf);

impl Default for Cache {
    /// The folder named by `MCMC_JAGS_CACHE`, or else `target/jags`.
    fn default() -> Self {
        let named = std::env::var_os("MCMC_JAGS_CACHE").map(PathBuf::from);
        Self(named.unwrap_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/jags")))
    }
}

impl Cache {
    /// Whether JAGS has been tried, even if it did not finish.
    pub fn tried(&self, case: &str, modules: Modules) -> bool {
        self.stem(case, modules).with_extension("json").exists()
    }

    /// The kept timing, if JAGS has been tried and finished.
    pub fn get(&self, case: &str, modules: Modules) -> Result<Option<Timing>> {
        if !self.tried(case, modules) {
            return Ok(None);
        }
        let stem = self.stem(case, modules);
        let (record, draws) = (stem.with_extension("json"), stem.with_extension("draws"));
        let mut timing: Option<Timing> = serde_json::from_slice(&fs::read(&record)?)?;
        if let Some(timing) = timing.as_mut().filter(|_| draws.exists()) {
            timing.ess = lowest_ess(case, &fs::read(&draws)?, timing.draws)?;
            fs::write(&record, serde_json::to_vec(timing)?)?;
            fs::remove_file(draws)?;
        }
        Ok(timing)
    }

    /// Runs JAGS, with its sweeps cut to fit in `limit` seconds, and keeps the timing.
    ///
    /// Building the graph cannot be cut short, so a run that far outlasts the limit is stopped,
    /// and kept as one that did not finish.
    pub fn measure(&self, case: &str, modules: Modules, limit: f64) -> Result<()> {
        fs::create_dir_all(&self.0)?;
        let stem = self.stem(case, modules);
        let mut child = Command::new("Rscript")
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("jags.R"))
            .arg(data::folder(case))
            .args([modules.name(), &limit.to_string()])
            .arg(&stem)
            .stdout(Stdio::null())
            .spawn()
            .map_err(|e| format!("could not start Rscript ({e}); install R, rjags and jsonlite"))?;
        let started = Instant::now();
        while started.elapsed().as_secs_f64() < 2.0 * limit + 60.0 {
            match child.try_wait()? {
                Some(status) if status.success() => return Ok(()),
                Some(status) => return Err(format!("jags.R failed on {case}: {status}").into()),
                None => std::thread::sleep(Duration::from_millis(50)),
            }
        }
        child.kill()?;
        child.wait()?;
        Ok(fs::write(stem.with_extension("json"), "null")?)
    }

    fn stem(&self, case: &str, modules: Modules) -> PathBuf {
        self.0.join(format!("{case}-{}", modules.name()))
    }
}

/// An element that never moved in a short run has no ESS, and is passed over in JAGS's favour.
fn lowest_ess(case: &str, bytes: &[u8], draws: usize) -> Result<f64> {
    let values: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    if values.len() != Reference::of(case).len() * CHAINS * draws {
        return Err(format!("JAGS's draws for {case} are incomplete; run with --fresh").into());
    }
    let mut lowest = f64::NAN;
    for element in values.chunks(CHAINS * draws) {
        let chains = element.chunks(draws).map(<[f64]>::to_vec).collect();
        lowest = lowest.min(Trace::new("x", chains)?.ess_bulk());
    }
    if lowest.is_nan() {
        return Err(format!("JAGS's draws for {case} have no ESS; raise --limit").into());
    }
    Ok(lowest)
}
