//! Standard normals from uniforms, a vector at a time (Box and Muller 1958).

use std::f64::consts::FRAC_PI_2;

use super::{Kernel, Lanes, run};

/// The Taylor series of `sin(x) / x` and of `cos(x)` in `x^2`, good to rounding up to `pi / 4`.
const SINE: [f64; 9] = alternating(1.0);
const COSINE: [f64; 9] = alternating(0.0);

const fn alternating(lowest_power: f64) -> [f64; 9] {
    let (mut terms, mut k) = ([1.0; 9], 1);
    while k < terms.len() {
        let power = lowest_power + 2.0 * k as f64;
        terms[k] = -terms[k - 1] / (power * (power - 1.0));
        k += 1;
    }
    terms
}

/// Replaces two equally long slices of uniforms in `(0, 1)` with independent standard normals.
pub(crate) fn uniforms_to_normals(first: &mut [f64], second: &mut [f64]) {
    run(first.len(), Pairs(first, second));
}

struct Pairs<'a>(&'a mut [f64], &'a mut [f64]);

impl Kernel for Pairs<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(first, second) = self;
        for at in L::starts(first.len()) {
            let radius = (zero.load(first, at).ln() * -2.0).sqrt();
            let quarter = (zero.load(second, at) - 0.5) * FRAC_PI_2;
            let square = quarter * quarter;
            let point = (square.polynomial(&COSINE), square.polynomial(&SINE) * quarter);
            let (cosine, sine) = double(double(point));
            (radius * cosine).store(first, at);
            (radius * sine).store(second, at);
        }
    }
}

/// The cosine and sine of twice an angle.
#[inline(always)]
fn double<L: Lanes>((cosine, sine): (L, L)) -> (L, L) {
    ((cosine - sine) * (cosine + sine), cosine * sine * 2.0)
}
