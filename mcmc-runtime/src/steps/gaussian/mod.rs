//! Blocks of unknowns that are jointly normal given the rest.
//!
//! Every factor of such a block is a normal density of *residuals* that are affine in it. Where the
//! residuals depend on nothing else, rows that share a precision reduce to one [`Gram`](gram::Gram)
//! of sufficient statistics, and a sweep no longer visits them. Other rows are read afresh.

mod assembly;
mod collapsed;
mod crossed;
mod drawing;
mod gram;
mod indicators;
mod moving;
mod orbit;
mod part;
mod reduction;
mod residuals;
mod scales;
mod stack;
mod stand_in;
mod system;
mod transport;

pub(crate) use collapsed::Collapsed;
pub(crate) use indicators::Indicators;
pub(crate) use reduction::Layout;
pub(crate) use scales::Scale;
pub(crate) use stand_in::Child;
pub(crate) use system::System;
pub(crate) use transport::Transport;

use super::{Oracle, Step};
use crate::chain::State;
use crate::error::Result;

/// Draws a Gaussian block, and then the precisions that its sufficient statistics inform.
#[derive(Clone, Debug)]
pub(crate) struct GaussianBlock {
    pub system: System,
    pub indicators: Option<Indicators>,
    pub scales: Vec<Scale>,
}

impl Step for GaussianBlock {
    fn update(&mut self, state: &mut State) -> Result<()> {
        if let Some(indicators) = &mut self.indicators {
            indicators.update(&mut self.system, state);
        }
        self.system.draw(state)?;
        self.scales.iter_mut().try_for_each(|scale| scale.update(&mut self.system, state))
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.system.audit(state, oracle)?;
        self.scales.iter_mut().try_for_each(|scale| scale.audit(&mut self.system, state, oracle))
    }
}
