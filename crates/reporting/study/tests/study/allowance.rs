//! A report says which verdicts its assumed allowance for the host changed.

use maxsq_made_up::{design, faults_and_misses};

use crate::report_of;

/// The report of a run in which page faults are `percent` of a gap of 2 ns.
fn report(hypervisor: Option<&str>, percent: f64) -> String {
    let faults = 2.0 * percent / 100.0;
    let part = design("main", &[1000], &[0.5], 8);
    let mut record = faults_and_misses(part, faults, 2.0 - faults);
    record.run.machine.hypervisor = hypervisor.map(String::from);
    report_of(&record)
}

#[test]
fn a_verdict_that_rests_on_the_allowance_is_listed() {
    let near_the_bound = report(Some("KVM"), 17.0);
    assert!(near_the_bound.contains("| R1 | Rust | inconclusive | refuted |"));

    let far_from_it = report(Some("KVM"), 5.0);
    assert!(far_from_it.contains("Every verdict is the same without the allowance."));

    assert!(!report(None, 17.0).contains("allowance"));
}
