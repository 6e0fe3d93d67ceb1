//! Doubts a workload whose measured calls would not do its work.

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_measure::decoys;
use maxsq_measure::journal::Journal;
use maxsq_measure::runner::Fault;
use maxsq_record::{FailureKind, Size, Solver};

use crate::library::{Functions, Instance, origin};
use crate::probe::Call;

/// A call of this length is long enough to judge by, so larger sizes are left alone.
const TELLING: Duration = Duration::from_millis(1);
/// A disturbance only ever adds time, so a workload is doubted only if all of these seeds say so.
const SEEDS: u32 = 5;
/// With caches and predictor alike, a first call takes at most so many times as long as a second,
const WARMING: u32 = 2;
/// and this much more, for each page fault and once besides.
const FAULT: Duration = Duration::from_micros(5);
/// Writing this much empties the caches of nearly any one core.
const EVICTING_BYTES: usize = 64 << 20;

/// Of so many timings of a short call, the least is judged.
const TIMINGS: u32 = 256;
/// The clock cannot tell less from nothing.
const LEAST_NS: f64 = 10.0;
/// No processor reads more bits in a nanosecond: four loads of 512.
const MOST_ITEMS_PER_NS: f64 = 2048.0;

/// A first and a second call on one input.
struct Calls {
    first: Call,
    second: Call,
    /// What a warm call takes beyond an empty one.
    work_ns: f64,
}

/// Tells the journal if the workload at `path` fails or is doubted. `sizes` are in rising order.
pub fn check(path: &Path, solver: &Solver, sizes: &[Size], journal: &mut Journal) -> Result<()> {
    let Some(functions) = Functions::load(path, solver, journal)? else {
        return Ok(());
    };
    let mut evicting = vec![0; EVICTING_BYTES / size_of::<u64>()];
    let mut larger = sizes.iter().copied();
    let mut size = larger.next().expect("a part has a size");
    let mut seed = 1;
    loop {
        let Some(instance) = Instance::make(functions, size, seed, solver, journal)? else {
            return Ok(());
        };
        let origin = origin(size, seed);
        let mut cold = || journal.guard(solver, &origin, || cold_call(&instance, &mut evicting));
        let first = cold()?;
        let second = cold()?;
        let work_ns = journal.guard(solver, &origin, move || work_ns(&instance, second.took))?;

        if first.took < TELLING
            && let Some(next) = larger.next()
        {
            size = next;
            continue;
        }
        match doubt(
            &Calls {
                first,
                second,
                work_ns,
            },
            size,
        ) {
            None => return Ok(()),
            Some(_) if seed < SEEDS => seed += 1,
            Some(doubt) => {
                return journal.fail(solver, Fault::new(FailureKind::Implausible, doubt));
            }
        }
    }
}

/// A call that finds nothing of an earlier one in the caches or the branch predictor.
fn cold_call(instance: &Instance, evicting: &mut [u64]) -> Call {
    instance.renew();
    for word in evicting.iter_mut().step_by(64 / size_of::<u64>()) {
        *word += 1;
    }
    black_box(evicting);
    decoys::take_random_branches();
    Call::of(instance)
}

fn work_ns(instance: &Instance, cold: Duration) -> f64 {
    let quickest = |instance: &Instance| {
        let time = |_| {
            instance.renew();
            let start = Instant::now();
            black_box(instance.run());
            start.elapsed()
        };
        (0..TIMINGS).map(time).min().unwrap_or_default()
    };
    let took = if cold < TELLING {
        quickest(instance)
    } else {
        cold
    };
    took.saturating_sub(quickest(&Instance::idle())).as_nanos() as f64
}

fn doubt(calls: &Calls, size: Size) -> Option<String> {
    let Calls {
        first,
        second,
        work_ns,
    } = calls;
    let further_faults = first.faults.saturating_sub(second.faults) as u32;
    if first.took > WARMING * second.took + FAULT * (1 + further_faults) {
        return Some(format!(
            "At size {size}, its second call on an input is {:.0} times as quick as its first. So \
             it seems to keep its work, as a sort in place does. Restore the input in \
             `maxsq_renew`.",
            first.took.div_duration_f64(second.took)
        ));
    }
    let items = size.cells();
    if *work_ns < LEAST_NS.max(items as f64 / MOST_ITEMS_PER_NS) {
        return Some(format!(
            "At size {size} a call takes {work_ns:.0} ns longer than an empty one, which is too \
             little for {items} items. Return a value that depends on all the work, so that the \
             compiler keeps it. If a call rightly does so little, repeat it in `maxsq_run`, and \
             count the repeats in `maxsq_items`."
        ));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubt_of(first_us: u64, faults: u64, second_us: u64, work_ns: f64) -> String {
        let call = |micros, faults| Call {
            took: Duration::from_micros(micros),
            faults,
        };
        let calls = Calls {
            first: call(first_us, faults),
            second: call(second_us, 0),
            work_ns,
        };
        doubt(&calls, Size::of_workload(1000, 1_000_000)).unwrap_or_default()
    }

    #[test]
    fn kept_work_and_no_work_are_doubted() {
        assert!(doubt_of(9000, 0, 3000, 3e6).contains("3 times as quick"));
        assert!(doubt_of(1, 0, 1, 100.0).contains("too little for 1000000 items"));
    }

    #[test]
    fn the_first_touch_of_an_output_is_not() {
        assert_eq!(doubt_of(9000, 1000, 3000, 3e6), "");
    }
}
