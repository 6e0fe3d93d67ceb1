//! Reads the totals of a Callgrind dump.

use std::path::Path;

use super::unreadable;
use crate::Error;

pub struct Metric {
    pub name: &'static str,
    /// Callgrind's own events, which are summed.
    pub columns: &'static [&'static str],
    pub meaning: &'static str,
}

const fn metric(name: &'static str, columns: &'static [&str], meaning: &'static str) -> Metric {
    Metric {
        name,
        columns,
        meaning,
    }
}

#[rustfmt::skip]
pub const METRICS: [Metric; 7] = [
    metric("instructions", &["Ir"], "Instructions executed; user mode"),
    metric("branches", &["Bc", "Bi"], "Conditional and indirect branches; user mode"),
    metric("branch_misses", &["Bcm", "Bim"], "Branches that Callgrind's simple predictor missed; user mode"),
    metric("l1d_misses", &["D1mr", "D1mw"], "Loads and stores that missed an LRU L1 with no prefetcher; user mode"),
    metric("llc_misses", &["DLmr", "DLmw"], "Loads and stores that missed an LRU last level with no prefetcher; user mode"),
    metric("accesses", &["Dr", "Dw"], "Loads and stores; user mode"),
    metric("l1d_read_misses", &["D1mr"], "Loads that missed an LRU L1 with no prefetcher; user mode"),
];

/// The simulated counts of a region. [`events`](super::events) describes them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Counts([u64; METRICS.len()]);

impl Counts {
    /// Each count, by name.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        METRICS.iter().map(|metric| metric.name).zip(self.0)
    }

    /// One count, if Callgrind simulates it.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.values()
            .find_map(|(known, value)| (known == name).then_some(value))
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (total, count) in self.0.iter_mut().zip(other.0) {
            *total += count;
        }
    }
}

/// The label and counts, or `None` for a dump that no region asked for.
pub fn read(path: &Path) -> Result<Option<(String, Counts)>, Error> {
    let bytes = std::fs::read(path).map_err(unreadable(path))?;
    parse(&String::from_utf8_lossy(&bytes))
        .map_err(|why| Error::Callgrind(format!("{}: {why}", path.display())))
}

fn parse(text: &str) -> Result<Option<(String, Counts)>, String> {
    let line = |start: &str| text.lines().find_map(|line| line.strip_prefix(start));
    let cut_short = "the dump is cut short; is the disk full?";
    let names: Vec<_> = line("events:")
        .ok_or(cut_short)?
        .split_whitespace()
        .collect();
    let totals = line("totals:")
        .filter(|_| text.ends_with('\n'))
        .ok_or(cut_short)?;
    let Some(label) = line("desc: Trigger: Client Request: ") else {
        return Ok(None);
    };
    let totals: Result<Vec<u64>, _> = totals.split_whitespace().map(str::parse).collect();
    let totals = totals.map_err(|error| format!("bad totals: {error}"))?;

    let mut counts = Counts::default();
    for (count, metric) in counts.0.iter_mut().zip(&METRICS) {
        for column in metric.columns {
            let index = names.iter().position(|name| name == column);
            let index = index.ok_or_else(|| format!("Callgrind did not simulate {column}"))?;
            // Trailing zeros are left out.
            *count += totals.get(index).unwrap_or(&0);
        }
    }
    if counts == Counts::default() {
        return Err("nothing was counted; call `instrument(true)` before the region".to_owned());
    }
    Ok(Some((label.to_owned(), counts)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "desc: Trigger: Client Request: a b\n\
                        events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n";

    #[test]
    fn data_events_are_summed_and_omitted_zeros_restored() {
        let text = format!("{HEAD}totals: 900 200 100 7 40 20 7 4 2 80 9\n");
        let (label, counts) = parse(&text).unwrap().unwrap();
        assert_eq!((&*label, counts.0), ("a b", [900, 80, 9, 60, 6, 300, 40]));
    }

    #[test]
    fn incomplete_dumps_are_errors_rather_than_zeros() {
        let no_cache_sim = "desc: Trigger: Client Request: a\nevents: Ir\ntotals: 9\n";
        assert!(
            parse(no_cache_sim)
                .unwrap_err()
                .contains("did not simulate")
        );
        for end in ["", "totals: 900 2", "totals: 0\n", "totals: x\n"] {
            assert!(parse(&format!("{HEAD}{end}")).is_err(), "{end}");
        }
    }
}
