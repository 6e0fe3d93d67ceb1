//! Finds the cache levels in a latency curve.

use maxsq_record::{CurvePoint, MeasuredCache};

/// A plateau rises by no more than this over three points, which is a doubling of the working set.
const PLATEAU_RISE: f64 = 1.6;
/// A level is at least this much slower than the one before. Missing the first TLB costs less.
const LEVEL_STEP: f64 = 2.0;
/// A level holds no working set that is this much slower than it, however slow the next level is.
const MOST_SLOWDOWN: f64 = 2.5;
/// Main memory is slower than this and caches are faster. Steps beyond it are page walks.
const MEMORY_NS: f64 = 50.0;

/// The caches whose end the curve shows, and the latency of memory if the curve reaches it.
pub fn find(curve: &[CurvePoint]) -> (Vec<MeasuredCache>, Option<f64>) {
    // A larger working set is never truly faster, so a peak is noise.
    let mut latency: Vec<_> = curve.iter().map(|point| point.latency_ns).collect();
    for index in (1..latency.len()).rev() {
        latency[index - 1] = latency[index - 1].min(latency[index]);
    }
    let plateaus = plateaus(&latency);
    let median = |from: usize, to: usize| latency[from.midpoint(to)];
    let caches = plateaus.windows(2).zip(1..).map(|(pair, level)| {
        let inner = latency[pair[0]];
        let outer = latency[pair[1]];
        let edge = (inner * outer).sqrt().min(MOST_SLOWDOWN * inner);
        let last = latency.partition_point(|&ns| ns <= edge) - 1;
        MeasuredCache {
            level,
            bytes: curve[last].bytes,
            latency_ns: median(pair[0], last),
        }
    });
    let caches: Vec<_> = caches.take_while(|it| it.latency_ns < MEMORY_NS).collect();
    let beyond = plateaus.get(caches.len());
    let beyond_ns = beyond.map(|&at| median(at, latency.len() - 1));
    (caches, beyond_ns.filter(|&ns| ns >= MEMORY_NS))
}

/// The first point inside each level. A curve's last point stands for a level that
/// it was still climbing to.
fn plateaus(latency: &[f64]) -> Vec<usize> {
    let mut found = Vec::<usize>::new();
    for at in 1..latency.len() {
        let inner = found.last().map_or(0.0, |&inner| latency[inner]);
        let next = latency.get(at + 1);
        let is_flat = next.is_none_or(|&next| next <= PLATEAU_RISE * latency[at - 1]);
        if is_flat && latency[at] >= LEVEL_STEP * inner {
            found.push(at);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::working_sets;

    /// Each cache's KiB and latency, then memory's latency.
    type Hierarchy = (&'static [(u64, f64)], f64);

    const ZEN_3: Hierarchy = (&[(32, 0.9), (512, 2.7), (32 << 10, 11.0)], 80.0);
    const MACHINES: [Hierarchy; 7] = [
        ZEN_3,
        // Skylake, Tiger Lake and Sapphire Rapids.
        (&[(32, 1.0), (256, 3.0), (8 << 10, 11.0)], 65.0),
        (&[(48, 1.1), (1280, 3.1), (12 << 10, 12.0)], 95.0),
        (&[(48, 1.6), (2048, 5.0), (60 << 10, 33.0)], 130.0),
        // Graviton 2, Apple M1 and Raspberry Pi 4.
        (&[(64, 1.6), (1024, 4.4), (32 << 10, 30.0)], 105.0),
        (&[(128, 0.94), (12 << 10, 5.4)], 98.0),
        (&[(32, 2.7), (1024, 14.0)], 150.0),
    ];

    /// The share of a cyclic chase that misses, given the cache's share of the working set.
    type Policy = fn(f64) -> f64;
    const LRU: Policy = |share| f64::from(share < 1.0);
    const KEEPS_A_PART: Policy = |share| (1.0 - share).max(0.0);
    const COLLIDING_PAGES: Policy = |share| (1.0 / share - 0.6).clamp(0.0, 1.0);

    fn curve((caches, memory): Hierarchy, missed: Policy) -> Vec<CurvePoint> {
        let point = |bytes: usize| CurvePoint {
            bytes: bytes as u64,
            latency_ns: caches.iter().rfold(memory, |outer, &(kib, ns)| {
                ns + (outer - ns) * missed((kib << 10) as f64 / bytes as f64)
            }),
            read_gb_per_s: 1.0,
        };
        working_sets(256 << 20).map(point).collect()
    }

    fn assert_found(curve: &[CurvePoint], (caches, memory): Hierarchy, latency_factor: f64) {
        let near = |found: f64, truth: f64, factor| (found / truth).max(truth / found) <= factor;
        let (found, found_memory) = find(curve);
        assert_eq!(found.len(), caches.len(), "{found:?} for {caches:?}");
        for (cache, &(kib, ns)) in found.iter().zip(caches) {
            let size_is_near = near(cache.bytes as f64, (kib << 10) as f64, 1.7);
            let latency_is_near = near(cache.latency_ns, ns, latency_factor);
            assert!(size_is_near && latency_is_near, "{cache:?} in {caches:?}");
        }
        assert!(near(found_memory.unwrap(), memory, latency_factor));
    }

    #[test]
    fn common_machines_are_found_under_each_replacement_policy() {
        for machine in MACHINES {
            assert_found(&curve(machine, LRU), machine, 1.001);
            assert_found(&curve(machine, KEEPS_A_PART), machine, 1.35);
            assert_found(&curve(machine, COLLIDING_PAGES), machine, 1.1);
        }
    }

    #[test]
    fn a_disturbed_point_changes_nothing() {
        let clean = curve(ZEN_3, LRU);
        for kib in [4, 16, 128, 2048, 128 << 10] {
            let mut noisy = clean.clone();
            let point = noisy.iter_mut().find(|point| point.bytes == kib << 10);
            point.unwrap().latency_ns *= 5.0;
            assert_eq!(find(&noisy), find(&clean));
        }
    }

    #[test]
    fn tlb_misses_make_no_level() {
        let guest: Hierarchy = (&[(32, 1.3), (1024, 4.5), (6 << 10, 22.0)], 100.0);
        let mut curve = curve(guest, LRU);
        for point in &mut curve {
            let missed = |reach: u64| KEEPS_A_PART(reach as f64 / point.bytes as f64);
            point.latency_ns += 2.3 * missed(256 << 10) + 180.0 * missed(48 << 20);
        }
        assert_found(&curve, guest, 1.4);
    }

    #[test]
    fn a_guests_narrow_share_of_the_last_level_is_found() {
        let guest: Hierarchy = (&[(32, 2.1), (512, 5.5), (2048, 17.0)], 150.0);
        // Measured on an EPYC guest, from 384 KiB to 6 MiB.
        for slope in [
            [7.0, 10.7, 13.9, 15.9, 18.9, 34.8, 38.7, 94.2, 160.3],
            [7.7, 9.8, 14.1, 16.0, 20.9, 21.9, 80.9, 92.6, 124.6],
            [7.4, 10.5, 14.0, 15.8, 20.0, 36.5, 87.9, 97.4, 131.6],
        ] {
            let mut curve = curve(guest, LRU);
            let points = curve.iter_mut().filter(|point| point.bytes >= 384 << 10);
            points
                .zip(slope)
                .for_each(|(point, ns)| point.latency_ns = ns);
            assert_found(&curve, guest, 1.25);
        }
    }

    #[test]
    fn a_short_curve_gives_only_what_it_shows() {
        let mut curve = curve(ZEN_3, LRU);
        curve.retain(|point| point.bytes <= 16 << 20);
        let (caches, memory) = find(&curve);
        let sizes: Vec<_> = caches.iter().map(|it| (it.level, it.bytes >> 10)).collect();
        assert_eq!((sizes, memory), (vec![(1, 32), (2, 512)], None));
        for points in 0..4 {
            assert_eq!(find(&curve[..points]), (vec![], None));
        }
    }
}
