//! A count of patients, which is one number where the lanes keep step and a vector where they may not.

use super::{Lanes, Mask};

/// The lanes in which something holds.
#[derive(Clone, Copy)]
pub(crate) enum Among<M> {
    None,
    Some(M),
    All,
}

pub(crate) trait Counter<V: Lanes>: Copy {
    fn of(zero: V, count: usize) -> Self;
    fn plus(self, more: usize) -> Self;
    fn value(self, zero: V) -> V;
    fn is_under(self, other: Self) -> Among<V::Mask>;
    /// The counts, if each lane has its own.
    fn lanes(&mut self) -> Option<&mut V>;
}

impl<V: Lanes> Counter<V> for usize {
    #[inline(always)]
    fn of(_: V, count: usize) -> Self {
        count
    }
    #[inline(always)]
    fn plus(self, more: usize) -> Self {
        self + more
    }
    #[inline(always)]
    fn value(self, zero: V) -> V {
        zero.splat(self as i64 as f64)
    }
    #[inline(always)]
    fn is_under(self, other: Self) -> Among<V::Mask> {
        if self < other { Among::All } else { Among::None }
    }
    #[inline(always)]
    fn lanes(&mut self) -> Option<&mut V> {
        None
    }
}

impl<V: Lanes> Counter<V> for V {
    #[inline(always)]
    fn of(zero: V, count: usize) -> Self {
        zero.splat(count as i64 as f64)
    }
    #[inline(always)]
    fn plus(self, more: usize) -> Self {
        self + more as i64 as f64
    }
    #[inline(always)]
    fn value(self, _: V) -> V {
        self
    }
    #[inline(always)]
    fn is_under(self, other: Self) -> Among<V::Mask> {
        match self.less(other) {
            mask if !mask.any() => Among::None,
            mask if V::COUNT > 1 && (!mask).any() => Among::Some(mask),
            _ => Among::All,
        }
    }
    #[inline(always)]
    fn lanes(&mut self) -> Option<&mut V> {
        Some(self)
    }
}
