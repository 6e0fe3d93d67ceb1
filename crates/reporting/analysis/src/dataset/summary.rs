//! Every metric of a configuration at once, which is much cheaper than asking for each.

use maxsq_record::{Estimator, EventStatus, Source, metric};

use super::{AREA, Case, Column, Dataset, SIDE};
use crate::{Estimate, stats};

/// Estimates for summary.csv. Events that failed their check have none; unchecked ones do.
pub struct Summary<'a> {
    pub data: &'a Dataset,
    metrics: Vec<&'a str>,
    /// For each source, the column of each metric.
    columns: [Vec<Option<&'a Column>>; Source::ALL.len()],
}

impl<'a> Summary<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let mut metrics = [vec![SIDE, AREA], metric::columns(data.run())].concat();
        // Memory has a source of its own, and comes from `Dataset::peak`.
        metrics.retain(|name| ![metric::PEAK_BYTES, metric::ANSWER_HASH].contains(name));
        let columns = Source::ALL.map(|source| {
            let column = |name: &&str| data.summarised_column(source, name);
            metrics.iter().map(column).collect()
        });
        Self {
            data,
            metrics,
            columns,
        }
    }

    pub fn metrics(&self) -> &[&'a str] {
        &self.metrics
    }

    /// The mean over seeds of each of [`metrics`](Self::metrics).
    pub fn estimates(&self, case: &Case, solver: &str, source: Source) -> Vec<Option<Estimate>> {
        let rows = self.data.rows(case, solver, source);
        self.columns[source as usize]
            .iter()
            .map(|&column| self.data.summarise_rows(case, rows, column?).level())
            .collect()
    }
}

impl Dataset {
    fn summarised_column(&self, source: Source, metric: &str) -> Option<&Column> {
        match self.run.event(metric, source) {
            Some(event) if event.status == EventStatus::FailedCheck => None,
            _ => self.column(source, metric),
        }
    }

    /// The standard deviation in nanoseconds between calls on one matrix, after the part's
    /// trimming, pooled over seeds.
    pub fn call_deviation(&self, case: &Case, solver: &str) -> Option<f64> {
        let trim = match self.part_of(case).estimator {
            Estimator::Mean { trim } => trim,
            Estimator::Median => 0.0,
        };
        // A single call has none, and a seed whose figure is NaN is left out.
        let variance = |calls: &mut [f64]| match stats::deviation(stats::trimmed(calls, trim)) {
            Some(deviation) => deviation * deviation,
            None => f64::NAN,
        };
        let rows = self.rows(case, solver, Source::Native);
        let times = self.column(Source::Native, metric::WALL_NS)?;
        let variances = self.reduce_rows(case, rows, times, &variance);
        (!variances.is_empty()).then(|| stats::mean(variances.values()).sqrt())
    }
}
