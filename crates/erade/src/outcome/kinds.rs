//! The list of kinds.

use serde::Serialize;

use super::{Facts, Family, Form, Model, Words};
use crate::document::Key;
use crate::wording::either;

/// Makes [`OutcomeKind`], and `with_family!`, which compiles an expression for each kind's type.
macro_rules! kinds {
    ($d:tt $($(#[$doc:meta])* $folder:ident::$kind:ident,)*) => {
        /// What is measured on each patient.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum OutcomeKind {
            $($(#[$doc])* $kind,)*
        }

        impl OutcomeKind {
            /// The first is the default.
            #[doc(hidden)]
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            pub(crate) fn model(self) -> &'static dyn Model {
                match self { $(Self::$kind => &super::$folder::$kind),* }
            }

            #[inline(always)]
            pub(crate) fn facts(self) -> &'static Facts {
                match self { $(Self::$kind => super::$folder::$kind::FACTS),* }
            }
        }

        macro_rules! with_family {
            ($d kind:expr, $d family:ident => $d work:expr) => {
                match $d kind {
                    $($crate::outcome::OutcomeKind::$kind => {
                        type $d family = $crate::outcome::$folder::$kind;
                        $d work
                    })*
                }
            };
        }
        pub(crate) use with_family;
    };
}

kinds! { $
    /// Success or failure.
    binary::Binary,
    /// A measurement.
    normal::Normal,
    /// The time to an event; longer is better.
    survival::Survival,
    /// A number of events, with equal exposure.
    count::Count,
    /// One of several levels, in order from worst to best.
    ordinal::Ordinal,
}

impl OutcomeKind {
    /// The name in a study file.
    pub fn name(self) -> &'static str {
        self.words().name
    }

    #[doc(hidden)]
    pub fn words(self) -> &'static Words {
        &self.facts().words
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn form(self) -> Form {
        self.facts().form
    }

    /// Its own keys of `[outcome]`.
    #[doc(hidden)]
    pub fn keys(self) -> &'static [Key] {
        self.facts().outcome_keys
    }

    /// "a binary outcome", or "a normal or a survival outcome", of the kinds that pass a test.
    pub(crate) fn those(test: impl Fn(&Facts) -> bool) -> String {
        let passing = Self::ALL.iter().filter(|kind| test(kind.facts()));
        either(&Vec::from_iter(passing.map(|kind| kind.with_article()))) + " outcome"
    }

    /// "a binary outcome".
    #[doc(hidden)]
    pub fn described(self) -> String {
        self.with_article() + " outcome"
    }

    fn with_article(self) -> String {
        let article = if self.name().starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        format!("{article} {}", self.name())
    }
}
