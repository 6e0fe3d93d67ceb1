//! What callers are told, and which threads run.

use std::thread;
use std::time::Duration;

use maxsq_grid::{MAX_SIDE, random};

use crate::bands::{Bands, start_alone};
use crate::search::Search;
use crate::{Bitscan, Error, MAX_THREADS, Path, Stream};

#[test]
fn paths_go_by_name() {
    for path in [Path::Avx512, Path::Avx2, Path::Neon, Path::Portable] {
        assert_eq!(path.name().to_uppercase().parse(), Ok(path));
    }
    let message = "sse".parse::<Path>().unwrap_err().to_string();
    assert_eq!(
        message,
        "there is no path \"sse\"; use one of avx512, avx2, neon, portable"
    );
}

#[test]
fn a_missing_path_is_named_and_never_replaced() {
    let foreign = if cfg!(target_arch = "aarch64") {
        Path::Avx2
    } else {
        Path::Neon
    };
    let error = Bitscan::new(Some(foreign), 1).unwrap_err();
    assert!(
        error
            .to_string()
            .contains(&format!("lacks the {foreign} path"))
    );
    assert_eq!(Stream::new(1, Some(foreign)).unwrap_err(), error);
    assert_eq!(Bitscan::new(None, 1).unwrap().path(), Path::best());
}

#[test]
fn counts_past_the_limits_are_refused() {
    for threads in [0, MAX_THREADS + 1] {
        assert_eq!(
            Bitscan::new(None, threads).unwrap_err(),
            Error::ThreadCount(threads)
        );
    }
    assert_eq!(
        Stream::new(MAX_SIDE + 1, None).unwrap_err(),
        Error::TooWide(MAX_SIDE + 1)
    );
    assert_eq!(Stream::new(MAX_SIDE, None).unwrap().finish(), None);
}

#[test]
#[should_panic(expected = "one byte for each column")]
fn a_short_row_is_refused() {
    Stream::new(3, None).unwrap().push_bytes(&[1, 1]);
}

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
    assert_eq!(solver.on_each_helper(|_| crate::work::STEPS.get()), [0]);
}

#[test]
fn a_slow_search_is_shared_unless_its_square_spans_the_bands() {
    let finish_band = |band: Search| Search {
        top: band.end,
        ..band
    };
    let slowly = |band| {
        thread::sleep(Duration::from_millis(1));
        finish_band(band)
    };
    let rest = start_alone(1280, 2, slowly);
    assert_eq!((rest.top, rest.end), (35, 1280));
    let find_a_large_square = |band| Search {
        side: 500,
        ..slowly(band)
    };
    assert_eq!(start_alone(1280, 2, find_a_large_square).top, 1280);
    let grow_with_the_rows = |band: Search| Search {
        side: band.end / 4,
        ..slowly(band)
    };
    assert_eq!(start_alone(1280, 2, grow_with_the_rows).top, 1280);
}

#[test]
#[should_panic(expected = "one that is sampled")]
fn an_offset_without_a_copy_is_refused() {
    let _ = Bitscan::new(None, 1).unwrap().placed(8);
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
