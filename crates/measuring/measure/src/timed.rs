//! The measuring loop: every solver on every input of one block, in a seeded random order.

use std::hint::black_box;
use std::time::SystemTime;

use anyhow::Result;
use maxsq_calibrate::reference;
use maxsq_counters::{Meter, pages};
use maxsq_host::system;
use maxsq_record::{Heap, Solver, metric};

use crate::job::Work;
use crate::journal::{Journal, Message};
use crate::peak::{self, Waiting};
use crate::problem::Problem;
use crate::schedule::{Call, Pairing, schedule};
use crate::subject::Subject;
use crate::turn::{Pace, Turn};
use crate::{children, huge_pages};

/// Frames take 16 bytes or more, so this many span a page.
const MOST_FRAMES: u32 = 256;

/// Times `solvers` on the inputs of `problem`, and writes each sample to the journal.
pub fn run(
    problem: &dyn Problem,
    solvers: &[Solver],
    work: &Work,
    journal: &mut Journal,
) -> Result<()> {
    let frames = (work.job.block.shuffle >> 8) % MOST_FRAMES;
    lower_on_the_stack(frames, &mut || {
        let mut race = Race::set_up(problem, solvers, work, journal)?;
        for (pairing, call) in race.schedule() {
            race.take_turn(pairing, call, journal)?;
        }
        race.finish(journal)
    })
}

/// A subject, and what the loop keeps for it.
struct Contender<'a> {
    subject: Subject<'a>,
    /// How many of each input's decoys it has prepared.
    decoys: usize,
    /// One for each input.
    paces: Vec<Pace>,
    /// Only a solver with helper threads has a meter of its own.
    meter: Option<Meter>,
}

/// One block, while it is being timed.
struct Race<'a> {
    problem: &'a dyn Problem,
    work: &'a Work,
    contenders: Vec<Contender<'a>>,
    /// Where each of the block's inputs is among the problem's, which include the decoys.
    firsts: Vec<usize>,
    shared_meter: Meter,
    conditions: [(&'static str, Option<f64>); 4],
    last_called: Option<usize>,
    last_measured: Option<usize>,
    waiting: Vec<Waiting<'a>>,
}

impl<'a> Race<'a> {
    fn set_up(
        problem: &'a dyn Problem,
        solvers: &'a [Solver],
        work: &'a Work,
        journal: &mut Journal,
    ) -> Result<Self> {
        let mut contenders = Vec::new();
        for mut subject in Subject::all(problem, solvers, Some(&work.job.block), journal)? {
            contenders.push(Contender {
                decoys: subject.prepare(problem.decoys(), journal)?,
                subject,
                paces: vec![Pace::default(); work.inputs().len()],
                meter: None,
            });
        }
        let all_inputs = 0..problem.inputs().len();
        let firsts: Vec<usize> = all_inputs.step_by(1 + problem.decoys()).collect();
        for contender in &mut contenders {
            children::warm_jit(&mut contender.subject, &firsts, journal)?;
        }
        let conditions = conditions();
        let shared_meter = Meter::open(&work.survey, &[])?;
        for contender in &mut contenders {
            let helpers = contender.subject.runner.helpers();
            if !helpers.is_empty() {
                contender.meter = Some(Meter::open(&work.survey, helpers)?);
            }
        }
        Ok(Self {
            problem,
            work,
            contenders,
            firsts,
            shared_meter,
            conditions,
            last_called: None,
            last_measured: None,
            waiting: Vec::new(),
        })
    }

    fn schedule(&self) -> Box<dyn Iterator<Item = (Pairing, Call)>> {
        let Work { job, part, .. } = self.work;
        let mut pairings = Vec::new();
        for (subject, contender) in self.contenders.iter().enumerate() {
            for (input, name) in self.work.inputs().iter().enumerate() {
                if part.measures(&contender.subject.solver.name, name) {
                    pairings.push(Pairing { subject, input });
                }
            }
        }
        schedule(
            pairings,
            part.warmups,
            job.iterations(part),
            part.back_to_back,
            job.block.shuffle,
        )
    }

    fn take_turn(&mut self, pairing: Pairing, call: Call, journal: &mut Journal) -> Result<()> {
        let work = self.work;
        let subject = &self.contenders[pairing.subject].subject;
        let solver = subject.solver;
        if subject.failed {
            return Ok(());
        }
        system::set_heap(solver.heap);
        match call {
            Call::WarmUp => self.turn(pairing, journal).warm_up()?,
            Call::Measured { iteration } => {
                if work.has_stored(solver, &work.inputs()[pairing.input], iteration) {
                    return Ok(());
                }
                self.settle(pairing, journal)?;
                self.measure(pairing, iteration, journal)?;
                self.last_measured = Some(pairing.subject);
            }
        }
        self.last_called = Some(pairing.subject);
        Ok(())
    }

    fn turn<'t>(&'t mut self, pairing: Pairing, journal: &'t mut Journal) -> Turn<'t, 'a> {
        let contender = &mut self.contenders[pairing.subject];
        Turn {
            subject: &mut contender.subject,
            pace: &mut contender.paces[pairing.input],
            meter: contender.meter.as_mut().unwrap_or(&mut self.shared_meter),
            journal,
            work: self.work,
            first: self.firsts[pairing.input],
            decoys: contender.decoys,
        }
    }

    /// Makes the unmeasured calls that must come just before a measured one.
    fn settle(&mut self, pairing: Pairing, journal: &mut Journal) -> Result<()> {
        let solver = self.contenders[pairing.subject].subject.solver;
        let keeps_heap = solver.heap == Heap::Kept && solver.external.is_some();
        // Another solver's turn gives the heap back.
        let has_lost_heap = keeps_heap && self.last_called != Some(pairing.subject);
        let lacks_huge_pages =
            self.work.part.huge_pages && self.last_measured != Some(pairing.subject);

        let mut turn = self.turn(pairing, journal);
        turn.learn_pace()?;
        if has_lost_heap {
            turn.warm_up()?;
        }
        if lacks_huge_pages {
            huge_pages::request();
            turn.warm_up()?;
        }
        Ok(())
    }

    fn measure(&mut self, pairing: Pairing, iteration: u32, journal: &mut Journal) -> Result<()> {
        let Work { job, part, .. } = self.work;
        let solver = self.contenders[pairing.subject].subject.solver;
        let input = &self.work.inputs()[pairing.input];
        let mut sample = job.sample(part, &solver.name, input, iteration);
        for (name, value) in self.conditions {
            sample
                .metrics
                .extend(value.map(|value| (name.into(), value)));
        }
        let Some(sample) = self.turn(pairing, journal).measure(sample)? else {
            return Ok(());
        };
        let wants_peak = job.block.turn == 0 && !part.skips_peak_memory;
        if wants_peak && iteration == job.iterations(part) {
            self.waiting.push(Waiting {
                solver,
                input: self.firsts[pairing.input],
                sample,
            });
            return Ok(());
        }
        journal.write(&Message::Sample(sample))
    }

    /// Says so where solvers that were promised new memory have not had it. The trial comes after
    /// the timing, on the heap that they had.
    fn check_memory_was_new(&self, journal: &mut Journal) -> Result<()> {
        let mut promised: Vec<&Solver> = Vec::new();
        for contender in &self.contenders {
            let solver = contender.subject.solver;
            let uses_our_heap = solver.external.is_some() && !solver.runs_in_child();
            if uses_our_heap && solver.heap == Heap::Returned {
                promised.push(solver);
            }
        }
        // Huge pages take few faults even when they are new.
        if promised.is_empty() || self.work.part.huge_pages {
            return Ok(());
        }
        system::set_heap(Heap::Returned);
        if pages::allocator_renews_pages(system::release_free_memory) == Some(false) {
            let text = "has not had new memory for each call: in a trial, what the allocator gave \
                out again took few page faults. Its times may lack the faults of a first call. \
                glibc's own allocator gives freed memory back.";
            for solver in promised {
                journal.note(solver, text)?;
            }
        }
        Ok(())
    }

    fn finish(self, journal: &mut Journal) -> Result<()> {
        self.check_memory_was_new(journal)?;
        for contender in self.contenders {
            contender.subject.release(journal)?;
        }
        peak::complete(self.problem, self.waiting, journal)
    }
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

/// Runs `work` below so many more frames, which moves every later frame within the page.
#[inline(never)]
fn lower_on_the_stack(frames: u32, work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    match frames {
        0 => work(),
        // Using the result keeps this from becoming a loop.
        _ => black_box(lower_on_the_stack(frames - 1, work)),
    }
}

#[cfg(test)]
mod tests {
    use super::lower_on_the_stack;

    #[test]
    fn each_further_frame_lowers_the_stack() {
        let address_below = |frames| {
            let mut address = 0;
            let mut work = || {
                let local = 0_u8;
                address = std::ptr::from_ref(std::hint::black_box(&local)).addr();
                Ok(())
            };
            lower_on_the_stack(frames, &mut work).unwrap();
            address
        };
        let addresses: Vec<usize> = (1..=8).map(address_below).collect();
        assert!(addresses.is_sorted_by(|a, b| a > b), "{addresses:x?}");
    }
}
