//! Short programs whose effect on the hardware is known.

pub mod instructions;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hint::black_box;
use std::{fmt, io};

use memmap2::MmapMut;

use crate::kernel::Group;
use crate::os;

pub use instructions::LOOP_INSTRUCTIONS;

const LINE: usize = 64;
const LOOP_STEPS: u64 = 1_000_000;
const BRANCH_STEPS: u64 = 200_000;
const CHASE_STEPS: u64 = 100_000;
const STREAM_BYTES: usize = 4 << 20;
const NEW_PAGES: usize = 256;
/// More pages than any TLB holds, too far apart to share an entry or a prefetch. Only one page of
/// each stride is touched.
const COLD_BYTES: usize = 256 << 20;
const COLD_STRIDE: usize = 32 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Workload {
    /// A counted loop with one branch and no memory access.
    Loop,
    /// Each step has one branch that goes either way at random.
    RandomBranches,
    /// Dependent loads in random order over a warm buffer.
    Chase { bytes: usize },
    /// Dependent loads of lines that are in no cache, each on its own page.
    ColdChase,
    /// Loads in address order of lines that are in no cache.
    ColdStream,
    /// Stores to pages that were never touched.
    NewPages,
}

impl fmt::Display for Workload {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loop => write!(out, "turn of a {LOOP_INSTRUCTIONS}-instruction loop"),
            Self::RandomBranches => write!(out, "turn with a random branch"),
            Self::Chase { bytes } => write!(out, "load within {} KiB", bytes >> 10),
            Self::ColdChase => write!(out, "load from memory"),
            Self::ColdStream => write!(out, "streamed line"),
            Self::NewPages => write!(out, "new page"),
        }
    }
}

/// Runs workloads, and keeps their buffers for the next event.
#[derive(Default)]
pub struct Runner {
    chains: HashMap<Workload, Chain>,
}

impl Runner {
    /// Returns the number of steps that `group` saw.
    pub fn run(&mut self, workload: Workload, group: &mut dyn Group) -> io::Result<u64> {
        let mut counted = |steps: u64, work: &mut dyn FnMut(u64)| {
            group.enable()?;
            work(steps);
            group.disable().map(|()| steps)
        };
        match workload {
            Workload::Loop => {
                instructions::supported()?;
                counted(LOOP_STEPS, &mut instructions::counted_loop)
            }
            Workload::RandomBranches => {
                instructions::supported()?;
                counted(BRANCH_STEPS, &mut instructions::random_branches)
            }
            Workload::NewPages => {
                let page = os::page_bytes().ok_or(io::ErrorKind::Unsupported)? as usize;
                let mut map = os::base_pages(NEW_PAGES * page)?;
                counted(NEW_PAGES as u64, &mut |_| {
                    map.iter_mut().step_by(page).for_each(|byte| *byte = 1);
                    black_box(&map);
                })
            }
            Workload::Chase { bytes } => {
                let chain = self.chain(workload, || Chain::shuffled(bytes / LINE, LINE))?;
                chain.follow(2 * chain.nodes.len() as u64);
                counted(CHASE_STEPS, &mut |steps| chain.follow(steps))
            }
            Workload::ColdChase | Workload::ColdStream => {
                instructions::supported()?;
                let stride = COLD_STRIDE.max(os::page_bytes().unwrap_or(0) as usize);
                let chain = self.chain(workload, || match workload {
                    Workload::ColdChase => Chain::shuffled(COLD_BYTES / stride, stride),
                    _ => Chain::link((0..STREAM_BYTES).step_by(LINE).collect(), STREAM_BYTES),
                })?;
                // Flushing needs no cache sizes, and no buffer beyond the largest last level.
                instructions::flush(chain.nodes.iter().map(|&node| &chain.memory[node]));
                counted(chain.nodes.len() as u64, &mut |steps| chain.follow(steps))
            }
        }
    }

    fn chain(
        &mut self,
        workload: Workload,
        build: impl FnOnce() -> io::Result<Chain>,
    ) -> io::Result<&Chain> {
        Ok(match self.chains.entry(workload) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(build()?),
        })
    }
}

/// A cycle of nodes, each holding the offset of the next.
struct Chain {
    memory: MmapMut,
    nodes: Vec<usize>,
}

impl Chain {
    fn shuffled(count: usize, stride: usize) -> io::Result<Self> {
        let mut state = 0x9e37_79b9_7f4a_7c15_u64;
        let mut below = |bound: usize| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            (state >> 33) as usize % bound
        };
        // A random line of each stride spreads the nodes over the cache's sets.
        let mut nodes: Vec<_> = (0..count)
            .map(|node| node * stride + below(stride / LINE) * LINE)
            .collect();
        for last in (1..count).rev() {
            nodes.swap(last, below(last + 1));
        }
        Self::link(nodes, count * stride)
    }

    fn link(nodes: Vec<usize>, bytes: usize) -> io::Result<Self> {
        let mut memory = os::base_pages(bytes)?;
        for (&node, next) in nodes.iter().zip(nodes.iter().cycle().skip(1)) {
            memory[node..][..size_of::<usize>()].copy_from_slice(&next.to_ne_bytes());
        }
        Ok(Self { memory, nodes })
    }

    fn follow(&self, steps: u64) {
        let (words, _) = self.memory.as_chunks();
        let mut node = self.nodes[0];
        for _ in 0..steps {
            node = usize::from_ne_bytes(words[node / size_of::<usize>()]);
        }
        black_box(node);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_chain_visits_every_stride_once_before_it_closes() {
        let chain = Chain::shuffled(500, 256).unwrap();
        let (words, _) = chain.memory.as_chunks();
        let mut node = chain.nodes[0];
        let mut strides = Vec::new();
        for _ in 0..500 {
            node = usize::from_ne_bytes(words[node / size_of::<usize>()]);
            strides.push(node / 256);
        }
        assert_eq!(node, chain.nodes[0]);
        assert!(
            strides
                .windows(2)
                .filter(|pair| pair[1] == pair[0] + 1)
                .count()
                < 10
        );
        strides.sort_unstable();
        assert!(strides.into_iter().eq(0..500));
    }
}
