//! A chase through memory, in which each load waits for the one before.

use std::hint::black_box;
use std::time::{Duration, Instant};

type Word = [u8; 8];

pub const LINE: usize = 64;
const WORDS_PER_LINE: usize = LINE / size_of::<Word>();
/// Two laps settle the caches. A set that takes longer than this is far beyond them.
const LONGEST_WARM_UP: Duration = Duration::from_millis(20);
/// A warm-up looks at the clock after so many loads.
const WARM_UP_STRETCH: usize = 2048;

/// One random cycle through the first `lines` lines. Each holds the index of the next, since some
/// processors prefetch whatever looks like an address.
pub struct Chain<'a> {
    words: &'a mut [Word],
    /// The words from one line to the next.
    stride: usize,
    lines: usize,
    position: usize,
    random: u64,
}

impl<'a> Chain<'a> {
    pub fn new(memory: &'a mut [u8], stride_bytes: usize) -> Self {
        Self {
            words: memory.as_chunks_mut().0,
            stride: stride_bytes / size_of::<Word>(),
            lines: 0,
            position: 0,
            random: 1,
        }
    }

    pub fn lines(&self) -> usize {
        self.lines
    }

    /// Splicing each new line in after a random old one keeps the cycle uniformly random, so all
    /// the working sets together cost no more to link than the largest.
    pub fn grow(&mut self, lines: usize) {
        for line in self.lines..lines {
            self.random = self.random.wrapping_mul(0xd134_2543_de82_ef95) | 1;
            let old_line = ((self.random >> 32) * line as u64) >> 32;
            let new = line * self.stride;
            let old = old_line as usize * self.stride;
            self.words[new] = (new as u64).to_ne_bytes();
            self.words.swap(new, old);
        }
        self.lines = lines;
    }

    pub fn warm_up(&mut self) {
        let start = Instant::now();
        let stretches = 0..(2 * self.lines).div_ceil(WARM_UP_STRETCH);
        for _ in stretches.take_while(|_| start.elapsed() < LONGEST_WARM_UP) {
            self.follow(WARM_UP_STRETCH);
        }
    }

    pub fn follow(&mut self, loads: usize) {
        let words = &*self.words;
        let mut position = self.position;
        for _ in 0..loads {
            position = u64::from_ne_bytes(words[position]) as usize;
        }
        self.position = black_box(position);
    }

    pub fn read_in_order(&self) {
        let words = black_box(&self.words[..self.lines * self.stride]);
        // A sum for each word of the line, so that no addition waits for another.
        let mut sums = [0_u64; WORDS_PER_LINE];
        for line in words.as_chunks::<WORDS_PER_LINE>().0 {
            for (sum, word) in sums.iter_mut().zip(line) {
                *sum = sum.wrapping_add(u64::from_ne_bytes(*word));
            }
        }
        black_box(sums);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_growing_chain_stays_one_cycle_in_no_order() {
        let mut memory = vec![0xff; 64 << 10];
        let mut chain = Chain::new(&mut memory, LINE);
        for lines in [64, 96, 128, 192, 256, 384, 512, 768, 1024] {
            chain.grow(lines);
            let step = |_| {
                chain.follow(1);
                chain.position / WORDS_PER_LINE
            };
            let mut visited: Vec<_> = (0..lines).map(step).collect();
            let neighbours = visited.windows(2).filter(|it| it[0].abs_diff(it[1]) == 1);
            assert!(neighbours.count() < 10);
            visited.sort_unstable();
            assert!(visited.into_iter().eq(0..lines));
        }
        assert_eq!(chain.lines, 1024);
    }

    #[test]
    fn a_spread_chain_visits_each_line_on_a_page_of_its_own() {
        let mut memory = vec![0; 50 * (4096 + LINE)];
        let mut chain = Chain::new(&mut memory, 4096 + LINE);
        chain.grow(50);
        let step = |_| {
            chain.follow(1);
            chain.position * size_of::<Word>() / 4096
        };
        let mut pages: Vec<_> = (0..50).map(step).collect();
        pages.sort_unstable();
        assert!(pages.into_iter().eq(0..50));
    }
}
