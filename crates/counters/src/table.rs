//! Raw codes of the portable metrics, by processor. The data is in `tables.toml`.

use std::collections::BTreeMap;

use glob::Pattern;
use serde::Deserialize;

use crate::Processor;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EventTable {
    pub name: String,
    /// Glob patterns of processor ids.
    pub ids: Vec<String>,
    /// Glob patterns of PMU names.
    pub pmus: Vec<String>,
    /// Where the codes were read.
    pub source: String,
    pub events: BTreeMap<String, Entry>,
}

/// One metric: the sum of its codes.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub codes: Vec<u64>,
    /// The events' names in the source.
    pub from: String,
    /// What the vendor's definition adds to the metric's meaning.
    pub scope: Option<String>,
}

pub fn all() -> Vec<EventTable> {
    #[derive(Deserialize)]
    struct File {
        table: Vec<EventTable>,
    }
    let file: File = toml::from_str(include_str!("tables.toml")).expect("a test parses the tables");
    file.table
}

/// The first table that fits. There is none without a PMU's name, which tells the core type.
pub fn find(processor: &Processor) -> Option<EventTable> {
    let (id, pmu) = (processor.id.as_ref()?, &processor.pmu.as_ref()?.name);
    let fits = |patterns: &[String], text: &str| {
        let mut patterns = patterns.iter().flat_map(|pattern| Pattern::new(pattern));
        patterns.any(|pattern| pattern.matches(text))
    };
    all()
        .into_iter()
        .find(|table| fits(&table.ids, id) && fits(&table.pmus, pmu))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::PORTABLE;
    use crate::processor::Pmu;

    #[test]
    fn tables_hold_valid_patterns_and_portable_metrics() {
        for table in all() {
            for pattern in table.ids.iter().chain(&table.pmus) {
                Pattern::new(pattern).unwrap();
            }
            for (name, entry) in &table.events {
                assert!(PORTABLE.iter().any(|known| known.name == name), "{name}");
                assert_eq!(entry.codes.len(), entry.from.split(" + ").count(), "{name}");
            }
        }
    }

    #[test]
    fn processors_find_their_tables() {
        for (id, pmu, expected) in [
            ("AuthenticAMD-23-01", "cpu", None),
            ("AuthenticAMD-23-31", "cpu", Some("Zen 2")),
            ("AuthenticAMD-25-01", "cpu", Some("Zen 3")),
            ("AuthenticAMD-25-11", "cpu", Some("Zen 4")),
            ("AuthenticAMD-25-61", "cpu", Some("Zen 4")),
            ("AuthenticAMD-26-44", "cpu", Some("Zen 5")),
            ("AuthenticAMD-26-50", "cpu", None),
            ("GenuineIntel-6-4F", "cpu", None),
            ("GenuineIntel-6-55", "cpu", Some("Skylake")),
            ("GenuineIntel-6-8F", "cpu", Some("Golden Cove")),
            ("GenuineIntel-6-B7", "cpu_core", Some("Golden Cove")),
            ("GenuineIntel-6-B7", "cpu_atom", Some("Gracemont")),
            ("GenuineIntel-6-BE", "cpu", Some("Gracemont")),
            ("GenuineIntel-6-C5", "cpu_core", Some("Lion Cove")),
            ("GenuineIntel-6-C5", "cpu_lowpower", Some("Crestmont")),
            ("arm-0x41-0xd4f", "armv8_pmuv3_0", Some("Neoverse")),
            ("arm-0xc0-0xac3", "armv8_pmuv3_0", Some("PMUv3")),
            ("arm-0x61-0x023", "apple_firestorm_pmu", None),
        ] {
            let processor = Processor {
                id: Some(id.to_owned()),
                pmu: Some(Pmu {
                    name: pmu.to_owned(),
                    kind: 4,
                    cpus: Vec::new(),
                }),
                ..Processor::default()
            };
            match (find(&processor).map(|table| table.name), expected) {
                (Some(name), Some(part)) => assert!(name.contains(part), "{id}: {name}"),
                (found, _) => assert_eq!(found.as_deref(), expected, "{id}"),
            }
        }
    }
}
