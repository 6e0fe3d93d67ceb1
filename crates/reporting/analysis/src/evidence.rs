//! Which instrument a figure comes from, and whether it can be trusted.

use maxsq_record::{EventStatus, GeometryOrigin, Source, metric};
use serde::Serialize;

use crate::{AREA, Dataset, SIDE};

/// What a timed call has besides its time, whatever the processor can count.
const WITHOUT_COUNTERS: [&str; 7] = [
    metric::CPU_NS,
    metric::USER_NS,
    metric::SYSTEM_NS,
    metric::PAGE_FAULTS,
    metric::CONTEXT_SWITCHES,
    metric::MIGRATIONS,
    metric::PEAK_BYTES,
];

/// The kind of instrument behind a figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Evidence {
    Timing,
    /// Page faults, CPU time and the like.
    OperatingSystem,
    Hardware,
    Valgrind,
    Model,
}

impl Evidence {
    pub fn of(metric: &str, source: Source) -> Self {
        match (source, metric) {
            (Source::Valgrind, _) => Self::Valgrind,
            (Source::Model, _) => Self::Model,
            (_, metric::WALL_NS) => Self::Timing,
            _ if WITHOUT_COUNTERS.contains(&metric) => Self::OperatingSystem,
            _ => Self::Hardware,
        }
    }

    /// Completes "Source: …".
    pub fn label(self) -> &'static str {
        match self {
            Self::Timing => "wall-clock timing",
            Self::OperatingSystem => "operating-system counts",
            Self::Hardware => "hardware counters",
            Self::Valgrind => "Valgrind simulation",
            Self::Model => "cache model",
        }
    }
}

/// One instrument's count of something, and where the record holds it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reading {
    /// Such as `branch misses`.
    pub name: String,
    pub metric: &'static str,
    pub source: Source,
    /// `metric`, or its part in user mode.
    pub column: String,
}

impl Dataset {
    /// Whether a metric from this source may reach a verdict. A hardware count must have passed
    /// its check.
    pub fn is_trusted(&self, metric: &str, source: Source) -> bool {
        match self.run().event(metric, source) {
            Some(event) => event.status == EventStatus::Ok,
            None => {
                [SIDE, AREA, metric::ANSWER_HASH].contains(&metric)
                    || Evidence::of(metric, source) != Evidence::Hardware
            }
        }
    }

    /// The column that has `metric` without the kernel's part, if the run has one. Simulators never
    /// see the kernel, and its work on page faults is a cause of its own.
    pub fn without_kernel(&self, metric: &str, source: Source) -> String {
        let in_user_mode = metric::in_user_mode(metric);
        let event = self.run().event(&in_user_mode, source);
        if event.is_some_and(|event| event.status == EventStatus::Ok) {
            in_user_mode
        } else {
            metric.into()
        }
    }

    /// The most direct trusted source that measured `metric` anywhere in `part`.
    pub fn best_source(&self, part: &str, metric: &str) -> Option<Source> {
        Source::ALL
            .into_iter()
            .find(|&source| self.is_trusted(metric, source) && self.has(part, source, metric))
    }

    /// [`Evidence::label`], with the modes that hardware counted, and a warning where the simulated
    /// caches are not the listed ones.
    pub fn source_label(&self, metric: &str, source: Source) -> String {
        let counters = &self.run().counters;
        let evidence = Evidence::of(metric, source);
        if evidence == Evidence::Hardware && self.run().machine.scripted {
            return "scripted counts, not measured".into();
        }
        let caveat = match evidence {
            Evidence::Hardware => {
                let is_user_mode_column = metric.ends_with(&metric::in_user_mode(""));
                if counters.kernel_counted && !is_user_mode_column {
                    " (user and kernel mode)"
                } else {
                    " (user mode)"
                }
            }
            Evidence::Valgrind | Evidence::Model => match counters.geometry_origin {
                GeometryOrigin::Sysfs => "",
                GeometryOrigin::Measured => " (measured cache sizes)",
                GeometryOrigin::Experiment => " (the experiment's caches, not this machine's)",
                GeometryOrigin::Assumed => " (assumed caches)",
            },
            Evidence::Timing | Evidence::OperatingSystem => "",
        };
        format!("{}{caveat}", evidence.label())
    }
}
