//! A scratch folder with the examples in it, in which to run the binary.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn copy_files(from: &Path, to: &Path) {
    for file in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), to.join(file.file_name())).unwrap();
    }
}

pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let examples = folder.0.path().join("examples");
        std::fs::create_dir(&examples).unwrap();
        copy_files(&project().join("examples"), &examples);
        folder
    }

    /// With the files of a folder under `tests/cases` too.
    pub fn with_cases(name: &str) -> Self {
        let folder = Self::new();
        copy_files(&project().join("crates/erade-cli/tests/cases").join(name), folder.0.path());
        folder
    }

    /// Adds lines to the end of a file.
    pub fn append(&self, name: &str, lines: &str) {
        let text = std::fs::read_to_string(self.0.path().join(name)).unwrap();
        self.write(name, format!("{text}\n{lines}\n"));
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), contents).unwrap();
    }

    /// Words are split at spaces outside double quotes.
    pub fn command(&self, line: &str) -> Command {
        let parts = line.split('"').enumerate();
        let words = parts.flat_map(|(index, part)| {
            if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let mut command = Command::new(env!("CARGO_BIN_EXE_erade"));
        command.args(words).current_dir(self.0.path()).env_remove("ERADE_DB");
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    #[track_caller]
    pub fn stops(&self, line: &str, words: &[&str]) {
        let output = self.run(line);
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && words.iter().all(|word| error.contains(word)),
            "{line}: {error}"
        );
    }

    /// The JSON of a command that gives a warning with all these words, there and on standard error.
    #[track_caller]
    pub fn warns(&self, line: &str, words: &[&str]) -> serde_json::Value {
        let output = self.run(&format!("{line} --format json"));
        let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let mut warnings =
            result["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
        let found = warnings.find(|warning| words.iter().all(|word| warning.contains(word)));
        assert!(
            found.is_some_and(|found| String::from_utf8_lossy(&output.stderr).contains(found)),
            "{line}: {}",
            result["warnings"]
        );
        result
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(&format!("{line} --format json"))).unwrap()
    }
}

#[track_caller]
pub fn near(found: &serde_json::Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} against {expected}");
}
