//! One design in one scenario at one size, with all that its trials share worked out beforehand.

use std::sync::Arc;

use crate::design::Design;
use crate::exact::ConditionalTest;
use crate::factor::Strata;
use crate::inference::{Basis, Reach, Statistic};
use crate::lanes::{MOST_LANES, Processor};
use crate::monitor::Decision;
use crate::options::Run;
use crate::random::Key;
use crate::results::{Evaluation, Method};
use crate::scenario::{Scenario, Timing};
use crate::study::Study;
use crate::{Result, theory};

/// A trial that needs more memory runs alone.
const MOST_BYTES_A_LANE: usize = 2_000_000;
const DEFAULT_DRAWS: usize = 199;

pub(crate) struct Cell<'a> {
    pub study: &'a Study,
    pub decision: &'a Decision,
    pub design: &'a Design,
    pub scenario: &'a Scenario,
    pub patients: usize,
    pub(super) key: Key,
    pub(super) processor: Processor,
    /// The patients enrolled at each analysis.
    pub(super) looks: Vec<usize>,
    pub statistics: Vec<Statistic>,
    pub(super) frame: Evaluation,
    pub(super) reach: Reach,
    pub(super) draws: usize,
    pub(super) exact_test: Option<Arc<ConditionalTest>>,
}

impl<'a> Cell<'a> {
    pub fn new(
        study: &'a Study,
        decision: &'a Decision,
        design: &'a Design,
        scenario: &'a Scenario,
        patients: usize,
        run: &Run<'_>,
    ) -> Result<Self> {
        let exact_test = ConditionalTest::if_planned(study, design, scenario, patients, run)?;
        Self::with_test(study, decision, design, scenario, patients, exact_test.map(Arc::new), run)
    }

    /// The same design and size in another scenario. The exact test is slow to set up, and is
    /// shared.
    pub fn in_scenario(&self, scenario: &'a Scenario, run: &Run<'_>) -> Result<Self> {
        let Self { study, decision, design, patients, .. } = *self;
        if self.exact_test.is_some() {
            ConditionalTest::check(design, scenario, patients)?;
        }
        Self::with_test(study, decision, design, scenario, patients, self.exact_test.clone(), run)
    }

    fn with_test(
        study: &'a Study,
        decision: &'a Decision,
        design: &'a Design,
        scenario: &'a Scenario,
        patients: usize,
        exact_test: Option<Arc<ConditionalTest>>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let test = study.test();
        let fewest_draws = (10.0 / test.level).ceil() as usize - 1;
        Ok(Self {
            study,
            decision,
            design,
            scenario,
            patients,
            key: scenario.key(run.seed),
            processor: run.processor,
            looks: test.look_patients(patients)?,
            statistics: test.statistics(),
            frame: theory::frame(study, design, scenario, patients, Method::Simulation),
            reach: Reach::new(test.tail()),
            draws: test.draws.unwrap_or(fewest_draws.clamp(DEFAULT_DRAWS, crate::limits::DRAWS)),
            exact_test,
        })
    }

    pub(super) fn rerandomizes(&self) -> bool {
        self.study.test().statistic.basis() == Basis::Redraws
    }

    /// Whether patients come at random times.
    #[inline(always)]
    pub(super) fn has_calendar(&self) -> bool {
        matches!(self.scenario.timing, Timing::Calendar { .. })
            || self.design.outcome.form().is_lifetime()
    }

    /// Whether the analysis reads each trial patient by patient.
    pub(super) fn keeps_cohorts(&self) -> bool {
        self.rerandomizes() || self.design.outcome.form().is_lifetime()
    }

    /// Whether the trials need a [`Roll`](super::roll::Roll).
    pub(super) fn has_roll(&self) -> bool {
        self.keeps_cohorts() || self.has_calendar() || !self.study.factors().is_empty()
    }

    /// Whether a vector of these trials is small enough to hold in memory.
    pub(super) fn runs_in_lanes(&self) -> bool {
        let (design, factors) = (self.design, self.study.factors().len());
        let of_patients = match self.scenario.timing {
            _ if self.keeps_cohorts() => self.patients * (160 + 8 * factors),
            Timing::Lag(lag) if !self.has_roll() => lag.min(self.patients) * 32,
            _ => self.patients * 64,
        };
        let adjusted = self.study.test().adjust.as_ref().map_or(0, Strata::count);
        let strata = design.strata.count();
        let tallies = (strata + adjusted.min(self.patients)) * (design.outcome.levels + 8);
        of_patients + 8 * design.arms * (tallies + strata * design.margin_rows) <= MOST_BYTES_A_LANE
    }

    pub fn work(&self, trials: u64) -> u64 {
        let redraws = if self.rerandomizes() { self.draws as u64 } else { 0 };
        let own = match (self.runs_in_lanes(), self.has_roll()) {
            (false, _) => 20,
            (true, true) => 6,
            (true, false) => 1,
        };
        (trials * self.patients as u64).saturating_mul(redraws + own)
    }

    /// A multiple of every lane count. It must not depend on any condition that can leave the
    /// results as they were, such as a lag of 0.
    pub(super) fn chunk_trials(&self) -> u64 {
        let redraws = if self.rerandomizes() { self.draws } else { 1 };
        let batches = 200_000 / MOST_LANES / self.patients / redraws;
        (batches.clamp(1, 32) * MOST_LANES) as u64
    }
}
