//! Sorts each lane of a list of vectors by itself.

use super::Lanes;

/// Puts the largest first. No value may be NaN or -0.
///
/// Batcher's merge exchange compares the same positions whatever the values, so lanes can share it.
#[inline(always)]
pub(crate) fn sort_descending<V: Lanes>(values: &mut [V]) {
    if V::COUNT == 1 {
        return values.sort_unstable_by(|a, b| b.first().total_cmp(&a.first()));
    }
    let top = values.len().next_power_of_two() / 2;
    let mut run = top;
    while run > 0 {
        exchange(values, 0, run, run);
        let mut reach = top;
        while reach > run {
            exchange(values, run, run, reach - run);
            reach /= 2;
        }
        run /= 2;
    }
}

/// Orders each value with the one `gap` later, in every other `run` of values from `start` on.
#[inline(always)]
fn exchange<V: Lanes>(values: &mut [V], start: usize, run: usize, gap: usize) {
    let mut at = start;
    while at + gap < values.len() {
        (values[at], values[at + gap]) = values[at].in_order(values[at + gap]);
        // Past the end of a run, this carries over the next one.
        at += 1 + (((at + 1) ^ at) & run);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Kernel, Processor, Simd};

    struct Check;

    impl Kernel for Check {
        type Output = ();

        fn run<V: Lanes>(self, zero: V) {
            for count in (0..70).chain([127, 128, 129, 1000]) {
                let value = |at: usize, lane| ((at * at * (2 * lane + 7) + 31 * lane) % 97) as f64;
                let mut values =
                    Vec::from_iter((0..count).map(|at| zero.by_lane(|lane| value(at, lane))));
                sort_descending(&mut values);
                for lane in 0..V::COUNT {
                    let mut expected = Vec::from_iter((0..count).map(|at| value(at, lane)));
                    expected.sort_by(|a, b| b.total_cmp(a));
                    assert_eq!(Vec::from_iter(values.iter().map(|v| v.lane(lane))), expected);
                }
            }
        }
    }

    #[test]
    fn every_lane_is_sorted_at_any_length() {
        for cap in [Simd::Scalar, Simd::Avx512] {
            Processor::detect(cap).run_chained(Check);
        }
    }
}
