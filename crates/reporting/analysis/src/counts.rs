//! What the counts of events say of each cause.

mod check;
mod count;
mod working_set;
mod yardstick;

pub use check::{Change, Check, Places, Subject};
pub(crate) use count::{
    BRANCH_MISSES, INSTRUCTIONS, L1_MISSES, L2_MISSES, LAST_LEVEL_MISSES, PAGE_FAULTS,
};
pub use count::{COUNTS, Count, Counted};
pub use working_set::working_set;
pub use yardstick::Yardstick;
