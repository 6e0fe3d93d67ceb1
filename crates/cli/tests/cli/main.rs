//! The `maxsq` binary, used as a person or a script would.

mod browser;
mod compare;
mod doctor;
mod evidence;
mod external;
mod fixtures;
mod loops;
mod pmu;
mod profile;
mod quoted;
mod repeats;
mod resume;
mod shards;
mod simulated;
mod solve;
mod styles;
mod support;
mod surroundings;
mod why;
mod workloads;
