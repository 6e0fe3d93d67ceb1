//! System calls. Outside Linux each says that it is unsupported.

mod accounts;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;
#[cfg(target_os = "linux")]
mod perf;

pub use accounts::{Charges, Clocks, Refusal};
#[cfg(not(target_os = "linux"))]
pub use other::*;
#[cfg(target_os = "linux")]
pub use {linux::*, perf::open_group};
