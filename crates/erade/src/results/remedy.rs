//! The valid tests of one design, compared by their power.

use serde::{Deserialize, Serialize};

use super::figure::with_figures;
use super::{Figure, Method};
use crate::advice;
use crate::inference::Statistic;
use crate::wording::{Advice, Given, Section, Term};

/// The tests that hold the level for one design at one size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remedy {
    /// The design's name.
    pub design: String,
    /// The planned size.
    pub patients: usize,
    /// Whether the planned test's type I error is clearly above the level.
    pub needed: bool,
    /// Whether the planned test's error is too high, but by no more than chance allows.
    #[doc(hidden)]
    #[serde(skip)]
    pub in_doubt: bool,
    /// The scenarios that the power is averaged over. If there is none, power was not compared.
    pub scenarios: Vec<String>,
    /// The one to recommend first: the most powerful, after allowing for Monte Carlo error.
    pub choices: Vec<Choice>,
    /// The value in the `key` of the first.
    #[serde(skip)]
    pub(crate) best: Option<Given>,
}

with_figures! {
    /// One test that holds the level.
    pub struct Choice {
        /// The statistic.
        statistic: Statistic,
        /// Its calibrated critical value, if it is a large-sample one.
        critical: Option<f64>,
        /// The line that gives the design this test, as in `test = { statistic = "exact" }`.
        key: String,
        /// How the power was obtained.
        method: Method,
    }
    figures {
        /// The mean power over the scenarios.
        power: Option<Figure>,
    }
}

impl Remedy {
    /// The line that gives a design this test.
    pub(crate) fn line(test: Given) -> Term {
        Term::Set(Section::Design, Section::Test.name(), test)
    }

    /// What to do, as a clause.
    pub fn advice(&self) -> String {
        self.phrase().to_string()
    }

    /// The same, with its terms.
    #[doc(hidden)]
    pub fn phrase(&self) -> Advice {
        let caveat = self.choices.first().and_then(|best| best.statistic.caveat());
        self.comparison().and(caveat.map(|caveat| format!("; but {caveat}")).unwrap_or_default())
    }

    fn comparison(&self) -> Advice {
        let Some((best, others)) = self.choices.split_first() else {
            return "no test was found that holds the level under this design".into();
        };
        let name = |choice: &Choice| match choice.critical {
            Some(_) => format!("the calibrated {} test", choice.statistic.name()),
            None => format!("the {} test", choice.statistic.name()),
        };
        // A caller may have put the choices in another order.
        let line = self.best.clone().map(Self::line).filter(|line| line.to_string() == best.key);
        let give =
            advice!["give the design ", line.map_or_else(|| best.key.clone().into(), Advice::from)];
        let Some(power) = best.power else {
            return give.and(
                ", which holds the level; to compare the valid tests by their power, add a \
                 scenario with an effect",
            );
        };
        let scenarios = match &self.scenarios[..] {
            [only] => format!("in {only:?}"),
            several => format!("on average over {} scenarios", several.len()),
        };
        let rival = |choice: &Choice| {
            let own = choice.power?;
            let luck = if own.value > power.value { " (within its Monte Carlo error)" } else { "" };
            Some(format!("{} for {}{luck}", percent(own), name(choice)))
        };
        let rivals: Vec<String> = others.iter().filter_map(rival).collect();
        let against = if rivals.is_empty() {
            String::new()
        } else {
            format!(", against {}", rivals.join(", "))
        };
        give.and(format!(
            ", which holds the level with a power of {} {scenarios}{against}",
            percent(power)
        ))
    }
}

/// With two Monte Carlo errors, where they pass a point.
fn percent(power: Figure) -> String {
    match power.se.map(|se| 200.0 * se).filter(|&reach| reach >= 1.0) {
        Some(reach) => format!("{:.0}% +/- {reach:.0}", 100.0 * power.value),
        None => format!("{:.1}%", 100.0 * power.value),
    }
}
