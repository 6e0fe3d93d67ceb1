//! Cache geometry and its limits.

const MAX_LEVELS: usize = 8;
const MAX_LINES: u64 = 1 << 26;
const MAX_WAYS: u32 = 1 << 12;

/// One level of data cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Level {
    /// Its capacity. What does not fill a whole set is left out.
    pub bytes: u64,
    /// Its associativity.
    pub ways: u32,
    /// The size of a line.
    pub line_bytes: u32,
}

/// A geometry that cannot be simulated. Levels count from 1.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// No levels, or too many.
    #[error("{0} cache levels cannot be simulated; list from 1 to {MAX_LEVELS}")]
    Levels(usize),
    /// A line size that no cache has.
    #[error("cache level {0} has lines of {1} bytes; use a power of two from 8 to 1024")]
    Line(usize, u32),
    /// No ways, or too many to search.
    #[error("cache level {0} has {1} ways; use from 1 to {MAX_WAYS}")]
    Ways(usize, u32),
    /// Less than one set.
    #[error("cache level {0} has {1} bytes, less than one set; raise its size or lower its ways")]
    TooSmall(usize, u64),
    /// More tags than are worth allocating.
    #[error("cache level {0} has {1} lines; lower its size to at most {MAX_LINES} lines")]
    TooLarge(usize, u64),
}

impl Level {
    /// Checks a hierarchy without allocating it.
    pub fn check(levels: &[Self]) -> Result<(), Error> {
        if !(1..=MAX_LEVELS).contains(&levels.len()) {
            return Err(Error::Levels(levels.len()));
        }
        for (number, level) in (1..).zip(levels) {
            if !level.line_bytes.is_power_of_two() || !(8..=1024).contains(&level.line_bytes) {
                return Err(Error::Line(number, level.line_bytes));
            }
            if !(1..=MAX_WAYS).contains(&level.ways) {
                return Err(Error::Ways(number, level.ways));
            }
            if level.sets() == 0 {
                return Err(Error::TooSmall(number, level.bytes));
            }
            let lines = level.bytes / u64::from(level.line_bytes);
            if lines > MAX_LINES {
                return Err(Error::TooLarge(number, lines));
            }
        }
        Ok(())
    }

    pub(crate) fn sets(self) -> u64 {
        self.bytes / u64::from(self.line_bytes) / u64::from(self.ways)
    }
}
