//! The non-centrality per unit of cost, along a line of shares.

use super::Cost;
use crate::lanes::Lanes;
use crate::target::Estimate;

/// Sums over arms, each linear in the shares. The non-centrality is `second - first^2 / zeroth`.
#[derive(Clone, Copy)]
pub(super) struct Sums<V> {
    pub zeroth: V,
    pub first: V,
    pub second: V,
    pub cost: V,
}

impl<V: Lanes> Sums<V> {
    /// Of one patient on an arm, with means measured from `origin`.
    #[inline(always)]
    pub fn of(arm: &Estimate<V>, origin: V, cost: Cost) -> Self {
        let cost = match cost {
            Cost::One => origin.splat(1.0),
            Cost::Failures => arm.mean.complement(),
            Cost::Mean => arm.mean,
        };
        let (weight, gap) = (arm.variance.inverse(), arm.mean - origin);
        Self { zeroth: weight, first: weight * gap, second: weight * gap * gap, cost }
    }

    #[inline(always)]
    pub fn plus(self, other: Self, share: V) -> Self {
        Self {
            zeroth: self.zeroth + other.zeroth * share,
            first: self.first + other.first * share,
            second: self.second + other.second * share,
            cost: self.cost + other.cost * share,
        }
    }

    #[inline(always)]
    pub fn yield_per_cost(self) -> V {
        (self.second - self.first * self.first / self.zeroth) / self.cost
    }
}

/// Where the yield along `start + t slope`, a ratio of two quadratics in t, has no slope.
#[inline(always)]
pub(super) fn turning_points<V: Lanes>(start: Sums<V>, slope: Sums<V>) -> [V; 2] {
    let outer = product(start.second, slope.second, start.zeroth, slope.zeroth);
    let inner = product(start.first, slope.first, start.first, slope.first);
    let [n0, n1, n2] = [outer[0] - inner[0], outer[1] - inner[1], outer[2] - inner[2]];
    let [d0, d1, d2] = product(start.zeroth, slope.zeroth, start.cost, slope.cost);
    let (a, half_b, c) = (n2 * d1 - n1 * d2, n2 * d0 - n0 * d2, n1 * d0 - n0 * d1);
    let q = -(half_b + (half_b * half_b - a * c).sqrt().with_sign_of(half_b));
    [q / a, c / q]
}

/// The terms of `(a + t da) (b + t db)`, constant first.
#[inline(always)]
fn product<V: Lanes>(a: V, da: V, b: V, db: V) -> [V; 3] {
    [a * b, a * db + da * b, da * db]
}
