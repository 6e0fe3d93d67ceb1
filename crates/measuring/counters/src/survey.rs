//! What this machine can count.

mod probe;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::catalog::{self, Request};
use crate::group::Counted;
use crate::kernel::{self, Kernel};
use crate::passes::Passes;
use crate::{Error, Event, Obstacle};

use probe::Findings;
pub use probe::Options;

/// The empty region is measured this often.
const EMPTY_SAMPLES: usize = 51;

/// The events that work on one CPU, proved and grouped.
///
/// It can be serialised, so that other processes on that CPU open meters without surveying again.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    #[serde(flatten)]
    found: Findings,
    empty_region: BTreeMap<String, f64>,
}

impl Survey {
    /// Opens, proves and groups `events` on the calling thread, which should be
    /// [pinned](crate::affinity::pin). An empty list asks for the default set.
    ///
    /// A machine that cannot count is no error: see [`obstacle`](Self::obstacle).
    pub fn run(events: &[String]) -> Result<Self, Error> {
        Self::run_with(events, &Options::default())
    }

    #[doc(hidden)]
    pub fn run_with(events: &[String], options: &Options) -> Result<Self, Error> {
        Self::run_on(&*kernel::current(), events, options)
    }

    #[doc(hidden)]
    pub fn run_on(
        kernel: &dyn Kernel,
        events: &[String],
        options: &Options,
    ) -> Result<Self, Error> {
        let requests = (!events.is_empty()).then(|| parse(events)).transpose()?;
        Self::with_empty_region(kernel, probe::survey(kernel, requests, options))
    }

    /// Opens and groups exactly `events`, which may be none, without proving them. It continues
    /// a series of measurements whose events an earlier survey proved.
    pub fn trusting(events: &[String]) -> Result<Self, Error> {
        let mut requests = parse(events)?;
        for request in &mut requests {
            request.check = crate::check::Check::None;
        }
        let kernel = &*kernel::current();
        let found = probe::survey(kernel, Some(requests), &Options::default());
        Self::with_empty_region(kernel, found)
    }

    /// A survey that never touches perf. Its meters give time, faults and switches.
    pub fn software_only() -> Self {
        let survey = Self::with_empty_region(&*kernel::current(), Findings::default());
        survey.unwrap_or_default()
    }

    fn with_empty_region(kernel: &dyn Kernel, found: Findings) -> Result<Self, Error> {
        let mut passes = Passes::open(kernel, &found.groups, found.kernel_counted, &[])?;
        let mut samples = BTreeMap::<String, Vec<u64>>::new();
        for _ in 0..EMPTY_SAMPLES {
            for (name, value) in passes.measure(&mut || {}, &mut || {}).values() {
                samples.entry(name.to_owned()).or_default().push(value);
            }
        }
        let mut empty_region = BTreeMap::new();
        for (name, mut values) in samples {
            values.sort_unstable();
            empty_region.insert(name, values[values.len() / 2] as f64);
        }
        Ok(Self {
            found,
            empty_region,
        })
    }

    #[doc(hidden)]
    pub fn groups(&self) -> &[Vec<Counted>] {
        &self.found.groups
    }

    /// Every event that has codes, counted or not.
    #[doc(hidden)]
    pub fn encoded(&self) -> &[Counted] {
        &self.found.encoded
    }

    /// A sentence for each counted event that showed a known habit of its vendor's.
    pub fn habits(&self) -> &[String] {
        &self.found.habits
    }

    /// Every event that was asked for, counted or not.
    pub fn events(&self) -> &[Event] {
        &self.found.events
    }

    /// Whether meters report the named event.
    pub fn counts(&self, name: &str) -> bool {
        self.found
            .groups
            .iter()
            .flatten()
            .any(|event| event.name == name)
    }

    /// Why none of the hardware events that were asked for can be counted.
    pub fn obstacle(&self) -> Option<&Obstacle> {
        self.found.obstacle.as_ref()
    }

    /// What else restricts counting, or would once the obstacle is gone.
    pub fn limits(&self) -> &[Obstacle] {
        &self.found.limits
    }

    /// The kernel's name for the PMU, if one counts.
    pub fn pmu(&self) -> Option<&str> {
        self.found.pmu.as_deref()
    }

    /// The table that gave the portable metrics' codes, with its source.
    pub fn table(&self) -> Option<&str> {
        self.found.table.as_deref()
    }

    /// On a hybrid processor, the kind of core.
    pub fn core_type(&self) -> Option<&str> {
        self.found.core_type.as_deref()
    }

    /// Whether counts include kernel mode, and so page-fault handling.
    pub fn kernel_counted(&self) -> bool {
        self.found.kernel_counted
    }

    /// The number of groups. A measurement runs its region once for each, and at least once.
    pub fn group_count(&self) -> usize {
        self.found.groups.len()
    }

    /// The median of each figure over an empty region. Meters do not subtract it.
    pub fn empty_region(&self) -> &BTreeMap<String, f64> {
        &self.empty_region
    }
}

fn parse(names: &[String]) -> Result<Vec<Request>, Error> {
    let mut requests = Vec::<Request>::new();
    for name in names {
        let new = |request: &Request| requests.iter().all(|known| known.name != request.name);
        let request = catalog::parse(name)?.filter(new);
        requests.extend(request);
    }
    Ok(requests)
}
