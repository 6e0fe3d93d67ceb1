//! Cache geometries that Valgrind accepts.

use super::refuse;
use crate::{Cache, Error};

/// Valgrind wants a line to hold its widest register.
const SHORTEST_LINE: u32 = 32;
/// It keeps sizes in a signed 32-bit integer.
const LARGEST_CACHE: u64 = i32::MAX as u64;

/// The caches that Callgrind simulates.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Geometry {
    /// The L1 data cache, then the last level.
    pub caches: Vec<Cache>,
    /// A sentence for each cache that differs from the one asked for.
    pub notes: Vec<String>,
}

impl Geometry {
    pub(super) fn adapt(wanted: &[Cache]) -> Result<Self, Error> {
        let [first, .., last] = wanted else {
            return refuse("Callgrind needs at least two cache levels to simulate".to_owned());
        };
        let mut caches = Vec::new();
        let mut notes = Vec::new();
        for wanted in [first, last] {
            let Some(cache) = nearest(wanted) else {
                return refuse(format!(
                    "Callgrind cannot simulate L{} as {}: a cache needs ways, at least two lines, \
                     and less than 2 GiB",
                    wanted.level,
                    describe(wanted)
                ));
            };
            if cache != *wanted {
                notes.push(format!(
                    "Callgrind simulates L{} as {}, because it rejects {}.",
                    cache.level,
                    describe(&cache),
                    describe(wanted)
                ));
            }
            caches.push(cache);
        }
        Ok(Self { caches, notes })
    }

    pub(super) fn arguments(&self) -> Vec<String> {
        let option = |(name, cache): (&str, &Cache)| {
            format!(
                "--{name}={},{},{}",
                cache.bytes, cache.ways, cache.line_bytes
            )
        };
        // Valgrind's guess at the instruction cache may be one that it then rejects.
        let instructions = Cache::new(1, 32 << 10, 8, 64);
        let data = ["D1", "LL"].into_iter().zip(&self.caches);
        data.chain([("I1", &instructions)]).map(option).collect()
    }
}

/// Sets and line size must be powers of two. Fewer sets with more ways keep the capacity.
fn nearest(wanted: &Cache) -> Option<Cache> {
    let line_bytes = wanted
        .line_bytes
        .checked_next_power_of_two()?
        .max(SHORTEST_LINE);
    let lines = wanted.bytes / u64::from(line_bytes);
    let sets = 1 << lines.checked_div(wanted.ways.into())?.max(1).ilog2();
    let ways = (lines + sets / 2) / sets;
    let bytes = (sets * ways).checked_mul(line_bytes.into())?;
    (lines >= 2 && bytes <= LARGEST_CACHE)
        .then(|| Cache::new(wanted.level, bytes, ways as u32, line_bytes))
}

fn describe(cache: &Cache) -> String {
    let kib = cache.bytes as f64 / 1024.0;
    format!(
        "{kib} KiB, {}-way, with {}-byte lines",
        cache.ways, cache.line_bytes
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    const L1: Cache = Cache {
        level: 1,
        bytes: 48 << 10,
        ways: 12,
        line_bytes: 64,
    };

    #[test]
    fn twelve_ways_in_a_power_of_two_of_sets_stay() {
        let l2 = Cache::new(2, 1 << 20, 8, 64);
        let l3 = Cache::new(3, 32 << 20, 16, 64);
        let geometry = Geometry::adapt(&[L1, l2, l3]).unwrap();
        assert_eq!(geometry.caches, [L1, l3]);
        assert!(geometry.notes.is_empty());
    }

    #[test]
    fn odd_set_counts_become_ways_and_are_reported() {
        let geometry = Geometry::adapt(&[L1, Cache::new(3, 30 << 20, 12, 64)]).unwrap();
        assert_eq!(geometry.caches[1], Cache::new(3, 30 << 20, 15, 64));
        assert!(geometry.notes[0].contains("30720 KiB, 15-way"));
    }

    #[test]
    fn impossible_geometries_are_refused() {
        for (bytes, ways) in [(0, 8), (64, 1), (1 << 20, 0), (1 << 31, 16), (u64::MAX, 1)] {
            assert!(Geometry::adapt(&[L1, Cache::new(2, bytes, ways, 64)]).is_err());
        }
        assert!(Geometry::adapt(&[L1]).is_err());
    }
}
