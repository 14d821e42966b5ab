//! What the project's other crates ask of this one. It is no part of the public interface, and may
//! change in any release; so its enums are exhaustive, and a new case cannot go unhandled.

pub use crate::analysis::chances_of_best;
pub use crate::calibrate::calibration_in_parts;
pub use crate::catalogue::{Listed, Scope, choices, keys as catalogue};
pub use crate::document::{Allowed, Fallback, Key, Type};
pub use crate::exact::interval_obstacle;
pub use crate::inference::Basis;
pub use crate::names::{id_key, push_id_key, squeezed, typed_number, visible_text};
pub use crate::outcome::survival::UNITS as TIME_UNITS;
pub use crate::outcome::{Burden, Form, Numbers, TargetWords, Words};
pub use crate::parts::Shared;
pub use crate::size::size_in_parts;
pub use crate::wording::{
    Advice, Command, Given, Phrasebook, Section, Syntax, Term, Worded, beginning, either, rounded,
    short, toml_string, works,
};

/// The keys that other crates' advice names.
pub mod keys {
    pub use crate::outcome::data_keys::*;
    pub use crate::outcome::ordinal::LEVELS as OUTCOME_LEVELS;
    pub use crate::outcome::survival::UNIT;
    pub use crate::outcome::{BETTER, KIND};
    pub use crate::study::data_keys::*;
}
