//! Takes the causes away one after another, and checks each step by its counts.

use std::iter::zip;

use maxsq_record::{Cause, Factor, Heap, Solver, Step, TablePages, metric};

use super::{Kind, Share};
use crate::counts::{Check, Count};
use crate::{Case, Estimate, Group, PerSeed};

/// A step that multiplies instructions or page faults by more than this has changed the work.
const OTHER_WORK: f64 = 1.5;
/// Taking a cost away cannot make a solver this much slower.
const SLOWED: f64 = 1.25;

/// The two solvers, and what they run on.
#[derive(Debug, Clone)]
pub(super) struct State<'a> {
    pub solvers: [&'a Solver; 2],
    pub group: Group<'a>,
}

impl<'a> State<'a> {
    pub fn times(&self) -> [PerSeed; 2] {
        self.solvers.map(|solver| self.group.time(solver))
    }

    pub fn gap(&self) -> PerSeed {
        let [baseline, candidate] = self.times();
        &candidate - &baseline
    }

    /// How many more of an event the candidate has in a cell.
    pub fn excess(&self, metric: &str) -> Option<f64> {
        let (_, [baseline, candidate]) = self.group.counted(self.solvers, metric)?;
        Some(candidate - baseline)
    }

    /// `None` if that was not measured throughout.
    fn after(&self, step: &Step) -> Option<Self> {
        let data = self.group.data;
        let solver = |side: usize| match &step.solvers[side] {
            Some(name) => data.solver(name),
            None => Some(self.solvers[side]),
        };
        let moved = |case: &&Case| {
            let (part, size) = match &step.part {
                Some(name) => (name, *data.run().part(name)?.sizes.first()?),
                None => (&data.part_of(case).name, case.size),
            };
            let input = step.input.as_deref().unwrap_or(&case.input);
            data.case(part, input, size, case.density)
        };
        let cases: Option<Vec<_>> = self.group.cases.iter().map(moved).collect();
        let (solvers, group) = ([solver(0)?, solver(1)?], Group::new(data, cases?)?);
        Some(Self { solvers, group }).filter(|state| !state.gap().is_empty())
    }
}

/// One step, as it turned out.
#[derive(Debug, Clone)]
pub struct Intervention<'a> {
    pub step: &'a Step,
    /// One for each solver that it changes.
    pub checks: Vec<Check<'a>>,
    /// Why its time is not counted.
    pub objection: Option<String>,
    pub(super) states: [State<'a>; 2],
}

/// The interventions that were measured, and the state after those that count.
pub(super) fn take<'a>(start: &State<'a>, steps: &'a [Step]) -> (Vec<Intervention<'a>>, State<'a>) {
    let (mut interventions, mut state) = (Vec::new(), start.clone());
    for step in steps {
        let Some(next) = state.after(step) else {
            continue;
        };
        let states = [state.clone(), next];
        let checks = Vec::from_iter((0..2).filter_map(|side| check(step, &states, side)));
        let mut intervention = Intervention {
            step,
            checks,
            objection: None,
            states,
        };
        intervention.objection = intervention.find_objection().filter(|_| step.automatic);
        if intervention.objection.is_none() {
            state = intervention.states[1].clone();
        }
        interventions.push(intervention);
    }
    (interventions, state)
}

/// Large inputs are seldom counted, so another part that has the same step may stand in.
fn check<'a>(step: &Step, states: &[State<'a>; 2], side: usize) -> Option<Check<'a>> {
    let solvers = states.each_ref().map(|state| state.solvers[side]);
    let groups = states.each_ref().map(|state| state.group.clone());
    let is_changed = step.solvers[side].is_some() || step.input.is_some() || step.part.is_some();
    let inputs = groups.each_ref().map(|group| group.cases[0].input.clone());
    let elsewhere = Group::random(groups[0].data).filter(|_| step.part.is_none());
    let elsewhere = elsewhere
        .filter_map(|group| Some([group.in_pattern(&inputs[0])?, group.in_pattern(&inputs[1])?]));
    is_changed.then(|| Check::best(step.cause, solvers, [groups].into_iter().chain(elsewhere)))?
}

impl Intervention<'_> {
    /// What it changes, in words where its factors have some.
    pub fn name(&self) -> String {
        let [before, after] = self.states.each_ref().map(|state| state.solvers[1]);
        let changed: Vec<Factor> = before.differences(after).collect();
        match (&changed[..], after.ring) {
            (changed, Some(rows)) if changed.contains(&Factor::Ring) => {
                format!("a ring of {rows} table rows")
            }
            ([Factor::Heap], _) if after.heap == Heap::Kept => "the heap kept between calls".into(),
            ([Factor::Table], _) if after.table == Some(TablePages::Reused) => {
                "a reused table".into()
            }
            _ => self.step.name.clone(),
        }
    }

    /// How much the candidate's excess of an event falls.
    pub(super) fn spared(&self, metric: &str) -> Option<f64> {
        Some(self.states[0].excess(metric)? - self.states[1].excess(metric)?)
    }

    /// The nanoseconds per cell of stalls on loads that a cache step takes out of the gap. The hardware counts
    /// them apart from any clock, so they are a second witness.
    pub fn stalls_spared(&self) -> Option<Estimate> {
        (self.step.cause == Cause::CacheMisses).then_some(())?;
        let clock = self.states[0].group.data.measured()?.clock_ghz?;
        let cycles = self.spared(metric::LOAD_STALL_CYCLES)?;
        Some(Estimate::exact(cycles / clock))
    }

    fn find_objection(&self) -> Option<String> {
        // The same code on the same input does the same work, whatever the allocator does.
        if self.step.input.is_none() && self.step.part.is_none() {
            return None;
        }
        for effect in self.checks.iter().flat_map(Check::side_effects) {
            let (before, after) = (effect.before, effect.after);
            let is_work = matches!(effect.count.cause, Cause::Instructions | Cause::PageFaults);
            if is_work && before.max(after) > OTHER_WORK * before.min(after) {
                return Some(format!("it also changed the {}", effect.count.name));
            }
        }
        let [before, after] = self.states.each_ref().map(State::times);
        let mut ratios = zip(after, before).filter_map(|(after, before)| after.ratio(&before));
        if ratios.any(|ratio| ratio.above(SLOWED)) {
            return Some("it made a solver slower".into());
        }
        // Another part's times come from other processes, and are only worth their noise if there
        // is something to take away.
        let spares = |count: Count| Some(self.spared(count.metric)?.abs() > count.floor);
        let spares_any = Count::of(self.step.cause).filter_map(spares).max();
        let (is_idle, events) = (
            self.step.part.is_some() && spares_any == Some(false),
            self.step.cause.words(),
        );
        is_idle.then(|| format!("it took as many {events} from one solver as from the other"))
    }

    pub(super) fn share(&self) -> Option<Share> {
        let saving = &self.states[0].gap() - &self.states[1].gap();
        let share = Share::new(self.step.cause, Kind::Intervention, &self.name(), saving)?;
        Some(Share {
            parts: self.handling_and_zeroing(&share).unwrap_or_default(),
            ..share
        })
    }

    /// The kernel zeroes each new page, which is memory traffic and no handling of a fault.
    fn handling_and_zeroing(&self, share: &Share) -> Option<Vec<Share>> {
        let State { solvers, group } = &self.states[0];
        let is_huge = |solver: &&Solver| solver.table == Some(TablePages::Huge);
        (share.cause == Cause::PageFaults && !solvers.iter().any(is_huge)).then_some(())?;
        let price = group.data.measured()?.page_zeroing_ns?;
        let zeroing = self.spared(metric::PAGE_FAULTS)? * price / share.ns_per_cell.value;
        (0.01..1.0).contains(&zeroing).then_some(())?;
        let part = |kind, name, part: f64| {
            Share::new(share.cause, kind, name, share.per_seed.map(|ns| part * ns))
        };
        Some(vec![
            part(Kind::Remainder, "handling the faults", 1.0 - zeroing)?,
            part(Kind::Estimate, "zeroing new memory", zeroing)?,
        ])
    }
}
