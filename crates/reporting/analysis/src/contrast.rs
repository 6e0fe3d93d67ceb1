//! The gap between two solvers, split by cause.
//!
//! # The method
//!
//! Say that the baseline takes 4 ns a cell and the candidate 9. The *gap* is 5 ns.
//!
//! 1. A *state* is two solvers and the input that they run on. The run timed the two in the same
//!    processes, so each seed gives one gap, and the seeds give its interval.
//! 2. A *step* leads to another state, in which one cause is gone. With the heap kept between
//!    calls, the candidate faults no pages and takes 6 ns. The gap is now 2, so page faults cost 3.
//!    That is an [`Intervention`]. Counts from before and after it show whether it did what it was
//!    meant to, and its time is booked to the cause that they show it moved (`steps`).
//! 3. Each step keeps the changes before it, so their savings and the gap of the last state add up
//!    to the whole. That last gap is *the rest*, and no step could reach it. Each cause makes a low,
//!    a likely and a high claim on it from weaker evidence (`claims`): samples of the clock in the
//!    kernel, counts of misses times their measured prices, or the count of instructions. One
//!    `allocator` divides the rest between them. What nothing claims is named after instructions
//!    only where they were counted, and is otherwise unexplained.
//! 4. A [`Split`] has one [`Share`] for each cause. `lines` finds the source line to look at, `cure`
//!    the edit that the `evidence` points to, and `cautions` says where the answer may not hold.
//!
//! Every share is what the candidate pays more than the baseline, so it is negative where the
//! baseline pays more. Shares are kept seed by seed until they are shown, which keeps the pairing
//! in every interval. The tuned numbers are all in `thresholds`.

mod allocator;
mod cautions;
mod claims;
mod clues;
mod cure;
mod evidence;
mod json;
mod lines;
mod profiles;
mod rest;
mod share;
mod split;
mod state;
mod steps;

pub use cautions::Caution;
pub use cure::{Cure, Remedy};
pub use evidence::Callee;
pub use lines::Line;
pub use share::{Kind, Share};
pub use split::{Split, slower_by, splits};
pub use steps::Intervention;
