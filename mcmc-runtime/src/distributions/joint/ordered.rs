//! The order statistics of independent draws from one family.

use crate::Generator;
use crate::distributions::Family;
use crate::distributions::custom::MOST_ARGUMENTS;
use crate::math::functions::ln_factorial;
use crate::math::{Array, JointScratch};

/// The scalar arguments, followed by zeros.
pub(super) fn gather(args: &[Array<'_>]) -> [f64; MOST_ARGUMENTS] {
    std::array::from_fn(|k| args.get(k).map_or(0.0, |argument| argument.values[0]))
}

pub(super) fn log_density(family: Family, x: &[f64], args: &[Array<'_>]) -> Option<f64> {
    let args = &gather(args)[..args.len()];
    let each = x.iter().map(|&x| family.log_density(x, args));
    x.is_sorted().then(|| ln_factorial(x.len() as f64) + each.sum::<f64>())
}

pub(super) fn gradient(
    family: Family,
    x: &[f64],
    args: &[Array<'_>],
    scratch: &mut JointScratch,
    bit: usize,
    out: &mut [f64],
) -> Option<()> {
    let columns: [&[f64]; MOST_ARGUMENTS] =
        std::array::from_fn(|k| args.get(k).map_or(&[][..], |a| a.values));
    family.has_derivative(bit).then(|| {
        let each = scratch.work(x.len());
        family.derivatives(bit, x, &columns[..args.len()], each);
        if bit == 0 { out.copy_from_slice(each) } else { out[0] = each.iter().sum() }
    })
}

pub(super) fn sample(
    family: Family,
    args: &[Array<'_>],
    rng: &mut Generator,
    out: &mut [f64],
) -> Option<()> {
    let args = &gather(args)[..args.len()];
    family.can_sample().then(|| {
        out.fill_with(|| family.sample(args, rng));
        out.sort_unstable_by(f64::total_cmp);
    })
}

/// One point from each of equal steps across the family's middle, so that no two are close.
pub(super) fn typical(family: Family, args: &[Array<'_>], rng: &mut Generator, out: &mut [f64]) {
    let args = &gather(args)[..args.len()];
    let (centre, spread) = family.centre_and_spread(args);
    let (least, greatest) = family.support(args);
    let reach = spread.min(2.0).max(1e-9 * centre.abs());
    let low = centre - reach.min(0.9 * (centre - least));
    let high = centre + reach.min(0.9 * (greatest - centre));
    let step = (high - low) / out.len() as f64;
    for (k, x) in out.iter_mut().enumerate() {
        *x = low + step * (k as f64 + 0.25 + 0.5 * rng.uniform());
    }
}
