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
        let metrics = [vec![SIDE, AREA], metric::columns(data.run())].concat();
        let column = |source, name: &str| {
            let status = data.run().event(name, source).map(|event| event.status);
            data.column(source, name)
                .filter(|_| status != Some(EventStatus::FailedCheck))
        };
        let of_source = |source| metrics.iter().map(|name| column(source, name)).collect();
        let columns = Source::ALL.map(of_source);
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
        let estimate =
            |column: &Option<_>| self.data.summarise_rows(case, rows, (*column)?).level();
        self.columns[source as usize].iter().map(estimate).collect()
    }
}

impl Dataset {
    /// The standard deviation in nanoseconds between calls on one matrix, after the part's
    /// trimming, pooled over seeds.
    pub fn call_deviation(&self, case: &Case, solver: &str) -> Option<f64> {
        let trim = match self.part_of(case).estimator {
            Estimator::Mean { trim } => trim,
            Estimator::Median => 0.0,
        };
        let variance = |calls: &mut [f64]| {
            stats::deviation(stats::trimmed(calls, trim)).map_or(f64::NAN, |spread| spread * spread)
        };
        let rows = self.rows(case, solver, Source::Native);
        let times = self.column(Source::Native, metric::WALL_NS)?;
        let variances = self.reduce_rows(case, rows, times, &variance);
        (!variances.is_empty()).then(|| stats::mean(variances.values()).sqrt())
    }
}
