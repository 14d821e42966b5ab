//! What a kind of outcome does for each patient and at each analysis, on any lanes.
//!
//! Generic methods are `#[inline(always)]`: see [`crate::lanes`].

use super::{ArmSummary, Facts, Outcome, Truth};
use crate::factor::Strata;
use crate::inference::{ByStratum, Estimated, Evidence, Interval, Reach, Statistic, Weighting};
use crate::lanes::{Arm, Lanes};
use crate::records::{Cohort, Enrolment, Observation, Response};
use crate::target::Estimate;

pub(crate) trait Family: Copy + Send + Sync + 'static {
    const FACTS: &'static Facts;
    /// Whether patients are at risk over time, so that the trial needs a clock and their records.
    const IN_TIME: bool = Self::FACTS.form.is_lifetime();
    const HAS_SUCCESSES: bool = Self::FACTS.form.has_successes();

    /// Whether an arm's estimate moves with other arms' outcomes, so that no weight can be kept.
    const IS_JOINT: bool = false;

    type Generator: Generator;
    /// What is kept of one arm's outcomes.
    type Tally<V: Lanes>: Clone + Send + Sync;
    /// What its tests need beyond tallies; `()` if nothing.
    type Records: Records;

    /// A simulated `value` as an outcome, when the trial ends after `time_left`.
    fn response(value: f64, time_left: f64) -> Response;

    fn empty<V: Lanes>(outcome: &Outcome, zero: V) -> Self::Tally<V>;

    #[inline(always)]
    fn clear<V: Lanes>(tally: &mut Self::Tally<V>, outcome: &Outcome, zero: V) {
        *tally = Self::empty(outcome, zero);
    }

    /// A patient joins an arm at `now`.
    #[inline(always)]
    fn enter<V: Lanes>(_tallies: &mut [Self::Tally<V>], _arm: impl Arm<V>, _now: f64) {}

    /// Adds an outcome to its arm's tally. Returns that arm's new estimate, if the kind has a
    /// [`first_estimate`](super::Model::first_estimate).
    fn record<V: Lanes>(
        tallies: &mut [Self::Tally<V>],
        seen: &Observation<V, impl Arm<V>>,
        prior: f64,
    ) -> Option<Estimate<V>>;

    /// Moves the end of a censored time later by `more`.
    fn prolong(_tally: &mut Self::Tally<f64>, _more: f64, _event: bool) {}

    /// Writes each arm's estimate.
    fn estimates<V: Lanes>(
        how: Estimating<'_>,
        tallies: &[Self::Tally<V>],
        out: &mut [Estimate<V>],
    );

    /// The patients with an outcome.
    fn outcomes<V: Lanes>(tally: &Self::Tally<V>) -> V;

    /// The outcomes that a design's estimate rests on.
    fn informative(tally: &Self::Tally<f64>) -> f64 {
        Self::outcomes(tally)
    }

    /// The tallies as an urn sees them.
    #[inline(always)]
    fn successes<V: Lanes>(_tallies: &[Self::Tally<V>]) -> &[Successes<V>] {
        &[]
    }

    /// The kind's burden in a trial of so many `patients`, whose simulated values have this `sum`.
    fn burden<V: Lanes>(tallies: &[Self::Tally<V>], patients: f64, sum: V) -> V;

    /// One of the kind's own statistics, positive when the first arm has the larger mean.
    fn compare<V: Lanes>(
        data: Data<'_, Self, V>,
        statistic: Statistic,
        pair: [usize; 2],
    ) -> Evidence<V>;

    /// The same for three or more arms together.
    fn compare_all<V: Lanes>(data: Data<'_, Self, V>, statistic: Statistic) -> Evidence<V>;

    /// The stratified statistic of two or more arms.
    fn compare_within(details: &Details<Self>, groups: &[usize]) -> Evidence<f64>;

    /// The first arm's estimated effect, and where its interval holds `truth`.
    fn effect<V: Lanes>(
        data: Data<'_, Self, V>,
        pair: [usize; 2],
        truth: f64,
        reach: &Reach,
    ) -> (V, V::Mask);

    fn effect_within(details: &Details<Self>, pair: [usize; 2], weighting: Weighting) -> Estimated;

    /// The effect as an analysis gives it. `within` is that within strata, if it is the one wanted.
    fn interval(
        data: Data<'_, Self, f64>,
        pair: [usize; 2],
        within: Option<Estimated>,
        reach: &Reach,
    ) -> Interval;

    /// The risk ratio and the odds ratio, if the kind has them.
    fn ratios(
        _arm: &Self::Tally<f64>,
        _control: &Self::Tally<f64>,
        _reach: &Reach,
    ) -> Option<[Interval; 2]> {
        None
    }

    /// Fills the kind's own fields of `summary`, for an arm with this tally of these `responses`.
    fn summarise(tally: &Self::Tally<f64>, responses: &[Response], summary: &mut ArmSummary);

    /// What a design learns of a patient on `arm`. A lifetime that is missing ends where it began.
    #[inline(always)]
    fn observation<V: Lanes>(
        response: Option<Response>,
        arm: V,
        entry: f64,
    ) -> Option<Observation<V>> {
        let lost = Self::IN_TIME.then(|| Self::response(f64::INFINITY, 0.0));
        response.or(lost).map(
            #[inline(always)]
            |response| response.observation(arm, entry),
        )
    }
}

/// Draws a scenario's outcomes.
pub(crate) trait Generator {
    fn new(truth: &Truth) -> Self;

    /// The outcome on `arm`, one of `arms`, where drift and shifts add `offset`. One uniform serves
    /// every arm, so that designs meet the same patients.
    fn draw<V: Lanes>(&self, arms: usize, arm: impl Arm<V>, offset: f64, uniform: V) -> V;
}

/// What a design's estimates depend on, besides the outcomes.
#[derive(Clone, Copy)]
pub(crate) struct Estimating<'a> {
    pub outcome: &'a Outcome,
    pub prior: f64,
    pub now: f64,
}

/// An arm's known outcomes, and the successes among them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Successes<V> {
    pub count: V,
    pub successes: V,
}

/// A tally of a few numbers, which are cheaper to move between lanes than to update in every arm.
pub(super) trait Small<V: Lanes>: Copy {
    /// Takes `other`'s values where `mask` holds.
    fn merge(&mut self, mask: V::Mask, other: &Self);

    /// Changes the tally of each lane's own arm, and returns it.
    #[inline(always)]
    fn update(tallies: &mut [Self], arm: impl Arm<V>, change: impl FnOnce(&mut Self)) -> Self {
        if let Some(k) = arm.shortcut() {
            change(&mut tallies[k]);
            return tallies[k];
        }
        let mut tally = tallies[0];
        for (k, other) in tallies.iter().enumerate().skip(1) {
            tally.merge(arm.is_arm(k), other);
        }
        change(&mut tally);
        for (k, other) in tallies.iter_mut().enumerate() {
            other.merge(arm.is_arm(k), &tally);
        }
        tally
    }
}

pub(crate) trait Records: Send + Sync {
    /// As they stand at `now`.
    fn of(cohort: &Cohort, adjust: Option<&Strata>, now: f64) -> Self;

    /// The statistic of these `groups`, were `arms` the patients' arms. For two, it is positive
    /// when the second has the larger mean.
    fn relabelled<V: Lanes>(&self, zero: V, arms: &[V], groups: &[usize]) -> V;
}

impl Records for () {
    fn of(_: &Cohort, _: Option<&Strata>, _: f64) {}

    #[inline(always)]
    fn relabelled<V: Lanes>(&self, zero: V, _: &[V], _: &[usize]) -> V {
        zero.splat(f64::NAN)
    }
}

/// What the statistics need of one trial beyond each arm's totals.
pub(crate) struct Details<F: Family> {
    pub by_stratum: ByStratum<F::Tally<f64>>,
    pub records: F::Records,
}

impl<F: Family> Details<F> {
    pub fn new(
        outcome: &Outcome,
        arms: usize,
        adjust: Option<&Strata>,
        cohort: &Cohort,
        now: f64,
    ) -> Self {
        let mut tallies = Vec::new();
        if let Some(strata) = adjust.filter(|_| !F::IN_TIME) {
            let mut starts = vec![usize::MAX; strata.count()];
            for (patient, entry) in cohort.entries.iter().enumerate() {
                let Some(response) = entry.response_at(now) else { continue };
                let start = &mut starts[cohort.stratum_of(patient, strata)];
                if *start == usize::MAX {
                    *start = tallies.len();
                    tallies.resize(*start + arms, F::empty(outcome, 0.0));
                }
                F::record(
                    &mut tallies[*start..][..arms],
                    &response.observation(entry.arm as f64, 0.0),
                    0.0,
                );
            }
        }
        let by_stratum = ByStratum { tallies, arms, count: F::outcomes };
        Self { by_stratum, records: F::Records::of(cohort, adjust, now) }
    }
}

/// Each arm's tally at `now`, for an analysis: every lifetime starts at 0, and none enters.
#[inline(always)]
pub(crate) fn tally_up<F: Family, V: Lanes>(
    outcome: &Outcome,
    arms: usize,
    entries: &[Enrolment],
    now: f64,
    zero: V,
) -> Vec<F::Tally<V>> {
    let mut tallies = vec![F::empty(outcome, zero); arms];
    for entry in entries {
        if let Some(response) = entry.response_at(now) {
            F::record(&mut tallies, &response.observation(zero.splat(entry.arm as f64), 0.0), 0.0);
        }
    }
    tallies
}

/// One trial in each lane, at one analysis. Only a trial that runs alone has `details`.
pub(crate) struct Data<'a, F: Family, V: Lanes> {
    pub tallies: &'a [F::Tally<V>],
    pub details: Option<&'a Details<F>>,
}

impl<F: Family, V: Lanes> Clone for Data<'_, F, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F: Family, V: Lanes> Copy for Data<'_, F, V> {}

impl<F: Family, V: Lanes> Data<'_, F, V> {
    #[inline(always)]
    pub fn zero(self) -> V {
        F::outcomes(&self.tallies[0]).zero()
    }

    /// A statistic that needs the details, and is undefined without them.
    #[inline(always)]
    pub fn detailed(self, statistic: impl FnOnce(&Details<F>) -> Evidence<f64>) -> Evidence<V> {
        let Evidence { value, df } =
            self.details.map_or(Evidence::large_sample(f64::NAN), statistic);
        Evidence { value: self.zero().splat(value), df: self.zero().splat(df) }
    }
}
