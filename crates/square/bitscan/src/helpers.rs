//! Offers work to sleeping threads, without waiting for them to wake.
//!
//! A scope would wait until every thread had run, and in a virtual machine waking can take longer
//! than a whole search.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use rayon::ThreadPool;

/// How often the caller looks whether the helpers are done, before it sleeps.
const SPINS: usize = 1000;

type Work<'a> = &'a (dyn Fn() + Sync);

/// Runs `work` on the calling thread, and on each helper that wakes before that call returns.
/// Returns when all those calls have, and passes on a panic of any.
pub(crate) fn run_with_help(helpers: &ThreadPool, work: Work<'_>) {
    // SAFETY: helpers use the reference only while they hold the read lock. `Withdraw` takes it
    // away under the write lock before this function returns or unwinds.
    let lent = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
    let offer = Arc::new(Offer {
        work: RwLock::new(Some(lent)),
        panic: Mutex::new(None),
    });
    let withdraw = Withdraw(&offer);
    let shared = Arc::clone(&offer);
    helpers.spawn_broadcast(move |_| shared.take_up());
    work();
    drop(withdraw);
    if let Some(panic) = lock(&offer.panic).take() {
        resume_unwind(panic);
    }
}

struct Offer {
    work: RwLock<Option<Work<'static>>>,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Offer {
    fn take_up(&self) {
        let held = self.work.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(work) = *held
            && let Err(panic) = catch_unwind(AssertUnwindSafe(work))
        {
            *lock(&self.panic) = Some(panic);
        }
    }
}

/// When dropped, waits for the helpers that are at work, and leaves nothing for the others.
struct Withdraw<'a>(&'a Offer);

impl Drop for Withdraw<'_> {
    fn drop(&mut self) {
        let work = &self.0.work;
        // Waking from sleep would take longer than the helpers need to finish. One may be waiting
        // for this very CPU, so it is offered.
        for _ in 0..SPINS {
            if work.try_write().is_ok() {
                break;
            }
            std::thread::yield_now();
        }
        *work.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Locks a value that is whole even if a thread panicked while holding it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
