//! Samples across models.
//!
//! | The models are | Use |
//! |---|---|
//! | Subsets of one regression | Indicators in `model!`, then [`Fit::selection`](crate::Fit::selection) |
//! | A few `model!` types | [`ProductSpace`] |
//! | Normal mixtures of any size | [`NormalMixture`] |
//! | Anything else | [`ReversibleJump`], with moves of your own |

mod mixture;
mod product_space;
mod reversible;
mod selection;
mod visits;

pub use mixture::{Component, Mixture, NormalMixture};
pub use product_space::ProductSpace;
pub use reversible::{Proposal, ReversibleJump};
pub use selection::Selection;
pub use visits::Visits;

use crate::diagnostics::Warning;
use crate::error::{Error, ErrorKind, Result};

/// With fewer changes of model than this, the share of time in each says little.
const FEWEST_CHANGES: usize = 50;

/// A warning if chains seldom moved between models, given the model at each draw.
fn seldom_moved(chains: usize, models: &[usize]) -> Option<Warning> {
    let each = models.chunks((models.len() / chains).max(1)).flat_map(|chain| chain.windows(2));
    let changes = each.filter(|pair| pair[0] != pair[1]).count();
    (changes < FEWEST_CHANGES).then(|| {
        Warning::unreliable(
            Vec::new(),
            &format!(
                "The chains changed model only {changes} times, so the errors may be understated."
            ),
            "Either one model is nearly certain, or the chains are stuck. Run for longer, or give \
             the other models more prior weight.",
        )
    })
}

fn require_draws(chains: usize, draws: usize) -> Result<()> {
    if chains == 0 || draws == 0 {
        let message = "there must be at least one chain and one draw";
        return Err(Error::new(ErrorKind::Setting, message));
    }
    Ok(())
}
