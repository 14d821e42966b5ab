//! What a study file means for a live trial: its size, clock, sites, factors and covariates.

use std::collections::BTreeMap;

use erade::{Study, label_key};
use jiff::tz::TimeZone;

use crate::{Error, Remedy, Result, Time, text};

/// A factor of this name is the patient's site.
const SITE: &str = "site";

pub(crate) struct Protocol {
    /// With exactly one design.
    pub study: Study,
    pub planned: usize,
    pub sites: Vec<String>,
    pub site_factor: Option<usize>,
    /// The position of the design in the study's text.
    pub design: usize,
    pub has_other_designs: bool,
    days_per_unit: f64,
}

/// Where a patient belongs, and what else was known at enrolment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stratum {
    pub site: Option<String>,
    pub levels: Vec<usize>,
    pub covariates: Vec<f64>,
}

pub(crate) fn is_site(factor: &str) -> bool {
    label_key(factor) == SITE
}

impl Protocol {
    pub(crate) fn new(source: &str, design: usize, stratified_default: bool) -> Result<Self> {
        let whole = Study::parse(source)?;
        let chosen = whole.designs().get(design).ok_or_else(|| Error::input("no such design"))?;
        let study = whole.select_design(chosen.name())?;
        let study = if stratified_default { study } else { study.with_unadjusted_default()? };
        let &[planned] = study.patients() else {
            return Err(Error::input(
                "a live trial needs one planned size, at which it stops: write `patients = 200`",
            ));
        };
        let outcome = study.outcome();
        if outcome.form().is_lifetime() && outcome.days_per_unit().is_none() {
            return Err(Error::input(
                "a live survival trial follows the calendar, so it needs the unit of its times: \
                 write `unit = \"months\"` (or days, weeks, years) under [outcome]",
            ));
        }
        let days_per_unit = outcome.days_per_unit().unwrap_or(1.0);
        let site_factor = study.factors().iter().position(|factor| is_site(factor.name()));
        let mut sites = study.trial().sites.clone();
        if let Some(factor) = site_factor.map(|index| &study.factors()[index]) {
            let mut named = sites.iter().map(|site| factor.level(site).ok()).collect::<Vec<_>>();
            named.sort();
            if !sites.is_empty() && !named.into_iter().eq((0..factor.levels().len()).map(Some)) {
                return Err(Error::input(
                    "the sites under [trial] differ from the levels of the factor \"site\": \
                     make them the same, or leave `sites` out",
                ));
            }
            sites = factor.levels().to_vec();
        }
        let has_other_designs = whole.designs().len() > 1;
        Ok(Self { study, planned, sites, site_factor, design, has_other_designs, days_per_unit })
    }

    pub(crate) fn blinded(&self) -> bool {
        self.study.trial().blinded
    }

    /// Whether the test, or the counts at which it is taken, differ from the other's.
    pub(crate) fn decides_unlike(&self, other: &Self) -> bool {
        let plan = |protocol: &Self| {
            let test = protocol.study.test().as_it_decides();
            (test.look_counts(protocol.planned).ok(), test)
        };
        plan(self) != plan(other)
    }

    /// A ledger must open on any machine, so this is checked only when a study comes in.
    pub(crate) fn check_zones(&self) -> Result<()> {
        match self.study.trial().time_zones.iter().find(|(_, name)| TimeZone::get(name).is_err()) {
            Some((_, name)) => Err(Error::input(format!(
                "there is no time zone {name:?}; under [trial], write its IANA name, such as \
                 time_zone = \"Europe/London\""
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn zone(&self, site: Option<&str>) -> TimeZone {
        let name = self.study.trial().time_zone(site);
        name.and_then(|name| TimeZone::get(name).ok()).unwrap_or(TimeZone::UTC)
    }

    /// A time that someone may have typed, in the site's zone, as [`Time::typed`] reads it.
    pub(crate) fn typed_time(
        &self,
        typed: Option<&str>,
        stratum: &Stratum,
        enrolled: Option<Time>,
        now: Time,
    ) -> Result<Option<Time>> {
        let read = |typed| Time::typed(typed, self.zone(stratum.site.as_deref()), enrolled, now);
        text::given(typed).map(read).transpose()
    }

    /// The time between two moments, in the study's unit.
    pub(crate) fn elapsed(&self, from: Time, to: Time) -> f64 {
        to.days_since(from) / self.days_per_unit
    }

    /// The position of an arm whose name someone typed.
    pub(crate) fn arm(&self, name: &str) -> Result<usize> {
        let arms = self.study.arms();
        arms.iter().position(|arm| label_key(arm) == label_key(name)).ok_or_else(|| {
            Error::input(format!("there is no such arm; the arms are {}", text::list(arms)))
        })
    }

    /// The site's name as the trial spells it.
    pub(crate) fn site(&self, name: &str) -> Result<String> {
        let found = self.sites.iter().find(|site| label_key(site) == label_key(name));
        found.cloned().ok_or_else(|| {
            Error::input(match self.sites.as_slice() {
                [] => format!("this trial has no sites, so leave out the site {name:?}"),
                sites => format!("there is no site {name:?}; the sites are {}", text::list(sites)),
            })
        })
    }

    /// The site may be given by itself, as a factor, or both; failing those it is `usual_site`.
    pub(crate) fn stratum(
        &self,
        site: Option<&str>,
        factors: &[(String, String)],
        covariates: &[(impl AsRef<str>, f64)],
        usual_site: Option<&str>,
    ) -> Result<Stratum> {
        let mut site = text::given(site).map(|name| self.site(name)).transpose()?;
        let mut pairs = Vec::new();
        for (factor, level) in factors {
            let Some(level) = text::given(Some(level)) else { continue };
            if !is_site(factor) {
                pairs.push((factor.as_str(), level));
                continue;
            }
            let named = self.site(level)?;
            if let Some(other) = site.filter(|other| *other != named) {
                return Err(Error::input(format!("two sites are given: {other:?} and {named:?}")));
            }
            site = Some(named);
        }
        let site = site.or_else(|| usual_site.map(str::to_owned));
        if site.is_none() && !self.sites.is_empty() {
            let sites = text::list(&self.sites);
            return Err(Error::input(format!("the patient's site is needed: one of {sites}")));
        }
        if let (Some(index), Some(site)) = (self.site_factor, &site) {
            pairs.push((self.study.factors()[index].name(), site));
        }
        let levels = self.study.levels(&pairs).map_err(in_a_sentence)?;
        Ok(Stratum {
            site,
            levels,
            covariates: self.study.values(covariates).map_err(in_a_sentence)?,
        })
    }

    /// The levels by name, apart from the site.
    pub(crate) fn named(&self, levels: &[usize]) -> BTreeMap<String, String> {
        let factors = self.study.factors().iter().zip(levels);
        factors
            .filter(|(factor, _)| !is_site(factor.name()))
            .map(|(factor, &level)| (factor.name().to_owned(), factor.levels()[level].clone()))
            .collect()
    }

    /// The covariates that someone typed, each within its range.
    pub(crate) fn typed_values(&self, typed: &[(String, String)]) -> Result<Vec<(&str, f64)>> {
        self.study.typed_values(typed).map_err(in_a_sentence)
    }

    /// The covariates by name.
    pub(crate) fn measured(&self, values: &[f64]) -> BTreeMap<String, f64> {
        self.study
            .covariates()
            .iter()
            .map(|covariate| covariate.name().to_owned())
            .zip(values.iter().copied())
            .collect()
    }

    /// `stratum` with one factor, or the site, set to `level`.
    pub(crate) fn moved(&self, stratum: &Stratum, factor: &str, level: &str) -> Result<Move> {
        let mut named = self.named(&stratum.levels);
        let values = Vec::from_iter(self.measured(&stratum.covariates));
        if is_site(factor) {
            let new = self.site(level)?;
            let amended = self.stratum(Some(&new), &Vec::from_iter(named), &values, None)?;
            let old = stratum.site.clone().unwrap_or_default();
            return Ok(Move { factor: SITE.into(), old, new, stratum: amended });
        }
        let Some(name) = named.keys().find(|name| label_key(name) == label_key(factor)).cloned()
        else {
            return Err(Error::input(match named.len() {
                _ if self.study.covariate(factor).is_ok() => {
                    format!("{factor:?} is a covariate of this trial: give it as one")
                }
                0 => format!("this trial has no factor {factor:?}"),
                _ => format!("there is no factor {factor:?}, only {}", text::list(named.keys())),
            }));
        };
        let old = named.insert(name.clone(), level.into()).unwrap_or_default();
        let stratum =
            self.stratum(stratum.site.as_deref(), &Vec::from_iter(named), &values, None)?;
        let new = self.named(&stratum.levels).remove(&name).unwrap_or_default();
        Ok(Move { factor: name, old, new, stratum })
    }
}

/// For site staff, who may read it on a page.
fn in_a_sentence(error: erade::Error) -> Error {
    Error::input(Vec::from_iter([error.message()].into_iter().chain(error.help())).join("; "))
}

/// One changed factor, spelt as the study spells it.
pub(crate) struct Move {
    pub factor: String,
    pub old: String,
    pub new: String,
    pub stratum: Stratum,
}

/// Where the study's one design stands among those of its file.
pub(crate) fn design_position(study: &Study) -> Result<usize> {
    match study.designs() {
        [] => Err(Error::input("a live trial needs a design: add a [[design]] to the study")),
        [design] => Study::parse(study.source())?
            .designs()
            .iter()
            .position(|written| written.name() == design.name())
            .ok_or_else(|| Error::input("the design must be written in the study file")),
        designs => Err(Error::input(format!(
            "a live trial has one design; choose among {}",
            text::list(designs.iter().map(|design| design.name()))
        ))
        .with_remedy(Remedy::ChooseDesign)),
    }
}
