//! The AND of a window of rows that slides down, in constant time a row on average.
//!
//! AND cannot be undone when a row leaves, so the window is a queue made of two stacks. New rows
//! go on one, whose AND is kept. When the other is empty they are turned over onto it, each with
//! the AND of itself and all rows below it. A row that does not change that AND is dropped, which
//! leaves at most one row for each column.

/// The columns are taken in strips of this many words, each with a queue of its own.
pub(super) const STRIP_WORDS: usize = 8;
/// Fewer rows than this are not worth thinning out.
const FEW_ROWS: usize = 32;

type Bits = [u64; STRIP_WORDS];
const ALL_ONES: Bits = [u64::MAX; STRIP_WORDS];

#[derive(Debug, Clone, Copy)]
struct Row {
    index: usize,
    bits: Bits,
}

#[derive(Debug, Clone)]
pub(super) struct Strip {
    /// The upper rows, with the topmost last.
    leaving: Vec<Row>,
    /// The lower rows, with the newest last.
    arrived: Vec<Row>,
    arrived_ones: Bits,
    /// The number of arrived rows at which they are next thinned out.
    crowd: usize,
}

impl Strip {
    pub fn new() -> Self {
        Self {
            leaving: Vec::new(),
            arrived: Vec::new(),
            arrived_ones: ALL_ONES,
            crowd: FEW_ROWS,
        }
    }

    #[inline]
    pub fn push(&mut self, index: usize, bits: Bits) {
        if !clears_any(bits, ALL_ONES) {
            return;
        }
        self.arrived_ones = and(self.arrived_ones, bits);
        self.arrived.push(Row { index, bits });
        if self.arrived.len() >= self.crowd {
            let mut needed = Vec::new();
            turn_over(&mut self.arrived, &mut needed);
            self.arrived.extend(needed.iter().rev());
            self.crowd = 2 * self.arrived.len() + FEW_ROWS;
        }
    }

    /// The columns that hold only ones from row `top` down. `top` must never decrease.
    #[inline]
    pub fn ones_from(&mut self, top: usize) -> Bits {
        if self.arrived.first().is_some_and(|row| row.index < top) {
            self.leaving.clear();
            turn_over(&mut self.arrived, &mut self.leaving);
            self.arrived_ones = ALL_ONES;
        }
        while let Some(row) = self.leaving.last() {
            if row.index >= top {
                return and(row.bits, self.arrived_ones);
            }
            self.leaving.pop();
        }
        self.arrived_ones
    }
}

/// Moves the rows that matter, from the newest up, each as the AND of itself and those below.
fn turn_over(rows: &mut Vec<Row>, turned: &mut Vec<Row>) {
    let mut bits = ALL_ONES;
    for row in rows.iter().rev() {
        if clears_any(row.bits, bits) {
            bits = and(bits, row.bits);
            turned.push(Row { bits, ..*row });
        }
    }
    rows.clear();
}

fn and(left: Bits, right: Bits) -> Bits {
    std::array::from_fn(|word| left[word] & right[word])
}

fn clears_any(row: Bits, ones: Bits) -> bool {
    (0..STRIP_WORDS).fold(0, |cleared, word| cleared | ones[word] & !row[word]) != 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tall_window_holds_rows_in_proportion_to_its_width() {
        let mut strip = Strip::new();
        for index in 0..20_000 {
            let mut bits = ALL_ONES;
            bits[index / 64 % STRIP_WORDS] ^= 1 << (index % 64);
            strip.push(index, bits);
            assert!(strip.arrived.len() < 2 * 64 * STRIP_WORDS + FEW_ROWS);
        }
        let ones = strip.ones_from(20_000 - 100).map(u64::count_ones);
        assert_eq!(ones.iter().sum::<u32>(), 512 - 100);
    }
}
