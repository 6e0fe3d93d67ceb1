//! Shares the rows of a matrix among threads.
//!
//! A band owns the squares that start in it, and reads as far below it as they reach.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use maxsq_grid::Square;
use rayon::ThreadPool;

use crate::search::{Search, better};

/// How often the caller looks whether the helpers are done, before it sleeps.
const SPINS: usize = 20_000;

/// The rows that no thread has taken yet, and the best square of the finished bands.
pub(crate) struct Bands {
    next: usize,
    rows: usize,
    threads: usize,
    best: Option<Square>,
}

impl Bands {
    pub(crate) fn new(rows: usize, threads: usize) -> Self {
        Self {
            next: 0,
            rows,
            threads,
            best: None,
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

/// Runs `search` on bands of `rows` rows, on the calling thread and on all `helpers`.
pub(crate) fn share(
    helpers: &ThreadPool,
    rows: usize,
    search: impl Fn(Search) -> Option<Square> + Sync,
) -> Option<Square> {
    let bands = Mutex::new(Bands::new(rows, helpers.current_num_threads() + 1));
    let take = || lock(&bands).take();
    let work = || {
        while let Some(band) = take() {
            let found = search(band);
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
        // The last bands are short: waking from sleep would take longer than they do.
        for _ in (0..SPINS).take_while(|_| working.load(Ordering::Relaxed) > 0) {
            std::hint::spin_loop();
        }
    });
    lock(&bands).best
}
