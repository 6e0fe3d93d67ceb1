//! Finds a solver's instructions among those that Callgrind lists under a library.
//!
//! On AArch64 it takes a plain branch for a call, and the next return for the end of that. It then
//! lists all that follows under the function that has in fact returned. Addresses and source lines
//! stay right.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use maxsq_counters::callgrind::Entry;
use maxsq_counters::sampling::Address;
use maxsq_record::SourceLine;

use crate::binaries::Binaries;
use crate::binary::Binary;

/// Gives each such entry its true object, and returns their addresses. The solver's objects are
/// those that have `places`.
pub(crate) fn bring_home(
    entries: &mut [Entry<'_>],
    places: &BTreeMap<Address, SourceLine>,
    binaries: &mut Binaries,
) -> Vec<Address> {
    let placed = entries
        .iter()
        .filter(|entry| places.contains_key(&entry.place()));
    let homes: BTreeSet<&str> = placed.map(|entry| entry.object).collect();
    let mut strays = Vec::new();
    for &home in &homes {
        let Some(binary) = binaries.get(Path::new(home)) else {
            continue;
        };
        for entry in entries.iter_mut() {
            if !homes.contains(entry.object) && is_from(&binary, entry) {
                entry.object = home;
                strays.push(entry.place());
            }
        }
    }
    strays
}

/// Whether `binary` has the entry's source line at the entry's address.
fn is_from(binary: &Binary, entry: &Entry<'_>) -> bool {
    let frames = binary.frames(entry.address).unwrap_or_default();
    frames.first().is_some_and(|innermost| {
        u64::from(innermost.line) == entry.line
            && Path::new(innermost.path).file_name() == Path::new(entry.file).file_name()
    })
}
