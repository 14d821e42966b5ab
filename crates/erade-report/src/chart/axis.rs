//! Axes: their range, and ticks at round numbers.

use super::lettering::{SMALL, width};
use crate::number::{fixed, short};

#[derive(Clone, Copy, Default, PartialEq)]
enum Ticks {
    /// No ticks and no label.
    #[default]
    Hidden,
    Number,
    Count,
    Percent,
    Logarithmic,
}

#[derive(Clone, Default)]
pub(crate) struct Axis {
    pub(super) label: String,
    /// Scaled to its own panel alone.
    pub(super) is_free: bool,
    ticks_as: Ticks,
    included: Vec<f64>,
    least_span: f64,
}

impl Axis {
    fn new(ticks_as: Ticks, label: &str) -> Self {
        Self { ticks_as, label: label.into(), ..Self::default() }
    }

    pub fn hidden(low: f64, high: f64) -> Self {
        Self::default().including([low, high]).free()
    }

    pub fn number(label: &str) -> Self {
        Self::new(Ticks::Number, label)
    }

    pub fn count(label: &str) -> Self {
        Self::new(Ticks::Count, label)
    }

    /// For a chance or a share.
    pub fn percent(label: &str) -> Self {
        Self::new(Ticks::Percent, label)
    }

    pub fn logarithmic(label: &str) -> Self {
        Self::new(Ticks::Logarithmic, label)
    }

    pub fn including(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        self.included.extend(values);
        self
    }

    /// Keeps a trifling difference from filling the panel.
    pub fn spanning(self, least_span: f64) -> Self {
        Self { least_span, ..self }
    }

    pub fn free(self) -> Self {
        Self { is_free: true, ..self }
    }

    pub(super) fn is_shown(&self) -> bool {
        self.ticks_as != Ticks::Hidden
    }

    /// The scale that holds these values.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> Scale {
        let scale = Scale { ticks_as: self.ticks_as, low: 0.0, high: 1.0 };
        let values = values.chain(self.included.iter().copied()).map(|value| scale.linear(value));
        let ends = values.filter(|value| value.is_finite()).map(|value| (value, value));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let least = match self.ticks_as {
            _ if self.least_span > 0.0 => self.least_span,
            Ticks::Count => 4.0,
            _ if high - low > 1e-12 * high.abs().max(1e-200) => 0.0,
            _ => (0.1 * high.abs()).max(0.1),
        };
        let span = (high - low).max(least);
        let mut start = (low + high - span) / 2.0;
        if self.ticks_as == Ticks::Percent {
            start = start.min(1.0 - span);
        }
        if low >= 0.0 && self.ticks_as != Ticks::Logarithmic {
            start = start.max(0.0);
        }
        Scale { low: start, high: start + span, ..scale }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Scale {
    ticks_as: Ticks,
    low: f64,
    high: f64,
}

impl Scale {
    fn linear(&self, value: f64) -> f64 {
        if self.ticks_as == Ticks::Logarithmic { value.max(0.0).ln() } else { value }
    }

    /// From 0 at the panel's start to 1 at its end, with a margin that keeps dots whole.
    pub fn place(&self, value: f64) -> f64 {
        let margin = if self.ticks_as == Ticks::Hidden { 0.0 } else { 0.035 };
        let part = (self.linear(value) - self.low) / (self.high - self.low);
        (margin + (1.0 - 2.0 * margin) * part).clamp(0.0, 1.0)
    }

    /// The most ticks whose labels keep apart along `length` pixels: each one's place and label.
    pub fn ticks(&self, length: f64, is_horizontal: bool) -> Vec<(f64, String)> {
        let is_roomy = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| {
                let labels = (width(&pair[0].1, SMALL) + width(&pair[1].1, SMALL)) / 2.0;
                let needed = if is_horizontal { labels + 10.0 + length / 30.0 } else { 27.0 };
                (pair[1].0 - pair[0].0) * length >= needed
            })
        };
        let choices = match self.ticks_as {
            Ticks::Hidden => Vec::new(),
            Ticks::Logarithmic if self.high - self.low > 1.5 => self.ratios(),
            _ => self.multiples(),
        };
        // One tick gives no scale, so before settling for that, try every other one of a finer set.
        let thinned = choices.iter().rev().map(|ticks| ticks.iter().step_by(2).cloned().collect());
        let mut several =
            choices.iter().cloned().chain(thinned).filter(|ticks: &Vec<_>| ticks.len() > 1);
        several
            .find(is_roomy)
            .or_else(|| choices.iter().find(|ticks| is_roomy(ticks)).cloned())
            .unwrap_or_default()
    }

    fn holds(&self, value: f64) -> bool {
        let slack = 0.02 * (self.high - self.low);
        (self.low - slack..=self.high + slack).contains(&self.linear(value))
    }

    /// Sets of ticks at equal steps, from fine to coarse.
    fn multiples(&self) -> Vec<Vec<(f64, String)>> {
        let (low, high) = match self.ticks_as {
            Ticks::Logarithmic => (self.low.exp(), self.high.exp()),
            _ => (self.low, self.high),
        };
        let finest = ((high - low) / 12.0).log10().floor() as i32;
        let steps = (finest..finest + 3).flat_map(|power| [1.0, 2.0, 5.0].map(|m| (m, power)));
        let ticks = |(multiple, power): (f64, i32)| {
            let step = multiple * 10.0_f64.powi(power);
            let first = (low / step).floor();
            let values = (0..=130).map(|index| (first + f64::from(index)) * step);
            let label = |value: f64| match self.ticks_as {
                Ticks::Percent => fixed(100.0 * value, (-power - 2).max(0) as usize) + "%",
                _ if power < -6 => format!("{value:.2e}"),
                _ => fixed(value, (-power).max(0) as usize),
            };
            values.filter(|&value| self.holds(value)).map(|x| (self.place(x), label(x))).collect()
        };
        steps.filter(|step| self.ticks_as != Ticks::Count || step.1 >= 0).map(ticks).collect()
    }

    /// Sets of ticks at equal ratios, from fine to coarse.
    fn ratios(&self) -> Vec<Vec<(f64, String)>> {
        let ticks = |(multiples, every): (&[f64], i32)| {
            let decades = (-40..=40).map(|index| 10.0_f64.powi(index * every));
            let values = decades.flat_map(|decade| multiples.iter().map(move |m| m * decade));
            values.filter(|&value| self.holds(value)).map(|x| (self.place(x), short(x))).collect()
        };
        [(&[1.0, 2.0, 5.0][..], 1), (&[1.0], 1), (&[1.0], 2), (&[1.0], 7)].map(ticks).to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    fn labels(axis: Axis, values: [f64; 2], length: f64) -> Vec<String> {
        let ticks = axis.fit(values.into_iter()).ticks(length, true);
        ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(Axis::percent(""), [0.0, 1.0], 150.0), ["0%", "50%", "100%"]);
        assert_eq!(labels(Axis::count(""), [92.0, 92.0], 600.0), ["90", "91", "92", "93", "94"]);
        assert_eq!(labels(Axis::count(""), [8.0, 85.0], 80.0), ["20", "60"]);
        assert_eq!(labels(Axis::logarithmic(""), [0.4, 3.0], 300.0), ["0.5", "1", "2"]);
        assert_eq!(
            labels(Axis::number(""), [1e9, 1e9 + 1.0], 300.0),
            ["1000000000.0", "1000000000.5", "1000000001.0"]
        );
    }

    #[test]
    fn a_widened_axis_stays_within_what_is_possible() {
        let axis = Axis::percent("").spanning(0.1);
        assert_eq!(labels(axis, [0.98, 0.99], 150.0), ["90%", "95%", "100%"]);
    }
}
