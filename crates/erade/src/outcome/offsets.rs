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
}
