//! How a calculation is run, as opposed to what is calculated.

use crate::lanes::{Processor, Simd};
use crate::progress::Progress;
use crate::{Error, Result, limits};

/// The settings of a run. Threads and the instruction set never affect results.
///
/// ```
/// let options = erade::Options::default().with_trials(10_000).with_seed(7);
/// assert_eq!((options.trials(), options.seed()), (10_000, 7));
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    trials: u64,
    seed: u64,
    threads: Option<usize>,
    simd: Option<Simd>,
    progress: Progress,
    checks_level: bool,
    tests_by_design: bool,
    compares_always: bool,
    /// Whether `size` aims at claims, and if at one arm's, whose.
    pub(crate) claim: Option<Option<String>>,
    look: Option<usize>,
    earlier: Option<Vec<usize>>,
    pub(crate) decides_undefined: bool,
    pub(crate) is_for_ledger: bool,
    pub(crate) ends_follow_up: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            trials: 100_000,
            seed: 2009,
            threads: None,
            simd: None,
            progress: Progress::default(),
            checks_level: true,
            tests_by_design: true,
            compares_always: true,
            claim: None,
            look: None,
            earlier: None,
            decides_undefined: false,
            is_for_ledger: false,
            ends_follow_up: false,
        }
    }
}

impl Options {
    /// The trials to simulate for each design, scenario and size. The default is 100,000.
    #[must_use]
    pub fn with_trials(self, trials: u64) -> Self {
        Self { trials, ..self }
    }

    /// The seed. The default is 2009.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The worker threads. The default is one for each core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// A cap on the instruction set. The default is that of `ERADE_SIMD`, or else none.
    #[must_use]
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { simd: Some(simd), ..self }
    }

    /// A handle through which another thread can watch or cancel the run.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Leaves out the check of the null that each scenario implies, and the search for a valid
    /// test. It saves time over the many points of a curve.
    #[must_use]
    pub fn without_level_checks(self) -> Self {
        Self { checks_level: false, ..self }
    }

    /// Leaves the re-randomization and exact tests, which take nearly all its time, out of an
    /// analysis; and the coverage of a design-based interval out of an evaluation.
    #[must_use]
    pub fn without_design_based_tests(self) -> Self {
        Self { tests_by_design: false, ..self }
    }

    /// Makes [`size`](crate::size) aim at claiming any arm that really is better, and not at any
    /// rejection.
    #[must_use]
    pub fn for_any_arm(self) -> Self {
        Self { claim: Some(None), ..self }
    }

    /// Makes [`size`](crate::size) aim at claiming the arm of this name.
    #[must_use]
    pub fn for_arm(self, name: impl Into<String>) -> Self {
        Self { claim: Some(Some(name.into())), ..self }
    }

    /// Which planned look an analysis is, from 1. The default is the nearest.
    #[must_use]
    pub fn with_look(self, number: usize) -> Self {
        Self { look: Some(number), ..self }
    }

    /// The patients, outcomes or events at which an analysis's earlier looks really fell. The
    /// default is those that the data carry, or else those planned.
    #[must_use]
    pub fn with_earlier(self, counts: impl IntoIterator<Item = usize>) -> Self {
        Self { earlier: Some(counts.into_iter().collect()), ..self }
    }

    /// Makes a calibration simulate the design-based tests, which take most of its time, only
    /// where the planned test fails or is one of them.
    #[doc(hidden)]
    #[must_use]
    pub fn comparing_tests_where_needed(self) -> Self {
        Self { compares_always: false, ..self }
    }

    /// Makes an analysis whose test is undefined claim nothing, as a simulated trial does, in place
    /// of giving no verdict.
    #[doc(hidden)]
    #[must_use]
    pub fn deciding_undefined_tests(self) -> Self {
        Self { decides_undefined: true, ..self }
    }

    /// For a look that a ledger is to record, where the remedies are not those of a file. One that
    /// `ends_follow_up` need not wait for all that is planned.
    #[doc(hidden)]
    #[must_use]
    pub fn for_ledger(self, ends_follow_up: bool) -> Self {
        Self { is_for_ledger: true, ends_follow_up, ..self }
    }

    /// The trials to simulate.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// What [`Self::with_look`] and [`Self::with_earlier`] gave.
    #[doc(hidden)]
    pub fn named_looks(&self) -> (Option<usize>, Option<&[usize]>) {
        (self.look, self.earlier.as_deref())
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The handle that this run reports to.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Checks the options, and runs `work` on a pool of its own, which a forked process can use
    /// too.
    pub(crate) fn run<T: Send>(
        &self,
        work: impl FnOnce(&Run<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        in_range("trials", self.trials, limits::TRIALS)?;
        let threads = self
            .threads
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        in_range("threads", threads as u64, limits::THREADS as u64)?;
        let from_environment = std::env::var("ERADE_SIMD").ok().filter(|name| !name.is_empty());
        let cap = match self.simd {
            Some(cap) => cap,
            None => from_environment.map_or(Ok(Simd::Avx512), |name| name.parse())?,
        };
        self.progress.begin_run();
        let run = Run {
            trials: self.trials,
            seed: self.seed,
            processor: Processor::detect(cap),
            progress: &self.progress,
            checks_level: self.checks_level,
            tests_by_design: self.tests_by_design,
            compares_always: self.compares_always,
        };
        // Without optimisation, the inlined trial loop has a frame of megabytes.
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(32 << 20).build();
        pool.map_err(|error| Error::other(format!("cannot start {threads} threads: {error}")))?
            .install(|| work(&run))
    }
}

fn in_range(name: &str, value: u64, most: u64) -> Result<()> {
    if (1..=most).contains(&value) {
        return Ok(());
    }
    let error = Error::input(format!("`{name}` is {value}")).with_field(name);
    Err(error.with_help(format!("give from 1 to {most}")))
}

/// Checked options.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub trials: u64,
    pub seed: u64,
    pub processor: Processor,
    pub progress: &'a Progress,
    pub checks_level: bool,
    pub tests_by_design: bool,
    pub compares_always: bool,
}
