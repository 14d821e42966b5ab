//! Runs a chunk of trials, compiled for the shape that fits them.

use super::batch::{Aside, Batch};
use super::cell::{Cell, Stop};
use super::columns::{Columns, Wanted};
use super::conditions::Conditions;
use crate::design::allocator::shape::{AnyShape, Bare, OnePlace, Shape, TwoArms};
use crate::design::rule::{Dbcd, Erade, Rpw, Rule};
use crate::lanes::{Kernel, Lanes};
use crate::outcome::{Family, Generator, with_family};
use crate::records::Cohort;

/// Simulates `count` trials from number `first` on, and returns each one's figures.
pub(super) fn simulate(cell: &Cell<'_>, first: u64, count: usize, wanted: Wanted) -> Columns {
    let mut columns = Columns::new(cell, count, wanted);
    let trials = Trials { cell, first, count, columns: &mut columns, cohorts: None };
    if cell.runs_in_lanes() {
        cell.processor.run_chained(trials)
    } else {
        trials.run(0.0)
    }
    columns
}

/// Simulates the same trials, and returns their patients.
pub(super) fn record(cell: &Cell<'_>, first: u64, count: usize) -> Vec<Cohort> {
    let (mut columns, mut cohorts) = (Columns::new(cell, count, Wanted::Figures), Vec::new());
    Trials { cell, first, count, columns: &mut columns, cohorts: Some(&mut cohorts) }.run(0.0);
    cohorts
}

struct Trials<'a> {
    cell: &'a Cell<'a>,
    first: u64,
    count: usize,
    columns: &'a mut Columns,
    cohorts: Option<&'a mut Vec<Cohort>>,
}

impl Kernel for Trials<'_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        with_family!(self.cell.design.outcome.kind, F => self.choose_shape::<F, V>(zero));
    }
}

impl Trials<'_> {
    /// Each shape lengthens the build, so the `const` conditions keep out those that never run, and
    /// give the most to the outcome that is quickest to simulate.
    fn choose_shape<F: Family, V: Lanes>(self, zero: V) {
        let (design, scenario) = (self.cell.design, self.cell.scenario);
        if const { V::COUNT == 1 || F::IN_TIME } {
            return self.run_as::<V, AnyShape<F, OnePlace>, false>(zero);
        }
        let is_plain = !scenario.has_delay() && !scenario.has_missing() && scenario.drift == 0.0;
        let has_roll = self.cell.has_roll();
        let is_bare = is_plain
            && !has_roll
            && !self.cell.study.test().closes_arms()
            && design.makes_no_call();
        if let (2, Rule::Erade(_), true) = (design.arms, &design.rule, is_bare) {
            // Its step is so short that the processor needs more trials to keep it busy.
            if const { F::HAS_SUCCESSES } {
                return self.run_as::<V, Bare<F, 2, Erade>, true>(zero);
            } else {
                return self.run_as::<_, Bare<F, 2, Erade>, true>(zero.narrow());
            }
        }
        if const { F::HAS_SUCCESSES } {
            match (design.arms, &design.rule) {
                (2, Rule::Dbcd(_)) if is_bare => {
                    return self.run_as::<_, Bare<F, 2, Dbcd>, true>(zero.narrow());
                }
                (2, Rule::Rpw(_)) if is_bare => {
                    return self.run_as::<V, Bare<F, 2, Rpw>, false>(zero);
                }
                (3, Rule::Erade(_)) if is_bare => {
                    return self.run_as::<_, Bare<F, 3, Erade>, true>(zero.narrow());
                }
                (2, _) if !has_roll => return self.run_as::<_, TwoArms<F>, false>(zero.broad()),
                _ => {}
            }
        }
        self.run_as::<V, AnyShape<F, OnePlace>, false>(zero);
    }

    fn run_as<V: Lanes, S: Shape, const IN_TURNS: bool>(self, zero: V) {
        zero.outlined(
            #[inline(always)]
            || self.trial_loop::<V, S, IN_TURNS>(zero),
        );
    }

    /// Each patient waits on the one before, so two batches may take turns to keep the processor busy.
    #[inline(always)]
    fn trial_loop<V: Lanes, S: Shape, const IN_TURNS: bool>(self, zero: V) {
        let Self { cell, first, count, columns, mut cohorts } = self;
        let conditions = &Conditions::new::<S>(cell, columns.wanted, cohorts.is_some());
        let (mut aside, mut other_aside) =
            (Aside::new(cell, *conditions, columns.wanted, zero), None);
        let generator = &Generator::new(&cell.scenario.truth, cell.study.control());
        let mut one = Batch::<V, S>::new(cell, zero, generator, &mut aside);
        let mut other = if IN_TURNS {
            let aside = other_aside.insert(Aside::new(cell, *conditions, columns.wanted, zero));
            Some(Batch::<V, S>::new(cell, zero, generator, aside))
        } else {
            None
        };
        // A loop over the two would not be unrolled, and would keep them out of registers.
        macro_rules! in_turn {
            (|$batch:ident, $offset:pat_param| $work:expr) => {{
                let ($batch, $offset) = (&mut one, 0);
                $work;
                if IN_TURNS && let (Some($batch), $offset) = (&mut other, V::COUNT) {
                    $work;
                }
            }};
        }
        let whole = [Stop { count: cell.patients, ..Stop::default() }];
        let stops = if cohorts.is_some() { &whole } else { &cell.stops[..] };
        for start in (0..count).step_by(if IN_TURNS { 2 * V::COUNT } else { V::COUNT }) {
            in_turn!(|batch, offset| batch.restart(
                cell,
                conditions,
                first + (start + offset) as u64
            ));
            let mut enrolled = 0;
            for &stop in stops {
                while let Some(more) = one.still_to_enrol(cell, conditions, stop, enrolled) {
                    for patient in enrolled..enrolled + more {
                        in_turn!(|batch, _| batch.receive(cell, conditions));
                        in_turn!(|batch, _| batch.step(cell, conditions, patient));
                    }
                    enrolled += more;
                }
                let mut goes_on = false;
                if cohorts.is_none() {
                    in_turn!(|batch, offset| goes_on |=
                        batch.look(cell, conditions, stop, columns, start + offset));
                }
                if !goes_on {
                    break;
                }
                if const { S::FACTORS } && conditions.closes_arms {
                    enrolled = one.close_arms(cell, conditions, enrolled);
                }
            }
            if const { V::COUNT == 1 }
                && let Some(cohorts) = &mut cohorts
            {
                cohorts.extend_from_slice(one.cohorts());
            }
        }
    }
}
