//! Measures a region, once for each group of events.

use std::io;
use std::marker::PhantomData;
use std::time::Instant;

use crate::kernel::{Host, Kernel};
use crate::survey::{Counted, codes_of};
use crate::tally::Tally;
use crate::usage::{self, Threads};
use crate::{Error, Obstacle, Survey, affinity};

/// How often a region runs for one group before its events are given up as missing.
pub const ATTEMPTS: usize = 3;

/// The figures for one region.
///
/// | name | meaning |
/// |---|---|
/// | `wall_ns` | elapsed time |
/// | `cpu_ns` | time on a CPU, summed over threads. It includes starting and stopping the counters |
/// | `user_ns`, `system_ns` | `cpu_ns`, split by the scheduler ticks that fell in the region. Absent, and not listed as missing, if there were fewer than four |
/// | `page_faults`, `context_switches` | summed over threads |
/// | `migrations` | the threads that ended on another CPU than they began on |
///
/// Those come from the call that counted the first group. The survey's events follow.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Measurement {
    values: Vec<(String, u64)>,
    missing: Vec<(String, String)>,
    switched: bool,
    migrated: bool,
}

impl Measurement {
    /// Each figure that was measured, by name.
    pub fn values(&self) -> impl Iterator<Item = (&str, u64)> {
        self.values.iter().map(|(name, value)| (&**name, *value))
    }

    /// One figure, if it was measured.
    pub fn get(&self, name: &str) -> Option<u64> {
        let (_, value) = self.values().find(|(known, _)| *known == name)?;
        Some(value)
    }

    /// Figures that the survey promised and this measurement lacks, each with the reason.
    pub fn missing(&self) -> impl Iterator<Item = (&str, &str)> {
        self.missing.iter().map(|(name, why)| (&**name, &**why))
    }

    /// Whether a thread was switched out in any call that gave a figure.
    pub fn switched(&self) -> bool {
        self.switched
    }

    /// Whether a thread moved to another CPU in any call that gave a figure.
    pub fn migrated(&self) -> bool {
        self.migrated
    }
}

/// Open counters. A meter stays on the thread that opened it.
pub struct Meter {
    passes: Vec<Pass>,
    threads: Threads,
    not_send: PhantomData<*const ()>,
}

/// One group of events, open on each thread. The caller's comes last.
#[derive(Default)]
struct Pass {
    events: Vec<Counted>,
    groups: Vec<Tally>,
}

impl Meter {
    /// Opens the survey's events on the calling thread and on `extra_threads`, which are ids from
    /// [`affinity::thread_id`] in this process. The caller should be pinned as it was for the survey.
    pub fn open(survey: &Survey, extra_threads: &[i32]) -> Result<Self, Error> {
        Self::open_on(&Host::default(), survey, extra_threads)
    }

    pub(crate) fn open_on(
        kernel: &dyn Kernel,
        survey: &Survey,
        extra_threads: &[i32],
    ) -> Result<Self, Error> {
        let mut ids = extra_threads.to_vec();
        ids.sort_unstable();
        ids.dedup();
        let caller = affinity::thread_id();
        ids.retain(|&thread| thread != caller);

        let mut threads = Threads::new();
        for &thread in &ids {
            threads
                .add(thread)
                .map_err(|cause| match Obstacle::refusal(kernel, &cause) {
                    Some(limit) if limit.kind == crate::ObstacleKind::DescriptorLimit => {
                        Error::Blocked(limit)
                    }
                    _ => Error::Thread { thread, cause },
                })?;
        }
        ids.push(0);

        let open = |events: &Vec<Counted>| -> io::Result<Pass> {
            let codes = codes_of(events);
            let open = |&thread| kernel.open(&codes, thread, survey.kernel_counted());
            Ok(Pass {
                events: events.clone(),
                groups: ids
                    .iter()
                    .map(|id| open(id).map(Tally::new))
                    .collect::<io::Result<_>>()?,
            })
        };
        let passes: io::Result<Vec<_>> = survey.groups.iter().map(open).collect();
        let mut passes =
            passes.map_err(|why| Error::Blocked(Obstacle::from_error(kernel, &why)))?;
        if passes.is_empty() {
            passes.push(Pass::default());
        }
        let mut meter = Self {
            passes,
            threads,
            not_send: PhantomData,
        };
        // The first use faults in the meter's own code and the clock's pages.
        meter.measure(|| {}, || {});
        Ok(meter)
    }

    /// Runs `prepare`, unmeasured, and then `region`, once for each group of events.
    ///
    /// If a group was not counting throughout, both run again, three times at most. `prepare`
    /// should put back whatever `region` changes, so that each call does the same work.
    pub fn measure(&mut self, mut prepare: impl FnMut(), mut region: impl FnMut()) -> Measurement {
        self.measure_dyn(&mut prepare, &mut region)
    }

    /// One copy of this code serves every region, so the empty region's cost holds for all.
    #[inline(never)]
    fn measure_dyn(&mut self, prepare: &mut dyn FnMut(), region: &mut dyn FnMut()) -> Measurement {
        let mut measured = Measurement::default();
        for (index, pass) in self.passes.iter_mut().enumerate() {
            let mut attempts = 0;
            let call = loop {
                prepare();
                let call = pass.call(&mut self.threads, region);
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

struct Call {
    wall_ns: u64,
    usage: Option<Vec<(&'static str, u64)>>,
    counts: Result<Vec<u64>, String>,
}

impl Pass {
    fn call(&mut self, threads: &mut Threads, region: &mut dyn FnMut()) -> Call {
        let before = threads.before();
        let mut switched = Ok(());
        for tally in &mut self.groups {
            switched = switched.and(tally.group.enable());
        }
        let start = Instant::now();
        region();
        let end = Instant::now();
        for tally in self.groups.iter_mut().rev() {
            switched = switched.and(tally.group.disable());
        }
        let usage = before.and_then(|before| threads.since(&before));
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
        // Every thread is read, even after a failure, so that nothing spills into the next call.
        let caller = self.groups.len().saturating_sub(1);
        let tallies = self.groups.iter_mut().enumerate();
        let readings: Vec<_> = tallies
            .map(|(index, tally)| tally.take(index != caller))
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

impl Measurement {
    fn note_disturbances(&mut self, call: &Call) {
        let happened = |wanted| {
            let mut usage = call.usage.iter().flatten();
            usage.any(|&(name, count)| name == wanted && count > 0)
        };
        self.switched |= happened(usage::CONTEXT_SWITCHES);
        self.migrated |= happened(usage::MIGRATIONS);
    }

    fn add_usage(&mut self, call: &Call) {
        self.values.push((usage::WALL_NS.to_owned(), call.wall_ns));
        let named = |&(name, value): &(&str, u64)| (name.to_owned(), value);
        self.values.extend(call.usage.iter().flatten().map(named));
        if call.usage.is_none() && cfg!(target_os = "linux") {
            let why = "the system did not report a thread's usage";
            self.missing
                .extend(usage::EXPECTED.map(|name| (name.to_owned(), why.to_owned())));
        }
    }

    fn add_counts(&mut self, events: &[Counted], counts: Result<Vec<u64>, String>) {
        let mut counts = counts.map(Vec::into_iter);
        for event in events {
            let name = event.name.clone();
            match &mut counts {
                Ok(counts) => self
                    .values
                    .push((name, counts.take(event.codes.len()).sum())),
                Err(why) => self.missing.push((name, why.clone())),
            }
        }
    }
}
