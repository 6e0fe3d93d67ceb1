//! Tests that look inside. Those of the answers are in tests/exact.rs.

mod interface;
mod linear;
mod sources;
mod threads;
#[cfg(target_endian = "little")]
mod wide;
