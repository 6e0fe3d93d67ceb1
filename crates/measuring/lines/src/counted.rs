//! Callgrind's counts by function and by source line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use maxsq_counters::callgrind::{Dump, Entry};
use maxsq_counters::sampling::Address;
use maxsq_record::{Costs, FunctionCosts, LineCosts, Profile, Scene, SourceLine, metric};

use crate::binaries::Binaries;
use crate::sources::Sources;
use crate::{listing, names, strays};

/// For each kind of event, a profile keeps this many of the busiest functions and lines.
const KEPT: usize = 12;
/// An instruction is looked up only if it is at least one in so many of those that ran.
const RAREST: u64 = 5000;
/// How the names of allocators' functions end.
const ALLOCATORS: [&str; 5] = ["alloc", "memalign", "mmap", "mmap64", "sbrk"];

/// What one instruction does.
#[derive(Clone, Copy)]
struct Kind {
    is_vector: bool,
    divides: bool,
}

/// `None` if the dump is damaged.
pub fn profile(
    dump: &Dump,
    sources: &Sources,
    binaries: &mut Binaries,
    scene: Scene,
    warm: bool,
) -> Option<Profile> {
    let mut entries = dump.entries().ok()?;
    let addresses: Vec<Address> = entries.iter().map(Entry::place).collect();
    let mut places = sources.lines(&addresses.iter().collect(), binaries);
    let strays = strays::bring_home(&mut entries, &places, binaries);
    let strays = sources.lines(&strays.iter().collect(), binaries);
    let has_lost_calls = !strays.is_empty();
    places.extend(strays);
    if has_lost_calls {
        // The cost of such a call holds whatever the solver did after it.
        entries.retain(|entry| entry.callee.is_none());
        binaries.note(
            "Some counts by line leave out the libraries that a line calls, and have none by \
             function, because Callgrind missed a call's return, as it can on AArch64."
                .into(),
        );
    }
    let mut profile = attribute(&entries, &places, &kinds(&entries, binaries));
    if has_lost_calls {
        profile.functions.clear();
    }
    Some(Profile {
        scene,
        warm,
        ..profile
    })
}

/// Has `take` complete the total and each line of `profile` from the same one of `other`, which was
/// counted with other caches.
pub fn merge(profile: &mut Profile, other: &Profile, take: impl Fn(&mut Costs, Costs)) {
    take(&mut profile.total, other.total);
    for line in &mut profile.lines {
        let same = other.lines.iter().find(|each| each.source == line.source);
        // A line that is not among the busiest there has few misses.
        take(
            &mut line.costs,
            same.map(|same| same.costs).unwrap_or_default(),
        );
    }
}

/// Those of the busy instructions that can be listed.
fn kinds(entries: &[Entry<'_>], binaries: &mut Binaries) -> BTreeMap<Address, Kind> {
    let executed = |entry: &Entry<'_>| entry.counts.get(metric::INSTRUCTIONS).unwrap_or(0);
    let own = entries.iter().filter(|entry| entry.callee.is_none());
    let all: u64 = own.clone().map(executed).sum();
    let busy = own.filter(|entry| executed(entry) * RAREST >= all);
    let addresses: Vec<Address> = busy.map(Entry::place).collect();
    let mut kinds = BTreeMap::new();
    listing::around_each(&addresses.iter().collect(), binaries, |address, code| {
        if let Some(found) = code.iter().find(|each| each.offset == address.offset) {
            let kind = Kind {
                is_vector: found.is_vector(),
                divides: found.divides(),
            };
            kinds.insert(address.clone(), kind);
        }
    });
    kinds
}

/// The functions of the solver's own files that call themselves. A library's, as in a sort, have no
/// line there.
fn recursive<'a>(
    entries: &[Entry<'a>],
    places: &BTreeMap<Address, SourceLine>,
) -> BTreeSet<&'a str> {
    let calls_itself =
        |entry: &&Entry<'a>| entry.callee.map(base_name) == Some(base_name(entry.function));
    let calls = entries.iter().filter(calls_itself);
    let own = calls.filter(|entry| places.contains_key(&entry.place()));
    own.map(|entry| base_name(entry.function)).collect()
}

/// Callgrind marks a recursive call with an apostrophe and its depth.
fn base_name(function: &str) -> &str {
    function.strip_suffix("'2").unwrap_or(function)
}

/// The functions that are an allocator's, or call one on behalf of the solver's `own`.
fn allocating<'a>(entries: &[Entry<'a>], own: &BTreeSet<&str>) -> BTreeSet<&'a str> {
    let is_allocator = |name: &&str| {
        let unversioned = name.split('@').next().unwrap_or(name);
        ALLOCATORS.iter().any(|end| unversioned.ends_with(end)) && !name.contains("dealloc")
    };
    let callees = entries.iter().filter_map(|entry| entry.callee);
    let mut found: BTreeSet<&str> = callees.filter(is_allocator).collect();
    loop {
        let known = found.len();
        for entry in entries.iter().filter(|entry| !own.contains(entry.function)) {
            if entry.callee.is_some_and(|callee| found.contains(callee)) {
                found.insert(entry.function);
            }
        }
        if found.len() == known {
            return found;
        }
    }
}

fn costs(entry: &Entry<'_>, kind: Option<&Kind>) -> Costs {
    let count = |name| entry.counts.get(name).unwrap_or(0);
    let l1d_misses = count(metric::L1D_MISSES);
    let executed_if = |is_so: bool| {
        if is_so {
            count(metric::INSTRUCTIONS)
        } else {
            0
        }
    };
    let is_scattered = 2 * l1d_misses > count(metric::ACCESSES);
    Costs {
        instructions: count(metric::INSTRUCTIONS) - entry.string_repeats,
        string_repeats: entry.string_repeats,
        l1d_misses,
        scattered_misses: Some(if is_scattered { l1d_misses } else { 0 }),
        llc_misses: count(metric::LLC_MISSES),
        llc_write_misses: entry.llc_write_misses,
        branch_misses: count(metric::BRANCH_MISSES),
        indirect_misses: entry.indirect_misses,
        vector_instructions: kind.map(|kind| executed_if(kind.is_vector)),
        divisions: kind.map(|kind| executed_if(kind.divides)),
        ..Costs::default()
    }
}

fn attribute(
    entries: &[Entry<'_>],
    places: &BTreeMap<Address, SourceLine>,
    kinds: &BTreeMap<Address, Kind>,
) -> Profile {
    let line_of = |entry: &Entry<'_>| places.get(&entry.place());
    let own_functions: BTreeSet<&str> = entries
        .iter()
        .filter(|entry| line_of(entry).is_some())
        .map(|entry| entry.function)
        .collect();
    let mut total = Costs::default();
    let mut functions: BTreeMap<String, Costs> = BTreeMap::new();
    let mut lines: BTreeMap<SourceLine, Costs> = BTreeMap::new();
    let allocating = allocating(entries, &own_functions);
    let recursive = recursive(entries, places);
    for entry in entries {
        let mut costs = costs(entry, kinds.get(&entry.place()));
        match entry.callee {
            None => {
                if own_functions.contains(entry.function)
                    && recursive.contains(base_name(entry.function))
                {
                    costs.recursive_instructions = costs.instructions;
                }
                total += costs;
                *functions.entry(names::short(entry.function)).or_default() += costs;
            }
            Some(callee) if allocating.contains(callee) => {
                costs.memory_requests = entry.system_calls
            }
            Some(_) => {}
        }
        // A call into a library is charged to its line. The solver's functions have their own
        // lines.
        let calls_own_function = entry
            .callee
            .is_some_and(|name| own_functions.contains(name));
        if !calls_own_function && let Some(line) = line_of(entry) {
            *lines.entry(line.clone()).or_default() += costs;
        }
    }
    let function = |(name, costs)| FunctionCosts { name, costs };
    let line = |(source, costs)| LineCosts { source, costs };
    Profile {
        total,
        functions: busiest(functions).into_iter().map(function).collect(),
        lines: busiest(lines).into_iter().map(line).collect(),
        ..Profile::default()
    }
}

/// Those that lead in any kind of event, by instructions.
fn busiest<K: Ord + Clone>(all: BTreeMap<K, Costs>) -> Vec<(K, Costs)> {
    let kinds: [fn(&Costs) -> u64; 6] = [
        |costs| costs.memory_requests,
        |costs| costs.l1d_misses,
        |costs| costs.llc_misses,
        |costs| costs.llc_write_misses,
        |costs| costs.branch_misses,
        |costs| costs.instructions,
    ];
    let mut ranked: Vec<(K, Costs)> = all.into_iter().collect();
    let mut kept = BTreeSet::new();
    for count in kinds {
        ranked.sort_by_key(|(_, costs)| Reverse(count(costs)));
        for (key, costs) in ranked.iter().take(KEPT) {
            if count(costs) > 0 {
                kept.insert(key.clone());
            }
        }
    }
    ranked.retain(|(key, _)| kept.contains(key));
    ranked
}

#[cfg(test)]
mod tests {
    use super::*;

    const DUMP: &str = "desc: Trigger: Client Request: a\n\
        events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n\
        ob=/tmp/a.so\nfn=maxsq_solve\n0x10 1 100 4 0 0 3\n0x14 1 50 0 0 0 0 0 0 0 0 50 20\n\
        cob=/lib/libc.so.6\ncfn=memset\ncalls=1 0x900\n0x18 1 400 0 400 0 0 9 0 0 7\n\
        cfn=helper(int)\ncalls=1 0x40\n0x1c 1 30\nfn=helper(int)\n0x40 1 30\n\
        ob=/lib/libc.so.6\nfn=memset\n0x900 1 400 0 400 0 0 9 0 0 7\ntotals: 580\n";

    #[test]
    fn every_depth_of_a_function_that_calls_itself_is_recursive() {
        let text = "desc: Trigger: Client Request: a\n\
            events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n\
            ob=/tmp/a.so\nfn=solve\n0x10 1 5\ncfn=walk\ncalls=1 0x40\n0x14 1 100\n\
            fn=walk\n0x40 1 10\ncfn=walk'2\ncalls=9 0x40\n0x44 1 90\nfn=walk'2\n0x40 1 90\ntotals: 105\n";
        let places = [0x10, 0x14, 0x40, 0x44].map(|offset| {
            let source = SourceLine {
                file: "a.c".into(),
                line: 1,
                text: String::new(),
            };
            let object = "/tmp/a.so".into();
            (Address { object, offset }, source)
        });
        let dump = Dump::parse(text).unwrap().unwrap();
        let profile = attribute(&dump.entries().unwrap(), &places.into(), &BTreeMap::new());
        assert_eq!(profile.total.recursive_instructions, 100);
    }

    #[test]
    fn a_line_is_charged_for_the_libraries_that_it_calls() {
        let places = [(0x10, 1), (0x14, 1), (0x18, 2), (0x1c, 3), (0x40, 4)];
        let places = places.map(|(offset, line)| {
            let object = "/tmp/a.so".into();
            let source = SourceLine {
                file: "a.c".into(),
                line,
                text: String::new(),
            };
            (Address { object, offset }, source)
        });
        let dump = Dump::parse(DUMP).unwrap().unwrap();
        let profile = attribute(&dump.entries().unwrap(), &places.into(), &BTreeMap::new());
        let lines = profile.lines.iter();
        let lines: Vec<_> = lines
            .map(|line| (line.source.line, line.costs.instructions))
            .collect();
        assert_eq!(lines, [(2, 400), (1, 150), (4, 30)]);
        assert_eq!(profile.lines[0].costs.llc_write_misses, 7);
        assert_eq!(profile.lines[1].costs.branch_misses, 20);
        let names: Vec<_> = profile.functions.iter().map(|each| &*each.name).collect();
        assert_eq!(names, ["memset", "maxsq_solve", "helper"]);
        assert_eq!(profile.total.instructions, 580);
        assert_eq!(profile.total.l1d_misses, 12);
        assert_eq!(profile.total.scattered_misses, Some(3));
    }
}
