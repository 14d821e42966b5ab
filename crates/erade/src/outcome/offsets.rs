//! What drift and shifts add to a patient's outcome, as a distribution over the patients.

/// A uniform drift, and independent factors' shifts.
pub(crate) struct Offsets<'a> {
    pub drift: f64,
    /// Of each factor: the shift at each level, and each level's share.
    pub shifts: Vec<(&'a [f64], &'a [f64])>,
}

impl Offsets<'_> {
    /// The mean and the variance.
    pub fn moments(&self) -> (f64, f64) {
        let (mut offset, mut spread) = (self.drift / 2.0, self.drift * self.drift / 12.0);
        for (shifts, shares) in &self.shifts {
            let pairs = || shifts.iter().zip(*shares);
            let mean: f64 = pairs().map(|(shift, share)| shift * share).sum();
            offset += mean;
            spread +=
                pairs().map(|(shift, share)| share * (shift - mean) * (shift - mean)).sum::<f64>();
        }
        (offset, spread)
    }

    /// Offsets with their shares of the patients. Where there would be hundreds, neighbours merge.
    pub fn points(&self) -> Vec<(f64, f64)> {
        const PERIODS: u32 = 32;
        const MOST: usize = 128;
        let periods = if self.drift == 0.0 { 1 } else { PERIODS };
        let share = 1.0 / f64::from(periods);
        let middle = |period| (self.drift * (f64::from(period) + 0.5) * share, share);
        let mut points = Vec::from_iter((0..periods).map(middle));
        for (shifts, shares) in &self.shifts {
            let levels = || shifts.iter().zip(*shares).filter(|(_, share)| **share > 0.0);
            let split = |(offset, part): (f64, f64)| {
                levels().map(move |(shift, share)| (offset + shift, part * share))
            };
            points = points.into_iter().flat_map(split).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let merged = |near: &[(f64, f64)]| {
                let share: f64 = near.iter().map(|point| point.1).sum();
                (near.iter().map(|point| point.0 * (point.1 / share)).sum(), share)
            };
            points = points
                .chunks(points.len().div_ceil(MOST).max(1))
                .map(merged)
                .filter(|point| point.1 > 0.0)
                .collect();
        }
        points
    }
}
