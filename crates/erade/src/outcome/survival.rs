//! Exponential times: the mean is the time at risk so far over the events so far.

use super::{Estimate, Tally};
use crate::lanes::{Arm, Lanes};
use crate::math::elementary::{exp, polynomial};

/// Patients enter uniformly during `entry`, and the trial ends `follow_up` after that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Periods {
    pub entry: f64,
    pub follow_up: f64,
}

impl Periods {
    /// The chance that a patient's event is seen by the trial's end.
    #[inline(always)]
    pub fn event_chance(self, mean: f64) -> f64 {
        let (rate, scaled) = (1.0 / mean, mean * (1.0 / self.entry));
        let (entry, follow_up) = (self.entry * rate, self.follow_up * rate);
        if entry > 0.01 {
            return 1.0 - scaled * (exp(-follow_up) - exp(-entry - follow_up));
        }
        // That difference cancels when events are rare, so it is expanded in the entry period.
        let series =
            [1.0 / 2.0, -1.0 / 6.0, 1.0 / 24.0, -1.0 / 120.0, 1.0 / 720.0, -1.0 / 5040.0, 0.0, 0.0];
        libm::exp(-follow_up) * entry * polynomial(entry, &series) - libm::expm1(-follow_up)
    }
}

#[inline(always)]
pub(crate) fn enter<V: Lanes>(tallies: &mut [Tally<V>], arm: impl Arm<V>, now: f64) {
    for (k, tally) in tallies.iter_mut().enumerate() {
        let here = tally.count.flag(arm.is_arm(k));
        tally.at_risk = tally.at_risk + here;
        tally.balance = tally.balance - here * now;
    }
}

#[inline(always)]
pub(super) fn leave<V: Lanes>(tally: &mut Tally<V>, at: V, event: bool) {
    tally.count = tally.count + f64::from(u8::from(event));
    tally.at_risk = tally.at_risk - 1.0;
    tally.balance = tally.balance + at;
}

/// Moves the end of a censored time later by `more`.
pub(crate) fn prolong(tally: &mut Tally<f64>, more: f64, event: bool) {
    tally.count += f64::from(u8::from(event));
    tally.balance += more;
}

#[inline(always)]
pub(super) fn estimate<V: Lanes>(
    tally: &Tally<V>,
    periods: Option<Periods>,
    now: f64,
) -> Estimate<V> {
    let mean = (tally.balance + tally.at_risk * now) / tally.count;
    at_mean(mean.valid_if(mean.finite() & mean.above(0.0)), periods)
}

#[inline(always)]
pub(super) fn at_mean<V: Lanes>(mean: V, periods: Option<Periods>) -> Estimate<V> {
    let seen = mean.map(
        #[inline(always)]
        |mean| if let Some(periods) = periods { periods.event_chance(mean) } else { f64::NAN },
    );
    Estimate { mean, variance: mean * mean / seen }
}
