//! Raw codes of the portable metrics, by processor. The data is in `tables.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::Processor;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub name: String,
    /// Processor ids. A final `*` matches any ending.
    pub ids: Vec<String>,
    /// PMU names, matched in the same way.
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

pub fn all() -> Vec<Table> {
    #[derive(Deserialize)]
    struct File {
        table: Vec<Table>,
    }
    let file: File = toml::from_str(include_str!("tables.toml")).expect("a test parses the tables");
    file.table
}

/// The first table that fits. There is none without a PMU's name, which tells the core type.
pub fn find(processor: &Processor) -> Option<Table> {
    let (id, pmu) = (processor.id.as_ref()?, &processor.pmu.as_ref()?.name);
    let fits = |patterns: &[String], text: &str| {
        patterns
            .iter()
            .any(|pattern| match pattern.strip_suffix('*') {
                Some(start) => text.starts_with(start),
                None => text == pattern,
            })
    };
    all()
        .into_iter()
        .find(|table| fits(&table.ids, id) && fits(&table.pmus, pmu))
}
