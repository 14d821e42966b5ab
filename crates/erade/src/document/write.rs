//! What the builders write keys with.

use toml::{Table, Value};

/// Makes methods that each set the key of their own name.
macro_rules! setters {
    ($($(#[$doc:meta])* $key:ident($value:ident: $type:ty) = $converted:expr;)*) => {$(
        $(#[$doc])*
        pub fn $key(mut self, $value: $type) -> Self {
            self.keys.insert(stringify!($key).into(), $converted.into());
            self
        }
    )*};
}
pub(crate) use setters;

pub(crate) fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    Value::Array(items.into_iter().map(Into::into).collect())
}

pub(crate) fn texts(items: impl IntoIterator<Item = impl Into<String>>) -> Value {
    list(items.into_iter().map(Into::<String>::into))
}

pub(crate) fn whole(number: usize) -> Value {
    i64::try_from(number).unwrap_or(i64::MAX).into()
}

pub(crate) fn table_of(key: &str, value: impl Into<Value>) -> Table {
    Table::from_iter([(key.to_owned(), value.into())])
}

/// Sets `key` in the table `section`.
pub(crate) fn set_within(keys: &mut Table, section: &str, key: &str, value: impl Into<Value>) {
    if let Value::Table(table) = keys.entry(section).or_insert_with(|| Table::new().into()) {
        table.insert(key.into(), value.into());
    }
}
