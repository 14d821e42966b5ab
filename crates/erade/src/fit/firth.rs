//! Firth's (1993) logistic fit, which is finite even where the outcomes are separated.

use super::link::Link;
use super::rows::{ArmRows, EXTRA};
use super::symmetric::{Decomposed, add_multiple, add_outer, adding_to, form};
use super::{MOST_STEPS, shortened, with_width};
use crate::lanes::{Lanes, Mask, copies};

/// The square of a step, in standard errors, after which what is left is far smaller still.
const SETTLED: f64 = 1e-12;
const REACH: f64 = 2.0;

/// Room for a fit.
#[derive(Clone)]
pub(crate) struct Firth<V> {
    information: Vec<V>,
    inverse: Vec<V>,
    score: Vec<V>,
    decomposed: Decomposed<V>,
}

impl<V: Lanes> Firth<V> {
    pub fn new(width: usize, zero: V) -> Self {
        let [information, inverse, score] =
            [width * width, width * width, width].map(|all| copies(zero, all));
        Self { information, inverse, score, decomposed: Decomposed::new(width, zero) }
    }

    /// Fits one arm, starting from `coefficients` unless they are NaN. They become NaN where the
    /// fit is singular.
    pub fn fit(&mut self, rows: &mut ArmRows<V>, arm: usize, coefficients: &mut [V]) {
        coefficients[0].outlined(
            #[inline(always)]
            || {
                let zero = coefficients[0].zero();
                for coefficient in coefficients.iter_mut() {
                    *coefficient = coefficient.only(coefficient.defined());
                }
                let (mut going, mut is_settled) =
                    (zero.constant_mask(true), zero.constant_mask(false));
                let (mut reach, mut last) = (zero.splat(REACH), zero.splat(f64::INFINITY));
                for step in 0..MOST_STEPS {
                    rows.weigh(
                        arm,
                        Link::Logit,
                        coefficients,
                        [&mut self.information, &mut self.score],
                    );
                    going = going & self.decomposed.take(&self.information).is(0.0);
                    self.decomposed.invert(&mut self.inverse);
                    self.penalise(&rows.arms[arm]);
                    self.decomposed.take(&self.information);
                    let (decrement, weight) =
                        (self.decomposed.solve(&mut self.score), self.information[0]);
                    // A long step that made matters worse went too far.
                    reach = V::select(
                        last.less(decrement) & (reach * reach * weight).less(decrement),
                        reach * 0.5,
                        reach,
                    );
                    let most = if step % 3 == 2 { leap(decrement, last) } else { zero.splat(1.0) };
                    let part = shortened(decrement, weight, reach / most) * most;
                    for (coefficient, &step) in coefficients.iter_mut().zip(&self.score) {
                        *coefficient = *coefficient + (step * part).only(going);
                    }
                    is_settled = is_settled | (going & decrement.below(SETTLED));
                    (going, last) = (going & !is_settled & decrement.finite(), decrement);
                    if !going.any() {
                        break;
                    }
                }
                for coefficient in coefficients {
                    *coefficient = coefficient.valid_if(is_settled);
                }
            },
        )
    }

    /// Each patient counts as h/2 of a success and of a failure more, where h is their leverage. The
    /// information then nearly is the penalised score's derivative, and never less.
    fn penalise(&mut self, rows: &[V]) {
        let Self { information, inverse, score, .. } = self;
        let (zero, width) = (score[0], score.len());
        zero.outlined(
            #[inline(always)]
            || {
                with_width!(V, width, |width| add_leverages(
                    width,
                    rows,
                    inverse,
                    information,
                    score
                ))
            },
        )
    }
}

/// Near the end, each step is about the same part of the last. This many times a step is the sum of
/// all that are to come (Aitken); where they do not shrink, the fit is leaving a saddle.
#[inline(always)]
fn leap<V: Lanes>(decrement: V, last: V) -> V {
    let sum = (decrement / last).sqrt().complement().larger(last.splat(0.05)).inverse();
    V::select(
        decrement.below(1.0),
        V::select(decrement.less(last), sum, last.splat(4.0)),
        last.splat(1.0),
    )
}

#[inline(always)]
fn add_leverages<V: Lanes>(
    width: usize,
    rows: &[V],
    inverse: &[V],
    information: &mut [V],
    score: &mut [V],
) {
    adding_to(
        width,
        [information, score],
        #[inline(always)]
        |information, score| {
            for row in rows.chunks_exact(width + EXTRA) {
                let (rate, row) = (row[width + 1], &row[..width]);
                let weight = Link::Logit.weight(rate);
                let leverage = weight * form(inverse, row);
                add_outer(information, row, weight * leverage);
                add_multiple(score, row, leverage * (-rate + 0.5));
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Key, Purpose, Stream};

    fn fitted(patients: &[(Vec<f64>, f64)], start: &mut [f64]) {
        let mut rows = ArmRows::new(start.len(), 1);
        patients.iter().for_each(|(row, outcome)| rows.add(row, 0.0, [*outcome, 0.0]));
        Firth::new(start.len(), 0.0).fit(&mut rows, 0, start);
    }

    #[test]
    fn separated_outcomes_have_a_finite_fit_and_a_constant_has_none() {
        let patient = |x: f64| (vec![1.0, x], f64::from(x > 2.0));
        let mut found = [f64::NAN; 2];
        fitted(&[1.0, 2.0, 3.0, 4.0].map(patient), &mut found);
        assert!(
            (found[0] + 3.274757).abs() < 5e-7 && (found[1] - 1.309903).abs() < 5e-7,
            "{found:?}"
        );
        fitted(&[3.0; 5].map(patient), &mut found);
        assert!(found[0].is_nan());
    }

    /// The penalised likelihood is computed afresh, and no small move may raise it.
    #[test]
    fn every_refit_of_growing_trials_with_outliers_is_a_maximum() {
        let penalised = |patients: &[(Vec<f64>, f64)], at: &[f64]| {
            let (mut sum, mut m) = (0.0, [[0.0; 3]; 3]);
            for (row, outcome) in patients {
                let eta: f64 = row.iter().zip(at).map(|(x, b)| x * b).sum();
                let softplus = eta.max(0.0) + (-eta.abs()).exp().ln_1p();
                sum += outcome * eta - softplus;
                (0..9).for_each(|i| {
                    m[i / 3][i % 3] += (eta - 2.0 * softplus).exp() * row[i / 3] * row[i % 3]
                });
            }
            let minor = |j: usize| {
                m[1][(j + 1) % 3] * m[2][(j + 2) % 3] - m[1][(j + 2) % 3] * m[2][(j + 1) % 3]
            };
            sum + 0.5 * (0..3).map(|j| m[0][j] * minor(j)).sum::<f64>().ln()
        };
        let (mut fits, mut unsettled) = (0, 0);
        for trial in 0..300 {
            let mut stream = Stream::new(0.0, Key::new(7), Purpose::Patient, trial);
            let (mut patients, mut found) = (Vec::new(), [f64::NAN; 3]);
            for _ in 0..40 {
                let ((u, v), (w, _)) = (stream.two_uniforms(), stream.two_uniforms());
                let row = vec![1.0, u - 0.5, if trial % 2 == 0 { v } else { 0.01 / v }];
                let rate = Link::Logit.mean((trial % 7) as f64 * 3.0 * row[1] + row[2]);
                patients.push((row, f64::from(w < rate)));
                fitted(&patients, &mut found);
                if patients.len() < 4 {
                    continue;
                }
                (fits, unsettled) = (fits + 1, unsettled + usize::from(found[0].is_nan()));
                for way in (0..6).filter(|_| !found[0].is_nan()) {
                    let mut moved = found;
                    moved[way / 2] += (1.0 + found[way / 2].abs()) * [1e-4, -1e-4][way % 2];
                    assert!(
                        penalised(&patients, &moved) < penalised(&patients, &found) + 1e-9,
                        "{trial}"
                    );
                }
            }
        }
        assert_eq!(unsettled, 0, "of {fits}");
    }
}
