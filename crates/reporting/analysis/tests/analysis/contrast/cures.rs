//! A line and a cure are given only where the evidence points to them.

use maxsq_analysis::contrast::Remedy;
use maxsq_record::Conflicts;

use super::*;

const CELLS: u64 = 1500 * 1500;

fn remedy(record: &MadeUp) -> Remedy {
    splits(&record.dataset())[0].cure().kind
}

/// The planted solver spends 3 ns more at one line, which has these costs.
fn at_one_line(extra: impl Fn(&Call) -> Extra, text: &str, costs: Costs) -> MadeUp {
    counted_at(
        sampled(record(extra), &[(text, user(600.0))]),
        &[(text, costs)],
    )
}

fn plain_profiles(record: &mut MadeUp) -> impl Iterator<Item = &mut Profile> {
    let profiles = record.run.profiles.iter_mut();
    profiles.filter(|profile| profile.scene.solver == "plain")
}

fn with_more_instructions() -> MadeUp {
    let costs = Costs {
        instructions: 15 * CELLS,
        vector_instructions: Some(0),
        ..Costs::default()
    };
    at_one_line(|_| (3.0, INSTRUCTIONS, 15.0), "the loop", costs)
}

#[test]
fn a_tie_and_a_gap_without_evidence_get_no_cure() {
    for ns in [0.0, 3.0] {
        let data = record(|_| (ns, INSTRUCTIONS, 0.0)).dataset();
        assert_eq!(splits(&data)[0].as_json()["cure"]["kind"], "none");
    }
}

#[test]
fn vectorising_is_advised_only_where_the_other_solver_shows_that_it_would_do() {
    for (on_vectors, expected) in [
        (0, Remedy::FewerInstructions),
        (CELLS / 100, Remedy::FewerInstructions),
        (CELLS / 2, Remedy::Vectorise),
    ] {
        let mut record = with_more_instructions();
        for profile in plain_profiles(&mut record) {
            profile.total.vector_instructions = Some(on_vectors);
        }
        assert_eq!(remedy(&record), expected);
    }
}

#[test]
fn the_callee_that_holds_the_gap_decides_the_cure() {
    for (callees, expected) in [
        (
            &[("memcpy", 200.0), ("malloc", 200.0)][..],
            Remedy::AvoidCopy,
        ),
        (&[("malloc", 200.0), ("free", 100.0)], Remedy::KeepMemory),
        (&[("qsort_r", 400.0)], Remedy::AvoidCall),
        (&[("memcpy", 50.0)], Remedy::FewerInstructions),
    ] {
        let mut record = with_more_instructions();
        let profiles = record.run.time_profiles.iter_mut();
        for profile in profiles.filter(|profile| profile.scene.solver != "plain") {
            profile.callees = callees
                .iter()
                .map(|&(name, ticks)| (name.into(), ticks))
                .collect();
        }
        assert_eq!(remedy(&record), expected);
    }
}

#[test]
fn conflicts_are_padded_and_other_scattered_misses_are_put_in_order() {
    for (in_sets, expected) in [(CELLS, Remedy::Pad), (CELLS / 10, Remedy::WalkInOrder)] {
        let costs = Costs {
            l1d_misses: CELLS,
            scattered_misses: Some(CELLS),
            l1d_conflicts: Some(Conflicts {
                misses: CELLS,
                in_sets,
            }),
            l2_conflicts: Some(Conflicts::default()),
            ..Costs::default()
        };
        let mut record = at_one_line(|_| (3.0, L1D_MISSES, 1.0), "the load", costs);
        for profile in plain_profiles(&mut record) {
            profile.total.l1d_conflicts = Some(Conflicts::default());
            profile.total.l2_conflicts = Some(Conflicts::default());
        }
        assert_eq!(remedy(&record), expected);
    }
}

#[test]
fn misses_that_survive_the_small_matrix_are_still_misses() {
    let extra = |call: &Call| {
        let is_small = call.cells() < CELLS as f64;
        if is_small {
            (3.0, L1D_MISSES, 1.0)
        } else {
            (4.0, LLC_MISSES, 0.1)
        }
    };
    // The lines were counted on the large matrix, where neither has more L1 misses.
    let costs = Costs {
        scattered_misses: Some(0),
        ..Costs::default()
    };
    let record = at_one_line(extra, "the load", costs);
    assert_largest(&record, Cause::CacheMisses, Kind::Estimate, 4.0);
}

#[test]
fn a_branch_that_both_solvers_miss_is_not_named() {
    let missing = |tenths: u64| Costs {
        branch_misses: tenths * CELLS / 10,
        ..Costs::default()
    };
    let on_random = |call: &Call| only_if(call.input == "random", (3.0, BRANCH_MISSES, 0.3));
    let lines = [("if (cell)", missing(5)), ("if (up < left)", missing(3))];
    let mut record = counted_at(
        sampled(record(on_random), &[("the next line", user(600.0))]),
        &lines,
    );
    for profile in plain_profiles(&mut record) {
        profile.lines = vec![LineCosts {
            source: line("x = cell ? y : 0"),
            costs: missing(5),
        }];
    }
    let answer = splits(&record.dataset())[0].as_json();
    assert_eq!(answer["line"]["text"], "if (up < left)");
    assert_eq!(answer["cure"]["kind"], "remove-branch");
}

#[test]
fn a_gap_that_is_spread_over_many_lines_has_none() {
    let texts = ["a", "bb", "ccc", "dddd", "eeeee", "ffffff"];
    let record = sampled(
        record(|_| (3.0, INSTRUCTIONS, 15.0)),
        &texts.map(|text| (text, user(100.0))),
    );
    let answer = splits(&record.dataset())[0].as_json();
    assert_eq!(answer["largest_cause"], "instructions");
    assert!(answer["line"].is_null());
    assert_eq!(answer["cure"]["kind"], "none");
}

#[test]
fn page_faults_name_the_line_that_allocates_what_is_touched() {
    let faulting = |call: &Call| {
        only_if(
            call.solver.heap == Heap::Returned,
            (3.0, PAGE_FAULTS, 0.001),
        )
    };
    let in_faults = Ticks {
        faults: 600.0,
        ..Ticks::default()
    };
    let asking = Costs {
        memory_requests: 1,
        ..Costs::default()
    };
    let lines = [
        ("table = malloc(n)", asking),
        ("row = malloc(cols)", asking),
    ];
    let record = counted_at(
        sampled(record(faulting), &[("table[i] = 0", in_faults)]),
        &lines,
    );
    let answer = splits(&record.dataset())[0].as_json();
    assert_eq!(answer["line"]["text"], "table[i] = 0");
    assert_eq!(answer["allocation"]["text"], "table = malloc(n)");
    assert_eq!(answer["cure"]["kind"], "keep-memory");
}

#[test]
fn a_dropped_step_whose_cause_was_not_counted_leaves_the_remainder_in_doubt() {
    let is_clear = |ns_on_stripes: f64| {
        let mut record = record(|call| {
            let ns = if call.input == "random" {
                6.0
            } else {
                ns_on_stripes
            };
            (ns, INSTRUCTIONS, 30.0)
        });
        for sample in &mut record.samples {
            sample
                .metrics
                .retain(|(metric, _)| &**metric != BRANCH_MISSES);
        }
        record.run.experiment.contrasts[0].steps.truncate(2);
        splits(&record.dataset())[0].is_largest_clear()
    };
    // Stripes that slow the solver down say nothing of its branch misses.
    assert_eq!([6.0, 12.0].map(is_clear), [true, false]);
}

#[test]
fn recursion_is_blamed_only_if_the_other_solver_has_none() {
    for (in_plain, expected) in [
        (0, Remedy::Iterate),
        (10 * CELLS, Remedy::FewerInstructions),
    ] {
        let mut record = with_more_instructions();
        for profile in &mut record.run.profiles {
            let is_plain = profile.scene.solver == "plain";
            profile.total.recursive_instructions = if is_plain { in_plain } else { 15 * CELLS };
        }
        assert_eq!(remedy(&record), expected);
    }
}

#[test]
fn misses_that_would_outlast_the_faster_solver_are_not_believed() {
    // The plain solver takes 2 ns in all, and a miss costs 10.
    for (misses, credit) in [(0.1, -1.0), (0.3, 0.0)] {
        let mut record = record(|_| (3.0, INSTRUCTIONS, 15.0));
        for sample in record
            .samples
            .iter_mut()
            .filter(|sample| &*sample.solver == "plain")
        {
            let cells = sample.size.cells() as f64;
            for (_, count) in sample
                .metrics
                .iter_mut()
                .filter(|(name, _)| &**name == BRANCH_MISSES)
            {
                *count = misses * cells;
            }
        }
        let data = record.dataset();
        let found = splits(&data)[0]
            .share(Cause::BranchMisses)
            .unwrap()
            .ns_per_cell;
        assert!((found.value - credit).abs() < 0.05, "{found:?}");
    }
}

#[test]
fn time_at_a_scattered_load_is_not_put_down_to_slow_instructions() {
    // At the price of an L1 miss these cost 0.2 ns, and from memory 5.
    let costs = Costs {
        l1d_misses: CELLS / 20,
        scattered_misses: Some(CELLS / 20),
        ..Costs::default()
    };
    let record = at_one_line(|_| (3.0, L1D_MISSES, 0.05), "at = next[at]", costs);
    assert_largest(&record, Cause::CacheMisses, Kind::Remainder, 3.0);
}

#[test]
fn the_steps_go_on_past_one_that_moved_only_the_clock() {
    let record = record(|call| match (call.part, call.input) {
        ("small", _) => NOTHING,
        (_, "random") => (3.5, LLC_MISSES, 0.1),
        _ => (3.0, LLC_MISSES, 0.1),
    });
    let data = record.dataset();
    let steps = &splits(&data)[0].interventions;
    assert!(steps[1].objection.is_some());
    assert_eq!(
        (steps[2].cause, &steps[2].objection),
        (Cause::CacheMisses, &None)
    );
}
