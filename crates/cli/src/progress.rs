//! Shows how a run is going: a bar on a terminal, plain lines otherwise.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use maxsq_harness::Observer;

/// The time between two plain lines.
const PAUSE: Duration = Duration::from_secs(10);

const STEPS: u64 = 1000;

/// An estimate of time, as a person reads it.
pub fn duration(seconds: f64) -> String {
    match seconds.ceil().max(1.0) as u64 {
        seconds @ ..100 => format!("{seconds} s"),
        seconds @ ..6000 => format!("{} min", (seconds + 30) / 60),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}

pub struct Progress {
    bar: ProgressBar,
    started: Option<Instant>,
    last_line: Option<Instant>,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:24} {percent:>3}%  {prefix}  {wide_msg}");
        let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
        Self {
            bar,
            started: None,
            last_line: None,
        }
    }
}

impl Observer for Progress {
    fn note(&mut self, text: &str) {
        self.bar.suspend(|| crate::note(text));
    }

    fn progress(&mut self, done: f64, total: f64, now: &str) {
        let elapsed = self
            .started
            .get_or_insert_with(Instant::now)
            .elapsed()
            .as_secs_f64();
        // The plan's nominal time stands in until enough is done to tell this machine's pace.
        let trust = 0.02 * total;
        let left = format!(
            "{} left",
            duration((total - done) * (elapsed + trust) / (done + trust))
        );
        let share = done / total;
        if !self.bar.is_hidden() {
            self.bar.set_prefix(left);
            self.bar.set_message(now.to_owned());
            self.bar.set_position((share * STEPS as f64) as u64);
        } else if self.last_line.is_none_or(|last| last.elapsed() >= PAUSE) {
            self.last_line = Some(Instant::now());
            crate::note(&format!("{:>3.0}%, {left}; {now}", 100.0 * share));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
