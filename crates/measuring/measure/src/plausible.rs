//! Doubts the impossible: a solver that is right without having done the work in its timed call.
//!
//! The solver is called twice on each of some inputs that it has never seen, and on the least input
//! that there is. A disturbance only ever adds time, so the quickest calls are judged, and a doubt
//! must outlast every input.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_calibrate::reference;
use maxsq_record::FailureKind;

use crate::children::Usage;
use crate::clock;
use crate::journal::Journal;
use crate::runner::{Fault, Runner};
use crate::subject::Subject;

/// How many inputs [`check`] takes. The first is the least there is, and shows what any call costs.
/// The others are of one size and kind, and all differ.
pub const INPUTS: usize = 10;
const LEAST_INPUT: usize = 0;
const WARMING_INPUT: usize = 1;
/// One disturbed call could clear a solver, so at least so many inputs are tried.
const FEWEST_TRIES: usize = 3;

/// Calls that are too short for the clock are timed often, and in batches.
const SHORT_NS: f64 = 10_000.0;
const BATCH: u32 = 64;
const LONGEST_REPEATING: Duration = Duration::from_millis(30);
/// A call of this length may have waited for its CPU, so its CPU time counts if that is less.
const LONG_NS: f64 = 1e6;
/// A longer call on the least input is the solver's own work, and would hide a quick search in its
/// noise.
const MOST_OVERHEAD_NS: f64 = 200.0;

/// A page fault may cost so many times its usual price, or this much where that is unknown.
const DEAR_FAULT: f64 = 3.0;
const DEAREST_FAULT_NS: f64 = 10_000.0;
/// Beyond its page faults and cold caches, a first call takes at most so many times as long as a
/// second.
const WARMING: f64 = 2.0;
/// However quick the solver, cold caches do not slow it by this factor.
const COLDEST: f64 = 100.0;

/// A child has solved in advance if taking an input in is so many times as long as its call,
const INTAKE: f64 = 500.0;
/// and that call is within this factor of one on the least input.
const FLAT: f64 = 20.0;

/// What a problem knows of an honest call on the inputs of [`check`].
pub struct Limits<'a> {
    /// The least time that the work can take, on any processor.
    pub least_ns: f64,
    /// The most that it may add if no cache holds the input.
    pub cold_ns: f64,
    /// What to tell the author of a solver that keeps its results.
    pub remedy: &'a str,
}

/// Fails `subject`, which has [`INPUTS`] inputs, if its times cannot be believed.
pub fn check(subject: &mut Subject<'_>, limits: &Limits<'_>, journal: &mut Journal) -> Result<()> {
    // What a solver sets up once is no work on an input.
    time(subject, WARMING_INPUT, 1, journal)?;
    release(subject, WARMING_INPUT, journal)?;
    let mut evidence = Evidence {
        least: time_often(subject, LEAST_INPUT, journal)?,
        tries: Vec::new(),
        fault_ns: reference::page_fault_ns().map_or(DEAREST_FAULT_NS, |ns| DEAR_FAULT * ns),
        is_child: subject.runner.child().is_some(),
    };
    let mut doubt = None;
    for input in WARMING_INPUT + 1..INPUTS {
        evidence.tries.push(try_on(subject, input, journal)?);
        if subject.failed {
            return Ok(());
        }
        doubt = evidence.doubt(limits);
        if doubt.is_none() && evidence.tries.len() >= FEWEST_TRIES {
            break;
        }
    }
    subject.check_input(0..INPUTS, journal)?;
    match doubt {
        Some(fault) => subject.fail(fault, journal),
        None => Ok(()),
    }
}

/// One call, or the mean of a batch.
#[derive(Debug, Clone, Copy, Default)]
struct Call {
    /// The time that a sample would have.
    ns: f64,
    /// `None` where the system does not tell.
    cpu_ns: Option<f64>,
    /// The CPU time of the reset before it, in which a child takes its input in.
    intake_ns: Option<f64>,
    page_faults: f64,
}

impl Call {
    fn busy_ns(&self) -> f64 {
        match self.cpu_ns {
            Some(cpu_ns) if self.ns > LONG_NS && cpu_ns > 0.0 => self.ns.min(cpu_ns),
            _ => self.ns,
        }
    }
}

/// Two calls on a new input.
struct Try {
    first: Call,
    second: Call,
}

fn try_on(subject: &mut Subject<'_>, input: usize, journal: &mut Journal) -> Result<Try> {
    let first = time(subject, input, 1, journal)?;
    let mut second = time(subject, input, 1, journal)?;
    if second.ns < SHORT_NS {
        let again = time_often(subject, input, journal)?;
        second.ns = least(again.iter().map(|call| call.ns));
    }
    release(subject, input, journal)?;
    Ok(Try { first, second })
}

fn release(subject: &mut Subject<'_>, input: usize, journal: &mut Journal) -> Result<()> {
    let origin = subject.origin(input);
    journal.guard(subject.solver, origin, || subject.runner.release(input))
}

fn time_often(subject: &mut Subject<'_>, input: usize, journal: &mut Journal) -> Result<Vec<Call>> {
    let start = Instant::now();
    let mut calls = vec![time(subject, input, 1, journal)?];
    let is_batched = calls[0].ns < LONG_NS && !subject.runner.needs_renewal();
    let batch = if is_batched { BATCH } else { 1 };
    while calls.len() < FEWEST_TRIES
        || calls.len() < BATCH as usize && start.elapsed() < LONGEST_REPEATING
    {
        calls.push(time(subject, input, batch, journal)?);
    }
    Ok(calls)
}

/// Times a `batch` of calls, and checks the last answer. A subject that has failed is not called.
fn time(
    subject: &mut Subject<'_>,
    input: usize,
    batch: u32,
    journal: &mut Journal,
) -> Result<Call> {
    if subject.failed {
        return Ok(Call::default());
    }
    let origin = subject.origin(input);
    let runner = &mut **subject.runner;
    let (answer, call) = journal.guard(subject.solver, origin, || watch(runner, input, batch))?;
    subject.check(input, answer, journal)?;
    Ok(call)
}

fn watch(runner: &mut dyn Runner, input: usize, batch: u32) -> (u64, Call) {
    let processes = match runner.child() {
        Some(child) => child.processes().to_vec(),
        None => vec![std::process::id()],
    };
    let at_first = Usage::of(&processes);
    runner.reset_for(input);
    let before = Usage::of(&processes);
    let start = Instant::now();
    let mut answer = 0;
    for _ in 0..batch {
        answer = black_box(runner.call(input));
    }
    let took = start.elapsed();
    let used = Usage::between(before, Usage::of(&processes));
    let total_ns = match runner.child() {
        Some(child) => child.last_call().reported_ns as f64,
        None => took.as_nanos() as f64,
    };
    let calls = f64::from(batch);
    let call = Call {
        ns: total_ns / calls,
        cpu_ns: used.map(|used| used.cpu_ns as f64 / calls),
        intake_ns: Usage::between(at_first, before).map(|used| used.cpu_ns as f64),
        page_faults: used.map_or(0.0, |used| used.page_faults as f64 / calls),
    };
    (answer, call)
}

struct Evidence {
    /// Calls on the least input.
    least: Vec<Call>,
    tries: Vec<Try>,
    /// What is allowed for a page fault.
    fault_ns: f64,
    is_child: bool,
}

impl Evidence {
    fn doubt(&self, limits: &Limits<'_>) -> Option<Fault> {
        if let Some(fault) = self.short_clock() {
            return Some(fault);
        }
        let finding = self
            .solved_in_advance()
            .or_else(|| self.kept_work(limits))
            .or_else(|| self.no_work(limits))?;
        let detail = format!("{finding} {}", limits.remedy);
        Some(Fault::new(FailureKind::Implausible, detail))
    }

    fn least_input_ns(&self) -> f64 {
        least(self.least.iter().map(|call| call.ns))
    }

    fn second_ns(&self) -> f64 {
        least(self.tries.iter().map(|each| each.second.busy_ns()))
    }

    /// A child's other threads may work beside any one call, so each must fall short.
    fn short_clock(&self) -> Option<Fault> {
        if !self.is_child {
            return None;
        }
        let overhead_ns = median(self.least.iter().filter_map(|call| call.cpu_ns))?;
        let mut fault = None;
        for Try { first, .. } in &self.tries {
            fault = Some(clock::shortfall(first.ns, first.cpu_ns?, overhead_ns)?);
        }
        fault
    }

    fn solved_in_advance(&self) -> Option<String> {
        let intake_ns = median(self.tries.iter().filter_map(|each| each.first.intake_ns))?;
        let first_ns = least(self.tries.iter().map(|each| each.first.ns));
        let call_ns = first_ns.max(self.second_ns());
        let is_flat = self.second_ns() < FLAT * self.least_input_ns();
        (self.is_child && is_flat && intake_ns > INTAKE * call_ns).then(|| {
            format!(
                "It takes {intake_ns:.0} ns to receive an input and {call_ns:.0} ns to answer, so \
                 it seems to solve before it is asked to."
            )
        })
    }

    fn kept_work(&self, limits: &Limits<'_>) -> Option<String> {
        let without_faults = |Try { first, second }: &Try| {
            let further_faults = (first.page_faults - second.page_faults).max(0.0);
            first.busy_ns() - further_faults * self.fault_ns
        };
        let first = least(self.tries.iter().map(without_faults));
        let second = median(self.tries.iter().map(|each| each.second.busy_ns()))?;
        (first > WARMING * second + limits.cold_ns || first > COLDEST * second).then(|| {
            format!(
                "Its second call on an input is {:.0} times as quick as its first, so it seems to \
                 keep its work from one call to the next.",
                first / second
            )
        })
    }

    fn no_work(&self, limits: &Limits<'_>) -> Option<String> {
        let second = self.second_ns();
        let overhead = self.least_input_ns().min(MOST_OVERHEAD_NS);
        (second - overhead < limits.least_ns).then(|| {
            format!("It answers in {second:.0} ns, which is too little to have read its input.")
        })
    }
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(ns: f64) -> Call {
        Call {
            ns,
            ..Call::default()
        }
    }

    fn doubt(first: Call, second: Call, least_ns: f64, is_child: bool) -> String {
        let evidence = Evidence {
            least: vec![call(least_ns)],
            tries: vec![Try { first, second }],
            fault_ns: 3000.0,
            is_child,
        };
        let limits = Limits {
            least_ns: 20.0,
            cold_ns: 81_000.0,
            remedy: "",
        };
        let fault = evidence.doubt(&limits);
        fault.map(|fault| fault.detail).unwrap_or_default()
    }

    fn doubt_of(first: Call, second_ns: f64) -> String {
        doubt(first, call(second_ns), 4.0, false)
    }

    #[test]
    fn a_memo_and_an_answer_from_preparing_are_doubted() {
        assert!(doubt_of(call(600e3), 8.0).contains("75000 times as quick"));
        assert!(doubt_of(call(600e3), 200e3).contains("3 times as quick"));
        assert!(doubt_of(call(60.0), 22.0).contains("too little to have read"));
    }

    #[test]
    fn cold_caches_skipped_rows_page_faults_and_waits_for_the_cpu_are_not() {
        assert_eq!(doubt_of(call(160e3), 80e3), "");
        assert_eq!(doubt_of(call(9e3), 300.0), "");
        let faulting = Call {
            page_faults: 200.0,
            ..call(600e3)
        };
        assert_eq!(doubt_of(faulting, 80e3), "");
        let waiting = Call {
            cpu_ns: Some(2e6),
            ..call(20e6)
        };
        assert_eq!(doubt_of(waiting, 2e6), "");
    }

    #[test]
    fn a_child_may_take_long_over_its_input_if_its_call_still_grows_with_it() {
        let doubt_of = |ns| {
            let first = Call {
                intake_ns: Some(20e6),
                ..call(ns)
            };
            doubt(first, call(ns), 150.0, true)
        };
        assert!(doubt_of(900.0).contains("before it is asked"));
        assert_eq!(doubt_of(20e3), "");
    }
}
