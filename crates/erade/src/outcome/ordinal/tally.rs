//! Its tally and estimate. Of J levels, each one's share is (patients + 1 / J) / (outcomes + 1).

use crate::lanes::{Arm, Lanes, Open};
use crate::target::Estimate;

#[derive(Clone, Debug)]
pub(crate) struct Tally<V> {
    pub count: V,
    /// The patients at each level, worst first.
    pub levels: Vec<V>,
}

/// Adds an outcome at `level`, counted from 1.
#[inline(always)]
pub(super) fn add<V: Lanes>(tallies: &mut [Tally<V>], arm: impl Arm<V>, level: V) {
    if let Some(k) = arm.shortcut() {
        let (tally, at) = (&mut tallies[k], level.first() as usize - 1);
        (tally.count, tally.levels[at]) = (tally.count + 1.0, tally.levels[at] + 1.0);
        return;
    }
    for (k, tally) in tallies.iter_mut().enumerate() {
        tally.count = tally.count.counting(arm.is_arm(k));
        let mut left = level.only(arm.is_arm(k));
        for patients in &mut tally.levels {
            left = left - 1.0;
            *patients = patients.counting(left.is(0.0));
        }
    }
}

/// Writes each arm's mean theta against the other open arms. An arm's share of a level is its `part`
/// over its `whole`.
#[inline(always)]
pub(super) fn win_chances<V: Lanes>(
    levels: usize,
    whole: impl Fn(usize) -> V,
    part: impl Fn(usize, usize) -> V,
    open: Open<'_, V>,
    out: &mut [Estimate<V>],
) {
    let zero = whole(0).zero();
    // Until the end, `variance` holds what turns the arm's parts into shares.
    for (arm, out) in out.iter_mut().enumerate() {
        *out = Estimate { mean: zero, variance: whole(arm).inverse() };
    }
    // Against all the arms at once, its own included, against which theta is 1/2.
    let mut worse = zero;
    for level in 0..levels {
        let mut here = zero;
        for (arm, out) in out.iter().enumerate() {
            here = here + open.keep(arm, part(arm, level) * out.variance);
        }
        let beaten = worse + here * 0.5;
        for (arm, out) in out.iter_mut().enumerate() {
            out.mean = out.mean + part(arm, level) * beaten;
        }
        worse = worse + here;
    }
    let arms = out.len();
    let per_other = zero.splat(1.0 / (arms - 1) as f64);
    for (arm, out) in out.iter_mut().enumerate() {
        let own = open.keep(arm, zero.splat(1.0));
        let per_other =
            if open.is_all() { per_other } else { (open.count(zero, arms) - own).inverse() };
        let mean = (out.mean * out.variance - own * 0.5) * per_other;
        *out = Estimate { mean, variance: zero.splat(f64::NAN) };
    }
}

#[inline(always)]
pub(super) fn estimates<V: Lanes>(
    tallies: &[Tally<V>],
    open: Open<'_, V>,
    out: &mut [Estimate<V>],
) {
    let levels = tallies[0].levels.len();
    let added = 1.0 / f64::from(levels as u32);
    win_chances(
        levels,
        #[inline(always)]
        |arm| tallies[arm].count + 1.0,
        #[inline(always)]
        |arm, level| tallies[arm].levels[level] + added,
        open,
        out,
    );
}
