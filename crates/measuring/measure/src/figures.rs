//! The figures of one measured region.

use maxsq_counters::Measurement;
use maxsq_record::{Sample, flag, metric};

/// A call of this length that had little CPU time was away, even if no switch was counted.
pub(crate) const LONG_NS: u64 = 20_000_000;

/// What one attempt at a sample measured.
pub(crate) struct Figures {
    /// Totals over the region, by metric.
    pub values: Vec<(String, u64)>,
    pub flags: Vec<String>,
    /// Whether the call was suspended or descheduled for most of its time.
    pub was_mostly_away: bool,
}

impl Figures {
    pub fn of(measurement: &Measurement) -> Self {
        let missing = measurement.missing();
        let mut flags: Vec<String> = missing
            .map(|(name, why)| flag::missing(name, why))
            .collect();
        if measurement.switched() {
            flags.push(flag::SWITCHED.into());
        }
        if measurement.migrated() {
            flags.push(flag::MIGRATED.into());
        }
        let wall = measurement.get(metric::WALL_NS);
        let times = wall.zip(measurement.get(metric::CPU_NS));
        // A coarse CPU clock can read 0 for a short call, so that one must also have been switched
        // out.
        let was_mostly_away = times.is_some_and(|(wall, cpu)| {
            2 * cpu < wall && (measurement.switched() || wall > LONG_NS)
        });
        let values = measurement.values();
        Self {
            values: values.map(|(name, value)| (name.into(), value)).collect(),
            flags,
            was_mostly_away,
        }
    }

    pub fn fill(self, sample: &mut Sample) {
        let calls = f64::from(sample.batch);
        for (name, total) in self.values {
            sample.metrics.push((name.into(), total as f64 / calls));
        }
        sample.flags.extend(self.flags.into_iter().map(Into::into));
    }
}
