//! Measures a region with the events of a survey.

use std::marker::PhantomData;

use crate::kernel::{self, Kernel};
use crate::passes::Passes;
use crate::{Error, Measurement, Survey};

/// Open counters. A meter stays on the thread that opened it.
pub struct Meter {
    passes: Passes,
    not_send: PhantomData<*const ()>,
}

impl Meter {
    /// Opens the survey's events on the calling thread and on `extra_threads`, which are ids from
    /// [`thread_id`](crate::affinity::thread_id) in this process. The caller should be pinned as
    /// it was for the survey.
    pub fn open(survey: &Survey, extra_threads: &[i32]) -> Result<Self, Error> {
        Self::open_on(&*kernel::current(), survey, extra_threads)
    }

    /// Opens the survey's events on `threads` of another process, and not on the caller. Its
    /// measurements hold `wall_ns` and those events alone. A thread that has ended gives
    /// [`Error::Thread`].
    #[doc(hidden)]
    pub fn open_elsewhere(survey: &Survey, threads: &[i32]) -> Result<Self, Error> {
        let kernel = &*kernel::current();
        Passes::open_elsewhere(kernel, survey.groups(), survey.kernel_counted(), threads)
            .map(Self::of)
    }

    #[doc(hidden)]
    pub fn open_on(
        kernel: &dyn Kernel,
        survey: &Survey,
        extra_threads: &[i32],
    ) -> Result<Self, Error> {
        Passes::open(
            kernel,
            survey.groups(),
            survey.kernel_counted(),
            extra_threads,
        )
        .map(Self::of)
    }

    fn of(passes: Passes) -> Self {
        Self {
            passes,
            not_send: PhantomData,
        }
    }

    /// Runs `prepare`, unmeasured, and then `region`, once for each group of events.
    ///
    /// If a group was not counting throughout, both run again, three times at most. `prepare`
    /// should put back whatever `region` changes, so that each call does the same work.
    pub fn measure(&mut self, mut prepare: impl FnMut(), mut region: impl FnMut()) -> Measurement {
        self.passes.measure(&mut prepare, &mut region)
    }
}
