//! What callers are told.

use maxsq_grid::MAX_SIDE;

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
#[should_panic(expected = "one that is sampled")]
fn an_offset_without_a_copy_is_refused() {
    let _ = Bitscan::new(None, 1).unwrap().placed(8);
}
