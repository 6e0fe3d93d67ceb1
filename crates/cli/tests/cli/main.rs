//! The `maxsq` binary, used as a person or a script would.

mod browser;
mod compare;
mod doctor;
mod pmu;
mod solve;
mod support;
