//! The shares with the least cost per unit of the global test's non-centrality, each at or above a
//! floor (Tymofyeyev, Rosenberger and Hu 2007).

use arrayvec::ArrayVec;

use super::estimate::Estimate;
use crate::lanes::{Arm, Lanes, Mask, Open, inlined};

/// What one patient on an arm costs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cost {
    One,
    Failures,
    Mean,
}

/// Sums over arms, each linear in the shares. The non-centrality is `second - first^2 / zeroth`.
#[derive(Clone, Copy)]
struct Sums<V> {
    zeroth: V,
    first: V,
    second: V,
    cost: V,
}

impl<V: Lanes> Sums<V> {
    /// Of one patient on an arm, with means measured from `origin`.
    #[inline(always)]
    fn of(arm: &Estimate<V>, origin: V, cost: Cost) -> Self {
        let cost = match cost {
            Cost::One => origin.splat(1.0),
            Cost::Failures => arm.mean.complement(),
            Cost::Mean => arm.mean,
        };
        let (weight, gap) = (arm.variance.inverse(), arm.mean - origin);
        Self { zeroth: weight, first: weight * gap, second: weight * gap * gap, cost }
    }

    #[inline(always)]
    fn plus(self, other: Self, share: V) -> Self {
        Self {
            zeroth: self.zeroth + other.zeroth * share,
            first: self.first + other.first * share,
            second: self.second + other.second * share,
            cost: self.cost + other.cost * share,
        }
    }

    #[inline(always)]
    fn yield_per_cost(self) -> V {
        (self.second - self.first * self.first / self.zeroth) / self.cost
    }
}

/// NaN where the target cannot be computed. The closed arms' shares mean nothing.
#[inline(always)]
pub(super) fn shares<V: Lanes>(
    cost: Cost,
    floor: f64,
    arms: &[Estimate<V>],
    shares: &mut [V],
    open: Open<'_, V>,
) {
    let mut origin = arms[arms.len() - 1].mean;
    for (k, arm) in arms.iter().enumerate().rev() {
        origin = open.or(k, arm.mean, origin);
    }
    let (zero, count) = (origin.zero(), open.count(origin, arms.len()));
    let mut base = Sums { zeroth: zero, first: zero, second: zero, cost: zero };
    let mut units = ArrayVec::<Sums<V>, { crate::limits::ARMS }>::new();
    let (mut unusable, mut differ) = (zero.constant_mask(false), zero.constant_mask(false));
    for (k, arm) in arms.iter().enumerate() {
        let mut unit = Sums::of(arm, origin, cost);
        unusable = unusable | open.and(k, !(arm.variance.above(0.0) & unit.cost.above(0.0)));
        differ = differ | open.and(k, !arm.mean.equals(origin));
        if !open.is_all() {
            for sum in [&mut unit.zeroth, &mut unit.first, &mut unit.second, &mut unit.cost] {
                *sum = open.keep(k, *sum);
            }
        }
        base = base.plus(unit, zero.splat(floor));
        units.push(unit);
    }

    let spare = (count * floor).complement();
    let (pair, best) = best_pair(base, &units, spare, open);
    let mut chosen = [arms[0]; 2];
    for (chosen, index) in chosen.iter_mut().zip(pair) {
        for (k, arm) in arms.iter().enumerate().skip(1) {
            chosen.mean = V::select(index.is_arm(k), arm.mean, chosen.mean);
            chosen.variance = V::select(index.is_arm(k), arm.variance, chosen.variance);
        }
    }
    for share in shares.iter_mut() {
        *share = zero.splat(floor);
    }
    for (chosen, extra) in [(chosen[0], best), (chosen[1], spare - best)] {
        let mut tied = zero;
        for (k, arm) in arms.iter().enumerate() {
            tied = tied.counting(open.and(k, is_tied(arm, &chosen)));
        }
        let part = extra / tied;
        for (share, arm) in shares.iter_mut().zip(arms) {
            *share = *share + part.only(is_tied(arm, &chosen));
        }
    }
    let equal = count.inverse();
    for share in shares {
        *share = V::select(differ, *share, equal).valid_if(!unusable);
    }
}

/// At most two arms stand above the floor, so this tries every way to give two of them what is
/// `spare`. It returns the two, and the first one's part.
#[inline(always)]
fn best_pair<V: Lanes>(
    base: Sums<V>,
    units: &[Sums<V>],
    spare: V,
    open: Open<'_, V>,
) -> ([V; 2], V) {
    let zero = spare.zero();
    let mut starts = ArrayVec::<Sums<V>, { crate::limits::ARMS }>::new();
    for &unit in units {
        starts.push(base.plus(unit, spare));
    }
    let (mut pair, mut best, mut most) = ([zero; 2], zero, zero.splat(f64::NEG_INFINITY));
    for (i, &unit) in units.iter().enumerate() {
        for (j, (&other, &start)) in units.iter().zip(&starts).enumerate().skip(i + 1) {
            let both = open.and(i, open.and(j, zero.at_most(spare)));
            if !open.is_all() && !both.any() {
                continue;
            }
            let slope = unit.plus(other, zero.splat(-1.0));
            let ([one, other], before) = (turning_points(start, slope), most);
            let mut consider = inlined(
                #[inline(always)]
                |moved: V, allowed: V::Mask| {
                    let gain = start.plus(slope, moved).yield_per_cost();
                    let is_best = allowed & both & most.less(gain);
                    (best, most) =
                        (V::select(is_best, moved, best), V::select(is_best, gain, most));
                },
            );
            // Giving all to j is the same for every i, and seldom are both turning points possible.
            let (is_one, is_other) = (is_possible(one, spare), is_possible(other, spare));
            if i == 0 || (!open.is_all() && (!open.and(0, both) & both).any()) {
                let is_first = if i == 0 { both } else { !open.and(0, both) };
                consider(zero, is_first);
            }
            consider(spare, both);
            consider(V::select(is_one, one, other), is_one | is_other);
            if (is_one & is_other).any() {
                consider(other, is_other);
            }
            pair = [pair[0].moved(i, before.less(most)), pair[1].moved(j, before.less(most))];
        }
    }
    (pair, best)
}

#[inline(always)]
fn is_possible<V: Lanes>(moved: V, spare: V) -> V::Mask {
    moved.zero().at_most(moved) & moved.at_most(spare)
}

#[inline(always)]
fn is_tied<V: Lanes>(arm: &Estimate<V>, other: &Estimate<V>) -> V::Mask {
    arm.mean.equals(other.mean) & arm.variance.equals(other.variance)
}

/// Where the yield along `start + t slope`, a ratio of two quadratics in t, has no slope.
#[inline(always)]
fn turning_points<V: Lanes>(start: Sums<V>, slope: Sums<V>) -> [V; 2] {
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
