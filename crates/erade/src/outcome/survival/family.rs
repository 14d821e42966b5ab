//! Its generator, and its part in a trial.

use super::lifetimes::{Lifetimes, kaplan_meier_median};
use super::tally::Tally;
use super::{Survival, cox, facts};
use crate::factor::Strata;
use crate::inference::{Estimated, Evidence, Interval, Reach, Statistic, Weighting};
use crate::lanes::{Arm, Lanes};
use crate::math::elementary::{exp, ln};
use crate::outcome::family::Small;
use crate::outcome::{
    ArmSummary, Data, Details, Estimating, Facts, Family, Generator, Outcome, Records, Truth,
};
use crate::records::{Cohort, Observation, Response, censored};
use crate::target::Estimate;

pub(crate) struct Exponentials(Vec<f64>);

impl Generator for Exponentials {
    fn new(truth: &Truth) -> Self {
        Self(truth.means.clone())
    }

    #[inline(always)]
    fn draw<V: Lanes>(&self, arms: usize, arm: impl Arm<V>, offset: Option<V>, uniform: V) -> V {
        let lifetime = -(arm.choose(uniform, &self.0[..arms]) * ln(uniform));
        if let Some(offset) = offset { lifetime * exp(-offset) } else { lifetime }
    }
}

#[derive(Default)]
pub(crate) struct Lives {
    arms: Vec<f64>,
    whole: Lifetimes,
    by_stratum: Lifetimes,
}

impl Records for Lives {
    fn of(cohort: &Cohort, adjust: Option<&Strata>, now: f64) -> Self {
        Self {
            arms: cohort.entries.iter().map(|entry| entry.arm as f64).collect(),
            whole: Lifetimes::new(cohort, &Strata::default(), now),
            by_stratum: adjust
                .map(|strata| Lifetimes::new(cohort, strata, now))
                .unwrap_or_default(),
        }
    }

    #[inline(always)]
    fn relabelled<V: Lanes>(&self, zero: V, arms: &[V], groups: &[usize]) -> V {
        self.whole.log_rank(zero, arms, groups)
    }
}

impl Lives {
    #[inline(never)]
    fn test(&self, lives: &Lifetimes, groups: &[usize]) -> Evidence<f64> {
        let value = lives.log_rank(0.0, &self.arms, groups);
        Evidence::large_sample(if groups.len() == 2 { -value } else { value })
    }

    fn effect(&self, lives: &Lifetimes, [arm, control]: [usize; 2]) -> Estimated {
        let (value, se) = cox::log_hazard_ratio(lives, &self.arms, arm, control);
        Estimated::large_sample(value, se)
    }
}

fn unadjusted(details: &Details<Survival>, pair: [usize; 2]) -> Estimated {
    details.records.effect(&details.records.whole, pair)
}

impl Family for Survival {
    const FACTS: &'static Facts = &facts::FACTS;
    type Generator = Exponentials;
    type Tally<V: Lanes> = Tally<V>;
    type Records = Lives;

    #[inline(always)]
    fn response(value: f64, time_left: f64) -> Response {
        let (time, event) = censored(value, time_left);
        Response::Survival { time, event }
    }

    #[inline(always)]
    fn empty<V: Lanes>(_: &Outcome, zero: V) -> Tally<V> {
        Tally { events: zero, at_risk: zero, balance: zero }
    }

    #[inline(always)]
    fn values<V: Lanes>(tally: &mut Tally<V>, visit: &mut impl FnMut(&mut V)) {
        visit(&mut tally.events);
        visit(&mut tally.at_risk);
        visit(&mut tally.balance);
    }

    #[inline(always)]
    fn enter<V: Lanes>(tallies: &mut [Tally<V>], arm: impl Arm<V>, now: V) {
        for (k, tally) in tallies.iter_mut().enumerate() {
            let here = tally.events.flag(arm.is_arm(k));
            tally.at_risk = tally.at_risk + here;
            tally.balance = tally.balance - here * now;
        }
    }

    /// The estimate moves with the clock, and not only with an outcome.
    #[inline(always)]
    fn record<V: Lanes>(
        tallies: &mut [Tally<V>],
        seen: &Observation<V, impl Arm<V>>,
        _: f64,
    ) -> Option<Estimate<V>> {
        Tally::update(
            tallies,
            seen.arm,
            #[inline(always)]
            |own| {
                own.events = own.events + seen.event;
                own.at_risk = own.at_risk - 1.0;
                own.balance = own.balance + seen.value;
            },
        );
        None
    }

    fn prolong(tally: &mut Tally<f64>, more: f64, event: bool) {
        tally.events += f64::from(u8::from(event));
        tally.balance += more;
    }

    #[inline(always)]
    fn estimates<V: Lanes>(how: Estimating<'_, V>, tallies: &[Tally<V>], out: &mut [Estimate<V>]) {
        for (out, tally) in out.iter_mut().zip(tallies) {
            *out = tally.estimate(how.outcome, how.now);
        }
    }

    #[inline(always)]
    fn outcomes<V: Lanes>(tally: &Tally<V>) -> V {
        tally.at_risk.abs()
    }

    fn informative(tally: &Tally<f64>) -> f64 {
        tally.events
    }

    #[inline(always)]
    fn burden<V: Lanes>(tallies: &[Tally<V>], _: f64, sum: V) -> V {
        let mut events = sum.zero();
        for tally in tallies {
            events = events + tally.events;
        }
        events
    }

    #[inline(always)]
    fn compare<V: Lanes>(data: Data<'_, Self, V>, _: Statistic, pair: [usize; 2]) -> Evidence<V> {
        data.detailed(|details| details.records.test(&details.records.whole, &pair))
    }

    #[inline(always)]
    fn compare_all<V: Lanes>(data: Data<'_, Self, V>, _: Statistic) -> Evidence<V> {
        let all = Vec::from_iter(0..data.tallies.len());
        data.detailed(|details| details.records.test(&details.records.whole, &all))
    }

    fn compare_within(details: &Details<Self>, groups: &[usize]) -> Evidence<f64> {
        details.records.test(&details.records.by_stratum, groups)
    }

    #[inline(always)]
    fn effect<V: Lanes>(
        data: Data<'_, Self, V>,
        pair: [usize; 2],
        truth: f64,
        reach: &Reach,
    ) -> (V, V::Mask) {
        data.judged(|details| unadjusted(details, pair), truth, reach)
    }

    fn effect_within(details: &Details<Self>, pair: [usize; 2], _: Weighting) -> Estimated {
        details.records.effect(&details.records.by_stratum, pair)
    }

    fn interval(
        data: Data<'_, Self, f64>,
        pair: [usize; 2],
        within: Option<Estimated>,
        reach: &Reach,
    ) -> Interval {
        let found = within.or_else(|| Some(unadjusted(data.details.first()?, pair)));
        found.unwrap_or(Estimated::large_sample(f64::NAN, f64::NAN)).as_ratio(reach)
    }

    fn summarise(tally: &Tally<f64>, responses: &[Response], summary: &mut ArmSummary) {
        summary.events = Some(tally.events as usize);
        summary.time_at_risk = Some(tally.balance);
        summary.median = kaplan_meier_median(responses);
    }
}
