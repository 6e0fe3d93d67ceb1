//! One solver's calls on one input: those that warm it up, and the measured region.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_counters::Meter;
use maxsq_record::{Sample, flag, metric};

use crate::children;
use crate::decoys::{self, Decoys};
use crate::figures::Figures;
use crate::job::Work;
use crate::journal::Journal;
use crate::subject::Subject;

/// A region lasts at least this many times as long as an empty one.
const OVERHEAD_MARGIN: f64 = 100.0;

const MAX_BATCH: u64 = 1 << 14;

/// How often a call is made again when it spent most of its time off the CPU.
const RETAKES: u32 = 3;

/// How long a pair's unmeasured calls have taken.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Pace {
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

/// One call of a region: its input, and an answer.
#[derive(Clone, Copy)]
struct Answered {
    input: usize,
    answer: u64,
}

/// A subject's turn on one input.
pub(crate) struct Turn<'t, 'a> {
    pub subject: &'t mut Subject<'a>,
    pub pace: &'t mut Pace,
    pub meter: &'t mut Meter,
    pub journal: &'t mut Journal,
    pub work: &'t Work,
    /// The input's index among the problem's. Its decoys follow it.
    pub first: usize,
    pub decoys: usize,
}

impl Turn<'_, '_> {
    /// Makes one unmeasured call.
    pub fn warm_up(&mut self) -> Result<()> {
        let subject = &mut *self.subject;
        let first = self.first;
        let (answer, took) = self
            .journal
            .guard(subject.solver, subject.origin(first), || {
                subject.runner.reset_for(first);
                let start = Instant::now();
                (subject.runner.call(first), start.elapsed())
            })?;
        self.pace.add(took);
        subject.check_input(first..first + 1, self.journal)?;
        subject.check(first, answer, self.journal).map(drop)
    }

    /// Warms up until the pace is known, since that decides how many calls make a region.
    pub fn learn_pace(&mut self) -> Result<()> {
        while self.may_batch() && self.pace.is_in_doubt() {
            self.warm_up()?;
        }
        Ok(())
    }

    fn may_batch(&self) -> bool {
        let items = self.subject.inputs[self.first].items;
        decoys::is_small(items) && !self.subject.runner.needs_renewal()
    }

    /// How many calls make a region long enough.
    fn calls_needed(&self) -> u32 {
        let Some(took) = self.pace.fastest.filter(|_| self.may_batch()) else {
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
        self.decoys > 0 && self.work.job.block.file.is_none()
    }

    /// Completes `sample`; `None` if the solver failed.
    pub fn measure(&mut self, mut sample: Sample) -> Result<Option<Sample>> {
        sample.batch = self.calls_needed();
        if let Some(offset) = self.subject.runner.code_offset() {
            sample
                .metrics
                .push((metric::CODE_OFFSET.into(), offset as f64));
        }
        maxsq_host::machine::script::announce(&sample);
        let step = usize::from(self.batch_varies());
        let batch: Vec<Answered> = (0..sample.batch as usize)
            .map(|call| self.first + call * step)
            .map(|input| Answered {
                input,
                answer: self.subject.expected(input),
            })
            .collect();

        let used = self.first..self.first + 1 + self.decoys;
        let decoys = Decoys::new(used.start + 1..used.end, self.pace.fastest);
        let mut wrong = None;
        let mut figures = self.attempt(&decoys, &batch, &mut wrong)?;
        let mut retakes = 0;
        while figures.was_mostly_away && !self.pace.waits && retakes < RETAKES {
            figures = self.attempt(&decoys, &batch, &mut wrong)?;
            retakes += 1;
        }
        if figures.was_mostly_away {
            self.pace.waits = true;
            sample.flags.push(flag::DESCHEDULED.into());
        } else if retakes > 0 {
            sample.flags.push(flag::RETAKEN.into());
        }
        self.subject.check_input(used, self.journal)?;
        let Answered { input, answer } = wrong.unwrap_or(batch[0]);
        if !self.subject.check(input, answer, self.journal)? {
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
        decoys: &Decoys,
        batch: &[Answered],
        wrong: &mut Option<Answered>,
    ) -> Result<Figures> {
        let first = self.first;
        let solver = self.subject.solver;
        let origin = self.subject.origin(first);
        let items = self.subject.inputs[first].items;
        let lacks_decoys = self.decoys == 0 && decoys::count(&self.work.part, items) > 0;
        let runner = &mut **self.subject.runner;
        if solver.runs_in_child() {
            let Answered { input, answer } = batch[0];
            let measure = || children::measure(runner, &self.work.survey, input, answer, decoys);
            let (figures, given) = self.journal.guard(solver, origin, measure)??;
            if given != answer {
                *wrong = Some(Answered {
                    input,
                    answer: given,
                });
            }
            return Ok(figures);
        }
        let runner = RefCell::new(runner);
        let prepare = || {
            let mut runner = runner.borrow_mut();
            decoys.solve(*runner);
            if lacks_decoys {
                decoys::take_random_branches();
            }
            runner.reset_for(first);
        };
        let region = || {
            let mut runner = runner.borrow_mut();
            for expected in batch {
                let answer = runner.call(expected.input);
                if answer != expected.answer {
                    *wrong = Some(Answered {
                        answer,
                        ..*expected
                    });
                }
            }
        };
        let measure = || self.meter.measure(prepare, region);
        Ok(Figures::of(&self.journal.guard(solver, origin, measure)?))
    }
}
