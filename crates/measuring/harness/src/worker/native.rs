//! The measuring loop.

use std::cell::RefCell;
use std::hint::black_box;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use maxsq_counters::{Measurement, Meter};
use maxsq_host::system;
use maxsq_record::{Heap, Sample, flag, metric};
use maxsq_solvers::reference;

use super::decoys::Decoys;
use super::peak::{self, Waiting};
use super::protocol::{Journal, Message, Order, Work};
use super::schedule::{Call, Pairing, schedule};
use super::subjects::{Subject, matrices};
use super::{children, huge_pages};
use crate::cost;

/// A region lasts at least this many times as long as an empty one.
const OVERHEAD_MARGIN: f64 = 100.0;

const MAX_BATCH: u64 = 1 << 14;

/// How often a call is made again when it spent most of its time off the CPU.
const RETAKES: u32 = 3;

/// A call of this length that had little CPU time was away, even if no switch was counted.
pub(super) const LONG_NS: u64 = 20_000_000;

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
    let part = &work.part;
    let block = &work.job.block;
    let decoys = cost::decoys(part, block.size) as usize;
    let matrices = matrices(work, decoys as u64)?;
    let mut subjects = Subject::all(order, &matrices, Some(block), journal)?;
    let prepared_decoys: Vec<usize> = subjects
        .iter_mut()
        .map(|subject| subject.prepare(decoys, journal))
        .collect::<Result<_>>()?;
    let inputs = block.inputs(part);
    let firsts: Vec<usize> = (0..matrices.len()).step_by(1 + decoys).collect();
    for subject in &mut subjects {
        children::warm_jit(subject, &firsts, journal)?;
    }
    let conditions = conditions();
    let mut last_caller = None;
    let mut last_measured = None;
    let mut waiting = Vec::new();
    let wants_peak = block.turn == 0 && !part.skips_peak_memory;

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
        .flat_map(|subject| (0..inputs.len()).map(move |input| Pairing { subject, input }))
        .filter(|pair| part.measures(&subjects[pair.subject].solver.name, &inputs[pair.input]));
    for (pair, call) in schedule(
        pairs.collect(),
        part.warmups,
        work.job.iterations(part),
        part.back_to_back,
        block.shuffle,
    ) {
        let subject = &mut subjects[pair.subject];
        let input = &inputs[pair.input];
        if subject.failed {
            continue;
        }
        let mut turn = Turn {
            subject,
            journal,
            work,
            first: firsts[pair.input],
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
                // The pace decides how many calls make a region.
                let may_batch = cost::is_small(block.size) && !turn.subject.runner.needs_renewal();
                while may_batch && pace.is_in_doubt() {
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
                let meter = meters[pair.subject].as_mut().unwrap_or(&mut shared);
                match turn.measure(meter, sample, pace)? {
                    Some(sample) if wants_peak && iteration == work.job.iterations(part) => {
                        waiting.push(Waiting {
                            solver,
                            matrix: &matrices[turn.first],
                            sample,
                        });
                    }
                    Some(sample) => journal.write(&Message::Sample(sample))?,
                    None => {}
                }
            }
        }
        last_caller = Some(pair.subject);
    }
    for subject in subjects {
        subject.release(journal)?;
    }
    peak::complete(order, waiting, journal)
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

/// What one attempt at a sample measured.
pub(super) struct Figures {
    /// Totals over the region, by metric.
    pub values: Vec<(String, u64)>,
    pub flags: Vec<String>,
    /// Whether the call was suspended or descheduled for most of its time.
    pub was_mostly_away: bool,
}

impl Figures {
    pub fn of(measurement: &Measurement) -> Self {
        let missing = measurement.missing();
        let mut flags: Vec<String> = missing
            .map(|(name, why)| flag::missing(name, why))
            .collect();
        if measurement.switched() {
            flags.push(flag::SWITCHED.into());
        }
        if measurement.migrated() {
            flags.push(flag::MIGRATED.into());
        }
        let wall = measurement.get(metric::WALL_NS);
        let times = wall.zip(measurement.get(metric::CPU_NS));
        // A coarse CPU clock can read 0 for a short call, so that one must also have been switched
        // out.
        let was_mostly_away = times.is_some_and(|(wall, cpu)| {
            2 * cpu < wall && (measurement.switched() || wall > LONG_NS)
        });
        let values = measurement.values();
        Self {
            values: values.map(|(name, value)| (name.into(), value)).collect(),
            flags,
            was_mostly_away,
        }
    }

    fn fill(self, sample: &mut Sample) {
        let calls = f64::from(sample.batch);
        for (name, total) in self.values {
            sample.metrics.push((name.into(), total as f64 / calls));
        }
        sample.flags.extend(self.flags.into_iter().map(Into::into));
    }
}

/// One call of a region: its matrix, and an answer.
#[derive(Clone, Copy)]
struct Answered {
    matrix: usize,
    answer: u64,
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
        let subject = &mut *self.subject;
        let first = self.first;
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

    /// Completes `sample`; `None` if the solver failed.
    fn measure(
        &mut self,
        meter: &mut Meter,
        mut sample: Sample,
        pace: &mut Pace,
    ) -> Result<Option<Sample>> {
        maxsq_host::machine::script::announce(&sample);
        let step = usize::from(self.batch_varies());
        let batch: Vec<Answered> = (0..sample.batch as usize)
            .map(|call| self.first + call * step)
            .map(|matrix| Answered {
                matrix,
                answer: self.subject.expected(matrix),
            })
            .collect();

        let used = self.first..self.first + 1 + self.decoys;
        let decoys = Decoys::new(used.start + 1..used.end, pace.fastest);
        let mut wrong = None;
        let mut figures = self.attempt(meter, &decoys, &batch, &mut wrong)?;
        let mut retakes = 0;
        while figures.was_mostly_away && !pace.waits && retakes < RETAKES {
            figures = self.attempt(meter, &decoys, &batch, &mut wrong)?;
            retakes += 1;
        }
        if figures.was_mostly_away {
            pace.waits = true;
            sample.flags.push(flag::DESCHEDULED.into());
        } else if retakes > 0 {
            sample.flags.push(flag::RETAKEN.into());
        }
        self.subject.check_input(used, self.journal)?;
        let Answered { matrix, answer } = wrong.unwrap_or(batch[0]);
        if !self.subject.check(matrix, answer, self.journal)? {
            return Ok(None);
        }
        self.subject.fill_answer(&mut sample, answer);
        figures.fill(&mut sample);
        let page_faults = sample.metric(metric::PAGE_FAULTS);
        if self.subject.runner.lacked_huge_pages(page_faults) {
            sample.flags.push(flag::NO_HUGE_PAGES.into());
        }
        if sample.batch > 1 && step == 0 && !self.work.part.repeat_matrix {
            sample.flags.push(flag::REPEATED.into());
        }
        Ok(Some(sample))
    }

    /// Measures the calls of `batch`. Every call is checked, in each counter group, at the cost of
    /// one comparison, and one that differs is left in `wrong`.
    fn attempt(
        &mut self,
        meter: &mut Meter,
        decoys: &Decoys,
        batch: &[Answered],
        wrong: &mut Option<Answered>,
    ) -> Result<Figures> {
        let first = self.first;
        let solver = self.subject.solver;
        let origin = self.subject.origin(first);
        let runner = &mut **self.subject.runner;
        if solver.runs_in_child() {
            let Answered { matrix, answer } = batch[0];
            let measure = || children::measure(runner, &self.work.survey, matrix, answer, decoys);
            let (figures, given) = self.journal.guard(solver, origin, measure)??;
            if given != answer {
                *wrong = Some(Answered {
                    matrix,
                    answer: given,
                });
            }
            return Ok(figures);
        }
        let runner = RefCell::new(runner);
        let prepare = || {
            let mut runner = runner.borrow_mut();
            decoys.solve(*runner);
            runner.reset_for(first);
        };
        let region = || {
            let mut runner = runner.borrow_mut();
            for expected in batch {
                let answer = runner.call(expected.matrix);
                if answer != expected.answer {
                    *wrong = Some(Answered {
                        answer,
                        ..*expected
                    });
                }
            }
        };
        let measure = || meter.measure(prepare, region);
        Ok(Figures::of(&self.journal.guard(solver, origin, measure)?))
    }
}
