//! What goes into a statement, and what comes out.

use crate::{Error, Result, Time};

/// The tables hold nothing but these.
#[derive(Clone)]
pub(crate) enum Value {
    Integer(i64),
    Text(String),
}

macro_rules! value_from {
    ($($source:ty => |$x:ident| $value:expr,)*) => {$(
        impl From<$source> for Value {
            fn from($x: $source) -> Self {
                $value
            }
        }
    )*};
}

value_from! {
    i64 => |n| Self::Integer(n),
    u64 => |n| Self::Integer(n.try_into().unwrap_or(i64::MAX)),
    bool => |flag| Self::Integer(flag.into()),
    Time => |time| Self::Integer(time.0),
    String => |text| Self::Text(text),
    &String => |text| Self::Text(text.clone()),
    &str => |text| Self::Text(text.into()),
}

/// A cell is `None` if it holds what no release has written.
pub(crate) struct Row(pub(super) Vec<Option<Value>>);

impl Row {
    pub(crate) fn integer(&self, column: usize) -> Result<i64> {
        match self.0.get(column) {
            Some(Some(Value::Integer(n))) => Ok(*n),
            _ => Err(malformed()),
        }
    }

    pub(crate) fn text(&self, column: usize) -> Result<&str> {
        match self.0.get(column) {
            Some(Some(Value::Text(text))) => Ok(text),
            _ => Err(malformed()),
        }
    }

    /// A cell of the wrong type becomes empty text, which no hash will match.
    pub(crate) fn into_values(self) -> Vec<Value> {
        self.0.into_iter().map(|cell| cell.unwrap_or_else(|| "".into())).collect()
    }
}

pub(super) fn malformed() -> Error {
    Error::storage("the database holds a value of the wrong type; restore it from a backup")
}
