//! Times whole processes, and keeps each one's best time: noise only ever adds.

use std::cell::RefCell;
use std::collections::HashMap;
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The peak resident memory, where the system tells it.
    pub megabytes: Option<f64>,
}

pub struct Bench {
    folder: tempfile::TempDir,
    best: RefCell<HashMap<String, Cost>>,
    /// The table of the present round.
    pub rows: RefCell<Vec<String>>,
}

impl Bench {
    pub fn new() -> std::io::Result<Self> {
        Ok(Self {
            folder: tempfile::tempdir()?,
            best: RefCell::default(),
            rows: RefCell::default(),
        })
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    /// The name depends on the text, so that a command line says what was timed.
    pub fn file(&self, name: &str, text: &str) -> std::io::Result<String> {
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        let path = self.path(&format!("{:x}-{name}", hasher.finish()));
        std::fs::write(&path, text).map(|()| path)
    }

    pub fn erade(&self, arguments: &[&str]) -> Result<Cost, Box<dyn Error>> {
        self.time(Command::new(env!("CARGO_BIN_EXE_erade")).args(arguments))
    }

    /// The seconds of the program that `variable` names, or else of `own`.
    pub fn yardstick(
        &self,
        variable: &str,
        arguments: &[&str],
        own: impl Fn() -> f64,
    ) -> Result<f64, Box<dyn Error>> {
        if let Some(program) = std::env::var_os(variable) {
            return Ok(self.time(Command::new(program).args(arguments))?.seconds);
        }
        let start = Instant::now();
        std::hint::black_box(own());
        Ok(self
            .keep(variable.into(), Cost { seconds: start.elapsed().as_secs_f64(), megabytes: None })
            .seconds)
    }

    fn time(&self, command: &mut Command) -> Result<Cost, Box<dyn Error>> {
        let start = Instant::now();
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let id = child.id();
        let watcher = std::thread::spawn(move || {
            let pause = |_: &f64| std::thread::sleep(Duration::from_millis(20));
            std::iter::from_fn(|| peak_megabytes(id)).inspect(pause).last()
        });
        if !child.wait()?.success() {
            return Err(format!("{command:?} failed").into());
        }
        let seconds = start.elapsed().as_secs_f64();
        Ok(self.keep(
            format!("{command:?}"),
            Cost { seconds, megabytes: watcher.join().ok().flatten() },
        ))
    }

    fn keep(&self, job: String, cost: Cost) -> Cost {
        let mut best = self.best.borrow_mut();
        let kept = best.entry(job).or_insert(cost);
        kept.seconds = kept.seconds.min(cost.seconds);
        *kept
    }
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB");
    Some(kilobytes.trim().parse::<f64>().ok()? / 1024.0)
}
