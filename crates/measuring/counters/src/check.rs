//! Holds an event against workloads of known behaviour.

mod trials;

use crate::kernel::Kernel;
use crate::tally::Tally;
use crate::workload::{TRIES, Workload};
use crate::{Cache, Status};

use trials::Trial;
pub use trials::{Check, Habit, Level};

/// How an event fared.
pub struct Outcome {
    pub status: Status,
    pub detail: String,
    /// The habit of its vendor's that it showed.
    pub habit: Option<Habit>,
}

impl From<(Status, String)> for Outcome {
    fn from((status, detail): (Status, String)) -> Self {
        Self {
            status,
            detail,
            habit: None,
        }
    }
}

impl Check {
    /// Runs the trials on a group that holds the event's codes and nothing else. It may fail on a
    /// stream in the way that its `known` habit explains.
    pub fn run(
        self,
        kernel: &dyn Kernel,
        tally: &mut Tally,
        caches: &[Cache],
        known: Option<Habit>,
    ) -> Outcome {
        let mut passed = Vec::new();
        let mut shown = None;
        for trial in self.trials(caches) {
            let mut result = attempt(kernel, tally, &trial);
            if let (Err((Status::FailedCheck, _)), Some(habit)) = (&result, known)
                && trial.workload == Workload::ColdStream
            {
                result = attempt_with(habit, kernel, tally, &trial);
                shown = Some(habit);
            }
            match result {
                Ok(result) => passed.push(result),
                Err(failure) => return failure.into(),
            }
        }
        if passed.is_empty() {
            let why = "no workload of known behaviour exists for it";
            return (Status::Unchecked, why.to_owned()).into();
        }
        if self.skips_a_level_trial(caches) {
            passed.push("level not verified: the cache sizes allow no trial of it".into());
        }
        Outcome {
            status: Status::Ok,
            detail: passed.join("; "),
            habit: shown,
        }
    }
}

fn attempt_with(
    habit: Habit,
    kernel: &dyn Kernel,
    tally: &mut Tally,
    stream: &Trial,
) -> Result<String, (Status, String)> {
    let mut results = Vec::new();
    for trial in habit.trials(stream) {
        results.push(attempt(kernel, tally, &trial)?);
    }
    Ok(format!("{}; it {}", results.join("; "), habit.effect()))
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
    let low = *trial.allowed.start();
    let high = *trial.allowed.end();
    let digits = if high < 0.01 { 4 } else { 2 };
    let expected = trial.expected.map(|rate| format!("expected {rate:.2}, "));
    format!(
        "{rate:.digits$} per {} ({}allowed {low:.digits$} to {high:.digits$})",
        trial.workload,
        expected.unwrap_or_default()
    )
}
