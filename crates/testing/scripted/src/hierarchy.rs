//! Three levels of LRU cache with prefetchers, which run the checks' own walks. A line takes time
//! to come from memory, so a prefetch can be late.

use std::collections::HashMap;

use maxsq_counters::internals::Workload;
use maxsq_counters::internals::walk::{LINE, below};

const PAGE: usize = 4096;
const LINES_PER_PAGE: usize = PAGE / LINE;

/// In cycles: a load from memory, and the least time between two lines on the bus.
const MEMORY_LATENCY: u64 = 300;
const BUS_GAP: u64 = 16;

/// Who asked for a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Demand,
    L1Prefetch,
    L2Prefetch,
    L3Prefetch,
}

pub const ANY: &[Cause] = &[
    Cause::Demand,
    Cause::L1Prefetch,
    Cause::L2Prefetch,
    Cause::L3Prefetch,
];

#[derive(Clone, Copy)]
pub enum Prefetcher {
    /// After two lines in order, fetches those up to so far ahead, within the page.
    Stream(Cause, usize),
    /// Completes a pair of lines in L2.
    Adjacent,
    /// Fetches into L1 the line that followed this one before.
    Correlating,
}

/// Each level's KiB and ways.
pub type Geometry = [(usize, usize); 3];

/// Misses, by level and cause.
#[derive(Default, Clone, Copy)]
pub struct Misses {
    by_level: [[f64; 4]; 3],
    /// Requests that found their line in L2, but still on its way from memory.
    late: [f64; 4],
}

impl Misses {
    pub fn of(&self, level: usize, causes: &[Cause]) -> f64 {
        sum(self.by_level[level - 1], causes)
    }

    pub fn late(&self, causes: &[Cause]) -> f64 {
        sum(self.late, causes)
    }

    /// These misses, with each level's multiplied by its factor.
    pub fn times(mut self, factors: [f64; 3]) -> Self {
        for (by_cause, factor) in self.by_level.iter_mut().zip(factors) {
            *by_cause = by_cause.map(|count| count * factor);
        }
        self.late = self.late.map(|count| count * factors[2]);
        self
    }
}

fn sum(by_cause: [f64; 4], causes: &[Cause]) -> f64 {
    causes.iter().map(|&cause| by_cause[cause as usize]).sum()
}

struct Hierarchy {
    /// Each level's ways, and its sets one after another, most recent line first.
    levels: [(usize, Vec<usize>); 3],
    prefetchers: &'static [Prefetcher],
    previous: usize,
    successors: HashMap<usize, usize>,
    misses: Misses,
    /// In cycles.
    now: u64,
    pause: u64,
    last_arrival: u64,
    arrivals: HashMap<usize, u64>,
}

/// The misses for each step of `workload`.
pub fn simulate(
    geometry: Geometry,
    prefetchers: &'static [Prefetcher],
    workload: Workload,
) -> Misses {
    let Some(walk) = workload.walk(PAGE, 0) else {
        return Misses::default();
    };
    let mut hierarchy = Hierarchy {
        levels: geometry.map(|(kib, ways)| (ways, vec![usize::MAX; (kib << 10) / LINE])),
        prefetchers,
        previous: 0,
        successors: HashMap::new(),
        misses: Misses::default(),
        now: 0,
        pause: if workload == Workload::SlowStream {
            1024
        } else {
            6
        },
        last_arrival: 0,
        arrivals: HashMap::new(),
    };
    if !walk.is_cold() {
        for offset in walk.lines().chain(walk.warm_up()) {
            hierarchy.load(offset / LINE);
        }
    }
    hierarchy.misses = Misses::default();
    for offset in walk.counted() {
        hierarchy.load(offset / LINE);
    }
    let steps = walk.counted().len() as f64;
    hierarchy.misses.times([steps.recip(); 3])
}

impl Hierarchy {
    fn load(&mut self, line: usize) {
        let missed_l2 = self.fetch(line, Cause::Demand) >= 2;
        for &prefetcher in self.prefetchers {
            match prefetcher {
                Prefetcher::Stream(cause, ahead) if line == self.previous + 1 => {
                    let end_of_page = line | (LINES_PER_PAGE - 1);
                    for next in line + 1..=end_of_page.min(line + ahead) {
                        self.fetch(next, cause);
                    }
                }
                Prefetcher::Adjacent if missed_l2 => {
                    self.fetch(line ^ 1, Cause::L2Prefetch);
                }
                Prefetcher::Correlating => {
                    self.successors.insert(self.previous, line);
                    if let Some(&next) = self.successors.get(&line) {
                        self.fetch(next, Cause::L1Prefetch);
                    }
                }
                Prefetcher::Stream(..) | Prefetcher::Adjacent => {}
            }
        }
        self.previous = line;
        let arrival = self.arrivals.remove(&line).unwrap_or(0);
        self.now = self.now.max(arrival) + self.pause;
    }

    /// Returns the index of the level that had the line; 3 is memory.
    fn fetch(&mut self, line: usize, cause: Cause) -> usize {
        // Pages lie anywhere in physical memory, so they collide in the outer levels.
        let frame = below(1 << 24, (line / LINES_PER_PAGE) as u64);
        let physical = frame * LINES_PER_PAGE + line % LINES_PER_PAGE;
        let first = (cause as usize).saturating_sub(1);
        for (level, (ways, lines)) in self.levels.iter_mut().enumerate().skip(first) {
            let set = if level == 0 { line } else { physical } % (lines.len() / *ways);
            let set = &mut lines[set * *ways..][..*ways];
            let found = set.iter().position(|&held| held == line);
            set.copy_within(..found.unwrap_or(*ways - 1), 1);
            set[0] = line;
            if found.is_some() {
                let is_on_its_way = || self.arrivals.get(&line) > Some(&self.now);
                if first == 0 && level == 1 && is_on_its_way() {
                    self.misses.late[cause as usize] += 1.0;
                }
                return level;
            }
            self.misses.by_level[level][cause as usize] += 1.0;
        }
        self.last_arrival = (self.now + MEMORY_LATENCY).max(self.last_arrival + BUS_GAP);
        self.arrivals.insert(line, self.last_arrival);
        self.levels.len()
    }
}
