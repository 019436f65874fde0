//! Eight lanes: one AVX-512 register, two of AVX2 or four of Neon.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, SimdMask, f64x8, mask64x8};

use super::{Kernel, Lanes, partial};
use crate::math::coefficients::{ATANH_REST, EXP_RATIO, EXP2};
use crate::math::functions::{self, ASYMPTOTIC};

/// `ln(2)` in two parts. A whole multiple of the first is exact.
const LN_2_HIGH: f64 = f64::from_bits(0x3FE6_2E42_FEE0_0000);
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// 2^52: the low bits of a small whole number added to this are that number.
const SHIFT: f64 = (1u64 << 52) as f64;
/// Above this, differences of `ln_gamma` lose digits that the scalar functions keep.
const CANCELS: f64 = 1e4;

#[derive(Clone, Copy)]
struct Wide<S: Simd>(f64x8<S>);

#[inline(always)]
pub(super) fn run<S: Simd, K: Kernel>(simd: S, kernel: K) -> K::Output {
    simd.vectorize(
        #[inline(always)]
        || kernel.run(Wide(f64x8::splat(simd, 0.0))),
    )
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $operator<f64> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Wide<S> {
    /// Applies a scalar function to each lane.
    #[cold]
    #[inline(never)]
    fn by_lane(mut self, other: Self, f: fn(f64, f64) -> f64) -> Self {
        for (x, &y) in self.0.iter_mut().zip(other.0.iter()) {
            *x = f(*x, y);
        }
        self
    }

    /// The logarithm of positive, normal, finite numbers.
    #[inline(always)]
    fn ordinary_ln(self) -> Self {
        // self = 2^k m with m between sqrt(1/2) and sqrt(2), and ln(m) = 2 atanh((m - 1) / (m + 1)).
        const LEAST: u64 = FRAC_1_SQRT_2.to_bits();
        let bits = self.0.to_bits() + (1f64.to_bits() - LEAST);
        let k = Self(f64x8::from_bits((bits >> 52) | SHIFT.to_bits())) - (SHIFT + 1023.0);
        let m = Self(f64x8::from_bits((bits & ((1 << 52) - 1)) + LEAST));
        let s = (m - 1.0) / (m + 1.0);
        let square = s * s;
        let rest = (s * square).mul_add(square.polynomial(&ATANH_REST), k * LN_2_LOW);
        k.mul_add(self.splat(LN_2_HIGH), s.mul_add(self.splat(2.0), rest))
    }
}

impl<S: Simd> Lanes for Wide<S> {
    type Mask = mask64x8<S>;

    const WIDTH: usize = 8;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(f64x8::splat(self.0.simd, value))
    }

    #[inline(always)]
    fn load(self, column: &[f64], at: usize) -> Self {
        match column.get(at..at + 8) {
            Some(rows) => Self(f64x8::from_slice(self.0.simd, rows)),
            None if column.len() == 1 => self.splat(column[0]),
            None => Self(partial::load(self.0.simd, &column[at..])),
        }
    }

    #[inline(always)]
    fn store(self, column: &mut [f64], at: usize) {
        match column.get_mut(at..at + 8) {
            Some(rows) => self.0.store_slice(rows),
            None => partial::store(self.0, &mut column[at..]),
        }
    }

    #[inline(always)]
    fn first(self, rows: usize) -> Self::Mask {
        let lanes = f64x8::load_array(self.0.simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        lanes.simd_lt(rows as i64 as f64)
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        self.0.reduce_sum()
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self::Mask {
        self.0.simd_le(other.0)
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self::Mask {
        self.0.simd_eq(other.0)
    }

    #[inline(always)]
    fn is_whole(self) -> Self::Mask {
        self.0.floor().simd_eq(self.0)
    }

    #[inline(always)]
    fn all(mask: Self::Mask) -> bool {
        mask.all_true()
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn exp(self) -> Self {
        // self = k ln(2) + r. The power is built as 2^(k - 1), so that k = 1024 fits.
        const ROUND: f64 = 1.5 * SHIFT + 1022.0;
        let shifted = self.mul_add(self.splat(LOG2_E), self.splat(ROUND));
        let k = shifted - ROUND;
        let r = k.mul_add(self.splat(-LN_2_LOW), k.mul_add(self.splat(-LN_2_HIGH), self));
        let twice = (r + r).mul_add(r.polynomial(&EXP_RATIO), self.splat(2.0));
        let value = twice * Self(f64x8::from_bits(shifted.0.to_bits() << 52));
        let value = Self::select(self.below(-708.0), self.splat(0.0), value);
        Self::select(self.above(710.0), self.splat(f64::INFINITY), value)
    }

    #[inline(always)]
    fn moderate_exp2(self) -> Self {
        let shifted = self + 1.5 * SHIFT;
        let rest = self - (shifted - 1.5 * SHIFT);
        let mut power = self.splat(EXP2[EXP2.len() - 1]);
        for &coefficient in EXP2.iter().rev().skip(1) {
            power = power.mul_add(rest, self.splat(coefficient));
        }
        Self(f64x8::from_bits(power.0.to_bits() + (shifted.0.to_bits() << 52)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn ln(self) -> Self {
        let ordinary = self.above(f64::MIN_POSITIVE) & self.below(f64::INFINITY);
        if Self::all(ordinary | self.is(0.0)) {
            self.ordinary_ln().or(ordinary, f64::NEG_INFINITY)
        } else {
            self.by_lane(self, |x, _| x.ln())
        }
    }

    #[inline(never)]
    fn ln_gamma(self) -> Self {
        self.0.simd.vectorize(
            #[inline(always)]
            || {
                let small = self.below(ASYMPTOTIC);
                let mut product = self;
                for k in 1..ASYMPTOTIC as u32 {
                    product = product * (self + f64::from(k));
                }
                functions::stirling(Self::select(small, self + ASYMPTOTIC, self))
                    - product.or(small, 1.0).ln()
            },
        )
    }

    #[inline(never)]
    fn digamma(self) -> Self {
        self.0.simd.vectorize(
            #[inline(always)]
            || functions::positive_digamma(self),
        )
    }

    #[inline(always)]
    fn ln_beta(self, other: Self) -> Self {
        if Self::all((self + other).below(CANCELS)) {
            self.ln_gamma() + other.ln_gamma() - (self + other).ln_gamma()
        } else {
            self.by_lane(other, functions::ln_beta)
        }
    }

    #[inline(always)]
    fn ln_choose(self, chosen: Self) -> Self {
        if Self::all(chosen.is(0.0) | chosen.equals(self)) {
            return self.splat(0.0);
        }
        -(self + 1.0).ln() - (chosen + 1.0).ln_beta(self - chosen + 1.0)
    }
}
