//! Which two arms stand above the floor, and by how much.

use arrayvec::ArrayVec;

use super::Cost;
use super::sums::{Sums, turning_points};
use crate::lanes::{Lanes, Mask, Open, inlined};
use crate::target::Estimate;

/// Rates that differ by this much are told apart, whatever the rounding.
const APART: f64 = 1e-5;

/// A way to give two arms what is spare. At most two stand above the floor.
#[derive(Clone, Copy)]
pub(super) struct Split<V> {
    pub pair: [Estimate<V>; 2],
    /// The first one's part.
    pub first: V,
    gain: V,
}

impl<V: Lanes> Split<V> {
    #[inline(always)]
    fn replace(&mut self, lanes: V::Mask, other: &Self) {
        for (own, other) in self.pair.iter_mut().zip(&other.pair) {
            own.mean = V::select(lanes, other.mean, own.mean);
            own.variance = V::select(lanes, other.variance, own.variance);
        }
        self.first = V::select(lanes, other.first, self.first);
        self.gain = V::select(lanes, other.gain, self.gain);
    }
}

pub(super) struct Search<'a, V> {
    pub arms: &'a [Estimate<V>],
    pub cost: Cost,
    /// What the means are measured from.
    pub origin: V,
    /// With every arm at the floor.
    pub base: Sums<V>,
    pub spare: V,
    pub open: Open<'a, V>,
}

impl<V: Lanes> Search<'_, V> {
    /// It means nothing outside the lanes that are `wanted`.
    #[inline(always)]
    pub fn best(&self, wanted: V::Mask) -> Split<V> {
        let (mut best, mut left) = (self.no_split(), wanted);
        if self.arms.len() > 2 {
            left = wanted & !self.of_extremes(wanted, &mut best);
        }
        if left.any() {
            let found = self.spare.outlined(
                #[inline(always)]
                || self.of_every_pair(),
            );
            best.replace(left, &found);
        }
        best
    }

    #[inline(always)]
    fn no_split(&self) -> Split<V> {
        let zero = self.spare.zero();
        Split { pair: [self.arms[0]; 2], first: zero, gain: zero.splat(f64::NEG_INFINITY) }
    }

    #[inline(always)]
    pub fn of_every_pair(&self) -> Split<V> {
        let (open, all, mut best) = (self.open, self.spare.constant_mask(true), self.no_split());
        let mut units = ArrayVec::<Sums<V>, { crate::limits::ARMS }>::new();
        for arm in self.arms {
            units.push(self.unit(arm));
        }
        for i in 0..self.arms.len() {
            for j in i + 1..self.arms.len() {
                let both = open.and(i, open.and(j, all));
                if !open.is_all() && !both.any() {
                    continue;
                }
                // Giving all to j is the same for every i.
                let is_first = if i == 0 { both } else { both & !open.and(0, both) };
                let (pair, units) = ([self.arms[i], self.arms[j]], [units[i], units[j]]);
                self.try_pair(pair, &units, [both, is_first], &mut best);
            }
        }
        best
    }

    /// Where the variances are those of rates, an arm's part in the non-centrality is strictly
    /// convex in its rate, so only the lowest and the highest can gain. Returns the lanes in which
    /// that settles it: where two rates all but meet, rounding decides, and ledgers have recorded how.
    #[inline(always)]
    fn of_extremes(&self, wanted: V::Mask, best: &mut Split<V>) -> V::Mask {
        let (open, zero) = (self.open, self.spare.zero());
        let (mut low, mut high, mut holds) = (zero.splat(1.0), zero, wanted);
        for (k, &Estimate { mean, variance }) in self.arms.iter().enumerate() {
            holds = holds & !open.and(k, !variance.equals(mean * mean.complement()));
            (low, high) = (low.smaller(open.or(k, mean, low)), high.larger(open.or(k, mean, high)));
        }
        if !holds.any() {
            return holds;
        }
        let (no, inner) = (zero.constant_mask(false), [low + APART, high - APART]);
        let (mut has_low, mut has_high, mut is_low_first, mut rises, mut falls) =
            (no, no, no, no, no);
        for (k, &Estimate { mean, .. }) in self.arms.iter().enumerate() {
            let (is_low, is_high) = (open.and(k, mean.equals(low)), open.and(k, mean.equals(high)));
            let is_near = (mean.less(inner[0]) & !is_low) | (inner[1].less(mean) & !is_high);
            holds = holds & !open.and(k, is_near);
            is_low_first = is_low_first | (is_low & !has_high);
            (rises, falls) = (rises | (has_low & is_high), falls | (has_high & is_low));
            (has_low, has_high) = (has_low | is_low, has_high | is_high);
        }
        // In the arms' order, as the search of every pair would meet them. With ties, that may be
        // both ways round.
        let mut pair = [self.arms[0]; 2];
        for (arm, [one, other]) in pair.iter_mut().zip([[low, high], [high, low]]) {
            let mean = V::select(is_low_first, one, other);
            *arm = Estimate { mean, variance: mean * mean.complement() };
        }
        let mut units = [self.unit(&pair[0]), self.unit(&pair[1])];
        for lanes in [holds, holds & rises & falls] {
            if !lanes.any() {
                break;
            }
            self.try_pair(pair, &units, [lanes; 2], best);
            pair.swap(0, 1);
            units.swap(0, 1);
        }
        holds
    }

    #[inline(always)]
    fn unit(&self, arm: &Estimate<V>) -> Sums<V> {
        Sums::of(arm, self.origin, self.cost)
    }

    /// Improves on `best` in `lanes`. All is given to the second arm only where it `is_first`.
    #[inline(always)]
    fn try_pair(
        &self,
        pair: [Estimate<V>; 2],
        units: &[Sums<V>; 2],
        [lanes, is_first]: [V::Mask; 2],
        best: &mut Split<V>,
    ) {
        let (spare, zero) = (self.spare, self.spare.zero());
        let (start, slope) =
            (self.base.plus(units[1], spare), units[0].plus(units[1], zero.splat(-1.0)));
        let ([one, other], mut found) = (turning_points(start, slope), Split { pair, ..*best });
        let mut consider = inlined(
            #[inline(always)]
            |moved: V, allowed: V::Mask| {
                let gain = start.plus(slope, moved).yield_per_cost();
                let is_best = allowed & lanes & found.gain.less(gain);
                found.first = V::select(is_best, moved, found.first);
                found.gain = V::select(is_best, gain, found.gain);
            },
        );
        if is_first.any() {
            consider(zero, is_first);
        }
        consider(spare, lanes);
        // Seldom are both turning points possible.
        let (is_one, is_other) = (is_possible(one, spare), is_possible(other, spare));
        consider(V::select(is_one, one, other), is_one | is_other);
        if (is_one & is_other).any() {
            consider(other, is_other);
        }
        best.replace(best.gain.less(found.gain), &found);
    }
}

#[inline(always)]
fn is_possible<V: Lanes>(moved: V, spare: V) -> V::Mask {
    moved.zero().at_most(moved) & moved.at_most(spare)
}
