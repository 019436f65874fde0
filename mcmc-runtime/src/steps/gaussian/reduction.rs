//! Builds a Gaussian block's system from its rows.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::crossed::Crossed;
use super::gram::{self, Entries, outer};
use super::moving::Moving;
use super::part::Part;
use super::residuals::Residuals;
use super::stack::Stack;
use super::stand_in::{self, Child};
use super::system::{Factored, Shape, System};
use crate::chain::State;
use crate::conditional::{Design, Nodes};
use crate::graph::{Graph, Position, RowId};

/// A block, and what makes up its conditional.
#[derive(Debug)]
pub(crate) struct Layout {
    pub positions: Vec<Position>,
    /// Its columns by statement, in case it must be split.
    pub sets: Vec<Vec<u32>>,
    /// Its normal factors, and the stored nodes between them and it.
    pub rows: Vec<RowId>,
    pub nodes: Vec<RowId>,
    /// Its other children, if the system is only an approximation.
    pub children: Vec<Child>,
}

/// Moving rows are read again only when an unknown behind them changes, if those are this few.
const MOST_CAUSES: usize = 32;

impl System {
    /// Reduces a block's normal rows, unless the block would cost far more than they do.
    pub fn new(probe: &mut State, layout: &Layout) -> Option<Self> {
        let mut system = Self::reduce(probe, layout, &mut [])?;
        system.find_reference(&mut probe.clone());
        Some(system)
    }

    /// An approximation about the present state. Each mean is replaced by its tangent, and the other
    /// children by a quadratic that is fitted to some whole states' values.
    pub(super) fn approximate(
        state: &mut State,
        layout: &Layout,
        draws: &mut [Vec<f64>],
    ) -> Option<Self> {
        let mut system = Self::reduce(state, layout, draws)?;
        system.centre(state);
        Some(system)
    }

    fn reduce(probe: &mut State, layout: &Layout, draws: &mut [Vec<f64>]) -> Option<Self> {
        let Layout { positions, sets, rows, nodes, children } = layout;
        let graph = Arc::clone(&probe.graph);
        let mut design = Design::new(&graph, positions, nodes);
        design.follow_nodes(probe, 100_000 + 64 * nodes.len()).then_some(())?;
        let (still, moving): (Vec<RowId>, Vec<RowId>) =
            rows.iter().partition(|&&row| is_still(&graph, &design, row));
        let mut entries = Entries::new(positions.len());
        let mut grams = gram::group(&graph, &still);
        let (mut sums, mut residuals) = (Vec::new(), Residuals::default());
        grams.iter_mut().for_each(|gram| gram.square(&design, probe, &mut entries, &mut sums));
        for &row in &moving {
            residuals.load(&design, probe, row);
            for (a, b) in (0..residuals.values.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                outer(&residuals, a, b, |i, j, _| _ = entries.number(i, j));
            }
        }
        if !children.is_empty() {
            grams.push(stand_in::gram(probe, (&design, positions), children, draws, &mut entries));
        }
        let parts = split(sets, positions.len(), &entries.pairs, rows.len() + children.len())?;
        let (mut batches, mut singles) = (Vec::new(), Vec::new());
        for rows in moving.chunk_by(|&a, &b| graph.statement_index(a) == graph.statement_index(b)) {
            match Moving::new(probe, &design, (positions, &entries), rows) {
                Some(batch) => batches.push(batch),
                None => singles.extend(rows),
            }
        }
        // With nothing to watch, a factor that was never made would pass for fresh.
        let causes = causes(&graph, layout, &moving).filter(|own| own.len() + grams.len() > 0);
        let weights = vec![f64::NAN; grams.len() + causes.as_ref().map_or(0, Vec::len)];
        let factored = |part: &Part| Factored {
            factors: part.buffers(),
            weights: weights.clone(),
            level: 0.0,
            magnitude: 0.0,
            outcome: Ok(()),
        };
        let matrices = gram::matrices(&graph, &still);
        let zeros = vec![0.0; positions.len()];
        let system = Self {
            design,
            nodes: Nodes::new(&graph, nodes),
            residuals,
            batches,
            singles,
            distance: zeros.clone(),
            held: zeros.clone(),
            matrix: vec![0.0; entries.pairs.len()],
            linear: zeros.clone(),
            factored: parts.iter().cycle().take(parts.len().max(2)).map(factored).collect(),
            weights,
            work: Vec::new(),
            shape: Arc::new(Shape {
                positions: positions.to_vec(),
                reference: zeros,
                entries,
                grams,
                matrices,
                stack: None,
                crossed: None,
                moving,
                causes,
                parts,
            }),
        };
        Some(system)
    }

    /// Moves the reference to the conditional mean. It starts from zero, since a random start can
    /// give enormous residuals.
    fn find_reference(&mut self, state: &mut State) {
        self.place(state);
        self.centre(state);
        self.assemble(state);
        for (part, Factored { factors, .. }) in self.shape.parts.iter().zip(&mut self.factored) {
            if part.factorise(&self.matrix, &self.linear, &self.distance, factors).is_ok() {
                part.draw(factors, None, &mut self.distance);
            }
        }
        self.place(state);
        self.centre(state);
        let shape = Arc::make_mut(&mut self.shape);
        if shape.parts.len() > 1 && shape.moving.is_empty() {
            let (side, entries) = (shape.positions.len(), shape.entries.pairs.len());
            shape.crossed = Crossed::new(&shape.grams, &shape.parts, side, entries);
        }
    }

    /// Takes the present state as the reference.
    fn centre(&mut self, state: &mut State) {
        let shape = Arc::make_mut(&mut self.shape);
        state.read(&shape.positions, &mut shape.reference);
        let of_rows = shape.grams.iter_mut().filter(|gram| !gram.products.is_empty());
        of_rows.for_each(|gram| gram.centre(&self.design, state));
        if let ([part], []) = (&shape.parts[..], &shape.moving[..]) {
            shape.stack = Stack::new(&shape.grams, part, shape.entries.pairs.len());
        }
        let sizes = shape.matrices.iter().map(|(matrix, _)| matrix.len());
        self.work = vec![0.0; sizes.chain(shape.stack.iter().map(Stack::room)).max().unwrap_or(0)];
    }
}

/// Whether a row's residuals depend on the block alone, and its precision is not chosen by an unknown.
fn is_still(graph: &Graph, design: &Design, row: RowId) -> bool {
    let (table, local) = graph.locate(row);
    let mut still = graph.target(row).positions().all(|position| design.is_closed(graph, position));
    graph.formula_parents(&table.formulas[0], local, &mut |parent| {
        still &= design.is_closed(graph, parent)
    });
    still && !(table.formulas[1].is_array && table.formulas[1].formula.sites[0].chosen_axes() > 0)
}

/// Everything outside the block and its nodes that some rows depend on, if that is little.
fn causes(graph: &Graph, layout: &Layout, moving: &[RowId]) -> Option<Vec<Position>> {
    if moving.is_empty() {
        return Some(Vec::new());
    }
    let nodes = layout.nodes.iter().flat_map(|&row| graph.target(row).positions());
    let own: FxHashSet<Position> = layout.positions.iter().copied().chain(nodes).collect();
    let mut found = BTreeSet::new();
    for &row in moving.iter().chain(&layout.nodes) {
        let mut note = |at| _ = !graph.is_known(at) && !own.contains(&at) && found.insert(at);
        graph.target(row).positions().for_each(&mut note);
        graph.parents(row, note);
        (found.len() <= MOST_CAUSES).then_some(())?;
    }
    Some(found.into_iter().collect())
}

/// The whole block if it can be factorised cheaply, and otherwise each large set with the small ones.
fn split(sets: &[Vec<u32>], side: usize, pairs: &[(u32, u32)], rows: usize) -> Option<Vec<Part>> {
    const SMALL: usize = 40;
    // A dense matrix has no cheaper way, and its entries have been paid for already.
    let dense = 4 * pairs.len() > side * side;
    let most_work = if dense { 2e8 } else { 20_000.0 + 20.0 * (rows + pairs.len()) as f64 };
    let all: Vec<u32> = (0..side as u32).collect();
    if let Some(whole) = Part::new(&all, side, pairs, most_work) {
        return Some(vec![whole]);
    }
    let common: Vec<u32> =
        sets.iter().filter(|set| set.len() <= SMALL).flatten().copied().collect();
    let large = sets.iter().filter(|set| set.len() > SMALL);
    let parts: Vec<Part> = large
        .map(|set| Part::new(&[&set[..], &common].concat(), side, pairs, 5.0 * most_work))
        .collect::<Option<_>>()?;
    (parts.len() > 1)
        .then_some(parts)
        .or_else(|| Part::new(&all, side, pairs, 10.0 * most_work).map(|whole| vec![whole]))
}
