//! The source lines behind a gap.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;

use maxsq_record::{Cause, Costs, Pair, Profile, Sampler, Side, SourceLine, Ticks, TimeProfile};

use super::profiles::{self, ByLine};
use super::split::Split;
use super::state::running_share;
use crate::thresholds::{LAST_LEVEL_WEIGHT, LEAST_RUNNING, LINE_SHARE};

/// Modes are compared apart, so that one solver's page faults are not set off against the other's
/// arithmetic.
const MODES: [fn(Ticks) -> f64; 3] = [
    |ticks| ticks.user,
    |ticks| ticks.faults,
    |ticks| ticks.system_calls,
];

/// One line of one solver.
#[derive(Debug, Clone)]
pub struct Line<'a> {
    pub source: &'a SourceLine,
    /// Its time; `None` if the clock was not sampled.
    pub ns_per_cell: Option<f64>,
    /// Its part of the gap, where the whole is 1. Only a solver that is clearly the slower has any.
    pub share: Option<f64>,
    /// Its events in one call, if Callgrind found it among the busiest.
    pub costs: Option<Costs>,
}

impl<'a> Split<'a> {
    /// The samples of the clock for one solver.
    pub fn time_profile(&self, side: Side) -> Option<&'a TimeProfile> {
        profiles::sampled(&self.group, self.solvers[side])
    }

    /// Whether other threads worked during this solver's calls.
    pub(super) fn has_threads(&self, side: Side) -> bool {
        self.time_profile(side).is_some_and(|each| each.has_threads)
    }

    /// Whether the gap may lie in time that no sample shows: in other threads, or off the CPU.
    pub fn is_gap_unsampled(&self) -> bool {
        let has_threads = Side::BOTH.into_iter().any(|side| self.has_threads(side));
        let running_gap = Pair::from_fn(|side| self.running_ns(side)).excess();
        has_threads || running_gap / self.gap.value < LEAST_RUNNING
    }

    /// The nanoseconds per cell that one solver's samples stand for.
    pub(super) fn running_ns(&self, side: Side) -> f64 {
        self.times[side].value * running_share(&self.group, self.solvers[side])
    }

    /// Callgrind's counts for one solver. For a matrix they may be from another part, on smaller input.
    pub fn profile(&self, side: Side) -> Option<&'a Profile> {
        let solver = self.solvers[side];
        let elsewhere = || {
            let first = self.group.data.run().profile(solver.original());
            first.filter(|_| !solver.is_workload())
        };
        profiles::counted(&self.group, solver).or_else(elsewhere)
    }

    /// The lines of one solver. The slower one's start from the one that does most for the gap, by
    /// time or without samples by the counts of the largest cause. Any other's start from the
    /// busiest, by time or by instructions.
    pub fn lines(&self, side: Side) -> Vec<Line<'a>> {
        let is_sampled = self.time_profile(side).is_some();
        let is_slower = self.slower() == Some(side);
        let times = self.time_by_line(side, Ticks::all);
        let weights = match (is_slower, is_sampled) {
            (true, true) => self.extra_time(side),
            (true, false) => self.extra_events(side),
            (false, true) => times.lines.clone(),
            (false, false) => self.events_by_line(side, Cause::Instructions).lines,
        };
        let mut ranked: Vec<(&SourceLine, f64)> = weights.into_iter().collect();
        ranked.retain(|&(_, weight)| is_slower || weight > 0.0);
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));

        let has_shares = is_sampled && is_slower;
        let line = |(source, excess): (&'a SourceLine, f64)| Line {
            source,
            ns_per_cell: times.lines.get(source).copied(),
            share: has_shares.then(|| excess / self.gap.value.abs()),
            costs: self.costs_at(side, source),
        };
        ranked.into_iter().map(line).collect()
    }

    /// The slower solver's line that does most for the gap, if it holds a real share.
    pub fn culprit(&self) -> Option<Line<'a>> {
        if self.is_gap_unsampled() {
            return None;
        }
        let side = self.slower()?;
        let lines = self.lines(side);
        let line = self
            .mispredicted_branch(side, &lines)
            .or(lines.into_iter().next())?;
        line.share
            .is_none_or(|share| share >= LINE_SHARE)
            .then_some(line)
    }

    /// The line with the most further branch misses, if those are the largest cause, with its part of
    /// them. The clock cannot tell it, since the instructions after a branch are the ones that wait.
    fn mispredicted_branch(&self, side: Side, lines: &[Line<'a>]) -> Option<Line<'a>> {
        let largest = self
            .largest()
            .filter(|share| share.cause == Cause::BranchMisses)?;
        let ours = self.events_by_line(side, Cause::BranchMisses);
        let theirs = self.events_by_line(side.other(), Cause::BranchMisses);
        let further = ours.beyond_likes(&theirs);
        let all: f64 = further.values().sum();
        let with_misses = further.into_iter().filter(|&(_, misses)| misses > 0.0);
        let (source, misses) = with_misses.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let timed = lines.iter().find(|line| line.source == source);
        Some(Line {
            source,
            ns_per_cell: timed.and_then(|line| line.ns_per_cell),
            share: Some(misses / all * largest.ns_per_cell.value / self.gap.value),
            costs: self.costs_at(side, source),
        })
    }

    fn costs_at(&self, side: Side, source: &SourceLine) -> Option<Costs> {
        let mut lines = self.profile(side)?.lines.iter();
        Some(lines.find(|line| line.source == *source)?.costs)
    }

    /// The line that allocates the memory whose page faults are the largest cause. Of those that ask
    /// the kernel for memory, it is the one that has the most names in common with the culprit.
    pub fn allocation(&self) -> Option<&'a SourceLine> {
        self.largest()
            .filter(|share| share.cause == Cause::PageFaults)?;
        let touched = self
            .culprit()
            .map(|line| names(line.source))
            .unwrap_or_default();
        let lines = self.profile(self.slower()?)?.lines.iter();
        let allocating = lines.filter(|line| line.costs.memory_requests > 0);
        let best = allocating.max_by_key(|line| {
            let shared = names(&line.source).intersection(&touched).count();
            (shared, line.costs.memory_requests)
        })?;
        Some(&best.source)
    }

    fn time_by_line(&self, side: Side, mode: fn(Ticks) -> f64) -> ByLine<'a> {
        let ns_per_cell = self.running_ns(side);
        match self.time_profile(side) {
            Some(profile) => ByLine::of_time(profile, ns_per_cell, mode),
            // A solver that could not be sampled has all its time in user mode, in no line.
            None => ByLine {
                total: mode(Ticks {
                    user: ns_per_cell,
                    ..Ticks::default()
                }),
                ..ByLine::default()
            },
        }
    }

    /// One solver's time by line, for each of the [`MODES`].
    fn time_by_mode(&self, side: Side) -> [ByLine<'a>; 3] {
        let [mut user, mut faults, system_calls] = MODES.map(|mode| self.time_by_line(side, mode));
        if let Some(without_faults) = self.user_time_without_faults(side) {
            faults = user.less(&without_faults);
            user = user.less(&faults);
        }
        [user, faults, system_calls]
    }

    /// A timer's samples take page faults for user mode. The samples from after the step that takes
    /// the faults away tell the two apart.
    fn user_time_without_faults(&self, side: Side) -> Option<ByLine<'a>> {
        if self.time_profile(side)?.sampler != Sampler::Timer {
            return None;
        }
        let mut steps = self.interventions.iter();
        let taken = steps.find(|taken| taken.cause == Cause::PageFaults)?;
        if taken.objection.is_some() || taken.is_idle() {
            return None;
        }
        let profile = profiles::sampled(&taken.after.group, taken.after.solvers[side])?;
        let ns_per_cell = taken.after.running_times()[side].level()?.value;
        Some(ByLine::of_time(profile, ns_per_cell, |ticks| ticks.user))
    }

    fn extra_time(&self, side: Side) -> BTreeMap<&'a SourceLine, f64> {
        let mut excess = BTreeMap::new();
        for (ours, theirs) in zip(self.time_by_mode(side), self.time_by_mode(side.other())) {
            for (line, time) in ours.beyond(&theirs) {
                *excess.entry(line).or_insert(0.0) += time;
            }
        }
        excess
    }

    fn extra_events(&self, side: Side) -> BTreeMap<&'a SourceLine, f64> {
        let cause = self
            .largest()
            .map_or(Cause::Instructions, |share| share.cause);
        let ours = self.events_by_line(side, cause);
        ours.beyond(&self.events_by_line(side.other(), cause))
    }

    fn events_by_line(&self, side: Side, cause: Cause) -> ByLine<'a> {
        let weight = |costs: &Costs| Some(events_of(cause, costs) as f64);
        let profile = self.profile(side);
        let found = profile.and_then(|profile| ByLine::of_counts(profile, weight));
        found.unwrap_or_default()
    }
}

fn names(line: &SourceLine) -> BTreeSet<&str> {
    let words = line
        .text
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words
        .filter(|word| word.starts_with(char::is_alphabetic))
        .collect()
}

fn events_of(cause: Cause, costs: &Costs) -> u64 {
    match cause {
        // Callgrind sees no page fault, but from empty caches a first write is one of these.
        Cause::PageFaults => costs.llc_write_misses,
        Cause::CacheMisses | Cause::TlbMisses => {
            costs.l1d_misses + LAST_LEVEL_WEIGHT * costs.llc_misses
        }
        Cause::BranchMisses => costs.branch_misses,
        Cause::Instructions | Cause::SystemCalls | Cause::SlowInstructions | Cause::Unexplained => {
            costs.instructions
        }
    }
}
