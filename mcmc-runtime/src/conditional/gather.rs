//! Reduces a batch of factors to sufficient statistics, or to a line through its likelihood.

use super::batch::Kind;
use super::{Batch, Form, Group, ScalarBatch, Summary};
use crate::chain::State;
use crate::distributions::{Family, Link};
use crate::graph::{Graph, Position, RowId};
use crate::math::kernels;

/// A batch of factors within a [`Conditional`](super::Conditional).
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub batch: Batch,
    pub form: Form,
    /// Whether these rows are the lanes' own priors.
    pub is_prior: bool,
    /// Whether the batch must be evaluated in full in the present update.
    pub in_full: bool,
    /// The lane that each row depends on. One past the last lane means none.
    pub owners: Vec<u32>,
    /// The argument and site whose unknown subscript decides the owners, if one does.
    pub chooser: Option<(usize, usize)>,
    /// For an affine argument, each row's slope.
    pub slopes: Vec<f64>,
    /// Each row's exponents, from [`ScalarBatch::exponents`].
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    /// Whether the slopes are the same in every update.
    pub fixed_slopes: bool,
    gathered_before: bool,
}

impl Part {
    pub fn new(
        graph: &Graph,
        group: &Group,
        form: Form,
        owners: Vec<u32>,
        chooser: Option<(usize, usize)>,
    ) -> Self {
        let buffer = |needed: bool| vec![0.0; if needed { group.rows.len() } else { 0 }];
        let exponents = matches!(
            form,
            Form::Power { .. } | Form::Probability | Form::Curve { .. } | Form::GammaShape
        );
        Self {
            batch: Batch::new(graph, group),
            form,
            is_prior: group.is_prior(),
            in_full: form == Form::General,
            owners,
            chooser,
            slopes: buffer(matches!(form, Form::Gaussian | Form::Curve { .. })),
            a: buffer(exponents),
            b: buffer(exponents),
            fixed_slopes: group
                .sole_argument()
                .is_some_and(|k| group.formulas[k].has_fixed_slopes()),
            gathered_before: false,
        }
    }

    /// Whether the next gathering reads `state.direction`.
    pub fn needs_direction(&self) -> bool {
        let cached = self.fixed_slopes && self.gathered_before;
        !cached && !self.slopes.is_empty()
    }

    /// Whether gathering needs the unknowns set to one, which leaves each row's coefficient.
    pub fn needs_ones(&self) -> bool {
        matches!(self.form, Form::Power { .. } | Form::FieldPrecision { .. } | Form::Probability)
    }

    /// A `Curve`'s linear predictor at the point where it was gathered.
    pub fn predictor(&self) -> &[f64] {
        match (&self.batch.kind, self.form) {
            (Kind::Scalar(scalar), Form::Curve { argument, .. }) => {
                &scalar.arguments[argument].values
            }
            _ => &[],
        }
    }

    /// Finds each row's lane, when an unknown subscript decides it.
    pub fn choose_owners(&mut self, values: &[f64], lane_at: impl Fn(Position) -> u32) {
        if let (Some((argument, site)), Kind::Scalar(scalar)) = (self.chooser, &self.batch.kind) {
            scalar.arguments[argument].chosen(values, site, &mut self.owners);
            self.owners.iter_mut().for_each(|owner| *owner = lane_at(*owner));
        }
    }

    /// Adds the rows to their lanes' summaries.
    pub fn gather(&mut self, state: &mut State, lanes: &mut [Summary]) {
        let needs_slopes = self.needs_direction();
        let first_time = !std::mem::replace(&mut self.gathered_before, true);
        let Self { batch: Batch { kind, weights, .. }, owners, slopes, a, b, .. } = self;
        let scalar = match (kind, self.form) {
            (Kind::Scalar(scalar), _) => scalar,
            (Kind::Rows(rows, _), Form::FieldPrecision { power }) => {
                return add_fields(state, rows, owners, power, lanes);
            }
            (Kind::Rows(rows, _), _) if self.is_prior => {
                return confine_rows(state, rows, owners, lanes);
            }
            (Kind::Categorical(categorical), _) if self.is_prior => {
                return owners
                    .iter()
                    .enumerate()
                    .for_each(|(r, &lane)| lanes[lane as usize].confine(categorical.support(r)));
            }
            _ => return,
        };
        let argument = match self.form {
            Form::Prior | Form::General if self.is_prior => {
                return add_priors(scalar, self.form, owners, lanes);
            }
            Form::Prior | Form::General | Form::FieldPrecision { .. } => return,
            Form::GammaShape => return add_shapes(scalar, weights, owners, a, lanes),
            Form::Gaussian | Form::Probability => 0,
            Form::Power { argument, .. } | Form::Curve { argument, .. } => argument,
        };
        let column = &mut scalar.arguments[argument];
        column.evaluate(&state.values);
        if needs_slopes {
            column.slopes(&state.values, &state.direction, slopes);
        }
        if !a.is_empty() && (first_time || !scalar.has_fixed_exponents(argument)) {
            scalar.exponents(weights, a, b);
        }
        match self.form {
            Form::Gaussian => add_gaussians(scalar, weights, owners, slopes, lanes),
            Form::Power { power, .. } => {
                if matches!(
                    scalar.family,
                    Family::Poisson(Link::Log)
                        | Family::Gamma(Link::Log)
                        | Family::Weibull(Link::Log)
                ) {
                    kernels::exp(&mut scalar.arguments[argument].values);
                }
                let coefficients = &scalar.arguments[argument];
                let pair = |r: usize| (a[r], b[r] * coefficients.at(r));
                summarise(owners, lanes, pair, |lane, a, b| lane.add_power(power, a, b));
            }
            Form::Probability => {
                let indicators = &scalar.arguments[0];
                // The indicators depend only on other unknowns, so it is sound to branch on them.
                self.in_full = indicators.values.iter().any(|&on| on != 0.0 && on != 1.0);
                if !self.in_full {
                    let pair = |r: usize| (a[r] * indicators.at(r), b[r] * indicators.at(r));
                    summarise(owners, lanes, pair, |lane, a, b| {
                        lane.log += a;
                        lane.log_complement += b;
                    });
                }
            }
            _ => {}
        }
    }
}

/// Sums some numbers over each run of rows with one owner, and hands the sums to its lane.
#[inline(always)]
pub(crate) fn accumulate<const N: usize>(
    owners: &[u32],
    terms: impl Iterator<Item = [f64; N]>,
    mut add: impl FnMut(usize, [f64; N]),
) {
    let (mut lane, mut sums) = (owners[0], [0.0; N]);
    for (&owner, terms) in owners.iter().zip(terms) {
        if owner != lane {
            add(lane as usize, sums);
            (lane, sums) = (owner, [0.0; N]);
        }
        sums = std::array::from_fn(|k| sums[k] + terms[k]);
    }
    add(lane as usize, sums);
}

/// The same for a pair of numbers that go into each lane's summary.
#[inline]
fn summarise(
    owners: &[u32],
    lanes: &mut [Summary],
    pair: impl Fn(usize) -> (f64, f64),
    add: impl Fn(&mut Summary, f64, f64),
) {
    let terms = (0..owners.len()).map(|r| pair(r).into());
    accumulate(owners, terms, |lane, [first, second]| add(&mut lanes[lane], first, second));
}

fn add_priors(scalar: &ScalarBatch, form: Form, owners: &[u32], lanes: &mut [Summary]) {
    let argument = |k: usize, r: usize| scalar.arguments[k].at(r);
    let (limited, widest) = (scalar.is_limited(), scalar.family.widest_support());
    let support_moves = !scalar.family.support_arguments().is_empty();
    if matches!(scalar.family, Family::Normal) && form == Form::Prior && !limited {
        for (r, &lane) in owners.iter().enumerate() {
            lanes[lane as usize].add_normal(argument(0, r), argument(1, r));
        }
        return;
    }
    for (r, &lane) in owners.iter().enumerate() {
        let lane = &mut lanes[lane as usize];
        lane.confine(if support_moves {
            scalar.with_row(r, |row| scalar.family.support(row))
        } else {
            widest
        });
        if limited {
            lane.confine(scalar.confines(r));
        }
        match scalar.family {
            _ if form == Form::General => {}
            Family::Normal => lane.add_normal(argument(0, r), argument(1, r)),
            Family::Gamma(Link::Identity) => {
                lane.add_power(1.0, argument(0, r) - 1.0, argument(1, r))
            }
            Family::Gamma(_) => lane.add_power(1.0, argument(0, r) - 1.0, argument(1, r).exp()),
            Family::InverseGamma => lane.add_power(-1.0, argument(0, r) + 1.0, argument(1, r)),
            Family::Beta => {
                lane.log += argument(0, r) - 1.0;
                lane.log_complement += argument(1, r) - 1.0;
            }
            _ => {}
        }
    }
}

fn add_gaussians(
    scalar: &ScalarBatch,
    weights: &[f64],
    owners: &[u32],
    slopes: &[f64],
    lanes: &mut [Summary],
) {
    let (y, mean, precision) = (&scalar.value.values, &scalar.arguments[0], &scalar.arguments[1]);
    let logged = matches!(scalar.family, Family::LogNormal);
    let add = |lane: &mut Summary, precision: f64, shift: f64| {
        lane.precision += precision;
        lane.shift += shift;
    };
    if !logged && weights.is_empty() && mean.values.len() == y.len() {
        // The usual rows take loops with no test in them.
        let rows = y.iter().zip(&mean.values).zip(slopes);
        let terms = rows.map(|((y, mean), slope)| [slope * slope, slope * (y - mean)]);
        return match precision.values[..] {
            [shared] => accumulate(owners, terms, |lane, [a, b]| {
                add(&mut lanes[lane], shared * a, shared * b);
            }),
            ref each => {
                let terms = terms.zip(each).map(|(terms, own)| terms.map(|term| own * term));
                accumulate(owners, terms, |lane, [a, b]| add(&mut lanes[lane], a, b));
            }
        };
    }
    let pair = |r: usize| {
        let pull = weights.get(r).unwrap_or(&1.0) * precision.at(r) * slopes[r];
        (pull * slopes[r], pull * (if logged { y[r].ln() } else { y[r] } - mean.at(r)))
    };
    summarise(owners, lanes, pair, add);
}

/// A gamma's log density is `shape * (ln(rate) + ln(y)) - ln_gamma(shape)` in its shape.
fn add_shapes(
    scalar: &ScalarBatch,
    weights: &[f64],
    owners: &[u32],
    logs: &mut [f64],
    lanes: &mut [Summary],
) {
    logs.copy_from_slice(&scalar.value.values);
    kernels::ln(logs);
    let rate = &scalar.arguments[1];
    let shared = rate.is_uniform().then(|| rate.at(0).ln());
    let pair = |r: usize| {
        let weight = weights.get(r).copied().unwrap_or(1.0);
        (weight, weight * (logs[r] + shared.unwrap_or_else(|| rate.at(r).ln())))
    };
    summarise(owners, lanes, pair, |lane, count, logs| {
        lane.shapes += count;
        lane.linear -= logs;
    });
}

fn add_fields(state: &State, rows: &[RowId], owners: &[u32], power: f64, lanes: &mut [Summary]) {
    let State { graph, values, .. } = state;
    for (&row, &lane) in rows.iter().zip(owners) {
        let Some(structure) = graph.prepared(row).structure() else { continue };
        let (field, (table, local)) = (graph.target(row), graph.locate(row));
        let quadratic = structure.quadratic_form(|k| values[field.position(k as u32) as usize]);
        let coefficient = table.formulas[table.formulas.len() - 1].scalar(local, values);
        let half = 0.5 * graph.weights[row as usize];
        lanes[lane as usize].add_power(
            power,
            half * structure.rank as f64,
            half * coefficient * quadratic,
        );
    }
}

fn confine_rows(state: &mut State, rows: &[RowId], owners: &[u32], lanes: &mut [Summary]) {
    for (&row, &lane) in rows.iter().zip(owners) {
        if let Some(law) = state.evaluator.law(&state.graph, row, &state.values) {
            lanes[lane as usize].confine(law.support());
        }
    }
}
