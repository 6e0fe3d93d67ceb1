//! Each explanation of the sparse end is judged by its own figures.

use maxsq_made_up::{MadeUp, built, design};
use maxsq_record::Solver;

use crate::report_of;

/// Each DP takes the first of its two speed-ups at density 0.1, and the second at 0.9.
fn record(known_style: [f64; 2], max_always: [f64; 2]) -> MadeUp {
    let styled = |base| Solver {
        style: Some("author".into()),
        ..built(base, "g++ -O0")
    };
    let respelt = Solver {
        name: "respelt".into(),
        spelling: [("best".into(), "max-always".into())].into(),
        ..styled("dp-full")
    };
    let solvers = [styled("frequency"), styled("dp-full"), respelt];
    MadeUp::new(&[])
        .part(design("main", &[250, 1000], &[0.1, 0.9], 4), solvers)
        .timed(|call| {
            let end = usize::from(call.density == 0.9);
            match (&*call.solver.base, call.solver.spelt("best")) {
                ("frequency", _) => 1.0,
                (_, "max-always") => max_always[end],
                _ => known_style[end],
            }
        })
}

#[test]
fn an_explanation_matches_only_with_every_figure() {
    let report = report_of(&record([2.2, 3.9], [3.0, 3.8]));
    assert!(
        report.contains("known style misses 2 of the paper's 4 figures."),
        "{report}"
    );
    assert!(report.contains("under zeros too matches the paper's figures."));
    assert!(!report.contains("32-bit code"));

    let report = report_of(&record([3.0, 3.8], [3.4, 3.4]));
    assert!(
        report.contains("known style matches the paper's figures."),
        "{report}"
    );
    assert!(report.contains("under zeros too misses 1 of the paper's 4 figures."));
}

#[test]
fn the_coarse_clock_moves_short_calls() {
    // 0.38 ticks read as 0.35 and 0.836 as 0.92. At side 1000, 6.08 read as 6 and 13.376 as 13.345.
    let report = report_of(&record([2.2, 3.9], [3.0, 3.8]));
    let row = report
        .lines()
        .find(|line| line.starts_with("| A coarse clock"))
        .unwrap();
    assert!(row.contains("2.63×") && row.contains("2.22×"), "{row}");
}
