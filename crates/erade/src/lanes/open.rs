//! Which arms still take patients, in each lane.

use super::Lanes;

/// 1 or 0 for each arm. It is empty while every arm is open, and then changes no arithmetic.
#[derive(Clone, Copy)]
pub(crate) struct Open<'a, V>(pub &'a [V]);

impl<V: Lanes> Open<'_, V> {
    #[inline(always)]
    pub fn all() -> Self {
        Self(&[])
    }

    #[inline(always)]
    pub fn is_all(self) -> bool {
        self.0.is_empty()
    }

    /// `mask`, in the lanes where the arm is open.
    #[inline(always)]
    pub fn and(self, arm: usize, mask: V::Mask) -> V::Mask {
        if self.is_all() { mask } else { mask & self.0[arm].above(0.0) }
    }

    /// The value where the arm is open, else 0.
    #[inline(always)]
    pub fn keep(self, arm: usize, value: V) -> V {
        if self.is_all() { value } else { value.only(self.0[arm].above(0.0)) }
    }

    /// The value where the arm is open, else `closed`.
    #[inline(always)]
    pub fn or(self, arm: usize, value: V, closed: V) -> V {
        if self.is_all() { value } else { V::select(self.0[arm].above(0.0), value, closed) }
    }

    /// Sets the closed arms' values to 0.
    #[inline(always)]
    pub fn clear(self, values: &mut [V]) {
        for (value, open) in values.iter_mut().zip(self.0) {
            *value = value.only(open.above(0.0));
        }
    }

    /// How many of all the `arms` are open.
    #[inline(always)]
    pub fn count(self, zero: V, arms: usize) -> V {
        if self.is_all() { zero.splat(arms as i64 as f64) } else { super::total(self.0) }
    }
}
