//! Short programs whose effect on the hardware is known.

pub mod instructions;
pub mod walk;

use std::collections::{HashMap, VecDeque};
use std::hint::black_box;
use std::{fmt, io};

use memmap2::MmapMut;
use serde::{Deserialize, Serialize};

use crate::group::Group;
use crate::os;

use instructions::ADDITIONS_PER_STEP;
pub use instructions::LOOP_INSTRUCTIONS;
pub use walk::LINE;
use walk::Walk;

/// Noise is rare and a broken counter is always wrong, so one good run in this many passes.
pub const TRIES: usize = 4;

const LOOP_STEPS: u64 = 1_000_000;
const ADDITIONS: u64 = 4_000_000;
const BRANCH_STEPS: u64 = 200_000;
const NEW_PAGES: usize = 256;
/// The kernel hands out the pages that were freed last. Holding a few buffers back gives each try
/// other pages, which collide differently in the caches.
const HELD_BUFFERS: usize = TRIES - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Workload {
    /// A counted loop with one branch and no memory access.
    Loop,
    /// Each step is an addition that waits for the one before.
    Additions,
    /// Each step has one branch that goes either way at random.
    RandomBranches,
    /// Dependent loads of random lines of a warm buffer.
    Chase { bytes: usize },
    /// Dependent loads of lines that are in no cache, each on its own page.
    ColdChase,
    /// Loads in address order of lines that are in no cache.
    ColdStream,
    /// The same with a pause after each load, so that no prefetch is late.
    SlowStream,
    /// Stores to pages that were never touched.
    NewPages,
}

impl Workload {
    /// The addresses that it loads, if any. Each `run` has another order.
    pub fn walk(self, page_bytes: usize, run: u64) -> Option<Walk> {
        match self {
            Self::Chase { bytes } => Some(Walk::drawn(bytes, run)),
            Self::ColdChase => Some(Walk::scattered(page_bytes, run)),
            Self::ColdStream | Self::SlowStream => Some(Walk::ascending()),
            Self::Loop | Self::Additions | Self::RandomBranches | Self::NewPages => None,
        }
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loop => write!(out, "turn of a {LOOP_INSTRUCTIONS}-instruction loop"),
            Self::Additions => write!(out, "dependent addition"),
            Self::RandomBranches => write!(out, "turn with a random branch"),
            Self::Chase { bytes } => write!(out, "load within {} KiB", bytes >> 10),
            Self::ColdChase => write!(out, "load from memory"),
            Self::ColdStream => write!(out, "streamed line"),
            Self::SlowStream => write!(out, "slowly streamed line"),
            Self::NewPages => write!(out, "new page"),
        }
    }
}

/// Runs workloads, and keeps the cold ones' buffers for the next event.
#[derive(Default)]
pub struct Runner {
    runs: u64,
    cold: HashMap<Workload, MmapMut>,
    held: VecDeque<MmapMut>,
}

impl Runner {
    /// Returns the number of steps that `group` saw.
    pub fn run(&mut self, workload: Workload, group: &mut dyn Group) -> io::Result<u64> {
        let mut counted = |steps: u64, work: &mut dyn FnMut(u64)| {
            group.enable()?;
            work(steps);
            group.disable().map(|()| steps)
        };
        let page = os::page_bytes().ok_or(io::ErrorKind::Unsupported)? as usize;
        match workload {
            Workload::Loop => {
                instructions::supported()?;
                counted(LOOP_STEPS, &mut instructions::counted_loop)
            }
            Workload::Additions => {
                instructions::supported()?;
                counted(ADDITIONS, &mut |additions| {
                    instructions::dependent_additions(additions / ADDITIONS_PER_STEP as u64);
                })
            }
            Workload::RandomBranches => {
                instructions::supported()?;
                counted(BRANCH_STEPS, &mut instructions::random_branches)
            }
            Workload::NewPages => {
                let mut map = os::base_pages(NEW_PAGES * page)?;
                counted(NEW_PAGES as u64, &mut |_| {
                    map.iter_mut().step_by(page).for_each(|byte| *byte = 1);
                    black_box(&map);
                })
            }
            Workload::Chase { .. }
            | Workload::ColdChase
            | Workload::ColdStream
            | Workload::SlowStream => {
                self.runs += 1;
                let walk = workload
                    .walk(page, self.runs)
                    .ok_or(io::ErrorKind::Unsupported)?;
                let memory = match self.cold.remove(&workload) {
                    Some(memory) => memory,
                    None => filled(&walk)?,
                };
                if walk.is_cold() {
                    instructions::supported()?;
                    instructions::flush(walk.counted().map(|offset| &memory[offset]));
                }
                follow(&memory, walk.warm_up());
                let steps = walk.counted().len() as u64;
                let outcome = counted(steps, &mut |_| match workload {
                    Workload::SlowStream => follow(&memory, walk.counted().inspect(|_| pause())),
                    _ => follow(&memory, walk.counted()),
                });
                if walk.is_cold() {
                    self.cold.insert(workload, memory);
                } else {
                    self.held.push_front(memory);
                    self.held.truncate(HELD_BUFFERS);
                }
                outcome
            }
        }
    }
}

/// A buffer in which each line of the walk starts with 1.
fn filled(walk: &Walk) -> io::Result<MmapMut> {
    let mut memory = os::base_pages(walk.bytes)?;
    walk.lines().for_each(|offset| memory[offset] = 1);
    Ok(memory)
}

/// Takes longer than a load from memory, and more instructions than any core holds at once.
fn pause() {
    const CYCLES: usize = 1024;
    instructions::dependent_additions((CYCLES / ADDITIONS_PER_STEP) as u64);
}

/// Each address depends on the byte loaded before, so no two loads overlap.
fn follow(memory: &[u8], offsets: impl Iterator<Item = usize>) {
    let memory = black_box(memory);
    black_box(offsets.fold(1, |one, offset| usize::from(memory[offset + one - 1])));
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::group::Reading;

    struct NoEvents;

    impl Group for NoEvents {
        fn enable(&mut self) -> io::Result<()> {
            Ok(())
        }

        fn disable(&mut self) -> io::Result<()> {
            Ok(())
        }

        fn read(&mut self) -> io::Result<Reading> {
            Ok(Reading::default())
        }
    }

    #[test]
    fn walks_run_on_real_memory_and_each_try_has_other_pages() {
        let mut runner = Runner::default();
        let mut run = |workload| runner.run(workload, &mut NoEvents).unwrap();
        assert_eq!(run(Workload::ColdStream), 65_536);
        assert_eq!(run(Workload::SlowStream), 65_536);
        assert_eq!(run(Workload::ColdChase), run(Workload::ColdChase));
        for _ in 0..5 {
            assert_eq!(run(Workload::Chase { bytes: 96 << 10 }), 100_000);
        }
        assert_eq!(runner.held.len() + 1, TRIES);
    }
}
