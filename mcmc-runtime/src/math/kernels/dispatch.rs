//! The choice of an instruction set.

use std::sync::atomic::{AtomicU8, Ordering};

use super::Lanes;

/// The widest instructions that the kernels may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instructions {
    /// One number at a time, with the standard library's functions.
    Scalar,
    /// AVX2 with FMA, or Neon.
    Narrow,
    /// The best that the processor has.
    Widest,
}

static LIMIT: AtomicU8 = AtomicU8::new(Instructions::Widest as u8);

/// Limits the kernels of the whole process, for tests and benchmarks. It changes the last digits
/// of results, and so the draws of any chain that is running.
pub fn limit_instructions(limit: Instructions) {
    LIMIT.store(limit as u8, Ordering::Relaxed);
}

#[cfg(test)]
thread_local! {
    /// A limit that leaves other tests' threads alone.
    pub(crate) static THREAD_LIMIT: std::cell::Cell<Instructions> =
        const { std::cell::Cell::new(Instructions::Widest) };
}

#[inline(always)]
fn allows(instructions: Instructions) -> bool {
    #[cfg(test)]
    if (THREAD_LIMIT.get() as u8) < instructions as u8 {
        return false;
    }
    LIMIT.load(Ordering::Relaxed) >= instructions as u8
}

/// The name of the instructions in use, on which the last digits of results depend.
pub(crate) fn instruction_set() -> &'static str {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    match fearless_simd::Level::new() {
        level if level.as_avx512().is_some() && allows(Instructions::Widest) => return "AVX-512",
        level if level.as_avx2().is_some() && allows(Instructions::Narrow) => return "AVX2",
        _ => {}
    }
    if cfg!(target_arch = "aarch64") && allows(Instructions::Narrow) { "Neon" } else { "scalar" }
}

/// A loop over rows, for any width of lanes.
pub(crate) trait Kernel {
    type Output;

    /// Runs the loop. It and all that it calls must be `#[inline(always)]`, or they are compiled
    /// without the wide instructions.
    fn run<L: Lanes>(self, zero: L) -> Self::Output;
}

/// Fewer rows than this finish sooner one at a time.
const FEWEST_ROWS: usize = 3;

/// Runs a kernel on the best instructions for so many rows.
#[inline(always)]
pub(crate) fn run<K: Kernel>(rows: usize, kernel: K) -> K::Output {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    if rows >= FEWEST_ROWS && allows(Instructions::Narrow) {
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = level.as_neon() {
            return super::wide::run(simd, kernel);
        }
        #[cfg(not(target_arch = "aarch64"))]
        if let Some(simd) = level.as_avx512().filter(|_| allows(Instructions::Widest)) {
            return super::wide::run(simd, kernel);
        } else if let Some(simd) = level.as_avx2() {
            return super::wide::run(simd, kernel);
        }
    }
    kernel.run(0.0)
}
