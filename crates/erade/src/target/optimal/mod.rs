//! The shares with the least cost per unit of the global test's non-centrality, each at or above a
//! floor (Tymofyeyev, Rosenberger and Hu 2007).

mod search;
mod sums;

use super::estimate::Estimate;
use crate::lanes::{Lanes, Open};
use search::{Search, Split};
use sums::Sums;

/// What one patient on an arm costs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cost {
    One,
    Failures,
    Mean,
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
    shares_by(
        cost,
        floor,
        arms,
        shares,
        open,
        #[inline(always)]
        |search, wanted| search.best(wanted),
    );
}

#[inline(always)]
fn shares_by<V: Lanes>(
    cost: Cost,
    floor: f64,
    arms: &[Estimate<V>],
    shares: &mut [V],
    open: Open<'_, V>,
    find: impl FnOnce(&Search<'_, V>, V::Mask) -> Split<V>,
) {
    let mut origin = arms[arms.len() - 1].mean;
    for (k, arm) in arms.iter().enumerate().rev() {
        origin = open.or(k, arm.mean, origin);
    }
    let (zero, count) = (origin.zero(), open.count(origin, arms.len()));
    let mut base = Sums { zeroth: zero, first: zero, second: zero, cost: zero };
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
    }

    let spare = (count * floor).complement();
    let search = Search { arms, cost, origin, base, spare, open };
    let Split { pair: chosen, first: best, .. } = find(&search, differ & !unusable);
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

#[inline(always)]
fn is_tied<V: Lanes>(arm: &Estimate<V>, other: &Estimate<V>) -> V::Mask {
    arm.mean.equals(other.mean) & arm.variance.equals(other.variance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Key, Purpose, Stream};

    /// Ledgers hold what the search of every pair gave. Small counts make ties, and a prior that is
    /// no binary fraction makes rates that differ only by rounding.
    #[test]
    fn the_extreme_rates_give_the_shares_of_every_pair() {
        let mut stream = Stream::new(0.0, Key::new(15), Purpose::Patient, 0);
        let mut under = |limit: usize| (stream.two_uniforms().0 * limit as f64) as usize;
        for _ in 0..300_000 {
            let (count, most) = (3 + under(4), [4, 12, 60, 3000][under(4)]);
            let (prior, cost) = ([0.5, 0.3, 0.25][under(3)], [Cost::One, Cost::Failures][under(2)]);
            let arms = Vec::from_iter((0..count).map(|_| {
                let outcomes = under(most);
                let mean = (under(outcomes + 1) as f64 + prior) / (outcomes + 1) as f64;
                Estimate { mean, variance: mean * (1.0 - mean) }
            }));
            let mut open = vec![1.0; count * under(2)];
            if !open.is_empty() {
                open[under(count)] = 0.0;
            }
            let (floor, open) = ([0.01, 0.05, 0.1, 0.15][under(4)], Open(&open));
            let (mut found, mut expected) = (vec![0.0; count], vec![0.0; count]);
            shares(cost, floor, &arms, &mut found, open);
            shares_by(cost, floor, &arms, &mut expected, open, |search, _| search.of_every_pair());
            open.clear(&mut found);
            open.clear(&mut expected);
            assert_eq!(found, expected, "{cost:?} {floor} {arms:?}");
        }
    }
}
