//! Predicts a solver's time from its counts and the machine's measured prices, without having
//! timed it or any near copy of it.

use maxsq_record::metric::{
    ACCESSES, BRANCH_MISSES, INSTRUCTIONS, L1D_MISSES, LLC_MISSES, PAGE_FAULTS,
};
use maxsq_record::{Factor, Solver, Source};

use crate::contrast::price;
use crate::stats::{ln, median};
use crate::{Case, Dataset, Group, spread};

/// Each part is thinned to this many cases.
const MOST_CASES: usize = 40;
const FEWEST_SOLVERS: usize = 3;
const SWEEPS: usize = 500;
/// Solvers that differ in these alone are held out together.
const NEAR_COPIES: [Factor; 4] = [Factor::Table, Factor::Heap, Factor::Ring, Factor::CellBits];
/// The events that cost their whole measured price.
const PRICED: [&str; 2] = [BRANCH_MISSES, PAGE_FAULTS];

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
    /// The time of the events in [`PRICED`].
    known: f64,
    /// The time that each other event would take if nothing overlapped.
    bounds: [f64; 3],
}

/// One for each source with enough counts. A run that did not measure its machine has none.
pub fn predictions(data: &Dataset) -> Vec<Prediction<'_>> {
    Source::ALL
        .into_iter()
        .filter_map(|source| predict(data, source))
        .collect()
}

fn predict(data: &Dataset, source: Source) -> Option<Prediction<'_>> {
    let machine = data.run().machine.measured.as_ref()?;
    // The model sees no instructions, and its loads and stores stand in.
    let events = [
        if source == Source::Model {
            ACCESSES
        } else {
            INSTRUCTIONS
        },
        L1D_MISSES,
        LLC_MISSES,
    ];
    let prices = [
        price(machine, events[0])?,
        price(machine, events[1])?,
        price(machine, events[2])?,
    ];
    let observe = |case, solver| {
        let one = Group {
            data,
            cases: vec![case],
        };
        let cost = |event: &str| {
            let source = if event == PAGE_FAULTS {
                Source::Native
            } else {
                source
            };
            Some(
                one.count(solver, source, &data.without_kernel(event, source))
                    .mean()?
                    .value
                    * price(machine, event)?,
            )
        };
        let (known, bounds) = (
            cost(PRICED[0])? + cost(PRICED[1])?,
            [cost(events[0])?, cost(events[1])?, cost(events[2])?],
        );
        let measured = one
            .time(solver)
            .mean()
            .filter(|time| time.value > 0.0)?
            .value;
        Some(Point {
            solver,
            measured,
            predicted: 0.0,
            case,
            known,
            bounds,
        })
    };
    let mut points: Vec<Point> = Vec::new();
    for group in Group::random(data) {
        let solvers = data
            .solvers(group.part())
            .into_iter()
            .filter(|solver| solver.twin_of.is_none());
        points.extend(solvers.flat_map(|solver| {
            spread(&group.cases, MOST_CASES)
                .into_iter()
                .filter_map(move |case| observe(case, solver))
        }));
    }
    let mut held_out: Vec<&Solver> = Vec::new();
    for point in &points {
        held_out.extend(
            held_out
                .iter()
                .all(|known| !known.is_same_but(point.solver, &NEAR_COPIES))
                .then_some(point.solver),
        );
    }
    (held_out.len() >= FEWEST_SOLVERS).then_some(())?;

    let (mut predicted, mut by_solver, mut blind) = (Vec::new(), Vec::new(), Vec::new());
    for &solver in &held_out {
        let (unseen, seen): (Vec<&Point>, Vec<&Point>) = points
            .iter()
            .partition(|point| point.solver.is_same_but(solver, &NEAR_COPIES));
        let (shares, guess) = (
            fit(&seen),
            median(&mut seen.iter().map(|point| point.measured).collect::<Vec<_>>()),
        );
        let first = predicted.len();
        for point in unseen {
            let fitted: f64 = point
                .bounds
                .iter()
                .zip(shares)
                .map(|(bound, share)| bound * share)
                .sum();
            predicted.push(Point {
                predicted: point.known + fitted,
                ..point.clone()
            });
            blind.push(error(point.measured, guess));
        }
        by_solver.push((solver, median_error(&predicted[first..])));
    }
    let mut nearest: Vec<f64> = points
        .iter()
        .filter_map(|point| Some(error(point.measured, nearest_size(point, &points)?)))
        .collect();
    let shares = fit(&points.iter().collect::<Vec<_>>());
    Some(Prediction {
        source,
        solvers: held_out.len(),
        median_error: median_error(&predicted),
        points: predicted,
        worst: by_solver.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?,
        baselines: [
            ("the median of the other solvers", Some(median(&mut blind))),
            (
                "the same solver at the nearest size, which must have been timed",
                (!nearest.is_empty()).then(|| median(&mut nearest)),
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
        &mut points
            .iter()
            .map(|point| error(point.measured, point.predicted))
            .collect::<Vec<_>>(),
    )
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
    others
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .map(|other| other.measured)
}

/// The shares, none negative, with the least squared relative error, by coordinate descent.
fn fit(points: &[&Point]) -> [f64; 3] {
    let sum = |term: &dyn Fn(&Point) -> f64| {
        points
            .iter()
            .map(|point| term(point) / (point.measured * point.measured))
            .sum::<f64>()
    };
    let products =
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| sum(&|point| point.bounds[i] * point.bounds[j])));
    let targets = [0, 1, 2].map(|i| sum(&|point| point.bounds[i] * (point.measured - point.known)));
    let mut shares = [0.0; 3];
    for i in (0..3)
        .cycle()
        .take(3 * SWEEPS)
        .filter(|&i| products[i][i] > 0.0)
    {
        let fitted: f64 = products[i]
            .iter()
            .zip(shares)
            .map(|(product, share)| product * share)
            .sum();
        shares[i] = (shares[i] + (targets[i] - fitted) / products[i][i]).max(0.0);
    }
    shares
}
