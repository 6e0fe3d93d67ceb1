//! The misses by size: counts.csv, the figure and the table.

use std::collections::{BTreeMap, BTreeSet};

use maxsq_analysis::counts::working_set;
use maxsq_analysis::sweep::Sweep;
use maxsq_made_up::{Call, MadeUp, design, solver};
use maxsq_record::metric::{BRANCH_MISSES, L1D_MISSES, L2_MISSES, LLC_MISSES};
use maxsq_record::{Part, Size, Source};

use crate::pages::Report;

/// A solver misses once for each line of its data, if that is larger than `kib` KiB.
fn misses(call: &Call, kib: u64) -> f64 {
    let bytes = working_set(call.solver, call.size, true).unwrap();
    if bytes > kib << 10 {
        bytes as f64 / 64.0
    } else {
        0.0
    }
}

/// On caches of 32 KiB, 512 KiB and 8 MiB. A second part repeats one size.
fn modelled() -> MadeUp {
    let solvers = || ["dp-full", "frequency"].map(solver);
    let densities = Part {
        patterns: vec!["random".into(), "periodic".into()],
        ..design("densities", &[125], &[0.1, 0.5, 0.9], 2)
    };
    MadeUp::new(&[])
        .part(
            design("main", &[50, 125, 300, 750, 2000], &[0.5], 2),
            solvers(),
        )
        .part(densities, solvers())
        .timed(|_| 2.0)
        .measured(Source::Model, |call| {
            let branches = call.cells() * call.density.min(1.0 - call.density);
            vec![
                (L1D_MISSES, misses(call, 32)),
                (L2_MISSES, misses(call, 512)),
                (LLC_MISSES, misses(call, 8192)),
                (
                    BRANCH_MISSES,
                    if call.input == "random" {
                        branches
                    } else {
                        0.0
                    },
                ),
            ]
        })
}

#[test]
fn the_terminal_says_who_misses_which_cache_from_which_size() {
    let terminal = Report::of(&modelled()).terminal;
    for row in [
        "L1 misses (32 KiB) L2 misses (512 KiB) last-level misses (8 MiB)",
        "dp-full 2.00 78.1 from 125×125 78.1 from 750×750 78.1 from 2000×2000",
        "frequency 2.00 15.7 from 300×300 15.7 from 750×750 0",
        "Source: cache model.",
    ] {
        assert!(terminal.contains(row), "{terminal}");
    }
}

#[test]
fn counts_csv_has_each_key_once() {
    let text = Report::of(&modelled()).read("counts.csv");
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let rows: Vec<BTreeMap<String, String>> = reader.deserialize().map(Result::unwrap).collect();
    let key = |row: &BTreeMap<String, String>| {
        ["solver", "rows", "cols", "density", "metric", "source"].map(|name| row[name].clone())
    };
    let keys: BTreeSet<_> = rows.iter().map(key).collect();
    assert_eq!([rows.len(), keys.len()], [2 * (5 + 2) * 4; 2]);
    let per_cell = |wanted: [&str; 6]| {
        let row = rows.iter().find(|row| key(row) == wanted).unwrap();
        row["per_cell"].parse::<f64>().unwrap()
    };
    assert_eq!(
        per_cell(["dp-full", "2000", "2000", "0.5", L2_MISSES, "model"]),
        5.0 / 64.0
    );
    assert!(per_cell(["frequency", "125", "125", "0.1", BRANCH_MISSES, "model"]) > 0.099);
}

#[test]
fn hardware_comes_before_a_simulator_level_by_level() {
    let record = modelled()
        .counted(L1D_MISSES, |_| 0.5)
        .counted("llc_demand_misses", |_| 0.25);
    let report = Report::of(&record);
    let sources = "hardware counters (user mode) for L1 and last-level; cache model for L2";
    for words in [sources, "500 at every size", "last-level demand misses"] {
        assert!(report.terminal.contains(words), "{}", report.terminal);
    }
    let figure = report.read("figures/by-size.svg");
    assert!(figure.contains("hardware counters") && figure.contains("Branch misses per cell"));
}

#[test]
fn a_working_set_is_marked_where_it_equals_the_cache() {
    let data = modelled().dataset();
    let sweep = Sweep::by_size(&data).unwrap();
    let full = solver("dp-full");
    let side = |kib: u64| sweep.outgrowing(kib << 10, |case| working_set(&full, case.size, true));
    assert!((side(512).unwrap() - (512.0_f64 * 1024.0 / 5.0).sqrt()).abs() < 1e-6);
    assert_eq!([side(8), side(32 << 10)], [None, None]);
}

#[test]
fn sizes_come_from_other_parts_only_where_none_has_several_and_shapes_do_not_mix() {
    let sides = |parts: Vec<Part>| {
        let mut record = MadeUp::new(&[]);
        for part in parts {
            record = record.part(part, ["dp-full", "frequency"].map(solver));
        }
        let data = record.timed(|_| 1.0).dataset();
        let cases = Sweep::by_size(&data)?.cases;
        Some(cases.iter().map(|case| case.size.cols).collect::<Vec<_>>())
    };
    let part = |name, sides: &[u64], density| design(name, sides, &[density], 1);
    let two = |density| vec![part("main", &[750], 0.5), part("small", &[250], density)];
    assert_eq!(sides(two(0.5)), Some(vec![250, 750]));
    assert_eq!(sides(two(0.9)), None);
    let mut mixed = part("main", &[100, 400], 0.5);
    mixed.sizes.push(Size::flat(4, 9000));
    assert_eq!(sides(vec![mixed]), Some(vec![100, 400]));
}
