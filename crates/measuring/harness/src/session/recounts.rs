//! Further passes of Callgrind, whose two caches can stand for other things.

use maxsq_record::{Cache, Conflicts, Costs};

/// With fewer misses for each instruction, no further pass is worth its time.
const MANY_MISSES: f64 = 0.01;
/// A scattered miss can take as long as hundreds of instructions.
const MANY_SCATTERED: f64 = 0.001;
/// Two levels of TLB as large as those of recent processors.
const TLB_ENTRIES: [u64; 2] = [64, 2048];
const TLB_WAYS: u32 = 8;
/// Callgrind searches the ways one by one for each miss, so more of either would take too long.
const MOST_WAYS: u64 = 4096;
const MOST_MISSES: u64 = 1_500_000;

#[derive(Clone, Copy)]
pub(super) enum Recount {
    /// Caches whose lines are pages.
    Tlb,
    /// The first level, and behind it the same room in a single set. What hits there had lost its
    /// place to the other lines of its set, and not for lack of room.
    FirstLevel,
    /// The same for the second level.
    SecondLevel,
}

impl Recount {
    pub const ALL: [Self; 3] = [Self::Tlb, Self::FirstLevel, Self::SecondLevel];

    /// Whether it may tell something of solvers with these `totals`.
    pub fn is_worthwhile(self, totals: &[Costs]) -> bool {
        let has_many = |misses: fn(&Costs) -> u64, share: f64| {
            let mut all = totals.iter();
            all.any(|costs| misses(costs) as f64 > share * costs.instructions as f64)
        };
        let scatters = has_many(|costs| costs.scattered_misses.unwrap_or(0), MANY_SCATTERED);
        match self {
            Self::Tlb => scatters || has_many(|costs| costs.l1d_misses, MANY_MISSES),
            Self::FirstLevel | Self::SecondLevel => {
                scatters && totals.iter().all(|costs| costs.l1d_misses <= MOST_MISSES)
            }
        }
    }

    /// `None` if the machine's `geometry` lacks the level.
    pub fn caches(self, geometry: &[Cache]) -> Option<[Cache; 2]> {
        match self {
            Self::Tlb => Some([1, 2].map(tlb)),
            Self::FirstLevel => geometry.first().map(with_single_set),
            Self::SecondLevel => geometry.get(1).map(with_single_set),
        }
    }

    /// Completes `costs` with what this pass has `counted` of the same code.
    pub fn take(self, costs: &mut Costs, counted: Costs) {
        let conflicts = Conflicts {
            misses: counted.l1d_misses,
            in_sets: counted.l1d_misses.saturating_sub(counted.llc_misses),
        };
        match self {
            Self::Tlb => costs.tlb_misses = Some(counted.llc_misses),
            Self::FirstLevel => costs.l1d_conflicts = Some(conflicts),
            Self::SecondLevel => costs.l2_conflicts = Some(conflicts),
        }
    }
}

fn tlb(level: u32) -> Cache {
    let page_bytes = maxsq_counters::page_bytes().unwrap_or(4096);
    Cache {
        level,
        bytes: TLB_ENTRIES[level as usize - 1] * page_bytes,
        ways: TLB_WAYS,
        line_bytes: page_bytes as u32,
    }
}

fn with_single_set(cache: &Cache) -> [Cache; 2] {
    let line_bytes = u64::from(cache.line_bytes);
    let ways = (cache.bytes / line_bytes).min(MOST_WAYS);
    let single_set = Cache {
        level: cache.level + 1,
        bytes: ways * line_bytes,
        ways: ways as u32,
        line_bytes: cache.line_bytes,
    };
    [*cache, single_set]
}
