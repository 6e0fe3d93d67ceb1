//! Chooses the sizes and the effort for two workloads, from pilot calls.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::{Result, bail};
use maxsq_counters::callgrind;
use maxsq_experiment::{Design, Effort, Question, cost};
use maxsq_record::{Pair, Size, Solver};
use maxsq_workload::Probe;

use super::last_size::{LENIENCE, LastSize};
use super::{FEWEST_SEEDS, ROUND, Sizing};
use crate::instruments::Mode;
use crate::prober::Prober;

/// The pilot starts here. Code that works in tiles or vectors takes a power of two of this order.
const FIRST_SIZE: u64 = 256;
/// It stops before the slower call would pass this. Valgrind then takes a few seconds.
const WANTED_CALL: Duration = Duration::from_millis(40);
/// It also stops before an input would take this long to make, or this much memory.
const LONGEST_MAKING: Duration = Duration::from_millis(150);
const MOST_BYTES: u64 = 256 << 20;
const LARGEST_SIZE: u64 = 1 << 30;
/// A pilot call that takes longer has shown that its size is too large.
const PATIENCE: Duration = Duration::from_secs(10);

/// So much fits the second-level cache of any recent processor.
const CACHED_BYTES: u64 = 192 << 10;
/// Smaller sizes are mostly a call's fixed costs.
const SMALLEST_SIZE: u64 = 16;
/// The figure by size gets so many besides the one that is explained.
const SMALLER_SIZES: usize = 4;
/// A call at a smaller size takes less than this share of the time.
const LESS_WORK: f64 = 0.8;
/// From so many bytes on, their growth with the size is that of the input.
const TELLING_BYTES: u64 = 16 << 20;

/// A longer call is timed once for each seed.
const LONG_CALL: Duration = Duration::from_millis(50);
/// If both workloads together take longer for an input and a call, one round of seeds must do.
const LONG_ROUND: Duration = Duration::from_millis(150);
/// The user is told how long a run will take, if that is more.
const WORTH_SAYING: Duration = Duration::from_secs(60);
/// Callgrind slows a call that never waits by about this factor, and any other by less.
const VALGRIND_SLOWDOWN: u32 = 130;
/// Checks and profiles take about so many rounds, and so does each seed of long calls.
const FIXED_ROUNDS: u32 = 12;
const ROUNDS_PER_SEED: u32 = 8;

/// Both workloads at one size.
#[derive(Clone, Copy)]
struct Rung(Pair<Probe>);

impl Rung {
    fn size(self) -> Size {
        self.0.baseline.size
    }

    fn most<T: Ord>(self, figure: fn(Probe) -> T) -> T {
        figure(self.0.baseline).max(figure(self.0.candidate))
    }

    fn call(self) -> Duration {
        self.most(|probe| probe.call)
    }

    fn bytes(self) -> u64 {
        self.most(|probe| probe.bytes)
    }

    /// The time to make both inputs and call both workloads.
    fn round(self) -> Duration {
        let times = self.0.map(|probe| probe.making + probe.call);
        times.baseline + times.candidate
    }

    /// Whether twice the size would still be within the pilot's bounds, to judge by the `last` step.
    fn may_double(self, last: Option<Self>) -> bool {
        let items = |rung: Self| rung.size().cells() as f64;
        let growth = last.map_or(2.0, |last| (items(self) / items(last)).max(2.0));
        self.size().cols < LARGEST_SIZE
            && self.call().mul_f64(growth) <= WANTED_CALL
            && self.most(|probe| probe.making).mul_f64(growth) <= LONGEST_MAKING
            && self.bytes() as f64 * growth <= MOST_BYTES as f64
    }
}

struct Pilot<'a> {
    prober: Prober<'a>,
    solvers: Pair<&'a Solver>,
    /// The sizes at which both ran, in rising order.
    rungs: Vec<Rung>,
}

pub(super) fn size(
    question: &Question,
    given: Option<u64>,
    fixed_seeds: Option<u32>,
    mode: Mode,
    stop: &AtomicBool,
) -> Result<Sizing> {
    let alone = |size: Size| {
        question.of_workloads(&Effort {
            sizes: vec![size],
            seeds: ROUND,
            has_long_calls: true,
            skips_middle_level: true,
            has_faults: false,
        })
    };
    let first = given.unwrap_or(FIRST_SIZE);
    let first = Size::of_workload(first, first);
    let draft = alone(first)?;
    let mut pilot = Pilot::new(&draft, stop)?;
    let patience = Duration::from_secs_f64(draft.experiment.timeout_seconds);
    let last_size = LastSize::of(question);
    let top = match given {
        Some(size) => pilot.climb_to(size, patience)?,
        None => pilot.climb(last_size.size)?,
    };
    let Some(top) = top else {
        let counted = pilot
            .prober
            .count_items(pilot.solvers.baseline, &[first], PATIENCE)?;
        let size = counted.map_or(first, |sizes| sizes[0]);
        return Ok(Sizing::of_failure(alone(size)?));
    };

    let usual_seeds = if top.round() > LONG_ROUND {
        ROUND
    } else {
        FEWEST_SEEDS
    };
    let effort = Effort {
        sizes: pilot.sizes(),
        seeds: fixed_seeds.unwrap_or(usual_seeds),
        has_long_calls: top.call() > LONG_CALL,
        skips_middle_level: top.call() > 2 * LONG_CALL,
        has_faults: top.most(|probe| probe.has_faults),
    };
    let is_new = given.is_none() && last_size.size != Some(top.size().cols);
    let chosen = is_new.then(|| {
        format!(
            "A pilot chose size {}, at which the slower call takes {:.1?}; --size sets another.",
            top.size(),
            top.call()
        )
    });
    let mut announcements = Vec::from_iter(chosen.clone());
    if given.is_none() {
        announcements.extend(last_size.replace(top.size().cols));
    }
    announcements.extend(forecast(top, &effort, mode));
    Ok(Sizing {
        design: question.of_workloads(&effort)?.with_note(chosen),
        has_failed: false,
        announcements,
    })
}

/// Says how long the run will take, if that is long.
fn forecast(top: Rung, effort: &Effort, mode: Mode) -> Option<String> {
    let timing = top.round() * (FIXED_ROUNDS + ROUNDS_PER_SEED * effort.seeds);
    let is_simulated = !matches!(mode, Mode::Model | Mode::None) && callgrind::available().is_ok();
    let variants = 1 + u32::from(effort.has_faults);
    let counting = top.call() * VALGRIND_SLOWDOWN * variants * u32::from(is_simulated);
    if timing + counting < WORTH_SAYING {
        return None;
    }
    let minutes = |time: Duration| time.as_secs().div_ceil(60);
    let mut text = format!(
        "A call takes {:.1?}, so this will take up to about {} min.",
        top.call(),
        minutes(timing + counting)
    );
    if is_simulated {
        text += &format!(
            " With --counters none it takes {} min, and explains less.",
            minutes(timing)
        );
    }
    Some(text)
}

impl<'a> Pilot<'a> {
    fn new(draft: &'a Design, stop: &'a AtomicBool) -> Result<Self> {
        let contrast = &draft.experiment.contrasts[0];
        let names = Pair::from([&contrast.baseline, &contrast.candidate]);
        Ok(Self {
            prober: Prober::new(draft, stop)?,
            solvers: names.map(|name| draft.solver(name)),
            rungs: Vec::new(),
        })
    }

    /// `None` if either workload fails at this size.
    fn try_size(&mut self, size: u64, patience: Duration) -> Result<Option<Rung>> {
        let probe = |solver| self.prober.probe(solver, size, patience);
        let Some(baseline) = probe(self.solvers.baseline)? else {
            return Ok(None);
        };
        let rung = probe(self.solvers.candidate)?.map(|candidate| {
            Rung(Pair {
                baseline,
                candidate,
            })
        });
        self.rungs.extend(rung);
        Ok(rung)
    }

    /// Takes the `kept` size if that still serves, and else doubles the size while there is time.
    /// `None` if the first fails.
    fn climb(&mut self, kept: Option<u64>) -> Result<Option<Rung>> {
        if let Some(size) = kept.filter(|&size| size <= LARGEST_SIZE)
            && let Ok(Some(top)) = self.climb_to(size, PATIENCE)
            && top.call() <= WANTED_CALL * LENIENCE
        {
            return Ok(Some(top));
        }
        self.rungs.clear();
        let Some(mut top) = self.climb_to(FIRST_SIZE, PATIENCE)? else {
            return Ok(None);
        };
        while self.rungs.len() > 1 && top.call() > LONG_CALL {
            self.rungs.pop();
            top = self.rungs[self.rungs.len() - 1];
        }
        while top.may_double(self.rungs.iter().rev().nth(1).copied()) {
            match self.try_size(2 * top.size().cols, PATIENCE)? {
                Some(next) => top = next,
                None => break,
            }
        }
        Ok(Some(top))
    }

    /// Goes up to `size` by its halves, which shows in time if it cannot fit the memory. A half at
    /// which a workload fails is left out, since nobody asked for it.
    fn climb_to(&mut self, size: u64, patience: Duration) -> Result<Option<Rung>> {
        let halvings = (size / SMALLEST_SIZE).max(1).ilog2();
        for left in (1..=halvings).rev() {
            let rung = self.try_size(size >> left, PATIENCE)?;
            if rung.is_none()
                && self
                    .rungs
                    .last()
                    .is_some_and(|last| last.call() > LONG_CALL)
            {
                break;
            }
            if let [.., smaller, larger] = self.rungs[..]
                && rung.is_some()
                && smaller.bytes() > TELLING_BYTES
            {
                let growth = larger.bytes() as f64 / smaller.bytes() as f64;
                let both = (larger.0.baseline.bytes + larger.0.candidate.bytes) as f64;
                if let Some(shortfall) = cost::memory_shortfall(both * growth.powi(left as i32)) {
                    bail!(
                        "to judge by smaller sizes, size {size} {shortfall}; use a smaller --size"
                    );
                }
            }
        }
        self.try_size(size, patience)
    }

    /// The last rung, and a few below it down to the largest that fits the cache. A workload may
    /// well have one size alone, and do the same at any other.
    fn sizes(&self) -> Vec<Size> {
        let Some((&top, below)) = self.rungs.split_last() else {
            return Vec::new();
        };
        let is_smaller = |rung: &Rung| {
            rung.size().cells() < top.size().cells() && rung.call() < top.call().mul_f64(LESS_WORK)
        };
        let mut rungs: Vec<Rung> = below.iter().copied().filter(is_smaller).collect();
        rungs.push(top);
        let cached = rungs.iter().rposition(|rung| rung.bytes() <= CACHED_BYTES);
        let rungs = &rungs[cached.unwrap_or(0)..];
        let steps = rungs.len() - 1;
        let mut sizes: Vec<Size> = (0..=SMALLER_SIZES)
            .map(|place| rungs[place * steps / SMALLER_SIZES].size())
            .collect();
        sizes.dedup();
        sizes
    }
}
