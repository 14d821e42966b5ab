//! A real trial's re-randomization test: over every sequence of assignments, or over a sample.

use rayon::prelude::*;

use super::report::{Bin, Rerandomization};
use super::retrace::offer;
use crate::Result;
use crate::design::Design;
use crate::design::allocator::{Observer, Place, belief_work};
use crate::inference::{Basis, is_as_extreme};
use crate::lanes::MOST_LANES;
use crate::math::finite;
use crate::monitor::TestPlan;
use crate::options::Run;
use crate::outcome::Family;
use crate::random::Key;
use crate::records::Step;
use crate::redraw::Replay;
use crate::results::Figure;

/// Up to this many sequences of assignments are enumerated.
const MOST_SEQUENCES: f64 = 70_000.0;
const BINS: usize = 40;

/// A value of the statistic, and its chance.
struct Atom {
    value: f64,
    chance: f64,
}

/// The p-value, and the distribution that it is from.
pub(super) fn rerandomize<F: Family>(
    replay: &Replay<'_, F>,
    run: &Run<'_>,
) -> Result<(f64, Rerandomization)> {
    let (design, patients) = (replay.design, replay.cohort.entries.len());
    let observed = replay.observed();
    let is_small = libm::pow(design.arms as f64, patients as f64) <= MOST_SEQUENCES;
    let draws = (!is_small)
        .then(|| replay.test.draws.unwrap_or_else(|| default_draws(replay.test, design, patients)));
    let mut atoms = Vec::new();
    let is_extreme = |atom: &&Atom| is_as_extreme(atom.value, observed);
    let p = if let Some(draws) = draws {
        let (values, chance) = (sampled(replay, draws, run)?, 1.0 / draws as f64);
        atoms.extend(values.into_iter().map(|value| Atom { value, chance }));
        (atoms.iter().filter(is_extreme).count() + 1) as f64 / (draws + 1) as f64
    } else {
        enumerate(replay, 0, Observer::new(design), 1.0, &mut vec![0.0; patients], &mut atoms);
        atoms.iter().filter(is_extreme).map(|atom| atom.chance).sum::<f64>().min(1.0)
    };
    let degenerate = atoms.iter().filter(|atom| !atom.value.is_finite());
    let distribution = Rerandomization {
        statistic: replay.test.usual(),
        observed: finite(observed),
        draws,
        seed: draws.map(|_| run.seed),
        p_se: Figure::chance(p, draws.map(|draws| draws as u64)).and_then(|figure| figure.se),
        degenerate: degenerate.fold(0.0, |sum, atom| sum + atom.chance),
        bins: histogram(&atoms),
    };
    Ok((p, distribution))
}

/// As many as fit in a budget of assignments. With the trial itself they make a round number.
fn default_draws(test: &TestPlan, design: &Design, patients: usize) -> usize {
    const ASSIGNMENTS: usize = 200_000_000;
    const FEWEST: usize = 200;
    const MOST: usize = 100_000;
    let affordable = ASSIGNMENTS / (1 + (belief_work(design) + design.model_work(patients)) / 5);
    let draws = (affordable / patients / FEWEST * FEWEST).clamp(FEWEST, MOST) - 1;
    // The test that decides the trial must be able to reach its level, whatever that costs.
    if test.statistic.basis() == Basis::Redraws { draws.max(test.fewest_draws()) } else { draws }
}

/// The statistic of each of so many redraws.
fn sampled<F: Family>(replay: &Replay<'_, F>, draws: usize, run: &Run<'_>) -> Result<Vec<f64>> {
    let (patients, mut values) = (replay.cohort.entries.len(), vec![0.0; draws]);
    run.progress.plan((draws * patients) as u64);
    values.par_chunks_mut(MOST_LANES).enumerate().try_for_each(|(index, out)| {
        let (first, count, mut slots) = (index * MOST_LANES, out.len(), out.iter_mut());
        let mut keep = |values: &[f64]| {
            values.iter().zip(&mut slots).for_each(|(value, slot)| *slot = *value);
            true
        };
        let key = Key::new(run.seed);
        run.processor.run_chained(replay.redraws(key, first..first + count, &mut keep));
        run.progress.advance((count * patients) as u64)
    })?;
    Ok(values)
}

/// Follows every sequence of assignments from step `from` on.
fn enumerate<F: Family>(
    replay: &Replay<'_, F>,
    from: usize,
    mut observer: Observer,
    chance: f64,
    arms: &mut [f64],
    atoms: &mut Vec<Atom>,
) {
    let Replay { design, cohort, .. } = *replay;
    for (position, &step) in replay.steps().iter().enumerate().skip(from) {
        let (Step::Enrol(index) | Step::Observe(index)) = step;
        let entry = &cohort.entries[index];
        let place = Place::of(design, cohort.levels_of(index), cohort.covariates_of(index));
        if let Step::Observe(_) = step {
            observer.observe(design, &place, arms[index] as usize, entry);
            continue;
        }
        let mut probabilities = vec![0.0; design.arms];
        offer(&mut observer, design, cohort, index, &place, &mut probabilities);
        if cohort.was_entered(index) {
            arms[index] = entry.arm as f64;
            observer.allocator.assign(design, &place, entry.arm, entry.enrolled);
            continue;
        }
        for (arm, probability) in probabilities.into_iter().enumerate().filter(|&(_, p)| p > 0.0) {
            let mut branch = observer.clone();
            branch.assign(design, &place, arm, entry.enrolled);
            arms[index] = arm as f64;
            enumerate(replay, position + 1, branch, chance * probability, arms, atoms);
        }
        return;
    }
    atoms.push(Atom { value: replay.statistic(arms, None), chance });
}

fn histogram(atoms: &[Atom]) -> Vec<Bin> {
    let finite = || atoms.iter().filter(|atom| atom.value.is_finite());
    let (low, high) =
        finite().fold((0.0, 1.0), |(low, high), atom| (atom.value.min(low), atom.value.max(high)));
    let edge = |bin: usize| low + (high - low) * bin as f64 / BINS as f64;
    let mut bins: Vec<Bin> =
        (0..BINS).map(|bin| Bin { from: edge(bin), to: edge(bin + 1), probability: 0.0 }).collect();
    for atom in finite() {
        let bin = ((atom.value - low) / (high - low) * BINS as f64) as usize;
        bins[bin.min(BINS - 1)].probability += atom.chance;
    }
    bins
}
