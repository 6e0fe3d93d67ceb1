//! Checked event counts for a region of code, from Linux perf or [Callgrind](callgrind).
//!
//! A [`Survey`] finds what the machine can count, proves each event on workloads of known
//! behaviour, and splits the events into groups that fit the counters. A [`Meter`] then runs a
//! region once for each group, so that no count is a multiplexed estimate.
//!
//! ```
//! use maxsq_counters::{Meter, Survey, affinity};
//!
//! if let Some(cpu) = affinity::preferred() {
//!     affinity::pin(cpu)?;
//! }
//! let mut meter = Meter::open(&Survey::run(&[])?, &[])?;
//! let measured = meter.measure(|| {}, || drop(std::hint::black_box(vec![1_u8; 1 << 20])));
//! for (name, value) in measured.values() {
//!     println!("{name}: {value}");
//! }
//! # assert!(measured.get("wall_ns").is_some());
//! # Ok::<(), maxsq_counters::Error>(())
//! ```
//!
//! Without hardware counters the survey names the [`Obstacle`], and meters still give time, page
//! faults and context switches. Outside Linux they give wall time alone.

pub mod affinity;
mod cache;
pub mod callgrind;
mod catalog;
mod check;
mod error;
mod event;
#[doc(hidden)]
mod group;
#[doc(hidden)]
mod kernel;
mod measurement;
mod meter;
mod obstacle;
mod os;
#[doc(hidden)]
pub mod pages;
mod passes;
mod processor;
#[doc(hidden)]
pub mod sampling;
mod survey;
#[doc(hidden)]
mod sysfs;
mod table;
mod tally;
mod usage;
#[doc(hidden)]
mod workload;

pub use cache::{Cache, caches};
pub use catalog::{KnownEvent, check_event_name, known_events};
pub use error::Error;
pub use event::{Event, Status};
pub use measurement::Measurement;
pub use meter::Meter;
pub use obstacle::{Obstacle, ObstacleKind};
#[doc(hidden)]
pub use os::page_bytes;
#[doc(hidden)]
pub use processor::Processor;
#[doc(hidden)]
pub use survey::Options;
pub use survey::Survey;

/// What maxsq-calibrate shares with the checks. It may change in any release.
#[doc(hidden)]
pub mod primitives {
    pub use crate::os::base_pages;
    pub use crate::workload::instructions;
}

/// What tests need to put a scripted kernel in the system's place. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::cache::listed as listed_caches;
    pub use crate::group::{Code, Group, Reading};
    pub use crate::kernel::{Host, Kernel, stand_in};
    pub use crate::sysfs::{CPU_DIR, PMU_DIR};
    pub use crate::workload::{Workload, walk};
}
