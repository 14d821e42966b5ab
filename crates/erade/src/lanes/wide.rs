//! Eight lanes, in whatever registers the instruction set has.

use std::ops::{Neg, Not};

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8, mask64x8, u64x8};

use super::pair::Pair;
use super::{Bits, Four, Lanes, Mask, Processor, operator};

#[derive(Clone, Copy)]
pub(crate) struct Wide<S: Simd>(f64x8<S>);
#[derive(Clone, Copy)]
pub(crate) struct WideMask<S: Simd>(mask64x8<S>);
#[derive(Clone, Copy)]
pub(crate) struct WideBits<S: Simd>(u64x8<S>);

/// An operation as a small function of its own, which is optimised once and then inlined. Written
/// straight into the trial loops, the library's layers would be most of the time that they take to
/// compile.
macro_rules! once {
    ($vector:expr, $work:expr) => {
        $vector.0.token().vectorize(
            #[inline(always)]
            || $work,
        )
    };
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(f64x8::splat(simd, 0.0))
    }
}

operator!([S: Simd] Wide<S>, Self, Add::add, |a, b| once!(a, Self(a.0 + b.0)));
operator!([S: Simd] Wide<S>, Self, Sub::sub, |a, b| once!(a, Self(a.0 - b.0)));
operator!([S: Simd] Wide<S>, Self, Mul::mul, |a, b| once!(a, Self(a.0 * b.0)));
operator!([S: Simd] Wide<S>, Self, Div::div, |a, b| once!(a, Self(a.0 / b.0)));
operator!([S: Simd] Wide<S>, f64, Add::add, |a, b| once!(a, Self(a.0 + b)));
operator!([S: Simd] Wide<S>, f64, Sub::sub, |a, b| once!(a, Self(a.0 - b)));
operator!([S: Simd] Wide<S>, f64, Mul::mul, |a, b| once!(a, Self(a.0 * b)));
operator!([S: Simd] Wide<S>, f64, Div::div, |a, b| once!(a, Self(a.0 / b)));
operator!([S: Simd] WideMask<S>, Self, BitAnd::bitand, |a, b| once!(a, Self(a.0 & b.0)));
operator!([S: Simd] WideMask<S>, Self, BitOr::bitor, |a, b| once!(a, Self(a.0 | b.0)));
operator!([S: Simd] WideBits<S>, Self, BitAnd::bitand, |a, b| once!(a, Self(a.0 & b.0)));
operator!([S: Simd] WideBits<S>, Self, BitOr::bitor, |a, b| once!(a, Self(a.0 | b.0)));
operator!([S: Simd] WideBits<S>, Self, BitXor::bitxor, |a, b| once!(a, Self(a.0 ^ b.0)));

impl<S: Simd> Neg for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        once!(self, Self(-self.0))
    }
}

impl<S: Simd> Not for WideMask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        once!(self, Self(!self.0))
    }
}

impl<S: Simd> Mask for WideMask<S> {
    #[inline(always)]
    fn any(self) -> bool {
        once!(self, self.0.any_true())
    }
}

impl<S: Simd> Bits for WideBits<S> {
    #[inline(always)]
    fn splat(self, word: u64) -> Self {
        once!(self, Self(u64x8::splat(self.0.simd, word)))
    }
    #[inline(always)]
    fn load(self, words: &[u64]) -> Self {
        Self(u64x8::from_slice(self.0.simd, &words[..8]))
    }
    #[inline(always)]
    fn wrapping_add(self, other: Self) -> Self {
        once!(self, Self(self.0 + other.0))
    }
    #[inline(always)]
    fn left(self, places: u32) -> Self {
        once!(self, Self(self.0 << places))
    }
    #[inline(always)]
    fn right(self, places: u32) -> Self {
        once!(self, Self(self.0 >> places))
    }
}

impl<S: Simd> Lanes for Wide<S> {
    const COUNT: usize = 8;
    type Mask = WideMask<S>;
    type Bits = WideBits<S>;
    type Narrow = Self;
    type Broad = Pair<Self>;

    fn processor(self) -> Processor {
        Processor::within(self.0.simd.level(), super::Simd::Avx512)
    }
    #[inline(always)]
    fn broad(self) -> Pair<Self> {
        Pair(self, self)
    }
    #[inline(always)]
    fn narrow(self) -> Self {
        self
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        once!(self, Self(f64x8::splat(self.0.simd, value)))
    }
    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(f64x8::from_slice(self.0.simd, &values[..8]))
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store_slice(&mut values[..8]);
    }
    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }
    #[inline(always)]
    fn lane_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        once!(self, Self(self.0.sqrt()))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        once!(self, Self(self.0.abs()))
    }
    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        once!(self, WideMask(self.0.simd_lt(other.0)))
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> Self::Mask {
        once!(self, WideMask(self.0.simd_le(other.0)))
    }
    #[inline(always)]
    fn equals(self, other: Self) -> Self::Mask {
        once!(self, WideMask(self.0.simd_eq(other.0)))
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        once!(mask, Self(mask.0.select(yes.0, no.0)))
    }
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        once!(self, {
            let kept: u64x8<S> = mask.0.to_vector().bitcast();
            Self::from_bits(self.bits() & WideBits(kept))
        })
    }
    #[inline(always)]
    fn in_order(self, other: Self) -> (Self, Self) {
        once!(self, (Self(self.0.max(other.0)), Self(self.0.min(other.0))))
    }
    #[inline(always)]
    fn constant_mask(self, value: bool) -> Self::Mask {
        once!(self, WideMask(mask64x8::splat(self.0.simd, value)))
    }
    #[inline(always)]
    fn bits(self) -> Self::Bits {
        WideBits(self.0.bitcast())
    }
    #[inline(always)]
    fn from_bits(bits: Self::Bits) -> Self {
        Self(bits.0.bitcast())
    }
    #[inline(always)]
    fn gather(self, of_lane: impl Fn(usize) -> Four) -> [Self; 4] {
        let simd = self.0.simd;
        let two = super::inlined(
            #[inline(always)]
            |lane: usize| {
                f64x4::simd_from(simd, of_lane(lane))
                    .combine(f64x4::simd_from(simd, of_lane(lane + 1)))
            },
        );
        let (low, high) = (two(0).deinterleave(two(2)), two(4).deinterleave(two(6)));
        let (even, odd) = (low.0.deinterleave(high.0), low.1.deinterleave(high.1));
        [Self(even.0), Self(odd.0), Self(even.1), Self(odd.1)]
    }
    #[inline(always)]
    fn scatter([a, b, c, d]: [Self; 4], mut to_lane: impl FnMut(usize, Four)) {
        let (even, odd) = (a.0.interleave(c.0), b.0.interleave(d.0));
        let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
        for (pair, both) in [low.0, low.1, high.0, high.1].into_iter().enumerate() {
            let (first, second) = both.split();
            to_lane(2 * pair, first.into());
            to_lane(2 * pair + 1, second.into());
        }
    }
    #[inline(never)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.simd.vectorize(work)
    }
}
