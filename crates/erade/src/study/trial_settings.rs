//! A study's `[trial]`.

use regex_lite::Regex;

use crate::document::{Fallback, Field, Key, Table, Type};
use crate::factor::Factor;
use crate::names::label_key;
use crate::wording::Given;
use crate::wording::Section::Trial;
use crate::{Result, advice, limits};

pub(crate) const KEYS: [Key; 7] =
    [NAME, SITES, BLINDED, ID_PATTERN, ELIGIBILITY, NEXT_STEP, TIME_ZONE];

const NAME: Key = Key::new(Trial, "name", Type::Text, "The trial's name in the ledger")
    .or(Fallback::Words("the study file's"));
const SITES: Key = Key::new(
    Trial,
    "sites",
    Type::List(&Type::Label, 1, limits::LEVELS),
    "The sites that may enrol",
)
.or(Fallback::Words("the levels of a factor named site"));
const BLINDED: Key = Key::new(
    Trial,
    "blinded",
    Type::Flag,
    "Whether site staff and monitors are kept from seeing arms",
)
.or(Fallback::Flag(false));
const ID_PATTERN: Key = Key::new(
    Trial,
    "id_pattern",
    Type::Text,
    "A regular expression for the whole of a new patient's id, letter case included, in which \
     `{site}` is the site's name. Classes such as `[[:alpha:]]` are ASCII",
)
.like(&["'{site}-[0-9]{3}'"]);
const ELIGIBILITY: Key = Key::new(
    Trial,
    "eligibility",
    Type::List(&Type::Text, 1, 50),
    "The statements to confirm of each new patient, which the ledger records",
);
const NEXT_STEP: Key =
    Key::new(Trial, "next_step", Type::Text, "What a confirmation tells the site to do next");
const TIME_ZONE: Key = Key::new(
    Trial,
    "time_zone",
    Type::AnyOf(&[Type::Text, Type::ByName(&Type::Text)]),
    "An IANA time zone, or one under each site's name, for confirmations and typed times",
)
.or(Fallback::Words("UTC"))
.like(&["'Europe/London'", "{ Leeds = 'Europe/London', Lyon = 'Europe/Paris' }"]);

const SITE_MARK: &str = "{site}";

/// A study's `[trial]`: the settings of the live trial.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrialSettings {
    /// The trial's name in the ledger.
    pub name: Option<String>,
    /// The sites that may enrol.
    pub sites: Vec<String>,
    /// Whether site staff are kept from seeing arms.
    pub blinded: bool,
    /// A regular expression for the whole of a new patient's id. `{site}` is the site's name.
    pub id_pattern: Option<String>,
    /// The statements to confirm of each patient.
    pub eligibility: Vec<String>,
    /// What a confirmation tells the site to do next.
    pub next_step: Option<String>,
    /// Each IANA time zone, with its site. One with no site holds for them all.
    pub time_zones: Vec<(Option<String>, String)>,
}

impl TrialSettings {
    pub(super) fn read(table: &mut Table<'_>, factors: &[Factor]) -> Result<Self> {
        let name = table.optional(NAME, Field::name)?;
        let sites = table.optional(SITES, Field::names)?.unwrap_or_default();
        let factor = factors.iter().find(|factor| label_key(factor.name()) == "site");
        let known = factor.map_or(&sites[..], Factor::levels);
        let settings = Self {
            name,
            blinded: table.optional(BLINDED, Field::flag)?.unwrap_or(false),
            id_pattern: table.optional(ID_PATTERN, |field| read_pattern(field, known))?,
            eligibility: table.optional(ELIGIBILITY, Field::names)?.unwrap_or_default(),
            next_step: table.optional(NEXT_STEP, Field::name)?,
            time_zones: table
                .optional(TIME_ZONE, |field| read_zones(field, known))?
                .unwrap_or_default(),
            sites,
        };
        table.finish(&KEYS, "the live trial").map(|_| settings)
    }

    /// Whether an id has the form that [`id_pattern`](Self::id_pattern) asks for at this site.
    pub fn allows_id(&self, id: &str, site: Option<&str>) -> bool {
        self.id_pattern.as_ref().is_none_or(|pattern| {
            whole(pattern, site.unwrap_or_default()).is_ok_and(|pattern| pattern.is_match(id))
        })
    }

    /// The name of a site's time zone, if the study gives one.
    pub fn time_zone(&self, site: Option<&str>) -> Option<&str> {
        let holds = |own: &Option<String>| own.is_none() || own.as_deref() == site;
        self.time_zones.iter().find(|(own, _)| holds(own)).map(|(_, zone)| zone.as_str())
    }
}

fn whole(pattern: &str, site: &str) -> std::result::Result<Regex, regex_lite::Error> {
    let pattern = pattern.replace(SITE_MARK, &format!("(?:{})", regex_lite::escape(site)));
    // Alone first, since a stray bracket could pair with those put around it.
    Regex::new(&pattern)?;
    Regex::new(&format!("^(?:{pattern})$"))
}

fn read_pattern(field: &Field<'_>, sites: &[String]) -> Result<String> {
    let pattern = field.name()?;
    if pattern.contains(SITE_MARK) && sites.is_empty() {
        let message = "`id_pattern` uses {site}, and the trial has no sites";
        return Err(field.error(message, advice!["list them in ", SITES.set_in(Given::any_list())]));
    }
    let help = "write it in single quotes, such as id_pattern = '{site}-[0-9]{3}'";
    whole(&pattern, "site").map_err(|why| {
        field.error(format!("`id_pattern` is not a regular expression: {why}"), help)
    })?;
    Ok(pattern)
}

fn read_zones(field: &Field<'_>, sites: &[String]) -> Result<Vec<(Option<String>, String)>> {
    if !field.is_table() {
        return Ok(vec![(None, field.name()?)]);
    }
    let names = Vec::from_iter(sites.iter().map(String::as_str));
    let mut zones = Vec::new();
    for (_, zone) in field.table()?.entries() {
        let site = Some(sites[zone.owner("site", &names)?].clone());
        if zones.iter().any(|(other, _)| *other == site) {
            return Err(zone.error("`time_zone` has this site twice", "give each site once"));
        }
        zones.push((site, zone.name()?));
    }
    Ok(zones)
}
