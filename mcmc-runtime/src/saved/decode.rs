//! Reads a fit, trusting nothing in it.

use super::encode::{FIT, STOPS, fields_by_name};
use super::wire::{Reader, corrupt};
use super::{ChainNotes, Column, Frozen, Outline, Saved, check_model};
use crate::bind::MOST_ELEMENTS;
use crate::error::Result;
use crate::model::{Cell, Fields, Flat};
use crate::plan::PlanEntry;
use crate::program::{Kind, Program, VariableId};
use crate::sampler::Settings;
use crate::updaters::Tally;

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(corrupt(otherwise)) }
}

impl Saved {
    pub fn from_bytes(program: &'static Program, bytes: &[u8]) -> Result<Self> {
        let mut from = Reader::open(bytes, FIT)?;
        let outline = Outline::read(program, &mut from)?;
        let settings = Settings {
            chains: from.count()?,
            warmup: from.count()?,
            draws: from.count()?,
            thin: from.count()?,
            seed: from.word()?,
        };
        let stop = STOPS.get(usize::from(from.byte()?));
        let stop = *stop.ok_or_else(|| corrupt("its reason for stopping is unknown"))?;
        let ridge = from.flag()?.then_some(from.texts()?);
        let chains = from.list(|from| read_chain(from, outline.plan.len()))?;
        let data = from.flag()?.then(|| read_data(&mut from, program)).transpose()?;
        let saved = Self { outline, settings, stop, ridge, chains, data, draws: from.reals()? };
        from.finish()?;
        let count = saved.chains.len().saturating_mul(settings.draws);
        let fits = count > 0 && count.saturating_mul(saved.width()) == saved.draws.len();
        require(fits && settings.thin > 0, "its draws do not match its settings")?;
        require(saved.chains.is_sorted_by(|a, b| a.index < b.index), "a chain is repeated")?;
        Ok(saved)
    }
}

impl Outline {
    fn read(program: &'static Program, from: &mut Reader<'_>) -> Result<Self> {
        check_model(program, from.text()?)?;
        let mut outline = Self {
            program,
            release: from.text()?.to_owned(),
            data_digest: from.word()?,
            shapes: vec![Vec::new(); program.variables.len()],
            labels: Default::default(),
            columns: Vec::new(),
            frozen: Frozen::default(),
            plan: Vec::new(),
            guide: Default::default(),
        };
        let named = from.list(|from| outline.read_variable(from))?;
        let mut visible = program.variables.iter().enumerate();
        let complete = visible
            .all(|(id, variable)| matches!(variable.kind, Kind::Hidden) || named.contains(&id));
        require(complete, "it leaves out a variable")?;
        let element = |from: &mut Reader<'_>| {
            let (variable, offset) = (named.get(from.count()?), from.count()?);
            let inside =
                |&&variable: &&VariableId| offset < outline.shapes[variable].iter().product();
            let variable =
                variable.filter(inside).ok_or_else(|| corrupt("an element is unknown"))?;
            Ok((*variable, offset))
        };
        outline.columns = from.list(|from| read_column(element(from)?, from))?;
        let elements = from.list(|from| Ok((element(from)?, from.real()?)))?;
        let summaries =
            from.list(|from| Ok(((from.text()?.to_owned(), from.counts()?), from.real()?)))?;
        outline.frozen.elements.extend(elements);
        outline.frozen.summaries.extend(summaries);
        let mut lines = 0..;
        outline.plan = from.list(|from| read_line(from, lines.next()))?;
        Ok(outline)
    }

    fn read_variable(&mut self, from: &mut Reader<'_>) -> Result<VariableId> {
        let (name, shape) = (from.text()?, from.counts()?);
        let variables = self.program.variables;
        let found =
            variables.iter().position(|own| own.name == name && !matches!(own.kind, Kind::Hidden));
        let variable = found.ok_or_else(|| corrupt("it names a variable that its model lacks"))?;
        let cells =
            shape.iter().fold(1_usize, |cells, &length| cells.saturating_mul(length.max(1)));
        let possible = shape.len() == variables[variable].axes.len() && cells <= MOST_ELEMENTS;
        require(possible, "a variable's shape is impossible")?;
        self.shapes[variable] = shape;
        let labels = from.texts()?;
        if !labels.is_empty() {
            self.labels.insert(variable, labels);
        }
        Ok(variable)
    }
}

fn read_column((variable, offset): (VariableId, usize), from: &mut Reader<'_>) -> Result<Column> {
    let (shown, derived) = (from.flag()?, from.flag()?);
    Ok(Column { variable, offset, shown, derived, bounds: (from.real()?, from.real()?) })
}

/// A line that is no forward simulation counts as one step of the sweep.
fn read_line(from: &mut Reader<'_>, step: Option<usize>) -> Result<PlanEntry> {
    Ok(PlanEntry {
        unknowns: from.text()?.to_owned(),
        updater: from.text()?.to_owned(),
        reason: from.text()?.to_owned(),
        steps: if from.flag()? { Vec::new() } else { Vec::from_iter(step) },
    })
}

fn read_chain(from: &mut Reader<'_>, lines: usize) -> Result<ChainNotes> {
    let (index, passes) = (from.count()?, from.count()?);
    let work = (0..lines).map(|_| Ok(from.flag()?.then_some(read_tally(from)?)));
    Ok(ChainNotes { index, passes, work: work.collect::<Result<_>>()? })
}

pub(crate) fn read_tally(from: &mut Reader<'_>) -> Result<Tally> {
    Ok(Tally {
        updates: from.word()?,
        evaluations: from.word()?,
        proposals: from.word()?,
        accepted: from.word()?,
        divergences: from.word()?,
    })
}

fn read_data(from: &mut Reader<'_>, program: &Program) -> Result<Fields> {
    let mut data = Fields::default();
    for variable in fields_by_name(program) {
        let lengths = from.list(Reader::counts)?;
        let cells = from.list(|from| match from.byte()? {
            0 => Ok(Cell::Missing),
            1 => Ok(Cell::Value(from.real()?)),
            _ => Ok(Cell::Between(from.real()?, from.real()?)),
        })?;
        // Each vector's elements are the next depth's vectors, and at last the cells.
        let held = lengths.iter().map(Vec::len).chain([cells.len()]);
        let total = |own: &Vec<usize>| own.iter().fold(0_usize, |sum, &n| sum.saturating_add(n));
        let promised = std::iter::once(1).chain(lengths.iter().map(total));
        require(held.eq(promised), "the lengths of its data disagree")?;
        data.insert(variable, Flat { cells, lengths });
    }
    Ok(data)
}
