//! The distribution of a trial's totals at any pair of success rates, from one recursion.

use std::ops::Range;

use super::chain::Chain;
use super::layer::{Block, Chances, Row, SLOTS};
use crate::Result;
use crate::design::Design;
use crate::options::Run;

/// A binomial chance under this is left out, and so is a row of states that has less.
const NEGLIGIBLE: f64 = 1e-11;

/// The chance of each state when both rates are uniform. Times (N + 1) Bin(S; N, p) for each arm, it
/// is the chance at those rates. States with an empty arm are left out.
pub(super) struct AnyRates {
    pub patients: usize,
    /// All the mass is in the first part.
    pub blocks: Vec<Block>,
    /// The largest mass in each.
    peaks: Vec<f64>,
}

/// The states with one N1 and one S1 that are not negligible at some rates.
pub(super) struct Stretch<'a> {
    pub block: usize,
    pub row: usize,
    /// Their values of S2, and where those start in the block's masses.
    pub successes: Range<usize>,
    pub offset: usize,
    scale: f64,
    masses: &'a [f64],
    chances: &'a [f64],
}

impl Stretch<'_> {
    pub fn chances(&self) -> impl Iterator<Item = f64> {
        self.masses.iter().zip(self.chances).map(|(mass, chance)| self.scale * mass * chance)
    }

    /// The chance of those of its states that have these values of S2.
    #[inline(always)]
    pub fn chance_of(&self, wanted: Range<usize>) -> f64 {
        let Range { start, end } = self.successes;
        let part = wanted.start.clamp(start, end) - start..wanted.end.clamp(start, end) - start;
        // Most rows lie wholly outside a tail.
        if part.is_empty() {
            return 0.0;
        }
        let (masses, chances) = (
            self.masses[part.clone()].as_chunks::<SLOTS>(),
            self.chances[part].as_chunks::<SLOTS>(),
        );
        let mut sums = [0.0; SLOTS];
        for (masses, chances) in masses.0.iter().zip(chances.0) {
            sums = std::array::from_fn(|slot| sums[slot] + masses[slot] * chances[slot]);
        }
        let rest: f64 = masses.1.iter().zip(chances.1).map(|(mass, chance)| mass * chance).sum();
        self.scale * (sums.iter().sum::<f64>() + rest)
    }
}

impl AnyRates {
    /// After so many `patients` of those `planned`.
    pub fn new(design: &Design, [patients, planned]: [usize; 2], run: &Run<'_>) -> Result<Self> {
        let mut blocks = Chain::after(design, [patients, planned], Chances::AnyRates, run)?.blocks;
        blocks.retain(|block| (1..patients).contains(&block.on_first_arm));
        for block in &mut blocks {
            let second = std::mem::take(&mut block.mass[1]);
            block.mass[0].iter_mut().zip(second).for_each(|(mass, more)| *mass += more);
        }
        let peak =
            |block: &Block| block.states().fold(0.0, |peak, (_, at)| block.mass[0][at].max(peak));
        Ok(Self { patients, peaks: blocks.iter().map(peak).collect(), blocks })
    }

    pub fn counts(&self, block: &Block) -> [usize; 2] {
        [block.on_first_arm, self.patients - block.on_first_arm]
    }

    pub fn visit(&self, rates: [f64; 2], mut visit: impl FnMut(Stretch<'_>)) {
        let binomials = rates.map(|rate| Binomials::new(self.patients, rate.clamp(0.0, 1.0)));
        for (index, block) in self.blocks.iter().enumerate() {
            let counts = self.counts(block);
            let [(from, of_first), (low, of_second)] =
                [0, 1].map(|arm| binomials[arm].of(counts[arm]));
            let scale = ((counts[0] + 1) * (counts[1] + 1)) as f64;
            for (first, chance) in (from..).zip(of_first) {
                let Some(&Row { first: start, length, offset }) = block.row(first) else {
                    continue;
                };
                let successes = start.max(low)..(start + length).min(low + of_second.len());
                if !successes.is_empty() && scale * chance * self.peaks[index] > NEGLIGIBLE {
                    let offset = offset + successes.start - start;
                    visit(Stretch {
                        block: index,
                        row: first - block.first,
                        scale: scale * chance,
                        masses: &block.mass[0][offset..][..successes.len()],
                        chances: &of_second[successes.start - low..][..successes.len()],
                        successes,
                        offset,
                    });
                }
            }
        }
    }

    /// The mean of the first arm's observed rate less the second's, where both have patients.
    pub fn mean_difference(&self, rates: [f64; 2]) -> f64 {
        let (mut sum, mut mass) = (0.0, 0.0);
        self.visit(rates, |stretch| {
            let block = &self.blocks[stretch.block];
            let counts = self.counts(block).map(|count| count as f64);
            let first = (block.first + stretch.row) as f64 / counts[0];
            for (second, chance) in stretch.successes.clone().zip(stretch.chances()) {
                (sum, mass) = (sum + chance * (first - second as f64 / counts[1]), mass + chance);
            }
        });
        sum / mass
    }
}

/// The binomial distributions of one rate, for every number of patients, by Pascal's triangle.
struct Binomials {
    chances: Vec<f64>,
    /// The least successes that are kept, and where their chances are.
    kept: Vec<(usize, Range<usize>)>,
}

impl Binomials {
    fn new(patients: usize, rate: f64) -> Self {
        let (mut chances, mut kept) =
            (Vec::with_capacity(patients * patients / 2 + 4), vec![(0, 1..2)]);
        chances.extend([0.0, 1.0, 0.0]);
        for count in 0..patients {
            let ((mut least, last), mut start) = (kept[count].clone(), chances.len());
            chances.resize(start + last.len() + 1, 0.0);
            let (before, next) = chances.split_at_mut(start);
            for (next, pair) in next.iter_mut().zip(before[last.start - 1..].windows(2)) {
                *next = pair[0] * rate + pair[1] * (1.0 - rate);
            }
            while chances[start] < NEGLIGIBLE {
                (chances[start], start, least) = (0.0, start + 1, least + 1);
            }
            while chances.pop_if(|chance| *chance < NEGLIGIBLE).is_some() {}
            kept.push((least, start..chances.len()));
            chances.push(0.0);
        }
        Self { chances, kept }
    }

    fn of(&self, patients: usize) -> (usize, &[f64]) {
        let (least, range) = self.kept[patients].clone();
        (least, &self.chances[range])
    }
}
