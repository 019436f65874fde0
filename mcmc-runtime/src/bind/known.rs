//! Works out the expressions that the data settle.

use super::{Binder, Halt};
use crate::graph::{Extent, NONE, Position, Role, RowId, Summarised};
use crate::math::Array;
use crate::program::{Access, Known, Subscript, VariableId};

impl Binder {
    /// The value of an expression, at the given plate indices.
    pub(super) fn known(&mut self, known: &'static Known, plates: &[i32]) -> Result<f64, Halt> {
        if let Some(fitted) = self.frozen_size(known) {
            return Ok(fitted);
        }
        match known {
            Known::Number(number) => Ok(*number),
            Known::Plate(depth) => Ok(f64::from(plates[*depth])),
            Known::Length(variable, axis) => {
                self.need_layout(*variable)?;
                Ok(self.graph.layouts[*variable].shape[*axis] as f64)
            }
            Known::Read(access) => {
                let position = self.first_position(access, plates)?;
                self.read(access.variable, position)
            }
            Known::Apply(function, operands) => {
                let base = self.operands.len();
                for operand in *operands {
                    let value = self
                        .known(operand, plates)
                        .inspect_err(|_| self.operands.truncate(base))?;
                    self.operands.push(value);
                }
                let value = function(&self.operands[base..]);
                self.operands.truncate(base);
                Ok(value)
            }
            Known::Summary(text, function, accesses) => {
                self.summary(known, text, *function, accesses, plates)
            }
            Known::If([condition, then, otherwise]) => match self.known(condition, plates)? {
                0.0 => self.known(otherwise, plates),
                value if value.is_nan() => Err(Halt::Fault("a condition is NaN".to_owned())),
                _ => self.known(then, plates),
            },
        }
    }

    /// The data behind an expression, as a clause such as `, given se[2] = -0.25`.
    pub(super) fn inputs(&mut self, known: &'static Known, plates: &[i32]) -> String {
        let mut inputs = Vec::new();
        for access in known.reads() {
            let Ok(position) = self.first_position(access, plates) else { continue };
            let (name, value) = (self.graph.name(position), self.graph.values[position as usize]);
            let input = format!("{name} = {value}");
            if !inputs.contains(&input) {
                inputs.push(input);
            }
        }
        if inputs.is_empty() { String::new() } else { format!(", given {}", inputs.join(", ")) }
    }

    /// The value of an expression that must be a whole number.
    pub(super) fn whole(
        &mut self,
        known: &'static Known,
        plates: &[i32],
        what: &str,
    ) -> Result<i32, Halt> {
        let value = self.known(known, plates)?;
        if f64::from(value as i32) == value {
            return Ok(value as i32);
        }
        let fault = if value.fract() == 0.0 { "is too large" } else { "is not a whole number" };
        Err(Halt::Fault(format!("{what} is {value}, which {fault}")))
    }

    /// Makes sure that a variable has its shape. A field has had it from the start.
    fn need_layout(&mut self, variable: VariableId) -> Result<(), Halt> {
        if !self.graph.program.is_field(variable) {
            self.lay_out(variable)?;
        }
        Ok(())
    }

    /// The first position and the number of positions that a subscript takes from an axis.
    fn span(
        &mut self,
        access: &'static Access,
        axis: usize,
        plates: &[i32],
    ) -> Result<(usize, usize), Halt> {
        let length = self.graph.layouts[access.variable].shape[axis];
        let (start, end) = match &access.subscripts[axis] {
            Subscript::All | Subscript::Chosen => return Ok((0, length)),
            subscript => self.bounds(subscript, plates)?,
        };
        if start >= end {
            return Ok((0, 0));
        }
        if start >= 0 && end as usize <= length {
            return Ok((start as usize, (end - start) as usize));
        }
        let origin = self.graph.program.origin as i64;
        let name = self.graph.program.variables[access.variable].name;
        let wanted = origin + if start < 0 { start } else { end - 1 };
        let which = if access.subscripts.len() > 1 {
            format!("axis {} of ", axis + 1)
        } else {
            String::new()
        };
        let end = origin + length as i64;
        Err(Halt::Fault(format!(
            "the index {wanted} is out of range: {which}`{name}` runs over {origin}..{end}"
        )))
    }

    /// The half-open range of an `At` or `Range` subscript.
    pub(super) fn bounds(
        &mut self,
        subscript: &'static Subscript,
        plates: &[i32],
    ) -> Result<(i64, i64), Halt> {
        let purpose = self.purpose_of_subscript();
        let mut index = |known| {
            self.for_purpose(purpose, |binder| binder.whole(known, plates, "an index"))
                .map(i64::from)
        };
        match subscript {
            Subscript::At(at) => index(at).map(|at| (at, at + 1)),
            Subscript::Range(start, end) => Ok((index(start)?, index(end)?)),
            Subscript::All | Subscript::Chosen => Ok((0, 0)),
        }
    }

    fn first_position(
        &mut self,
        access: &'static Access,
        plates: &[i32],
    ) -> Result<Position, Halt> {
        self.need_layout(access.variable)?;
        let mut offset = 0;
        for (axis, subscript) in access.subscripts.iter().enumerate() {
            let length = self.graph.layouts[access.variable].shape[axis];
            let start = match *subscript {
                // Most subscripts are a bare index. A negative one wraps to a large number.
                Subscript::At(Known::Plate(depth)) if (plates[depth] as usize) < length => {
                    plates[depth] as usize
                }
                _ => self.span(access, axis, plates)?.0,
            };
            offset = offset * length + start;
        }
        Ok((self.graph.layouts[access.variable].start + offset) as Position)
    }

    /// Appends the slots of an access, in the order that `Formula` describes.
    pub(super) fn slots(
        &mut self,
        access: &'static Access,
        plates: &[i32],
        out: &mut Vec<u32>,
    ) -> Result<(), Halt> {
        out.push(self.first_position(access, plates)?);
        for chosen in [true, false] {
            for (axis, subscript) in access.subscripts.iter().enumerate() {
                let free = !matches!(subscript, Subscript::At(_));
                if free && matches!(subscript, Subscript::Chosen) == chosen {
                    let (_, length) = self.span(access, axis, plates)?;
                    let stride: usize =
                        self.graph.layouts[access.variable].shape[axis + 1..].iter().product();
                    out.extend([length as u32, stride as u32]);
                }
            }
        }
        Ok(())
    }

    fn read(&mut self, variable: VariableId, position: Position) -> Result<f64, Halt> {
        if !self.graph.is_known(position) {
            self.need_values(variable, std::iter::once(position))?;
        }
        let value = self.graph.values[position as usize];
        match self.index_ranges[variable] {
            Some((start, end)) if !(start..end).contains(&value) => {
                let name = self.graph.name(position);
                let advice = self.scope.as_ref().and_then(|own| own.how_to_add(variable, value));
                let slip = (value == end && start == 0.0).then_some("; indices start at zero");
                let hint = advice.as_deref().or(slip).unwrap_or_default();
                Err(Halt::Fault(format!(
                    "`{name}` is {value}, but is declared to lie in {start}..{end}{hint}"
                )))
            }
            _ => Ok(value),
        }
    }

    /// Makes sure that some elements of a variable have their values.
    pub(super) fn need_values(
        &mut self,
        variable: VariableId,
        positions: impl Iterator<Item = Position>,
    ) -> Result<(), Halt> {
        let mut rows = Vec::new();
        for position in positions {
            if self.graph.is_known(position) {
                continue;
            }
            self.lay_out(variable)?;
            match (self.graph.role(position), self.graph.definer(position)) {
                (Role::Node, row) => rows.push(row),
                (Role::Constant | Role::Observed, _) => {}
                (_, NONE) => {
                    return Err(Halt::Fault(super::validate::undefined(&self.graph, position)));
                }
                _ => {
                    let name = self.graph.name(position);
                    return Err(Halt::Fault(format!(
                        "`{name}` is missing, but the model's shape depends on it"
                    )));
                }
            }
        }
        match rows.is_empty() {
            true => Ok(()),
            false if self.settling => Err(Halt::Needs(rows)),
            false => Ok(self.settle(rows)?),
        }
    }

    /// Computes deterministic rows, and first whatever they need. A recursion may be as long as
    /// the data, so this keeps its own stack.
    fn settle(&mut self, mut pending: Vec<RowId>) -> crate::Result<()> {
        let mut waiting = rustc_hash::FxHashSet::default();
        self.settling = true;
        while let Some(&row) = pending.last() {
            match self.settle_row(row) {
                Ok(()) => {
                    pending.pop();
                    waiting.remove(&row);
                }
                Err(Halt::Needs(rows))
                    if !rows.iter().any(|needed| *needed == row || waiting.contains(needed)) =>
                {
                    waiting.insert(row);
                    pending.extend(rows);
                }
                Err(halt) => return Err(self.locate(halt, row)),
            }
        }
        self.settling = false;
        Ok(())
    }

    fn settle_row(&mut self, row: RowId) -> Result<(), Halt> {
        if self.graph.target(row).positions().all(|position| self.graph.is_known(position)) {
            return Ok(());
        }
        self.trace(row, &mut Vec::new(), &mut Vec::new())?;
        let (table, local) = self.graph.locate(row);
        let sites = table.formulas.iter().flat_map(|slots| slots.sites(local));
        let reads: Vec<(VariableId, Vec<Position>)> = sites
            .filter_map(|(site, extent)| {
                Some((site.access()?.variable, extent.positions().collect()))
            })
            .collect();
        for (variable, positions) in reads {
            self.need_values(variable, positions.into_iter())?;
        }
        super::validate::operation(&self.graph, row, &mut self.evaluator).map_err(Halt::Fault)?;
        super::duties::settle_row(&mut self.graph, row, &mut self.evaluator);
        Ok(())
    }

    fn summary(
        &mut self,
        known: &'static Known,
        text: &'static str,
        function: fn(&[Array<'_>]) -> f64,
        accesses: &'static [Access],
        plates: &[i32],
    ) -> Result<f64, Halt> {
        let mut key = (std::ptr::from_ref(known) as usize, Vec::new());
        for access in accesses {
            self.slots(access, plates, &mut key.1)?;
        }
        // A prediction may read one summary for two purposes, and freezes it for only one.
        if let Some(&value) = self.summaries.get(&key).filter(|_| self.scope.is_none()) {
            return Ok(value);
        }
        let summary = Summarised { text, accesses, slots: key.1.clone(), value: f64::NAN };
        if let Some(value) = self.frozen_summary(&summary)?.or(self.summaries.get(&key).copied()) {
            return Ok(value);
        }
        let mut gathered: Vec<(Vec<f64>, Vec<usize>)> = Vec::new();
        let mut rest = &key.1[..];
        for access in accesses {
            let (own, others) = rest.split_at(access.width());
            let extent = Extent::new(own);
            self.need_values(access.variable, extent.positions())?;
            let values = extent.positions().map(|position| self.graph.values[position as usize]);
            gathered.push((values.collect(), extent.shape().collect()));
            rest = others;
        }
        let arrays: Vec<Array<'_>> =
            gathered.iter().map(|(values, shape)| Array { values, shape }).collect();
        let value = function(&arrays);
        self.summaries.insert(key, value);
        self.graph.summaries.push(Summarised { value, ..summary });
        Ok(value)
    }
}
