//! What each vendor's events would count, from their definitions.

use maxsq_counters::internals::Code;

use crate::hierarchy::Cause::{self, *};
use crate::hierarchy::{ANY, Misses};

/// What a core does over some stretch.
#[derive(Default, Clone, Copy)]
pub struct Activity {
    pub cycles: f64,
    pub instructions: f64,
    pub branches: f64,
    pub branch_misses: f64,
    pub tlb_misses: f64,
    pub misses: Misses,
}

impl Activity {
    /// Each demand miss waits for the next level.
    fn stall_cycles(&self) -> f64 {
        let waits = (1..).zip([6.0, 20.0, 100.0]);
        let stalls = waits.map(|(level, cycles)| cycles * self.misses.of(level, &[Demand]));
        stalls.sum()
    }
}

/// The count of `code` on the processor with this `id`.
pub fn count(id: &str, code: Code, activity: &Activity) -> f64 {
    // A hybrid processor has its PMU's type in the upper half.
    match (code.kind, code.config as u32) {
        (Code::SOFTWARE, _) => 0.0,
        (Code::HARDWARE, 0) => activity.cycles,
        (Code::HARDWARE, 1) => activity.instructions,
        (Code::HARDWARE, 4) => activity.branches,
        (Code::HARDWARE, 5) => activity.branch_misses,
        // The generic cache events stand in only for Arm's first level here.
        (Code::HARDWARE | Code::CACHE, _) => activity.misses.of(1, &[Demand]),
        _ if id.starts_with("arm") => arm(code, activity),
        _ if id.contains("AMD") => amd(code, activity),
        _ => intel(code, activity),
    }
}

fn amd(code: Code, activity: &Activity) -> f64 {
    let misses = &activity.misses;
    let chosen = |bits: u64, count: f64| match code.config >> 8 & bits {
        0 => 0.0,
        _ => count,
    };
    // A request that waits for a prefetch is a miss, and is served by the prefetch's source.
    let missed = |level, causes: &[Cause]| misses.of(level, causes) + misses.late(causes);
    let fills_by_source = |causes| {
        let from_l2 = misses.of(1, causes) - missed(2, causes);
        let from_l3 = missed(2, causes) - missed(3, causes);
        chosen(1, from_l2) + chosen(2, from_l3) + chosen(8, missed(3, causes))
    };
    let prefetches = |level| {
        chosen(0x1f, misses.of(level, &[L2Prefetch]))
            + chosen(0xe0, misses.of(level, &[L1Prefetch]))
    };
    match code.config & 0xff {
        0x43 => fills_by_source(&[Demand]),
        0x44 => fills_by_source(&[Demand, L1Prefetch]),
        0x45 => activity.tlb_misses,
        0x5a => fills_by_source(&[L1Prefetch]),
        0x64 => missed(2, &[Demand, L1Prefetch]),
        0x71 => prefetches(2) - prefetches(3),
        0x72 => prefetches(3),
        0xd6 => activity.stall_cycles(),
        _ => panic!("{code} is not scripted"),
    }
}

fn intel(code: Code, activity: &Activity) -> f64 {
    let misses = &activity.misses;
    match code.config & 0xff {
        0x51 => misses.of(1, ANY),
        0xf1 | 0x25 => misses.of(2, ANY),
        0x2e => misses.of(3, &[Demand, L1Prefetch, L2Prefetch]),
        0x2a | 0xb7 if code.config1 == 0x9400_2380 => misses.of(3, &[L3Prefetch]),
        0xd1 => misses.of((code.config >> 8).ilog2() as usize - 2, &[Demand]),
        0x08 | 0x12 => activity.tlb_misses,
        // The walks of stores.
        0x49 | 0x13 => 0.0,
        0xa3 | 0xa6 => activity.stall_cycles(),
        _ => panic!("{code} is not scripted"),
    }
}

fn arm(code: Code, activity: &Activity) -> f64 {
    match code.config {
        0x03 => activity.misses.of(1, &[Demand]),
        0x08 => activity.instructions,
        0x11 => activity.cycles,
        0x17 => activity.misses.of(2, ANY),
        0x21 => activity.branches,
        0x22 => activity.branch_misses,
        0x34 => activity.tlb_misses,
        0x37 => activity.misses.of(3, ANY),
        0x4005 => activity.stall_cycles(),
        _ => panic!("{code} is not scripted"),
    }
}
