//! Updaters that the user asked for, by `#[update(..)]` or through the builder.

use super::blocks::Method;
use super::elements::Class;
use super::{Entry, Planner};
use crate::conditional::Group;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Position;
use crate::updaters::{Arms, Ars, IntegerSlice, Slice};

/// The most values that enumeration will try when it is asked for.
const MOST_FORCED: f64 = 100_000.0;

impl Planner<'_> {
    /// The builder's requests come first, the latest foremost, and then the attributes'.
    pub(super) fn overrides(&mut self) -> Result<()> {
        for request in self.options.overrides.iter().rev() {
            let mut positions = Vec::new();
            for name in &request.unknowns {
                let found = self.graph.find(name)?;
                if !found
                    .iter()
                    .any(|&position| self.graph.role(position) == crate::graph::Role::Unknown)
                {
                    let message = format!("`{name}` is not an unknown, so it has no updater");
                    return Err(Error::new(ErrorKind::Setting, message));
                }
                positions
                    .extend(found.into_iter().filter(|&position| self.graph.is_sampled(position)));
            }
            positions.sort_unstable();
            positions.dedup();
            self.force(&positions, &request.updater)?;
        }
        let asked = |position: Position| self.graph.statement(self.graph.definer(position)).update;
        let mut names: Vec<&str> =
            self.graph.program.statements.iter().filter_map(|statement| statement.update).collect();
        names.sort_unstable();
        names.dedup();
        let requests: Vec<(Vec<Position>, &str)> = names
            .into_iter()
            .map(|name| {
                (self.sampled.iter().copied().filter(|&at| asked(at) == Some(name)).collect(), name)
            })
            .collect();
        requests.iter().try_for_each(|(positions, name)| self.force(positions, name))
    }

    fn force(&mut self, positions: &[Position], name: &str) -> Result<()> {
        self.force_constrained(positions, name)?;
        let open: Vec<Position> =
            positions.iter().copied().filter(|&position| self.is_open(position)).collect();
        if open.is_empty() {
            return Ok(());
        }
        if let Some(method) = Method::named(name) {
            let entry = self.forced_block(&open, name, method)?;
            self.add(entry);
            return Ok(());
        }
        for position in open {
            let class = self.class(&[position]);
            let entry = self.forced(&class, name)?;
            self.add(entry);
        }
        Ok(())
    }

    fn forced_block(
        &mut self,
        positions: &[Position],
        name: &str,
        method: Method,
    ) -> Result<Entry> {
        if let Some(&discrete) =
            positions.iter().find(|&&position| self.graph.is_discrete(position))
        {
            return Err(self.refusal(discrete, name, "it is discrete"));
        }
        let around = self.survey.around(positions);
        match self.breach_of_gradient(&around) {
            Some(group) if method == Method::Nuts => {
                Err(self.refusal(positions[0], name, &breach("has no gradient", group)))
            }
            _ => Ok(self.block(positions, &around, method, "as asked".to_owned())),
        }
    }

    fn forced(&mut self, class: &Class, name: &str) -> Result<Entry> {
        let asked = || "as asked".to_owned();
        let concave = |planner: &Self| match planner.breach_of_concavity(class) {
            Some(group) => Err(planner.refusal(
                class.positions[0],
                name,
                &breach("is not proved log-concave in it", group),
            )),
            None => Ok(()),
        };
        match (name, class.discrete) {
            ("conjugate", _) => self.conjugate(class).ok_or_else(|| {
                self.refusal(
                    class.positions[0],
                    name,
                    "its prior and children do not form a conjugate family",
                )
            }),
            ("enumerate", _) => self.enumerated(class, MOST_FORCED).ok_or_else(|| {
                self.refusal(
                    class.positions[0],
                    name,
                    "it does not have a small, fixed set of values",
                )
            }),
            ("slice", true) => {
                Ok(self.single(class, "slice", asked(), || Box::new(IntegerSlice::new())))
            }
            ("slice", false) => Ok(self.single(class, "slice", asked(), || Box::new(Slice::new()))),
            ("ars" | "ars_secant" | "arms", true) => {
                Err(self.refusal(class.positions[0], name, "it is discrete"))
            }
            ("ars", _) if !self.is_smooth(class) => {
                Err(self.refusal(class.positions[0], name, "its conditional has no derivative"))
            }
            ("ars", _) => concave(self)
                .map(|()| self.single(class, "ARS", asked(), || Box::new(Ars::tangents()))),
            ("ars_secant", _) => concave(self).map(|()| {
                self.single(class, "ARS", "by secants, as asked".to_owned(), || {
                    Box::new(Ars::secants())
                })
            }),
            ("arms", _) => Ok(self.single(class, "ARMS", asked(), || Box::new(Arms::new()))),
            _ => Err(Error::new(
                ErrorKind::Setting,
                format!("there is no updater `{name}`; docs/samplers.md lists them"),
            )),
        }
    }

    pub(super) fn refusal(&self, position: Position, name: &str, why: &str) -> Error {
        let message = format!(
            "`{name}` cannot update `{}`: {why}. Ask for `slice`, or let the planner choose",
            self.graph.name(position)
        );
        self.graph.fault(ErrorKind::Setting, self.graph.definer(position), &message)
    }
}

fn breach(what: &str, group: &Group) -> String {
    format!("`{}` on line {} {what}", group.statement.text, group.statement.line)
}
