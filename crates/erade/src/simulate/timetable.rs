//! Finds, in each lane, how many patients come before a time. The cost does not grow with the trial.

use crate::lanes::{Lanes, MOST_LANES};

/// The time of entry is cut into as many equal slots as there are patients.
pub(super) struct Timetable<V> {
    /// For each slot, the arrivals in earlier ones, lane by lane.
    before: Vec<u32>,
    slots_per_time: V,
    last_slot: V,
}

impl<V: Lanes> Timetable<V> {
    pub fn new(zero: V) -> Self {
        Self { before: Vec::new(), slots_per_time: zero, last_slot: zero }
    }

    /// The `times` rise from 0 or more, and are followed by infinity.
    pub fn restart(&mut self, times: &[V]) {
        let (end, times) = (times[0], &times[..times.len() - 1]);
        end.outlined(
            #[inline(always)]
            || {
                let latest = *times.last().unwrap_or(&end);
                self.last_slot = end.splat(times.len() as i64 as f64);
                self.slots_per_time = self.last_slot / latest.larger(end.splat(1e-300));
                self.before.clear();
                self.before.resize((times.len() + 2) * V::COUNT, 0);
                for (count, &time) in (1..).zip(times) {
                    for (lane, &slot) in self.slots(time)[..V::COUNT].iter().enumerate() {
                        self.before[(slot as usize + 1) * V::COUNT + lane] = count;
                    }
                }
                // After an empty slot, the count stands.
                let mut counts = [0; MOST_LANES];
                for slot in self.before.chunks_exact_mut(V::COUNT) {
                    for (own, count) in slot.iter_mut().zip(&mut counts) {
                        *count = (*own).max(*count);
                        *own = *count;
                    }
                }
            },
        )
    }

    /// A later time never has an earlier slot, whatever the rounding.
    #[inline(always)]
    fn slots(&self, time: V) -> [u32; MOST_LANES] {
        self.last_slot.smaller(time * self.slots_per_time).indices()
    }

    /// How many of the same `times` are before `due`.
    #[inline(always)]
    pub fn earlier(&self, times: &[V], due: &V) -> [u32; MOST_LANES] {
        let mut counts = self.slots(*due);
        for (lane, count) in counts[..V::COUNT].iter_mut().enumerate() {
            let is_earlier = |at: u32| times[at as usize].lane(lane) < due.lane(lane);
            let mut at = self.before[*count as usize * V::COUNT + lane];
            // These steps nearly always suffice, and have no branch to mispredict.
            for _ in 0..2 {
                at += u32::from(is_earlier(at));
            }
            while is_earlier(at) {
                at += 1;
            }
            *count = at;
        }
        counts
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
            let mut timetable = Timetable::new(zero);
            for count in (0..70).chain([255, 256, 1000]) {
                // Some lanes have ties, some come ever more slowly, and one has all at time 0.
                let time = |at: usize, lane: usize| {
                    (at.pow(1 + lane as u32 % 2) * ((lane + 1) % 7) / 3) as f64
                };
                let mut times =
                    Vec::from_iter((0..count).map(|at| zero.by_lane(|lane| time(at, lane))));
                times.push(zero.splat(f64::INFINITY));
                timetable.restart(&times);
                for due in (0..count + 3).map(|due| due as f64).chain([1e9, f64::INFINITY]) {
                    let found = timetable.earlier(&times, &zero.splat(due));
                    for (lane, &found) in found[..V::COUNT].iter().enumerate() {
                        let expected = (0..count).filter(|&at| time(at, lane) < due).count();
                        assert_eq!(found as usize, expected, "{due} among {count}");
                    }
                }
            }
        }
    }

    #[test]
    fn each_lane_counts_its_own_earlier_times() {
        for cap in [Simd::Scalar, Simd::Avx512] {
            Processor::detect(cap).run_chained(Check);
        }
    }
}
