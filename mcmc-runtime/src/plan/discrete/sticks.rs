//! The rule for beta variables that break a stick into categorical weights.

use rustc_hash::FxHashSet;

use crate::chain::State;
use crate::conditional::{Blanket, Censoring, Group, Neighbourhood, Nodes, Touch};
use crate::distributions::Family;
use crate::graph::{Extent, Graph, Position, RowId};
use crate::plan::{Entry, FastPath, Planner, derivation, evaluation_cost};
use crate::program::Body;
use crate::steps::{Break, Mixture, Sticks, Swaps};

/// The relative error that rounding may leave in a weight.
const ROUNDING: f64 = 1e-11;

impl Planner<'_> {
    pub(in crate::plan) fn sticks(&mut self) {
        if self.options.allows(FastPath::Conjugate) {
            self.sticks_among(self.open_by_statement());
        }
    }

    /// Claims each set, of one statement's open unknowns, that breaks a stick.
    pub(in crate::plan) fn sticks_among(&mut self, sets: Vec<Vec<Position>>) {
        for positions in sets {
            let body = &self.graph.statement(self.graph.definer(positions[0])).body;
            if matches!(body, Body::Scalar { family: Family::Beta, limits: None, .. })
                && let Some(entry) = self.stick_breaking(&positions)
            {
                self.add(entry);
            }
        }
    }

    fn stick_breaking(&mut self, positions: &[Position]) -> Option<Entry> {
        let (graph, around) = (self.graph, self.survey.around(positions));
        let (priors, children): (Vec<&Group>, Vec<&Group>) =
            around.groups.iter().partition(|group| group.value.moves());
        let [prior] = priors[..] else { return None };
        if !prior.is_prior()
            || prior.censoring != Censoring::None
            || !reads_breaks(graph, positions, &around)
        {
            return None;
        }
        let mut generic = self.probe.clone();
        for &at in positions {
            generic.values[at as usize] = 0.3 + 0.4 * generic.rng.uniform();
        }
        let nodes = Nodes::new(graph, &around.nodes);
        nodes.refresh(&mut generic);
        let breaks =
            prior.rows.iter().map(|&row| self.break_at(graph.target(row).start(), &mut generic));
        let breaks: Vec<Break> = breaks.collect::<Option<_>>()?;
        let mixture = self.mixture(&children, &prior.rows);
        let mut reason =
            format!("Beta, by stick breaking: {}", derivation::factors(graph, &around, 1));
        let mut cost = evaluation_cost(&around) + 70.0 * positions.len() as f64;
        if let Some(mixture) = &mixture {
            reason += "; components first trade places";
            cost += (20 * mixture.labels.len() + 400 * mixture.weights.len()) as f64;
        }
        let swaps = mixture.map(|mixture| Swaps::new(mixture, &breaks, &generic.values));
        let step = Sticks::new(graph, breaks, prior, &children, nodes, swaps);
        let entry = Entry::new(graph, positions, "conjugate", reason, step).costing(cost);
        Some(Entry { unknowns: prior.statement.target_text.to_owned(), ..entry })
    }

    /// How one variable enters the weights, if each is proportional to it, to its complement or to
    /// neither, and their total stays the same.
    ///
    /// The compiler's facts prove each weight affine in it. So these are identities between
    /// polynomials, which hold everywhere if they hold at a random point.
    fn break_at(&mut self, position: Position, generic: &mut State) -> Option<Break> {
        let (graph, around) = (self.graph, self.survey.around(&[position]));
        let children = around.groups.iter().filter(|group| !group.value.moves());
        if children.clone().any(|group| group.formulas[0].touches[0] > Touch::Affine) {
            return None;
        }
        let (nodes, x) = (Nodes::new(graph, &around.nodes), generic.values[position as usize]);
        let mut sides = [Vec::new(), Vec::new()];
        for weights in vectors(graph, children) {
            let [at_zero, at_one, _] = [0.0, 1.0, x].map(|v| {
                generic.values[position as usize] = v;
                nodes.refresh(generic);
                weights.iter().map(|&at| generic.values[at as usize]).collect::<Vec<f64>>()
            });
            let (mut net, mut gross) = (0.0, 0.0);
            for ((&weight, low), high) in weights.iter().zip(at_zero).zip(at_one) {
                let tolerance = ROUNDING * low.max(high);
                match [low, high, high - low].map(|x| x.abs() <= tolerance) {
                    _ if graph.is_known(weight) => {}
                    [true, false, _] => sides[0].push(weight),
                    [false, true, _] => sides[1].push(weight),
                    [false, false, true] if tolerance > f64::MIN_POSITIVE => continue,
                    _ => return None,
                }
                (net, gross) = (net + high - low, gross + (high - low).abs());
            }
            (net.abs() <= ROUNDING * gross).then_some(())?;
        }
        for side in &mut sides {
            side.sort_unstable();
            side.dedup();
        }
        Some(Break { position, sides })
    }

    /// The mixture whose labels these children are, if its components can trade places.
    fn mixture(&mut self, children: &[&Group], priors: &[RowId]) -> Option<Mixture> {
        let graph = self.graph;
        let [weights] = <[_; 1]>::try_from(vectors(graph, children.iter().copied())).ok()?;
        let mut own: Vec<RowId> = children.iter().flat_map(|group| group.rows.clone()).collect();
        let labels: Vec<Position> = own.iter().map(|&row| graph.target(row).start()).collect();
        let suits = self.options.allows(FastPath::DiscreteStates)
            && weights.len() > 2
            && weights.iter().all(|&at| !graph.is_known(at))
            && labels.iter().all(|&at| self.is_free(at));
        let parameters = suits.then(|| self.chosen_arrays(&labels, weights.len()))?;
        let mut all = [labels.clone(), parameters.concat()].concat();
        all.sort_unstable();
        let mut rows = self.survey.reach(&all);
        own.sort_unstable();
        rows.retain(|row| own.binary_search(row).is_err());
        let overlaps = all.windows(2).any(|pair| pair[0] == pair[1]);
        if parameters.is_empty()
            || overlaps
            || rows.iter().any(|row| priors.binary_search(row).is_ok())
        {
            return None;
        }
        let rest = Blanket::new(graph, &self.survey.classify(&all, rows));
        Some(Mixture { labels, weights, parameters, rest })
    }

    /// The arrays of unknowns from which some labels' children choose one of `count`.
    fn chosen_arrays(&mut self, labels: &[Position], count: usize) -> Vec<Vec<Position>> {
        let graph = self.graph;
        let (mut seen, mut arrays) = (FxHashSet::default(), Vec::new());
        for row in self.survey.reach(labels) {
            let (table, local) = graph.locate(row);
            for (site, extent) in table.formulas.iter().flat_map(|slots| slots.sites(local)) {
                if site.chosen_axes() == 1
                    && extent.shape().next() == Some(count)
                    && seen.insert(extent.start())
                {
                    let width = extent.len() / count;
                    let array = |offset| {
                        (0..count).map(|k| extent.position((k * width + offset) as u32)).collect()
                    };
                    arrays.extend((0..width).map(array));
                }
            }
        }
        arrays.retain(|array: &Vec<Position>| {
            array
                .iter()
                .all(|&at| self.is_free(at) && graph.is_discrete(at) == graph.is_discrete(array[0]))
        });
        arrays
    }

    /// Whether an element is drawn by a step, and a density of zero guards all its constraints.
    fn is_free(&self, position: Position) -> bool {
        let (graph, row) = (self.graph, self.graph.definer(position));
        graph.is_sampled(position)
            && !self.tied[position as usize]
            && !(matches!(graph.statement(row).body, Body::Joint(..))
                && graph.prepared(row).structure().is_some())
    }
}

/// Whether every child is a categorical whose weights depend on these unknowns and on no others.
fn reads_breaks(graph: &Graph, positions: &[Position], around: &Neighbourhood) -> bool {
    let children = around.groups.iter().filter(|group| !group.value.moves());
    let is_plain = |group: &Group| {
        matches!(group.statement.body, Body::Categorical { limits: None, .. })
            && group.censoring == Censoring::None
            && group.formulas[0].formula.sites[0].chosen_axes() == 0
    };
    if children.clone().next().is_none() || !children.clone().all(is_plain) {
        return false;
    }
    let targets = around.nodes.iter().flat_map(|&node| graph.target(node).positions());
    let inside: FxHashSet<Position> = targets.chain(positions.iter().copied()).collect();
    let mut closed = true;
    for &row in around.nodes.iter().chain(children.flat_map(|group| &group.rows)) {
        graph.parents(row, |parent| closed &= inside.contains(&parent));
    }
    closed
}

/// The distinct vectors of weights that some categorical children read.
fn vectors<'g>(graph: &Graph, children: impl Iterator<Item = &'g Group>) -> Vec<Vec<Position>> {
    let slots = children.flat_map(|group| &group.rows).map(|&row| {
        let (table, local) = graph.locate(row);
        table.formulas[0].of(local)
    });
    let mut seen = FxHashSet::default();
    slots
        .filter(|&slots| seen.insert(slots))
        .map(|slots| Extent::new(&slots[..3]).positions().collect())
        .collect()
}
