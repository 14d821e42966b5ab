//! The smallest size that reaches a power under the design itself.

mod bracketed;
mod search;

use crate::design::{Design, DesignBuilder};
use crate::inference::Statistic;
use crate::level::{self, Check, Finding};
use crate::monitor::{Decision, TestPlan, critical};
use crate::names::find_label;
use crate::options::{Options, Run};
use crate::parts::{InParts, Shared};
use crate::results::{Figure, Method, Results, SampleSize};
use crate::scenario::Scenario;
use crate::simulate::{Aim, Cell};
use crate::study::Study;
use crate::{Error, Result};
use search::Search;

/// The events for each patient, in a study that has `events` and no `patients`.
const EVENT_SHARE: f64 = 0.7;
const COURSE_TRIALS: u64 = 4000;

/// For each design and scenario, the smallest size whose power is at least `power`, with the size
/// under equal allocation beside it.
///
/// The search is exact where [`exact`](crate::exact) applies, and otherwise simulated, unless a
/// fixed design needs so many patients that large-sample theory will do. A scenario in
/// which no size will do gets a result with no `patients`, and a note.
///
/// A trial that ends at a number of `events` keeps them in proportion to its patients.
///
/// ```
/// let study = erade::Study::parse("design.rule = 'rpw'\nscenario.success = [0.3, 0.7]")?;
/// let size = &erade::size(&study, 0.8, &erade::Options::default())?.results[0];
/// assert!(size.power.unwrap().value >= 0.8 && size.holds_from >= size.patients);
/// # Ok::<(), erade::Error>(())
/// ```
///
/// # Errors
/// If the study has no design or scenario, if `power` is not between the level and 1, or if no size
/// will do in any scenario.
pub fn size(study: &Study, power: f64, options: &Options) -> Result<Results<SampleSize>> {
    Sizing::new(study, power, options)?.whole(options)
}

/// [`size`], for a cluster.
pub fn size_in_parts(
    study: &Study,
    power: f64,
    options: &Options,
) -> Result<impl Shared<SampleSize> + use<>> {
    Sizing::new(study, power, options)
}

struct Sizing {
    study: Study,
    /// The study's designs, in runs that have one test.
    groups: Vec<Study>,
    /// Each is searched in every scenario. A group's equal allocation comes before its designs.
    subjects: Vec<Subject>,
    equal: Design,
    aim: Aim,
    goal: f64,
}

#[derive(Clone, Copy)]
struct Subject {
    group: usize,
    /// Its position in the group; `None` for equal allocation.
    design: Option<usize>,
}

impl Sizing {
    fn new(study: &Study, goal: f64, options: &Options) -> Result<Self> {
        study.need_designs()?;
        study.need_scenarios()?;
        let level = study.designs().iter().map(|design| design.test().level).fold(0.0, f64::max);
        if !(goal > level && goal < 1.0) {
            let help = format!("give a power above the level of {level} and below 1, such as 0.9");
            return Err(Error::input(format!("a power of {goal} cannot be planned for"))
                .with_help(help)
                .with_field("power"));
        }
        let aim = match &options.claim {
            None => Aim::Rejection,
            Some(None) => Aim::AnyArm,
            Some(Some(name)) => Aim::Arm(treatment(study, name)?),
        };
        let equal =
            DesignBuilder::rule("blocks").size([study.arms().len()]).name("equal, for the size");
        let equal =
            study.to_builder().design(equal).build()?.designs()[study.designs().len()].clone();
        let study = study.clone().with_event_shares(EVENT_SHARE);
        let groups = Vec::from_iter(study.by_test());
        let mut subjects = Vec::new();
        for (group, own) in groups.iter().enumerate() {
            let designs = [None].into_iter().chain((0..own.designs().len()).map(Some));
            subjects.extend(designs.map(|design| Subject { group, design }));
        }
        Ok(Self { study, groups, subjects, equal, aim, goal })
    }

    /// With what is worth knowing at the size found.
    fn of_design(&self, search: Search<'_>) -> Result<SampleSize> {
        let Search { study, decision, design, scenario, run, .. } = search;
        let mut found = search.result()?;
        if let Some(patients) = found.patients.filter(|_| study.outcome().form().is_lifetime()) {
            add_course(&mut found, study, design, scenario, patients, run)?;
        }
        found.notes.extend(match self.aim {
            Aim::AnyArm => Some("the power is of claiming any arm that really is better".into()),
            Aim::Arm(arm) => Some(format!("the power is of claiming {:?}", study.arms()[arm])),
            Aim::Rejection | Aim::FalseClaim => None,
        });
        if let Some(patients) = found.patients.filter(|_| run.checks_level) {
            let check = Check {
                study,
                decision,
                design,
                patients,
                method: found.method,
                is_one_of_many: true,
            };
            found.implied_error = check.implied_error(scenario, run)?;
            found.notes.extend(critical::scale_note(study.test()));
        }
        if shows_saving(study) {
            run.progress.finish_search();
        }
        if shows_saving(study) && found.patients.is_some() {
            let test = TestPlan { critical: None, ..study.test().by(study.test().usual()) };
            let (study, decision) = (&study.with_test(&test), &Decision::new(&test));
            found.unadjusted_patients = Search { study, decision, ..search }.result()?.patients;
        }
        Ok(found)
    }

    fn warned(&self, sizes: Vec<SampleSize>, run: &Run<'_>) -> Result<Results<SampleSize>> {
        let study = &self.study;
        let of_design = |(design, sizes): (_, &[SampleSize])| {
            let found = |size: &SampleSize| {
                Finding::implied(design, size.implied_error, &size.scenario, size.patients?)
            };
            Finding::worst(sizes.iter().filter_map(found))
        };
        let by_design = study.designs().iter().zip(sizes.chunks(study.scenarios().len()));
        let findings = Vec::from_iter(by_design.filter_map(of_design));
        let mut results = Results::new(study, sizes);
        if study.designs().iter().any(|design| design.test().critical.is_some()) {
            results.warn(["a calibrated `critical` belongs to one design and size, so equal allocation is sized without it: calibrate again at the size you choose".into()]);
        }
        if study.designs().iter().any(|design| design.test().is_bayesian()) {
            results.warn(["the error that a `superiority` gives depends on the size: calibrate at the size you choose".into()]);
        }
        level::warn(&mut results, study, &findings, run)?;
        Ok(results)
    }
}

impl InParts<SampleSize> for Sizing {
    type Part = SampleSize;

    fn count(&self) -> usize {
        self.subjects.len() * self.study.scenarios().len()
    }

    fn searches(&self) -> usize {
        let twice = |subject: &&Subject| {
            subject.design.is_some() && shows_saving(&self.groups[subject.group])
        };
        self.count() + self.subjects.iter().filter(twice).count() * self.study.scenarios().len()
    }

    fn part(&self, index: usize, run: &Run<'_>) -> Result<SampleSize> {
        let Self { ref equal, aim, goal, .. } = *self;
        let scenarios = self.study.scenarios().len();
        let Subject { group, design: own } = self.subjects[index / scenarios];
        let study = &self.groups[group];
        let (design, decision) = match own {
            Some(own) => (&study.designs()[own], &Decision::new(study.test())),
            None => (equal, &Decision::at(study.test(), None)),
        };
        let scenario = &study.scenarios()[index % scenarios];
        let search = Search { study, decision, design, scenario, equal, aim, goal, run };
        if own.is_some() { self.of_design(search) } else { search.result() }
    }

    fn gather(&self, parts: Vec<SampleSize>, run: &Run<'_>) -> Result<Results<SampleSize>> {
        let (mut sizes, mut baselines) = (Vec::new(), &parts[..0]);
        for (subject, found) in self.subjects.iter().zip(parts.chunks(self.study.scenarios().len()))
        {
            if subject.design.is_none() {
                baselines = found;
                continue;
            }
            sizes.extend(found.iter().zip(baselines).map(|(found, baseline)| SampleSize {
                fixed_patients: baseline.patients,
                fixed_power: baseline.power,
                ..found.clone()
            }));
        }
        if sizes.iter().all(|size| size.patients.is_none()) {
            let message = format!(
                "no size reaches a power of {}: in {:?}, {}",
                self.goal,
                sizes[0].scenario,
                sizes[0].notes.join("; ")
            );
            return Err(Error::input(message)
                .with_help("add a scenario with the smallest effect worth finding"));
        }
        let results = self.warned(sizes, run)?;
        // A size from a formula may still have a simulated check of its level, or simulated events.
        let has_error = |size: &SampleSize| {
            [size.implied_error, size.events].iter().flatten().any(|figure| figure.se.is_some())
        };
        let is_simulated = parts.iter().any(|size| size.method == Method::Simulation)
            || results.results.iter().any(has_error);
        Ok(if is_simulated { results.simulated(run) } else { results })
    }
}

/// Whether the size without adjusting is found too. Where the shares differ by covariate, that test is
/// not valid at any size.
fn shows_saving(study: &Study) -> bool {
    study.test().statistic == Statistic::Regression && !study.test().is_confounded
}

fn treatment(study: &Study, name: &str) -> Result<usize> {
    let names = Vec::from_iter(study.arms().iter().map(String::as_str));
    let arm = find_label("arm", name, &names).map_err(|error| error.with_field("arm"))?;
    let can_claim = |design: &Design| design.test().candidates().any(|own| own == arm);
    if !study.designs().iter().all(can_claim) {
        return Err(Error::input(format!("{name:?} is the control"))
            .with_help("name an arm that is compared with it")
            .with_field("arm"));
    }
    Ok(arm)
}

/// The events and the duration of a survival trial that does not stop early.
fn add_course(
    found: &mut SampleSize,
    study: &Study,
    design: &Design,
    scenario: &Scenario,
    patients: usize,
    run: &Run<'_>,
) -> Result<()> {
    let planned = study.test().until_a_claim();
    let test = TestPlan {
        looks: vec![1.0],
        stagewise: false,
        ..planned.by(planned.frequentist_statistic())
    };
    let (whole, decision) = (study.with_test(&test), Decision::new(&test));
    let run = Run {
        trials: run.trials.min(COURSE_TRIALS).min((20_000_000 / patients).max(20) as u64),
        ..*run
    };
    let result = Cell::new(&whole, &decision, design, scenario, patients, &run)?.evaluate(&run)?;
    (found.events, found.duration) = (result.events, result.duration);
    if let Some((events, seen)) = test.events_at(patients).zip(result.events) {
        found.events = Figure::exact(events as f64);
        found.notes.push(
            "the events are kept in proportion to the patients; more patients for the same events would end the trial sooner".into(),
        );
        if seen.value < 0.99 * events as f64 {
            found.notes.push(format!(
                "follow-up often runs out first, after {:.0} events on average",
                seen.value
            ));
        }
    }
    Ok(())
}
