//! What symbols alone prove about the positions that a statement defines or reads.

use super::{
    Access, BodyKind, Context, Element, Id, Model, Node, PlateId, Role, Statement, Subscript,
    VariableId,
};

/// An expression, or none for zero, plus a whole number.
#[derive(Clone, Copy, PartialEq)]
pub struct Bound(Option<Id>, f64);

/// From `start` up to, but not including, `end`.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    start: Bound,
    end: Bound,
}

/// How many definitions are followed to resolve one length.
const STEPS: usize = 4;

impl Bound {
    fn plus(self, offset: f64) -> Self {
        Self(self.0, self.1 + offset)
    }
}

impl Interval {
    fn plus(self, offset: f64) -> Self {
        Self { start: self.start.plus(offset), end: self.end.plus(offset) }
    }
}

impl Model {
    fn bound(&self, id: Id, steps: usize) -> Bound {
        let (base, offset) = self.graph.offset(id);
        match base.map(|base| &self.graph[base]) {
            Some(&Node::Length(variable, axis)) if steps > 0 => self
                .extent(variable, axis, steps - 1)
                .map_or(Bound(base, offset), |end| end.plus(offset)),
            _ => Bound(base, offset),
        }
    }

    fn between(&self, start: Id, end: Id, steps: usize) -> Interval {
        Interval { start: self.bound(start, steps), end: self.bound(end, steps) }
    }

    /// The length of an axis, if it is declared or all its definitions end alike.
    fn extent(&self, variable: VariableId, axis: usize, steps: usize) -> Option<Bound> {
        if let Some(field) = self.variables[variable].field() {
            return Some(self.bound(*field.lengths.get(axis)?, steps));
        }
        let [only] = self.variables[variable].definitions[..] else { return None };
        let statement = &self.statements[only];
        let run = self.run(*statement.access()?.subscripts.get(axis)?, steps)?;
        statement.context.guards.is_empty().then_some(run.end)
    }

    /// The positions of a subscript, if it visits every one between ends that no plate moves.
    fn run(&self, subscript: Subscript, steps: usize) -> Option<Interval> {
        let run = match subscript {
            Subscript::All => return None,
            Subscript::Range(start, end) => self.between(start, end, steps),
            Subscript::At(position) => match self.plate_offset(position) {
                Some((plate, offset)) => self
                    .between(self.plates[plate].start, self.plates[plate].end, steps)
                    .plus(offset),
                None => {
                    let start = self.bound(position, steps);
                    Interval { start, end: start.plus(1.0) }
                }
            },
        };
        let ends: Vec<Id> = [run.start.0, run.end.0].into_iter().flatten().collect();
        self.plates_behind(&ends).is_empty().then_some(run)
    }

    /// Reads a position as a plate's index plus an offset.
    pub fn plate_offset(&self, position: Id) -> Option<(PlateId, f64)> {
        let (base, offset) = self.graph.offset(position);
        match self.graph[base?] {
            Node::Plate(plate) => Some((plate, offset)),
            _ => None,
        }
    }

    /// Bounds on the values of a whole expression.
    fn values(&self, id: Id) -> Interval {
        let (base, offset) = self.graph.offset(id);
        let exactly = Interval { start: Bound(base, 0.0), end: Bound(base, 1.0) };
        let binary = Interval { start: Bound(None, 0.0), end: Bound(None, 2.0) };
        let known = base.and_then(|base| match &self.graph[base] {
            &Node::Plate(plate) => {
                Some(self.between(self.plates[plate].start, self.plates[plate].end, STEPS))
            }
            Node::Read(access) => {
                self.element_values(access.variable, self.graph.is_data(base), binary)
            }
            _ => self.graph.is_boolean(base).then_some(binary),
        });
        known.unwrap_or(exactly).plus(offset)
    }

    fn element_values(
        &self,
        variable: VariableId,
        is_data: bool,
        binary: Interval,
    ) -> Option<Interval> {
        if let Some(field) = self.variables[variable].field() {
            return match field.element {
                _ if !is_data => None,
                Element::Index(start, end) => Some(self.between(start, end, STEPS)),
                Element::Boolean => Some(binary),
                _ => None,
            };
        }
        let mut supports = self.definitions(variable).map(|statement| {
            let arguments = &statement.body.arguments;
            if statement.body.kind == BodyKind::Categorical {
                return self.categories(self.graph.access(arguments[0])?);
            }
            let is_bernoulli = statement.body.family() == Some("Binomial")
                && self.graph.literal(arguments[1]) == Some(1.0);
            is_bernoulli.then_some(binary)
        });
        let first = supports.next()??;
        supports.all(|other| other == Some(first)).then_some(first)
    }

    fn categories(&self, weights: &Access) -> Option<Interval> {
        let axis = weights.subscripts.iter().position(|subscript| subscript.is_free())?;
        let count = match weights.subscripts[axis] {
            Subscript::All => self.extent(weights.variable, axis, STEPS)?,
            range => self.run(range, STEPS).filter(|run| run.start == Bound(None, 0.0))?.end,
        };
        Some(Interval { start: Bound(None, 0.0), end: count }.plus(self.origin))
    }

    fn at_most(&self, left: Bound, right: Bound) -> bool {
        let is_size =
            |id| self.size_named(id).is_some() || matches!(self.graph[id], Node::Length(..));
        left.1 <= right.1
            && (left.0 == right.0 || (left.0.is_none() && right.0.is_some_and(is_size)))
    }

    fn contains(&self, outer: Interval, inner: Interval) -> bool {
        self.at_most(outer.start, inner.start) && self.at_most(inner.end, outer.end)
    }

    /// The size that an expression is, if it is nothing more.
    pub fn size_named(&self, id: Id) -> Option<VariableId> {
        let access = self.graph.access(id).filter(|access| access.subscripts.is_empty())?;
        let is_size = match &self.variables[access.variable].role {
            Role::Field(field) => field.element == Element::Count,
            role => matches!(role, Role::Size),
        };
        is_size.then_some(access.variable)
    }

    /// The size whose members are exactly the user's values `start..end`.
    pub fn size_spanned(&self, start: Id, end: Id) -> Option<VariableId> {
        let span = self.between(start, end, STEPS).plus(-self.origin);
        self.size_named(span.end.0?).filter(|_| span.start == Bound(None, 0.0) && span.end.1 == 0.0)
    }

    /// The size that an axis runs over from end to end, even if it is defined piece by piece.
    pub fn axis_size(&self, variable: VariableId, axis: usize) -> Option<VariableId> {
        let end = match self.variables[variable].field() {
            Some(field) if field.element == Element::Neighbours => return None,
            Some(field) => self.bound(*field.lengths.get(axis)?, STEPS),
            None => self.last_end(variable, axis)?,
        };
        self.size_named(end.0?).filter(|_| end.1 == 0.0)
    }

    fn last_end(&self, variable: VariableId, axis: usize) -> Option<Bound> {
        let run =
            |statement: &Statement| self.run(*statement.access()?.subscripts.get(axis)?, STEPS);
        let runs: Vec<Interval> = self.definitions(variable).map(run).collect::<Option<_>>()?;
        let is_continued = |end: &Bound| runs.iter().any(|next| next.start == *end);
        let mut ends = runs.iter().map(|run| run.end).filter(|end| !is_continued(end));
        let last = ends.next()?;
        let starts_at_zero = is_continued(&Bound(None, 0.0));
        (starts_at_zero && ends.all(|other| other == last)).then_some(last)
    }

    /// Proves that in every row of `context` a statement defines an element that `read` takes, and
    /// returns the value that each of the statement's plate indices then has.
    ///
    /// For a slice, the indices along its axes are left out.
    pub fn covers(
        &mut self,
        statement: usize,
        read: &Access,
        context: &Context,
    ) -> Option<Vec<(Id, Id)>> {
        let own = self.statements[statement].context.clone();
        let defined = self.statements[statement].access()?.clone();
        let is_same_row = defined == *read
            && own.plates.iter().all(|plate| context.plates.contains(plate))
            && own.guards.iter().all(|guard| context.guards.contains(guard));
        if is_same_row {
            return Some(Vec::new());
        }
        let (mut solved, mut swept, mut fixed) = (Vec::new(), Vec::new(), Vec::new());
        for (&left, &right) in defined.subscripts.iter().zip(&read.subscripts) {
            let index =
                if let Subscript::At(position) = left { self.plate_offset(position) } else { None };
            let is_new =
                |plate| !swept.contains(&plate) && solved.iter().all(|&(other, _)| other != plate);
            match (index, right) {
                (Some((plate, offset)), Subscript::At(position)) if is_new(plate) => {
                    solved.push((plate, self.graph.shift(position, -offset)));
                }
                (Some((plate, _)), _) if is_new(plate) && self.meets(left, right) => {
                    swept.push(plate)
                }
                _ => fixed.push((left, right)),
            }
        }
        if solved.len() + swept.len() != own.plates.len() {
            return None;
        }
        let pairs: Vec<(Id, Id)> = solved
            .iter()
            .map(|&(plate, value)| (self.graph.intern(Node::Plate(plate)), value))
            .collect();
        for (plate, value) in solved {
            let start = self.graph.substitute(self.plates[plate].start, &pairs);
            let end = self.graph.substitute(self.plates[plate].end, &pairs);
            self.contains(self.between(start, end, STEPS), self.values(value)).then_some(())?;
        }
        for (left, right) in fixed {
            let left = left.map(|id| self.graph.substitute(id, &pairs));
            self.always_meets(left, right).then_some(())?;
        }
        let holds = |&guard: &Id| context.guards.contains(&self.graph.substitute(guard, &pairs));
        own.guards.iter().all(holds).then_some(pairs)
    }

    /// Whether a fixed piece of a left side shares a position with a read, in every row.
    fn always_meets(&self, defined: Subscript, read: Subscript) -> bool {
        match (defined, read) {
            (Subscript::All, _) | (_, Subscript::All) => true,
            (Subscript::Range(start, end), Subscript::At(position)) => {
                self.contains(self.between(start, end, STEPS), self.values(position))
            }
            (Subscript::At(_), Subscript::At(_)) => defined == read,
            (Subscript::At(position), _) if self.plate_offset(position).is_some() => false,
            _ => self.meets(defined, read),
        }
    }

    /// Whether two subscripts visit a common position, unless one of them visits none.
    fn meets(&self, left: Subscript, right: Subscript) -> bool {
        if left == Subscript::All || right == Subscript::All {
            return true;
        }
        let (Some(left), Some(right)) = (self.run(left, STEPS), self.run(right, STEPS)) else {
            return false;
        };
        let starts_before = |a: Interval, b: Interval| self.at_most(a.start.plus(1.0), b.end);
        left.start == right.start
            || left.end == right.end
            || (starts_before(left, right) && starts_before(right, left))
    }

    /// Whether two statements surely define a common element.
    pub fn overlap(&self, first: &Statement, second: &Statement) -> bool {
        let (Some(left), Some(right)) = (first.access(), second.access()) else { return false };
        if first.context.guards != second.context.guards {
            return false;
        } else if left == right && first.context.plates == second.context.plates {
            return true;
        }
        let mut pairs = left.subscripts.iter().zip(&right.subscripts);
        pairs.all(|(&left, &right)| self.meets(left, right))
            && self.is_box(first)
            && self.is_box(second)
    }

    /// Whether each plate moves one axis, so that the axes can be compared one by one.
    fn is_box(&self, statement: &Statement) -> bool {
        let mut moved = self.plates_by_axis(statement);
        moved.sort_unstable();
        let mut plates = statement.context.plates.clone();
        plates.sort_unstable();
        moved == plates
            && statement.context.guards.iter().all(|&guard| self.plates_behind(&[guard]).is_empty())
    }

    fn plates_by_axis(&self, statement: &Statement) -> Vec<PlateId> {
        let positions = statement.target.expressions().into_iter();
        positions.filter_map(|position| Some(self.plate_offset(position)?.0)).collect()
    }

    /// Whether two accesses to one variable differ by a literal on some axis.
    pub fn are_apart(&self, left: &Access, right: &Access) -> bool {
        left.subscripts.iter().zip(&right.subscripts).any(|pair| match pair {
            (&Subscript::At(a), &Subscript::At(b)) => {
                a != b && self.graph.literal(a).is_some() && self.graph.literal(b).is_some()
            }
            _ => false,
        })
    }
}
