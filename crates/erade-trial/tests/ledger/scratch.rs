//! An empty database for one test: a SQLite file, or a schema at `ERADE_TEST_POSTGRES`.
//! The service's and the command line's tests use this file too.
#![allow(dead_code)]

use postgres::{Client, NoTls};
use tempfile::TempDir;

pub struct Scratch {
    pub location: String,
    pub folder: TempDir,
    pub postgres: bool,
}

impl Scratch {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let Ok(url) = std::env::var("ERADE_TEST_POSTGRES") else {
            let location = folder.path().join("trial.db").display().to_string();
            return Self { location, folder, postgres: false };
        };
        let unique = folder.path().file_name().unwrap().to_string_lossy().to_lowercase();
        let schema = format!("test_{}", unique.trim_start_matches('.'));
        let joint = if url.contains('?') { '&' } else { '?' };
        let location =
            format!("{url}{joint}options=-csearch_path%3D{schema}&application_name={schema}");
        let scratch = Self { location, folder, postgres: true };
        scratch.sql(&format!("CREATE SCHEMA {schema}"));
        scratch
    }

    pub fn try_sql(&self, sql: &str) -> Result<(), String> {
        if self.postgres {
            self.client().batch_execute(sql).map_err(|error| format!("{error:?}"))
        } else {
            self.file().execute_batch(sql).map_err(|error| error.to_string())
        }
    }

    pub fn sql(&self, sql: &str) {
        self.try_sql(sql).unwrap();
    }

    /// The first column of each row, which must be text.
    pub fn texts(&self, sql: &str) -> Vec<String> {
        if self.postgres {
            return self.client().query(sql, &[]).unwrap().iter().map(|row| row.get(0)).collect();
        }
        let file = self.file();
        let mut statement = file.prepare(sql).unwrap();
        statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }

    /// Drops the triggers that keep events and keys append-only, as their owner could.
    pub fn unguard(&self) {
        for table in ["erade_events", "erade_keys"] {
            self.sql(&if self.postgres {
                format!("DROP TRIGGER IF EXISTS {table}_append_only ON {table}")
            } else {
                format!("DROP TRIGGER IF EXISTS {table}_no_update; DROP TRIGGER IF EXISTS {table}_no_delete")
            });
        }
    }

    /// Makes every append fail at the last moment, in `COMMIT`.
    pub fn break_commits(&self) {
        self.sql("CREATE TABLE fault (id BIGINT REFERENCES erade_trials (id) DEFERRABLE INITIALLY DEFERRED)");
        self.sql(if self.postgres {
            "CREATE FUNCTION fault() RETURNS trigger LANGUAGE plpgsql AS
             $$ BEGIN INSERT INTO fault VALUES (-1); RETURN NEW; END $$;
             CREATE TRIGGER fault AFTER INSERT ON erade_events FOR EACH ROW EXECUTE FUNCTION fault()"
        } else {
            "CREATE TRIGGER fault AFTER INSERT ON erade_events BEGIN INSERT INTO fault VALUES (-1); END"
        });
    }

    pub fn mend_commits(&self) {
        self.sql(if self.postgres {
            "DROP TRIGGER fault ON erade_events"
        } else {
            "DROP TRIGGER fault"
        });
    }

    /// Keeps every writer of a trial waiting, until the result is dropped.
    pub fn lock(&self) -> Box<dyn Send> {
        if self.postgres {
            let mut client = self.client();
            client.batch_execute("BEGIN; SELECT * FROM erade_trials FOR UPDATE").unwrap();
            return Box::new(client);
        }
        let file = self.file();
        file.execute_batch("BEGIN IMMEDIATE").unwrap();
        Box::new(file)
    }

    /// Makes the last event look written under a clock that was this many years fast.
    pub fn misdate_last_event(&self, years: i32) {
        let body = self.texts("SELECT body FROM erade_events ORDER BY seq DESC LIMIT 1").remove(0);
        let (before, rest) = body.split_once("\"at\":\"").unwrap();
        // Not every year has a 29 February.
        let rest = format!(
            "{}{}",
            rest[..4].parse::<i32>().unwrap() + years,
            rest[4..].replacen("-02-29", "-02-28", 1)
        );
        let body = format!("{before}\"at\":\"{rest}");
        let hash = hex::encode(<sha2::Sha256 as sha2::Digest>::digest(&body));
        self.unguard();
        self.sql(&format!(
            "UPDATE erade_events SET body = '{body}', hash = '{hash}' WHERE seq = (SELECT events FROM erade_trials);
             UPDATE erade_trials SET head = '{hash}'"
        ));
    }

    fn client(&self) -> Client {
        Client::connect(&self.location, NoTls).unwrap()
    }

    fn file(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(&self.location).unwrap()
    }
}
