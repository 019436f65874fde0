//! Binds a fitted program a second time, to new data.
//!
//! Only the rows that a prediction needs are traced, so data that only the fitted rows read may be
//! left out. Every other row is `Settled`. In the graph that results, a factor is a new observation
//! or a new unknown behind one, and the forward rows are what is to be predicted.

use super::{Binder, Halt, duties, order, validate};
use crate::error::Result;
use crate::graph::{Duty, Graph, NONE, Position, Role, RowId};
use crate::predict::{Change, Request, Scope, is_past};
use crate::program::{Element, Field, Kind, Known, Statement, Target, VariableId};

/// A program bound to new data.
pub(crate) struct Rebound {
    pub graph: Graph,
    /// By position, the column of the fit that holds its draws, or `NONE`.
    pub fitted: Vec<u32>,
}

/// Binds a fit's program to new data.
pub(crate) fn bind_again(scope: &Scope, request: &Request) -> Result<Rebound> {
    let mut binder = Binder::new(scope.program());
    binder.scope = Some(scope.clone());
    binder.load_fields(&request.data)?;
    binder.lay_out_all()?;
    let needed = vec![false; binder.graph.statements.len()];
    let mut demand = Demand { binder, scope, given: &request.given, needed, fitted: Vec::new() };
    demand.recall_the_fit();
    demand.gather()?;
    let Demand { binder: Binder { mut graph, .. }, needed, mut fitted, .. } = demand;
    for (duty, _) in graph.duties.iter_mut().zip(needed).filter(|(_, needed)| !needed) {
        *duty = Duty::Settled;
    }
    graph.note_what_varies();
    order::sort(&mut graph)?;
    duties::settle_constants(&mut graph);
    validate::arrays(&mut graph)?;
    duties::assign(&mut graph, &super::Options::default());
    validate::factors(&graph)?;
    fitted.resize(graph.values.len(), NONE);
    Ok(Rebound { graph, fitted })
}

/// The search for the rows that are needed.
struct Demand<'a> {
    binder: Binder,
    scope: &'a Scope,
    /// By variable.
    given: &'a [bool],
    /// By row.
    needed: Vec<bool>,
    fitted: Vec<u32>,
}

impl Demand<'_> {
    /// Gives each fitted element its column, or its value if it is a last lag or was held fixed.
    fn recall_the_fit(&mut self) {
        let (graph, scope) = (&mut self.binder.graph, self.scope);
        self.fitted = vec![NONE; graph.values.len()];
        for (variable, layout) in graph.layouts.iter().enumerate() {
            let (past, inputs) = (scope.past(variable), &scope.axes().inputs[variable]);
            // A node of data that the caller gave is computed afresh, so that changes to them count.
            let is_fresh = !inputs.is_empty() && inputs.iter().all(|&field| self.given[field]);
            for position in layout.positions() {
                let (at, role) = (position as usize, graph.roles[position as usize]);
                if !matches!(role, Role::Unknown | Role::Node)
                    || graph.windows.contains_key(&position)
                {
                    continue;
                }
                let index = layout.index(position);
                let is_past = is_past(&index, &past);
                let is_latent = role == Role::Unknown && !graph.program.is_field(variable);
                if let Some(value) = scope.lag(variable, &index).filter(|_| is_past || is_latent) {
                    (graph.values[at], graph.roles[at]) = (value, Role::Constant);
                } else if role == Role::Unknown || is_past || !is_fresh {
                    self.fitted[at] = scope.column(variable, &index).unwrap_or(NONE);
                }
            }
        }
    }

    /// Everything new must be predicted. Replicates and nodes are added where the data allow.
    fn gather(&mut self) -> Result<()> {
        let program = self.scope.program();
        let statements = || program.statements.iter().enumerate();
        for (index, statement) in statements().filter(|(_, own)| !own.is_deterministic()) {
            for row in self.binder.graph.tables[index].rows() {
                let replicated = self.scope.replicates() && self.is_open(row);
                if (self.binder.is_new_row(row) && self.has_left_side(statement))
                    || (replicated && statement.variable().is_some_and(|own| program.is_field(own)))
                {
                    self.require(row)?;
                }
            }
        }
        for nodes in [false, true] {
            self.binder.may_reduce = nodes;
            for (index, statement) in
                statements().filter(|(_, own)| own.is_deterministic() == nodes)
            {
                let wanted = |&own: &VariableId| {
                    if nodes { !program.is_hidden(own) } else { program.is_field(own) }
                };
                if statement.variable().filter(wanted).is_some() {
                    let mut rows = self.binder.graph.tables[index].rows();
                    _ = rows.try_for_each(|row| {
                        if self.is_open(row) { self.require(row) } else { Ok(()) }
                    });
                }
            }
        }
        Ok(())
    }

    /// Whether the data for a left side such as `log(y[i])` were given.
    fn has_left_side(&self, statement: &'static Statement) -> bool {
        let Target::Observed(left) = &statement.target else { return true };
        let read = left.terms().into_iter().flat_map(Known::accesses).map(|access| access.variable);
        read.filter(|own| !self.scope.axes().sizes.contains(own)).all(|variable| {
            let inputs = &self.scope.axes().inputs[variable];
            self.given[variable]
                || (!self.scope.program().is_field(variable)
                    && inputs.iter().all(|&field| self.given[field]))
        })
    }

    /// Whether a row defines elements that are neither given, nor fitted, nor in the past.
    fn is_open(&self, row: RowId) -> bool {
        let graph = &self.binder.graph;
        let Some(variable) = graph.statement(row).variable() else { return false };
        let (layout, start) = (&graph.layouts[variable], graph.target(row).start());
        let is_open = |at| {
            !graph.is_known(at) && graph.window(row).is_none() && self.fitted[at as usize] == NONE
        };
        graph.target(row).len() > 0
            && graph.target(row).positions().all(is_open)
            && !is_past(&layout.index(start), &self.scope.past(variable))
    }

    /// Adds a row and all that it needs, or else nothing.
    fn require(&mut self, root: RowId) -> Result<()> {
        let (mut pending, mut added) = (vec![root], Vec::new());
        while let Some(row) = pending.pop() {
            if std::mem::replace(&mut self.needed[row as usize], true) {
                continue;
            }
            added.push(row);
            if let Err(halt) = self.admit(row, &mut pending) {
                added.into_iter().for_each(|row| self.needed[row as usize] = false);
                self.binder.settling = false;
                return Err(self.binder.locate(halt, row));
            }
        }
        Ok(())
    }

    fn admit(&mut self, row: RowId, pending: &mut Vec<RowId>) -> Result<(), Halt> {
        if self.binder.graph.duty(row) == Duty::Settled {
            return Ok(());
        }
        self.binder.trace(row, &mut Vec::new(), &mut Vec::new())?;
        self.check_drawable(row).map_err(Halt::Fault)?;
        let graph = &self.binder.graph;
        let (table, local) = graph.locate(row);
        for (site, extent) in table.formulas.iter().flat_map(|slots| slots.sites(local)) {
            let Some(access) = site.access() else { continue };
            let neighbours = matches!(
                graph.program.variables[access.variable].kind,
                Kind::Field(Field { element: Element::Neighbours, .. })
            );
            if neighbours && !self.given[access.variable] {
                return Err(Halt::Fault(validate::undefined(graph, extent.start())));
            }
            for position in extent.positions() {
                let source = self.source(access.variable, position, site.chosen_axes() > 0);
                pending.extend(source.map_err(Halt::Fault)?);
            }
        }
        validate::operation(graph, row, &mut self.binder.evaluator).map_err(Halt::Fault)
    }

    /// The row that an element must come from, if it is neither given nor fitted.
    fn source(
        &self,
        variable: VariableId,
        position: Position,
        chosen: bool,
    ) -> Result<Option<RowId>, String> {
        let (graph, scope) = (&self.binder.graph, self.scope);
        if graph.is_known(position) || self.fitted[position as usize] != NONE {
            return Ok(None);
        }
        let (index, is_field) =
            (graph.layouts[variable].index(position), graph.program.is_field(variable));
        let name = || graph.name(position);
        let drawn = scope.is_new(variable, &index) || (is_field && scope.replicates());
        match graph.role(position) {
            Role::Node => Ok(Some(graph.definer(position))),
            Role::Unknown
                if drawn
                    && (graph.window(graph.definer(position)).is_none() || !scope.replicates()) =>
            {
                Ok(Some(graph.definer(position)))
            }
            Role::Undefined if chosen && !is_field => Ok(None),
            _ if is_field && is_past(&index, &scope.past(variable)) => Err(format!(
                "`{}` is needed, but the fit keeps only the last lags of a series. Use `.some_new` \
                 in place of `.continuing`, and give the whole history",
                name()
            )),
            _ if is_field => Err(format!("`{}` is needed here; give it in the new data", name())),
            Role::Unknown if scope.fitted_offset(variable, &index).is_some() => Err(format!(
                "`{}` is needed here, but its draws were not stored, and a fitted unknown is never \
                 drawn again. Add `{}` to `.store(..)` and fit again",
                name(),
                graph.program.variables[variable].name
            )),
            Role::Unknown => Err(format!(
                "`{}` is needed here, but was not fitted; say which of its sizes is new",
                name()
            )),
            _ => Err(validate::undefined(graph, position)),
        }
    }

    /// Checks that drawing a `~` row forward gives its distribution given the fit.
    fn check_drawable(&self, row: RowId) -> Result<(), String> {
        let (graph, scope) = (&self.binder.graph, self.scope);
        let statement = graph.statement(row);
        let Some(access) = statement.access().filter(|_| !statement.is_deterministic()) else {
            return Ok(());
        };
        let (layout, target) = (&graph.layouts[access.variable], graph.target(row));
        let kind = |at| (graph.is_known(at), scope.is_new(access.variable, &layout.index(at)));
        let name = graph.program.variables[access.variable].name;
        if target.positions().any(|at| kind(at) != kind(target.start())) {
            return Err(format!(
                "part of this vector of `{name}` is fitted or given, and the rest cannot be drawn \
                 without it. Fit again with the new rows marked missing"
            ));
        }
        if !graph.is_known(target.start())
            && graph.window(row).is_none()
            && duties::is_anchor(graph, row)
        {
            return Err(format!(
                "a new `{name}` cannot be drawn, because its distribution is improper, or bounded \
                 without a constant, or has no variate. Give it a proper one, or fit again with \
                 the new rows marked missing"
            ));
        }
        let pinned =
            access.subscripts.iter().filter(|own| !own.is_slice()).flat_map(|own| own.ends());
        let sizes = pinned
            .chain(&statement.guard)
            .flat_map(|known| scope.axes().sizes_in(graph.program, known));
        let grows = |&size: &VariableId| {
            matches!(scope.change(size), Some(Change::SomeNew | Change::Continuing))
        };
        sizes.into_iter().find(grows).map_or(Ok(()), |size| {
            let size = graph.program.variables[size].name;
            Err(format!(
                "`{name}` is defined from the end of `{size}`, so new members would change the \
                 fitted ones. Fit again with the new rows marked missing"
            ))
        })
    }
}

impl Binder {
    /// Whether a row defines a new element, or else lies in a new pass through a plate.
    pub(super) fn is_new_row(&self, row: RowId) -> bool {
        let Some(scope) = &self.scope else { return false };
        let statement = self.graph.statement(row);
        if let Some(variable) = statement.variable() {
            let layout = &self.graph.layouts[variable];
            return self
                .graph
                .target(row)
                .positions()
                .any(|at| scope.is_new(variable, &layout.index(at)));
        }
        let indices = self.graph.plate_indices(row);
        let sizes = &scope.axes().of_plates[self.graph.statement_index(row)];
        statement.plates.iter().zip(sizes).zip(indices).any(|((plate, sizes), &index)| {
            scope.change_among(sizes).is_some_and(|(size, change)| {
                let end = plate.end.arithmetic(indices, &|size| scope.fitted_size(size));
                let end = end
                    .or_else(|| Some(scope.fitted_size(size)? + self.graph.program.origin as f64));
                change == Change::AllNew || end.is_some_and(|end| f64::from(index) >= end)
            })
        })
    }
}
