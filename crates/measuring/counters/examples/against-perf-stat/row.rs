//! One comparison, and how close its figures must be.

use maxsq_counters::internals::Workload;
use serde::Serialize;

use crate::repeat::{is_fixed_by_the_code, is_in_registers};

/// Outer caches are shared and mapped by physical address, so two runs differ by this much.
const LOOSE: Tolerance = Tolerance {
    share: 0.25,
    per_step: 0.1,
};
/// For what the code alone decides.
pub const TIGHT: Tolerance = Tolerance {
    share: 0.01,
    per_step: 0.01,
};

/// One event on one workload. Counts are for each step.
#[derive(Serialize)]
pub struct Row {
    pub event: String,
    pub step: String,
    pub maxsq: Option<f64>,
    pub perf_stat: Option<f64>,
    /// How perf was asked. By name it uses its own tables, which makes it a test of ours.
    pub perf_event: Option<String>,
    /// With no prefetcher and no page walk.
    pub model: Option<f64>,
    /// `None` if a figure is missing, or if two runs need not agree.
    pub agrees: Option<bool>,
}

#[derive(Clone, Copy)]
pub struct Tolerance {
    share: f64,
    per_step: f64,
}

impl Tolerance {
    /// `None` where the count depends on timing.
    pub fn of(metric: &str, workload: Workload) -> Option<Self> {
        let is_chase = matches!(workload, Workload::Chase { .. } | Workload::ColdChase);
        match metric {
            _ if is_fixed_by_the_code(metric, workload) => Some(TIGHT),
            "minor-faults" => Some(TIGHT),
            "cycles" if workload == Workload::Additions => Some(LOOSE),
            _ if metric.ends_with("misses") && (is_in_registers(workload) || is_chase) => {
                Some(LOOSE)
            }
            _ => None,
        }
    }

    fn allows(self, ours: f64, theirs: f64) -> bool {
        (ours - theirs).abs() <= self.per_step.max(self.share * theirs)
    }
}

impl Row {
    pub fn judge(&mut self, tolerance: Option<Tolerance>) {
        if let (Some(ours), Some(theirs), Some(tolerance)) = (self.maxsq, self.perf_stat, tolerance)
        {
            self.agrees = Some(tolerance.allows(ours, theirs));
        }
    }
}
