//! Wall-clock time, where there is any. No draw depends on it.

use std::time::{Duration, Instant};

/// Measures the time since it was started. It stays at zero on a target with no clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    /// Reading the time panics on bare WebAssembly.
    pub const WORKS: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

    pub fn start() -> Self {
        Self(Self::WORKS.then(Instant::now))
    }

    pub fn elapsed(&self) -> Duration {
        self.0.map_or(Duration::ZERO, |start| start.elapsed())
    }

    /// The time since the start, which then moves to now.
    pub fn lap(&mut self) -> Duration {
        let start = std::mem::replace(self, Self::start());
        self.0.zip(start.0).map_or(Duration::ZERO, |(now, start)| now - start)
    }
}
