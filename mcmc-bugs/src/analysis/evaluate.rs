//! Evaluates a statement's loops, subscripts and expressions as far as the data settle them.

use std::cell::Cell;

use super::value::{self, ELEMENT_LIMIT, Value, whole};
use super::{Definers, Variables};
use crate::fault::{Fault, Place};
use crate::syntax::{Expr, Kind, Plate, Site};

/// The most elements that one evaluator touches. Past that, values are left to the compiled model.
const WORK_LIMIT: usize = 200_000_000;
/// The most passes through one statement's loops.
const ROW_LIMIT: usize = 50_000_000;

/// Why an expression has no value.
#[derive(Debug)]
pub(crate) enum Halt {
    /// It needs something that is not known, or not yet.
    Unknown,
    Fault(Fault),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Halt {
    /// Keeps a fault, and turns what is merely unknown into `None`.
    pub fn sift<T>(outcome: Result<T, Self>) -> Result<Option<T>, Fault> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Self::Unknown) => Ok(None),
            Err(Self::Fault(fault)) => Err(fault),
        }
    }
}

/// The counters' values in each pass through a statement's loops.
pub(crate) struct Rows {
    depth: usize,
    count: usize,
    counters: Vec<i32>,
}

impl Rows {
    pub fn iter(&self) -> impl Iterator<Item = &[i32]> {
        (0..self.count).map(|row| &self.counters[row * self.depth..][..self.depth])
    }
}

/// Some elements of a variable. An element that an unknown picks has no position.
pub(crate) struct Selection {
    pub shape: Vec<usize>,
    pub positions: Vec<Option<usize>>,
}

pub(crate) struct Evaluator<'a> {
    variables: &'a Variables,
    plates: &'a [&'a Plate],
    work: &'a Cell<usize>,
    /// With these, reading an element that nothing gives or defines is a fault.
    definers: Option<&'a Definers>,
}

type Outcome<T> = Result<T, Halt>;

impl<'a> Evaluator<'a> {
    pub fn new(variables: &'a Variables, site: &'a Site<'_>, work: &'a Cell<usize>) -> Self {
        Self { variables, plates: &site.plates, work, definers: None }
    }

    pub fn strict(self, definers: &'a Definers) -> Self {
        Self { definers: Some(definers), ..self }
    }

    fn spend(&self, elements: usize) -> Outcome<()> {
        self.work.set(self.work.get().saturating_add(elements));
        if self.work.get() > WORK_LIMIT { Err(Halt::Unknown) } else { Ok(()) }
    }

    /// A fault that says which pass through the loops it is in.
    pub fn fault(&self, place: Place, row: &[i32], message: impl std::fmt::Display) -> Fault {
        let counters = self.plates.iter().zip(row);
        let counters: Vec<_> = counters
            .map(|(plate, k)| format!("{} = {k}", plate.counter.trim_end_matches('\'')))
            .collect();
        match counters.is_empty() {
            true => place.fault(message),
            false => place.fault(format!("at {}, {message}", counters.join(", "))),
        }
    }

    pub fn rows(&self) -> Outcome<Rows> {
        let mut rows = Rows { depth: self.plates.len(), count: 0, counters: Vec::new() };
        self.descend(&mut Vec::new(), 1, &mut rows)?;
        Ok(rows)
    }

    /// `passes` is a lower bound on how often this loop starts, for a refusal that comes at once.
    fn descend(&self, row: &mut Vec<i32>, passes: usize, rows: &mut Rows) -> Outcome<()> {
        let Some(plate) = self.plates.get(row.len()) else {
            rows.counters.extend_from_slice(row);
            rows.count += 1;
            return Ok(());
        };
        let (first, last) = (self.bound(&plate.first, row)?, self.bound(&plate.last, row)?);
        let length = usize::try_from(last - first + 1).unwrap_or(0);
        let ragged = [&plate.first, &plate.last]
            .into_iter()
            .flat_map(Expr::parts)
            .any(|part| matches!(part.kind, Kind::Counter(_)));
        let passes = if ragged { length } else { passes.saturating_mul(length) };
        if passes.max(rows.count) > ROW_LIMIT {
            return Err(plate
                .place
                .fault(format!("the loops pass the limit of {ROW_LIMIT} rows. Check their bounds"))
                .into());
        }
        self.spend(length * self.plates.len())?;
        for counter in first..=last {
            row.push(counter as i32);
            self.descend(row, passes, rows)?;
            row.pop();
        }
        Ok(())
    }

    fn bound(&self, bound: &Expr, row: &[i32]) -> Outcome<i64> {
        let value = self.value(bound, row)?;
        if value.elements().len() != 1 {
            let shape = value::describe(value.shape());
            return Err(self
                .fault(bound.place, row, format!("this bound is {shape}, not one number"))
                .into());
        }
        let value = value.single().ok_or(Halt::Unknown)?;
        let message = || format!("this bound is {value}, not a whole number below 2e9");
        Ok(whole(value).ok_or_else(|| self.fault(bound.place, row, message()))?)
    }

    pub fn value(&self, expr: &Expr, row: &[i32]) -> Outcome<Value> {
        self.spend(1)?;
        match &expr.kind {
            Kind::Number(value) => Ok(Value::Number(*value)),
            Kind::Counter(name) => {
                let depth = self.plates.iter().position(|plate| plate.counter == *name);
                Ok(Value::Number(f64::from(*depth.and_then(|k| row.get(k)).ok_or(Halt::Unknown)?)))
            }
            Kind::All => Err(Halt::Unknown),
            Kind::Read(name, _) => self.read(expr, name, row),
            Kind::Call(name, arguments) => {
                if let Some([condition, then, otherwise]) = expr.call("ifelse")
                    && let Value::Number(holds) = self.value(condition, row)?
                    && !holds.is_nan()
                {
                    return self.value(if holds == 0.0 { otherwise } else { then }, row);
                }
                // A branch that may not be taken, or an array that is only measured, may have holes.
                let lenient = Self { definers: None, ..*self };
                let within = if matches!(name.as_str(), "ifelse" | "length" | "dim") {
                    &lenient
                } else {
                    self
                };
                let values = arguments.iter().map(|argument| within.value(argument, row));
                let values = values.collect::<Outcome<Vec<_>>>()?;
                let row_vector =
                    |k: usize| arguments[k].call("t").is_some() && values[k].shape().len() == 1;
                if name == "%*%" && row_vector(1) {
                    let message = "a product with a transposed vector on the right is not supported. Use a loop";
                    return Err(expr.place.fault(message).into());
                }
                let value = value::apply(name, &values).ok_or(Halt::Unknown)?;
                let value = value.map_err(|message| self.fault(expr.place, row, message))?;
                self.spend(value.elements().len()).map(|()| value)
            }
        }
    }

    fn read(&self, expr: &Expr, name: &str, row: &[i32]) -> Outcome<Value> {
        let Selection { shape, positions } = self.select(expr, row)?;
        let variable = &self.variables[name];
        if let Some(definers) = self.definers {
            let hole = |&at: &usize| variable.values[at].is_nan() && !definers.defines(name, at);
            if let Some(at) = positions.iter().flatten().copied().find(hole) {
                let cause = match variable.data {
                    Some(_) => "is missing, but is read here. Give it a value or a distribution",
                    None => "is read here, but nothing defines it. Check the loops' ranges",
                };
                return Err(variable.fault(name, at, expr.place, cause).into());
            }
        }
        let elements = positions.iter().map(|at| at.map_or(f64::NAN, |at| variable.values[at]));
        Ok(Value::new(shape, elements.collect()))
    }

    /// The elements that a variable with its subscripts stands for.
    pub fn select(&self, expr: &Expr, row: &[i32]) -> Outcome<Selection> {
        let (name, subscripts) = expr.read().ok_or(Halt::Unknown)?;
        let lengths =
            self.variables.get(name).and_then(|it| it.shape.as_ref()).ok_or(Halt::Unknown)?;
        let mut selection = Selection { shape: Vec::new(), positions: vec![Some(0)] };
        for (axis, &length) in lengths.iter().enumerate() {
            let indices = match subscripts.get(axis).filter(|subscript| subscript.kind != Kind::All)
            {
                Some(subscript) => self.indices(name, subscript, length, row)?,
                None => Value::Array(vec![length], (1..=length).map(|k| k as f64).collect()),
            };
            let step = |at: Option<usize>, k: f64| {
                at.filter(|_| !k.is_nan()).map(|at| at * length + k.round() as usize - 1)
            };
            if let Value::Number(index) = indices {
                selection.positions.iter_mut().for_each(|at| *at = step(*at, index));
                continue;
            }
            let indices = indices.elements();
            let count = selection.positions.len().saturating_mul(indices.len());
            self.spend(if count > ELEMENT_LIMIT { usize::MAX } else { count })?;
            selection.shape.push(indices.len());
            let outer = selection.positions.iter();
            selection.positions =
                outer.flat_map(|&at| indices.iter().map(move |&k| step(at, k))).collect();
        }
        Ok(selection)
    }

    /// A subscript's values, each of which is unknown or in `1..=length`.
    pub fn indices(
        &self,
        name: &str,
        subscript: &Expr,
        length: usize,
        row: &[i32],
    ) -> Outcome<Value> {
        let indices = self.value(subscript, row)?;
        let sound = |&index: &f64| {
            index.is_nan() || whole(index).is_some_and(|k| (1..=length as i64).contains(&k))
        };
        let Some(k) = indices.elements().iter().position(|index| !sound(index)) else {
            return Ok(indices);
        };
        let index = indices.elements()[k];
        let mut message = match whole(index) {
            Some(1..) => format!("this subscript is {index}, but `{name}` ends at {length} there"),
            _ => format!(
                "this subscript of `{name}` is {index}, but subscripts are whole numbers from 1"
            ),
        };
        let source = subscript.name().and_then(|name| self.variables[name].source.as_ref());
        if let Some((array, Some(at))) =
            source.and_then(|array| Some((array, self.select(subscript, row).ok()?.positions[k])))
        {
            message += &format!("\n  {}", array.error(at, "is the subscript"));
        }
        Err(self.fault(subscript.place, row, message).into())
    }

    /// Every element that a statement defines, if the data settle that.
    pub fn targets(&self, site: &Site<'_>) -> Result<Option<Vec<usize>>, Fault> {
        let Some(rows) = Halt::sift(self.rows())? else { return Ok(None) };
        let mut positions = Vec::new();
        for row in rows.iter() {
            let Some(selection) = Halt::sift(self.select(&site.relation.target, row))? else {
                return Ok(None);
            };
            positions.extend(selection.positions);
        }
        Ok(positions.into_iter().collect())
    }

    /// An expression's value in each row, if all are known.
    pub fn constants(&self, expr: &Expr) -> Result<Option<Vec<Value>>, Fault> {
        let known = |row| Some(self.value(expr, row)?).filter(Value::is_known).ok_or(Halt::Unknown);
        let Some(rows) = Halt::sift(self.rows())? else { return Ok(None) };
        Halt::sift(rows.iter().map(known).collect())
    }
}
