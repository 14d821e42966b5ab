//! What the tests and intervals of every kind of outcome are made of.

mod cutoff;
mod estimated;
mod evidence;
pub(crate) mod holm;
mod score;
mod statistic;
mod stratified;

pub(crate) use cutoff::{Cutoff, Reference};
pub use estimated::Interval;
pub(crate) use estimated::{Estimated, Reach};
pub(crate) use evidence::{Evidence, TIE, heterogeneity, is_as_extreme};
pub(crate) use score::Score;
pub use statistic::{Basis, Statistic};
pub(crate) use stratified::{ByStratum, Weighting};
