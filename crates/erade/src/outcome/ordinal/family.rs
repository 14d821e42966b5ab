//! Its part in a trial.

use super::generator::Cuts;
use super::tally::{self, Tally};
use super::{Ordinal, distribution, facts, statistics};
use crate::inference::{Estimated, Evidence, Interval, Reach, Statistic, Weighting};
use crate::lanes::{Arm, Lanes};
use crate::math::elementary::ln;
use crate::math::finite;
use crate::outcome::{ArmSummary, Data, Estimating, Facts, Family, Outcome};
use crate::records::{Observation, Response};
use crate::target::Estimate;

/// A theta that has a standard error, and that error, on the logit scale.
#[inline(always)]
fn logit<V: Lanes>(theta: V, se: V) -> (V, V) {
    (ln(theta / theta.complement()), se / (theta * theta.complement()))
}

impl Family for Ordinal {
    const FACTS: &'static Facts = &facts::FACTS;
    const IS_JOINT: bool = true;
    type Generator = Cuts;
    type Tally<V: Lanes> = Tally<V>;

    #[inline(always)]
    fn response(value: f64, _: f64) -> Response {
        Response::Ordinal(value as usize - 1)
    }

    #[inline(always)]
    fn empty<V: Lanes>(outcome: &Outcome, zero: V) -> Tally<V> {
        Tally { count: zero, levels: vec![zero; outcome.levels] }
    }

    #[inline(always)]
    fn values<V: Lanes>(tally: &mut Tally<V>, visit: &mut impl FnMut(&mut V)) {
        visit(&mut tally.count);
        for patients in &mut tally.levels {
            visit(patients);
        }
    }

    #[inline(always)]
    fn clear<V: Lanes>(tally: &mut Tally<V>, _: &Outcome, zero: V) {
        tally.count = zero;
        for patients in &mut tally.levels {
            *patients = zero;
        }
    }

    #[inline(always)]
    fn record<V: Lanes>(
        tallies: &mut [Tally<V>],
        seen: &Observation<V, impl Arm<V>>,
        _: f64,
    ) -> Option<Estimate<V>> {
        tally::add(tallies, seen.arm, seen.value);
        None
    }

    #[inline(always)]
    fn estimates<V: Lanes>(how: Estimating<'_, V>, tallies: &[Tally<V>], out: &mut [Estimate<V>]) {
        tally::estimates(tallies, how.open, out);
    }

    #[inline(always)]
    fn outcomes<V: Lanes>(tally: &Tally<V>) -> V {
        tally.count
    }

    #[inline(always)]
    fn burden<V: Lanes>(_: &[Tally<V>], patients: V, sum: V) -> V {
        sum * patients.inverse()
    }

    #[inline(always)]
    fn compare<V: Lanes>(data: Data<'_, Self, V>, _: Statistic, pair: [usize; 2]) -> Evidence<V> {
        Evidence::large_sample(statistics::wilcoxon(data.tallies, pair))
    }

    #[inline(always)]
    fn compare_all<V: Lanes>(data: Data<'_, Self, V>, _: Statistic) -> Evidence<V> {
        Evidence::large_sample(statistics::kruskal_wallis(data.tallies))
    }

    #[inline(always)]
    fn compare_within<V: Lanes>(data: Data<'_, Self, V>, groups: &[usize]) -> Evidence<V> {
        data.compared(|strata| Evidence::large_sample(statistics::within_strata(strata, groups)))
    }

    #[inline(always)]
    fn effect<V: Lanes>(
        data: Data<'_, Self, V>,
        [arm, control]: [usize; 2],
        truth: f64,
        reach: &Reach,
    ) -> (V, V::Mask) {
        let (theta, se, df) = statistics::theta(&data.tallies[arm], &data.tallies[control]);
        let (centre, error) = logit(theta, se);
        let t = Evidence { value: ((centre - libm::log(truth / (1.0 - truth))) / error).abs(), df };
        (theta, t.value.defined() & !reach.t.is_passed(t))
    }

    #[inline(always)]
    fn effect_within<V: Lanes>(
        data: Data<'_, Self, V>,
        pair: [usize; 2],
        weighting: Weighting,
    ) -> Estimated<V> {
        data.estimated(|strata| statistics::theta_within(strata, pair, weighting))
    }

    fn interval(
        data: Data<'_, Self, f64>,
        [arm, control]: [usize; 2],
        within: Option<Estimated>,
        reach: &Reach,
    ) -> Interval {
        let (theta, se, df) = statistics::theta(&data.tallies[arm], &data.tallies[control]);
        let found = within.unwrap_or(Estimated::chance(theta, se, df));
        Interval::new(found.value, found.limits(reach))
    }

    fn summarise(tally: &Tally<f64>, _: &[Response], summary: &mut ArmSummary) {
        summary.mean_level = finite(distribution::mean_level(&tally.levels) / tally.count);
        for (level, &patients) in summary.levels.iter_mut().zip(&tally.levels) {
            level.patients = patients as usize;
        }
    }
}
