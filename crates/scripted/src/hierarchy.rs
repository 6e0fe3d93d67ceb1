//! Three levels of LRU cache with prefetchers, which run the checks' own walks.

use std::collections::HashMap;

use maxsq_counters::internals::walk::{LINE, Walk, below};

const PAGE: usize = 4096;
const LINES_PER_PAGE: usize = PAGE / LINE;

/// Who asked for a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Demand,
    L1Prefetch,
    L2Prefetch,
    L3Prefetch,
}

#[derive(Clone, Copy)]
pub enum Prefetcher {
    /// After two lines in order, fetches the one so far ahead, within the page.
    Stream(Cause, usize),
    /// Completes a pair of lines in L2.
    Adjacent,
    /// Fetches into L1 the line that followed this one before.
    Correlating,
}

/// Each level's KiB and ways.
pub type Geometry = [(usize, usize); 3];

/// Misses for each step, by level and cause.
#[derive(Default, Clone, Copy)]
pub struct Misses([[f64; 4]; 3]);

impl Misses {
    pub fn of(&self, level: usize, causes: &[Cause]) -> f64 {
        let by_cause = self.0[level - 1];
        causes.iter().map(|&cause| by_cause[cause as usize]).sum()
    }
}

struct Hierarchy {
    /// Each level's ways, and its sets one after another, most recent line first.
    levels: [(usize, Vec<usize>); 3],
    prefetchers: &'static [Prefetcher],
    previous: usize,
    successors: HashMap<usize, usize>,
    misses: Misses,
}

pub fn simulate(geometry: Geometry, prefetchers: &'static [Prefetcher], walk: &Walk) -> Misses {
    let mut hierarchy = Hierarchy {
        levels: geometry.map(|(kib, ways)| (ways, vec![usize::MAX; (kib << 10) / LINE])),
        prefetchers,
        previous: 0,
        successors: HashMap::new(),
        misses: Misses::default(),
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
    Misses(hierarchy.misses.0.map(|level| level.map(|it| it / steps)))
}

impl Hierarchy {
    fn load(&mut self, line: usize) {
        let missed_l2 = self.fetch(line, Cause::Demand) >= 2;
        for &prefetcher in self.prefetchers {
            let wanted = match prefetcher {
                Prefetcher::Stream(cause, ahead) => {
                    let in_page = line % LINES_PER_PAGE + ahead < LINES_PER_PAGE;
                    (line == self.previous + 1 && in_page).then_some((line + ahead, cause))
                }
                Prefetcher::Adjacent => missed_l2.then_some((line ^ 1, Cause::L2Prefetch)),
                Prefetcher::Correlating => {
                    self.successors.insert(self.previous, line);
                    let next = self.successors.get(&line);
                    next.map(|&next| (next, Cause::L1Prefetch))
                }
            };
            if let Some((line, cause)) = wanted {
                self.fetch(line, cause);
            }
        }
        self.previous = line;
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
                return level;
            }
            self.misses.0[level][cause as usize] += 1.0;
        }
        self.levels.len()
    }
}
