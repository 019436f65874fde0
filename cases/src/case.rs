//! One case: a model, its data and its reference.

use mcmc::Draws;

use crate::{CASES, Data, Moments, Outcome, Reference, Result, Row, Runnable, Settings, Verdict};

/// The cases on which the classic plan is compared with JAGS's own one-at-a-time updates.
#[rustfmt::skip]
pub const ONE_AT_A_TIME: [&str; 12] = [
    "ar1", "caesarean", "cbpp", "chicks", "coal", "dyes", "pima", "pumps", "student_t", "surgery",
    "theoph", "wells",
];

/// Cases that were written to see whether the speed on the others carries over. The benchmark
/// reports them apart.
pub const HELD_OUT: [&str; 5] = ["absences", "attitudes", "football", "motorcycle", "volatility"];

/// Unknowns whose values are indices, which the references count from one.
const INDICES: [(&str, &str); 2] = [("coal", "last"), ("traps", "pick")];

/// A model with data and a reference posterior.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// The name of its folder and its module.
    pub name: &'static str,
    /// Fills the model from data.
    pub load: fn(&Data) -> Box<dyn Runnable>,
}

impl Case {
    /// The case of that name.
    pub fn named(name: &str) -> Result<Self> {
        CASES.iter().find(|case| case.name == name).copied().ok_or_else(|| {
            let names: Vec<_> = CASES.iter().map(|case| case.name).collect();
            format!("`{name}` is no option or case; the cases are {}", names.join(", ")).into()
        })
    }

    /// The cases named on a command line, or all of them if none is.
    pub fn from_arguments(arguments: pico_args::Arguments) -> Result<Vec<Self>> {
        let names = arguments.finish();
        if names.is_empty() {
            return Ok(CASES.to_vec());
        }
        names.iter().map(|name| Self::named(&name.to_string_lossy())).collect()
    }

    /// The model with its own data.
    pub fn model(&self) -> Box<dyn Runnable> {
        (self.load)(&Data::of(self.name))
    }

    /// The variables that the reference reports.
    pub fn reported(&self) -> Vec<String> {
        let mut names: Vec<_> = Reference::of(self.name).iter().map(Reference::variable).collect();
        names.sort();
        names.dedup();
        names
    }

    /// Samples, and stores what the reference reports.
    pub fn run(&self, settings: &Settings) -> mcmc::Result<Outcome> {
        self.model().sample(settings, &self.reported())
    }

    /// Sets every reported element that varies beside its reference.
    pub fn judge(&self, draws: &Draws) -> Result<Verdict> {
        let varying = Reference::of(self.name).into_iter().filter(|it| it.moments.sd > 0.0);
        let rows = varying.map(|reference| self.row(&reference, draws));
        Ok(Verdict { rows: rows.collect::<Result<_>>()? })
    }

    fn row(&self, reference: &Reference, draws: &Draws) -> Result<Row> {
        let name = reference.variable() + &reference.subscripts();
        let trace = draws.get(&name).ok_or_else(|| format!("the draws hold no `{name}`"))?;
        let origin = if INDICES.contains(&(self.name, &name)) { 1.0 } else { 0.0 };
        let moments = Moments { mean: reference.moments.mean - origin, ..reference.moments };
        Ok(Row::new(name, trace, moments))
    }
}
