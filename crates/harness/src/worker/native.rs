//! The measuring loop.

use std::cell::RefCell;
use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_counters::{Measurement, Meter};
use maxsq_record::{Sample, flag, metric};
use rand::seq::SliceRandom;
use rand_mt::Mt;

use super::protocol::{Journal, Message, Order, Work};
use super::subjects::{Subject, matrices};
use crate::cost;

/// A region lasts at least this many times as long as an empty one.
const OVERHEAD_MARGIN: f64 = 100.0;

const MAX_BATCH: u64 = 1 << 14;

/// How long a pair's unmeasured calls have taken.
#[derive(Debug, Clone, Copy, Default)]
struct Pace {
    calls: u32,
    fastest: Option<Duration>,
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

/// One solver on one input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Pair {
    subject: usize,
    input: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Call {
    WarmUp,
    Measured { iteration: u32 },
}

/// Calls in a seeded random order: round by round, or with each pair's calls in a row.
fn schedule(
    mut pairs: Vec<Pair>,
    warmups: u32,
    iterations: u32,
    back_to_back: bool,
    seed: u32,
) -> Box<dyn Iterator<Item = (Pair, Call)>> {
    let mut random = Mt::new(seed);
    let measured = (1..=iterations).map(|iteration| Call::Measured { iteration });
    let calls = (0..warmups).map(|_| Call::WarmUp).chain(measured);
    if back_to_back {
        pairs.shuffle(&mut random);
        return Box::new(
            pairs
                .into_iter()
                .flat_map(move |pair| calls.clone().map(move |call| (pair, call))),
        );
    }
    Box::new(calls.flat_map(move |call| {
        pairs.shuffle(&mut random);
        pairs.clone().into_iter().map(move |pair| (pair, call))
    }))
}

pub(super) fn run(order: &Order, work: &Work, journal: &mut Journal) -> Result<()> {
    let (part, block) = (&work.part, &work.job.block);
    let decoys = cost::decoys(part, block.size) as usize;
    let matrices = matrices(work, decoys as u64)?;
    let mut subjects = Subject::all(order, &matrices, block.shuffle, journal)?;
    let inputs = block.inputs(part);

    // Solvers with helper threads have a meter of their own; the others share one.
    let mut shared = Meter::open(&work.survey, &[])?;
    let own = |subject: &Subject<'_>| {
        let helpers = subject.runner.helpers();
        (!helpers.is_empty())
            .then(|| Meter::open(&work.survey, helpers))
            .transpose()
    };
    let mut meters: Vec<Option<Meter>> = subjects.iter().map(own).collect::<Result<_, _>>()?;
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
            decoys,
        };
        let pace = &mut paces[pair.subject][pair.input];
        match call {
            Call::WarmUp => turn.warm_up(pace)?,
            Call::Measured { iteration }
                if work.stored.contains(&(
                    turn.subject.solver.name.clone(),
                    input.clone(),
                    iteration,
                )) => {}
            Call::Measured { iteration } => {
                while cost::is_small(block.size) && pace.is_in_doubt() {
                    turn.warm_up(pace)?;
                }
                let mut sample = work
                    .job
                    .sample(part, &turn.subject.solver.name, input, iteration);
                sample.batch = turn.calls_needed(pace);
                turn.measure(meters[pair.subject].as_mut().unwrap_or(&mut shared), sample)?;
            }
        }
    }
    subjects
        .into_iter()
        .try_for_each(|subject| subject.release(journal))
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
                subject.runner.reset();
                let start = Instant::now();
                (subject.runner.call(first), start.elapsed())
            })?;
        pace.add(took);
        subject.check(first, answer, self.journal).map(drop)
    }

    /// How many calls make a region long enough.
    fn calls_needed(&self, pace: &Pace) -> u32 {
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

    fn measure(&mut self, meter: &mut Meter, mut sample: Sample) -> Result<()> {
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
        let measurement = self.journal.guard(solver, origin, || {
            let prepare = || {
                let mut runner = runner.borrow_mut();
                for decoy in first + 1..=first + self.decoys {
                    black_box(runner.call(decoy));
                }
                runner.reset();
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
        })?;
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

#[cfg(test)]
mod tests {
    use super::*;

    fn calls(back_to_back: bool, seed: u32) -> Vec<(Pair, Call)> {
        let pairs = (0..5).map(|subject| Pair { subject, input: 0 }).collect();
        schedule(pairs, 2, 6, back_to_back, seed).collect()
    }

    #[test]
    fn each_round_calls_every_solver_once_in_a_new_order() {
        let calls = calls(false, 1);
        let rounds: Vec<Vec<usize>> = calls
            .chunks(5)
            .map(|round| round.iter().map(|(pair, _)| pair.subject).collect())
            .collect();
        assert_eq!(rounds.len(), 8);
        assert!(
            rounds
                .iter()
                .all(|round| (0..5).all(|subject| round.contains(&subject)))
        );
        assert!(rounds.iter().any(|round| *round != rounds[0]));
        assert!(calls[..10].iter().all(|(_, call)| *call == Call::WarmUp));
        assert_eq!(calls[39].1, Call::Measured { iteration: 6 });
    }

    #[test]
    fn the_seed_alone_decides_the_order() {
        assert_eq!(calls(false, 1), calls(false, 1));
        assert_ne!(calls(false, 1), calls(false, 2));
    }

    #[test]
    fn back_to_back_calls_start_with_their_own_warm_ups() {
        for own in calls(true, 1).chunks(8) {
            assert!(own.iter().all(|(pair, _)| *pair == own[0].0));
            assert_eq!(
                (own[1].1, own[2].1),
                (Call::WarmUp, Call::Measured { iteration: 1 })
            );
        }
    }
}
