//! What the counts of events say of each cause.

mod check;
mod count;
mod working_set;
mod yardstick;

pub use check::{Change, Check, Places, Subject};
pub use count::{COUNTS, Count, Counted};
pub(crate) use count::{INSTRUCTIONS, L1_MISSES, LAST_LEVEL_MISSES, PAGE_FAULTS};
pub use working_set::working_set;
pub use yardstick::Yardstick;
