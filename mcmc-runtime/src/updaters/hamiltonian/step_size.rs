//! The leapfrog step, tuned by dual averaging (Hoffman and Gelman 2014).

use crate::Generator;
use crate::updaters::Phase;

#[derive(Clone, Debug)]
pub struct StepSize {
    pub aim: f64,
    count: f64,
    shortfall: f64,
    /// Logs of the step that tuning shrinks towards, the latest step, and their weighted mean.
    anchor: f64,
    latest: f64,
    mean: f64,
    is_tuned: bool,
}

impl StepSize {
    /// A step that aims at a mean acceptance probability.
    pub fn new(aim: f64) -> Self {
        Self {
            aim,
            count: 0.0,
            shortfall: 0.0,
            anchor: 0.0,
            latest: 0.0,
            mean: 0.0,
            is_tuned: false,
        }
    }

    pub fn restart(&mut self, step: f64) {
        let log = step.ln();
        *self = Self { anchor: log, latest: log, mean: log, is_tuned: true, ..Self::new(self.aim) };
    }

    pub fn latest(&self) -> f64 {
        self.mean.exp()
    }

    /// The step for one update. Without warm-up it is drawn across many scales, so some suit.
    pub fn draw(&self, phase: Phase, rng: &mut Generator) -> f64 {
        match (phase.is_warmup(), self.is_tuned) {
            (true, _) => self.latest.exp(),
            (false, true) => self.mean.exp(),
            (false, false) => (-2.0 * rng.exponential()).exp(),
        }
    }

    pub fn observe(&mut self, acceptance: f64) {
        self.count += 1.0;
        self.shortfall += (self.aim - acceptance - self.shortfall) / (self.count + 10.0);
        // A gain of 1 / 0.15 in place of the paper's 1 / 0.05 keeps the iterates close to their
        // mean, which would otherwise be a needlessly short step.
        self.latest =
            (self.anchor - self.count.sqrt() / 0.15 * self.shortfall).clamp(-300.0, 300.0);
        self.mean += self.count.powf(-0.75) * (self.latest - self.mean);
    }
}
