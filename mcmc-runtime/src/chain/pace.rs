//! Decides in warm-up how hard each sweep should work.
//!
//! Some steps are *remedies*: the sweep is valid without them, and they pay only where it mixes
//! badly. Warm-up measures the autocorrelation of their unknowns, and brings in the remedies that
//! it calls for. It then measures again for the last resorts. Finally, a sweep that still mixes
//! slowly is made of several passes, so that the default number of draws is enough. No clock is read.

use super::State;
use crate::graph::{Evaluator, Position};
use crate::math::kernels::dot;
use crate::plan::{Need, Schedule};
use crate::steps::Step;
use crate::updaters::Phase;

/// A shorter warm-up says too little, so every remedy runs from its start.
const SHORTEST_WARMUP: usize = 200;
/// The percentages of warm-up between which each decision is measured.
const REMEDIES: (usize, usize) = (8, 28);
const LAST_RESORTS: (usize, usize) = (36, 56);
const PASSES: (usize, usize) = (60, 100);

/// The most elements of one step whose autocorrelation is followed.
const WATCHED_PER_STEP: usize = 8;
/// The autocorrelation time, in sweeps, that extra passes keep to. It leaves a margin, since a short
/// window underestimates a long time.
const GOAL: f64 = 3.5;
const MOST_PASSES: usize = 16;

/// Whether this is the very start of warm-up, when a step that a remedy replaces still runs in
/// every pass. Such steps bring a chain in from far away, where a remedy's approximations fail.
#[inline]
pub(crate) fn is_settling(phase: Phase) -> bool {
    matches!(phase, Phase::Warmup { sweep, of } if sweep < of / 40)
}

/// Which steps run, and how often.
#[derive(Clone, Debug)]
pub(crate) struct Pace {
    /// By step.
    pub active: Vec<bool>,
    /// By step, whether a remedy has all but taken its place.
    pub seldom: Vec<bool>,
    /// By step, the sweep of warm-up at which it joined.
    joined: Vec<usize>,
    /// The number of passes through the steps that make one sweep.
    pub passes: usize,
    watched: Vec<Watch>,
}

/// One unknown's values over a window of warm-up.
#[derive(Clone, Debug)]
struct Watch {
    step: usize,
    position: Position,
    /// Whether it is positive, and so judged on the log scale.
    logged: bool,
    values: Vec<f64>,
}

impl Pace {
    /// A step that a remedy has replaced still runs in one pass of this many.
    pub const SELDOM: usize = 24;

    pub fn new(schedule: &Schedule, state: &State) -> Self {
        let mut evaluator = Evaluator::default();
        let mut watched = Vec::new();
        for (step, entry) in schedule.entries.iter().enumerate() {
            if entry.need == Need::Always && (!schedule.repeats || watched.len() > 512) {
                continue;
            }
            let positions = &entry.positions;
            // The first elements are often hyperparameters, and the rest stand for the plates.
            let (first, rest) = positions.split_at(positions.len().min(WATCHED_PER_STEP));
            let sample = first.iter().chain(rest.iter().step_by(rest.len() / WATCHED_PER_STEP + 1));
            for &position in
                sample.filter(|&&at| positions.len() == 1 || !state.graph.is_discrete(at))
            {
                let logged = evaluator.fixed_support(&state.graph, position).0 == 0.0
                    && !state.graph.is_discrete(position);
                watched.push(Watch { step, position, logged, values: Vec::new() });
            }
        }
        let active = schedule
            .entries
            .iter()
            .map(|entry| matches!(entry.need, Need::Always | Need::Preferred))
            .collect();
        let mut seldom = vec![false; schedule.entries.len()];
        let preferred = schedule.entries.iter().filter(|entry| entry.need == Need::Preferred);
        preferred.flat_map(|entry| &entry.replaces).for_each(|&step| seldom[step] = true);
        Self { active, joined: vec![0; seldom.len()], seldom, passes: 1, watched }
    }

    /// The phase as a step sees it, whose own warm-up began when it joined.
    #[inline]
    pub fn phase_of(&self, step: usize, phase: Phase) -> Phase {
        match phase {
            Phase::Warmup { sweep, of } => {
                Phase::Warmup { sweep: sweep - self.joined[step], of: of - self.joined[step] }
            }
            Phase::Sampling => phase,
        }
    }

    /// Takes in the values before a sweep of warm-up.
    pub fn observe(
        &mut self,
        (schedule, steps): (&Schedule, &[Box<dyn Step>]),
        values: &[f64],
        sweep: usize,
        of: usize,
    ) {
        if of < SHORTEST_WARMUP {
            self.active
                .iter_mut()
                .zip(&schedule.entries)
                .for_each(|(active, entry)| *active = entry.need != Need::LastResort);
            return;
        }
        let sweeps = |(from, to): (usize, usize)| of * from / 100..of * to / 100;
        let Some(window) = [REMEDIES, LAST_RESORTS, PASSES]
            .into_iter()
            .find(|&window| sweeps(window).contains(&sweep))
        else {
            return;
        };
        self.watched
            .iter_mut()
            .for_each(|watch| watch.values.push(values[watch.position as usize]));
        if sweep + 1 < sweeps(window).end {
            return;
        }
        match window {
            REMEDIES => self.choose(schedule, Need::Remedy, sweep),
            LAST_RESORTS => {
                self.choose(schedule, Need::LastResort, sweep);
                self.review(schedule, steps);
            }
            _ if schedule.repeats => {
                let slowest =
                    self.watched.iter().map(Watch::autocorrelation_time).fold(1.0, f64::max);
                self.passes = ((slowest / GOAL).ceil() as usize).clamp(1, MOST_PASSES);
            }
            _ => {}
        }
        self.watched.iter_mut().for_each(|watch| watch.values.clear());
    }

    /// The longest autocorrelation time among a step's unknowns.
    fn time_of(&self, step: usize) -> f64 {
        let own = self.watched.iter().filter(|watch| watch.step == step);
        own.map(Watch::autocorrelation_time).reduce(f64::max).unwrap_or(f64::INFINITY)
    }

    /// Judges each remedy that may be enough by itself. If it is, the steps of its unknowns rest.
    /// If not, it rests, and those that it replaced come back.
    fn review(&mut self, schedule: &Schedule, steps: &[Box<dyn Step>]) {
        for (step, entry) in schedule.entries.iter().enumerate() {
            if entry.may_replace.is_empty() || entry.need != Need::Remedy || !self.active[step] {
                continue;
            }
            if steps[step].is_enough() && self.time_of(step) < 2.0 * GOAL {
                entry.may_replace.iter().for_each(|&other| self.seldom[other] = true);
            } else {
                self.seldom[step] = true;
                entry.replaces.iter().for_each(|&other| self.seldom[other] = false);
            }
        }
    }

    fn choose(&mut self, schedule: &Schedule, need: Need, sweep: usize) {
        let running = schedule
            .entries
            .iter()
            .enumerate()
            .filter(|&(step, _)| self.active[step] && !self.seldom[step]);
        let present: f64 = running.map(|(_, entry)| entry.cost).sum();
        for (step, entry) in
            schedule.entries.iter().enumerate().filter(|(_, entry)| entry.need == need)
        {
            let time = self.time_of(step);
            let saved: f64 = entry.replaces.iter().map(|&other| schedule.entries[other].cost).sum();
            let extra = ((entry.cost - saved) / present).max(0.0);
            // At best a remedy brings the time down to about 1.5. A short window misses rare slow
            // spells, such as visits to a funnel's neck, so a high time counts for more than its cost.
            let threshold = match need {
                // A tailored proposal this slow fits badly, and is already paying for slices.
                Need::LastResort if !entry.replaces.is_empty() => 4.0,
                Need::LastResort => 25.0 + 3.0 * extra,
                _ => (1.7 * (1.0 + extra)).min(3.0 + extra),
            };
            if time > threshold {
                (self.active[step], self.joined[step]) = (true, sweep);
                entry.replaces.iter().for_each(|&other| self.seldom[other] = true);
            }
        }
    }
}

impl Watch {
    /// Geyer's initial positive sequence estimate.
    fn autocorrelation_time(&self) -> f64 {
        let scale = |&x: &f64| if self.logged { x.max(f64::MIN_POSITIVE).ln() } else { x };
        let mut series: Vec<f64> = self.values.iter().map(scale).collect();
        let mean = series.iter().sum::<f64>() / series.len() as f64;
        series.iter_mut().for_each(|x| *x -= mean);
        let covariance = |lag: usize| dot(&series[lag..], &series[..series.len() - lag]);
        let variance = covariance(0);
        // A pair this small is likelier to be noise, which the worst of many series would pick out.
        let noise = 1.5 * variance / (series.len() as f64).sqrt();
        let pairs =
            (0..series.len().min(400) / 4).map(|k| covariance(2 * k) + covariance(2 * k + 1));
        let time = 2.0 * pairs.take_while(|&pair| pair > noise).sum::<f64>() / variance - 1.0;
        if time.is_finite() { time } else { 1.0 }
    }
}
