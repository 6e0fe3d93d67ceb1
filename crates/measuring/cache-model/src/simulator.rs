//! The probe that feeds a kernel's accesses to the caches and its branches to the predictor.

use maxsq_grid::probe::{Branch, Operand, Probe};

use crate::cache::{Cache, Found};
use crate::predictor::{Predictor, SITES};
use crate::{Error, Level};

/// The cache sizes of a miss-ratio curve, in KiB. Each is a cache on its own, with eight ways and
/// the first level's lines.
pub const CURVE_KIB: [u64; 13] = [
    8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
];
const CURVE_WAYS: u32 = 8;

/// Every operand with its name in a record.
pub const OPERANDS: [(Operand, &str); 6] = [
    (Operand::Input, "input"),
    (Operand::Top, "top"),
    (Operand::Left, "left"),
    (Operand::Diagonal, "diagonal"),
    (Operand::Store, "store"),
    (Operand::Frequency, "frequency"),
];

const RECENT_SLOTS: usize = 64;

/// A count, split by the operand that caused it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ByOperand([u64; OPERANDS.len()]);

impl ByOperand {
    /// The sum over operands.
    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// One operand's share.
    pub fn of(&self, operand: Operand) -> u64 {
        self.0[operand as usize]
    }

    /// Each operand's name and share.
    pub fn named(&self) -> [(&'static str, u64); OPERANDS.len()] {
        OPERANDS.map(|(operand, name)| (name, self.of(operand)))
    }
}

/// What a [`Simulator`] has seen.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Counts {
    /// Loads and stores: the first level's accesses.
    pub accesses: ByOperand,
    /// Misses at each level. They are the next level's accesses.
    pub misses: Vec<ByOperand>,
    /// Conditional branches.
    pub branches: u64,
    /// Those that the predictor got wrong.
    pub branch_misses: u64,
    /// (KiB, misses) at each of [`CURVE_KIB`]; empty if the curve is off.
    pub curve: Vec<(u64, u64)>,
}

/// A hierarchy of write-allocate LRU caches, and a branch predictor. A level sees only the misses
/// of the one before it, and evicts without telling the others.
#[derive(Debug, Clone)]
pub struct Simulator {
    /// The last line touched in each group of sets. It is the most recent of its set in the first
    /// level and all along the curve, so touching it again changes nothing.
    recent: [usize; RECENT_SLOTS],
    group_mask: usize,
    line_shift: u32,
    line_mask: usize,
    levels: Vec<Cache>,
    curve: Vec<Cache>,
    predictor: Predictor,
    /// Right and wrong predictions for each branch. Apart, so that no count waits for another.
    outcomes: [[u64; 2]; SITES],
    counts: Counts,
}

impl Simulator {
    /// Empty caches of the given geometry, smallest first. `curve` adds the miss-ratio curve.
    pub fn new(levels: &[Level], curve: bool) -> Result<Self, Error> {
        Level::check(levels)?;
        let line_bytes = levels[0].line_bytes;
        let sizes = if curve { &CURVE_KIB[..] } else { &[] };
        let curve = sizes.iter().map(|kib| Level {
            bytes: kib << 10,
            ways: CURVE_WAYS,
            line_bytes,
        });
        // A group must hold whole sets, so the number of groups divides every number of sets.
        let group_bits = (curve.clone().chain([levels[0]]))
            .map(|level| level.sets().trailing_zeros())
            .fold(RECENT_SLOTS.ilog2(), u32::min);
        Ok(Self {
            recent: [0; RECENT_SLOTS],
            group_mask: (1 << group_bits) - 1,
            line_shift: line_bytes.ilog2(),
            line_mask: line_bytes as usize - 1,
            levels: levels.iter().copied().map(Cache::new).collect(),
            curve: curve.map(Cache::new).collect(),
            predictor: Predictor::new(),
            outcomes: Default::default(),
            counts: zero_counts(levels.len(), sizes),
        })
    }

    /// The counts since the start, or since [`Simulator::reset_counts`].
    pub fn counts(&self) -> Counts {
        Counts {
            branches: self.outcomes.as_flattened().iter().sum(),
            branch_misses: self.outcomes.iter().map(|[_, wrong]| wrong).sum(),
            ..self.counts.clone()
        }
    }

    /// Ends a warm-up: the caches and the predictor keep what they hold.
    pub fn reset_counts(&mut self) {
        self.outcomes = Default::default();
        self.counts = zero_counts(self.levels.len(), &CURVE_KIB[..self.curve.len()]);
    }

    #[inline(always)]
    fn access(&mut self, operand: Operand, address: usize) {
        self.counts.accesses.0[operand as usize] += 1;
        if self.recent[self.group(address)] != address | self.line_mask {
            self.look_up(operand, address);
        }
    }

    #[inline(always)]
    fn group(&self, address: usize) -> usize {
        (address >> self.line_shift & self.group_mask) % RECENT_SLOTS
    }

    #[inline(never)]
    fn look_up(&mut self, operand: Operand, address: usize) {
        self.recent[self.group(address)] = address | self.line_mask;
        for (cache, misses) in self.levels.iter_mut().zip(&mut self.counts.misses) {
            if cache.touch(address) != Found::Nothing {
                break;
            }
            misses.0[operand as usize] += 1;
        }
        for (cache, (_, misses)) in self.curve.iter_mut().zip(&mut self.counts.curve) {
            match cache.touch(address) {
                // Each larger cache splits these sets further, so the line leads there too.
                Found::MostRecent => break,
                Found::Older => {}
                Found::Nothing => *misses += 1,
            }
        }
    }
}

fn zero_counts(levels: usize, curve_kib: &[u64]) -> Counts {
    Counts {
        misses: vec![ByOperand::default(); levels],
        curve: curve_kib.iter().map(|&kib| (kib, 0)).collect(),
        ..Counts::default()
    }
}

impl Probe for Simulator {
    #[inline(always)]
    fn load(&mut self, operand: Operand, address: usize) {
        self.access(operand, address);
    }

    #[inline(always)]
    fn store(&mut self, operand: Operand, address: usize) {
        self.access(operand, address);
    }

    #[inline(always)]
    fn branch(&mut self, site: Branch, taken: bool) -> bool {
        let missed = self.predictor.missed(site, taken);
        self.outcomes[site as usize][usize::from(missed)] += 1;
        taken
    }
}
