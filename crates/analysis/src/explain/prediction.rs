//! Predicts the time of each size and density from costs that were fitted without either.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use maxsq_record::metric::{
    ACCESSES, BRANCH_MISSES, BRANCHES, INSTRUCTIONS, L1D_MISSES, LLC_MISSES, PAGE_FAULTS,
};
use maxsq_record::{Solver, Source};

use super::lineup::{Form, Lineup};
use crate::stats::median;
use crate::{Case, Dataset};

const SOLVERS: [Form; 5] = [
    Form::FULL,
    Form::REUSED,
    Form::RING,
    Form::ROLLING,
    Form::FREQUENCY,
];
/// Each case is a fit of its own, so a large design is thinned to about this many.
const MOST_CASES: usize = 200;
/// A rarer miss is taken as none, or the fit would hang any price on a few strays.
const FEWEST_MISSES: f64 = 0.001;
const SWEEPS: usize = 5000;

/// The held-out predictions of one build from one source of counts.
#[derive(Debug, Clone)]
pub struct Prediction<'a> {
    pub lineup: Lineup<'a>,
    pub source: Source,
    /// Each solver with a measured and a predicted time, in nanoseconds per cell.
    pub points: Vec<(&'a Solver, f64, f64)>,
    /// The cases that they come from.
    pub cases: Vec<&'a Case>,
    /// Percentages of the measured time.
    pub median_error: f64,
    pub worst_error: f64,
    /// The median error of guessing the median time of the same calibration set.
    pub blind_error: f64,
    /// Each event's cost in nanoseconds, fitted to all cases.
    pub costs: Vec<(&'static str, f64)>,
}

struct Observation<'a> {
    case: &'a Case,
    solver: &'a Solver,
    counts: Vec<f64>,
    time: f64,
}

/// For each build and source, the prediction from the part that has the most points.
pub fn predictions(data: &Dataset) -> Vec<Prediction<'_>> {
    let lineups = Lineup::all(data);
    let from = |source| {
        lineups
            .iter()
            .filter_map(move |lineup| predict(lineup, source))
    };
    let mut all: Vec<Prediction> = Source::ALL.into_iter().flat_map(from).collect();
    all.sort_by_key(|own| (own.source, Reverse(own.points.len())));
    let mut seen = BTreeSet::new();
    all.retain(|own| seen.insert((own.source, own.lineup.build)));
    all
}

/// The events that a source has. Page faults always come from the operating system.
fn events(lineup: &Lineup, source: Source) -> Vec<(&'static str, Source)> {
    let work: &[&str] = if source == Source::Model {
        &[ACCESSES, BRANCHES]
    } else {
        &[INSTRUCTIONS]
    };
    let counted = work
        .iter()
        .chain(&[BRANCH_MISSES, L1D_MISSES, LLC_MISSES])
        .map(|&metric| (metric, source));
    let is_there = |&(metric, source): &(&str, Source)| {
        lineup.data.is_trusted(metric, source) && lineup.data.has(&lineup.part.name, source, metric)
    };
    let mut events: Vec<_> = counted.filter(is_there).collect();
    if !events.is_empty() {
        events.extend(Some((PAGE_FAULTS, Source::Native)).filter(is_there));
    }
    events
}

fn predict<'a>(lineup: &Lineup<'a>, source: Source) -> Option<Prediction<'a>> {
    let events = Some(events(lineup, source)).filter(|events| !events.is_empty())?;
    let observe = |case: &'a Case, form| {
        let count = |&(metric, source): &(&str, Source)| {
            let count = lineup.count(case, form, source, metric).mean()?.value;
            Some(if metric != PAGE_FAULTS && count < FEWEST_MISSES {
                0.0
            } else {
                count
            })
        };
        Some(Observation {
            case,
            solver: lineup.find(form)?,
            counts: events.iter().map(count).collect::<Option<_>>()?,
            time: lineup
                .time(case, form)
                .mean()
                .filter(|time| time.value > 0.0)?
                .value,
        })
    };
    let of_case = |case| {
        let forms = SOLVERS.into_iter();
        forms.filter_map(move |form| observe(case, form))
    };
    let observed: Vec<&Case> = lineup
        .cases()
        .filter(|case| of_case(case).next().is_some())
        .collect();
    let kept: Vec<Vec<_>> = observed
        .iter()
        .step_by(observed.len().div_ceil(MOST_CASES).max(1))
        .map(|case| of_case(case).collect())
        .collect();
    let all = || kept.iter().flat_map(|own| own.iter());

    let (mut points, mut cases, mut blind) = (Vec::new(), Vec::new(), Vec::new());
    for held_out in &kept {
        let case = held_out[0].case;
        let others: Vec<_> = all()
            .filter(|own| own.case.size != case.size && own.case.density != case.density)
            .collect();
        if others.len() <= events.len() {
            continue;
        }
        let costs = fit(&others);
        let guess = median(&mut others.iter().map(|own| own.time).collect::<Vec<_>>());
        for own in held_out.iter() {
            let predicted = own
                .counts
                .iter()
                .zip(&costs)
                .map(|(count, cost)| count * cost)
                .sum();
            points.push((own.solver, own.time, predicted));
            blind.push(error(own.time, guess));
        }
        cases.push(case);
    }
    let mut errors: Vec<f64> = points
        .iter()
        .map(|&(_, measured, predicted)| error(measured, predicted))
        .collect();
    let worst_error = errors.iter().copied().reduce(f64::max)?;
    let costs = fit(&all().collect::<Vec<_>>());
    Some(Prediction {
        lineup: lineup.clone(),
        source,
        points,
        cases,
        median_error: median(&mut errors),
        worst_error,
        blind_error: median(&mut blind),
        costs: events.iter().map(|event| event.0).zip(costs).collect(),
    })
}

fn error(measured: f64, predicted: f64) -> f64 {
    100.0 * (predicted - measured).abs() / measured
}

/// The costs, none negative, with the least squared relative error: coordinate descent on the
/// normal equations.
fn fit(observations: &[&Observation]) -> Vec<f64> {
    let events = 0..observations[0].counts.len();
    let sum =
        |term: &dyn Fn(&Observation) -> f64| observations.iter().map(|own| term(own)).sum::<f64>();
    let product =
        |i: usize, j: usize| sum(&|own| own.counts[i] * own.counts[j] / (own.time * own.time));
    let products: Vec<Vec<f64>> = events
        .clone()
        .map(|i| events.clone().map(|j| product(i, j)).collect())
        .collect();
    let targets: Vec<f64> = events
        .clone()
        .map(|i| sum(&|own| own.counts[i] / own.time))
        .collect();
    let mut costs = vec![0.0; events.len()];
    for _ in 0..SWEEPS {
        for i in events.clone().filter(|&i| products[i][i] > 0.0) {
            let fitted: f64 = products[i]
                .iter()
                .zip(&costs)
                .map(|(product, cost)| product * cost)
                .sum();
            costs[i] = (costs[i] + (targets[i] - fitted) / products[i][i]).max(0.0);
        }
    }
    costs
}
