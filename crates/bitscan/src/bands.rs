//! Shares the rows of a matrix among threads.
//!
//! A band owns the squares that start in it, and reads as far below it as they reach.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use maxsq_grid::Square;
use rayon::ThreadPool;

use crate::search::{Search, better};

/// How often the caller looks whether the helpers are done, before it sleeps.
const SPINS: usize = 1000;

/// Waking a thread can cost a fifth of this in a virtual machine, and early estimates run high.
const MIN_SHARED_TIME: Duration = Duration::from_millis(1);

/// With fewer rows than this many sides, threads would mostly read each other's rows.
const MIN_SHARED_SIDES: usize = 8;

/// Searches short bands on the calling thread, until their time shows that the rest is worth
/// sharing. The search that is returned has no rows left if it never does.
pub(crate) fn start_alone(
    rows: usize,
    threads: usize,
    advance: impl Fn(Search) -> Search,
) -> Search {
    let mut search = Search::new(0..rows, None);
    search.may_overrun = true;
    let mut height = rows.div_ceil(128 * threads);
    let is_roomy = |search: &Search| search.top + MIN_SHARED_SIDES * search.side <= rows;
    let mut slow_bands = 0;
    while search.top < rows {
        let Search { top, side, .. } = search;
        let end = if is_roomy(&search) {
            rows.min(top + height.max(2 * search.side))
        } else {
            rows
        };
        let start = Instant::now();
        search = advance(Search { end, ..search });
        // A search stops short of its end only when no better square fits.
        search.top = if search.top < end {
            rows
        } else {
            search.top.min(rows)
        };
        search.end = rows;
        let time_left =
            start.elapsed().as_secs_f64() * (rows - search.top) as f64 / (search.top - top) as f64;
        // Where the square grows with the rows, each thread would find the same large one.
        let is_steady = MIN_SHARED_SIDES * (search.side - side) <= search.top - top;
        let is_slow = is_steady && is_roomy(&search) && time_left > MIN_SHARED_TIME.as_secs_f64();
        slow_bands = if is_slow { slow_bands + 1 } else { 0 };
        // The first bands start from the smallest side and step, so they say little about the others.
        if slow_bands == 3 {
            break;
        }
        height *= 2;
    }
    search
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

    /// Hands out the next band. Bands shrink, so that threads finish together, but stay taller
    /// than the rows that they share with the next.
    pub(crate) fn take(&mut self) -> Option<Search> {
        // Every finished band lies above this one and wins ties, so only a larger square matters.
        let mut search = Search::new(self.next..self.rows, self.best);
        let height = (self.rows - self.next) / (2 * self.threads);
        let height = height
            .max(self.rows / (64 * self.threads))
            .max(2 * search.side);
        search.end = self.rows.min(self.next + height);
        self.next = search.end;
        search.is_open(self.rows, usize::MAX).then_some(search)
    }

    pub(crate) fn finish(&mut self, found: Option<Square>) {
        self.best = better(self.best, found);
    }
}

/// Locks a value that is whole even if a thread panicked while holding it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Finishes a search in bands, on the calling thread and on all `helpers`.
pub(crate) fn share(
    helpers: &ThreadPool,
    rest: Search,
    advance: impl Fn(Search) -> Search + Sync,
) -> Option<Square> {
    let bands = Mutex::new(Bands::new(rest, helpers.current_num_threads() + 1));
    let take = || lock(&bands).take();
    let work = || {
        while let Some(band) = take() {
            let found = advance(band).best;
            lock(&bands).finish(found);
        }
    };
    let working = AtomicUsize::new(helpers.current_num_threads());
    helpers.in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| {
            work();
            working.fetch_sub(1, Ordering::Relaxed);
        });
        work();
        // The last bands are short: waking from sleep would take longer than they do. A helper may
        // be waiting for this very CPU, so it is offered.
        for _ in (0..SPINS).take_while(|_| working.load(Ordering::Relaxed) > 0) {
            std::thread::yield_now();
        }
    });
    lock(&bands).best
}
