//! Conditions a prediction on the new observations, by importance sampling.
//!
//! Given a draw of the fit, the new unknowns fall into independent *clusters*, such as the effects
//! of one new group. Each cluster is drawn several times from its hierarchy, and one try is kept
//! with a chance in proportion to the likelihood of its observations. The draw's weight is the
//! product over clusters of the mean likelihood, which is unbiased for the predictive density. So
//! resampling by weight converges to what a refit would give.

use super::sheet::{Loader, Sheet};
use crate::error::{ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::{Duty, Evaluator, Graph, Position, Role, RowId};
use crate::math::functions::log_add_exp;

/// What the weights say about the new observations.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    pub log_density: f64,
    /// Kish's effective size of the weights.
    pub effective_draws: f64,
}

/// Rows that share new unknowns, parents first.
#[derive(Default)]
struct Cluster {
    rows: Vec<RowId>,
    unknowns: Vec<Position>,
}

/// Resamples the sheet's draws and fills in the unknowns behind the observations, if there are any.
pub(super) fn condition(
    sheet: &mut Sheet,
    tries: usize,
    rng: &mut Generator,
) -> Result<Option<Evidence>> {
    let graph = std::sync::Arc::clone(&sheet.graph);
    let counts = |&row: &RowId| matches!(graph.duty(row), Duty::Factor | Duty::Node);
    let rows: Vec<RowId> = graph.order.iter().copied().filter(counts).collect();
    let Some(&last) = rows.last() else { return Ok(None) };
    let (loader, (shared, clusters)) = (Loader::new(sheet, &rows), clusters(&graph, &rows));
    let mut trial =
        Trial { graph: &graph, values: graph.values.clone(), evaluator: Evaluator::default() };
    let mut log_weights = Vec::with_capacity(sheet.count);
    for draw in 0..sheet.count {
        loader.load(sheet, draw, &mut trial.values);
        let mut log_weight = trial.run(&shared, rng);
        for cluster in &clusters {
            let mut total = f64::NEG_INFINITY;
            for _ in 0..tries {
                let own = trial.run(&cluster.rows, rng);
                total = log_add_exp(total, own);
                if rng.accepts(own - total) {
                    cluster
                        .unknowns
                        .iter()
                        .for_each(|&at| sheet.columns_mut(at).0[draw] = trial.values[at as usize]);
                }
            }
            log_weight += total - (tries as f64).ln();
        }
        log_weights.push(log_weight);
    }
    let Some((evidence, sources)) = resample(&log_weights, rng) else {
        let message = "the new observations are impossible under every draw of the fit. Check them, or fit again with them";
        return Err(graph.fault(ErrorKind::Data, last, message));
    };
    for &position in clusters.iter().flat_map(|cluster| &cluster.unknowns) {
        let column = sheet.columns_mut(position).0;
        let resampled: Vec<f64> = sources.iter().map(|&source| column[source]).collect();
        column.copy_from_slice(&resampled);
    }
    sheet.sources = Some(sources);
    Ok(Some(evidence))
}

/// The rows that the fit's draw settles, and the clusters of the rest.
fn clusters(graph: &Graph, rows: &[RowId]) -> (Vec<RowId>, Vec<Cluster>) {
    let unknowns =
        |row| graph.target(row).positions().filter(|&at| graph.role(at) == Role::Unknown);
    // A union-find forest over the rows that depend on a new unknown.
    let mut links: Vec<Option<RowId>> = vec![None; graph.statements.len()];
    let root = |links: &mut [Option<RowId>], row: RowId| {
        let mut at = row;
        while let Some(next) = links[at as usize].filter(|&next| next != at) {
            links[at as usize] = links[next as usize];
            at = next;
        }
        links[at as usize]
    };
    for &row in rows {
        links[row as usize] = unknowns(row).next().map(|_| row);
        graph.parents(row, |parent| {
            if let Some(other) = root(&mut links, graph.definer(parent)) {
                (links[other as usize], links[row as usize]) = (Some(row), Some(row));
            }
        });
    }
    let (mut shared, mut clusters) = (Vec::new(), std::collections::BTreeMap::<_, Cluster>::new());
    for &row in rows {
        let Some(root) = root(&mut links, row) else {
            shared.push(row);
            continue;
        };
        let cluster = clusters.entry(root).or_default();
        cluster.rows.push(row);
        cluster.unknowns.extend(unknowns(row));
    }
    (shared, clusters.into_values().collect())
}

struct Trial<'a> {
    graph: &'a Graph,
    values: Vec<f64>,
    evaluator: Evaluator,
}

impl Trial<'_> {
    /// Draws the unknowns among some rows, and returns the log likelihood of the observations.
    fn run(&mut self, rows: &[RowId], rng: &mut Generator) -> f64 {
        let Self { graph, values, evaluator } = self;
        let mut total = 0.0;
        for &row in rows {
            if graph.role(graph.target(row).start()) == Role::Observed {
                total += evaluator.log_density(graph, row, values);
            } else if !evaluator.forward(graph, row, values, rng) {
                return f64::NEG_INFINITY;
            } else if let Some(window) = graph.window(row) {
                total += evaluator
                    .law(graph, row, values)
                    .map_or(0.0, |law| law.log_probability(window));
            }
        }
        if total.is_nan() { f64::NEG_INFINITY } else { total }
    }
}

/// Systematic resampling, or `None` if every weight is zero.
fn resample(log_weights: &[f64], rng: &mut Generator) -> Option<(Evidence, Vec<usize>)> {
    let peak = log_weights.iter().copied().reduce(f64::max).filter(|peak| peak.is_finite())?;
    let weights: Vec<f64> = log_weights.iter().map(|own| (own - peak).exp()).collect();
    let (count, total) = (weights.len() as f64, weights.iter().sum::<f64>());
    let evidence = Evidence {
        log_density: peak + (total / count).ln(),
        effective_draws: total * total / weights.iter().map(|own| own * own).sum::<f64>(),
    };
    let last = weights.iter().rposition(|&weight| weight > 0.0)?;
    let (offset, mut source, mut reached) = (rng.uniform(), 0, weights[0]);
    let sources = (0..weights.len()).map(|draw| {
        while source < last && reached < (draw as f64 + offset) * total / count {
            source += 1;
            reached += weights[source];
        }
        source
    });
    Some((evidence, sources.collect()))
}
