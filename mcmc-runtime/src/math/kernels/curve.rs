//! Sums and expansions of a generalised linear model's log likelihood.

use std::marker::PhantomData;

use super::{Cloglog, Exp, Kernel, Lanes, Likelihood, Logit, Probit, run};

/// A row's log likelihood as a function of its linear predictor `eta`.
///
/// The weights `a` and `b` are not negative, and a weight of zero beats an infinite term. A
/// column of weights with one value serves every row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    /// `a eta - b exp(eta)`.
    Exp,
    /// `a ln(p) + b ln(1 - p)`, with `logit(p) = eta`.
    Logit,
    /// `a ln(p) + b ln(1 - p)`, with `probit(p) = eta`.
    Probit,
    /// `a ln(p) + b ln(1 - p)`, with `cloglog(p) = eta`.
    Cloglog,
}

macro_rules! on_curve {
    ($curve:expr, $kernel:ident($rows:expr $(, $field:expr)*)) => {{
        let rows = $rows;
        let count = rows.offset.len();
        match $curve {
            Curve::Exp => run(count, $kernel(PhantomData::<Exp>, rows $(, $field)*)),
            Curve::Logit => run(count, $kernel(PhantomData::<Logit>, rows $(, $field)*)),
            Curve::Probit => run(count, $kernel(PhantomData::<Probit>, rows $(, $field)*)),
            Curve::Cloglog => run(count, $kernel(PhantomData::<Cloglog>, rows $(, $field)*)),
        }
    }};
}

impl Curve {
    /// The sum over rows.
    pub fn total(self, a: &[f64], b: &[f64], eta: &[f64]) -> f64 {
        on_curve!(self, Total(Rows { a, b, offset: eta }, None))
    }

    /// Each row's value.
    pub fn each(self, a: &[f64], b: &[f64], eta: &[f64], out: &mut [f64]) {
        on_curve!(self, Each(Rows { a, b, offset: eta }, &mut out[..eta.len()]));
    }

    /// Each row's value, slope and curvature, which is minus the second derivative.
    pub fn expand(
        self,
        a: &[f64],
        b: &[f64],
        eta: &[f64],
        value: &mut [f64],
        slope: &mut [f64],
        curvature: &mut [f64],
    ) {
        let out = [value, slope, curvature].map(|column| &mut column[..eta.len()]);
        on_curve!(self, Expand(Rows { a, b, offset: eta }, out));
    }

    /// The sum over rows at `offset + t * direction`.
    pub fn total_along(
        self,
        a: &[f64],
        b: &[f64],
        offset: &[f64],
        direction: &[f64],
        t: f64,
    ) -> f64 {
        on_curve!(self, Total(Rows { a, b, offset }, Some((direction, t))))
    }

    /// The sum over rows at `offset + t * direction`, with its slope and curvature in `t`.
    pub fn expand_along(
        self,
        a: &[f64],
        b: &[f64],
        offset: &[f64],
        direction: &[f64],
        t: f64,
    ) -> [f64; 3] {
        on_curve!(self, ExpandAlong(Rows { a, b, offset }, direction, t))
    }
}

#[derive(Clone, Copy)]
struct Rows<'a> {
    a: &'a [f64],
    b: &'a [f64],
    offset: &'a [f64],
}

impl Rows<'_> {
    #[inline(always)]
    fn load<L: Lanes>(&self, zero: L, at: usize) -> (L, L, L) {
        (zero.load(self.a, at), zero.load(self.b, at), zero.load(self.offset, at))
    }
}

struct Total<'a, C>(PhantomData<C>, Rows<'a>, Option<(&'a [f64], f64)>);

impl<C: Likelihood> Kernel for Total<'_, C> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> f64 {
        let Self(_, rows, line) = self;
        let count = rows.offset.len();
        let (mut sum, mut product) = (zero, zero + 1.0);
        for at in L::starts(count) {
            let (a, b, mut eta) = rows.load(zero, at);
            if let Some((direction, t)) = line {
                eta = zero.load(direction, at).mul_add(zero.splat(t), eta);
            }
            let (mut term, mut factor) = C::split(a, b, eta);
            if at + L::WIDTH > count {
                let live = zero.first(count - at);
                (term, factor) = (term.only(live), factor.or(live, 1.0));
            }
            (sum, product) = (sum + term, product * factor);
            // 32 factors cannot overflow.
            if C::SPLITS && at / L::WIDTH % 32 == 31 {
                (sum, product) = (sum - product.ln(), zero + 1.0);
            }
        }
        if C::SPLITS && !L::all(product.is(1.0)) {
            sum = sum - product.ln();
        }
        sum.sum()
    }
}

struct Each<'a, C>(PhantomData<C>, Rows<'a>, &'a mut [f64]);

impl<C: Likelihood> Kernel for Each<'_, C> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(_, rows, out) = self;
        for at in L::starts(out.len()) {
            let (a, b, eta) = rows.load(zero, at);
            C::value(a, b, eta).store(out, at);
        }
    }
}

struct Expand<'a, C>(PhantomData<C>, Rows<'a>, [&'a mut [f64]; 3]);

impl<C: Likelihood> Kernel for Expand<'_, C> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(_, rows, [values, slopes, curvatures]) = self;
        for at in L::starts(values.len()) {
            let (a, b, eta) = rows.load(zero, at);
            let [value, slope, curvature] = C::expand(a, b, eta);
            value.store(values, at);
            slope.store(slopes, at);
            curvature.store(curvatures, at);
        }
    }
}

struct ExpandAlong<'a, C>(PhantomData<C>, Rows<'a>, &'a [f64], f64);

impl<C: Likelihood> Kernel for ExpandAlong<'_, C> {
    type Output = [f64; 3];

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> [f64; 3] {
        let Self(_, rows, direction, t) = self;
        let count = rows.offset.len();
        let [mut values, mut slopes, mut curvatures] = [zero; 3];
        for at in L::starts(count) {
            let (a, b, offset) = rows.load(zero, at);
            let step = zero.load(direction, at);
            let [value, slope, curvature] = C::expand(a, b, step.mul_add(zero.splat(t), offset));
            let live = zero.first(count - at);
            values = values + value.only(live);
            slopes = slopes + (slope * step).only(live);
            curvatures = curvatures + (curvature * step * step).only(live);
        }
        [values.sum(), slopes.sum(), curvatures.sum()]
    }
}
