//! Turns Callgrind's counts by instruction into counts by function and by source line.

mod dump;
mod names;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::{Command, Stdio};

use maxsq_record::{Costs, FunctionCosts, LineCosts, Profile, Solver};

use crate::hash::sha256;
use dump::Dump;

/// What makes Callgrind's dumps hold each instruction's address, in full.
pub(crate) const VALGRIND_OPTIONS: [&str; 3] = [
    "--dump-instr=yes",
    "--compress-pos=no",
    "--compress-strings=no",
];

/// For each kind of event, a profile keeps this many of the busiest functions and lines.
const KEPT: usize = 12;
const MOST_CHARS: usize = 160;
/// Addresses go to `addr2line` so many at a time, which any command line holds.
const ADDRESSES: usize = 4000;

/// A file that belongs to a solver: the end of its path, and its text.
pub(crate) type SourceText = (String, String);

/// An index into the sources, and a line there.
type Place = (usize, u32);

/// The label of the dump of `solver` on a block's `input`th input. Names can be too long for one.
pub(crate) fn label(solver: &Solver, input: usize) -> String {
    format!("{} {input}", sha256(solver.name.as_bytes()))
}

/// Fills `profile` from the dump in `dumps` that has `label`; `None` if there is none.
pub(crate) fn read(
    dumps: &Path,
    label: &str,
    sources: &[SourceText],
    profile: Profile,
) -> Option<Profile> {
    let texts = dumps
        .read_dir()
        .ok()?
        .flatten()
        .filter_map(|entry| std::fs::read(entry.path()).ok());
    let mut texts = texts.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let text = texts.find(|text| text.contains(&format!("Client Request: {label}\n")))?;
    let dump = Dump::parse(&text)?;
    Some(attribute(&dump, &places(&dump, sources), sources, profile))
}

fn attribute(
    dump: &Dump<'_>,
    places: &BTreeMap<(&str, u64), Place>,
    sources: &[SourceText],
    mut profile: Profile,
) -> Profile {
    let placed = dump
        .entries
        .iter()
        .filter_map(|entry| Some((entry, *places.get(&(entry.object, entry.address))?)));
    let in_sources: BTreeSet<&str> = placed.clone().map(|(entry, _)| entry.function).collect();
    let mut lines: BTreeMap<Place, Costs> = BTreeMap::new();
    // A call into library code is charged to its line. The solver's own functions have lines of their own.
    for (entry, place) in placed.filter(|(entry, _)| {
        entry
            .callee
            .is_none_or(|callee| !in_sources.contains(callee))
    }) {
        *lines.entry(place).or_default() += entry.costs;
    }
    let mut functions: BTreeMap<String, Costs> = BTreeMap::new();
    for entry in dump.entries.iter().filter(|entry| entry.callee.is_none()) {
        *functions.entry(names::short(entry.function)).or_default() += entry.costs;
        profile.total += entry.costs;
    }
    let function = |(name, costs): (String, Costs)| FunctionCosts { name, costs };
    profile.functions = busiest(functions).into_iter().map(function).collect();
    let line = |((source, line), costs): (Place, Costs)| {
        let (file, text) = &sources[source];
        let text = text.lines().nth(line as usize - 1).unwrap_or_default();
        LineCosts {
            file: file.clone(),
            line,
            text: text.trim().chars().take(MOST_CHARS).collect(),
            costs,
        }
    };
    profile.lines = busiest(lines).into_iter().map(line).collect();
    profile
}

/// Those that lead in any kind of event, by instructions.
fn busiest<K: Ord + Clone>(all: BTreeMap<K, Costs>) -> Vec<(K, Costs)> {
    let kinds: [fn(&Costs) -> u64; 5] = [
        |costs| costs.l1d_misses,
        |costs| costs.llc_misses,
        |costs| costs.llc_write_misses,
        |costs| costs.branch_misses,
        |costs| costs.instructions,
    ];
    let mut ranked: Vec<(K, Costs)> = all.into_iter().collect();
    let mut kept = BTreeSet::new();
    for count in kinds {
        ranked.sort_by_key(|(_, costs)| std::cmp::Reverse(count(costs)));
        let leading = ranked
            .iter()
            .take(KEPT)
            .filter(|(_, costs)| count(costs) > 0);
        kept.extend(leading.map(|(key, _)| key.clone()));
    }
    ranked.retain(|(key, _)| kept.contains(key));
    ranked
}

/// The innermost line of `sources` that each instruction came from. Callgrind's own line numbers
/// would name the header or library that an inlined `min` was written in.
fn places<'a>(dump: &Dump<'a>, sources: &[SourceText]) -> BTreeMap<(&'a str, u64), Place> {
    let mut addresses: BTreeMap<&str, BTreeSet<u64>> = BTreeMap::new();
    for entry in dump
        .entries
        .iter()
        .filter(|entry| !sources.is_empty() && !is_system_library(entry.object))
    {
        addresses
            .entry(entry.object)
            .or_default()
            .insert(entry.address);
    }
    let mut places = BTreeMap::new();
    for (object, addresses) in addresses {
        let addresses: Vec<String> = addresses
            .iter()
            .map(|address| format!("{address:#x}"))
            .collect();
        for some in addresses.chunks(ADDRESSES) {
            let mut command = Command::new("addr2line");
            command
                .args(["--addresses", "--inlines", "-e", object])
                .args(some)
                .stdin(Stdio::null());
            let printed = command
                .output()
                .map(|output| output.stdout)
                .unwrap_or_default();
            let found = innermost(&String::from_utf8_lossy(&printed), sources);
            places.extend(
                found
                    .into_iter()
                    .map(|(address, place)| ((object, address), place)),
            );
        }
    }
    places
}

/// Reading their debug information would take longer than all the rest.
fn is_system_library(object: &str) -> bool {
    let name = object.rsplit('/').next().unwrap_or_default();
    [
        "libc.so",
        "libm.so",
        "libstdc++.so",
        "libgcc_s.so",
        "ld-linux",
        "???",
    ]
    .iter()
    .any(|start| name.starts_with(start))
}

/// Reads `addr2line`'s output: each address, then its frames from the innermost outwards.
fn innermost(printed: &str, sources: &[SourceText]) -> BTreeMap<u64, Place> {
    let place = |frame: &str| {
        let (path, line) = frame.split(" (discriminator").next()?.rsplit_once(':')?;
        let source = sources
            .iter()
            .position(|(ending, _)| Path::new(path).ends_with(ending))?;
        Some((source, line.parse().ok().filter(|&line: &u32| line > 0)?))
    };
    let (mut places, mut address) = (BTreeMap::new(), 0);
    for line in printed.lines() {
        if let Some(next) = dump::address(line) {
            address = next;
        } else if let Some(place) = place(line) {
            places.entry(address).or_insert(place);
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    const DUMP: &str = "events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n\
        ob=/tmp/a.so\nfn=maxsq_solve\n0x10 100 0 0 0 3\n0x14 50 0 0 0 0 0 0 0 0 50 20\n\
        cob=/lib/libc.so.6\ncfn=memset\ncalls=1 0x900\n0x18 400 0 0 0 0 9 0 0 7\n\
        cfn=helper(int)\ncalls=1 0x40\n0x1c 30\nfn=helper(int)\n0x40 30\n\
        ob=/lib/libc.so.6\nfn=memset\n0x900 400 0 0 0 0 9 0 0 7\ntotals: 580\n";

    #[test]
    fn a_line_is_charged_for_what_it_inlines_and_for_the_libraries_that_it_calls() {
        let sources = [("a.c".into(), "first\n  second\nthird\nfourth\n".into())];
        let printed = "0x0010\n/usr/include/min.h:9\n/home/me/a.c:1 (discriminator 2)\n/home/me/a.c:3\n\
            0x0014\n/home/me/a.c:1\n0x0018\n/home/me/a.c:2\n0x001c\n/home/me/a.c:3\n\
            0x0040\n/home/me/a.c:4\n0x0050\n/home/me/data.c:4\n";
        let places = innermost(printed, &sources).into_iter();
        let places = places
            .map(|(address, place)| (("/tmp/a.so", address), place))
            .collect();
        let profile = attribute(
            &Dump::parse(DUMP).unwrap(),
            &places,
            &sources,
            Profile::default(),
        );
        let lines: Vec<_> = profile
            .lines
            .iter()
            .map(|line| (&*line.text, line.costs.instructions))
            .collect();
        assert_eq!(lines, [("second", 400), ("first", 150), ("fourth", 30)]);
        assert_eq!(profile.lines[0].costs.llc_write_misses, 7);
        assert_eq!(profile.lines[1].costs.branch_misses, 20);
        let names: Vec<_> = profile
            .functions
            .iter()
            .map(|function| &*function.name)
            .collect();
        assert_eq!(names, ["memset", "maxsq_solve", "helper"]);
        assert_eq!(
            (profile.total.instructions, profile.total.l1d_misses),
            (580, 12)
        );
    }
}
