//! The updaters that `#[update(name)]` can ask for, each with automatic tuning.

use super::adapters::Floored;
use super::*;

/// What a method asks of its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Needs {
    /// The slope or the gradient of the log density.
    pub gradient: bool,
    pub log_concavity: bool,
    pub values: Values,
}

/// The kinds of number that a method can move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Values {
    Continuous,
    /// Integers with a finite support.
    Discrete,
    Any,
}

#[derive(Clone, Copy)]
enum Make {
    Scalar(fn() -> Box<dyn Updater>),
    Block(fn(usize) -> Box<dyn BlockUpdater>),
}

const ANY: Needs = Needs { gradient: false, log_concavity: false, values: Values::Any };
const REAL: Needs = Needs { values: Values::Continuous, ..ANY };
const SMOOTH: Needs = Needs { gradient: true, ..REAL };

const TABLE: &[(&str, Needs, Make)] = {
    use Make::{Block, Scalar};
    &[
        ("slice", ANY, Scalar(|| Box::new(Slice::new()))),
        ("ars", Needs { log_concavity: true, ..SMOOTH }, Scalar(|| Box::new(Ars::tangents()))),
        ("ars_secant", Needs { log_concavity: true, ..REAL }, Scalar(|| Box::new(Ars::secants()))),
        ("arms", REAL, Scalar(|| Box::new(Arms::new()))),
        (
            "enumerate",
            Needs { values: Values::Discrete, ..ANY },
            Scalar(|| Box::new(Enumeration::new())),
        ),
        ("nuts", SMOOTH, Block(|d| Box::new(Nuts::new(d)))),
        ("adaptive_metropolis", REAL, Block(|d| Box::new(AdaptiveMetropolis::new(d)))),
        ("random_walk", ANY, Block(|d| Box::new(RandomWalk::new(d)))),
        ("independence", ANY, Block(|d| Box::new(Tailored::fitted_to_draws(d)))),
        ("tailored", REAL, Block(|d| Box::new(Tailored::new(d)))),
        ("accept_reject", ANY, Block(|d| Box::new(AcceptReject::new(d)))),
        ("delayed_rejection", ANY, Block(|d| Box::new(DelayedRejection::new(d)))),
        ("ratio_of_uniforms", REAL, Scalar(|| Box::new(RatioOfUniforms::new()))),
        ("griddy", ANY, Scalar(|| Box::new(Griddy::new()))),
        ("overrelaxed", ANY, Scalar(|| Box::new(Overrelaxed::new()))),
        ("hit_and_run", REAL, Block(|d| Box::new(HitAndRun::new(d)))),
        ("snooker", REAL, Block(|d| Box::new(Snooker::new(d)))),
        ("langevin", SMOOTH, Block(|d| Box::new(Langevin::new(d)))),
        ("hmc", SMOOTH, Block(|d| Box::new(Hmc::new(d)))),
    ]
};

/// A method, ready to make updaters for whichever kind of unknown it applies to.
#[derive(Clone, Copy)]
pub(crate) struct NamedMethod {
    pub name: &'static str,
    pub needs: Needs,
    make: Make,
    dimension: usize,
}

/// Every name that [`by_name`] knows.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|row| row.0)
}

/// The method of a given name. `dimension` is the length of the block that
/// [`NamedMethod::block`] moves.
pub(crate) fn by_name(name: &str, dimension: usize) -> Result<NamedMethod> {
    match TABLE.iter().find(|row| row.0 == name) {
        Some(&(name, needs, make)) => Ok(NamedMethod { name, needs, make, dimension }),
        None => Err(failure::setting(format!(
            "there is no updater called `{name}`; choose from {}",
            names().collect::<Vec<_>>().join(", ")
        ))),
    }
}

impl NamedMethod {
    /// Whether the method is written for a vector, not for one number.
    pub fn is_for_blocks(self) -> bool {
        matches!(self.make, Make::Block(_))
    }

    /// An updater for one real number, which respects its target's support.
    pub fn real(self) -> Result<Box<dyn Updater>> {
        self.check_reals()?;
        Ok(match self.make {
            Make::Scalar(make) => make(),
            Make::Block(make) => Box::new(Unconstrained::new(make(1))),
        })
    }

    /// An updater for one integer.
    pub fn integer(self) -> Result<Box<dyn Updater>> {
        match (self.needs.values, self.make) {
            (Values::Continuous, _) => Err(failure::setting(format!(
                "`{}` moves real numbers, and this unknown is an integer; use `enumerate` or `slice`",
                self.name
            ))),
            (Values::Discrete, Make::Scalar(make)) => Ok(make()),
            _ if self.name == "slice" => Ok(Box::new(IntegerSlice::new())),
            _ => Ok(Box::new(Floored(self.real()?))),
        }
    }

    /// An updater for unconstrained reals. A method for one number takes them in turn.
    pub fn block(self) -> Result<Box<dyn BlockUpdater>> {
        self.check_reals()?;
        Ok(match self.make {
            Make::Scalar(make) => Box::new(InTurn::new((0..self.dimension).map(|_| make()))),
            Make::Block(make) => make(self.dimension),
        })
    }

    fn check_reals(self) -> Result<()> {
        if self.needs.values == Values::Discrete {
            return Err(failure::setting(format!(
                "`{}` moves integers, and this unknown is a real number; use `slice` or `griddy`",
                self.name
            )));
        }
        Ok(())
    }
}
