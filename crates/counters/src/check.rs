//! Holds an event against workloads of known behaviour.

mod trials;

use crate::kernel::Kernel;
use crate::tally::Tally;
use crate::workload::TRIES;
use crate::{Cache, Status};

use trials::Trial;
pub use trials::{Check, Level};

impl Check {
    /// Runs the trials on a group that holds the event's codes and nothing else.
    pub fn run(self, kernel: &dyn Kernel, tally: &mut Tally, caches: &[Cache]) -> (Status, String) {
        let mut passed = Vec::new();
        for trial in self.trials(caches) {
            match attempt(kernel, tally, &trial) {
                Ok(result) => passed.push(result),
                Err(outcome) => return outcome,
            }
        }
        if passed.is_empty() {
            return (
                Status::Unchecked,
                "no workload of known behaviour exists for it".into(),
            );
        }
        if self.skips_a_level_trial(caches) {
            passed.push("level not verified: the listed caches allow no trial of it".into());
        }
        (Status::Ok, passed.join("; "))
    }
}

fn attempt(
    kernel: &dyn Kernel,
    tally: &mut Tally,
    trial: &Trial,
) -> Result<String, (Status, String)> {
    let mut failure = None;
    let mut lost = String::new();
    for _ in 0..TRIES {
        let steps = kernel
            .run(trial.workload, &mut *tally.group)
            .map_err(|error| {
                (
                    Status::Unchecked,
                    format!("its check could not run here: {error}"),
                )
            })?;
        match tally.take(false) {
            Ok(counts) => {
                let rate = counts.iter().map(|&count| count as f64).sum::<f64>() / steps as f64;
                let result = describe(trial, rate);
                if trial.allowed.contains(&rate) {
                    return Ok(result);
                }
                failure = Some(result);
            }
            Err(why) => lost = why,
        }
    }
    Err(match failure {
        Some(result) => (Status::FailedCheck, result),
        None => (Status::Unavailable, lost),
    })
}

fn describe(trial: &Trial, rate: f64) -> String {
    let (low, high) = (*trial.allowed.start(), *trial.allowed.end());
    let digits = if high < 0.01 { 4 } else { 2 };
    let expected = trial.expected.map(|rate| format!("expected {rate:.2}, "));
    format!(
        "{rate:.digits$} per {} ({}allowed {low:.digits$} to {high:.digits$})",
        trial.workload,
        expected.unwrap_or_default()
    )
}
