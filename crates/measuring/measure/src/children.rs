//! What measuring a solver in a child process adds: warming its JIT, and reading its figures.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use maxsq_counters::{Meter, Survey};
use maxsq_host::{memory, system};
use maxsq_record::{flag, metric};

use crate::decoys::Decoys;
use crate::figures::{Figures, LONG_NS};
use crate::journal::Journal;
use crate::runner::{Child, Runner};
use crate::subject::Subject;

/// A JIT is warmed in windows of at least this many rounds of calls, and this much time.
const WINDOW_ROUNDS: u32 = 3;
const WINDOW: Duration = Duration::from_millis(60);

/// It is steady once the fastest rounds of this many windows in a row lie within a factor.
const STEADY_WINDOWS: usize = 3;
const STEADY_FACTOR: f64 = 1.08;

/// Warming ends after this long, and twice the windows that could have shown it steady.
const PATIENCE: Duration = Duration::from_secs(3);

fn child_of(runner: &mut dyn Runner) -> &mut dyn Child {
    runner.child().expect("it runs in a child process")
}

/// Calls a solver that has a JIT on each of `inputs` in turn, until its time has stopped changing.
pub(crate) fn warm_jit(
    subject: &mut Subject<'_>,
    inputs: &[usize],
    journal: &mut Journal,
) -> Result<()> {
    if !subject.runner.child().is_some_and(|child| child.has_jit()) {
        return Ok(());
    }
    let start = Instant::now();
    let mut windows = Vec::new();
    while !is_steady(&windows) {
        if start.elapsed() > PATIENCE && windows.len() >= 2 * STEADY_WINDOWS {
            let text = "has a JIT whose speed was still changing when warming up ended, in at \
                least one block. Its times may not be those of its steady state.";
            return journal.note(subject.solver, text);
        }
        let window = Instant::now();
        let mut rounds = Vec::new();
        while rounds.len() < WINDOW_ROUNDS as usize || window.elapsed() < WINDOW {
            let mut round_ns = 0;
            for &input in inputs {
                let origin = subject.origin(input);
                let answer =
                    journal.guard(subject.solver, origin, || subject.runner.call(input))?;
                if !subject.check(input, answer, journal)? {
                    return Ok(());
                }
                round_ns += child_of(&mut **subject.runner).last_call().reported_ns;
            }
            rounds.push(round_ns);
        }
        windows.extend(rounds.into_iter().min());
    }
    Ok(())
}

fn is_steady(windows: &[u64]) -> bool {
    let Some(last) = windows.last_chunk::<STEADY_WINDOWS>() else {
        return false;
    };
    let fastest = last.iter().copied().min().unwrap_or(0) as f64;
    last.iter().all(|&ns| ns as f64 <= STEADY_FACTOR * fastest)
}

/// Measures one call on `input`, after calls on `decoys`. Returns its answer too, or a wrong one
/// if any of the calls for several groups of events gave that.
pub(crate) fn measure(
    runner: &mut dyn Runner,
    survey: &Survey,
    input: usize,
    expected: u64,
    decoys: &Decoys,
) -> Result<(Figures, u64)> {
    let processes = child_of(runner).processes().to_vec();
    // A runtime starts and ends threads, so they are listed for each call, and again if one has
    // gone.
    let open = || Meter::open_elsewhere(survey, &threads(&processes));
    let meter = open().or_else(|_| open()).or_else(|_| open());
    let mut meter = meter.context("cannot count events on a child process")?;

    let runner = std::cell::RefCell::new(runner);
    let mut answer = expected;
    let mut own = None;
    let prepare = || {
        let mut runner = runner.borrow_mut();
        decoys.solve(*runner);
        runner.reset_for(input);
    };
    let region = || {
        let mut runner = runner.borrow_mut();
        let before = Usage::of(&processes);
        let given = runner.call(input);
        let usage = Usage::between(before, Usage::of(&processes));
        if given != expected {
            answer = given;
        }
        own.get_or_insert((child_of(&mut **runner).last_call().reported_ns, usage));
    };
    let mut figures = Figures::of(&meter.measure(prepare, region));

    let (wall_ns, usage) = own.context("the meter made no call")?;
    figures.values.retain(|(name, _)| name != metric::WALL_NS);
    figures.values.push((metric::WALL_NS.into(), wall_ns));
    match usage {
        Some(Usage {
            cpu_ns,
            page_faults,
        }) => {
            figures.values.push((metric::CPU_NS.into(), cpu_ns));
            figures
                .values
                .push((metric::PAGE_FAULTS.into(), page_faults));
            figures.was_mostly_away = 2 * cpu_ns < wall_ns && wall_ns > LONG_NS;
        }
        None => figures.flags.push(flag::missing(
            metric::PAGE_FAULTS,
            "the system did not report the child's usage",
        )),
    }
    Ok((figures, answer))
}

fn threads(processes: &[u32]) -> Vec<i32> {
    let folders = processes.iter().map(|id| format!("/proc/{id}/task"));
    let entries = folders.flat_map(std::fs::read_dir).flatten().flatten();
    entries
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .collect()
}

/// What the kernel has charged to some processes so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub cpu_ns: u64,
    pub page_faults: u64,
}

impl Usage {
    pub fn between(before: Option<Self>, after: Option<Self>) -> Option<Self> {
        let (before, after) = before.zip(after)?;
        Some(Self {
            cpu_ns: after.cpu_ns.saturating_sub(before.cpu_ns),
            page_faults: after.page_faults.saturating_sub(before.page_faults),
        })
    }

    pub fn of(processes: &[u32]) -> Option<Self> {
        let mut total = Self::default();
        for &process in processes {
            total.page_faults += memory::page_faults(process)?;
            total.cpu_ns += system::cpu_ns_of(process)?;
        }
        (!processes.is_empty()).then_some(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jit_is_steady_after_three_like_windows() {
        assert!(!is_steady(&[100, 100]));
        assert!(!is_steady(&[900, 300, 100, 101]));
        assert!(!is_steady(&[120, 110, 100]));
        assert!(is_steady(&[900, 104, 100, 103]));
    }
}
