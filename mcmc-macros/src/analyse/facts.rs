//! Proves how a formula depends on each of its sites.
//!
//! Each proof is one pass over the code, from the leaves up. Where no rule applies the answer is
//! the one that claims least.

use super::sites::{Formula, inputs};
use crate::ir::{Graph, Id, Link, Node, Operator, Reduction};
use std::collections::{BTreeSet, HashMap};

/// See `Facts` in the runtime, which defines each of these.
#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    pub interacts: Vec<usize>,
    pub power: Option<f64>,
    pub smooth: bool,
    pub threshold: bool,
}

impl Facts {
    pub const CONSTANT: Self =
        Self { interacts: Vec::new(), power: None, smooth: true, threshold: false };
    pub const IDENTITY: Self =
        Self { interacts: Vec::new(), power: Some(1.0), smooth: true, threshold: false };
}

type Sites = BTreeSet<usize>;

struct Prover<'a> {
    graph: &'a Graph,
    nodes: Vec<Id>,
    /// The sites, other than known ones, under each node.
    under: HashMap<Id, Sites>,
}

/// How a node depends on one site.
#[derive(Clone, Copy)]
struct Dependence {
    /// It is `c * site^p`.
    power: Option<f64>,
    /// It is `c + p * log(site)`.
    log_power: Option<f64>,
    route: Route,
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Free,
    Affine,
    /// Only through this comparison of affine expressions.
    Compared(Id),
    Other,
}

const FREE: Dependence = Dependence { power: Some(0.0), log_power: Some(0.0), route: Route::Free };
const OPAQUE: Dependence = Dependence { power: None, log_power: None, route: Route::Other };

pub fn prove(graph: &Graph, formula: &mut Formula, link: Link) {
    let prover = Prover::new(graph, formula);
    let (interacts, rough) = prover.interactions(formula);
    let is_bare = formula.is_bare();
    for (index, site) in formula.sites.iter_mut().enumerate().filter(|(_, site)| !site.is_known) {
        let dependence = prover.dependence(index, site.node, site.guard, formula.root);
        let is_scalar = graph.access(site.node).is_some_and(|access| access.rank() == 0);
        let power = match link {
            Link::Identity => dependence.power,
            Link::Log => dependence.log_power,
            _ => None,
        };
        site.facts = Facts {
            interacts: interacts[index].iter().copied().collect(),
            power: power.filter(|power| power.is_finite() && (is_scalar || is_bare)),
            smooth: !rough.contains(&index),
            threshold: is_scalar && matches!(dependence.route, Route::Compared(_)),
        };
    }
}

/// The pairs of operands in which an operator has a second derivative, or no derivative at all.
fn crosses(operator: Operator, first: usize, second: usize) -> bool {
    match operator {
        Operator::Add | Operator::Subtract | Operator::Negate => false,
        Operator::Reduce(Reduction::Sum | Reduction::Mean) => false,
        Operator::Multiply | Operator::Reduce(Reduction::Dot) => first != second,
        Operator::Divide => first == 1 || second == 1,
        Operator::If => first == 0 || second == 0,
        Operator::Reduce(Reduction::Interp) => first < 2 || second < 2,
        _ => true,
    }
}

impl<'a> Prover<'a> {
    fn new(graph: &'a Graph, formula: &Formula) -> Self {
        let nodes = formula.nodes(graph);
        let mut under: HashMap<Id, Sites> = HashMap::new();
        for &id in &nodes {
            let own = formula.site_of.get(&id).filter(|&&site| !formula.sites[site].is_known);
            let sites = inputs(graph, id)
                .iter()
                .flat_map(|input| &under[input])
                .chain(own)
                .copied()
                .collect();
            under.insert(id, sites);
        }
        Self { graph, nodes, under }
    }

    /// The sites that each site interacts with, and the sites that are not smooth.
    ///
    /// By the chain rule, a second derivative of the whole is a sum of terms that each hold a
    /// second derivative of one node. So it is enough to collect the pairs node by node.
    fn interactions(&self, formula: &Formula) -> (Vec<Sites>, Sites) {
        let (mut interacts, mut rough) = (vec![Sites::new(); formula.sites.len()], Sites::new());
        let mut cross = |left: &Sites, right: &Sites| {
            left.iter().for_each(|&site| interacts[site].extend(right));
            right.iter().for_each(|&site| interacts[site].extend(left));
        };
        for &id in &self.nodes {
            let inputs = inputs(self.graph, id);
            for (first, input) in inputs.iter().enumerate() {
                let sites = &self.under[input];
                let Node::Apply(operator, _) = self.graph[id] else {
                    cross(sites, &self.under[&id]);
                    rough.extend(sites);
                    continue;
                };
                for second in (0..=first).filter(|&second| crosses(operator, first, second)) {
                    cross(sites, &self.under[&inputs[second]]);
                }
                if !operator.is_smooth_in(first) {
                    rough.extend(sites);
                }
            }
        }
        (interacts, rough)
    }

    fn dependence(&self, site: usize, leaf: Id, guard: Option<Id>, root: Id) -> Dependence {
        let mut found = HashMap::from([(
            leaf,
            Dependence { power: Some(1.0), log_power: None, route: Route::Affine },
        )]);
        for &id in self.nodes.iter().filter(|&&id| id != leaf && self.under[&id].contains(&site)) {
            let dependence = match &self.graph[id] {
                Node::Apply(operator, operands) => {
                    let parts: Vec<Dependence> = operands
                        .iter()
                        .map(|operand| *found.get(operand).unwrap_or(&FREE))
                        .collect();
                    match self.branch_taken(*operator, operands, guard) {
                        Some(branch) => parts[branch],
                        None => Dependence {
                            power: self.power(*operator, operands, &parts),
                            log_power: self.log_power(*operator, operands, &parts),
                            route: route(id, *operator, &parts),
                        },
                    }
                }
                // A subscript: whatever is read changes only when the subscript does.
                _ => {
                    let routes = inputs(self.graph, id)
                        .into_iter()
                        .filter_map(|input| Some(found.get(&input)?.route));
                    Dependence { route: shared_comparison(routes), ..OPAQUE }
                }
            };
            found.insert(id, dependence);
        }
        found[&root]
    }

    /// The branch of an `if` that is taken in every row where a site with this guard is read.
    fn branch_taken(
        &self,
        operator: Operator,
        operands: &[Id],
        guard: Option<Id>,
    ) -> Option<usize> {
        let guard = guard.filter(|_| operator == Operator::If)?;
        let negated = self.graph.operands(guard, Operator::comparison(crate::parse::Binary::Equal));
        let is_negation = negated.is_some_and(|sides| {
            sides[0] == operands[0] && self.graph.literal(sides[1]) == Some(0.0)
        });
        if guard == operands[0] { Some(1) } else { is_negation.then_some(2) }
    }

    fn power(&self, operator: Operator, operands: &[Id], parts: &[Dependence]) -> Option<f64> {
        let power = |operand: usize| parts[operand].power;
        let is_zero = |operand: usize| self.graph.literal(operands[operand]) == Some(0.0);
        match operator {
            Operator::Add | Operator::Subtract => same(power(0), power(1)),
            Operator::Negate => power(0),
            Operator::Multiply => Some(power(0)? + power(1)?),
            Operator::Divide => Some(power(0)? - power(1)?),
            Operator::If if parts[0].route != Route::Free => None,
            Operator::If if is_zero(1) => power(2),
            Operator::If if is_zero(2) => power(1),
            Operator::If => same(power(1), power(2)),
            Operator::Function(function) => match function.name {
                "abs" => power(0),
                "sqrt" => Some(0.5 * power(0)?),
                "precision_from_sd" => Some(-2.0 * power(0)?),
                "pow" => Some(self.graph.literal(operands[1])? * power(0)?),
                "exp" => parts[0].log_power,
                _ => None,
            },
            _ => None,
        }
    }

    fn log_power(&self, operator: Operator, operands: &[Id], parts: &[Dependence]) -> Option<f64> {
        let slope = |operand: usize| parts[operand].log_power;
        let literal = |operand: usize| self.graph.literal(operands[operand]);
        match operator {
            Operator::Add => Some(slope(0)? + slope(1)?),
            Operator::Subtract => Some(slope(0)? - slope(1)?),
            Operator::Negate => Some(-slope(0)?),
            Operator::Multiply => literal(0)
                .zip(slope(1))
                .or(literal(1).zip(slope(0)))
                .map(|(factor, slope)| factor * slope),
            Operator::Divide => Some(slope(0)? / literal(1)?),
            Operator::If if parts[0].route == Route::Free => same(slope(1), slope(2)),
            Operator::Function(function) if function.name == "log" => parts[0].power,
            _ => None,
        }
    }
}

fn same(left: Option<f64>, right: Option<f64>) -> Option<f64> {
    left.filter(|_| left == right)
}

fn route(id: Id, operator: Operator, parts: &[Dependence]) -> Route {
    let moving: Vec<usize> =
        (0..parts.len()).filter(|&operand| parts[operand].route != Route::Free).collect();
    if moving.iter().any(|&operand| parts[operand].route != Route::Affine) {
        return shared_comparison(moving.iter().map(|&operand| parts[operand].route));
    }
    let is_linear =
        moving.iter().all(|&first| moving.iter().all(|&second| !crosses(operator, first, second)));
    match operator {
        _ if moving.is_empty() => Route::Free,
        Operator::Compare(_, true) => Route::Compared(id),
        _ if is_linear => Route::Affine,
        _ => Route::Other,
    }
}

fn shared_comparison(mut routes: impl Iterator<Item = Route>) -> Route {
    match routes.next() {
        Some(first @ Route::Compared(_)) if routes.all(|other| other == first) => first,
        _ => Route::Other,
    }
}
