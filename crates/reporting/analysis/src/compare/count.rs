//! One event, as several runs name it.

use std::collections::BTreeMap;

use maxsq_record::{Source, metric};

use crate::Evidence;

/// An event that two or more members counted alike.
#[derive(Debug, Clone, PartialEq)]
pub struct Count<'a> {
    /// Its name in the comparison. That says "user mode" if any member's name for it does.
    pub metric: &'a str,
    pub source: Source,
    pub meaning: String,
    /// Whether it has the kernel's share too.
    pub includes_kernel: bool,
    /// The metric under which each of those members has it. A run that may count the kernel gives
    /// user mode another name than a run that may not.
    pub(super) columns: BTreeMap<usize, &'a str>,
}

impl<'a> Count<'a> {
    /// Such as `l1d_misses (cache model)`.
    pub fn name(&self) -> String {
        name(self.metric, self.source)
    }

    /// Its metric, whatever modes were counted.
    pub fn event(&self) -> &'a str {
        let suffix = metric::in_user_mode("");
        self.metric.strip_suffix(&suffix).unwrap_or(self.metric)
    }

    /// The members that have it, in order.
    pub fn members(&self) -> Vec<usize> {
        self.columns.keys().copied().collect()
    }

    /// Whether it has every member that `other` has.
    pub fn covers(&self, other: &Self) -> bool {
        other
            .columns
            .keys()
            .all(|member| self.columns.contains_key(member))
    }

    pub(super) fn is_alike(&self, other: &Self) -> bool {
        self.event() == other.event()
            && self.source == other.source
            && self.meaning == other.meaning
            && self.includes_kernel == other.includes_kernel
    }

    pub(super) fn join(&mut self, mut other: Self) {
        if other.metric != other.event() {
            self.metric = other.metric;
        }
        self.columns.append(&mut other.columns);
    }
}

pub(super) fn name(metric: &str, source: Source) -> String {
    format!("{metric} ({})", Evidence::of(metric, source).label())
}
