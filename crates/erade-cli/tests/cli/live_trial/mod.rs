//! The live trial's commands. They use SQLite, or PostgreSQL if `ERADE_TEST_POSTGRES` holds a URL.

#[path = "../../../../erade-server/tests/service/client.rs"]
mod client;
mod commands;
#[cfg(unix)]
mod crashes;
mod departures;
mod imports;
mod looks;
mod repairs;
#[path = "../../../../erade-trial/tests/ledger/scratch.rs"]
mod scratch;
pub mod serving;

use std::fs;
use std::process::{Command, Stdio};

use scratch::Scratch;
use serde_json::Value;

const ERADE: &str = env!("CARGO_BIN_EXE_erade");
/// Names another build of the command to run, from which `released` then writes its lists.
pub const RELEASE: &str = "ERADE_RELEASE";
const STUDY: &str = r#"
patients = 5000
arms = ["ECMO", "Conventional"]
outcome = { kind = "binary" }
design = [{ rule = "erade", target = "urn" }]
"#;

/// A folder with `study.toml`, and an empty database.
pub struct Desk(pub Scratch);

impl Desk {
    pub fn new(study: &str) -> Self {
        let desk = Self(Scratch::new());
        desk.write("study.toml", study);
        desk
    }

    fn with_trial(study: &str) -> Self {
        let desk = Self::new(study);
        desk.ok("trial create study.toml");
        desk
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.folder.path().join(name), text).unwrap();
    }

    fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.folder.path()).env("ERADE_DB", &self.0.location);
        command.env("ERADE_USER", "ada").stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(&std::env::var(RELEASE).unwrap_or(ERADE.into()));
        command.args(arguments.split(' '));
        command
    }

    /// Returns standard output and standard error.
    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{arguments}: {output:?}");
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.exits(0, arguments).0
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --format json"))).unwrap()
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, words: &str) {
        let (out, errors) = self.exits(2, arguments);
        assert!(out.is_empty() && errors.contains(words), "{arguments}: {errors}");
    }
}
