//! Runs a region once for each group of events.

use std::io;
use std::time::Instant;

use crate::group::{Counted, codes_of};
use crate::kernel::Kernel;
use crate::measurement::{Call, Measurement};
use crate::tally::{ATTEMPTS, Tally};
use crate::usage::{Threads, Usage};
use crate::{Error, Obstacle, ObstacleKind, os};

/// The kernel's name for the calling thread.
const CALLER: i32 = 0;

pub struct Passes {
    passes: Vec<Pass>,
    /// `None` if the threads are another process's.
    threads: Option<Threads>,
}

/// One group of events, open on each thread. The caller's comes last.
#[derive(Default)]
struct Pass {
    events: Vec<Counted>,
    groups: Vec<(i32, Tally)>,
}

impl Passes {
    /// Opens `groups` on the calling thread, and on other threads of this process.
    pub fn open(
        kernel: &dyn Kernel,
        groups: &[Vec<Counted>],
        kernel_mode: bool,
        extra_threads: &[i32],
    ) -> Result<Self, Error> {
        let mut ids = distinct(extra_threads);
        let caller = os::thread_id();
        ids.retain(|&thread| thread != caller);
        let mut threads = Threads::new();
        for &thread in &ids {
            let added = threads.add(thread);
            added.map_err(|cause| match Obstacle::refusal(kernel, &cause) {
                Some(limit) if limit.kind == ObstacleKind::DescriptorLimit => Error::Blocked(limit),
                _ => Error::Thread { thread, cause },
            })?;
        }
        ids.push(CALLER);
        Self::open_on(kernel, groups, kernel_mode, &ids, Some(threads))
    }

    /// Opens `groups` on threads of another process.
    pub fn open_elsewhere(
        kernel: &dyn Kernel,
        groups: &[Vec<Counted>],
        kernel_mode: bool,
        threads: &[i32],
    ) -> Result<Self, Error> {
        Self::open_on(kernel, groups, kernel_mode, &distinct(threads), None)
    }

    fn open_on(
        kernel: &dyn Kernel,
        groups: &[Vec<Counted>],
        kernel_mode: bool,
        ids: &[i32],
        threads: Option<Threads>,
    ) -> Result<Self, Error> {
        let mut passes = Vec::new();
        for events in groups {
            passes.push(Pass::open(kernel, events, kernel_mode, ids)?);
        }
        if passes.is_empty() {
            passes.push(Pass::default());
        }
        let mut opened = Self { passes, threads };
        // The first use faults in the meter's own code and the clock's pages.
        opened.measure(&mut || {}, &mut || {});
        Ok(opened)
    }

    /// One copy of this code serves every region, so the empty region's cost holds for all.
    #[inline(never)]
    pub fn measure(&mut self, prepare: &mut dyn FnMut(), region: &mut dyn FnMut()) -> Measurement {
        let mut measured = Measurement::default();
        for (index, pass) in self.passes.iter_mut().enumerate() {
            let mut attempts = 0;
            let call = loop {
                prepare();
                let call = pass.call(self.threads.as_mut(), region);
                attempts += 1;
                if call.counts.is_ok() || attempts == ATTEMPTS {
                    break call;
                }
            };
            if index == 0 || call.counts.is_ok() {
                measured.note_disturbances(&call);
            }
            if index == 0 {
                measured.add_usage(&call);
            }
            measured.add_counts(&pass.events, call.counts);
        }
        measured
    }
}

fn distinct(threads: &[i32]) -> Vec<i32> {
    let mut ids = threads.to_vec();
    ids.sort_unstable();
    ids.dedup();
    ids
}

impl Pass {
    fn open(
        kernel: &dyn Kernel,
        events: &[Counted],
        kernel_mode: bool,
        threads: &[i32],
    ) -> Result<Self, Error> {
        let codes = codes_of(events);
        let mut groups = Vec::new();
        for &thread in threads {
            let group = kernel.open(&codes, thread, kernel_mode);
            let group = group.map_err(|cause| why_not_open(kernel, thread, cause))?;
            groups.push((thread, Tally::new(group)));
        }
        Ok(Self {
            events: events.to_vec(),
            groups,
        })
    }

    fn call(&mut self, mut threads: Option<&mut Threads>, region: &mut dyn FnMut()) -> Call {
        let before = threads.as_deref_mut().and_then(Threads::before);
        let mut switched = Ok(());
        for (_, tally) in &mut self.groups {
            switched = switched.and(tally.group.enable());
        }
        let start = Instant::now();
        region();
        let end = Instant::now();
        for (_, tally) in self.groups.iter_mut().rev() {
            switched = switched.and(tally.group.disable());
        }
        let usage = match threads {
            Some(threads) => before.and_then(|before| threads.since(&before)),
            None => Some(Usage::new()),
        };
        let counts = self.collect();
        Call {
            wall_ns: (end - start).as_nanos() as u64,
            usage,
            counts: switched
                .map_err(|error| format!("the counters failed: {error}"))
                .and(counts),
        }
    }

    fn collect(&mut self) -> Result<Vec<u64>, String> {
        if self.groups.is_empty() && !self.events.is_empty() {
            return Err("no thread was counted".to_owned());
        }
        // Every thread is read, even after a failure, so that nothing spills into the next call.
        let tallies = self.groups.iter_mut();
        let readings: Vec<_> = tallies
            .map(|(thread, tally)| tally.take(*thread != CALLER))
            .collect();
        let mut totals = Vec::new();
        for counts in readings {
            let counts = counts?;
            totals.resize(counts.len(), 0);
            for (total, count) in totals.iter_mut().zip(counts) {
                *total += count;
            }
        }
        Ok(totals)
    }
}

fn why_not_open(kernel: &dyn Kernel, thread: i32, cause: io::Error) -> Error {
    const ESRCH: i32 = 3;
    match cause.raw_os_error() {
        Some(ESRCH) => Error::Thread { thread, cause },
        _ => Error::Blocked(Obstacle::from_error(kernel, &cause)),
    }
}
