//! Takes the causes away one after another, and checks each step by its counts.

use maxsq_record::{Cause, Factor, Heap, Side, Step, TablePages, metric};

use super::share::{Kind, Share};
use super::state::State;
use crate::counts::{BRANCH_MISSES, Check, Count, INSTRUCTIONS, Places, Yardstick};
use crate::stats::mean;
use crate::thresholds::{
    BRANCH_MISS_WEIGHT, MOST, OTHER_WORK, REAL_SHARE, SAME_WORK, SLOWED, SMALLEST_SAVING,
};
use crate::{Estimate, Group, PerSeed};

/// One step, as it turned out.
#[derive(Debug, Clone)]
pub struct Intervention<'a> {
    pub step: &'a Step,
    /// The cause that its time is booked to, which need not be the one that it aims at.
    pub cause: Cause,
    /// One for each solver that it changes.
    pub checks: Vec<Check<'a>>,
    /// Why its time is not counted.
    pub objection: Option<String>,
    pub(super) before: State<'a>,
    pub(super) after: State<'a>,
    /// That of the whole gap.
    yardstick: Yardstick<'a>,
}

/// The steps of one contrast, taken in order.
pub(super) struct Walk<'a> {
    /// Those that were measured.
    pub interventions: Vec<Intervention<'a>>,
    pub start: State<'a>,
    /// The state after those that count.
    pub end: State<'a>,
}

impl<'a> Walk<'a> {
    pub fn new(start: &State<'a>, steps: &'a [Step]) -> Self {
        let mut interventions = Vec::new();
        let mut state = start.clone();
        // Later steps may have been timed only on the input of one that took nothing away.
        let mut passed_over: Option<State<'a>> = None;
        for step in steps {
            let from = |before: &State<'a>| Some((before.clone(), before.after(step)?));
            let Some((before, after)) = from(&state).or_else(|| from(passed_over.as_ref()?)) else {
                continue;
            };
            let intervention = Intervention::new(step, before, after, start.yardstick());
            if intervention.objection.is_none() {
                state = intervention.after.clone();
            } else if step.part.is_none()
                && intervention.is_idle()
                && intervention.changed_work().is_none()
            {
                passed_over = Some(intervention.after.clone());
            }
            interventions.push(intervention);
        }
        Self {
            interventions,
            start: start.clone(),
            end: state,
        }
    }

    /// The interventions whose time counts.
    pub fn counted(&self) -> impl DoubleEndedIterator<Item = &Intervention<'a>> {
        let all = self.interventions.iter();
        all.filter(|taken| taken.objection.is_none())
    }

    /// The one that counts for `cause`.
    pub fn taken(&self, cause: Cause) -> Option<&Intervention<'a>> {
        self.counted().find(|taken| taken.cause == cause)
    }

    /// The gap that the steps leave. The noise of an idle step stays out of it.
    pub fn rest(&self) -> PerSeed {
        let mut rest = self.start.gap();
        for taken in self.counted() {
            rest = &rest - &taken.saving();
        }
        rest
    }

    /// The time that steps clearly saved, although their counts did not move. The clock and the
    /// counts then disagree on its cause.
    pub fn disputed(&self) -> f64 {
        let all = self.interventions.iter();
        let disputed = all.filter(|taken| taken.is_idle() && taken.clearly_saves());
        disputed
            .map(|taken| mean(taken.change_in_gap().values()))
            .sum()
    }

    /// The states that it passed through, from the last.
    pub fn states_from_last(&self) -> impl Iterator<Item = &State<'a>> {
        let later = self.counted().rev().map(|taken| &taken.after);
        later.chain([&self.start])
    }
}

impl<'a> Intervention<'a> {
    fn new(step: &'a Step, before: State<'a>, after: State<'a>, yardstick: Yardstick<'a>) -> Self {
        let mut taken = Self {
            step,
            cause: step.cause,
            checks: Vec::new(),
            objection: None,
            before,
            after,
            yardstick,
        };
        for side in Side::BOTH {
            taken.checks.extend(taken.check(side));
        }
        // A step that the experiment names is its author's choice, so its time stands as measured.
        if step.automatic {
            taken.objection = taken.find_objection();
        } else {
            taken.cause = taken.cause_that_moved();
        }
        taken
    }

    /// The cause that it aims at, unless its checks show that it left that alone and moved another.
    /// Of several, it is the one whose change costs most.
    fn cause_that_moved(&self) -> Cause {
        let missed = |check: &Check<'_>| check.hit_target() == Some(false);
        if !self.checks.iter().all(missed) {
            return self.step.cause;
        }
        let effects = self.checks.iter().flat_map(Check::side_effects);
        let costliest = effects.max_by(|a, b| a.cost.total_cmp(&b.cost));
        costliest.map_or(self.step.cause, |effect| effect.count.cause)
    }

    /// The factors of the candidate that it changes.
    pub fn factors(&self) -> Vec<Factor> {
        let before = self.before.solvers.candidate;
        before.differences(self.after.solvers.candidate).collect()
    }

    /// The counts of one solver before and after; `None` if the step leaves that solver alone.
    fn check(&self, side: Side) -> Option<Check<'a>> {
        if self.step.solvers[side].is_none() && !self.step.changes_input() {
            return None;
        }
        let mut places = vec![Places {
            before: self.before.counted_in.clone(),
            after: self.after.group.clone(),
        }];
        // Large inputs are seldom counted, so another part that has the same step may stand in.
        if self.step.part.is_none() {
            let others = Group::random(self.before.group.data);
            places.extend(others.filter_map(|other| self.same_step_in(&other)));
        }
        let before = self.before.solvers[side];
        let after = self.after.solvers[side];
        // A named step is asked what it moved, however small a part of the gap that is.
        let yardstick = self.step.automatic.then_some(self.yardstick);
        let mut check = Check::best(self.step.cause, before, after, places, yardstick)?;
        if self.before.counted_in.part().name != self.before.group.part().name {
            // Its counts are from before the step to huge pages, but its time is not.
            check.time = self.after.times()[side].ratio(&self.before.times()[side]);
        }
        Some(check)
    }

    fn same_step_in(&self, other: &Group<'a>) -> Option<Places<'a>> {
        Some(Places {
            before: other.in_pattern(&self.before.group.cases[0].input)?,
            after: other.in_pattern(&self.after.group.cases[0].input)?,
        })
    }

    /// What it changes, in words where its factors have some.
    pub fn name(&self) -> String {
        let after = self.after.solvers.candidate;
        let changed = self.factors();
        let is_reused = after.table == Some(TablePages::Reused);
        if let Some(rows) = after.ring
            && changed.contains(&Factor::Ring)
        {
            format!("a ring of {rows} table rows")
        } else if changed.contains(&Factor::BuildsInCache) && after.builds_in_cache {
            "the table cleared in the cache".into()
        } else if changed.contains(&Factor::BuildsInCache) {
            "a table that is built only once".into()
        } else if changed == [Factor::Heap] && after.heap == Heap::Kept {
            "the heap kept between calls".into()
        } else if changed == [Factor::Table] && is_reused {
            "a reused table".into()
        } else if changed.contains(&Factor::Table) && changed.contains(&Factor::Heap) && is_reused {
            "a table that is built only once".into()
        } else {
            self.step.name.clone()
        }
    }

    /// How much the candidate's excess of an event falls.
    pub fn spared(&self, metric: &str) -> Option<f64> {
        Some(self.before.excess(metric)? - self.after.excess(metric)?)
    }

    /// The nanoseconds per cell of stalls on loads that a cache step takes out of the gap. The
    /// hardware counts them apart from any clock, so they are a second witness.
    pub fn stalls_spared(&self) -> Option<Estimate> {
        if self.cause != Cause::CacheMisses {
            return None;
        }
        let clock_ghz = self.before.group.data.measured()?.clock_ghz?;
        let cycles = self.spared(metric::LOAD_STALL_CYCLES)?;
        Some(Estimate::exact(cycles / clock_ghz))
    }

    fn find_objection(&self) -> Option<String> {
        // The same code on the same input does the same work, whatever the allocator does.
        if !self.step.changes_input() {
            return None;
        }
        if let Some(count) = self.changed_work() {
            return Some(format!("it also changed the {}", count.name));
        }
        if self.changes_size()
            && self.before.group.part().has_workloads()
            && let Some(doubt) = self.doubt_on_work()
        {
            return Some(doubt);
        }
        if self.slows_a_solver() {
            return Some("it made a solver slower".into());
        }
        if self.changes_size() && self.is_on_several_cpus() {
            return Some("threads cost more in a small input".into());
        }
        let events = self.step.cause.words();
        // Where no count can vouch for a step, the clock must.
        if Count::of(self.step.cause).next().is_none() && !self.clearly_saves() {
            return Some("it made no clear difference".into());
        }
        if self.is_idle() && self.step.part.is_none() && self.clearly_saves() {
            return Some(format!("it changed the time, but took no {events} away"));
        }
        // Another part's times come from other processes, and are only worth their noise if there
        // is something to take away.
        if self.is_idle() && self.step.part.is_some() {
            return Some(format!(
                "it took as many {events} from one solver as from the other"
            ));
        }
        None
    }

    /// A count that shows that a solver does other work after the step.
    fn changed_work(&self) -> Option<Count> {
        let mut effects = self.checks.iter().flat_map(Check::side_effects);
        let found = effects.find(|effect| {
            let is_work = matches!(effect.count.cause, Cause::Instructions | Cause::PageFaults);
            is_work && effect.factor() > OTHER_WORK
        });
        found.map(|effect| effect.count)
    }

    /// Why the workloads cannot be taken to do the same for each item after the step.
    fn doubt_on_work(&self) -> Option<String> {
        for check in &self.checks {
            let Some((instructions, misses)) =
                check.change(INSTRUCTIONS).zip(check.change(BRANCH_MISSES))
            else {
                return Some(
                    "its instructions and branch misses were not counted at both sizes".into(),
                );
            };
            if instructions.factor() > SAME_WORK {
                return Some("it also changed the instructions for each item".into());
            }
            // A short loop ends more often for each item, which matters only beside a narrow gap.
            let as_instructions = (misses.before - misses.after).abs() * BRANCH_MISS_WEIGHT;
            if misses.factor() > SAME_WORK
                && as_instructions > (SAME_WORK - 1.0) * instructions.before
                && self.yardstick.is_worth_a_step(misses.cost)
            {
                return Some("it also changed the branch misses for each item".into());
            }
        }
        None
    }

    pub(super) fn changes_size(&self) -> bool {
        self.before.group.cases[0].size != self.after.group.cases[0].size
    }

    fn is_on_several_cpus(&self) -> bool {
        let solvers = self.before.solvers.into_array();
        solvers.iter().any(|solver| solver.threads > 1)
    }

    /// Whether it does nothing but keep the solvers' heap.
    pub(super) fn only_keeps_heap(&self) -> bool {
        let is_kept_or_same = |side: Side| {
            let after = self.after.solvers[side];
            let before = self.before.solvers[side];
            after == before
                || after.heap == Heap::Kept && after.is_same_but(before, &[Factor::Heap])
        };
        !self.step.changes_input() && Side::BOTH.into_iter().all(is_kept_or_same)
    }

    fn slows_a_solver(&self) -> bool {
        let before = self.before.times();
        let after = self.after.times();
        Side::BOTH.into_iter().any(|side| {
            let ratio = after[side].ratio(&before[side]);
            ratio.is_some_and(|ratio| ratio.above(SLOWED))
        })
    }

    /// Whether its cause was counted, and the gap has nearly as much of it as before.
    fn spares_nothing(&self) -> bool {
        let cost = |count: Count| {
            let spared = self.spared(self.before.counted(count)?.metric)?;
            Some(self.yardstick.cost(count, spared))
        };
        let costs = Count::of(self.step.cause).filter_map(cost);
        let spared_ns = costs.reduce(|sum, ns| sum + ns);
        spared_ns.is_some_and(|ns| !self.yardstick.is_worth_a_step(ns))
    }

    /// Whether maxsq chose it, and its counts show that there was nothing to take away.
    pub fn is_idle(&self) -> bool {
        let missed = |check: &Check<'_>| check.hit_target() == Some(false);
        let took_nothing = match self.step.part {
            Some(_) => self.spares_nothing(),
            None => !self.checks.is_empty() && self.checks.iter().all(missed),
        };
        self.step.automatic && took_nothing
    }

    /// Whether it was dropped although its cause may hold most of so many `ns` of the `slower` solver.
    /// Counts that show too few events for that rule it out.
    pub(super) fn leaves_open(&self, slower: Side, ns: f64) -> bool {
        let cost = |count: Count| {
            let excess = slower.sign() * self.before.counted(count)?.per_cell.excess();
            Some(self.yardstick.cost(count, excess.max(0.0)))
        };
        let counted_ns = Count::of(self.cause)
            .filter_map(cost)
            .reduce(|sum, ns| sum + ns);
        let has_events = Count::of(self.cause).next().is_some();
        self.objection.is_some() && has_events && counted_ns.is_none_or(|cost| cost >= MOST * ns)
    }

    fn change_in_gap(&self) -> PerSeed {
        &self.before.gap() - &self.after.gap()
    }

    fn clearly_saves(&self) -> bool {
        let least = SMALLEST_SAVING * mean(self.before.gap().values()).abs();
        let change = self.change_in_gap().mean();
        change.is_some_and(|change| change.above(least) || change.below(-least))
    }

    /// The time that it takes out of the gap.
    pub(super) fn saving(&self) -> PerSeed {
        if self.is_idle() {
            return self.change_in_gap().map(|_| 0.0);
        }
        self.change_in_gap()
    }

    pub(super) fn share(&self) -> Option<Share> {
        let mut share = Share::new(self.cause, Kind::Intervention, &self.name(), self.saving())?;
        share.parts = self.handling_and_zeroing(&share).unwrap_or_default();
        Some(share)
    }

    /// The kernel zeroes each new page, which is memory traffic and no handling of a fault.
    fn handling_and_zeroing(&self, share: &Share) -> Option<Vec<Share>> {
        let tables = self.before.solvers.map(|solver| solver.table).into_array();
        // The price of zeroing is that of a base page.
        if share.cause != Cause::PageFaults || tables.contains(&Some(TablePages::Huge)) {
            return None;
        }
        let price = self.before.group.data.measured()?.page_zeroing_ns?;
        let zeroing = self.spared(metric::PAGE_FAULTS)? * price / share.ns_per_cell.value;
        if !(REAL_SHARE..1.0).contains(&zeroing) {
            return None;
        }
        Some(vec![
            share.part(Kind::Remainder, "handling the faults", 1.0 - zeroing)?,
            share.part(Kind::Estimate, "zeroing new memory", zeroing)?,
        ])
    }
}
