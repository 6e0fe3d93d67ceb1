//! Raw codes of the portable metrics, by processor. The data is in `tables.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use glob::Pattern;
use serde::Deserialize;

use crate::Processor;
use crate::check::Habit;
use crate::group::Code;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EventTable {
    pub name: String,
    /// Glob patterns of processor ids.
    pub ids: Vec<String>,
    /// Glob patterns of PMU names.
    pub pmus: Vec<String>,
    /// A later table, whose events this one has unless it gives its own.
    pub like: Option<String>,
    /// Where the codes were read.
    pub source: String,
    pub events: BTreeMap<String, Entry>,
}

/// One metric: the sum of its codes.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub codes: Vec<u64>,
    /// The last code's `config1`.
    #[serde(default)]
    pub offcore_response: u64,
    /// The events' names in the source.
    pub from: String,
    /// What the vendor's definition adds to the metric's meaning.
    pub scope: Option<String>,
    /// Glob patterns of the table's processors on which the codes mean something else, or nothing.
    #[serde(default)]
    pub except: Vec<String>,
    /// Whether the system's design decides which level is counted, so that only a trial tells.
    #[serde(default)]
    pub level_varies: bool,
    pub habit: Option<Habit>,
    /// What is counted instead if the codes do not open.
    pub fallback: Option<Box<Entry>>,
}

impl Entry {
    pub fn raw_codes(&self) -> Vec<Code> {
        let raw = |&config| Code::new(Code::RAW, config);
        let mut codes: Vec<_> = self.codes.iter().map(raw).collect();
        if let Some(last) = codes.last_mut() {
            last.config1 = self.offcore_response;
        }
        codes
    }
}

static TABLES: LazyLock<Vec<EventTable>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct File {
        table: Vec<EventTable>,
    }
    let file: File = toml::from_str(include_str!("tables.toml")).expect("a test parses the tables");
    file.table
});

/// The first table that fits. There is none without a PMU's name, which tells the core type.
pub fn find(processor: &Processor) -> Option<EventTable> {
    let id = processor.id.as_ref()?;
    let pmu = &processor.pmu.as_ref()?.name;
    let fits = |patterns: &[String], text: &str| {
        let mut patterns = patterns.iter().flat_map(|pattern| Pattern::new(pattern));
        patterns.any(|pattern| pattern.matches(text))
    };
    let suits = |table: &&EventTable| fits(&table.ids, id) && fits(&table.pmus, pmu);
    let mut table = TABLES.iter().find(suits)?.clone();
    if let Some(model) = TABLES
        .iter()
        .find(|it| table.like.as_ref() == Some(&it.name))
    {
        for (metric, entry) in model.events.clone() {
            table.events.entry(metric).or_insert(entry);
        }
    }
    table.events.retain(|_, entry| !fits(&entry.except, id));
    Some(table)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::PORTABLE;
    use crate::processor::Pmu;

    fn table_of(id: &str, pmu: &str) -> Option<EventTable> {
        let processor = Processor {
            id: Some(id.to_owned()),
            pmu: Some(Pmu {
                name: pmu.to_owned(),
                kind: 4,
                cpus: Vec::new(),
            }),
            ..Processor::default()
        };
        find(&processor)
    }

    #[test]
    fn tables_hold_valid_patterns_and_portable_metrics() {
        for table in TABLES.iter() {
            if let Some(like) = &table.like {
                let model = TABLES.iter().find(|it| it.name == *like).unwrap();
                assert_eq!(model.like, None);
            }
            let exceptions = table.events.values().flat_map(|entry| &entry.except);
            for pattern in table.ids.iter().chain(&table.pmus).chain(exceptions) {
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
            ("AuthenticAMD-21-02", "cpu", None),
            ("AuthenticAMD-23-01", "cpu", Some("Zen 1")),
            ("AuthenticAMD-23-08", "cpu", Some("Zen 1")),
            ("AuthenticAMD-23-31", "cpu", Some("Zen 1 and 2")),
            ("AuthenticAMD-25-01", "cpu", Some("Zen 3")),
            ("AuthenticAMD-25-11", "cpu", Some("Zen 4")),
            ("AuthenticAMD-25-61", "cpu", Some("Zen 4")),
            ("AuthenticAMD-26-44", "cpu", Some("Zen 5")),
            ("AuthenticAMD-26-50", "cpu", None),
            ("GenuineIntel-6-3E", "cpu", None),
            ("GenuineIntel-6-3C", "cpu", Some("Haswell")),
            ("GenuineIntel-6-4F", "cpu", Some("Broadwell")),
            (
                "GenuineIntel-6-55",
                "cpu",
                Some("Skylake and Cascade Lake servers"),
            ),
            ("GenuineIntel-6-6A", "cpu", Some("Ice Lake servers")),
            ("GenuineIntel-6-8C", "cpu", Some("Ice Lake to Rocket")),
            ("GenuineIntel-6-A5", "cpu", Some("Skylake to Comet")),
            ("GenuineIntel-6-8F", "cpu", Some("Sapphire")),
            ("GenuineIntel-6-B7", "cpu_core", Some("Golden Cove")),
            ("GenuineIntel-6-B7", "cpu_atom", Some("Gracemont")),
            ("GenuineIntel-6-BE", "cpu", Some("Gracemont")),
            ("GenuineIntel-6-C5", "cpu_core", Some("Lion Cove")),
            ("GenuineIntel-6-C5", "cpu_lowpower", Some("Crestmont")),
            ("arm-0x41-0xd4f", "armv8_pmuv3_0", Some("Neoverse")),
            ("arm-0x41-0xd0a", "armv8_cortex_a75", Some("Cortex-A75")),
            ("arm-0xc0-0xac3", "armv8_pmuv3_0", Some("PMUv3")),
            ("arm-0x61-0x023", "apple_firestorm_pmu", Some("Apple")),
        ] {
            match (table_of(id, pmu).map(|table| table.name), expected) {
                (Some(name), Some(part)) => assert!(name.contains(part), "{id}: {name}"),
                (found, _) => assert_eq!(found.as_deref(), expected, "{id}"),
            }
        }
    }

    #[test]
    fn arm_refills_that_omit_prefetches_are_not_offered_with_them() {
        let a55 = "d05";
        let a72 = "d08";
        let a75 = "d0a";
        let a76 = "d0b";
        let a78 = "d41";
        let a78ae = "d42";
        let n1 = "d0c";
        let n3 = "d8e";
        let v1 = "d40";
        let v3 = "d84";
        for (metric, offered, withheld) in [
            ("l1d_misses", &[a72, a75][..], &[a55, a76, a78, n3, v3][..]),
            ("l1d_demand_misses", &[a55, a76, a78, n3, v3], &[a75]),
            ("l2_misses", &[a55, n1, n3], &[a76, a78, a78ae, v1]),
            ("branches", &[a55, v1], &[a72]),
            ("load_stall_cycles", &[a78, v1, v3], &[a55, a76, n1]),
        ] {
            let has = |part: &&str| {
                let table = table_of(&format!("arm-0x41-0x{part}"), "armv8_pmuv3_0");
                table.unwrap().events.contains_key(metric)
            };
            assert!(
                offered.iter().all(has) && !withheld.iter().any(has),
                "{metric}"
            );
        }
    }
}
