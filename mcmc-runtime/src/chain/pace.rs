//! Decides in warm-up how hard each sweep should work.
//!
//! Some steps are *remedies*: the sweep is valid without them, and they pay only where it mixes
//! badly. They run early in warm-up, then rest while the autocorrelation of their unknowns is
//! measured, and come back if it is high. Last, a sweep that still mixes slowly is made of several
//! passes, so that the default number of draws is enough. No clock is read.

use super::State;
use crate::graph::{Evaluator, Position};
use crate::plan::Schedule;

/// Shorter warm-ups say too little, so every remedy stays on.
const SHORTEST_WARMUP: usize = 200;
/// The most elements of one step whose autocorrelation is followed.
const WATCHED_PER_STEP: usize = 8;
/// The autocorrelation time, in sweeps, that extra passes aim for.
const GOAL: f64 = 4.0;
const MOST_PASSES: usize = 12;

/// Which steps run, and how often.
#[derive(Clone, Debug)]
pub(crate) struct Pace {
    /// By step.
    pub active: Vec<bool>,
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
    pub fn new(schedule: &Schedule, state: &State) -> Self {
        let mut evaluator = Evaluator::default();
        let mut watched = Vec::new();
        for (step, entry) in schedule.entries.iter().enumerate() {
            let stride = entry.positions.len().div_ceil(WATCHED_PER_STEP).max(1);
            let real = entry
                .positions
                .iter()
                .step_by(stride)
                .filter(|&&position| !state.graph.is_discrete(position));
            for &position in real
                .filter(|_| entry.is_remedy || (schedule.repeats && watched.len() < 512))
                .collect::<Vec<_>>()
            {
                let logged = evaluator.fixed_support(&state.graph, position).0 == 0.0;
                watched.push(Watch { step, position, logged, values: Vec::new() });
            }
        }
        Self { active: vec![true; schedule.entries.len()], passes: 1, watched }
    }

    /// Takes in the values after a sweep of warm-up.
    pub fn observe(&mut self, schedule: &Schedule, values: &[f64], sweep: usize, of: usize) {
        let (rest, resume) = (of / 4, of / 2);
        if of < SHORTEST_WARMUP || sweep < rest {
            return;
        }
        self.watched
            .iter_mut()
            .for_each(|watch| watch.values.push(values[watch.position as usize]));
        if sweep == rest {
            self.active
                .iter_mut()
                .zip(&schedule.entries)
                .for_each(|(active, entry)| *active = !entry.is_remedy);
        } else if sweep == resume {
            self.choose_remedies(schedule);
            self.watched.iter_mut().for_each(|watch| watch.values.clear());
        } else if sweep + 1 == of && schedule.repeats {
            let slowest = self.watched.iter().map(Watch::autocorrelation_time).fold(1.0, f64::max);
            self.passes = ((slowest / GOAL).round() as usize).clamp(1, MOST_PASSES);
            self.watched = Vec::new();
        }
    }

    fn choose_remedies(&mut self, schedule: &Schedule) {
        let basic: f64 =
            schedule.entries.iter().filter(|entry| !entry.is_remedy).map(|entry| entry.cost).sum();
        for (step, entry) in
            schedule.entries.iter().enumerate().filter(|(_, entry)| entry.is_remedy)
        {
            let own = self.watched.iter().filter(|watch| watch.step == step);
            let time =
                own.map(Watch::autocorrelation_time).reduce(f64::max).unwrap_or(f64::INFINITY);
            // At best a remedy brings the time down to about 1.5. A short window misses rare slow
            // spells, such as visits to a funnel's neck, so a high time counts whatever the cost.
            self.active[step] =
                time > (1.5 * (1.0 + entry.cost / basic)).min(3.0 + 0.5 * entry.cost / basic);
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
        let covariance =
            |lag: usize| crate::math::kernels::dot(&series[lag..], &series[..series.len() - lag]);
        let pairs =
            (0..series.len().min(400) / 4).map(|k| covariance(2 * k) + covariance(2 * k + 1));
        let time = 2.0 * pairs.take_while(|&pair| pair > 0.0).sum::<f64>() / covariance(0) - 1.0;
        if time.is_finite() { time } else { 1.0 }
    }
}
