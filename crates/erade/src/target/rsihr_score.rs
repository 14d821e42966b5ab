//! The share r that minimises P (1 - P)^2 / (r (1 - r)), where P = r p1 + (1 - r) p2: the fewest
//! failures for the score test's power (Pin, Villar and Rosenberger 2025).

use super::estimate::Estimate;
use crate::lanes::Lanes;

#[inline(always)]
pub(super) fn share<V: Lanes>(first: &Estimate<V>, second: &Estimate<V>) -> V {
    // The derivative has the sign of d (1 - 3 P) r (1 - r) + (2 r - 1) P (1 - P), with d = p1 - p2:
    // this cubic, which is negative at 0, positive at 1, and crosses once.
    let (p, d) = (second.mean, first.mean - second.mean);
    let (c0, c1) = (-second.variance, second.variance * 2.0 - d * p);
    let (c2, c3) = (d * (p.complement() - d * 2.0), d * d);
    let (mut r, mut step) = (p.splat(0.5), 0.25);
    for _ in 0..16 {
        let slope = (r * c1 + c0) + (r * c3 + c2) * (r * r);
        r = r + V::select(slope.above(0.0), r.splat(-step), r.splat(step));
        step /= 2.0;
    }
    for _ in 0..3 {
        let slope = (r * c1 + c0) + (r * c3 + c2) * (r * r);
        r = r - slope / ((r * c3 * 3.0 + c2 * 2.0) * r + c1);
    }
    r.valid_if(first.variance.above(0.0) & second.variance.above(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_is_the_minimum_found_by_brute_force() {
        let rates = [0.0005, 0.02, 0.3, 0.5, 0.7, 0.98, 0.9995];
        let at = |p: f64| Estimate { mean: p, variance: p * (1.0 - p) };
        for (p1, p2) in rates.iter().flat_map(|&a| rates.map(|b| (a, b))) {
            let cost = |r: &f64| {
                let pooled = r * p1 + (1.0 - r) * p2;
                pooled * (1.0 - pooled) * (1.0 - pooled) / (r * (1.0 - r))
            };
            let grid = (1..100_000).map(|step| f64::from(step) / 1e5);
            let best = grid.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
            assert!((share(&at(p1), &at(p2)) - best).abs() <= 1e-5, "{p1}, {p2}");
        }
        assert!((share(&at(0.7), &at(0.3)) - 0.622854).abs() < 5e-7);
    }
}
