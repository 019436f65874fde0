//! Matches a distribution's arguments to its parameters, and converts them to the runtime's.

use super::obligations::Obligation;
use super::value::Value;
use super::{Checked, Checker, Stop};
use crate::diagnostics::{Diagnostic, nearest};
use crate::ir::{Graph, Id, Operation};
use crate::parse::{Argument, Expr, plain};
use crate::tables::distributions::{Conversion, Distribution, Domain, Parameter, Slot};
use proc_macro2::Ident;

/// An argument, with the spelling that it was given under.
#[derive(Clone, Copy)]
struct Given<'e> {
    expr: &'e Expr,
    name: &'static str,
    conversion: Conversion,
}

/// A family's arguments.
pub struct Arguments {
    pub formulas: Vec<Id>,
    /// The shape of scalar arguments that go element by element.
    pub broadcast: Vec<Id>,
    /// The length that every axis of the array arguments shares.
    pub extent: Option<Id>,
}

impl Checker<'_> {
    pub(super) fn arguments(
        &mut self,
        distribution: &'static Distribution,
        name: &Ident,
        arguments: &[Argument],
    ) -> Checked<Arguments> {
        let given = self
            .match_arguments(distribution, name, arguments)
            .inspect_err(|_| self.survey(arguments))?;
        let pairs: Vec<_> = distribution.parameters.iter().zip(given).collect();
        let is_elementwise = distribution.rank == 0 && pairs.iter().all(|pair| pair.0.rank == 0);
        let values = self.each(&pairs, |checker, (parameter, given)| match given {
            Some(given) => checker.argument(parameter, *given, is_elementwise),
            None => {
                Ok(Value::Scalar(checker.model.graph.number(parameter.default.unwrap_or(f64::NAN))))
            }
        })?;
        let mut result = Arguments { formulas: Vec::new(), broadcast: Vec::new(), extent: None };
        for (&(parameter, given), value) in pairs.iter().zip(values) {
            let formula = match (given, value) {
                (Some(given), value) => {
                    self.admit(distribution, parameter, given, value, &mut result)?
                }
                (None, Value::Scalar(default)) => default,
                (None, _) => return Err(Stop::Reported),
            };
            result.formulas.push(formula);
        }
        let conversions =
            pairs.iter().map(|pair| pair.1.map_or(Conversion::Same, |given| given.conversion));
        let origin = self.model.origin;
        result.formulas =
            canonical(&mut self.model.graph, origin, distribution, &result.formulas, conversions);
        Ok(result)
    }

    fn argument(
        &mut self,
        parameter: &Parameter,
        given: Given,
        is_elementwise: bool,
    ) -> Checked<Value> {
        if parameter.domain == Domain::Neighbours {
            let value = self.expression_or_neighbours(given.expr)?;
            if !self.reads_neighbours(&value) {
                return self.fail(Diagnostic::neighbours_expected(given.expr.at));
            }
            Ok(value)
        } else if is_elementwise {
            self.expression(given.expr)
        } else {
            self.of_rank(given.expr, parameter.rank)
        }
    }

    /// Notes an argument's shape and domain, and returns its formula.
    fn admit(
        &mut self,
        distribution: &'static Distribution,
        parameter: &Parameter,
        given: Given,
        mut value: Value,
        result: &mut Arguments,
    ) -> Checked<Id> {
        let Given { expr, name, conversion } = given;
        let formula = if parameter.rank == 0 {
            let array = self.elements(value, expr);
            if result.broadcast.is_empty() {
                result.broadcast = array.shape;
            } else if !array.shape.is_empty() {
                result.broadcast = self.conform_shapes(&result.broadcast, &array.shape, expr)?;
            }
            array.element
        } else {
            for length in self.shape(&value) {
                result.extent =
                    Some(self.conform(result.extent.unwrap_or(length), length, expr.at)?);
            }
            if conversion == Conversion::Invert {
                value = self.operate(Operation::Inverse, value, expr);
            }
            self.formula(value, expr)
        };
        let domain = parameter.domain_as(conversion);
        self.obligations.push(Obligation::Argument {
            value: formula,
            distribution,
            name,
            domain,
            at: expr.at,
        });
        Ok(formula)
    }

    fn match_arguments<'e>(
        &mut self,
        distribution: &'static Distribution,
        name: &Ident,
        arguments: &'e [Argument],
    ) -> Checked<Vec<Option<Given<'e>>>> {
        let parameters = distribution.parameters;
        let mut given = vec![None; parameters.len()];
        let labelled = arguments
            .iter()
            .filter_map(|argument| Some((argument.label.as_ref()?, &argument.value)));
        self.each(labelled, |checker, (label, expr)| {
            checker.place_labelled(distribution, label, expr, &mut given)
        })?;
        let required = parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        if !(required..=parameters.len()).contains(&arguments.len()) {
            return self.fail(Diagnostic::distribution_arity(name, distribution, arguments.len()));
        }
        let mut unlabelled = arguments.iter().filter(|argument| argument.label.is_none());
        self.each(parameters.iter().zip(given), |checker, (parameter, given)| {
            let Some(argument) = given.map_or_else(|| unlabelled.next(), |_| None) else {
                if given.is_none() && parameter.default.is_none() {
                    return checker.fail(Diagnostic::distribution_arity(
                        name,
                        distribution,
                        arguments.len(),
                    ));
                }
                return Ok(given);
            };
            let expr = &argument.value;
            let shorthand = expr.name().and_then(|own| spelled(parameter, &plain(own), expr));
            match shorthand {
                None if parameter.named => {
                    checker.fail(Diagnostic::unnamed_argument(expr, distribution, parameter))
                }
                None => Ok(spelled(parameter, parameter.spellings[0].0, expr)),
                found => Ok(found),
            }
        })
    }

    fn place_labelled<'e>(
        &mut self,
        distribution: &'static Distribution,
        label: &Ident,
        expr: &'e Expr,
        given: &mut [Option<Given<'e>>],
    ) -> Checked<()> {
        let text = plain(label);
        for (parameter, place) in distribution.parameters.iter().zip(given) {
            if let Some(found) = spelled(parameter, &text, expr) {
                return match place.replace(found) {
                    Some(earlier) => {
                        self.fail(Diagnostic::argument_given_twice(label, earlier.name))
                    }
                    None => Ok(()),
                };
            }
        }
        let spellings = distribution.parameters.iter().flat_map(|parameter| parameter.spellings);
        let suggestion = nearest(&text, spellings.map(|spelling| spelling.0));
        self.fail(Diagnostic::undefined_argument(label, distribution, suggestion))
    }
}

fn spelled<'e>(parameter: &Parameter, name: &str, expr: &'e Expr) -> Option<Given<'e>> {
    let &(name, conversion) = parameter.spellings.iter().find(|spelling| spelling.0 == name)?;
    Some(Given { expr, name, conversion })
}

fn canonical(
    graph: &mut Graph,
    origin: f64,
    distribution: &Distribution,
    written: &[Id],
    conversions: impl Iterator<Item = Conversion>,
) -> Vec<Id> {
    let convert = |(&value, conversion)| converted(graph, value, conversion, written[0]);
    let given: Vec<Id> = written.iter().zip(conversions).map(convert).collect();
    if distribution.slots.is_empty() {
        return given;
    }
    let fill = |slot: &Slot| match *slot {
        Slot::Given(parameter) => given[parameter],
        Slot::Literal(value) => graph.number(value),
        Slot::Origin => graph.number(origin),
    };
    distribution.slots.iter().map(fill).collect()
}

/// `first` is the distribution's first argument: a size, or a shape.
fn converted(graph: &mut Graph, value: Id, conversion: Conversion, first: Id) -> Id {
    match conversion {
        Conversion::Same | Conversion::Invert => value,
        Conversion::FromSd => graph.precision_from_sd(value),
        Conversion::Reciprocal => graph.reciprocal(value),
        Conversion::Halve => {
            let two = graph.number(2.0);
            graph.divide(value, two)
        }
        Conversion::FromMean => {
            let total = graph.add(first, value);
            graph.divide(first, total)
        }
        Conversion::FromWeibullScale => {
            let (log_scale, exponent) = (graph.call("log", vec![value]), graph.negate(first));
            let log_rate = graph.multiply(exponent, log_scale);
            graph.call("exp", vec![log_rate])
        }
    }
}
