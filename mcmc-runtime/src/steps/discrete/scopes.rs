//! Finds which finite unknowns each factor joins, and which factors are the same function of theirs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::order::elimination_order;
use crate::conditional::Survey;
use crate::graph::{Duty, Extent, Graph, NONE, Position, RowId, number_key};

/// The most combinations of values in a factor on two unknowns, and in one on more.
const MOST_IN_PAIR: usize = 4096;
const MOST_IN_GROUP: usize = 32;

/// An unknown whose values are `least`, `least + 1` and so on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finite {
    pub position: Position,
    pub least: f64,
    pub count: usize,
}

/// How a node or factor depends on the finite unknowns.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    /// The unknowns, by their places in [`Scopes::unknowns`], in the order first read.
    pub members: Vec<u32>,
    /// Rows with one signature are the same function of their members.
    pub signature: u32,
    /// Whether any other unknown enters it.
    pub varies: bool,
}

/// Some finite unknowns that can be summed out cheaply, and the rows that they touch.
#[derive(Debug)]
pub(crate) struct Scopes {
    /// In the order of elimination.
    pub unknowns: Vec<Finite>,
    /// Parents first.
    pub rows: Vec<RowId>,
    /// In the order of `rows`. It is `None` for a row that joins too many.
    scopes: Vec<Option<Scope>>,
    /// By row, a place in `scopes`.
    row_places: Vec<u32>,
    /// By position, a place in `unknowns`.
    places: Vec<u32>,
}

/// One thing that a row reads, with the identity of finite unknowns left out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Token {
    Statement(usize),
    Number(u64),
    Slot(u32),
    Length(usize),
    Member(usize),
    /// A signature, and an element of the node's left side.
    Node(u32, u32),
}

impl Scopes {
    /// Keeps those candidates that no factor, and no step of elimination, joins to too many others.
    pub fn new(survey: &mut Survey<'_>, candidates: Vec<Finite>) -> Self {
        let mut scopes = Self::trace(survey, candidates);
        if scopes.scopes.iter().any(Option::is_none) {
            scopes = Self::trace(survey, scopes.narrow(survey.graph));
        }
        let factors = scopes.factors(survey.graph).map(|(_, scope)| &scope.members[..]);
        let order = elimination_order(&scopes.unknowns, factors);
        let ordered = order.iter().map(|&k| scopes.unknowns[k as usize]).collect();
        if order.len() < scopes.unknowns.len() {
            return Self::trace(survey, ordered);
        }
        scopes.reorder(ordered);
        scopes
    }

    fn trace(survey: &mut Survey<'_>, unknowns: Vec<Finite>) -> Self {
        let graph = survey.graph;
        let mut places = vec![NONE; graph.values.len()];
        unknowns.iter().zip(0..).for_each(|(unknown, k)| places[unknown.position as usize] = k);
        let row_places = vec![NONE; graph.statements.len()];
        let mut scopes =
            Self { unknowns, rows: Vec::new(), scopes: Vec::new(), row_places, places };
        let mut rows = survey.reach(&scopes.positions());
        rows.sort_unstable_by_key(|&row| graph.ranks[row as usize]);
        scopes.scopes.reserve(rows.len());
        let (mut signatures, mut tokens) = (FxHashMap::<Vec<Token>, u32>::default(), Vec::new());
        for &row in &rows {
            tokens.clear();
            let reader =
                Reader { graph, scopes: &scopes, scope: Scope::default(), tokens: &mut tokens };
            let scope = reader.row(row).map(|scope| {
                let (known, fresh) = (signatures.get(&tokens).copied(), signatures.len() as u32);
                let signature =
                    known.unwrap_or_else(|| *signatures.entry(tokens.clone()).or_insert(fresh));
                Scope { signature, ..scope }
            });
            scopes.row_places[row as usize] = scopes.scopes.len() as u32;
            scopes.scopes.push(scope);
        }
        Self { rows, ..scopes }
    }

    /// The unknowns that reach no row which joins too many.
    fn narrow(&self, graph: &Graph) -> Vec<Finite> {
        let mut behind: FxHashSet<Position> = FxHashSet::default();
        for &row in self.rows.iter().rev() {
            let target = || graph.target(row).positions();
            let feeds = graph.duty(row) == Duty::Node && target().any(|at| behind.contains(&at));
            if feeds || self.of(row).is_none() {
                behind.extend(target());
                graph.parents(row, |parent| _ = behind.insert(parent));
            }
        }
        self.unknowns.iter().copied().filter(|it| !behind.contains(&it.position)).collect()
    }

    fn reorder(&mut self, ordered: Vec<Finite>) {
        ordered.iter().zip(0..).for_each(|(unknown, k)| self.places[unknown.position as usize] = k);
        for member in self.scopes.iter_mut().flatten().flat_map(|scope| &mut scope.members) {
            *member = self.places[self.unknowns[*member as usize].position as usize];
        }
        self.unknowns = ordered;
    }

    pub fn positions(&self) -> Vec<Position> {
        self.unknowns.iter().map(|unknown| unknown.position).collect()
    }

    /// Whether a row depends on the unknowns.
    pub fn touches(&self, row: RowId) -> bool {
        self.row_places[row as usize] != NONE
    }

    /// The most unknowns that one row joins.
    pub fn widest(&self) -> usize {
        self.scopes.iter().flatten().map(|scope| scope.members.len()).max().unwrap_or(0)
    }

    /// An element's place among the unknowns, or `NONE`.
    pub(super) fn place(&self, position: Position) -> u32 {
        self.places[position as usize]
    }

    pub(super) fn of(&self, row: RowId) -> Option<&Scope> {
        self.scopes.get(self.row_places[row as usize] as usize)?.as_ref()
    }

    pub(super) fn factors<'a>(
        &'a self,
        graph: &'a Graph,
    ) -> impl Iterator<Item = (RowId, &'a Scope)> {
        let factors = self.rows.iter().filter(|&&row| graph.duty(row) == Duty::Factor);
        factors.filter_map(|&row| Some((row, self.of(row)?)))
    }

    /// The number of values of one of the unknowns.
    pub(super) fn count(&self, member: u32) -> usize {
        self.unknowns[member as usize].count
    }

    /// The number of combinations of some unknowns' values.
    pub(super) fn size(&self, members: &[u32]) -> usize {
        members.iter().map(|&member| self.count(member)).product()
    }
}

/// Spells out one row. Each method gives `None` once the row joins too many unknowns.
struct Reader<'a> {
    graph: &'a Graph,
    scopes: &'a Scopes,
    scope: Scope,
    tokens: &'a mut Vec<Token>,
}

impl Reader<'_> {
    fn row(mut self, row: RowId) -> Option<Scope> {
        let graph = self.graph;
        self.tokens.push(Token::Statement(graph.statement_index(row)));
        self.number(graph.weights[row as usize]);
        if graph.duty(row) == Duty::Factor {
            graph.window(row).into_iter().flat_map(<[f64; 2]>::from).for_each(|x| self.number(x));
            self.elements(graph.target(row))?;
        } else if graph.target(row).positions().any(|at| graph.is_known(at)) {
            // Data fill part of this node, so no other is like it.
            self.tokens.push(Token::Slot(row));
        }
        let (table, local) = graph.locate(row);
        for slots in &table.formulas {
            let mut rest = slots.of(local);
            for (site, extent) in slots.sites(local) {
                let own;
                (own, rest) = rest.split_at(site.width());
                let may_vary = graph.may_vary(site);
                if own.len() == 1 || (may_vary && extent.positions().any(|at| self.moves(at))) {
                    self.elements(extent)?;
                } else {
                    self.scope.varies |= may_vary;
                    self.tokens.extend(own.iter().copied().map(Token::Slot));
                }
            }
        }
        Some(self.scope)
    }

    fn moves(&self, position: Position) -> bool {
        self.scopes.places[position as usize] != NONE || self.node(position).is_some()
    }

    /// The row that computes an element from the finite unknowns, if one does.
    fn node(&self, position: Position) -> Option<RowId> {
        let row = self.graph.definer(position);
        (row != NONE && self.graph.duty(row) == Duty::Node && self.scopes.touches(row))
            .then_some(row)
    }

    fn number(&mut self, x: f64) {
        self.tokens.push(Token::Number(number_key(x)));
    }

    fn elements(&mut self, extent: Extent<'_>) -> Option<()> {
        self.tokens.extend(extent.shape().map(Token::Length));
        extent.positions().try_for_each(|position| self.element(position))
    }

    fn element(&mut self, position: Position) -> Option<()> {
        let (graph, place) = (self.graph, self.scopes.places[position as usize]);
        if graph.is_known(position) {
            self.number(graph.values[position as usize]);
        } else if place != NONE {
            self.member(place)?;
        } else if let Some(row) = self.node(position) {
            let scope = self.scopes.of(row)?;
            self.scope.varies |= scope.varies;
            self.tokens.push(Token::Node(scope.signature, position - graph.target(row).start()));
            scope.members.iter().try_for_each(|&member| self.member(member))?;
        } else {
            self.scope.varies = true;
            self.tokens.push(Token::Slot(position));
        }
        Some(())
    }

    fn member(&mut self, place: u32) -> Option<()> {
        let members = &mut self.scope.members;
        let k = members.iter().position(|&member| member == place).unwrap_or_else(|| {
            members.push(place);
            members.len() - 1
        });
        let fits = match members.len() {
            1 => true,
            2 => self.scopes.size(members) <= MOST_IN_PAIR,
            _ => self.scopes.size(members) <= MOST_IN_GROUP,
        };
        let Finite { least, count, .. } = self.scopes.unknowns[place as usize];
        self.tokens.extend([Token::Member(k), Token::Length(count)]);
        self.number(least);
        fits.then_some(())
    }
}
