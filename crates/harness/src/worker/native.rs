//! The measuring loop.

use std::cell::RefCell;
use std::hint::black_box;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use maxsq_counters::{Measurement, Meter};
use maxsq_record::{Heap, Sample, flag, metric};
use maxsq_solvers::reference;

use super::huge_pages;
use super::protocol::{Journal, Message, Order, Work};
use super::schedule::{Call, Pair, schedule};
use super::subjects::{Subject, matrices};
use crate::{cost, system};

/// A region lasts at least this many times as long as an empty one.
const OVERHEAD_MARGIN: f64 = 100.0;

const MAX_BATCH: u64 = 1 << 14;

/// How often a call is made again when it spent most of its time off the CPU.
const RETAKES: u32 = 3;

/// How long a pair's unmeasured calls have taken.
#[derive(Debug, Clone, Copy, Default)]
struct Pace {
    calls: u32,
    fastest: Option<Duration>,
    /// Whether no retake stayed on the CPU, so that waiting is part of this solver's work.
    waits: bool,
}

impl Pace {
    fn add(&mut self, took: Duration) {
        self.calls += 1;
        self.fastest = Some(self.fastest.map_or(took, |fastest| fastest.min(took)));
    }

    /// A first call faults code in, and can take microseconds where later ones take nanoseconds.
    fn is_in_doubt(&self) -> bool {
        self.calls < 3
            && self
                .fastest
                .is_none_or(|fastest| fastest < Duration::from_micros(200))
    }
}

pub(super) fn run(order: &Order, work: &Work, journal: &mut Journal) -> Result<()> {
    let (part, block) = (&work.part, &work.job.block);
    let decoys = cost::decoys(part, block.size) as usize;
    let matrices = matrices(work, decoys as u64)?;
    let mut subjects = Subject::all(order, &matrices, Some(block), journal)?;
    let prepared_decoys: Vec<usize> = subjects
        .iter_mut()
        .map(|subject| subject.prepare(decoys, journal))
        .collect::<Result<_>>()?;
    let inputs = block.inputs(part);
    let conditions = conditions();
    let mut last_caller = None;
    let mut last_measured = None;

    // Solvers with helper threads have a meter of their own; the others share one.
    let mut shared = Meter::open(&work.survey, &[])?;
    let for_helpers = |subject: &Subject<'_>| {
        let helpers = subject.runner.helpers();
        (!helpers.is_empty())
            .then(|| Meter::open(&work.survey, helpers))
            .transpose()
    };
    let mut meters: Vec<Option<Meter>> =
        subjects.iter().map(for_helpers).collect::<Result<_, _>>()?;
    let mut paces = vec![vec![Pace::default(); inputs.len()]; subjects.len()];

    let pairs = (0..subjects.len())
        .flat_map(|subject| (0..inputs.len()).map(move |input| Pair { subject, input }));
    for (pair, call) in schedule(
        pairs.collect(),
        part.warmups,
        work.job.iterations(part),
        part.back_to_back,
        block.shuffle,
    ) {
        let (subject, input) = (&mut subjects[pair.subject], &inputs[pair.input]);
        if subject.failed {
            continue;
        }
        let mut turn = Turn {
            subject,
            journal,
            work,
            first: pair.input * (1 + decoys),
            decoys: prepared_decoys[pair.subject],
        };
        let pace = &mut paces[pair.subject][pair.input];
        system::set_heap(turn.subject.solver.heap);
        match call {
            Call::WarmUp => turn.warm_up(pace)?,
            Call::Measured { iteration }
                if work.stored.contains(&(
                    turn.subject.solver.name.clone(),
                    input.clone(),
                    iteration,
                )) =>
            {
                continue;
            }
            Call::Measured { iteration } => {
                while cost::is_small(block.size) && pace.is_in_doubt() {
                    turn.warm_up(pace)?;
                }
                // Another solver's turn has given the heap back.
                let solver = turn.subject.solver;
                if solver.heap == Heap::Kept
                    && solver.external.is_some()
                    && last_caller != Some(pair.subject)
                {
                    turn.warm_up(pace)?;
                }
                if part.huge_pages && last_measured != Some(pair.subject) {
                    huge_pages::request();
                    turn.warm_up(pace)?;
                }
                last_measured = Some(pair.subject);
                let mut sample = work
                    .job
                    .sample(part, &turn.subject.solver.name, input, iteration);
                sample.batch = turn.calls_needed(pace);
                let code_offset = turn
                    .subject
                    .runner
                    .code_offset()
                    .map(|offset| offset as f64);
                let conditions = conditions
                    .into_iter()
                    .chain([(metric::CODE_OFFSET, code_offset)]);
                sample
                    .metrics
                    .extend(conditions.filter_map(|(name, value)| Some((name.into(), value?))));
                turn.measure(
                    meters[pair.subject].as_mut().unwrap_or(&mut shared),
                    sample,
                    pace,
                )?;
            }
        }
        last_caller = Some(pair.subject);
    }
    subjects
        .into_iter()
        .try_for_each(|subject| subject.release(journal))
}

/// When this block runs, where its stack lies, and how fast the machine is just now.
fn conditions() -> [(&'static str, Option<f64>); 4] {
    let now = SystemTime::UNIX_EPOCH.elapsed().ok();
    let on_the_stack = std::ptr::from_ref(black_box(&now)).addr();
    [
        (metric::UNIX_TIME, now.map(|now| now.as_secs() as f64)),
        (metric::STACK_OFFSET, Some((on_the_stack % 4096) as f64)),
        (metric::REFERENCE_ARITHMETIC_NS, reference::arithmetic_ns()),
        (metric::REFERENCE_FAULT_NS, reference::page_fault_ns()),
    ]
}

/// Whether a call was suspended or descheduled for most of its time. A coarse CPU clock can read 0
/// for a short call, so that one must also have been switched out.
fn was_mostly_away(measurement: &Measurement) -> bool {
    const LONG_NS: u64 = 20_000_000;
    let times = measurement
        .get(metric::WALL_NS)
        .zip(measurement.get(metric::CPU_NS));
    times.is_some_and(|(wall, cpu)| 2 * cpu < wall && (measurement.switched() || wall > LONG_NS))
}

/// A subject's turn on one input.
struct Turn<'t, 'a> {
    subject: &'t mut Subject<'a>,
    journal: &'t mut Journal,
    work: &'t Work,
    /// The input's index among the matrices. Its decoys follow it.
    first: usize,
    decoys: usize,
}

impl Turn<'_, '_> {
    /// Makes one unmeasured call.
    fn warm_up(&mut self, pace: &mut Pace) -> Result<()> {
        let (subject, first) = (&mut *self.subject, self.first);
        let (answer, took) = self
            .journal
            .guard(subject.solver, subject.origin(first), || {
                subject.runner.reset_for(first);
                let start = Instant::now();
                (subject.runner.call(first), start.elapsed())
            })?;
        pace.add(took);
        subject.check_input(first..first + 1, self.journal)?;
        subject.check(first, answer, self.journal).map(drop)
    }

    /// How many calls make a region long enough.
    fn calls_needed(&self, pace: &Pace) -> u32 {
        if self.subject.runner.needs_renewal() {
            return 1;
        }
        let Some(took) = pace
            .fastest
            .filter(|_| cost::is_small(self.work.job.block.size))
        else {
            return 1;
        };
        // Counters also count the way into and out of the region, at some 3 cycles a nanosecond.
        let empty = |name: &str| {
            self.work
                .counters
                .empty_region
                .get(name)
                .copied()
                .unwrap_or(0.0)
        };
        let shortest_ns = OVERHEAD_MARGIN * empty(metric::WALL_NS).max(empty(metric::CYCLES) / 3.0);
        let calls = (shortest_ns / (took.as_nanos() as f64).max(1.0)).ceil() as u64;
        let most = if self.batch_varies() {
            1 + self.decoys as u64
        } else {
            MAX_BATCH
        };
        calls.clamp(1, most) as u32
    }

    /// Whether a batch goes on through the decoys, instead of repeating the input. A file has no
    /// others of its kind.
    fn batch_varies(&self) -> bool {
        self.decoys > 0 && self.work.file.is_none()
    }

    fn measure(&mut self, meter: &mut Meter, mut sample: Sample, pace: &mut Pace) -> Result<()> {
        let (first, step) = (self.first, usize::from(self.batch_varies()));
        let (solver, origin) = (self.subject.solver, self.subject.origin(first));
        let batch: Vec<usize> = (0..sample.batch as usize)
            .map(|call| first + call * step)
            .collect();
        let expected: Vec<(usize, u64)> = batch
            .iter()
            .map(|&matrix| (matrix, self.subject.expected(matrix)))
            .collect();

        // Every call is checked, in each counter group and retry, at the cost of one comparison.
        let mut wrong = None;
        let runner = RefCell::new(&mut self.subject.runner);
        let mut attempt = || {
            self.journal.guard(solver, origin, || {
                let prepare = || {
                    let mut runner = runner.borrow_mut();
                    for decoy in first + 1..=first + self.decoys {
                        black_box(runner.call(decoy));
                    }
                    runner.reset_for(first);
                };
                let region = || {
                    let mut runner = runner.borrow_mut();
                    for &(matrix, expected) in &expected {
                        let answer = runner.call(matrix);
                        if answer != expected {
                            wrong = Some((matrix, answer));
                        }
                    }
                };
                meter.measure(prepare, region)
            })
        };
        let (mut measurement, mut retakes) = (attempt()?, 0);
        while was_mostly_away(&measurement) && !pace.waits && retakes < RETAKES {
            (measurement, retakes) = (attempt()?, retakes + 1);
        }
        if was_mostly_away(&measurement) {
            pace.waits = true;
            sample.flags.push(flag::DESCHEDULED.into());
        } else if retakes > 0 {
            sample.flags.push(flag::RETAKEN.into());
        }
        self.subject
            .check_input(first..first + 1 + self.decoys, self.journal)?;
        let (matrix, answer) = wrong.unwrap_or(expected[0]);
        if !self.subject.check(matrix, answer, self.journal)? {
            return Ok(());
        }
        self.subject.fill_answer(&mut sample, answer);
        fill_metrics(&mut sample, &measurement);
        if self
            .subject
            .runner
            .lacked_huge_pages(sample.metric(metric::PAGE_FAULTS))
        {
            sample.flags.push(flag::NO_HUGE_PAGES.into());
        }
        if sample.batch > 1 && step == 0 && !self.work.part.repeat_matrix {
            sample.flags.push(flag::REPEATED.into());
        }
        self.journal.write(&Message::Sample(sample))
    }
}

fn fill_metrics(sample: &mut Sample, measurement: &Measurement) {
    let calls = f64::from(sample.batch);
    sample.metrics.extend(
        measurement
            .values()
            .map(|(name, value)| (name.into(), value as f64 / calls)),
    );
    sample.flags.extend(
        measurement
            .missing()
            .map(|(name, reason)| flag::missing(name, reason).into()),
    );
    for (happened, flag) in [
        (measurement.switched(), flag::SWITCHED),
        (measurement.migrated(), flag::MIGRATED),
    ] {
        if happened {
            sample.flags.push(flag.into());
        }
    }
}
