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

    /// Shows each of a tally's values, always in the same order.
    fn values<V: Lanes>(tally: &mut Self::Tally<V>, visit: &mut impl FnMut(&mut V));

    /// A patient joins an arm at `now`.
    #[inline(always)]
    fn enter<V: Lanes>(_tallies: &mut [Self::Tally<V>], _arm: impl Arm<V>, _now: V) {}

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
        how: Estimating<'_, V>,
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

    /// The outcome on `arm`, one of `arms`, where drift and shifts, if there are any, add `offset`.
    /// One uniform serves every arm, so that designs meet the same patients.
    fn draw<V: Lanes>(&self, arms: usize, arm: impl Arm<V>, offset: Option<V>, uniform: V) -> V;
}

/// What a design's estimates depend on, besides the outcomes.
#[derive(Clone, Copy)]
pub(crate) struct Estimating<'a, V> {
    pub outcome: &'a Outcome,
    pub prior: f64,
    pub now: V,
}

/// An arm's known outcomes, and the successes among them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Successes<V> {
    pub count: V,
    pub successes: V,
}

/// A tally of a few numbers, which are cheaper to move between lanes than to update in every arm.
pub(super) trait Small<V: Lanes>: Copy {
    /// Replaces each value by what `choose` makes of it and of `other`'s.
    fn merge(&mut self, other: &Self, choose: impl Fn(V, V) -> V);

    /// Changes the tally of each lane's own arm, and returns it.
    #[inline(always)]
    fn update(tallies: &mut [Self], arm: impl Arm<V>, change: impl FnOnce(&mut Self)) -> Self {
        if let Some(k) = arm.shortcut() {
            change(&mut tallies[k]);
            return tallies[k];
        }
        let mut tally = tallies[0];
        for (k, other) in tallies.iter().enumerate().skip(1) {
            tally.merge(
                other,
                #[inline(always)]
                |own, other| V::select(arm.is_arm(k), other, own),
            );
        }
        change(&mut tally);
        for (k, other) in tallies.iter_mut().enumerate() {
            other.merge(
                &tally,
                #[inline(always)]
                |old, new| arm.renewed(k, old, new),
            );
        }
        tally
    }
}

pub(crate) trait Records: Default + Send + Sync {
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
    /// Where each stratum's tallies start, once it has an outcome.
    starts: Vec<u32>,
    pub records: F::Records,
}

const UNSEEN: u32 = u32::MAX;

impl<F: Family> Details<F> {
    /// Of a trial with no patients yet.
    pub fn empty(arms: usize, adjust: Option<&Strata>) -> Self {
        Self {
            by_stratum: ByStratum { tallies: Vec::new(), arms, count: F::outcomes },
            starts: vec![UNSEEN; adjust.filter(|_| !F::IN_TIME).map_or(0, Strata::count)],
            records: F::Records::default(),
        }
    }

    /// Of all that is known of a real trial.
    pub fn new(outcome: &Outcome, arms: usize, adjust: Option<&Strata>, cohort: &Cohort) -> Self {
        let mut details = Self::empty(arms, adjust);
        if let Some(strata) = adjust.filter(|_| !F::IN_TIME) {
            for (patient, entry) in cohort.entries.iter().enumerate() {
                let Some(response) = entry.response_at(f64::INFINITY) else { continue };
                let seen = response.observation(entry.arm as f64, 0.0);
                details.add(outcome, cohort.stratum_of(patient, strata), &seen);
            }
        }
        Self { records: F::Records::of(cohort, adjust, f64::INFINITY), ..details }
    }

    /// Forgets what was added.
    pub fn clear(&mut self) {
        self.by_stratum.tallies.clear();
        self.starts.fill(UNSEEN);
    }

    /// Tallies an outcome in its stratum.
    #[inline(always)]
    pub fn add(&mut self, outcome: &Outcome, stratum: usize, seen: &Observation<f64>) {
        let ByStratum { tallies, arms, .. } = &mut self.by_stratum;
        let start = &mut self.starts[stratum];
        if *start == UNSEEN {
            *start = tallies.len() as u32;
            tallies.resize(tallies.len() + *arms, F::empty(outcome, 0.0));
        }
        F::record(&mut tallies[*start as usize..][..*arms], seen, 0.0);
    }
}

/// Each arm's tally, for an analysis: every lifetime starts at 0, and none enters.
pub(crate) fn tally_up<F: Family>(
    outcome: &Outcome,
    arms: usize,
    entries: &[Enrolment],
) -> Vec<F::Tally<f64>> {
    let mut tallies = vec![F::empty(outcome, 0.0); arms];
    for entry in entries {
        if let Some(response) = entry.response_at(f64::INFINITY) {
            F::record(&mut tallies, &response.observation(entry.arm as f64, 0.0), 0.0);
        }
    }
    tallies
}

/// One trial in each lane, at one analysis.
pub(crate) struct Data<'a, F: Family, V: Lanes> {
    pub tallies: &'a [F::Tally<V>],
    /// One for each lane, or none at all.
    pub details: &'a [Details<F>],
    /// 0 in the lanes whose statistics nobody will read, and which are spared the work on details.
    pub wanted: V,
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
        self.wanted.zero()
    }

    /// Two figures from each lane's details; NaN without them.
    #[inline(always)]
    fn each_lane(self, figures: &dyn Fn(&Details<F>) -> [f64; 2]) -> [V; 2] {
        let mut found = [self.wanted.splat(f64::NAN); 2];
        for (lane, details) in self.details.iter().enumerate().take(V::COUNT) {
            if self.wanted.lane(lane) != 0.0 {
                [*found[0].lane_mut(lane), *found[1].lane_mut(lane)] = figures(details);
            }
        }
        found
    }

    /// A statistic that needs the details, and is undefined without them.
    #[inline(always)]
    pub fn detailed(self, statistic: impl Fn(&Details<F>) -> Evidence<f64>) -> Evidence<V> {
        let [value, df] = self.each_lane(&|details| {
            let Evidence { value, df } = statistic(details);
            [value, df]
        });
        Evidence { value, df }
    }

    /// An effect that needs the details, and where it has an interval that holds `truth`.
    #[inline(always)]
    pub fn judged(
        self,
        effect: impl Fn(&Details<F>) -> Estimated,
        truth: f64,
        reach: &Reach,
    ) -> (V, V::Mask) {
        let [value, holds] = self.each_lane(&|details| {
            let effect = effect(details);
            [effect.value, f64::from(u8::from(effect.holds(truth, reach)))]
        });
        (value, holds.is(1.0))
    }
}
