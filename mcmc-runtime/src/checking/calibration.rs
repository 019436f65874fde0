//! Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman, 2018).
//!
//! Unknowns drawn from the prior are a draw from the posterior of the data simulated from them. So
//! their ranks among the sampler's draws are uniform, if the simulator and the sampler agree.

use std::fmt;

use rustc_hash::FxHashMap;

use super::ranks::{BINS, Ranks};
use crate::chain::State;
use crate::criteria::{Densities, Observations};
use crate::draws::{Trace, write_table};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Run;
use crate::generator::Generator;
use crate::model::{Fields, Model, Simulator, fields_of, write_unknowns};
use crate::sampler::{Job, Sampler};

/// Each truth is ranked among this many evenly spaced draws, which gives two ranks to a bin.
const KEPT: usize = 2 * BINS - 1;
/// The probability that a right model fails is at most this.
const LEVEL: f64 = 0.01;
/// With fewer replications than this, hardly any fault could show.
const FEWEST_REPLICATIONS: usize = 20;
/// The printed table shows this many quantities.
const MOST_SHOWN: usize = 10;

/// The outcome of simulation-based calibration. Printing it gives the verdict and a table.
#[derive(Clone, Debug)]
pub struct Calibration {
    /// The most uneven first.
    ranks: Vec<Ranks>,
    replications: usize,
    /// The replications in which some quantity had fewer effective draws than were ranked.
    slow: usize,
}

type Simulate<'a> = dyn FnMut(u64) -> Result<(Fields, Fields)> + 'a;

impl<M: Model> Sampler<M> {
    /// Simulates unknowns and data from the prior this many times, fits each data set with these
    /// settings, and tests whether the true values fall evenly among the draws. Unknowns that are
    /// [held](Self::hold) are held in the simulation too. Each fit has the length that
    /// [`draws`](Self::draws) gives, whatever the goal or time limit.
    ///
    /// # Errors
    /// If the model cannot be simulated, or a fit fails. Vague priors simulate absurd data.
    pub fn calibrate(&self, replications: usize) -> Result<Calibration> {
        let simulator = Simulator::holding(self.job.program, &self.job.data, &self.job.roles.held)?;
        calibrate(&self.job, replications, &mut |seed| simulator.draw_from_prior(seed))
    }

    /// The same, with a simulator of your own. It gets a seed, and returns data and the unknowns
    /// behind them. This tests that the model says what the simulator does.
    ///
    /// # Errors
    /// If the simulator or a fit fails.
    pub fn calibrate_against(
        &self,
        replications: usize,
        mut simulate: impl FnMut(u64) -> Result<(M, M::Unknowns)>,
    ) -> Result<Calibration> {
        calibrate(&self.job, replications, &mut |seed| {
            simulate(seed).map(|(data, unknowns)| (fields_of(&data), fields_of(&unknowns)))
        })
    }
}

fn calibrate(job: &Job, replications: usize, simulate: &mut Simulate<'_>) -> Result<Calibration> {
    if replications < FEWEST_REPLICATIONS
        || job.settings.draws.saturating_mul(job.settings.chains) < KEPT
    {
        let message = format!(
            "calibration needs at least {FEWEST_REPLICATIONS} replications of {KEPT} draws, and \
             a few hundred of each to find a small fault"
        );
        return Err(Error::new(ErrorKind::Setting, message));
    }
    let mut rng = Generator::new(job.settings.seed);
    let mut job = Job { stored: None, ..job.quiet() };
    let (mut counts, mut slow) = (FxHashMap::<String, [usize; BINS]>::default(), 0);
    for replication in 0..replications {
        let seed = rng.below(usize::MAX) as u64;
        let failed = |error: Error| {
            let message =
                format!("in replication {replication}, simulated from seed {seed}: {error}");
            Error::new(error.kind(), message)
        };
        let (data, truth) = simulate(seed).map_err(failed)?;
        (job.data, job.settings.seed) = (data, rng.below(usize::MAX) as u64);
        let quantities = job.run().and_then(|run| quantities(&run, &truth)).map_err(failed)?;
        slow += usize::from(quantities.iter().any(|(trace, _)| trace.ess_bulk() < KEPT as f64));
        for (trace, truth) in quantities {
            counts.entry(trace.name().to_owned()).or_default()[bin(&trace, truth, &mut rng)] += 1;
        }
    }
    let mut ranks: Vec<Ranks> =
        counts.into_iter().map(|(name, counts)| Ranks { name, counts }).collect();
    ranks.sort_by_cached_key(|ranks| (ranks.p_value().to_bits(), ranks.name.clone()));
    if ranks.is_empty() {
        let message = "no unknown has data below it, so there is nothing to calibrate";
        return Err(Error::new(ErrorKind::Setting, message));
    }
    Ok(Calibration { ranks, replications, slow })
}

/// The draws and the true value of each sampled unknown, and of the log likelihood. Only the last
/// can expose a sampler that ignores the data (Modrák and others, 2025).
fn quantities(run: &Run, truth: &Fields) -> Result<Vec<(Trace, f64)>> {
    let graph = &run.graph;
    let mut state = State::new(graph, Generator::new(0));
    write_unknowns(graph, truth, &mut state.values)?;
    let trace = |name, values| Trace::from_flat(name, run.chains.len(), values);
    let mut quantities = Vec::new();
    for position in graph.sampled() {
        let (name, value) = (graph.name(position), state.values[position as usize]);
        let Some(column) = run.column_of(position).filter(|_| !value.is_nan()) else {
            return Err(Error::new(ErrorKind::Setting, format!("`{name}` has no true value")));
        };
        quantities.push((trace(name, run.column(column)), value));
    }
    if let Some(observations) = Observations::new(graph).ok().filter(|_| !quantities.is_empty()) {
        let mut densities = Densities::new(graph, &observations.rows);
        let draws = run.replay(&[], |state| densities.total(state));
        quantities.push((trace("log likelihood".into(), draws), densities.total(&mut state)));
    }
    Ok(quantities)
}

/// The bin of the truth's rank, with ties broken at random.
fn bin(trace: &Trace, truth: f64, rng: &mut Generator) -> usize {
    let values = trace.values();
    let kept = (0..KEPT).map(|k| values[(2 * k + 1) * values.len() / (2 * KEPT)]);
    let below = kept.clone().filter(|&x| x < truth).count();
    let ties = kept.filter(|&x| x == truth).count();
    (below + rng.below(ties + 1)) * BINS / (KEPT + 1)
}

impl Calibration {
    /// Whether every quantity's ranks look uniform. A right model fails at most one time in 100.
    pub fn passed(&self) -> bool {
        !self.fails(&self.ranks[0])
    }

    /// The ranks of each sampled unknown and of the log likelihood, the most uneven first.
    pub fn ranks(&self) -> &[Ranks] {
        &self.ranks
    }

    fn fails(&self, ranks: &Ranks) -> bool {
        ranks.p_value() < LEVEL / self.ranks.len() as f64
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (total, replications) = (self.ranks.len(), self.replications);
        match self.ranks.iter().filter(|ranks| self.fails(ranks)).count() {
            0 => write!(f, "Calibration passed: the ranks of all {total} quantities look uniform")?,
            failed => {
                write!(f, "Calibration FAILED: {failed} of {total} quantities have uneven ranks")?
            }
        }
        writeln!(f, " over {replications} replications.")?;
        let rows = self.ranks.iter().take(MOST_SHOWN).map(|ranks| {
            let width = replications.to_string().len();
            let counts = ranks.counts.map(|count| format!("{count:width$}")).join(" ");
            let fault = if self.fails(ranks) { ranks.fault() } else { "" };
            [ranks.name.clone(), counts, format!("{:.4}", ranks.p_value()), fault.to_owned()]
        });
        let last = if self.passed() { "" } else { "draws are" };
        write_table(f, ["", "truths in each tenth of the draws", "p-value", last], rows)?;
        match self.slow {
            0 => Ok(()),
            slow => write!(
                f,
                "\n{slow} of the fits had under {KEPT} effective draws, which makes draws look too narrow. \
                 Run them for longer."
            ),
        }
    }
}
