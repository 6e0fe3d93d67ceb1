//! Predicts a solver's time from its counts and the machine's measured prices, without having
//! timed it or any near copy of it.

use std::iter::zip;

use itertools::iproduct;
use maxsq_record::metric::{
    ACCESSES, BRANCH_MISSES, INSTRUCTIONS, L1D_MISSES, LLC_MISSES, PAGE_FAULTS,
};
use maxsq_record::{Factor, Solver, Source};

use crate::contrast::price;
use crate::stats::{ln, median};
use crate::{Case, Dataset, Group, spread, uncovered};

/// Each part is thinned to this many cases.
const MOST_CASES: usize = 40;
const FEWEST_SOLVERS: usize = 3;
const SWEEPS: usize = 500;
/// Solvers that differ in these alone are held out together.
const NEAR_COPIES: [Factor; 4] = [Factor::Table, Factor::Heap, Factor::Ring, Factor::CellBits];

/// The held-out predictions from one source of counts.
#[derive(Debug, Clone)]
pub struct Prediction<'a> {
    pub source: Source,
    pub points: Vec<Point<'a>>,
    /// The solvers that were held out in turn.
    pub solvers: usize,
    /// Percentages of the measured time.
    pub median_error: f64,
    /// The solver that is predicted worst, with its median error.
    pub worst: (&'a Solver, f64),
    /// The median errors of guesses that need no counts.
    pub baselines: [(&'static str, Option<f64>); 2],
    /// For each event that overlaps with others, its measured price and the share of it that is paid.
    pub costs: [(&'static str, f64, f64); 3],
}

/// One solver on one input, in nanoseconds per cell.
#[derive(Debug, Clone)]
pub struct Point<'a> {
    pub solver: &'a Solver,
    pub measured: f64,
    pub predicted: f64,
    case: &'a Case,
    /// The time of its branch misses and page faults.
    known: f64,
    /// The time that each other event would take if nothing overlapped.
    bounds: [f64; 3],
}

/// One for each source with enough counts. A run that did not measure its machine has none.
pub fn predictions(data: &Dataset) -> Vec<Prediction<'_>> {
    let predict = |source| predict(data, source);
    Source::ALL.into_iter().filter_map(predict).collect()
}

fn predict<'a>(data: &'a Dataset, source: Source) -> Option<Prediction<'a>> {
    let machine = data.measured()?;
    // The model sees no instructions, and its loads and stores stand in.
    let work = match source {
        Source::Model => ACCESSES,
        _ => INSTRUCTIONS,
    };
    let events = [work, L1D_MISSES, LLC_MISSES];
    let prices: Vec<f64> = Option::from_iter(events.map(|event| price(machine, event)))?;
    let observe = |(solver, case): (&'a Solver, &'a Case)| {
        let cost = |event: &str, source: Source| {
            let metric = data.without_kernel(event, source);
            let count = data.per_cell(case, &solver.name, source, &metric).mean()?;
            Some(count.value * price(machine, event)?)
        };
        // These two cost their whole measured price.
        let known = cost(BRANCH_MISSES, source)? + cost(PAGE_FAULTS, Source::Native)?;
        let [work, first, last] = events.map(|event| cost(event, source));
        let measured = data.time_per_cell(case, solver).mean()?.value;
        (measured > 0.0).then_some(Point {
            solver,
            measured,
            predicted: 0.0,
            case,
            known,
            bounds: [work?, first?, last?],
        })
    };
    let subjects = |group: Group<'a>| iproduct!(group.solvers(), spread(group.cases, MOST_CASES));
    let points = Vec::from_iter(Group::random(data).flat_map(subjects).filter_map(observe));
    let is_near = |one: &&Solver, other: &&Solver| one.is_same_but(other, &NEAR_COPIES);
    let held_out = uncovered(points.iter().map(|point| point.solver), is_near);
    (held_out.len() >= FEWEST_SOLVERS).then_some(())?;

    let (mut predicted, mut by_solver, mut blind) = (Vec::new(), Vec::new(), Vec::new());
    for solver in &held_out {
        let is_unseen = |point: &Point| is_near(&point.solver, solver);
        let (mut unseen, seen): (Vec<_>, Vec<_>) = points.iter().cloned().partition(is_unseen);
        let (shares, guess) = (fit(&seen), median(seen.iter().map(|point| point.measured)));
        for point in &mut unseen {
            point.predicted = point.known + dot(point.bounds, shares);
            blind.push(error(point.measured, guess));
        }
        by_solver.push((*solver, median_error(&unseen)));
        predicted.append(&mut unseen);
    }
    let by_nearest = |point: &Point| Some(error(point.measured, nearest_size(point, &points)?));
    let nearest = Some(median(points.iter().filter_map(by_nearest)));
    let shares = fit(&points);
    Some(Prediction {
        source,
        solvers: held_out.len(),
        median_error: median_error(&predicted),
        points: predicted,
        worst: by_solver.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?,
        baselines: [
            ("the median of the other solvers", Some(median(blind))),
            (
                "the same solver at the nearest size, which must have been timed",
                nearest.filter(|error| error.is_finite()),
            ),
        ],
        costs: [0, 1, 2].map(|index| (events[index], prices[index], shares[index])),
    })
}

fn error(measured: f64, predicted: f64) -> f64 {
    100.0 * (predicted - measured).abs() / measured
}

fn median_error(points: &[Point]) -> f64 {
    median(
        points
            .iter()
            .map(|point| error(point.measured, point.predicted)),
    )
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    zip(a, b).map(|(a, b)| a * b).sum()
}

/// The same solver's time at the same density and the nearest other size.
fn nearest_size(point: &Point, points: &[Point]) -> Option<f64> {
    let distance =
        |other: &&Point| ln(other.case.size.cells() as f64 / point.case.size.cells() as f64).abs();
    let others = points.iter().filter(|other| {
        other.solver.name == point.solver.name
            && other.case.density == point.case.density
            && other.case.size != point.case.size
    });
    let nearest = others.min_by(|a, b| distance(a).total_cmp(&distance(b)));
    Some(nearest?.measured)
}

/// The shares, none negative, with the least squared relative error, by coordinate descent.
fn fit(points: &[Point]) -> [f64; 3] {
    let sum = |term: &dyn Fn(&Point) -> f64| {
        let relative = |point: &Point| term(point) / (point.measured * point.measured);
        points.iter().map(relative).sum::<f64>()
    };
    let products =
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| sum(&|point| point.bounds[i] * point.bounds[j])));
    let targets = [0, 1, 2].map(|i| sum(&|point| point.bounds[i] * (point.measured - point.known)));
    let mut shares = [0.0; 3];
    for (_, i) in iproduct!(0..SWEEPS, 0..3).filter(|&(_, i)| products[i][i] > 0.0) {
        let residual = targets[i] - dot(products[i], shares);
        shares[i] = (shares[i] + residual / products[i][i]).max(0.0);
    }
    shares
}
