//! Latency and read bandwidth against working set.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use maxsq_record::CurvePoint;

use crate::fastest::Fastest;

type Word = [u8; 8];

const LINE: usize = 64;
const WORDS_PER_LINE: usize = LINE / size_of::<Word>();
const SMALLEST_SET: usize = 4 << 10;
/// A timing takes one lap within these limits. Short ones fit into a neighbour's pauses.
const FEWEST_LOADS: usize = 2048;
const MOST_LOADS: usize = 16_384;
const LOADS_PER_SET: usize = 3 * MOST_LOADS;
const LEAST_BYTES_READ: usize = 2 << 20;
/// Two laps settle the caches. A set that takes longer than this is far beyond them.
const LONGEST_WARM_UP: Duration = Duration::from_millis(20);

/// Two sizes to each doubling: 4, 6, 8, 12, 16 KiB and so on.
pub fn working_sets(largest: usize) -> impl Iterator<Item = usize> {
    (0..)
        .flat_map(|doublings| [2, 3].map(|halves| (SMALLEST_SET / 2 * halves) << doublings))
        .take_while(move |&bytes| bytes <= largest)
}

#[derive(Default)]
struct Timings {
    load: Fastest,
    byte_read: Fastest,
}

/// The best timings so far, by working set.
#[derive(Default)]
pub struct Curve(BTreeMap<usize, Timings>);

impl Curve {
    /// Times each working set that fits `memory`, until `deadline`. Returns the largest.
    pub fn sample(&mut self, memory: &mut [u8], deadline: Instant) -> usize {
        let sets = working_sets(memory.len());
        let mut chain = Chain::new(memory);
        for bytes in sets.take_while(|_| Instant::now() < deadline) {
            let timings = self.0.entry(bytes).or_default();
            chain.grow(bytes / LINE);
            chain.warm_up();
            let loads = chain.lines.clamp(FEWEST_LOADS, MOST_LOADS);
            for _ in 0..LOADS_PER_SET / loads {
                timings.load.time(loads, || chain.follow(loads));
            }
            let laps = LEAST_BYTES_READ.div_ceil(bytes);
            let read = || (0..laps).for_each(|_| chain.read_in_order());
            timings.byte_read.time(laps * bytes, read);
        }
        chain.lines * LINE
    }

    pub fn points(&self) -> Vec<CurvePoint> {
        let point = |(&bytes, timings): (&usize, &Timings)| {
            Some(CurvePoint {
                bytes: bytes as u64,
                latency_ns: timings.load.ns_per_step()?,
                read_gb_per_s: timings.byte_read.ns_per_step()?.recip(),
            })
        };
        self.0.iter().filter_map(point).collect()
    }
}

/// One random cycle through the first `lines` lines. Each holds the index of the next, since some
/// processors prefetch whatever looks like an address.
struct Chain<'a> {
    words: &'a mut [Word],
    lines: usize,
    position: usize,
    random: u64,
}

impl<'a> Chain<'a> {
    fn new(memory: &'a mut [u8]) -> Self {
        Self {
            words: memory.as_chunks_mut().0,
            lines: 0,
            position: 0,
            random: 1,
        }
    }

    /// Splicing each new line in after a random old one keeps the cycle uniformly random, so all
    /// the working sets together cost no more to link than the largest.
    fn grow(&mut self, lines: usize) {
        for line in self.lines..lines {
            self.random = self.random.wrapping_mul(0xd134_2543_de82_ef95) | 1;
            let old_line = ((self.random >> 32) * line as u64) >> 32;
            let (new, old) = (line * WORDS_PER_LINE, old_line as usize * WORDS_PER_LINE);
            self.words[new] = (new as u64).to_ne_bytes();
            self.words.swap(new, old);
        }
        self.lines = lines;
    }

    fn warm_up(&mut self) {
        let start = Instant::now();
        let stretches = 0..(2 * self.lines).div_ceil(FEWEST_LOADS);
        for _ in stretches.take_while(|_| start.elapsed() < LONGEST_WARM_UP) {
            self.follow(FEWEST_LOADS);
        }
    }

    fn follow(&mut self, loads: usize) {
        let words = &*self.words;
        let mut position = self.position;
        for _ in 0..loads {
            position = u64::from_ne_bytes(words[position]) as usize;
        }
        self.position = black_box(position);
    }

    fn read_in_order(&self) {
        let words = black_box(&self.words[..self.lines * WORDS_PER_LINE]);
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
        let mut chain = Chain::new(&mut memory);
        for lines in working_sets(64 << 10).map(|bytes| bytes / LINE) {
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
    fn no_working_set_starts_after_the_deadline_or_exceeds_the_memory() {
        let mut curve = Curve::default();
        assert_eq!(curve.sample(&mut [0; 8192], Instant::now()), 0);
        assert!(curve.points().is_empty());
        assert!(working_sets(13 << 10).eq([4096, 6144, 8192, 12288]));
        assert_eq!(working_sets(4095).count(), 0);
    }
}
