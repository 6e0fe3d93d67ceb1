//! Whether each intervention moved the count that it aims at, and left the others.

use maxsq_record::metric::{
    ACCESSES, BRANCH_MISSES, INSTRUCTIONS, L1D_MISSES, LLC_MISSES, PAGE_FAULTS,
};
use maxsq_record::{Layout, Source};

use super::lineup::{Form, Lineup};
use super::solvers::optimisation;
use crate::{Case, Dataset, Estimate};

/// A count has moved when it changes by this factor, and by more than its floor.
const MOVED: f64 = 1.1;

/// Each count with its name and its floor per cell.
const COUNTS: [(&str, &str, f64); 5] = [
    (INSTRUCTIONS, "instructions", 0.1),
    (BRANCH_MISSES, "branch misses", 0.005),
    (L1D_MISSES, "L1 misses", 0.005),
    (LLC_MISSES, "last-level misses", 0.005),
    (PAGE_FAULTS, "page faults", 0.00005),
];

/// One count per cell, before and after.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Change {
    /// The model has no instructions; its `accesses` stand in for them.
    pub name: &'static str,
    pub before: f64,
    pub after: f64,
    /// Whether the intervention aims at it.
    pub is_target: bool,
    /// Whether it changed; for the target, in the intended direction.
    pub has_moved: bool,
}

/// One intervention on one input.
#[derive(Debug, Clone)]
pub struct Check<'a> {
    pub intervention: &'static str,
    /// The solver before, and after.
    pub solvers: [&'a str; 2],
    pub case: &'a Case,
    /// Where all counts but page faults come from.
    pub source: Option<Source>,
    /// The time after, over the time before.
    pub time: Estimate,
    /// Instructions, branch misses, L1 misses, last-level misses and page faults.
    pub changes: [Option<Change>; COUNTS.len()],
}

struct Step<'a> {
    intervention: &'static str,
    target: &'static str,
    /// Whether the target should rise.
    raises: bool,
    solvers: [&'a str; 2],
    /// Whether the input becomes predictable.
    to_periodic: bool,
}

/// The interventions whose two solvers are both in `lineup`, or in a rival build beside it.
fn steps<'a>(lineup: &Lineup<'a>, all: &[Lineup<'a>]) -> Vec<Step<'a>> {
    let name = |lineup: &Lineup<'a>, form| lineup.find(form).map(|own| &*own.name);
    let step = |intervention, target, before, after| {
        let solvers = [name(lineup, before)?, name(lineup, after)?];
        Some(Step {
            intervention,
            target,
            raises: false,
            solvers,
            to_periodic: before == after,
        })
    };
    let raising = |step: Option<Step<'a>>| {
        step.map(|step| Step {
            raises: true,
            ..step
        })
    };
    let (full, reused, frequency) = (Form::FULL, Form::REUSED, Form::FREQUENCY);
    let spaced = lineup.solvers.iter().filter(|own| own.spacing > Some(1));
    let spaced = spaced
        .max_by_key(|own| (own.family == "frequency", own.spacing))
        .map(|own| Form::of(own));
    let optimised = optimisation(lineup.build)
        .filter(|own| !own.1)
        .and_then(|(compiler, _)| {
            all.iter().find(|own| {
                own.part.name == lineup.part.name
                    && optimisation(own.build) == Some((compiler, true))
            })
        });
    let steps = [
        step("reused table", PAGE_FAULTS, full, reused),
        step("huge pages", PAGE_FAULTS, full, Form::HUGE),
        step("ring of two rows", L1D_MISSES, reused, Form::RING),
        step(
            "16-bit entries",
            L1D_MISSES,
            reused,
            Form {
                cell_bits: 16,
                ..reused
            },
        ),
        raising(spaced.and_then(|own| {
            step(
                "spaced entries",
                L1D_MISSES,
                Form {
                    spacing: Some(1),
                    ..own
                },
                own,
            )
        })),
        raising(step(
            "strided walk",
            L1D_MISSES,
            full.in_layout(Layout::ColMajor),
            full.in_layout(Layout::Strided),
        )),
        step("periodic input, full DP", BRANCH_MISSES, full, full),
        step(
            "periodic input, frequency",
            BRANCH_MISSES,
            frequency,
            frequency,
        ),
        step(
            "branch-free DP",
            BRANCH_MISSES,
            reused,
            reused.without_branches(),
        ),
        step(
            "branch-free frequency",
            BRANCH_MISSES,
            frequency,
            frequency.without_branches(),
        ),
        step("no min (a probe)", INSTRUCTIONS, reused, Form::NO_MIN),
        optimised.and_then(|optimised| {
            let solvers = [name(lineup, full)?, name(optimised, full)?];
            Some(Step {
                intervention: "optimisation",
                target: INSTRUCTIONS,
                raises: false,
                solvers,
                to_periodic: false,
            })
        }),
    ];
    steps.into_iter().flatten().collect()
}

fn check<'a>(lineup: &Lineup<'a>, step: &Step<'a>, case: &'a Case) -> Option<Check<'a>> {
    let after = if step.to_periodic {
        lineup.predictable(case)?
    } else {
        case
    };
    let ends = [(case, step.solvers[0]), (after, step.solvers[1])];
    let counts = |source, metric| {
        let [before, after] =
            ends.map(|(case, solver)| lineup.data.per_cell(case, solver, source, metric).mean());
        Some((before?.value, after?.value))
    };
    let has_counts = |&source: &Source| {
        counts(source, L1D_MISSES).is_some()
            || step.target != PAGE_FAULTS && counts(source, step.target).is_some()
    };
    let source = Source::ALL.into_iter().find(has_counts);
    let change = |(metric, name, floor): (&'static str, &'static str, f64)| {
        let (name, (before, after)) = match (metric, source) {
            (PAGE_FAULTS, _) => (name, counts(Source::Native, metric)?),
            (INSTRUCTIONS, Some(Source::Model)) => (ACCESSES, counts(Source::Model, ACCESSES)?),
            _ => (name, counts(source?, metric)?),
        };
        let is_target = metric == step.target;
        let differs =
            before.max(after) > MOVED * before.min(after) && (after - before).abs() > floor;
        let has_moved = differs && (!is_target || (after > before) == step.raises);
        Some(Change {
            name,
            before,
            after,
            is_target,
            has_moved,
        })
    };
    let [before, after] = ends.map(|(case, solver)| lineup.data.time(case, solver));
    Some(Check {
        intervention: step.intervention,
        solvers: step.solvers,
        case,
        source,
        time: after.ratio(&before)?,
        changes: COUNTS.map(change),
    })
}

/// Each intervention once: where the most direct source counted it, at the density nearest a
/// half, on the matrix with the longest short side.
pub fn checks(data: &Dataset) -> Vec<Check<'_>> {
    let lineups = Lineup::all(data);
    let rank = |check: &Check| {
        let off_half = ((check.case.density - 0.5).abs() * 100.0).round() as u32;
        let size = check.case.size;
        (
            check.source.map_or(usize::MAX, |own| own as usize),
            off_half,
            std::cmp::Reverse(size.rows.min(size.cols)),
        )
    };
    let mut best: Vec<Check> = Vec::new();
    for lineup in &lineups {
        for step in steps(lineup, &lineups) {
            for check in lineup.cases().filter_map(|case| check(lineup, &step, case)) {
                match best
                    .iter_mut()
                    .find(|own| own.intervention == step.intervention)
                {
                    Some(known) if rank(&check) < rank(known) => *known = check,
                    Some(_) => {}
                    None => best.push(check),
                }
            }
        }
    }
    best
}
