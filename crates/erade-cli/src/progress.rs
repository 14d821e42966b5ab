//! A progress bar on terminals, for work that takes long enough to need one.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use erade::Options;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;
const PAUSE: Duration = Duration::from_millis(200);

/// Runs `work`, showing the progress that it reports to `options`.
pub(crate) fn watch<T>(options: &Options, work: impl FnOnce(&Options) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work(options);
    }
    std::thread::scope(|scope| {
        let (finished, waiting) = channel::<()>();
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {elapsed}{msg}");
            let bar = ProgressBar::new(STEPS)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while waiting.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                // A search may plan more as it goes, and the bar must not go back.
                let done = (options.progress().fraction() * STEPS as f64) as u64;
                bar.set_position(done.max(bar.position()));
                let left = time_left(bar.elapsed(), bar.position());
                bar.set_message(left.map_or(String::new(), |left| {
                    format!(", about {:#} left", HumanDuration(left))
                }));
            }
            bar.finish_and_clear();
        });
        let result = work(options);
        drop(finished);
        result
    })
}

/// At the pace so far, once enough is done to judge by, and until the end is in sight.
fn time_left(elapsed: Duration, steps: u64) -> Option<Duration> {
    let can_tell = steps > 0 && steps < STEPS && elapsed >= Duration::from_secs(1);
    can_tell.then(|| elapsed.mul_f64((STEPS - steps) as f64 / steps as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_pace_so_far() {
        let after = |seconds, steps| time_left(Duration::from_secs(seconds), steps);
        assert_eq!(after(10, STEPS / 4), Some(Duration::from_secs(30)));
        assert_eq!([after(0, 5), after(10, 0), after(10, STEPS)], [None; 3]);
    }
}
