//! Every tuned number behind the split of a gap, with its reason.
//!
//! None is absolute. Each is a ratio or a share, so it means the same for a solver that takes a
//! tenth of an instruction for an item as for one that takes a thousand.

// Ratios

/// A ratio must pass this for one solver to count as the slower. Two copies of one code can differ
/// by less.
pub const TIE: f64 = 1.02;
/// A time per cell that grows by less with the size may only have left a cache.
pub const GROWTH: f64 = 1.5;

// Counts

/// A count has moved only if it changes by this factor. Hardware counts vary by some percent.
pub const MOVED: f64 = 1.1;
/// It matters only if its cost is this share of the gap, which no interval resolves.
pub const REAL_SHARE: f64 = 0.01;
/// A narrower gap than this share of the time counts as that wide. In a tie, every count would
/// matter otherwise.
pub const NARROWEST_GAP: f64 = 0.2;
/// A simulator mispredicts the end of any long loop, which real predictors learn. Its extra misses
/// are believed only where they are at least this share of the extra branches.
pub const UNPREDICTABLE: f64 = 0.15;
/// A miss of the last level takes some ten times as long as one of the first.
pub const LAST_LEVEL_WEIGHT: u64 = 10;
/// A branch miss takes about as long as so many instructions.
pub const BRANCH_MISS_WEIGHT: f64 = 40.0;

// Steps

/// A step that multiplies instructions or page faults by more than this has changed the work.
pub const OTHER_WORK: f64 = 1.5;
/// A workload may do less for each item of a smaller input, as a sort does. So a smaller size speaks
/// of the cache only if its instructions and branch misses stay within this factor.
pub const SAME_WORK: f64 = 1.1;
/// Taking a cost away cannot make a solver this much slower.
pub const SLOWED: f64 = 1.25;
/// A saving of less than this share of the gap may be an accident of the two processes.
pub const SMALLEST_SAVING: f64 = 0.05;

// Claims

/// An event's cost varies with the code around it, by this share of its price either way.
pub const PRICE_ERROR: f64 = 0.5;
/// Misses are priced one after another, while a processor can wait for so many at once.
pub const OVERLAP: f64 = 10.0;
/// A prefetcher fetches a stream's lines ahead, so one of its L1 misses costs only the transfer,
/// which is about this share of the latency.
pub const STREAMED: f64 = 0.25;
/// Few loops beat this, so instructions take at least the time that it implies.
pub const INSTRUCTIONS_PER_CYCLE: f64 = 3.0;
/// A line whose instructions take this many times their usual time, or that small a part of it,
/// is not explained by their number.
pub const ODD_PACE: f64 = 4.0;
/// From this share on, evidence speaks for the whole.
pub const MOST: f64 = 0.5;

/// A timed region that is shorter than so many empty ones has the clock's own time in its figures.
pub const SHORT_REGION: f64 = 50.0;

// Samples of the clock

/// A solver with a smaller share of its samples in the kernel only allocates and frees.
pub const FEW_SAMPLES: f64 = 0.02;
/// A smaller share of time off the CPU is the clocks' own disagreement, or an odd interruption.
pub const WAITING: f64 = 0.2;
/// With less of the gap on the CPU, a solver waits of its own accord. A busy machine leaves more.
pub const LEAST_RUNNING: f64 = 0.25;

// Lines and cures

/// An edit of a line with less of the gap could not clearly help.
pub const LINE_SHARE: f64 = 0.2;
/// A library's functions hold the gap from this share of it on.
pub const CALLEE_SHARE: f64 = 0.3;
/// A solver has far more of something from this factor on.
pub const FAR_MORE: f64 = 2.0;
/// One instruction on vectors does the work of at most about so many scalar ones, with their loads,
/// stores and branches.
pub const VECTOR_WORTH: f64 = 128.0;
/// A line is vectorised from this share of instructions on vectors, since it also loads and stores.
pub const VECTORISED: f64 = 0.08;
/// Divisions hold a line up from this share of its instructions on.
pub const DIVIDING: f64 = 0.02;
