//! Whether the planned test gives a verdict on these data, and which.

use std::cmp::Ordering;

use super::bayesian::{self, PosteriorLook};
use super::occasion::{self, Occasion};
use super::path::{claimed_at, standing_after, z_at};
use super::record;
use super::report::{Effect, Look, LookBars, Ruling, Stagewise};
use crate::inference::{Basis, Evidence};
use crate::math::finite;
use crate::monitor::{
    AfterSuccess, Bars, Decision, Gate, Sample, Schedule, Standing, Stopped, TestPlan,
    conditional_power,
};
use crate::options::Options;
use crate::outcome::Family;
use crate::posterior::{ArmSet, set_of};
use crate::records::{Closure, Cohort, TrialData};
use crate::results::ByStatistic;
use crate::study::Study;
use crate::wording::{Advice, Term};
use crate::{Result, advice};

#[derive(Default)]
pub(super) struct Verdict {
    pub is_final: bool,
    /// The arms that it judges.
    pub open: ArmSet,
    pub reject: Option<bool>,
    /// The critical value or the boundary, if one takes the place of a level.
    pub critical: Option<f64>,
    pub look: Option<Look>,
    /// If the effect is as estimated, and if there is none.
    pub conditional: Option<[f64; 2]>,
    pub notes: Vec<Advice>,
    pub warnings: Vec<Advice>,
}

/// Also completes the `effects`.
pub(super) fn decide<F: Family>(
    study: &Study,
    sample: &Sample<'_, F, f64>,
    (data, cohort, options): (&TrialData, &Cohort, &Options),
    p: &ByStatistic<f64>,
    effects: &mut [Effect],
) -> Result<Verdict> {
    let (test, decision) = (sample.test, Decision::new(sample.test));
    let mut findings = decision.findings(sample, test.pairwise_statistic());
    let occasion = occasion::find(study, data, options)?;
    let look = occasion.as_ref().map_or(usize::MAX, |occasion| occasion.look);
    // A look that is recomputed must judge the arms that it did.
    let (closures, later_closures): (Vec<Closure>, Vec<_>) =
        data.closures.iter().partition(|closure| closure.after_look <= look);
    let mut standing = standing_after(test, &closures);
    let open = bayesian::open_arms(test.arms, &closures);
    for (at, (arm, effect)) in test.treatments().zip(effects.iter_mut()).enumerate() {
        effect.z = findings.comparisons.get(at).and_then(|&found| finite(decision.z(found)));
        effect.closed = open >> arm & 1 == 0;
    }
    let withheld = |is_final, reason: Advice| {
        let critical = test.critical.filter(|_| !test.has_looks());
        Ok(Verdict {
            is_final,
            open,
            critical,
            notes: vec![advice!["there is no verdict: ", reason]],
            ..Verdict::default()
        })
    };
    let Occasion { look, counts, patients, mut notes, warning } = match occasion {
        Ok(occasion) => occasion,
        Err(reason) => return withheld(false, reason),
    };
    let is_final = look + 1 == test.looks.len();
    if study.designs().iter().any(|design| design.test() != test) {
        let reason = "the designs have different tests; name the one that was used with ";
        return withheld(is_final, advice![reason, Term::Argument("design")]);
    }
    let by_design = p.get(test.statistic).filter(|_| test.statistic.is_design_based());
    let is_undefined = match test.statistic.is_design_based() {
        true => by_design.is_none() || sample.overall(test.usual()).value.is_nan(),
        false => findings.strongest(test.sides).is_nan(),
    };
    if is_undefined {
        let reason = undefined(test, p);
        let is_on_record = look < data.looks.len();
        if !is_on_record && !options.decides_undefined {
            return withheld(is_final, reason.into());
        }
        notes.push(reason.into());
    }

    let information = counts[counts.len() - 1];
    let schedule = Schedule::new(test, &decision, patients.or(test.events).unwrap_or(information))?;
    let history = schedule.bars_at(&counts, is_final);
    let has_grown =
        is_final || counts[..counts.len() - 1].iter().all(|&earlier| earlier < information);
    let bars = history.last().filter(|_| has_grown);
    match bars {
        Some(bars) => decision.decide(&mut findings, bars, true, &mut standing),
        None => notes.push(
            "the information has not grown since the look before, so this one is skipped".into(),
        ),
    }
    if let Some(p) = by_design {
        standing.defer_to(p <= test.level + 1e-11);
    }
    let posterior =
        bars.and_then(|bars| bayesian::look(study, bars, (&mut findings, &standing), open));
    if posterior.iter().any(|look| look.arms.iter().all(|arm| arm.chance.is_none())) {
        notes.push("an arm's posterior is still improper, so nothing is decided; a prior can make it proper".into());
    }
    let later = schedule.counts[look + 1..].iter().copied();
    let whole = schedule.bars_at(&Vec::from_iter(counts.iter().copied().chain(later)), true);
    set_rulings(test, &standing, posterior.as_ref(), effects);
    let stopped = data.has_stopped && look + 1 == data.looks.len();
    let mut conditional = None;
    if let Some(bars) = bars.filter(|_| test.has_looks()) {
        set_stagewise(sample, &gates(&history, test.sides), stopped, effects);
        if bars.time < 1.0 && !stopped {
            let later = gates(&whole[history.len().min(whole.len())..], test.sides);
            conditional = set_conditional(bars.time, &later, effects);
        }
    }
    let is_by_z = by_design.is_none() && !test.is_global() && !test.is_bayesian();
    if let Some(bars) = bars.filter(|_| is_by_z) {
        set_boundaries(bars, test.sides, effects);
    }
    if test.critical.is_some() && effects.iter().any(|effect| effect.stagewise.is_some()) {
        notes.push(
            "the stage-wise results take each z as normal, which a calibrated `critical` does not: \
             near the boundary they can differ from the verdict, and it is the verdict that counts"
                .into(),
        );
    }
    let shown = |bars: &Bars| {
        let count = (bars.time * schedule.total() as f64 - 1e-7).ceil() as usize;
        let z = match count.cmp(&information) {
            _ if test.is_bayesian() => Vec::new(),
            Ordering::Less => z_at::<F>(test, &decision, cohort, count),
            Ordering::Equal => effects.iter().map(|effect| effect.z).collect(),
            Ordering::Greater => Vec::new(),
        };
        LookBars { information: count, boundary: bars.boundary, futility: bars.futility, z }
    };
    let look = Look {
        number: look + 1,
        information,
        planned: patients.or(test.events).map(|_| schedule.total()),
        by: test.looks_by.name(),
        boundary: bars.filter(|_| is_by_z).map(|bars| bars.boundary),
        futility: bars.and_then(|bars| bars.futility),
        decision: ruling_of_trial(&standing),
        stopped,
        posterior,
        course: whole.iter().filter(|_| test.has_looks()).map(shown).collect(),
    };
    let critical = if test.has_looks() { look.boundary } else { test.critical };
    notes.extend(record::of_closed_arms(test, effects));
    notes.extend(later_closures.iter().map(|closure| record::of_later_closure(study, closure)));
    let earlier =
        whole.iter().zip(&look.course).filter(|(_, shown)| shown.information < information);
    let crossed = earlier.clone().map(|(bars, shown)| {
        let arms = match test.is_bayesian() {
            true => {
                claimed_at::<F>(test, &decision, cohort, (shown.information, bars)).unwrap_or(0)
            }
            false => past_boundary(test, shown),
        };
        (shown.information, arms & open)
    });
    let mut warnings =
        earlier_crossings(study, &counts, &Vec::from_iter(crossed), data.closures.len());
    warnings.extend(warning);
    warnings.extend(record::changed_decision(study, data, &look, (&standing, effects)));
    let claims_of = |closure: &Closure| {
        let count = *counts.get(closure.after_look.checked_sub(1)?)?;
        let (bars, _) = earlier.clone().find(|(_, shown)| shown.information == count)?;
        claimed_at::<F>(test, &decision, cohort, (count, bars))
    };
    let is_lost = |closure: &&Closure| {
        closure.is_claimed && claims_of(closure).is_some_and(|arms| arms >> closure.arm & 1 == 0)
    };
    warnings.extend(closures.iter().filter(is_lost).map(|lost| record::lost_claim(study, lost)));
    warnings.extend(record::unclaimed_rejection(test, &standing, effects));
    Ok(Verdict {
        is_final,
        open,
        warnings,
        reject: Some(standing.rejects),
        critical,
        look: Some(look),
        conditional,
        notes,
    })
}

fn undefined(test: &TestPlan, p: &ByStatistic<f64>) -> String {
    let (name, other) = (test.statistic.name(), Basis::Redraws.statistic());
    let mut reason =
        format!("the planned {name} test is undefined on these data, and so claims nothing");
    if test.statistic.basis() == Basis::Total
        && p.get(test.statistic).is_none()
        && p.get(other).is_some()
    {
        reason += &format!(
            "; where the protocol falls back on the re-randomization test, change `statistic` to {:?} \
             in a copy of the study",
            other.name()
        );
    }
    reason
}

fn ruling_of_trial(standing: &Standing<f64>) -> Ruling {
    let Standing { rejects, is_going, is_futile, is_alike, .. } = *standing;
    if is_alike {
        Ruling::Equivalence
    } else {
        Ruling::of(rejects && !is_going, is_futile, is_going)
    }
}

/// A look at the posteriors has its own rulings, which say why an arm is dropped.
fn set_rulings(
    test: &TestPlan,
    standing: &Standing<f64>,
    posterior: Option<&PosteriorLook>,
    effects: &mut [Effect],
) {
    let treatments = test.candidates().enumerate().filter(|&(_, arm)| arm != test.control);
    for ((at, _), effect) in treatments.zip(effects) {
        effect.decision = Some(match posterior {
            Some(look) => look.arms[at].decision,
            None => Ruling::of(standing.claimed[at], standing.dropped[at], standing.is_going),
        });
    }
}

fn gates(looks: &[Bars], sides: usize) -> Vec<Gate> {
    looks.iter().map(|bars| bars.gate(sides)).collect()
}

/// For each arm that this look ends, or all if the trial `stopped`. `gates` are the looks so far.
fn set_stagewise<F: Family>(
    sample: &Sample<'_, F, f64>,
    gates: &[Gate],
    stopped: bool,
    effects: &mut [Effect],
) {
    for (arm, effect) in sample.test.treatments().zip(effects) {
        if !effect.closed && (stopped || effect.decision != Some(Ruling::Continue)) {
            effect.stagewise = effect.z.map(|z| stagewise(sample, arm, gates, z));
        }
    }
}

/// The conditional power and error of each arm that goes on. It returns the most promising one's.
fn set_conditional(time: f64, later: &[Gate], effects: &mut [Effect]) -> Option<[f64; 2]> {
    let mut best: Option<[f64; 2]> = None;
    for effect in effects {
        let goes_on = !effect.closed && effect.decision == Some(Ruling::Continue);
        let Some(z) = effect.z.filter(|_| goes_on) else { continue };
        let chances = [z / time.sqrt(), 0.0].map(|drift| conditional_power(time, z, later, drift));
        [effect.conditional_power, effect.conditional_error] = chances.map(Some);
        best = best.filter(|best| best[0] >= chances[0]).or(Some(chances));
    }
    best
}

/// An arm that is claimed here met the step of those still unclaimed when its turn came, and the
/// others fell short of the last step.
fn set_boundaries(bars: &Bars, sides: usize, effects: &mut [Effect]) {
    let strength = |effect: &Effect| match (effect.decision, effect.z) {
        (Some(Ruling::Success), Some(z)) if !effect.closed => sided(z, sides),
        (Some(Ruling::Success), _) => f64::INFINITY,
        _ => f64::NEG_INFINITY,
    };
    let strengths = Vec::from_iter(effects.iter().map(strength));
    for (effect, own) in effects.iter_mut().zip(&strengths).filter(|(effect, _)| !effect.closed) {
        let unclaimed = strengths.iter().filter(|&other| other <= own).count();
        effect.boundary = Some(bars.boundary_while(unclaimed));
    }
}

fn past_boundary(test: &TestPlan, bars: &LookBars) -> ArmSet {
    let is_past = |z: &Option<f64>| z.is_some_and(|z| sided(z, test.sides) >= bars.boundary);
    let past = test.treatments().zip(&bars.z).filter(|(_, z)| is_past(z));
    set_of(past.map(|(arm, _)| arm))
}

/// An open arm that crossed at an earlier look: the verdict takes it that the trial went on.
/// `crossed` has each such look's information, with those arms, and `columns` the arms closed.
fn earlier_crossings(
    study: &Study,
    counts: &[usize],
    crossed: &[(usize, ArmSet)],
    mut columns: usize,
) -> Vec<Advice> {
    let test = study.test();
    let of_arm = |(arm, name): (usize, &String)| {
        let (crossed, _) = crossed.iter().find(|(_, arms)| arms >> arm & 1 == 1)?;
        let number = counts.iter().position(|count| count >= crossed)? + 1;
        columns += 1;
        let found = format!(
            "by today's data, {name:?} had crossed its {} at look {number}, and this verdict \
             takes it that the arm went on. ",
            if test.is_bayesian() { "threshold" } else { "boundary" }
        );
        Some(match test.after_success {
            AfterSuccess::Stop => advice![
                found,
                "If the trial stopped there, analyse these data as that look's overrun: name it with ",
                Term::Argument("look")
            ],
            _ => advice![
                found,
                format!(
                    "If it was closed after N patients, add a column closed_in_ledger_{columns} that says \
                     \"claimed after N: {name}\""
                )
            ],
        })
    };
    study.arms().iter().enumerate().filter_map(of_arm).collect()
}

fn sided(z: f64, sides: usize) -> f64 {
    Evidence::large_sample(z).sided(sides).value
}

fn stagewise<F: Family>(
    sample: &Sample<'_, F, f64>,
    arm: usize,
    gates: &[Gate],
    z: f64,
) -> Stagewise {
    let (test, stopped) = (sample.test, Stopped::new(gates, z));
    let [estimate, worst, best] =
        stopped.shifts(test.tail()).map(|shift| sample.shifted_effect(arm, shift));
    let rises = test.outcome.benefit(1.0) > test.outcome.benefit(0.0);
    let (lower, upper) = if rises { (worst, best) } else { (best, worst) };
    Stagewise { p: stopped.p_value(test.sides), estimate, lower, upper }
}
