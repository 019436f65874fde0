//! Posterior predictive checks: a discrepancy on the data, beside the same on replicated data.

use std::fmt;

use super::replicates::{Element, elements, replicate};
use crate::chain::State;
use crate::diagnostics::moments::{mean, variance};
use crate::draws::{Figures, Trace, write_table};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{Fit, Run};
use crate::graph::{Graph, Position};
use crate::model::{Model, Simulator, read_record};
use crate::program::{self, Field, Kind};

/// The standard checks use at most this many draws, evenly spaced.
const MOST_REPLICATES: usize = 2000;

type Statistic = fn(&[f64]) -> f64;

const STATISTICS: [(&str, Statistic); 4] = [
    ("mean", mean),
    ("sd", |values| variance(values).sqrt()),
    ("min", |values| values.iter().copied().fold(f64::INFINITY, f64::min)),
    ("max", |values| values.iter().copied().fold(f64::NEG_INFINITY, f64::max)),
];

/// How many of the statistics are moments. The extremes of a `bool` say nothing.
const MOMENTS: usize = 2;

/// One discrepancy at each draw, on the observed data and on data replicated from that draw.
#[derive(Clone, Debug)]
pub struct PredictiveCheck {
    observed: Trace,
    replicated: Trace,
}

/// The standard checks of a fit. Printing them gives a table.
#[derive(Clone, Debug)]
pub struct PredictiveChecks {
    checks: Vec<PredictiveCheck>,
}

impl<M: Model> Fit<M> {
    /// Checks the mean, sd, least and greatest value of each observed variable. A `bool` has
    /// only the first two.
    ///
    /// Each observation is replicated given the observed values of its parents, and a censored one
    /// is completed by a draw from within its interval.
    ///
    /// # Errors
    /// If the fit was loaded, or it has no observation that can be simulated.
    pub fn predictive_checks(&self) -> Result<PredictiveChecks> {
        PredictiveChecks::new(self.whole_run("a predictive check")?, MOST_REPLICATES)
    }

    /// Checks any function of the data and the unknowns. At each draw it is called on the observed
    /// data, and on data simulated from that draw. Covariates and missing values stay as they are,
    /// and no simulated value is censored.
    ///
    /// # Errors
    /// If the fit was loaded, an observation cannot be simulated, or the function gives NaN.
    pub fn predictive_check(
        &self,
        name: &str,
        mut discrepancy: impl FnMut(&M, &M::Unknowns) -> f64,
    ) -> Result<PredictiveCheck> {
        let run = self.whole_run("a predictive check")?;
        let data = M::read(&run.job.data);
        let observed = self.derive(name, |unknowns| discrepancy(&data, unknowns))?;
        let simulator = Simulator::new(run.job.program, &run.job.data)?;
        let rows = simulator.rows_of_data()?;
        let mut state = State::new(&simulator.graph, run.later_generator(2));
        for position in (0..state.values.len()).filter(|&at| run.graph.is_held(at as Position)) {
            state.values[position] = run.graph.values[position];
        }
        let each = run.rows().map(|draw| {
            state.write(&run.storage.held, draw);
            rows.iter().try_for_each(|&row| state.simulate(row))?;
            let unknowns = read_record(&simulator.graph, &state.values);
            Ok(discrepancy(&M::read(&simulator.data_at(&state.values)), &unknowns))
        });
        let replicated = each.collect::<Result<Vec<f64>>>()?;
        if observed.values().iter().chain(&replicated).any(|value| value.is_nan()) {
            let message =
                format!("the discrepancy `{name}` is NaN at some draws; it must be a number");
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let replicated = Trace::from_flat(name.to_owned(), run.chains.len(), replicated);
        Ok(PredictiveCheck { observed, replicated })
    }
}

impl PredictiveCheck {
    /// The discrepancy's name.
    pub fn name(&self) -> &str {
        self.observed.name()
    }

    /// The discrepancy on the observed data, which varies only if it reads the unknowns.
    pub fn observed(&self) -> &Trace {
        &self.observed
    }

    /// The discrepancy on each draw's replicated data.
    pub fn replicated(&self) -> &Trace {
        &self.replicated
    }

    /// The probability that the replicated discrepancy exceeds the observed one, with a tie
    /// counted as half. Near 0 or 1, the model does not reproduce this feature of the data.
    pub fn p_value(&self) -> f64 {
        let pairs = self.replicated.values().iter().zip(self.observed.values());
        let exceedances: Vec<f64> =
            pairs.map(|(&ours, &theirs)| exceedance(ours, theirs)).collect();
        mean(&exceedances)
    }

    const HEADINGS: [&str; 5] = ["", "observed", "replicated 2.5%", "97.5%", "p-value"];

    fn cells(&self) -> [String; 5] {
        let (lower, upper) = self.replicated.interval(0.95);
        let figures = Figures::of(&self.replicated);
        let [observed, lower, upper] =
            [self.observed.mean(), lower, upper].map(|x| figures.show(x));
        [self.name().to_owned(), observed, lower, upper, format!("{:.3}", self.p_value())]
    }
}

/// One if `a` exceeds `b`, and one half if they differ by no more than rounding.
pub(super) fn exceedance(a: f64, b: f64) -> f64 {
    if a == b || (a - b).abs() < 1e-12 * b.abs() { 0.5 } else { f64::from(u8::from(a > b)) }
}

impl fmt::Display for PredictiveCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(f, Self::HEADINGS, [self.cells()])
    }
}

impl PredictiveChecks {
    pub(crate) fn new(run: &Run, most_replicates: usize) -> Result<Self> {
        let elements = elements(&run.graph)?;
        let statistics = statistics(&run.graph, &elements);
        let mut series = vec![[Vec::new(), Vec::new()]; statistics.len()];
        let stride = run.rows().count().div_ceil(most_replicates);
        replicate(run, &elements, stride, |observed, replicated| {
            for ((_, statistic, places), series) in statistics.iter().zip(&mut series) {
                series[0].push(statistic(&observed[places.clone()]));
                series[1].push(statistic(&replicated[places.clone()]));
            }
        })?;
        let checks = statistics.into_iter().zip(series).map(|((name, ..), series)| {
            let [observed, replicated] =
                series.map(|values| Trace::from_flat(name.clone(), 1, values));
            PredictiveCheck { observed, replicated }
        });
        Ok(Self { checks: checks.collect() })
    }

    /// The checks, such as `sd(y)`, variable by variable.
    pub fn entries(&self) -> &[PredictiveCheck] {
        &self.checks
    }
}

/// Each standard statistic of each observed variable, with the places of its elements.
fn statistics(
    graph: &Graph,
    elements: &[Element],
) -> Vec<(String, Statistic, std::ops::Range<usize>)> {
    let subject = |element: &Element| {
        let statement = graph.statement(element.row);
        statement.variable().map_or(statement.target_text, |id| graph.program.variables[id].name)
    };
    let (mut statistics, mut start) = (Vec::new(), 0);
    for own in elements.chunk_by(|a, b| subject(a) == subject(b)) {
        let (subject, places) = (subject(&own[0]), start..start + own.len());
        start = places.end;
        if own.len() == 1 {
            statistics.push((subject.to_owned(), mean as Statistic, places));
        } else {
            let named =
                |(name, statistic)| (format!("{name}({subject})"), statistic, places.clone());
            let count = if is_boolean(graph, &own[0]) { MOMENTS } else { STATISTICS.len() };
            statistics.extend(STATISTICS.into_iter().take(count).map(named));
        }
    }
    statistics
}

fn is_boolean(graph: &Graph, element: &Element) -> bool {
    let kind = graph.statement(element.row).variable().map(|id| &graph.program.variables[id].kind);
    matches!(kind, Some(Kind::Field(Field { element: program::Element::Boolean, .. })))
}

impl fmt::Display for PredictiveChecks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(f, PredictiveCheck::HEADINGS, self.checks.iter().map(PredictiveCheck::cells))
    }
}
