//! The simulator against a naive reference, and the closed form against the simulator.

mod closed_form;
mod simulator;

use maxsq_cache_model::Level;

fn level(kib: u64, ways: u32) -> Level {
    Level {
        bytes: kib << 10,
        ways,
        line_bytes: 64,
    }
}
