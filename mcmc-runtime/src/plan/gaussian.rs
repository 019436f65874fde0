//! The rule for unknowns that are jointly normal given the rest.

use rustc_hash::FxHashSet;

use super::blocks::Method;
use super::{Entry, FastPath, Need, Planner, evaluation_cost};
use crate::conditional::{Blanket, Censoring, Dependence, Group, Neighbourhood, Reduction, Touch};
use crate::distributions::{Family, Joint};
use crate::error::{ErrorKind, Result};
use crate::graph::{Duty, Position, Role, RowId};
use crate::program::Body;
use crate::steps::{
    Collapsed, Coordinates, GaussianBlock, Indicators, Layout, Scale, System, is_constrained,
};

/// The most hyperparameters that one tailored proposal moves with the block integrated out.
const MOST_COLLAPSED: usize = 8;

impl Planner<'_> {
    pub(super) fn gaussian_blocks(&mut self) -> Result<()> {
        let together = self.options.allows(FastPath::GaussianBlocks);
        let mut sets = self.open_by_statement();
        // One at a time, only a multivariate normal is drawn whole.
        sets.retain(|set| {
            together || (self.is_multivariate(set[0]) && self.options.allows(FastPath::Conjugate))
        });
        sets.retain(|set| {
            self.may_be_normal(set[0]) && self.survey.around(set).groups.iter().all(is_gaussian)
        });
        while !sets.is_empty() {
            let mut chosen = vec![sets.remove(0)];
            if together {
                self.grow(&mut chosen, &mut sets);
            }
            for component in self.components(chosen) {
                self.gaussian_block(&component, together)?;
            }
        }
        Ok(())
    }

    pub(super) fn may_be_normal(&self, position: Position) -> bool {
        let body = &self.graph.statement(self.graph.definer(position)).body;
        matches!(
            body,
            Body::Scalar { family: Family::Normal | Family::Flat, limits: None, .. }
                | Body::Joint(Joint::Normal, _)
        )
    }

    fn is_multivariate(&self, position: Position) -> bool {
        matches!(
            self.graph.statement(self.graph.definer(position)).body,
            Body::Joint(Joint::Normal, _)
        )
    }

    /// Moves across every set that leaves the block jointly normal.
    fn grow(&mut self, chosen: &mut Vec<Vec<Position>>, others: &mut Vec<Vec<Position>>) {
        let mut fits =
            |block: &[Position]| self.survey.around(block).groups.iter().all(is_gaussian);
        if fits(&[chosen.concat(), others.concat()].concat()) {
            return chosen.append(others);
        }
        others.retain(|set| {
            let joins = fits(&[&chosen.concat()[..], set].concat());
            chosen.extend(joins.then(|| set.clone()));
            !joins
        });
    }

    fn gaussian_block(&mut self, sets: &[Vec<Position>], together: bool) -> Result<()> {
        let around = &self.survey.around(&sets.concat());
        let block = &layout(sets, around);
        let Layout { positions, rows, .. } = block;
        let multivariate =
            around.groups.iter().any(|group| matches!(group.statement.body, Body::Joint(..)));
        if positions.len() < 2 && !multivariate {
            return Ok(());
        }
        let Some(mut system) = System::new(&mut self.probe, block) else {
            return Ok(());
        };
        if around.groups.iter().any(is_flat) {
            self.refuse_ridge(&mut system)?;
        }
        let moving = system.moving_rows().len();
        if !multivariate && system.is_diagonal() && moving > 0 {
            return Ok(());
        }
        let singly = evaluation_cost(around) * sets.len() as f64 + 10.0 * positions.len() as f64;
        let (cost, reason) =
            (system.cost(), reason(&system, rows.len(), multivariate && !together));
        let mut step = GaussianBlock { system, indicators: None, scales: Vec::new() };
        if !multivariate && moving > 0 && cost > 3.0 * singly {
            // Rows that are read afresh are dear, so single updates get their chance first.
            self.add(
                Entry::new(self.graph, positions, "Gaussian block", reason, step)
                    .costing(cost)
                    .remedy(),
            );
            return Ok(());
        }
        let hyperparameters = if together { self.hyperparameters(block) } else { Vec::new() };
        let (mut drawn, mut reason) = (Vec::new(), reason);
        self.attach_indicators(block, &hyperparameters, &mut step, &mut drawn, &mut reason);
        self.attach_scales(&hyperparameters, &mut step, &mut drawn, &mut reason);
        let system = step.indicators.is_none().then(|| step.system.clone());
        let all = [&drawn[..], positions].concat();
        let mut entry = Entry::new(
            self.graph,
            &all,
            if together { "Gaussian block" } else { "conjugate" },
            reason,
            step,
        );
        entry.unknowns = self.graph.describe(positions);
        self.add(entry.costing(cost + 80.0 * drawn.len() as f64));
        if let Some(system) = system.filter(|system| {
            self.options.allows(FastPath::Collapsing) && system.is_integrable(self.graph)
        }) {
            self.collapse(block, system, &hyperparameters, &drawn);
        }
        Ok(())
    }

    /// Flat priors on a ridge leave the posterior improper.
    fn refuse_ridge(&mut self, system: &mut System) -> Result<()> {
        let Some(ridge) = system.ridge(&mut self.probe) else { return Ok(()) };
        let message = format!(
            "the posterior is improper: the data do not identify `{}`, which lie on a ridge under a flat prior. \
             Drop one of them, or give them proper priors",
            self.graph.describe(&ridge)
        );
        Err(self.graph.fault(ErrorKind::Data, self.graph.definer(ridge[0]), &message))
    }

    /// The open unknowns outside a block that its factors read, but do not define.
    fn hyperparameters(&self, block: &Layout) -> Vec<Position> {
        let (rows, inside): (FxHashSet<RowId>, FxHashSet<Position>) =
            (block.rows.iter().copied().collect(), block.positions.iter().copied().collect());
        let mut found = self.unknown_parents(&block.rows);
        found.retain(|at| {
            self.is_open(*at) && !inside.contains(at) && !rows.contains(&self.graph.definer(*at))
        });
        found.retain(|&at| !is_constrained(self.graph, self.graph.definer(at)));
        found
    }

    /// The matrices and other constrained rows that a block's factors read, if they may move whole.
    fn constrained_parents(&self, block: &Layout) -> Vec<Position> {
        let graph = self.graph;
        let mut rows: Vec<RowId> =
            self.unknown_parents(&block.rows).into_iter().map(|at| graph.definer(at)).collect();
        rows.sort_unstable();
        rows.dedup();
        let whole = |&row: &RowId| graph.target(row).positions().all(|at| self.may_weave(at));
        rows.retain(|row| is_constrained(graph, *row) && whole(row));
        rows.into_iter().flat_map(|row| graph.target(row).positions()).collect()
    }

    /// The unknowns that some rows read, directly or through nodes, in order.
    pub(super) fn unknown_parents(&self, rows: &[RowId]) -> Vec<Position> {
        let graph = self.graph;
        let mut found = FxHashSet::default();
        rows.iter().for_each(|&row| graph.parents(row, |parent| _ = found.insert(parent)));
        let nodes = graph.ancestry(&found.iter().copied().collect::<Vec<_>>(), |row| {
            graph.duty(row) == Duty::Node
        });
        nodes.iter().for_each(|&row| graph.parents(row, |parent| _ = found.insert(parent)));
        let mut found: Vec<Position> =
            found.into_iter().filter(|&position| graph.role(position) == Role::Unknown).collect();
        found.sort_unstable();
        found
    }

    fn attach_indicators(
        &mut self,
        block: &Layout,
        candidates: &[Position],
        step: &mut GaussianBlock,
        drawn: &mut Vec<Position>,
        reason: &mut String,
    ) {
        let small = step.system.is_whole() && block.positions.len() <= Indicators::WIDEST;
        if !small || !self.options.allows(FastPath::Collapsing) {
            return;
        }
        let rows: FxHashSet<RowId> = block.rows.iter().copied().collect();
        let mut indicators = Indicators::new(&step.system);
        for &position in candidates.iter().filter(|&&position| self.graph.is_discrete(position)) {
            let (support, around) = (self.support(&[position]), self.survey.around(&[position]));
            let few = (1.0..8.0).contains(&(support.1 - support.0));
            if few
                && indicators.admit(
                    &mut step.system,
                    &mut self.probe,
                    (position, support),
                    &around,
                    |row| rows.contains(&row),
                )
            {
                drawn.push(position);
            }
        }
        if !drawn.is_empty() {
            *reason +=
                &format!("; first {}, with the block integrated out", self.graph.describe(drawn));
            step.indicators = Some(indicators);
        }
    }

    fn attach_scales(
        &mut self,
        candidates: &[Position],
        step: &mut GaussianBlock,
        drawn: &mut Vec<Position>,
        reason: &mut String,
    ) {
        let real: Vec<Position> = candidates
            .iter()
            .copied()
            .filter(|&position| !self.graph.is_discrete(position))
            .collect();
        // A precision for each row is better drawn in lanes.
        for position in
            self.by_statement(real.into_iter()).into_iter().filter(|set| set.len() <= 32).flatten()
        {
            let class = self.class(&[position]);
            let conjugacy = class
                .conditional
                .conjugacy(&class.around)
                .filter(|_| self.options.allows(FastPath::Conjugate));
            let reduction = Reduction::Real(class.support.0, class.support.1);
            step.scales.extend(Scale::new(
                self.graph,
                &step.system,
                &class.conditional,
                &class.around,
                reduction,
                conjugacy,
            ));
        }
        let scales: Vec<Position> = step.scales.iter().map(Scale::position).collect();
        if !scales.is_empty() {
            *reason += &format!("; then {} from its sums of squares", self.graph.describe(&scales));
            drawn.extend(scales);
        }
    }

    /// Adds the remedy that moves a block's hyperparameters with the block integrated out.
    fn collapse(
        &mut self,
        block: &Layout,
        system: System,
        hyperparameters: &[Position],
        scales: &[Position],
    ) {
        let real: Vec<Position> = hyperparameters
            .iter()
            .copied()
            .filter(|&position| !self.graph.is_discrete(position))
            .collect();
        let with_matrices = [&real[..], &self.constrained_parents(block)].concat();
        let dimension = |moved: &[Position]| Coordinates::new(self.graph, moved).dimension;
        let choices = [&with_matrices[..], &real, scales];
        let Some(moved) =
            choices.into_iter().find(|moved| (1..=MOST_COLLAPSED).contains(&dimension(moved)))
        else {
            return;
        };
        let is_small = dimension(moved) <= 4;
        let rows: FxHashSet<RowId> = block.rows.iter().copied().collect();
        let rest =
            Blanket::new(self.graph, &self.survey.around(moved).without(|row| rows.contains(&row)));
        let all = [moved, &block.positions].concat();
        let (fixed, cost) = (self.survey.around(&all).is_fixed(self.graph, &all), system.cost());
        let reason = format!(
            "collapsed: {} integrated out, and then redrawn",
            self.graph.describe(&block.positions)
        );
        let mut entry =
            self.block_on(moved, Collapsed { system, rest }, fixed, Method::Tailored, reason);
        if fixed {
            entry.covers = all;
        } else {
            entry.replaces = vec![self.entries.len() - 1];
        }
        entry.need = if fixed && is_small { Need::Preferred } else { Need::Remedy };
        self.add(entry.costing(150.0 + cost * if fixed { 1.3 } else { 5.0 }));
        self.integrated.extend(&block.positions);
    }
}

pub(super) fn layout(sets: &[Vec<Position>], around: &Neighbourhood) -> Layout {
    let rows = around
        .groups
        .iter()
        .filter(|group| !is_flat(group))
        .flat_map(|group| &group.rows)
        .copied()
        .collect();
    // An entry is listed under its later column, so a coefficient that meets every effect goes first.
    let mut sets = sets.to_vec();
    sets.sort_by_key(|set| set.len() > 1000);
    let mut columns = 0..;
    let own = sets.iter().map(|set| columns.by_ref().take(set.len()).collect()).collect();
    Layout {
        positions: sets.concat(),
        sets: own,
        rows,
        nodes: around.nodes.clone(),
        children: Vec::new(),
    }
}

fn reason(system: &System, rows: usize, conjugate: bool) -> String {
    match (conjugate, system.is_whole(), system.moving_rows().len()) {
        (true, ..) => "MultivariateNormal, from its prior and normal children".to_owned(),
        (_, false, _) => "jointly normal and crossed: each factor is drawn with the common terms, from sufficient statistics".to_owned(),
        (_, true, moving) if moving < rows => "jointly normal: one Cholesky draw from sufficient statistics".to_owned(),
        _ => "jointly normal: one Cholesky draw".to_owned(),
    }
}

fn is_flat(group: &Group) -> bool {
    matches!(group.statement.body, Body::Scalar { family: Family::Flat, limits: None, .. })
}

/// Whether a group is a normal density of residuals that are affine in the moving unknowns.
fn is_gaussian(group: &Group) -> bool {
    has_normal_residuals(group, Dependence::is_affine)
}

/// Whether a group is a normal density in which only the left side and a mean of the given kind move.
pub(super) fn has_normal_residuals(group: &Group, kind: impl Fn(&Dependence) -> bool) -> bool {
    let only_mean = group.moving().all(|k| k == 0);
    // A bound may be an unknown's, and a block's statistics would not hold it.
    let unlimited = group.statement.limits().is_none();
    let unconfined = unlimited && group.censoring == Censoring::None;
    let fixed_value = unlimited && !group.value.moves() && !group.is_integrated();
    match group.statement.body {
        Body::Scalar { family: Family::Normal, .. } => {
            only_mean && kind(&group.formulas[0]) && (unconfined || fixed_value)
        }
        Body::Scalar { family: Family::LogNormal, .. } => {
            only_mean && kind(&group.formulas[0]) && fixed_value
        }
        Body::Joint(Joint::Normal, _) => {
            let (mean, subscripts) =
                (group.formulas[0].touches[0], &group.formulas[0].touches[1..]);
            only_mean && mean <= Touch::Affine && !subscripts.iter().any(|touch| touch.moves())
        }
        _ => is_flat(group) && unconfined,
    }
}
