//! Decides which caches are simulated, and which the counters are checked against.

use maxsq_record::{Cache, GeometryOrigin, Machine, Measured, MeasuredCache};
use maxsq_solvers::model;

/// For a machine that lists no caches.
const TYPICAL_CACHES: [Cache; 3] = [
    Cache {
        level: 1,
        bytes: 32 << 10,
        ways: 8,
        line_bytes: 64,
    },
    Cache {
        level: 2,
        bytes: 1 << 20,
        ways: 8,
        line_bytes: 64,
    },
    Cache {
        level: 3,
        bytes: 16 << 20,
        ways: 16,
        line_bytes: 64,
    },
];

/// The caches to simulate: those that the experiment `named`, or else the machine's.
pub fn choose(
    named: &[Cache],
    machine: &Machine,
    measured: Option<&Measured>,
) -> (Vec<Cache>, GeometryOrigin) {
    if !named.is_empty() {
        (named.to_vec(), GeometryOrigin::Experiment)
    } else if let Some(caches) = measured.and_then(|measured| corrected(machine, measured)) {
        (caches, GeometryOrigin::Measured)
    } else if is_usable(&machine.caches) {
        (machine.caches.clone(), GeometryOrigin::Sysfs)
    } else {
        (TYPICAL_CACHES.into(), GeometryOrigin::Assumed)
    }
}

/// The machine's caches with measured sizes, if its own list is missing or is not to be believed.
///
/// Firmware lists what is there. A hypervisor may invent sizes, or share a level among guests.
fn corrected(machine: &Machine, measured: &Measured) -> Option<Vec<Cache>> {
    let listed = match is_usable(&machine.caches) {
        true if machine.hypervisor.is_none() || machine.scripted => return None,
        true => &machine.caches[..],
        false => &[],
    };
    // A curve that hides a level does not tell which one, so its levels pair with no others.
    if measured.caches.len() < listed.len() {
        return None;
    }
    let mut caches = Vec::new();
    for (index, (found, typical)) in measured.caches.iter().zip(TYPICAL_CACHES).enumerate() {
        caches.push(match listed.get(index) {
            Some(&cache) if found.agrees_with(cache.bytes) => cache,
            _ => sized(typical, found),
        });
    }
    let is_growing = caches.is_sorted_by(|inner, outer| inner.bytes < outer.bytes);
    (caches != listed && is_growing && is_usable(&caches)).then_some(caches)
}

/// The caches that the counters' checks are sized by, if not by the listed ones.
pub fn caches_to_check(machine: &Machine) -> Option<Vec<maxsq_counters::Cache>> {
    let corrected = corrected(machine, machine.measured.as_ref()?)?;
    Some(for_counters(&corrected))
}

pub(crate) fn for_counters(geometry: &[Cache]) -> Vec<maxsq_counters::Cache> {
    let convert = |cache: &Cache| {
        maxsq_counters::Cache::new(cache.level, cache.bytes, cache.ways, cache.line_bytes)
    };
    geometry.iter().map(convert).collect()
}

/// Timing shows a size alone, and only roughly, so it is rounded and the rest stays typical.
fn sized(typical: Cache, found: &MeasuredCache) -> Cache {
    Cache {
        bytes: (found.bytes / 4 * 3).next_power_of_two(),
        ..typical
    }
}

fn is_usable(caches: &[Cache]) -> bool {
    caches.len() >= 2 && model::check(caches).is_ok()
}

#[cfg(test)]
mod tests {
    use GeometryOrigin::{Assumed, Sysfs};

    use super::*;

    /// The simulated KiB of each level.
    fn simulated(is_guest: bool, listed: &[u64], measured: &[u64]) -> (Vec<u64>, GeometryOrigin) {
        let listed = TYPICAL_CACHES.into_iter().zip(listed);
        let machine = Machine {
            hypervisor: is_guest.then(|| "KVM".into()),
            caches: listed
                .map(|(cache, kib)| Cache {
                    bytes: kib << 10,
                    ..cache
                })
                .collect(),
            ..Machine::default()
        };
        let found = (1..).zip(measured).map(|(level, kib)| MeasuredCache {
            level,
            bytes: kib << 10,
            latency_ns: 1.0,
        });
        let measured = Measured {
            caches: found.collect(),
            ..Measured::default()
        };
        let (caches, origin) = choose(&[], &machine, Some(&measured));
        let kib = caches.iter().map(|cache| cache.bytes >> 10);
        (kib.collect(), origin)
    }

    #[test]
    fn a_guests_wrong_sizes_give_way_to_measured_ones() {
        assert_eq!(
            simulated(true, &[48, 4096, 32768], &[32, 1024, 6144]),
            (vec![48, 1024, 8192], GeometryOrigin::Measured)
        );
        assert_eq!(
            simulated(true, &[64, 1024], &[64, 768, 16384]),
            (vec![64, 1024, 16384], GeometryOrigin::Measured)
        );
    }

    #[test]
    fn listed_sizes_stay_unless_timing_clearly_tells_against_a_guests() {
        let listed = [48, 1280, 32768];
        for (is_guest, measured) in [
            (false, &[48, 1024, 4096][..]),
            (true, &[32, 768, 16384]),
            (true, &[48, 8192]),
            (true, &[]),
        ] {
            assert_eq!(
                simulated(is_guest, &listed, measured),
                (listed.into(), Sysfs)
            );
        }
    }

    #[test]
    fn without_a_list_sizes_are_measured_or_else_assumed() {
        assert_eq!(
            simulated(false, &[], &[38, 450, 6000]),
            (vec![32, 512, 8192], GeometryOrigin::Measured)
        );
        assert_eq!(simulated(false, &[], &[32]).1, Assumed);
    }
}
