//! From a study file's keys to typed values, and back.

mod decode;
mod field;
#[allow(missing_docs, reason = "reached only through `internal`")]
mod key;
mod setting;
mod syntax;
mod table;
mod tree;
pub(crate) mod write;

pub(crate) use decode::decode;
pub(crate) use field::Field;
pub use key::{Allowed, Fallback, Key, Type};
pub use setting::Setting;
pub(crate) use syntax::parse;
pub(crate) use table::Table;
