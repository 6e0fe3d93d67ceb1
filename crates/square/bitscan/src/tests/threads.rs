//! Which threads run, and when. The clock is made up, so that no test depends on speed.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Barrier, mpsc};
use std::thread;
use std::time::Duration;

use maxsq_grid::{Grid, random};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::bands::{Bands, start_alone};
use crate::cells::Bytes;
use crate::helpers::run_with_help;
use crate::search::Search;
use crate::simd::Cpu;
use crate::stages::{Advance, Scratch};
use crate::work::STEPS;
use crate::{Bitscan, hard};

const ROWS: usize = 5000;

#[test]
fn the_caller_counts_as_a_thread() {
    let helpers = |threads| {
        Bitscan::new(None, threads)
            .unwrap()
            .on_each_helper(|index| (index, thread::current().id()))
    };
    assert_eq!(helpers(1), []);
    let [(0, first), (1, second)] = helpers(3)[..] else {
        panic!("three threads have two helpers")
    };
    assert!(first != second && ![first, second].contains(&thread::current().id()));
}

#[test]
fn small_input_is_left_to_the_caller() {
    let solver = Bitscan::new(None, 2).unwrap();
    let grid = random(1000, 1000, 0.9, 1);
    let expected = maxsq_dp_rolling::largest_side(&grid);
    (0..20).for_each(|_| assert_eq!(solver.solve(&grid).unwrap().side, expected));
    assert_eq!(solver.on_each_helper(|_| STEPS.get()), [0]);
}

/// The row from which a search is shared, if it ever is, given each row's nanoseconds and side.
fn shared_from(nanos: impl Fn(usize) -> u64, side: impl Fn(usize) -> usize) -> Option<usize> {
    let clock = Cell::new(Duration::ZERO);
    let advance = |band: Search| {
        let time = (band.top..band.end).map(&nanos).sum();
        clock.set(clock.get() + Duration::from_nanos(time));
        Search {
            top: band.end,
            side: side(band.end),
            ..band
        }
    };
    let rest = start_alone(ROWS, 2, || clock.get(), advance);
    (rest.top < ROWS).then_some(rest.top)
}

#[test]
fn a_slow_search_is_shared_once_it_has_stayed_slow() {
    // That takes 300 µs, and the band that is under way.
    let top = shared_from(|_| 300, |_| 5).unwrap();
    assert!((1000..1100).contains(&top), "{top}");
    let slow_start = |row| if row < 800 { 300 } else { 20 };
    assert_eq!(shared_from(slow_start, |_| 5), None);
}

#[test]
fn slow_rows_after_quick_ones_are_shared() {
    let nanos = |row| if row < ROWS / 3 { 1 } else { 1000 };
    assert!(shared_from(nanos, |_| 5).unwrap() < 2 * ROWS / 3);
}

#[test]
fn a_search_that_is_quick_or_becomes_so_is_not_shared() {
    assert_eq!(shared_from(|_| 100, |_| 5), None);
    let above_the_first_room = |row| if row < 150 { 400 } else { 20 };
    assert_eq!(shared_from(above_the_first_room, |_| 5), None);
    let speeding_up = |row| 100_000 / (100 + row as u64);
    assert_eq!(shared_from(speeding_up, |_| 5), None);
}

#[test]
fn a_square_that_spans_the_bands_is_not_shared() {
    assert_eq!(shared_from(|_| 1000, |_| ROWS / 3), None);
    assert_eq!(shared_from(|_| 1000, |row| 1 + row / 4), None);
}

#[test]
fn a_search_that_stays_alone_takes_the_steps_of_one_thread() {
    let cpu = Cpu::new(None).unwrap();
    let noise = [0.1, 0.5, 0.9].map(|density| random(600, 600, density, 1));
    let grids: Vec<Grid> = hard::INPUTS.iter().map(|(_, make)| make(600)).collect();
    for grid in grids.iter().chain(&noise) {
        let advance = |band| cpu.run(Advance(Bytes::from(grid), band, &mut Scratch::default()));
        STEPS.set(0);
        let whole = advance(Search::new(0..grid.rows(), None));
        let steps = STEPS.replace(0);
        let banded = start_alone(grid.rows(), 2, || Duration::ZERO, advance);
        assert_eq!((banded.best, STEPS.get()), (whole.best, steps));
    }
}

#[test]
fn bands_follow_each_other_to_the_last_row() {
    let mut bands = Bands::new(Search::new(0..1000, None), 2);
    let mut next = 0;
    while let Some(band) = bands.take() {
        assert!(band.top == next && band.end - band.top <= 250);
        next = band.end;
    }
    assert_eq!(next, 1000);
}

fn one_helper() -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(1).build().unwrap()
}

#[test]
fn a_helper_that_has_started_is_waited_for() {
    let caller = thread::current().id();
    let both_started = Barrier::new(2);
    let finished = AtomicUsize::new(0);
    run_with_help(&one_helper(), &|| {
        both_started.wait();
        if thread::current().id() != caller {
            thread::sleep(Duration::from_millis(20));
        }
        finished.fetch_add(1, Ordering::Relaxed);
    });
    assert_eq!(finished.into_inner(), 2);
}

#[test]
fn a_late_helper_is_not_waited_for_and_finds_no_work() {
    let helpers = one_helper();
    let (release, released) = mpsc::channel();
    let (start, started) = mpsc::channel();
    helpers.spawn(move || {
        start.send(()).unwrap();
        released.recv().unwrap()
    });
    started.recv().unwrap();
    let calls = AtomicUsize::new(0);
    run_with_help(&helpers, &|| {
        calls.fetch_add(1, Ordering::Relaxed);
    });
    release.send(()).unwrap();
    helpers.broadcast(|_| ());
    assert_eq!(calls.into_inner(), 1);
}

#[test]
#[should_panic(expected = "the helper failed")]
fn the_panic_of_a_helper_reaches_the_caller() {
    let caller = thread::current().id();
    let both_started = Barrier::new(2);
    run_with_help(&one_helper(), &|| {
        both_started.wait();
        assert!(thread::current().id() == caller, "the helper failed");
    });
}
