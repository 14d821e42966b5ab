//! Against known answers, closed forms, and a slow quadrature that shares nothing with the quick one.

use libm::{exp, lgamma, log, log1p};

use super::Conjugate::{Beta, Gamma, Student};
use super::*;
use crate::lanes::Simd;
use crate::math::distribution::{fisher_tail, student_tail};
use crate::random::{Key, Purpose, Stream};

const ACCURACY: f64 = 1e-10;
const ROUNDS: usize = 420;

fn of(family: Conjugate, arms: &[Parameters]) -> Posteriors {
    let direction = if family == Gamma { -1.0 } else { 1.0 };
    Posteriors::new(
        &Prior { family, direction, arms: arms.to_vec() },
        Processor::detect(Simd::Avx512),
    )
}

fn betas(prior: [f64; 2], counts: &[(u32, u32)]) -> Posteriors {
    let shape = |&(wins, losses): &(u32, u32)| {
        [f64::from(wins) + prior[0], f64::from(losses) + prior[1], 0.0]
    };
    of(Beta, &Vec::from_iter(counts.iter().map(shape)))
}

fn best(posteriors: &mut Posteriors) -> Vec<f64> {
    let mut out = vec![0.0; posteriors.arms.len()];
    posteriors.best(every_arm(out.len()), &mut out);
    out
}

/// `expected` may give only the first values.
#[track_caller]
fn near(found: &[f64], expected: &[f64], case: &Posteriors) {
    let is_near =
        found[..expected.len()].iter().zip(expected).all(|(a, b)| (a - b).abs() < ACCURACY);
    assert!(is_near, "{found:?} against {expected:?} for {:?} {:?}", case.family, case.arms);
}

fn uniforms(seed: u64) -> impl FnMut() -> f64 {
    let mut stream = Stream::new(0.0, Key::new(seed), Purpose::Patient, 0);
    move || stream.two_uniforms().0
}

#[test]
fn the_known_answers_hold() {
    let arrest = [(6, 8), (1, 14)];
    let cases: [(_, &[f64]); 6] = [
        (betas([1.0; 2], &arrest), &[0.986132740082]),
        (betas([0.5; 2], &arrest), &[0.990331761674]),
        (
            betas([0.3, 0.7], &[(10, 8), (3, 8), (0, 5)]),
            &[0.935408418739, 0.061364819129, 0.003226762132],
        ),
        (
            betas([1.0; 2], &[(3, 7), (5, 5), (12, 8), (0, 0)]),
            &[0.024203688151, 0.184205899784, 0.418589338740, 0.373001073325],
        ),
        (
            of(Student, &[[0.0, 1.0, 4.0], [0.5, 0.5, 9.0], [0.3, 2.0, 2.0]]),
            &[0.217910205839, 0.365094153939, 0.416995640223],
        ),
        (
            of(Gamma, &[[11.0, 120.0, 0.0], [16.0, 100.0, 0.0], [6.0, 70.0, 0.0]]),
            &[0.417837516946, 0.018667473785, 0.563495009269],
        ),
    ];
    for (mut case, expected) in cases {
        near(&best(&mut case), expected, &case);
    }
    let mut pair = betas([1.0; 2], &arrest);
    near(&[0.1, -0.1].map(|gain| pair.above(0, 1, gain)), &[0.937411937162, 0.997751409821], &pair);
    let mut esett = betas([1.0; 2], &[(68, 77), (53, 65), (56, 65)]);
    near(&[esett.within(0b111, 0.1)], &[0.743640360731], &esett);
    let mut rates = of(Gamma, &[[11.0, 120.0, 0.0], [16.0, 100.0, 0.0]]);
    near(&[rates.above(0, 1, -log(0.8))], &[0.809368583165], &rates);
}

#[test]
fn the_vaguest_priors_have_their_closed_forms() {
    // The largest of variables with distribution functions x^a is each one in proportion to its a.
    let mut powers = of(Beta, &[[0.001, 1.0, 0.0], [0.004, 1.0, 0.0], [0.095, 1.0, 0.0]]);
    near(&best(&mut powers), &[0.01, 0.04, 0.95], &powers);
    let mut mirrored = of(Beta, &[[1.0, 0.001, 0.0], [1.0, 999.999, 0.0]]);
    near(&best(&mut mirrored), &[0.999_999, 1e-6], &mirrored);
    for [[a, b], [c, d]] in
        [[[0.001, 1e-3], [0.003, 40.0]], [[0.5, 1e-30], [9e5, 1e6]], [[1e6, 1e6], [1e6, 999e3]]]
    {
        let mut rates = of(Gamma, &[[a, b, 0.0], [c, d, 0.0]]);
        let expected = fisher_tail(d / c * a / b, 2.0 * c, 2.0 * a);
        assert!(
            (rates.above(0, 1, 0.0) - expected).abs() < ACCURACY + a * 3e-15,
            "{a} {b} {c} {d}"
        );
    }
    // The difference of two Cauchy variables is one.
    for (gap, scales) in [(1.0, [1.0, 2.0]), (3e9, [1e-9, 1e9]), (1e-20, [1e-20, 1e-22])] {
        let mut means = of(Student, &[[gap, scales[0], 1.0], [0.0, scales[1], 1.0]]);
        let expected = 0.5 + libm::atan(gap / (scales[0] + scales[1])) / std::f64::consts::PI;
        near(&best(&mut means), &[expected], &means);
    }
    let mut heavy = of(Student, &[[5.0, 1e30, 0.1], [5.0, 1e-3, 300.0]]);
    near(&best(&mut heavy), &[0.5, 0.5], &heavy);
}

/// The mass above a value of the parameter, which for a beta is given with its complement.
fn tail(family: Conjugate, [a, b, df]: Parameters, [at, rest]: [f64; 2]) -> f64 {
    match family {
        Beta if rest <= 0.0 => 0.0,
        Beta => fisher_tail(at / rest * b / a, 2.0 * a, 2.0 * b),
        Student => student_tail((at - a) / b, df),
        Gamma if at * b > a + 12.0 * a.sqrt() + 40.0 => 0.0,
        Gamma => {
            let (x, terms) = (at * b, (15.0 * a.sqrt() + 2.0 * (at * b - a).max(0.0)) as u32 + 80);
            let (mut term, mut under) = (exp(a * log(x) - x - lgamma(a + 1.0)), 0.0);
            for step in 1..terms {
                (under, term) = (under + term, term * x / (a + f64::from(step)));
            }
            1.0 - under
        }
    }
}

/// The mean of `function` over one arm's posterior, for a beta with its `cut` as a break. It is the
/// trapezoid rule, on a scale that flattens both ends.
fn expect(family: Conjugate, own: Parameters, cut: f64, function: impl Fn([f64; 2]) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 256.0;
    let [a, b, df] = own;
    let pieces: &[[f64; 2]] =
        if family == Beta && cut < 1.0 { &[[0.0, cut], [cut, 1.0]] } else { &[[0.0, 1.0]] };
    let term = |[low, high]: [f64; 2], v: f64| {
        let (spread, stretch) = (libm::sinh(v), libm::cosh(v));
        let (point, log_density, jacobian) = match family {
            Beta => {
                let centre = ((a / (a + b) - low) / (high - low)).clamp(1e-3, 1.0 - 1e-3);
                let (scale, width) = (libm::sqrt(1.0 / (a + b)), high - low);
                let logit = (log(centre / (1.0 - centre)) + scale * spread).clamp(-600.0, 600.0);
                let [up, down] = [-logit, logit].map(|logit| width / (1.0 + exp(logit)));
                let (x, y) = (low + up, 1.0 - high + down);
                let constant = lgamma(a + b) - lgamma(a) - lgamma(b);
                (
                    [x, y],
                    constant + (a - 1.0) * log(x) + (b - 1.0) * log(y) + log(up * down / width),
                    scale,
                )
            }
            Student => {
                let constant = lgamma(df / 2.0 + 0.5)
                    - lgamma(df / 2.0)
                    - log(df * std::f64::consts::PI) / 2.0;
                (
                    [a + b * spread, 0.0],
                    constant - (df + 1.0) / 2.0 * log1p(spread * spread / df),
                    1.0,
                )
            }
            Gamma => {
                let scale = 1.0 / (a + 1.0).sqrt();
                let x = a * exp((scale * spread).clamp(-600.0, 20.0));
                ([x / b, 0.0], a * log(x) - x - lgamma(a), scale)
            }
        };
        let weight = exp(log_density) * jacobian * stretch * STEP;
        if weight > 1e-20 { weight * function(point) } else { 0.0 }
    };
    let steps = || (-30 * 256..=30 * 256).map(|step| f64::from(step) * STEP);
    pieces.iter().map(|&piece| steps().map(|v| term(piece, v)).sum::<f64>()).sum()
}

/// Arms of very different sizes, one often with no patient, that may or may not overlap.
fn random_case(family: Conjugate, arms: usize, draw: &mut impl FnMut() -> f64) -> Posteriors {
    let (most, centre) = (exp(draw() * log(10_000.0 / arms as f64)), draw() * draw());
    let prior = [1.0, 0.5, 0.1 + draw()][(draw() * 3.0) as usize];
    let arm = |_| {
        let count = (most * exp(-3.0 * draw() * draw())).floor() * f64::from(draw() > 0.15);
        let moved = centre + (draw() - 0.5) * 4.0 * (centre / (count + 1.0)).sqrt();
        let events = (count * moved.clamp(0.0, 1.0)).round();
        match family {
            Beta if prior < 1.0 && most > 100.0 => [count - events + prior, events + prior, 0.0],
            Beta => [events + prior, count - events + 1.0, 0.0],
            Student => [moved, (0.2 + draw()) * (centre / (count + 1.0)).sqrt(), count + 1.0],
            Gamma => [events + prior, count + 0.5, 0.0],
        }
    };
    of(family, &Vec::from_iter((0..arms).map(arm)))
}

#[test]
fn chances_of_being_best_agree_with_slow_quadrature() {
    let mut draw = uniforms(1);
    for case in 0..ROUNDS {
        let (family, arms) = ([Beta, Student, Gamma][case % 3], [2, 3, 4, 2, 6, 3, 20][case % 7]);
        let mut posteriors = random_case(family, arms, &mut draw);
        let (found, all) = (best(&mut posteriors), &posteriors.arms);
        let is_beaten = |other: usize, at| match family {
            Gamma => tail(family, all[other], at),
            _ => 1.0 - tail(family, all[other], at),
        };
        // The slow way is accurate over an arm that is not much wider than any other.
        let arm = narrowest(&posteriors);
        let beats_all = |at| {
            (0..arms).filter(|&other| other != arm).map(|other| is_beaten(other, at)).product()
        };
        near(&found[arm..=arm], &[expect(family, all[arm], 1.0, beats_all)], &posteriors);
        let mut plain = Posteriors { processor: Processor::Scalar, ..posteriors.clone() };
        assert_eq!(best(&mut plain), found);
    }
}

fn narrowest(posteriors: &Posteriors) -> usize {
    let size = |arm: &usize| match (posteriors.family, posteriors.arms[*arm]) {
        (Student, [_, scale, _]) => -scale,
        (Beta, [a, b, _]) => a * b / (a + b),
        (Gamma, [shape, ..]) => shape,
    };
    (0..posteriors.arms.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap()
}

#[test]
fn margins_and_ranges_agree_with_slow_quadrature() {
    let mut draw = uniforms(2);
    for case in 0..ROUNDS / 2 {
        let (family, arms) = ([Beta, Student, Gamma][case % 3], [2, 3, 2, 5][case % 4]);
        let (mut posteriors, gap) =
            (random_case(family, arms, &mut draw), 0.9 * exp(-6.0 * draw() * draw()) * draw());
        let all = posteriors.arms.clone();
        let raised = |[at, rest]: [f64; 2]| {
            if family == Gamma { [at * exp(gap), 0.0] } else { [at + gap, rest - gap] }
        };
        let exceeds = expect(family, all[1], 1.0 - gap, |at| tail(family, all[0], raised(at)));
        let found =
            if family == Gamma { posteriors.above(1, 0, gap) } else { posteriors.above(0, 1, gap) };
        let lowest = |arm: usize| {
            let between = |other: usize, at| {
                tail(family, all[other], at) - tail(family, all[other], raised(at))
            };
            let holds_all = |at| {
                (0..arms).filter(|&other| other != arm).map(|other| between(other, at)).product()
            };
            expect(family, all[arm], 1.0 - gap, holds_all)
        };
        let range = posteriors.within(every_arm(arms), gap);
        near(&[found, range], &[exceeds, (0..arms).map(lowest).sum()], &posteriors);
    }
}

#[test]
fn intervals_leave_out_their_tails() {
    let mut draw = uniforms(3);
    for case in 0..30 {
        let mut posteriors = random_case([Beta, Student, Gamma][case % 3], 2, &mut draw);
        let tails = posteriors
            .interval(0, 0.1)
            .map(|at| tail(posteriors.family, posteriors.arms[0], [at, 1.0 - at]));
        assert!(
            (tails[0] - 0.9).abs() < 1e-6 && (tails[1] - 0.1).abs() < 1e-6,
            "{tails:?} {:?}",
            posteriors.arms
        );
    }
}

/// Feeds a table, checking it now and then. Returns whether it kept its values.
fn follow(
    mut posteriors: Posteriors,
    outcomes: impl Iterator<Item = (usize, bool)>,
    closing: Option<usize>,
) -> bool {
    let arms = posteriors.arms.len();
    let (mut table, mut open) =
        (Subsets::new((0..arms).collect(), &posteriors, 0.0), every_arm(arms));
    for (number, (arm, is_success)) in outcomes.enumerate() {
        table.record(arm as f64, f64::from(is_success));
        posteriors.arms[arm][usize::from(!is_success)] += 1.0;
        if closing == Some(number) {
            open &= !0b10;
            table.reopen(0, open, &posteriors);
        }
        if (number < 30 || number % 97 == 0) && !table.best(0).is_nan() {
            let mut expected = vec![0.0; arms];
            posteriors.best(open, &mut expected);
            near(&Vec::from_iter((0..arms).map(|arm| table.best(arm))), &expected, &posteriors);
        }
    }
    !table.best(0).is_nan()
}

#[test]
fn the_recurrence_follows_quadrature_in_any_order_or_gives_up() {
    let mut draw = uniforms(4);
    for (arms, prior) in
        [(2, [1.0; 2]), (3, [0.3, 0.7]), (4, [0.001, 2.5]), (5, [1.0; 2]), (8, [0.5; 2])]
    {
        let start = betas(prior, &vec![(0, 0); arms]);
        for closing in [None, Some(300).filter(|_| arms > 2)] {
            let mut outcome = |_| {
                let arm = (draw() * draw() * arms as f64) as usize;
                (arm, draw() < 0.3 + 0.01 * arm as f64)
            };
            assert!(follow(start.clone(), (0..10_000).map(&mut outcome), closing));
        }
        // One arm has all its successes first, and the others all their failures.
        let worst =
            |size: usize| (0..size).map(move |at| (at % arms, (at % arms == 0) == (2 * at < size)));
        assert!(follow(start.clone(), worst(600), None));
        assert!(!follow(start.clone(), worst(10_000), None));
        assert!(follow(start, (0..10_000).map(|at| (at % arms, at < 5000)), None));
    }
}

#[test]
fn a_row_follows_quadrature_even_from_underflow() {
    for (prior, first, patients) in
        [([1.0; 2], (6, 8), 15), ([0.3, 0.7], (0, 0), 40), ([1.0; 2], (1900, 100), 2000)]
    {
        let mut row = vec![0.0; patients as usize + 1];
        along_a_row(&mut betas(prior, &[first, (0, patients)]), &mut row);
        for (successes, found) in (0..).zip(row) {
            let mut state = betas(prior, &[first, (successes, patients - successes)]);
            near(&[found], &[state.above(1, 0, 0.0)], &state);
        }
    }
}
