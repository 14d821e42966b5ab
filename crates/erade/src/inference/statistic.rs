//! The list of statistics. A kind of outcome computes its own; the engines ask only for the basis.

use serde::{Deserialize, Serialize};

use crate::wording::works::{self, Work};

/// What a statistic's distribution rests on, and so what an engine must do for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// Large-sample theory, for the kinds of outcome that list it.
    Arms,
    /// Large-sample theory, within strata.
    Strata,
    /// Assignments drawn again from the design.
    Redraws,
    /// The design's own distribution, given the total of successes.
    Total,
    /// None: it is the arms' posteriors that decide.
    Posterior,
    /// Large-sample theory, for a regression.
    Model,
}

struct Row {
    name: &'static str,
    title: &'static str,
    basis: Basis,
    how: &'static str,
    work: Option<Work>,
}

macro_rules! statistics {
    ($($(#[$meta:meta])* $variant:ident = $name:literal, $title:literal, $basis:ident, $how:literal, $work:expr;)*) => {
        /// A way to test that the arms are alike.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Statistic {
            $($(#[$meta])* #[serde(rename = $name)] $variant,)*
        }

        impl Statistic {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            #[inline(always)]
            fn row(self) -> &'static Row {
                const ROWS: &[Row] =
                    &[$(Row { name: $name, title: $title, basis: Basis::$basis, how: $how, work: $work }),*];
                &ROWS[self as usize]
            }
        }
    };
}

statistics! {
    /// Binary: each arm's own variance.
    Wald = "wald", "Wald", Arms, "which takes each arm's own variance", None;
    /// Binary and count: the pooled variance.
    #[default]
    Score = "score", "score", Arms, "which pools the arms' variance", None;
    /// Normal: Welch's t, or Welch's analysis of variance.
    Welch = "welch", "Welch", Arms, "which allows unequal variances", None;
    /// Survival.
    Logrank = "logrank", "log-rank", Arms, "", None;
    /// Any outcome: arms are compared within strata.
    Stratified = "stratified", "stratified", Strata, "which compares the arms within strata", None;
    /// Any outcome: assignments are redrawn from the design.
    Rerandomization = "rerandomization", "re-randomization", Redraws,
        "which holds the outcomes, their order and their timing fixed and draws the assignments \
         again from the design", None;
    /// Binary, two arms: the design's own distribution of the score statistic.
    Exact = "exact", "exact", Total,
        "which refers the score statistic to its distribution under the design, given the total \
         of successes", Some(works::EXACT_TEST);
    /// Ordinal: Wilcoxon's rank-sum test, or Kruskal and Wallis's.
    Wilcoxon = "wilcoxon", "Wilcoxon", Arms,
        "which compares the arms' ranks, allowing for ties; of three or more arms together, it is \
         Kruskal and Wallis's", None;
    /// Any outcome but an ordinal one: posterior probabilities, held to thresholds.
    Posterior = "posterior", "posterior", Posterior, "", None;
    /// Any outcome but an ordinal one: a regression on factors, covariates and periods.
    Regression = "regression", "regression", Model, "", None;
}

impl Statistic {
    /// The name in a study file and in JSON.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Whether the reference distribution comes from the design and not from large-sample theory.
    pub fn is_design_based(self) -> bool {
        matches!(self.basis(), Basis::Redraws | Basis::Total)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn basis(self) -> Basis {
        self.row().basis
    }

    /// The name in a sentence.
    #[doc(hidden)]
    pub fn title(self) -> &'static str {
        self.row().title
    }

    /// A clause that says how it works, if one is needed, and where it is from.
    #[doc(hidden)]
    pub fn how(self) -> (&'static str, Option<Work>) {
        (self.row().how, self.row().work)
    }

    /// What someone who plans it for a real trial must know.
    #[doc(hidden)]
    pub fn caveat(self) -> Option<&'static str> {
        (self.basis() == Basis::Total).then_some(
            "one outcome that is missing, late or corrected can leave the exact test undefined, so a \
             protocol should name the re-randomization test as its fallback",
        )
    }
}

impl Basis {
    /// Whether it needs each patient's factors or covariates.
    pub fn adjusts(self) -> bool {
        matches!(self, Self::Strata | Self::Model)
    }

    /// The one statistic with this basis; for [`Basis::Arms`], which has several, the first.
    pub fn statistic(self) -> Statistic {
        Statistic::ALL
            .iter()
            .copied()
            .find(|statistic| statistic.basis() == self)
            .unwrap_or_default()
    }
}
