//! Slice sampling of a vector, one coordinate at a time. It needs only the density's values.

use crate::error::Result;
use crate::generator::Generator;
use crate::updaters::{BlockUpdater, JointDensity, Phase, Slice, Tally, Updater};

/// One slice sampler for each coordinate.
#[derive(Clone, Debug)]
pub(crate) struct Coordinatewise(Vec<Slice>);

impl Coordinatewise {
    pub fn new(dimension: usize) -> Self {
        Self(vec![Slice::new(); dimension])
    }
}

impl BlockUpdater for Coordinatewise {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        for (k, slice) in self.0.iter_mut().enumerate() {
            let current = x[k];
            let mut along = |trial: f64| {
                x[k] = trial;
                target.log_density(x)
            };
            let next = slice.update(current, &mut along, phase, rng);
            x[k] = *next.as_ref().unwrap_or(&current);
            next?;
        }
        Ok(())
    }

    fn tally(&self) -> Tally {
        let mut total = Tally::default();
        self.0.iter().for_each(|slice| total += slice.tally());
        total
    }
}
