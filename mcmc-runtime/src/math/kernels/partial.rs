//! Loads and stores of a column's last rows, which are too few to fill a vector.

use std::hint::black_box;

use fearless_simd::{Simd, SimdBase, f64x8};

/// The rows, with the last repeated. There must be from one to seven.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, rows: &[f64]) -> f64x8<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx512() {
        return f64x8::load_array(simd, masked::load(token, rows).to_array());
    }
    // Without the barrier, the optimiser moves this arithmetic into every pass of the loop.
    let rows = &rows[..black_box(rows.len())];
    let last = rows.len().checked_sub(1).expect("a column has a value for each row");
    let row = |lane: usize| rows[lane.min(last)];
    f64x8::load_array(simd, [row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)])
}

/// Writes the first lanes to at most seven rows.
#[inline(always)]
pub(super) fn store<S: Simd>(vector: f64x8<S>, rows: &mut [f64]) {
    let lanes = vector.to_array();
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = vector.simd.level().as_avx512() {
        return masked::store(token, f64x8::load_array(token, lanes), rows);
    }
    let Some(last) = black_box(rows.len()).checked_sub(1) else { return };
    let rows = &mut rows[..=last];
    // Backwards and without branches: the last row's own lane is written after the padding.
    for lane in (0..7).rev() {
        rows[lane.min(last)] = lanes[lane];
    }
}

#[cfg(target_arch = "x86_64")]
mod masked {
    //! Masked instructions take about a fifth off a kernel on a few rows.

    use std::arch::x86_64::{_mm512_mask_loadu_pd, _mm512_mask_storeu_pd, _mm512_set1_pd};

    use fearless_simd::{Avx512, SimdInto, f64x8};

    /// A bit for each of the first `rows % 8` lanes.
    #[inline(always)]
    fn mask(rows: &[f64]) -> u8 {
        (1 << (rows.len() % 8)) - 1
    }

    #[inline(always)]
    pub(super) fn load(token: Avx512, rows: &[f64]) -> f64x8<Avx512> {
        let last = *rows.last().expect("a column has a value for each row");
        // SAFETY: the token proves that the instructions exist. The mask selects lanes inside
        // `rows` only, and a masked load does not touch the memory of other lanes.
        unsafe { _mm512_mask_loadu_pd(_mm512_set1_pd(last), mask(rows), rows.as_ptr()) }
            .simd_into(token)
    }

    #[inline(always)]
    pub(super) fn store(_: Avx512, vector: f64x8<Avx512>, rows: &mut [f64]) {
        let mask = mask(rows);
        // SAFETY: as for `load`.
        unsafe { _mm512_mask_storeu_pd(rows.as_mut_ptr(), mask, vector.into()) }
    }
}
