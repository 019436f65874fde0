//! Changes what elements are for one run: held fixed, left out, or given less weight.

use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Duty, Graph, NONE, Position, Role, RowId};
use crate::saved::wire::Writer;

/// How a run departs from the model as written. Positions and rows are the same in every binding
/// of one program to one set of data, so those of one run may be used to set up another.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Roles {
    /// Unknowns to condition on, by name, with one value for them all or one for each.
    pub held: Vec<(String, Vec<f64>)>,
    /// Unknowns to condition on, by position.
    pub pinned: Vec<(Position, f64)>,
    /// Observations to treat as missing.
    pub left_out: Vec<String>,
    /// Observations whose factors are dropped. Whatever reads them still sees their values.
    pub dropped: Vec<RowId>,
    /// Treats every observation as missing.
    pub prior_only: bool,
    /// The power to which each observation's density is raised.
    pub power: Option<f64>,
}

fn setting(message: String) -> Error {
    Error::new(ErrorKind::Setting, message)
}

impl Roles {
    /// Changes the roles, before anything has been derived from them.
    pub(super) fn apply(&self, graph: &mut Graph) -> Result<()> {
        if let Some(power) = self.power.filter(|power| !(power.is_finite() && *power >= 0.0)) {
            return Err(setting(format!(
                "the likelihood's power is {power}; it must be finite, and 0 or more"
            )));
        }
        self.left_out.iter().try_for_each(|name| leave_out(graph, name))?;
        if self.prior_only {
            refuse_terms(graph)?;
            super::duties::forget_observations(graph);
        }
        let mut dropped = self.dropped.clone();
        if self.power == Some(0.0) {
            dropped.extend(graph.rows().filter(|&row| is_wholly_observed(graph, row)));
            dropped.extend(graph.windows.keys().map(|&at| graph.definer(at)));
        }
        dropped.into_iter().filter(|&row| row != NONE).for_each(|row| drop_factor(graph, row));
        self.held.iter().try_for_each(|(name, values)| hold(graph, name, values))?;
        self.pinned.iter().for_each(|&(position, value)| pin(graph, position, value));
        Ok(())
    }

    /// Raises the likelihood to its power.
    pub(super) fn temper(&self, graph: &mut Graph) {
        if let Some(power) = self.power {
            raise_likelihood(graph, power);
        }
    }

    /// Changes a digest of the data, so that runs on different targets are never merged. Files
    /// hold the result, so the encoding must not change.
    pub fn mark(&self, digest: u64) -> u64 {
        if *self == Self::default() {
            return digest;
        }
        let Self { held, pinned, left_out, dropped, prior_only, power } = self;
        let mut out = Writer::new();
        out.word(digest);
        out.list(held, |out, (name, values)| {
            out.text(name);
            out.reals(values);
        });
        out.list(pinned, |out, &(position, value)| {
            out.word(position.into());
            out.real(value);
        });
        out.list(left_out, |out, name| out.text(name));
        out.list(dropped, |out, &row| out.word(row.into()));
        out.byte(u8::from(*prior_only));
        out.reals(power.as_slice());
        out.digest()
    }
}

/// Whether a power of the likelihood applies to a row. One that is partly imputed is also the prior
/// of its imputed part, so it keeps its weight.
pub(crate) fn is_likelihood(graph: &Graph, row: RowId) -> bool {
    graph.duty(row) == Duty::Factor && is_wholly_observed(graph, row)
}

/// Multiplies the weights of the likelihood's rows.
pub(crate) fn raise_likelihood(graph: &mut Graph, power: f64) {
    for row in graph.rows() {
        if is_likelihood(graph, row) {
            graph.weights[row as usize] *= power;
        }
    }
}

fn is_wholly_observed(graph: &Graph, row: RowId) -> bool {
    !graph.statement(row).is_deterministic()
        && graph.target(row).positions().all(|at| graph.role(at) == Role::Observed)
}

fn hold(graph: &mut Graph, name: &str, values: &[f64]) -> Result<()> {
    let mut positions = graph.find(name)?;
    positions.retain(|&at| graph.role(at) == Role::Unknown || graph.is_held(at));
    let count = positions.len();
    if count == 0 {
        return Err(setting(format!("`{name}` is not an unknown, so it cannot be held fixed")));
    }
    if values.len() != 1 && values.len() != count {
        return Err(setting(format!(
            "`{name}` has {count} unknown elements, but {} values were given to hold it at; give \
             one for each, or one for them all",
            values.len()
        )));
    }
    for (&position, &value) in positions.iter().zip(values.iter().cycle()) {
        let (lower, upper) = graph.windows.get(&position).copied().unwrap_or((value, value));
        if !(value.is_finite() && (lower..=upper).contains(&value)) {
            return Err(setting(format!("`{}` cannot be held at {value}", graph.name(position))));
        }
        pin(graph, position, value);
    }
    Ok(())
}

/// The element's `~` stays a factor, so a held effect still informs its hyperparameters.
fn pin(graph: &mut Graph, position: Position, value: f64) {
    graph.windows.remove(&position);
    graph.roles[position as usize] = Role::Constant;
    graph.values[position as usize] = value;
}

fn leave_out(graph: &mut Graph, name: &str) -> Result<()> {
    let mut positions = graph.find(name)?;
    let is_data = |at: Position| {
        let variable = graph.statement(graph.definer(at)).variable();
        variable.is_some_and(|id| graph.program.is_field(id))
    };
    positions.retain(|&at| matches!(graph.role(at), Role::Observed | Role::Unknown) && is_data(at));
    if positions.is_empty() {
        return Err(setting(format!(
            "`{name}` is not data on the left of a `~`, so it cannot be left out"
        )));
    }
    positions.into_iter().for_each(|position| forget(graph, position));
    Ok(())
}

fn forget(graph: &mut Graph, position: Position) {
    graph.windows.remove(&position);
    graph.roles[position as usize] = Role::Unknown;
    graph.values[position as usize] = f64::NAN;
}

/// A row with an unknown on its left must stay to define it, so it is made wholly unknown.
fn drop_factor(graph: &mut Graph, row: RowId) {
    if is_wholly_observed(graph, row) {
        graph.duties[row as usize] = Duty::Settled;
    } else {
        let positions: Vec<Position> = graph.target(row).positions().collect();
        positions.into_iter().for_each(|position| forget(graph, position));
    }
}

fn refuse_terms(graph: &Graph) -> Result<()> {
    let is_term = |&row: &RowId| graph.statement(row).is_term();
    graph.rows().find(is_term).map_or(Ok(()), |row| {
        let message = "the prior alone cannot be sampled, because this term could belong to the \
                       prior or to the likelihood; `.likelihood_power(0.0)` drops it with the data";
        Err(graph.fault(ErrorKind::Setting, row, message))
    })
}

#[cfg(test)]
mod tests {
    use super::Roles;

    #[test]
    fn every_departure_marks_the_digest_in_its_own_way() {
        let plain = Roles::default;
        let each = [
            plain(),
            Roles { held: vec![("a".into(), vec![1.0])], ..plain() },
            Roles { held: vec![("a".into(), vec![2.0])], ..plain() },
            Roles { pinned: vec![(1, 1.0)], ..plain() },
            Roles { left_out: vec!["a".into()], ..plain() },
            Roles { dropped: vec![1], ..plain() },
            Roles { prior_only: true, ..plain() },
            Roles { power: Some(0.0), ..plain() },
        ];
        let marks = each.iter().flat_map(|roles| [roles.mark(7), roles.mark(8)]);
        assert_eq!(marks.collect::<std::collections::BTreeSet<_>>().len(), 2 * each.len());
        assert_eq!(plain().mark(7), 7);
    }
}
