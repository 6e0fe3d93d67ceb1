//! Finds a run of ones in a row of bits, where the highest bit of a word comes first.

/// The first column of the first run of `length` ones.
pub(super) fn first_run(words: &[u64], length: usize) -> Option<usize> {
    let blocks = Blocks::within_runs_of(length);
    let mut index = 0;
    loop {
        index += words[index..]
            .iter()
            .position(|&word| blocks.any_full(word))?;
        // The word before holds no full block, and so any run that it hands on began in it.
        let before = index.checked_sub(1).map_or(0, |before| words[before]);
        let mut carried = before.trailing_ones() as usize;
        loop {
            let word = *words.get(index)?;
            if carried + word.leading_ones() as usize >= length {
                return Some(index * 64 - carried);
            }
            if word == u64::MAX {
                carried += 64;
            } else if !blocks.any_full(word) {
                break;
            } else if let Some(start) = run_in_word(word, length) {
                return Some(index * 64 + start);
            } else {
                carried = word.trailing_ones() as usize;
            }
            index += 1;
        }
    }
}

fn run_in_word(word: u64, length: usize) -> Option<usize> {
    if length > 64 {
        return None;
    }
    // The bits at which a run of `known` ones starts.
    let mut starts = word;
    let mut known = 1;
    while known < length {
        let step = known.min(length - known);
        starts &= starts << step;
        known += step;
    }
    (starts != 0).then(|| starts.leading_zeros() as usize)
}

/// A word cut into equal blocks, so short that every run that is sought fills one. Most words
/// have no full block, and are passed over.
#[derive(Clone, Copy)]
struct Blocks {
    lowest_bits: u64,
    highest_bits: u64,
}

impl Blocks {
    fn within_runs_of(length: usize) -> Self {
        const LOWEST_BITS: [u64; 7] = [
            u64::MAX,
            0x5555_5555_5555_5555,
            0x1111_1111_1111_1111,
            0x0101_0101_0101_0101,
            0x0001_0001_0001_0001,
            0x0000_0001_0000_0001,
            1,
        ];
        let power = length.div_ceil(2).min(64).ilog2();
        let lowest_bits = LOWEST_BITS[power as usize];
        Self {
            lowest_bits,
            highest_bits: lowest_bits << ((1 << power) - 1),
        }
    }

    /// Adding 1 to the lower bits of a block carries into its highest only if all are ones.
    fn any_full(self, word: u64) -> bool {
        ((word & !self.highest_bits) + self.lowest_bits) & word & self.highest_bits != 0
    }
}
