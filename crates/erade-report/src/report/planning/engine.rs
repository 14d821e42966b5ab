//! Runs the core for each design in turn, under one progress bar and within a budget.

use erade::advice;
use erade::internal::{Advice, Basis, Command, Term};
use erade::{
    Design, DesignBuilder, Error, Evaluation, Fault, LooksBy, Options, OutcomeKind, Result,
    Results, Scenario, ScenarioBuilder, Statistic, Study, TestBuilder, TestPlan, label_key,
};

use crate::chart::Pen;
use crate::plot::Pens;
use crate::words::{shared, shared_test_name};

const MOST_CELLS: usize = 10_000;
/// The tables are exact up to this size, and curves up to a quarter of it. Simulation is quicker beyond.
const MOST_EXACT: usize = 400;
/// The work that a curve may take for each of the options' trials, in the units of [`cost`].
const CURVE_WORK: f64 = 2000.0;
const FEWEST_TRIALS: u64 = 1000;

/// Each step's part of the progress bar.
#[derive(Clone, Copy)]
pub(super) struct Step(f64, f64);

impl Step {
    const TABLES: Self = Self(0.0, 0.3);
    pub const CALIBRATION: Self = Self(0.3, 0.7);
    pub const SIZES: Self = Self(0.7, 0.78);
    pub const VARIANCE: Self = Self(0.78, 0.8);
    pub const EFFECTS: Self = Self(0.8, 0.88);
    pub const DELAY: Self = Self(0.88, 0.92);
    pub const DRIFT: Self = Self(0.92, 0.96);
    pub const COURSE: Self = Self(0.96, 1.0);

    pub fn part(self, index: usize, count: usize) -> Self {
        let at = |index: usize| self.0 + (self.1 - self.0) * index as f64 / count as f64;
        Self(at(index), at(index + 1))
    }
}

/// One design, in a study of its own.
#[derive(Clone)]
pub(super) struct Entrant {
    pub study: Study,
    pub pen: Pen,
}

impl Entrant {
    pub fn design(&self) -> &Design {
        &self.study.designs()[0]
    }

    pub fn with(&self, scenarios: &[ScenarioBuilder], sizes: &[usize]) -> Result<Study> {
        let builder = self.study.to_builder().without_scenarios().patients(sizes.iter().copied());
        scenarios.iter().cloned().fold(builder, |builder, next| builder.scenario(next)).build()
    }

    /// A study for each size, with the events in the proportion that they have to `planned`
    /// patients; or one for them all, if the trial is not driven by events.
    pub fn at_sizes(
        &self,
        scenarios: &[ScenarioBuilder],
        sizes: &[usize],
        planned: usize,
    ) -> Result<Vec<Study>> {
        let Some(events) = self.study.test().events else {
            return Ok(vec![self.with(scenarios, sizes)?]);
        };
        let at_size = |&size: &usize| {
            let builder = self
                .study
                .to_builder()
                .change_test(|test| test.events((events * size).div_ceil(planned)));
            Self { study: builder.patients([size]).build()?, pen: self.pen }
                .with(scenarios, &[size])
        };
        sizes.iter().map(at_size).collect()
    }
}

pub(super) struct Engine<'a> {
    pub study: &'a Study,
    /// The report checks the level itself, across the null range.
    pub options: Options,
    pub entrants: Vec<Entrant>,
    /// The name of the design that randomizes equally.
    pub benchmark: String,
    /// The scenario and size that get the detailed plots: the first with an effect, and the first.
    pub featured: &'a Scenario,
    pub size: usize,
    /// Every design in every scenario at every size, once they are evaluated.
    tables: Vec<Evaluation>,
    /// What was left out, and why.
    pub notes: Vec<String>,
    /// Settings that are valid but probably unwise.
    pub warnings: Vec<Advice>,
}

impl<'a> Engine<'a> {
    pub fn new(study: &'a Study, options: &Options) -> Result<Self> {
        let cells =
            study.designs().len().saturating_mul(study.scenarios().len() * study.patients().len());
        if cells > MOST_CELLS {
            let message =
                format!("designs x scenarios x sizes is {cells}; a report holds {MOST_CELLS}");
            return Err(Error::input(message).with_advice(advice![
                "report on fewer, and use ",
                Command::Simulate,
                " for them all"
            ]));
        }
        // This is quick, and names any part that the study lacks.
        let theory = erade::theory(study).map_err(|error| match study.scenarios() {
            [] => {
                let help = advice![
                    error.advice(),
                    "; or give a trial's data, with ",
                    Term::Argument("data")
                ];
                error.with_advice(help)
            }
            _ => error,
        })?;
        let alone = |(index, design): (usize, &Design)| {
            Ok(Entrant { study: study.select_design(design.name())?, pen: Pen::nth(index) })
        };
        let mut entrants =
            study.designs().iter().enumerate().map(alone).collect::<Result<Vec<_>>>()?;

        let benchmark = match study.designs().iter().find(|design| design.is_equal()) {
            Some(design) => design.name().to_owned(),
            None => {
                entrants.push(Entrant { study: equal_randomization(study)?, pen: Pen::BENCHMARK });
                entrants[entrants.len() - 1].design().name().to_owned()
            }
        };
        let scenarios = study.scenarios();
        let featured = scenarios
            .iter()
            .find(|scenario| !is_null(&entrants, scenario))
            .unwrap_or(&scenarios[0]);
        Ok(Self {
            study,
            options: options.clone().without_level_checks().comparing_tests_where_needed(),
            warnings: theory.cautions(),
            entrants,
            benchmark,
            featured,
            size: study.patients()[0],
            tables: Vec::new(),
            notes: Vec::new(),
        })
    }

    pub fn pens(&self) -> Pens {
        self.entrants.iter().map(|entrant| (entrant.design().name().into(), entrant.pen)).collect()
    }

    /// The benchmark's name, if it is not one of the study's designs.
    pub fn added(&self) -> Option<&str> {
        (self.entrants.len() > self.study.designs().len()).then_some(&self.benchmark)
    }

    pub fn kind(&self) -> OutcomeKind {
        self.study.outcome().kind()
    }

    pub fn is_null(&self, scenario: &Scenario) -> bool {
        is_null(&self.entrants, scenario)
    }

    pub fn tests(&self) -> impl Iterator<Item = &TestPlan> {
        self.entrants.iter().map(|entrant| entrant.study.test())
    }

    /// The test of the design with this name.
    pub fn test_of(&self, design: &str) -> &TestPlan {
        let entrant = self.entrants.iter().find(|entrant| entrant.design().name() == design);
        entrant.map_or(self.study, |entrant| &entrant.study).test()
    }

    /// The designs' statistic, if they all have the same.
    pub fn statistic(&self) -> Option<Statistic> {
        shared(self.tests().map(|test| test.statistic))
    }

    pub fn test_name(&self) -> String {
        shared_test_name(self.tests().map(|test| test.statistic))
    }

    pub fn gather(&self, evaluations: Vec<Evaluation>) -> Result<Results<Evaluation>> {
        Results::gather_with(self.study, evaluations, &self.options)
    }

    /// The options for one step.
    pub fn start(&self, step: Step, trials: u64) -> Options {
        self.options.progress().stage(step.0, step.1);
        // Only the tables show coverage.
        let options = self.options.clone().with_trials(trials);
        if step.0 < Step::TABLES.1 { options } else { options.without_design_based_tests() }
    }

    /// Every design in every scenario at every size.
    pub fn evaluate(&mut self) -> Result<Results<Evaluation>> {
        let scenarios: Vec<_> = self.study.scenarios().iter().map(Scenario::to_builder).collect();
        let (sizes, mut all) = (self.study.patients(), Vec::new());
        for (index, entrant) in self.entrants.iter().enumerate() {
            let step = Step::TABLES.part(index, self.entrants.len());
            let trials = self.options.trials();
            if let Some(results) = self.exactly(&entrant.study, step, MOST_EXACT)? {
                all.extend(results);
                continue;
            }
            // One scenario beyond exact calculation need not take the others with it.
            for (index, scenario) in scenarios.chunks(1).enumerate() {
                let step = step.part(index, scenarios.len());
                all.extend(self.run(&entrant.with(scenario, sizes)?, step, trials, MOST_EXACT)?);
            }
        }
        self.tables.clone_from(&all);
        self.gather(all)
    }

    /// Puts each design's result in the tables, for this scenario at the featured size, into its
    /// curve at position `at`.
    pub fn reuse(&self, scenario: &Scenario, at: usize, curves: &mut [Vec<Evaluation>]) {
        let is_it =
            |found: &&Evaluation| found.scenario == scenario.name() && found.patients == self.size;
        for (curve, found) in curves.iter_mut().zip(self.tables.iter().filter(is_it)) {
            curve.insert(at, found.clone());
        }
    }

    /// For each entrant, the points of a curve.
    pub fn sweep(
        &self,
        entrants: &[Entrant],
        scenarios: &[ScenarioBuilder],
        sizes: &[usize],
        step: Step,
    ) -> Result<Vec<Vec<Evaluation>>> {
        if scenarios.is_empty() || sizes.is_empty() {
            return Ok(vec![Vec::new(); entrants.len()]);
        }
        let parts = |entrant: &Entrant| entrant.at_sizes(scenarios, sizes, self.size);
        let studies = entrants.iter().map(parts).collect::<Result<Vec<_>>>()?;
        let each = |study: &Study| {
            let patients = study.patients().iter().sum::<usize>() as f64;
            patients * study.scenarios().iter().map(|s| cost(study, s, true)).sum::<f64>()
        };
        let work: f64 = studies.iter().flatten().map(each).sum();
        let trials = self.affordable(work / CURVE_WORK).min(self.options.trials() / 10);
        let trials = trials.max(FEWEST_TRIALS.min(self.options.trials()));
        let run = |(index, parts): (usize, &Vec<Study>)| {
            let step = step.part(index, studies.len());
            let run = |(index, study)| {
                self.run(study, step.part(index, parts.len()), trials, MOST_EXACT / 4)
            };
            Ok(parts.iter().enumerate().map(run).collect::<Result<Vec<_>>>()?.concat())
        };
        studies.iter().enumerate().map(run).collect()
    }

    /// The options' trials divided by `excess`, rounded down to one significant digit.
    pub fn affordable(&self, excess: f64) -> u64 {
        let trials = ((self.options.trials() as f64 / excess) as u64).max(1);
        let unit = 10_u64.pow(trials.ilog10());
        (trials / unit * unit).min(self.options.trials())
    }

    fn run(
        &self,
        study: &Study,
        step: Step,
        trials: u64,
        most_exact: usize,
    ) -> Result<Vec<Evaluation>> {
        match self.exactly(study, step, most_exact)? {
            Some(results) => Ok(results),
            None => Ok(erade::simulate(study, &self.start(step, trials))?.results),
        }
    }

    fn exactly(&self, study: &Study, step: Step, most: usize) -> Result<Option<Vec<Evaluation>>> {
        // With looks, the exact engine cannot say how guessable a design is.
        let is_slow = |design: &Design| design.is_bayesian() || design.updates_in_groups();
        let most = if study.designs().iter().any(is_slow) { most / 2 } else { most };
        if study.patients().iter().any(|&size| size > most) || study.test().looks.len() > 1 {
            return Ok(None);
        }
        match erade::exact(study, &self.start(step, self.options.trials())) {
            Err(error) if error.fault() == Fault::BeyondExact => Ok(None),
            results => Ok(Some(results?.results)),
        }
    }
}

fn is_null(entrants: &[Entrant], scenario: &Scenario) -> bool {
    entrants.iter().any(|entrant| entrant.study.is_null(scenario))
}

/// About how long one simulated patient takes, against the quickest. No clock is read, so that the
/// report is the same everywhere.
pub(super) fn cost(study: &Study, scenario: &Scenario, with_redraws: bool) -> f64 {
    let is_plain = study.arms().len() == 2 && study.outcome().form().has_successes();
    let step = match study.designs().iter().filter_map(Design::slowness).max() {
        Some(slowness) => slowness as f64,
        None if is_plain => 1.0,
        None => 2.5,
    };
    // A look at the posteriors takes about as long as a hundred steps for each arm.
    let looks = study.test().posterior.as_ref().map_or(0.0, |rules| {
        let questions = 1
            + 3 * usize::from(rules.equivalence.is_some())
            + usize::from(rules.futility.is_some());
        let patients = study.patients().first().copied().unwrap_or(1);
        (100 * study.arms().len() * questions * rules.superiority.len()) as f64 / patients as f64
    });
    let needs_roll = !study.factors().is_empty()
        || !study.covariates().is_empty()
        || scenario.delays().is_some()
        || study.test().looks_by != LooksBy::Enrolled;
    let roll = match study.outcome().form().is_lifetime() {
        true => 10.0,
        false if needs_roll => 7.0,
        false => 0.0,
    };
    let redraws = match study.test().statistic.basis() {
        Basis::Redraws if with_redraws => {
            study.test().draws.unwrap_or(study.test().fewest_draws()) as f64
        }
        _ => 0.0,
    };
    let fits = if study.test().is_by_regression() { 20 * study.test().looks.len() } else { 0 };
    (redraws + 1.0) * step + roll + looks + fits as f64
}

/// The study with complete, equal randomization as its one design.
fn equal_randomization(study: &Study) -> Result<Study> {
    let mut name = String::from("Equal randomization");
    while study.designs().iter().any(|design| label_key(design.name()) == label_key(&name)) {
        name += " (added)";
    }
    let plain = DesignBuilder::rule("complete").name(name);
    let mut design = plain.clone();
    // Adjusting gains power by itself, which is not to be put down to adapting.
    if let Some(adjusted) = study
        .designs()
        .iter()
        .map(|design| design.test().statistic)
        .find(|statistic| statistic.basis().adjusts())
    {
        design = design.test(TestBuilder::default().statistic(adjusted));
    }
    let mut base = study.to_builder().without_designs();
    // The trial must end somehow, even where only the designs say when.
    if let Some(events) = study.designs().iter().find_map(|design| design.test().events) {
        base = base.change_test(|test| test.events(events));
    }
    let with = |design| base.clone().design(design).build();
    // With very many strata, only the designs themselves say which to adjust for.
    let alone = with(design).or_else(|_| with(plain))?;
    // A critical value that was raised for another design would handicap this one.
    let mut keys: serde_json::Value = serde_json::from_str(&alone.to_json()).unwrap_or_default();
    match keys.get_mut("test").and_then(|test| test.as_object_mut()?.remove("critical")) {
        Some(_) => Study::parse(&keys.to_string()),
        None => Ok(alone),
    }
}
