//! The tables, as versioned migrations. A released migration never changes: add another.

use super::connection::Mode;
use super::pool::{Dialect, Store, Transaction};
use crate::{Error, Remedy, Result, Time};

/// What a backup holds, each table after those that it refers to.
pub(crate) const TABLES: [&str; 6] = [
    "erade_trials",
    "erade_keys",
    "erade_events",
    "erade_users",
    "erade_tokens",
    "erade_account_log",
];

struct Migration {
    sql: &'static str,
    append_only: &'static [&'static str],
}

const MIGRATIONS: [Migration; 1] = [Migration {
    sql: include_str!("001_tables.sql"),
    append_only: &["erade_keys", "erade_events", "erade_account_log"],
}];

pub(super) fn migrate(store: &Store, create: bool) -> Result<()> {
    match version(&mut store.begin(Mode::Read)?, create)? {
        0 if !create => {
            return Err(
                Error::not_found("the database holds no trial").with_remedy(Remedy::CreateTrial)
            );
        }
        current if current == MIGRATIONS.len() => return Ok(()),
        _ => store.make_private()?,
    }
    let mut tx = store.begin(Mode::Exclusive)?;
    // Another process may have been quicker.
    for (index, migration) in MIGRATIONS.iter().enumerate().skip(version(&mut tx, create)?) {
        tx.script(migration.sql)?;
        for table in migration.append_only {
            tx.script(&append_only(store.dialect(), table))?;
        }
        tx.execute(
            "INSERT INTO erade_migrations VALUES ($1, $2)",
            &[(index as u64 + 1).into(), Time::now().into()],
        )?;
    }
    tx.commit()
}

fn version(tx: &mut Transaction, create: bool) -> Result<usize> {
    let dialect = tx.store.dialect();
    let tables = tx.query(
        match dialect {
            Dialect::Sqlite => "SELECT name FROM sqlite_schema WHERE type = 'table'",
            Dialect::Postgres => {
                "SELECT tablename::text FROM pg_tables WHERE schemaname = ANY(current_schemas(false))"
            }
        },
        &[],
    )?;
    if !tables.iter().any(|row| row.text(0).is_ok_and(|name| name == "erade_migrations")) {
        // A mistyped path must not put a trial's key into another program's file.
        if create && dialect == Dialect::Sqlite && !tables.is_empty() {
            return Err(Error::input("the file is another program's database; name a new file"));
        }
        return Ok(0);
    }
    let version = tx.integer("SELECT MAX(version) FROM erade_migrations", &[])?;
    usize::try_from(version).ok().filter(|&version| version <= MIGRATIONS.len()).ok_or_else(|| {
        Error::storage("the database was written by a later release of erade; upgrade")
    })
}

/// Guards against slips of the hand. Against intent, there is the hash chain.
fn append_only(dialect: Dialect, table: &str) -> String {
    match dialect {
        Dialect::Sqlite => ["update", "delete"]
            .map(|change| {
                format!(
                    "CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table}
                     BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END;"
                )
            })
            .concat(),
        Dialect::Postgres => format!(
            "CREATE OR REPLACE FUNCTION erade_refuse() RETURNS trigger LANGUAGE plpgsql AS
             $$ BEGIN RAISE EXCEPTION '% is append-only', TG_TABLE_NAME; END $$;
             CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}
             FOR EACH STATEMENT EXECUTE FUNCTION erade_refuse();"
        ),
    }
}
