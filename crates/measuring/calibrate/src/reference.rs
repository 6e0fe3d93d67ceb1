//! Fixed pieces of work, whose time shows the machine's speed at one moment.

use std::hint::black_box;
use std::time::Instant;

use memmap2::MmapMut;

const STEPS: u32 = 50_000;
const PAGES: usize = 128;
const TRIES: usize = 3;

/// The nanoseconds of a fixed amount of arithmetic.
pub fn arithmetic_ns() -> Option<f64> {
    median_ns(|| {
        // Several chains keep the core busy, so that another thread on it slows them down.
        let mut chains = black_box([1_u64, 2, 3, 4, 5, 6]);
        for _ in 0..black_box(STEPS) {
            chains = chains.map(|value| (value ^ (value >> 7)).rotate_left(9).wrapping_add(value));
        }
        black_box(chains);
        Some(())
    })
}

/// The nanoseconds of getting one new page and giving it back.
pub fn page_fault_ns() -> Option<f64> {
    let page = maxsq_counters::page_bytes()? as usize;
    let all = median_ns(|| {
        let mut mapping = MmapMut::map_anon(PAGES * page).ok()?;
        // It fails only on a kernel without huge pages.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::NoHugePage);
        black_box(&mut mapping[..])
            .iter_mut()
            .step_by(page)
            .for_each(|byte| *byte = 1);
        Some(())
    });
    all.map(|ns| (ns / PAGES as f64).round())
}

fn median_ns(mut work: impl FnMut() -> Option<()>) -> Option<f64> {
    let mut times = [0; TRIES];
    for time in &mut times {
        let start = Instant::now();
        work()?;
        *time = start.elapsed().as_nanos();
    }
    times.sort_unstable();
    Some(times[TRIES / 2] as f64)
}
