//! Events in place of time, as a criterion [`Measurement`].

use std::cell::Cell;
use std::rc::Rc;

use anyhow::{Result, bail};
use criterion::Throughput;
use criterion::measurement::{Measurement, ValueFormatter};
use maxsq_cache_model::{Counts, Level, Simulator};
use maxsq_counters::{Meter, Status, Survey, affinity};
use maxsq_record::metric;
use maxsq_solvers::registry::{Entry, Kind};

use crate::Calls;

/// Criterion refuses a sample of 0, so a call without events counts as having this many.
const NEXT_TO_NONE: f64 = 1e-9;
const UNIT: &str = "per 1k cells";
/// What the operating system counts, with or without hardware counters.
const ALWAYS_COUNTED: [&str; 2] = [metric::PAGE_FAULTS, metric::CONTEXT_SWITCHES];

/// A running total of events, each call's for 1,000 of its cells.
#[derive(Clone, Default)]
pub struct Events {
    total: Rc<Cell<f64>>,
}

impl Events {
    pub fn add_count(&self, count: u64, calls: u64, cells: u64) {
        let scaled = 1000.0 * count as f64 / cells as f64;
        let least = NEXT_TO_NONE * calls as f64;
        self.total.set(self.total.get() + scaled.max(least));
    }
}

impl Measurement for Events {
    type Intermediate = ();
    type Value = f64;

    fn start(&self) {
        self.total.set(0.0);
    }

    fn end(&self, (): ()) -> f64 {
        self.total.get()
    }

    fn add(&self, one: &f64, other: &f64) -> f64 {
        one + other
    }

    fn zero(&self) -> f64 {
        0.0
    }

    fn to_f64(&self, value: &f64) -> f64 {
        *value
    }

    fn formatter(&self) -> &dyn ValueFormatter {
        self
    }
}

impl ValueFormatter for Events {
    fn scale_values(&self, _: f64, _: &mut [f64]) -> &'static str {
        UNIT
    }

    fn scale_throughputs(&self, _: f64, _: &Throughput, _: &mut [f64]) -> &'static str {
        UNIT
    }

    fn scale_for_machines(&self, _: &mut [f64]) -> &'static str {
        UNIT
    }
}

/// One event, and the instrument that counts it.
pub struct Counter {
    event: String,
    instrument: Instrument,
}

enum Instrument {
    Meter(Meter),
    Model {
        simulator: Box<Simulator>,
        read: fn(&Counts) -> u64,
    },
}

impl Counter {
    /// The hardware counts `event` if it passes its check, and otherwise the cache model if it can.
    pub fn open(event: &str) -> Result<Self> {
        let instrument = if ALWAYS_COUNTED.contains(&event) {
            Instrument::Meter(Meter::open(&Survey::software_only(), &[])?)
        } else {
            Self::for_hardware_event(event)?
        };
        Ok(Self {
            event: event.into(),
            instrument,
        })
    }

    fn for_hardware_event(event: &str) -> Result<Instrument> {
        let survey = Survey::run(&[event.into()])?;
        let surveyed = survey.events().iter().find(|each| each.name == event);
        if survey.counts(event) && surveyed.is_some_and(|each| each.status != Status::FailedCheck) {
            return Ok(Instrument::Meter(Meter::open(&survey, &[])?));
        }
        let cause = match (survey.obstacle(), surveyed) {
            (Some(obstacle), _) => &obstacle.cause,
            (None, Some(surveyed)) => &surveyed.detail,
            (None, None) => "it is unknown",
        };
        let levels = listed_caches();
        let read: fn(&Counts) -> u64 = match event {
            _ if levels.is_empty() => bail!("cannot count {event}: {cause}; run `maxsq doctor`"),
            metric::L1D_MISSES => |counts| counts.misses[0].total(),
            metric::L2_MISSES if levels.len() > 1 => |counts| counts.misses[1].total(),
            metric::LLC_MISSES => |counts| counts.misses[counts.misses.len() - 1].total(),
            metric::BRANCH_MISSES => |counts| counts.branch_misses,
            _ => bail!(
                "cannot count {event}: {cause}; the cache model stands in for l1d_misses, \
                 l2_misses, llc_misses and branch_misses"
            ),
        };
        eprintln!("The cache model counts {event} of the scalar solvers, because {cause}.");
        let simulator = Box::new(Simulator::new(&levels, false)?);
        Ok(Instrument::Model { simulator, read })
    }

    /// It names the instrument, so that criterion never holds one against another.
    pub fn label(&self) -> String {
        let source = match self.instrument {
            Instrument::Meter(_) => "native",
            Instrument::Model { .. } => "model",
        };
        format!("{} ({source})", self.event)
    }

    pub fn can_count(&self, entry: &Entry) -> bool {
        matches!(self.instrument, Instrument::Meter(_)) || entry.kind == Kind::Scalar
    }

    /// Fills the caches as this solver's own calls leave them.
    pub fn warm_up(&mut self, calls: &mut Calls<'_>) {
        self.count(calls, calls.matrices as u64);
    }

    /// The events of so many calls.
    pub fn count(&mut self, calls: &mut Calls<'_>, iterations: u64) -> u64 {
        match &mut self.instrument {
            Instrument::Meter(meter) => {
                let region = || {
                    for _ in 0..iterations {
                        calls.call();
                    }
                };
                let measured = meter.measure(|| {}, region);
                let count = measured.get(&self.event);
                count.expect("the counter ran throughout; stop whatever else uses the PMU")
            }
            Instrument::Model { simulator, read } => {
                simulator.reset_counts();
                for _ in 0..iterations {
                    let matrix = calls.next_matrix();
                    calls.runner.probe(matrix, simulator);
                }
                read(&simulator.counts())
            }
        }
    }
}

fn listed_caches() -> Vec<Level> {
    let caches = maxsq_counters::caches(affinity::preferred().unwrap_or(0));
    let level = |cache: maxsq_counters::Cache| Level {
        bytes: cache.bytes,
        ways: cache.ways,
        line_bytes: cache.line_bytes,
    };
    caches.into_iter().map(level).collect()
}
