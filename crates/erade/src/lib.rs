//! Plan, run and analyse response-adaptive randomized trials.
//!
//! A [`Study`] holds the arms, designs, scenarios and test. Every function takes one:
//!
//! | To | Call |
//! |---|---|
//! | See how each design performs | [`simulate`], [`exact`], [`theory`] |
//! | Hold the type I error, and find the size | [`calibrate`], [`size`] |
//! | Look at simulated patients | [`sample_trials`] |
//! | Assign real patients | [`Randomizer`], [`next`] |
//! | Analyse a trial | [`analyze`] |
//! | Check this installation against published results | [`validate`] |
//!
//! ```
//! let study = erade::Study::parse(r#"
//!     patients = 185
//!     arms = ["ECMO", "Conventional"]
//!
//!     [[design]]
//!     rule = "erade"
//!     target = "urn"
//!
//!     [[scenario]]
//!     success = ["65/93", "38/92"]
//! "#)?;
//! let results = erade::simulate(&study, &erade::Options::default())?;
//! let on_ecmo = results.results[0].arms[0].patients.unwrap();
//! assert_eq!(on_ecmo.value.round(), 121.0);
//! # Ok::<(), erade::Error>(())
//! ```
//!
//! The crate reads no file, network or clock.

mod allocator;
mod analysis;
mod calibrate;
mod document;
mod error;
mod evaluate;
mod exact;
mod inference;
mod lanes;
mod level;
pub mod limits;
mod math;
mod options;
mod outcome;
mod random;
mod records;
mod results;
mod rule;
mod simulate;
mod size;
mod study;
mod target;
mod theory;
mod validate;

pub use allocator::{Assignment, Randomizer};
pub use analysis::{
    Analysis, ArmSummary, Bin, CoursePoint, Effect, Interval, Next, NextArm, Period,
    Rerandomization, analyze, next,
};
pub use calibrate::calibrate;
pub use document::{Setting, label_key};
pub use error::{Error, Result};
pub use evaluate::{exact, simulate};
pub use lanes::Simd;
pub use options::{Options, Progress};
pub use outcome::{Outcome, OutcomeKind};
pub use records::{Patient, Response, Status, TrialData};
pub use results::{
    ArmResult, ByStatistic, Calibration, Choice, CurvePoint, DesignSettings, Distribution,
    EffectResult, Evaluation, FORMAT, Figure, LookResult, MarginResult, Method, PowerCost,
    Quantile, Remedy, Results, SampleSize, VERSION,
};
pub use simulate::sample_trials;
pub use size::size;
pub use study::{
    DataSettings, DateOrder, DecimalMark, Delay, Design, DesignBuilder, Factor, Scenario,
    ScenarioBuilder, Spending, Statistic, Study, StudyBuilder, TargetChoice, TestBuilder, TestPlan,
    TrialSettings,
};
pub use target::{ArmEstimate, CustomTarget};
pub use theory::theory;
pub use validate::{Check, Validation, validate};
