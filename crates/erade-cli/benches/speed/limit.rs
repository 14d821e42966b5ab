//! The practical limit: the plain loop's trial in vector lanes, with the simulator's generator and
//! its two divisions and square root a patient. It computes no test, interval or distribution.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, u64x8};

use crate::yardsticks::Random;

/// They take turns, so that one's divisions overlap the others' work.
const BATCHES: usize = 4;

#[derive(Clone, Copy)]
struct Batch<S: Simd> {
    stream: [u64x8<S>; 4],
    on_first: f64x8<S>,
    /// Each arm's successes, plus a half.
    successes: [f64x8<S>; 2],
    weights: [f64x8<S>; 2],
}

impl<S: Simd> Batch<S> {
    /// xoshiro256++, as two uniforms of 32 bits.
    #[inline(always)]
    fn uniforms(&mut self, simd: S) -> [f64x8<S>; 2] {
        let [a, b, c, d] = self.stream;
        let (sum, mixed_c, mixed_d) = (a + d, c ^ a, d ^ b);
        let word = ((sum << 23) | (sum >> 41)) + a;
        self.stream =
            [a ^ mixed_d, b ^ mixed_c, mixed_c ^ (b << 17), (mixed_d << 45) | (mixed_d >> 19)];
        let offset = f64x8::splat(simd, 1_048_576.0);
        let exponent: u64x8<S> = offset.bitcast();
        let high: f64x8<S> = ((word >> 32) | exponent).bitcast();
        let low: f64x8<S> = ((word & u64x8::splat(simd, 0xffff_ffff)) | exponent).bitcast();
        [high - offset, low - offset]
    }

    #[inline(always)]
    fn step(&mut self, simd: S, rates: [f64x8<S>; 2], assigned: f64) {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let chance = if assigned < 4.0 {
            (one + one - self.on_first) / (4.0 - assigned)
        } else {
            let target = self.weights[0] / (self.weights[0] + self.weights[1]);
            let (excess, half) = (self.on_first - target * assigned, target * 0.5);
            let unless_over = excess.simd_lt(zero - 1e-9).select(half + 0.5, target);
            (zero + 1e-9).simd_lt(excess).select(half, unless_over)
        };
        let [for_arm, for_outcome] = self.uniforms(simd);
        let is_first = for_arm.simd_lt(chance);
        let success = for_outcome.simd_lt(is_first.select(rates[0], rates[1])).select(one, zero);
        self.on_first += is_first.select(one, zero);
        let own = is_first.select(self.successes[0], self.successes[1]) + success;
        let patients = is_first.select(self.on_first, one + assigned - self.on_first);
        let weight = (own / (patients + 1.0)).sqrt();
        self.successes =
            [is_first.select(own, self.successes[0]), is_first.select(self.successes[1], own)];
        self.weights =
            [is_first.select(weight, self.weights[0]), is_first.select(self.weights[1], weight)];
    }
}

/// The first arm's mean share.
pub fn vector_loop(rates: [f64; 2], patients: u32, trials: u32) -> f64 {
    dispatch!(Level::new(), simd => run(simd, rates, patients, trials))
}

#[inline(always)]
fn run<S: Simd>(simd: S, rates: [f64; 2], patients: u32, trials: u32) -> f64 {
    let (zero, mut random) = (f64x8::splat(simd, 0.0), Random::default());
    let fresh = |stream| Batch {
        stream,
        on_first: zero,
        successes: [zero + 0.5; 2],
        weights: [zero + 0.5_f64.sqrt(); 2],
    };
    let mut seeds = |()| u64x8::from_slice(simd, &[(); 8].map(|()| random.uniform().to_bits()));
    let mut batches = [(); BATCHES].map(|()| fresh([(); 4].map(&mut seeds)));
    let (rounds, rates) = (trials / (8 * BATCHES as u32), [zero + rates[0], zero + rates[1]]);
    let mut on_first = zero;
    for _ in 0..rounds {
        for assigned in 0..patients {
            for batch in &mut batches {
                batch.step(simd, rates, f64::from(assigned));
            }
        }
        for batch in &mut batches {
            on_first += batch.on_first;
            *batch = fresh(batch.stream);
        }
    }
    let total: f64 = (0..8).map(|lane| on_first[lane]).sum();
    total / f64::from(patients) / f64::from(rounds * 8 * BATCHES as u32)
}
