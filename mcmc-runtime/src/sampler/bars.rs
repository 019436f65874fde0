//! A progress bar for each chain.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::Progress;

/// A shorter run shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
/// Chains keep level, so the first few speak for the rest.
const MOST_BARS: usize = 16;

/// The bars, which clear themselves when they are dropped.
pub(super) struct Bars {
    chains: usize,
    shown: OnceLock<Vec<ProgressBar>>,
}

impl Bars {
    pub fn on_terminal(chains: usize) -> Option<Self> {
        std::io::stderr().is_terminal().then(|| Self { chains, shown: OnceLock::new() })
    }

    pub fn show(&self, progress: &Progress) {
        if progress.elapsed < PATIENCE {
            return;
        }
        if let Some(bar) = self.shown.get_or_init(|| self.open()).get(progress.chain) {
            let stage = if progress.draws == 0 { "warming up" } else { "drawing" };
            bar.set_length(progress.total_sweeps as u64);
            bar.set_position(progress.sweeps as u64);
            bar.set_message(format!("{stage}, {:#} left", HumanDuration(progress.remaining())));
        }
    }

    fn open(&self) -> Vec<ProgressBar> {
        let style = ProgressStyle::with_template("chain {prefix:2} [{bar:30}] {percent:>3}% {msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let stack = MultiProgress::new();
        let bar = |chain: usize| {
            let bar = ProgressBar::new(1).with_style(style.clone()).with_prefix(chain.to_string());
            stack.add(bar.with_finish(ProgressFinish::AndClear))
        };
        (0..self.chains.min(MOST_BARS)).map(bar).collect()
    }
}
