//! Our runs against JAGS's, and the table of the results.

use std::fmt;

use mcmc_cases::jags::{Cache, Modules, Timing};
use mcmc_cases::{Case, Result, Settings};

use crate::figures::{grouped, rounded};

const WARMUP: usize = 1000;
const FEWEST_DRAWS: usize = 1000;

/// JAGS's runs on one case. A run is absent if it was not wanted or did not finish.
#[derive(Clone, Copy)]
pub struct Peer {
    base: Option<Timing>,
    glm: Option<Timing>,
}

impl Peer {
    pub fn time(case: &Case, with_glm: bool, fresh: bool, limit: f64) -> Result<Self> {
        let cache = Cache::default();
        let time = |modules| {
            if fresh || !cache.tried(case.name, modules) {
                cache.measure(case.name, modules, limit)?;
            }
            cache.get(case.name, modules)
        };
        let base = time(Modules::Base)?;
        Ok(Self { base, glm: if with_glm { time(Modules::Glm)? } else { None } })
    }

    fn best(self) -> Option<Timing> {
        self.base.into_iter().chain(self.glm).max_by(|a, b| speed(a).total_cmp(&speed(b)))
    }
}

fn speed(run: &Timing) -> f64 {
    run.ess / run.wall_seconds
}

/// One of our plans against JAGS, case by case.
pub struct Table {
    classic: bool,
    lines: Vec<Line>,
}

struct Line {
    case: &'static str,
    peer: Peer,
    draws: usize,
    /// Our effective draws a second, or why the run scores zero.
    ours: std::result::Result<f64, String>,
}

impl Table {
    pub fn new(classic: bool) -> Self {
        Self { classic, lines: Vec::new() }
    }

    pub fn race(&mut self, case: &Case, peer: &Peer) {
        let peer = Peer { glm: peer.glm.filter(|_| !self.classic), ..*peer };
        let draws = peer.best().map_or(0, |run| run.draws).max(FEWEST_DRAWS);
        let settings = Settings {
            classic: self.classic,
            warmup: Some(WARMUP),
            draws: Some(draws),
            ..Settings::default()
        };
        let ours = score(case, &settings).map_err(|reason| reason.to_string());
        self.lines.push(Line { case: case.name, peer, draws, ours });
    }

    fn write_totals(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = self.lines.iter().filter(|line| line.case != "sids");
        let ratios: Vec<_> = counted.filter_map(|line| Some((line.ratio()?, line.case))).collect();
        let Some((lowest, case)) = ratios.iter().min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(());
        };
        let mean = ratios.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / ratios.len() as f64;
        let (count, mean, lowest) = (ratios.len(), rounded(mean.exp()), rounded(*lowest));
        write!(f, "Geometric mean ratio over {count} cases, never counting sids: **{mean}**. ")?;
        writeln!(f, "Lowest: **{lowest}** ({case}).\n")
    }
}

fn score(case: &Case, settings: &Settings) -> Result<f64> {
    let outcome = case.run(settings)?;
    let verdict = case.judge(&outcome.draws)?;
    let (slowest, furthest) = (verdict.slowest(), verdict.furthest());
    let speed = slowest.ess / outcome.wall_seconds;
    if verdict.agrees() {
        Ok(speed)
    } else if furthest.is_close() {
        let (name, ess, speed) = (&slowest.name, slowest.ess, rounded(speed));
        Err(format!("`{name}` has an ESS of {ess:.0}, at {speed} a second").into())
    } else {
        Err(format!("`{}` misses by {:.1} standard errors", furthest.name, furthest.miss()).into())
    }
}

impl Line {
    fn speed(&self) -> f64 {
        *self.ours.as_ref().unwrap_or(&0.0)
    }

    fn ratio(&self) -> Option<f64> {
        self.peer.best().map(|run| self.speed() / speed(&run))
    }

    fn notes(&self) -> String {
        let runs = [("JAGS", self.peer.base), ("glm", self.peer.glm)];
        let shortened = runs.into_iter().filter_map(|(name, run)| {
            let run = run.filter(|run| run.shortened)?;
            Some(format!("{name} extrapolated from {} + {} sweeps", run.warmup, run.draws))
        });
        let zero = self.ours.as_ref().err().map(|why| format!("zero: {}", why.replace('\n', " ")));
        zero.into_iter().chain(shortened).collect::<Vec<_>>().join("; ")
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.lines.is_empty() {
            return Ok(());
        }
        let (title, glm, rule) = match self.classic {
            true => ("The classic plan against JAGS without glm", "", ""),
            false => ("The default plan against JAGS at its best", " JAGS with glm |", "--:|"),
        };
        writeln!(f, "### {title}\n\nEffective draws a second.\n")?;
        writeln!(f, "| Case | Draws | Ours | JAGS |{glm} Ratio | JAGS's compile, s | Notes |")?;
        writeln!(f, "|---|--:|--:|--:|{rule}--:|--:|---|")?;
        let cell = |run: Option<Timing>| run.map_or("unfinished".into(), |it| rounded(speed(&it)));
        for line in &self.lines {
            let mut cells = vec![line.case.into(), grouped(line.draws), rounded(line.speed())];
            cells.push(cell(line.peer.base));
            cells.extend((!self.classic).then(|| cell(line.peer.glm)));
            cells.push(line.ratio().map(rounded).unwrap_or_default());
            let compile = line.peer.best().map(|run| format!("{:.2}", run.compile_seconds));
            cells.extend([compile.unwrap_or_default(), line.notes()]);
            writeln!(f, "| {} |", cells.join(" | "))?;
        }
        writeln!(f)?;
        self.write_totals(f)
    }
}
