//! What follows a `~`, and a distribution's methods within an expression.

use super::value::{Elements, Value};
use super::{Checked, Checker};
use crate::diagnostics::{Diagnostic, nearest};
use crate::ir::{Body, BodyKind, Family, Graph, Id, Limits, Link, Operator, Reduction, Usage};
use crate::parse::{Argument, Binary, Expr, ExprKind, Path, plain};
use crate::tables::distributions::{self, DISTRIBUTIONS, Distribution, SPECIAL_FORMS, Support};
use crate::tables::functions;
use proc_macro2::Ident;

const METHODS: [&str; 4] = ["cdf", "quantile", "density", "log_density"];
const LIMITS: [&str; 2] = ["truncated", "bounded"];

/// The right side of a statement.
pub struct Right {
    pub body: Body,
    /// The length of each axis of its value, where something gives one.
    pub shape: Vec<Option<Id>>,
    /// Whether the body gives one element at a time, in terms of `Node::Axis`.
    pub elementwise: bool,
}

impl Right {
    pub fn elementwise(body: Body, shape: Vec<Id>) -> Self {
        Self { body, shape: shape.into_iter().map(Some).collect(), elementwise: true }
    }
}

/// The number of axes of one draw, from the distribution's name alone.
pub fn rank_of_draw<'e>(expr: &'e Expr, is_own: impl Fn(&'e Path) -> bool) -> Option<usize> {
    match &expr.kind {
        ExprKind::Method(base, ..) => rank_of_draw(base, is_own),
        ExprKind::Call(path, _) if is_own(path) => Some(0),
        ExprKind::Call(path, _) => match plain(&path.segments[0]).as_str() {
            "Sum" => Some(0),
            "Ordered" => Some(1),
            name => distributions::find(name).map(|found| found.rank),
        },
        _ => None,
    }
}

fn names() -> impl Iterator<Item = &'static str> {
    DISTRIBUTIONS.iter().map(|distribution| distribution.name).chain(SPECIAL_FORMS)
}

impl Checker<'_> {
    pub(super) fn distribution(&mut self, expr: &Expr) -> Checked<Right> {
        let (path, arguments) = match &expr.kind {
            ExprKind::Method(base, name, arguments) => return self.limited(base, name, arguments),
            ExprKind::Call(path, arguments) => (path, arguments),
            _ => return self.fail(Diagnostic::distribution_expected(expr.at)),
        };
        if let Some(outside) = self.outside_path(path) {
            return self.custom(outside, arguments);
        }
        let name = &path.segments[0];
        match plain(name).as_str() {
            "Sum" => self.observed_sum(name, arguments),
            "Ordered" => self.ordered(expr, arguments),
            _ => {
                let distribution = self.built_in(name, arguments)?;
                self.tabled(distribution, name, arguments)
            }
        }
    }

    fn built_in(&mut self, name: &Ident, arguments: &[Argument]) -> Checked<&'static Distribution> {
        let text = plain(name);
        if let Some(found) = distributions::find(&text) {
            return Ok(found);
        }
        self.survey(arguments);
        self.fail(match distributions::from_bugs(&text) {
            Some(meant) => Diagnostic::bugs_distribution(name, meant),
            None => Diagnostic::undefined_distribution(name, nearest(&text, names())),
        })
    }

    fn tabled(
        &mut self,
        distribution: &'static Distribution,
        name: &Ident,
        arguments: &[Argument],
    ) -> Checked<Right> {
        let given = self.arguments(distribution, name, arguments)?;
        let &Distribution { family, support, rank, .. } = distribution;
        if rank > 0 {
            let body = Body::new(BodyKind::Joint(family, support), given.formulas);
            return Ok(Right { body, shape: vec![given.extent; rank], elementwise: false });
        }
        let kind = match family {
            "Categorical" => BodyKind::Categorical,
            name => BodyKind::Scalar(Family::BuiltIn { name, link: Link::Identity, support }),
        };
        let mut body = Body::new(kind, given.formulas);
        if support == Support::Half {
            let lower = Some(self.model.graph.number(0.0));
            body.limits = Some(Limits { lower, upper: None, renormalise: true });
        }
        Ok(Right::elementwise(body, given.broadcast))
    }

    fn custom(&mut self, path: &Path, arguments: &[Argument]) -> Checked<Right> {
        let arguments = self.unlabelled(arguments)?;
        let operands = self.operands(arguments)?;
        let (shape, formulas) = self.aligned(operands)?;
        let item = self.model.import(path, Usage::Distribution);
        Ok(Right::elementwise(Body::new(BodyKind::Scalar(Family::Custom(item)), formulas), shape))
    }

    fn observed_sum(&mut self, name: &Ident, arguments: &[Argument]) -> Checked<Right> {
        let arguments = self.unlabelled(arguments)?;
        if arguments.is_empty() {
            return self.fail(Diagnostic::function_arity(name, None, 0));
        }
        let total = self.fold(Reduction::Sum, &arguments)?;
        Ok(Right::elementwise(Body::new(BodyKind::Scalar(Family::Sum), vec![total]), Vec::new()))
    }

    fn ordered(&mut self, expr: &Expr, arguments: &[Argument]) -> Checked<Right> {
        let [Argument { label: None, value }] = arguments else {
            return self.fail(Diagnostic::cannot_order(expr.at));
        };
        let Right { body, shape, .. } = self.distribution(value)?;
        let is_continuous = body.support() != Some(Support::Discrete);
        match body.kind {
            BodyKind::Scalar(family)
                if family != Family::Sum
                    && is_continuous
                    && shape.is_empty()
                    && body.limits.is_none() =>
            {
                let body = Body { kind: BodyKind::Ordered(family), ..body };
                Ok(Right { body, shape: vec![None], elementwise: false })
            }
            _ => self.fail(Diagnostic::cannot_order(value.at)),
        }
    }

    fn limited(&mut self, base: &Expr, method: &Ident, arguments: &[Argument]) -> Checked<Right> {
        let right = self.distribution(base);
        let is_discrete =
            right.as_ref().is_ok_and(|right| right.body.support() == Some(Support::Discrete));
        let limits = self.limits(method, arguments, is_discrete);
        let (mut right, mut limits) = (right?, limits?);
        let is_repeated = matches!(base.kind, ExprKind::Method(..));
        if is_repeated || !right.elementwise || right.body.kind == BodyKind::Scalar(Family::Sum) {
            return self.fail(Diagnostic::cannot_limit(method));
        }
        if let Some(floor) = right.body.limits.and_then(|half| half.lower) {
            let graph = &mut self.model.graph;
            limits.lower =
                Some(limits.lower.map_or(floor, |lower| graph.call("max", vec![lower, floor])));
        }
        right.body.limits = Some(limits);
        Ok(right)
    }

    fn limits(
        &mut self,
        method: &Ident,
        arguments: &[Argument],
        is_discrete: bool,
    ) -> Checked<Limits> {
        if !LIMITS.iter().any(|known| method == known) {
            return self.fail(Diagnostic::undefined_method(method, &LIMITS));
        }
        let [Argument { label: None, value: Expr { kind: ExprKind::Range(range), .. } }] =
            arguments
        else {
            self.survey(arguments);
            return self.fail(Diagnostic::range_expected(method));
        };
        match &range.end {
            None if range.start.is_none() => return self.fail(Diagnostic::range_expected(method)),
            Some(end) if is_discrete && !range.inclusive => {
                return self.fail(Diagnostic::exclusive_limit(range.at, end));
            }
            _ => {}
        }
        let ends = self.each([&range.start, &range.end], |checker, end| {
            end.as_ref().map(|end| checker.scalar(end)).transpose()
        })?;
        let literal = |end: Option<Id>| self.model.graph.literal(end?);
        if literal(ends[0]).zip(literal(ends[1])).is_some_and(|(lower, upper)| lower > upper) {
            return self.fail(Diagnostic::empty_limits(range.at));
        }
        Ok(Limits { lower: ends[0], upper: ends[1], renormalise: method == "truncated" })
    }

    /// `Normal(..).cdf(x)` and its kin.
    pub(super) fn method(
        &mut self,
        base: &Expr,
        name: &Ident,
        arguments: &[Argument],
    ) -> Checked<Value> {
        let text = plain(name);
        let is_distribution =
            |path: &Path| path.bare().is_some_and(|own| plain(own).starts_with(char::is_uppercase));
        let (ident, parameters) = match &base.kind {
            ExprKind::Call(path, parameters) if is_distribution(path) => {
                (&path.segments[0], parameters)
            }
            _ if METHODS.contains(&text.as_str()) => {
                return self.fail(Diagnostic::no_methods(base.at));
            }
            _ => {
                let _ = self.expression(base);
                self.survey(arguments);
                return self
                    .fail(Diagnostic::method_on_value(name, nearest(&text, functions::names())));
            }
        };
        let is_own = self.outline.binding(self.position.scope, &plain(ident)).is_some();
        if is_own || SPECIAL_FORMS.iter().any(|form| ident == form) {
            return self.fail(Diagnostic::no_methods(base.at));
        }
        let distribution = self.built_in(ident, parameters)?;
        let Some(method) = METHODS.into_iter().find(|&method| method == text) else {
            return self.fail(Diagnostic::undefined_method(name, &METHODS));
        };
        if distribution.rank > 0 || distribution.family == "Categorical" {
            return self.fail(Diagnostic::no_methods(base.at));
        }
        let [point] = self.unlabelled(arguments)?[..] else {
            return self.fail(Diagnostic::function_arity(name, Some(1), arguments.len()));
        };
        let (given, value) =
            (self.arguments(distribution, ident, parameters), self.expression(point));
        let (given, value) = (given?, value?);
        let spread = Elements { shape: given.broadcast, element: self.model.graph.number(0.0) };
        self.broadcast(vec![(value, point), (spread.into(), base)], |graph, x| {
            evaluated(graph, distribution, method, x[0], &given.formulas)
        })
    }
}

fn evaluated(
    graph: &mut Graph,
    distribution: &Distribution,
    method: &'static str,
    point: Id,
    arguments: &[Id],
) -> Id {
    if method == "density" {
        let log_density = evaluated(graph, distribution, "log_density", point, arguments);
        return graph.call("exp", vec![log_density]);
    }
    let whole = |graph: &mut Graph, point: Id| {
        let operator = Operator::Distribution { method, family: distribution.family };
        graph.apply(operator, [&[point], arguments].concat())
    };
    if distribution.support != Support::Half {
        return whole(graph, point);
    }
    let two = graph.number(2.0);
    if method == "quantile" {
        let raised = graph.shift(point, 1.0);
        let probability = graph.divide(raised, two);
        return whole(graph, probability);
    }
    let value = whole(graph, point);
    let (inside, outside) = if method == "cdf" {
        let doubled = graph.multiply(two, value);
        (graph.shift(doubled, -1.0), 0.0)
    } else {
        (graph.shift(value, std::f64::consts::LN_2), f64::NEG_INFINITY)
    };
    let parts =
        vec![graph.compare_with(point, Binary::GreaterOrEqual, 0.0), inside, graph.number(outside)];
    graph.apply(Operator::If, parts)
}
