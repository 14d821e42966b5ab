//! What a Bayesian target knows of the arms, kept up to date.

use std::sync::Arc;

use crate::design::Design;
use crate::lanes::{Lanes, Mask, Open, Values, copies, total};
use crate::limits::ARMS;
use crate::posterior::{ArmSet, Conjugate, Parameters, Posteriors, Subsets, every_arm, set_of};
use crate::target::formula::Variable;
use crate::target::{Bayesian, Belief, Estimate};

/// About the nanoseconds that quadrature takes for each arm; a recurrence takes one for each subset.
const QUADRATURE: usize = 300;

#[derive(Clone)]
pub(crate) struct Beliefs<V> {
    /// The caller fills these in before it aims, as far as the target uses them.
    pub patients: Vec<V>,
    pub parameters: Vec<Parameters<V>>,
    pub estimates: Vec<Estimate<V>>,
    pub uses: Uses,
    /// 0 in the lanes whose trials have ended, which are spared the quadrature.
    pub wanted: V,
    /// The result.
    pub shares: Vec<V>,
    pub arms: Vec<Belief<V>>,
    tables: Tables<V>,
    fresh: Arc<Tables<V>>,
    pub(super) posteriors: Option<Posteriors>,
}

#[derive(Clone, Copy)]
pub(crate) struct Uses {
    pub best: bool,
    pub better: bool,
    pub variance: bool,
    pub patients: bool,
    pub estimates: bool,
}

/// The recurrences, where they are quicker than quadrature at each update.
#[derive(Clone)]
struct Tables<V> {
    best: Option<Subsets<V>>,
    /// How many arms that one leaves out.
    closed: V,
    /// For each arm but the control.
    better: Vec<Subsets<V>>,
}

impl Uses {
    fn of(target: &Bayesian) -> Self {
        let [best, better, variance] = Variable::OF_POSTERIORS.map(|(_, own)| target.uses(own));
        let patients = target.uses(Variable::Patients) || target.uses(Variable::Enrolled);
        Self { best, better, variance, patients, estimates: target.uses_estimates() }
    }
}

/// The work for each patient of comparing so many arms by quadrature at each update.
fn quadrature_work(design: &Design, arms: usize) -> usize {
    QUADRATURE * arms / design.update_every
}

/// Whether a recurrence can compare so many arms, and with no more work.
fn is_by_recurrence(design: &Design, arms: usize) -> bool {
    let is_beta = design.conjugate.as_ref().is_some_and(|prior| prior.family == Conjugate::Beta);
    is_beta && arms <= Subsets::<f64>::MOST_ARMS && 1 << arms <= quadrature_work(design, arms)
}

fn work_among(design: &Design, arms: usize) -> usize {
    if is_by_recurrence(design, arms) { 1 << arms } else { quadrature_work(design, arms) }
}

/// About the nanoseconds that a design's posteriors take for each patient.
pub(crate) fn belief_work(design: &Design) -> usize {
    design.target.bayesian().map(Uses::of).map_or(0, |uses| {
        usize::from(uses.best) * work_among(design, design.arms)
            + usize::from(uses.better) * (design.arms - 1) * work_among(design, 2)
    })
}

impl<V: Lanes> Beliefs<V> {
    /// For a trial that is `planned` to have so many patients, if the design's target is Bayesian.
    #[inline(never)]
    pub fn new(design: &Design, planned: usize, zero: V) -> Option<Box<Self>> {
        let mut beliefs = Self::bare(design, planned, zero)?;
        let Some(prior) = &design.conjugate else { return Some(beliefs) };
        let (posteriors, uses) = (Posteriors::new(prior, zero.processor()), beliefs.uses);
        let table = |among: Vec<usize>| {
            is_by_recurrence(design, among.len()).then(|| Subsets::new(among, &posteriors, zero))
        };
        let pairs = design.test.treatments().filter(|_| uses.better);
        beliefs.tables.best = uses.best.then(|| table((0..design.arms).collect())).flatten();
        beliefs.tables.better =
            pairs.filter_map(|arm| table(vec![arm, design.test.control])).collect();
        (beliefs.fresh, beliefs.posteriors) = (Arc::new(beliefs.tables.clone()), Some(posteriors));
        Some(beliefs)
    }

    /// The same for a caller that finds the chances itself.
    #[inline(never)]
    pub fn bare(design: &Design, planned: usize, zero: V) -> Option<Box<Self>> {
        let (arms, half, planned) = (design.arms, zero.splat(0.5), zero.splat(planned as f64));
        let tables = Tables { best: None, closed: zero, better: Vec::new() };
        let belief = Belief {
            best: half,
            better: half,
            variance: zero,
            patients: zero,
            enrolled: zero,
            planned,
        };
        Some(Box::new(Self {
            uses: Uses::of(design.target.bayesian()?),
            patients: copies(zero, arms),
            parameters: copies([zero; 3], arms),
            estimates: copies(Estimate { mean: zero, variance: zero }, arms),
            wanted: zero.splat(1.0),
            shares: copies(zero, arms),
            arms: copies(belief, arms),
            fresh: Arc::new(tables.clone()),
            tables,
            posteriors: None,
        }))
    }

    #[inline(never)]
    pub fn restart(&mut self) {
        let zero = self.fresh.closed;
        self.patients.fill(zero);
        (self.wanted, self.tables.closed) = (zero.splat(1.0), zero);
        let fresh = self.fresh.best.iter().chain(&self.fresh.better);
        self.tables.all().zip(fresh).for_each(|(table, fresh)| table.copy(fresh));
    }

    /// Takes in a success or a failure.
    #[inline(always)]
    pub fn record(&mut self, arm: V, outcome: V) {
        for table in self.tables.all() {
            table.record(arm, outcome);
        }
    }

    /// With two arms and their recurrence: the chance that the second is the better, or NaN.
    #[inline(always)]
    pub fn second_leads(&self) -> Option<V> {
        Some(self.tables.best.as_ref().filter(|_| self.arms.len() == 2)?.best(1))
    }

    /// Finds the shares in the lanes that are `due`, with the result of `Target::share_out`.
    pub fn aim(&mut self, design: &Design, open: Open<'_, V>, due: V::Mask) -> Option<V> {
        self.wanted.outlined(
            #[inline(always)]
            || {
                self.compare(design, open, due & self.wanted.above(0.0));
                self.share_out(design, open)
            },
        )
    }

    /// The same where the arms' chances have been filled in.
    #[inline(always)]
    pub fn share_out(&mut self, design: &Design, open: Open<'_, V>) -> Option<V> {
        let (enrolled, least) = (total(&self.patients), self.wanted.splat(Bayesian::LEAST_CHANCE));
        for (arm, belief) in self.arms.iter_mut().enumerate() {
            if self.uses.best {
                belief.best = belief.best.replaced(belief.best.less(least), least);
            }
            if self.uses.better {
                belief.better = belief.better.replaced(belief.better.less(least), least);
            }
            (belief.patients, belief.enrolled) = (self.patients[arm], enrolled);
            if let (true, Some(prior)) = (self.uses.variance, &design.conjugate) {
                belief.variance = prior.family.variance(self.parameters[arm]);
            }
        }
        design.target.bayesian()?.weights(&self.estimates, &self.arms, &mut self.shares, open);
        design.target.share_out(&mut self.shares, open)
    }

    #[inline(always)]
    fn compare(&mut self, design: &Design, open: Open<'_, V>, due: V::Mask) {
        let (zero, unknown) = (self.wanted.zero(), self.wanted.splat(f64::NAN));
        if self.uses.best {
            let closed = -open.count(zero, design.arms) + design.arms as f64;
            let is_stale = due & !closed.equals(self.tables.closed);
            if !open.is_all() && is_stale.any() {
                self.reopen(open, zero.flag(is_stale));
                self.tables.closed = V::select(is_stale, closed, self.tables.closed);
            }
            for (arm, belief) in self.arms.iter_mut().enumerate() {
                belief.best =
                    if let Some(table) = &self.tables.best { table.best(arm) } else { unknown };
            }
            let lacking = due & !self.arms[0].best.defined();
            if lacking.any() {
                self.integrate_best(open, zero.flag(lacking));
            }
        }
        if !self.uses.better {
            return;
        }
        for (at, arm) in design.test.treatments().enumerate() {
            self.arms[arm].better =
                if let Some(table) = self.tables.better.get(at) { table.best(0) } else { unknown };
            let lacking = open.and(arm, due & !self.arms[arm].better.defined());
            if lacking.any() {
                self.integrate_better(arm, design.test.control, zero.flag(lacking));
            }
        }
    }

    #[inline(never)]
    fn reopen(&mut self, open: Open<'_, V>, lanes: V) {
        let Some((table, posteriors)) = self.tables.best.as_mut().zip(self.posteriors.as_ref())
        else {
            return;
        };
        for lane in (0..V::COUNT).filter(|&lane| lanes.lane(lane) != 0.0) {
            table.reopen(lane, open_in(open, self.arms.len(), lane), posteriors);
        }
    }

    /// Finds each arm's chance of being best, in those of the `lanes` whose posteriors are proper.
    #[inline(never)]
    fn integrate_best(&mut self, open: Open<'_, V>, lanes: V) {
        let Some(posteriors) = &mut self.posteriors else { return };
        let (arms, mut best) = (self.arms.len(), [0.0; ARMS]);
        for lane in (0..V::COUNT).filter(|&lane| lanes.lane(lane) != 0.0) {
            posteriors.take_lane(&self.parameters, lane);
            let open = open_in(open, arms, lane);
            if posteriors.are_proper(open) {
                posteriors.best(open, &mut best[..arms]);
                for (belief, best) in self.arms.iter_mut().zip(best) {
                    *belief.best.lane_mut(lane) = best;
                }
            }
        }
    }

    /// The same for one arm's chance of beating the control.
    #[inline(never)]
    fn integrate_better(&mut self, arm: usize, control: usize, lanes: V) {
        let Some(posteriors) = &mut self.posteriors else { return };
        for lane in (0..V::COUNT).filter(|&lane| lanes.lane(lane) != 0.0) {
            posteriors.take_lane(&self.parameters, lane);
            if posteriors.are_proper(1 << arm | 1 << control) {
                *self.arms[arm].better.lane_mut(lane) = posteriors.above(arm, control, 0.0);
            }
        }
    }
}

/// The arms that are open in one lane.
pub(super) fn open_in<V: Lanes>(open: Open<'_, V>, arms: usize, lane: usize) -> ArmSet {
    let closed = open.0.iter().enumerate().filter(|(_, open)| open.lane(lane) == 0.0);
    every_arm(arms) & !set_of(closed.map(|(arm, _)| arm))
}

impl<V> Tables<V> {
    #[inline(always)]
    fn all(&mut self) -> impl Iterator<Item = &mut Subsets<V>> {
        self.best.iter_mut().chain(&mut self.better)
    }
}

impl<V> Values<V> for Beliefs<V> {
    #[inline(always)]
    fn each(&mut self, visit: &mut impl FnMut(&mut V)) {
        self.patients.each(visit);
        visit(&mut self.tables.closed);
        for table in self.tables.all() {
            table.each(visit);
        }
    }
}
