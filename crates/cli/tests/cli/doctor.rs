//! `maxsq doctor` on whatever machine runs the tests.

#[cfg(target_os = "linux")]
mod scripted;

use std::path::Path;

use serde_json::Value;

use crate::support::{assert_contains, maxsq, stderr, stdout};

fn doctor(arguments: &[&str]) -> assert_cmd::Command {
    let mut command = maxsq(Path::new("."));
    command.arg("doctor").args(arguments);
    command
}

fn findings(command: &mut assert_cmd::Command) -> Value {
    serde_json::from_str(&stdout(&command.arg("--json").assert().success())).unwrap()
}

#[test]
fn json_gives_either_counters_or_a_remedy() {
    let findings = findings(&mut doctor(&[]));
    let counters = &findings["counters"];
    let events = counters["events"].as_array().unwrap();
    assert!(events.iter().any(|event| event["name"] == "l1d_misses"));
    assert!(events.iter().all(|event| event["detail"] != ""));
    let counted = |event: &Value| event["status"] == "ok" || event["status"] == "unchecked";
    assert_eq!(counters["pmu"].is_string(), events.iter().any(counted));
    assert_eq!(
        counters["pmu"].is_null(),
        counters["obstacle"]["remedy"].is_string()
    );
    assert!(counters["empty_region"]["wall_ns"].is_number());
    assert!(findings["machine"]["cpus"].as_u64() > Some(0));
    let measured = &findings["machine"]["measured"];
    assert_eq!(measured["curve"][0]["bytes"], 4096);
    assert!(measured["caches"].is_array());
    if cfg!(target_os = "linux") {
        assert!(measured["page_fault_ns"].as_f64() > Some(0.0));
    }
}

#[test]
fn text_covers_events_caches_and_noise() {
    let text = stdout(&doctor(&[]).assert().success());
    for topic in [
        "branch_misses",
        "cache",
        "page fault",
        "mispredicted branch",
        "governor",
        "turbo",
        "smt",
        "load",
        "hypervisor",
    ] {
        assert_contains(&text, topic);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_missing_valgrind_is_a_finding() {
    let findings = findings(doctor(&["--events", "cycles"]).env("PATH", "/nonexistent"));
    assert!(findings["valgrind"]["version"].is_null());
    assert_contains(findings["valgrind"]["problem"].as_str().unwrap(), "install");
}

#[test]
fn bad_arguments_are_wrong_usage() {
    let typo = doctor(&["--events", "cycles,instrucions"]).assert().code(2);
    assert_contains(&stderr(&typo), "did you mean `instructions`");
    let absent = doctor(&["--cpu", "99999"]).assert().code(2);
    assert_contains(&stderr(&absent), "allowed CPUs");
}
