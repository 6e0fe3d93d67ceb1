//! Tells a solver's own failures from those of the instrument that watched it.

use anyhow::Result;
use maxsq_foreign::Interface;
use maxsq_measure::job::Job;
use maxsq_record::{FailureKind, Source};

use super::executor::Executor;
use crate::observer::Observer;
use crate::order::Task;
use crate::supervise::News;

/// The longest side that LeetCode gives a solution.
const LEETCODE_SIDE: u64 = 300;
/// What the message on a failure past that side calls it.
pub(crate) const LEETCODE_LIMIT: &str = "LeetCode's limit";

/// What else than a fault of its own can make a solver fail in a task.
#[derive(Clone, Copy)]
pub(super) struct Hazards {
    is_valgrind: bool,
    is_sampling: bool,
    is_past_leetcode: bool,
}

impl Hazards {
    pub fn of(task: &Task) -> Self {
        let job = match task {
            Task::Measure(work) => Some(&work.job),
            _ => None,
        };
        let longest_side = |job: &Job| job.block.size.rows.max(job.block.size.cols);
        Self {
            is_valgrind: matches!(task, Task::Recount { .. })
                || job.is_some_and(|job| job.source == Source::Valgrind),
            is_sampling: matches!(task, Task::SampleClock(_)),
            is_past_leetcode: job.is_some_and(|job| longest_side(job) > LEETCODE_SIDE),
        }
    }
}

/// Why Valgrind failed, from how its process ended and what it printed.
pub(super) fn cause(detail: &str) -> &'static str {
    let says = |signs: &[&str]| {
        signs
            .iter()
            .any(|sign| detail.to_lowercase().contains(sign))
    };
    if says(&[
        "sigill",
        "unhandled instruction",
        "unrecognised instruction",
    ]) {
        "it does not know one of the instructions, as happens with -march=native. A newer Valgrind or a build without that flag may help"
    } else if says(&[
        "out of memory",
        "memory allocation",
        "cannot allocate",
        "cannot map",
        "sigkill",
    ]) {
        "it ran out of memory or was killed. Smaller sizes may help"
    } else if says(&["was stopped after"]) {
        "it took too long. Smaller sizes or a higher `timeout_seconds` may help"
    } else {
        "its process ended early"
    }
}

impl Executor<'_> {
    /// Stores `news`, without the failures that are not a solver's own.
    pub(super) fn hear(
        &mut self,
        mut news: News,
        hazards: Hazards,
        mut heard: impl FnMut(&mut dyn Observer, usize),
    ) -> Result<()> {
        let samples = news.samples.len();
        if hazards.is_valgrind {
            self.blame_valgrind(&mut news)?;
        }
        if hazards.is_sampling {
            self.blame_sampling(&mut news)?;
        }
        if hazards.is_past_leetcode {
            self.suspect_fixed_tables(&mut news);
        }
        self.take(news)?;
        heard(self.observer, samples);
        Ok(())
    }

    /// A solution that passed the check, and fails past LeetCode's limit, may well rely on it.
    fn suspect_fixed_tables(&self, news: &mut News) {
        for failure in &mut news.failures {
            let code = self.libraries.get(&failure.solver);
            if code.is_some_and(|code| code.interface == Interface::LeetCode)
                && [FailureKind::Crash, FailureKind::WrongAnswer].contains(&failure.kind)
            {
                failure.detail += &format!(
                    "\nIt was right on sides up to {LEETCODE_SIDE}, which is {LEETCODE_LIMIT}. If \
                     it relies on that, as a table of fixed size does, use `--size {LEETCODE_SIDE}`."
                );
            }
        }
    }

    /// Takes the crashes and hangs out of `news` from Valgrind. The same calls ran well without it.
    fn blame_valgrind(&mut self, news: &mut News) -> Result<()> {
        let kinds = [FailureKind::Crash, FailureKind::Hang, FailureKind::Load];
        for failure in news
            .failures
            .extract_if(.., |failure| kinds.contains(&failure.kind))
        {
            let name = self
                .original(self.design.solver(&failure.solver))
                .to_owned();
            self.note(format!(
                "Valgrind could not count {name}: {}. Its timings are kept.",
                cause(&failure.detail)
            ))?;
            self.beyond_valgrind.insert(name);
        }
        Ok(())
    }

    /// The same for a solver that cannot bear being interrupted.
    fn blame_sampling(&mut self, news: &mut News) -> Result<()> {
        for failure in std::mem::take(&mut news.failures) {
            let name = self
                .original(self.design.solver(&failure.solver))
                .to_owned();
            self.note(format!(
                "{name} has no time by line, because it {} while the clock was sampled. Its \
                 timings are kept.",
                failure.kind.describe()
            ))?;
        }
        Ok(())
    }
}
