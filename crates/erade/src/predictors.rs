//! The factors and covariates of a regression, and a patient's row in it.

use crate::Result;
use crate::covariate::Covariate;
use crate::document::{Field, Type};
use crate::factor::Factor;
use crate::lanes::Lanes;
use crate::limits;

/// The type of a key that names factors and covariates, and perhaps the period.
pub(crate) const PREDICTOR_NAMES: Type =
    Type::List(&Type::Text, 1, limits::FACTORS + limits::COVARIATES + 1);

/// A row is a 1, the covariates, and an indicator for each level but a factor's first.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Predictors {
    /// Each factor's index, and its number of levels.
    factors: Vec<(usize, usize)>,
    pub covariates: Vec<usize>,
}

impl Predictors {
    pub fn all(factors: &[Factor], covariates: &[Covariate]) -> Self {
        let levels = factors.iter().map(|factor| factor.levels().len());
        Self { factors: levels.enumerate().collect(), covariates: (0..covariates.len()).collect() }
    }

    /// Those that a list names, and whether it names `other`, which is neither.
    pub fn read(
        field: &Field<'_>,
        factors: &[Factor],
        covariates: &[Covariate],
        other: Option<&str>,
    ) -> Result<(Self, bool)> {
        field.names()?;
        let names = factors.iter().map(Factor::name).chain(covariates.iter().map(Covariate::name));
        let names = Vec::from_iter(names.chain(other));
        let (mut chosen, mut has_other) = (Self::default(), false);
        for item in field.items() {
            match item.choice("factor or covariate", &names)? {
                at if at < factors.len() => chosen.factors.push((at, factors[at].levels().len())),
                at if at < factors.len() + covariates.len() => {
                    chosen.covariates.push(at - factors.len())
                }
                _ => has_other = true,
            }
        }
        Ok((chosen, has_other))
    }

    /// The same factors, however many levels they have.
    pub fn of_any_levels(&self) -> Self {
        Self { factors: self.factors().map(|factor| (factor, 1)).collect(), ..self.clone() }
    }

    pub fn factors(&self) -> impl Iterator<Item = usize> {
        self.factors.iter().map(|&(factor, _)| factor)
    }

    pub fn is_empty(&self) -> bool {
        self.factors.is_empty() && self.covariates.is_empty()
    }

    pub fn names<'a>(&self, factors: &'a [Factor], covariates: &'a [Covariate]) -> Vec<&'a str> {
        let numbers = self.covariates.iter().map(|&at| covariates[at].name());
        self.factors().map(|at| factors[at].name()).chain(numbers).collect()
    }

    pub fn width(&self) -> usize {
        1 + self.covariates.len() + self.factors.iter().map(|(_, levels)| levels - 1).sum::<usize>()
    }

    /// The places in a row of each factor's indicators.
    pub fn indicators(&self) -> Vec<std::ops::Range<usize>> {
        let mut end = 1 + self.covariates.len();
        let places = |&(_, levels): &(usize, usize)| {
            let start = end;
            end += levels - 1;
            start..end
        };
        self.factors.iter().map(places).filter(|places| !places.is_empty()).collect()
    }

    /// Writes the row of a patient with this `level` of each of the study's factors, and this `value`
    /// of each of its covariates.
    #[inline(always)]
    pub fn row<V: Lanes>(
        &self,
        level: impl Fn(usize) -> V,
        value: impl Fn(usize) -> V,
        out: &mut [V],
    ) {
        let (zero, mut place) = (out[0].zero(), 1);
        out[0] = zero.splat(1.0);
        for &covariate in &self.covariates {
            (out[place], place) = (value(covariate), place + 1);
        }
        for &(factor, levels) in &self.factors {
            let own = level(factor);
            for level in 1..levels as u32 {
                (out[place], place) = (zero.flag(own.is(level.into())), place + 1);
            }
        }
    }

    /// The same for one real patient.
    pub fn row_of(&self, levels: &[usize], values: &[f64], out: &mut [f64]) {
        self.row(|factor| levels[factor] as f64, |covariate| values[covariate], out);
    }
}

/// Values that some patient has, such as the first. Measuring the covariates from them keeps a small
/// spread around a large mean, and makes a constant exactly 0.
#[derive(Clone)]
pub(crate) struct Origin<V>(pub Vec<V>);

impl<V: Lanes> Origin<V> {
    pub fn new(predictors: &Predictors, zero: V) -> Self {
        Self(crate::lanes::copies(zero, predictors.covariates.len()))
    }

    #[inline(always)]
    pub fn measure(&mut self, row: &mut [V], is_first: bool) {
        for (origin, value) in self.0.iter_mut().zip(&mut row[1..]) {
            if is_first {
                *origin = *value;
            }
            *value = *value - *origin;
        }
    }
}
