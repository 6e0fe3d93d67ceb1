//! The two solvers' time and counts, line by line.

use std::collections::BTreeMap;

use itertools::Itertools;
use maxsq_record::{Costs, Pair, Profile, Scene, Side, Solver, SourceLine, Ticks, TimeProfile};

use super::state::State;
use super::steps::Walk;
use crate::Group;
use crate::stats::mean;
use crate::thresholds::ODD_PACE;

/// Where both solvers spend their time, and where their events fall.
pub(super) struct Profiles<'a> {
    pub sampled: Pair<&'a TimeProfile>,
    /// `None` without Valgrind.
    counted: Option<Pair<&'a Profile>>,
    /// Nanoseconds per cell, which the samples are shares of.
    times: Pair<f64>,
}

/// The record's samples of `solver` on one of the cases of `group`.
pub(super) fn sampled<'a>(group: &Group<'a>, solver: &Solver) -> Option<&'a TimeProfile> {
    let mut profiles = group.data.run().time_profiles.iter();
    profiles.find(|profile| shows(&profile.scene, group, solver))
}

/// The same for Callgrind's counts.
pub(super) fn counted<'a>(group: &Group<'a>, solver: &Solver) -> Option<&'a Profile> {
    let mut profiles = group.data.run().profiles.iter();
    profiles.find(|profile| shows(&profile.scene, group, solver))
}

fn shows(scene: &Scene, group: &Group<'_>, solver: &Solver) -> bool {
    let mut cases = group.cases.iter();
    scene.solver == solver.original()
        && cases.any(|case| {
            *case.input == scene.input && case.size == scene.size && case.density == scene.density
        })
}

impl<'a> Profiles<'a> {
    /// Those of the latest state in `walk` that has any, applied to the times at its end.
    pub fn last_of(walk: &Walk<'a>) -> Option<Self> {
        let found = walk.states_from_last().find_map(Self::of)?;
        Some(Self {
            times: mean_times(&walk.end),
            ..found
        })
    }

    fn of(state: &State<'a>) -> Option<Self> {
        // Calls are counted cold only where they are too long for that to matter.
        let is_usable = |profile: &&Profile| profile.warm || state.group.part().counts_cold;
        let warm = |solver| counted(&state.group, solver).filter(is_usable);
        let sampled = state.solvers.map(|solver| sampled(&state.group, solver));
        Some(Self {
            sampled: sampled.both()?,
            counted: state.solvers.map(warm).both(),
            times: mean_times(state),
        })
    }

    /// Whether they were taken at the size of `state`.
    pub fn are_at_size_of(&self, state: &State<'_>) -> bool {
        let mut cases = state.group.cases.iter();
        cases.any(|case| case.size == self.sampled.baseline.scene.size)
    }

    pub fn has_threads(&self) -> bool {
        self.sampled.baseline.has_threads || self.sampled.candidate.has_threads
    }

    /// How many repeats of string instructions each solver has in a cell.
    pub fn string_repeats(&self) -> Option<Pair<f64>> {
        let per_cell = |profile: &Profile| profile.total.string_repeats as f64 / cells(profile);
        Some(self.counted?.map(per_cell))
    }

    /// How much more of `figure` the candidate has in a cell.
    pub fn excess(&self, figure: impl Fn(&Costs) -> Option<f64>) -> Option<f64> {
        let per_cell = |profile: &Profile| Some(figure(&profile.total)? / cells(profile));
        Some(self.counted?.map(per_cell).both()?.excess())
    }

    /// The extra events of the solver on `side` at their `price`, beside the time at their lines.
    /// `None` unless its lines were both counted and sampled.
    pub fn priced(&self, side: Side, price: impl Fn(&Costs) -> Option<f64>) -> Option<PricedLines> {
        let costs = self
            .counted?
            .map(|profile| ByLine::of_counts(profile, &price));
        let costs = costs.both()?;
        let user_time = |ticks: Ticks| ticks.user;
        let times =
            Pair::from_fn(|side| ByLine::of_time(self.sampled[side], self.times[side], user_time));
        if costs[side].lines.is_empty() || times[side].lines.is_empty() {
            return None;
        }
        let extra_times = times[side].beyond(&times[side.other()]);
        let mut lines = Vec::new();
        for (line, extra_cost) in costs[side].beyond(&costs[side.other()]) {
            lines.push(PricedLine {
                cost: costs[side].lines[line],
                extra_cost: extra_cost.max(0.0),
                time: times[side].lines.get(line).copied().unwrap_or(0.0),
                extra_time: extra_times.get(line).map_or(0.0, |time| time.max(0.0)),
            });
        }
        Some(PricedLines(lines))
    }
}

fn mean_times(state: &State<'_>) -> Pair<f64> {
    state.running_times().map(|time| mean(time.values()))
}

pub(super) fn cells(profile: &Profile) -> f64 {
    profile.scene.size.cells() as f64
}

/// All in nanoseconds per cell. What is extra lies beyond the other solver's.
struct PricedLine {
    /// Of its events.
    cost: f64,
    extra_cost: f64,
    time: f64,
    extra_time: f64,
}

pub(super) struct PricedLines(Vec<PricedLine>);

impl PricedLines {
    pub fn cost(&self) -> f64 {
        self.0.iter().map(|line| line.extra_cost).sum()
    }

    /// Their cost at `factor` times the price, where no line pays more than its extra time.
    pub fn borne_out(&self, factor: f64) -> f64 {
        let paid = |line: &PricedLine| (factor * line.extra_cost).min(line.extra_time);
        self.0.iter().map(paid).sum()
    }

    /// The cost at lines that take far too little time for it.
    pub fn far_too_dear(&self) -> f64 {
        let is_too_quick = |line: &&PricedLine| ODD_PACE * line.time < line.extra_cost;
        let lines = self.0.iter().filter(is_too_quick);
        lines.map(|line| line.extra_cost - line.time).sum()
    }

    /// The extra time at lines that take far too long for their events.
    pub fn far_too_slow(&self) -> f64 {
        let lines = self
            .0
            .iter()
            .filter(|line| line.time > ODD_PACE * line.cost);
        lines.map(|line| line.extra_time).sum()
    }
}

/// One figure per cell, for each line of one solver.
#[derive(Default)]
pub(super) struct ByLine<'a> {
    pub lines: BTreeMap<&'a SourceLine, f64>,
    /// With what lies in no line.
    pub total: f64,
}

impl<'a> ByLine<'a> {
    /// The part of `ns_per_cell` that is spent in one `mode`.
    pub fn of_time(profile: &'a TimeProfile, ns_per_cell: f64, mode: fn(Ticks) -> f64) -> Self {
        let time = |ticks: Ticks| ns_per_cell * mode(ticks) / profile.total.all();
        let lines = profile.lines.iter();
        Self {
            lines: lines.map(|line| (&line.source, time(line.ticks))).collect(),
            total: time(profile.total),
        }
    }

    pub fn of_counts(profile: &'a Profile, figure: impl Fn(&Costs) -> Option<f64>) -> Option<Self> {
        let mut lines = BTreeMap::new();
        for line in &profile.lines {
            lines.insert(&line.source, figure(&line.costs)? / cells(profile));
        }
        Some(Self {
            lines,
            total: figure(&profile.total)? / cells(profile),
        })
    }

    /// What each line has beyond `other`, since shared code explains no gap. Lines of the same code
    /// are held against each other. What else `other` has is taken off the remaining lines in
    /// proportion, so that the differences add up to that of the totals.
    pub fn beyond(&self, other: &Self) -> BTreeMap<&'a SourceLine, f64> {
        let ours = self.by_code();
        let theirs = other.by_code();
        let mut our_rest = self.total;
        let mut their_rest = other.total;
        for (code, figure) in &ours {
            if let Some(their_figure) = theirs.get(code) {
                our_rest -= figure;
                their_rest -= their_figure;
            }
        }
        let mut excess = BTreeMap::new();
        for (&line, &figure) in self.lines.iter().filter(|(_, figure)| **figure > 0.0) {
            let code = code(line);
            let matched = match theirs.get(&code) {
                Some(their_figure) => their_figure / ours[&code],
                None => their_rest / our_rest,
            };
            excess.insert(line, figure * (1.0 - matched));
        }
        excess
    }

    /// The same for events that gather at a few lines, as branch misses do. Both solvers may test the
    /// input in other words, so each line of `other` is held against the one that is most like it.
    pub fn beyond_likes(&self, other: &Self) -> BTreeMap<&'a SourceLine, f64> {
        let mut unmatched = self.lines.clone();
        let mut excess = BTreeMap::new();
        let theirs = other
            .lines
            .iter()
            .sorted_by(|(_, a), (_, b)| b.total_cmp(a));
        for (their_line, their_figure) in theirs {
            let unlikeness = |line: &SourceLine, figure: f64| {
                if code(line) == code(their_line) {
                    0.0
                } else {
                    (figure - their_figure).abs()
                }
            };
            let likest = unmatched.iter().min_by(|&(one, a), &(other, b)| {
                unlikeness(one, *a).total_cmp(&unlikeness(other, *b))
            });
            if let Some((&line, &figure)) = likest {
                unmatched.remove(line);
                excess.insert(line, (figure - their_figure).max(0.0));
            }
        }
        excess.extend(unmatched);
        excess
    }

    /// What is left of each line without `other`'s figure for that very line, but never below 0.
    pub fn less(&self, other: &Self) -> Self {
        let mut left = Self {
            lines: self.lines.clone(),
            total: self.total,
        };
        for (line, figure) in &mut left.lines {
            let taken = figure.min(other.lines.get(line).copied().unwrap_or(0.0));
            *figure -= taken;
            left.total -= taken;
        }
        left.total -= self.outside_lines().min(other.outside_lines());
        left
    }

    fn outside_lines(&self) -> f64 {
        self.total - self.lines.values().sum::<f64>()
    }

    fn by_code(&self) -> BTreeMap<String, f64> {
        let mut sums = BTreeMap::new();
        for (line, figure) in &self.lines {
            *sums.entry(code(line)).or_insert(0.0) += figure;
        }
        sums
    }
}

/// A line without its spaces and its comment.
fn code(line: &SourceLine) -> String {
    let is_python = line.file.ends_with(".py");
    let starts: &[&str] = if is_python { &["#"] } else { &["//", "/*"] };
    let end = starts
        .iter()
        .filter_map(|start| line.text.find(start))
        .min()
        .unwrap_or(line.text.len());
    line.text[..end].split_whitespace().collect()
}
