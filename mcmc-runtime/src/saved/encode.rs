//! Writes a fit in the current format.

use super::wire::{Contents, Writer};
use super::{ChainNotes, Column, Outline, Saved};
use crate::model::{Cell, Fields};
use crate::program::{Program, VariableId};
use crate::sampler::{Settings, Stop};
use crate::updaters::Tally;

pub(super) const FIT: Contents = Contents { signature: b"\x89MCMCFIT", noun: "a saved fit" };

/// The reasons to stop, in the order of their codes.
pub(super) const STOPS: [Option<Stop>; 4] =
    [None, Some(Stop::Cancelled), Some(Stop::TimeLimit), Some(Stop::DrawLimit)];

impl Saved {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::new();
        self.outline.write(&mut out);
        let Settings { chains, warmup, draws, thin, seed } = self.settings;
        [chains, warmup, draws, thin].into_iter().for_each(|count| out.count(count));
        out.word(seed);
        out.byte(STOPS.iter().position(|&stop| stop == self.stop).unwrap_or(0) as u8);
        out.byte(self.ridge.is_some().into());
        out.list(self.ridge.iter().flatten(), |out, name| out.text(name));
        out.list(&self.chains, write_chain);
        out.byte(self.data.is_some().into());
        if let Some(data) = &self.data {
            write_data(&mut out, self.outline.program, data);
        }
        out.reals(&self.draws);
        out.seal(FIT)
    }
}

impl Outline {
    pub(super) fn write(&self, out: &mut Writer) {
        out.text(self.program.text);
        out.text(&self.release);
        out.word(self.data_digest);
        let variables = self.program.variables;
        let mut named: Vec<VariableId> = (0..variables.len()).collect();
        named.retain(|&variable| !self.program.is_hidden(variable));
        out.list(&named, |out, &variable| {
            out.text(variables[variable].name);
            out.counts(&self.shapes[variable]);
            out.list(self.labels.get(&variable).into_iter().flatten(), |out, label| {
                out.text(label)
            });
        });
        let place = |variable| named.partition_point(|&other| other < variable);
        out.list(&self.columns, |out, column| {
            out.count(place(column.variable));
            write_column(out, column);
        });
        out.list(&self.frozen.elements, |out, (&(variable, offset), &value)| {
            out.count(place(variable));
            out.count(offset);
            out.real(value);
        });
        out.list(&self.frozen.summaries, |out, ((text, pins), &value)| {
            out.text(text);
            out.counts(pins);
            out.real(value);
        });
        out.list(&self.plan, |out, line| {
            [&line.unknowns, &line.updater, &line.reason]
                .into_iter()
                .for_each(|text| out.text(text));
            out.byte(line.steps.is_empty().into());
        });
    }
}

fn write_column(out: &mut Writer, column: &Column) {
    out.count(column.offset);
    out.byte(column.shown.into());
    out.byte(column.derived.into());
    out.real(column.bounds.0);
    out.real(column.bounds.1);
}

fn write_chain(out: &mut Writer, chain: &ChainNotes) {
    out.count(chain.index);
    out.count(chain.passes);
    for work in &chain.work {
        out.byte(work.is_some().into());
        write_tally(out, work.unwrap_or_default());
    }
}

pub(crate) fn write_tally(out: &mut Writer, tally: Tally) {
    let Tally { updates, evaluations, proposals, accepted, divergences } = tally;
    [updates, evaluations, proposals, accepted, divergences].into_iter().for_each(|n| out.word(n));
}

/// The fields, in the order of their names.
pub(super) fn fields_by_name(program: &Program) -> Vec<VariableId> {
    let mut fields: Vec<VariableId> = (0..program.variables.len()).collect();
    fields.retain(|&variable| program.is_field(variable));
    fields.sort_by_key(|&variable| program.variables[variable].name);
    fields
}

pub(super) fn write_data(out: &mut Writer, program: &Program, data: &Fields) {
    for flat in fields_by_name(program).into_iter().map(|variable| data.flat(variable)) {
        out.list(&flat.lengths, |out, lengths| out.counts(lengths));
        out.list(&flat.cells, |out, cell| match *cell {
            Cell::Missing => out.byte(0),
            Cell::Value(value) => {
                out.byte(1);
                out.real(value);
            }
            Cell::Between(lower, upper) => {
                out.byte(2);
                out.real(lower);
                out.real(upper);
            }
        });
    }
}
