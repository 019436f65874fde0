//! Splits the real unknowns into blocks, and evaluates those full conditionals that have closed forms.

use rustc_hash::FxHashSet;

use super::normal_block::NormalBlock;
use crate::chain::State;
use crate::conditional::{Blanket, Conditional, Group, Neighbourhood, Reduction, Survey};
use crate::distributions::Joint;
use crate::fit::ConjugateLaw;
use crate::graph::{Graph, Position};
use crate::math::functions::ln_gamma;
use crate::program::Body;
use crate::steps::is_constrained;

/// A full conditional in closed form.
pub(super) enum Exact {
    /// Conjugate scalars that are independent given the rest.
    Scalars(Vec<(Conditional, Neighbourhood)>),
    Normal(Box<NormalBlock>),
    Dirichlet(Vec<Position>, Blanket),
}

/// Some unknowns, with their conditional if it has a closed form.
pub(super) type Block = (Vec<Position>, Option<Exact>);

/// The blocks, the smallest first: an average of a density of many unknowns is noisy, but the last
/// block's needs no average. `augment` gives probit children their latent normals.
pub(super) fn blocks(state: &mut State, real: &[Position], augment: bool) -> Vec<Block> {
    let graph = state.graph.clone();
    let mut survey = Survey::new(&graph);
    let statement = |&at: &Position| graph.statement_index(graph.definer(at));
    let mut sorted = real.to_vec();
    sorted.sort_by_key(statement);
    let mut blocks = Vec::new();
    for own in sorted.chunk_by(|a, b| statement(a) == statement(b)) {
        if is_constrained(&graph, graph.definer(own[0])) {
            let rows = own.chunk_by(|&a, &b| graph.definer(a) == graph.definer(b));
            blocks.extend(rows.map(|row| (row.to_vec(), dirichlet(&mut survey, row))));
        } else {
            blocks.extend(split(&mut survey, state, own, augment));
        }
    }
    blocks.sort_by_key(|(positions, _)| positions.len());
    blocks
}

/// The blocks of one statement's unconstrained unknowns.
fn split(
    survey: &mut Survey<'_>,
    state: &mut State,
    positions: &[Position],
    augment: bool,
) -> Vec<Block> {
    let scalars: Option<Vec<_>> =
        positions.iter().map(|&at| conjugate(survey, state, at)).collect();
    let mut seen = FxHashSet::default();
    let independent =
        positions.iter().all(|&at| survey.reach(&[at]).into_iter().all(|row| seen.insert(row)));
    let normal = || NormalBlock::new(state, positions, &survey.around(positions), augment);
    match (scalars, (!independent || augment).then(normal).flatten()) {
        (Some(scalars), _) if independent => {
            vec![(positions.to_vec(), Some(Exact::Scalars(scalars)))]
        }
        (_, Some(normal)) => vec![(positions.to_vec(), Some(Exact::Normal(Box::new(normal))))],
        (Some(scalars), None) => {
            let alone = |(&at, scalar)| (vec![at], Some(Exact::Scalars(vec![scalar])));
            positions.iter().zip(scalars).map(alone).collect()
        }
        (None, None) => vec![(positions.to_vec(), None)],
    }
}

fn conjugate(
    survey: &mut Survey<'_>,
    state: &mut State,
    position: Position,
) -> Option<(Conditional, Neighbourhood)> {
    let around = survey.around(&[position]);
    let (lower, upper) = state.evaluator.fixed_support(survey.graph, position);
    let mut conditional =
        Conditional::new(survey.graph, &[position], &around, Reduction::Real(lower, upper));
    conditional.gather(state);
    conditional.conjugacy(&around).map(|_| (conditional, around))
}

/// Shares whose every child takes them, as they are, for the weights of its categories.
fn dirichlet(survey: &mut Survey<'_>, shares: &[Position]) -> Option<Exact> {
    let (graph, around) = (survey.graph, survey.around(shares));
    let suits = |group: &Group| match group.statement.body {
        Body::Joint(Joint::Dirichlet, _) => group.is_prior(),
        Body::Categorical { limits: None, .. } | Body::Joint(Joint::Multinomial, _) => {
            group.sole_argument() == Some(0)
                && group.formulas[0].sole_site() == Some(0)
                && group
                    .rows
                    .iter()
                    .all(|&row| graph.window(row).is_none() && reads_whole(graph, row, shares))
        }
        _ => false,
    };
    let whole = graph.prepared(graph.definer(shares[0])).free_dimension() + 1 == shares.len();
    (whole && around.groups.iter().all(suits))
        .then(|| Exact::Dirichlet(shares.to_vec(), Blanket::new(graph, &around)))
}

/// Whether a row's first argument is these shares, or a choice among vectors of their length.
fn reads_whole(graph: &Graph, row: u32, shares: &[Position]) -> bool {
    let (table, local) = graph.locate(row);
    table.formulas[0].sites(local).next().is_some_and(|(_, extent)| {
        let positions: Vec<Position> = extent.positions().collect();
        extent.shape().last() == Some(shares.len())
            && positions.chunks(shares.len()).any(|own| own == shares)
    })
}

impl Exact {
    /// Whether the density is a function of the other unknowns, with no latent variable to draw.
    pub fn is_certain(&self) -> bool {
        !matches!(self, Self::Normal(block) if block.is_augmented())
    }

    /// The log density of `target`, given the state's other unknowns. It may change the state.
    pub fn log_density(&mut self, state: &mut State, target: &[f64]) -> f64 {
        match self {
            Self::Scalars(scalars) => {
                let each = scalars.iter_mut().zip(target).map(|((conditional, around), &x)| {
                    conditional.gather(state);
                    let family = conditional.conjugacy(around);
                    let law = family
                        .and_then(|family| ConjugateLaw::new(&conditional.summaries[0], family));
                    law.map_or(f64::NAN, |law| law.density(x).ln())
                });
                each.sum()
            }
            Self::Normal(block) => block.log_density(state, target),
            Self::Dirichlet(shares, blanket) => {
                let exponents = exponents(state, shares, blanket);
                let terms =
                    exponents.iter().zip(target).map(|(a, x)| a * x.ln() - ln_gamma(a + 1.0));
                ln_gamma(exponents.iter().map(|a| a + 1.0).sum()) + terms.sum::<f64>()
            }
        }
    }
}

/// The `a[k]` of a log density `sum(a[k] * ln(w[k]))`, from its values at equal shares and with
/// each share doubled in turn.
fn exponents(state: &mut State, shares: &[Position], blanket: &mut Blanket) -> Vec<f64> {
    let count = shares.len() as f64;
    blanket.prepare(state);
    let mut doubling = |chosen: Option<Position>| {
        let total = count + f64::from(u8::from(chosen.is_some()));
        for &at in shares {
            state.values[at as usize] = if chosen == Some(at) { 2.0 } else { 1.0 } / total;
        }
        blanket.log_density(state)
    };
    let level = doubling(None);
    let changes: Vec<f64> = shares.iter().map(|&at| doubling(Some(at)) - level).collect();
    // Each change is `a[k] * ln(2) - sum(a) * shrinkage`.
    let (ln_2, shrinkage) = (std::f64::consts::LN_2, count.recip().ln_1p());
    let total = changes.iter().sum::<f64>() / (ln_2 - count * shrinkage);
    changes.iter().map(|change| (change + total * shrinkage) / ln_2).collect()
}
