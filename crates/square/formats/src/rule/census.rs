//! Counts how often each value occurs.

use crate::sample::Sample;

/// More levels than this are no list of classes, unless they lie in flat regions.
pub(super) const FEW_LEVELS: usize = 32;
/// Few enough values that a byte can count them, and a whole number of vectors.
const CHUNK: usize = 224;

#[derive(Default)]
pub(crate) struct Census {
    /// The counts of 0, 1, 2 and so on, up to 65535.
    whole: Vec<usize>,
    /// The first few other values.
    others: Vec<(f64, usize)>,
    /// The least and greatest of the values that found no room there, and their number.
    uncounted: Option<(f64, f64, usize)>,
    /// NaNs.
    pub missing: usize,
    /// Neighbours in a row that differ, where neither is 0.
    steps: usize,
}

/// The outcome of a census.
#[derive(Clone)]
pub(super) struct Levels {
    /// Each value and how often it occurs, in rising order.
    pub counts: Vec<(f64, usize)>,
    /// Whether `counts` lacks no value.
    pub is_complete: bool,
    pub low: f64,
    pub high: f64,
    pub total: usize,
    steps: usize,
}

impl Census {
    /// Returns whether some stretch of the values has more than two levels.
    pub fn add<T: Sample>(&mut self, values: &[T]) -> bool {
        let mut is_varied = false;
        for chunk in values.chunks(CHUNK) {
            // Most chunks of a mask hold two values, which these vectorised folds count.
            let lesser = |low: T, &value: &T| if value < low { value } else { low };
            let greater = |high: T, &value: &T| if value > high { value } else { high };
            let low = chunk.iter().fold(chunk[0], lesser);
            let high = chunk.iter().fold(chunk[0], greater);
            let occurrences = |level: T| {
                let add = |sum: u8, &value: &T| sum + u8::from(value == level);
                usize::from(chunk.iter().fold(0, add))
            };
            let lows = occurrences(low);
            let highs = if low == high { 0 } else { occurrences(high) };
            let has_two = lows + highs == chunk.len();
            if has_two {
                self.count(low, lows);
                self.count(high, highs);
            } else {
                chunk.iter().for_each(|&value| self.count(value, 1));
                is_varied = true;
            }
            if !has_two || low != T::ZERO && highs > 0 {
                let add = |sum: u8, (&left, &right): (&T, &T)| {
                    sum + u8::from((left != right) & (left != T::ZERO) & (right != T::ZERO))
                };
                self.steps += usize::from(chunk.iter().zip(&chunk[1..]).fold(0, add));
            }
        }
        is_varied
    }

    #[inline]
    fn count<T: Sample>(&mut self, value: T, times: usize) {
        match value.as_index() {
            Some(index) => {
                if index >= self.whole.len() {
                    self.whole.resize(index + 1, 0);
                }
                self.whole[index] += times;
            }
            None => self.count_other(value.into(), times),
        }
    }

    fn count_other(&mut self, value: f64, times: usize) {
        if value.is_nan() {
            self.missing += times;
        } else if let Some((low, high, count)) = &mut self.uncounted {
            *low = low.min(value);
            *high = high.max(value);
            *count += times;
        } else if let Some((_, count)) = self.others.iter_mut().find(|(known, _)| *known == value) {
            *count += times;
        } else if self.others.len() < FEW_LEVELS {
            self.others.push((value, times));
        } else {
            self.uncounted = Some((value, value, times));
        }
    }

    pub(super) fn levels(&self) -> Levels {
        let whole = self.whole.iter().enumerate();
        let whole = whole.map(|(value, &count)| (value as f64, count));
        let mut levels = Levels::of(whole.chain(self.others.iter().copied()), self.steps);
        if let Some((low, high, count)) = self.uncounted {
            levels.is_complete = false;
            levels.low = levels.low.min(low);
            levels.high = levels.high.max(high);
            levels.total += count;
        }
        levels
    }
}

impl Levels {
    fn of(counts: impl Iterator<Item = (f64, usize)>, steps: usize) -> Self {
        let mut counts: Vec<(f64, usize)> = counts.filter(|&(_, count)| count > 0).collect();
        counts.sort_by(|(left, _), (right, _)| left.total_cmp(right));
        counts.dedup_by(|(level, count), (kept_level, kept_count)| {
            let is_same = level == kept_level;
            *kept_count += if is_same { *count } else { 0 };
            is_same
        });
        Self {
            is_complete: true,
            low: counts.first().map_or(0.0, |&(level, _)| level),
            high: counts.last().map_or(0.0, |&(level, _)| level),
            total: counts.iter().map(|(_, count)| count).sum(),
            steps,
            counts,
        }
    }

    /// The greys that these indices of a palette show.
    pub fn through(&self, greys: &[u8]) -> Self {
        let grey = |&(index, count): &(f64, usize)| (f64::from(greys[index as usize]), count);
        Self::of(self.counts.iter().map(grey), self.steps)
    }

    /// The same, with `count` more zeros, for a complete list of positive levels.
    pub fn with_zeros(&self, count: usize) -> Self {
        Self::of(
            self.counts.iter().copied().chain([(0.0, count)]),
            self.steps,
        )
    }

    pub fn count(&self, is_wanted: impl Fn(f64) -> bool) -> usize {
        let wanted = self.counts.iter().filter(|&&(level, _)| is_wanted(level));
        wanted.map(|(_, count)| count).sum()
    }

    /// Whether a level that is known to occur is wanted.
    pub fn any(&self, is_wanted: impl Fn(f64) -> bool) -> bool {
        let ends = [self.low, self.high];
        self.total > 0 && (ends.into_iter().any(&is_wanted) || self.count(is_wanted) > 0)
    }

    pub fn are_few(&self) -> bool {
        self.is_complete && self.counts.len() <= FEW_LEVELS
    }

    pub fn zero_is_commonest(&self) -> bool {
        let zeros = self.count(|level| level == 0.0);
        let is_rarer = |&(level, count): &(f64, usize)| level == 0.0 || count < zeros;
        self.counts.iter().all(is_rarer)
    }

    /// Whether they lie in flat regions on a background of 0, as labels do and shades do not.
    pub fn form_regions(&self) -> bool {
        self.zero_is_commonest() && self.steps * 4 < self.count(|level| level != 0.0)
    }
}
