//! Symmetric matrices, stored by rows, of which only the upper triangle counts.

use super::with_width;
use crate::lanes::{Lanes, Mask, copies};

/// A column of which the earlier ones leave less than this part of the squares adds nothing to them.
const COLLINEAR: f64 = 1e-11;
/// A longer row is mostly the zeros of levels, which are worth skipping.
const SPARSE: usize = 12;
/// The longest row that is [compiled](super::with_width) for its own width.
const UNROLLED: usize = 4;

#[inline(always)]
fn is_skipped<V: Lanes>(row: &[V], value: V) -> bool {
    row.len() > SPARSE && !(!value.is(0.0)).any()
}

#[inline(always)]
pub(crate) fn dot<V: Lanes>(row: &[V], other: &[V]) -> V {
    let (other, mut sum) = (&other[..row.len()], row[0] * other[0]);
    for at in 1..row.len() {
        sum = sum + row[at] * other[at];
    }
    sum
}

/// [`dot`], for a patient's row, whose 1 need not be read.
#[inline(always)]
pub(crate) fn predictor<V: Lanes>(row: &[V], coefficients: &[V]) -> V {
    let (coefficients, mut sum) = (&coefficients[..row.len()], coefficients[0]);
    for at in 1..row.len() {
        sum = sum + row[at] * coefficients[at];
    }
    sum
}

#[inline(always)]
pub(crate) fn add_multiple<V: Lanes>(sums: &mut [V], row: &[V], times: V) {
    for (sum, &value) in sums[..row.len()].iter_mut().zip(row) {
        *sum = *sum + value * times;
    }
}

/// Adds `weight` times the row's outer product.
#[inline(always)]
pub(crate) fn add_outer<V: Lanes>(matrix: &mut [V], row: &[V], weight: V) {
    let (size, matrix) = (row.len(), &mut matrix[..row.len() * row.len()]);
    for (at, &value) in row.iter().enumerate() {
        if !is_skipped(row, value) {
            add_multiple(&mut matrix[at * size + at..], &row[at..], value * weight);
        }
    }
}

/// `row' M row`, for an M whose entries off the diagonal have been doubled.
#[inline(always)]
pub(super) fn form<V: Lanes>(doubled: &[V], row: &[V]) -> V {
    let (size, doubled) = (row.len(), &doubled[..row.len() * row.len()]);
    let mut sum = row[0] * dot(row, doubled);
    for at in 1..size {
        if !is_skipped(row, row[at]) {
            let mut part = row[at] * doubled[at * size + at];
            // A short row's loop unrolls only if its length does not depend on `at`.
            for later in if size > UNROLLED { at + 1 } else { 0 }..size {
                if later > at {
                    part = part + row[later] * doubled[at * size + later];
                }
            }
            sum = sum + row[at] * part;
        }
    }
    sum
}

/// Lets `work` add to a matrix and a vector: for a short row, through copies that can stay in registers.
#[inline(always)]
pub(super) fn adding_to<V: Lanes>(
    width: usize,
    [matrix, vector]: [&mut [V]; 2],
    work: impl FnOnce(&mut [V], &mut [V]),
) {
    if !(2..=UNROLLED).contains(&width) {
        return work(matrix, vector);
    }
    let zero = vector[0].zero();
    let (mut own_matrix, mut own_vector) = ([zero; UNROLLED * UNROLLED], [zero; UNROLLED]);
    work(&mut own_matrix, &mut own_vector);
    add_each(vector, &own_vector[..width]);
    add_each(matrix, &own_matrix[..width * width]);
}

#[inline(always)]
fn add_each<V: Lanes>(sums: &mut [V], values: &[V]) {
    for (sum, &value) in sums[..values.len()].iter_mut().zip(values) {
        *sum = *sum + value;
    }
}

/// A matrix as U'DU. Collinear columns are left out, and get 0 in a solution.
#[derive(Clone)]
pub(crate) struct Decomposed<V> {
    upper: Vec<V>,
    /// The matrix's own diagonal, and the inverse of D's.
    diagonal: Vec<V>,
    inverses: Vec<V>,
}

impl<V: Lanes> Decomposed<V> {
    pub fn new(size: usize, zero: V) -> Self {
        let [upper, diagonal, inverses] = [size * size, size, size].map(|all| copies(zero, all));
        Self { upper, diagonal, inverses }
    }

    /// Takes a matrix, and returns how many of its columns were left out.
    pub fn take(&mut self, matrix: &[V]) -> V {
        matrix[0].outlined(
            #[inline(always)]
            || with_width!(V, self.inverses.len(), |size| self.take_sized(size, matrix)),
        )
    }

    #[inline(always)]
    fn take_sized(&mut self, size: usize, matrix: &[V]) -> V {
        let (upper, matrix) = (&mut self.upper[..size * size], &matrix[..size * size]);
        let (diagonal, inverses) = (&mut self.diagonal[..size], &mut self.inverses[..size]);
        let mut left_out = matrix[0].zero();
        upper.copy_from_slice(matrix);
        for at in 0..size {
            let (own, later) = upper[at * size..].split_at_mut(size);
            diagonal[at] = matrix[at * size + at];
            let is_kept = (diagonal[at] * COLLINEAR + 1e-300).less(own[at]);
            inverses[at] = own[at].inverse().only(is_kept);
            left_out = left_out.counting(!is_kept);
            for (row, other) in (at + 1..size).zip(later.chunks_exact_mut(size)) {
                let part = own[row] * inverses[at];
                add_multiple(&mut other[row..], &own[row..], -part);
                own[row] = part;
            }
        }
        left_out
    }

    pub fn has_left_out(&self, column: usize) -> V::Mask {
        self.inverses[column].is(0.0)
    }

    #[inline(always)]
    fn forward(&self, vector: &mut [V]) {
        let size = vector.len();
        for at in 1..size {
            let part = -vector[at - 1];
            add_multiple(&mut vector[at..], &self.upper[(at - 1) * size + at..at * size], part);
        }
    }

    /// Multiplies a vector by the inverse, and returns its product with the result.
    pub fn solve(&self, vector: &mut [V]) -> V {
        vector[0].outlined(
            #[inline(always)]
            || with_width!(V, vector.len(), |size| self.solve_sized(&mut vector[..size])),
        )
    }

    #[inline(always)]
    fn solve_sized(&self, vector: &mut [V]) -> V {
        let (size, mut product) = (vector.len(), vector[0].zero());
        let (upper, inverses) = (&self.upper[..size * size], &self.inverses[..size]);
        self.forward(vector);
        for at in (0..size).rev() {
            let mut value = vector[at] * inverses[at];
            product = product + value * vector[at];
            for later in at + 1..size {
                value = value - upper[at * size + later] * vector[later];
            }
            vector[at] = value;
        }
        product
    }

    /// Writes the inverse, as [`form`] takes it.
    pub(super) fn invert(&self, doubled: &mut [V]) {
        doubled[0].outlined(
            #[inline(always)]
            || {
                let (size, zero) = (self.inverses.len(), doubled[0].zero());
                for (at, row) in doubled.chunks_exact_mut(size).enumerate() {
                    row.fill(zero);
                    row[at] = zero.splat(2.0);
                    self.solve(row);
                    row[at] = row[at] * 0.5;
                }
            },
        )
    }

    /// Whether the data determine this combination of the coefficients, whatever those of the
    /// columns that were left out. It is a mean over the patients, whose weights sum to `weight`.
    #[inline(always)]
    pub(super) fn determines(&self, combination: &mut [V], weight: V) -> V::Mask {
        self.forward(combination);
        let mut is_determined = weight.constant_mask(true);
        for ((&left, &inverse), &size) in combination.iter().zip(&self.inverses).zip(&self.diagonal)
        {
            let is_negligible = (left * left * weight).at_most(size * (100.0 * COLLINEAR));
            is_determined = is_determined & (inverse.above(0.0) | is_negligible);
        }
        is_determined
    }
}
