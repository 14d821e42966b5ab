//! Bayesian designs against every path of tiny trials. The rules are written out afresh from their
//! definitions, and the posteriors are polynomials, integrated term by term.

use std::collections::HashMap;

use erade::Evaluation;

use crate::support::*;

/// Each arm's successes and failures.
type Counts = Vec<[usize; 2]>;

fn times(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        b.iter().enumerate().for_each(|(j, b)| product[i + j] += a * b);
    }
    product
}

fn integral(terms: &[f64]) -> Vec<f64> {
    [0.0].into_iter().chain(terms.iter().zip(1..).map(|(term, k)| term / f64::from(k))).collect()
}

/// Under a uniform prior.
fn density([successes, failures]: [usize; 2]) -> Vec<f64> {
    let factors = [vec![[0.0, 1.0]; successes], vec![[1.0, -1.0]; failures]].concat();
    let kernel = factors.iter().fold(vec![1.0], |product, factor| times(&product, factor));
    let mass: f64 = integral(&kernel).iter().sum();
    kernel.iter().map(|term| term / mass).collect()
}

/// The chance that `arm` is above all of `rivals`.
fn leads(counts: &Counts, arm: usize, rivals: &[usize]) -> f64 {
    let under =
        rivals.iter().filter(|&&own| own != arm).map(|&own| integral(&density(counts[own])));
    integral(&under.fold(density(counts[arm]), |product, own| times(&product, &own))).iter().sum()
}

#[derive(Clone, Copy)]
struct Plan {
    rates: &'static [f64],
    /// The patients at each. The last is the size.
    looks: &'static [usize],
    /// `independent`, or for two arms `erade`.
    rule: &'static str,
    target: &'static str,
    update_every: usize,
    floor: f64,
    compare: &'static str,
    superiority: f64,
    inferiority: f64,
}

#[derive(Clone)]
struct Path {
    counts: Counts,
    open: Vec<usize>,
    shares: Vec<f64>,
}

/// The expected patients, claims and drops of each arm.
type Sums = Vec<[f64; 3]>;

impl Plan {
    fn size(&self) -> usize {
        self.looks[self.looks.len() - 1]
    }

    fn text(&self) -> String {
        let Self { rates, rule, target, update_every, floor, compare, .. } = self;
        let looks = Vec::from_iter(self.looks.iter().map(|at| format!("{at}/{}", self.size())));
        format!(
            "patients = {}\nscenario.success = {rates:?}
             design = {{ rule = '{rule}', target = '{target}', burn_in = 0, floor = {floor}, update_every = {update_every} }}
             test = {{ statistic = 'posterior', compare = '{compare}', looks = {looks:?}, superiority = {}, inferiority = {} }}",
            self.size(), self.superiority, self.inferiority
        )
    }

    fn aim(&self, Path { counts, open, .. }: &Path) -> Vec<f64> {
        let patients = |arm: usize| (counts[arm][0] + counts[arm][1]) as f64;
        let part = (0..counts.len()).map(patients).sum::<f64>() / self.size() as f64;
        let beats = |arm: usize| leads(counts, arm, &[0]).powf(3.0 * part.powf(1.4));
        let weight = |&arm: &usize| match (self.target, arm) {
            ("best", _) => leads(counts, arm, open),
            ("thall-wathen", _) => leads(counts, arm, open).powf(part / 2.0),
            ("information", _) => {
                let [a, b] = counts[arm].map(|count| count as f64 + 1.0);
                let variance = a * b / (a + b).powi(2) / (a + b + 1.0);
                (leads(counts, arm, open) * variance / (patients(arm) + 1.0)).sqrt()
            }
            (_, 0) => {
                let fullest = open[1..].iter().map(|&own| patients(own)).fold(0.0, f64::max);
                (0.1 * (fullest - patients(0))).exp() / (open.len() - 1) as f64
            }
            _ => beats(arm) / open[1..].iter().map(|&own| beats(own)).sum::<f64>(),
        };
        let weights = Vec::from_iter(open.iter().map(weight));
        let shares = |scale: f64| weights.iter().map(move |own| (scale * own).max(self.floor));
        let (mut low, mut high) = (0.0, 1e3);
        for _ in 0..80 {
            let middle = (low + high) / 2.0;
            if shares(middle).sum::<f64>() < 1.0 {
                low = middle;
            } else {
                high = middle;
            }
        }
        let mut all = vec![0.0; counts.len()];
        open.iter().zip(shares(low)).for_each(|(&arm, share)| all[arm] = share);
        all
    }

    /// Drops arms, and returns those claimed.
    fn judge(&self, path: &mut Path) -> Vec<usize> {
        let is_among_all = self.compare == "best";
        let chance = |arm: usize, open: &[usize]| match is_among_all {
            true => leads(&path.counts, arm, open),
            false if arm == 0 => 0.5,
            false => leads(&path.counts, arm, &[0]),
        };
        loop {
            let before = path.open.clone();
            path.open.retain(|&arm| chance(arm, &before) >= self.inferiority);
            if path.open == before {
                return before
                    .iter()
                    .copied()
                    .filter(|&arm| chance(arm, &before) > self.superiority)
                    .collect();
            }
        }
    }

    fn follow(&self, mut path: Path, known: &mut HashMap<String, Sums>) -> Sums {
        let name = format!("{:?}{:?}{:?}", path.counts, path.open, path.shares);
        if let Some(sums) = known.get(&name) {
            return sums.clone();
        }
        let (arms, enrolled) = (self.rates.len(), path.counts.as_flattened().iter().sum());
        if self.looks.contains(&enrolled) {
            let claimed = self.judge(&mut path);
            if !claimed.is_empty() || path.open.len() == 1 || enrolled == self.size() {
                let end = |arm: usize| {
                    let flags = [claimed.contains(&arm), !path.open.contains(&arm)].map(f64::from);
                    [(path.counts[arm][0] + path.counts[arm][1]) as f64, flags[0], flags[1]]
                };
                return (0..arms).map(end).collect();
            }
        }
        if enrolled % self.update_every == 0 {
            path.shares = self.aim(&path);
        }
        let (mut chances, first) = (path.shares.clone(), path.counts[0][0] + path.counts[0][1]);
        let gap = first as f64 - enrolled as f64 * chances[0];
        if self.rule == "erade" && gap.abs() > 1e-9 {
            let over = usize::from(gap < 0.0);
            (chances[over], chances[1 - over]) = (chances[over] / 2.0, 1.0 - chances[over] / 2.0);
        }
        let mut sums = vec![[0.0; 3]; arms];
        for (&arm, side) in path.open.iter().flat_map(|arm| [(arm, 0), (arm, 1)]) {
            let mut next = path.clone();
            next.counts[arm][side] += 1;
            let chance = chances[arm] * [self.rates[arm], 1.0 - self.rates[arm]][side];
            let terms = self.follow(next, known);
            let pairs = sums.as_flattened_mut().iter_mut().zip(terms.as_flattened());
            pairs.for_each(|(sum, term)| *sum += chance * term);
        }
        known.insert(name, sums.clone());
        sums
    }

    fn check(&self, found: &Evaluation) {
        let arms = self.rates.len();
        let start = Path { counts: vec![[0; 2]; arms], open: (0..arms).collect(), shares: vec![] };
        let expected = self.follow(start, &mut HashMap::new());
        assert!(expected.iter().any(|arm| arm[1] > 0.05), "{}", self.text());
        for (arm, expected) in found.arms.iter().zip(expected) {
            for (figure, expected) in [arm.patients, arm.reject, arm.dropped].iter().zip(expected) {
                let (own, se) = figure.map_or((0.0, 0.0), |own| (own.value, own.se.unwrap_or(0.0)));
                let is_near = (own - expected).abs() < STANDARD_ERRORS * se + 1e-10;
                assert!(is_near, "{arm:?} against {expected} in\n{}", self.text());
            }
        }
    }
}

const TWO: Plan = Plan {
    rates: &[0.25, 0.6],
    looks: &[4, 7, 11],
    rule: "independent",
    target: "best",
    update_every: 1,
    floor: 0.15,
    compare: "best",
    superiority: 0.913,
    inferiority: 0.0,
};
const TARGETS: [&str; 4] = ["best", "thall-wathen", "information", "trippa"];

#[test]
fn two_arms_are_exact_wherever_updates_and_looks_fall() {
    let decisions = [("best", 0.0), ("best", 0.113), ("control", 0.27)];
    for (number, target) in TARGETS.into_iter().take(3).enumerate() {
        for (at, update_every) in [1, 2, 3, 4, 20].into_iter().enumerate() {
            for (turn, rule) in ["independent", "erade"].into_iter().enumerate() {
                let (compare, inferiority) = decisions[(number + at + turn) % 3];
                let plan = Plan { target, update_every, rule, compare, inferiority, ..TWO };
                plan.check(&exact(&plan.text()));
                plan.check(&simulate(&plan.text(), 20_000));
            }
        }
    }
}

#[test]
fn three_arms_are_dropped_and_claimed_as_defined() {
    let three = Plan { rates: &[0.45, 0.1, 0.7], looks: &[3, 6, 9], superiority: 0.873, ..TWO };
    for target in TARGETS {
        for (update_every, compare, inferiority) in
            [(1, "best", 0.137), (3, "best", 0.093), (1, "control", 0.27), (3, "control", 0.21)]
        {
            if (target, compare) != ("trippa", "best") {
                let plan = Plan { target, update_every, compare, inferiority, ..three };
                plan.check(&simulate(&plan.text(), 100_000));
            }
        }
    }
}
