//! The shares with the least cost per unit of the global test's non-centrality, each at or above a
//! floor (Tymofyeyev, Rosenberger and Hu 2007).

use super::estimate::Estimate;

/// What one patient on an arm costs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cost {
    One,
    Failures,
    Mean,
}

/// Sums over arms, each linear in the shares. The non-centrality is `second - first^2 / zeroth`.
#[derive(Clone, Copy, Default)]
struct Sums {
    zeroth: f64,
    first: f64,
    second: f64,
    cost: f64,
}

impl Sums {
    fn plus(self, other: Self, share: f64) -> Self {
        Self {
            zeroth: self.zeroth + other.zeroth * share,
            first: self.first + other.first * share,
            second: self.second + other.second * share,
            cost: self.cost + other.cost * share,
        }
    }

    fn yield_per_cost(self) -> f64 {
        (self.second - self.first * self.first / self.zeroth) / self.cost
    }
}

/// Leaves `shares` as it is if the target cannot be computed.
pub(super) fn shares(cost: Cost, floor: f64, arms: &[Estimate<f64>], shares: &mut [f64]) {
    let count = arms.len();
    let mut units = [Sums::default(); crate::limits::ARMS];
    for (unit, arm) in units.iter_mut().zip(arms) {
        let cost = match cost {
            Cost::One => 1.0,
            Cost::Failures => 1.0 - arm.mean,
            Cost::Mean => arm.mean,
        };
        if !(arm.variance > 0.0 && cost > 0.0) {
            return;
        }
        let (weight, gap) = (1.0 / arm.variance, arm.mean - arms[0].mean);
        *unit = Sums { zeroth: weight, first: weight * gap, second: weight * gap * gap, cost };
    }
    if arms.iter().all(|arm| arm.mean == arms[0].mean) {
        return shares.fill(1.0 / count as f64);
    }

    // At most two arms stand above the floor, so try every way to give two of them what is spare.
    let spare = 1.0 - floor * count as f64;
    let base = units[..count].iter().fold(Sums::default(), |sums, &unit| sums.plus(unit, floor));
    let (mut best, mut most) = ((0, 0, 0.0), f64::NEG_INFINITY);
    for i in 0..count {
        for j in i + 1..count {
            let (start, slope) = (base.plus(units[j], spare), units[i].plus(units[j], -1.0));
            let [one, other] = turning_points(start, slope);
            for moved in [0.0, spare, one, other] {
                let gain = start.plus(slope, moved).yield_per_cost();
                if (0.0..=spare).contains(&moved) && gain > most {
                    (best, most) = ((i, j, moved), gain);
                }
            }
        }
    }

    let (i, j, moved) = best;
    shares.fill(floor);
    for (chosen, extra) in [(i, moved), (j, spare - moved)] {
        let is_tied = |arm: &Estimate<f64>| {
            arm.mean == arms[chosen].mean && arm.variance == arms[chosen].variance
        };
        let part = extra / arms.iter().filter(|arm| is_tied(arm)).count() as f64;
        for (share, _) in shares.iter_mut().zip(arms).filter(|(_, arm)| is_tied(arm)) {
            *share += part;
        }
    }
}

/// Where the yield along `start + t slope`, a ratio of two quadratics in t, has no slope.
fn turning_points(start: Sums, slope: Sums) -> [f64; 2] {
    let product = |a: f64, da: f64, b: f64, db: f64| [a * b, a * db + da * b, da * db];
    let outer = product(start.second, slope.second, start.zeroth, slope.zeroth);
    let inner = product(start.first, slope.first, start.first, slope.first);
    let [n0, n1, n2] = [0, 1, 2].map(|power| outer[power] - inner[power]);
    let [d0, d1, d2] = product(start.zeroth, slope.zeroth, start.cost, slope.cost);
    let (a, half_b, c) = (n2 * d1 - n1 * d2, n2 * d0 - n0 * d2, n1 * d0 - n0 * d1);
    let q = -(half_b + (half_b * half_b - a * c).sqrt().copysign(half_b));
    [q / a, c / q]
}
