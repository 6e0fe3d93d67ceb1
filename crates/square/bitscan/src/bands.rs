//! Shares the rows of a matrix among threads.
//!
//! A band owns the squares that start in it, and reads as far below it as they reach.

use std::sync::Mutex;
use std::time::Duration;

use maxsq_grid::Square;
use rayon::ThreadPool;

use crate::helpers::{lock, run_with_help};
use crate::search::{Search, better};

/// Helpers are not woken sooner. The first rows are searched with the smallest side and step and
/// with cold code, so they say little about the others. Beside this wait, a needless waking is
/// small too.
const TIME_ALONE: Duration = Duration::from_micros(300);

/// The call that wakes a helper can take 20 µs in a virtual machine, and the helper starts 60 µs
/// after it. The rest must promise far more, since it speeds up with every larger square.
const MIN_SHARED_TIME: Duration = Duration::from_micros(700);

/// The time for which a band of the calling thread is cut, at the pace of the one before.
const BAND_TIME: Duration = Duration::from_micros(25);

/// A band that is this much faster than the last says little about the rest, since the side or the
/// step is still growing.
const SPEEDING_UP: f64 = 1.1;

/// With fewer rows than this many sides, threads would mostly read each other's rows.
const MIN_SHARED_SIDES: usize = 8;

/// Searches bands on the calling thread, until the `elapsed` time shows that the rest is worth
/// sharing. The search that is returned has no rows left if it never does.
///
/// These bands may overrun, so they take the very steps that one thread would.
pub(crate) fn start_alone(
    rows: usize,
    threads: usize,
    elapsed: impl Fn() -> Duration,
    advance: impl Fn(Search) -> Search,
) -> Search {
    let mut search = Search::new(0..rows, None);
    search.may_overrun = true;
    let mut height = rows.div_ceil(128 * threads);
    let mut band_began = Duration::ZERO;
    let mut last_speed = 0.0;
    loop {
        let before = search;
        let end = rows.min(before.top + height);
        search = advance(Search { end, ..before });
        search.end = rows;
        // A search stops short of its end only when no better square fits.
        if search.top < end || search.top >= rows {
            return Search {
                top: rows,
                ..search
            };
        }
        if search.top + MIN_SHARED_SIDES * search.side > rows {
            return Search {
                top: rows,
                ..advance(search)
            };
        }
        let now = elapsed();
        let rows_done = search.top - before.top;
        let rows_per_second = rows_done as f64 / (now - band_began).as_secs_f64();
        let rows_in = |time: Duration| (rows_per_second * time.as_secs_f64()) as usize;
        let is_slow = rows_in(MIN_SHARED_TIME) < rows - search.top;
        // Where the square grows with the rows, each thread would find the same large one.
        let is_steady = MIN_SHARED_SIDES * (search.side - before.side) <= rows_done;
        let is_speeding_up = rows_per_second > SPEEDING_UP * last_speed;
        if now >= TIME_ALONE && is_slow && is_steady && !is_speeding_up {
            return search;
        }
        // Slow rows may follow quick ones, and must not all fall into one band.
        height = rows_in(BAND_TIME).min(rows / 4).max(2 * search.side);
        band_began = now;
        last_speed = rows_per_second;
    }
}

/// The rows that no thread has taken yet, and the best square of the finished bands.
pub(crate) struct Bands {
    next: usize,
    rows: usize,
    threads: usize,
    best: Option<Square>,
}

impl Bands {
    pub(crate) fn new(rest: Search, threads: usize) -> Self {
        Self {
            next: rest.top,
            rows: rest.end,
            threads,
            best: rest.best,
        }
    }

    /// Hands out the next band. Bands start short, since larger squares turn up most often in the
    /// first rows and a thread hears of them only between bands. They end short, so that threads
    /// finish together, but stay taller than the rows that they share with the next.
    pub(crate) fn take(&mut self) -> Option<Search> {
        // Every finished band lies above this one and wins ties, so only a larger square matters.
        let mut search = Search::new(self.next..self.rows, self.best);
        let growing = self.next / (4 * self.threads);
        let shrinking = (self.rows - self.next) / (2 * self.threads);
        let least = (self.rows / (64 * self.threads)).max(2 * search.side);
        let height = growing.min(shrinking).max(least);
        search.end = self.rows.min(self.next + height);
        self.next = search.end;
        search.is_open(self.rows, usize::MAX).then_some(search)
    }

    pub(crate) fn finish(&mut self, found: Option<Square>) {
        self.best = better(self.best, found);
    }
}

/// Finishes a search in bands, on the calling thread and on the `helpers` that wake in time.
pub(crate) fn share(
    helpers: &ThreadPool,
    rest: Search,
    advance: impl Fn(Search) -> Search + Sync,
) -> Option<Square> {
    let bands = Mutex::new(Bands::new(rest, helpers.current_num_threads() + 1));
    let take = || lock(&bands).take();
    let work = || {
        let mut spacing = rest.spacing;
        while let Some(band) = take() {
            let searched = advance(Search { spacing, ..band });
            spacing = searched.spacing;
            lock(&bands).finish(searched.best);
        }
    };
    run_with_help(helpers, &work);
    lock(&bands).best
}
