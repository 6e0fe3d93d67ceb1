//! The ways in which a run can count the misses of each cache level.

use itertools::Itertools;
use maxsq_record::{Cache, GeometryOrigin, Source, metric};

use crate::{Dataset, Evidence, Reading};

/// A level of the data caches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Level {
    /// As it stands before "misses".
    pub name: &'static str,
    /// The metric of every line that missed, whether a load or a prefetcher asked for it.
    pub all_misses: &'static str,
    /// The metric of the misses that no prefetcher foresaw. Only hardware counts it.
    pub demand_misses: &'static str,
}

impl Level {
    pub const L1: Self = Self {
        name: "L1",
        all_misses: metric::L1D_MISSES,
        demand_misses: "l1d_demand_misses",
    };
    pub const L2: Self = Self {
        name: "L2",
        all_misses: metric::L2_MISSES,
        demand_misses: "l2_demand_misses",
    };
    pub const LAST: Self = Self {
        name: "last-level",
        all_misses: metric::LLC_MISSES,
        demand_misses: "llc_demand_misses",
    };
    pub const ALL: [Self; 3] = [Self::L1, Self::L2, Self::LAST];

    /// The cache at this level that `source` counted the misses of.
    pub fn cache(self, data: &Dataset, source: Source) -> Option<Cache> {
        let counters = &data.run().counters;
        let is_made_up = matches!(
            counters.geometry_origin,
            GeometryOrigin::Experiment | GeometryOrigin::Assumed
        );
        let caches = if source == Source::Native && is_made_up {
            &data.run().machine.caches
        } else {
            &counters.geometry
        };
        let cache = match self {
            Self::L1 => caches.first(),
            Self::L2 => caches.get(1),
            _ => caches.last(),
        };
        cache.copied()
    }

    /// The trusted counts of this level that `data` has, the most direct first: the hardware's of
    /// all misses, its demand misses, Valgrind's and the model's.
    ///
    /// All are of user mode alone, so they mean the same whatever rights the run had. A count
    /// that cannot be had without the kernel's part is left out.
    pub fn counts(self, data: &Dataset) -> Vec<MissCount> {
        let candidates = [
            (Source::Native, self.all_misses),
            (Source::Native, self.demand_misses),
            (Source::Valgrind, self.all_misses),
            (Source::Model, self.all_misses),
        ];
        let mut counts = Vec::new();
        for (source, metric) in candidates {
            let column = data.without_kernel(metric, source);
            let includes_kernel =
                source == Source::Native && data.run().counters.kernel_counted && column == metric;
            let mut parts = data.parts().iter();
            let has_values = parts.any(|part| data.has(&part.name, source, &column));
            if has_values && data.is_trusted(&column, source) && !includes_kernel {
                counts.push(MissCount {
                    level: self,
                    source,
                    is_demand: metric == self.demand_misses,
                    column,
                });
            }
        }
        counts
    }
}

/// One instrument's count of the misses of one level, in user mode.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MissCount {
    pub level: Level,
    pub source: Source,
    /// Whether it leaves out the lines that were prefetched.
    pub is_demand: bool,
    /// The metric under which the record holds it.
    pub column: String,
}

impl MissCount {
    /// Such as `L1 misses` or `last-level demand misses`.
    pub fn name(&self) -> String {
        let kind = if self.is_demand {
            "demand misses"
        } else {
            "misses"
        };
        format!("{} {kind}", self.level.name)
    }

    pub fn evidence(&self) -> Evidence {
        Evidence::of(&self.column, self.source)
    }

    /// Completes "Source: …".
    pub fn source_label(&self, data: &Dataset) -> String {
        data.source_label(&self.column, self.source)
    }
}

impl From<MissCount> for Reading {
    fn from(count: MissCount) -> Self {
        let level = count.level;
        Self {
            name: count.name(),
            metric: if count.is_demand {
                level.demand_misses
            } else {
                level.all_misses
            },
            source: count.source,
            column: count.column,
        }
    }
}

impl Dataset {
    /// What `part` has to show for `metric`, which is called `name`, the most direct first. For a
    /// cache level these are its best count of all misses and the hardware's demand misses, which
    /// some processors have alone.
    pub fn readings(&self, part: &str, metric: &'static str, name: &str) -> Vec<Reading> {
        let level = Level::ALL
            .into_iter()
            .find(|level| level.all_misses == metric);
        let mut counts = level.map_or(Vec::new(), |level| level.counts(self));
        counts.retain(|count| self.has(part, count.source, &count.column));
        let mut readings = Vec::new();
        for count in counts.into_iter().unique_by(|count| count.is_demand) {
            let is_demand = count.is_demand;
            let mut reading = Reading::from(count);
            if !is_demand {
                reading.name = name.into();
            }
            readings.push(reading);
        }
        if readings.is_empty()
            && let Some(source) = self.best_source(part, metric)
        {
            readings.push(Reading {
                name: name.into(),
                metric,
                source,
                column: metric.into(),
            });
        }
        readings
    }
}
