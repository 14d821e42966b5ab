//! Group-sequential boundaries from a spending function (Lan and DeMets 1983), by numerical
//! integration over the trials that have not yet stopped.

use std::f64::consts::E;

use super::plan::Spending;
use crate::math::{bisect, normal};

/// A boundary that no trial reaches: the normal tail beyond it underflows.
const UNREACHABLE: f64 = 38.0;

/// The positive nodes of 8-point Gauss-Legendre quadrature, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// How much of a one-sided `level` is spent by `fraction` of the trial.
fn spent(spending: Spending, level: f64, fraction: f64) -> f64 {
    match spending {
        Spending::ObrienFleming => {
            2.0 * normal::tail(normal::critical(level / 2.0) / fraction.sqrt())
        }
        Spending::Pocock => level * libm::log(1.0 + (E - 1.0) * fraction),
        Spending::Linear => level * fraction,
    }
}

/// The running trials: a Brownian motion's position at the last look, as weighted points.
struct Running {
    points: Vec<(f64, f64)>,
    time: f64,
    drift: f64,
    sides: usize,
}

impl Running {
    fn new(drift: f64, sides: usize) -> Self {
        Self { points: vec![(0.0, 1.0)], time: 0.0, drift, sides }
    }

    /// The chance of first crossing at `time`, where the boundary for z is `boundary`.
    fn crossing(&self, time: f64, boundary: f64) -> f64 {
        let (step, edge) = (time - self.time, boundary * time.sqrt());
        let of_point = |&(position, weight): &(f64, f64)| {
            let centre = position + self.drift * step;
            let below =
                if self.sides == 2 { normal::tail((edge + centre) / step.sqrt()) } else { 0.0 };
            weight * (normal::tail((edge - centre) / step.sqrt()) + below)
        };
        self.points.iter().map(of_point).sum()
    }

    /// Moves on to `time`, with points close enough for the step from there to `next`.
    fn advance(&mut self, time: f64, boundary: f64, next: f64) {
        let (step, scale, centre) = (time - self.time, time.sqrt(), self.drift * time);
        let high = (boundary * scale).min(centre + UNREACHABLE * scale);
        let floor = if self.sides == 2 { -boundary * scale } else { centre - 9.0 * scale };
        let low = floor.max(centre - UNREACHABLE * scale);
        let panels = ((high - low) / (2.0 * step.min(next - time).sqrt())).ceil() as usize;
        let half = (high - low) / (2 * panels) as f64;
        let density = |at: f64| {
            let from = at - self.drift * step;
            let near = |edge: f64| {
                self.points.partition_point(|point| point.0 < from + edge * step.sqrt())
            };
            let terms = self.points[near(-UNREACHABLE)..near(UNREACHABLE)].iter();
            terms
                .map(|(position, weight)| weight * normal::density((from - position) / step.sqrt()))
                .sum::<f64>()
        };
        let nodes = GAUSS.iter().rev().map(|&(node, weight)| (-node, weight)).chain(GAUSS);
        let mut points = Vec::with_capacity(8 * panels);
        for panel in 0..panels {
            for (node, weight) in nodes.clone() {
                let at = low + half * ((2 * panel + 1) as f64 + node);
                points.push((at, weight * half * density(at) / step.sqrt()));
            }
        }
        (self.points, self.time) = (points, time);
    }
}

/// The z at each look that spends `tail` on each of `sides` sides.
pub(crate) fn boundaries(looks: &[f64], spending: Spending, tail: f64, sides: usize) -> Vec<f64> {
    if looks.len() == 1 {
        return vec![normal::critical(tail)];
    }
    let (mut running, mut before) = (Running::new(0.0, sides), 0.0);
    let mut found = Vec::new();
    for (look, &time) in looks.iter().enumerate() {
        let so_far = spent(spending, tail, time) * sides as f64;
        let boundary = bisect(0.0, UNREACHABLE, |z| running.crossing(time, z) < so_far - before);
        if let Some(&next) = looks.get(look + 1) {
            running.advance(time, boundary, next);
        }
        found.push(boundary);
        before = so_far;
    }
    found
}

/// The chance of first crossing at each look, when the final z has mean `drift`.
pub(crate) fn crossings(looks: &[f64], boundaries: &[f64], sides: usize, drift: f64) -> Vec<f64> {
    let mut running = Running::new(drift, sides);
    let at_look = |(look, (&time, &boundary)): (usize, (&f64, &f64))| {
        let chance = running.crossing(time, boundary);
        if let Some(&next) = looks.get(look + 1) {
            running.advance(time, boundary, next);
        }
        chance
    };
    looks.iter().zip(boundaries).enumerate().map(at_look).collect()
}
