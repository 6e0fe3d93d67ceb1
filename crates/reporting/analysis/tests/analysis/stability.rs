//! Drift, placement, repeats, and how often intervals cover.

use maxsq_analysis::contrast::splits;
use maxsq_analysis::coverage::Coverage;
use maxsq_analysis::placement::placements;
use maxsq_analysis::{Dataset, Estimate};
use maxsq_made_up::{Call, MadeUp, design, faults_and_misses, solver};
use maxsq_record::metric::*;
use maxsq_record::{Cause, Source};

fn two_solvers(values: impl Fn(&Call) -> Vec<(&'static str, f64)>) -> MadeUp {
    let part = design("main", &[100, 200, 300], &[0.2, 0.5], 8);
    MadeUp::new(&[])
        .part(part, ["dp-full", "frequency"].map(solver))
        .measured(Source::Native, values)
}

fn time(call: &Call, full: f64) -> (&'static str, f64) {
    let per_cell = if call.solver.name == "dp-full" {
        full
    } else {
        1.0
    };
    (WALL_NS, per_cell * call.cells() * call.noise(0.02))
}

fn speedup(data: &Dataset) -> Estimate {
    data.speedup(&data.cases("main")[0], "dp-full", "frequency")
        .unwrap()
}

#[test]
fn a_change_of_speed_is_noticed_and_widens_the_interval() {
    let record = |fault_ns: f64| {
        two_solvers(|call| {
            let is_late = call.seed > 4;
            let block = call.size.rows as f64 / 100.0 + 10.0 * call.density;
            vec![
                time(call, if is_late { 3.0 } else { 2.0 }),
                (UNIX_TIME, f64::from(10 * call.seed) + block),
                (REFERENCE_ARITHMETIC_NS, 1e5),
                (REFERENCE_FAULT_NS, if is_late { fault_ns } else { 1000.0 }),
            ]
        })
        .dataset()
    };
    let steady = record(1050.0);
    let drifting = record(1500.0);
    assert!(!steady.drift().has_changed && drifting.drift().has_changed);
    assert_eq!(
        (drifting.drift().ranges, drifting.drift().blocks.len()),
        (Some([1.0, 1.5]), 48)
    );
    assert!(speedup(&drifting).margin().unwrap() > 1.5 * speedup(&steady).margin().unwrap());
}

#[test]
fn the_interval_of_repeats_is_between_runs() {
    let once = || two_solvers(|call| vec![time(call, 2.0)]);
    let slowness = |repeat: u32, solver: &str| {
        if solver == "dp-full" {
            [0.8, 1.0, 1.25][repeat as usize - 1]
        } else {
            1.0
        }
    };
    let repeated = once().repeated(3, slowness).dataset();
    let (low, high) = speedup(&repeated).interval().unwrap();
    // Student's t for three runs, on logarithms that lie ln 1.25 apart.
    let expected = 4.302_653 * 1.25_f64.ln() / 3_f64.sqrt();
    assert!(
        ((high / low).ln() / 2.0 - expected).abs() < 1e-3,
        "{low} {high}"
    );
    assert_eq!(repeated.repeats(), 3);
    assert!(speedup(&once().dataset()).margin().unwrap() < 0.05);
}

fn in_guest(mut record: MadeUp) -> Dataset {
    record.run.machine.hypervisor = Some("KVM".into());
    record.dataset()
}

#[test]
fn a_guest_allows_for_its_host_by_the_size_of_the_gap_and_the_length_of_the_run() {
    let record = |ratio: f64, seconds_a_seed: f64| {
        two_solvers(|call| {
            let is_slow = call.solver.name == "dp-full";
            let figure = 1e6 * if is_slow { ratio } else { 1.0 };
            vec![
                (WALL_NS, figure),
                (PAGE_FAULTS, figure),
                (UNIX_TIME, f64::from(call.seed) * seconds_a_seed),
                (REFERENCE_ARITHMETIC_NS, 1e5),
                (REFERENCE_FAULT_NS, 1e3),
            ]
        })
    };
    let assert_margin = |data: Dataset, expected: f64| {
        let (low, high) = speedup(&data).interval().unwrap();
        let margin = (high / low).ln() / 2.0;
        assert!((margin - expected).abs() < 1e-9, "{low} to {high}");
    };
    assert_margin(record(2.0, 1.0).dataset(), 0.0);
    assert_margin(in_guest(record(2.0, 1.0)), 0.06);
    assert_margin(in_guest(record(0.5, 1.0)), 0.06);
    assert_margin(in_guest(record(1.03, 1.0)), 1.03_f64.ln() / 3.0);
    assert_margin(in_guest(record(1.0, 1.0)), 0.0);
    // Two seeds in each of four spells.
    assert_margin(in_guest(record(2.0, 150.0)), 0.03);

    let data = in_guest(record(2.0, 1.0));
    let faults =
        |solver| data.per_seed(&data.cases("main")[0], solver, Source::Native, PAGE_FAULTS);
    let of_counts = faults("dp-full").ratio(&faults("frequency")).unwrap();
    assert!(of_counts.margin().unwrap() < 1e-9);
}

#[test]
fn the_host_moves_a_share_unless_it_is_the_whole_gap() {
    let margins = |faults: f64, misses: f64| {
        let part = design("main", &[1000], &[0.5], 4);
        let data = in_guest(faults_and_misses(part, faults, misses));
        let split = splits(&data).remove(0);
        let share = split.share(Cause::PageFaults).unwrap();
        let percent = split.percent_of_gap(share).unwrap();
        let of_time = share.ns_per_cell.margin().unwrap() / split.times.candidate.value;
        (
            of_time,
            percent.margin().unwrap(),
            split.times.candidate.value,
        )
    };
    let (of_time, percent, _) = margins(1.0, 0.0);
    assert!((of_time - 0.06).abs() < 1e-9 && percent < 1e-6);
    // Either half of a gap of 2 moves by 6% of the time.
    let (_, percent, time) = margins(1.0, 1.0);
    let expected = 100.0 * 0.06 * time * 2_f64.sqrt() / 4.0;
    assert!((percent - expected).abs() < 1e-6, "{percent}");
}

#[test]
fn coverage_counts_the_intervals_that_hold_the_others_mean() {
    let runs =
        |fulls: [f64; 3]| fulls.map(|full| two_solvers(|call| vec![time(call, full)]).dataset());
    let alike = Coverage::of(&runs([2.0; 3])).unwrap().speedups;
    assert_eq!((alike.intervals, alike.percent_covering), (36, 100.0));
    // Only the twins' intervals and the middle run's still cover.
    assert_eq!(
        Coverage::of(&runs([1.0, 2.0, 3.0]))
            .unwrap()
            .speedups
            .percent_covering,
        100.0 * 24.0 / 36.0
    );
    assert!(Coverage::of(&runs([2.0; 3])[..1]).is_none());
}

#[test]
fn coverage_holds_each_contrast_and_its_shares_against_the_other_runs() {
    let coverage = |faults: [f64; 3]| {
        let part = || design("main", &[1000], &[0.5], 4);
        let runs = faults.map(|faults| faults_and_misses(part(), faults, 1.0).dataset());
        Coverage::of(&runs).unwrap()
    };
    // These runs have no noise, so an interval covers only if the others' mean is its value.
    let alike = coverage([1.0; 3]);
    assert_eq!(alike.ratios.unwrap().intervals, 3);
    let shares = alike.shares.unwrap();
    assert_eq!(shares.intervals, 3 * 2, "page faults and cache misses");
    assert_eq!(shares.percent_covering, 100.0);
    let apart = coverage([1.0, 2.0, 7.0]);
    assert_eq!(apart.ratios.unwrap().percent_covering, 0.0);
    assert_eq!(apart.shares.unwrap().percent_covering, 0.0);
}

#[test]
fn placement_is_told_from_noise_and_from_code_that_did_not_move() {
    let data = two_solvers(|call| {
        let offset = f64::from(call.seed % 4 * 16);
        let mut values = vec![time(call, if offset == 32.0 { 2.6 } else { 2.0 })];
        if call.solver.name == "dp-full" {
            values.push((CODE_OFFSET, offset));
        }
        values
    })
    .dataset();
    let found = placements(&data);
    let range = found[0].range.unwrap();
    assert!(
        found[0].solver.name == "dp-full" && range.above(1.25) && range.below(1.35),
        "{range:?}"
    );
    assert!(found.len() == 2 && found[1].range.is_none());
}
