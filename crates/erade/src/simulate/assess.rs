//! One analysis of simulated trials: the tests, the estimates and the rest of each trial's figures.
//!
//! Every trial runs to its planned end, and its figures freeze at the look where it stops. Each
//! statistic can then be judged as if it had been the one that decides.

use super::cell::{Cell, Stop};
use super::columns::{Columns, Metric, Wanted};
use super::roll::Roll;
use crate::design::Design;
use crate::inference::{Basis, is_as_extreme};
use crate::lanes::{Lanes, Mask};
use crate::monitor::Sample;
use crate::outcome::{Data, Family};
use crate::records::Cohort;
use crate::redraw::Replay;
use crate::results::Evaluation;
use crate::target::Allocation;

/// Trials as they stand at a look.
pub(super) struct Snapshot<V: Lanes> {
    pub counts: Vec<V>,
    /// Sums over the patients so far.
    pub outcomes: V,
    pub guessed: V,
    pub fallbacks: V,
    /// The number of the first lane's trial.
    pub trial: u64,
    pub stop: Stop,
    pub duration: Option<V>,
    /// After the first look, the lanes that have not stopped.
    running: Option<V::Mask>,
}

impl<V: Lanes> Snapshot<V> {
    #[inline(always)]
    pub fn new(cell: &Cell<'_>, zero: V) -> Self {
        Self {
            counts: vec![zero; cell.design.arms],
            outcomes: zero,
            guessed: zero,
            fallbacks: zero,
            trial: 0,
            stop: Stop::default(),
            duration: None,
            running: None,
        }
    }
}

/// Writes the figures of the trials at `start` and after.
pub(super) fn assess<F: Family, V: Lanes>(
    cell: &Cell<'_>,
    snapshot: &mut Snapshot<V>,
    roll: &Roll<V>,
    data: Data<'_, F, V>,
    columns: &mut Columns,
    start: usize,
) {
    let zero = snapshot.outcomes;
    zero.outlined(
        #[inline(always)]
        || {
            let running = snapshot.running.filter(|_| snapshot.stop.look > 0);
            let sample = Sample { test: cell.study.test(), data };
            let zero = zero.zero();
            let mut look = Look { cell, snapshot, sample, roll, columns, start, running, zero };
            let stops = look.test();
            if look.columns.wanted != Wanted::Figures {
                return;
            }
            let is_last = zero.constant_mask(snapshot.stop.look + 1 == cell.looks.len());
            let ends = running.map_or(stops | is_last, |running| running & (stops | is_last));
            look.ending(stops | is_last);
            // The other lanes' figures are frozen, or will be written over.
            if ends.any() {
                look.sample.data.wanted = zero.flag(ends);
                if cell.design.arms > 2 {
                    look.compare_with_control(stops);
                }
                look.allocation();
                look.effects();
                look.imbalance();
            }
            snapshot.running = Some(running.map_or(!stops, |running| running & !stops));
        },
    );
}

struct Look<'a, F: Family, V: Lanes> {
    cell: &'a Cell<'a>,
    snapshot: &'a Snapshot<V>,
    sample: Sample<'a, F, V>,
    roll: &'a Roll<V>,
    columns: &'a mut Columns,
    start: usize,
    running: Option<V::Mask>,
    zero: V,
}

impl<F: Family, V: Lanes> Look<'_, F, V> {
    #[inline(always)]
    fn write(&mut self, metric: Metric, value: V) {
        self.columns.write(metric, self.start, self.running, value);
    }

    #[inline(always)]
    fn write_flag(&mut self, metric: Metric, mask: V::Mask) {
        self.write(metric, self.zero.flag(mask));
    }

    /// Keeps the largest value over all looks, stopped or not.
    #[inline(always)]
    fn write_largest(&mut self, metric: Metric, value: V) {
        let column = self.columns.from(metric, self.start);
        let before = if self.snapshot.stop.look > 0 {
            value.load(column)
        } else {
            value.splat(f64::NEG_INFINITY)
        };
        before.larger(value).store(column);
    }

    /// Applies each test, and returns the lanes in which the study's own rejects.
    #[inline(always)]
    fn test(&mut self) -> V::Mask {
        let (cell, zero, look) = (self.cell, self.zero, self.snapshot.stop.look);
        let (mut stops, mut degenerate) = (zero.constant_mask(false), zero.constant_mask(false));
        for (mut position, &statistic) in cell.statistics.iter().enumerate() {
            if self.columns.wanted == Wanted::Power {
                if statistic != cell.study.test().statistic {
                    continue;
                }
                position = self.snapshot.stop.size;
                let rejected = zero.load(self.columns.from(Metric::Rejects(position), self.start));
                self.sample.data.wanted = rejected.complement();
            }
            let rejects = match (statistic.basis(), &cell.exact_test) {
                (Basis::Redraws, _) => {
                    let mut rejects = zero;
                    let cohorts = self.roll.cohorts.iter().take(self.columns.trials - self.start);
                    for (lane, cohort) in cohorts.enumerate() {
                        let trial = self.snapshot.trial + lane as u64;
                        *rejects.lane_mut(lane) =
                            rerandomization_rejects::<F>(cell, cohort, trial).into();
                    }
                    rejects.is(1.0)
                }
                (Basis::Total, Some(test)) if F::HAS_SUCCESSES => test.rejects(&self.sample),
                _ => {
                    let (rejects, evidence) = cell.decision.rejects(&self.sample, statistic, look);
                    degenerate = degenerate | !evidence.finite();
                    if self.columns.wanted == Wanted::Evidence {
                        self.write_largest(Metric::Evidence(position), evidence);
                    }
                    rejects
                }
            };
            self.write_largest(Metric::Rejects(position), zero.flag(rejects));
            if statistic == cell.study.test().statistic {
                stops = rejects;
            }
        }
        self.write_flag(Metric::Degenerate, degenerate);
        stops
    }

    #[inline(always)]
    fn ending(&mut self, ends: V::Mask) {
        let (looks, look) = (&self.cell.looks, self.snapshot.stop.look);
        if looks.len() > 1 {
            self.write_flag(Metric::EndsAt(look), ends);
            self.write(Metric::Enrolled, self.zero.splat(looks[look] as f64));
        }
    }

    #[inline(always)]
    fn compare_with_control(&mut self, stops: V::Mask) {
        let (cell, study) = (self.cell, self.cell.study);
        let test = study.test();
        let statistic = test.pairwise_statistic();
        let mut comparisons = Vec::with_capacity(test.arms);
        for arm in study.treatments() {
            comparisons.push(self.sample.against_control(statistic, arm).sided(test.sides));
        }
        let mut false_claim = None;
        for (arm, rejects) in
            study.treatments().zip(cell.decision.holm(&comparisons, self.snapshot.stop.look))
        {
            let is_gated = test.has_looks() || test.statistic.is_design_based();
            let rejects = if is_gated { rejects & stops } else { rejects };
            self.write_flag(Metric::ArmRejects(arm), rejects);
            let gain = cell.scenario.gain(arm);
            if gain == 0.0 || (gain < 0.0 && test.sides == 1) {
                false_claim = Some(false_claim.map_or(rejects, |before| before | rejects));
            }
        }
        if let Some(false_claim) = false_claim {
            self.write_flag(Metric::FalseClaim, false_claim);
        }
    }

    #[inline(always)]
    fn allocation(&mut self) {
        let (cell, snapshot, tallies) = (self.cell, self.snapshot, self.sample.data.tallies);
        let enrolled = cell.looks[snapshot.stop.look] as f64;
        let per_patient = 1.0 / enrolled;

        for (arm, (&count, tally)) in snapshot.counts.iter().zip(tallies).enumerate() {
            self.write(Metric::Count(arm), count);
            self.write(Metric::Share(arm), count * per_patient);
            if cell.scenario.has_missing() || (cell.looks.len() > 1 && cell.scenario.has_delay()) {
                self.write(Metric::Observed(arm), F::outcomes(tally));
            }
        }
        self.write(Metric::Outcome, F::burden(tallies, enrolled, snapshot.outcomes));
        self.write(Metric::Guessed, snapshot.guessed * per_patient);
        if cell.design.adapts() {
            self.write(Metric::Fallback, snapshot.fallbacks * per_patient);
        }
        if let Some(duration) = snapshot.duration {
            self.write(Metric::Duration, duration);
        }
        if !cell.scenario.is_null() {
            let lead = cell.scenario.worse_arm_lead(&snapshot.counts);
            self.write_flag(Metric::WorseArmMore, lead.above(0.0));
            self.write_flag(Metric::WorseArmFarMore, lead.above(Evaluation::FAR_MORE * enrolled));
        }
    }

    #[inline(always)]
    fn effects(&mut self) {
        let cell = self.cell;
        for (arm, result) in cell.frame.arms.iter().enumerate() {
            let Some(truth) = result.effect.as_ref().map(|effect| effect.truth) else { continue };
            let (estimate, covered) = self.sample.effect(arm, truth, &cell.reach);
            self.write(Metric::Error(arm), estimate - truth);
            self.write_flag(Metric::Covered(arm), covered);
        }
    }

    #[inline(always)]
    fn imbalance(&mut self) {
        let (design, roll) = (self.cell.design, self.roll);
        if !roll.margins.is_empty() {
            self.write(Metric::Imbalance, range(design, &self.snapshot.counts));
        }
        for (index, margin) in roll.margins.iter().enumerate() {
            let (mut sum, mut most) = (self.zero, self.zero);
            for counts in margin.chunks_exact(design.arms) {
                let range = range(design, counts);
                (sum, most) = (sum + range, most.larger(range));
            }
            self.write(Metric::MarginMean(index), sum / (margin.len() / design.arms) as f64);
            self.write(Metric::MarginLargest(index), most);
        }
    }
}

/// The range of the arms' counts, each divided by its part of a fixed ratio whose least part is 1.
#[inline(always)]
fn range<V: Lanes>(design: &Design, counts: &[V]) -> V {
    let (mut low, mut high) = (counts[0].splat(f64::INFINITY), counts[0].zero());
    for (arm, &count) in counts.iter().enumerate() {
        let scaled = match &design.target.allocation {
            Allocation::Fixed(shares) => {
                count * shares.iter().copied().fold(1.0, f64::min) / shares[arm]
            }
            _ => count,
        };
        (low, high) = (low.smaller(scaled), high.larger(scaled));
    }
    high - low
}

/// Whether (hits + 1) / (draws + 1) is at most the level. Redrawing ends once that is settled.
fn rerandomization_rejects<F: Family>(cell: &Cell<'_>, cohort: &Cohort, trial: u64) -> bool {
    let replay = Replay::<F>::new(cell.study.test(), cell.design, cohort);
    let observed = replay.observed();
    let too_many = (cell.study.test().level * (cell.draws + 1) as f64 + 1e-9) as usize;
    let (mut hits, mut left) = (0, cell.draws);
    let mut count = |values: &[f64]| {
        hits += values.iter().filter(|&&value| is_as_extreme(value, observed)).count();
        left -= values.len();
        hits < too_many && hits + left >= too_many
    };
    cell.processor.run_chained(replay.redraws(cell.key.with(trial), 0..cell.draws, &mut count));
    hits < too_many
}
