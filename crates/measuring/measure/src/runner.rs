//! A solver that is set up for some inputs, behind one call.
//!
//! The one indirect call, [`Runner::call`], is paid once for each input by every solver alike.

use std::num::NonZeroU32;

use anyhow::{Result, bail};
use maxsq_record::{Cache, FailureKind};
use serde::{Deserialize, Serialize};

/// A simulated call.
pub struct Counted {
    pub answer: u64,
    /// By metric.
    pub counts: Vec<(String, f64)>,
}

/// What the cache model is to simulate.
pub struct Tracing<'a> {
    pub caches: &'a [Cache],
    /// Whether misses are also counted for each size of a single cache.
    pub has_curve: bool,
    /// Whether an uncounted call fills the caches first.
    pub is_warm: bool,
}

/// What went wrong with a solver that is not compiled in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub kind: FailureKind,
    /// For the user. It may span lines.
    pub detail: String,
}

impl Fault {
    pub fn new(kind: FailureKind, detail: String) -> Self {
        Self { kind, detail }
    }
}

pub trait Runner {
    /// Solves one of the inputs. This is what is measured.
    fn call(&mut self, input: usize) -> u64;

    /// Puts memory in the state that the solver's name promises, just before a region.
    /// What a call uses up is renewed for the input that was last solved.
    fn reset(&mut self) {}

    /// As [`Runner::reset`], before a call on `input`.
    fn reset_for(&mut self, _input: usize) {
        self.reset();
    }

    /// Whether each call uses something up, so that a region can hold only one. A call that no
    /// reset came before still gives the right answer, but takes the time of both.
    fn needs_renewal(&self) -> bool {
        false
    }

    /// Makes what foreign code keeps for `input`. Otherwise its first call does.
    fn prepare(&mut self, _input: usize) {}

    /// Frees that again.
    fn release(&mut self, _input: usize) {}

    /// The process that it runs in, if that is another one.
    fn child(&mut self) -> Option<&mut dyn Child> {
        None
    }

    /// As [`Runner::call`], under the cache model. That needs a probe in the solver's source.
    fn trace(&mut self, _input: usize, _tracing: &Tracing<'_>) -> Result<Counted> {
        bail!("this solver has no probe")
    }

    /// Where its code lies within the cache line; `None` if it cannot be moved.
    fn code_offset(&self) -> Option<usize> {
        None
    }

    /// The ids of the threads that help the calling one.
    fn helpers(&self) -> &[i32] {
        &[]
    }

    /// Whether it asked for huge pages, and a call with so many page faults did not get them.
    fn lacked_huge_pages(&self, _page_faults: Option<f64>) -> bool {
        false
    }
}

/// How long a child's call took.
#[derive(Debug, Clone, Copy, Default)]
pub struct Reading {
    /// By its own account.
    pub reported_ns: u64,
    /// From the request to the reply.
    pub waited_ns: u64,
}

/// Where a timer found a child that samples itself.
#[derive(Serialize, Deserialize)]
pub struct LineSamples {
    /// With those that lie in no line of its source.
    pub total: u64,
    pub lines: Vec<LineHits>,
}

#[derive(Serialize, Deserialize)]
pub struct LineHits {
    pub path: String,
    /// From 1.
    pub line: NonZeroU32,
    pub count: u64,
}

/// A solver in a child process, which measures its calls itself.
pub trait Child {
    fn last_call(&self) -> Reading;

    /// Whether it compiles as it runs, and so needs warming up.
    fn has_jit(&self) -> bool;

    /// The ids of its processes.
    fn processes(&self) -> &[u32];

    /// Makes a call that is not timed, and returns the most memory that it held.
    fn peak_bytes(&mut self, input: usize) -> Option<u64>;

    /// Has it sample its own lines, in calls that are not timed; `None` if it cannot.
    fn sample_lines(&mut self, input: usize) -> Option<LineSamples>;

    /// How it broke down, if it has. Each later call then gives a wrong answer at once.
    fn fault(&self) -> Option<&Fault>;
}
