//! The events that can be named, on any machine.

use crate::Error;
use crate::check::Check;
use crate::check::Level::{L1, L2, Last};
use crate::group::Code;

/// An event that can be asked for by name.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct KnownEvent {
    /// Its name.
    pub name: &'static str,
    /// What it counts.
    pub meaning: &'static str,
    /// Whether it means the same on every processor that has it.
    pub portable: bool,
    /// `None` if each processor's table gives the codes.
    pub(crate) code: Option<Code>,
    pub(crate) check: Check,
}

const fn portable(name: &'static str, check: Check, meaning: &'static str) -> KnownEvent {
    KnownEvent {
        name,
        meaning,
        portable: true,
        code: None,
        check,
    }
}

const fn generic(name: &'static str, check: Check, kind: u32, config: u64) -> KnownEvent {
    KnownEvent {
        portable: false,
        ..portable(name, check, GENERIC).coded(kind, config)
    }
}

impl KnownEvent {
    const fn coded(mut self, kind: u32, config: u64) -> Self {
        self.code = Some(Code::new(kind, config));
        self
    }
}

/// Comparisons of runs look for "depends on the processor", here and in raw events' meaning.
const GENERIC: &str = "The kernel's generic event, whose meaning depends on the processor";

/// The default set, most wanted first, which is also the order of grouping.
#[rustfmt::skip]
pub const PORTABLE: [KnownEvent; 12] = [
    portable("cycles", Check::Cycles, "Core cycles").coded(Code::HARDWARE, 0),
    portable("instructions", Check::Instructions, "Instructions retired").coded(Code::HARDWARE, 1),
    portable("branches", Check::Branches, "Branches retired").coded(Code::HARDWARE, 4),
    portable("branch_misses", Check::BranchMisses, "Branches mispredicted").coded(Code::HARDWARE, 5),
    portable("l1d_misses", Check::Misses(L1), "Lines that missed the L1 data cache, demand and prefetch"),
    portable("llc_misses", Check::Misses(Last), "Lines that missed the last-level cache, demand and prefetch"),
    portable("l2_misses", Check::Misses(L2), "Lines that missed the L2 cache, demand and prefetch"),
    portable("l1d_demand_misses", Check::DemandMisses(L1), "Demand misses of the L1 data cache"),
    portable("llc_demand_misses", Check::DemandMisses(Last), "Demand data misses of the last-level cache"),
    portable("load_stall_cycles", Check::Stalls, "Cycles stalled while a load waits for its data"),
    portable("l2_demand_misses", Check::DemandMisses(L2), "Demand data misses of the L2 cache"),
    portable("dtlb_misses", Check::TlbMisses, "Data accesses that missed every TLB level"),
];

/// In a generic cache event: reads that miss.
const READ_MISS: u64 = 1 << 16;

/// The default set adds each generic event where the portable metric beside it is not counted.
#[rustfmt::skip]
pub const FALLBACK: [(&str, KnownEvent); 4] = [
    ("l1d_misses", generic("L1-dcache-load-misses", Check::SomeCache, Code::CACHE, READ_MISS)),
    ("llc_demand_misses", generic("LLC-load-misses", Check::SomeCache, Code::CACHE, READ_MISS | 2)),
    ("llc_misses", generic("cache-misses", Check::SomeCache, Code::HARDWARE, 3)),
    ("dtlb_misses", generic("dTLB-load-misses", Check::TlbMisses, Code::CACHE, READ_MISS | 3)),
];

/// Each is the portable metric without the suffix, less kernel mode, and has that metric's check.
#[rustfmt::skip]
const USER_MODE: [KnownEvent; PORTABLE.len()] = [
    portable("cycles_user", Check::None, "`cycles` in user mode alone"),
    portable("instructions_user", Check::None, "`instructions` in user mode alone"),
    portable("branches_user", Check::None, "`branches` in user mode alone"),
    portable("branch_misses_user", Check::None, "`branch_misses` in user mode alone"),
    portable("l1d_misses_user", Check::None, "`l1d_misses` in user mode alone"),
    portable("llc_misses_user", Check::None, "`llc_misses` in user mode alone"),
    portable("l2_misses_user", Check::None, "`l2_misses` in user mode alone"),
    portable("l1d_demand_misses_user", Check::None, "`l1d_demand_misses` in user mode alone"),
    portable("llc_demand_misses_user", Check::None, "`llc_demand_misses` in user mode alone"),
    portable("load_stall_cycles_user", Check::None, "`load_stall_cycles` in user mode alone"),
    portable("l2_demand_misses_user", Check::None, "`l2_demand_misses` in user mode alone"),
    portable("dtlb_misses_user", Check::None, "`dtlb_misses` in user mode alone"),
];
const USER_SUFFIX: &str = "_user";

#[rustfmt::skip]
const ON_REQUEST: [KnownEvent; 10] = [
    generic("cache-references", Check::None, Code::HARDWARE, 2),
    generic("bus-cycles", Check::None, Code::HARDWARE, 6),
    generic("stalled-cycles-frontend", Check::None, Code::HARDWARE, 7),
    generic("stalled-cycles-backend", Check::None, Code::HARDWARE, 8),
    generic("ref-cycles", Check::None, Code::HARDWARE, 9),
    generic("L1-dcache-loads", Check::None, Code::CACHE, 0),
    generic("LLC-loads", Check::None, Code::CACHE, 2),
    portable("task-clock", Check::Clock, "Nanoseconds on a CPU, by perf's software clock").coded(Code::SOFTWARE, 1),
    portable("minor-faults", Check::Faults, "Page faults served from memory").coded(Code::SOFTWARE, 5),
    portable("major-faults", Check::None, "Page faults that waited for storage").coded(Code::SOFTWARE, 6),
];

/// Every event that has a name. Raw codes such as `r01d1` are accepted too.
pub fn known_events() -> Vec<KnownEvent> {
    let generic = FALLBACK.map(|(_, event)| event);
    [&PORTABLE[..], &USER_MODE, &generic, &ON_REQUEST].concat()
}

/// Tells whether `name` is a known event or a raw code, whatever this machine can count.
/// Letter case does not matter, nor does `-` against `_`.
pub fn check_event_name(name: &str) -> Result<(), Error> {
    parse(name).map(drop)
}

/// An event that was asked for.
#[derive(Debug, Clone)]
pub struct Request {
    pub name: String,
    pub meaning: &'static str,
    pub code: Option<Code>,
    pub check: Check,
}

impl From<&KnownEvent> for Request {
    fn from(event: &KnownEvent) -> Self {
        let plain = event.name.strip_suffix(USER_SUFFIX);
        let metric = PORTABLE.into_iter().find(|it| Some(it.name) == plain);
        let metric = metric.unwrap_or(*event);
        Self {
            name: event.name.to_owned(),
            meaning: metric.meaning,
            code: metric.code,
            check: metric.check,
        }
    }
}

impl Request {
    /// The name without its mode.
    pub fn metric(&self) -> &str {
        self.name.strip_suffix(USER_SUFFIX).unwrap_or(&self.name)
    }

    pub fn is_user_only(&self) -> bool {
        self.name.ends_with(USER_SUFFIX)
    }

    /// The same metric in user mode alone, if that has a name.
    pub fn in_user_mode(&self) -> Option<Self> {
        let mut requests = USER_MODE.iter().map(Self::from);
        requests.find(|request| request.metric() == self.name)
    }
}

/// `None` for the figures that every measurement has anyway.
pub fn parse(name: &str) -> Result<Option<Request>, Error> {
    let fold = |name: &str| name.trim().to_ascii_lowercase().replace('-', "_");
    let wanted = fold(name);
    let known = known_events();
    if crate::usage::NAMES.contains(&wanted.as_str()) {
        return Ok(None);
    }
    if let Some(event) = known.iter().find(|event| fold(event.name) == wanted) {
        return Ok(Some(event.into()));
    }
    if let Some(request) = parse_raw(&wanted) {
        return Ok(Some(request));
    }
    let start: String = wanted.chars().take(64).collect();
    let names = known.iter().map(|event| event.name);
    let nearest = names
        .chain(crate::usage::NAMES)
        .min_by_key(|name| strsim::damerau_levenshtein(&fold(name), &start));
    Err(Error::UnknownEvent {
        name: name.to_owned(),
        nearest: nearest.unwrap_or_default(),
    })
}

fn parse_raw(name: &str) -> Option<Request> {
    let prefixes = ["r0x", "0x", "r"];
    let digits = prefixes.iter().find_map(|start| name.strip_prefix(start))?;
    let plain = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let config = u64::from_str_radix(digits, 16).ok().filter(|_| plain)?;
    Some(Request {
        name: format!("r{digits}"),
        meaning: "A raw event, whose meaning depends on the processor",
        code: Some(Code::new(Code::RAW, config)),
        check: Check::None,
    })
}
