//! Updaters that the user asked for, by `#[update(..)]` or through the builder.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::blocks::Method;
use super::elements::Class;
use super::shifts::is_normal_prior;
use super::{Asked, Entry, Planner};
use crate::conditional::{Form, Group};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Position, Role};
use crate::math::kernels::Curve;
use crate::steps::{Augmented, Linear};
use crate::updaters::{Values, by_name};

/// The most values that enumeration will try when it is asked for.
const MOST_FORCED: f64 = 100_000.0;

/// Each latent-variable sampler's name, link, and label in a plan.
const AUGMENTATIONS: [(&str, Curve, &str); 2] =
    [("albert_chib", Curve::Probit, "Albert-Chib"), ("polya_gamma", Curve::Logit, "Polya-Gamma")];

const ASKED: &str = "as asked";

impl Planner<'_> {
    /// The builder's requests come first, the latest foremost, and then the attributes'.
    pub(super) fn overrides(&mut self) -> Result<()> {
        self.builder_requests()?;
        self.attribute_requests()
    }

    fn builder_requests(&mut self) -> Result<()> {
        for request in self.options.overrides.iter().rev() {
            let mut positions = Vec::new();
            for name in &request.unknowns {
                positions.extend(self.sampled_in(name)?);
            }
            let mut seen = FxHashSet::default();
            positions.retain(|&position| seen.insert(position));
            match &request.updater {
                Asked::Named(name) => {
                    positions.sort_unstable();
                    self.force(&positions, name)?;
                }
                Asked::Own(own) => self.force_own(positions, own)?,
                Asked::OwnBlock(own) => self.force_own_block(&positions, own)?,
            }
        }
        Ok(())
    }

    fn attribute_requests(&mut self) -> Result<()> {
        let graph = self.graph;
        let names: BTreeSet<&str> =
            graph.program.statements.iter().filter_map(|statement| statement.update).collect();
        names.into_iter().try_for_each(|name| {
            let asks = |at: &Position| graph.statement(graph.definer(*at)).update == Some(name);
            let positions: Vec<Position> = self.sampled.iter().copied().filter(asks).collect();
            self.force(&positions, name)
        })
    }

    /// The elements of a named unknown that a step must draw.
    pub(super) fn sampled_in(&self, name: &str) -> Result<Vec<Position>> {
        let mut found = self.graph.find(name)?;
        if !found.iter().any(|&position| self.graph.role(position) == Role::Unknown) {
            let message = format!("`{name}` is not an unknown, so it has no updater");
            return Err(Error::new(ErrorKind::Setting, message));
        }
        found.retain(|&position| self.graph.is_sampled(position));
        Ok(found)
    }

    fn force(&mut self, positions: &[Position], name: &str) -> Result<()> {
        self.force_potts(positions, name)?;
        self.force_constrained(positions, name)?;
        if name == "conjugate" {
            let open = positions.iter().copied().filter(|&position| self.is_open(position));
            self.sticks_among(self.by_statement(open));
        }
        let open: Vec<Position> =
            positions.iter().copied().filter(|&position| self.is_open(position)).collect();
        if open.is_empty() {
            return Ok(());
        }
        if let Some(curve) = augmentation(name) {
            let entry = self.augmented(&open, name, curve)?;
            self.add(entry);
            return Ok(());
        }
        let in_block = |&position: &Position| {
            Method::named(name).is_some() && !self.graph.is_discrete(position)
        };
        let (block, singles): (Vec<Position>, Vec<Position>) = open.into_iter().partition(in_block);
        if let Some(method) = Method::named(name).filter(|_| !block.is_empty()) {
            let around = self.survey.around(&block);
            if let (true, Some(group)) =
                (by_name(name, 1)?.needs.gradient, self.breach_of_gradient(&around))
            {
                return Err(self.refusal(block[0], name, &breach("has no gradient", group)));
            }
            let entry = self.block(&block, &around, method, ASKED.to_owned());
            self.add(entry);
        }
        for position in singles {
            let class = self.class(&[position]);
            let entry = self.forced(&class, name)?;
            self.add(entry);
        }
        Ok(())
    }

    fn augmented(
        &mut self,
        positions: &[Position],
        name: &str,
        (curve, label): (Curve, &'static str),
    ) -> Result<Entry> {
        let around = self.survey.around(positions);
        let children = around.groups.iter().filter(|group| !is_normal_prior(group)).count();
        let linear = Linear::new(&mut self.probe, positions, &around, false, false)
            .filter(|linear| linear.groups() == children);
        let Some(step) = linear.and_then(|linear| Augmented::new(linear, curve)) else {
            let link = if curve == Curve::Logit { "logit" } else { "probit" };
            let why = format!(
                "it needs normal priors, and binomial children that are linear under a {link} link"
            );
            return Err(self.refusal(positions[0], name, &why));
        };
        Ok(Entry::new(self.graph, positions, label, ASKED.to_owned(), step))
    }

    fn forced(&mut self, class: &Class, name: &str) -> Result<Entry> {
        let refuse = |planner: &Self, why: &str| planner.refusal(class.positions[0], name, why);
        match name {
            "conjugate" => {
                return self
                    .conjugate(class)
                    .ok_or_else(|| refuse(self, &breach_of_conjugacy(class)));
            }
            "enumerate" => {
                return self
                    .enumerated(class, MOST_FORCED)
                    .ok_or_else(|| refuse(self, "it does not have a small, fixed set of values"));
            }
            _ => {}
        }
        let (method, discrete) = (by_name(name, 1)?, class.discrete);
        if discrete && method.needs.values == Values::Continuous {
            return Err(refuse(self, "it is discrete"));
        }
        if let Some(group) = self.breach_of_concavity(class).filter(|_| method.needs.log_concavity)
        {
            return Err(refuse(self, &breach("is not proved log-concave in it", group)));
        }
        if method.needs.gradient && !self.is_smooth(class) {
            return Err(refuse(self, "its conditional has no derivative"));
        }
        let (label, reason) = match name {
            "ars" => ("ARS", ASKED),
            "ars_secant" => ("ARS", "by secants, as asked"),
            "arms" => ("ARMS", ASKED),
            _ => (method.name, ASKED),
        };
        let make = move || if discrete { method.integer() } else { method.real() };
        make()?;
        Ok(self.single(class, label, reason.to_owned(), move || {
            make().expect("it was made once already")
        }))
    }

    pub(super) fn refusal(&self, position: Position, name: &str, why: &str) -> Error {
        let message = format!(
            "`{name}` cannot update `{}`: {why}. Ask for `slice`, or let the planner choose",
            self.graph.name(position)
        );
        self.graph.fault(ErrorKind::Setting, self.graph.definer(position), &message)
    }
}

fn augmentation(name: &str) -> Option<(Curve, &'static str)> {
    AUGMENTATIONS.into_iter().find(|row| row.0 == name).map(|(_, curve, label)| (curve, label))
}

pub(super) fn is_augmentation(label: &str) -> bool {
    AUGMENTATIONS.iter().any(|row| row.2 == label)
}

/// Names the child to blame: one of no conjugate form, or else the first.
fn breach_of_conjugacy(class: &Class) -> String {
    let groups = class.around.groups.iter().zip(&class.conditional.parts);
    let children = groups.filter(|(group, _)| !group.is_prior());
    let irreducible =
        |part: &Form| matches!(part, Form::General | Form::Curve { .. } | Form::GammaShape);
    match children.min_by_key(|(_, part)| !irreducible(&part.form)) {
        Some((group, _)) => breach("does not form a conjugate family with its prior", group),
        None => "its prior is in no conjugate family".to_owned(),
    }
}

fn breach(what: &str, group: &Group) -> String {
    format!("`{}` on line {} {what}", group.statement.text, group.statement.line)
}
